//! Rows in memory, and the forms that they leave in.

mod cells;
mod export;
mod frame;
mod page;

pub use cells::cell_texts;
pub use export::Format;
pub use page::{Page, PageQuery};

use crate::{Result, text};
use datafusion::arrow::{
    array::{ArrayRef, RecordBatch, RecordBatchOptions},
    datatypes::{DataType, Field, Schema, SchemaRef, TimeUnit},
    ipc::{reader::FileReader, writer::FileWriter},
};
use datafusion::{catalog::TableProvider, datasource::MemTable};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::{fs::File, io::BufWriter, path::Path, sync::Arc};
use ts_rs::TS;

/// What a column holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Kind {
    Text,
    Integer,
    Number,
    Decimal,
    Boolean,
    Date,
    Time,
    Timestamp,
    Other,
}

impl Kind {
    pub(crate) fn of(data_type: &DataType) -> Self {
        match data_type {
            DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View | DataType::Null => Self::Text,
            DataType::Boolean => Self::Boolean,
            DataType::Date32 | DataType::Date64 => Self::Date,
            DataType::Time32(_) | DataType::Time64(_) => Self::Time,
            DataType::Timestamp(..) => Self::Timestamp,
            DataType::Dictionary(_, values) => Self::of(values),
            other if other.is_integer() => Self::Integer,
            other if other.is_floating() => Self::Number,
            other if other.is_numeric() => Self::Decimal,
            _ => Self::Other,
        }
    }

    pub fn is_numeric(self) -> bool {
        matches!(self, Self::Integer | Self::Number | Self::Decimal)
    }

    pub fn is_temporal(self) -> bool {
        matches!(self, Self::Date | Self::Timestamp)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Integer => "integer",
            Self::Number => "number",
            Self::Decimal => "decimal",
            Self::Boolean => "boolean",
            Self::Date => "date",
            Self::Time => "time",
            Self::Timestamp => "timestamp",
            Self::Other => "other",
        }
    }
}

/// Microseconds reach every year that people write; nanoseconds end in 2262.
pub(crate) fn timestamp_type(zoned: bool) -> DataType {
    DataType::Timestamp(TimeUnit::Microsecond, zoned.then(|| "+00:00".into()))
}

/// A column's name and kind.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[non_exhaustive]
pub struct Column {
    pub name: String,
    #[serde(rename = "type")]
    pub kind: Kind,
}

impl Column {
    pub(crate) fn all(schema: &Schema) -> Vec<Self> {
        schema
            .fields()
            .iter()
            .map(|field| Self { name: field.name().clone(), kind: Kind::of(field.data_type()) })
            .collect()
    }

    /// The column of this name, or else of this name in another letter case.
    pub fn find<'a>(columns: &'a [Self], name: &str) -> Result<&'a Self> {
        let exact = columns.iter().find(|column| column.name == name);
        exact.or_else(|| columns.iter().find(|column| column.name.to_lowercase() == name.to_lowercase())).ok_or_else(
            || {
                let hint = text::suggest(name, columns.iter().map(|column| column.name.as_str()));
                crate::Error::new(format!("There is no column \"{name}\".{hint}"))
            },
        )
    }

    /// Whether the numbers here are years, which are labels and not amounts.
    pub fn is_year(&self) -> bool {
        let words = text::words(&self.name);
        let is_year = |word: &String| text::listed("year yr vintage jahr annee ano anno", word);
        self.kind.is_numeric() && words.last().is_some_and(is_year) && !words.iter().any(|word| word == "per")
    }

    /// Whether the values here identify rows, so that adding them means nothing.
    pub fn is_identifier(&self) -> bool {
        text::words(&self.name).last().is_some_and(|word| text::listed("id key code zip uuid", word))
    }

    pub fn is_measure(&self) -> bool {
        self.kind.is_numeric() && !self.is_year() && !self.is_identifier()
    }
}

/// A whole result. Cheap to clone.
#[derive(Clone)]
pub struct Data {
    pub(crate) schema: SchemaRef,
    pub(crate) batches: Arc<[RecordBatch]>,
}

impl std::fmt::Debug for Data {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            formatter,
            "{} of {}",
            text::counted(self.rows(), "row"),
            text::counted(self.schema.fields().len(), "column")
        )
    }
}

impl Data {
    pub(crate) fn new(schema: SchemaRef, batches: Vec<RecordBatch>) -> Self {
        Self { schema, batches: batches.into() }
    }

    pub(crate) fn from_arrays(columns: Vec<(String, ArrayRef)>) -> Result<Self> {
        let fields: Vec<Field> =
            columns.iter().map(|(name, array)| Field::new(name, array.data_type().clone(), true)).collect();
        let schema = Arc::new(Schema::new(fields));
        let options =
            RecordBatchOptions::new().with_row_count(Some(columns.first().map_or(0, |(_, array)| array.len())));
        let batch = RecordBatch::try_new_with_options(
            schema.clone(),
            columns.into_iter().map(|(_, array)| array).collect(),
            &options,
        )?;
        Ok(Self::new(schema, vec![batch]))
    }

    pub fn rows(&self) -> usize {
        self.batches.iter().map(RecordBatch::num_rows).sum()
    }

