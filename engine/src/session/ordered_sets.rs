//! `mode`, `percentile_disc` and the forms of `percentile_cont` that DataFusion lacks.
//!
//! Each is reworded to a function of the list that `array_agg` gathers. Its last argument tells whether the order is
//! descending.

use super::{
    scalar::{
        Body,
        Parameter::{Any, Boolean, List},
        Row, Scalar,
    },
    values::{
        span::Span,
        text_output::{INTERVAL, lists_of, spans_of},
        type_names::{is_interval, item_type, type_name},
    },
};
use crate::{Result, data::cast_exactly, refuse};
use datafusion::{
    arrow::{
        array::{ArrayRef, AsArray, Decimal128Array, make_comparator},
        compute::{SortOptions, sort_to_indices, take},
        datatypes::{DataType, Float64Type},
    },
    common::ScalarValue,
};
use std::sync::Arc;

pub(super) fn functions() -> Vec<Scalar> {
    vec![
        Scalar::new("mode_of", &[List, Boolean], Body::Value(gathered_type, mode)).written_as("mode"),
        Scalar::new("percentile_disc_of", &[List, Any, Boolean], Body::Value(discrete_type, discrete))
            .written_as("percentile_disc"),
        Scalar::new("percentile_cont_of", &[List, Any, Boolean], Body::Value(continuous_type, continuous))
            .written_as("percentile_cont"),
    ]
}

fn gathered_type(arguments: &[DataType]) -> DataType {
    arguments.first().and_then(item_type).cloned().unwrap_or(DataType::Null)
}

fn discrete_type(arguments: &[DataType]) -> DataType {
    for_each_share(gathered_type(arguments), arguments)
}

fn continuous_type(arguments: &[DataType]) -> DataType {
    for_each_share(interpolated_type(&gathered_type(arguments)), arguments)
}

fn interpolated_type(gathered: &DataType) -> DataType {
    if is_interval(gathered) { INTERVAL } else { DataType::Float64 }
}

/// A list of shares gives a list of values.
fn for_each_share(value: DataType, arguments: &[DataType]) -> DataType {
    if arguments.get(1).and_then(item_type).is_some() { DataType::new_list(value, true) } else { value }
}

/// What values are ordered by: themselves, or the lengths of intervals.
fn sort_keys(values: &ArrayRef) -> Result<ArrayRef> {
    if !is_interval(values.data_type()) {
        return Ok(values.clone());
    }
    let lengths: Decimal128Array = spans_of(values)?.into_iter().map(|span| span.map(Span::length)).collect();
    Ok(Arc::new(lengths))
}

/// The gathered values in order and without nulls, if there are any.
fn sorted(row: &Row) -> Result<Option<ArrayRef>> {
    let values = row.list(0);
    let present = values.len() - values.logical_null_count();
    if present == 0 {
        return Ok(None);
    }
    let options = SortOptions { descending: row.integer(row.argument_count() - 1) != 0, nulls_first: false };
    let order = sort_to_indices(&sort_keys(&values)?, Some(options), None)?;
    Ok(Some(take(&values, &order.slice(0, present), None)?))
}

/// Of equally frequent values, the first wins.
fn mode(row: &Row) -> Result<Option<ScalarValue>> {
    let Some(values) = sorted(row)? else { return Ok(None) };
    let keys = sort_keys(&values)?;
    let compare = make_comparator(&keys, &keys, SortOptions::default())?;
    let mut longest = 0..0;
    let mut start = 0;
    for index in 0..values.len() {
        if compare(start, index).is_ne() {
            start = index;
        }
        if index + 1 - start > longest.len() {
            longest = start..index + 1;
        }
    }
    Ok(Some(ScalarValue::try_from_array(&values, longest.start)?))
}

fn discrete(row: &Row) -> Result<Option<ScalarValue>> {
    let Some(values) = sorted(row)? else { return Ok(None) };
    at_shares(row, values.data_type(), |share| {
        let rank = (share * values.len() as f64).ceil() as usize;
        Ok(ScalarValue::try_from_array(&values, rank.max(1) - 1)?)
    })
}

fn continuous(row: &Row) -> Result<Option<ScalarValue>> {
    let Some(values) = sorted(row)? else { return Ok(None) };
    if !values.data_type().is_numeric() && !is_interval(values.data_type()) {
        let given = type_name(values.data_type());
        refuse!("percentile_cont takes numbers or intervals, and was given {given}. Use percentile_disc.");
    }
    at_shares(row, &interpolated_type(values.data_type()), |share| {
        let position = share * (values.len() - 1) as f64;
        let neighbours = values.slice(position as usize, if position.fract() > 0.0 { 2 } else { 1 });
        interpolate(&neighbours, position.fract())
    })
}

fn interpolate(neighbours: &ArrayRef, weight: f64) -> Result<ScalarValue> {
    let last = neighbours.len() - 1;
    if is_interval(neighbours.data_type()) {
        let spans: Vec<Span> = spans_of(neighbours)?.into_iter().flatten().collect();
        let step = spans[last].plus(spans[0].negated()).scaled(|part| part * weight)?;
        return Ok(ScalarValue::IntervalMonthDayNano(Some(spans[0].plus(step).to_arrow()?)));
    }
    let numbers = cast_exactly(neighbours, &DataType::Float64)?;
    let numbers = numbers.as_primitive::<Float64Type>().values();
    let step = if numbers[0] == numbers[last] { 0.0 } else { (numbers[last] - numbers[0]) * weight };
    Ok(ScalarValue::Float64(Some(numbers[0] + step)))
}

fn at_shares(
    row: &Row,
    value_type: &DataType,
    value_at: impl Fn(f64) -> Result<ScalarValue>,
) -> Result<Option<ScalarValue>> {
    let given = row.value(1);
    let is_list = item_type(given.data_type()).is_some();
    let shares = if is_list { lists_of(&given, &DataType::Float64)?.pop().flatten() } else { Some(given) };
    let Some(shares) = shares else { return Ok(None) };
    let mut values = Vec::new();
    let mut bytes = 0;
    for share in cast_exactly(&shares, &DataType::Float64)?.as_primitive::<Float64Type>() {
        let value = match share {
            Some(share) if (0.0..=1.0).contains(&share) => value_at(share)?,
            Some(share) => refuse!("A percentile is a share from 0 to 1, such as 0.95, and {share} was given."),
            None => ScalarValue::try_new_null(value_type)?,
        };
        bytes += value.size();
        row.check_size(bytes)?;
        values.push(value);
    }
    Ok(if is_list {
        Some(ScalarValue::List(ScalarValue::new_list_nullable(&values, value_type)))
    } else {
        values.pop()
    })
}
