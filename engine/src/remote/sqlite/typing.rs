//! SQLite does not enforce a column's type, so the declaration is checked against its values.

use crate::{
    Kind, Note,
    remote::{RemoteColumn, Type, cells::convert},
};
use datafusion::arrow::array::{ArrayRef, StringArray};
use std::sync::Arc;

/// `sample` holds SQL literals, which tell the number 1 from the text '1'.
pub(super) fn column(name: &str, declared: &str, sample: &[String], notes: &mut Vec<Note>) -> RemoteColumn {
    let values: Vec<&str> =
        sample.iter().map(String::as_str).filter(|value| !matches!(*value, "NULL" | "''")).collect();
    if values.iter().any(|value| value.starts_with("X'")) || mentions(declared, &["BLOB"]) {
        return RemoteColumn::new(name, Type::Other);
    }
    // A column may have a collation that ignores letter case.
    if mentions(declared, &["CHAR", "CLOB", "TEXT"]) {
        return RemoteColumn { reading: "($1 COLLATE BINARY)".into(), ..RemoteColumn::new(name, Type::Text) };
    }
    let promised = promised_types(declared);
    let fallbacks: &[Type] = if values.is_empty() { &[] } else { &[Type::Integer, Type::Float] };
    let kind = promised.iter().chain(fallbacks).copied().find(|kind| fits(*kind, &values)).unwrap_or(Type::Text);
    if !promised.is_empty() && !promised.contains(&kind) {
        let read_as = Kind::of(&kind.in_arrow()).name();
        let note = format!("it is declared {declared} but holds other values, so it is read as {read_as}.");
        notes.push(Note::on(name, note));
    }
    let reading = match kind {
        Type::Text => "(CAST($1 AS TEXT) COLLATE BINARY)",
        // SQLite's own CSV import leaves these.
        _ if sample.iter().any(|value| value == "''") => {
            notes.push(Note::on(name, "empty text is read as missing."));
            "NULLIF($1, '')"
        }
        _ => "$1",
    };
    RemoteColumn { reading: reading.into(), ..RemoteColumn::new(name, kind) }
}

fn mentions(declared: &str, words: &[&str]) -> bool {
    let declared = declared.to_uppercase();
    words.iter().any(|word| declared.contains(word))
}

/// The types that a declaration stands for, the best first.
fn promised_types(declared: &str) -> &'static [Type] {
    const BY_WORD: [(&[&str], &[Type]); 6] = [
        (&["BOOL"], &[Type::Boolean]),
        (&["DATETIME", "TIMESTAMP"], &[Type::Timestamp]),
        (&["DATE"], &[Type::Date, Type::Timestamp]),
        (&["TIME"], &[Type::Time]),
        (&["INT"], &[Type::Integer]),
        (&["REAL", "FLOA", "DOUB", "NUM", "DEC"], &[Type::Float, Type::Integer]),
    ];
    for (words, types) in BY_WORD {
        if mentions(declared, words) {
            return types;
        }
    }
    &[]
}

fn fits(kind: Type, values: &[&str]) -> bool {
    let all = |test: fn(&str) -> bool| values.iter().all(|value| test(value));
    match kind {
        Type::Boolean => all(|value| matches!(value, "0" | "1")),
        Type::Integer => all(|value| value.parse::<i64>().is_ok()),
        Type::Float => all(|value| match value.parse::<i64>() {
            Ok(integer) => integer.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS,
            Err(_) => value.parse::<f64>().is_ok(),
        }),
        _ => {
            let unquoted = values.iter().map(|value| value.trim_matches('\''));
            let texts: ArrayRef = Arc::new(StringArray::from_iter_values(unquoted));
            all(|value| value.starts_with('\'')) && convert(&texts, &kind.in_arrow()).is_ok()
        }
    }
}
