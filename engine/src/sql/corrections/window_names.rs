//! Names every call over a window.
//!
//! Where only some have a name, DataFusion rewrites a sort key that they share in two ways, and then panics.

use datafusion::{
    common::tree_node::Transformed,
    logical_expr::{Expr, LogicalPlan, Window},
};
use std::mem::take;

pub(super) fn name_all(mut window: Window) -> Transformed<LogicalPlan> {
    let mut changed = false;
    if window.window_expr.len() > 1 {
        for call in window.window_expr.iter_mut().filter(|call| !matches!(call, Expr::Alias(_))) {
            let name = call.schema_name().to_string();
            *call = take(call).alias(name);
            changed = true;
        }
    }
    Transformed::new_transformed(LogicalPlan::Window(window), changed)
}
