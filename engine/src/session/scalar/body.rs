//! What a function gives, and how its rows' values become a column.

use super::row::Row;
use crate::{
    Result, bounds,
    data::{cast_exactly, marked_json, timestamp_type},
    session::values::{span::Span, text_output::INTERVAL},
};
use chrono::NaiveDateTime;
use datafusion::{
    arrow::{
        array::{
            ArrayRef, BooleanArray, Float64Array, Int64Array, IntervalMonthDayNanoArray, ListBuilder, StringArray,
            StringBuilder, new_empty_array,
        },
        datatypes::{DataType, Field},
    },
    common::ScalarValue,
};
use std::sync::Arc;

/// Computes one row's value.
type Compute<T> = fn(&Row) -> Result<Option<T>>;
/// The type of a function's value, from the types of its arguments.
type ReturnType = fn(&[DataType]) -> DataType;
pub(in crate::session) type TextList = Vec<Option<String>>;

#[derive(Debug, Clone, Copy)]
pub(in crate::session) enum Body {
    Text(Compute<String>),
    /// Text that is marked as JSON.
    Json(Compute<String>),
    Integer(Compute<i64>),
    Number(Compute<f64>),
    Boolean(Compute<bool>),
    Interval(Compute<Span>),
    /// A date, a timestamp or a time of day.
    Moment(ReturnType, Compute<NaiveDateTime>),
    TextList(Compute<TextList>),
    JsonList(Compute<TextList>),
    TextLists(Compute<Vec<TextList>>),
    Value(ReturnType, Compute<ScalarValue>),
    /// Takes its first argument's whole column, which it must not make much larger.
    Column(ReturnType, fn(&ArrayRef) -> Result<ArrayRef>),
}

fn json_field(name: &str) -> Field {
    marked_json(Field::new(name, DataType::Utf8, true))
}

impl Body {
    pub(super) fn field(self, name: &str, arguments: &[DataType]) -> Field {
        let data_type = match self {
            Self::Json(_) => return json_field(name),
            Self::Text(_) => DataType::Utf8,
            Self::Integer(_) => DataType::Int64,
            Self::Number(_) => DataType::Float64,
            Self::Boolean(_) => DataType::Boolean,
            Self::Interval(_) => INTERVAL,
            Self::TextList(_) => DataType::new_list(DataType::Utf8, true),
            Self::JsonList(_) => DataType::List(Arc::new(json_field(Field::LIST_FIELD_DEFAULT_NAME))),
            Self::TextLists(_) => DataType::new_list(DataType::new_list(DataType::Utf8, true), true),
            Self::Moment(returns, _) | Self::Value(returns, _) | Self::Column(returns, _) => returns(arguments),
        };
        Field::new(name, data_type, true)
    }

    pub(super) fn column(self, rows: Rows, first_argument: Option<&ArrayRef>, returns: &DataType) -> Result<ArrayRef> {
        let column: ArrayRef = match self {
            Self::Text(compute) | Self::Json(compute) => Arc::new(StringArray::from(rows.map(compute, String::len)?)),
            Self::Integer(compute) => Arc::new(Int64Array::from(rows.map(compute, |_| 0)?)),
            Self::Number(compute) => Arc::new(Float64Array::from(rows.map(compute, |_| 0)?)),
            Self::Boolean(compute) => Arc::new(BooleanArray::from(rows.map(compute, |_| 0)?)),
            Self::Interval(compute) => intervals(rows.map(compute, |_| 0)?)?,
            Self::Moment(_, compute) => moments(rows.map(compute, |_| 0)?)?,
            Self::TextList(compute) | Self::JsonList(compute) => {
                let mut lists = ListBuilder::new(StringBuilder::new());
                lists.extend(rows.map(compute, |list| list_bytes(list))?);
                Arc::new(lists.finish())
            }
            Self::TextLists(compute) => {
                nested_lists(rows.map(compute, |lists| lists.iter().map(|list| list_bytes(list)).sum())?)
            }
            Self::Value(_, compute) => values(rows.map(compute, ScalarValue::size)?, returns)?,
            Self::Column(_, compute) => compute(first_argument.unwrap_or(&new_empty_array(returns)))?,
        };
        cast_exactly(&column, returns)
    }
}

/// The rows of one call.
pub(super) struct Rows {
    pub row: Row,
    /// A row gives null if one of so many first arguments is null.
    pub strict_arguments: usize,
}

impl Rows {
    fn map<T>(mut self, compute: Compute<T>, bytes_of: fn(&T) -> usize) -> Result<Vec<Option<T>>> {
        let mut values = Vec::with_capacity(self.row.count);
        for index in 0..self.row.count {
            bounds::check()?;
            self.row.index = index;
            let has_null = (0..self.strict_arguments).any(|position| self.row.is_null(position));
            let value = if has_null { None } else { compute(&self.row)? };
            self.row.count_written(value.as_ref().map_or(0, bytes_of))?;
            values.push(value);
        }
        Ok(values)
    }
}

fn list_bytes(list: &[Option<String>]) -> usize {
    size_of_val(list) + list.iter().flatten().map(String::len).sum::<usize>()
}

fn intervals(spans: Vec<Option<Span>>) -> Result<ArrayRef> {
    let intervals = spans.into_iter().map(|span| span.map(Span::to_arrow).transpose());
    Ok(Arc::new(intervals.collect::<Result<IntervalMonthDayNanoArray>>()?))
}

fn moments(moments: Vec<Option<NaiveDateTime>>) -> Result<ArrayRef> {
    let micros: Int64Array = moments.into_iter().map(|moment| Some(moment?.and_utc().timestamp_micros())).collect();
    cast_exactly(&(Arc::new(micros) as ArrayRef), &timestamp_type(false))
}

fn nested_lists(rows: Vec<Option<Vec<TextList>>>) -> ArrayRef {
    let mut outer = ListBuilder::new(ListBuilder::new(StringBuilder::new()));
    for lists in rows {
        outer.append_option(lists.map(|lists| lists.into_iter().map(Some)));
    }
    Arc::new(outer.finish())
}

fn values(values: Vec<Option<ScalarValue>>, returns: &DataType) -> Result<ArrayRef> {
    if values.is_empty() {
        return Ok(new_empty_array(returns));
    }
    let null = ScalarValue::try_new_null(returns)?;
    Ok(ScalarValue::iter_to_array(values.into_iter().map(|value| value.unwrap_or_else(|| null.clone())))?)
}