    pub fn columns(&self) -> Vec<Column> {
        Column::all(&self.schema)
    }

    /// Whether both are clones of one result.
    #[doc(hidden)]
    pub fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.batches, &other.batches)
    }

    /// The memory that the rows take.
    #[doc(hidden)]
    pub fn bytes(&self) -> usize {
        self.batches.iter().map(batch_bytes).sum()
    }

    #[must_use]
    pub fn slice(&self, mut offset: usize, mut length: usize) -> Self {
        let mut kept = Vec::new();
        for batch in self.batches.iter() {
            let start = offset.min(batch.num_rows());
            let taken = length.min(batch.num_rows() - start);
            if taken > 0 {
                kept.push(batch.slice(start, taken));
            }
            offset -= start;
            length -= taken;
        }
        Self::new(self.schema.clone(), kept)
    }

    pub(crate) fn renamed(&self, names: Vec<String>) -> Result<Self> {
        let types = self.batches.first().map_or(self.schema.clone(), RecordBatch::schema);
        let fields: Vec<Field> = types
            .fields()
            .iter()
            .zip(names)
            .map(|(field, name)| Field::new(name, field.data_type().clone(), true))
            .collect();
        let schema = Arc::new(Schema::new(fields));
        let rebuild = |batch: &RecordBatch| {
            let options = RecordBatchOptions::new().with_row_count(Some(batch.num_rows()));
            RecordBatch::try_new_with_options(schema.clone(), batch.columns().to_vec(), &options)
        };
        Ok(Self::new(schema.clone(), self.batches.iter().map(rebuild).collect::<Result<_, _>>()?))
    }

    #[doc(hidden)]
    pub fn with_unique_names(&self) -> Result<Self> {
        self.renamed(text::unique_names(self.schema.fields().iter().map(|field| field.name().as_str())))
    }

    pub(crate) fn provider(&self) -> Result<Arc<dyn TableProvider>> {
        Ok(Arc::new(MemTable::try_new(self.schema.clone(), vec![self.batches.to_vec()])?))
    }

    /// Writes an Arrow file that is either whole or absent, even after a crash.
    #[doc(hidden)]
    pub fn save(&self, path: &Path) -> Result<()> {
        let plain = self.without_dictionaries()?;
        write_whole(path, |file| {
            let mut writer = FileWriter::try_new(BufWriter::new(file), &plain.schema)?;
            plain.batches.iter().try_for_each(|batch| writer.write(batch))?;
            Ok(writer.finish()?)
        })
    }

    #[doc(hidden)]
    pub fn load(path: &Path) -> Result<Self> {
        let reader = FileReader::try_new_buffered(File::open(path)?, None)?;
        Ok(Self::new(reader.schema(), reader.collect::<Result<_, _>>()?))
    }

    /// An Arrow file allows one dictionary for a column, and views would drag their whole buffers along.
    fn without_dictionaries(&self) -> Result<Self> {
        let plain = |data_type: &DataType| match data_type {
            DataType::Dictionary(_, values) => values.as_ref().clone(),
            DataType::Utf8View => DataType::Utf8,
            other => other.clone(),
        };
        let fields: Vec<Field> =
            self.schema.fields().iter().map(|field| Field::new(field.name(), plain(field.data_type()), true)).collect();
        let schema = Arc::new(Schema::new(fields));
        Ok(Self::new(
            schema.clone(),
            self.batches.iter().map(|batch| cast_batch(batch, &schema)).collect::<Result<_>>()?,
        ))
    }
}

/// Gives a batch another schema's names and types. A value that does not fit is an error.
pub(crate) fn cast_batch(batch: &RecordBatch, schema: &SchemaRef) -> Result<RecordBatch> {
    let columns =
        batch.columns().iter().zip(schema.fields()).map(|(array, field)| cast_exactly(array, field.data_type()));
    let options = RecordBatchOptions::new().with_row_count(Some(batch.num_rows()));
    Ok(RecordBatch::try_new_with_options(schema.clone(), columns.collect::<Result<_>>()?, &options)?)
}

pub(crate) fn cast_exactly(array: &ArrayRef, to: &DataType) -> Result<ArrayRef> {
    use datafusion::arrow::compute::{CastOptions, cast_with_options};
    Ok(cast_with_options(array, to, &CastOptions { safe: false, ..CastOptions::default() })?)
}

/// Counts only the slices in use, as batches often share their buffers.
pub(crate) fn batch_bytes(batch: &RecordBatch) -> usize {
    use datafusion::arrow::array::AsArray;
    let bytes = |array: &ArrayRef| match array.as_string_view_opt() {
        Some(views) => views.total_buffer_bytes_used() + 16 * array.len(),
        None => array.to_data().get_slice_memory_size().unwrap_or_else(|_| array.get_array_memory_size()),
    };
    batch.columns().iter().map(bytes).sum()
}

/// Writes beside `path`, then moves the finished file into place.
pub fn write_whole(path: &Path, write: impl FnOnce(&File) -> Result<()>) -> Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder)?;
    let draft = tempfile::NamedTempFile::new_in(folder)?;
    write(draft.as_file())?;
    draft.as_file().sync_all()?;
    draft.persist(path).map_err(|error| error.error)?;
    Ok(())
}
