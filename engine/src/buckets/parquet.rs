//! A Parquet file in a bucket, of which a query reads only the columns and row groups that it needs.

use super::bucket::Bucket;
use crate::Error;
use async_trait::async_trait;
use datafusion::{
    arrow::datatypes::{Schema, SchemaRef, TimeUnit},
    catalog::{Session, TableProvider},
    common::{DFSchema, Result, Statistics, parquet_config::DFTimeUnit, stats::Precision},
    datasource::{
        file_format::parquet::{Int96Coercer, ParquetFormat, transform_schema_to_view},
        listing::PartitionedFile,
        object_store::ObjectStoreUrl,
        physical_plan::{FileScanConfigBuilder, ParquetFileReaderFactory, ParquetSource, parquet::ParquetAccessPlan},
        source::DataSourceExec,
    },
    logical_expr::{Expr, TableProviderFilterPushDown, TableType, expr_rewriter::unnormalize_col, utils::conjunction},
    parquet::{
        arrow::{arrow_reader::ArrowReaderOptions, async_reader::AsyncFileReader, parquet_to_arrow_schema},
        errors::{ParquetError, Result as ParquetResult},
        file::metadata::{ParquetMetaData, ParquetMetaDataReader},
    },
    physical_plan::{ExecutionPlan, metrics::ExecutionPlanMetricsSet},
};
use futures::{FutureExt, future::BoxFuture};
use object_store::{ObjectMeta, coalesce_ranges};
use std::{
    collections::HashMap,
    ops::Range,
    sync::{Arc, OnceLock},
};
use tokio_util::bytes::Bytes;

/// The first request for a footer. A longer footer takes a second one.
const FOOTER_BYTES: usize = 16 << 10;
/// Ranges that are nearer to each other than this are one request.
const WIDEST_GAP: u64 = 64 << 10;

#[derive(Debug)]
pub(crate) struct ParquetInBucket {
    reader: Reader,
    schema: SchemaRef,
    /// The rows in each row group.
    group_sizes: Vec<usize>,
}

#[derive(Debug, Clone)]
struct Reader {
    bucket: Arc<Bucket>,
    object: Arc<ObjectMeta>,
    tag: Arc<OnceLock<Option<String>>>,
}

impl ParquetInBucket {
    /// Reads the footer, and gives that too.
    pub async fn open(bucket: &Arc<Bucket>, object: &ObjectMeta) -> crate::Result<(Self, Arc<ParquetMetaData>)> {
        let reader = Reader { bucket: bucket.clone(), object: Arc::new(object.clone()), tag: Arc::default() };
        let footer = reader.read_footer().await.map_err(|error| footer_error(error, object))?;
        let file = footer.file_metadata();
        let declared = parquet_to_arrow_schema(file.schema_descr(), file.key_value_metadata())?;
        // The types are those that the same file has on a disk.
        let with_times = Int96Coercer::new(file.schema_descr(), &declared, &TimeUnit::Microsecond).coerce();
        let with_views = transform_schema_to_view(with_times.as_ref().unwrap_or(&declared));
        let mut fields = Vec::new();
        for field in with_views.fields() {
            let mut extension_type = HashMap::new();
            for (key, value) in field.metadata().iter().filter(|(key, _)| key.starts_with("ARROW:extension:")) {
                extension_type.insert(key.clone(), value.clone());
            }
            fields.push(field.as_ref().clone().with_metadata(extension_type));
        }
        let group_sizes = footer.row_groups().iter().map(|group| group.num_rows().max(0) as usize).collect();
        Ok((Self { reader, schema: Arc::new(Schema::new(fields)), group_sizes }, footer))
    }

    /// The row groups that hold the first rows. Otherwise each thread would fetch one of its own.
    fn first_groups(&self, limit: usize) -> ParquetAccessPlan {
        let mut plan = ParquetAccessPlan::new_none(self.group_sizes.len());
        let mut missing_rows = limit;
        for (group, size) in self.group_sizes.iter().enumerate() {
            if missing_rows > 0 {
                plan.scan(group);
            }
            missing_rows = missing_rows.saturating_sub(*size);
        }
        plan
    }
}

fn footer_error(error: ParquetError, object: &ObjectMeta) -> Error {
    if let ParquetError::External(cause) = &error
        && let Some(from_bucket) = cause.downcast_ref::<Error>()
    {
        return from_bucket.clone();
    }
    let invalid = Error::new("this is not a valid .parquet file. It may be damaged or cut short.");
    invalid.caused_by(error).within(object.location.filename().unwrap_or_default())
}

