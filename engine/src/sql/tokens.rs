//! Splits a query into tokens as PostgreSQL does.
//!
//! The tokenizer takes `>-` in `qty>-1` for one operator, and the parser takes `ISNULL` for an alias.

use crate::text::listed;
use sqlparser::{
    dialect::PostgreSqlDialect,
    tokenizer::{Token, TokenWithSpan, Tokenizer, TokenizerError},
};

/// A name can follow these words, and an operator cannot.
const BEFORE_NAMES: &str =
    "and as between by case distinct else from having join not on or select then when where with";

pub(super) fn tokenize(sql: &str) -> Result<Vec<TokenWithSpan>, TokenizerError> {
    let written = Tokenizer::new(&PostgreSqlDialect {}, sql).tokenize_with_location()?;
    let mut tokens = Vec::with_capacity(written.len());
    for (position, token) in written.iter().enumerate() {
        let parts = match &token.token {
            Token::CustomBinaryOperator(symbols) => operator_and_signs(symbols),
            Token::Word(word) if word.quote_style.is_none() && word.value.eq_ignore_ascii_case("isnull") => {
                let is_test = ends_with_value(&written[..position]);
                is_test.then(|| vec![Token::make_keyword("IS"), Token::make_keyword("NULL")])
            }
            _ => None,
        };
        match parts {
            Some(parts) => tokens.extend(parts.into_iter().map(|part| TokenWithSpan::new(part, token.span))),
            None => tokens.push(token.clone()),
        }
    }
    Ok(tokens)
}

fn operator_and_signs(symbols: &str) -> Option<Vec<Token>> {
    let operator = symbols.trim_end_matches(['+', '-']);
    // Two minus signs start a comment.
    if operator == symbols || symbols.contains("--") {
        return None;
    }
    let mut parts = Tokenizer::new(&PostgreSqlDialect {}, &format!("{operator} ")).tokenize().ok()?;
    for sign in symbols[operator.len()..].chars() {
        parts.push(if sign == '+' { Token::Plus } else { Token::Minus });
    }
    Some(parts)
}

fn ends_with_value(tokens: &[TokenWithSpan]) -> bool {
    let last = tokens.iter().map(|token| &token.token).rfind(|token| !matches!(token, Token::Whitespace(_)));
    match last {
        Some(Token::Word(word)) => word.quote_style.is_some() || !listed(BEFORE_NAMES, &word.value.to_lowercase()),
        Some(Token::RParen | Token::RBracket | Token::Number(..) | Token::SingleQuotedString(_)) => true,
        _ => false,
    }
}
