//! A pinned dashboard as a spec: a source and a pipeline for each table, and a view for each pin.

use super::{
    Grants, Look, Pin, Pinboard, PinnedTable, TableLocation, TextTile,
    layout::{Place, Tab},
};
use crate::{Spec, model::ViewLimits, spec::Generated, vega_lite, yaml::to_yaml};
use candela_engine::{
    Engine, Result, Source, Values,
    chart::Chart,
    read::{FileOrigin, ReadOptions},
    sql::{defines_name, has_outer_join},
    text,
};
use indexmap::{IndexMap, IndexSet};
use serde_json::{Value, json};
use std::{
    hash::{BuildHasher, RandomState},
    path::Path,
};

pub(super) const SPEC_FILE: &str = "dashboard.yaml";

/// What a table's header and pager take of a tile's height, and what each row does, in pixels.
const TABLE_FRAME_HEIGHT: u32 = 110;
const TABLE_ROW_HEIGHT: u32 = 30;

/// The files that lie beside a downloaded spec, by the keys of their tables.
pub(super) type TableFiles = IndexMap<String, String>;

const OWNER_ONLY: &str = "A shared link does not show this chart, because its Vega-Lite needs rows that it does not \
    draw. Filter and summarize the rows in SQL, and pin the chart again.";

impl Pinboard {
    /// The dashboard, ready to show. `folder` holds its copies.
    pub async fn spec(&self, engine: &Engine, folder: &Path, grants: &Grants) -> Result<Spec> {
        self.spec_after(None, engine, folder, grants).await
    }

    /// Like [`Self::spec`]. It keeps the results of `earlier`, which must have been made under the same grants.
    pub async fn spec_after(
        &self,
        earlier: Option<Spec>,
        engine: &Engine,
        folder: &Path,
        grants: &Grants,
    ) -> Result<Spec> {
        let limits = |place: &Place| self.find_pin(&place.tile).map(|pin| self.limits_of(pin, grants));
        let generated = Generated {
            sources: self.tables.keys().filter_map(|key| grants.served_source(key)).cloned().collect(),
            view_limits: self.places().map(|place| limits(place).unwrap_or_default()).collect(),
            earlier,
        };
        Spec::generated(&self.yaml(grants)?, &folder.join(SPEC_FILE), engine, generated).await
    }

