//! Makes `min`, `max`, `greatest`, `least` and `nullif` go by the length of intervals, and not field by field.
//!
//! `min` and `max` run on bytes that sort as the lengths do, and from which the interval can be read again.

use super::{
    intervals::{INTERVAL, length_of},
    recoding::Decoder,
    type_of,
};
use crate::kernel;
use datafusion::{
    arrow::{
        array::{ArrayRef, AsArray, BinaryArray, IntervalMonthDayNanoArray},
        datatypes::{DataType, IntervalMonthDayNano, IntervalMonthDayNanoType},
    },
    common::{DFSchema, Result},
    logical_expr::Expr,
};
use std::{cmp::Ordering, mem::take, sync::Arc};

pub(super) fn recode_aggregate(function: &str, value: &mut Expr, schema: &DFSchema) -> Option<Decoder> {
    if !matches!(function, "min" | "max") || type_of(value, schema) != INTERVAL {
        return None;
    }
    *value = kernel::call("interval_as_bytes", DataType::Binary, as_bytes, vec![take(value)]);
    Some(decoded)
}

pub(super) fn correct_call(expression: &mut Expr, schema: &DFSchema) -> bool {
    let Expr::ScalarFunction(call) = expression else { return false };
    let compares = matches!(call.name(), "greatest" | "least" | "nullif");
    if !compares || !call.args.iter().all(|argument| type_of(argument, schema) == INTERVAL) {
        return false;
    }
    let arguments = take(&mut call.args);
    *expression = match call.name() {
        "greatest" => {
            kernel::call_nullable("longest", INTERVAL, |arrays| first_by(arrays, Ordering::Greater), arguments)
        }
        "least" => kernel::call_nullable("shortest", INTERVAL, |arrays| first_by(arrays, Ordering::Less), arguments),
        _ => kernel::call_nullable("interval_nullif", INTERVAL, null_if_as_long, arguments),
    };
    true
}

/// Each row's longest or shortest interval. Of several that are as long, the first wins.
fn first_by(arrays: &[ArrayRef], wanted: Ordering) -> Result<ArrayRef> {
    let mut winners = vec![None; arrays[0].len()];
    for array in arrays {
        for (winner, interval) in winners.iter_mut().zip(array.as_primitive::<IntervalMonthDayNanoType>()) {
            let Some(interval) = interval else { continue };
            if winner.is_none_or(|winner| length_of(interval).cmp(&length_of(winner)) == wanted) {
                *winner = Some(interval);
            }
        }
    }
    Ok(Arc::new(IntervalMonthDayNanoArray::from(winners)))
}

fn decoded(bytes: Expr) -> Expr {
    kernel::call("interval_from_bytes", INTERVAL, from_bytes, vec![bytes])
}

fn as_bytes(arrays: &[ArrayRef]) -> Result<ArrayRef> {
    let intervals = arrays[0].as_primitive::<IntervalMonthDayNanoType>();
    let encoded: BinaryArray = intervals.iter().map(|interval| interval.map(sortable_bytes)).collect();
    Ok(Arc::new(encoded))
}

fn sortable_bytes(interval: IntervalMonthDayNano) -> Vec<u8> {
    // With its sign flipped, a negative length sorts first.
    let mut bytes = (length_of(interval) ^ i128::MIN).to_be_bytes().to_vec();
    bytes.extend(interval.months.to_be_bytes());
    bytes.extend(interval.days.to_be_bytes());
    bytes.extend(interval.nanoseconds.to_be_bytes());
    bytes
}

fn from_bytes(arrays: &[ArrayRef]) -> Result<ArrayRef> {
    let intervals: IntervalMonthDayNanoArray = arrays[0].as_binary::<i32>().iter().map(read_interval).collect();
    Ok(Arc::new(intervals))
}

fn read_interval(bytes: Option<&[u8]>) -> Option<IntervalMonthDayNano> {
    let (rest, nanoseconds) = bytes?.split_last_chunk()?;
    let (rest, days) = rest.split_last_chunk()?;
    let months = i32::from_be_bytes(*rest.last_chunk()?);
    Some(IntervalMonthDayNano::new(months, i32::from_be_bytes(*days), i64::from_be_bytes(*nanoseconds)))
}

fn null_if_as_long(arrays: &[ArrayRef]) -> Result<ArrayRef> {
    let intervals = arrays[0].as_primitive::<IntervalMonthDayNanoType>();
    let others = arrays[1].as_primitive::<IntervalMonthDayNanoType>();
    let mut kept = Vec::new();
    for (interval, other) in intervals.iter().zip(others) {
        kept.push(if interval.map(length_of) == other.map(length_of) { None } else { interval });
    }
    Ok(Arc::new(IntervalMonthDayNanoArray::from(kept)))
}
