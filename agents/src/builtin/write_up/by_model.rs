//! Has the model write a report's words, from what the gate lets it see.

use super::{Draft, checking::Evidence, templates::summary_text};
use crate::{
    feed::unsupported_figures,
    fitting::{as_data, room_after, share_room},
    gate::{ResultBrief, RowsShown},
    model::{Shape, fit},
    result::NamedResult,
    turn::Turn,
};
use anyhow::bail;
use candela_engine::text;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Value, json};

const LONGEST_HEADING: usize = 150;
const LONGEST_TEXT: usize = 8000;

// These types are also the schema that the model fills, so they carry no doc comments: the prompt explains them.
#[derive(Deserialize, JsonSchema)]
struct Reply {
    #[schemars(with = "Vec<RepliedSection>")]
    sections: Option<Vec<RepliedSection>>,
    summary: String,
    title: String,
}

#[derive(Deserialize, JsonSchema)]
struct RepliedSection {
    result: usize,
    heading: String,
    text: String,
}

/// A result that the model may see, and its place in the draft.
struct Seen {
    position: usize,
    question: String,
    brief: ResultBrief,
}

/// Puts the model's words in place of the templates'. What it may not see, or leaves out, keeps theirs.
pub(super) async fn improve(
    turn: &Turn,
    results: &[NamedResult],
    evidence: &[Evidence],
    wishes: &str,
    draft: &mut Draft,
) -> anyhow::Result<()> {
    turn.notice_table_changes().await?;
    let seen = results_to_show(turn, results).await?;
    if seen.is_empty() {
        bail!("It may not see the values of these results.");
    }
    let shape = Shape::of::<Reply>("report");
    let mut reply: Reply = turn.ask(&shape, &|room| fill(turn, &seen, wishes, "", room)).await?;
    // Checked against hidden results too, the model could learn from the reply which of its guesses are right.
    let seen_evidence: Vec<Evidence> = seen.iter().map(|one| evidence[one.position].clone()).collect();
    let wrong = reply.unsupported(&seen_evidence, &draft.given)?;
    if !wrong.is_empty() {
        let problem = format!("These figures in your last report are not in the results: {}.", wrong.join("; "));
        // If this fails the first reply stands, with those figures marked.
        if let Ok(corrected) = turn.ask(&shape, &|room| fill(turn, &seen, wishes, &problem, room)).await {
            reply = corrected;
        }
    }
    reply.lay_over(draft, &seen, evidence)
}

async fn results_to_show(turn: &Turn, results: &[NamedResult]) -> anyhow::Result<Vec<Seen>> {
    let gate = turn.gate();
    let mut seen = Vec::new();
    for (position, result) in results.iter().enumerate() {
        if !gate.sends_values() || !gate.allows(result.record.lineage.as_ref()) {
            continue;
        }
        let brief = gate.result(result).await?;
        if brief.shows_values() {
            let question = result.record.question.as_deref().filter(|_| !result.record.edited).unwrap_or_default();
            seen.push(Seen { position, question: as_data(&text::clip(question, 300)), brief });
        }
    }
    Ok(seen)
}

fn fill(turn: &Turn, seen: &[Seen], wishes: &str, problem: &str, room: usize) -> Value {
    let wishes = fit(wishes, room / 8);
    let problem = fit(problem, room / 10);
    let today = turn.setup().today.describe();
    let mut renderers = Vec::new();
    for (index, one) in seen.iter().enumerate() {
        renderers.push(move |room: usize| {
            let head = fit(format!("#{} {}", index + 1, one.question).trim_end(), room / 5 + 4);
            format!("{head}\n{}", one.brief.render_whole(room_after(room, &[&head]), RowsShown::Answer))
        });
    }
    let results = share_room(&renderers, room_after(room, &[&wishes, &problem, &today])).join("\n\n");
    json!({ "wishes": wishes, "problem": problem, "today": today, "results": results })
}

fn one_line(heading: &str) -> String {
    let words: Vec<&str> = heading.trim().trim_matches(['#', '*']).split_whitespace().collect();
    text::clip(&words.join(" "), LONGEST_HEADING)
}

impl Reply {
    fn unsupported(&self, evidence: &[Evidence], given: &str) -> anyhow::Result<Vec<String>> {
        let mut passages = vec![(None, &self.title), (None, &self.summary)];
        for section in self.sections.iter().flatten() {
            let about = evidence.get(section.result.wrapping_sub(1)).map(Evidence::id);
            passages.extend([(about, &section.heading), (about, &section.text)]);
        }
        let mut wrong = Vec::new();
        for (about, passage) in passages {
            wrong.extend(unsupported_figures(passage, &Evidence::check(evidence, about, passage, given)?));
        }
        Ok(wrong)
    }

    fn lay_over(self, draft: &mut Draft, seen: &[Seen], evidence: &[Evidence]) -> anyhow::Result<()> {
        if self.summary.trim().is_empty() {
            bail!("Its reply had no summary.");
        }
        let mut unseen = Vec::new();
        for (position, section) in draft.sections.iter().enumerate() {
            if !seen.iter().any(|one| one.position == position) {
                unseen.push((section.heading.as_str(), &evidence[position]));
            }
        }
        let mut summary = text::clip(self.summary.trim(), LONGEST_TEXT);
        if !unseen.is_empty() {
            summary += &format!("\n\n{}", summary_text(&unseen)?);
            let count = text::counted(unseen.len(), "result");
            draft.notice = Some(format!("Templates wrote about {count} that the model may not see."));
        }
        draft.summary = summary;
        if !one_line(&self.title).is_empty() {
            draft.title = one_line(&self.title);
        }
        let mut order = Vec::new();
        for replied in self.sections.unwrap_or_default() {
            let Some(one) = seen.get(replied.result.wrapping_sub(1)) else { continue };
            let section = &mut draft.sections[one.position];
            let text = text::clip(replied.text.trim(), LONGEST_TEXT);
            if order.contains(&section.record.id) {
                section.text = text::clip(&format!("{}\n\n{text}", section.text), LONGEST_TEXT);
                continue;
            }
            order.push(section.record.id.clone());
            section.text = text;
            if !one_line(&replied.heading).is_empty() {
                section.heading = one_line(&replied.heading);
            }
        }
        draft
            .sections
            .sort_by_key(|section| order.iter().position(|id| *id == section.record.id).unwrap_or(usize::MAX));
        Ok(())
    }
}
