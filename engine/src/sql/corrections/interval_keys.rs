//! Makes intervals of one length the same key, as `24 hours` and `1 day` are. DataFusion tells them apart.

use super::{
    intervals::{is_interval, order_by_length, replace_with_length},
    type_of,
};
use datafusion::{
    arrow::datatypes::DataType,
    common::{DFSchema, Result, tree_node::Transformed},
    functions_aggregate::expr_fn::min,
    logical_expr::{
        Aggregate, Distinct, Expr, LogicalPlan, LogicalPlanBuilder, Projection, Subquery, expr::AggregateFunction,
        ident,
    },
};
use std::{mem::take, sync::Arc};

/// Corrects `GROUP BY`, `DISTINCT`, and the join that `EXCEPT` or `INTERSECT` is planned as.
pub(super) fn correct_node(node: LogicalPlan) -> Result<Transformed<LogicalPlan>> {
    match node {
        LogicalPlan::Aggregate(aggregate) => group_by_length(aggregate),
        LogicalPlan::Distinct(Distinct::All(input)) if has_interval(input.schema()) => {
            let keys = input.schema().columns().into_iter().map(Expr::Column).collect();
            group_by_length(Aggregate::try_new(input, keys, Vec::new())?)
        }
        LogicalPlan::Distinct(Distinct::On(mut distinct)) => {
            let mut changed = key_by_length(&mut distinct.on_expr, distinct.input.schema());
            if let Some(order) = &mut distinct.sort_expr {
                changed |= order_by_length(order, distinct.input.schema());
            }
            Ok(Transformed::new_transformed(LogicalPlan::Distinct(Distinct::On(distinct)), changed))
        }
        LogicalPlan::Join(mut join) => {
            let mut changed = false;
            for (left, right) in &mut join.on {
                if is_interval(left, join.left.schema()) {
                    replace_with_length(left);
                    replace_with_length(right);
                    changed = true;
                }
            }
            Ok(Transformed::new_transformed(LogicalPlan::Join(join), changed))
        }
        other => Ok(Transformed::no(other)),
    }
}

/// Corrects `PARTITION BY`, `count(DISTINCT …)`, and a comparison with the rows of a subquery.
pub(super) fn correct_expression(expression: &mut Expr, schema: &DFSchema) -> Result<bool> {
    match expression {
        Expr::WindowFunction(call) => Ok(key_by_length(&mut call.params.partition_by, schema)),
        Expr::AggregateFunction(AggregateFunction { func, params }) if params.distinct && func.name() == "count" => {
            Ok(key_by_length(&mut params.args, schema))
        }
        Expr::InSubquery(test) => compare_with_lengths(&mut test.expr, &mut test.subquery, schema),
        Expr::SetComparison(test) => compare_with_lengths(&mut test.expr, &mut test.subquery, schema),
        _ => Ok(false),
    }
}

fn has_interval(schema: &DFSchema) -> bool {
    schema.fields().iter().any(|field| matches!(field.data_type(), DataType::Interval(_)))
}

fn key_by_length(keys: &mut [Expr], schema: &DFSchema) -> bool {
    let mut changed = false;
    for key in keys.iter_mut().filter(|key| is_interval(key, schema)) {
        replace_with_length(key);
        changed = true;
    }
    changed
}

fn compare_with_lengths(value: &mut Expr, rows: &mut Subquery, schema: &DFSchema) -> Result<bool> {
    let [column] = &rows.subquery.schema().columns()[..] else { return Ok(false) };
    if !matches!(type_of(value, schema), DataType::Interval(_)) {
        return Ok(false);
    }
    replace_with_length(value);
    let mut length = Expr::Column(column.clone());
    replace_with_length(&mut length);
    rows.subquery = Arc::new(LogicalPlanBuilder::from(rows.subquery.clone()).project([length])?.build()?);
    Ok(true)
}

/// Each group shows one of its intervals.
fn group_by_length(aggregate: Aggregate) -> Result<Transformed<LogicalPlan>> {
    let schema = aggregate.input.schema().clone();
    let has_sets = matches!(aggregate.group_expr[..], [Expr::GroupingSet(_)]);
    if has_sets || !aggregate.group_expr.iter().any(|key| is_interval(key, &schema)) {
        return Ok(Transformed::no(LogicalPlan::Aggregate(aggregate)));
    }
    let columns = aggregate.schema.columns();
    let mut outputs: Vec<Expr> = columns.iter().cloned().map(Expr::Column).collect();
    let mut keys = aggregate.group_expr;
    let mut calls = aggregate.aggr_expr;
    for (index, key) in keys.iter_mut().enumerate().filter(|(_, key)| is_interval(key, &schema)) {
        let shown = format!("__interval_{index}");
        calls.push(min(key.clone().unalias()).alias(&shown));
        outputs[index] = ident(shown).alias_qualified(columns[index].relation.clone(), &columns[index].name);
        replace_with_length(key);
        *key = take(key).alias(format!("__length_{index}"));
    }
    let grouped = LogicalPlan::Aggregate(Aggregate::try_new(aggregate.input, keys, calls)?);
    Ok(Transformed::yes(LogicalPlan::Projection(Projection::try_new(outputs, Arc::new(grouped))?)))
}
