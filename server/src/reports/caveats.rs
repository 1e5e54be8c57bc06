//! A result's warnings and notes, and what a link's reader is told of those that quote stored values.

use super::content::Caveat;
use candela_agents::feed::ResultRecord;
use candela_engine::{Doubts, Engine, Note, sql::Answer, text};

const QUOTING_NOTE: &str = "The report's owner has further notes on how the data was read.";
const UNTRACED: &str = "This result has a note or a warning that only the report's owner sees.";

impl Caveat {
    /// One that quotes no stored value, and that a refresh takes away.
    pub fn plain(text: impl Into<String>) -> Self {
        Self { text: text.into(), without_values: None, is_lasting: false }
    }

    fn warning(text: String, quoted_columns: &[&str]) -> Self {
        let without_values = if quoted_columns.is_empty() {
            None
        } else if text.contains(Doubts::COUNTS_A_TOTAL) {
            Some(Doubts::COUNTS_A_TOTAL.into())
        } else {
            let columns = text::some_of(quoted_columns, 3);
            Some(format!("There is a warning about the values of {columns}, so this may mislead."))
        };
        Self { without_values, ..Self::plain(text) }
    }

    fn quoting_note(text: String) -> Self {
        Self { without_values: Some(QUOTING_NOTE.into()), ..Self::plain(text) }
    }
}

/// A report says itself how fresh its data is.
fn is_for_readers(note: &str) -> bool {
    !note.contains(Note::READ_AGAIN)
}

/// Those that the result has in its conversation. Its notes that quote nothing are taken to last.
pub(super) fn of_record(record: &ResultRecord) -> Vec<Caveat> {
    let mut caveats = Vec::new();
    if record.stale {
        let text = "This result does not have an edit that was made to a query that it reads.";
        caveats.push(Caveat { is_lasting: true, ..Caveat::plain(text) });
    }
    let Some(lineage) = &record.lineage else {
        let untraced = |text: &String| Caveat { without_values: Some(UNTRACED.into()), ..Caveat::plain(text) };
        caveats.extend(record.warnings.iter().chain(&record.notes).map(untraced));
        return caveats;
    };
    let quoted_by = |caveat: &String| -> Vec<&str> {
        let quotations = lineage.quotations.iter().filter(|quotation| quotation.text == *caveat);
        quotations.flat_map(|quotation| &quotation.columns).map(|column| column.column.as_str()).collect()
    };
    for warning in &record.warnings {
        caveats.push(Caveat::warning(warning.clone(), &quoted_by(warning)));
    }
    for note in record.notes.iter().filter(|note| is_for_readers(note)) {
        if quoted_by(note).is_empty() {
            caveats.push(Caveat { is_lasting: true, ..Caveat::plain(note) });
        } else {
            caveats.push(Caveat::quoting_note(note.clone()));
        }
    }
    caveats
}

/// Those that a query raises by itself.
pub(super) async fn of_answer(engine: &Engine, answer: &Answer) -> Vec<Caveat> {
    let review = engine.review(answer).await;
    let mut caveats = Vec::new();
    for doubt in review.doubts() {
        let columns: Vec<&str> = doubt.columns.iter().map(|(_, column)| column.as_str()).collect();
        caveats.push(Caveat::warning(doubt.text.clone(), &columns));
    }
    caveats.extend(review.notes.iter().map(Caveat::plain));
    for text in answer.relevant_notes().into_iter().filter(|note| is_for_readers(note)) {
        if candela_agents::feed::repeats_skipped_rows(&text, &review.notes) {
            continue;
        }
        let is_of_a_table = answer.tables.iter().flat_map(|table| &table.notes).any(|note| text.ends_with(&note.text));
        caveats.push(if is_of_a_table { Caveat::quoting_note(text) } else { Caveat::plain(text) });
    }
    caveats
}
