//! A set as DataFusion reads it: file after file, and only the files that the query's filters leave.

use crate::{
    Error, Table,
    buckets::ParquetInBucket,
    data::{cast_exactly, cell_texts},
};
use async_trait::async_trait;
use datafusion::{
    arrow::{
        array::{Array, ArrayRef, AsArray, RecordBatch, RecordBatchOptions, StringArray},
        datatypes::{DataType, Schema, SchemaRef},
    },
    catalog::{Session, TableProvider},
    common::{DFSchema, DataFusionError, Result, ScalarValue, internal_datafusion_err},
    execution::{SendableRecordBatchStream, SessionState, TaskContext},
    logical_expr::{Expr, TableProviderFilterPushDown, TableType, expr_rewriter::unnormalize_col},
    physical_plan::{
        ExecutionPlan, execute_stream,
        stream::RecordBatchStreamAdapter,
        streaming::{PartitionStream, StreamingTableExec},
    },
};
use futures::{StreamExt, TryStreamExt, stream};
use std::sync::Arc;

/// Where one file gets the values of one of the set's columns.
#[derive(Debug, Clone)]
pub(super) enum Cells {
    /// Its own column at this position.
    Column(usize),
    /// The same in every row: its name, a folder's value, or null.
    Constant(ScalarValue),
}

#[derive(Debug)]
pub(super) struct SetFile {
    pub table: Arc<Table>,
    pub label: String,
    /// One for each column of the set.
    pub cells: Vec<Cells>,
}

impl SetFile {
    /// Whether it is worth telling the query's filters and limit, which spare it from fetching row groups.
    fn takes_filters(&self) -> bool {
        self.table.provider.downcast_ref::<ParquetInBucket>().is_some()
    }

    /// The filters on columns that it has under the set's own names and types.
    fn own_filters(&self, filters: &[Expr], set: &Schema) -> Vec<Expr> {
        let file_schema = self.table.provider.schema();
        let is_own = |name: &str| {
            let Some((index, in_set)) = set.column_with_name(name) else { return false };
            let Cells::Column(position) = self.cells[index] else { return false };
            file_schema.field(position).name() == name && file_schema.field(position).data_type() == in_set.data_type()
        };
        let is_on_own_columns = |filter: &&Expr| filter.column_refs().iter().all(|column| is_own(&column.name));
        filters.iter().filter(|_| self.takes_filters()).filter(is_on_own_columns).cloned().collect()
    }
}

/// The set's columns, from a batch of one file.
pub(super) fn conform(batch: &RecordBatch, cells: &[Cells], schema: &SchemaRef) -> crate::Result<RecordBatch> {
    let mut arrays: Vec<ArrayRef> = Vec::new();
    for (cells, field) in cells.iter().zip(schema.fields()) {
        arrays.push(match cells {
            Cells::Constant(value) => value.to_array_of_size(batch.num_rows())?,
            Cells::Column(position) => converted(batch.column(*position), field.data_type())?,
        });
    }
    let options = RecordBatchOptions::new().with_row_count(Some(batch.num_rows()));
    Ok(RecordBatch::try_new_with_options(schema.clone(), arrays, &options)?)
}

fn converted(array: &ArrayRef, to: &DataType) -> crate::Result<ArrayRef> {
    if to.is_string() && array.data_type().is_nested() {
        return cast_exactly(&(Arc::new(StringArray::from(cell_texts(array)?)) as ArrayRef), to);
    }
    cast_exactly(array, to)
}

#[derive(Debug)]
pub(super) struct SetProvider {
    pub schema: SchemaRef,
    pub files: Vec<Arc<SetFile>>,
    /// The positions of the columns that have one value in each file.
    pub constant_columns: Vec<usize>,
}

impl SetProvider {
    fn chooses_files(&self, filter: &Expr) -> bool {
        let is_constant =
            |name: &str| self.constant_columns.iter().any(|position| self.schema.field(*position).name() == name);
        let columns = filter.column_refs();
        !columns.is_empty() && !filter.is_volatile() && columns.iter().all(|column| is_constant(&column.name))
    }

    /// A row for each file, with the columns that have one value in it.
    fn constants(&self) -> Result<RecordBatch> {
        let mut arrays = Vec::new();
        for position in &self.constant_columns {
            let values = self.files.iter().filter_map(|file| match &file.cells[*position] {
                Cells::Constant(value) => Some(value.clone()),
                Cells::Column(_) => None,
            });
            arrays.push(ScalarValue::iter_to_array(values)?);
        }
        Ok(RecordBatch::try_new(Arc::new(self.schema.project(&self.constant_columns)?), arrays)?)
    }

    /// For each file, whether its rows pass.
    fn passes(&self, session: &dyn Session, filter: &Expr) -> Result<Vec<bool>> {
        let constants = self.constants()?;
        let schema = DFSchema::try_from(Schema::clone(&constants.schema()))?;
        let test = session.create_physical_expr(unnormalize_col(filter.clone()), &schema)?;
        let outcomes = test.evaluate(&constants)?.into_array(constants.num_rows())?;
        let outcomes =
            outcomes.as_boolean_opt().ok_or_else(|| internal_datafusion_err!("A filter is no condition."))?;
        Ok(outcomes.iter().map(|outcome| outcome == Some(true)).collect())
    }

