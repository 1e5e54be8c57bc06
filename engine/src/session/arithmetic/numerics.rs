//! Brings decimals of 38 digits close to PostgreSQL's `numeric`, which has any number of them.
//!
//! In DataFusion a `numeric` has ten decimals and a product has those of all its factors, so that four overflow. A
//! literal such as `1.1` is a double, and makes one of the amount that it multiplies.

use super::{Operand, is_comparison};
use crate::{digits::doubles_as_decimals, kernel};
use datafusion::{
    arrow::{
        array::ArrayRef,
        compute::{CastOptions, cast_with_options, kernels::numeric},
        datatypes::DataType::{self, Decimal128, Decimal256, Float64},
    },
    common::{Result, ScalarValue},
    logical_expr::{Expr, ScalarUDF, lit},
};
use sqlparser::ast::BinaryOperator;

const MOST_DIGITS: u8 = 38;
/// For a value that does not say how many decimals it has.
const DEFAULT_SCALE: i8 = 10;
/// A product is rounded to this many decimals, unless a factor has more.
const PRODUCT_SCALE: i8 = 16;

pub(super) fn convert(operand: &mut Operand, operator: &BinaryOperator, other: &Operand) {
    if other.data_type.is_decimal()
        && *operator != BinaryOperator::Divide
        && let Some(exact) = exact_literal(&operand.value)
    {
        operand.data_type = exact.data_type();
        operand.value = lit(exact);
    }
    // DataFusion would round the double to 15 decimals, or find it too large.
    let meets_double = other.data_type == Float64 && exact_literal(&other.value).is_none();
    if operand.data_type.is_decimal() && meets_double && is_comparison(operator) {
        operand.cast_to(Float64);
    }
}

fn exact_literal(value: &Expr) -> Option<ScalarValue> {
    let Expr::Literal(ScalarValue::Float64(Some(number)), _) = value else { return None };
    let text = number.to_string();
    let (whole, decimals) = text.split_once('.').unwrap_or((&text, ""));
    let digits: i64 = format!("{whole}{decimals}").parse().ok()?;
    let scale = i8::try_from(decimals.len()).ok().filter(|scale| *scale <= PRODUCT_SCALE)?;
    Some(ScalarValue::Decimal128(Some(digits.into()), u8::try_from(text.len()).ok()?, scale))
}

/// `CAST(x AS numeric)`. An integer or a decimal keeps the decimals that it has.
pub(super) fn as_numeric() -> ScalarUDF {
    kernel::generic("__as_numeric", numeric_type, make_numeric)
}

fn numeric_type(types: &[DataType]) -> DataType {
    match &types[0] {
        decimal if decimal.is_decimal() => decimal.clone(),
        integer if integer.is_integer() => Decimal128(20, 0),
        _ => Decimal128(MOST_DIGITS, DEFAULT_SCALE),
    }
}

fn make_numeric(arrays: &[ArrayRef]) -> Result<ArrayRef> {
    match arrays[0].data_type() {
        Float64 => doubles_as_decimals(&arrays[0], MOST_DIGITS, DEFAULT_SCALE),
        // As text, a real has only the digits that it is shown with.
        DataType::Float32 => make_numeric(&[cast(&cast(&arrays[0], &DataType::Utf8)?, &Float64)?]),
        other => cast(&arrays[0], &numeric_type(std::slice::from_ref(other))),
    }
}

pub(super) fn long_product(left: &mut Operand, right: &mut Operand) -> Option<Expr> {
    let (Decimal128(_, left_scale), Decimal128(_, right_scale)) = (&left.data_type, &right.data_type) else {
        return None;
    };
    if left_scale + right_scale <= PRODUCT_SCALE {
        return None;
    }
    Some(kernel::generic("numeric_product", product_type, multiply).call(vec![left.take(), right.take()]))
}

fn product_type(types: &[DataType]) -> DataType {
    match types {
        [Decimal128(_, left), Decimal128(_, right)] => Decimal128(MOST_DIGITS, PRODUCT_SCALE.max(*left).max(*right)),
        _ => Float64,
    }
}

fn multiply(arrays: &[ArrayRef]) -> Result<ArrayRef> {
    let types = [arrays[0].data_type().clone(), arrays[1].data_type().clone()];
    let [left_type, right_type] = match types {
        [Decimal128(_, left), Decimal128(_, right)] => [Decimal256(MOST_DIGITS, left), Decimal256(MOST_DIGITS, right)],
        _ => [Float64, Float64],
    };
    let product = numeric::mul(&cast(&arrays[0], &left_type)?, &cast(&arrays[1], &right_type)?)?;
    cast(&product, &product_type(&types))
}

fn cast(array: &ArrayRef, to: &DataType) -> Result<ArrayRef> {
    Ok(cast_with_options(array, to, &CastOptions { safe: false, ..CastOptions::default() })?)
}
