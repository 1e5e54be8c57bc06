//! What a Vega-Lite spec that a person wrote needs of its rows. The browser gets no more than that.

use crate::names::is_same_column;
use candela_engine::{
    Column, Result,
    chart::escape_field,
    text::{self, quote_name},
};
use indexmap::IndexSet;
use regex::Regex;
use serde_json::Value;
use std::sync::LazyLock;

/// The keys whose text, or list of texts, names fields.
const FIELD_KEYS: &str = "field fields groupby repeat row column layer fold flatten pivot on regression loess \
    density quantile impute key lookup stack extent argmin argmax";
/// The keys that hold other views.
const VIEW_KEYS: [&str; 5] = ["layer", "concat", "hconcat", "vconcat", "spec"];
const SUMMARIZING_MARKS: &str = "boxplot errorbar errorband";
const ROW_DROPPING_TRANSFORMS: &str = "filter aggregate sample density quantile regression loess pivot";
const ROW_COUNT: &str = "Count of Records";

/// `datum.name`, `datum['name']` or `datum["name"]`.
static DATUM_FIELD: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"datum(?:\.(\w+)|\[\s*'([^']*)'\s*\]|\[\s*"([^"]*)"\s*\])"#).expect("the pattern is valid")
});

/// Whether the spec uses the column, as a field or in an expression.
pub(crate) fn reads_column(spec: &Value, column: &str) -> bool {
    match spec {
        Value::String(expression) => DATUM_FIELD.captures_iter(expression).any(|found| {
            let mut spellings = found.iter().skip(1).flatten();
            spellings.any(|name| name.as_str() == column)
        }),
        Value::Array(parts) => parts.iter().any(|part| reads_column(part, column)),
        Value::Object(members) => members.iter().any(|(key, member)| {
            let holds_fields = text::listed(FIELD_KEYS, key) || (key == "value" && members.contains_key("pivot"));
            (holds_fields && names_column(member, column)) || reads_column(member, column)
        }),
        _ => false,
    }
}

/// The columns that the spec's fields name. None can be told if a transform may make them.
pub(crate) fn encoded_columns(spec: &Value, columns: &[Column]) -> Vec<String> {
    let mut names = Vec::new();
    let mut waiting = if has_key(spec, "transform") { Vec::new() } else { vec![spec] };
    while let Some(part) = waiting.pop() {
        if let Some(field) = part.get("field").and_then(Value::as_str) {
            let column = columns.iter().find(|column| is_field_of(field, &column.name));
            names.push(column.map_or(field.into(), |column| column.name.clone()));
        }
        waiting.extend(part.as_array().into_iter().flatten());
        waiting.extend(part.as_object().into_iter().flat_map(|members| members.values()));
    }
    names
}

/// The JSON pointers of a spec's marks, through its facets and layers.
pub(crate) fn unit_paths(view: &Value, path: &str) -> Vec<String> {
    if view.get("mark").is_some() {
        return vec![path.into()];
    }
    let mut paths = view.get("spec").map(|inner| unit_paths(inner, &format!("{path}/spec"))).unwrap_or_default();
    for (position, layer) in view["layer"].as_array().into_iter().flatten().enumerate() {
        paths.extend(unit_paths(layer, &format!("{path}/layer/{position}")));
    }
    paths
}

fn names_column(fields: &Value, column: &str) -> bool {
    match fields {
        Value::String(field) => is_field_of(field, column),
        Value::Array(fields) => fields.iter().any(|field| names_column(field, column)),
        _ => false,
    }
}

fn is_field_of(field: &str, column: &str) -> bool {
    is_same_column(field, column) || field == escape_field(column)
}

/// The rows that it takes to draw a spec.
pub(crate) enum RowsNeeded {
    /// Every row is drawn.
    AsDrawn,
    /// The spec aggregates in a way that SQL can do beforehand.
    Groups(Box<Grouping>),
    /// The browser would need rows that it does not draw.
    MoreThanDrawn,
}

pub(crate) struct Grouping {
    /// The spec with each aggregate replaced by the column that holds its result.
    pub spec: Value,
    key_fields: IndexSet<String>,
    measures: IndexSet<Measure>,
}

#[derive(PartialEq, Eq, Hash)]
struct Measure {
    /// As Vega-Lite would title it.
    name: String,
    sql_function: &'static str,
    /// None counts the rows.
    field: Option<String>,
}

pub(crate) fn rows_needed(spec: &Value) -> RowsNeeded {
    if draws_every_row(spec) {
        return RowsNeeded::AsDrawn;
    }
    // Its aggregates are over the rows that were made for a chart, and not over the result's.
    if has_own_rows(spec) {
        return RowsNeeded::MoreThanDrawn;
    }
    match Grouping::of(spec) {
        Some(grouping) => RowsNeeded::Groups(Box::new(grouping)),
        None => RowsNeeded::MoreThanDrawn,
    }
}

