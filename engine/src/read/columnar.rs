//! Parquet and Arrow, which declare their own types.

use super::{
    Job, Part,
    store::{self, Stored},
};
use crate::{
    Engine, Error, Note, Origin, Result, Table,
    data::{Unit, cast_batch},
    text,
};
use datafusion::{
    arrow::{
        array::RecordBatchReader,
        datatypes::{Field, Schema},
        ipc::reader::{FileReader, StreamReader},
    },
    catalog::TableProvider,
    common::parquet_config::DFTimeUnit,
    datasource::{
        ViewTable,
        file_format::parquet::ParquetFormat,
        listing::{ListingOptions, ListingTable, ListingTableConfig, ListingTableUrl},
        provider_as_source,
    },
    logical_expr::LogicalPlanBuilder,
    parquet::{
        arrow::parquet_to_arrow_schema,
        file::metadata::{FileMetaData, ParquetMetaDataReader},
    },
    prelude::ident,
};
use std::{fs::File, path::Path, sync::Arc};

pub(super) fn check_width(engine: &Engine, columns: usize) -> Result<()> {
    let limit = engine.limits().columns;
    if columns > limit {
        return Err(Error::too_large(format!("it has more than the limit of {}.", text::counted(limit, "column"))));
    }
    Ok(())
}

/// An Arrow file has a footer, and an Arrow stream has none.
pub(super) fn read_arrow(job: &Job, path: &Path, name: String, has_footer: bool) -> Result<Part> {
    let part = store::cached(job, path, name, |sink| {
        let file = File::open(path)?;
        let reader: Box<dyn RecordBatchReader> = if has_footer {
            Box::new(FileReader::try_new_buffered(file, None)?)
        } else {
            Box::new(StreamReader::try_new_buffered(file, None)?)
        };
        let given = reader.schema();
        check_width(&job.engine, given.fields().len())?;
        let names = text::unique_names(given.fields().iter().map(|field| field.name().as_str()));
        let mut fields = Vec::new();
        for (field, name) in given.fields().iter().zip(names) {
            fields.push(Field::new(name, field.data_type().clone(), true));
        }
        let schema = Arc::new(Schema::new(fields));
        sink.begin(schema.clone())?;
        for batch in reader {
            job.progress.report(0.5)?;
            sink.write(cast_batch(&batch?, &schema)?)?;
        }
        Ok(Vec::new())
    })?;
    Ok(Part { typed: true, ..part })
}

impl Engine {
    pub(super) async fn open_stored(&self, name: &str, stored: Stored) -> Result<Table> {
        match stored {
            Stored::Memory(data) => Ok(Table { origin: Origin::File, ..Table::in_memory(name, &data)? }),
            Stored::Parquet(path) => {
                let engine = self.clone();
                let name = name.to_string();
                self.offload(async move { engine.open_parquet(&name, &path).await }).await
            }
        }
    }

    async fn open_parquet(&self, name: &str, path: &Path) -> Result<Table> {
        let metadata = ParquetMetaDataReader::new().parse_and_finish(&File::open(path)?)?;
        // As a URL, brackets and stars in the path are not taken for a glob.
        let url =
            url::Url::from_file_path(path.canonicalize()?).map_err(|()| Error::new("the path cannot be opened."))?;
        // Spark's INT96 times would otherwise be nanoseconds, in which 9999-12-31 wraps round to 1816.
        let format = ParquetFormat::new().with_coerce_int96(Some(DFTimeUnit::Microsecond));
        let options = ListingOptions::new(Arc::new(format)).with_file_extension("");
        let config = ListingTableConfig::new(ListingTableUrl::parse(url)?)
            .with_listing_options(options)
            .infer_schema(self.session.as_ref())
            .await?;
        self.parquet_table(name, Arc::new(ListingTable::try_new(config)?), metadata.file_metadata())
    }

    /// The table of a Parquet file, wherever `provider` reads it from.
    pub(super) fn parquet_table(
        &self,
        name: &str,
        mut provider: Arc<dyn TableProvider>,
        file: &FileMetaData,
    ) -> Result<Table> {
        let given: Vec<String> = provider.schema().fields().iter().map(|field| field.name().clone()).collect();
        check_width(self, given.len())?;
        let names = text::unique_names(given.iter().map(String::as_str));
        let mut notes = Vec::new();
        for (given, name) in given.iter().zip(&names) {
            if given.trim() != name {
                notes.push(Note::on(name, format!("renamed from \"{given}\".")));
            }
        }
        if names != given {
            let renamed = given.iter().zip(&names).map(|(given, name)| ident(given).alias(name));
            let scan = LogicalPlanBuilder::scan("file", provider_as_source(provider), None)?;
            provider = Arc::new(ViewTable::new(scan.project(renamed)?.build()?, None));
        }
        let units = Unit::all(&parquet_to_arrow_schema(file.schema_descr(), file.key_value_metadata())?);
        let rows = usize::try_from(file.num_rows()).ok();
        Ok(Table { rows, notes, units, ..Table::over(name, Origin::File, provider) })
    }
}
