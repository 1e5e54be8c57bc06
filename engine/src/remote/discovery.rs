//! From what a database's catalog lists to a source.

use super::{Backend, Database, Dialect, RemoteColumn, RemoteTable, connections::Row, provider::Provider};
use crate::{ForeignKey, Note, Origin, Source, Table, text};
use indexmap::IndexMap;
use std::{collections::HashMap, sync::Arc};

/// A schema's name and a table's. The first is empty where there are no schemas.
pub(super) type Place = (String, String);

#[derive(Default)]
pub(super) struct FoundTable {
    pub comment: Option<String>,
    pub columns: Vec<RemoteColumn>,
    pub primary_key: Vec<String>,
    /// A column, and the table and column that it refers to.
    pub links: Vec<(String, Place, String)>,
    pub notes: Vec<Note>,
}

pub(super) struct Found {
    pub name: String,
    pub dialect: Dialect,
    pub backend: Arc<dyn Backend>,
    pub default_schema: String,
    pub tables: IndexMap<Place, FoundTable>,
}

/// Gathers tables from two listings.
///
/// `columns` holds schema, table, column, declared type, whether it is never null, and the comments on the table and
/// the column. `keys` holds schema, table and column, then the same three for a foreign key's target.
pub(super) fn tables_from(
    columns: &[Row],
    keys: &[Row],
    column: impl Fn(&str, &str) -> RemoteColumn,
) -> IndexMap<Place, FoundTable> {
    let place = |row: &Row, at: usize| (row.text(at).to_string(), row.text(at + 1).to_string());
    let comment = |row: &Row, at: usize| row.get(at).filter(|comment| !comment.is_empty()).map(String::from);
    let mut tables: IndexMap<Place, FoundTable> = IndexMap::new();
    for row in columns {
        let table = tables.entry(place(row, 0)).or_default();
        table.comment = comment(row, 5);
        let (never_null, comment) = (row.text(4) == "1", comment(row, 6));
        table.columns.push(RemoteColumn { never_null, comment, ..column(row.text(2), row.text(3)) });
    }
    for row in keys {
        let Some(table) = tables.get_mut(&place(row, 0)) else { continue };
        match row.get(5) {
            Some(target) => table.links.push((row.text(2).into(), place(row, 3), target.into())),
            None => table.primary_key.push(row.text(2).into()),
        }
    }
    tables
}

impl Found {
    pub fn into_source(self) -> Source {
        let Self { name, dialect, backend, default_schema, mut tables } = self;
        let database = Arc::new(Database { name: text::table_name(&name), dialect, backend });
        let is_foreign = |schema: &str| !schema.is_empty() && schema != default_schema;
        // The default schema comes first, so its tables keep their names in a clash.
        tables.sort_by_cached_key(|place, _| (is_foreign(&place.0), place.clone()));
        let wanted: Vec<String> = tables
            .keys()
            .map(|(schema, table)| if is_foreign(schema) { format!("{schema}_{table}") } else { table.clone() })
            .collect();
        let names: HashMap<Place, String> =
            tables.keys().cloned().zip(text::unique_names(wanted.iter().map(String::as_str))).collect();
        let tables = tables.into_iter().map(|(place, found)| found.into_table(place, &names, &database));
        Source::new(&database.name, tables)
    }
}

impl FoundTable {
    fn into_table(self, place: Place, names: &HashMap<Place, String>, database: &Arc<Database>) -> Table {
        let name = names.get(&place).unwrap_or(&place.1).clone();
        let link = |(column, table, target)| Some(ForeignKey { column, table: names.get(&table)?.clone(), target });
        let comments = self.columns.iter().filter_map(|column| Some((column.name.clone(), column.comment.clone()?)));
        let column_comments = comments.collect();
        let path = if place.0.is_empty() { vec![place.1] } else { vec![place.0, place.1] };
        let remote = Arc::new(RemoteTable { path, columns: self.columns, database: database.clone() });
        Table {
            comment: self.comment,
            column_comments,
            primary_key: self.primary_key,
            foreign_keys: self.links.into_iter().filter_map(link).collect(),
            notes: self.notes,
            remote: Some(remote.clone()),
            ..Table::over(&name, Origin::Database, Arc::new(Provider::new(remote)))
        }
    }
}
