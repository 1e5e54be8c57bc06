//! Finds and redirects the columns that a plan takes from outside itself.
//!
//! DataFusion does not say which enclosing query an outer reference means. It is the nearest that has such a column.

use crate::{
    bounds,
    sql::shapes::plans::{rewrite_parts, subquery_of, subquery_of_mut},
};
use datafusion::{
    common::{
        Column, Result,
        tree_node::{Transformed, TreeNode, TreeNodeRecursion},
    },
    logical_expr::{Expr, Join, LogicalPlan},
};
use indexmap::IndexSet;
use std::{collections::HashMap, sync::Arc};

/// For each outer column, the column that now holds its value.
pub(super) type Bindings = HashMap<Column, Column>;

pub(super) fn is_correlated(plan: &LogicalPlan) -> Result<bool> {
    Ok(!outer_columns(plan)?.is_empty())
}

pub(super) fn outer_columns(plan: &LogicalPlan) -> Result<IndexSet<Column>> {
    bounds::check()?;
    let mut found = IndexSet::new();
    plan.apply_expressions(|expression| {
        expression.apply(|part| {
            if let Expr::OuterReferenceColumn(_, column) = part {
                found.insert(column.clone());
            } else if let Some(subquery) = subquery_of(part) {
                let named = outer_columns(&subquery.subquery)?;
                found.extend(named.into_iter().filter(|column| !is_input_column(plan, column)));
            }
            Ok(TreeNodeRecursion::Continue)
        })
    })?;
    if let LogicalPlan::Join(join) = plan {
        found.extend(outer_columns(&join.left)?);
        let mut on_the_right = outer_columns(&join.right)?;
        if !on_the_right.is_empty() && right_sees_left(join)? {
            on_the_right.retain(|column| !join.left.schema().has_column(column));
        }
        found.extend(on_the_right);
    } else {
        for input in plan.inputs() {
            found.extend(outer_columns(input)?);
        }
    }
    Ok(found)
}

/// The columns of a join's left side that its right side names.
pub(super) fn lateral_columns(join: &Join) -> Result<Vec<Column>> {
    let named = outer_columns(&join.right)?;
    if named.is_empty() || !right_sees_left(join)? {
        return Ok(Vec::new());
    }
    Ok(named.into_iter().filter(|column| join.left.schema().has_column(column)).collect())
}

/// The planner marks a lateral subquery with a node, unless its outer references all lie in deeper subqueries.
fn right_sees_left(join: &Join) -> Result<bool> {
    let is_marked = join.right.exists(|node| Ok(matches!(node, LogicalPlan::Subquery(_))))?;
    Ok(is_marked || join.right.all_out_ref_exprs().is_empty())
}

fn is_input_column(node: &LogicalPlan, column: &Column) -> bool {
    node.inputs().iter().any(|input| input.schema().has_column(column))
}

/// Makes a node read the outer columns from its own input.
pub(super) fn bind(node: LogicalPlan, bindings: &Bindings) -> Result<LogicalPlan> {
    rewrite_parts(redirect_node(node, bindings)?, |part| match part {
        Expr::OuterReferenceColumn(_, column) => Ok(Transformed::yes(Expr::Column(column))),
        _ => Ok(Transformed::no(part)),
    })
}

/// Makes the outer references of a whole plan name other outer columns.
pub(super) fn redirect(plan: LogicalPlan, bindings: &Bindings) -> Result<LogicalPlan> {
    match redirect_node(plan, bindings)? {
        LogicalPlan::Join(mut join) => {
            let mut for_right = bindings.clone();
            if right_sees_left(&join)? {
                for_right.retain(|column, _| !join.left.schema().has_column(column));
            }
            join.left = Arc::new(redirect(Arc::unwrap_or_clone(join.left), bindings)?);
            join.right = Arc::new(redirect(Arc::unwrap_or_clone(join.right), &for_right)?);
            Ok(LogicalPlan::Join(join))
        }
        other => Ok(other.map_children(|input| Ok(Transformed::yes(redirect(input, bindings)?)))?.data),
    }
}

fn redirect_node(node: LogicalPlan, bindings: &Bindings) -> Result<LogicalPlan> {
    let mut for_subqueries = bindings.clone();
    for_subqueries.retain(|column, _| !is_input_column(&node, column));
    rewrite_parts(node, |mut part| {
        if let Expr::OuterReferenceColumn(_, column) = &mut part
            && let Some(holder) = bindings.get(column)
        {
            *column = holder.clone();
        } else if let Some(subquery) = subquery_of_mut(&mut part) {
            subquery.subquery = Arc::new(redirect(LogicalPlan::clone(&subquery.subquery), &for_subqueries)?);
            subquery.outer_ref_columns = subquery.subquery.all_out_ref_exprs();
        } else {
            return Ok(Transformed::no(part));
        }
        Ok(Transformed::yes(part))
    })
}
