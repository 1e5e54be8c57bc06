//! PostgreSQL's aggregates that are here under another name, or are functions of what `array_agg` gathers.

use crate::{
    Result, bounds, refuse,
    sql::{
        calls::{is_distinct, redirected, rename},
        parse::template,
    },
    syntax::{call_arguments, function_name},
};
use sqlparser::ast::*;

pub(super) fn reword(expression: &mut Expr) -> Result<()> {
    let Expr::Function(call) = expression else { return Ok(()) };
    let name = function_name(call);
    match (name.as_str(), &call_arguments(call)[..]) {
        ("variance", _) => rename(call, "var_samp"),
        ("every", _) => rename(call, "bool_and"),
        ("mode" | "percentile_disc", _) => *expression = ordered_set(&name, call)?,
        ("json_agg", [value]) => *expression = template("json_array_of($1)", &[&gathered(call, value)])?,
        ("json_object_agg", [key, value]) if !is_distinct(call) => {
            *expression = template("json_object_of($1, $2)", &[&gathered(call, key), &gathered(call, value)])?;
            bounds::check_expression_size(expression)?;
        }
        ("json_agg", _) => refuse!(Invalid, "Write json_agg(value), such as json_agg(json_build_object('a', a))."),
        ("json_object_agg", _) => refuse!(Invalid, "Write json_object_agg(key, value), without DISTINCT."),
        // Their form depends on the type of their input. See `session/planner/aggregates.rs`.
        ("sum" | "avg" | "median" | "percentile_cont", _) => {
            *expression = template("__typed_aggregate($1)", &[expression])?;
        }
        _ => {}
    }
    Ok(())
}

fn gathered(call: &Function, value: &Expr) -> Expr {
    let mut gathering = redirected(call, "array_agg", vec![value.clone()]);
    gathering.within_group.clear();
    Expr::Function(gathering)
}

/// DuckDB's `mode(x)` is taken too.
fn ordered_set(name: &str, call: &Function) -> Result<Expr> {
    if call.over.is_some() {
        refuse!(Invalid, "{name} takes no OVER. Compute it with GROUP BY in a subquery, and join that.");
    }
    let is_descending = call.within_group.iter().any(|key| key.options.sort == Some(OrderBySort::Desc));
    match (name, &call_arguments(call)[..], &call.within_group[..]) {
        ("mode", [], [OrderByExpr { expr: value, .. }]) | ("mode", &[value], []) => {
            template(&format!("mode_of($1, {is_descending})"), &[&gathered(call, value)])
        }
        ("percentile_disc", [share], [key]) => {
            template(&format!("percentile_disc_of($1, $2, {is_descending})"), &[&gathered(call, &key.expr), share])
        }
        ("mode", ..) => refuse!(Invalid, "Write mode() WITHIN GROUP (ORDER BY x)."),
        _ => refuse!(Invalid, "Write percentile_disc(0.5) WITHIN GROUP (ORDER BY x)."),
    }
}
