//! The functions that PostgreSQL has in several forms under one name.

use super::operands::{text_literal, type_of};
use crate::{
    data::timestamp_type,
    session::{
        library::call,
        values::type_names::{is_interval, is_text, item_type},
    },
};
use datafusion::{
    arrow::datatypes::DataType,
    common::{DFSchema, Result, plan_err},
    functions::unicode::expr_fn::left,
    logical_expr::{
        Expr, cast, lit,
        planner::{PlannerResult, RawScalarExpr},
    },
};

pub(super) fn plan(mut raw: RawScalarExpr, schema: &DFSchema) -> Result<PlannerResult<RawScalarExpr>> {
    let type_at = |position: usize| raw.args.get(position).map_or(DataType::Null, |given| type_of(given, schema));
    let form = match (raw.func.name(), raw.args.len()) {
        ("abs", 1) if is_interval(&type_at(0)) => "interval_abs",
        ("date_trunc", 2) if is_interval(&type_at(1)) => "interval_trunc",
        ("format_by_pattern", 2) if is_interval(&type_at(0)) => "format_interval",
        ("format_by_pattern", 2) if type_at(0).is_numeric() => "format_number",
        ("format_by_pattern", 2) if is_text(&type_at(0)) => {
            raw.args[0] = cast(raw.args[0].clone(), timestamp_type(false));
            return Ok(PlannerResult::Original(raw));
        }
        ("regexp_replace", 4..) if type_at(3).is_numeric() => "regexp_replace_from",
        ("width_bucket", 2) => "threshold_bucket",
        ("substr", 2) if is_text(&type_at(1)) => "matching_part",
        ("substr", 3) if raw.args[1..].iter().all(|argument| text_literal(argument).is_some()) => {
            return plan_err!("substring with a SIMILAR pattern is not supported. Write substring(x FROM 'regex').");
        }
        ("concat" | "concat_ws", _) => {
            for argument in &mut raw.args {
                // PostgreSQL writes a boolean as t or f here.
                if type_of(argument, schema) == DataType::Boolean {
                    *argument = left(cast(std::mem::take(argument), DataType::Utf8), lit(1));
                }
            }
            return Ok(PlannerResult::Original(raw));
        }
        ("round_if_fractional", 1) if matches!(type_at(0), DataType::Timestamp(..)) => {
            return plan_err!("A timestamp cannot be cast to an integer. For seconds, write extract(epoch FROM x).");
        }
        ("array_dims", _) => return plan_err!("array_dims is not supported. Write array_length(x, 1)."),
        ("array_to_string", 2) if item_type(&type_at(0)).is_none_or(|item| !is_text(item) && !item.is_nested()) => {
            // Each item is then written as PostgreSQL writes it.
            raw.args[0] = call("as_array", vec![raw.args[0].clone()])?;
            return Ok(PlannerResult::Original(raw));
        }
        ("periods_overlap", 4) => {
            add_lengths_to_starts(&mut raw.args, schema);
            return Ok(PlannerResult::Original(raw));
        }
        ("as_array", 1) if item_type(&type_at(0)).is_some() => return Ok(PlannerResult::Planned(raw.args.remove(0))),
        _ => return Ok(PlannerResult::Original(raw)),
    };
    call(form, raw.args).map(PlannerResult::Planned)
}

/// The end of a period may be given as its length.
fn add_lengths_to_starts(bounds: &mut [Expr], schema: &DFSchema) {
    for period in bounds.chunks_mut(2) {
        if let [start, end] = period
            && is_interval(&type_of(end, schema))
        {
            let is_day = type_of(start, schema) == DataType::Date32;
            let start = if is_day { cast(start.clone(), timestamp_type(false)) } else { start.clone() };
            *end = start + std::mem::take(end);
        }
    }
}
