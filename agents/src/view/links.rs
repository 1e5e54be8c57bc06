//! The keys between tables that lead to at most one row: declared ones, and those that are plain to see.

use super::as_words;
use candela_engine::{Engine, Table, text};
use std::{sync::Arc, time::Duration};

/// Comparing files' values goes on after this long, for the next question.
const COMPARING_TIME: Duration = Duration::from_secs(6);

pub(super) struct Link {
    /// Positions among the tables.
    pub from: usize,
    pub to: usize,
    pub column: String,
    pub target: String,
}

pub(super) async fn links(engine: &Engine, tables: &[Arc<Table>]) -> Vec<Link> {
    let mut links = Vec::new();
    for from in 0..tables.len() {
        links.extend(tables[from].column_names().into_iter().filter_map(|column| key_link(tables, from, column)));
    }
    let position = |wanted: &Arc<Table>| tables.iter().position(|table| Arc::ptr_eq(table, wanted));
    for join in tokio::time::timeout(COMPARING_TIME, engine.likely_joins(tables)).await.unwrap_or_default() {
        if let Some((from, to)) = position(&join.from).zip(position(&join.to)) {
            links.push(Link { from, to, column: join.column, target: join.target });
        }
    }
    links
}

/// A column that is declared to match another table's primary key, or is named after it: `customer_id`.
fn key_link(tables: &[Arc<Table>], from: usize, column: String) -> Option<Link> {
    let table = &tables[from];
    let declared = table.foreign_keys.iter().find(|key| key.column == column);
    let matches = |other: &Arc<Table>| {
        let [key] = &other.primary_key[..] else { return false };
        if other.source != table.source {
            return false;
        }
        match declared {
            Some(declared) => {
                declared.table.eq_ignore_ascii_case(&other.name) && declared.target.eq_ignore_ascii_case(key)
            }
            None => {
                as_words(&column) == format!("{} id", text::stem(&as_words(&other.name))) && !Arc::ptr_eq(other, table)
            }
        }
    };
    let to = tables.iter().position(matches)?;
    Some(Link { from, to, column, target: tables[to].primary_key[0].clone() })
}
