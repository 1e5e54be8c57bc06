//! A model's text as it streams into the feed. Its figures are checked however it ends, also if it is stopped.

use crate::{
    feed::{Action, Figure, Lineage, ResultRecord, unsupported_figures},
    figures::{self, Subject},
    result::NamedResult,
    turn::{Text, Turn},
};
use candela_engine::insight::Summary;
use std::sync::Arc;

/// So many results of earlier turns may support a figure.
const EARLIER_RESULTS: usize = 4;

pub(super) struct CheckedText<'a> {
    turn: &'a Turn,
    /// Words whose numbers may be repeated.
    given: String,
    /// The results that figures are checked against.
    subjects: Vec<Subject>,
    /// Those of them that are in the feed, for figures to link to.
    shown_results: Vec<String>,
    about: Vec<String>,
    lineage: Lineage,
    is_stale: bool,
    item: Option<Text>,
    /// What has streamed in and is not yet checked.
    unchecked: String,
    /// The last text that was checked against the present subjects, and its figures.
    last_check: Option<(String, Vec<Figure>)>,
}

impl<'a> CheckedText<'a> {
    /// `lineage` is what the writer was told besides the results that are added later.
    pub fn new(turn: &'a Turn, given: String, lineage: Lineage) -> Self {
        Self {
            turn,
            given,
            subjects: Vec::new(),
            shown_results: Vec::new(),
            about: Vec::new(),
            lineage,
            is_stale: false,
            item: None,
            unchecked: String::new(),
            last_check: None,
        }
    }

    /// The finished text takes this item's place.
    pub fn replace_item(&mut self, item: Text) {
        self.item = Some(item);
    }

    /// `contents` is what the writer was told of the result.
    pub fn explain(&mut self, result: &NamedResult, summary: Arc<Summary>, contents: &Lineage) {
        let record = &result.record;
        self.lineage.add_contents(contents);
        self.is_stale |= record.stale;
        if record.item.is_some() {
            self.about.push(record.id.clone());
            self.lineage.add_result(&record.id);
        } else {
            for id in record.results_read() {
                self.lineage.add_result(id);
            }
        }
        self.add_subject(result, summary, false);
    }

    fn add_subject(&mut self, result: &NamedResult, summary: Arc<Summary>, earlier: bool) {
        let record = &result.record;
        if record.item.is_some() {
            self.shown_results.push(record.id.clone());
        }
        let title = record.title.as_deref().unwrap_or_default();
        let sql = record.standalone_sql().or(record.sql.as_deref()).unwrap_or_default();
        self.last_check = None;
        self.subjects.push(Subject {
            id: record.id.clone(),
            name: record.name.clone(),
            data: result.data.clone(),
            summary,
            wording: format!("{title} {sql} {}", record.caveats().join(" ")),
            earlier,
        });
    }

    /// Lets earlier results support the figures that this turn's own do not. They are loaded only then.
    pub async fn consider_earlier(&mut self, text: &str, earlier: &[ResultRecord]) {
        if !self.subjects.is_empty() && self.unsupported(text).is_empty() {
            return;
        }
        for record in earlier.iter().filter(|record| !record.stale).take(EARLIER_RESULTS) {
            if self.subjects.iter().any(|subject| subject.id == record.id) {
                continue;
            }
            let Ok(result) = self.turn.load_result(record.clone()).await else { continue };
            let Ok(summary) = self.turn.engine().summarize(&result.data, true).await else { continue };
            self.add_subject(&result, Arc::new(summary), true);
        }
    }

    fn figures(&mut self, text: &str) -> Vec<Figure> {
        if let Some((checked, figures)) = &self.last_check
            && checked == text
        {
            return figures.clone();
        }
        if self.subjects.is_empty() {
            return Vec::new();
        }
        let mut figures = figures::check(text, &self.given, &self.subjects).unwrap_or_else(|error| {
            tracing::error!("The figures of a text could not be checked: {error:#}");
            Vec::new()
        });
        for figure in &mut figures {
            if figure.result.as_ref().is_some_and(|id| !self.shown_results.contains(id)) {
                figure.result = None;
                figure.cells.clear();
            }
        }
        self.last_check = Some((text.into(), figures.clone()));
        figures
    }

    /// The figures that no result supports, as they are written.
    pub fn unsupported(&mut self, text: &str) -> Vec<String> {
        unsupported_figures(text, &self.figures(text))
    }

    fn item(&mut self) -> &Text {
        self.item.get_or_insert_with(|| self.turn.with_lineage(self.lineage.clone()).send(""))
    }

    pub fn append(&mut self, more: &str) {
        self.item().append(more);
        self.unchecked += more;
    }

    /// Adds buttons under the text.
    pub fn offer(&mut self, actions: &[Action]) {
        for action in actions {
            self.item().action(&action.label, &action.message);
        }
    }

    /// Shows the whole text, with its figures checked.
    pub fn finish(&mut self, text: &str) {
        self.unchecked.clear();
        let figures = self.figures(text);
        let mut lineage = self.lineage.clone();
        // An edit to an earlier result that it quotes must make it stale too.
        for id in figures.iter().filter_map(|figure| figure.result.as_ref()) {
            lineage.add_result(id);
        }
        // A reply that explains no result may have its figures from any that the history showed.
        if self.about.is_empty() && !figures.is_empty() {
            for id in &self.shown_results {
                lineage.add_result(id);
            }
        }
        let about = self.about.clone();
        let is_stale = self.is_stale;
        self.item().show_checked(text.into(), figures, about, lineage, is_stale);
    }
}

impl Drop for CheckedText<'_> {
    fn drop(&mut self) {
        if !self.unchecked.is_empty() && !std::thread::panicking() {
            let text = std::mem::take(&mut self.unchecked);
            self.finish(&text);
        }
    }
}
