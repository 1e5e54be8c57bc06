//! Makes 0 of -0 where it is shown, and where DataFusion compares the bits: in sorts, `nullif` and `sum(DISTINCT …)`.
//!
//! `ceil(-0.2)` and `0.0 * -1` give -0. Dividing by it would otherwise give infinity, and not null.

use super::type_of;
use crate::kernel;
use datafusion::{
    arrow::{
        array::{ArrayRef, AsArray, Float64Array},
        datatypes::{DataType, Float64Type},
    },
    common::{DFSchema, Result},
    logical_expr::Expr,
};
use std::{mem::take, sync::Arc};

pub(super) fn correct(expression: &mut Expr, schema: &DFSchema) -> bool {
    let mut changed = false;
    match expression {
        Expr::ScalarFunction(call) if call.name() == "nullif" => {
            for argument in &mut call.args {
                changed |= drop_sign(argument, schema);
            }
        }
        Expr::AggregateFunction(call) if call.params.distinct && call.params.order_by.is_empty() => {
            for argument in &mut call.params.args {
                changed |= drop_sign(argument, schema);
            }
        }
        Expr::AggregateFunction(call) if !call.params.distinct => {
            for key in &mut call.params.order_by {
                changed |= correct_computed(&mut key.expr, schema);
            }
        }
        Expr::WindowFunction(call) => {
            let sort_keys = call.params.order_by.iter_mut().map(|key| &mut key.expr);
            for key in sort_keys.chain(&mut call.params.partition_by) {
                changed |= correct_computed(key, schema);
            }
        }
        _ => {}
    }
    changed
}

/// Corrects an output or a key. A bare column is left alone, so that what is known of its order still counts.
pub(super) fn correct_computed(value: &mut Expr, schema: &DFSchema) -> bool {
    match value {
        Expr::Alias(alias) => correct_computed(&mut alias.expr, schema),
        Expr::Column(_) => false,
        _ => drop_sign(value, schema),
    }
}

fn drop_sign(number: &mut Expr, schema: &DFSchema) -> bool {
    if !may_be_negative_zero(number, schema) {
        return false;
    }
    *number = kernel::call("unsigned_zero", DataType::Float64, unsigned_zeros, vec![take(number)]);
    true
}

fn may_be_negative_zero(number: &Expr, schema: &DFSchema) -> bool {
    match number {
        Expr::Literal(..) => false,
        Expr::Cast(conversion) if type_of(&conversion.expr, schema).is_integer() => false,
        _ => type_of(number, schema) == DataType::Float64,
    }
}

fn unsigned_zeros(arrays: &[ArrayRef]) -> Result<ArrayRef> {
    let numbers: Float64Array = arrays[0].as_primitive::<Float64Type>().unary(|number| number + 0.0);
    Ok(Arc::new(numbers))
}
