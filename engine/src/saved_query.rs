//! A query that stands as a table. It runs each time that the table is read.

use crate::{
    Catalog, Column, Data, Engine, ErrorKind, Kind, Origin, Result, Table, data::cast_batch, lock, refuse, sql::Answer,
    text,
};
use async_trait::async_trait;
use datafusion::{
    arrow::datatypes::SchemaRef,
    catalog::{Session, TableProvider},
    common::DataFusionError,
    logical_expr::{Expr, TableType},
    physical_plan::ExecutionPlan,
};
use std::sync::{Arc, Mutex};

struct SavedQuery {
    engine: Engine,
    catalog: Catalog,
    name: String,
    sql: String,
    schema: SchemaRef,
    last_answer: Mutex<Option<Answer>>,
}

/// What a saved query read when it last ran, without its rows. `None` for any other table.
pub(crate) fn last_answer_of(table: &Table) -> Option<Answer> {
    let query = table.provider.downcast_ref::<SavedQuery>()?;
    lock(&query.last_answer).clone()
}

impl Engine {
    /// A table over a query, which does not run yet. `shape` has the columns that the query gave when it was saved.
    pub fn table_of_query(&self, name: &str, catalog: Catalog, sql: &str, shape: &Data) -> Result<Table> {
        let schema = shape.with_unique_names()?.schema;
        let query = SavedQuery {
            engine: self.clone(),
            catalog,
            name: name.into(),
            sql: sql.into(),
            schema,
            last_answer: Mutex::default(),
        };
        Ok(Table { saved_rollups: Some(shape.rollups.clone()), ..Table::over(name, Origin::Memory, Arc::new(query)) })
    }
}

impl SavedQuery {
    async fn rows(&self) -> Result<Data> {
        let mut answer = self.engine.query(&self.catalog, &self.sql).await?;
        let data = answer.data.with_unique_names()?;
        // A review looks at what was read, and a slice would keep all the rows in memory.
        answer.data = Data::new(data.schema.clone(), Vec::new());
        *lock(&self.last_answer) = Some(answer);
        let columns = data.columns();
        let mut positions = Vec::new();
        for saved in Column::all(&self.schema) {
            positions.push(position_of(&saved, &columns)?);
        }
        let mut batches = Vec::new();
        for batch in data.batches.iter() {
            batches.push(cast_batch(&batch.project(&positions)?, &self.schema)?);
        }
        Ok(Data::new(self.schema.clone(), batches))
    }
}

/// A column whose kind has changed is refused, as a cast would cut off its fractions or its times.
fn position_of(saved: &Column, columns: &[Column]) -> Result<usize> {
    let name = text::quote_name(&saved.name);
    let Some(position) = columns.iter().position(|column| column.name == saved.name) else {
        refuse!(Invalid, "its query no longer gives the column {name}. Run the query, and save it again.");
    };
    let kind = columns[position].kind;
    if kind != saved.kind && !(saved.kind == Kind::Number && kind.is_numeric()) {
        refuse!(
            Invalid,
            "its query now gives {name} as {}, and no longer as {}. Run the query, and save it again.",
            kind.name(),
            saved.kind.name()
        );
    }
    Ok(position)
}

impl std::fmt::Debug for SavedQuery {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "the saved query {}", self.name)
    }
}

#[async_trait]
impl TableProvider for SavedQuery {
    fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }

    fn table_type(&self) -> TableType {
        TableType::View
    }

    async fn scan(
        &self,
        state: &dyn Session,
        projection: Option<&[usize]>,
        filters: &[Expr],
        limit: Option<usize>,
    ) -> datafusion::common::Result<Arc<dyn ExecutionPlan>> {
        let provider = self.rows().await.and_then(|data| data.provider()).map_err(|mut error| {
            // The position is one in the saved query, and not in the query that reads it.
            error.position = None;
            // The message may name or quote tables that the reader's query does not.
            let error = error.within("A saved table cannot be read").with_kind(ErrorKind::Value);
            DataFusionError::External(Box::new(error))
        })?;
        provider.scan(state, projection, filters, limit).await
    }
}
