//! Computes in double precision where a `real` meets an integer or a function such as `sqrt`.
//!
//! DataFusion stays in 32 bits, which hold seven digits.

use super::{Operand, is_arithmetic};
use crate::text::listed;
use datafusion::{
    arrow::datatypes::DataType,
    common::DFSchema,
    logical_expr::{ExprSchemable, cast, planner::RawScalarExpr},
};
use sqlparser::ast::BinaryOperator;
use std::mem::take;

const FUNCTIONS_OF_DOUBLES: &str = "acos acosh asin asinh atan atan2 atanh cbrt cos cosh cot degrees exp ln log log10 \
    log2 power radians sin sinh sqrt tan tanh";

pub(super) fn convert(operand: &mut Operand, operator: &BinaryOperator, other: &Operand) {
    let meets_exact_number = other.data_type.is_integer() || (other.data_type.is_decimal() && is_arithmetic(operator));
    if operand.data_type == DataType::Float32 && meets_exact_number {
        operand.cast_to(DataType::Float64);
    }
}

pub(super) fn convert_arguments(call: &mut RawScalarExpr, schema: &DFSchema) {
    if !listed(FUNCTIONS_OF_DOUBLES, call.func.name()) {
        return;
    }
    for argument in &mut call.args {
        if argument.get_type(schema).is_ok_and(|data_type| data_type == DataType::Float32) {
            *argument = cast(take(argument), DataType::Float64);
        }
    }
}
