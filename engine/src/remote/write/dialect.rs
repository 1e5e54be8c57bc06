//! Names, literals and comparisons in each database's SQL.

use super::{Term, require, when};
use crate::{
    data::cell_texts,
    remote::{RemoteColumn, Type, cells::convert, types::Unlike},
    text::{quote_name, quote_text},
};
use datafusion::arrow::array::{ArrayRef, StringArray};
use std::sync::Arc;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::remote) enum Dialect {
    Postgres,
    MySql,
    Sqlite,
    /// A Flight SQL engine with backticks around names and backslashes in text.
    Spark,
    /// A Flight SQL engine that quotes as the standard does.
    Standard,
    DuckDb,
    /// A database behind an ADBC driver that quotes as the standard does, such as Snowflake.
    Warehouse,
    BigQuery,
    /// A database behind an ADBC driver whose comparisons are not ours.
    Unknown {
        uses_backticks: bool,
    },
}

impl Dialect {
    pub fn is_flight(self) -> bool {
        matches!(self, Self::Spark | Self::Standard)
    }

    pub fn only_reads_columns(self) -> bool {
        matches!(self, Self::Unknown { .. })
    }

    /// `value` as a number with 64 bits.
    pub(super) fn as_double(self, value: &str) -> String {
        match self {
            Self::BigQuery => format!("CAST({value} AS FLOAT64)"),
            _ => format!("CAST({value} AS DOUBLE)"),
        }
    }

    pub fn name(self, name: &str) -> String {
        match self {
            Self::MySql | Self::Spark | Self::Unknown { uses_backticks: true } => {
                format!("`{}`", name.replace('`', "``"))
            }
            Self::BigQuery => format!("`{}`", name.replace('\\', "\\\\").replace('`', "\\`")),
            _ => quote_name(name),
        }
    }

    pub fn path(self, path: &[String]) -> String {
        path.iter().map(|part| self.name(part)).collect::<Vec<_>>().join(".")
    }

    pub fn column(self, relation: &str, column: &RemoteColumn) -> Term {
        let bare = format!("{relation}.{}", self.name(&column.name));
        Term {
            indexed: column.loosely_indexed.then(|| bare.clone()),
            never_null: column.never_null,
            ignores_case: column.unlike_text == Some(Unlike::AnyCase),
            ..Term::from_template(&column.reading, &[Term::new(bare, column.kind)], column.kind)
        }
    }

    pub fn text(self, text: &str) -> Option<Term> {
        require(!text.contains('\0'))?;
        let sql = match self {
            // This form means the same whatever standard_conforming_strings says.
            Self::Postgres if text.contains('\\') => format!("E{}", quote_text(&text.replace('\\', "\\\\"))),
            // Spark would read '' as two texts to join, and fill in a ${variable}.
            Self::Spark if text.contains("${") => return None,
            Self::BigQuery if text.contains(['\n', '\r']) => return None,
            // Some take a backslash for an escape, and others do not.
            Self::Warehouse if text.contains('\\') => return None,
            Self::Unknown { .. } => return None,
            Self::Spark | Self::BigQuery => format!("'{}'", text.replace('\\', "\\\\").replace('\'', "\\'")),
            // MySQL's backslashes are turned off for each transaction.
            _ => quote_text(text),
        };
        Some(Term { literal: Some(text.into()), ..Term::new(sql, Type::Text) })
    }

