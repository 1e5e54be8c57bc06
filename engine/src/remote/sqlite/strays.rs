//! Text in a column of numbers or dates, at any row. SQLite would count it, add it as zero and sort it last.
//!
//! The listing looks for it. Where a table is too large for that, each query tests the values that it reads.

use crate::{
    Error, ErrorKind,
    remote::{Fault, Type},
    text::quote_name,
};

/// SQLite has no way to raise an error in a query, but it quotes a JSON path that it cannot read.
const MARK: &str = "stray value in ";

/// Selects a value that breaks the column's type: its literal, or else empty text if there are only such.
pub(super) fn search(table: &str, column: &str, kind: Type) -> String {
    let column = quote_name(column);
    format!(
        "SELECT max(CASE WHEN {column} = '' THEN '' ELSE substr(quote({column}), 1, 60) END) FROM {} WHERE {}",
        quote_name(table),
        is_stray(&column, kind)
    )
}

/// A statement that fails if the column has such a value.
pub(super) fn check(table: &str, column: &str, kind: Type, allows_empty: bool) -> String {
    let quoted = quote_name(column);
    let not_empty = if allows_empty { format!(" AND {quoted} <> ''") } else { String::new() };
    let failure = failure(column, &quoted);
    format!("SELECT {failure} FROM {} WHERE {}{not_empty} LIMIT 1;", quote_name(table), is_stray(&quoted, kind))
}

/// Reads `$1` so that empty text is missing, and other text among numbers is an error.
pub(super) fn guarded_reading(column: &str, kind: Type) -> String {
    if holds_numbers(kind) {
        format!("(CASE WHEN $1 < '' THEN $1 WHEN $1 > '' THEN {} END)", failure(column, "$1"))
    } else {
        format!(
            "(CASE WHEN $1 = '' THEN NULL WHEN {} THEN {} ELSE $1 END)",
            is_stray("$1", kind),
            failure(column, "$1")
        )
    }
}

fn holds_numbers(kind: Type) -> bool {
    kind.is_numeric() || kind == Type::Boolean
}

/// Numbers sort before text, and dates and times start with a digit. An index answers such a test at once.
fn is_stray(value: &str, kind: Type) -> String {
    if holds_numbers(kind) { format!("{value} >= ''") } else { format!("({value} < '0-' OR {value} >= ':')") }
}

/// The value has a part in it only so that SQLite does not compute it beforehand.
fn failure(column: &str, value: &str) -> String {
    let name: String = column.chars().map(|character| format!("{}.", u32::from(character))).collect();
    format!("json_extract('{{}}', '{MARK}{name}' || substr(typeof({value}), 1, 0))")
}

/// The error for a person, if it is one that was raised here.
pub(super) fn explain(error: &sqlx::Error) -> Option<Fault> {
    let (_, name) = error.as_database_error()?.message().split_once(MARK)?;
    let name: String = name.split('.').filter_map(|code| char::from_u32(code.parse().ok()?)).collect();
    let message = format!(
        "Column \"{name}\" holds a value of another type than its other rows. \
         Mend that value, or read the column through a view that casts it."
    );
    Some(Error::of_kind(ErrorKind::Value, message).into())
}
