//! The words of a report: written from chosen results by the model or by templates, and checked against them.

mod agent;
mod by_model;
mod checking;
mod choosing;
mod headings;
mod request;
mod series;
mod standing;
mod templates;
#[cfg(test)]
mod tests;

pub use crate::report_draft::{Draft, Section};
pub(super) use agent::WriteUp;
pub use checking::Evidence;
pub(crate) use choosing::{latest_answers, on_topic};
pub use headings::heading_of;
pub(crate) use request::{ReportRequest, may_ask_for_a_report};
pub use standing::Standing;
pub use templates::{explains_a_change, section_text, summary_text};

use crate::{
    builtin::OWN_FIGURES,
    feed::{Item, Log, ResultRecord},
    plan::Role,
    result::NamedResult,
    turn::Turn,
};

pub const MOST_SECTIONS: usize = 20;

/// Writes a report on these results. `wishes` is what the person said of its readers and its purpose.
pub async fn draft(turn: &Turn, records: Vec<ResultRecord>, wishes: &str) -> anyhow::Result<Draft> {
    let mut results = Vec::new();
    let mut evidence = Vec::new();
    for record in records {
        let result = turn.load_result(record).await?;
        evidence.push(Evidence::of_record(turn.engine(), &result.record, &result.data).await?);
        results.push(result);
    }
    let mut draft = by_templates(turn, &results, &evidence, wishes)?;
    if turn.has_model()
        && let Err(error) = by_model::improve(turn, &results, &evidence, wishes, &mut draft).await
    {
        draft.notice = Some(format!("Templates wrote its text, as the model could not: {error}"));
    }
    Ok(draft)
}

fn by_templates(turn: &Turn, results: &[NamedResult], evidence: &[Evidence], wishes: &str) -> anyhow::Result<Draft> {
    let mut sections = Vec::new();
    for (result, evidence) in results.iter().zip(evidence) {
        let record = result.record.clone();
        let text = match turn.feed().read(|log| account_of_a_change(log, &record)) {
            Some(account) => account,
            None => section_text(evidence)?,
        };
        let heading = turn.feed().read(|log| heading_of(log, &record));
        sections.push(Section { record, data: result.data.clone(), heading, text });
    }
    let headed: Vec<(&str, &Evidence)> =
        sections.iter().map(|section| section.heading.as_str()).zip(evidence).collect();
    let summary = summary_text(&headed)?;
    let title = match &mut sections[..] {
        [only] => std::mem::replace(&mut only.heading, "In detail".into()),
        several => headings::title_of(&several.iter().map(|section| &section.record).collect::<Vec<_>>()),
    };
    let given = format!("{wishes} {} {OWN_FIGURES}", turn.setup().today.describe());
    Ok(Draft { title, summary, sections, given, notice: None })
}

/// What the agent that explains changes said of its result. No template says as much.
fn account_of_a_change(log: &Log, record: &ResultRecord) -> Option<String> {
    for entry in log.exchange(record.turn)?.entries.values() {
        if let Item::Text { text, stale: false, about, .. } = &entry.item
            && about.contains(&record.id)
            && entry.speaker.name.ends_with(Role::ExplainChange.agent_name())
        {
            return Some(text.clone());
        }
    }
    None
}
