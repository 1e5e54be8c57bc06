//! Makes `concat` write a boolean as `t` or `f`, where a cast and `||` write `true` or `false`.
//!
//! This must see the plan before its types are coerced, after which the two cannot be told apart.

use super::type_of;
use datafusion::{
    arrow::datatypes::DataType,
    common::DFSchema,
    logical_expr::{Case, Expr, lit},
};
use std::mem::take;

pub(super) fn correct(expression: &mut Expr, schema: &DFSchema) -> bool {
    let Expr::ScalarFunction(call) = expression else { return false };
    if !matches!(call.name(), "concat" | "concat_ws") {
        return false;
    }
    let mut changed = false;
    for argument in call.args.iter_mut().filter(|argument| type_of(argument, schema) == DataType::Boolean) {
        let letters = [(true, "t"), (false, "f")].map(|(truth, letter)| (Box::new(lit(truth)), Box::new(lit(letter))));
        *argument = Expr::Case(Case::new(Some(Box::new(take(argument))), letters.into(), None));
        changed = true;
    }
    changed
}
