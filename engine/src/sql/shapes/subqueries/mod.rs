//! Turns correlated subqueries and `LATERAL` into joins. DataFusion does so only for a few simple forms ([`native`]).
//!
//! The method is Neumann and Kemper's, from "Unnesting Arbitrary Queries". The *domain* of a subquery is the distinct
//! outer values that it names ([`domain`]). The subquery is computed for the whole domain at once ([`push`]), and its
//! rows are joined back to the outer rows ([`expressions`], [`lateral`]). An equality in it so becomes a hash join.
//!
//! This works from the outermost query in, before DataFusion writes out implicit casts.

mod domain;
mod expressions;
mod functions;
mod lateral;
mod native;
mod nested_totals;
mod placement;
mod push;
mod references;

use super::{
    limits,
    plans::{has_part, subquery_of},
};
use datafusion::{
    common::{Result, plan_err, tree_node::Transformed},
    logical_expr::{Distinct, Expr, LogicalPlan},
};

pub(super) use placement::is_needed;

/// A subquery's plan may be copied, and the domain is, so nested ones multiply. This is how far the plan may grow.
const MOST_GROWTH: usize = 20;
const SPARE_NODES: usize = 3000;

pub(super) fn decorrelate(plan: LogicalPlan) -> Result<LogicalPlan> {
    let mut nodes_left = SPARE_NODES;
    let prepared = plan.transform_up_with_subqueries(|node| {
        nodes_left += MOST_GROWTH;
        Ok(Transformed::yes(prepare(node)?))
    })?;
    let rewritten = prepared.data.transform_down_with_subqueries(|node| {
        let Some(fewer) = nodes_left.checked_sub(1) else {
            return plan_err!("The query has too many subqueries within subqueries. Move the inner ones to WITH.");
        };
        nodes_left = fewer;
        Ok(Transformed::yes(rewrite(node)?))
    })?;
    Ok(rewritten
        .data
        .transform_up_with_subqueries(|node| Ok(Transformed::yes(nested_totals::compute_apart(node)?)))?
        .data)
}

/// Leaves fewer kinds of node for the rest to deal with.
fn prepare(node: LogicalPlan) -> Result<LogicalPlan> {
    let is_dependent = |part: &Expr| Ok(subquery_of(part).is_some() || matches!(part, Expr::OuterReferenceColumn(..)));
    match &node {
        LogicalPlan::Limit(limit) if limits::needs_numbering(&node)? => limits::limit_by_numbering(limit),
        LogicalPlan::Values(values) if has_part(&node, is_dependent)? => placement::values_as_union(values),
        LogicalPlan::Sort(_) => placement::supply_sort_columns(node),
        LogicalPlan::Distinct(Distinct::On(distinct))
            if has_part(&node, is_dependent)? || references::is_correlated(&node)? =>
        {
            limits::distinct_on_by_numbering(distinct)
        }
        _ => Ok(node),
    }
}

/// Deals with the node itself. Whatever it puts below the node is visited later.
fn rewrite(node: LogicalPlan) -> Result<LogicalPlan> {
    match node {
        LogicalPlan::Projection(_) => expressions::join_to_projection(node),
        LogicalPlan::Filter(filter) => match lateral::filter_first(filter)? {
            LogicalPlan::Filter(filter) => expressions::join_to_filter(filter),
            other => rewrite(other),
        },
        LogicalPlan::Aggregate(_) | LogicalPlan::Window(_) | LogicalPlan::Sort(_) => placement::compute_below(node),
        LogicalPlan::Join(join) => placement::move_out_of_condition(join, lateral::as_plain_join),
        // A lateral subquery that stands first in FROM has this node around it, but nothing to depend on.
        LogicalPlan::SubqueryAlias(_) => lateral::unwrap(node),
        _ => Ok(node),
    }
}