impl Reader {
    async fn range(&self, range: Range<u64>) -> ParquetResult<Bytes> {
        let bytes = self.bucket.range(&self.object, range, &self.tag).await;
        let address = || self.bucket.address.of_key(self.object.location.as_ref());
        bytes.map_err(|error| ParquetError::External(Box::new(error.within(&address()))))
    }

    fn footer_key(&self) -> String {
        format!("{} {:?}", self.object.location, self.tag.get())
    }

    async fn read_footer(&self) -> ParquetResult<Arc<ParquetMetaData>> {
        let footer_reader = ParquetMetaDataReader::new().with_prefetch_hint(Some(FOOTER_BYTES));
        let footer = Arc::new(footer_reader.load_and_finish(&mut self.clone(), self.object.size).await?);
        self.bucket.footers.insert(self.footer_key(), footer.clone()).await;
        Ok(footer)
    }
}

impl AsyncFileReader for Reader {
    fn get_bytes(&mut self, range: Range<u64>) -> BoxFuture<'_, ParquetResult<Bytes>> {
        self.range(range).boxed()
    }

    fn get_byte_ranges(&mut self, ranges: Vec<Range<u64>>) -> BoxFuture<'_, ParquetResult<Vec<Bytes>>> {
        let reader = &*self;
        async move { coalesce_ranges(&ranges, |range| reader.range(range), WIDEST_GAP).await }.boxed()
    }

    fn get_metadata<'a>(
        &'a mut self,
        _: Option<&'a ArrowReaderOptions>,
    ) -> BoxFuture<'a, ParquetResult<Arc<ParquetMetaData>>> {
        async move {
            match self.bucket.footers.get(&self.footer_key()).await {
                Some(footer) => Ok(footer),
                None => self.read_footer().await,
            }
        }
        .boxed()
    }
}

impl ParquetFileReaderFactory for Reader {
    fn create_reader(
        &self,
        _: usize,
        _: PartitionedFile,
        _: Option<usize>,
        _: &ExecutionPlanMetricsSet,
    ) -> Result<Box<dyn AsyncFileReader + Send>> {
        Ok(Box::new(self.clone()))
    }
}

#[async_trait]
impl TableProvider for ParquetInBucket {
    fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }

    fn table_type(&self) -> TableType {
        TableType::Base
    }

    fn supports_filters_pushdown(&self, filters: &[&Expr]) -> Result<Vec<TableProviderFilterPushDown>> {
        Ok(vec![TableProviderFilterPushDown::Inexact; filters.len()])
    }

    async fn scan(
        &self,
        session: &dyn Session,
        projection: Option<&[usize]>,
        filters: &[Expr],
        limit: Option<usize>,
    ) -> Result<Arc<dyn ExecutionPlan>> {
        let format = ParquetFormat::new().with_coerce_int96(Some(DFTimeUnit::Microsecond));
        let mut source = ParquetSource::new(self.schema.clone())
            .with_table_parquet_options(format.options().clone())
            .with_parquet_file_reader_factory(Arc::new(self.reader.clone()));
        let steady_filters = filters.iter().filter(|filter| !filter.is_volatile()).cloned();
        // The query applies each filter again, so one that cannot be planned here only spares no row group.
        if let Some(filter) = conjunction(steady_filters.map(unnormalize_col))
            && let Ok(predicate) = session.create_physical_expr(filter, &DFSchema::try_from(self.schema.clone())?)
        {
            source = source.with_predicate(predicate);
        }
        let mut statistics = Statistics::new_unknown(&self.schema);
        let rows = self.group_sizes.iter().fold(0, |rows: usize, size| rows.saturating_add(*size));
        statistics.num_rows = Precision::Exact(rows);
        let mut file = PartitionedFile::new_from_meta(ObjectMeta::clone(&self.reader.object));
        if let Some(limit) = limit.filter(|_| filters.is_empty()) {
            file = file.with_extension(self.first_groups(limit));
            statistics = statistics.to_inexact();
        }
        // The store that is named here is never asked: all bytes come through the reader.
        let config = FileScanConfigBuilder::new(ObjectStoreUrl::local_filesystem(), Arc::new(source))
            .with_file(file)
            .with_statistics(statistics)
            .with_projection_indices(projection.map(<[usize]>::to_vec))?
            .with_limit(limit)
            .build();
        Ok(DataSourceExec::from_data_source(config))
    }
}
