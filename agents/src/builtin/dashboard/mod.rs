//! Builds a dashboard in one turn: as the model describes it, or else from the table's overview.

mod described;
mod outlined;

use crate::{
    DashboardDraft, DraftedLook, DraftedTile,
    agent::Agent,
    feed::Lineage,
    markdown::escape,
    plan::Role,
    query::{self, QueryRun},
    turn::Turn,
};
use anyhow::bail;
use candela_engine::{Error, chart::Chart, text};
use regex::Regex;
use schemars::JsonSchema;
use serde::Deserialize;
use std::sync::LazyLock;

/// A request for a dashboard and nothing else. Its group holds what the dashboard is to be of.
static REQUEST: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let opening = r"(?:(?:please|can you|could you|i want|i need|i'd like|i would like)\s+)*";
    let verb = r"(?:(?:build|make|create|generate|give|show|design|set up)\s+(?:(?:me|us)\s+)?)?";
    let subject = r"(?:\s+((?:of|for|from|about|on|with|showing|that)\b.*?))?";
    Regex::new(&format!(r"(?is)^\s*{opening}{verb}(?:an?\s+)?(?:new\s+)?dashboard{subject}(?:,?\s+please)?[\s.!?]*$"))
        .ok()
});

pub(super) struct BuildDashboard;

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum TileKind {
    Figure,
    Chart,
    Table,
}

/// A tile whose query has yet to run.
struct PlannedTile {
    title: String,
    kind: TileKind,
    sql: String,
    chart: Option<Chart>,
}

/// A draft, and what its reply must own up to.
struct Built {
    draft: DashboardDraft,
    remarks: Vec<String>,
}

/// Such a message needs no planning. "Dashboard of" may also start a question about a column of that name.
pub(crate) fn asks_for_a_dashboard(turn: &Turn) -> bool {
    let gate = turn.gate();
    let is_data = |name: &String| text::words(name).iter().any(|word| text::stem(word) == "dashboard");
    let is_in_data = gate.visible_tables().tables().iter().any(|table| table.column_names().iter().any(is_data));
    let has_verb = text::words(turn.message()).iter().any(|word| text::listed("build make create generate", word));
    (has_verb || !is_in_data) && REQUEST.as_ref().is_some_and(|request| request.is_match(turn.message()))
}

/// What a request says after "dashboard", or else all of it.
fn subject_of(request: &str) -> &str {
    match REQUEST.as_ref().and_then(|pattern| pattern.captures(request)) {
        Some(captures) => captures.get(1).map_or("", |subject| subject.as_str()),
        None => request,
    }
}

impl Agent for BuildDashboard {
    type Input = ();
    type Output = ();

    fn name(&self) -> &str {
        Role::BuildDashboard.agent_name()
    }

    fn purpose(&self) -> &str {
        "Builds a dashboard, alone."
    }

    async fn run(&self, (): (), turn: &Turn) -> anyhow::Result<()> {
        if turn.gate().visible_tables().tables().is_empty() {
            bail!("There is no table to build a dashboard of. Add one under Sources.");
        }
        let Built { mut draft, remarks } = build(turn).await?;
        draft.tiles.sort_by_key(|tile| !matches!(tile.look, DraftedLook::Figure));
        // A model's titles may repeat anything that it was shown.
        let mut lineage = if turn.has_model() { turn.gate().everything_visible() } else { Lineage::default() };
        for made_from in draft.tiles.iter().flat_map(|tile| &tile.result.lineage) {
            lineage.add_tables(&made_from.tables);
        }
        let mut paragraphs = vec![summary_of(&draft)];
        paragraphs.extend(remarks.iter().map(|remark| escape(remark)));
        let id = turn.setup().host.keep_dashboard(draft).await?;
        paragraphs.push(format!("[Open the dashboard](d/{id})"));
        turn.with_lineage(lineage).send(paragraphs.join("\n\n"));
        Ok(())
    }
}

async fn build(turn: &Turn) -> anyhow::Result<Built> {
    if !turn.has_model() {
        return outlined::build(turn).await;
    }
    let step = turn.step("Design the dashboard");
    match described::build(turn).await {
        Ok(built) => {
            step.done();
            Ok(built)
        }
        Err(error) => {
            step.fail(error);
            let mut built = outlined::build(turn).await?;
            built.remarks.insert(0, "The model gave no dashboard that works, so this is the table's overview.".into());
            Ok(built)
        }
    }
}

fn summary_of(draft: &DashboardDraft) -> String {
    let titles = draft.tiles.iter().filter(|tile| !tile.title.is_empty());
    let lines: Vec<String> = titles.map(|tile| format!("- {}", escape(&tile.title))).collect();
    let count = text::counted(draft.tiles.len(), "tile");
    format!("I built the dashboard **{}**, with {count}.\n\n{}", escape(&draft.title), lines.join("\n"))
}

/// Runs the tile's query, and checks that its rows suit its kind.
async fn run_tile(turn: &Turn, planned: &PlannedTile) -> Result<DraftedTile, Error> {
    let gate = turn.gate();
    let results = query::results_named_in(turn, &planned.sql, None);
    let results: Vec<_> = results.into_iter().filter(|result| gate.allows(result.lineage.as_ref())).collect();
    let QueryRun { record, data, .. } = query::run(turn, gate.visible_tables(), &results, &planned.sql).await?;
    let data = data.with_unique_names()?;
    let invalid = |message: &str| Error::of_kind(candela_engine::ErrorKind::Invalid, message);
    if record.standalone_sql().is_none() || record.lineage.as_ref().is_none_or(|lineage| lineage.tables.is_empty()) {
        return Err(invalid("The query must read the tables themselves."));
    }
    let look = match planned.kind {
        _ if data.rows() == 0 => return Err(invalid("The query gives no rows.")),
        TileKind::Figure if data.rows() > 1 || data.columns().len() > 1 => {
            return Err(invalid("A figure's query must give one row with one column."));
        }
        TileKind::Figure => DraftedLook::Figure,
        TileKind::Table => DraftedLook::Table,
        TileKind::Chart => {
            let checked = planned.chart.as_ref().and_then(|chart| chart.checked(&data.columns()).ok());
            let mut chart = checked.unwrap_or_else(|| Chart::choose(&data, None));
            chart.title = None;
            DraftedLook::Chart(Box::new(chart))
        }
    };
    Ok(DraftedTile { title: planned.title.clone(), look, result: record, data })
}

#[cfg(test)]
mod tests {
    use super::{REQUEST, subject_of};

    fn is_request(message: &str) -> bool {
        REQUEST.as_ref().unwrap().is_match(message)
    }

    #[test]
    fn a_request_for_a_dashboard_is_known_in_its_usual_wordings() {
        for message in ["Build me a dashboard of this", "dashboard", "Can you make a dashboard for orders, please?"] {
            assert!(is_request(message), "{message}");
        }
    }

    #[test]
    fn a_question_that_only_mentions_a_dashboard_is_no_request() {
        for message in ["How do I share a dashboard?", "Count views by dashboard", "dashboard views by month"] {
            assert!(!is_request(message), "{message}");
        }
    }

    #[test]
    fn the_subject_is_what_follows_the_word() {
        assert_eq!(subject_of("Build me a dashboard of order lines."), "of order lines");
    }
}
