//! From the text that a database sends to typed columns.

use super::types::{Type, decimal_type};
use crate::{Data, Error, Result, data::cast_exactly, refuse, text};
use datafusion::arrow::{
    array::{ArrayRef, AsArray, RecordBatch, RecordBatchOptions},
    datatypes::{DataType, Field, Schema, SchemaRef},
};
use std::{fmt::Write, sync::Arc};

/// Binary data as PostgreSQL writes it.
pub(super) fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().fold(String::from("\\x"), |mut text, byte| {
        let _ = write!(text, "{byte:02x}");
        text
    })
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
        refuse!("'{}' is not a date", text::clip(misfit, 60));
    }
    cast_exactly(array, to)
}

/// A whole result. A column with a value that its type cannot hold, such as the date `infinity`, stays text.
pub(super) fn into_data(names: &[String], types: &[Type], batches: &[RecordBatch]) -> Result<Data> {
    let mut fields = Vec::new();
    let mut converted = vec![Vec::new(); batches.len()];
    for (index, (name, kind)) in names.iter().zip(types).enumerate() {
        let arrays: Option<Vec<ArrayRef>> = batches.iter().map(|batch| batch.columns().get(index).cloned()).collect();
        let arrays = arrays.ok_or_else(|| Error::new(format!("The database did not send the column \"{name}\".")))?;
        let all_as = |to: &DataType| arrays.iter().map(|array| convert(array, to).ok()).collect::<Option<Vec<_>>>();
        let arrays = candidates(*kind, &arrays).iter().find_map(all_as).unwrap_or(arrays);
        fields.push(Field::new(name, arrays.first().map_or(kind.in_arrow(), |array| array.data_type().clone()), true));
        converted.iter_mut().zip(arrays).for_each(|(batch, array)| batch.push(array));
    }
    let schema = Arc::new(Schema::new(fields));
    let batches = converted.into_iter().map(|arrays| RecordBatch::try_new(schema.clone(), arrays));
    Ok(Data::new(schema.clone(), batches.collect::<Result<_, _>>()?))
}

/// The types to try for a column, the best first.
fn candidates(kind: Type, arrays: &[ArrayRef]) -> Vec<DataType> {
    if arrays.iter().any(|array| *array.data_type() != DataType::Utf8) {
        return Vec::new();
    }
    if !matches!(kind, Type::Integer | Type::Decimal) {
        return vec![kind.in_arrow()];
    }
    let (mut whole, mut scale) = (0, 0);
    for number in arrays.iter().flat_map(|array| array.as_string::<i32>().iter().flatten()) {
        let (before, after) = number.trim_start_matches('-').split_once('.').unwrap_or((number, ""));
        (whole, scale) = (whole.max(before.len()), scale.max(after.len()));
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
    let columns = batch.columns().iter().zip(schema.fields()).map(|(array, field)| {
        convert(array, field.data_type()).map_err(|error| {
            Error::new(format!(
                "Column \"{}\" holds a value that does not fit its type ({error}). Filter that row out, or read the column through a view that casts it.",
                field.name()
            ))
        })
    });
    let options = RecordBatchOptions::new().with_row_count(Some(batch.num_rows()));
    Ok(RecordBatch::try_new_with_options(schema.clone(), columns.collect::<Result<_>>()?, &options)?)
}
