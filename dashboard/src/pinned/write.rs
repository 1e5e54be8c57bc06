//! A pinned dashboard as a spec: a source and a pipeline for each table, and a view for each pin.

use super::{Grants, Look, Pin, Pinboard, PinnedTable, TableLocation};
use crate::{Spec, model::ViewLimits, spec::Generated, vega_lite, yaml::to_yaml};
use candela_engine::{
    Engine, Result, Values,
    chart::Chart,
    read::{FileOrigin, ReadOptions},
    sql::defines_name,
    text,
};
use indexmap::IndexSet;
use serde_json::{Value, json};
use std::{
    hash::{BuildHasher, RandomState},
    path::Path,
};

pub(super) const SPEC_FILE: &str = "dashboard.yaml";

const OWNER_ONLY: &str = "A shared link does not show this chart, because its Vega-Lite needs rows that it does not \
    draw. Filter and summarize the rows in SQL, and pin the chart again.";

impl Pinboard {
    /// The dashboard, ready to show. `folder` holds its copies.
    pub async fn spec(&self, engine: &Engine, folder: &Path, grants: &Grants) -> Result<Spec> {
        let generated = Generated {
            sources: self.tables.keys().filter_map(|key| grants.served_source(key)).cloned().collect(),
            view_limits: self.pins.iter().map(|pin| self.limits_of(pin, grants)).collect(),
        };
        Spec::generated(&self.yaml(grants)?, &folder.join(SPEC_FILE), engine, generated).await
    }

    pub(super) fn allowed_tables<'a>(
        &'a self,
        grants: &'a Grants,
    ) -> impl Iterator<Item = (&'a String, &'a PinnedTable)> {
        self.tables.iter().filter(|(key, _)| grants.allows(key))
    }

    fn filter_title(&self, key: &str, column: &String) -> String {
        text::title(&self.column_label(key, column))
    }

    fn limits_of(&self, pin: &Pin, grants: &Grants) -> ViewLimits {
        let mut limits = ViewLimits { refusal: grants.refusal(pin), ..ViewLimits::default() };
        if let Look::Custom(spec) = &pin.look
            && matches!(vega_lite::rows_needed(spec), vega_lite::RowsNeeded::MoreThanDrawn)
        {
            limits.link_refusal = Some(OWNER_ONLY.into());
        }
        limits
    }

    /// Titles and queries come from visitors and models, so none of their text is read as a template.
    pub(crate) fn yaml(&self, grants: &Grants) -> Result<String> {
        let mut urls = DatabaseUrls::new();
        let mut sources = Values::new();
        let mut pipelines = Values::new();
        for (key, table) in self.allowed_tables(grants) {
            sources.insert(key.clone(), source(table, &mut urls));
            pipelines.insert(key.clone(), self.pipeline(key, table));
        }
        let views = self.pins.iter().map(|pin| self.view(pin, grants)).collect::<Result<Vec<_>>>()?;
        let yaml = to_yaml(&json!({
            "config": { "title": self.title },
            "sources": sources,
            "pipelines": pipelines,
            "layouts": [{ "title": "Pinned", "layout": "grid", "views": views }],
        }))?;
        Ok(urls.fill_in(yaml))
    }

    fn pipeline(&self, key: &str, table: &PinnedTable) -> Value {
        let widget = |column| json!({ "type": "widget", "field": column, "label": self.filter_title(key, column) });
        let mut pipeline = json!({ "source": key });
        if !table.filters.is_empty() {
            pipeline["filters"] = table.filters.iter().map(widget).collect();
        }
        pipeline
    }

    fn view(&self, pin: &Pin, grants: &Grants) -> Result<Value> {
        if let Some(refusal) = grants.refusal(pin) {
            return Ok(json!({ "type": "markdown", "title": pin.title, "text": refusal }));
        }
        let mut view = match &pin.look {
            Look::Table => json!({ "type": "table" }),
            Look::Custom(spec) => json!({ "type": "vegalite", "spec": spec }),
            Look::Chart(chart) => json!({ "type": "chart", "chart": keys_that_are_set(chart) }),
        };
        view["title"] = json!(pin.title);
        view["pipeline"] = json!(pin.reads.values().next());
        if let Some(sql) = &pin.sql {
            view["transforms"] = json!([self.sql_transform(pin, sql)?]);
        }
        // A download on the layout would hold the whole table under the query.
        view["download"] = json!({ "format": "csv" });
        if !pin.title.is_empty() {
            view["download"]["filename"] = json!(pin.title);
        }
        Ok(view)
    }

    fn sql_transform(&self, pin: &Pin, sql: &str) -> Result<Value> {
        let mut transform = json!({ "type": "sql", "query": sql });
        for (position, (label, key)) in pin.reads.iter().enumerate() {
            let has_plain_name = self.tables.get(key).is_some_and(|table| table.name == *label);
            // The view's own rows go by their table's name already, unless the query defines that name for itself.
            let is_in_reach = position == 0 && has_plain_name && !defines_name(sql, label)?;
            if !is_in_reach {
                transform["with"][label] = json!(key);
            }
        }
        Ok(transform)
    }
}

fn keys_that_are_set(chart: &Chart) -> Values {
    let mut keys = json!(chart).as_object().cloned().unwrap_or_default();
    keys.retain(|_, value| !value.is_null() && *value != false && *value != json!([]));
    keys
}

fn source(table: &PinnedTable, urls: &mut DatabaseUrls) -> Value {
    match &table.location {
        TableLocation::Copy { file } => json!({ "type": "file", "tables": { &table.name: file } }),
        TableLocation::File { origin } => json!({ "type": "file", "tables": { &table.name: file_location(origin) } }),
        TableLocation::Database { source } => {
            json!({ "type": "database", "url": urls.placeholder_for(source), "tables": [table.name] })
        }
    }
}

fn file_location(origin: &FileOrigin) -> Value {
    let mut location = json!({ "path": origin.path.to_string_lossy() });
    if origin.options != ReadOptions::default() {
        location["read"] = json!(origin.options);
    }
    let stem = origin.path.file_stem().unwrap_or_default().to_string_lossy();
    if origin.part != text::table_name(&stem) {
        location["sheet"] = json!(origin.part);
    }
    location
}

/// A database's URL may hold a password, so the spec takes it from the environment.
///
/// That is the one template that is meant. It goes in after all text has been escaped, at a mark that no text can hold.
struct DatabaseUrls {
    mark: u64,
    variables: IndexSet<String>,
}

impl DatabaseUrls {
    fn new() -> Self {
        Self { mark: RandomState::new().hash_one(0), variables: IndexSet::new() }
    }

    fn placeholder(&self, index: usize) -> String {
        format!("url{:x}_{index}_", self.mark)
    }

    fn placeholder_for(&mut self, source: &str) -> String {
        let variable = format!("{}_URL", text::table_name(source).to_uppercase());
        let (index, _) = self.variables.insert_full(variable);
        self.placeholder(index)
    }

    fn fill_in(&self, mut yaml: String) -> String {
        for (index, variable) in self.variables.iter().enumerate() {
            let template = format!("{{{{ env(\"{variable}\") }}}}");
            let filled = yaml.replace(&self.placeholder(index), &template);
            yaml = format!("# Set {variable} to the database's URL.\n{filled}");
        }
        yaml
    }
}
