//! The conversation so far, as the model may see it.

use super::Gate;
use crate::{
    feed::{Exchange, Item, Lineage, Log, ResultRecord, TableRead, Transcript},
    fitting::{as_data, first_that_fit, sql_as_data},
    model::{fit, tokens},
};
use candela_engine::text;
use std::sync::Arc;

const MOST_EXCHANGES: usize = 6;
const GLIMPSED_RESULTS: usize = 3;
const GLIMPSED_ROWS: usize = 10;
const GLIMPSED_COLUMNS: usize = 8;
const LISTED_COLUMNS: usize = 12;
const WITHHELD: &str = "(An exchange that you may not see.)";

/// Lines that do not all fit give way in this order, the last first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Importance {
    Message,
    LastResult,
    Reply,
    LastRows,
    OtherResult,
    OtherRows,
}

type Line = (Importance, String);

#[derive(Default)]
pub(crate) struct History {
    /// The newest first.
    exchanges: Vec<Vec<Line>>,
    /// What the person asked in them.
    pub(super) questions: Vec<String>,
    /// The tables behind the newest results.
    pub(super) last_tables: Vec<TableRead>,
    /// Their results without the probes, the newest first.
    pub results: Vec<ResultRecord>,
    /// What a text that is written from this history may repeat.
    pub contents: Lineage,
}

impl History {
    /// As many of the last exchanges as fit, the oldest first.
    pub fn render(&self, room: usize) -> String {
        let Some((newest, older)) = self.exchanges.split_first() else { return String::new() };
        let newest = fit_exchange(newest, room.saturating_sub(1));
        let mut kept = first_that_fit(
            std::iter::once(newest).chain(older.iter().map(|lines| fit_exchange(lines, usize::MAX))),
            room,
        );
        kept.reverse();
        kept.join("\n")
    }
}

/// Only lines without a tag are cut, so that every tag is closed.
fn fit_exchange(lines: &[Line], mut room: usize) -> String {
    let mut order: Vec<usize> = (0..lines.len()).collect();
    order.sort_by_key(|index| lines[*index].0);
    let mut kept = vec![None; lines.len()];
    for index in order {
        let (importance, line) = &lines[index];
        let may_be_cut = matches!(importance, Importance::Message | Importance::LastResult);
        let line = if may_be_cut { fit(line, room.saturating_sub(1)) } else { line.clone() };
        if let Some(rest) = room.checked_sub(tokens(&line) + 1) {
            room = rest;
            kept[index] = Some(line);
        }
    }
    kept.into_iter().flatten().collect::<Vec<_>>().join("\n")
}

fn without_steps(exchange: &Exchange) -> Exchange {
    let said = exchange.entries.iter().filter(|(_, entry)| !matches!(entry.item, Item::Step { .. }));
    let entries = said.map(|(id, entry)| (*id, entry.clone())).collect();
    Exchange { text: exchange.text.clone(), entries, ..*exchange }
}

impl Gate {
    /// The message is judged by what answered it. With no lineage at all, as after failed SQL, it is unknown.
    fn allows_exchange(&self, log: &Log, exchange: &Exchange) -> bool {
        if !self.hides_a_table() {
            return true;
        }
        let mut results = exchange.results();
        let mut text_lineages = Vec::new();
        for item in exchange.items() {
            match item {
                Item::Chart { result, .. } => results.extend(log.result(result)),
                Item::Text { lineage, .. } => text_lineages.push(lineage.as_ref()),
                _ => {}
            }
        }
        if !results.is_empty() {
            return results.iter().all(|result| self.allows(result.lineage.as_ref()));
        }
        if text_lineages.is_empty() {
            return self.allows(None);
        }
        text_lineages.into_iter().all(|lineage| self.allows(lineage))
    }

    pub async fn history(&self) -> Arc<History> {
        self.history.get_or_init(async || Arc::new(self.read_history().await)).await.clone()
    }

    async fn read_history(&self) -> History {
        let newest_first: Vec<Option<Exchange>> = self.results.feed.read(|log| {
            let earlier = log.before(self.turn).iter().rev().take(MOST_EXCHANGES);
            earlier.map(|exchange| self.allows_exchange(log, exchange).then(|| without_steps(exchange))).collect()
        });
        let mut history = History::default();
        for exchange in newest_first {
            match exchange {
                Some(exchange) => self.add_exchange(&mut history, &exchange).await,
                None if history.exchanges.last().is_some_and(|newer| newer[0].1 == WITHHELD) => {}
                None => history.exchanges.push(vec![(Importance::Message, WITHHELD.into())]),
            }
        }
        history
    }