    pub(super) fn allowed_tables<'a>(
        &'a self,
        grants: &'a Grants,
    ) -> impl Iterator<Item = (&'a String, &'a PinnedTable)> {
        self.tables.iter().filter(|(key, _)| grants.allows(key))
    }

    fn limits_of(&self, pin: &Pin, grants: &Grants) -> ViewLimits {
        let mut limits = ViewLimits { refusal: grants.refusal(pin), link_refusal: None, offers_joined_tables: true };
        if let Look::Custom(spec) = &pin.look
            && matches!(vega_lite::rows_needed(spec), vega_lite::RowsNeeded::MoreThanDrawn)
        {
            limits.link_refusal = Some(OWNER_ONLY.into());
        }
        limits
    }

    pub(crate) fn yaml(&self, grants: &Grants) -> Result<String> {
        self.yaml_with(grants, &TableFiles::new())
    }

    /// Titles and queries come from visitors and models, so none of their text is read as a template.
    pub(super) fn yaml_with(&self, grants: &Grants, files: &TableFiles) -> Result<String> {
        let mut urls = DatabaseUrls::new();
        let mut sources = Values::new();
        let mut pipelines = Values::new();
        for (key, table) in self.allowed_tables(grants) {
            let source = match files.get(key) {
                Some(file) => json!({ "type": "file", "tables": { &table.name: file } }),
                None => source(table, grants.served_source(key), &mut urls),
            };
            sources.insert(key.clone(), source);
            pipelines.insert(key.clone(), self.pipeline(key));
        }
        let mut config = json!({ "title": self.title });
        if self.tabs.len() > 1 {
            config["layout"] = json!("tabs");
        }
        let layouts = self.tabs.iter().map(|tab| self.layout(tab, grants)).collect::<Result<Vec<_>>>()?;
        let yaml =
            to_yaml(&json!({ "config": config, "sources": sources, "pipelines": pipelines, "layouts": layouts }))?;
        Ok(urls.fill_in(yaml))
    }

    fn pipeline(&self, key: &str) -> Value {
        let mut widgets = Vec::new();
        for filter in &self.filters {
            let Some(column) = filter.columns.iter().find(|column| column.table == key) else { continue };
            let label = self.filter_title(filter);
            widgets.push(
                json!({ "type": "widget", "field": column.column, "key": filter.id, "label": label, "optional": true }),
            );
        }
        let mut pipeline = json!({ "source": key });
        if !widgets.is_empty() {
            pipeline["filters"] = json!(widgets);
        }
        pipeline
    }

    fn layout(&self, tab: &Tab, grants: &Grants) -> Result<Value> {
        let mut views = Vec::new();
        for place in &tab.places {
            let mut tile = json!({ "id": place.tile, "span": place.span });
            let mut view = match self.find_pin(&place.tile) {
                Some(pin) => {
                    let notes = self.notes_of(pin);
                    if !notes.is_empty() && grants.refusal(pin).is_none() {
                        tile["notes"] = json!(notes);
                    }
                    self.view(pin, place, grants)?
                }
                None => json!({ "type": "markdown", "text": self.find_text(&place.tile).map(markdown_of) }),
            };
            if let Some(height) = place.height {
                view["height"] = json!(height);
            }
            view["tile"] = tile;
            views.push(view);
        }
        Ok(json!({ "id": tab.id, "title": tab.title, "layout": "grid", "views": views }))
    }

    fn view(&self, pin: &Pin, place: &Place, grants: &Grants) -> Result<Value> {
        if let Some(refusal) = grants.refusal(pin) {
            return Ok(json!({ "type": "markdown", "title": pin.title, "text": refusal }));
        }
        let mut view = look_of(pin, place);
        view["title"] = json!(pin.title);
        if !pin.formats.is_empty() {
            view["formats"] = json!(pin.formats);
        }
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
        if has_outer_join(sql) {
            transform["filter_joins"] = json!(true);
        }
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

fn look_of(pin: &Pin, place: &Place) -> Value {
    if let Some(figure) = &pin.figure {
        let mut view = json!({ "type": "indicator", "field": figure.field, "label": pin.title });
        if let Some(format) = &figure.format {
            view["format"] = json!(format);
        }
        return view;
    }
    match (&pin.look, place.height) {
        (Look::Table, None) => json!({ "type": "table" }),
        (Look::Table, Some(height)) => {
            let page_size = (height.saturating_sub(TABLE_FRAME_HEIGHT) / TABLE_ROW_HEIGHT).max(1);
            json!({ "type": "table", "page_size": page_size })
        }
        (Look::Custom(spec), _) => json!({ "type": "vegalite", "spec": spec }),
        (Look::Chart(chart), _) => json!({ "type": "chart", "chart": keys_that_are_set(chart) }),
    }
}

fn markdown_of(tile: &TextTile) -> String {
    if !tile.is_heading {
        return tile.text.clone();
    }
    let mut heading = String::from("## ");
    for character in tile.text.chars() {
        if "\\`*_[]<>#|~&".contains(character) {
            heading.push('\\');
        }
        heading.push(character);
    }
    heading
}

fn keys_that_are_set(chart: &Chart) -> Values {
    let mut keys = json!(chart).as_object().cloned().unwrap_or_default();
    keys.retain(|_, value| !value.is_null() && *value != false && *value != json!([]));
    keys
}

fn source(table: &PinnedTable, served: Option<&Source>, urls: &mut DatabaseUrls) -> Value {
    match &table.location {
        TableLocation::Copy { file } => json!({ "type": "file", "tables": { &table.name: file } }),
        TableLocation::File { origin } => json!({ "type": "file", "tables": { &table.name: file_location(origin) } }),
        TableLocation::Database { source } => {
            let tables = match served.and_then(|served| served.tables().first()?.other_name_in_database()) {
                Some(other_name) => json!({ &table.name: other_name }),
                None => json!([table.name]),
            };
            json!({ "type": "database", "url": urls.placeholder_for(source), "tables": tables })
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
