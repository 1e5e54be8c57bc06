//! The operators of JSON, and which arguments of a call are JSON already.
//!
//! JSON is text with a mark on its column. A cast to `json` or `jsonb` sets the mark, and so does each JSON function.

use super::operands::{text_literal, type_of};
use crate::{
    data::is_marked_json,
    session::{
        library::{call, definition},
        scalar::Parameter,
        values::{
            array_literal::parse_array,
            json_output::EMBEDDED_JSON,
            type_names::{is_text, item_type},
        },
    },
};
use datafusion::{
    arrow::datatypes::DataType,
    common::{DFSchema, Result, plan_err},
    logical_expr::{
        Expr, ExprSchemable, GetFieldAccess, cast,
        expr::ScalarFunction,
        lit,
        planner::{PlannerResult, RawBinaryExpr, RawFieldAccessExpr, RawScalarExpr},
    },
};
use sqlparser::ast::BinaryOperator::*;

pub(super) fn is_json(expression: &Expr, schema: &DFSchema) -> bool {
    match expression {
        Expr::Alias(alias) => is_json(&alias.expr, schema),
        Expr::Case(case) => {
            let mut results = case.when_then_expr.iter().map(|(_, result)| result).chain(&case.else_expr);
            results.any(|result| is_json(result, schema))
        }
        Expr::Column(_)
        | Expr::OuterReferenceColumn(..)
        | Expr::ScalarFunction(_)
        | Expr::ScalarSubquery(_)
        | Expr::AggregateFunction(_)
        | Expr::WindowFunction(_)
        | Expr::Unnest(_) => expression.to_field(schema).is_ok_and(|(_, field)| is_marked_json(&field)),
        _ => false,
    }
}

fn is_list_of_json(expression: &Expr, schema: &DFSchema) -> bool {
    let items = match expression {
        Expr::AggregateFunction(gathering) if gathering.func.name() == "array_agg" => &gathering.params.args,
        Expr::WindowFunction(gathering) if gathering.fun.name() == "array_agg" => &gathering.params.args,
        Expr::ScalarFunction(listing) if listing.name() == "make_array" => &listing.args,
        _ => return matches!(type_of(expression, schema), DataType::List(item) if is_marked_json(&item)),
    };
    items.iter().any(|item| is_json(item, schema))
}

pub(super) fn plan_operator(raw: RawBinaryExpr, schema: &DFSchema) -> Result<PlannerResult<RawBinaryExpr>> {
    let has_json = || is_json(&raw.left, schema) || is_json(&raw.right, schema);
    let has_list = || [&raw.left, &raw.right].iter().any(|operand| item_type(&type_of(operand, schema)).is_some());
    let has_array = || has_list() || is_array_literal(&raw.left) || is_array_literal(&raw.right);
    let by_number = || type_of(&raw.right, schema).is_numeric();
    let function = match raw.op {
        Arrow | LongArrow if text_literal(&raw.right).is_some_and(is_json_path) => {
            return plan_err!("-> and ->> take a key, and not a path with $. Write x ->> 'a', or x #>> '{{a,b}}'.");
        }
        Arrow if by_number() => "json_element",
        Arrow => "json_member",
        LongArrow if by_number() => "json_element_text",
        LongArrow => "json_member_text",
        HashArrow => "json_at",
        HashLongArrow => "json_at_text",
        HashMinus => "jsonb_delete_path",
        Question => "jsonb_exists",
        QuestionPipe => "jsonb_exists_any",
        QuestionAnd => "jsonb_exists_all",
        AtArrow if has_json() || !has_array() => "json_holds",
        ArrowAt if has_json() || !has_array() => {
            return call("json_holds", vec![raw.right, raw.left]).map(PlannerResult::Planned);
        }
        Minus if is_json(&raw.left, schema) => match type_of(&raw.right, schema) {
            number if number.is_numeric() => "json_without_element",
            key if is_text(&key) => "json_without_key",
            _ => "json_without_keys",
        },
        StringConcat if has_json() && !has_list() && merges(&raw, schema)? => "jsonb_concat",
        Eq | NotEq | Lt | LtEq | Gt | GtEq if has_json() => {
            let left = sort_key(raw.left, schema)?;
            let right = sort_key(raw.right, schema)?;
            return Ok(PlannerResult::Original(RawBinaryExpr { op: raw.op, left, right }));
        }
        _ => return Ok(PlannerResult::Original(raw)),
    };
    call(function, vec![raw.left, raw.right]).map(PlannerResult::Planned)
}

