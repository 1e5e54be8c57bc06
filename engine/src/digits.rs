//! Rounds a double as the decimal number that it is shown as, so that 1.005 is a tie.
//!
//! PostgreSQL does the same by keeping 15 digits when it makes a `numeric` of a double.

use datafusion::{
    arrow::{
        array::{ArrayRef, AsArray, Decimal128Array},
        datatypes::{Decimal128Type, DecimalType, Float64Type},
        error::ArrowError,
    },
    common::Result,
};
use std::sync::Arc;

const DIGITS: i32 = 15;
/// From here on, 15 digits reach no further than the point.
const SMALLEST_WHOLE: f64 = 1e14;

/// The nearest whole number. Halves go away from zero, and so does what is a half in its first 15 digits.
pub(crate) fn nearest_whole(number: f64) -> f64 {
    let distance_from_half = (number.abs().fract() - 0.5).abs();
    if number.abs() >= SMALLEST_WHOLE || distance_from_half > number.abs() / SMALLEST_WHOLE {
        return number.round();
    }
    format!("{number:.14e}").parse().unwrap_or(number).round()
}

/// The whole number that a number is in its first 15 digits, or else the number itself.
pub(crate) fn whole_if_near(number: f64) -> f64 {
    let whole = number.round();
    let distance = (number - whole).abs();
    if distance == 0.0 || number.abs() >= SMALLEST_WHOLE || distance > number.abs() / SMALLEST_WHOLE {
        return number;
    }
    if format!("{number:.14e}").parse() == Ok(whole) { whole } else { number }
}

pub(crate) fn doubles_as_decimals(doubles: &ArrayRef, precision: u8, scale: i8) -> Result<ArrayRef> {
    let decimals: Decimal128Array = doubles.as_primitive::<Float64Type>().try_unary(|number| {
        let fitting = scaled(number, scale.into());
        fitting
            .filter(|digits| Decimal128Type::is_valid_decimal_precision(*digits, precision))
            .ok_or_else(|| ArrowError::CastError(format!("{number} does not fit in numeric({precision}, {scale}).")))
    })?;
    Ok(Arc::new(decimals.with_precision_and_scale(precision, scale)?))
}

/// The number times ten to the power of `scale`.
fn scaled(number: f64, scale: i32) -> Option<i128> {
    let shifted = number * 10_f64.powi(scale);
    if shifted.abs() < SMALLEST_WHOLE {
        return Some(nearest_whole(shifted) as i128);
    }
    let text = format!("{number:.14e}");
    let (mantissa, exponent) = text.split_once('e')?;
    let digits: i128 = mantissa.replace('.', "").parse().ok()?;
    let zeros = exponent.parse::<i32>().ok()? + scale - (DIGITS - 1);
    match u32::try_from(zeros) {
        Ok(zeros) => digits.checked_mul(10_i128.checked_pow(zeros)?),
        Err(_) => Some(shifted.round() as i128),
    }
}
