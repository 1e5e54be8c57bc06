//! Rows in memory, and the forms that they leave in.

mod cells;
mod column;
mod excel;
mod export;
pub(crate) mod formats;
mod frame;
mod intervals;
mod json_mark;
mod page;
mod rollup;
mod unit;

pub use cells::cell_texts;
pub(crate) use cells::interval_text;
pub(crate) use column::timestamp_type;
pub use column::{Column, Kind};
pub use export::Format;
pub(crate) use formats::{Given, is_label_name};
pub(crate) use json_mark::{is_marked_json, marked_json};
pub use page::{Page, PageQuery};
pub use rollup::{Rollup, Statistic};
pub use unit::{Unit, UnitKind};

use crate::{Result, text};
use datafusion::arrow::{
    array::{ArrayRef, AsArray, RecordBatch, RecordBatchOptions},
    compute::{CastOptions, cast_with_options},
    datatypes::{DataType, Field, Schema, SchemaRef},
    ipc::{reader::FileReader, writer::FileWriter},
};
use datafusion::{catalog::TableProvider, datasource::MemTable};
use std::{fs::File, io::BufWriter, path::Path, sync::Arc};

/// The key of an Arrow file's metadata that holds what is said of its columns' formats, as JSON.
const FORMATS_KEY: &str = "candela.formats";

/// A whole result. Cheap to clone.
#[derive(Clone)]
pub struct Data {
    pub(crate) schema: SchemaRef,
    pub(crate) batches: Arc<[RecordBatch]>,
    pub(crate) formats: formats::ColumnFormats,
    /// One for each column, or none at all where no query made the rows.
    pub(crate) rollups: Arc<[Rollup]>,
}

impl std::fmt::Debug for Data {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let rows = text::counted(self.rows(), "row");
        let columns = text::counted(self.schema.fields().len(), "column");
        write!(formatter, "{rows} of {columns}")
    }
}

impl Data {
    pub(crate) fn new(schema: SchemaRef, batches: Vec<RecordBatch>) -> Self {
        Self { schema, batches: batches.into(), formats: formats::ColumnFormats::default(), rollups: Arc::default() }
    }

