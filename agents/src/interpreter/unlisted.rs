//! The files of a set are not listed. One is meant only if a message has its exact name, or follows up its result.

use crate::feed::ResultRecord;
use candela_engine::{Catalog, Table};
use std::sync::Arc;

/// The unlisted tables that the message names, or else the listed ones.
pub(super) fn tables_to_ask(catalog: &Catalog, message: &str) -> Vec<Arc<Table>> {
    let words = message.split(|character: char| !character.is_alphanumeric() && character != '_');
    // A plain word may be meant as a word.
    let names: Vec<String> =
        words.filter(|word| word.contains('_') || has_digit(word)).map(str::to_lowercase).collect();
    let is_meant = |table: &&Arc<Table>| {
        !table.is_listed && names.contains(&table.name) && catalog.tables().iter().all(|other| other.name != table.name)
    };
    let unlisted: Vec<Arc<Table>> = catalog.every_table().filter(is_meant).cloned().collect();
    if unlisted.is_empty() { catalog.tables().to_vec() } else { unlisted }
}

fn has_digit(word: &str) -> bool {
    word.contains(|character: char| character.is_ascii_digit())
}

pub(super) fn unlisted_tables_behind(catalog: &Catalog, result: &ResultRecord) -> Vec<Arc<Table>> {
    let reads = result.lineage.iter().flat_map(|lineage| &lineage.tables);
    let tables = reads.filter_map(|read| catalog.find_stored(&read.source, &read.name));
    tables.filter(|table| !table.is_listed).cloned().collect()
}
