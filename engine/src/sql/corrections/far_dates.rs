//! Lets a timestamp lie in any year, such as the 9999 that stands for "never".
//!
//! DataFusion's casts count nanoseconds, which reach from 1677 to 2262. PostgreSQL counts microseconds.

use super::type_of;
use datafusion::{
    arrow::datatypes::{DataType, TimeUnit},
    common::DFSchema,
    logical_expr::{Expr, cast},
};
use sqlparser::ast;
use std::mem::take;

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

/// Corrects a comparison in which nothing had nanoseconds before DataFusion converted it.
pub(super) fn compare_in_microseconds(operands: &mut [&mut Expr], schema: &DFSchema) -> bool {
    if operands.is_empty() || !operands.iter().all(|operand| gains_nanoseconds(operand, schema)) {
        return false;
    }
    for operand in operands {
        if let Expr::Cast(conversion) = &mut **operand
            && let DataType::Timestamp(_, zone) = conversion.field.data_type().clone()
        {
            **operand = cast(take(conversion.expr.as_mut()), DataType::Timestamp(TimeUnit::Microsecond, zone));
        }
    }
    true
}

fn gains_nanoseconds(operand: &Expr, schema: &DFSchema) -> bool {
    let Expr::Cast(conversion) = operand else { return false };
    has_nanoseconds(conversion.field.data_type()) && !has_nanoseconds(&type_of(&conversion.expr, schema))
}

fn has_nanoseconds(data_type: &DataType) -> bool {
    matches!(data_type, DataType::Timestamp(TimeUnit::Nanosecond, _))
}
