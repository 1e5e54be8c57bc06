//! Titles and headings, from what was asked.

use crate::feed::{Log, ResultRecord};
use candela_engine::text;
use indexmap::IndexSet;
use regex::Regex;
use std::sync::LazyLock;

const LONGEST_HEADING: usize = 110;
const MOST_NAMED_COLUMNS: usize = 6;
const QUESTION_WORDS: &str = "why how which what who when where is are do does did";
const AGGREGATE_WORDS: &str = "total sum average avg mean median min max value count number of n";
const CHART_KINDS: &str =
    r"(?:(?:100 ?%|horizontal|stacked|grouped|bar|column|line|area|pie|donut|scatter|box|waterfall|funnel) )*";
const CHART_NOUNS: &str = "chart|plot|graph|heatmap|map|histogram";
/// What is asked of a chart, at the end of a question.
const CHART_OPTIONS: &str = concat!(
    r"(?:,? (?:with|and) (?:(?:value |data )?labels|an? (?:target|average|reference) line(?: at \S+)?|a log scale)",
    r"|,? on a (?:map|log scale))+[.?]?$",
);

/// How a question asks, as opposed to what it asks for.
static PHRASING: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let polite = r"(?:(?:please|can you|could you|now) )*";
    let verb = r"(?:(?:show|give|tell)(?: me)?|plot|chart|graph|draw|list|what(?: is|'s| are| was| were)) ";
    let chart = format!("{CHART_KINDS}(?:{CHART_NOUNS}|waterfall|funnel|pie|big number)");
    let opening = format!(r"^{polite}(?:(?:{verb})?(?:an? )?{chart} of |{verb})(?:the )?");
    let closing = format!(r",? (?:as an? {chart}|in an? {CHART_KINDS}(?:{CHART_NOUNS}))\b");
    Regex::new(&format!("(?i){opening}|{closing}|{CHART_OPTIONS}")).ok()
});

/// What was asked of a result, or else what its columns hold.
pub fn heading_of(log: &Log, record: &ResultRecord) -> String {
    question_of(log, record).map_or_else(|| of_columns(record), |question| of_question(&question))
}

pub(super) fn of_question(question: &str) -> String {
    let question = question.split_whitespace().collect::<Vec<_>>().join(" ");
    let subject = PHRASING.as_ref().map_or(question.clone(), |phrasing| phrasing.replace_all(&question, "").into());
    let opening = text::words(&subject).into_iter().next().unwrap_or_default();
    let is_a_question = text::listed(QUESTION_WORDS, &opening) || (subject == question && question.ends_with('?'));
    let mark = if is_a_question { "?" } else { "" };
    text::clip(&format!("{}{mark}", text::title(subject.trim_end_matches(['.', '?']))), LONGEST_HEADING)
}

/// `None` for SQL that the person typed or edited.
fn question_of(log: &Log, record: &ResultRecord) -> Option<String> {
    let exchange = log.exchange(record.turn)?;
    if record.edited || record.sql.as_ref() == Some(&exchange.text) {
        return None;
    }
    let title = record.title.clone().filter(|title| !title.trim().is_empty());
    let asks_for_report = super::request::ReportRequest::read(&exchange.text).is_some();
    if exchange.answers().len() > 1 || asks_for_report { title } else { record.question.clone().or(title) }
}

fn of_columns(record: &ResultRecord) -> String {
    let columns = &record.columns;
    let tables = tables_of(&[record]);
    if columns.iter().any(|column| column.name == "p_value") {
        return "A statistical test".into();
    }
    if columns.len() > MOST_NAMED_COLUMNS && !tables.is_empty() {
        return text::clip(&format!("Rows from {}", in_a_row(&tables)), LONGEST_HEADING);
    }
    let names_where = |is_measure: bool| -> Vec<String> {
        let wanted = columns.iter().filter(|column| column.is_measure() == is_measure);
        wanted.map(|column| text::spoken(&column.name)).collect()
    };
    let measures = names_where(true);
    let keys = names_where(false);
    let heading = if measures.is_empty() || keys.is_empty() || keys.len() > 2 {
        in_a_row(&columns.iter().map(|column| text::spoken(&column.name)).collect::<Vec<_>>())
    } else {
        format!("{} by {}", in_a_row(&measures), in_a_row(&keys))
    };
    text::clip(&text::title(&heading), LONGEST_HEADING)
}

/// What a result measures: "revenue" for `total_revenue`.
fn subject_of(record: &ResultRecord) -> Option<String> {
    let mut words = text::words(&record.columns.iter().find(|column| column.is_measure())?.name);
    words.retain(|word| !text::listed(AGGREGATE_WORDS, word));
    (!words.is_empty()).then(|| text::spoken(&words.join("_")))
}

/// Names what most of the results measure, or else their tables.
pub(super) fn title_of(records: &[&ResultRecord]) -> String {
    let subjects: Vec<String> = records.iter().filter_map(|record| subject_of(record)).collect();
    let is_of_most =
        |subject: &&String| subjects.iter().filter(|other| other == subject).count() * 3 > records.len() * 2;
    let names = subjects.iter().find(is_of_most).map_or_else(|| tables_of(records), |subject| vec![subject.clone()]);
    if names.is_empty() {
        return "Report".into();
    }
    text::clip(&format!("Report on {}", in_a_row(&names)), LONGEST_HEADING)
}

fn tables_of(records: &[&ResultRecord]) -> Vec<String> {
    let tables = records.iter().flat_map(|record| &record.lineage).flat_map(|lineage| &lineage.tables);
    let names: IndexSet<String> = tables.map(|table| text::spoken(&table.name)).collect();
    names.into_iter().collect()
}

fn in_a_row(names: &[String]) -> String {
    match names {
        [] => String::new(),
        [only] => only.clone(),
        [first, second, third, _, _, ..] => format!("{first}, {second}, {third} and more"),
        [others @ .., last] => format!("{} and {last}", others.join(", ")),
    }
}
