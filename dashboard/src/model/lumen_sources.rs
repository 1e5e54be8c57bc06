//! What can be told of the sources `duckdb`, `json` and `join` without reading them.

use super::{SourceKind, builder::ModelBuilder, references::with_stand_ins};
use crate::{
    duckdb::{self, Initializer},
    yaml::{Node, Part, Yaml, placeholders_in},
};
use candela_engine::pipeline::{Expression, Transform};
use indexmap::IndexSet;

impl ModelBuilder<'_> {
    pub fn check_duckdb_source(&mut self, source: &Node) {
        let template = source.get("sql_expr").and_then(|template| self.written_out(template));
        for (_, table) in source.members_of("tables") {
            if let Some(definition) = text_with_stand_ins(table) {
                self.check_duckdb_query(table, &duckdb::as_query(&definition, template.as_deref()));
            }
        }
        for statement in source.items_of("initializers") {
            let Some(text) = text_with_stand_ins(statement) else { continue };
            match Initializer::of(&text) {
                Initializer::Extension => {}
                Initializer::Setting => self.report.warn(statement.at, "DuckDB's settings have no effect in Candela."),
                Initializer::Table { query, .. } => self.check_duckdb_query(statement, query),
                Initializer::Other => self.report.error(statement.at, duckdb::OTHER_INITIALIZER),
            }
        }
    }

    fn check_duckdb_query(&mut self, written: &Node, query: &str) {
        let over_files = Expression::from(query).over_files("file");
        let checked = over_files.and_then(|query| {
            for file in &query.files {
                duckdb::read_options(&file.options)?;
            }
            Transform::sql(query.sql.as_str()).check()
        });
        if let Err(error) = checked {
            self.report.error(written.at, error.message);
        }
    }

    /// Makes each `${SOURCE.TABLE.FIELD}` in a location a reference like any other, under `placeholders`.
    pub fn link_placeholders(&mut self, source: &mut Node) {
        let mut placeholders = source.take("placeholders").unwrap_or(Node::empty(source.at));
        for (_, location) in source.members_of("tables") {
            let location = location.get("path").or(location.items().first()).unwrap_or(location);
            let written = with_stand_ins(location);
            for (name, reference) in placeholders_in(written.as_str().unwrap_or_default()) {
                let value = Node { at: location.at, value: Yaml::Dynamic(vec![Part::Reference(reference)]) };
                placeholders.set_if_absent(&name, location.at, value);
            }
        }
        source.set_if_absent("placeholders", source.at, placeholders);
    }

    /// Adds the sources that a join defines in place, and gives the names of those that it reads.
    pub fn link_join(&mut self, join: &mut Node) -> Vec<String> {
        if let Some(listed) = join.take("sources") {
            for (name, source) in listed.members().into_iter().filter(|(_, source)| source.is_map()) {
                if name.as_ref().is_some_and(|name| self.model.sources.contains_key(name)) {
                    self.report.error(source.at, "Another source has this name already.");
                }
                self.add_source(name, source);
            }
        }
        let mut names = IndexSet::new();
        for table in join.entries_of("tables") {
            let parts = table.node.items();
            if parts.is_empty() {
                self.report.error(table.at, "List the tables to join, each with its source, table and index.");
            }
            for part in parts {
                if parts.len() > 1 && part.get("index").is_none() {
                    self.report.error(part.at, "\"index\" is missing here. It names the column to join on.");
                }
                names.extend(part.get("source").and_then(|source| self.written_out(source)));
            }
        }
        names.into_iter().collect()
    }

    /// Sources may refer to those that come later, so this waits until all are known.
    pub fn check_links_between_sources(&mut self) {
        let sources: Vec<_> = self.model.sources.values().map(|source| (source.kind, source.node.clone())).collect();
        for (kind, source) in &sources {
            match kind {
                SourceKind::Json => self.check_each_reference(source),
                SourceKind::Join => {
                    for part in source.entries_of("tables").iter().flat_map(|table| table.node.items()) {
                        self.check_joined_part(part);
                    }
                }
                _ => {}
            }
        }
    }

    fn check_joined_part(&mut self, part: &Node) {
        let Some(source) = part.text_of("source") else { return };
        self.check_source(part.at, &source, part.text_of("table").as_deref());
        if self.model.sources.get(&source).is_some_and(|definition| !definition.filters.is_empty()) {
            let message = format!("A join reads \"{source}\" without its filters. Put them on the join too.");
            self.report.warn(part.at, message);
        }
    }

    /// A join is only as fresh as the sources that it reads.
    pub fn pass_on_refresh_rates(&mut self) {
        let sources = &mut self.model.sources;
        let mut waiting: Vec<String> = sources.keys().cloned().collect();
        while let Some(name) = waiting.pop() {
            let Some(rate) = sources[&name].refresh_ms else { continue };
            for input in sources[&name].inputs.clone() {
                if let Some(source) = sources.get_mut(&input)
                    && source.refresh_ms.is_none_or(|known| known > rate)
                {
                    source.refresh_ms = Some(rate);
                    waiting.push(input);
                }
            }
        }
    }
}

/// None for a whole reference, which may stand for anything.
fn text_with_stand_ins(node: &Node) -> Option<String> {
    if matches!(&node.value, Yaml::Dynamic(parts) if parts.len() == 1) {
        return None;
    }
    with_stand_ins(node).as_str().map(String::from)
}
