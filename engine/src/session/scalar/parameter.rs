//! What a function takes, and how a column of such values is made ready for it.

use crate::{
    Result,
    data::{Kind, cast_exactly},
    refuse,
    session::values::{
        array_literal::parse_array,
        interval_input::parse_interval,
        json_output::json_of,
        span::Span,
        text_output::{lists_of, micros_of, spans_of, texts_of},
        type_names::{is_interval, is_text, item_type},
    },
};
use datafusion::arrow::{
    array::{ArrayRef, AsArray, StringArray},
    datatypes::{DataType, Float64Type, Int64Type},
};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::session) enum Parameter {
    Text,
    Integer,
    Number,
    Boolean,
    /// A date, a timestamp or a time of day.
    Moment,
    Interval,
    /// Text that holds JSON, or a record or list, which becomes such text.
    Json,
    /// A list, or PostgreSQL's text for one.
    TextList,
    List,
    /// Anything, as its text.
    AnyAsText,
    /// Anything, as its JSON.
    AnyAsJson,
    /// Anything, as it is.
    Any,
}

/// One argument's values, in the form that its parameter asks for.
pub(super) enum Values {
    Texts(StringArray),
    Integers(Vec<Option<i64>>),
    Numbers(Vec<Option<f64>>),
    Intervals(Vec<Option<Span>>),
    TextLists(Vec<Option<Vec<Option<String>>>>),
    Lists(Vec<Option<ArrayRef>>),
    Unread,
}

impl Parameter {
    /// As in PostgreSQL, a quoted literal is read as whatever type is wanted.
    pub(super) fn accepts(self, given: &DataType, is_literal: bool) -> bool {
        if given.is_null() || (is_literal && is_text(given) && self != Self::List) {
            return true;
        }
        let kind = Kind::of(given);
        match self {
            Self::Text => is_text(given),
            Self::Integer | Self::Number => kind.is_numeric(),
            Self::Boolean => kind == Kind::Boolean,
            Self::Moment => kind.is_temporal() || kind == Kind::Time,
            Self::Interval => is_interval(given),
            Self::Json => is_text(given) || given.is_nested(),
            Self::TextList => is_text(given) || item_type(given).is_some(),
            Self::List => item_type(given).is_some(),
            Self::AnyAsText | Self::AnyAsJson | Self::Any => true,
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Integer => "integer",
            Self::Number => "number",
            Self::Boolean => "boolean",
            Self::Moment => "date or timestamp",
            Self::Interval => "interval",
            Self::Json => "json",
            Self::TextList => "text[]",
            Self::List => "array",
            Self::AnyAsText | Self::AnyAsJson | Self::Any => "value",
        }
    }

    pub(super) fn read(self, array: &ArrayRef) -> Result<Values> {
        let given = array.data_type();
        Ok(match self {
            Self::Json if given.is_nested() => Values::Texts(json_of(array)?.into()),
            Self::AnyAsJson => Values::Texts(json_of(array)?.into()),
            Self::AnyAsText if !is_text(given) => Values::Texts(texts_of(array)?.into()),
            Self::Text | Self::Json | Self::AnyAsText => Values::Texts(strings(array)?),
            Self::Integer => Values::Integers(integers(array)?),
            Self::Boolean => Values::Integers(integers(&cast_exactly(array, &DataType::Boolean)?)?),
            Self::Moment => Values::Integers(micros_of(array)?),
            Self::Number => Values::Numbers(numbers(array)?),
            Self::Interval if is_text(given) => Values::Intervals(read_each(&strings(array)?, parse_interval)?),
            Self::Interval => Values::Intervals(spans_of(array)?),
            Self::TextList => Values::TextLists(match item_type(given) {
                Some(item) => read_each(lists_of(array, item)?, |list| texts_of(&list))?,
                None => read_each(&strings(array)?, parse_array)?,
            }),
            Self::List => Values::Lists(lists_of(array, item_type(given).unwrap_or(&DataType::Null))?),
            Self::Any => Values::Unread,
        })
    }
}

fn strings(array: &ArrayRef) -> Result<StringArray> {
    Ok(cast_exactly(array, &DataType::Utf8)?.as_string::<i32>().clone())
}

fn numbers(array: &ArrayRef) -> Result<Vec<Option<f64>>> {
    Ok(cast_exactly(array, &DataType::Float64)?.as_primitive::<Float64Type>().iter().collect())
}

/// `floor(x)` is a double, so a double will do where it has no fraction.
fn integers(array: &ArrayRef) -> Result<Vec<Option<i64>>> {
    if matches!(Kind::of(array.data_type()), Kind::Number | Kind::Decimal)
        && let Some(fractional) = numbers(array)?.into_iter().flatten().find(|number| number.fract() != 0.0)
    {
        refuse!("{fractional} is given where a whole number is needed. Use round() or floor().");
    }
    Ok(cast_exactly(array, &DataType::Int64)?.as_primitive::<Int64Type>().iter().collect())
}

fn read_each<Given, Read>(
    values: impl IntoIterator<Item = Option<Given>>,
    read: impl Fn(Given) -> Result<Read>,
) -> Result<Vec<Option<Read>>> {
    values.into_iter().map(|value| value.map(&read).transpose()).collect()
}
