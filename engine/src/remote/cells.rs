//! From the text that a database sends to typed columns.

use super::{
    intervals,
    types::{Type, decimal_type},
};
use crate::{Data, Error, ErrorKind, Result, data::cast_exactly, refuse, text};
use chrono::{NaiveDateTime, NaiveTime};
use datafusion::arrow::{
    array::{ArrayRef, AsArray, RecordBatch, RecordBatchOptions, StringArray},
    datatypes::{DataType, Field, Schema, SchemaRef},
};
use std::{fmt::Write, sync::Arc};

/// Binary data as PostgreSQL writes it.
pub(super) fn hexadecimal(bytes: &[u8]) -> String {
    let mut text = String::from("\\x");
    for byte in bytes {
        let _ = write!(text, "{byte:02x}");
    }
    text
}

pub(super) fn text_or_hexadecimal(bytes: &[u8]) -> String {
    std::str::from_utf8(bytes).map_or_else(|_| hexadecimal(bytes), String::from)
}

pub(super) fn convert(array: &ArrayRef, to: &DataType) -> Result<ArrayRef> {
    // Arrow would drop a time of day, and take any eight digits for a date.
    if *to == DataType::Date32
        && let Some(texts) = array.as_string_opt::<i32>()
        && let Some(misfit) = texts.iter().flatten().find(|text| text.len() != "2000-01-01".len())
    {
        refuse!(Value, "'{}' is not a date", text::clip(misfit, 60));
    }
    match (array.as_string_opt::<i32>(), to) {
        (Some(texts), DataType::Interval(_)) => intervals::parse_all(texts),
        (Some(texts), DataType::Timestamp(_, Some(_))) => cast_exactly(array, to).or_else(|_| {
            let in_utc: StringArray = texts.iter().map(|text| text.map(without_odd_offset)).collect();
            cast_exactly(&(Arc::new(in_utc) as ArrayRef), to)
        }),
        _ => cast_exactly(array, to),
    }
}

/// Before zones were standard their offsets had seconds, as in `1800-01-01 09:18:59+09:18:59`. Arrow reads none.
fn without_odd_offset(text: &str) -> String {
    let in_utc = || {
        let (clock, offset) = text.split_at_checked(text.len().checked_sub("+00:00:00".len())?)?;
        let clock = NaiveDateTime::parse_from_str(clock, "%F %T%.f").ok()?;
        let distance = NaiveTime::parse_from_str(offset.get(1..)?, "%T").ok()? - NaiveTime::MIN;
        clock.checked_sub_signed(if offset.starts_with('-') { -distance } else { distance })
    };
    in_utc().map_or_else(|| text.into(), |moment| moment.to_string())
}

/// A whole result. A column with a value that its type cannot hold, such as the date `infinity`, stays text.
pub(super) fn into_data(names: &[String], types: &[Type], batches: &[RecordBatch]) -> Result<Data> {
    let mut fields = Vec::new();
    let mut arrays_by_batch = vec![Vec::new(); batches.len()];
    for (index, (name, kind)) in names.iter().zip(types).enumerate() {
        let sent: Option<Vec<ArrayRef>> = batches.iter().map(|batch| batch.columns().get(index).cloned()).collect();
        let Some(sent) = sent else { refuse!(Value, "The database did not send the column \"{name}\".") };
        let arrays = in_best_type(*kind, sent);
        let data_type = arrays.first().map_or(kind.in_arrow(), |array| array.data_type().clone());
        fields.push(Field::new(name, data_type, true));
        for (batch_arrays, array) in arrays_by_batch.iter_mut().zip(arrays) {
            batch_arrays.push(array);
        }
    }
    let schema = Arc::new(Schema::new(fields));
    let mut typed_batches = Vec::new();
    for arrays in arrays_by_batch {
        typed_batches.push(RecordBatch::try_new(schema.clone(), arrays)?);
    }
    Ok(Data::new(schema, typed_batches))
}

/// The parts of one column in the first type that holds them all, or else as they are.
fn in_best_type(kind: Type, arrays: Vec<ArrayRef>) -> Vec<ArrayRef> {
    for data_type in candidates(kind, &arrays) {
        if let Ok(converted) = arrays.iter().map(|array| convert(array, &data_type)).collect() {
            return converted;
        }
    }
    arrays
}

/// The types to try for a column, the best first.
fn candidates(kind: Type, arrays: &[ArrayRef]) -> Vec<DataType> {
    if arrays.iter().any(|array| *array.data_type() != DataType::Utf8) {
        return match (kind, arrays[0].data_type()) {
            // DuckDB sums integers in 128 bits, and Snowflake has only decimals.
            (Type::Integer, DataType::Decimal128(_, 0)) => vec![DataType::Int64],
            (Type::Timestamp, DataType::Date32) => vec![kind.in_arrow()],
            (_, DataType::Dictionary(_, values)) => vec![values.as_ref().clone()],
            _ => Vec::new(),
        };
    }
    if !matches!(kind, Type::Integer | Type::Decimal) {
        return vec![kind.in_arrow()];
    }
    // The most digits before the point, and after it.
    let mut whole = 0;
    let mut scale = 0;
    for number in arrays.iter().flat_map(|array| array.as_string::<i32>().iter().flatten()) {
        let (before, after) = number.trim_start_matches('-').split_once('.').unwrap_or((number, ""));
        whole = whole.max(before.len());
        scale = scale.max(after.len());
    }
    let exact = decimal_type((whole + scale).max(38), scale);
    match kind {
        Type::Decimal if scale > 0 || whole == 0 => exact.into_iter().collect(),
        // SQLite lets fractions into a column of integers.
        Type::Integer if scale > 0 => vec![DataType::Float64],
        _ => [DataType::Int64].into_iter().chain(exact).collect(),
    }
}

/// Rows in the types that a running plan was promised.
pub(super) fn conform(batch: &RecordBatch, schema: &SchemaRef) -> Result<RecordBatch> {
    let mut columns = Vec::new();
    for (array, field) in batch.columns().iter().zip(schema.fields()) {
        let converted = convert(array, field.data_type()).map_err(|error| misfit(field.name(), error))?;
        columns.push(converted);
    }
    let options = RecordBatchOptions::new().with_row_count(Some(batch.num_rows()));
    Ok(RecordBatch::try_new_with_options(schema.clone(), columns, &options)?)
}

fn misfit(column: &str, error: Error) -> Error {
    let message = format!(
        "Column \"{column}\" holds a value that does not fit its type ({error}). \
         Filter that row out, or read the column through a view that casts it."
    );
    Error::of_kind(ErrorKind::Value, message).caused_by(error)
}
