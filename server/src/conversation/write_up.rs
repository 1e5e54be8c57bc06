//! What reports need of a conversation: words for chosen results, and a look at its tables.

use super::Conversation;
use crate::{app::App, failure::Failure};
use candela_agents::{
    Turn,
    feed::{Log, ResultRecord},
    write_up::{self, MOST_SECTIONS},
};
use candela_engine::{Catalog, text};
use std::sync::Arc;

const LONGEST_WISHES: usize = 2000;

impl Conversation {
    /// Gives the report's id, and why templates wrote what the model was meant to.
    pub async fn write_report(
        self: &Arc<Self>,
        result_ids: &[String],
        title: Option<String>,
        wishes: &str,
    ) -> anyhow::Result<(String, Option<String>)> {
        if wishes.chars().count() > LONGEST_WISHES {
            let message = format!("The instructions may have at most {} characters.", text::grouped(LONGEST_WISHES));
            return Err(Failure::invalid(message).into());
        }
        self.settle().await;
        let busy = self.claim_for_work()?;
        let records = self.chosen_results(result_ids)?;
        // Its model calls are recorded with the turn of its newest result.
        let number = records.iter().map(|record| record.turn).max().unwrap_or_default();
        let turn = Turn::open(self.turn_setup(number, wishes, true).await?).await?;
        let turn = turn.speaking_as(self.app.agents.name_of_report_writer(), None);
        let writing = async {
            let mut draft = write_up::draft(&turn, records, wishes).await?;
            if let Some(title) = title {
                draft.title = title;
            }
            let notice = draft.notice.take();
            anyhow::Ok((self.keep_report(draft).await?, notice))
        };
        busy.stop.run_until_cancelled(writing).await.ok_or_else(|| Failure::conflict("It was stopped."))?
    }

    fn chosen_results(&self, ids: &[String]) -> Result<Vec<ResultRecord>, Failure> {
        let ids: indexmap::IndexSet<&String> = ids.iter().collect();
        if !(1..=MOST_SECTIONS).contains(&ids.len()) {
            return Err(Failure::invalid(format!("Choose from 1 to {MOST_SECTIONS} results.")));
        }
        let find = |id: &String| self.feed.read(|log| log.result(id)).ok_or_else(|| Failure::not_found("result"));
        ids.into_iter().map(find).collect()
    }

    /// Its tables, also while another process has it open. What is returned has no log, and must change nothing.
    pub async fn tables_as_stored(
        app: &Arc<App>,
        id: &str,
        owner: &str,
    ) -> anyhow::Result<Option<(Arc<Self>, Catalog)>> {
        if app.store.summary(id, owner).await?.is_none() {
            return Ok(None);
        }
        let conversation = Self::open(app, id, owner, Log::default(), None).await?;
        let (catalog, _) = conversation.catalogs().await?;
        Ok(Some((conversation, catalog)))
    }
}
