//! Brings the domain to the sides of a join that need it. Where both have it, their keys must match.

use crate::sql::shapes::{
    plans::{filter, named, project, value_of, values_of},
    subqueries::{
        domain::{Domain, PerDomain},
        references::{bind, is_correlated, lateral_columns, redirect},
    },
};
use datafusion::{
    common::{Column, Result, plan_err},
    functions::core::expr_fn::coalesce,
    logical_expr::{Join, JoinType, LogicalPlan},
};
use std::sync::Arc;

pub(super) fn push_through(
    domain: &Domain,
    original: &Join,
    push: fn(&Domain, &LogicalPlan) -> Result<PerDomain>,
) -> Result<PerDomain> {
    let mut join = original.clone();
    // Above the join, an equality with an outer column can become the key of the join with the domain.
    if join.join_type == JoinType::Inner
        && let Some(condition) = join.filter.take_if(|condition| condition.contains_outer())
    {
        return push(domain, &filter(LogicalPlan::Join(join), vec![condition]));
    }
    if !lateral_columns(&join)?.is_empty() {
        let left = push(domain, &join.left)?;
        let mut bindings = domain.bindings(&left.carried);
        bindings.retain(|column, _| !join.left.schema().has_column(column));
        join.right = Arc::new(redirect(LogicalPlan::clone(&join.right), &bindings)?);
        join.left = Arc::new(left.plan);
        return bound(domain, join, left.carried);
    }
    let is_left_correlated = is_correlated(&join.left)?;
    match join.join_type {
        JoinType::Inner | JoinType::Left if !is_correlated(&join.right)? => {
            let left = push(domain, &join.left)?;
            join.left = Arc::new(left.plan);
            bound(domain, join, left.carried)
        }
        JoinType::Inner | JoinType::Right if !is_left_correlated => {
            let right = push(domain, &join.right)?;
            join.right = Arc::new(right.plan);
            bound(domain, join, right.carried)
        }
        _ => on_both_sides(domain, original, push(domain, &join.left)?, push(domain, &join.right)?),
    }
}

fn bound(domain: &Domain, join: Join, carried: Vec<Column>) -> Result<PerDomain> {
    let plan = bind(LogicalPlan::Join(join), &domain.bindings(&carried))?.recompute_schema()?;
    Ok(PerDomain { plan, carried })
}

fn on_both_sides(domain: &Domain, original: &Join, left: PerDomain, right: PerDomain) -> Result<PerDomain> {
    let mut join = original.clone();
    join.on.push((left.key(), right.key()));
    join.left = Arc::new(left.plan);
    join.right = Arc::new(right.plan);
    let PerDomain { plan, carried } = bound(domain, join, left.carried)?;
    let mut outputs = values_of(&original.schema.columns());
    for (on_left, on_right) in carried.iter().zip(&right.carried) {
        outputs.push(match original.join_type {
            JoinType::Inner | JoinType::Left | JoinType::LeftSemi | JoinType::LeftAnti => value_of(on_left),
            JoinType::Right => named(value_of(on_right), on_left),
            JoinType::Full => named(coalesce(vec![value_of(on_left), value_of(on_right)]), on_left),
            other => return plan_err!("A {other} join is not supported in a subquery that names an outer column."),
        });
    }
    Ok(PerDomain { plan: project(plan, outputs)?, carried })
}
