//! Where a text names a result, its columns and its rows.

use super::{
    Subject,
    prose::{self, Prose, Span, is_within},
    rows::{self, LabelColumn, Rows},
};
use candela_engine::text;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

const LONGEST_LABEL: usize = 120;
const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];
/// Labels that a sentence may hold without meaning their rows.
const EVERYDAY_WORDS: &str = "a i an the in on at to or and of by is it as no not yes true false none null all any \
    other total overall average mean high low medium large small new old up down more less first last one two three";
/// Words that follow a name, and never an article.
const AFTER_A_NAME: &str = "has had is was and with at leads led sold made earned reached";

/// A way to group rows by one column. A date groups them both by year and by month.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Grouping {
    Label(usize),
    Year(usize),
    Month(usize),
}

/// Words that stand for some rows.
pub(super) struct RowMention {
    pub span: Span,
    /// An uncertain mention, such as "other" or part of a name, lets its rows in but keeps no others out.
    pub certain: bool,
    grouping: Grouping,
    rows: Vec<usize>,
}

impl RowMention {
    /// Many results are about the same year without holding it, so a year does not tell them apart.
    pub fn is_year_of_date(&self) -> bool {
        matches!(self.grouping, Grouping::Year(_))
    }
}

pub(super) struct Mentions {
    pub of_rows: Vec<RowMention>,
    /// The positions of words from the result's name or its columns' names.
    pub of_names: BTreeSet<usize>,
    /// The positions of words that its instruction, query or caveats hold too.
    pub of_wording: BTreeSet<usize>,
}

impl Mentions {
    pub fn find(prose: &Prose<'_>, subject: &Subject, rows: &Rows) -> Self {
        let mut terms = rows::terms(&subject.name);
        for column in subject.data.columns() {
            terms.extend(rows::terms(&column.name));
        }
        let mut of_rows = Vec::new();
        for column in &rows.label_columns {
            of_rows.extend(date_mentions(prose, column));
            of_rows.extend(label_mentions(prose, column, &terms));
        }
        let positions = |stems: &[String]| stems.iter().flat_map(|stem| prose.positions(stem)).copied().collect();
        Self { of_rows, of_names: positions(&terms), of_wording: positions(&wording_stems(&subject.wording)) }
    }

    /// The rows that a passage names. "Acme in May" names the rows that have both labels, if there are any.
    pub fn rows_in(&self, passage: &Span) -> BTreeSet<usize> {
        let inside: Vec<&RowMention> =
            self.of_rows.iter().filter(|mention| is_within(&mention.span, passage)).collect();
        let mut by_grouping: BTreeMap<Grouping, BTreeSet<usize>> = BTreeMap::new();
        for mention in inside.iter().filter(|mention| mention.certain) {
            by_grouping.entry(mention.grouping).or_default();
        }
        for mention in &inside {
            if let Some(rows) = by_grouping.get_mut(&mention.grouping) {
                rows.extend(&mention.rows);
            }
        }
        let in_any: BTreeSet<usize> = by_grouping.values().flatten().copied().collect();
        let is_in_all = |row: &usize| by_grouping.values().all(|rows| rows.contains(row));
        let in_all: BTreeSet<usize> = in_any.iter().copied().filter(is_in_all).collect();
        if in_all.is_empty() { in_any } else { in_all }
    }

    /// Every row that a passage may mean, those of the narrowest mentions first.
    pub fn rows_touched_in(&self, passage: &Span) -> Vec<usize> {
        let mut inside: Vec<&RowMention> =
            self.of_rows.iter().filter(|mention| is_within(&mention.span, passage)).collect();
        inside.sort_by_key(|mention| mention.rows.len());
        inside.iter().flat_map(|mention| &mention.rows).copied().collect()
    }
}

/// The year and month of a label that starts as `2024-11`.
pub(super) fn year_and_month(label: &str) -> Option<(&str, usize)> {
    let (year, rest) = label.split_once('-')?;
    let month: usize = rest.get(..2)?.parse().ok()?;
    let is_year = year.len() == 4 && year.bytes().all(|byte| byte.is_ascii_digit());
    (is_year && (1..=12).contains(&month)).then_some((year, month))
}

/// A query that filters on `'2024-11-01'` is about November.
fn wording_stems(wording: &str) -> Vec<String> {
    let mut stems = prose::stems(wording);
    for (_, month) in wording.split(['\'', ' ']).filter_map(year_and_month) {
        stems.push(MONTHS[month - 1].to_lowercase());
    }
    stems
}

