//! `hidden_columns`: a column that one table view hides does not reach the visitor by another way.

use super::{Evaluator, flow::Flow};
use crate::{model::Input, names::is_same_column, parts::View};
use candela_engine::{Result, Table};

/// The columns that the spec's table views hide, of one table.
pub(super) struct HiddenColumns(Vec<String>);

impl HiddenColumns {
    pub fn contains(&self, column: &str) -> bool {
        self.0.iter().any(|hidden| is_same_column(hidden, column))
    }
}

impl Evaluator {
    pub(super) async fn hidden_columns(&self, table: &Table) -> Result<HiddenColumns> {
        let mut hidden = Vec::new();
        for view in self.spec.model.views().filter(|view| view.node.get("hidden_columns").is_some()) {
            if self.may_start_from(view.view_stage, table).await
                && let Some(View::Table(options)) = self.built_in_view(view).await?
            {
                hidden.extend(options.hidden_columns);
            }
        }
        // A column may be there under its earlier name, under today's, or under both.
        for (former, present) in table.column_renamings() {
            if hidden.iter().any(|name| is_same_column(name, former) || is_same_column(name, present)) {
                hidden.extend([former.clone(), present.clone()]);
            }
        }
        Ok(HiddenColumns(hidden))
    }

    /// True also where it cannot be told, as a visitor may be able to make that happen.
    async fn may_start_from(&self, stage: usize, table: &Table) -> bool {
        let first_stage = self.spec.model.ancestry(stage).last();
        let Some(Input::Source(source, written_table)) = first_stage.map(|stage| &stage.input) else { return false };
        if *source != table.source {
            return false;
        }
        match self.start_as_written(source, written_table.as_ref()).await {
            Ok(flow) => flow.table.name == table.name || table.may_show_rows_of(&flow.table),
            Err(_) => true,
        }
    }

    /// Takes the hidden columns out of the rows, but for those that `is_asked_for`.
    pub(super) async fn drop_hidden_columns(&self, flow: &mut Flow, is_asked_for: impl Fn(&str) -> bool) -> Result<()> {
        let hidden = self.hidden_columns(&flow.table).await?;
        if hidden.0.is_empty() {
            return Ok(());
        }
        self.keep_columns(flow, |column| !hidden.contains(column) || is_asked_for(column)).await
    }

    pub(super) async fn keep_columns(&self, flow: &mut Flow, is_kept: impl Fn(&str) -> bool) -> Result<()> {
        let all = flow.pipeline.columns().await?;
        let columns: Vec<String> = all.iter().map(|column| column.name.clone()).filter(|name| is_kept(name)).collect();
        if columns.len() < all.len() {
            self.select_columns(flow, columns);
        }
        Ok(())
    }
}
