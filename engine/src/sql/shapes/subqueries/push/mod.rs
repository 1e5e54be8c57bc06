//! Computes a correlated plan for every row of a domain at once.
//!
//! The domain is joined in where the plan stops being correlated. Each operator above that carries the domain's
//! columns along, and keeps the rows of different keys apart.

mod aggregates;
mod joins;

use super::{
    domain::{Domain, PerDomain},
    references::{bind, is_correlated},
};
use crate::sql::shapes::{
    limits::limit_by_numbering,
    plans::{join, project, rewrite_parts, union, values_of, with_input},
};
use datafusion::{
    common::{Column, Result, plan_err, tree_node::Transformed},
    logical_expr::{Distinct, Expr, JoinType, LogicalPlan, MaterializedCtePlan, Union},
};
use std::sync::Arc;

/// The result has the plan's columns under their names, and the carried ones.
pub(super) fn push(domain: &Domain, plan: &LogicalPlan) -> Result<PerDomain> {
    if !is_correlated(plan)? {
        return for_each_row(domain, plan);
    }
    match plan {
        LogicalPlan::Subquery(marker) => push(domain, &marker.subquery),
        // Whatever needs the order has taken the keys.
        LogicalPlan::Sort(sort) => push(domain, &sort.input),
        LogicalPlan::Limit(limit) => push(domain, &limit_by_numbering(limit)?),
        LogicalPlan::Aggregate(aggregate) => aggregates::push_through(domain, aggregate, push),
        LogicalPlan::Join(join) => joins::push_through(domain, join, push),
        LogicalPlan::Union(union) => through_union(domain, union),
        LogicalPlan::Projection(_)
        | LogicalPlan::Filter(_)
        | LogicalPlan::SubqueryAlias(_)
        | LogicalPlan::Window(_)
        | LogicalPlan::Unnest(_)
        | LogicalPlan::Distinct(Distinct::All(_)) => through_one_input(domain, plan),
        LogicalPlan::MaterializedCte(MaterializedCtePlan::Cte(shared)) if !is_correlated(shared.body())? => {
            let PerDomain { plan, carried } = push(domain, shared.continuation())?;
            let shared = shared.with_new_inputs(shared.body().clone(), Arc::new(plan));
            Ok(PerDomain { plan: LogicalPlan::MaterializedCte(MaterializedCtePlan::Cte(shared)), carried })
        }
        _ => plan_err!(
            "A recursive or materialized WITH query, or an ASOF join, cannot name a column of the query around it. \
             Compute it for all rows in an outer WITH, and join to that."
        ),
    }
}

fn for_each_row(domain: &Domain, plan: &LogicalPlan) -> Result<PerDomain> {
    let copy = domain.copy()?;
    if matches!(plan, LogicalPlan::EmptyRelation(empty) if empty.produce_one_row) {
        return Ok(copy);
    }
    Ok(PerDomain { plan: join(copy.plan, JoinType::Inner, plan.clone(), None)?, carried: copy.carried })
}

fn through_one_input(domain: &Domain, node: &LogicalPlan) -> Result<PerDomain> {
    let input = push(domain, node.inputs()[0])?;
    let key = input.key();
    let mut carried = input.carried;
    let plan = match bind(with_input(node.clone(), &input.plan)?, &domain.bindings(&carried))? {
        LogicalPlan::Projection(mut projection) => {
            projection.expr.extend(values_of(&carried));
            project(input.plan, projection.expr)?
        }
        LogicalPlan::SubqueryAlias(alias) => {
            for column in &mut carried {
                column.relation = Some(alias.alias.clone());
            }
            LogicalPlan::SubqueryAlias(alias).recompute_schema()?
        }
        window @ LogicalPlan::Window(_) => partitioned_by(window, &key)?,
        other => other.recompute_schema()?,
    };
    Ok(PerDomain { plan, carried })
}

fn partitioned_by(window: LogicalPlan, key: &Expr) -> Result<LogicalPlan> {
    let partitioned = rewrite_parts(window, |part| {
        let Expr::WindowFunction(mut call) = part else { return Ok(Transformed::no(part)) };
        call.params.partition_by.insert(0, key.clone());
        Ok(Transformed::yes(Expr::WindowFunction(call)))
    })?;
    partitioned.recompute_schema()
}

fn through_union(domain: &Domain, stacked: &Union) -> Result<PerDomain> {
    let mut parts = Vec::new();
    for input in &stacked.inputs {
        let pushed = push(domain, input)?;
        let columns = [input.schema().columns(), pushed.carried].concat();
        parts.push(project(pushed.plan, values_of(&columns))?);
    }
    let carried: Vec<Column> = domain.copy()?.carried;
    let columns = [stacked.schema.columns(), carried.clone()].concat();
    Ok(PerDomain { plan: union(parts, &columns)?, carried })
}
