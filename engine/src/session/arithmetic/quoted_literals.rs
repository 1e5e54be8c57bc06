//! Gives a quoted literal the type of the other operand, as in `flag = 'true'`. DataFusion takes it for text.

use super::{Operand, is_arithmetic, is_comparison};
use datafusion::{
    arrow::datatypes::DataType,
    common::{DFSchema, ScalarValue},
    logical_expr::{Expr, ExprSchemable, cast, planner::RawScalarExpr},
};
use sqlparser::ast::BinaryOperator;
use std::mem::take;

pub(super) fn convert(operand: &mut Operand, operator: &BinaryOperator, other: &Operand) {
    let Expr::Literal(ScalarValue::Utf8(Some(text)), _) = &operand.value else { return };
    let data_type = match (&other.data_type, operator) {
        (DataType::Boolean, _) => DataType::Boolean,
        (DataType::Interval(_), _) if is_comparison(operator) => other.data_type.clone(),
        (DataType::Timestamp(..) | DataType::Date32, BinaryOperator::Minus) => other.data_type.clone(),
        (number, _) if number.is_numeric() && is_arithmetic(operator) => {
            if text.parse::<i64>().is_ok() {
                DataType::Int64
            } else {
                DataType::Float64
            }
        }
        _ => return,
    };
    operand.cast_to(data_type);
}

/// Corrects the likes of `coalesce(closed, '9999-12-31')`.
pub(super) fn convert_arguments(call: &mut RawScalarExpr, schema: &DFSchema) {
    if !matches!(call.func.name(), "coalesce" | "greatest" | "least" | "nullif") {
        return;
    }
    let mut types = call.args.iter().filter_map(|argument| argument.get_type(schema).ok());
    let Some(wanted) = types.find(|data_type| data_type.is_temporal() || *data_type == DataType::Boolean) else {
        return;
    };
    for argument in &mut call.args {
        if matches!(argument, Expr::Literal(ScalarValue::Utf8(_), _)) {
            *argument = cast(take(argument), wanted.clone());
        }
    }
}
