//! Keeps the fraction of the default in `lag(qty, 1, 0.5)`. DataFusion converts it to the integer type of the column.
//!
//! This must see the plan before its types are coerced.

use super::type_of;
use datafusion::{
    arrow::datatypes::DataType,
    common::{DFSchema, ScalarValue},
    logical_expr::{Expr, cast},
};
use std::mem::take;

pub(super) fn correct(expression: &mut Expr, schema: &DFSchema) -> bool {
    let Expr::WindowFunction(call) = expression else { return false };
    let ("lag" | "lead", [value, _, default]) = (call.fun.name(), &mut call.params.args[..]) else { return false };
    let Expr::Literal(ScalarValue::Float64(Some(number)), _) = default else { return false };
    if number.fract() == 0.0 || !type_of(value, schema).is_integer() {
        return false;
    }
    *value = cast(take(value), DataType::Float64);
    true
}
