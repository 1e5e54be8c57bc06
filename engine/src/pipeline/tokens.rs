//! Splits a pandas expression into tokens.

use super::Expression;
use crate::{Result, refuse};
use serde_json::Value;
use std::{iter::Peekable, str::Chars};

/// Longer ones come first.
const SIGNS: &str = "== != <= >= ** // < > + - * / % & | ~ ( ) [ ] , . =";
const MOST_TOKENS: usize = 5000;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Token {
    Word(String),
    /// A column's name in backticks.
    Quoted(String),
    Text(String),
    Number(String),
    Sign(&'static str),
    /// A value from outside the text.
    Value(Value),
}

impl Token {
    pub fn written(&self) -> String {
        match self {
            Self::Word(text) | Self::Quoted(text) | Self::Text(text) | Self::Number(text) => text.clone(),
            Self::Sign(sign) => (*sign).into(),
            Self::Value(_) => "a variable".into(),
        }
    }
}

pub(super) fn split(expression: &Expression) -> Result<Vec<Token>> {
    let (mut tokens, mut rest) = (Vec::new(), expression.text.chars().peekable());
    while let Some(&first) = rest.peek() {
        let ahead: String = rest.clone().take(2).collect();
        if first.is_whitespace() {
            rest.next();
        } else if ahead.trim_start_matches('.').starts_with(|c: char| c.is_ascii_digit()) {
            tokens.push(number(&mut rest)?);
        } else if first.is_alphabetic() || first == '_' {
            let word: String = std::iter::from_fn(|| rest.next_if(|c| c.is_alphanumeric() || *c == '_')).collect();
            tokens.push(expression.slot(&word).cloned().map_or(Token::Word(word), Token::Value));
        } else if "'\"`".contains(first) {
            let inside = expression.filled(&quoted(&mut rest)?);
            tokens.push(if first == '`' { Token::Quoted(inside) } else { Token::Text(inside) });
        } else if let Some(sign) = SIGNS.split(' ').find(|sign| ahead.starts_with(sign)) {
            rest.nth(sign.len() - 1);
            tokens.push(Token::Sign(sign));
        } else {
            refuse!("\"{first}\" has no meaning in an expression.");
        }
    }
    if tokens.len() > MOST_TOKENS {
        refuse!("The expression is too long.");
    }
    Ok(tokens)
}

fn number(rest: &mut Peekable<Chars>) -> Result<Token> {
    let mut digits = String::new();
    while let Some(c) = rest
        .next_if(|c| c.is_alphanumeric() || "._".contains(*c) || ("+-".contains(*c) && digits.ends_with(['e', 'E'])))
    {
        digits.extend((c != '_').then_some(c));
    }
    match (digits.parse::<i128>(), digits.parse::<f64>()) {
        (Ok(whole), _) => Ok(Token::Number(whole.to_string())),
        (_, Ok(number)) if number.is_finite() => Ok(Token::Number(format!("{number:?}"))),
        _ => refuse!("\"{digits}\" is not a number. Put such a column's name in backticks."),
    }
}

fn quoted(rest: &mut Peekable<Chars>) -> Result<String> {
    let (quote, mut inside) = (rest.next(), String::new());
    loop {
        match rest.next() {
            None => refuse!("A quote is never closed."),
            end if end == quote => return Ok(inside),
            // Python keeps the backslash of an escape that it does not know, which patterns rely on.
            Some('\\') => inside.push(match rest.next_if(|c| "\\'\"nt".contains(*c)) {
                Some('n') => '\n',
                Some('t') => '\t',
                escaped => escaped.unwrap_or('\\'),
            }),
            Some(c) => inside.push(c),
        }
    }
}
