//! Reads the columns that the runner wrote. Each has its type from Python, so nothing is guessed.

use crate::{Data, Error, Result, data::cast_exactly, text};
use datafusion::arrow::{
    array::{ArrayRef, StringArray},
    datatypes::{DECIMAL128_MAX_PRECISION, DataType, TimeUnit},
};
use serde::Deserialize;
use std::{path::Path, sync::Arc};

#[derive(Deserialize)]
struct WrittenColumn {
    name: String,
    kind: WrittenKind,
    /// A decimal's digits after the point.
    scale: i8,
    values: Vec<Option<String>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum WrittenKind {
    Text,
    Integer,
    Number,
    Decimal,
    Boolean,
    Date,
    Time,
    Timestamp,
    Instant,
}

pub(super) fn read_columns(path: &Path, most_columns: usize) -> Result<Data> {
    let columns: Vec<WrittenColumn> = serde_json::from_slice(&std::fs::read(path)?)?;
    if columns.len() > most_columns {
        let limit = text::counted(most_columns, "column");
        return Err(Error::too_large(format!("the reply has more than the limit of {limit}.")));
    }
    let names = text::unique_names(columns.iter().map(|column| column.name.as_str()));
    let mut arrays = Vec::new();
    for (name, column) in names.into_iter().zip(columns) {
        let data_type = column.data_type();
        let texts: ArrayRef = Arc::new(StringArray::from(column.values));
        let array = cast_exactly(&texts, &data_type).map_err(|error| error.within(&format!("column \"{name}\"")))?;
        arrays.push((name, array));
    }
    Data::from_arrays(arrays)
}

impl WrittenColumn {
    fn data_type(&self) -> DataType {
        match self.kind {
            WrittenKind::Text => DataType::Utf8,
            WrittenKind::Integer => DataType::Int64,
            WrittenKind::Number => DataType::Float64,
            WrittenKind::Decimal => DataType::Decimal128(DECIMAL128_MAX_PRECISION, self.scale),
            WrittenKind::Boolean => DataType::Boolean,
            WrittenKind::Date => DataType::Date32,
            WrittenKind::Time => DataType::Time64(TimeUnit::Microsecond),
            WrittenKind::Timestamp => DataType::Timestamp(TimeUnit::Microsecond, None),
            WrittenKind::Instant => DataType::Timestamp(TimeUnit::Microsecond, Some("+00:00".into())),
        }
    }
}
