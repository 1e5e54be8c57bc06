//! The one way to find results in the log: by id, by name, or as the answer of a turn.

use super::{Exchange, FeedEntry, Item, Lineage, Log};
use candela_engine::{Column, chart::Chart};

/// A result that has no name is called this, with its item's id.
const DEFAULT_NAME: &str = "result_";

/// A result as the log has it: everything but its rows.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct ResultRecord {
    /// Names its rows in the store. It changes when the query is run again.
    pub id: String,
    /// Its item in the feed. `None` for rows that an agent passed on without showing them.
    pub item: Option<u32>,
    pub turn: u32,
    pub name: String,
    pub title: Option<String>,
    pub finding: Option<String>,
    pub question: Option<String>,
    pub step: Option<u32>,
    pub sql: Option<String>,
    pub columns: Vec<Column>,
    pub rows: usize,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    pub probe: bool,
    pub stale: bool,
    pub edited: bool,
    /// `None` if it is not known, as in logs of the first release.
    pub lineage: Option<Lineage>,
}

impl ResultRecord {
    pub(crate) fn default_name(item: u32) -> String {
        format!("{DEFAULT_NAME}{item}")
    }

    fn of(turn: u32, item_id: u32, item: &Item) -> Option<Self> {
        let Item::Result {
            result,
            sql,
            columns,
            rows,
            notes,
            warnings,
            name,
            title,
            finding,
            question,
            step,
            probe,
            stale,
            edited,
            lineage,
        } = item
        else {
            return None;
        };
        Some(Self {
            id: result.clone(),
            item: Some(item_id),
            turn,
            name: name.clone().unwrap_or_else(|| Self::default_name(item_id)),
            title: title.clone(),
            finding: finding.clone(),
            question: question.clone(),
            step: *step,
            sql: sql.clone(),
            columns: columns.clone(),
            rows: *rows,
            notes: notes.clone(),
            warnings: warnings.clone(),
            probe: *probe,
            stale: *stale,
            edited: *edited,
            lineage: lineage.clone(),
        })
    }

    pub(crate) fn to_item(&self) -> Item {
        Item::Result {
            result: self.id.clone(),
            sql: self.sql.clone(),
            columns: self.columns.clone(),
            rows: self.rows,
            notes: self.notes.clone(),
            warnings: self.warnings.clone(),
            name: Some(self.name.clone()),
            title: self.title.clone(),
            finding: self.finding.clone(),
            question: self.question.clone(),
            step: self.step,
            probe: self.probe,
            stale: self.stale,
            edited: self.edited,
            lineage: self.lineage.clone(),
        }
    }

    /// A query that gives its rows from the real tables alone.
    pub fn standalone_sql(&self) -> Option<&str> {
        match &self.lineage {
            Some(lineage) => lineage.standalone_sql.as_deref(),
            // The first release had no results as tables.
            None => self.sql.as_deref(),
        }
    }

    /// Its query as it leaves the conversation: standing alone, where it can.
    pub fn exported_sql(&self) -> Option<&str> {
        let written = self.sql.as_deref()?;
        Some(self.standalone_sql().unwrap_or(written))
    }

    /// The ids of the results that it read directly.
    pub fn results_read(&self) -> &[String] {
        self.lineage.as_ref().map_or(&[], |lineage| &lineage.results)
    }

    pub fn has_name(&self, name: &str) -> bool {
        self.name.to_lowercase() == name.to_lowercase()
    }

    /// Its warnings, then its notes.
    pub fn caveats(&self) -> Vec<String> {
        let mut caveats = Vec::new();
        if self.stale {
            caveats.push("This result is out of date: a query that it reads was edited after it ran.".to_string());
        }
        caveats.extend(self.warnings.iter().cloned());
        caveats.extend(self.notes.iter().cloned());
        caveats
    }
}

impl Exchange {
    /// Its results in the plan's order, whichever finished first. Probes are among them.
    pub fn results(&self) -> Vec<ResultRecord> {
        let mut results: Vec<ResultRecord> =
            self.entries.iter().filter_map(|(id, entry)| ResultRecord::of(self.turn, *id, &entry.item)).collect();
        results.sort_by_key(|result| (result.step.or(result.item), result.item));
        results
    }

    /// Its results without the probes.
    pub fn answers(&self) -> Vec<ResultRecord> {
        let mut results = self.results();
        results.retain(|result| !result.probe);
        results
    }

