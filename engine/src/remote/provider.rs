//! A database's table as DataFusion reads it: only the columns and rows that the query needs.

use super::{Reading, RemoteTable, Statement, Type, cells, filters, write::Term};
use crate::{TimeZone, data::marked_json};
use async_trait::async_trait;
use datafusion::{
    arrow::datatypes::{Field, Schema, SchemaRef},
    catalog::{Session, TableProvider},
    common::{DataFusionError, Result, internal_datafusion_err},
    execution::{SendableRecordBatchStream, TaskContext},
    logical_expr::{Expr, TableProviderFilterPushDown, TableType},
    physical_plan::{
        ExecutionPlan,
        stream::RecordBatchStreamAdapter,
        streaming::{PartitionStream, StreamingTableExec},
    },
};
use futures::{StreamExt, stream};
use std::sync::Arc;

const ALIAS: &str = "t0";

#[derive(Debug)]
pub(super) struct Provider {
    table: Arc<RemoteTable>,
    schema: SchemaRef,
}

impl Provider {
    pub fn new(table: Arc<RemoteTable>) -> Self {
        let mut fields = Vec::new();
        for column in &table.columns {
            let field = Field::new(&column.name, column.data_type.clone(), true);
            fields.push(if column.is_json { marked_json(field) } else { field });
        }
        Self { table, schema: Arc::new(Schema::new(fields)) }
    }

    /// What the database knows of a table, if the table is a database's.
    pub fn remote_table_of(table: &crate::Table) -> Option<&RemoteTable> {
        Self::remote_table_behind(table.provider.as_ref())
    }

    pub fn remote_table_behind(provider: &dyn TableProvider) -> Option<&RemoteTable> {
        Some(&provider.downcast_ref::<Self>()?.table)
    }
}

impl RemoteTable {
    fn statement(&self, projection: &[usize], filters: &[Expr], limit: Option<usize>) -> Option<Statement> {
        let dialect = self.database.dialect;
        let column = |index: &usize| Some(dialect.column(ALIAS, self.columns.get(*index)?));
        let mut columns: Vec<Term> = projection.iter().map(column).collect::<Option<_>>()?;
        // Counting rows needs no column, but SQL does.
        if columns.is_empty() {
            columns.push(Term::new("1", Type::Integer));
        }
        let mut sql = format!("SELECT {} FROM {} AS {ALIAS}", Term::outputs(&columns), dialect.path(&self.path));
        for (index, filter) in filters.iter().enumerate() {
            sql += if index == 0 { " WHERE " } else { " AND " };
            sql += &filters::write(self, ALIAS, filter)?.sql;
        }
        if let Some(limit) = limit.filter(|_| !dialect.only_reads_columns()) {
            sql += &format!(" LIMIT {}", limit.min(isize::MAX.unsigned_abs()));
        }
        Some(Statement { sql, types: columns.iter().map(|column| column.kind).collect() })
    }
}

#[async_trait]
impl TableProvider for Provider {
    fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }

    fn table_type(&self) -> TableType {
        TableType::Base
    }

    fn supports_filters_pushdown(&self, filters: &[&Expr]) -> Result<Vec<TableProviderFilterPushDown>> {
        let support = |filter: &&Expr| match filters::write(&self.table, ALIAS, filter) {
            Some(_) => TableProviderFilterPushDown::Exact,
            None => TableProviderFilterPushDown::Unsupported,
        };
        Ok(filters.iter().map(support).collect())
    }

    async fn scan(
        &self,
        _: &dyn Session,
        projection: Option<&[usize]>,
        filters: &[Expr],
        limit: Option<usize>,
    ) -> Result<Arc<dyn ExecutionPlan>> {
        let projection = match projection {
            Some(chosen) => chosen.to_vec(),
            None => (0..self.table.columns.len()).collect(),
        };
        let schema = Arc::new(self.schema.project(&projection)?);
        // Nothing that a scan asks depends on the query's time zone.
        let Reading { tables, preamble, .. } = Reading::of(&self.table.database, &[&self.table], &TimeZone::utc());
        let statement = tables[0]
            .statement(&projection, filters, limit)
            .ok_or_else(|| internal_datafusion_err!("A filter cannot be written for the database."))?;
        let scan = Arc::new(Scan { table: self.table.clone(), schema: schema.clone(), statement, preamble });
        Ok(Arc::new(StreamingTableExec::try_new(schema, vec![scan], None, [], false, None)?))
    }
}

#[derive(Debug)]
struct Scan {
    table: Arc<RemoteTable>,
    schema: SchemaRef,
    statement: Statement,
    preamble: String,
}

impl PartitionStream for Scan {
    fn schema(&self) -> &SchemaRef {
        &self.schema
    }

    fn execute(&self, _: Arc<TaskContext>) -> SendableRecordBatchStream {
        let database = self.table.database.clone();
        let statement = self.statement.clone();
        let preamble = self.preamble.clone();
        let schema = self.schema.clone();
        // The query starts when its rows are wanted, as a server gives up on a client that does not read.
        let fetched = stream::once(async move { database.fetch(statement, preamble) }).flatten();
        let batches = fetched.map(move |batch| {
            let rows = batch.map_err(|fault| fault.error).and_then(|batch| cells::conform(&batch.rows, &schema));
            rows.map_err(|error| DataFusionError::External(Box::new(error)))
        });
        Box::pin(RecordBatchStreamAdapter::new(self.schema.clone(), batches))
    }
}
