//! Writes times and intervals as PostgreSQL does, as in "2024-01-31 09:30:00" and "3 days 04:00:00".
//!
//! DataFusion writes "2024-01-31T09:30:00" and "3 days 4 hours", so that a `LIKE` or a `substring` misses.

use super::{intervals::INTERVAL, is_text, type_of};
use crate::{data::interval_text, kernel};
use datafusion::{
    arrow::{
        array::{ArrayRef, AsArray, StringArray},
        compute::cast,
        datatypes::{DataType, IntervalMonthDayNanoType},
    },
    common::{DFSchema, Result},
    logical_expr::Expr,
};
use std::{mem::take, sync::Arc};

pub(super) fn correct(expression: &mut Expr, schema: &DFSchema) -> bool {
    let Expr::Cast(conversion) = expression else { return false };
    if !is_text(conversion.field.data_type()) {
        return false;
    }
    let data_type = type_of(&conversion.expr, schema);
    let value = conversion.expr.as_mut();
    *value = match data_type {
        DataType::Timestamp(..) | DataType::Time64(_) => {
            kernel::call("time_as_text", DataType::Utf8, times_as_text, vec![take(value)])
        }
        INTERVAL => kernel::call("interval_as_text", DataType::Utf8, intervals_as_text, vec![take(value)]),
        _ => return false,
    };
    true
}

fn times_as_text(arrays: &[ArrayRef]) -> Result<ArrayRef> {
    let texts = cast(&arrays[0], &DataType::Utf8)?;
    let written: StringArray = texts.as_string::<i32>().iter().map(|text| text.map(from_iso)).collect();
    Ok(Arc::new(written))
}

fn from_iso(text: &str) -> String {
    let (date, time) = text.split_once('T').unwrap_or(("", text));
    let (clock, zone) = time.split_at(time.find(['Z', '+', '-']).unwrap_or(time.len()));
    let zone = if zone == "Z" { "+00" } else { zone.strip_suffix(":00").unwrap_or(zone) };
    let clock = if clock.contains('.') { without_spare_zeros(clock) } else { clock };
    format!("{date} {clock}{zone}").trim_start().into()
}

fn without_spare_zeros(number_with_point: &str) -> &str {
    number_with_point.trim_end_matches('0').trim_end_matches('.')
}

fn intervals_as_text(arrays: &[ArrayRef]) -> Result<ArrayRef> {
    let intervals = arrays[0].as_primitive::<IntervalMonthDayNanoType>();
    let written: StringArray = intervals.iter().map(|interval| interval.map(interval_text)).collect();
    Ok(Arc::new(written))
}
