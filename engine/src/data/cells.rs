//! Cells as exact text and as JSON.

use super::{Column, Data, Kind};
use crate::Result;
use datafusion::arrow::{
    array::{Array, ArrayRef, AsArray},
    compute::cast,
    datatypes::{DataType, Float64Type, IntervalMonthDayNano, IntervalMonthDayNanoType},
    util::display::{ArrayFormatter, DurationFormat, FormatOptions},
};
use serde_json::{Value, value::RawValue};

/// Every cell of an array: numbers with all their digits, times in ISO 8601, and zoned times in UTC.
pub fn cell_texts(array: &ArrayRef) -> Result<Vec<Option<String>>> {
    if let Some(intervals) = array.as_primitive_opt::<IntervalMonthDayNanoType>() {
        return Ok(intervals.iter().map(|interval| interval.map(interval_text)).collect());
    }
    let array = match array.data_type() {
        DataType::Timestamp(unit, Some(_)) => cast(array, &DataType::Timestamp(*unit, Some("+00:00".into())))?,
        DataType::Date64 => cast(array, &DataType::Date32)?,
        _ => array.clone(),
    };
    let options = FormatOptions::new().with_duration_format(DurationFormat::Pretty).with_null("null");
    let formatter = ArrayFormatter::try_new(&array, &options)?;
    let nulls = array.logical_nulls();
    let mut cells = Vec::with_capacity(array.len());
    for row in 0..array.len() {
        let is_missing = nulls.as_ref().is_some_and(|nulls| nulls.is_null(row));
        cells.push(if is_missing { None } else { Some(formatter.value(row).try_to_string()?) });
    }
    Ok(cells)
}

/// As PostgreSQL writes it. A positive part has a sign where it follows a negative one.
pub(crate) fn interval_text(interval: IntervalMonthDayNano) -> String {
    let mut parts = Vec::new();
    let mut plus = "";
    for (amount, unit) in [(interval.months / 12, "year"), (interval.months % 12, "mon"), (interval.days, "day")] {
        if amount != 0 {
            let sign = if amount > 0 { plus } else { "" };
            let plural = if amount == 1 { "" } else { "s" };
            parts.push(format!("{sign}{amount} {unit}{plural}"));
            plus = if amount < 0 { "+" } else { "" };
        }
    }
    if interval.nanoseconds != 0 || parts.is_empty() {
        let sign = if interval.nanoseconds < 0 { "-" } else { plus };
        let microseconds = (interval.nanoseconds.unsigned_abs() + 500) / 1000;
        let seconds = microseconds / 1_000_000;
        let minutes = seconds / 60;
        let clock =
            format!("{:02}:{:02}:{:02}.{:06}", minutes / 60, minutes % 60, seconds % 60, microseconds % 1_000_000);
        parts.push(format!("{sign}{}", clock.trim_end_matches('0').trim_end_matches('.')));
    }
    parts.join(" ")
}

impl Data {
    /// All rows as exact text; `None` is a missing value.
    pub fn texts(&self) -> Result<Vec<Vec<Option<String>>>> {
        let mut rows = vec![Vec::new(); self.rows()];
        for column in 0..self.schema.fields().len() {
            for (row, cell) in rows.iter_mut().zip(self.column_texts(column)?) {
                row.push(cell);
            }
        }
        Ok(rows)
    }

    #[doc(hidden)]
    pub fn column_texts(&self, column: usize) -> Result<Vec<Option<String>>> {
        let mut cells = Vec::new();
        for batch in self.batches.iter() {
            cells.extend(cell_texts(batch.column(column))?);
        }
        Ok(cells)
    }

    /// A numeric column's finite values.
    #[doc(hidden)]
    pub fn numbers(&self, column: usize) -> Result<Vec<Option<f64>>> {
        let mut numbers = Vec::new();
        for batch in self.batches.iter() {
            let floats = cast(batch.column(column), &DataType::Float64)?;
            for number in floats.as_primitive::<Float64Type>() {
                numbers.push(number.filter(|number| number.is_finite()));
            }
        }
        Ok(numbers)
    }

    /// All rows as JSON in which numbers keep every digit.
    #[doc(hidden)]
    pub fn exact_json(&self) -> Result<Vec<Vec<Box<RawValue>>>> {
        self.map_cells(|kind, cell| match cell {
            Some(text) if is_literal(kind, &text) => RawValue::from_string(text),
            other => serde_json::value::to_raw_value(&other),
        })
    }

    /// All rows as JSON values. Decimals may be rounded.
    #[doc(hidden)]
    pub fn values(&self) -> Result<Vec<Vec<Value>>> {
        self.map_cells(|kind, cell| match cell {
            Some(text) if is_literal(kind, &text) => serde_json::from_str(&text),
            Some(_) if kind == Kind::Number => Ok(Value::Null),
            other => Ok(other.into()),
        })
    }

    fn map_cells<T>(&self, convert: impl Fn(Kind, Option<String>) -> serde_json::Result<T>) -> Result<Vec<Vec<T>>> {
        let columns = Column::all(&self.schema);
        let mut rows = Vec::new();
        for texts in self.texts()? {
            let cells = columns.iter().zip(texts).map(|(column, text)| convert(column.kind, text));
            rows.push(cells.collect::<Result<_, _>>()?);
        }
        Ok(rows)
    }
}

/// JSON has no literal for NaN or infinity.
fn is_literal(kind: Kind, text: &str) -> bool {
    kind == Kind::Boolean || (kind.is_numeric() && text.ends_with(|c: char| c.is_ascii_digit()))
}
