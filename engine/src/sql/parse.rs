//! From text to exactly one read-only query.

use crate::{Error, Result, refuse, text};
use sqlparser::{
    ast::{
        Expr, Function, FunctionArg, FunctionArgExpr, FunctionArguments, Query, SetExpr, Statement, Value, Visit,
        Visitor, visit_expressions_mut,
    },
    dialect::{GenericDialect, PostgreSqlDialect},
    parser::{Parser, ParserError},
    tokenizer::{Token, Tokenizer},
};
use std::ops::ControlFlow;

/// Bounds the depth of the tree, which planning and dropping recurse through.
const MOST_OPERATORS: usize = 2000;
const MOST_BYTES: usize = 1 << 20;
const OTHER_STATEMENTS: &str = "alter analyze attach begin call comment commit copy create deallocate delete detach do drop execute explain export \
    grant import insert install load lock merge pragma prepare refresh reindex replace reset revoke rollback set show truncate unload update use vacuum";

fn read_only() -> Error {
    Error::new("Candela is read-only: it runs one SELECT query at a time, and nothing else.")
}

pub(crate) fn parse(sql: &str) -> Result<Query> {
    if sql.len() > MOST_BYTES {
        refuse!("The query is longer than {}.", text::size(MOST_BYTES as u64));
    }
    let tokens = Tokenizer::new(&PostgreSqlDialect {}, sql).tokenize().unwrap_or_default();
    let deepens = |token: &&Token| match token {
        Token::Word(word) => {
            word.quote_style.is_none()
                && text::listed("and or union except intersect join is", &word.value.to_lowercase())
        }
        Token::Whitespace(_)
        | Token::Comma
        | Token::Period
        | Token::LParen
        | Token::RParen
        | Token::Number(..)
        | Token::SingleQuotedString(_) => false,
        _ => true,
    };
    if tokens.iter().filter(deepens).count() > MOST_OPERATORS {
        refuse!("The query has more than {} operators. Use IN for long lists.", text::grouped(MOST_OPERATORS));
    }
    let parsed = Parser::parse_sql(&PostgreSqlDialect {}, sql)
        .or_else(|error| Parser::parse_sql(&GenericDialect {}, sql).map_err(|_| error));
    let mut statements =
        parsed.map_err(|error| if starts_another_statement(&tokens) { read_only() } else { syntax_error(&error) })?;
    match (statements.pop(), statements.is_empty()) {
        (None, _) => refuse!("The query is empty."),
        (Some(Statement::Query(query)), true) if query.visit(&mut WriteFinder).is_continue() => Ok(*query),
        _ => Err(read_only()),
    }
}

/// Chooses the message for text that did not parse. It is refused either way.
fn starts_another_statement(tokens: &[Token]) -> bool {
    tokens.split(|token| *token == Token::SemiColon).any(|statement| {
        let first = statement.iter().find(|token| !matches!(token, Token::Whitespace(_)));
        matches!(first, Some(Token::Word(word)) if text::listed(OTHER_STATEMENTS, &word.value.to_lowercase()))
    })
}

fn syntax_error(error: &ParserError) -> Error {
    let (ParserError::ParserError(message) | ParserError::TokenizerError(message)) = error else {
        return Error::new("The query is nested too deeply.");
    };
    let position = message.rsplit_once(" at Line: ").and_then(|(_, place)| place.split_once(", Column: "));
    let (line, column) =
        position.map_or((0, 0), |(line, column)| (line.parse().unwrap_or(0), column.parse().unwrap_or(0)));
    Error::new(format!("Syntax error. {}", text::clip(message, 300))).at(line, column)
}

struct WriteFinder;

impl Visitor for WriteFinder {
    type Break = ();

    fn pre_visit_statement(&mut self, _: &Statement) -> ControlFlow<()> {
        ControlFlow::Break(())
    }

    fn pre_visit_query(&mut self, query: &Query) -> ControlFlow<()> {
        if query.locks.is_empty() && !selects_into(&query.body) {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }
}

fn selects_into(body: &SetExpr) -> bool {
    match body {
        SetExpr::Select(select) => select.into.is_some(),
        SetExpr::SetOperation { left, right, .. } => selects_into(left) || selects_into(right),
        _ => false,
    }
}

/// Whether a chat message is SQL, even if faulty, and not a sentence that starts with the same word.
pub fn looks_like_sql(message: &str) -> bool {
    let Ok(tokens) = Tokenizer::new(&PostgreSqlDialect {}, message).tokenize() else {
        return message.starts_with("SELECT ");
    };
    let mut words =
        tokens.iter().filter(|token| !matches!(token, Token::Whitespace(_) | Token::LParen)).map(ToString::to_string);
    let (Some(first), Some(second)) = (words.next(), words.next()) else { return false };
    let (shouted, third) = (first == first.to_uppercase(), words.next().unwrap_or_default().to_lowercase());
    let (first, second) = (first.to_lowercase(), second.to_lowercase());
    let has = |wanted: &str| tokens.iter().any(|token| token.to_string().eq_ignore_ascii_case(wanted));
    match first.as_str() {
        "select" if shouted => true,
        "select" => {
            let symbols =
                tokens.iter().any(|token| matches!(token, Token::Mul | Token::LParen | Token::Eq | Token::SemiColon));
            let sentence =
                text::listed("the only those these every just", &second) || message.trim_end().ends_with('?');
            !sentence && (symbols || (second != "all" && (has("from") || second.parse::<f64>().is_ok())))
        }
        "with" => has("select") && (third == "as" || second == "recursive" || shouted),
        "values" => second.parse::<f64>().is_ok() || second.starts_with('\''),
        "drop" | "create" | "alter" | "truncate" => text::listed("table view schema database index external", &second),
        "insert" => second == "into",
        "delete" => second == "from",
        "update" => third == "set",
        _ => false,
    }
}

/// Builds an expression from SQL in which `$1`, `$2`… stand for the operands.
pub(crate) fn template(sql: &str, operands: &[&Expr]) -> Result<Expr> {
    let parsed = Parser::new(&PostgreSqlDialect {}).try_with_sql(sql).and_then(|mut parser| parser.parse_expr());
    let mut built = parsed.map_err(|error| syntax_error(&error))?;
    let _ = visit_expressions_mut(&mut built, |part| {
        if let Expr::Value(value) = part
            && let Value::Placeholder(name) = &value.value
            && let Some(operand) = name[1..].parse::<usize>().ok().and_then(|number| operands.get(number - 1))
        {
            *part = (*operand).clone();
        }
        ControlFlow::<()>::Continue(())
    });
    Ok(built)
}

pub(crate) fn function_name(function: &Function) -> String {
    let parts: Vec<&str> = function.name.0.iter().filter_map(|part| Some(part.as_ident()?.value.as_str())).collect();
    parts.join(".").to_lowercase()
}

/// A call's arguments that are plain expressions.
pub(crate) fn call_arguments(function: &Function) -> Vec<&Expr> {
    let FunctionArguments::List(list) = &function.args else { return Vec::new() };
    list.args
        .iter()
        .filter_map(|argument| match argument {
            FunctionArg::Unnamed(FunctionArgExpr::Expr(expression)) => Some(expression),
            _ => None,
        })
        .collect()
}
