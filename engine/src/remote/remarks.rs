//! What an answer must say about the database's columns that it read.

use super::{Type, provider::Provider, types::Unlike, zones::chosen_zone};
use crate::{Engine, Error, ErrorKind, Table};
use std::sync::Arc;

/// `columns` are those that the query read. `ran_here` is false where its database ran it whole.
pub(crate) fn remarks<'a>(
    engine: &Engine,
    tables: &[Arc<Table>],
    columns: impl Iterator<Item = (&'a Table, &'a str)>,
    ran_here: bool,
) -> Vec<String> {
    let mut remarks = Vec::new();
    for (table, name) in columns {
        let Some(remote) = Provider::remote_table_of(table) else { continue };
        let Some(column) = remote.columns.iter().find(|column| column.name == name) else { continue };
        let remark = match (column.unlike_text.and_then(difference), &remote.database.zones.of_views) {
            (Some(difference), _) if ran_here => {
                format!("Column \"{name}\": this query ran outside its database, where {difference}.")
            }
            (_, Some(zone)) if column.kind == Type::Instant && chosen_zone(engine, tables).is_none() => format!(
                "Days and hours are those of UTC, though the time zone of {} is {zone}. --time-zone chooses another.",
                table.source
            ),
            _ => continue,
        };
        if !remarks.contains(&remark) {
            remarks.push(remark);
        }
    }
    remarks
}

/// A query that runs here cannot take an array for one, and the error would only speak of text.
pub(crate) fn explain_text_columns(mut error: Error, sql: &str, tables: &[Arc<Table>]) -> Error {
    let words: Vec<&str> = sql.split(|character: char| !character.is_alphanumeric() && character != '_').collect();
    let is_named = |name: &str| words.iter().any(|word| word.eq_ignore_ascii_case(name));
    let mut columns =
        tables.iter().filter_map(|table| Provider::remote_table_of(table)).flat_map(|table| &table.columns);
    if error.kind() == ErrorKind::Invalid
        && let Some(column) = columns.find(|column| column.unlike_text == Some(Unlike::Order) && is_named(&column.name))
    {
        error.message += &format!(
            "\nThis query runs outside the database, where \"{}\" is text. \
             Work on that column in a query on the database alone, and join its result.",
            column.name
        );
    }
    error
}

fn difference(unlike: Unlike) -> Option<&'static str> {
    match unlike {
        Unlike::AnyCase => Some("its letter case counts, except in a plain = or LIKE"),
        Unlike::Order => Some("it may be compared and sorted as text"),
        Unlike::Enum | Unlike::Spelling => None,
    }
}
