//! Where converted rows go: memory for a small file, a cached Parquet copy for a large one.

use super::{Job, Part, file_stamp, stamp::FileVersion};
use crate::{Data, Note, Result, data::write_whole, table::Findings, text};
use datafusion::{
    arrow::{
        array::RecordBatch,
        datatypes::{Schema, SchemaRef},
    },
    parquet::{
        arrow::ArrowWriter,
        file::{
            metadata::ParquetMetaDataReader,
            properties::{EnabledStatistics, WriterProperties},
        },
    },
};
use serde::{Deserialize, Serialize};
use std::{
    fs::File,
    io::Seek,
    path::{Path, PathBuf},
    sync::Arc,
};

const LARGE_FILE: u64 = 8 << 20;
/// The bytes of text that the files of one folder or set may bring into memory.
const SHARED_MEMORY: u64 = 512 << 20;
const ROW_GROUP_BYTES: usize = 48 << 20;
/// Raise this when the reader would decide differently, so that cached copies are made again.
const READER_VERSION: u32 = 2;

pub(super) enum Stored {
    Memory(Data),
    Parquet(PathBuf),
}

impl Stored {
    /// The file that queries read.
    pub fn path(&self) -> Option<PathBuf> {
        match self {
            Self::Memory(_) => None,
            Self::Parquet(path) => Some(path.clone()),
        }
    }
}

/// Takes converted batches.
pub(super) struct Sink {
    schema: SchemaRef,
    batches: Vec<RecordBatch>,
    file: Option<File>,
    writer: Option<ArrowWriter<File>>,
    pub findings: Findings,
}

impl Sink {
    /// Writes Parquet to the file if there is one, and otherwise keeps the batches.
    pub fn new(file: Option<File>) -> Self {
        Self {
            schema: Arc::new(Schema::empty()),
            batches: Vec::new(),
            file,
            writer: None,
            findings: Findings::default(),
        }
    }

    /// Starts, or starts over.
    pub fn begin(&mut self, schema: SchemaRef) -> Result<()> {
        self.writer = None;
        self.batches.clear();
        if let Some(mut file) = self.file.as_ref() {
            file.set_len(0)?;
            file.rewind()?;
            self.writer = Some(ArrowWriter::try_new(file.try_clone()?, schema.clone(), Some(quick_to_read(&schema)))?);
        }
        self.schema = schema;
        Ok(())
    }

    pub fn write(&mut self, batch: RecordBatch) -> Result<()> {
        let Some(writer) = &mut self.writer else {
            if batch.num_rows() > 0 {
                self.batches.push(batch);
            }
            return Ok(());
        };
        writer.write(&batch)?;
        if writer.memory_size() > ROW_GROUP_BYTES {
            writer.flush()?;
        }
        Ok(())
    }

    pub fn is_on_disk(&self) -> bool {
        self.file.is_some()
    }

    pub fn into_data(self) -> Data {
        Data::new(self.schema, self.batches)
    }
}

/// The copy trades disk for time: nothing is compressed, and only text gets a dictionary.
fn quick_to_read(schema: &Schema) -> WriterProperties {
    let mut properties =
        WriterProperties::builder().set_dictionary_enabled(false).set_statistics_enabled(EnabledStatistics::Chunk);
    for field in schema.fields() {
        if field.data_type().is_string() {
            properties = properties.set_column_dictionary_enabled(field.name().as_str().into(), true);
        }
    }
    properties.build()
}

/// A name for something made from `source`: a part for its identity, and a part that changes when it does.
pub(super) fn cache_path(job: &Job, source: &Path, variant: &str) -> Result<PathBuf> {
    let version = text::digest(format!("{READER_VERSION} {}", FileVersion::of(source)?));
    let identity = text::digest(format!("{} {variant}", source.display()));
    Ok(job.engine.cache_folder().join("files").join(format!("{identity}-{version}")))
}

/// Records that a file in the cache is whole. Whatever changes the file afterwards breaks the seal.
pub(super) fn seal(path: &Path) -> Result<()> {
    Ok(std::fs::write(seal_path(path), file_stamp(path).unwrap_or_default())?)
}

pub(super) fn is_sealed(path: &Path) -> bool {
    let sealed_stamp = std::fs::read_to_string(seal_path(path));
    sealed_stamp.is_ok_and(|sealed_stamp| file_stamp(path) == Some(sealed_stamp))
}

fn seal_path(path: &Path) -> PathBuf {
    path.with_extension("seal")
}

/// Deletes the copies that were made from earlier versions of the same file.
pub(super) fn remove_older(path: &Path) {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let identity = name.split('-').next().unwrap_or_default();
    let Some(Ok(entries)) = path.parent().map(std::fs::read_dir) else { return };
    for entry in entries.flatten() {
        if entry.file_name().to_string_lossy().starts_with(identity) {
            let _ = std::fs::remove_file(entry.path());
        }
    }
}

/// The size from which one of so many files is converted to the cache.
pub(super) fn size_for_disk(file_count: usize) -> u64 {
    LARGE_FILE.min(SHARED_MEMORY / file_count.max(1) as u64)
}

/// What is kept beside a copy.
#[derive(Default, Serialize, Deserialize)]
struct CopyRecord {
    notes: Vec<Note>,
    findings: Findings,
}

/// Converts a small file to memory. A large one is converted to the cache, unless a whole copy is there.
pub(super) fn cached(
    job: &Job,
    source: &Path,
    name: String,
    convert: impl FnOnce(&mut Sink) -> Result<Vec<Note>>,
) -> Result<Part> {
    if std::fs::metadata(source)?.len() < job.options.large_from.unwrap_or(LARGE_FILE) {
        let mut sink = Sink::new(None);
        let notes = convert(&mut sink)?;
        let findings = sink.findings.clone();
        return Ok(Part { name, rows: Stored::Memory(sink.into_data()), notes, typed: false, findings });
    }
    let mut variant = serde_json::to_string(&job.options)?;
    if job.options.as_released {
        variant += " as released";
    }
    let base = cache_path(job, source, &variant)?;
    let copy = base.with_extension("parquet");
    let record_path = base.with_extension("json");
    let record = match whole_copy_record(&copy, &record_path) {
        Some(record) => record,
        None => {
            remove_older(&base);
            let record = write_copy(&copy, convert)?;
            write_whole(&record_path, |file| Ok(serde_json::to_writer(file, &record)?))?;
            seal(&copy)?;
            record
        }
    };
    Ok(Part { name, rows: Stored::Parquet(copy), notes: record.notes, typed: false, findings: record.findings })
}

fn whole_copy_record(copy: &Path, record_path: &Path) -> Option<CopyRecord> {
    if !is_sealed(copy) {
        return None;
    }
    ParquetMetaDataReader::new().parse_and_finish(&File::open(copy).ok()?).ok()?;
    serde_json::from_slice(&std::fs::read(record_path).ok()?).ok()
}

fn write_copy(copy: &Path, convert: impl FnOnce(&mut Sink) -> Result<Vec<Note>>) -> Result<CopyRecord> {
    let mut record = CopyRecord::default();
    write_whole(copy, |file| {
        let mut sink = Sink::new(Some(file.try_clone()?));
        record.notes = convert(&mut sink)?;
        record.findings = sink.findings;
        if let Some(writer) = sink.writer {
            writer.close()?;
        }
        Ok(())
    })?;
    Ok(record)
}