    fn files_passing(&self, session: &dyn Session, filters: &[Expr]) -> Vec<Arc<SetFile>> {
        // The query applies each filter again, so one that fails here only spares no file.
        let choosing = filters.iter().filter(|filter| self.chooses_files(filter));
        let verdicts: Vec<Vec<bool>> = choosing.filter_map(|filter| self.passes(session, filter).ok()).collect();
        let passing = self.files.iter().enumerate().filter(|(file, _)| verdicts.iter().all(|passes| passes[*file]));
        passing.map(|(_, file)| file.clone()).collect()
    }
}

#[async_trait]
impl TableProvider for SetProvider {
    fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }

    fn table_type(&self) -> TableType {
        TableType::Base
    }

    fn supports_filters_pushdown(&self, filters: &[&Expr]) -> Result<Vec<TableProviderFilterPushDown>> {
        let files_take_filters = self.files.iter().any(|file| file.takes_filters());
        let support = |filter: &&Expr| {
            if files_take_filters || self.chooses_files(filter) {
                TableProviderFilterPushDown::Inexact
            } else {
                TableProviderFilterPushDown::Unsupported
            }
        };
        Ok(filters.iter().map(support).collect())
    }

    async fn scan(
        &self,
        session: &dyn Session,
        projection: Option<&[usize]>,
        filters: &[Expr],
        limit: Option<usize>,
    ) -> Result<Arc<dyn ExecutionPlan>> {
        let projection = projection.map_or_else(|| (0..self.schema.fields().len()).collect(), <[usize]>::to_vec);
        let schema = Arc::new(self.schema.project(&projection)?);
        let state = session.as_any().downcast_ref::<SessionState>();
        let state = Arc::new(state.ok_or_else(|| internal_datafusion_err!("The session has no state."))?.clone());
        let files = self.files_passing(session, filters);
        // One partition keeps the order of the rows, which pages of the table rely on.
        let threads = if limit.is_some() { 1 } else { session.config().target_partitions() };
        let scan_of = |files: &[Arc<SetFile>]| -> Arc<dyn PartitionStream> {
            Arc::new(Scan {
                files: files.to_vec(),
                projection: projection.clone(),
                filters: filters.to_vec(),
                limit: limit.filter(|_| filters.is_empty()),
                set_schema: self.schema.clone(),
                schema: schema.clone(),
                state: state.clone(),
            })
        };
        let mut scans: Vec<_> = files.chunks(files.len().div_ceil(threads).max(1)).map(scan_of).collect();
        if scans.is_empty() {
            scans.push(scan_of(&[]));
        }
        Ok(Arc::new(StreamingTableExec::try_new(schema, scans, None, [], false, limit)?))
    }
}

#[derive(Debug, Clone)]
struct Scan {
    files: Vec<Arc<SetFile>>,
    projection: Vec<usize>,
    filters: Vec<Expr>,
    limit: Option<usize>,
    set_schema: SchemaRef,
    schema: SchemaRef,
    state: Arc<SessionState>,
}

impl Scan {
    async fn read(&self, file: Arc<SetFile>, task: Arc<TaskContext>) -> Result<SendableRecordBatchStream> {
        let failed = |error: Error| DataFusionError::External(Box::new(error));
        // DataFusion takes a file that is gone for an empty one.
        if let Some(path) = &file.table.findings.files.queried {
            std::fs::metadata(path).map_err(|error| failed(Error::from(error).within(&file.label)))?;
        }
        let mut cells: Vec<Cells> = self.projection.iter().map(|position| file.cells[*position].clone()).collect();
        let mut file_projection: Vec<usize> = cells.iter().filter_map(Cells::position).collect();
        file_projection.sort_unstable();
        for cells in &mut cells {
            if let Cells::Column(position) = cells {
                *position = file_projection.partition_point(|other| other < position);
            }
        }
        let filters = file.own_filters(&self.filters, &self.set_schema);
        let limit = self.limit.filter(|_| file.takes_filters());
        let plan = file.table.provider.scan(self.state.as_ref(), Some(&file_projection), &filters, limit).await?;
        let schema = self.schema.clone();
        let batches = execute_stream(plan, task)?.map(move |batch| {
            let conformed = batch.map_err(Error::from).and_then(|batch| conform(&batch, &cells, &schema));
            conformed.map_err(|error| failed(error.within(&file.label)))
        });
        Ok(Box::pin(RecordBatchStreamAdapter::new(self.schema.clone(), batches)))
    }
}

impl Cells {
    fn position(&self) -> Option<usize> {
        match self {
            Self::Column(position) => Some(*position),
            Self::Constant(_) => None,
        }
    }
}

impl PartitionStream for Scan {
    fn schema(&self) -> &SchemaRef {
        &self.schema
    }

    fn execute(&self, task: Arc<TaskContext>) -> SendableRecordBatchStream {
        let scan = Arc::new(self.clone());
        let files = stream::iter(self.files.clone()).then(move |file| {
            let scan = scan.clone();
            let task = task.clone();
            async move { scan.read(file, task).await }
        });
        Box::pin(RecordBatchStreamAdapter::new(self.schema.clone(), files.try_flatten()))
    }
}