    /// A value of some type, from its text.
    pub fn literal(self, kind: Type, text: &str) -> Option<Term> {
        let sql = match kind {
            Type::Text => return self.text(text),
            Type::Boolean => text.parse::<bool>().ok()?.to_string(),
            Type::Integer | Type::Decimal | Type::Float => {
                require(text.parse::<f64>().is_ok_and(f64::is_finite))?;
                // DuckDB would read a decimal, and lose the last digit in making it a double.
                if self == Self::DuckDb && kind == Type::Float {
                    return Some(Term::new(self.as_double(&quote_text(text)), kind));
                }
                if text.starts_with('-') { format!("({text})") } else { text.into() }
            }
            Type::Date | Type::Timestamp | Type::Instant => {
                let plain = plain_time(text, kind)?;
                match (self, kind) {
                    (Self::Sqlite, _) => format!("'{plain}'"),
                    (_, Type::Date) => format!("DATE '{plain}'"),
                    (Self::Postgres | Self::DuckDb, Type::Instant) => format!("TIMESTAMPTZ '{plain}+00'"),
                    (Self::Warehouse, Type::Instant) => return None,
                    (Self::BigQuery, Type::Timestamp) => format!("DATETIME '{plain}'"),
                    // MySQL's instants are read in UTC.
                    (Self::Spark | Self::Standard | Self::BigQuery, Type::Instant) => {
                        format!("TIMESTAMP '{plain}+00:00'")
                    }
                    _ => format!("TIMESTAMP '{plain}'"),
                }
            }
            _ => return None,
        };
        Some(Term::new(sql, kind))
    }

    /// Whether values of this type are equal and ordered there as they are here.
    pub(super) fn compares(self, kind: Type) -> bool {
        match (self, kind) {
            (Self::Postgres, _) => true,
            // SQLite keeps times as text, in any of several spellings.
            (Self::Sqlite, Type::Time | Type::Timestamp | Type::Instant) | (_, Type::Other) => false,
            _ => true,
        }
    }

    /// The one type of these terms, which text literals among dates are given.
    pub(super) fn align(self, terms: &mut [Term]) -> Option<Type> {
        let common = common_type(terms);
        if self == Self::Postgres {
            return Some(common.unwrap_or(Type::Other));
        }
        let common = common?;
        if common == Type::Text {
            return Some(common);
        }
        for term in terms {
            if let Some(text) = &term.literal {
                require(common.has_date())?;
                *term = self.literal(common, text)?;
            }
        }
        Some(common)
    }

    pub(super) fn align_to_compare(self, terms: &mut [Term]) -> Option<Type> {
        for term in terms.iter_mut() {
            if let Some(date) = term.as_date.take() {
                *term = Term::new(date, Type::Date);
            }
        }
        // Only a `char(n)` has a bare form in PostgreSQL, and padding means nothing to it.
        if self == Self::Postgres && terms.iter().any(|term| term.indexed.is_some()) {
            for term in terms.iter_mut() {
                if let Some(text) = &term.literal {
                    *term = self.text(text.trim_end_matches(' '))?;
                }
            }
        }
        // A column of `money` is read as a decimal, which would not take '$1,200.00'.
        if self == Self::Postgres && terms.iter().any(|term| term.kind == Type::Decimal) {
            for term in terms.iter_mut().filter(|term| term.literal.as_ref().is_some_and(|text| text.contains('$'))) {
                *term = Term::new(format!("CAST(CAST({} AS money) AS numeric)", term.sql), Type::Decimal);
            }
        }
        // DuckDB narrows even an integer to a float of 32 bits.
        require(self != Self::DuckDb || terms.iter().all(|term| term.kind != Type::Real))?;
        self.align(terms).filter(|kind| self.compares(*kind))
    }

    pub fn compare(self, left: Term, operator: &str, right: Term) -> Option<Term> {
        let mut terms = [left, right];
        self.align_to_compare(&mut terms)?;
        let exact = Term::test(&format!("($1 {operator} $2)"), &terms);
        Some(if operator == "=" { through_index(exact, &terms, "$1 = $2") } else { exact })
    }

