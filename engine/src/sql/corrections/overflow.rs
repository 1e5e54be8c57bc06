//! Refuses arithmetic on integers whose result does not fit in 64 bits. DataFusion lets it wrap around.

use super::{recoding::Decoder, type_of};
use crate::kernel;
use datafusion::{
    arrow::{
        array::{ArrayRef, AsArray, Decimal128Array},
        compute::{CastOptions, cast_with_options, kernels::numeric},
        datatypes::{DataType, Int64Type},
    },
    common::{DFSchema, DataFusionError, Result},
    logical_expr::{Expr, Operator, cast},
};
use std::{mem::take, sync::Arc};

const ADDITION: &str = "checked_addition";
const PRODUCT: &str = "checked_product";
/// Holds any 64-bit integer. Its sum has ten digits more.
const WIDE_INTEGER: DataType = DataType::Decimal128(20, 0);

pub(super) fn check_operator(expression: &mut Expr, schema: &DFSchema) -> bool {
    let Expr::BinaryExpr(binary) = expression else { return false };
    let is_checked = matches!(binary.op, Operator::Plus | Operator::Minus | Operator::Multiply);
    // The right side goes first, as the left side of a long chain takes long to type.
    if !is_checked || !is_bigint(&binary.right, schema) || !is_bigint(&binary.left, schema) {
        return false;
    }
    let left = take(binary.left.as_mut());
    let right = take(binary.right.as_mut());
    *expression = match binary.op {
        Operator::Multiply => kernel::call(PRODUCT, DataType::Int64, multiply, chain(PRODUCT, left, right)),
        Operator::Minus => {
            let negated = kernel::call("checked_negation", DataType::Int64, negate, vec![right]);
            kernel::call(ADDITION, DataType::Int64, add, chain(ADDITION, left, negated))
        }
        _ => kernel::call(ADDITION, DataType::Int64, add, chain(ADDITION, left, right)),
    };
    true
}

/// `a + b + c` becomes one call, as deeply nested ones are slow to plan.
fn chain(function: &str, left: Expr, right: Expr) -> Vec<Expr> {
    let mut operands = match left {
        Expr::ScalarFunction(call) if call.name() == function => call.args,
        other => vec![other],
    };
    operands.push(right);
    operands
}

/// Adds up in 128 bits, and narrows the total again.
pub(super) fn widen_sum(function: &str, term: &mut Expr, schema: &DFSchema) -> Option<Decoder> {
    if function != "sum" {
        return None;
    }
    match type_of(term, schema) {
        DataType::Int64 => {
            *term = kernel::call("wide_integer", WIDE_INTEGER, widen, vec![take(term)]);
            Some(|total| kernel::call("checked_total", DataType::Int64, narrow, vec![total]))
        }
        DataType::UInt64 => {
            *term = cast(take(term), WIDE_INTEGER);
            Some(|total| cast(total, DataType::UInt64))
        }
        _ => None,
    }
}

fn is_bigint(expression: &Expr, schema: &DFSchema) -> bool {
    matches!(expression, Expr::ScalarFunction(call) if [ADDITION, PRODUCT].contains(&call.name()))
        || type_of(expression, schema) == DataType::Int64
}

fn add(arrays: &[ArrayRef]) -> Result<ArrayRef> {
    let mut total = arrays[0].clone();
    for term in &arrays[1..] {
        total = numeric::add(&total, term).map_err(|_| too_large("sum or difference"))?;
    }
    Ok(total)
}

fn multiply(arrays: &[ArrayRef]) -> Result<ArrayRef> {
    let mut product = arrays[0].clone();
    for factor in &arrays[1..] {
        product = numeric::mul(&product, factor).map_err(|_| too_large("product"))?;
    }
    Ok(product)
}

fn negate(arrays: &[ArrayRef]) -> Result<ArrayRef> {
    numeric::neg(&arrays[0]).map_err(|_| too_large("sum or difference"))
}

/// Quicker than a cast, which checks every value.
fn widen(arrays: &[ArrayRef]) -> Result<ArrayRef> {
    let wide: Decimal128Array = arrays[0].as_primitive::<Int64Type>().unary(i128::from);
    Ok(Arc::new(wide.with_data_type(WIDE_INTEGER)))
}

fn narrow(arrays: &[ArrayRef]) -> Result<ArrayRef> {
    let options = CastOptions { safe: false, ..CastOptions::default() };
    cast_with_options(&arrays[0], &DataType::Int64, &options).map_err(|_| too_large("sum"))
}

fn too_large(what: &str) -> DataFusionError {
    DataFusionError::Execution(format!(
        "A {what} is too large for a 64-bit integer. Cast its terms to numeric or to double precision first."
    ))
}
