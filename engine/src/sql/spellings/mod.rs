//! Puts other ways to write a thing in PostgreSQL's words: `year(day)` becomes `date_part('year', day)`.
//!
//! This is done while names are resolved, so that the query can still run in a database. Only what means the same in
//! every dialect that has it is taken. For the rest, `errors/advice.rs` says what to write.

mod aggregates;
mod arguments;
mod dates;

use super::{
    calls::{fill, literal_text, rename},
    parse::template,
    scope::Scope,
};
use crate::{
    Result, refuse,
    syntax::{call_arguments, function_name},
};
use sqlparser::ast::*;

/// Rewords the words in a call that look like columns and are none.
pub(super) fn before_names(expression: &mut Expr, scopes: &[Scope]) -> Result<()> {
    let Expr::Function(call) = expression else { return Ok(()) };
    if let Some(name) = function_name(call).strip_prefix("pg_catalog.") {
        rename(call, name);
    }
    dates::quote_unit(call)?;
    arguments::reword(call, scopes)
}

/// Rewords an expression whose operands are resolved and reworded.
pub(super) fn after_names(expression: &mut Expr) -> Result<()> {
    let replacement = match expression {
        Expr::Function(call) => reword_call(call)?,
        Expr::Like { negated, any, expr, pattern, escape_char } => {
            like_with_quantifier(expr, if *negated { "!~~" } else { "~~" }, *any, pattern, escape_char.is_some())?
        }
        Expr::ILike { negated, any, expr, pattern, escape_char } => {
            like_with_quantifier(expr, if *negated { "!~~*" } else { "~~*" }, *any, pattern, escape_char.is_some())?
        }
        Expr::Interval(Interval { value, leading_field: Some(unit), last_field: None, .. }) if !is_literal(value) => {
            Some(template(&format!("($1 * INTERVAL '1 {unit}')"), &[value])?)
        }
        Expr::Cast { data_type, .. } => {
            respell_type(data_type);
            None
        }
        _ => None,
    };
    if let Some(replacement) = replacement {
        *expression = replacement;
    }
    Ok(())
}

fn is_literal(value: &Expr) -> bool {
    match value {
        Expr::UnaryOp { expr, .. } => matches!(expr.as_ref(), Expr::Value(_)),
        other => matches!(other, Expr::Value(_)),
    }
}

fn reword_call(call: &mut Function) -> Result<Option<Expr>> {
    let name = function_name(call);
    let arguments = call_arguments(call);
    if let Some(sql) = call_template(&name, arguments.len()) {
        return fill(sql, call).map(Some);
    }
    if let Some(sql) = dates::call_template(&name, &arguments)? {
        return fill(&sql, call).map(Some);
    }
    aggregates::reword(&name, call).map(|reworded| reworded.map(Expr::Function))
}

fn call_template(function: &str, argument_count: usize) -> Option<&'static str> {
    Some(match (function, argument_count) {
        ("if" | "iif" | "iff", 3) => "CASE WHEN $1 THEN $2 ELSE $3 END",
        ("isnull", 1) => "($1 IS NULL)",
        ("isnull", 2) => "coalesce($1, $2)",
        ("zeroifnull", 1) => "coalesce($1, 0)",
        ("nullifzero", 1) => "nullif($1, 0)",
        ("safe_divide" | "try_divide", 2) => "($1 / $2)",
        ("truncate", 2) => "trunc($1, $2)",
        ("square", 1) => "power($1, 2)",
        ("len", 1) => "char_length($1)",
        ("ucase", 1) => "upper($1)",
        ("lcase", 1) => "lower($1)",
        ("charindex" | "locate", 2) => "strpos($2, $1)",
        ("startswith", 2) => "starts_with($1, $2)",
        ("endswith", 2) => "ends_with($1, $2)",
        ("string_split" | "str_split", 2) => "string_to_array($1, $2)",
        ("regexp_contains", 2) => "($1 ~ $2)",
        _ => return None,
    })
}

/// `x LIKE ANY (…)` is `x ~~ ANY (…)`. The parser takes `ALL (…)` and `SOME (…)` after `LIKE` for calls.
fn like_with_quantifier(
    value: &Expr,
    operator: &str,
    has_any: bool,
    pattern: &Expr,
    has_escape: bool,
) -> Result<Option<Expr>> {
    let (quantifier, patterns) = match pattern {
        Expr::Tuple(patterns) if has_any => ("ANY", patterns.iter().collect()),
        Expr::Nested(inner) if has_any => ("ANY", vec![inner.as_ref()]),
        other if has_any => ("ANY", vec![other]),
        Expr::Function(call) if function_name(call) == "some" => ("ANY", call_arguments(call)),
        Expr::Function(call) if function_name(call) == "all" => ("ALL", call_arguments(call)),
        _ => return Ok(None),
    };
    if has_escape {
        refuse!(Invalid, "LIKE {quantifier} takes no ESCAPE. Escape with a backslash.");
    }
    // Snowflake lists the patterns without ARRAY.
    let patterns = match patterns[..] {
        [array] if literal_text(array).is_none_or(|text| text.starts_with('{')) => array.clone(),
        _ => Expr::Array(Array { elem: patterns.into_iter().cloned().collect(), named: true }),
    };
    template(&format!("$1 {operator} {quantifier} ($2)"), &[value, &patterns]).map(Some)
}

fn respell_type(data_type: &mut DataType) {
    *data_type = match &*data_type {
        DataType::Dec(size) => DataType::Numeric(*size),
        DataType::Datetime(None) => DataType::Timestamp(None, TimezoneInfo::None),
        DataType::Signed | DataType::SignedInteger | DataType::Int64 => DataType::BigInt(None),
        DataType::Float64 => DataType::DoublePrecision,
        _ => return,
    };
}