    pub fn among(self, value: Term, list: Vec<Term>, negated: bool) -> Option<Term> {
        require(!list.is_empty())?;
        let mut terms: Vec<Term> = [value].into_iter().chain(list).collect();
        self.align_to_compare(&mut terms)?;
        let (value, list) = terms.split_first()?;
        let not = when(negated, "NOT ");
        let exact = Term::new(format!("({} {not}IN ({}))", value.sql, Term::list(list)), Type::Boolean);
        if negated || !list.iter().all(is_plain_text) {
            return Some(exact);
        }
        // The whole list passes for one literal of plain text.
        let list = Term { literal: Some(String::new()), ..Term::new(Term::list(list), Type::Text) };
        Some(through_index(exact, &[value.clone(), list], "$1 IN ($2)"))
    }

    /// LIKE or ILIKE, with a backslash as the escape.
    pub fn like(self, value: Term, pattern: &str, any_case: bool, negated: bool) -> Option<Term> {
        require(value.kind == Type::Text)?;
        let (test, pattern) = match (self, any_case) {
            (Self::Sqlite, false) => ("$1 GLOB $2", glob(pattern)?),
            // SQLite's LIKE ignores case, but only in ASCII.
            (Self::Sqlite, true) if !pattern.is_ascii() => return None,
            (Self::Sqlite, true) | (_, false) => ("$1 LIKE $2", pattern.into()),
            (Self::Postgres, true) => ("$1 ILIKE $2", pattern.into()),
            (_, true) => ("lower($1) LIKE lower($2)", pattern.into()),
        };
        let escape = when(pattern.contains('\\') && test.contains("LIKE"), " ESCAPE $3");
        let template = format!("({}({test}{escape}))", when(negated, "NOT "));
        let mut operands = vec![value, self.text(&pattern)?];
        if !escape.is_empty() {
            // BigQuery has no such clause.
            require(self != Self::BigQuery)?;
            operands.push(self.text("\\")?);
        }
        Some(Term::test(&template, &operands))
    }
}

/// A date or a time in the one spelling that every database reads.
fn plain_time(text: &str, kind: Type) -> Option<String> {
    let given: ArrayRef = Arc::new(StringArray::from(vec![text]));
    let parsed = convert(&given, &kind.in_arrow()).ok()?;
    let iso = cell_texts(&parsed).ok()?.pop()??;
    Some(iso.replace('T', " ").replace('Z', ""))
}

/// The type that holds all these terms. Text literals count only where nothing else has a type.
fn common_type(terms: &[Term]) -> Option<Type> {
    let mut common = Type::Null;
    for term in terms.iter().filter(|term| term.literal.is_none()) {
        common = common.common(term.kind)?;
    }
    let has_literal = terms.iter().any(|term| term.literal.is_some());
    Some(if common == Type::Null && has_literal { Type::Text } else { common })
}

/// Every character set holds ASCII, so comparing with it cannot fail.
fn is_plain_text(term: &Term) -> bool {
    term.literal.as_ref().is_some_and(|text| text.is_ascii())
}

/// Adds the same test in the columns' own collation, which keeps more rows but can use an index.
fn through_index(exact: Term, terms: &[Term], template: &str) -> Term {
    if terms.iter().all(|term| term.indexed.is_none()) {
        return exact;
    }
    let mut loose_terms = Vec::new();
    for term in terms {
        match &term.indexed {
            Some(bare) => loose_terms.push(Term::new(bare, Type::Text)),
            None if is_plain_text(term) => loose_terms.push(term.clone()),
            None => return exact,
        }
    }
    Term::test("($1 AND $2)", &[Term::test(template, &loose_terms), exact])
}

/// A LIKE pattern for GLOB, which minds letter case.
fn glob(pattern: &str) -> Option<String> {
    let mut glob = String::new();
    let mut characters = pattern.chars();
    while let Some(character) = characters.next() {
        match character {
            '%' => glob.push('*'),
            '_' => glob.push('?'),
            '\\' => push_literally(&mut glob, characters.next()?),
            _ => push_literally(&mut glob, character),
        }
    }
    Some(glob)
}

fn push_literally(glob: &mut String, character: char) {
    match character {
        '*' | '?' | '[' => glob.extend(['[', character, ']']),
        _ => glob.push(character),
    }
}
