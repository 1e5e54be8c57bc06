//! A person's choice of a column's format. It is kept with the result's columns in the log.

use super::Conversation;
use crate::failure::Failure;
use candela_agents::{feed::Item, reformat};
use candela_engine::{Column, Format};
use schemars::JsonSchema;
use serde::Deserialize;

#[derive(Deserialize, JsonSchema)]
pub(crate) struct FormatEdit {
    /// The column's index.
    column: usize,
    /// Null hands the column back to inference.
    format: Option<Format>,
}

impl Conversation {
    pub async fn edit_format(&self, item: u32, edit: FormatEdit) -> anyhow::Result<()> {
        let record = self.feed.read(|log| log.result_at(item)).ok_or_else(|| Failure::not_found("result"))?;
        let data = self.result(&record.id).await?;
        let all_columns = data.columns();
        let Some(column) = all_columns.get(edit.column) else {
            return Err(Failure::invalid(format!("There is no column number {}.", edit.column)).into());
        };
        let chosen = edit.format.map(|format| format.checked(column)).transpose()?;
        self.app.reserve_disk(&self.owner, serde_json::to_vec(&self.item(item)?.1)?.len() as u64).await?;

        let mut is_current = false;
        // The other columns' choices are read here, as another tab may have just changed one.
        self.feed.update(item, |item| {
            if let Item::Result { result, columns, .. } = item
                && *result == record.id
                && let Some(column) = columns.get_mut(edit.column)
            {
                column.chosen_format = chosen;
                *columns = data.with_chosen_formats(&Column::chosen_formats(columns)).columns();
                is_current = true;
            }
        });
        if !is_current {
            return Err(Failure::conflict("The result's query was just changed. Choose the format again.").into());
        }
        let reformatted = self.result(&record.id).await?;
        reformat::follow_format(&self.feed, &record, edit.column, &data, &reformatted);
        self.app.store.flush().await
    }
}
