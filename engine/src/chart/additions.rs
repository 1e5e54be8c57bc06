//! The parts of a description that add to a chart's marks.

use crate::schema::{plain_variants, without_descriptions};
use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize, de::Error};
use serde_json::Value;
use ts_rs::TS;

/// A special way to draw bars.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
#[schemars(transform = plain_variants, transform = without_descriptions)]
#[non_exhaustive]
pub enum ChartForm {
    /// Each bar starts where the last one ended, and one more shows the total.
    Waterfall,
    /// A centred bar for each stage, with its share of the first.
    Funnel,
    /// The measure as a large figure, with its change.
    Figure,
}

/// A color for some marks.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[schemars(transform = without_descriptions)]
#[non_exhaustive]
pub struct SeriesColor {
    /// A value of the chart's `color` or `x`, or a measure's column. Without one, the color is for all marks.
    #[serde(default, deserialize_with = "optional_text")]
    #[schemars(with = "Option<String>")]
    pub value: Option<String>,
    /// A name such as `red`, or a code such as `#336699`.
    pub color: String,
}

impl SeriesColor {
    /// A color for the marks of one value, or for all marks.
    pub fn new(value: Option<&str>, color: impl Into<String>) -> Self {
        Self { value: value.map(String::from), color: color.into() }
    }
}

/// A line across the chart, or a shaded range.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[schemars(transform = without_descriptions)]
#[non_exhaustive]
pub struct Reference {
    /// A number, a date or a category, or one of `mean`, `median`, `min` and `max`.
    #[serde(deserialize_with = "text")]
    #[schemars(with = "String")]
    pub at: String,
    /// The other end of a range.
    #[serde(default, deserialize_with = "optional_text")]
    #[schemars(with = "Option<String>")]
    pub to: Option<String>,
    /// Whether it marks a value of `x`, and not of the measure.
    #[serde(default)]
    pub on_x: bool,
    /// The words beside it.
    pub label: Option<String>,
}

impl Reference {
    /// A line at a value of the measure.
    pub fn at(value: impl Into<String>) -> Self {
        Self { at: value.into(), to: None, on_x: false, label: None }
    }
}

/// The columns with the lower and the upper edge of a shaded range.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[schemars(transform = without_descriptions)]
#[non_exhaustive]
pub struct Band {
    /// A numeric column.
    pub low: String,
    /// A numeric column.
    pub high: String,
}

impl Band {
    /// The range between two columns.
    pub fn new(low: impl Into<String>, high: impl Into<String>) -> Self {
        Self { low: low.into(), high: high.into() }
    }
}

/// Draws only the rows with some values in a column, or only the others.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[schemars(transform = without_descriptions)]
#[non_exhaustive]
pub struct ChartFilter {
    /// Any column of the result.
    pub column: String,
    /// Cells as exact text. `None` is a missing value.
    pub values: Vec<Option<String>>,
    /// Whether the rows with these values are the ones left out.
    #[serde(default)]
    pub exclude: bool,
}

/// Models and YAML write a number where text is meant.
fn optional_text<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<String>, D::Error> {
    match Value::deserialize(deserializer)? {
        Value::Null => Ok(None),
        Value::String(text) => Ok(Some(text)),
        Value::Array(_) | Value::Object(_) => Err(D::Error::custom("expected a number or a text")),
        other => Ok(Some(other.to_string())),
    }
}

fn text<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    optional_text(deserializer)?.ok_or_else(|| D::Error::custom("expected a number or a text"))
}

pub(super) fn list_or_null<'de, D: Deserializer<'de>, T: Deserialize<'de>>(input: D) -> Result<Vec<T>, D::Error> {
    Ok(Option::<Vec<T>>::deserialize(input)?.unwrap_or_default())
}
