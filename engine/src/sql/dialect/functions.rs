//! PostgreSQL's scalar functions that are here under another name, or are made of others.

use crate::{
    Result,
    session::values::interval_input::unit_name,
    sql::{
        calls::{fill, literal_text, quoted, rename},
        parse::template,
    },
    syntax::{call_arguments, function_name},
};
use sqlparser::ast::*;

pub(super) fn reword(expression: &mut Expr) -> Result<()> {
    let replacement = match expression {
        Expr::Extract { field, expr, .. } => {
            let sql = field_template(field.to_string().trim_matches('\''));
            sql.map(|sql| template(sql, &[&quoted(""), expr])).transpose()?
        }
        Expr::Substring { expr, substring_from: Some(start), substring_for, shorthand, .. } => {
            substring(expr, start, substring_for.as_deref(), *shorthand)?
        }
        Expr::Function(call) => reword_call(call)?,
        _ => None,
    };
    if let Some(replacement) = replacement {
        *expression = replacement;
    }
    Ok(())
}

fn reword_call(call: &mut Function) -> Result<Option<Expr>> {
    let name = function_name(call);
    let arguments = call_arguments(call);
    let argument_count = arguments.len();
    let first_text = arguments.first().copied().and_then(literal_text).unwrap_or_default();
    let sql = match (name.as_str(), &arguments[..]) {
        ("date_part", [_, _]) => field_template(first_text),
        ("date_trunc", [_, _]) => truncation_template(first_text),
        ("array_remove", [_, Expr::Value(removed)]) if removed.value == Value::Null => Some("array_compact($1)"),
        _ => call_template(&name, argument_count),
    };
    if let Some(sql) = sql {
        return fill(sql, call).map(Some);
    }
    if let Some(registered) = registered_name(&name, argument_count) {
        rename(call, registered);
    }
    Ok(None)
}

/// The expression that takes the place of a call.
fn call_template(function: &str, argument_count: usize) -> Option<&'static str> {
    Some(match (function, argument_count) {
        ("date", 1) => "CAST($1 AS DATE)",
        ("text", 1) => "CAST($1 AS TEXT)",
        ("float8" | "trim_scale", 1) => "CAST($1 AS DOUBLE PRECISION)",
        ("mod", 2) => "(($1) % ($2))",
        ("age", 1) => "age(current_date, $1)",
        ("isfinite", 1) => "(date_part('epoch', $1) < 1e300)",
        ("timezone", 2) => "at_time_zone($2, $1)",
        ("date_trunc", 3) => "at_time_zone(date_trunc($1, at_time_zone(CAST($2 AS TIMESTAMPTZ(6)), $3)), $3)",
        ("make_timestamptz", 6) => "CAST(make_timestamp($1, $2, $3, $4, $5, $6) AS TIMESTAMPTZ(6))",
        ("make_timestamptz", 7) => "at_time_zone(make_timestamp($1, $2, $3, $4, $5, $6), $7)",
        ("clock_timestamp" | "statement_timestamp" | "transaction_timestamp", 0) => "now()",
        ("current_timestamp", 1) => "date_bin(INTERVAL '1 second' / power(10, $1), now())",
        ("localtimestamp", 0) => "CAST(now() AS TIMESTAMP(6))",
        ("localtime", 0) => "CAST(now() AS TIME)",
        ("array_length" | "array_upper", 2) => "nullif(CAST(array_length(as_array($1), $2) AS INTEGER), 0)",
        ("array_lower", 2) => "CASE WHEN array_length(as_array($1), $2) > 0 THEN 1 END",
        // DataFusion gives these unsigned.
        ("cardinality", 1) => "CAST(cardinality($1) AS INTEGER)",
        ("array_position", 2) => "CAST(array_position($1, $2) AS INTEGER)",
        ("trim_array", 2) => "array_slice($1, 1, -1 - ($2))",
        _ => return None,
    })
}

/// The function that does here what PostgreSQL's function of this name does.
fn registered_name(function: &str, argument_count: usize) -> Option<&'static str> {
    Some(match (function, argument_count) {
        ("to_char", _) => "format_by_pattern",
        ("to_date", 2) => "date_by_pattern",
        ("to_timestamp", 2) => "timestamp_by_pattern",
        ("ceiling", _) => "ceil",
        ("gen_random_uuid", 0) => "uuid",
        ("array_remove", _) => "array_remove_all",
        ("array_replace", _) => "array_replace_all",
        _ => return None,
    })
}

/// The fields of `extract` that DataFusion lacks. `$2` is the value.
fn field_template(field: &str) -> Option<&'static str> {
    let field = field.to_lowercase();
    Some(match unit_name(&field).unwrap_or(&field) {
        "isodow" => "((date_part('dow', $2) + 6) % 7 + 1)",
        "decade" => "div(date_part('year', $2), 10)",
        "century" => "div(date_part('year', CAST($2 AS DATE)) + 99, 100)",
        "millennium" => "div(date_part('year', CAST($2 AS DATE)) + 999, 1000)",
        "julian" => "(date_part('epoch', CAST($2 AS TIMESTAMP(6))) / 86400 + 2440588)",
        _ => return None,
    })
}

/// The units of `date_trunc` that DataFusion lacks.
fn truncation_template(unit: &str) -> Option<&'static str> {
    Some(match unit_name(unit)? {
        "decade" => "(date_trunc('year', $2) - make_interval(date_part('year', $2) % 10))",
        "century" => "(date_trunc('year', $2) - make_interval((date_part('year', $2) - 1) % 100))",
        "millennium" => "(date_trunc('year', $2) - make_interval((date_part('year', $2) - 1) % 1000))",
        _ => return None,
    })
}

/// Only the planner knows whether `start` is a position or a pattern, and it looks only at plain calls.
fn substring(text: &Expr, start: &Expr, length: Option<&Expr>, is_substr: bool) -> Result<Option<Expr>> {
    let is_number = |text: &str| text.parse::<i64>().is_ok();
    let has_quoted_position = (is_substr || length.is_some()) && literal_text(start).is_some_and(is_number);
    let start = if has_quoted_position { template("CAST($1 AS BIGINT)", &[start])? } else { start.clone() };
    match length {
        Some(length) => template("\"substr\"($1, $2, $3)", &[text, &start, length]).map(Some),
        None => template("\"substr\"($1, $2)", &[text, &start]).map(Some),
    }
}
