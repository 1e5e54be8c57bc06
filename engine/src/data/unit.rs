//! What a column's numbers count or measure.

use datafusion::arrow::datatypes::{Field, Schema};
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// The key of an Arrow field's metadata that holds its unit, as JSON.
const METADATA_KEY: &str = "candela.unit";

/// How a unit is shown beside a number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
#[schemars(transform = crate::schema::plain_variants)]
#[non_exhaustive]
pub enum UnitKind {
    /// Money.
    Currency,
    /// Hundredths: 12 is 12%.
    Percent,
    /// A share of one that is shown as a percentage: 0.12 is 12%.
    Fraction,
    /// A length of time in seconds.
    Duration,
    /// Any other unit, such as `kg` or `$ million`.
    Other,
}

/// What a file says that a column's numbers are. It is for display, and changes no value.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema, TS)]
#[non_exhaustive]
pub struct Unit {
    /// How it is shown.
    pub kind: UnitKind,
    /// As the file writes it: `$`, `EUR`, `%` or `kg`.
    pub symbol: String,
}

impl Unit {
    pub(crate) fn new(kind: UnitKind, symbol: &str) -> Self {
        Self { kind, symbol: symbol.into() }
    }

    pub(crate) fn duration() -> Self {
        Self::new(UnitKind::Duration, "s")
    }

    pub(crate) fn of(field: &Field) -> Option<Self> {
        serde_json::from_str(field.metadata().get(METADATA_KEY)?).ok()
    }

    /// The units of the columns that have one, by name.
    pub(crate) fn all(schema: &Schema) -> IndexMap<String, Self> {
        schema.fields().iter().filter_map(|field| Some((field.name().clone(), Self::of(field)?))).collect()
    }

    /// The field, with this unit as all of its metadata.
    pub(crate) fn mark(unit: Option<&Self>, field: Field) -> Field {
        let Some(json) = unit.and_then(|unit| serde_json::to_string(unit).ok()) else { return field };
        field.with_metadata([(METADATA_KEY, json)])
    }
}
