//! A part of an expression, and the operators between two.

use crate::{Kind, Result, params::value_text, pipeline::expression::as_number, refuse, text::quote_text};
use serde_json::Value;

/// Some operators repeat an operand, which would double the SQL at each use.
const LONGEST: usize = 1 << 20;

#[derive(Clone)]
pub(super) enum Term {
    Sql(String, Kind),
    Text(String),
    /// Text from outside that reads as a number too. What it meets decides.
    Either {
        text: String,
        number: String,
    },
    List(Vec<Term>),
    Null,
}

impl Term {
    pub fn condition(sql: String) -> Self {
        Self::Sql(sql, Kind::Boolean)
    }

    pub fn number(sql: String) -> Self {
        Self::Sql(sql, Kind::Number)
    }

    pub fn given(value: &Value) -> Self {
        match (value, as_number(value)) {
            (Value::Null, _) => Self::Null,
            (Value::Bool(truth), _) => Self::condition(truth.to_string().to_uppercase()),
            (Value::Array(items), _) => Self::List(items.iter().map(Self::given).collect()),
            (_, Some(number)) => Self::Either { text: value_text(value), number },
            (_, None) => Self::Text(value_text(value)),
        }
    }

    pub fn is(&self, wanted: Kind) -> bool {
        matches!(self, Self::Sql(_, kind) if *kind == wanted) || (wanted == Kind::Text && matches!(self, Self::Text(_)))
    }

    pub fn sql(&self) -> Result<String> {
        Ok(match self {
            Self::Sql(sql, _) if sql.len() > LONGEST => refuse!("The expression is too long."),
            Self::Sql(sql, _) | Self::Either { number: sql, .. } => sql.clone(),
            Self::Text(text) => quote_text(text),
            Self::Null => "NULL".into(),
            Self::List(_) => refuse!("A list can only follow in, not in, == or !=."),
        })
    }

    /// As SQL for use beside another term.
    pub fn beside(&self, other: &Self) -> Result<String> {
        match self {
            Self::Either { text, .. } if other.is(Kind::Text) => Ok(quote_text(text)),
            _ => self.sql(),
        }
    }

    pub fn negated(&self) -> Result<Self> {
        Ok(Self::condition(format!("(NOT COALESCE({}, FALSE))", self.sql()?)))
    }

    pub fn compared(&self, sign: &str, right: &Self) -> Result<Self> {
        let left = self.beside(right)?;
        Ok(Self::condition(match (sign, right) {
            ("!=" | "not", _) => return self.compared("==", right)?.negated(),
            ("==" | "in", Self::List(items)) if items.is_empty() => "FALSE".into(),
            ("==" | "in", Self::List(items)) => {
                let items = items.iter().flat_map(|item| match item {
                    Self::List(inner) => &inner[..],
                    one => std::slice::from_ref(one),
                });
                let listed = items.map(|item| item.beside(self)).collect::<Result<Vec<_>>>()?;
                format!("({left} IN ({}))", if listed.is_empty() { "NULL".into() } else { listed.join(", ") })
            }
            ("==" | "in", Self::Null) => format!("({left} IS NULL)"),
            ("==" | "in", _) => format!("({left} = {})", right.beside(self)?),
            _ => format!("({left} {sign} {})", right.beside(self)?),
        }))
    }

    pub fn calculated(&self, sign: &str, other: &Self) -> Result<Self> {
        let operand = |term: &Self, beside: &Self| match term.is(Kind::Boolean) {
            true => term.sql().map(|sql| format!("(CASE WHEN {sql} THEN 1 ELSE 0 END)")),
            false => term.beside(beside),
        };
        let (left, right) = (operand(self, other)?, operand(other, self)?);
        Ok(Self::number(match sign {
            "+" if self.is(Kind::Text) || other.is(Kind::Text) => {
                return Ok(Self::Sql(format!("({left} || {right})"), Kind::Text));
            }
            "**" => format!("power(CAST({left} AS DOUBLE PRECISION), {right})"),
            "//" => format!("floor({left} / {right})"),
            // Python's remainder has the sign of the divisor.
            "%" => format!("(({left} % NULLIF({right}, 0) + {right}) % NULLIF({right}, 0))"),
            _ => format!("({left} {sign} {right})"),
        }))
    }
}
