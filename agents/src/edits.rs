//! Changes to a finished answer: a new query, what that makes stale, and running the stale parts again.

use crate::{
    builtin, examples,
    feed::{Item, Log, ResultRecord},
    plan::Role,
    query,
    turn::{Turn, TurnSetup},
};
use anyhow::Context as _;
use candela_engine::{Catalog, Column, Data, chart::Chart};
use serde_json::Value;

/// The same chart over new columns where that can be drawn, and otherwise one like it.
pub fn carry_over(chart: Option<&Chart>, data: &Data) -> anyhow::Result<Chart> {
    let columns = data.with_unique_names()?.columns();
    let kept = chart.and_then(|chart| chart.checked(&columns).ok());
    Ok(kept.unwrap_or_else(|| Chart::choose(data, chart.map(|chart| chart.mark))))
}

/// Changes a chart as the turn's message says, in place and without a plan.
pub async fn change_chart(turn: &Turn, result: ResultRecord, current: Option<&Chart>) -> anyhow::Result<Chart> {
    builtin::change_chart(turn, &turn.load_result(result).await?, current).await
}

/// Runs other SQL in a result's place. Its charts follow, and whatever else was made from it becomes stale.
pub async fn replace_query(turn: &Turn, old: ResultRecord, sql: &str) -> anyhow::Result<()> {
    let edited = old.edited || old.sql.as_deref() != Some(sql);
    run_in_place(turn, ResultRecord { edited, ..old }, sql).await
}

async fn run_in_place(turn: &Turn, old: ResultRecord, sql: &str) -> anyhow::Result<()> {
    let read_before: Vec<ResultRecord> =
        turn.feed().read(|log| old.results_read().iter().filter_map(|id| log.result(id)).collect());
    // A name means the result that it meant before, even if a table or another result has taken it since.
    let is_taken_back = |name: &str| read_before.iter().any(|read| read.has_name(name));
    let mut results = query::results_named_in(turn, sql, old.item);
    results.retain(|result| !is_taken_back(&result.name));
    results.extend(read_before.iter().cloned());
    let gate = turn.gate();
    let tables = Catalog::of(gate.all_tables().every_table().filter(|table| !is_taken_back(&table.name)).cloned());
    let mut run = query::run(turn, &tables, &results, sql).await?;
    // A format may have been chosen while the query ran.
    let columns = turn.feed().read(|log| log.result(&old.id)).map(|current| current.columns).unwrap_or_default();
    run.data = run.data.with_more_formats(&Column::chosen_formats(&columns));
    let charts = redrawn_charts(turn, &old.id, &run.data).await?;
    let finding = builtin::finding(&run.data, run.record.exported_sql()).filter(|_| !old.probe);
    let new = ResultRecord {
        id: turn.setup().host.save_rows(&run.data).await?,
        sql: run.record.sql,
        columns: run.data.columns(),
        rows: run.data.rows(),
        notes: run.record.notes,
        warnings: run.record.warnings,
        stale: run.record.stale,
        finding,
        lineage: run.record.lineage,
        // The plan's words may no longer describe what the person wrote.
        title: old.title.clone().filter(|_| !old.edited),
        question: turn.feed().read(|log| examples::question_of(log, &old)),
        ..old.clone()
    };
    // Nothing is awaited from here on, so Stop cannot leave the change half made.
    let dependents = turn.feed().read(|log| dependents(log, &old));
    turn.update_result(&new);
    for (id, chart, custom) in charts {
        turn.feed().update(id, |item| *item = Item::Chart { result: new.id.clone(), chart: Some(chart), custom });
    }
    for id in dependents {
        turn.feed().update(id, |item| mark_stale(item, &old.id, &new.id));
    }
    Ok(())
}

/// Each chart of a result, for its new rows. A title was written for the old rows, so it goes.
async fn redrawn_charts(turn: &Turn, old_id: &str, data: &Data) -> anyhow::Result<Vec<(u32, Chart, Value)>> {
    let mut old_charts = Vec::new();
    turn.feed().read(|log| {
        for (id, entry) in log.exchanges.iter().flat_map(|exchange| &exchange.entries) {
            if let Item::Chart { result, chart, custom } = &entry.item
                && result == old_id
            {
                old_charts.push((*id, chart.clone(), custom.clone()));
            }
        }
    });
    let mut charts = Vec::new();
    for (id, chart, mut custom) in old_charts {
        let mut chart = carry_over(chart.as_ref(), data)?;
        chart.title = None;
        if let Some(spec) = custom.as_object_mut() {
            spec.shift_remove("title");
        }
        if turn.engine().draw_custom(data, &custom).await.is_err() {
            custom = Value::Null;
        }
        charts.push((id, chart, custom));
    }
    Ok(charts)
}

