//! SQLite does not enforce a column's type, so the declaration is checked against the first rows.

use crate::{
    Kind, Note,
    remote::{RemoteColumn, Type, cells::convert},
};
use datafusion::arrow::array::{ArrayRef, StringArray};
use std::sync::Arc;

/// `sample` holds SQL literals, which tell the number 1 from the text '1'.
pub(super) fn column(name: &str, declared: &str, sample: &[&str], notes: &mut Vec<Note>) -> RemoteColumn {
    let upper = declared.to_uppercase();
    let says = |words: &[&str]| words.iter().any(|word| upper.contains(word));
    let values: Vec<&str> = sample.iter().copied().filter(|value| !matches!(*value, "NULL" | "''")).collect();
    if values.iter().any(|value| value.starts_with("X'")) || says(&["BLOB"]) {
        return RemoteColumn::new(name, Type::Other);
    }
    // A column may have a collation that ignores letter case.
    if says(&["CHAR", "CLOB", "TEXT"]) {
        return RemoteColumn { reading: "($1 COLLATE BINARY)".into(), ..RemoteColumn::new(name, Type::Text) };
    }
    let promised: &[Type] = match () {
        () if says(&["BOOL"]) => &[Type::Boolean],
        () if says(&["DATETIME", "TIMESTAMP"]) => &[Type::Timestamp],
        () if says(&["DATE"]) => &[Type::Date, Type::Timestamp],
        () if says(&["TIME"]) => &[Type::Time],
        () if says(&["INT"]) => &[Type::Integer],
        () if says(&["REAL", "FLOA", "DOUB", "NUM", "DEC"]) => &[Type::Float, Type::Integer],
        () => &[],
    };
    let seen: &[Type] = if values.is_empty() { &[] } else { &[Type::Integer, Type::Float] };
    let kind = promised.iter().chain(seen).copied().find(|kind| fits(*kind, &values)).unwrap_or(Type::Text);
    if !promised.is_empty() && !promised.contains(&kind) {
        let read_as = Kind::of(&kind.in_arrow()).name();
        notes.push(Note::on(
            name,
            format!("it is declared {declared} but holds other values, so it is read as {read_as}."),
        ));
    }
    let reading = match kind {
        Type::Text => "(CAST($1 AS TEXT) COLLATE BINARY)",
        // SQLite's own CSV import leaves these.
        _ if sample.contains(&"''") => {
            notes.push(Note::on(name, "empty text is read as missing."));
            "NULLIF($1, '')"
        }
        _ => "$1",
    };
    RemoteColumn { reading: reading.into(), ..RemoteColumn::new(name, kind) }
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
            let texts: ArrayRef = Arc::new(StringArray::from_iter_values(values.iter().map(|v| v.trim_matches('\''))));
            all(|value| value.starts_with('\'')) && convert(&texts, &kind.in_arrow()).is_ok()
        }
    }
}
