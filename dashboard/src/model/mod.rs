//! A spec with its names linked. Building it finds every mistake that shows without data.

mod builder;
mod components;
mod filter_keys;
mod layouts;
mod lumen_sources;
mod pipelines;
mod references;
mod selections;
mod sources;
mod tiles;

use crate::yaml::{Node, Position, Provider};
use candela_engine::text;
use indexmap::{IndexMap, IndexSet};
use std::collections::HashMap;

/// Components stay trees here, as their references get values only when a request is evaluated.
#[derive(Default)]
pub(crate) struct Model {
    pub sections: IndexMap<String, Node>,
    pub variables: IndexMap<String, VariableDef>,
    pub sources: IndexMap<String, SourceDef>,
    pub stages: Vec<Stage>,
    /// The stage of each named pipeline.
    pub pipelines: IndexMap<String, usize>,
    pub filters: Vec<FilterDef>,
    pub layouts: Vec<LayoutDef>,
    /// Whether changes wait for the Update button.
    pub manual: bool,
    /// The names that variables, filters and selections have in a visitor's state.
    pub keys: IndexSet<String>,
    /// The last number that was put after each wanted name.
    key_numbers: HashMap<String, usize>,
}

pub(crate) struct VariableDef {
    pub node: Node,
    pub kind: VariableKind,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum VariableKind {
    Constant,
    Widget,
    Env,
    Url,
    Header,
    Cookie,
    User,
}

pub(crate) struct SourceDef {
    pub node: Node,
    pub kind: SourceKind,
    /// Its tables' names, where the spec alone tells them.
    pub tables: Option<Vec<String>>,
    pub filters: IndexMap<String, usize>,
    /// The sources that it joins.
    pub inputs: Vec<String>,
    pub refresh_ms: Option<u32>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum SourceKind {
    File,
    Database,
    Function,
    Live,
    DuckDb,
    Json,
    Join,
    /// A type that the program has registered.
    Other,
}

/// Filters and then transforms: a pipeline, or what a layout or a view adds to one.
#[derive(Default)]
pub(crate) struct Stage {
    /// What a download of it is called.
    pub label: String,
    pub input: Input,
    pub filters: Vec<usize>,
    /// Whether every column gets a widget.
    pub auto: bool,
    pub transforms: Vec<Node>,
    /// For a named pipeline, the length of the longest line of pipelines in which each joins the next by `with`.
    pub join_depth: usize,
}

#[derive(Clone, Default)]
pub(crate) enum Input {
    #[default]
    Nothing,
    /// A source, and the table if one is named.
    Source(String, Option<Node>),
    Stage(usize),
}

pub(crate) struct FilterDef {
    pub node: Node,
    pub kind: FilterKind,
    pub name: Option<String>,
    /// Its name in a visitor's state. For a selection, that of the chart.
    pub key: String,
    /// The one table that it is for.
    pub table: Option<String>,
    /// A filter for several tables passes over those that lack its field.
    pub shared: bool,
    /// Whether its views are still shown when its table lacks its field.
    pub is_optional: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FilterKind {
    Widget,
    Constant,
    Facet,
    Selection,
    /// A type that the program has registered.
    Other,
}

pub(crate) struct LayoutDef {
    pub id: Option<String>,
    /// Whether each row is a tab.
    pub is_tabbed: bool,
    pub frame: Node,
    pub facet: Node,
    pub views: Vec<ViewDef>,
    /// The indexes of the views in each row.
    pub rows: Vec<Vec<usize>>,
    pub refresh_ms: Option<u32>,
    pub downloads: Vec<DownloadDef>,
}

pub(crate) struct DownloadDef {
    pub node: Node,
    pub rows: DownloadRows,
}

#[derive(Clone, Copy)]
pub(crate) enum DownloadRows {
    /// Those of the layout's view with this index.
    OfView(usize),
    /// Those that the layout's views share.
    OfStage(usize),
}

pub(crate) struct ViewDef {
    pub node: Node,
    pub frame: Node,
    pub tile: tiles::TileDef,
    pub name: Option<String>,
    /// The view's input after the layout's filters and transforms.
    pub layout_stage: usize,
    /// Those rows after the view's filters and transforms.
    pub view_stage: usize,
    pub selection_group: Option<String>,
    /// The name of its selection in a visitor's state, if any filter reads it.
    pub selection: Option<String>,
    pub limits: ViewLimits,
}

/// What holds for a pin's view, beyond what its spec can say.
#[derive(Default)]
pub(crate) struct ViewLimits {
    /// Why nobody gets the view.
    pub refusal: Option<String>,
    /// Why the reader of a shared link does not get it.
    pub link_refusal: Option<String>,
    /// Whether a question also gets the pipelines that its query joins. A written spec may hold those back.
    pub offers_joined_tables: bool,
}

impl VariableKind {
    /// A spec with any other type does not load.
    fn of(variable: &Node) -> Self {
        match variable.type_name().as_deref() {
            Some("widget") => Self::Widget,
            Some("env") => Self::Env,
            Some("url") => Self::Url,
            Some("header") => Self::Header,
            Some("cookie") => Self::Cookie,
            Some("user") => Self::User,
            _ => Self::Constant,
        }
    }