    pub(crate) fn from_arrays(columns: Vec<(String, ArrayRef)>) -> Result<Self> {
        let fields: Vec<Field> =
            columns.iter().map(|(name, array)| Field::new(name, array.data_type().clone(), true)).collect();
        let schema = Arc::new(Schema::new(fields));
        let rows = columns.first().map_or(0, |(_, array)| array.len());
        let arrays = columns.into_iter().map(|(_, array)| array).collect();
        let batch = new_batch(&schema, arrays, rows)?;
        Ok(Self::new(schema, vec![batch]))
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.batches.iter().map(RecordBatch::num_rows).sum()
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

    /// Up to `length` rows, from the row at `offset`. Nothing is copied, and the formats stay.
    #[must_use]
    pub fn slice(&self, mut offset: usize, mut length: usize) -> Self {
        let mut slices = Vec::new();
        for batch in self.batches.iter() {
            let start = offset.min(batch.num_rows());
            let taken = length.min(batch.num_rows() - start);
            if taken > 0 {
                slices.push(batch.slice(start, taken));
            }
            offset -= start;
            length -= taken;
        }
        Self::new(self.schema.clone(), slices).with_formats_of(self).with_rollups_of(self)
    }

    pub(crate) fn renamed(&self, names: Vec<String>) -> Result<Self> {
        let units: Vec<Option<Unit>> = self.schema.fields().iter().map(|field| Unit::of(field)).collect();
        self.described(names, &units)
    }

    /// The same rows with these units. Columns past them, and columns that hold no numbers, have none.
    pub(crate) fn with_units(&self, units: &[Option<Unit>]) -> Result<Self> {
        self.described(self.schema.fields().iter().map(|field| field.name().clone()).collect(), units)
    }

    fn described(&self, names: Vec<String>, units: &[Option<Unit>]) -> Result<Self> {
        let old_schema = self.batches.first().map_or(self.schema.clone(), RecordBatch::schema);
        let mut fields = Vec::new();
        for (index, (field, name)) in old_schema.fields().iter().zip(names).enumerate() {
            let unit = units.get(index).and_then(Option::as_ref).filter(|_| field.data_type().is_numeric());
            let described = Unit::mark(unit, Field::new(name, field.data_type().clone(), true));
            fields.push(if is_marked_json(field) { marked_json(described) } else { described });
        }
        let schema = Arc::new(Schema::new(fields));
        let mut batches = Vec::new();
        for batch in self.batches.iter() {
            batches.push(new_batch(&schema, batch.columns().to_vec(), batch.num_rows())?);
        }
        Ok(Self { formats: self.formats.clone(), ..Self::new(schema, batches) }.with_rollups_of(self))
    }

    #[doc(hidden)]
    pub fn with_unique_names(&self) -> Result<Self> {
        self.renamed(text::unique_names(self.schema.fields().iter().map(|field| field.name().as_str())))
    }

    /// The planner is given no units, as it would pass them on to values that they no longer describe.
    pub(crate) fn provider(&self) -> Result<Arc<dyn TableProvider>> {
        let has_units = self.schema.fields().iter().any(|field| !field.metadata().is_empty());
        let bare = if has_units { &self.with_units(&[])? } else { self };
        Ok(Arc::new(MemTable::try_new(bare.schema.clone(), vec![bare.batches.to_vec()])?))
    }

    /// Writes an Arrow file that is either whole or absent, even after a crash.
    #[doc(hidden)]
    pub fn save(&self, path: &Path) -> Result<()> {
        let plain = self.without_dictionaries()?;
        write_whole(path, |file| {
            let mut writer = FileWriter::try_new(BufWriter::new(file), &plain.schema)?;
            writer.write_metadata(FORMATS_KEY, serde_json::to_string(&self.formats.given)?);
            writer.write_metadata(rollup::FOOTER_KEY, serde_json::to_string(&self.rollups)?);
            for batch in plain.batches.iter() {
                writer.write(batch)?;
            }
            Ok(writer.finish()?)
        })
    }

    #[doc(hidden)]
    pub fn load(path: &Path) -> Result<Self> {
        let reader = FileReader::try_new_buffered(File::open(path)?, None)?;
        let given = reader.custom_metadata().get(FORMATS_KEY).and_then(|json| serde_json::from_str(json).ok());
        let rollups = Rollup::all_in_footer(reader.custom_metadata());
        let data = Self { rollups, ..Self::new(reader.schema(), reader.collect::<Result<_, _>>()?) };
        Ok(data.with_given(given.unwrap_or_default()))
    }

    /// An Arrow file allows one dictionary for a column, and views would drag their whole buffers along.
    fn without_dictionaries(&self) -> Result<Self> {
        let plain = |data_type: &DataType| match data_type {
            DataType::Dictionary(_, values) => values.as_ref().clone(),
            DataType::Utf8View => DataType::Utf8,
            other => other.clone(),
        };
        let mut fields = Vec::new();
        for field in self.schema.fields() {
            let plain_field = Field::new(field.name(), plain(field.data_type()), true);
            fields.push(Unit::mark(Unit::of(field).as_ref(), plain_field));
        }
        let schema = Arc::new(Schema::new(fields));
        let batches = self.batches.iter().map(|batch| cast_batch(batch, &schema)).collect::<Result<_>>()?;
        Ok(Self::new(schema, batches))
    }
}

/// The rows are counted apart, as a batch may have no columns.
fn new_batch(schema: &SchemaRef, arrays: Vec<ArrayRef>, rows: usize) -> Result<RecordBatch> {
    let options = RecordBatchOptions::new().with_row_count(Some(rows));
    Ok(RecordBatch::try_new_with_options(schema.clone(), arrays, &options)?)
}

/// Gives a batch another schema's names and types. A value that does not fit is an error.
pub(crate) fn cast_batch(batch: &RecordBatch, schema: &SchemaRef) -> Result<RecordBatch> {
    let mut arrays = Vec::new();
    for (array, field) in batch.columns().iter().zip(schema.fields()) {
        arrays.push(cast_exactly(array, field.data_type())?);
    }
    new_batch(schema, arrays, batch.num_rows())
}

pub(crate) fn cast_exactly(array: &ArrayRef, to: &DataType) -> Result<ArrayRef> {
    Ok(cast_with_options(array, to, &CastOptions { safe: false, ..CastOptions::default() })?)
}

/// Counts only the slices in use, as batches often share their buffers.
pub(crate) fn batch_bytes(batch: &RecordBatch) -> usize {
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