    /// What its only result shows, if nothing else was said.
    pub fn finding(&self) -> Option<String> {
        if self.items().any(|item| matches!(item, Item::Text { .. } | Item::Error { .. })) {
            return None;
        }
        let [only] = &self.answers()[..] else { return None };
        only.finding.clone().filter(|_| !only.stale)
    }

    /// The item of its last chart of this result.
    pub fn chart_item(&self, result_id: &str) -> Option<u32> {
        let draws_it = |entry: &FeedEntry| matches!(&entry.item, Item::Chart { result, .. } if result == result_id);
        let (id, _) = self.entries.iter().rfind(|(_, entry)| draws_it(entry))?;
        Some(*id)
    }
}

impl Log {
    fn results_newest_first(&self) -> impl Iterator<Item = ResultRecord> {
        self.exchanges.iter().rev().flat_map(|exchange| exchange.results().into_iter().rev())
    }

    pub fn result(&self, id: &str) -> Option<ResultRecord> {
        for exchange in self.exchanges.iter().rev() {
            for (item_id, entry) in &exchange.entries {
                if matches!(&entry.item, Item::Result { result, .. } if result == id) {
                    return ResultRecord::of(exchange.turn, *item_id, &entry.item);
                }
            }
        }
        None
    }

    pub fn result_at(&self, item: u32) -> Option<ResultRecord> {
        let (exchange, entry) = self.entry(item)?;
        ResultRecord::of(exchange.turn, item, &entry.item)
    }

    /// The newest result of this name. With `before_item`, only those that came before that item count.
    pub fn result_named(&self, name: &str, before_item: Option<u32>) -> Option<ResultRecord> {
        let is_early_enough = |result: &ResultRecord| before_item.is_none() || result.item < before_item;
        self.results_newest_first().find(|result| result.has_name(name) && is_early_enough(result))
    }

    /// A quick look before parsing: false means that the text names no result.
    pub fn may_name_a_result(&self, text: &str) -> bool {
        let text = text.to_lowercase().replace("\"\"", "\"");
        self.exchanges.iter().flat_map(Exchange::items).any(|item| match item {
            Item::Result { name: Some(name), .. } => text.contains(&name.to_lowercase()),
            Item::Result { name: None, .. } => text.contains(DEFAULT_NAME),
            _ => false,
        })
    }

    pub fn recent_results(&self, most: usize) -> Vec<ResultRecord> {
        self.results_newest_first().take(most).collect()
    }

    /// The earlier results that an exchange drew, and then its own. Probes are left out.
    pub fn results_shown_in(&self, exchange: &Exchange) -> Vec<ResultRecord> {
        let answers = exchange.answers();
        let mut shown: Vec<ResultRecord> = Vec::new();
        for item in exchange.items() {
            let Item::Chart { result: id, .. } = item else { continue };
            if !answers.iter().chain(&shown).any(|known| known.id == *id) {
                shown.extend(self.result(id).filter(|drawn| !drawn.probe || drawn.turn != exchange.turn));
            }
        }
        shown.extend(answers);
        shown
    }

    /// The result that a follow-up in this turn is about.
    pub fn last_result_before(&self, turn: u32) -> Option<ResultRecord> {
        self.before(turn).iter().rev().find_map(|exchange| self.results_shown_in(exchange).pop())
    }

    /// The newest chart of a result.
    pub fn chart_of(&self, result: &ResultRecord) -> Option<Chart> {
        self.items_since(result.turn).rev().find_map(|item| match item {
            Item::Chart { result: drawn, chart, .. } if *drawn == result.id => chart.clone(),
            _ => None,
        })
    }

    /// The newest explanation of a result, unless it is stale.
    pub fn explanation_of(&self, result: &ResultRecord) -> Option<(&str, Option<&Lineage>)> {
        self.items_since(result.turn).rev().find_map(|item| match item {
            Item::Text { text, stale: false, about, lineage, .. } if about.contains(&result.id) => {
                Some((text.as_str(), lineage.as_ref()))
            }
            _ => None,
        })
    }

    fn items_since(&self, turn: u32) -> impl DoubleEndedIterator<Item = &Item> {
        self.exchanges[self.before(turn).len()..].iter().flat_map(Exchange::items)
    }
}
