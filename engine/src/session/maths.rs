//! PostgreSQL's mathematical functions that DataFusion lacks.

use super::{
    scalar::{
        Body,
        Parameter::{Any, AnyAsText, Integer, List, Number},
        Row, Scalar,
    },
    values::digits::Digits,
};
use crate::{Error, Result, data::cast_exactly, refuse};
use datafusion::{
    arrow::{
        array::{ArrayRef, AsArray, Float64Array, make_comparator},
        compute::SortOptions,
        datatypes::{DataType, Float64Type},
    },
    logical_expr::type_coercion::binary::comparison_coercion,
};
use statrs::function::{erf, gamma::checked_gamma_ur};
use std::sync::Arc;

pub(super) fn functions() -> Vec<Scalar> {
    vec![
        Scalar::new("sign", &[Number], Body::Column(sign_type, signs)),
        Scalar::new("div", &[AnyAsText, AnyAsText], Body::Integer(whole_quotient)),
        Scalar::new("erf", &[Number], Body::Number(|row| Ok(Some(error_function(row.number(0)))))),
        Scalar::new("erfc", &[Number], Body::Number(|row| Ok(Some(error_complement(row.number(0)))))),
        Scalar::new("width_bucket", &[Number, Number, Number, Integer], Body::Integer(width_bucket)),
        Scalar::new("threshold_bucket", &[Any, List], Body::Integer(threshold_bucket)).written_as("width_bucket"),
        Scalar::new("min_scale", &[AnyAsText], Body::Integer(min_scale)),
        Scalar::new("sind", &[Number], Body::Number(|row| Ok(Some(sine(row.number(0)))))),
        Scalar::new("cosd", &[Number], Body::Number(|row| Ok(Some(cosine(row.number(0)))))),
        Scalar::new("tand", &[Number], Body::Number(|row| Ok(Some(sine(row.number(0)) / cosine(row.number(0)) + 0.0)))),
        Scalar::new("cotd", &[Number], Body::Number(|row| Ok(Some(cosine(row.number(0)) / sine(row.number(0)) + 0.0)))),
        Scalar::new("asind", &[Number], Body::Number(|row| arcsine(row.number(0)).map(Some))),
        Scalar::new("acosd", &[Number], Body::Number(|row| Ok(Some(90.0 - arcsine(row.number(0))?)))),
        Scalar::new("atand", &[Number], Body::Number(|row| Ok(Some(row.number(0).atan().to_degrees())))),
        Scalar::new("atan2d", &[Number, Number], Body::Number(arctangent_of_point)),
        Scalar::new("num_nulls", &[Any], Body::Integer(|row| Ok(Some(null_count(row)))))
            .variadic()
            .taking_nulls_from(0),
        Scalar::new("num_nonnulls", &[Any], Body::Integer(value_count)).variadic().taking_nulls_from(0),
        Scalar::new("round_if_fractional", &[Any], Body::Column(rounded_type, round_if_fractional)).written_as("CAST"),
    ]
}

fn sign_type(arguments: &[DataType]) -> DataType {
    if arguments.iter().all(DataType::is_integer) { DataType::Int64 } else { DataType::Float64 }
}

fn signs(array: &ArrayRef) -> Result<ArrayRef> {
    map_numbers(array, |number| if number == 0.0 { 0.0 } else { number.signum() })
}

fn map_numbers(array: &ArrayRef, function: fn(f64) -> f64) -> Result<ArrayRef> {
    let numbers = cast_exactly(array, &DataType::Float64)?;
    let mapped: Float64Array = numbers.as_primitive::<Float64Type>().unary(function);
    Ok(Arc::new(mapped))
}

fn digits(row: &Row, position: usize) -> Result<Digits> {
    let text = row.text(position);
    Digits::parse(text).ok_or_else(|| Error::new(format!("'{}' is not a number.", crate::text::clip(text, 60))))
}

/// The numbers times the least power of ten that makes them all whole.
fn as_integers(numbers: &[Digits]) -> Option<Vec<i128>> {
    let places = numbers.iter().map(|number| number.fraction.len()).max()?;
    numbers.iter().map(|number| number.clone().shifted(places as i32).to_string().parse().ok()).collect()
}

/// Computed in decimal, so that `div(0.3, 0.1)` is 3. Null when dividing by zero.
fn whole_quotient(row: &Row) -> Result<Option<i64>> {
    let quotient = match as_integers(&[digits(row, 0)?, digits(row, 1)?]).as_deref() {
        Some([_, 0]) => return Ok(None),
        Some([dividend, divisor]) => dividend.checked_div(*divisor).and_then(|quotient| quotient.try_into().ok()),
        _ => None,
    };
    quotient.map(Some).ok_or_else(|| Error::new("div is out of range. Write trunc(a / b)."))
}

