//! Translates the expressions of pandas' `query` and `eval` to SQL.
//!
//! pandas has no third truth value: a comparison with a missing value is false, and its negation true.

mod calls;
mod term;

use super::{
    Expression,
    tokens::{Token, split},
};
use crate::{Column, Data, Error, Kind, Result, refuse, text::quote_name};
use term::Term;

const DEEPEST: usize = 24;

pub(super) struct Translated {
    pub sql: String,
    pub is_condition: bool,
    /// Whether it reads [`Data::ROW_NUMBER`].
    pub uses_index: bool,
}

/// Without `columns`, only the syntax is checked.
pub(super) fn translate(expression: &Expression, columns: Option<&[Column]>) -> Result<Translated> {
    let mut parser = Parser { tokens: split(expression)?, next: 0, depth: 0, columns, uses_index: false };
    let term = parser.either()?;
    match parser.tokens.get(parser.next) {
        None => {
            Ok(Translated { sql: term.sql()?, is_condition: term.is(Kind::Boolean), uses_index: parser.uses_index })
        }
        Some(Token::Sign("=")) => refuse!("Write == to compare."),
        Some(_) => Err(parser.expected("an operator")),
    }
}

/// How many rows `index < n` or `index <= n` keeps, if that is the whole expression.
pub(super) fn leading_rows(expression: &Expression) -> Option<u32> {
    match &split(expression).ok()?[..] {
        [Token::Word(word), Token::Sign(sign @ ("<" | "<=")), Token::Number(count)] if word == "index" => {
            count.parse::<u32>().ok()?.checked_add(u32::from(*sign == "<="))
        }
        _ => None,
    }
}

struct Parser<'a> {
    tokens: Vec<Token>,
    next: usize,
    depth: usize,
    columns: Option<&'a [Column]>,
    uses_index: bool,
}

