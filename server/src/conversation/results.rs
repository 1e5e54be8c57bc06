//! Results are Arrow files. The recently used ones are also held in memory.

use super::{Conversation, new_id};
use crate::failure::{Failure, FailureKind};
use candela_agents::feed::Item;
use candela_engine::{
    Column, Data,
    chart::{Chart, Drawing},
};
use std::path::PathBuf;

impl Conversation {
    pub(super) fn result_path(&self, id: &str) -> anyhow::Result<PathBuf> {
        let id = uuid::Uuid::try_parse(id).map_err(|_| Failure::not_found("result"))?;
        Ok(self.folder.join("results").join(format!("{}.arrow", id.simple())))
    }

    pub(super) async fn store_result(&self, data: &Data) -> anyhow::Result<String> {
        self.app.reserve_disk(&self.owner, data.bytes() as u64).await?;
        let id = new_id();
        let path = self.result_path(&id)?;
        let saving = tokio::task::spawn_blocking({
            let data = data.clone();
            let path = path.clone();
            move || data.save(&path)
        });
        saving.await?.map_err(|error| error.within("The result could not be saved"))?;
        self.app.results.put(path, data);
        Ok(id)
    }

    /// A result's rows, in the formats that were chosen for them.
    pub async fn result(&self, id: &str) -> anyhow::Result<Data> {
        let data = self.stored_result(id).await?;
        Ok(match self.feed.read(|log| log.result(id)) {
            Some(record) => data.with_chosen_formats(&Column::chosen_formats(&record.columns)),
            None => data,
        })
    }

    async fn stored_result(&self, id: &str) -> anyhow::Result<Data> {
        let path = self.result_path(id)?;
        if let Some(data) = self.app.results.get(&path) {
            return Ok(data);
        }
        if !path.exists() {
            if self.feed.read(|log| log.result(id)).is_some() {
                let message = "The rows of this result are no longer on the server. Run its query again.";
                return Err(Failure::new(FailureKind::NotFound, message).into());
            }
            return Err(Failure::not_found("result").into());
        }
        let file = path.clone();
        let data = tokio::task::spawn_blocking(move || Data::load(&file)).await??;
        let sql = self.feed.read(|log| log.result(id)?.standalone_sql().map(String::from));
        let data = data.or_rollups_of_sql(sql.as_deref());
        self.app.results.put(path, &data);
        Ok(data)
    }

    pub(super) fn delete_result(&self, id: &str) {
        if let Ok(path) = self.result_path(id) {
            self.app.results.forget(&path);
            let _ = std::fs::remove_file(path);
        }
    }

    pub async fn drawing(&self, item: u32) -> anyhow::Result<Drawing> {
        let (_, Item::Chart { result, chart, custom }) = self.item(item)? else {
            return Err(Failure::not_found("chart").into());
        };
        let data = self.result(&result).await?;
        if !custom.is_null() {
            return Ok(self.app.engine().draw_custom(&data, &custom).await?);
        }
        let chart = chart.unwrap_or_else(|| Chart::choose(&data, None));
        Ok(self.app.engine().draw(&data, &chart).await?)
    }
}
