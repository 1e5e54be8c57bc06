//! Rounds doubles by their decimal digits, and keeps the digits of what is cast to `numeric`.
//!
//! DataFusion rounds the binary fraction, so that `round(1.005, 2)` is 1 and `trunc(4.35, 2)` is 4.34. Its
//! `numeric` always has ten decimals.

use super::type_of;
use crate::{
    digits::{doubles_as_decimals, nearest_whole, whole_if_near},
    kernel,
    sql::parse::template,
};
use datafusion::{
    arrow::{
        array::{ArrayRef, AsArray, Float64Array},
        compute::{binary, cast},
        datatypes::{DataType, Float64Type, Int32Type},
    },
    common::{DFSchema, Result, ScalarValue, internal_err},
    logical_expr::{Expr, lit},
};
use sqlparser::ast::{
    self, CastKind,
    DataType::{Dec, Decimal, Numeric},
    ExactNumberInfo,
};
use std::{mem::take, sync::Arc};

pub(super) const ROUND: &str = "round_digits";
const MOST_DIGITS: usize = 38;

pub(super) fn keep_scale(expression: &mut ast::Expr) -> crate::Result<()> {
    let ast::Expr::Cast { kind: CastKind::Cast | CastKind::DoubleColon, data_type, expr: value, .. } = expression
    else {
        return Ok(());
    };
    if !matches!(
        data_type,
        Numeric(ExactNumberInfo::None) | Decimal(ExactNumberInfo::None) | Dec(ExactNumberInfo::None)
    ) {
        return Ok(());
    }
    *expression = match exact_cast(value) {
        Some(sql) => template(&sql, &[])?,
        None => template("__as_numeric($1)", &[value])?,
    };
    Ok(())
}

/// The cast for a literal of plain digits, which never becomes a double on the way.
fn exact_cast(value: &ast::Expr) -> Option<String> {
    let ast::Expr::Value(literal) = value else { return None };
    let (ast::Value::Number(text, _) | ast::Value::SingleQuotedString(text)) = &literal.value else { return None };
    let (whole, decimals) = text.split_once('.').unwrap_or((text, ""));
    let is_plain = whole.bytes().chain(decimals.bytes()).all(|byte| byte.is_ascii_digit());
    let precision = whole.len() + decimals.len();
    let fits = is_plain && (1..=MOST_DIGITS).contains(&precision);
    fits.then(|| format!("CAST('{text}' AS NUMERIC({precision}, {}))", decimals.len()))
}

pub(super) fn correct(expression: &mut Expr, schema: &DFSchema) -> bool {
    match expression {
        Expr::Cast(conversion) => {
            let target = conversion.field.data_type().clone();
            let DataType::Decimal128(precision, scale) = target else { return false };
            if type_of(&conversion.expr, schema) != DataType::Float64 {
                return false;
            }
            let sample = lit(ScalarValue::Decimal128(Some(0), precision, scale));
            let arguments = vec![take(conversion.expr.as_mut()), sample];
            *expression = kernel::call("double_as_decimal", target, as_decimals, arguments);
            true
        }
        Expr::ScalarFunction(call) if matches!(call.name(), "round" | "trunc") => {
            if call.args.first().is_none_or(|number| type_of(number, schema) != DataType::Float64) {
                return false;
            }
            let mut arguments = take(&mut call.args);
            arguments.resize(2, lit(0));
            *expression = match call.name() {
                "round" => kernel::call(ROUND, DataType::Float64, |arrays| to_places(arrays, nearest_whole), arguments),
                _ => kernel::call(
                    "cut_digits",
                    DataType::Float64,
                    |arrays| to_places(arrays, |number| whole_if_near(number).trunc()),
                    arguments,
                ),
            };
            true
        }
        Expr::ScalarFunction(call) if matches!(call.name(), "floor" | "ceil") => {
            let [number] = &mut call.args[..] else { return false };
            // Only arithmetic leaves a number just short of a whole one, as in `floor(1.15 * 100)`.
            if matches!(number, Expr::Column(_)) || type_of(number, schema) != DataType::Float64 {
                return false;
            }
            *number = kernel::call("whole_if_near", DataType::Float64, wholes_if_near, vec![take(number)]);
            true
        }
        _ => false,
    }
}

/// The second argument has the wanted type.
fn as_decimals(arrays: &[ArrayRef]) -> Result<ArrayRef> {
    match arrays[1].data_type() {
        DataType::Decimal128(precision, scale) => doubles_as_decimals(&arrays[0], *precision, *scale),
        other => internal_err!("{other} is not a decimal"),
    }
}

fn wholes_if_near(arrays: &[ArrayRef]) -> Result<ArrayRef> {
    let numbers: Float64Array = arrays[0].as_primitive::<Float64Type>().unary(whole_if_near);
    Ok(Arc::new(numbers))
}

fn to_places(arrays: &[ArrayRef], make_whole: fn(f64) -> f64) -> Result<ArrayRef> {
    let numbers = arrays[0].as_primitive::<Float64Type>();
    let places = cast(&arrays[1], &DataType::Int32)?;
    let shortened: Float64Array = binary(numbers, places.as_primitive::<Int32Type>(), |number, places| {
        // A positive power of ten is exact, where its inverse is not.
        let factor = 10_f64.powi(places.saturating_abs().min(f64::MAX_10_EXP));
        let short =
            if places < 0 { make_whole(number / factor) * factor } else { make_whole(number * factor) / factor };
        // Adding zero makes 0 of -0.
        if short.is_finite() { short + 0.0 } else { number }
    })?;
    Ok(Arc::new(shortened))
}
