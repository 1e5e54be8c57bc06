//! Moves subqueries into select lists and filters, which are the only places where they can be joined.

use super::references::{is_correlated, outer_columns};
use crate::sql::shapes::{
    limits,
    plans::{
        add_columns, all_named, filter, has_part, join, named, new_column, project, rewrite_parts, subquery_of, union,
        value_of, values_of, with_input,
    },
};
use datafusion::{
    common::{
        Result, Spans, plan_err,
        tree_node::{Transformed, TreeNode},
    },
    logical_expr::{Expr, Join, JoinType, LogicalPlan, LogicalPlanBuilder, Subquery, Values, lit},
};
use indexmap::IndexSet;
use std::sync::Arc;

/// Whether a plan has any subquery, or a limit that DataFusion cannot carry out.
pub(in crate::sql::shapes) fn is_needed(plan: &LogicalPlan) -> Result<bool> {
    plan.exists(|node| match node {
        LogicalPlan::Subquery(_) => Ok(true),
        LogicalPlan::Limit(_) => limits::needs_numbering(node),
        _ => has_part(node, |part| Ok(subquery_of(part).is_some())),
    })
}

/// DataFusion can compute a subquery that gives one value for the whole query wherever it stands.
fn needs_join(expression: &Expr) -> Result<bool> {
    match expression {
        Expr::ScalarSubquery(subquery) => is_correlated(&subquery.subquery),
        _ => Ok(subquery_of(expression).is_some()),
    }
}

/// Computes the subqueries of an aggregate, a window or a sort as further columns of its input.
pub(super) fn compute_below(node: LogicalPlan) -> Result<LogicalPlan> {
    if !has_part(&node, needs_join)? {
        return Ok(node);
    }
    let columns = node.schema().columns();
    let mut input = node.inputs()[0].clone();
    let rewritten = rewrite_parts(node, |part| {
        if !needs_join(&part)? {
            return Ok(Transformed::no(part));
        }
        let column = new_column("subquery");
        input = add_columns(input.clone(), vec![named(part, &column)])?;
        Ok(Transformed::yes(Expr::Column(column)))
    })?;
    project(with_input(rewritten, &input)?.recompute_schema()?, values_of(&columns))
}

/// The planner passes on to `ORDER BY` the columns that it names, but not those that its subqueries name.
pub(super) fn supply_sort_columns(sort: LogicalPlan) -> Result<LogicalPlan> {
    let [LogicalPlan::Projection(projection)] = sort.inputs()[..] else { return Ok(sort) };
    let mut missing = IndexSet::new();
    has_part(&sort, |part| {
        if let Some(subquery) = subquery_of(part) {
            missing.extend(outer_columns(&subquery.subquery)?);
        }
        Ok(false)
    })?;
    missing.retain(|column| !projection.schema.has_column(column) && projection.input.schema().has_column(column));
    if missing.is_empty() {
        return Ok(sort);
    }
    let mut outputs = projection.expr.clone();
    outputs.extend(missing.iter().map(value_of));
    let widened = project(LogicalPlan::clone(&projection.input), outputs)?;
    let columns = projection.schema.columns();
    project(with_input(sort, &widened)?, values_of(&columns))
}

pub(super) fn values_as_union(values: &Values) -> Result<LogicalPlan> {
    let columns = values.schema.columns();
    let mut rows = Vec::new();
    for row in &values.values {
        rows.push(project(LogicalPlanBuilder::empty(true).build()?, all_named(row.clone(), &columns))?);
    }
    union(rows, &columns)
}

/// Takes the subqueries out of `ON`. `otherwise` deals with a join that has none there.
pub(super) fn move_out_of_condition(
    mut original: Join,
    otherwise: fn(Join) -> Result<LogicalPlan>,
) -> Result<LogicalPlan> {
    let is_needed = original.filter.as_ref().map_or(Ok(false), |condition| condition.exists(needs_join))?;
    let Some(condition) = original.filter.take_if(|_| is_needed) else { return otherwise(original) };
    // Inside a correlated subquery, the join also matches the keys of the domain.
    let keys = std::mem::take(&mut original.on).into_iter().map(|(left, right)| left.eq(right));
    let condition = keys.fold(condition, Expr::and);
    let columns = original.schema.columns();
    let moved = match original.join_type {
        JoinType::Inner => filter(LogicalPlan::Join(original), vec![condition]),
        JoinType::Left => as_lateral_join(&original.left, &original.right, condition)?,
        JoinType::Right => as_lateral_join(&original.right, &original.left, condition)?,
        _ => {
            return plan_err!("This subquery cannot stand in the ON of a FULL JOIN. Compute it in a WITH query first.");
        }
    };
    project(moved, values_of(&columns))
}

/// `a LEFT JOIN b ON test` is `a LEFT JOIN LATERAL (SELECT * FROM b WHERE test) ON true`.
fn as_lateral_join(kept: &LogicalPlan, optional: &LogicalPlan, condition: Expr) -> Result<LogicalPlan> {
    let condition = condition.transform_up(|part| match part {
        Expr::Column(column) if kept.schema().has_column(&column) => {
            let (_, field) = kept.schema().qualified_field_from_column(&column)?;
            Ok(Transformed::yes(Expr::OuterReferenceColumn(field.clone(), column)))
        }
        _ => Ok(Transformed::no(part)),
    })?;
    let mut matching = filter(optional.clone(), vec![condition.data]);
    if is_correlated(&matching)? {
        let outer_ref_columns = matching.all_out_ref_exprs();
        matching =
            LogicalPlan::Subquery(Subquery { subquery: Arc::new(matching), outer_ref_columns, spans: Spans::new() });
    }
    join(kept.clone(), JoinType::Left, matching, Some(lit(true)))
}