/// The items that were made from a result, at any remove.
fn dependents(log: &Log, changed: &ResultRecord) -> Vec<u32> {
    let mut changed_ids = vec![changed.id.clone()];
    let mut items = Vec::new();
    for exchange in log.exchanges.iter().filter(|exchange| exchange.turn >= changed.turn) {
        for (id, entry) in &exchange.entries {
            let is_dependent = match &entry.item {
                Item::Result { lineage: Some(lineage), .. } | Item::Text { lineage: Some(lineage), .. } => {
                    lineage.results.iter().any(|read| changed_ids.contains(read))
                }
                // The first release did not record what a text was about: it was the last result.
                Item::Text { lineage: None, figures, .. } => {
                    let last_result = log.last_result_before(exchange.turn + 1);
                    let is_explanation = exchange.turn == changed.turn
                        || !figures.is_empty()
                        || entry.speaker.name == Role::Explain.agent_name();
                    is_explanation && last_result.is_some_and(|last| last.id == changed.id)
                }
                _ => false,
            };
            if is_dependent {
                items.push(*id);
            }
            if is_dependent && let Item::Result { result, .. } = &entry.item {
                changed_ids.push(result.clone());
            }
        }
    }
    items
}

fn mark_stale(item: &mut Item, old_id: &str, new_id: &str) {
    let rename = |ids: &mut Vec<String>| {
        for id in ids.iter_mut().filter(|id| *id == old_id) {
            *id = new_id.into();
        }
    };
    match item {
        Item::Result { stale, lineage: Some(lineage), .. } => {
            *stale = true;
            rename(&mut lineage.results);
        }
        Item::Text { stale, figures, about, lineage, .. } => {
            *stale = true;
            if lineage.is_none() && about.is_empty() && !figures.is_empty() {
                about.push(new_id.into());
            }
            // A figure that was unverified does not become any better.
            figures.retain(|figure| !figure.supported);
            rename(about);
            if let Some(lineage) = lineage {
                rename(&mut lineage.results);
            }
        }
        _ => {}
    }
}

/// Runs each stale query again, and writes each stale explanation anew. One that fails does not stop the others.
pub async fn rerun_stale(setup: TurnSetup) -> anyhow::Result<()> {
    let mut first_error = None;
    let exchanges: Vec<(u32, String)> =
        setup.feed.read(|log| log.exchanges.iter().map(|exchange| (exchange.turn, exchange.text.clone())).collect());
    for (number, message) in exchanges {
        let stale_items = setup.feed.read(|log| stale_items(log, number));
        if stale_items.is_empty() {
            continue;
        }
        let turn = Turn::open(TurnSetup { turn: number, message, ..setup.clone() }).await?;
        for item in stale_items {
            if let Err(error) = rerun_item(&turn, item).await {
                first_error.get_or_insert(error);
            }
        }
    }
    first_error.map_or(Ok(()), Err)
}

/// A turn's stale results, and then its stale texts.
fn stale_items(log: &Log, turn: u32) -> Vec<u32> {
    let mut results = Vec::new();
    let mut texts = Vec::new();
    for (id, entry) in log.exchange(turn).iter().flat_map(|exchange| &exchange.entries) {
        match entry.item {
            Item::Result { stale: true, .. } => results.push(*id),
            Item::Text { stale: true, .. } => texts.push(*id),
            _ => {}
        }
    }
    [results, texts].concat()
}

async fn rerun_item(turn: &Turn, id: u32) -> anyhow::Result<()> {
    if let Some(result) = turn.feed().read(|log| log.result_at(id)) {
        let Some(sql) = result.sql.clone() else { return Ok(()) };
        let name = result.name.clone();
        let outcome = run_in_place(turn, result, &sql).await;
        return outcome.map_err(|error| match error.downcast::<candela_engine::Error>() {
            Ok(error) => error.within(&format!("{name} could not be run again")).into(),
            Err(other) => other,
        });
    }
    let subjects: Vec<ResultRecord> = turn.feed().read(|log| match log.entry(id).map(|(_, entry)| &entry.item) {
        Some(Item::Text { about, .. }) => about.iter().filter_map(|id| log.result(id)).collect(),
        _ => Vec::new(),
    });
    if subjects.is_empty() || subjects.iter().any(|result| result.stale) {
        return Ok(());
    }
    let mut results = Vec::new();
    for record in subjects {
        results.push(turn.load_result(record).await.context("A result could not be read")?);
    }
    let analyst = turn.speaking_as(Role::Explain.agent_name(), None);
    builtin::explain_again(&analyst, &results, turn.text_at(id)).await
}
