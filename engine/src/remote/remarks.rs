//! What an answer must say about the database's columns that it read.

use super::{Type, provider::Provider, types::Unlike, zones::chosen_zone};
use crate::{Engine, Table};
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

fn difference(unlike: Unlike) -> Option<&'static str> {
    match unlike {
        Unlike::AnyCase => Some("its letter case counts, except in a plain test for equality"),
        Unlike::Order => Some("it may be compared and sorted as text"),
        Unlike::Enum | Unlike::Spelling => None,
    }
}
