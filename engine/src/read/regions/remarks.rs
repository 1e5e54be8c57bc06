//! Comments, notes and footnotes among and under a table's rows.

use super::{
    profile::{Holds, Profile},
    sheet::{Class, Line},
    totals,
};
use crate::{read::grid::Row, text};

const FOOTNOTE_STARTS: [&str; 8] = ["*", "©", "†", "‡", "※", "```", "generated ", "exported "];
const LEAD_INS: &str = "source sources note notes quelle quellen hinweis anmerkung fuente nota notas fonte bron kalla \
    kilde lahde zrodło zdroj kaynak источник 来源 资料来源 注 出典 資料 출처";
const WORDS_IN_A_SENTENCE: usize = 5;
/// In bytes. A shorter sentence may be a record's label, such as a task that has no hours yet.
const LONGEST_LABEL: usize = 90;

/// `# text` and `##text`, but not `#`, `#103`, `#tag` or the `####` of a narrow column.
#[inline]
pub(in crate::read) fn has_comment_mark(row: &Row) -> bool {
    let Some(rest) = row.cell(0).strip_prefix('#') else { return false };
    let words = rest.trim_start_matches('#');
    if row.cells.len() == 1 && !words.trim().starts_with(|first: char| first.is_ascii_digit()) {
        return true;
    }
    rest.starts_with([' ', '\t', '#']) && words.contains(char::is_alphabetic)
}

/// A line that is marked as a comment, and is no record such as `# of items,5`.
pub(super) fn is_comment(line: &Line<'_>, profile: &Profile) -> bool {
    if line.first > 0 || !has_comment_mark(line.row) || line.class(0) == Class::Missing {
        return false;
    }
    let columns = profile.used_columns().count();
    if profile.is_typed(0) {
        return true;
    }
    let has_all_cells = line.row.cells.len() >= columns;
    if profile.has_typed_column() { profile.fit(line).values == 0 } else { !has_all_cells }
}

/// The position of the first footnote. Every line from there on is one.
pub(super) fn start_of_footnotes(lines: &[Line<'_>], profile: &Profile) -> usize {
    let Some(last_record) = lines.iter().rposition(|line| !may_be_footnote(line, profile)) else { return lines.len() };
    let records = &lines[..=last_record];
    if profile.used_columns().count() == 1 && !profile.has_typed_column() {
        return lines.len();
    }
    let is_spaced = records.iter().skip(1).filter(|record| record.gap > 0).count() * 3 > records.len();
    let labels = Labels::of(records, profile.key);
    let follows_total = records[last_record].texts().any(|(_, label)| totals::is_total_label(label));
    let ends_in_remark = lines.get(last_record + 2).is_some_and(|next| next.gap == 0 && labels.is_marked_remark(next));
    let is_footnote = |line: &Line<'_>| {
        let text = line.first_cell();
        let has_words = text.contains(' ') || !text.is_ascii() || line.is_wide();
        let is_apart = line.gap > 0 && !is_spaced && has_words;
        let is_out_of_place = profile.is_typed(line.first) && has_words && line.class(line.first) == Class::Text;
        let is_short_record = line.row.cells.len() == 1 && word_count(text) > 2;
        let is_no_label = text.len() > LONGEST_LABEL || !text.starts_with(char::is_alphabetic) || ends_in_remark;
        follows_total
            || is_apart
            || is_out_of_place
            || line.is_merged_across
            || labels.is_marked_remark(line)
            || (profile.has_typed_column() && (is_short_record || (labels.is_sentence(line) && is_no_label)))
    };
    (last_record + 1..lines.len()).find(|index| is_footnote(&lines[*index])).unwrap_or(lines.len())
}

fn may_be_footnote(line: &Line<'_>, profile: &Profile) -> bool {
    if line.is_lone_text() {
        return true;
    }
    if line.filled != 2 || totals::is_total_label(line.first_cell()) {
        return false;
    }
    let explanation = line.end - 1;
    let is_explained = line.class(explanation) == Class::Text && word_count(line.cell(explanation)) > 1;
    let has_figures_elsewhere = profile.typed_columns().any(|column| column > line.first);
    let mark = line.first_cell();
    let is_mark =
        mark.chars().count() <= 4 && (profile.is_typed(explanation) || !mark.starts_with(char::is_alphanumeric));
    line.is_key_and_value() || (is_explained && has_figures_elsewhere && is_mark)
}

fn word_count(text: &str) -> usize {
    text.split_whitespace().count()
}

