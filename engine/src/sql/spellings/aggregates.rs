//! Other dialects' aggregates.

use crate::{
    Result, bounds, refuse,
    sql::{
        calls::{argument_list, literal_text, quoted, redirected},
        parse::template,
    },
    syntax::call_arguments,
};
use sqlparser::ast::*;

pub(super) fn reword(name: &str, call: &Function) -> Result<Option<Function>> {
    let renamed = |name: &str, value: &Expr| redirected(call, name, vec![value.clone()]);
    Ok(Some(match (name, &call_arguments(call)[..]) {
        ("count_if" | "countif", [condition]) => renamed("count", &template("CASE WHEN $1 THEN 1 END", &[condition])?),
        ("stdev", [value]) => renamed("stddev_samp", value),
        ("stdevp", [value]) => renamed("stddev_pop", value),
        ("logical_and" | "booland_agg", [value]) => renamed("bool_and", value),
        ("logical_or" | "boolor_agg", [value]) => renamed("bool_or", value),
        ("arbitrary", [value]) => renamed("any_value", value),
        ("list", [value]) => renamed("array_agg", value),
        ("approx_count_distinct", [value]) => distinct(renamed("count", value)),
        ("quantile_disc", [value, share]) => {
            Function { within_group: vec![sort_key(value, OrderBySort::Asc)], ..renamed("percentile_disc", share) }
        }
        ("arg_max" | "argmax" | "max_by", [value, key]) => at_extreme(call, value, key, OrderBySort::Desc)?,
        ("arg_min" | "argmin" | "min_by", [value, key]) => at_extreme(call, value, key, OrderBySort::Asc)?,
        ("group_concat", values @ [_, ..]) => group_concat(call, values)?,
        ("listagg", [_, _]) => joined(call),
        ("string_agg", [_, _]) if !call.within_group.is_empty() => joined(call),
        _ => return Ok(None),
    }))
}

fn distinct(mut call: Function) -> Function {
    if let Some(list) = argument_list(&mut call) {
        list.duplicate_treatment = Some(DuplicateTreatment::Distinct);
    }
    call
}

fn sort_key(value: &Expr, direction: OrderBySort) -> OrderByExpr {
    let options = OrderByOptions { sort: Some(direction), nulls_first: None };
    OrderByExpr { expr: value.clone(), options, with_fill: None }
}

/// As in DuckDB, a row in which the value or the key is null does not count.
fn at_extreme(call: &Function, value: &Expr, key: &Expr, direction: OrderBySort) -> Result<Function> {
    if call.over.is_some() {
        refuse!(Invalid, "{} takes no OVER. Write first_value(x) OVER (PARTITION BY … ORDER BY y [DESC]).", call.name);
    }
    let mut first = redirected(call, "first_value", vec![value.clone()]);
    if let Some(list) = argument_list(&mut first) {
        let mut keys = vec![sort_key(key, direction)];
        if let Some(FunctionArgumentClause::OrderBy(tie_breakers)) = list.clauses.first() {
            keys.extend(tie_breakers.iter().cloned());
        }
        list.clauses = vec![FunctionArgumentClause::OrderBy(keys)];
    }
    let mut counts = template("$1 IS NOT NULL AND $2 IS NOT NULL", &[value, key])?;
    bounds::check_expression_size(&counts)?;
    if let Some(filter) = &call.filter {
        counts = template("$1 AND $2", &[filter, &counts])?;
    }
    first.filter = Some(Box::new(counts));
    Ok(first)
}

/// MySQL gives the separator after a keyword, and SQLite and DuckDB as a second argument.
fn group_concat(call: &Function, values: &[&Expr]) -> Result<Function> {
    let mut call = call.clone();
    let mut separator = None;
    if let Some(list) = argument_list(&mut call)
        && let Some(index) =
            list.clauses.iter().position(|clause| matches!(clause, FunctionArgumentClause::Separator(_)))
        && let FunctionArgumentClause::Separator(text) = list.clauses.remove(index)
    {
        separator = Some(Expr::Value(text));
    }
    let arguments = match (values, separator) {
        (&[value], separator) => vec![value.clone(), separator.unwrap_or_else(|| quoted(","))],
        (&[value, separator], None) if literal_text(separator).is_some() => vec![value.clone(), separator.clone()],
        _ => refuse!(Invalid, "group_concat takes one value here. Write string_agg(a || b, ', ')."),
    };
    Ok(redirected(&call, "string_agg", arguments))
}

/// `WITHIN GROUP (ORDER BY …)` goes inside the brackets.
fn joined(call: &Function) -> Function {
    let mut joined = redirected(call, "string_agg", call_arguments(call).into_iter().cloned().collect());
    let order = std::mem::take(&mut joined.within_group);
    if !order.is_empty()
        && let Some(list) = argument_list(&mut joined)
    {
        list.clauses.push(FunctionArgumentClause::OrderBy(order));
    }
    joined
}
