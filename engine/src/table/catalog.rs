//! The tables that a query may name, and how a name finds one.

use super::{Source, Table};
use crate::{Error, ErrorKind, Result, text};
use indexmap::IndexMap;
use std::sync::Arc;

/// The tables that a query may name.
#[derive(Debug, Clone, Default)]
pub struct Catalog {
    tables: Vec<Arc<Table>>,
    unlisted: Vec<Arc<Table>>,
    results: Vec<Arc<Table>>,
}

impl Catalog {
    /// A later table replaces an earlier one of the same source and name.
    pub fn new<'a>(sources: impl IntoIterator<Item = &'a Source>) -> Self {
        Self::of(sources.into_iter().flat_map(|source| source.every_table().cloned()))
    }

    /// A catalog of single tables. A later one replaces an earlier one of the same source and name.
    pub fn of(tables: impl IntoIterator<Item = Arc<Table>>) -> Self {
        let mut unique = IndexMap::new();
        for table in tables {
            unique.insert((table.source.clone(), table.name.clone()), table);
        }
        let (tables, unlisted) = unique.into_values().partition(|table| table.is_listed);
        Self { tables, unlisted, results: Vec::new() }
    }

    /// The same real tables, with these results in place of any others.
    ///
    /// A query reaches a result by its bare name, if no real table has that name. Results are never listed.
    /// Of two results with one name, the later is meant.
    #[must_use]
    pub fn with_results(&self, results: Vec<Arc<Table>>) -> Self {
        Self { tables: self.tables.clone(), unlisted: self.unlisted.clone(), results }
    }

    /// The same catalog, with the second table of each pair in place of the first.
    pub(crate) fn replacing(&self, pairs: &[(Arc<Table>, Arc<Table>)]) -> Self {
        let mut catalog = self.clone();
        for table in catalog.tables.iter_mut().chain(&mut catalog.unlisted) {
            if let Some((_, replacement)) = pairs.iter().find(|(replaced, _)| Arc::ptr_eq(replaced, table)) {
                *table = replacement.clone();
            }
        }
        catalog
    }

    pub(crate) fn tables_and_results(&self) -> impl Iterator<Item = &Arc<Table>> {
        self.tables.iter().chain(&self.results)
    }

    /// The real tables, listed or not.
    pub fn every_table(&self) -> impl Iterator<Item = &Arc<Table>> {
        self.tables.iter().chain(&self.unlisted)
    }

    /// The real tables that are listed.
    pub fn tables(&self) -> &[Arc<Table>] {
        &self.tables
    }

    /// The real tables, grouped by their sources.
    pub fn sources(&self) -> Vec<Source> {
        let mut groups: IndexMap<&str, Vec<Arc<Table>>> = IndexMap::new();
        for table in &self.tables {
            groups.entry(&table.source).or_default().push(table.clone());
        }
        let mut sources = Vec::new();
        for (name, tables) in groups {
            sources.push(Source { tables, ..Source::new(name, []) });
        }
        // A source with nothing listed is not shown, so the first one carries its tables.
        for table in &self.unlisted {
            let position = sources.iter().position(|source| source.name == table.source).unwrap_or(0);
            if let Some(source) = sources.get_mut(position) {
                source.unlisted.push(table.clone());
            }
        }
        sources
    }

    fn is_shared_name(&self, table: &Table) -> bool {
        let is_rival = |other: &Arc<Table>| {
            other.rank <= table.rank && other.name.eq_ignore_ascii_case(&table.name) && other.source != table.source
        };
        let gives_way_to_unlisted = table.rank > 0 || !table.is_listed;
        self.tables.iter().any(is_rival) || (gives_way_to_unlisted && self.unlisted.iter().any(is_rival))
    }

    /// The table's name, after its source's where another table has it too.
    pub fn label(&self, table: &Table) -> String {
        if self.is_shared_name(table) { format!("{}.{}", table.source, table.name) } else { table.name.clone() }
    }

    /// The label, as it is written in SQL.
    pub fn reference(&self, table: &Table) -> String {
        let name = text::sql_name(&table.name);
        if self.is_shared_name(table) { format!("{}.{name}", text::sql_name(&table.source)) } else { name }
    }

    /// The table with this label.
    pub fn get(&self, label: &str) -> Result<&Arc<Table>> {
        let by_whole_label = self.find(None, label);
        match label.split_once('.') {
            Some((source, name)) if by_whole_label.is_err() => self.find(Some(source), name),
            _ => by_whole_label,
        }
    }

    /// The table that a stored source and name stand for, which may be unlisted or have another name today.
    pub fn find_stored(&self, source: &str, name: &str) -> Option<&Arc<Table>> {
        let of_source = || self.every_table().filter(|table| table.source == source);
        let by_former_name = || of_source().find(|table| table.former_names.iter().any(|former| former == name));
        of_source().find(|table| table.name == name).or_else(by_former_name)
    }

    /// What a name may mean. The first of these kinds that has the name wins: a listed table, an unlisted one, one
    /// that had the name earlier, a result, and a table of a higher rank.
    fn candidates(&self, qualifier: Option<&str>, name: &str) -> Vec<&Arc<Table>> {
        let mut called: Vec<&Arc<Table>> =
            self.every_table().filter(|table| table.is_called(qualifier, name)).collect();
        let standing = |table: &Table| (table.rank, !table.is_listed);
        let best = called.iter().map(|table| standing(table)).min();
        called.retain(|table| Some(standing(table)) == best);
        if called.first().is_some_and(|table| table.rank == 0) {
            return called;
        }
        let renamed = self.every_table().filter(|table| table.was_called(qualifier, name));
        let renamed = renamed.min_by_key(|table| table.rank);
        let result = self.results.iter().rfind(|result| qualifier.is_none() && is_same_name(&result.name, name));
        match renamed.filter(|table| table.rank == 0).or(result) {
            Some(table) => vec![table],
            None if called.is_empty() => renamed.into_iter().collect(),
            None => called,
        }
    }

    /// `qualifier` is a source, or a schema of a database.
    pub(crate) fn find(&self, qualifier: Option<&str>, name: &str) -> Result<&Arc<Table>> {
        let mut found = self.candidates(qualifier, name);
        let is_one_source = found.iter().all(|table| table.source == found[0].source);
        if is_one_source && found.iter().any(|table| table.name == name) {
            found.retain(|table| table.name == name);
        }
        let message = match found[..] {
            [table] => return Ok(table),
            [] => self.no_such_table(qualifier, name),
            _ => {
                let references: Vec<String> = found.iter().map(|table| self.reference(table)).collect();
                format!("Several sources have a table \"{name}\". Write {}.", references.join(" or "))
            }
        };
        Err(Error::of_kind(ErrorKind::UnknownName, message))
    }

    /// Only a Flight SQL engine has catalogs. Elsewhere the first of three names says nothing.
    pub(crate) fn find_in_catalog(&self, catalog: &str, schema: &str, name: &str) -> Result<&Arc<Table>> {
        let has_catalog = |table: &Table| table.remote.as_ref().is_some_and(|remote| remote.path.len() > 2);
        match self.find(Some(&format!("{catalog}.{schema}")), name) {
            Ok(table) => Ok(table),
            Err(error) => match self.find(Some(schema), name)? {
                table if has_catalog(table) => Err(error),
                table => Ok(table),
            },
        }
    }

    fn no_such_table(&self, qualifier: Option<&str>, name: &str) -> String {
        let wanted = match qualifier {
            Some(qualifier) => format!("{qualifier}.{name}"),
            None => name.into(),
        };
        let labels: Vec<String> = self.tables.iter().map(|table| self.label(table)).collect();
        let result_names = self.results.iter().map(|result| result.name.as_str());
        let hint = text::suggest(&wanted, labels.iter().map(String::as_str).chain(result_names));
        format!("There is no table \"{wanted}\".{hint}")
    }
}

/// Names of tables match in any letter case.
pub(crate) fn is_same_name(first: &str, second: &str) -> bool {
    first.to_lowercase() == second.to_lowercase()
}
