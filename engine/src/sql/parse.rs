//! From text to exactly one read-only query.

use super::{errors::with_syntax_advice, tokens::tokenize};
use crate::{Error, ErrorKind, Result, bounds, engine::QUERY_STACK_BYTES, refuse, text};
use sqlparser::{
    ast::{Expr, Query, SetExpr, Statement, Value, ValueWithSpan, Visit, Visitor, visit_expressions_mut},
    dialect::{GenericDialect, PostgreSqlDialect},
    parser::{Parser, ParserError},
    tokenizer::Token,
};
use std::{convert::Infallible, ops::ControlFlow};

/// Bounds the depth of the tree, which planning and dropping recurse through.
const MOST_OPERATORS: usize = 2000;
const MOST_BYTES: usize = 1 << 20;
const OTHER_STATEMENTS: &str = "alter analyze attach begin call comment commit copy create deallocate delete detach \
    do drop execute explain export grant import insert install load lock merge pragma prepare refresh reindex replace \
    reset revoke rollback set show truncate unload update use vacuum";

fn read_only() -> Error {
    Error::of_kind(ErrorKind::ReadOnly, "Candela is read-only: it runs one SELECT query at a time, and nothing else.")
}

/// Runs work that holds a parsed query on a thread of its own, as the caller's stack may be too small for the tree.
pub(super) fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Option<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().name("parse".into()).stack_size(QUERY_STACK_BYTES);
        thread.spawn_scoped(scope, work).ok()?.join().ok()
    })
}

pub(crate) fn parse(sql: &str) -> Result<Query> {
    let mut statements = parse_statements(sql)?;
    let Some(last) = statements.pop() else { refuse!(Syntax, "The query is empty.") };
    match last {
        Statement::Query(query) if statements.is_empty() && query.visit(&mut WriteFinder).is_continue() => {
            bounds::check_nesting(&query)?;
            Ok(*query)
        }
        _ => Err(read_only()),
    }
}

/// Parses statements of any kind.
pub(super) fn parse_statements(sql: &str) -> Result<Vec<Statement>> {
    if sql.len() > MOST_BYTES {
        refuse!(Limit, "The query is longer than {}.", text::size(MOST_BYTES as u64));
    }
    let placed_tokens = tokenize(sql).map_err(ParserError::from);
    let tokens: Vec<Token> = placed_tokens.iter().flatten().map(|placed| placed.token.clone()).collect();
    if tokens.iter().filter(|token| is_operator(token)).count() > MOST_OPERATORS {
        refuse!(Limit, "The query has more than {} operators. Use IN for long lists.", text::grouped(MOST_OPERATORS));
    }
    bounds::check_backtracking(&tokens)?;
    let parser = Parser::new(&PostgreSqlDialect {});
    let error = match placed_tokens.and_then(|placed| parser.with_tokens_with_locations(placed).parse_statements()) {
        Ok(statements) => return Ok(statements),
        Err(error) => error,
    };
    match Parser::parse_sql(&GenericDialect {}, sql) {
        Ok(statements) => Ok(statements),
        Err(_) if starts_another_statement(&tokens) => Err(read_only()),
        Err(_) => Err(with_syntax_advice(syntax_error(error), &tokens)),
    }
}

/// Whether a token may make the tree one level deeper.
fn is_operator(token: &Token) -> bool {
    match token {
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
    }
}

/// Chooses the message for text that did not parse. It is refused either way.
fn starts_another_statement(tokens: &[Token]) -> bool {
    tokens.split(|token| *token == Token::SemiColon).any(|statement| {
        let first = statement.iter().find(|token| !matches!(token, Token::Whitespace(_)));
        matches!(first, Some(Token::Word(word)) if text::listed(OTHER_STATEMENTS, &word.value.to_lowercase()))
    })
}

fn syntax_error(cause: ParserError) -> Error {
    let (ParserError::ParserError(message) | ParserError::TokenizerError(message)) = &cause else {
        return Error::of_kind(ErrorKind::Limit, "The query is nested too deeply.").caused_by(cause);
    };
    let mut error = Error::of_kind(ErrorKind::Syntax, format!("Syntax error. {}", text::clip(message, 300)));
    if let Some((line, column)) = position_in(message) {
        error = error.at(line, column);
    }
    error.caused_by(cause)
}

/// The parser gives the line and column of a fault only as the end of its message.
fn position_in(message: &str) -> Option<(u64, u64)> {
    let (_, place) = message.rsplit_once(" at Line: ")?;
    let (line, column) = place.split_once(", Column: ")?;
    Some((line.parse().ok()?, column.parse().ok()?))
}

/// Stops at any part of a query that writes or locks.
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

/// Builds an expression from SQL in which `$1`, `$2`… stand for the operands.
pub(super) fn template(sql: &str, operands: &[&Expr]) -> Result<Expr> {
    let mut parser = Parser::new(&PostgreSqlDialect {}).try_with_sql(sql).map_err(syntax_error)?;
    let mut built = parser.parse_expr().map_err(syntax_error)?;
    let ControlFlow::Continue(()) = visit_expressions_mut(&mut built, |part| {
        if let Some(operand) = placeholder_index(part).and_then(|index| operands.get(index)) {
            *part = (*operand).clone();
        }
        ControlFlow::<Infallible>::Continue(())
    });
    if sql.matches('$').count() > operands.len() {
        bounds::check_expression_size(&built)?;
    }
    Ok(built)
}

/// 0 for `$1`.
fn placeholder_index(expression: &Expr) -> Option<usize> {
    let Expr::Value(ValueWithSpan { value: Value::Placeholder(name), .. }) = expression else { return None };
    name.strip_prefix('$')?.parse::<usize>().ok()?.checked_sub(1)
}
