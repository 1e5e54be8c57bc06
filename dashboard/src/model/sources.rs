//! The `sources:` section, and the filters that a source shares.

use super::{Builder, Input, SourceDef};
use crate::{
    schema::Family,
    yaml::{Node, Position},
};
use candela_engine::text;
use indexmap::IndexMap;

impl Builder<'_> {
    pub fn sources(&mut self) {
        for (name, node) in self.model.section("sources").members() {
            if name.as_ref().is_some_and(|name| self.model.sources.contains_key(name)) {
                self.report.error(node.at, "Another source has this name already.");
            }
            self.source(name, node);
        }
    }

    /// Adds a source, and returns its name.
    pub fn source(&mut self, name: Option<String>, written: &Node) -> String {
        let mut free = std::iter::once("source".to_string()).chain((2..).map(|number| format!("source_{number}")));
        let name = name.or_else(|| free.find(|name| !self.model.sources.contains_key(name))).unwrap_or_default();
        let mut node = self.component(Family::Source, written);
        let mut filters = IndexMap::new();
        for (own, filter) in node.split_off("name filters").get("filters").iter().flat_map(|filters| filters.members())
        {
            let label = own.clone().or(filter.text_of("field")).unwrap_or_else(|| filters.len().to_string());
            filters.insert(label, self.filter(own, filter, true));
        }
        if let Some(function) = node.get("function").filter(|_| node.text_of("type").as_deref() == Some("function")) {
            self.check_function(function);
        }
        self.model
            .sources
            .insert(name.clone(), SourceDef { tables: table_names(&node), node, filters, refresh_ms: None });
        name
    }

    fn check_function(&mut self, function: &Node) {
        let Some(name) = self.written_out(function) else { return };
        let (section, in_rust) = (self.model.section("functions"), self.functions.list());
        if section.get(&name).is_none() && self.functions.params(&name, "").is_err() {
            let known = section.entries().iter().map(|entry| entry.key.as_str());
            self.report.unknown(
                function.at,
                "function",
                &name,
                known.chain(in_rust.iter().map(|own| own.name.as_str())),
            );
        }
    }

    pub fn check_table(&mut self, at: Position, source: &str, table: Option<(Position, &str)>) {
        let Some(found) = self.model.sources.get(source) else {
            return self.report.unknown(at, "source", source, self.model.sources.keys().map(String::as_str));
        };
        if let (Some(names), Some((at, table))) = (&found.tables, table)
            && !names.iter().any(|name| text::table_name(name) == text::table_name(table))
        {
            let hint = text::suggest(table, names.iter().map(String::as_str));
            self.report.error(at, format!("The source \"{source}\" has no table \"{table}\".{hint}"));
        }
    }

    /// A source's filter applies where it is named. One that nothing names applies wherever the source is read.
    pub fn share_source_filters(&mut self) {
        let named: Vec<usize> = self.model.stages.iter().flat_map(|stage| stage.filters.clone()).collect();
        for stage in &mut self.model.stages {
            if let Input::Source(name, _) = &stage.input {
                let shared = self.model.sources.get(name).into_iter().flat_map(|source| source.filters.values());
                stage.filters.splice(0..0, shared.copied().filter(|filter| !named.contains(filter)));
            }
        }
    }
}

fn table_names(source: &Node) -> Option<Vec<String>> {
    let single = |path: &str| {
        let (stem, extension) = path.rsplit('/').next()?.rsplit_once('.')?;
        let is_one_table = text::listed("csv tsv json jsonl ndjson parquet", &extension.to_lowercase())
            && !path.contains(['*', '?', '[', '%']);
        is_one_table.then(|| text::table_name(stem))
    };
    match source.text_of("type")?.as_str() {
        "live" => Some(vec!["status".into()]),
        "function" => Some(vec![source.get("table").or(source.get("function"))?.text()?]),
        "database" => source.get("tables")?.members().into_iter().map(|(name, table)| name.or(table.text())).collect(),
        "file" => {
            let name = |(name, location): (Option<String>, &Node)| {
                let path = location.get("path").or(location.items().first()).unwrap_or(location).text();
                match (name, path) {
                    (Some(name), None) => Some(name),
                    (name, path) => single(&path?).map(|stem| name.unwrap_or(stem)),
                }
            };
            source.get("tables")?.members().into_iter().map(name).collect()
        }
        _ => None,
    }
}
