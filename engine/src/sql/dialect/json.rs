//! `jsonb` is `json` in a normal form, so each of its functions is its `json` twin with a call of `as_jsonb`.

use crate::{
    Result,
    sql::{
        calls::{argument_mut, rename},
        parse::template,
    },
    syntax::function_name,
    text::listed,
};
use sqlparser::ast::*;

/// These put their first argument in the normal form.
const READERS: &str = "jsonb_extract_path jsonb_extract_path_text jsonb_typeof jsonb_array_length jsonb_elements_list \
    jsonb_elements_text_list jsonb_keys_list jsonb_values_list jsonb_values_text_list";
/// These put their value in the normal form.
const MAKERS: &str = "to_jsonb jsonb_build_array jsonb_build_object jsonb_strip_nulls jsonb_agg jsonb_object_agg";
const GIVING_JSON: &str = "as_json as_jsonb to_json json_build_array json_build_object json_array_of json_object_of \
    json_extract_path json_strip_nulls jsonb_set";

/// Gives a call its twin's name. Tells whether its value must still be put in the normal form.
pub(super) fn use_twin(expression: &mut Expr) -> Result<bool> {
    let Expr::Function(call) = expression else { return Ok(false) };
    let name = function_name(call);
    if listed(READERS, &name)
        && let Some(json) = argument_mut(call, 0)
    {
        normalize(json)?;
    }
    if listed(READERS, &name) || listed(MAKERS, &name) {
        rename(call, &name.replace("jsonb", "json"));
    } else if listed("array_to_json row_to_json", &name) {
        rename(call, "to_json");
    }
    Ok(listed(MAKERS, &name))
}

pub(super) fn normalize(json: &mut Expr) -> Result<()> {
    *json = template("as_jsonb($1)", &[json])?;
    Ok(())
}

/// The planner has no hook for these forms, so they are told by their words that they hold JSON.
pub(super) fn keep_meaning(expression: &mut Expr) -> Result<()> {
    let compared: Vec<&mut Expr> = match expression {
        Expr::Case { operand, conditions, else_result, .. } => {
            if let Some(operand) = operand {
                let choices = conditions.iter_mut().map(|branch| &mut branch.condition);
                compare_by_value(std::iter::once(operand.as_mut()).chain(choices).collect())?;
            }
            if conditions.iter().map(|branch| &branch.result).chain(else_result.as_deref()).any(gives_json) {
                *expression = template("as_json($1)", &[expression])?;
            }
            return Ok(());
        }
        Expr::InList { expr, list, .. } => std::iter::once(expr.as_mut()).chain(list).collect(),
        Expr::Between { expr, low, high, .. } => vec![expr, low, high],
        Expr::IsDistinctFrom(left, right) | Expr::IsNotDistinctFrom(left, right) => vec![left, right],
        _ => return Ok(()),
    };
    compare_by_value(compared)
}

fn compare_by_value(compared: Vec<&mut Expr>) -> Result<()> {
    if compared.iter().any(|operand| gives_json(operand)) {
        for operand in compared {
            *operand = template("json_sort_key($1)", &[operand])?;
        }
    }
    Ok(())
}

/// DataFusion refuses a column of `VALUES` in which only some rows are marked as JSON.
pub(super) fn mark_values(body: &mut SetExpr) -> Result<()> {
    let SetExpr::Values(values) = body else { return Ok(()) };
    for column in 0..values.rows.first().map_or(0, |row| row.len()) {
        let mut cells: Vec<&mut Expr> = values.rows.iter_mut().filter_map(|row| row.get_mut(column)).collect();
        let is_jsonb =
            cells.iter().any(|cell| matches!(cell, Expr::Function(call) if function_name(call) == "as_jsonb"));
        if cells.iter().any(|cell| gives_json(cell)) {
            for cell in &mut cells {
                **cell = template(if is_jsonb { "as_jsonb($1)" } else { "as_json($1)" }, &[cell])?;
            }
        }
    }
    Ok(())
}

fn gives_json(expression: &Expr) -> bool {
    match expression {
        Expr::Nested(inner) => gives_json(inner),
        Expr::BinaryOp { op, .. } => matches!(op, BinaryOperator::Arrow | BinaryOperator::HashArrow),
        Expr::Function(call) => listed(GIVING_JSON, &function_name(call)),
        _ => false,
    }
}
