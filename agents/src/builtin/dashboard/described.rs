//! Has the model describe a dashboard, runs every tile's query, and asks once more if any fails.

use super::{Built, PlannedTile, TileKind, run_tile};
use crate::{DashboardDraft, fitting::room_after, model::Shape, plan::unfenced, query, turn::Turn};
use anyhow::bail;
use candela_engine::{
    ErrorKind,
    chart::{Chart, Mark},
    text,
};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;
use std::sync::LazyLock;

const MOST_TILES: usize = 12;
const MOST_FILTERS: usize = 6;

static SHAPE: LazyLock<Shape> = LazyLock::new(|| Shape::of::<Described>("dashboard"));

#[derive(Deserialize, JsonSchema)]
struct Described {
    title: String,
    tiles: Vec<DescribedTile>,
    #[serde(default)]
    filters: Vec<String>,
}

#[derive(Deserialize, JsonSchema)]
struct DescribedTile {
    #[serde(default)]
    title: String,
    kind: TileKind,
    sql: String,
    chart: Option<DescribedChart>,
}

// Only the main keys of a chart, so that a dozen of them make a short reply.
#[derive(Deserialize, JsonSchema)]
struct DescribedChart {
    mark: Mark,
    x: Option<String>,
    y: Option<String>,
    color: Option<String>,
    #[serde(default)]
    horizontal: bool,
}

impl DescribedTile {
    fn planned(self) -> PlannedTile {
        let chart = self.chart.map(|described| {
            let mut chart = Chart::new(described.mark, described.x.as_deref(), described.y.as_deref());
            chart.color = described.color;
            chart.horizontal = described.horizontal;
            chart
        });
        PlannedTile { title: self.title, kind: self.kind, sql: unfenced(&self.sql), chart }
    }
}

/// One reply of the model, with the tiles that work.
struct Attempt {
    built: Built,
    /// What the model may be told of the others.
    problems: Vec<String>,
}

pub(super) async fn build(turn: &Turn) -> anyhow::Result<Built> {
    let mut best = attempt(turn, "").await?;
    if !best.problems.is_empty()
        && let Ok(second) = attempt(turn, &best.problems.join("\n")).await
        && second.built.draft.tiles.len() >= best.built.draft.tiles.len()
    {
        best = second;
    }
    if best.built.draft.tiles.is_empty() {
        bail!("None of the model's tiles works. {}", best.built.remarks.join(" "));
    }
    Ok(best.built)
}

async fn attempt(turn: &Turn, problem: &str) -> anyhow::Result<Attempt> {
    let described = ask(turn, problem).await?;
    let mut tiles = Vec::new();
    let mut remarks = Vec::new();
    let mut problems = Vec::new();
    if described.tiles.len() > MOST_TILES {
        remarks.push(format!("Only the first {MOST_TILES} of the model's tiles were kept."));
    }
    for planned in described.tiles.into_iter().take(MOST_TILES).map(DescribedTile::planned) {
        match run_tile(turn, &planned).await {
            Ok(tile) => tiles.push(tile),
            Err(error) => {
                let results = query::results_named_in(turn, &planned.sql, None);
                let told = turn.gate().query_error(&error, &planned.sql, &results).await;
                problems.push(format!("{}\n{told}", planned.sql));
                // The reply goes into later prompts, so it quotes no value.
                let is_plain = matches!(error.kind(), ErrorKind::Syntax | ErrorKind::UnknownName | ErrorKind::Invalid);
                let cause = if is_plain { text::clip(&error.message, 200) } else { "Its query failed.".into() };
                remarks.push(format!("The tile \"{}\" was left out. {cause}", text::clip(&planned.title, 80)));
            }
        }
    }
    let filters = described.filters.iter().take(MOST_FILTERS).map(|filter| filter.replace('"', "")).collect();
    let draft = DashboardDraft { title: described.title, tiles, filters };
    Ok(Attempt { built: Built { draft, remarks }, problems })
}

async fn ask(turn: &Turn, problem: &str) -> anyhow::Result<Described> {
    turn.notice_table_changes().await?;
    let gate = turn.gate();
    let overview = gate.overview(&turn.question(), gate.visible_tables(), &[]).await;
    let today = turn.setup().today.describe();
    let dialect = turn.guide_to_sql();
    let fill = |room: usize| {
        let mut values = overview.fill(room_after(room, &[&dialect, &today]), problem);
        values["dialect"] = json!(dialect);
        values["today"] = json!(today);
        values
    };
    turn.ask(&SHAPE, &fill).await
}
