//! A named pipeline's rows, for a query that names it as a table.

use super::flow::Focus;
use crate::{Spec, Visitor};
use candela_engine::{Data, Note, Result, Table, lock, refuse};
use std::sync::Arc;

/// What a pipeline gives with its filters at their defaults.
pub struct PipelineRows {
    pub data: Data,
    /// The reader's notes on the table that it starts from.
    pub notes: Vec<Note>,
    /// Every table that it may have read.
    pub tables: Vec<Arc<Table>>,
}

impl Spec {
    pub fn pipeline_names(&self) -> Vec<&str> {
        self.0.model.pipelines.keys().map(String::as_str).collect()
    }

    pub async fn pipeline_rows(&self, name: &str) -> Result<PipelineRows> {
        self.compute_pipeline_rows(name).await.map_err(|error| self.0.concealed(error))
    }

    async fn compute_pipeline_rows(&self, name: &str) -> Result<PipelineRows> {
        let Some(&stage) = self.0.model.pipelines.get(name) else { refuse!("There is no pipeline \"{name}\".") };
        let evaluator = self.evaluator(Visitor::default());
        let flow = evaluator.flow(stage, &Focus::default()).await?;
        let data = flow.pipeline.data().await?;
        // A `sql` transform reaches any table of its source, but only by naming it.
        let spec_text = self.text().to_lowercase();
        let mut tables = Vec::new();
        for open in lock(&evaluator.sources).values().flatten() {
            let is_only_table = open.source.tables().len() == 1;
            for table in open.source.every_table() {
                let is_named = spec_text.contains(&table.name.to_lowercase());
                if is_named || (is_only_table && table.is_listed) || table.same_rows(&flow.table) {
                    tables.push(table.clone());
                }
            }
        }
        Ok(PipelineRows { data, notes: flow.table.notes.clone(), tables })
    }
}