    async fn add_exchange(&self, history: &mut History, exchange: &Exchange) {
        let mut lines = vec![(Importance::Message, format!("Person: {}", text::clip(&as_data(&exchange.text), 300)))];
        let answers = exchange.answers();
        let has_newest_results = history.results.is_empty();
        for (index, result) in answers.iter().enumerate() {
            let is_last = index + 1 == answers.len();
            let importance = if is_last { Importance::LastResult } else { Importance::OtherResult };
            lines.push((importance, self.describe_earlier_result(result).await));
            let tables = result.lineage.as_ref().map(|lineage| lineage.tables.as_slice()).unwrap_or_default();
            if self.changed_table(result.lineage.as_ref()).is_none() {
                history.contents.add_tables(tables);
            }
            if has_newest_results {
                history.last_tables.extend_from_slice(tables);
            }
            if has_newest_results && answers.len() - index <= GLIMPSED_RESULTS {
                let importance = if is_last { Importance::LastRows } else { Importance::OtherRows };
                lines.extend(self.glimpse(result, &mut history.contents).await.map(|rows| (importance, rows)));
            }
        }
        let longest_reply = if history.exchanges.is_empty() { 600 } else { 300 };
        for item in exchange.items() {
            match item {
                Item::Chart { chart: Some(chart), result, .. } => {
                    let drawn = self.results.feed.read(|log| log.result(result)).map(|drawn| drawn.name);
                    let mark = serde_json::json!(chart.mark);
                    lines
                        .push((Importance::Reply, format!("Chart of {}: {mark}", as_data(&drawn.unwrap_or_default()))));
                }
                Item::Text { text, stale: false, lineage, .. } if self.allows_text(lineage.as_ref()).await => {
                    let reply = text::clip(&as_data(text), longest_reply);
                    lines.push((Importance::Reply, format!("Reply: <data>{reply}</data>")));
                    history.contents.add_contents(&self.known_or_everything(lineage.as_ref()));
                }
                _ => {}
            }
        }
        history.exchanges.push(lines);
        history.questions.push(text::clip(&exchange.text, 2000));
        history.results.extend(answers.into_iter().rev());
    }

    fn known_or_everything(&self, lineage: Option<&Lineage>) -> Lineage {
        lineage.cloned().unwrap_or_else(|| self.everything_visible())
    }

    /// The lineage of what may hold anything that the model can see now.
    pub fn everything_visible(&self) -> Lineage {
        Lineage::of_tables(self.access.visible.tables().iter().map(Arc::as_ref))
    }

    /// A result's query as the model gets it. One that Candela wrote from stored values goes only where those may.
    pub(super) async fn query_of(&self, result: &ResultRecord) -> Option<String> {
        let sql = result.sql.as_deref()?;
        let quoted = result.lineage.as_ref().map(|lineage| lineage.quoted_in(sql)).unwrap_or_default();
        let is_outdated = !quoted.is_empty() && self.changed_table(result.lineage.as_ref()).is_some();
        (!is_outdated && self.allows_quoting(quoted).await).then(|| sql_as_data(sql))
    }

    async fn describe_earlier_result(&self, result: &ResultRecord) -> String {
        let columns: Vec<String> = result.columns.iter().map(|column| text::sql_name(&column.name)).collect();
        let mut line = as_data(&format!(
            "Result {}({}), {}",
            text::sql_name(&result.name),
            text::some_of(&columns, LISTED_COLUMNS),
            text::counted(result.rows, "row")
        ));
        if result.stale || self.changed_table(result.lineage.as_ref()).is_some() {
            line += ", out of date";
        }
        if let Some(sql) = self.query_of(result).await {
            line += &format!("\nSQL: {sql}");
        }
        line
    }

    async fn glimpse(&self, record: &ResultRecord, contents: &mut Lineage) -> Option<String> {
        if self.schema_only || record.rows == 0 {
            return None;
        }
        let result = self.results.load(record.clone()).await.ok()?;
        let brief = self.brief_of_rows(&result, &result.data.slice(0, GLIMPSED_ROWS)).await.ok()?;
        let rows = brief.glimpse(GLIMPSED_COLUMNS);
        if rows.is_empty() {
            return None;
        }
        contents.add_contents(&brief.contents);
        let rows = first_that_fit(rows, 200).join("; ");
        Some(format!("Its first rows: <data>{rows}</data>"))
    }

    /// The conversation for a library user's agent, which may pass it to the model.
    pub fn transcript(&self) -> Transcript {
        self.results.feed.read(|log| {
            let mut exchanges = Vec::new();
            for exchange in &log.exchanges {
                if exchange.turn != self.turn && !self.allows_exchange(log, exchange) {
                    continue;
                }
                let mut exchange = exchange.clone();
                exchange.entries.retain(|_, entry| self.allows_in_transcript(&entry.item));
                exchanges.push(exchange);
            }
            Transcript::of(&exchanges)
        })
    }

    /// This cannot wait for a sample, so it goes by the owner's choices and the columns' names.
    fn allows_in_transcript(&self, item: &Item) -> bool {
        let lineage = match item {
            Item::Text { lineage, .. } => lineage.as_ref(),
            Item::Result { sql: Some(sql), lineage: Some(lineage), .. } if !lineage.quoted_in(sql).is_empty() => {
                Some(lineage)
            }
            Item::Error { .. } => None,
            _ => return true,
        };
        let origins = lineage.map(|lineage| lineage.origins.concat()).unwrap_or_default();
        !self.schema_only
            && self.allows(lineage)
            && !self.may_hold_a_withheld_column(lineage)
            && !origins.iter().any(|column| self.is_known_to_be_withheld(column))
    }
}