/// What the labels of a table's records look like, so that a remark can be told from one.
pub(super) struct Labels {
    longest: usize,
    have_colons: bool,
    have_marks: bool,
}

impl Labels {
    pub fn of(lines: &[Line<'_>], key: usize) -> Self {
        let labels = lines.iter().filter(|line| line.is_wide() && line.class(key) == Class::Text);
        let labels: Vec<&str> = labels.map(|line| line.cell(key)).collect();
        Self {
            longest: labels.iter().map(|label| label.len()).max().unwrap_or(0),
            have_colons: labels.iter().filter(|label| label.contains(':')).count() * 4 > labels.len(),
            have_marks: labels.iter().any(|label| starts_like_footnote(label)),
        }
    }

    /// Such as `Source: …`, `* …` or `(12 rows)`.
    pub fn is_marked_remark(&self, line: &Line<'_>) -> bool {
        let text = line.first_cell();
        let has_lead_in = text.split_once([':', '：']).is_some_and(|(lead_in, rest)| {
            // `Mission: Impossible` is a label.
            let is_known = text::listed(LEAD_INS, text::fold(lead_in).trim());
            let is_no_label = rest.is_empty() || line.row.cells.len() == 1 || line.is_wide() || word_count(rest) > 3;
            let is_time_or_url = rest.starts_with(|next: char| next.is_ascii_digit() || next == '/');
            is_known || (word_count(lead_in) <= 3 && is_no_label && !is_time_or_url)
        });
        let counts_rows = text.starts_with('(') && text.ends_with(')') && text.contains(' ');
        (has_lead_in && !self.have_colons) || (starts_like_footnote(text) && !self.have_marks) || counts_rows
    }

    pub fn is_sentence(&self, line: &Line<'_>) -> bool {
        let text = line.first_cell();
        let is_long = word_count(text) >= WORDS_IN_A_SENTENCE || (!text.is_ascii() && text.len() > 45);
        is_long && text.len() * 2 > self.longest * 3
    }
}

fn starts_like_footnote(text: &str) -> bool {
    FOOTNOTE_STARTS.iter().any(|start| text.get(..start.len()).is_some_and(|first| first.eq_ignore_ascii_case(start)))
}

/// A line among the records that holds only a remark, in a column of figures.
pub(super) fn is_note_among_figures(line: &Line<'_>, profile: &Profile) -> bool {
    let has_labels = profile.key < line.first;
    line.filled == 1 && line.class(line.first) == Class::Text && profile.is_typed(line.first) && has_labels
}

/// Lines such as `Opening balance,,500` at either end of records that each start with a date.
pub(super) fn undated_ends(lines: &[Line<'_>], profile: &Profile) -> Vec<usize> {
    let key = profile.key;
    let is_dated = |line: &Line<'_>| line.class(key) != Class::Text;
    let Some(first) = lines.iter().position(is_dated) else { return Vec::new() };
    let Some(last) = lines.iter().rposition(is_dated) else { return Vec::new() };
    let records = &lines[first..=last];
    if profile.holds(key) != Holds::Dates || records.len() < 3 || !records.iter().all(is_dated) {
        return Vec::new();
    }
    let fewest_cells = records.iter().map(|record| record.filled).min().unwrap_or(0);
    let ends = lines[..first].iter().chain(&lines[last + 1..]);
    ends.filter(|line| line.filled < fewest_cells || line.gap > 0).map(Line::number).collect()
}

/// The few cells, as lines and columns, that hold a sentence in a column which otherwise holds only numbers.
pub(super) fn notes_in_cells<'a>(records: &[Line<'a>], profile: &Profile) -> Vec<(Line<'a>, usize)> {
    let mut found = Vec::new();
    for column in profile.columns_of(Holds::Numbers).filter(|column| *column > profile.key) {
        let is_misfit = |record: &&Line<'a>| matches!(record.class(column), Class::Text | Class::Date);
        let misfits: Vec<&Line<'a>> = records.iter().filter(is_misfit).collect();
        let is_remark = |record: &&Line<'a>| {
            let text = record.cell(column);
            let words = text.split_whitespace().filter(|word| word.chars().filter(|c| c.is_alphabetic()).count() > 1);
            words.count() > 1 && !text.starts_with(|first: char| first.is_ascii_digit())
        };
        if misfits.is_empty() || !misfits.iter().all(is_remark) {
            continue;
        }
        let numbers = records.iter().filter(|record| record.class(column).number().is_some()).count();
        if numbers >= 3 && misfits.len() <= (numbers / 20).max(1) {
            found.extend(misfits.into_iter().map(|record| (*record, column)));
        }
    }
    found
}
