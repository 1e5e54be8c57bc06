//! `WITH TIES`, a `LIMIT` that a subquery gives, and `DISTINCT ON`, as filters on numbered rows.
//!
//! DataFusion has neither of the first two. In this form all three can also be done once for each outer row.

use super::{
    order::{self, Ordered},
    plans::{all_named, filter, has_part, named, new_column, project, subquery_of, value_of, window},
};
use crate::{refuse, sql::parse::template};
use datafusion::{
    arrow::datatypes::{DataType, Int64Type},
    common::{Result, cast::as_float64_array, exec_err},
    functions::core::expr_fn::coalesce,
    functions_window::expr_fn::{rank, row_number},
    logical_expr::{
        ColumnarValue, DistinctOn, Expr, ExprFunctionExt, Limit, LogicalPlan, ScalarUDF, SortExpr, Volatility, cast,
        create_udf, lit,
    },
};
use sqlparser::ast::{self, LimitClause, Query, Value};
use std::sync::Arc;

/// The planner knows no `WITH TIES`, so a call around the number of rows stands for it until there is a plan.
const WITH_TIES: &str = "__with_ties";

pub(super) fn ties_marker() -> ScalarUDF {
    let unchanged = Arc::new(|arguments: &[_]| Ok(Clone::clone(&arguments[0])));
    create_udf(WITH_TIES, vec![DataType::Int64], DataType::Int64, Volatility::Immutable, unchanged)
}

/// Gives whether the query now needs the [`ties_marker`].
pub(super) fn mark_ties(query: &mut Query) -> crate::Result<bool> {
    let Some(fetch) = query.fetch.take_if(|fetch| fetch.with_ties || fetch.percent) else { return Ok(false) };
    if fetch.percent {
        refuse!(Invalid, "FETCH … PERCENT is not supported. Filter on cume_dist() OVER (ORDER BY …) in a subquery.");
    }
    if query.order_by.is_none() {
        refuse!(Invalid, "WITH TIES needs an ORDER BY, which says what counts as a tie.");
    }
    let offset = match query.limit_clause.take() {
        None => None,
        Some(LimitClause::LimitOffset { limit: None, offset, .. }) => offset,
        Some(_) => refuse!(Invalid, "A query takes LIMIT or FETCH, and not both."),
    };
    let count = fetch.quantity.unwrap_or_else(|| ast::Expr::value(Value::Number("1".into(), false)));
    let limit = template(&format!("{WITH_TIES}(CAST($1 AS BIGINT))"), &[&count])?;
    query.limit_clause = Some(LimitClause::LimitOffset { limit: Some(limit), offset, limit_by: Vec::new() });
    Ok(true)
}

pub(super) fn needs_numbering(limit: &LogicalPlan) -> Result<bool> {
    has_part(limit, |part| Ok(subquery_of(part).is_some() || count_with_ties(part).is_some()))
}

fn count_with_ties(count: &Expr) -> Option<&Expr> {
    match count {
        Expr::ScalarFunction(call) if call.name() == WITH_TIES => call.args.first(),
        _ => None,
    }
}

pub(super) fn limit_by_numbering(limit: &Limit) -> Result<LogicalPlan> {
    let Ordered { mut plan, keys } = order::expose(&limit.input)?;
    let mut number_rows = |function: Expr| -> Result<Expr> {
        let number = new_column("position");
        plan = window(plan.clone(), vec![named(over(function, Vec::new(), &keys)?, &number)])?;
        Ok(cast(value_of(&number), DataType::Int64))
    };
    let mut conditions = Vec::new();
    let skipped = limit.skip.as_deref().map_or(lit(0_i64), |count| count_or(count, 0));
    let position = number_rows(row_number())?;
    if limit.skip.is_some() {
        conditions.push(position.clone().gt(skipped.clone()));
    }
    if let Some(fetch) = limit.fetch.as_deref() {
        if let Some(count) = count_with_ties(fetch) {
            conditions.push((number_rows(rank())? - skipped).lt_eq(count.clone()));
            conditions.push(count.clone().gt(lit(0_i64)));
        } else {
            conditions.push((position - skipped).lt_eq(count_or(fetch, i64::MAX)));
        }
    }
    order::restore(filter(plan, conditions), &keys, &limit.input.schema().columns())
}

fn count_or(count: &Expr, if_null: i64) -> Expr {
    let body = Arc::new(whole_counts);
    let checked = create_udf("row_count", vec![DataType::Float64], DataType::Int64, Volatility::Immutable, body);
    coalesce(vec![checked.call(vec![cast(count.clone(), DataType::Float64)]), lit(if_null)])
}

/// PostgreSQL rounds `n * 0.1` and cuts `n / 2`. Here both are fractions, so neither can be told from the other.
fn whole_counts(arguments: &[ColumnarValue]) -> Result<ColumnarValue> {
    let columns = ColumnarValue::values_to_arrays(arguments)?;
    let counts = as_float64_array(&columns[0])?;
    if counts.iter().flatten().any(|count| count < 0.0 || count.fract() != 0.0) {
        return exec_err!("LIMIT and OFFSET need a whole number that is not negative. Write floor(…) or ceil(…).");
    }
    Ok(ColumnarValue::Array(Arc::new(counts.unary::<_, Int64Type>(|count| count as i64))))
}

pub(super) fn distinct_on_by_numbering(distinct: &DistinctOn) -> Result<LogicalPlan> {
    let keys = distinct.sort_expr.clone().unwrap_or_default();
    let number = new_column("position");
    let call = over(row_number(), distinct.on_expr.clone(), &keys)?;
    let numbered = window(LogicalPlan::clone(&distinct.input), vec![named(call, &number)])?;
    let firsts = filter(numbered, vec![value_of(&number).eq(lit(1_u64))]);
    project(order::sorted(firsts, &keys), all_named(distinct.select_expr.clone(), &distinct.schema.columns()))
}

fn over(function: Expr, partition: Vec<Expr>, keys: &[SortExpr]) -> Result<Expr> {
    let call = function.partition_by(partition);
    if keys.is_empty() { call.build() } else { call.order_by(keys.to_vec()).build() }
}
