//! PostgreSQL's functions that DataFusion lacks.

use super::patterns;
use crate::data::{cast_exactly, timestamp_type};
use chrono::{DateTime, Datelike, NaiveDateTime, TimeZone, Timelike};
use datafusion::{
    arrow::{
        array::{timezone::Tz, *},
        datatypes::*,
    },
    common::{DataFusionError, Result},
    logical_expr::{ColumnarValue, ScalarFunctionArgs, ScalarUDF, ScalarUDFImpl, Signature, Volatility},
};
use std::sync::Arc;

type Body = fn(&[ArrayRef]) -> crate::Result<ArrayRef>;

#[derive(Debug)]
struct Builtin {
    name: &'static str,
    signature: Signature,
    returns: fn(&DataType) -> DataType,
    body: Body,
}

impl PartialEq for Builtin {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Builtin {}

impl std::hash::Hash for Builtin {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

impl ScalarUDFImpl for Builtin {
    fn name(&self) -> &str {
        self.name
    }

    fn signature(&self) -> &Signature {
        &self.signature
    }

    fn return_type(&self, arguments: &[DataType]) -> Result<DataType> {
        Ok((self.returns)(arguments.first().unwrap_or(&DataType::Null)))
    }

    fn invoke_with_args(&self, call: ScalarFunctionArgs) -> Result<ColumnarValue> {
        let arrays =
            call.args.iter().map(|argument| argument.to_array(call.number_rows)).collect::<Result<Vec<_>>>()?;
        (self.body)(&arrays).map(ColumnarValue::Array).map_err(|error| DataFusionError::External(Box::new(error)))
    }
}

pub(super) fn all() -> Vec<ScalarUDF> {
    let define = |name, arity, returns, body| {
        ScalarUDF::from(Builtin { name, signature: Signature::any(arity, Volatility::Immutable), returns, body })
    };
    vec![
        define("age", 2, |_| DataType::Interval(IntervalUnit::MonthDayNano), age as Body),
        define("format_by_pattern", 2, |_| DataType::Utf8, format_by_pattern),
        define(
            "date_by_pattern",
            2,
            |_| DataType::Date32,
            |arrays| cast_exactly(&timestamp_by_pattern(arrays)?, &DataType::Date32),
        ),
        define("timestamp_by_pattern", 2, |_| timestamp_type(false), timestamp_by_pattern),
        define("at_time_zone", 2, |from| timestamp_type(!is_zoned(from)), at_time_zone),
        define(
            "round_if_fractional",
            1,
            |from| if is_fractional(from) { DataType::Float64 } else { from.clone() },
            round_if_fractional,
        ),
    ]
}

fn is_zoned(data_type: &DataType) -> bool {
    matches!(data_type, DataType::Timestamp(_, Some(_)))
}

fn is_fractional(data_type: &DataType) -> bool {
    data_type.is_floating() || matches!(data_type, DataType::Decimal128(_, scale) if *scale > 0)
}

fn texts(array: &ArrayRef) -> crate::Result<StringArray> {
    Ok(cast_exactly(array, &DataType::Utf8)?.as_string::<i32>().clone())
}

fn moments(array: &ArrayRef) -> crate::Result<Vec<Option<NaiveDateTime>>> {
    let micros = match array.data_type() {
        DataType::Time32(_) | DataType::Time64(_) => cast_exactly(array, &DataType::Time64(TimeUnit::Microsecond))?,
        other => cast_exactly(array, &timestamp_type(is_zoned(other)))?,
    };
    let micros = cast_exactly(&micros, &DataType::Int64)?;
    Ok(micros
        .as_primitive::<Int64Type>()
        .iter()
        .map(|micros| Some(DateTime::from_timestamp_micros(micros?)?.naive_utc()))
        .collect())
}

/// PostgreSQL rounds where a cast to an integer would cut.
fn round_if_fractional(arrays: &[ArrayRef]) -> crate::Result<ArrayRef> {
    if !is_fractional(arrays[0].data_type()) {
        return Ok(arrays[0].clone());
    }
    Ok(Arc::new(
        cast_exactly(&arrays[0], &DataType::Float64)?.as_primitive::<Float64Type>().unary::<_, Float64Type>(f64::round),
    ))
}

/// A zoned time becomes that zone's clock time, and a clock time becomes the instant it names there.
fn at_time_zone(arrays: &[ArrayRef]) -> crate::Result<ArrayRef> {
    let zoned = is_zoned(arrays[0].data_type());
    let shift = |(moment, zone): (Option<NaiveDateTime>, Option<&str>)| -> crate::Result<Option<i64>> {
        let (Some(moment), Some(zone)) = (moment, zone) else { return Ok(None) };
        let zone: Tz = if zone.eq_ignore_ascii_case("utc") { "+00:00" } else { zone }.parse()?;
        let shifted = if zoned {
            Some(zone.from_utc_datetime(&moment).naive_local())
        } else {
            zone.from_local_datetime(&moment).latest().map(|at| at.naive_utc())
        };
        Ok(shifted.map(|moment| moment.and_utc().timestamp_micros()))
    };
    let micros: Int64Array =
        moments(&arrays[0])?.into_iter().zip(&texts(&arrays[1])?).map(shift).collect::<crate::Result<_>>()?;
    cast_exactly(&(Arc::new(micros) as ArrayRef), &timestamp_type(!zoned))
}

fn age(arrays: &[ArrayRef]) -> crate::Result<ArrayRef> {
    let pairs = moments(&arrays[0])?.into_iter().zip(moments(&arrays[1])?);
    Ok(Arc::new(
        pairs
            .map(|(later, earlier)| Some(calendar_difference(later?, earlier?)))
            .collect::<IntervalMonthDayNanoArray>(),
    ))
}

fn calendar_difference(later: NaiveDateTime, earlier: NaiveDateTime) -> IntervalMonthDayNano {
    if later < earlier {
        return calendar_difference(earlier, later).wrapping_neg();
    }
    let clock = |moment: NaiveDateTime| {
        i64::from(moment.num_seconds_from_midnight()) * 1_000_000_000 + i64::from(moment.nanosecond())
    };
    let mut nanos = clock(later) - clock(earlier);
    let mut days = later.day() as i32 - earlier.day() as i32;
    let mut months = (later.year() - earlier.year()) * 12 + later.month() as i32 - earlier.month() as i32;
    if nanos < 0 {
        (nanos, days) = (nanos + 86_400_000_000_000, days - 1);
    }
    if days < 0 {
        (days, months) = (days + i32::from(earlier.num_days_in_month()), months - 1);
    }
    IntervalMonthDayNano::new(months, days, nanos)
}

fn format_by_pattern(arrays: &[ArrayRef]) -> crate::Result<ArrayRef> {
    let patterns = texts(&arrays[1])?;
    if arrays[0].data_type().is_numeric() {
        let numbers = cast_exactly(&arrays[0], &DataType::Float64)?;
        let pairs = numbers.as_primitive::<Float64Type>().iter().zip(&patterns);
        let formatted = pairs.map(|(number, pattern)| {
            number.zip(pattern).map(|(number, pattern)| patterns::format_number(number, pattern)).transpose()
        });
        return Ok(Arc::new(formatted.collect::<crate::Result<StringArray>>()?));
    }
    let pairs = moments(&arrays[0])?.into_iter().zip(&patterns);
    let formatted = pairs.map(|(moment, pattern)| {
        moment.zip(pattern).map(|(moment, pattern)| patterns::format_moment(moment, pattern)).transpose()
    });
    Ok(Arc::new(formatted.collect::<crate::Result<StringArray>>()?))
}

fn timestamp_by_pattern(arrays: &[ArrayRef]) -> crate::Result<ArrayRef> {
    let (values, patterns) = (texts(&arrays[0])?, texts(&arrays[1])?);
    let read = |(value, pattern): (&str, &str)| {
        patterns::parse_moment(value, pattern).map(|moment| moment.and_utc().timestamp_micros())
    };
    let micros = values.iter().zip(&patterns).map(|(value, pattern)| value.zip(pattern).map(read).transpose());
    Ok(Arc::new(micros.collect::<crate::Result<TimestampMicrosecondArray>>()?))
}
