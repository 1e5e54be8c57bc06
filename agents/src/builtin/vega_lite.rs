//! Has the model describe a chart, checks it, and falls back to one chosen from the column types.

use super::{
    chart_shapes::{self, Described},
    map_places,
};
use crate::{
    agent::Agent,
    fitting::{as_data, room_after},
    gate::RowsShown,
    interpreter,
    model::{Shape, fit},
    plan::{Role, StepArguments},
    result::NamedResult,
    turn::Turn,
};
use anyhow::{Context as _, bail};
use candela_derive::Keys;
use candela_engine::{
    Data,
    chart::{Chart, Mark},
};
use serde_json::json;

const TRIES: usize = 2;
const SAMPLE_ROWS: usize = 3;
const CHANGES_WITHOUT_MODEL: &str = "these work: a kind of chart (\"line chart\"), \"horizontal\", \"stacked\", \
    \"100% stacked\", \"log scale\", \"sort descending\", \"colour by COLUMN\", \"make it red\", \"add labels\", \
    \"in dollars\", \"add a line at 100\", \"add an average line\" and \"put COLUMN on a second axis\".";

pub(super) struct VegaLite;

#[derive(Keys)]
pub(super) struct Input {
    data: Data,
    candela_result: Option<NamedResult>,
    candela_step: Option<StepArguments>,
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
        Role::Draw.agent_name()
    }

    fn purpose(&self) -> &str {
        "Draws or changes a chart of a result."
    }

    async fn run(&self, input: Input, turn: &Turn) -> anyhow::Result<Output> {
        let data = input.data;
        if data.rows() == 0 {
            turn.step("The result has no rows, so there is nothing to draw").done();
            return Ok(Output { chart: None });
        }
        let arguments = input.candela_step.unwrap_or_default();
        let columns = data.with_unique_names()?.columns();
        let mut problem = None;
        let mut chart = match arguments.chart.map(|chart| chart.checked_and_explained(&columns)) {
            Some(Err(error)) => {
                problem = Some(error.message);
                input.candela_result.as_ref().and_then(|result| result.chart.clone())
            }
            checked => checked.and_then(Result::ok),
        };
        if turn.has_model()
            && let Some(result) = &input.candela_result
        {
            let current = result.chart.as_ref().or(arguments.earlier_chart.as_ref());
            match describe(turn, result, current).await {
                Ok(described) => chart = Some(described),
                Err(error) => {
                    problem =
                        Some("The model's chart could not be drawn, so this one is chosen from the columns.".into());
                    turn.step("Describe the chart").fail(error);
                    turn.step("Choose a chart from the column types").done();
                }
            }
        }
        let mut chart = chart.unwrap_or_else(|| Chart::choose(&data, arguments.mark));
        if let Some(question) = &arguments.look {
            match interpreter::with_looks(question, chart.clone(), &data).checked_and_explained(&columns) {
                Ok(with_looks) => chart = with_looks,
                Err(error) => problem = Some(error.message),
            }
        }
        if let Err(error) = drawable(turn, &chart, &data).await
            && chart.map.is_none()
        {
            let current = input.candela_result.as_ref().and_then(|result| result.chart.clone());
            chart = current.unwrap_or_else(|| Chart::choose(&data, None));
            problem = Some(error.message);
        }
        chart.left_out = problem.or(chart.left_out);
        let mut data = data;
        if chart.map.is_some() {
            (data, chart) = map_places::placed(turn, input.candela_result.as_ref(), data, chart).await?;
        }
        turn.show_chart(&data, &chart).await?;
        Ok(Output { chart: Some(chart) })
    }
}

async fn describe(turn: &Turn, result: &NamedResult, current: Option<&Chart>) -> anyhow::Result<Chart> {
    let brief = turn.gate().result(result).await?;
    let whole = current;
    let shown = whole.map(|chart| turn.gate().chart(chart, result.record.lineage.as_ref()));
    let current = shown.as_ref().map(|chart| json!(chart).to_string()).unwrap_or_default();
    let mut problem = String::new();
    let mut has_all_fields = whole.is_some() || interpreter::names_a_look(&turn.question());
    let mut failed_tries = 0;
    while failed_tries < TRIES {
        let fill = |room: usize| {
            let question = fit(&turn.question(), room / 5);
            let instruction = fit(&as_data(turn.instruction()), room / 10);
            let current = fit(&current, room / 5);
            let problem = fit(&problem, room / 5);
            let room = room_after(room, &[&question, &instruction, &current, &problem]);
            json!({
                "question": question,
                "instruction": instruction,
                "current": current,
                "problem": problem,
                "all_fields": has_all_fields,
                "result": brief.render(room, RowsShown::Sample(SAMPLE_ROWS)),
            })
        };
        let shape: &Shape = if has_all_fields { &chart_shapes::WHOLE } else { &chart_shapes::SHORT };
        let reply: Described = turn.ask(shape, &fill).await?;
        if reply.needs_more_fields && !has_all_fields {
            has_all_fields = true;
            continue;
        }
        let mut described = reply.chart;
        described.filters.clear();
        if let (Some(whole), Some(shown)) = (whole, &shown)
            && result.chart.is_some()
        {
            restore_unseen(&mut described, whole, shown);
        }
        match drawable(turn, &described, &result.data).await {
            Ok(chart) => return Ok(chart),
            Err(error) => problem = error.message,
        }
        failed_tries += 1;
    }
    bail!("The model's chart cannot be drawn. {problem}")
}

/// What the model was not shown of a chart, it cannot have meant to remove.
fn restore_unseen(described: &mut Chart, whole: &Chart, shown: &Chart) {
    described.filters.clone_from(&whole.filters);
    described.end_labels.clone_from(&whole.end_labels);
    if described.x == whole.x && described.y == whole.y {
        described.colors.splice(0..0, whole.colors.iter().filter(|choice| !shown.colors.contains(choice)).cloned());
        described.references.extend(whole.references.iter().filter(|it| !shown.references.contains(it)).cloned());
    }
}

/// Whether the rows of a tile or a figure can be combined shows only when it is drawn.
async fn drawable(turn: &Turn, chart: &Chart, data: &Data) -> candela_engine::Result<Chart> {
    let chart = chart.checked_and_explained(&data.with_unique_names()?.columns())?;
    if chart.form.is_some() || chart.mark == Mark::Heatmap {
        turn.engine().draw(data, &chart).await?;
    }
    Ok(chart)
}

/// Changes a chart as the turn's message says, in place and without a plan.
pub(crate) async fn change_chart(turn: &Turn, result: &NamedResult, current: Option<&Chart>) -> anyhow::Result<Chart> {
    let is_hidden = !turn.gate().allows(result.record.lineage.as_ref());
    if turn.has_model() && !is_hidden {
        return describe(&turn.speaking_as(Role::Draw.agent_name(), None), result, current).await;
    }
    let chart = interpreter::restyle(turn.message(), &result.data, current).with_context(|| {
        if turn.has_model() {
            format!("This result's table is hidden from the model, so only {CHANGES_WITHOUT_MODEL}")
        } else {
            format!("Without a model, {CHANGES_WITHOUT_MODEL}")
        }
    })?;
    Ok(drawable(turn, &chart, &result.data).await?)
}
