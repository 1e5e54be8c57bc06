//! Groups by the domain too.

use crate::sql::shapes::{
    order::{self, Ordered},
    plans::{aggregate, all_named, has_part, join, named, new_column, project, rewrite_parts, value_of, values_of},
    subqueries::{
        domain::{Domain, PerDomain},
        references::bind,
    },
};
use datafusion::{
    common::{Column, Result, internal_err, plan_err, tree_node::Transformed},
    logical_expr::{Aggregate, EmptyRelation, Expr, JoinType, LogicalPlan, SortExpr, when},
};
use std::sync::Arc;

const ORDERED_AGGREGATES: [&str; 4] = ["array_agg", "string_agg", "first_value", "last_value"];

pub(super) fn push_through(
    domain: &Domain,
    original: &Aggregate,
    push: fn(&Domain, &LogicalPlan) -> Result<PerDomain>,
) -> Result<PerDomain> {
    check(original)?;
    let Ordered { plan: input, keys: order } = order::expose(&original.input)?;
    let input = push(domain, &input)?;
    let mut moved = original.clone();
    moved.input = Arc::new(input.plan.clone());
    let bound = bind(LogicalPlan::Aggregate(moved), &domain.bindings(&input.carried))?;
    let LogicalPlan::Aggregate(Aggregate { mut group_expr, aggr_expr, .. }) = in_order(bound, &order)? else {
        return internal_err!("An aggregate was lost.");
    };
    if group_expr.is_empty() {
        return totals(domain, input, aggr_expr, &original.schema.columns());
    }
    group_expr.extend(values_of(&input.carried));
    Ok(PerDomain { plan: aggregate(input.plan, group_expr, aggr_expr)?, carried: input.carried })
}

fn check(original: &Aggregate) -> Result<()> {
    if original.group_expr.iter().any(|key| matches!(key, Expr::GroupingSet(_))) {
        return plan_err!("ROLLUP, CUBE and GROUPING SETS are not supported in a subquery that names an outer column.");
    }
    // In PostgreSQL such an aggregate belongs to the outer query.
    let is_outer =
        |part: &Expr| matches!(part, Expr::AggregateFunction(_)) && part.contains_outer() && !part.any_column_refs();
    if has_part(&LogicalPlan::Aggregate(original.clone()), |part| Ok(is_outer(part)))? {
        return plan_err!(
            "An aggregate in a subquery names only columns of the outer query. Compute it in a WITH query first."
        );
    }
    Ok(())
}

/// The join with the domain loses the order of the input, so the aggregates that follow it are told the order.
fn in_order(node: LogicalPlan, order: &[SortExpr]) -> Result<LogicalPlan> {
    rewrite_parts(node, |mut part| {
        let Expr::AggregateFunction(call) = &mut part else { return Ok(Transformed::no(part)) };
        if ORDERED_AGGREGATES.contains(&call.func.name()) && call.params.order_by.is_empty() && !call.params.distinct {
            call.params.order_by = order.to_vec();
        }
        Ok(Transformed::yes(part))
    })
}

/// Without `GROUP BY` there is a row even for no input. It holds what each aggregate gives for nothing, such as 0.
fn totals(domain: &Domain, input: PerDomain, calls: Vec<Expr>, names: &[Column]) -> Result<PerDomain> {
    let found_names: Vec<Column> = calls.iter().map(|_| new_column("total")).collect();
    let empty_names: Vec<Column> = calls.iter().map(|_| new_column("empty")).collect();
    let nothing = EmptyRelation { produce_one_row: false, schema: input.plan.schema().clone() };
    let empty = aggregate(LogicalPlan::EmptyRelation(nothing), Vec::new(), all_named(calls.clone(), &empty_names))?;
    let found_key = input.key();
    let found = aggregate(input.plan, vec![found_key.clone()], all_named(calls, &found_names))?;

    let all = domain.copy()?;
    let same_key = all.key().eq(found_key.clone());
    let matched = join(all.plan, JoinType::Left, found, Some(same_key))?;
    let mut outputs = values_of(&all.carried);
    for ((name, found), empty) in names.iter().zip(&found_names).zip(&empty_names) {
        let total = when(found_key.clone().is_null(), value_of(empty)).otherwise(value_of(found))?;
        outputs.push(named(total, name));
    }
    let plan = project(join(empty, JoinType::Inner, matched, None)?, outputs)?;
    Ok(PerDomain { plan, carried: all.carried })
}
