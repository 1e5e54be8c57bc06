//! Writes a number with the decimals that it has in PostgreSQL, so that labels read "1990s" and "50.00%".
//!
//! DataFusion writes "1990.0s" and "50.0%".

use super::{decimal_digits::ROUND, is_text, type_of};
use crate::kernel;
use datafusion::{
    arrow::{
        array::{ArrayRef, AsArray, StringArray},
        compute::cast,
        datatypes::{DataType, Int64Type},
    },
    common::{DFSchema, Result},
    logical_expr::{Expr, lit},
};
use std::{mem::take, sync::Arc};

/// A decimal with this many stands for a `numeric` that has no scale of its own.
const UNSTATED_SCALE: i8 = 10;

pub(super) fn correct(expression: &mut Expr, schema: &DFSchema) -> bool {
    let Expr::Cast(conversion) = expression else { return false };
    if !is_text(conversion.field.data_type()) {
        return false;
    }
    let data_type = type_of(&conversion.expr, schema);
    let has_spare_zeros =
        data_type.is_floating() || matches!(data_type, DataType::Decimal128(38, scale) if scale >= UNSTATED_SCALE);
    let decimals = match fixed_decimals(&conversion.expr) {
        Some(decimals) if data_type.is_numeric() => decimals,
        _ if has_spare_zeros => 0,
        _ => return false,
    };
    let arguments = vec![take(conversion.expr.as_mut()), lit(decimals)];
    *conversion.expr = kernel::call("number_as_text", DataType::Utf8, as_text, arguments);
    true
}

/// In PostgreSQL `50.0` and `round(x, 2)` are numerics, which keep their decimals.
fn fixed_decimals(number: &Expr) -> Option<i64> {
    match number {
        Expr::Literal(value, _) if value.data_type().is_floating() => Some(1),
        Expr::ScalarFunction(call) if [ROUND, "round"].contains(&call.name()) => count(call.args.get(1)?),
        _ => None,
    }
}

fn count(number: &Expr) -> Option<i64> {
    match number {
        Expr::Cast(conversion) => count(&conversion.expr),
        _ => number.as_literal()?.to_string().parse().ok().filter(|places| (0..=38).contains(places)),
    }
}

fn as_text(arrays: &[ArrayRef]) -> Result<ArrayRef> {
    let texts = cast(&arrays[0], &DataType::Utf8)?;
    let least_decimals = arrays[1].as_primitive::<Int64Type>().values().first().copied().unwrap_or(0) as usize;
    let written: StringArray =
        texts.as_string::<i32>().iter().map(|text| Some(with_decimals(text?, least_decimals))).collect();
    Ok(Arc::new(written))
}

fn with_decimals(text: &str, least_decimals: usize) -> String {
    match text {
        "inf" => return "Infinity".into(),
        "-inf" => return "-Infinity".into(),
        "-0.0" => return with_decimals("0", least_decimals),
        _ if text.contains(['e', 'N']) => return text.into(),
        _ => {}
    }
    let (whole, decimals) = text.split_once('.').unwrap_or((text, ""));
    let decimals = format!("{:0<least_decimals$}", decimals.trim_end_matches('0'));
    if decimals.is_empty() { whole.into() } else { format!("{whole}.{decimals}") }
}
