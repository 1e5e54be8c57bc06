//! Gives intervals PostgreSQL's meaning.
//!
//! DataFusion compares months, then days, then time, so that 100 hours are less than one day. It also holds the
//! difference of two timestamps as a plain duration, where PostgreSQL holds days and a rest.

use super::type_of;
use crate::kernel;
use datafusion::{
    arrow::{
        array::{ArrayRef, AsArray, Decimal128Array, Float64Array, IntervalMonthDayNanoArray},
        compute::cast,
        datatypes::{DataType, Int64Type, IntervalMonthDayNano, IntervalMonthDayNanoType, IntervalUnit, TimeUnit},
        error::ArrowError,
    },
    common::{DFSchema, Result, tree_node::Transformed},
    logical_expr::{Expr, LogicalPlan, Sort, SortExpr},
};
use std::{mem::take, sync::Arc};

pub(super) const INTERVAL: DataType = DataType::Interval(IntervalUnit::MonthDayNano);
const LENGTH: DataType = DataType::Decimal128(38, 0);
const NANOS_PER_SECOND: i64 = 1_000_000_000;
const SECONDS_PER_DAY: i64 = 86_400;
const DAYS_PER_MONTH: i32 = 30;
const DAYS_PER_YEAR: f64 = 365.25;

pub(super) fn compare_by_length(operands: &mut [&mut Expr], schema: &DFSchema) -> bool {
    if operands.is_empty() || !operands.iter().all(|operand| is_interval(operand, schema)) {
        return false;
    }
    for operand in operands {
        replace_with_length(operand);
    }
    true
}

pub(super) fn sort_by_length(mut sort: Sort) -> Transformed<LogicalPlan> {
    let changed = order_by_length(&mut sort.expr, sort.input.schema());
    Transformed::new_transformed(LogicalPlan::Sort(sort), changed)
}

/// Corrects a cast to an interval, an `extract`, or the order within a call.
pub(super) fn correct(expression: &mut Expr, schema: &DFSchema) -> bool {
    match expression {
        Expr::Cast(conversion) if matches!(conversion.field.data_type(), DataType::Interval(_)) => {
            split_off_days(&mut conversion.expr, schema)
        }
        Expr::ScalarFunction(call) if call.name() == "date_part" => {
            let [part, span] = &mut call.args[..] else { return false };
            if !is_epoch(part) {
                return split_off_days(span, schema);
            }
            if !is_interval(span, schema) {
                return false;
            }
            let interval = take(span);
            *expression = kernel::call("interval_epoch", DataType::Float64, epochs, vec![interval]);
            true
        }
        Expr::WindowFunction(call) => order_by_length(&mut call.params.order_by, schema),
        Expr::AggregateFunction(call) => order_by_length(&mut call.params.order_by, schema),
        _ => false,
    }
}

pub(super) fn is_interval(expression: &Expr, schema: &DFSchema) -> bool {
    matches!(type_of(expression, schema), DataType::Interval(_))
}

fn is_epoch(part: &Expr) -> bool {
    let name = part.as_literal().and_then(|value| value.try_as_str()).flatten();
    name.is_some_and(|name| name.trim_matches(['\'', '"']).eq_ignore_ascii_case("epoch"))
}

pub(super) fn order_by_length(keys: &mut [SortExpr], schema: &DFSchema) -> bool {
    let mut changed = false;
    for key in keys {
        if is_interval(&key.expr, schema) {
            replace_with_length(&mut key.expr);
            changed = true;
        }
    }
    changed
}

pub(super) fn replace_with_length(interval: &mut Expr) {
    *interval = kernel::call("interval_length", LENGTH, lengths, vec![take(interval).unalias()]);
}

/// Leaves alone anything but a duration.
fn split_off_days(span: &mut Expr, schema: &DFSchema) -> bool {
    if !matches!(type_of(span, schema), DataType::Duration(_)) {
        return false;
    }
    *span = kernel::call("duration_as_interval", INTERVAL, durations_as_intervals, vec![take(span)]);
    true
}

/// Nanoseconds, with 30 days to a month.
pub(super) fn length_of(interval: IntervalMonthDayNano) -> i128 {
    let days = i128::from(interval.months) * i128::from(DAYS_PER_MONTH) + i128::from(interval.days);
    days * i128::from(SECONDS_PER_DAY * NANOS_PER_SECOND) + i128::from(interval.nanoseconds)
}

fn lengths(arrays: &[ArrayRef]) -> Result<ArrayRef> {
    let intervals = cast(&arrays[0], &INTERVAL)?;
    let lengths: Decimal128Array = intervals.as_primitive::<IntervalMonthDayNanoType>().unary(length_of);
    Ok(Arc::new(lengths.with_data_type(LENGTH)))
}

/// Seconds, with 365.25 days to a whole year. DataFusion counts 360.
fn epochs(arrays: &[ArrayRef]) -> Result<ArrayRef> {
    let intervals = cast(&arrays[0], &INTERVAL)?;
    let seconds: Float64Array = intervals.as_primitive::<IntervalMonthDayNanoType>().unary(|interval| {
        let days_of_years = f64::from(interval.months / 12) * DAYS_PER_YEAR;
        let days = days_of_years + f64::from(interval.months % 12 * DAYS_PER_MONTH) + f64::from(interval.days);
        days * SECONDS_PER_DAY as f64 + interval.nanoseconds as f64 / NANOS_PER_SECOND as f64
    });
    Ok(Arc::new(seconds))
}

fn durations_as_intervals(arrays: &[ArrayRef]) -> Result<ArrayRef> {
    let nanos_per_tick = match arrays[0].data_type() {
        DataType::Duration(TimeUnit::Second) => NANOS_PER_SECOND,
        DataType::Duration(TimeUnit::Millisecond) => 1_000_000,
        DataType::Duration(TimeUnit::Microsecond) => 1000,
        _ => 1,
    };
    let ticks_per_day = SECONDS_PER_DAY * NANOS_PER_SECOND / nanos_per_tick;
    let durations = cast(&arrays[0], &DataType::Int64)?;
    let intervals: IntervalMonthDayNanoArray = durations.as_primitive::<Int64Type>().try_unary(|ticks| {
        let Ok(days) = i32::try_from(ticks / ticks_per_day) else {
            return Err(ArrowError::ComputeError("An interval is out of range.".into()));
        };
        Ok(IntervalMonthDayNano::new(0, days, ticks % ticks_per_day * nanos_per_tick))
    })?;
    Ok(Arc::new(intervals))
}
