//! The text of a query, kept apart from the values that go into it.

use crate::{
    Error, ErrorKind, Result,
    params::value_text,
    text::{quote_name, quote_text},
};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;
use sqlparser::{
    dialect::PostgreSqlDialect,
    tokenizer::{Token, Tokenizer},
};

/// How the word begins that stands in for a value: `__value0__`, `__value1__`…
const STAND_IN: &str = "__value";

/// A pandas expression or a SQL query. A value in it is only ever a literal, or a part of one.
///
/// ```
/// # use candela_engine::pipeline::Expression;
/// let heavy = Expression::from("body_mass_g > ").value(4500).text(" and sex == ").value("female");
/// ```
#[derive(Debug, Clone, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(from = "WrittenExpression")]
#[schemars(with = "String")]
#[must_use]
pub struct Expression {
    pub(super) text: String,
    values: Vec<Value>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum WrittenExpression {
    Whole(String),
    /// Text, and values that are each in a list of one.
    Pieces(Vec<Value>),
}

impl From<WrittenExpression> for Expression {
    fn from(written: WrittenExpression) -> Self {
        let pieces = match written {
            WrittenExpression::Whole(text) => return Self::from(text.as_str()),
            WrittenExpression::Pieces(pieces) => pieces,
        };
        let mut expression = Self::default();
        for piece in pieces {
            expression = match piece {
                Value::String(text) => expression.text(&text),
                wrapped => expression.value(wrapped[0].clone()),
            };
        }
        expression
    }
}

impl From<&str> for Expression {
    fn from(text: &str) -> Self {
        Self { text: text.into(), values: Vec::new() }
    }
}

impl Expression {
    /// Appends text, which is read as syntax. It must not come from a visitor.
    pub fn text(mut self, more: &str) -> Self {
        self.text.push_str(more);
        self
    }

    /// Appends a value, which can never be read as syntax.
    ///
    /// The value gets a stand-in word, and takes its place only after the text has been split into tokens.
    pub fn value(mut self, value: impl Into<Value>) -> Self {
        self.text += &format!("{STAND_IN}{}__", self.values.len());
        self.values.push(value.into());
        self
    }

    /// The value that this word stands in for.
    pub(super) fn value_for(&self, word: &str) -> Option<&Value> {
        let number = word.strip_prefix(STAND_IN)?.strip_suffix("__")?;
        self.numbered_value(number)
    }

    fn numbered_value(&self, number: &str) -> Option<&Value> {
        self.values.get(number.parse::<usize>().ok()?)
    }

    /// The contents of quotes, with their values put in.
    pub(super) fn fill_in_values(&self, quoted: &str) -> String {
        let mut pieces = quoted.split(STAND_IN);
        let mut filled = pieces.next().unwrap_or_default().to_string();
        for piece in pieces {
            if let Some((number, rest)) = piece.split_once("__")
                && let Some(value) = self.numbered_value(number)
            {
                filled += &value_text(value);
                filled += rest;
            } else {
                filled += STAND_IN;
                filled += piece;
            }
        }
        filled
    }

    /// As SQL with its values in place, and with `named` first in its WITH clause.
    #[doc(hidden)]
    pub fn to_sql(&self, named: &[String]) -> Result<String> {
        let mut words: Vec<String> = self.sql_tokens()?.iter().map(|token| self.spell(token)).collect();
        if !named.is_empty() {
            let definitions = named.join(", ");
            match end_of_with_keywords(&words) {
                Some(end) => words.insert(end, format!(" {definitions},")),
                None => words.insert(0, format!("WITH {definitions} ")),
            }
        }
        Ok(words.concat())
    }

    pub(super) fn sql_tokens(&self) -> Result<Vec<Token>> {
        let tokens = Tokenizer::new(&PostgreSqlDialect {}, &self.text).tokenize();
        tokens.map_err(|error| Error::of_kind(ErrorKind::Syntax, format!("Syntax error. {error}")).caused_by(error))
    }

    /// Each line that is not blank, as an expression.
    pub(super) fn lines(&self) -> Vec<Self> {
        let lines = self.text.lines().filter(|line| !line.trim().is_empty());
        lines.map(|line| Self { text: line.into(), values: self.values.clone() }).collect()
    }

    /// The same expression, with its text changed by someone who knows that values stand in it as words.
    #[doc(hidden)]
    pub fn rewritten(&self, change: impl FnOnce(&str) -> String) -> Self {
        Self { text: change(&self.text), values: self.values.clone() }
    }

    pub(super) fn spell(&self, token: &Token) -> String {
        match token {
            Token::Whitespace(_) => " ".into(),
            Token::Word(word) if word.quote_style.is_some() => quote_name(&self.fill_in_values(&word.value)),
            Token::Word(word) => match self.value_for(&word.value) {
                Some(value) => format!(" {} ", literal(value)),
                None => word.value.clone(),
            },
            Token::SingleQuotedString(text)
            | Token::EscapedStringLiteral(text)
            | Token::NationalStringLiteral(text) => quote_text(&self.fill_in_values(text)),
            Token::DollarQuotedString(quoted) => quote_text(&self.fill_in_values(&quoted.value)),
            other => other.to_string(),
        }
    }
}

/// The position after a leading `WITH` or `WITH RECURSIVE`.
fn end_of_with_keywords(words: &[String]) -> Option<usize> {
    let mut solid_words = words.iter().enumerate().filter(|(_, word)| *word != " ");
    let (first_position, first) = solid_words.next()?;
    if !first.eq_ignore_ascii_case("with") {
        return None;
    }
    match solid_words.next() {
        Some((second_position, second)) if second.eq_ignore_ascii_case("recursive") => Some(second_position + 1),
        _ => Some(first_position + 1),
    }
}

/// Text that is plainly a number counts as one, as everything from a URL or the environment is text.
pub(super) fn as_number(value: &Value) -> Option<String> {
    let written = value.as_str().map_or_else(|| value.to_string(), String::from);
    if written.trim() != written {
        return None;
    }
    let number: serde_json::Number = written.parse().ok()?;
    Some(if written.starts_with('-') { format!("({number})") } else { number.to_string() })
}

fn literal(value: &Value) -> String {
    match value {
        Value::Null => "NULL".into(),
        Value::Bool(truth) => truth.to_string(),
        Value::Array(items) if items.is_empty() => "NULL".into(),
        Value::Array(items) => items.iter().map(literal).collect::<Vec<_>>().join(", "),
        other => as_number(other).unwrap_or_else(|| quote_text(&value_text(other))),
    }
}
