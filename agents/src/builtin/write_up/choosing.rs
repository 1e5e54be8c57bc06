//! Which results a report is made of, when the person has not ticked them.

use super::checking::Evidence;
use crate::{
    feed::{Log, ResultRecord},
    words::terms,
};

/// The conversation's answers that have rows, the oldest first. Of those with one query, the last stands.
pub(crate) fn latest_answers(log: &Log) -> Vec<ResultRecord> {
    let mut answers: Vec<ResultRecord> = Vec::new();
    for answer in log.exchanges.iter().flat_map(|exchange| exchange.answers()).filter(|answer| answer.rows > 0) {
        answers.retain(|earlier| answer.sql.is_none() || earlier.exported_sql() != answer.exported_sql());
        answers.push(answer);
    }
    answers
}

/// Whether the result's question, name and columns hold every word of the topic.
pub(crate) fn on_topic(record: &ResultRecord, topic: &str) -> bool {
    let columns: Vec<&str> = record.columns.iter().map(|column| column.name.as_str()).collect();
    let tables = record.lineage.iter().flat_map(|lineage| &lineage.tables);
    let tables: Vec<&str> = tables.map(|table| table.name.as_str()).collect();
    let described =
        format!("{} {} {} {}", Evidence::asked_of(record), record.name, columns.join(" "), tables.join(" "));
    terms(topic).is_subset(&terms(&described))
}
