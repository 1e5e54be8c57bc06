//! Turns a join whose right side names columns of its left side into a plain join.

use super::{
    domain::{Domain, OuterRows, with_key},
    push::push,
    references::{is_correlated, lateral_columns},
};
use crate::sql::shapes::plans::{all_named, filter, has_subquery, project, values_of, with_input};
use datafusion::{
    common::{Result, plan_err},
    logical_expr::{
        Expr, Filter, Join, JoinType, LogicalPlan,
        utils::{conjunction, split_conjunction_owned},
    },
};
use std::sync::Arc;

pub(super) fn as_plain_join(mut join: Join) -> Result<LogicalPlan> {
    if lateral_columns(&join)?.is_empty() {
        return Ok(LogicalPlan::Join(join));
    }
    if !matches!(join.join_type, JoinType::Inner | JoinType::Left) {
        return plan_err!("A subquery that names an earlier table needs an inner join or a LEFT JOIN.");
    }
    if join.join_type == JoinType::Inner && join.on.is_empty() && works_row_by_row(&join.right)? {
        return extend_rows(&join);
    }
    let columns = join.schema.columns();
    let outer = OuterRows::new(&join.left, &join.right)?;
    let (domain, key_value) = outer.domain_of(&join.right)?;
    let (keyed, outer_key) = with_key(outer.plan.clone(), key_value)?;
    let right = push(&domain, &join.right)?;
    join.filter = conjunction([outer_key.eq(right.key())].into_iter().chain(join.filter));
    join.left = Arc::new(keyed);
    join.right = Arc::new(right.plan);
    outer.finish(LogicalPlan::Join(join).recompute_schema()?, &columns)
}

fn works_row_by_row(plan: &LogicalPlan) -> Result<bool> {
    match plan {
        LogicalPlan::Subquery(_)
        | LogicalPlan::SubqueryAlias(_)
        | LogicalPlan::Projection(_)
        | LogicalPlan::Filter(_)
        | LogicalPlan::Unnest(_) => works_row_by_row(plan.inputs()[0]),
        _ => Ok(!is_correlated(plan)?),
    }
}

/// Runs the right side straight on the rows of the left, as for `unnest`. The rows keep their order.
fn extend_rows(join: &Join) -> Result<LogicalPlan> {
    let extended = push(&Domain::of_whole_rows(&join.left), &join.right)?;
    let mut outputs = all_named(values_of(&extended.carried), &join.left.schema().columns());
    outputs.extend(values_of(&join.right.schema().columns()));
    Ok(filter(project(extended.plan, outputs)?, join.filter.iter().cloned().collect()))
}

/// Takes the planner's mark off a lateral subquery that names no outer column.
pub(super) fn unwrap(alias: LogicalPlan) -> Result<LogicalPlan> {
    let [LogicalPlan::Subquery(marker)] = alias.inputs()[..] else { return Ok(alias) };
    let subquery = marker.subquery.clone();
    with_input(alias, &subquery)
}

/// Moves conditions below the lateral joins. Otherwise the domain of `FROM a, b, LATERAL …` is every pair of rows.
pub(super) fn filter_first(original: Filter) -> Result<LogicalPlan> {
    if !has_lateral_join(&original.input)? {
        return Ok(LogicalPlan::Filter(original));
    }
    let mut input = Arc::unwrap_or_clone(original.input);
    let mut staying = Vec::new();
    for condition in split_conjunction_owned(original.predicate) {
        if condition.is_volatile() || has_subquery(&condition)? || !can_go_left(&input, &condition) {
            staying.push(condition);
        } else {
            input = sink(input, condition);
        }
    }
    Ok(filter(input, staying))
}

fn has_lateral_join(plan: &LogicalPlan) -> Result<bool> {
    let LogicalPlan::Join(join) = plan else { return Ok(false) };
    Ok(!lateral_columns(join)?.is_empty() || has_lateral_join(&join.left)?)
}

fn can_go_left(plan: &LogicalPlan, condition: &Expr) -> bool {
    let LogicalPlan::Join(join) = plan else { return false };
    let has_columns = condition.column_refs().into_iter().all(|column| join.left.schema().has_column(column));
    has_columns && matches!(join.join_type, JoinType::Inner | JoinType::Left)
}

fn sink(plan: LogicalPlan, condition: Expr) -> LogicalPlan {
    let goes_left = can_go_left(&plan, &condition);
    match plan {
        LogicalPlan::Join(mut join) if goes_left => {
            join.left = Arc::new(sink(Arc::unwrap_or_clone(join.left), condition));
            LogicalPlan::Join(join)
        }
        LogicalPlan::Filter(earlier) => filter(Arc::unwrap_or_clone(earlier.input), vec![earlier.predicate, condition]),
        other => filter(other, vec![condition]),
    }
}
