//! Which correlated subqueries are left to DataFusion, whose joins are cheaper where they are right.

use super::references::is_correlated;
use crate::{
    sql::shapes::plans::{has_part, subquery_of},
    syntax::number_in_table_name,
};
use datafusion::{
    common::{DFSchema, Result, tree_node::TreeNode},
    logical_expr::{BinaryExpr, Expr, ExprSchemable, Filter, LogicalPlan, Operator, utils::split_conjunction},
};

const SIMPLE_AGGREGATES: [&str; 5] = ["count", "sum", "avg", "min", "max"];

/// Whether a plan only filters and joins stored tables, so that computing it twice gives the same rows.
pub(super) fn is_plain(plan: &LogicalPlan) -> Result<bool> {
    let has_other_node = plan.exists(|node| match node {
        LogicalPlan::TableScan(scan) => Ok(number_in_table_name(scan.table_name.table()).is_none()),
        LogicalPlan::Projection(_) | LogicalPlan::Filter(_) | LogicalPlan::Join(_) | LogicalPlan::SubqueryAlias(_) => {
            has_part(node, |part| Ok(part.is_volatile_node() || subquery_of(part).is_some()))
        }
        _ => Ok(true),
    })?;
    Ok(!has_other_node)
}

/// `EXISTS` or `IN` over a filter, or simple aggregates over a filter that matches columns.
pub(super) fn is_simple(expression: &Expr) -> Result<bool> {
    let Some(subquery) = subquery_of(expression) else { return Ok(false) };
    let LogicalPlan::Projection(projection) = subquery.subquery.as_ref() else { return Ok(false) };
    if !is_self_contained(&subquery.subquery)? {
        return Ok(false);
    }
    match (expression, projection.input.as_ref()) {
        (Expr::Exists(_), LogicalPlan::Filter(filter)) => filters_plain_rows(filter),
        (Expr::InSubquery(test), LogicalPlan::Filter(filter)) => {
            let compares_columns = matches!(*test.expr, Expr::Column(_)) && projection.expr.len() == 1;
            Ok(compares_columns && filters_plain_rows(filter)? && only_matches_columns(filter))
        }
        (Expr::ScalarSubquery(_), node @ LogicalPlan::Aggregate(aggregate)) => {
            let LogicalPlan::Filter(filter) = aggregate.input.as_ref() else { return Ok(false) };
            let is_total = aggregate.group_expr.is_empty() && aggregate.aggr_expr.iter().all(is_simple_aggregate);
            Ok(is_total && is_self_contained(node)? && filters_plain_rows(filter)? && only_matches_columns(filter))
        }
        _ => Ok(false),
    }
}

fn is_self_contained(node: &LogicalPlan) -> Result<bool> {
    let reaches_out = |part: &Expr| matches!(part, Expr::OuterReferenceColumn(..)) || subquery_of(part).is_some();
    Ok(!has_part(node, |part| Ok(reaches_out(part) || part.is_volatile_node()))?)
}

fn filters_plain_rows(filter: &Filter) -> Result<bool> {
    let is_steady = !filter.predicate.exists(|part| Ok(subquery_of(part).is_some() || part.is_volatile_node()))?;
    Ok(is_steady && is_plain(&filter.input)? && !is_correlated(&filter.input)?)
}

fn is_simple_aggregate(call: &Expr) -> bool {
    match call {
        Expr::Alias(alias) => is_simple_aggregate(&alias.expr),
        Expr::AggregateFunction(call) => SIMPLE_AGGREGATES.contains(&call.func.name()),
        _ => false,
    }
}

fn only_matches_columns(filter: &Filter) -> bool {
    let mut conditions = split_conjunction(&filter.predicate).into_iter();
    conditions.all(|condition| !condition.contains_outer() || matches_columns(condition, filter.input.schema()))
}

/// With a cast between them, several inner values could equal one outer value.
fn matches_columns(condition: &Expr, schema: &DFSchema) -> bool {
    let Expr::BinaryExpr(BinaryExpr { left, op: Operator::Eq, right }) = condition else { return false };
    match (left.as_ref(), right.as_ref()) {
        (inner @ Expr::Column(_), Expr::OuterReferenceColumn(outer, _))
        | (Expr::OuterReferenceColumn(outer, _), inner @ Expr::Column(_)) => {
            let outer = outer.data_type();
            inner.get_type(schema).is_ok_and(|inner| inner == *outer || (inner.is_integer() && outer.is_integer()))
        }
        _ => false,
    }
}
