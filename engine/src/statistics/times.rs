//! A series' times as numbers: microseconds on the local clock, or the numbers that they already are.

use chrono::DateTime;
use datafusion::{
    arrow::{
        array::{ArrayRef, AsArray, Int64Array, timezone::Tz},
        compute::cast,
        datatypes::{DataType, Int64Type, TimeUnit},
    },
    common::Result,
};
use std::sync::Arc;

const LOCAL_CLOCK: DataType = DataType::Timestamp(TimeUnit::Microsecond, None);

/// The type that a time argument is read as, if it can be one.
pub(super) fn time_type(given: &DataType) -> Option<DataType> {
    match given {
        DataType::Date32 | DataType::Date64 => Some(DataType::Date32),
        DataType::Timestamp(_, zone) => Some(DataType::Timestamp(TimeUnit::Microsecond, zone.clone())),
        whole if whole.is_integer() => Some(DataType::Int64),
        // `extract(year …)` may give a whole number as a fraction.
        other if other.is_numeric() => Some(DataType::Float64),
        _ => None,
    }
}

/// Months begin at local midnight, so a zone's own clock is used.
pub(super) fn to_numbers(times: &ArrayRef) -> Result<ArrayRef> {
    let ticks = match times.data_type() {
        DataType::Date32 => cast(&cast(times, &LOCAL_CLOCK)?, &DataType::Int64)?,
        DataType::Timestamp(_, Some(zone)) => {
            let zone: Tz = zone.parse()?;
            let local = |utc: i64| {
                let instant = DateTime::from_timestamp_micros(utc)?;
                Some(instant.with_timezone(&zone).naive_local().and_utc().timestamp_micros())
            };
            Arc::new(cast(times, &DataType::Int64)?.as_primitive::<Int64Type>().unary_opt::<_, Int64Type>(local))
        }
        DataType::Timestamp(_, None) => cast(times, &DataType::Int64)?,
        _ => times.clone(),
    };
    Ok(cast(&ticks, &DataType::Float64)?)
}

pub(super) fn from_numbers(numbers: impl Iterator<Item = f64>, data_type: &DataType) -> Result<ArrayRef> {
    let mut ticks: ArrayRef = Arc::new(Int64Array::from_iter_values(numbers.map(|number| number as i64)));
    if data_type.is_temporal() {
        ticks = cast(&ticks, &LOCAL_CLOCK)?;
    }
    Ok(cast(&ticks, data_type)?)
}