/// `x['a']` and `x[0]`.
pub(super) fn plan_subscript(raw: RawFieldAccessExpr, schema: &DFSchema) -> Result<PlannerResult<RawFieldAccessExpr>> {
    let key = match &raw.field_access {
        _ if !is_json(&raw.expr, schema) => return Ok(PlannerResult::Original(raw)),
        GetFieldAccess::NamedStructField { name } => lit(name.clone()),
        GetFieldAccess::ListIndex { key } => key.as_ref().clone(),
        GetFieldAccess::ListRange { .. } => return plan_err!("JSON cannot be sliced. Use json_array_elements."),
    };
    call("json_extract_path", vec![raw.expr, key]).map(PlannerResult::Planned)
}

/// Other databases read `$.a` as a path. Taken as a key, it would find nothing in any row.
fn is_json_path(key: &str) -> bool {
    key.starts_with("$.") || key.starts_with("$[")
}

fn is_json_literal(operand: &Expr) -> Option<bool> {
    Some(serde_json::from_str::<serde::de::IgnoredAny>(text_literal(operand)?).is_ok())
}

fn is_array_literal(operand: &Expr) -> bool {
    is_json_literal(operand) == Some(false) && text_literal(operand).is_some_and(|text| parse_array(text).is_ok())
}

/// Whether `||` merges JSON, and does not join text.
fn merges(raw: &RawBinaryExpr, schema: &DFSchema) -> Result<bool> {
    let other = if is_json(&raw.left, schema) { &raw.right } else { &raw.left };
    if is_json(other, schema) {
        return Ok(true);
    }
    match is_json_literal(other) {
        Some(is_json) => Ok(is_json),
        // A file's column of JSON is plain text.
        None if matches!(other, Expr::Column(_)) => {
            plan_err!("|| has JSON on only one side. Cast both sides to jsonb to merge them, or to text to join them.")
        }
        None => Ok(false),
    }
}

fn sort_key(operand: Expr, schema: &DFSchema) -> Result<Expr> {
    let operand_type = type_of(&operand, schema);
    if is_json_literal(&operand) == Some(false) || !(is_text(&operand_type) || operand_type.is_null()) {
        return plan_err!(
            "JSON compares only with JSON. ->> gives text: write x ->> 'a' = 'b', or (x ->> 'n')::numeric > 5."
        );
    }
    call("json_sort_key", vec![operand])
}

pub(super) fn plan_call(mut raw: RawScalarExpr, schema: &DFSchema) -> Result<PlannerResult<RawScalarExpr>> {
    let name = raw.func.name();
    let has_json = || raw.args.iter().any(|argument| is_json(argument, schema));
    if matches!(name, "greatest" | "least") && has_json() {
        return plan_err!("{name} does not take JSON. Take the values out first, as in (x ->> 'n')::numeric.");
    }
    if matches!(name, "coalesce" | "nullif") && has_json() {
        if name == "nullif" {
            for argument in &mut raw.args {
                *argument = call("as_jsonb", vec![std::mem::take(argument)])?;
            }
        }
        let chosen = Expr::ScalarFunction(ScalarFunction::new_udf(raw.func, raw.args));
        return call("as_json", vec![chosen]).map(PlannerResult::Planned);
    }
    let Some(function) = definition(name) else { return Ok(PlannerResult::Original(raw)) };
    for (position, argument) in raw.args.iter_mut().enumerate() {
        let parameter = function.parameter(position);
        let is_gathered = name.starts_with("json_") && parameter == Some(Parameter::List);
        if is_gathered || parameter == Some(Parameter::AnyAsJson) {
            *argument = embedded(std::mem::take(argument), schema);
        }
    }
    Ok(PlannerResult::Original(raw))
}

/// Keeps JSON from being written as a string.
fn embedded(argument: Expr, schema: &DFSchema) -> Expr {
    if is_json(&argument, schema) {
        return cast(cast(argument, DataType::Utf8), EMBEDDED_JSON);
    }
    if is_list_of_json(&argument, schema) {
        return cast(cast(argument, DataType::new_list(DataType::Utf8, true)), DataType::new_list(EMBEDDED_JSON, true));
    }
    argument
}
