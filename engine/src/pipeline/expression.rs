//! The text of a query, kept apart from the values that go into it.

use crate::{
    Error, Result,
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

const SLOT: &str = "__value";

/// A pandas expression or a SQL query. A value in it is only ever a literal, or a part of one.
///
/// ```
/// # use candela_engine::pipeline::Expression;
/// let heavy = Expression::from("body_mass_g > ").value(4500).text(" and sex == ").value("female");
/// ```
#[derive(Debug, Clone, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(from = "Written")]
#[schemars(with = "String")]
#[must_use]
pub struct Expression {
    pub(super) text: String,
    values: Vec<Value>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Written {
    Whole(String),
    /// Text, and values that are each in a list of one.
    Pieces(Vec<Value>),
}

impl From<Written> for Expression {
    fn from(written: Written) -> Self {
        match written {
            Written::Whole(text) => Self::from(text.as_str()),
            Written::Pieces(pieces) => pieces.into_iter().fold(Self::default(), |built, piece| match piece {
                Value::String(text) => built.text(&text),
                wrapped => built.value(wrapped[0].clone()),
            }),
        }
    }
}

impl From<&str> for Expression {
    fn from(text: &str) -> Self {
        Self { text: text.into(), values: Vec::new() }
    }
}

impl Expression {
    pub fn text(mut self, more: &str) -> Self {
        self.text.push_str(more);
        self
    }

    /// The value gets a stand-in word, and takes its place only after the text has been split into tokens.
    pub fn value(mut self, value: impl Into<Value>) -> Self {
        self.text += &format!("{SLOT}{}__", self.values.len());
        self.values.push(value.into());
        self
    }

    /// The value that this word stands in for.
    pub(super) fn slot(&self, word: &str) -> Option<&Value> {
        self.values.get(word.strip_prefix(SLOT)?.strip_suffix("__")?.parse::<usize>().ok()?)
    }

    /// The contents of quotes, with their values put in.
    pub(super) fn filled(&self, quoted: &str) -> String {
        let mut pieces = quoted.split(SLOT);
        let first = pieces.next().unwrap_or_default().to_string();
        pieces.fold(first, |done, piece| {
            let slot = piece
                .split_once("__")
                .and_then(|(number, rest)| Some((self.values.get(number.parse::<usize>().ok()?)?, rest)));
            slot.map_or_else(
                || format!("{done}{SLOT}{piece}"),
                |(value, rest)| format!("{done}{}{rest}", value_text(value)),
            )
        })
    }

    /// As SQL with its values in place, and with `named` first in its WITH clause.
    #[doc(hidden)]
    pub fn to_sql(&self, named: &[String]) -> Result<String> {
        let tokens = Tokenizer::new(&PostgreSqlDialect {}, &self.text).tokenize();
        let tokens = tokens.map_err(|error| Error::new(format!("Syntax error. {error}")))?;
        let mut words: Vec<String> = tokens.iter().map(|token| self.spell(token)).collect();
        let mut solid = (0..words.len()).filter(|index| words[*index] != " ");
        let mut next_is = |keyword: &str| solid.next().filter(|index| words[*index].eq_ignore_ascii_case(keyword));
        match next_is("with").map(|with| next_is("recursive").unwrap_or(with)) {
            _ if named.is_empty() => {}
            Some(last) => words.insert(last + 1, format!(" {},", named.join(", "))),
            None => words.insert(0, format!("WITH {} ", named.join(", "))),
        }
        Ok(words.concat())
    }

    fn spell(&self, token: &Token) -> String {
        match token {
            Token::Whitespace(_) => " ".into(),
            Token::Word(word) if word.quote_style.is_some() => quote_name(&self.filled(&word.value)),
            Token::Word(word) => {
                self.slot(&word.value).map_or_else(|| word.value.clone(), |value| format!(" {} ", literal(value)))
            }
            Token::SingleQuotedString(text)
            | Token::EscapedStringLiteral(text)
            | Token::NationalStringLiteral(text) => quote_text(&self.filled(text)),
            Token::DollarQuotedString(quoted) => quote_text(&self.filled(&quoted.value)),
            other => other.to_string(),
        }
    }
}

/// Text that is plainly a number counts as one, as everything from a URL or the environment is text.
pub(super) fn as_number(value: &Value) -> Option<String> {
    let written = value.as_str().map_or_else(|| value.to_string(), String::from);
    let number = written.parse::<serde_json::Number>().ok().filter(|_| written.trim() == written)?;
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
