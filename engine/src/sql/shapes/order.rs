//! Carries the keys of an `ORDER BY` up to the operators above it, so that they can sort by them again.

use super::plans::{add_columns, named, new_column, project, value_of, values_of, with_input};
use datafusion::{
    common::{Column, Result},
    logical_expr::{LogicalPlan, Sort, SortExpr, SubqueryAlias},
};
use std::sync::Arc;

/// A plan that has its sort keys as further columns.
pub(super) struct Ordered {
    pub plan: LogicalPlan,
    /// Each is a plain column. There are none if the rows have no order.
    pub keys: Vec<SortExpr>,
}

pub(super) fn is_sorted(plan: &LogicalPlan) -> bool {
    match plan {
        LogicalPlan::Sort(_) => true,
        LogicalPlan::Projection(_) | LogicalPlan::SubqueryAlias(_) | LogicalPlan::Filter(_) | LogicalPlan::Limit(_) => {
            plan.inputs().into_iter().all(is_sorted)
        }
        _ => false,
    }
}

pub(super) fn expose(plan: &LogicalPlan) -> Result<Ordered> {
    if let LogicalPlan::Sort(sort) = plan {
        return expose_sort(sort);
    }
    if !is_sorted(plan) {
        return Ok(Ordered { plan: plan.clone(), keys: Vec::new() });
    }
    let Ordered { plan: input, mut keys } = expose(plan.inputs()[0])?;
    let plan = match plan {
        LogicalPlan::Projection(projection) => {
            let mut outputs = projection.expr.clone();
            outputs.extend(keys.iter().map(|key| key.expr.clone()));
            project(input, outputs)?
        }
        LogicalPlan::SubqueryAlias(alias) => {
            for key in &mut keys {
                key.expr = value_of(&Column::new(Some(alias.alias.clone()), key.expr.qualified_name().1));
            }
            LogicalPlan::SubqueryAlias(SubqueryAlias::try_new(Arc::new(input), alias.alias.clone())?)
        }
        _ => with_input(plan.clone(), &input)?,
    };
    Ok(Ordered { plan, keys })
}

fn expose_sort(sort: &Sort) -> Result<Ordered> {
    let mut added = Vec::new();
    let mut keys = Vec::new();
    for key in &sort.expr {
        let column = new_column("order");
        added.push(named(key.expr.clone(), &column));
        keys.push(key.with_expr(value_of(&column)));
    }
    let input = add_columns(LogicalPlan::clone(&sort.input), added)?;
    Ok(Ordered { plan: sorted(input, &keys), keys })
}

pub(super) fn sorted(input: LogicalPlan, keys: &[SortExpr]) -> LogicalPlan {
    if keys.is_empty() {
        return input;
    }
    LogicalPlan::Sort(Sort { expr: keys.to_vec(), input: Arc::new(input), fetch: None })
}

/// Sorts by the exposed keys, and keeps only these columns.
pub(super) fn restore(input: LogicalPlan, keys: &[SortExpr], columns: &[Column]) -> Result<LogicalPlan> {
    project(sorted(input, keys), values_of(columns))
}
