//! `ARRAY(SELECT …)`, `IN (VALUES …)` and `ARRAY[…]` of outer columns, which DataFusion does not plan.

use crate::{Result, sql::build, syntax::function_name};
use sqlparser::ast::{Array, BinaryOperator, Expr, FunctionArguments, Query, SetExpr, visit_expressions};
use std::ops::ControlFlow;

/// The forms of `ANY` and `ALL` that have a plainer one. This must come before the operands are reworded.
pub(super) fn simplify_any(expression: &mut Expr) {
    if let Expr::AnyOp { right, .. } | Expr::AllOp { right, .. } = expression
        && let Expr::Function(call) = right.as_ref()
        && let FunctionArguments::Subquery(items) = &call.args
        && function_name(call) == "array"
    {
        **right = Expr::Subquery(items.clone());
    }
    if let Expr::AnyOp { left, compare_op: BinaryOperator::Eq, right, .. } = expression
        && let Expr::Tuple(_) = left.as_ref()
        && let Expr::Subquery(rows) = right.as_ref()
    {
        *expression = Expr::InSubquery { expr: left.clone(), subquery: rows.clone(), negated: false };
    }
}

pub(super) fn reword(expression: &mut Expr) -> Result<()> {
    match expression {
        Expr::Function(call) if function_name(call) == "array" => {
            let FunctionArguments::Subquery(items) = &call.args else { return Ok(()) };
            let gathered = selecting("coalesce(array_agg(__item), ARRAY[])", items, &["__item".into()])?;
            *expression = Expr::Subquery(Box::new(gathered));
        }
        Expr::InSubquery { subquery, .. } if matches!(*subquery.body, SetExpr::Values(_)) => {
            **subquery = selecting("*", subquery, &[])?;
        }
        // Between the brackets, the planner forgets the enclosing queries.
        Expr::Array(items) if has_qualified_column(items) => {
            let operands: Vec<&Expr> = items.elem.iter().collect();
            *expression = build::call("make_array", &operands)?;
        }
        _ => {}
    }
    Ok(())
}

/// The resolver qualifies every outer column.
fn has_qualified_column(items: &Array) -> bool {
    let search = visit_expressions(items, |part| match part {
        Expr::CompoundIdentifier(_) => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    });
    search.is_break()
}

fn selecting(outputs: &str, source: &Query, columns: &[String]) -> Result<Query> {
    build::query(&format!("SELECT {outputs}"), |select| {
        select.from = build::from(build::derived(source.clone(), Some(build::alias("__items", columns))));
    })
}
