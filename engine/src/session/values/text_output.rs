//! Values of any type as PostgreSQL's text.

use super::{
    array_literal::quote_item,
    digits::Digits,
    span::{MICROS_PER_DAY, Span, clock_text},
    type_names::{is_zoned, item_type},
};
use crate::{
    Result,
    data::{cast_exactly, cell_texts, timestamp_type},
};
use chrono::DateTime;
use datafusion::arrow::{
    array::{ArrayRef, AsArray},
    datatypes::{DataType, Int64Type, IntervalMonthDayNanoType, IntervalUnit, TimeUnit},
};

pub(crate) const INTERVAL: DataType = DataType::Interval(IntervalUnit::MonthDayNano);

pub(crate) fn texts_of(array: &ArrayRef) -> Result<Vec<Option<String>>> {
    match array.data_type() {
        DataType::Dictionary(_, values) => texts_of(&cast_exactly(array, values)?),
        DataType::Boolean => Ok(map_present(array.as_boolean(), |value| if value { "t" } else { "f" }.into())),
        DataType::Timestamp(_, zone) => {
            let offset = if zone.is_some() { "+00" } else { "" };
            Ok(map_present(micros_of(array)?, |micros| timestamp_text(micros) + offset))
        }
        DataType::Time32(_) | DataType::Time64(_) => {
            Ok(map_present(micros_of(array)?, |micros| clock_text(micros.into())))
        }
        DataType::Interval(_) | DataType::Duration(_) => Ok(map_present(spans_of(array)?, |span| span.to_string())),
        DataType::Binary | DataType::LargeBinary | DataType::BinaryView | DataType::FixedSizeBinary(_) => {
            Ok(map_present(cell_texts(array)?, |hex| format!("\\x{hex}")))
        }
        number if number.is_floating() => Ok(map_present(cell_texts(array)?, float_text)),
        // A numeric that was given no scale has ten decimals here, and only those that it needs in PostgreSQL.
        DataType::Decimal128(38, 10) => Ok(map_present(cell_texts(array)?, float_text)),
        other => match item_type(other) {
            Some(item) => list_texts(array, item),
            None => cell_texts(array),
        },
    }
}

fn map_present<T>(values: impl IntoIterator<Item = Option<T>>, write: impl Fn(T) -> String) -> Vec<Option<String>> {
    values.into_iter().map(|value| value.map(&write)).collect()
}

fn float_text(text: String) -> String {
    match Digits::parse(&text) {
        Some(digits) => digits.without_trailing_zeros().to_string(),
        None => text.replace("inf", "Infinity"),
    }
}

fn timestamp_text(micros: i64) -> String {
    let date = DateTime::from_timestamp_micros(micros).map(|moment| moment.date_naive().to_string());
    format!("{} {}", date.unwrap_or_default(), clock_text(i128::from(micros).rem_euclid(MICROS_PER_DAY)))
}

fn list_texts(array: &ArrayRef, item: &DataType) -> Result<Vec<Option<String>>> {
    let is_nested = item_type(item).is_some();
    let write_item = |text: Option<String>| match text {
        Some(text) if is_nested => text,
        Some(text) => quote_item(&text),
        None => "NULL".into(),
    };
    let mut texts = Vec::new();
    for list in lists_of(array, item)? {
        let Some(list) = list else {
            texts.push(None);
            continue;
        };
        let items: Vec<String> = texts_of(&list)?.into_iter().map(write_item).collect();
        texts.push(Some(format!("{{{}}}", items.join(","))));
    }
    Ok(texts)
}

pub(crate) fn lists_of(array: &ArrayRef, item: &DataType) -> Result<Vec<Option<ArrayRef>>> {
    Ok(cast_exactly(array, &DataType::new_list(item.clone(), true))?.as_list::<i32>().iter().collect())
}

/// Microseconds since 1970, or since midnight for a time of day.
pub(crate) fn micros_of(array: &ArrayRef) -> Result<Vec<Option<i64>>> {
    let micros = match array.data_type() {
        DataType::Time32(_) | DataType::Time64(_) => cast_exactly(array, &DataType::Time64(TimeUnit::Microsecond))?,
        other => cast_exactly(array, &timestamp_type(is_zoned(other)))?,
    };
    Ok(cast_exactly(&micros, &DataType::Int64)?.as_primitive::<Int64Type>().iter().collect())
}

pub(crate) fn spans_of(array: &ArrayRef) -> Result<Vec<Option<Span>>> {
    if let DataType::Duration(_) = array.data_type() {
        let durations = cast_exactly(array, &DataType::Duration(TimeUnit::Microsecond))?;
        let micros = cast_exactly(&durations, &DataType::Int64)?;
        let to_span = |micros: Option<i64>| Some(Span::elapsed(micros?.into()));
        return Ok(micros.as_primitive::<Int64Type>().iter().map(to_span).collect());
    }
    let intervals = cast_exactly(array, &INTERVAL)?;
    Ok(intervals.as_primitive::<IntervalMonthDayNanoType>().iter().map(|interval| interval.map(Span::from)).collect())
}
