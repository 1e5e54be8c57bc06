//! A pinned dashboard as a spec: a source and a pipeline for each table, and a view for each pin.

use super::{Home, Look, Needed, Pin, Pinboard};
use crate::yaml::to_yaml;
use candela_engine::{Error, Result, Values, read::ReadOptions, text};
use serde_json::{Value, json};
use std::{
    fs::File,
    hash::{BuildHasher, RandomState},
    io::Write,
    path::Path,
};
use zip::{ZipWriter, write::SimpleFileOptions};

pub(super) const SPEC_FILE: &str = "dashboard.yaml";

impl Pinboard {
    /// Titles and queries come from visitors and models, so none of their text is read as a template.
    pub fn yaml(&self) -> Result<String> {
        // The one kind of template that is meant goes in afterwards, at a mark that no text can hold.
        let mark = format!("url{:x}_", RandomState::new().hash_one(0));
        let (mut sources, mut pipelines, mut variables) = (Values::new(), Values::new(), Vec::new());
        for (key, table) in &self.tables {
            sources.insert(key.clone(), source(table, &mark, &mut variables));
            let mut pipeline = json!({ "source": key });
            let widget =
                |column| json!({ "type": "widget", "field": column, "label": text::title(&self.label(key, column)) });
            if !table.filters.is_empty() {
                pipeline["filters"] = table.filters.iter().map(widget).collect();
            }
            pipelines.insert(key.clone(), pipeline);
        }
        let views: Vec<Value> = self.pins.iter().map(|pin| self.view(pin)).collect();
        let mut yaml = to_yaml(&json!({
            "config": { "title": self.title },
            "sources": sources,
            "pipelines": pipelines,
            "layouts": [{ "title": "Pinned", "layout": "grid", "download": "csv", "views": views }],
        }))?;
        for (index, variable) in variables.iter().enumerate() {
            yaml = format!(
                "# Set {variable} to the database's URL.\n{}",
                yaml.replace(&format!("{mark}{index}_"), &format!("{{{{ env(\"{variable}\") }}}}"))
            );
        }
        Ok(yaml)
    }

    fn view(&self, pin: &Pin) -> Value {
        let mut view = match &pin.look {
            Look::Table => json!({ "type": "table" }),
            Look::Custom(spec) => json!({ "type": "vegalite", "spec": spec }),
            Look::Chart(chart) => {
                let is_set = |value: &Value| !value.is_null() && *value != false && *value != json!([]);
                let keys = json!(chart).as_object().cloned().unwrap_or_default();
                json!({ "type": "chart", "chart": keys.into_iter().filter(|(_, value)| is_set(value)).collect::<Values>() })
            }
        };
        view["title"] = json!(pin.title);
        view["pipeline"] = json!(pin.reads.values().next());
        if let Some(sql) = &pin.sql {
            let mut transform = json!({ "type": "sql", "query": sql });
            // The first table is the view's own, and in reach under its plain name already.
            for (label, key) in pin.reads.iter().filter(|(label, key)| {
                view["pipeline"] != **key || self.tables.get(*key).is_none_or(|table| table.name != **label)
            }) {
                transform["with"][label] = json!(key);
            }
            view["transforms"] = json!([transform]);
        }
        view
    }

    /// The spec together with its copies of tables.
    pub fn write_zip(&self, folder: &Path, file: &File) -> Result<()> {
        let failed = |error: zip::result::ZipError| Error::new(error.to_string());
        let mut archive = ZipWriter::new(file);
        archive.start_file(SPEC_FILE, SimpleFileOptions::default()).map_err(failed)?;
        archive.write_all(self.yaml()?.as_bytes())?;
        for name in self.copies().into_iter().collect::<indexmap::IndexSet<_>>() {
            let mut copy = File::open(folder.join(name))?;
            let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
            archive.start_file(name, stored.large_file(copy.metadata()?.len() >= u32::MAX.into())).map_err(failed)?;
            std::io::copy(&mut copy, &mut archive)?;
        }
        archive.finish().map(drop).map_err(failed)
    }
}

/// A database's URL may hold a password, so it is left to one of the environment's `variables`.
fn source(table: &Needed, mark: &str, variables: &mut Vec<String>) -> Value {
    let location = match &table.home {
        Home::Copy { file } => json!(file),
        Home::Database { source } => {
            let variable = format!("{}_URL", text::table_name(source).to_uppercase());
            let index = variables.iter().position(|known| *known == variable).unwrap_or(variables.len());
            variables.extend((index == variables.len()).then_some(variable));
            return json!({ "type": "database", "url": format!("{mark}{index}_"), "tables": [table.name] });
        }
        Home::File { origin } => {
            let mut location = json!({ "path": origin.path.to_string_lossy() });
            if origin.options != ReadOptions::default() {
                location["read"] = json!(origin.options);
            }
            if origin.part != text::table_name(&origin.path.file_stem().unwrap_or_default().to_string_lossy()) {
                location["sheet"] = json!(origin.part);
            }
            location
        }
    };
    json!({ "type": "file", "tables": { &table.name: location } })
}
