//! A written expression.

use crate::remote::Type;

#[derive(Clone)]
pub(in crate::remote) struct Term {
    /// It has brackets wherever it needs them as an operand.
    pub sql: String,
    pub kind: Type,
    /// The value of a text literal, which takes the type of what it meets.
    pub literal: Option<String>,
    /// The same column in its own collation, in which an index finds it.
    pub indexed: Option<String>,
    pub never_null: bool,
    /// A column of PostgreSQL's `citext`.
    pub ignores_case: bool,
    /// A time that SQLite itself wrote, so that its text can be grouped and sorted.
    pub one_spelling: bool,
    /// The same value as a date, for a timestamp of SQLite's that is always at midnight.
    pub as_date: Option<String>,
    /// The same arithmetic without its check for overflow, for use within more of it.
    pub unchecked: Option<String>,
}

impl Term {
    pub fn new(sql: impl Into<String>, kind: Type) -> Self {
        Self {
            sql: sql.into(),
            kind,
            literal: None,
            indexed: None,
            never_null: false,
            ignores_case: false,
            one_spelling: false,
            as_date: None,
            unchecked: None,
        }
    }

    /// `$1` to `$9` stand for the operands.
    pub fn from_template(template: &str, operands: &[Self], kind: Type) -> Self {
        let mut pieces = template.split('$');
        let mut sql = pieces.next().unwrap_or_default().to_string();
        for piece in pieces {
            let (digit, rest) = piece.split_at_checked(1).unwrap_or_default();
            let operand = digit.parse::<usize>().ok().and_then(|number| operands.get(number.checked_sub(1)?));
            if let Some(operand) = operand {
                sql += &operand.sql;
            }
            sql += rest;
        }
        Self::new(sql, kind)
    }

    /// A test of operands, which `$1` to `$9` stand for.
    pub fn test(template: &str, operands: &[Self]) -> Self {
        Self::from_template(template, operands, Type::Boolean)
    }

    pub fn list(terms: &[Self]) -> String {
        terms.iter().map(|term| term.sql.as_str()).collect::<Vec<_>>().join(", ")
    }

    /// A select list.
    pub fn outputs<'a>(terms: impl IntoIterator<Item = &'a Self>) -> String {
        let named = terms.into_iter().enumerate().map(|(index, term)| format!("{} AS c{index}", term.sql));
        named.collect::<Vec<_>>().join(", ")
    }

    /// The value of a literal that counts something.
    pub fn count(&self) -> Option<u32> {
        self.sql.parse().ok()
    }
}
