//! The operators of intervals, arrays and regular expressions.

use super::operands::{text_literal, type_of};
use crate::session::{
    library::call,
    patterns::syntax,
    scalar::external,
    values::type_names::{is_interval, is_text, item_type},
};
use datafusion::{
    arrow::datatypes::DataType,
    common::{DFSchema, Result},
    functions::string::expr_fn::starts_with,
    functions_nested::expr_fn::array_has_any,
    logical_expr::{
        Expr, cast, lit,
        planner::{PlannerResult, RawBinaryExpr},
    },
};
use sqlparser::ast::BinaryOperator::*;

pub(super) fn plan(raw: RawBinaryExpr, schema: &DFSchema) -> Result<PlannerResult<RawBinaryExpr>> {
    match raw.op {
        Multiply | Divide => plan_scaling(raw, schema),
        Plus | Minus | Eq | NotEq | Lt | LtEq | Gt | GtEq => {
            read_interval_literal(raw, schema).map(PlannerResult::Original)
        }
        PGRegexMatch | PGRegexIMatch | PGRegexNotMatch | PGRegexNotIMatch => {
            Ok(PlannerResult::Original(RawBinaryExpr { right: regex_source(raw.right)?, ..raw }))
        }
        PGStartsWith => Ok(PlannerResult::Planned(starts_with(raw.left, raw.right))),
        AtArrow | ArrowAt => read_array_texts(raw, schema).map(PlannerResult::Original),
        PGOverlap => {
            let raw = read_array_texts(raw, schema)?;
            Ok(PlannerResult::Planned(array_has_any(raw.left, raw.right)))
        }
        _ => Ok(PlannerResult::Original(raw)),
    }
}

fn plan_scaling(raw: RawBinaryExpr, schema: &DFSchema) -> Result<PlannerResult<RawBinaryExpr>> {
    let left_is_interval = is_interval(&type_of(&raw.left, schema));
    let right_is_interval = is_interval(&type_of(&raw.right, schema));
    let planned = match (left_is_interval, &raw.op, right_is_interval) {
        (true, Multiply, false) => call("interval_times", vec![raw.left, raw.right]),
        (false, Multiply, true) => call("interval_times", vec![raw.right, raw.left]),
        (true, Divide, false) => call("interval_over", vec![raw.left, raw.right]),
        _ => return Ok(PlannerResult::Original(raw)),
    };
    planned.map(PlannerResult::Planned)
}

/// In `opened + '1 day'` and `closed - opened > '01:30'` the text is an interval.
fn read_interval_literal(raw: RawBinaryExpr, schema: &DFSchema) -> Result<RawBinaryExpr> {
    if text_literal(&raw.right).is_none() {
        return Ok(raw);
    }
    let left = type_of(&raw.left, schema);
    if is_interval(&left) || (raw.op == Plus && matches!(left, DataType::Timestamp(..))) {
        return Ok(RawBinaryExpr { right: call("as_interval", vec![raw.right])?, ..raw });
    }
    Ok(raw)
}

fn regex_source(pattern: Expr) -> Result<Expr> {
    let Some(literal) = text_literal(&pattern) else { return call("regex_source", vec![pattern]) };
    syntax::compile(literal, "").map_err(external)?;
    Ok(lit(syntax::operator_source(literal).map_err(external)?))
}

/// Text beside an array is an array too: `tags @> '{a,b}'`.
fn read_array_texts(raw: RawBinaryExpr, schema: &DFSchema) -> Result<RawBinaryExpr> {
    let left_type = type_of(&raw.left, schema);
    let right_type = type_of(&raw.right, schema);
    let left = as_array_like(raw.left, &left_type, &right_type)?;
    let right = as_array_like(raw.right, &right_type, &left_type)?;
    Ok(RawBinaryExpr { op: raw.op, left, right })
}

fn as_array_like(operand: Expr, own_type: &DataType, other_type: &DataType) -> Result<Expr> {
    if !is_text(own_type) {
        return Ok(operand);
    }
    let item = item_type(other_type).unwrap_or(&DataType::Utf8);
    Ok(cast(call("as_array", vec![operand])?, DataType::new_list(item.clone(), true)))
}