    /// The template function that reads the same values.
    pub fn provider(self) -> Option<Provider> {
        match self {
            Self::Env => Some(Provider::Env),
            Self::Header => Some(Provider::Header),
            Self::Cookie => Some(Provider::Cookie),
            Self::User => Some(Provider::OAuth),
            Self::Constant | Self::Widget | Self::Url => None,
        }
    }
}

impl VariableDef {
    /// What the variable of this name is looked up by.
    pub fn lookup_key(&self, name: &str) -> String {
        self.node.text_of("key").unwrap_or_else(|| name.into())
    }
}

impl SourceKind {
    fn of(source: &Node) -> Self {
        match source.type_name().as_deref() {
            Some("file") => Self::File,
            Some("database") => Self::Database,
            Some("function") => Self::Function,
            Some("live") => Self::Live,
            Some("duckdb") => Self::DuckDb,
            Some("json") => Self::Json,
            Some("join") => Self::Join,
            _ => Self::Other,
        }
    }

    /// Whether the type came from Lumen after 0.1, so that no older spec relies on Candela's own rules for it.
    pub fn follows_lumen(self) -> bool {
        matches!(self, Self::DuckDb | Self::Json | Self::Join)
    }
}

impl FilterKind {
    fn of(filter: &Node) -> Self {
        match filter.type_name().as_deref() {
            Some("widget") => Self::Widget,
            Some("constant") => Self::Constant,
            Some("facet") => Self::Facet,
            Some("param") => Self::Selection,
            _ => Self::Other,
        }
    }
}

impl FilterDef {
    pub fn is_for_table(&self, table: &str) -> bool {
        self.table.as_deref().is_none_or(|only| text::table_name(only) == text::table_name(table))
    }
}

impl Model {
    pub fn section(&self, name: &str) -> Node {
        self.sections.get(name).cloned().unwrap_or(Node::empty(Position::default()))
    }

    /// The indexes of a stage and of those that it reads from, nearest first. It ends even on a cycle.
    pub fn lineage(&self, stage: usize) -> impl Iterator<Item = usize> {
        let parent = |stage: &usize| match self.stages[*stage].input {
            Input::Stage(parent) => Some(parent),
            Input::Nothing | Input::Source(..) => None,
        };
        std::iter::successors(Some(stage), parent).take(self.stages.len())
    }

    pub fn ancestry(&self, stage: usize) -> impl Iterator<Item = &Stage> {
        self.lineage(stage).map(|index| &self.stages[index])
    }

    pub fn source_of(&self, stage: usize) -> Option<&String> {
        match &self.ancestry(stage).last()?.input {
            Input::Source(name, _) => Some(name),
            Input::Nothing | Input::Stage(_) => None,
        }
    }

    pub fn views(&self) -> impl Iterator<Item = &ViewDef> {
        self.layouts.iter().flat_map(|layout| &layout.views)
    }

    /// Takes a name in the visitor's state that nothing else has yet.
    fn reserve_key(&mut self, wanted: &str) -> String {
        let number = self.key_numbers.entry(wanted.into()).or_insert(1);
        let mut key = wanted.to_string();
        while !self.keys.insert(key.clone()) {
            *number += 1;
            key = format!("{wanted}_{number}");
        }
        key
    }

    fn add_stage(&mut self, stage: Stage) -> usize {
        self.stages.push(stage);
        self.stages.len() - 1
    }

    fn add_filter(&mut self, filter: FilterDef) -> usize {
        self.filters.push(filter);
        self.filters.len() - 1
    }
}