fn date_mentions(prose: &Prose<'_>, column: &LabelColumn) -> Vec<RowMention> {
    let mut rows_by_name: BTreeMap<(Grouping, String), Vec<usize>> = BTreeMap::new();
    for (row, label) in column.labels.iter().enumerate() {
        let Some((year, month)) = label.as_deref().and_then(year_and_month) else { continue };
        rows_by_name.entry((Grouping::Year(column.column), year.into())).or_default().push(row);
        let month_name = MONTHS[month - 1];
        let spellings = BTreeSet::from([month_name.into(), month_name[..3].into(), format!("{year}-{month:02}")]);
        for spelling in spellings {
            rows_by_name.entry((Grouping::Month(column.column), spelling)).or_default().push(row);
        }
    }
    let mut mentions = Vec::new();
    for ((grouping, name), rows) in rows_by_name {
        for span in prose.find(&name) {
            // "It may rise" names no month.
            if !prose.written(&span).starts_with(char::is_lowercase) {
                mentions.push(RowMention { span, certain: true, grouping, rows: rows.clone() });
            }
        }
    }
    mentions
}

fn label_mentions(prose: &Prose<'_>, column: &LabelColumn, terms: &[String]) -> Vec<RowMention> {
    let grouping = Grouping::Label(column.column);
    let mut rows_by_label: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for (row, label) in column.labels.iter().enumerate() {
        let Some(label) = label.as_deref() else { continue };
        if label.len() <= LONGEST_LABEL && year_and_month(label).is_none() {
            rows_by_label.entry(label).or_default().push(row);
        }
    }

    let mut mentions = Vec::new();
    let mut labels_by_stem: HashMap<String, HashSet<&str>> = HashMap::new();
    for (label, rows) in &rows_by_label {
        for span in prose.find(label) {
            let certain = is_certain(label, prose.written(&span), terms) || names_row_a(label, prose, &span);
            mentions.push(RowMention { span, certain, grouping, rows: rows.clone() });
        }
        for stem in prose::stems(label) {
            labels_by_stem.entry(stem).or_default().insert(label);
        }
    }
    // "Acme" may be short for "Acme Corp".
    for (stem, labels) in labels_by_stem.iter().filter(|(_, labels)| labels.len() == 1) {
        let rows: Vec<usize> = labels.iter().flat_map(|label| &rows_by_label[label]).copied().collect();
        for position in prose.positions(stem) {
            mentions.push(RowMention { span: *position..position + 1, certain: false, grouping, rows: rows.clone() });
        }
    }

    // "North East" does not name "North".
    let certain_spans: Vec<Span> =
        mentions.iter().filter(|mention| mention.certain).map(|mention| mention.span.clone()).collect();
    mentions
        .retain(|mention| !certain_spans.iter().any(|span| *span != mention.span && is_within(&mention.span, span)));
    mentions.sort_by_key(|mention| mention.span.start);
    mentions
}

/// Whether an "A" is the label, as in "B beat A" and "A has the most", and not the article.
fn names_row_a(label: &str, prose: &Prose<'_>, span: &Span) -> bool {
    if label != "A" || prose.written(span) != "A" {
        return false;
    }
    let is_inside_a_sentence = span.start > 0 && prose.gap_before(span.start) == " ";
    let stands_apart = span.end == prose.words.len() || prose.gap_before(span.end).contains(['(', ':', ',']);
    is_inside_a_sentence || stands_apart || prose.is_any(span.end, AFTER_A_NAME)
}

/// Whether these words can only mean the label.
fn is_certain(label: &str, written: &str, terms: &[String]) -> bool {
    if !label.contains(char::is_alphabetic) {
        return label.parse().is_ok_and(|year: u32| (1900..2100).contains(&year));
    }
    let is_short = label.is_ascii() && label.len() <= 3;
    if is_short && written != label {
        return false;
    }
    let is_code = is_short && label.len() > 1 && !label.contains(char::is_lowercase);
    let is_everyday = |stem: &String| text::listed(EVERYDAY_WORDS, stem) || terms.contains(stem);
    is_code || !prose::stems(label).iter().all(is_everyday)
}

/// Where the text holds a stored name with digits in it, such as "7-Eleven", from any row of the result.
pub(super) fn names_with_digits(prose: &Prose<'_>, subject: &Subject) -> Vec<Span> {
    let written_runs: HashSet<&str> = digit_runs(prose.text).collect();
    let mut names = vec![subject.name.as_str()];
    for column in &subject.summary.columns {
        names.push(&column.column.name);
        names.extend(column.values.iter().map(|(value, _)| value.as_str()));
    }
    let mut spans = Vec::new();
    for name in names {
        let may_occur = digit_runs(name).next().is_some_and(|run| written_runs.contains(run));
        if may_occur && name.contains(char::is_alphabetic) {
            spans.extend(prose.find(name));
        }
    }
    spans
}

fn digit_runs(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_digit()).filter(|run| !run.is_empty())
}
