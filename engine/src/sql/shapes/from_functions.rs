//! Writes a function in FROM as a lateral subquery that unnests lists.
//!
//! DataFusion's table functions take only constants, and it has no `WITH ORDINALITY`.

use crate::{
    Result, refuse,
    sql::{build, set_functions::set_columns},
};
use sqlparser::ast::*;

const LISTS: &str = "__lists";

/// Gives whether there was such a function.
pub(super) fn write_as_subqueries(select: &mut Select) -> Result<bool> {
    let mut has_any = false;
    for tables in &mut select.from {
        has_any |= write_joined(tables)?;
    }
    Ok(has_any)
}

fn write_joined(tables: &mut TableWithJoins) -> Result<bool> {
    let mut has_any = write_relation(&mut tables.relation, true)?;
    for join in &mut tables.joins {
        use JoinOperator::{FullOuter, Right, RightOuter};
        let sees_left = !matches!(join.join_operator, Right(_) | RightOuter(_) | FullOuter(_));
        has_any |= write_relation(&mut join.relation, sees_left)?;
    }
    Ok(has_any)
}

fn write_relation(factor: &mut TableFactor, lateral: bool) -> Result<bool> {
    let (lists, with_ordinality, alias) = match factor {
        TableFactor::NestedJoin { table_with_joins, .. } => return write_joined(table_with_joins),
        TableFactor::UNNEST { array_exprs, with_ordinality, alias, .. } => {
            (std::mem::take(array_exprs), *with_ordinality, alias.take())
        }
        TableFactor::Table { name, args: Some(call), with_ordinality, alias, sample: None, .. } => {
            let function = name.to_string();
            let arguments = plain_arguments(&function, call)?;
            // DataFusion's own makes the rows as they are needed.
            let is_series = matches!(function.as_str(), "generate_series" | "range");
            if is_series && !*with_ordinality && arguments.iter().all(is_typed_constant) {
                return Ok(false);
            }
            (lists_of(&function, arguments)?, *with_ordinality, alias.take())
        }
        _ => return Ok(false),
    };
    let subquery = Box::new(unnesting(lists, with_ordinality)?);
    *factor = TableFactor::Derived { lateral, subquery, alias, sample: None };
    Ok(true)
}

fn plain_arguments(function: &str, call: &TableFunctionArgs) -> Result<Vec<Expr>> {
    let mut arguments = Vec::new();
    for argument in &call.args {
        let FunctionArg::Unnamed(FunctionArgExpr::Expr(value)) = argument else {
            refuse!(Invalid, "{function} takes plain values as its arguments, without names.");
        };
        arguments.push(value.clone());
    }
    if arguments.is_empty() {
        refuse!(Invalid, "{function} needs arguments.");
    }
    Ok(arguments)
}

/// Whether a value is plainly a whole number, a time or an interval.
fn is_typed_constant(value: &Expr) -> bool {
    use BinaryOperator::{Minus, Multiply, Plus};
    match value {
        Expr::Value(literal) => matches!(&literal.value, Value::Number(digits, _) if digits.parse::<i64>().is_ok()),
        // DataFusion's own would step in UTC, whatever the query's time zone.
        Expr::TypedString(typed) => {
            !matches!(typed.data_type, DataType::Timestamp(_, TimezoneInfo::Tz | TimezoneInfo::WithTimeZone))
        }
        Expr::Interval(interval) => matches!(*interval.value, Expr::Value(_)),
        Expr::Nested(inner) | Expr::UnaryOp { expr: inner, .. } => is_typed_constant(inner),
        Expr::BinaryOp { left, op: Plus | Minus | Multiply, right } => {
            // A date plus an interval is a timestamp, which DataFusion's series does not take beside a date.
            is_typed_constant(left) && is_typed_constant(right) && !matches!(**right, Expr::Interval(_))
        }
        _ => false,
    }
}

fn lists_of(function: &str, arguments: Vec<Expr>) -> Result<Vec<Expr>> {
    let Some(columns) = set_columns(function) else { return Ok(arguments) };
    let operands: Vec<&Expr> = arguments.iter().collect();
    columns.iter().map(|column| build::call(&column.list_function, &operands)).collect()
}

/// Lists that are unnested in one select list give their items side by side.
fn unnesting(lists: Vec<Expr>, with_ordinality: bool) -> Result<Query> {
    let names: Vec<String> = (0..lists.len()).map(|number| format!("list{number}")).collect();
    let mut outputs: Vec<String> = names.iter().map(|name| format!("unnest({LISTS}.{name}) AS {name}_item")).collect();
    if with_ordinality {
        let lengths: Vec<String> = names.iter().map(|name| format!("array_length({LISTS}.{name}, 1)")).collect();
        let longest = format!("CAST(greatest({}, 0) AS BIGINT)", lengths.join(", "));
        outputs.push(format!("unnest(range(1, {longest} + 1)) AS ordinality"));
    }
    let computed = build::query("SELECT 1", |select| {
        select.projection = lists.into_iter().zip(&names).map(|(list, name)| build::output(list, name)).collect();
    })?;
    build::query(&format!("SELECT {}", outputs.join(", ")), |select| {
        select.from = build::from(build::derived(computed, Some(build::alias(LISTS, &[]))));
    })
}
