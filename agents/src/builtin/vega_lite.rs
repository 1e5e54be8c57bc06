//! Has the model describe a chart, checks it, and falls back to one chosen from the column types.

use crate::{
    Agent, Keys, Turn,
    briefing::{ResultBrief, fit, tokens},
    feed::Item,
    interpreter,
    model::Shape,
};
use anyhow::Context as _;
use candela_engine::{Data, chart::Chart};
use serde_json::json;

const TRIES: usize = 2;

pub(super) struct VegaLite;

#[derive(Keys)]
pub(super) struct Input {
    data: Data,
}

#[derive(Keys)]
pub(super) struct Output {
    /// The chart that was drawn.
    chart: Option<Chart>,
}

impl Agent for VegaLite {
    type Input = Input;
    type Output = Output;

    fn name(&self) -> &str {
        "VegaLite"
    }

    fn purpose(&self) -> &str {
        "Draws or changes a chart of the result."
    }

    async fn run(&self, Input { data }: Input, turn: &Turn) -> anyhow::Result<Output> {
        if data.rows() == 0 {
            turn.step("The result has no rows, so there is nothing to draw").done();
            return Ok(Output { chart: None });
        }
        let draft = turn.draft().clone();
        let mut chart = draft.chart.and_then(|chart| chart.checked(&data.columns()).ok());
        if turn.has_model() {
            let current = last_chart(turn).filter(|_| draft.follow_up || draft.sql.is_none());
            match describe(turn, &data, &turn.question(), current.as_ref()).await {
                Ok(described) => chart = Some(described),
                Err(error) => {
                    turn.step("Describe the chart").fail(error);
                    turn.step("Choose a chart from the column types").done();
                }
            }
        }
        let chart = chart.unwrap_or_else(|| Chart::choose(&data, draft.mark));
        turn.show_chart(&data, &chart).await?;
        Ok(Output { chart: Some(chart) })
    }
}

pub(crate) fn last_chart(turn: &Turn) -> Option<Chart> {
    let earlier = turn.earlier(20);
    let last = earlier
        .iter()
        .flat_map(|exchange| exchange.items())
        .rfind(|item| matches!(item, Item::Chart { .. } | Item::Result { .. }));
    if let Some(Item::Chart { chart, .. }) = last { chart.clone() } else { None }
}

async fn describe(turn: &Turn, data: &Data, request: &str, current: Option<&Chart>) -> anyhow::Result<Chart> {
    let (brief, columns) = (ResultBrief::of(turn, data).await?, data.with_unique_names()?.columns());
    let current = current.map(|chart| json!(chart).to_string()).unwrap_or_default();
    let mut problem = String::new();
    for _ in 0..TRIES {
        let fill = |room: usize| {
            let [question, current, problem] = [request, &current, &problem].map(|text| fit(text, room / 5));
            let result = brief.render(room - tokens(&question) - tokens(&current) - tokens(&problem), 3);
            json!({ "question": question, "current": current, "problem": problem, "result": result })
        };
        match turn.ask::<Chart>(&Shape::of::<Chart>("chart"), &fill).await?.checked(&columns) {
            Ok(chart) => return Ok(chart),
            Err(error) => problem = error.message,
        }
    }
    anyhow::bail!("The model's chart cannot be drawn. {problem}")
}

/// Changes a chart as the turn's message says, in place and without a plan.
pub async fn change_chart(turn: &Turn, data: &Data, current: Option<&Chart>) -> anyhow::Result<Chart> {
    if turn.has_model() {
        return describe(&turn.speaking_as("VegaLite", None), data, turn.message(), current).await;
    }
    let changed = interpreter::restyle(turn.message(), data, current);
    let chart = changed.context("Without a model, these work: a kind of chart (\"line chart\"), \"horizontal\", \"stacked\", \"log scale\", \"sort descending\" and \"colour by COLUMN\".")?;
    Ok(chart.checked(&data.with_unique_names()?.columns())?)
}