/// Whether the engine makes the spec's rows from a chart's description, and keeps only the columns that it draws.
pub(crate) fn has_own_rows(spec: &Value) -> bool {
    matches!(candela_engine::chart::chart_behind(spec), Ok(Some(_)))
}

fn has_summarizing_mark(view: &Value) -> bool {
    let mark = view["mark"].as_str().or(view["mark"]["type"].as_str());
    mark.is_some_and(|mark| text::listed(SUMMARIZING_MARKS, mark))
}

fn has_key(part: &Value, wanted: &str) -> bool {
    match part {
        Value::Array(parts) => parts.iter().any(|part| has_key(part, wanted)),
        Value::Object(members) => members.iter().any(|(key, member)| key == wanted || has_key(member, wanted)),
        _ => false,
    }
}

fn one_or_many(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
}

fn draws_every_row(view: &Value) -> bool {
    let transforms = one_or_many(&view["transform"]).iter().filter_map(Value::as_object);
    let drops_rows =
        transforms.flat_map(|transform| transform.keys()).any(|key| text::listed(ROW_DROPPING_TRANSFORMS, key));
    if drops_rows || has_summarizing_mark(view) || has_key(&view["encoding"], "aggregate") {
        return false;
    }
    let inner_views: Vec<&Value> = VIEW_KEYS.iter().filter_map(|key| view.get(key)).flat_map(one_or_many).collect();
    inner_views.is_empty() || inner_views.into_iter().any(draws_every_row)
}

impl Grouping {
    /// None unless the spec is one mark that groups by plain fields.
    fn of(spec: &Value) -> Option<Self> {
        let is_one_plain_mark = spec.get("mark").is_some() && !has_summarizing_mark(spec);
        if !is_one_plain_mark || ["transform", "bin", "timeUnit", "condition"].iter().any(|key| has_key(spec, key)) {
            return None;
        }
        let mut grouping = Self { spec: Value::Null, key_fields: IndexSet::new(), measures: IndexSet::new() };
        let mut spec = spec.clone();
        for channel in spec.get_mut("encoding")?.as_object_mut()?.values_mut() {
            match channel {
                Value::Array(definitions) => {
                    for definition in definitions {
                        grouping.take_over(definition)?;
                    }
                }
                definition => grouping.take_over(definition)?,
            }
        }
        Some(Self { spec, ..grouping })
    }

    /// Notes a channel's field as a key or as a measure. None if SQL cannot do what the channel asks for.
    fn take_over(&mut self, definition: &mut Value) -> Option<()> {
        if definition["sort"].get("field").is_some() || definition["sort"].get("op").is_some() {
            return None;
        }
        let field = definition["field"].as_str().map(String::from);
        let Some(aggregate) = definition.get("aggregate") else {
            self.key_fields.extend(field);
            return Some(());
        };
        let measure = Measure::new(aggregate.as_str()?, field)?;
        let members = definition.as_object_mut()?;
        members.shift_remove("aggregate");
        members.insert("field".into(), escape_field(&measure.name).into());
        members.entry("type").or_insert("quantitative".into());
        self.measures.insert(measure);
        Some(())
    }

    /// A query over the table `data`. The groups come in the order in which they first appear.
    pub fn sql(&self, columns: &[Column]) -> Result<String> {
        let quoted = |field: &String| -> Result<String> {
            let escaped = columns.iter().find(|column| escape_field(&column.name) == *field);
            let column = escaped.map_or_else(|| Column::find(columns, field), Ok)?;
            Ok(quote_name(&column.name))
        };
        let keys = Vec::from_iter(self.key_fields.iter().map(quoted).collect::<Result<IndexSet<_>>>()?);
        let mut outputs = keys.clone();
        for measure in &self.measures {
            let argument = measure.field.as_ref().map(quoted).transpose()?.unwrap_or("*".into());
            outputs.push(format!("{}({argument}) AS {}", measure.sql_function, quote_name(&measure.name)));
        }
        let outputs = outputs.join(", ");
        if keys.is_empty() {
            return Ok(format!("SELECT {outputs} FROM data"));
        }
        let numbered = "(SELECT *, row_number() OVER () AS __position FROM data) AS numbered";
        Ok(format!("SELECT {outputs} FROM {numbered} GROUP BY {} ORDER BY min(__position)", keys.join(", ")))
    }
}

impl Measure {
    fn new(aggregate: &str, field: Option<String>) -> Option<Self> {
        let sql_function = match aggregate {
            "count" => return Some(Self { name: ROW_COUNT.into(), sql_function: "count", field: None }),
            "valid" => "count",
            "mean" | "average" => "avg",
            "sum" => "sum",
            "min" => "min",
            "max" => "max",
            "stdev" => "stddev",
            _ => return None,
        };
        let name = format!("{} of {}", text::title(aggregate), field.as_ref()?);
        Some(Self { name, sql_function, field })
    }
}
