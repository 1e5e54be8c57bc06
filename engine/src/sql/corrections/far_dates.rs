//! Lets a timestamp lie in any year, such as the 9999 that stands for "never".
//!
//! DataFusion's casts count nanoseconds, which reach from 1677 to 2262. PostgreSQL counts microseconds.

use super::type_of;
use datafusion::{
    arrow::datatypes::{DataType, TimeUnit},
    common::{DFSchema, tree_node::TreeNode},
    logical_expr::{Expr, cast},
};
use sqlparser::ast;
use std::{mem::take, ops::Range};

const NEAR_YEARS: Range<u16> = 1678..2262;

pub(super) fn declare_microseconds(expression: &mut ast::Expr) {
    let data_type = match expression {
        ast::Expr::Cast { data_type, .. } => data_type,
        ast::Expr::TypedString(literal) => &mut literal.data_type,
        _ => return,
    };
    if let ast::DataType::Timestamp(precision @ None, _) = data_type {
        *precision = Some(6);
    }
}

/// A number that is cast to a timestamp counts seconds. DataFusion sees to that only for nanoseconds.
pub(super) fn count_seconds(expression: &mut Expr, schema: &DFSchema) -> bool {
    let Expr::Cast(conversion) = expression else { return false };
    let DataType::Timestamp(TimeUnit::Microsecond, zone) = conversion.field.data_type() else { return false };
    if !type_of(&conversion.expr, schema).is_numeric() {
        return false;
    }
    let seconds = take(conversion.expr.as_mut());
    *conversion.expr = cast(seconds, DataType::Timestamp(TimeUnit::Second, zone.clone()));
    true
}

/// Corrects a comparison for which DataFusion converts something to nanoseconds that they may not hold.
pub(super) fn compare_in_microseconds(operands: &mut [&mut Expr], schema: &DFSchema) -> bool {
    let Some(far) = operands.iter().find(|operand| gains_nanoseconds(operand, schema) && may_be_far(operand)) else {
        return false;
    };
    let DataType::Timestamp(_, zone) = type_of(far, schema) else { return false };
    for operand in operands {
        let value = match take(*operand) {
            Expr::Cast(conversion) if has_nanoseconds(conversion.field.data_type()) => *conversion.expr,
            other => other,
        };
        **operand = cast(value, DataType::Timestamp(TimeUnit::Microsecond, zone.clone()));
    }
    true
}

fn gains_nanoseconds(operand: &Expr, schema: &DFSchema) -> bool {
    let Expr::Cast(conversion) = operand else { return false };
    has_nanoseconds(conversion.field.data_type()) && !has_nanoseconds(&type_of(&conversion.expr, schema))
}

/// A near literal is left alone, so that a file's column of nanoseconds is compared as it is stored.
fn may_be_far(time: &Expr) -> bool {
    let is_far = |part: &Expr| match part {
        Expr::Literal(value, _) => {
            let year = value.try_as_str().flatten().and_then(|text| text.get(..4)?.parse::<u16>().ok());
            year.is_some_and(|year| !NEAR_YEARS.contains(&year))
        }
        _ => matches!(part, Expr::Column(_) | Expr::OuterReferenceColumn(..) | Expr::ScalarSubquery(_)),
    };
    time.exists(|part| Ok(is_far(part))).unwrap_or(true)
}

fn has_nanoseconds(data_type: &DataType) -> bool {
    matches!(data_type, DataType::Timestamp(TimeUnit::Nanosecond, _))
}
