//! The `sources:` section, and the filters that a source shares.

use super::{Input, SourceDef, SourceKind, builder::ModelBuilder};
use crate::{
    names::first_free,
    schema::Family,
    yaml::{Node, Position},
};
use candela_engine::{functions::name_for_operation, text};
use indexmap::IndexMap;
use std::collections::HashSet;

const ONE_TABLE_EXTENSIONS: &str = "csv tsv json jsonl ndjson parquet";

impl ModelBuilder<'_> {
    pub fn add_sources(&mut self) {
        for (name, node) in self.model.section("sources").members() {
            if name.as_ref().is_some_and(|name| self.model.sources.contains_key(name)) {
                self.report.error(node.at, "Another source has this name already.");
            }
            self.add_source(name, node);
        }
    }

    /// Gives the source's name.
    pub fn add_source(&mut self, name: Option<String>, written: &Node) -> String {
        let name = name.unwrap_or_else(|| first_free("source", |name| self.model.sources.contains_key(name)));
        let mut node = self.component(Family::Source, written);
        let mut kind = SourceKind::of(&node);
        if kind.follows_lumen() && self.schemas.is_registered(Family::Source, &node.type_name().unwrap_or_default()) {
            kind = SourceKind::Other;
        }
        let mut filters = IndexMap::new();
        for (filter_name, filter) in node.split_off(&["name", "filters"]).members_of("filters") {
            let label = filter_name.clone().or(filter.text_of("field")).unwrap_or_else(|| filters.len().to_string());
            filters.insert(label, self.filter(filter_name, filter, true));
        }
        if kind == SourceKind::Function
            && let Some(function) = node.get("function")
        {
            self.check_function_name(function);
        }
        let mut inputs = Vec::new();
        match kind {
            SourceKind::DuckDb => self.check_duckdb_source(&node),
            SourceKind::Json => self.link_placeholders(&mut node),
            SourceKind::Join => inputs = self.link_join(&mut node),
            _ => {}
        }
        let source = SourceDef { tables: table_names(kind, &node), node, kind, filters, inputs, refresh_ms: None };
        self.model.sources.insert(name.clone(), source);
        name
    }

    fn check_function_name(&mut self, function: &Node) {
        let Some(name) = self.written_out(function) else { return };
        let section = self.model.section("functions");
        let mut operations = section.entries().iter().flat_map(|entry| entry.node.items_of("operations"));
        let is_operation = operations.any(|node| node.text().is_some_and(|text| name_for_operation(&text) == name));
        if is_operation || section.get(&name).is_some() || self.rust_functions.params(&name, "").is_ok() {
            return;
        }
        let in_rust = self.rust_functions.list();
        let in_spec = section.entries().iter().map(|entry| entry.key.as_str());
        let known = in_spec.chain(in_rust.iter().map(|function| function.name.as_str()));
        self.report.unknown(function.at, "function", &name, known);
    }

    /// Checks that the source exists, and that it has the table if its tables are known.
    pub fn check_source(&mut self, at: Position, source: &str, table: Option<&str>) {
        let Some(definition) = self.model.sources.get(source) else {
            self.report.unknown(at, "source", source, self.model.sources.keys().map(String::as_str));
            return;
        };
        if let Some(table) = table
            && let Some(names) = &definition.tables
            && !names.iter().any(|name| text::table_name(name) == text::table_name(table))
        {
            let hint = text::suggest(table, names.iter().map(String::as_str));
            self.report.error(at, format!("The source \"{source}\" has no table \"{table}\".{hint}"));
        }
    }

    /// A source's filter applies where it is named. One that nothing names applies wherever the source is read.
    pub fn share_source_filters(&mut self) {
        let named: HashSet<usize> = self.model.stages.iter().flat_map(|stage| stage.filters.clone()).collect();
        for stage in &mut self.model.stages {
            if let Input::Source(name, _) = &stage.input
                && let Some(source) = self.model.sources.get(name)
            {
                let unnamed = source.filters.values().copied().filter(|filter| !named.contains(filter));
                stage.filters.splice(0..0, unnamed);
            }
        }
    }
}

/// None if only reading the source can tell.
fn table_names(kind: SourceKind, source: &Node) -> Option<Vec<String>> {
    match kind {
        SourceKind::Live => Some(vec!["status".into()]),
        SourceKind::Function => Some(vec![source.get("table").or(source.get("function"))?.text()?]),
        SourceKind::Database => {
            source.get("tables")?.members().into_iter().map(|(name, table)| name.or(table.text())).collect()
        }
        SourceKind::File => source
            .get("tables")?
            .members()
            .into_iter()
            .map(|(name, location)| file_table_name(name, location))
            .collect(),
        SourceKind::DuckDb | SourceKind::Json | SourceKind::Join => {
            source.get("tables")?.members().into_iter().map(|(name, _)| name).collect()
        }
        SourceKind::Other => None,
    }
}

/// None if the location may hold several tables.
fn file_table_name(given_name: Option<String>, location: &Node) -> Option<String> {
    let path = location.get("path").or(location.items().first()).unwrap_or(location);
    let Some(path) = path.text() else { return given_name };
    let (stem, extension) = path.rsplit('/').next()?.rsplit_once('.')?;
    if !text::listed(ONE_TABLE_EXTENSIONS, &extension.to_lowercase()) || path.contains(['*', '?', '[', '%']) {
        return None;
    }
    Some(given_name.unwrap_or_else(|| text::table_name(stem)))
}