impl Parser<'_> {
    /// Takes the next token if it is one of these signs or keywords.
    fn take(&mut self, wanted: &[&'static str]) -> Option<&'static str> {
        let found = wanted.iter().copied().find(|wanted| match self.tokens.get(self.next) {
            Some(Token::Sign(sign)) => sign == wanted,
            Some(Token::Word(word)) => word.eq_ignore_ascii_case(wanted),
            _ => false,
        });
        self.next += usize::from(found.is_some());
        found
    }

    fn expected(&self, what: &str) -> Error {
        let found = self.tokens.get(self.next).map_or("the end".into(), |token| format!("\"{}\"", token.written()));
        Error::new(format!("Expected {what} in the expression, but found {found}."))
    }

    fn nested(&mut self, rule: fn(&mut Self) -> Result<Term>) -> Result<Term> {
        self.depth += 1;
        if self.depth > DEEPEST {
            refuse!("The expression is nested too deeply.");
        }
        let term = rule(self);
        self.depth -= 1;
        term
    }

    fn joined(&mut self, signs: [&'static str; 2], rule: fn(&mut Self) -> Result<Term>) -> Result<Term> {
        let mut term = rule(self)?;
        while self.take(&signs).is_some() {
            term = Term::condition(format!("({} {} {})", term.sql()?, signs[0], rule(self)?.sql()?));
        }
        Ok(term)
    }

    /// In a query, `&` and `|` bind as loosely as `and` and `or`.
    fn either(&mut self) -> Result<Term> {
        self.joined(["OR", "|"], |parser| parser.joined(["AND", "&"], Self::negation))
    }

    fn negation(&mut self) -> Result<Term> {
        match self.take(&["not", "~"]) {
            Some(_) => self.nested(Self::negation)?.negated(),
            None => self.comparison(),
        }
    }

    fn comparison(&mut self) -> Result<Term> {
        let (mut left, mut links) = (self.sum()?, Vec::new());
        while let Some(sign) = self.take(&["==", "!=", "<=", ">=", "<", ">", "in", "not"]) {
            if sign == "not" {
                self.take(&["in"]).ok_or_else(|| self.expected("\"in\""))?;
            }
            let right = self.sum()?;
            links.push(left.compared(sign, &right)?.sql()?);
            left = right;
        }
        Ok(if links.is_empty() { left } else { Term::condition(format!("({})", links.join(" AND "))) })
    }

    fn sum(&mut self) -> Result<Term> {
        self.calculated(&["+", "-"], |parser| parser.calculated(&["*", "/", "//", "%"], Self::signed))
    }

    fn calculated(&mut self, signs: &[&'static str], rule: fn(&mut Self) -> Result<Term>) -> Result<Term> {
        let mut term = rule(self)?;
        while let Some(sign) = self.take(signs) {
            term = term.calculated(sign, &rule(self)?)?;
        }
        Ok(term)
    }

    fn signed(&mut self) -> Result<Term> {
        if let Some(sign) = self.take(&["-", "+"]) {
            return Ok(Term::number(format!("({sign} {})", self.nested(Self::signed)?.sql()?)));
        }
        let mut term = self.atom()?;
        while self.take(&["."]).is_some() {
            term = self.method(&term)?;
        }
        match self.take(&["**"]) {
            Some(sign) => term.calculated(sign, &self.nested(Self::signed)?),
            None => Ok(term),
        }
    }

    fn word(&mut self) -> Result<String> {
        let Some(Token::Word(word)) = self.tokens.get(self.next).cloned() else { return Err(self.expected("a name")) };
        self.next += 1;
        Ok(word)
    }

    fn method(&mut self, receiver: &Term) -> Result<Term> {
        let mut name = self.word()?;
        if matches!(name.as_str(), "str" | "dt") && self.take(&["."]).is_some() {
            name = format!("{name}.{}", self.word()?);
        }
        let (mut arguments, mut options) = (vec![receiver.clone()], Vec::new());
        if self.take(&["("]).is_some() {
            arguments.extend(self.items(")", &mut options)?);
        }
        calls::call(&name, &arguments, &options)
    }

    /// Reads up to the closing bracket. Those written as `name=value` go to `options`.
    fn items(&mut self, close: &'static str, options: &mut Vec<(String, Term)>) -> Result<Vec<Term>> {
        let mut items = Vec::new();
        while self.take(&[close]).is_none() {
            if let Some([Token::Word(name), Token::Sign("=")]) = self.tokens.get(self.next..self.next + 2) {
                let name = name.clone();
                self.next += 2;
                options.push((name, self.nested(Self::either)?));
            } else {
                items.push(self.nested(Self::either)?);
            }
            if self.take(&[","]).is_none() && self.tokens.get(self.next) != Some(&Token::Sign(close)) {
                return Err(self.expected(&format!("\"{close}\"")));
            }
        }
        Ok(items)
    }

    fn atom(&mut self) -> Result<Term> {
        let mut options = Vec::new();
        if let Some(open) = self.take(&["(", "["]) {
            let mut items = self.items(if open == "(" { ")" } else { "]" }, &mut options)?;
            if !options.is_empty() {
                refuse!("Write == to compare.");
            }
            return Ok(if open == "(" && items.len() == 1 { items.remove(0) } else { Term::List(items) });
        }
        let token = self.tokens.get(self.next).filter(|token| !matches!(token, Token::Sign(_))).cloned();
        let token = token.ok_or_else(|| self.expected("a value"))?;
        self.next += 1;
        match token {
            Token::Number(digits) => Ok(Term::number(digits)),
            Token::Text(text) => Ok(Term::Text(text)),
            Token::Value(value) => Ok(Term::given(&value)),
            Token::Word(name) if self.take(&["("]).is_some() => {
                calls::call(&name, &self.items(")", &mut options)?, &options)
            }
            Token::Word(word) if matches!(word.as_str(), "True" | "False" | "true" | "false") => {
                Ok(Term::condition(word.to_uppercase()))
            }
            Token::Word(word) if word == "None" => Ok(Term::Null),
            name => self.column(&name.written()),
        }
    }

    fn column(&mut self, name: &str) -> Result<Term> {
        let Some(columns) = self.columns else { return Ok(Term::Sql(quote_name(name), Kind::Other)) };
        match Column::find(columns, name) {
            Ok(column) => Ok(Term::Sql(quote_name(&column.name), column.kind)),
            Err(_) if name == "index" => {
                self.uses_index = true;
                Ok(Term::number(quote_name(Data::ROW_NUMBER)))
            }
            Err(error) => Err(error),
        }
    }
}
