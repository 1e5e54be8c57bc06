//! The components of a spec once their references are filled in. The JSON Schema is derived from these.

use crate::{
    Arrangement,
    altair::Altair,
    names::{is_css_colour, is_same_column},
    vega_lite,
};
use candela_engine::{
    Column, Result, Values,
    chart::{Band, Chart, Reference, SeriesColor, Sort},
    data::Format,
    pipeline::Expression,
    read::ReadOptions,
};
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct Config {
    pub title: Option<String>,
    /// Markdown, shown at the top of the chat.
    pub help: Option<String>,
    /// An image's path or URL.
    pub logo: Option<String>,
    pub theme: Option<Theme>,
    pub layout: Arrangement,
    /// The layouts in one row of the grid.
    pub ncols: Option<usize>,
    /// With false, changes wait for an Update button.
    pub auto_update: Option<bool>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Theme {
    Default,
    Light,
    Dark,
}

#[derive(Deserialize, JsonSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(crate) enum Variable {
    Constant {
        #[serde(default)]
        default: Value,
    },
    Widget(Box<Widget>),
    Env(Lookup),
    Url(Lookup),
    Header(Lookup),
    Cookie(Lookup),
    User(Lookup),
}

#[derive(Deserialize, JsonSchema)]
pub(crate) struct Lookup {
    /// The name to look up. By default, the variable's own.
    pub key: Option<String>,
    #[serde(default)]
    pub default: Value,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct Widget {
    /// A Panel widget's name, such as Select, MultiSelect, TextInput, IntSlider, RangeSlider or Checkbox.
    pub kind: Option<String>,
    pub label: Option<String>,
    pub description: String,
    pub default: Value,
    /// A list of values, or a map from labels to values.
    pub options: Value,
    pub start: Value,
    pub end: Value,
    /// Whether several values can be chosen.
    pub multi: Option<bool>,
    pub disabled: bool,
}

#[derive(Deserialize, JsonSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(crate) enum Source {
    /// Files, folders, globs and URLs.
    #[serde(rename = "file")]
    Files(Box<Files>),
    #[schemars(extend("additionalProperties" = false))]
    Database {
        url: String,
        /// The tables to offer, or a map from new names to tables or queries.
        tables: Option<Named<Expression>>,
    },
    /// The result of a function, as a table of the function's name.
    #[schemars(extend("additionalProperties" = false))]
    Function {
        function: String,
        #[serde(default)]
        args: Values,
        /// Another name for the table.
        table: Option<String>,
    },
    /// Whether websites answer, as the table `status`.
    #[schemars(extend("additionalProperties" = false))]
    Live { urls: Vec<String> },
    /// Files and queries as DuckDB spells them, run by Candela's engine.
    Duckdb(Box<DuckDb>),
    /// Files and URLs, in which `${SOURCE.TABLE.FIELD}` and `${variables.NAME}` are filled in.
    Json(Box<JsonFiles>),
    /// Tables of other sources, joined.
    #[schemars(extend("additionalProperties" = false))]
    Join {
        /// Sources that are defined here, by their names. Those of the spec need not be listed.
        #[serde(default)]
        #[expect(dead_code, reason = "the model adds them to the spec's sources")]
        sources: Value,
        /// The parts of each table, by its name.
        tables: IndexMap<String, Vec<JoinedPart>>,
    },
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct DuckDb {
    /// `:memory:`, or a database's file.
    pub uri: Option<String>,
    /// Paths, calls such as `read_csv('sales.csv')` or queries, in a list or by the names of their tables.
    pub tables: Option<Named<Expression>>,
    /// Statements such as `CREATE VIEW big AS SELECT …`.
    #[serde(default)]
    pub initializers: Vec<Expression>,
    /// The query around a table that is not a query. By default, `SELECT * FROM {table}`.
    pub sql_expr: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct JsonFiles {
    /// Locations, in a list or by the names of their tables.
    pub tables: Named<Location>,
    /// How many of a placeholder's values go into one request. By default, all.
    #[serde(default)]
    pub chunk_size: usize,
    /// What `${NAME}` stands for, where the name is not a reference: a value or a list of values.
    #[serde(default)]
    pub placeholders: Values,
    #[serde(default)]
    pub read: ReadOptions,
    /// Arguments of pandas' readers.
    #[serde(default)]
    pub kwargs: Values,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct JoinedPart {
    pub source: String,
    pub table: Option<String>,
    /// The columns to join on.
    #[serde(default)]
    pub index: Vec<String>,
    #[serde(default)]
    pub how: JoinKind,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum JoinKind {
    #[default]
    Left,
    Inner,
    Outer,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Files {
    /// Locations, in a list or by the names of their tables.
    pub tables: Named<Location>,
    #[serde(default)]
    pub read: ReadOptions,
    /// Arguments of pandas' readers.
    #[serde(default)]
    pub kwargs: Values,
}

#[derive(Deserialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Named<T> {
    List(Vec<T>),
    Map(IndexMap<String, T>),
}

impl<T> Named<T> {
    pub fn members(&self) -> Vec<(Option<&str>, &T)> {
        match self {
            Self::List(members) => members.iter().map(|member| (None, member)).collect(),
            Self::Map(members) => members.iter().map(|(name, member)| (Some(name.as_str()), member)).collect(),
        }
    }
}

#[derive(Deserialize, JsonSchema)]
#[serde(untagged, deny_unknown_fields)]
pub(crate) enum Location {
    Path(String),
    /// A path and its format, which the reader finds by itself.
    Pair(Vec<String>),
    Read {
        path: String,
        #[serde(default)]
        read: Box<ReadOptions>,
        /// One table of a workbook or an archive.
        sheet: Option<String>,
    },
}

impl Location {
    pub fn path(&self) -> &str {
        match self {
            Self::Path(path) | Self::Read { path, .. } => path,
            Self::Pair(pair) => pair.first().map_or("", String::as_str),
        }
    }

    pub fn with_path(&self, path: String) -> Self {
        match self {
            Self::Path(_) | Self::Pair(_) => Self::Path(path),
            Self::Read { read, sheet, .. } => Self::Read { path, read: read.clone(), sheet: sheet.clone() },
        }
    }
}

/// Any built-in filter but `param`.
#[derive(Deserialize)]
pub(crate) struct FilterOnField {
    pub field: String,
    #[serde(flatten)]
    pub filter: Filter,
}

/// All but `param` also have a `field`.
#[derive(Deserialize, JsonSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(crate) enum Filter {
    Widget(Box<Widget>),
    #[schemars(extend("additionalProperties" = false))]
    Constant {
        /// One value, a list of values, or `{range: [low, high]}`.
        value: Value,
    },
    /// Repeats a layout's views for each value.
    Facet {},
    /// What is selected in a chart.
    #[schemars(extend("additionalProperties" = false))]
    Param {
        /// `VIEW.selection_expr`
        #[expect(dead_code, reason = "the model links it to its view")]
        parameter: String,
    },
}

#[derive(Deserialize, JsonSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(crate) enum View {
    Table(TableView),
    /// The field's value in the last row, as a large number.
    Indicator {
        field: String,
        label: Option<String>,
        /// Such as `{value:,.1f} kg`.
        format: Option<String>,
    },
    /// The field's value in the last row, as text.
    String {
        field: String,
    },
    Markdown {
        text: String,
    },
    Vegalite {
        spec: Values,
    },
    Hvplot(Box<Plot>),
    /// A chart as the chat describes it.
    Chart {
        chart: Box<Chart>,
    },
    /// A chart in Altair's terms.
    Altair(Box<Altair>),
    /// A button that downloads the view's rows.
    Download {
        /// By default, `csv`.
        format: Option<Format>,
        /// By default, `data`.
        filename: Option<String>,
    },
}

impl View {
    /// Whether the view's options ask for this column.
    pub fn names_column(&self, column: &str) -> bool {
        let names: Vec<&str> = match self {
            Self::Table(table) => table.columns.iter().map(String::as_str).collect(),
            Self::Indicator { field, .. } | Self::String { field } => vec![field],
            Self::Markdown { .. } | Self::Download { .. } => Vec::new(),
            Self::Altair(altair) => {
                return altair.vega_lite(&[]).is_ok_and(|spec| vega_lite::reads_column(&spec, column));
            }
            Self::Vegalite { spec } => return vega_lite::reads_column(&Value::Object(spec.clone()), column),
            Self::Hvplot(plot) => plot.fields(),
            Self::Chart { chart } => chart.fields(),
        };
        names.iter().any(|name| is_same_column(name, column))
    }

    /// The names that must be among these columns for the view to be as it was meant.
    pub fn columns_needed(&self, columns: &[Column]) -> Result<Vec<String>> {
        let names: Vec<&str> = match self {
            Self::Table(table) => table.columns.iter().chain(&table.hidden_columns).map(String::as_str).collect(),
            Self::Indicator { field, .. } | Self::String { field } => vec![field],
            Self::Markdown { .. } | Self::Download { .. } => Vec::new(),
            Self::Vegalite { spec } => return Ok(vega_lite::encoded_columns(&Value::Object(spec.clone()), columns)),
            Self::Altair(altair) => return Ok(vega_lite::encoded_columns(&altair.vega_lite(columns)?, columns)),
            Self::Hvplot(plot) => plot.fields().into_iter().filter(|name| !plot.is_a_look(name)).collect(),
            Self::Chart { chart } => chart.fields(),
        };
        Ok(names.into_iter().map(String::from).collect())
    }
}

#[derive(Deserialize, JsonSchema)]
pub(crate) struct TableView {
    #[serde(default)]
    pub columns: Vec<String>,
    #[serde(default)]
    pub hidden_columns: Vec<String>,
    pub page_size: Option<usize>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct Plot {
    pub kind: PlotKind,
    pub x: Option<String>,
    pub y: Vec<String>,
    /// Columns whose values are drawn as separate series.
    pub by: Vec<String>,
    /// A column, or a CSS colour.
    pub color: Option<String>,
    /// A column, or a number.
    pub size: Option<String>,
    /// A column whose values each get a small chart.
    pub col: Option<String>,
    pub stacked: Option<bool>,
    pub invert: bool,
    pub logx: bool,
    pub logy: bool,
    pub xlabel: Option<String>,
    pub ylabel: Option<String>,
    /// The least and the greatest value that a histogram counts.
    pub bin_range: Vec<f64>,
    /// With any value but false, points are drawn on a map.
    pub tiles: Value,
    /// Whether points are drawn on a map.
    pub geo: bool,
    pub chart: ChartAdditions,
}

/// What a plot can take from a chart's description, and hvPlot has no option for.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ChartAdditions {
    pub sort: Option<Sort>,
    /// Whether each stack is stretched to 100%.
    pub normalized: bool,
    /// Whether each mark has its value written on it.
    pub labels: bool,
    /// How the measure is written.
    pub format: Option<candela_engine::Format>,
    pub colors: Vec<SeriesColor>,
    /// Lines and shaded ranges to compare the marks with.
    pub references: Vec<Reference>,
    /// Two columns between which a line's range is shaded.
    pub band: Option<Band>,
}

impl Plot {
    pub fn is_map(&self) -> bool {
        let has_tiles = !self.tiles.is_null() && self.tiles != false;
        (self.geo || has_tiles) && matches!(self.kind, PlotKind::Points | PlotKind::Scatter)
    }

    /// Whether the name is given as the colour or the size of every mark.
    fn is_a_look(&self, name: &str) -> bool {
        (self.color.as_deref() == Some(name) && is_css_colour(name))
            || (self.size.as_deref() == Some(name) && name.parse::<f64>().is_ok())
    }

    fn fields(&self) -> Vec<&str> {
        let single = [&self.x, &self.color, &self.size, &self.col].into_iter().flatten();
        let band = self.chart.band.iter().flat_map(|band| [&band.low, &band.high]);
        single.chain(&self.y).chain(&self.by).chain(band).map(String::as_str).collect()
    }
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum PlotKind {
    #[default]
    Line,
    Step,
    Bar,
    Barh,
    Area,
    Scatter,
    Points,
    Hist,
    Box,
    Heatmap,
}

/// What surrounds a view or a layout.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct Frame {
    pub title: Option<String>,
    /// Pixels.
    pub height: Option<u32>,
}

/// A key that every built-in view of rows has.
#[derive(Deserialize, JsonSchema)]
pub(crate) struct ViewFormats {
    /// How columns are written, by name.
    #[serde(default)]
    pub formats: IndexMap<String, candela_engine::Format>,
}

/// A view as a tile of the page.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct TileOptions {
    /// A name for URLs that outlasts a change of place.
    pub id: Option<String>,
    /// The width, in twelfths of the layout's.
    pub span: Option<u8>,
    /// What to know when reading the view.
    pub notes: Vec<String>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct Facet {
    pub by: Vec<String>,
    /// Fields whose values put the cards in order.
    pub sort: Vec<String>,
    pub reverse: bool,
}

#[derive(Deserialize, JsonSchema)]
pub(crate) struct DownloadOptions {
    pub format: Format,
    /// The tables or pipelines to offer. By default, all.
    #[serde(default)]
    pub tables: Vec<String>,
    pub filename: Option<String>,
}