fn min_scale(row: &Row) -> Result<Option<i64>> {
    Ok(Some(digits(row, 0)?.without_trailing_zeros().fraction.len() as i64))
}

fn width_bucket(row: &Row) -> Result<Option<i64>> {
    let [value, start, end] = [0, 1, 2].map(|position| row.number(position));
    let count = row.integer(3);
    if !(1..=i64::from(i32::MAX)).contains(&count) {
        refuse!("width_bucket needs at least one bucket, and fewer than two billion.");
    }
    if start == end || value.is_nan() || !start.is_finite() || !end.is_finite() {
        refuse!("width_bucket needs two different, finite bounds, and a value that is not NaN.");
    }
    let is_ascending = start < end;
    if value != start && (value < start) == is_ascending {
        return Ok(Some(0));
    }
    if value == end || (value > end) == is_ascending {
        return Ok(Some(count + 1));
    }
    let position = (value - start) / (end - start) * count as f64;
    let is_near_edge = (position - position.round()).abs() < 1e-6;
    let exact = if is_near_edge { decimal_position([value, start, end], count) } else { None };
    Ok(Some(exact.unwrap_or(position as i64).min(count - 1) + 1))
}

/// In binary 0.29 is a little less than 29 hundredths, and would fall into the bucket before its own.
fn decimal_position(numbers: [f64; 3], count: i64) -> Option<i64> {
    let digits: Option<Vec<Digits>> = numbers.iter().map(|number| Digits::parse(&number.to_string())).collect();
    let [value, start, end] = as_integers(&digits?)?[..] else { return None };
    let scaled = value.checked_sub(start)?.checked_mul(count.into())?;
    scaled.checked_div(end.checked_sub(start)?)?.try_into().ok()
}

/// How many of the sorted thresholds the value reaches.
fn threshold_bucket(row: &Row) -> Result<Option<i64>> {
    let value = row.value(0);
    let thresholds = row.list(1);
    let common = comparison_coercion(value.data_type(), thresholds.data_type());
    let Some(common) = common.filter(|_| thresholds.logical_null_count() == 0) else {
        refuse!("The thresholds of width_bucket must have the value's type, and none may be null.");
    };
    let thresholds = cast_exactly(&thresholds, &common)?;
    let compare = make_comparator(&thresholds, &cast_exactly(&value, &common)?, SortOptions::default())?;
    Ok(Some((0..thresholds.len()).take_while(|index| compare(*index, 0).is_le()).count() as i64))
}

/// Past one half, statrs's `erf` is right to only ten digits. Its gamma function is right to fifteen.
fn error_function(number: f64) -> f64 {
    if number.abs() < 0.5 { erf::erf(number) } else { (1.0 - error_complement(number.abs())).copysign(number) }
}

fn error_complement(number: f64) -> f64 {
    if number < 0.5 {
        return 1.0 - error_function(number);
    }
    checked_gamma_ur(0.5, number * number).unwrap_or(0.0)
}

/// Exact at multiples of 30 degrees.
fn sine(degrees: f64) -> f64 {
    let turned = degrees.abs() % 360.0;
    let within_half_turn = turned % 180.0;
    let acute = within_half_turn.min(180.0 - within_half_turn);
    let size = if acute == 30.0 { 0.5 } else { acute.to_radians().sin() };
    if (degrees < 0.0) == (turned < 180.0) { 0.0 - size } else { size }
}

fn cosine(degrees: f64) -> f64 {
    sine(90.0 - degrees % 360.0)
}

fn arcsine(sine: f64) -> Result<f64> {
    if sine.abs() > 1.0 {
        refuse!("asind and acosd take a number from -1 to 1, and were given {sine}.");
    }
    Ok(if sine.abs() == 0.5 { 60.0 * sine } else { sine.asin().to_degrees() })
}

fn arctangent_of_point(row: &Row) -> Result<Option<f64>> {
    Ok(Some(row.number(0).atan2(row.number(1)).to_degrees()))
}

fn null_count(row: &Row) -> i64 {
    (0..row.argument_count()).filter(|position| row.is_null(*position)).count() as i64
}

fn value_count(row: &Row) -> Result<Option<i64>> {
    Ok(Some(row.argument_count() as i64 - null_count(row)))
}

fn is_fractional(data_type: &DataType) -> bool {
    data_type.is_floating() || matches!(data_type, DataType::Decimal128(_, scale) if *scale > 0)
}

fn rounded_type(arguments: &[DataType]) -> DataType {
    match arguments.first() {
        Some(from) if !is_fractional(from) => from.clone(),
        _ => DataType::Float64,
    }
}

/// PostgreSQL rounds where a cast to an integer would cut.
fn round_if_fractional(array: &ArrayRef) -> Result<ArrayRef> {
    if is_fractional(array.data_type()) { map_numbers(array, f64::round) } else { Ok(array.clone()) }
}
