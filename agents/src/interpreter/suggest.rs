//! First questions, made from the data, that the interpreter is known to answer.

use super::{grammar, terms::Lexicon};
use candela_engine::{Catalog, Engine, Kind, insight::ColumnSummary, text};

const MOST: usize = 5;

pub async fn suggestions(engine: &Engine, catalog: &Catalog) -> Vec<String> {
    let mut questions = Vec::new();
    for table in catalog.tables().iter().take(3) {
        let Ok(summary) = engine.summary(table).await else { continue };
        let spoken = |own: &ColumnSummary| text::words(&own.column.name).join(" ");
        let amounts: Vec<String> = summary.columns.iter().filter(|own| own.column.is_measure()).map(spoken).collect();
        let groups: Vec<String> = summary
            .columns
            .iter()
            .filter(|own| own.column.kind == Kind::Text && (2..=30).contains(&own.values.len()))
            .map(spoken)
            .collect();
        let place = if catalog.tables().len() > 1 {
            format!(" in {}", text::words(&table.name).join(" "))
        } else {
            String::new()
        };
        let (amount, group) = (amounts.last(), groups.first());
        let candidates = [
            amount.zip(group).map(|(amount, group)| format!("Plot average {amount} by {group}{place}")),
            amounts.first().map(|amount| format!("Plot monthly average {amount}{place}")),
            groups.get(1).or(group).map(|group| format!("How many rows are there for each {group}{place}?")),
            amounts
                .first()
                .zip(group)
                .map(|(amount, group)| format!("Which {group} has the highest average {amount}{place}?")),
            amounts.get(1).map(|second| {
                format!(
                    "Scatter plot of {} vs {second}{}{place}",
                    amounts[0],
                    group.map(|group| format!(" by {group}")).unwrap_or_default()
                )
            }),
            amount.map(|amount| format!("Histogram of {amount}{place}")),
            Some(format!("How many rows are there{place}?")),
        ];
        let lexicon = Lexicon::new(table, &summary);
        let is_understood = |question: &String| {
            let query = lexicon.read(question).ok().and_then(|tokens| grammar::parse(&lexicon, &tokens).ok());
            query.is_some_and(|query| query.compile(&lexicon.columns, "t").is_ok())
        };
        questions.extend(candidates.into_iter().flatten().filter(is_understood).take(if catalog.tables().len() > 1 {
            2
        } else {
            MOST
        }));
    }
    questions.truncate(MOST);
    questions
}
