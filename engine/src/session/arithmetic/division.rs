//! Makes `/` true division, and null when dividing by zero. This is kinder than PostgreSQL, on purpose.

use super::Operand;
use datafusion::{
    arrow::datatypes::DataType,
    functions::core::expr_fn::nullif,
    logical_expr::{Expr, lit},
};

pub(super) fn true_quotient(dividend: &mut Operand, divisor: &mut Operand) -> Option<Expr> {
    if !dividend.data_type.is_numeric() || !divisor.data_type.is_numeric() {
        return None;
    }
    dividend.cast_to(DataType::Float64);
    divisor.cast_to(DataType::Float64);
    Some(dividend.take() / nullif(divisor.take(), lit(0.0)))
}
