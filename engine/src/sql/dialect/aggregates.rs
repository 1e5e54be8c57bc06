//! PostgreSQL's aggregates that are here under another name, or are functions of what `array_agg` gathers.

use crate::{
    Result, bounds, refuse,
    sql::{
        calls::{is_distinct, literal_text, redirected, rename},
        parse::template,
    },
    syntax::{call_arguments, function_name},
};
use sqlparser::ast::*;
use std::ops::ControlFlow;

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
        // DataFusion's own has no moving frame, and allows one order for all calls of a query.
        ("string_agg", [text, separator]) if literal_text(separator).is_some() && has_order_or_frame(call) => {
            *expression = template("joined_texts($1, $2)", &[&gathered(call, text), separator])?;
        }
        ("lag" | "lead", [value, offset, default])
            if is_computed_or_fraction(default) && call.null_treatment.is_none() =>
        {
            *expression = with_default_from_row(call, value, offset, default)?;
        }
        // Their form depends on the type of their input. See `session/planner/aggregates.rs`.
        ("sum" | "avg" | "median" | "percentile_cont" | "array_agg", _) => {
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

fn has_order_or_frame(call: &Function) -> bool {
    call.over.is_some() || matches!(&call.args, FunctionArguments::List(list) if !list.clauses.is_empty())
}

fn is_computed_or_fraction(expression: &Expr) -> bool {
    let search = visit_expressions(expression, |part| match part {
        Expr::Identifier(_) | Expr::CompoundIdentifier(_) | Expr::Function(_) => ControlFlow::Break(()),
        Expr::Value(literal) if is_fraction(&literal.value) => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    });
    search.is_break()
}

fn is_fraction(literal: &Value) -> bool {
    let (Value::Number(digits, _) | Value::SingleQuotedString(digits)) = literal else { return false };
    digits.parse::<f64>().is_ok_and(|number| number.fract() != 0.0)
}

/// DataFusion takes only a constant for the default of `lag`, and cuts it to the column's type.
fn with_default_from_row(call: &Function, value: &Expr, offset: &Expr, default: &Expr) -> Result<Expr> {
    let name = function_name(call);
    let shifted = |value: Expr| Expr::Function(redirected(call, &name, vec![value, offset.clone()]));
    let finds_row = shifted(template("$1 IS NULL", &[value])?);
    let chosen = template("CASE WHEN $1 IS NULL THEN $2 ELSE $3 END", &[&finds_row, default, &shifted(value.clone())])?;
    bounds::check_expression_size(&chosen)?;
    Ok(chosen)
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
