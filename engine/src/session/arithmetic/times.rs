//! Gives arithmetic on dates and times PostgreSQL's types.
//!
//! In DataFusion a date plus three hours is that date again, and two timestamps differ by a duration that has no days.
//! Where it makes a timestamp of a date, and in `now()`, it counts nanoseconds, which end in the year 2262.

use super::Operand;
use crate::data::timestamp_type;
use datafusion::{
    arrow::datatypes::{DataType, IntervalUnit, TimeUnit},
    common::DFSchema,
    logical_expr::{Expr, ExprSchemable, cast, planner::RawScalarExpr},
};
use sqlparser::ast::BinaryOperator::{self, Minus, Plus};
use std::mem::take;

const INTERVAL: DataType = DataType::Interval(IntervalUnit::MonthDayNano);

pub(super) fn convert(operand: &mut Operand, operator: &BinaryOperator, other: &Operand) {
    if !matches!(operator, Plus | Minus) {
        return;
    }
    match (&operand.data_type, &other.data_type) {
        (DataType::Date32, DataType::Interval(_) | DataType::Duration(_) | DataType::Timestamp(..)) => {
            operand.cast_to(timestamp_type(false));
        }
        (DataType::Duration(_), DataType::Interval(_)) => operand.cast_to(INTERVAL),
        _ => {}
    }
}

pub(super) fn elapsed(end: &mut Operand, start: &mut Operand) -> Option<Expr> {
    if !is_timestamp(&end.data_type) || !is_timestamp(&start.data_type) {
        return None;
    }
    Some(cast(end.take() - start.take(), INTERVAL))
}

pub(super) fn now_in_microseconds(call: &RawScalarExpr, schema: &DFSchema) -> Option<Expr> {
    let now = call.func.call(call.args.clone());
    let DataType::Timestamp(_, zone) = now.get_type(schema).ok()? else { return None };
    Some(cast(now, DataType::Timestamp(TimeUnit::Microsecond, zone)))
}

/// Makes timestamps of the dates that a function would itself convert.
pub(super) fn convert_arguments(call: &mut RawScalarExpr, schema: &DFSchema) {
    let type_of = |argument: &Expr| argument.get_type(schema).unwrap_or(DataType::Null);
    let wanted = match call.func.name() {
        "date_trunc" => Some(timestamp_type(false)),
        "coalesce" | "greatest" | "least" => call.args.iter().map(type_of).find(is_timestamp),
        _ => None,
    };
    let Some(wanted) = wanted else { return };
    for argument in &mut call.args {
        if type_of(argument) == DataType::Date32 {
            *argument = cast(take(argument), wanted.clone());
        }
    }
}

fn is_timestamp(data_type: &DataType) -> bool {
    matches!(data_type, DataType::Timestamp(..))
}
