//! Changes that a person makes to a finished answer.

use super::Conversation;
use crate::failure::Failure;
use candela_agents::{
    Turn, edits,
    feed::{Item, ResultRecord, Speaker},
    marks::{self, MarkOffers, PickedMark},
};
use candela_engine::{Data, chart::Chart};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;
use std::sync::Arc;

/// One of the three. With none, a chart is chosen from the column types.
#[derive(Deserialize, JsonSchema)]
pub(crate) struct ChartEdit {
    chart: Option<Chart>,
    /// Vega-Lite, without data.
    spec: Option<Value>,
    words: Option<String>,
}

fn stopped() -> Failure {
    Failure::conflict("It was stopped.")
}

impl Conversation {
    /// Runs other SQL in a result's place. Its charts follow, and whatever else was made from it becomes stale.
    pub async fn edit_sql(self: &Arc<Self>, item: u32, sql: &str) -> anyhow::Result<()> {
        self.offer_pipelines(sql).await?;
        let conversation = self.clone();
        let sql = sql.to_string();
        self.change_results(async move {
            let result =
                conversation.feed.read(|log| log.result_at(item)).ok_or_else(|| Failure::not_found("result"))?;
            let message = conversation.feed.read(|log| log.exchange(result.turn).map(|exchange| exchange.text.clone()));
            let setup = conversation.turn_setup(result.turn, &message.unwrap_or_default(), true).await?;
            edits::replace_query(&Turn::open(setup).await?, result, &sql).await
        })
        .await
    }

    /// Runs every stale query again, and writes every stale explanation anew.
    pub async fn rerun_stale(self: &Arc<Self>) -> anyhow::Result<()> {
        let setup = self.turn_setup(0, "", true).await?;
        self.change_results(async move {
            let outcome = edits::rerun_stale(setup).await;
            outcome
                .map_err(|error| if error.is::<Failure>() { error } else { Failure::invalid(error.to_string()).into() })
        })
        .await
    }

    /// However the change ends, the examples follow it, and the rows that it replaced are deleted.
    async fn change_results(
        self: &Arc<Self>,
        change: impl Future<Output = anyhow::Result<()>> + Send + 'static,
    ) -> anyhow::Result<()> {
        self.settle().await;
        let busy = self.claim_for_work()?;
        // A caller who hangs up stops the change, but not the tidying after it.
        let _stop_on_hang_up = busy.stop.clone().drop_guard();
        let conversation = self.clone();
        let work = tokio::spawn(async move {
            let examples = conversation.examples();
            let results_before = conversation.result_ids(0);
            let last_event = conversation.feed.read(|log| log.seq);
            let outcome = busy.stop.run_until_cancelled(change).await;
            if conversation.feed.read(|log| log.seq) != last_event {
                for turn in conversation.turn_numbers() {
                    conversation.index(turn);
                }
            }
            // Removed turns may have read the rows that are now replaced.
            if conversation.result_ids(0) != results_before {
                conversation.discard_removed().await?;
            }
            conversation.update_examples(examples).await?;
            conversation.app.store.flush().await?;
            let results_after = conversation.result_ids(0);
            for id in results_before.iter().filter(|id| !results_after.contains(id)) {
                conversation.delete_result(id);
            }
            drop(busy);
            outcome.ok_or_else(stopped)?
        });
        work.await?
    }

    /// Changes a chart, or gives a result one.
    pub async fn edit_chart(self: &Arc<Self>, id: u32, edit: ChartEdit) -> anyhow::Result<()> {
        let (turn, item) = self.item(id)?;
        let (result, current) = match item {
            Item::Chart { result, chart, .. } => (result, chart),
            Item::Result { result, .. } => (result, None),
            _ => return Err(Failure::not_found("chart").into()),
        };
        let data = self.result(&result).await?;
        let mut custom = Value::Null;
        let chart = if let Some(unchanged) = self.chart_that_gives(edit.spec.as_ref(), current.as_ref(), &data).await {
            unchanged
        } else if let Some(spec) = edit.spec {
            self.app.engine().draw_custom(&data, &spec).await?;
            custom = spec;
            if let Some(members) = custom.as_object_mut() {
                members.shift_remove("data");
            }
            edits::carry_over(current.as_ref(), &data)?
        } else if let Some(chart) = edit.chart {
            // A chart that cannot be drawn must not take the place of one that can.
            self.app.engine().draw(&data, &chart).await?;
            chart.checked(&data.with_unique_names()?.columns())?
        } else if let Some(words) = edit.words {
            self.chart_from_words(turn, &words, self.result_record(&result)?, current.as_ref()).await?
        } else {
            Chart::choose(&data, None)
        };
        let new = Item::Chart { result: result.clone(), chart: Some(chart), custom };
        self.app.reserve_disk(&self.owner, serde_json::to_vec(&new)?.len() as u64).await?;
        // Its query may have been edited in the meantime.
        self.result_record(&result)?;
        if let (_, Item::Chart { .. }) = self.item(id)? {
            self.feed.update(id, |item| *item = new);
        } else {
            self.feed.add(turn, &Speaker::named("VegaLite"), new);
        }
        self.app.store.flush().await
    }

    /// The chart, if the spec is its own and unchanged. It then stays a description that the controls can change.
    async fn chart_that_gives(&self, spec: Option<&Value>, chart: Option<&Chart>, data: &Data) -> Option<Chart> {
        let mut given = spec?.as_object()?.clone();
        let mut compiled = self.app.engine().draw(data, chart?).await.ok()?.spec.as_object()?.clone();
        for members in [&mut given, &mut compiled] {
            members.retain(|key, _| key != "data" && key != "datasets");
        }
        (given == compiled).then(|| chart.cloned())?
    }

    /// What a click on a mark of a chart offers.
    pub async fn mark_offers(self: &Arc<Self>, id: u32, mark: &PickedMark) -> anyhow::Result<MarkOffers> {
        let (turn, Item::Chart { result, chart, .. }) = self.item(id)? else {
            return Err(Failure::not_found("chart").into());
        };
        let turn = Turn::open(self.turn_setup(turn, "", true).await?).await?;
        marks::offers(&turn, self.result_record(&result)?, &chart.unwrap_or_default(), mark).await
    }

    fn result_record(&self, id: &str) -> Result<ResultRecord, Failure> {
        self.feed.read(|log| log.result(id)).ok_or_else(|| Failure::not_found("result"))
    }

    async fn chart_from_words(
        self: &Arc<Self>,
        turn: u32,
        words: &str,
        result: ResultRecord,
        current: Option<&Chart>,
    ) -> anyhow::Result<Chart> {
        self.settle().await;
        let busy = self.claim_for_work()?;
        let turn = Turn::open(self.turn_setup(turn, words, true).await?).await?;
        let changed = busy.stop.run_until_cancelled(edits::change_chart(&turn, result, current)).await;
        Ok(changed.ok_or_else(stopped)?.map_err(|error| Failure::invalid(error.to_string()))?)
    }
}
