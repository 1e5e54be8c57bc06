//! A table whose rows cannot be had. It keeps its name, so that a query on it fails with the cause.

use super::{Note, Origin, Table};
use crate::Error;
use async_trait::async_trait;
use datafusion::{
    arrow::datatypes::{Schema, SchemaRef},
    catalog::{Session, TableProvider},
    common::{DataFusionError, Result},
    logical_expr::{Expr, TableType},
    physical_plan::ExecutionPlan,
};
use std::sync::Arc;

#[derive(Debug)]
struct Unreadable {
    schema: SchemaRef,
    cause: Error,
}

impl Table {
    /// A table without columns, on which every query gives this error.
    pub fn unreadable(name: &str, cause: Error) -> Self {
        Self::unreadable_with(name, Arc::new(Schema::empty()), cause)
    }

    pub(crate) fn unreadable_with(name: &str, schema: SchemaRef, cause: Error) -> Self {
        let notes = vec![Note::new(cause.message.clone())];
        Self { notes, ..Self::over(name, Origin::File, Arc::new(Unreadable { schema, cause })) }
    }

    /// Why its rows cannot be had, if they cannot. An unread table has none yet, and says so.
    pub fn fault(&self) -> Option<&Error> {
        Some(&self.provider.downcast_ref::<Unreadable>()?.cause)
    }
}

#[async_trait]
impl TableProvider for Unreadable {
    fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }

    fn table_type(&self) -> TableType {
        TableType::Base
    }

    async fn scan(
        &self,
        _: &dyn Session,
        _: Option<&[usize]>,
        _: &[Expr],
        _: Option<usize>,
    ) -> Result<Arc<dyn ExecutionPlan>> {
        Err(DataFusionError::External(Box::new(self.cause.clone())))
    }
}
