//! DuckDB's ways to read a file in a query, such as `read_csv('sales.csv')`, turned into names of tables.

use super::Expression;
use crate::{Result, Values, read::EXTENSIONS, refuse, text};
use serde_json::Value;
use sqlparser::tokenizer::Token;

const READERS: &str = "read_csv read_csv_auto read_parquet parquet_scan read_json read_json_auto read_ndjson \
    read_ndjson_auto read_xlsx";

/// A query that names a table wherever it read a file.
#[doc(hidden)]
pub struct QueryOverFiles {
    pub sql: String,
    pub files: Vec<FileCall>,
}

#[doc(hidden)]
pub struct FileCall {
    /// Its name in the query.
    pub table: String,
    pub path: String,
    /// Whether a value from outside the query's text is a part of the path.
    pub has_value_in_path: bool,
    /// DuckDB's named arguments, in lower case.
    pub options: Values,
}

#[derive(Default)]
struct Arguments {
    paths: Vec<Value>,
    options: Values,
}

impl Expression {
    /// The files' tables are named `prefix` and a number.
    #[doc(hidden)]
    pub fn over_files(&self, prefix: &str) -> Result<QueryOverFiles> {
        let tokens = self.sql_tokens()?;
        let mut query = QueryOverFiles { sql: String::new(), files: Vec::new() };
        let mut rest = &tokens[..];
        let mut previous = String::new();
        while let [token, after @ ..] = rest {
            rest = after;
            let spelled = self.spell(token);
            let arguments = match token {
                Token::Word(_) if text::listed(READERS, &spelled.to_lowercase()) => read_call(&mut rest)?,
                Token::SingleQuotedString(path) if text::listed("from join", &previous) && is_data_file(&spelled) => {
                    Some(Arguments { paths: vec![path.as_str().into()], ..Arguments::default() })
                }
                _ => None,
            };
            match arguments {
                Some(arguments) => self.add_files(&arguments, prefix, &mut query)?,
                None => query.sql += &spelled,
            }
            if !matches!(token, Token::Whitespace(_)) {
                // `IS DISTINCT FROM 'a.csv'` compares.
                previous = if previous == "distinct" { String::new() } else { spelled.to_lowercase() };
            }
        }
        Ok(query)
    }

    fn add_files(&self, arguments: &Arguments, prefix: &str, query: &mut QueryOverFiles) -> Result<()> {
        let mut tables = Vec::new();
        for written in &arguments.paths {
            let Some(written) = written.as_str() else { refuse!(Invalid, "{written} is not a file's path.") };
            let path = self.fill_in_values(written);
            let table = format!("{prefix}{}", query.files.len());
            tables.push(table.clone());
            let has_value_in_path = path != written;
            query.files.push(FileCall { table, path, has_value_in_path, options: arguments.options.clone() });
        }
        match &tables[..] {
            [] => refuse!(Invalid, "Give the path of the file to read, such as read_csv('sales.csv')."),
            [only] => query.sql += only,
            _ => query.sql += &format!("(SELECT * FROM {})", tables.join(" UNION ALL BY NAME SELECT * FROM ")),
        }
        Ok(())
    }
}

fn is_data_file(quoted_path: &str) -> bool {
    let extension = quoted_path.trim_end_matches('\'').rsplit_once('.').map(|(_, extension)| extension.to_lowercase());
    extension.is_some_and(|extension| extension == "parq" || EXTENSIONS.contains(&extension.as_str()))
}

/// Takes a call's brackets and what is between them. None if no bracket follows.
fn read_call(rest: &mut &[Token]) -> Result<Option<Arguments>> {
    let mut solid = rest.iter().enumerate().filter(|(_, token)| !matches!(token, Token::Whitespace(_)));
    if !matches!(solid.next(), Some((_, Token::LParen))) {
        return Ok(None);
    }
    let mut arguments = Arguments::default();
    let mut argument = Vec::new();
    let mut depth = 0;
    for (position, token) in solid {
        match token {
            Token::Comma | Token::RParen if depth == 0 => {
                arguments.add(&std::mem::take(&mut argument))?;
                if *token == Token::RParen {
                    *rest = &rest[position + 1..];
                    return Ok(Some(arguments));
                }
                continue;
            }
            Token::LParen | Token::LBracket | Token::LBrace => depth += 1,
            Token::RParen | Token::RBracket | Token::RBrace => depth -= 1,
            _ => {}
        }
        argument.push(token);
    }
    refuse!(Syntax, "A bracket is never closed.")
}

impl Arguments {
    fn add(&mut self, tokens: &[&Token]) -> Result<()> {
        match tokens {
            [] => {}
            [Token::Word(name), Token::Eq | Token::Assignment | Token::RArrow, value @ ..] => {
                let value = literal(value).map_err(|error| error.within(&name.value))?;
                self.options.insert(name.value.to_lowercase(), value);
            }
            _ => match literal(tokens)? {
                Value::Array(paths) => self.paths.extend(paths),
                path => self.paths.push(path),
            },
        }
        Ok(())
    }
}

/// Text, a whole number, a truth value, or a list or a map of these.
fn literal(tokens: &[&Token]) -> Result<Value> {
    let is_comma = |token: &&Token| **token == Token::Comma;
    match tokens {
        [Token::LBracket, items @ .., Token::RBracket] => {
            items.split(is_comma).filter(|item| !item.is_empty()).map(scalar).collect()
        }
        [Token::LBrace, entries @ .., Token::RBrace] => {
            let mut members = Values::new();
            for entry in entries.split(is_comma) {
                let [Token::SingleQuotedString(key), Token::Colon, value @ ..] = entry else {
                    refuse!(Syntax, "Write a map like {{'price': 'DOUBLE'}}.")
                };
                members.insert(key.clone(), scalar(value)?);
            }
            Ok(members.into())
        }
        _ => scalar(tokens),
    }
}

fn scalar(tokens: &[&Token]) -> Result<Value> {
    let value = match tokens {
        [Token::SingleQuotedString(text)] => Some(Value::from(text.as_str())),
        [Token::Number(digits, _)] => digits.parse::<i64>().ok().map(Value::from),
        [Token::Minus, Token::Number(digits, _)] => digits.parse::<i64>().ok().map(|number| Value::from(-number)),
        [Token::Word(word)] => word.value.to_lowercase().parse::<bool>().ok().map(Value::from),
        _ => None,
    };
    match value {
        Some(value) => Ok(value),
        None => refuse!(Syntax, "A file's path and options must be written out, such as 'sales.csv', 2 or true."),
    }
}
