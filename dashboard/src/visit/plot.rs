//! hvPlot's options, as a chart for the chart compiler.

use super::flow::Flow;
use crate::parts::{Plot, PlotKind};
use candela_engine::{
    Column, Engine, Result,
    chart::{Chart, Drawing, Mark},
    pipeline::Transform,
    refuse,
    text::quote_name,
};
use serde_json::{Value, json};

const COLOURS: &str = "aqua black blue brown coral crimson cyan darkblue darkgreen darkorange darkred firebrick forestgreen gold gray \
    green grey indigo lightblue lightgreen lime magenta maroon navy olive orange orchid pink purple red royalblue salmon seagreen \
    silver skyblue steelblue tan teal tomato turquoise violet white yellow";

pub(super) async fn draw(engine: &Engine, flow: &Flow, plot: &Plot) -> Result<Drawing> {
    let (mut rows, columns) = (flow.pipeline.clone(), flow.pipeline.columns().await?);
    let real = |name: &String| Column::find(&columns, name).map(|column| column.name.clone());
    let is_colour = |name: &String| {
        real(name).is_err()
            && (name.starts_with('#')
                || name.contains('(')
                || candela_engine::text::listed(COLOURS, &name.to_lowercase()))
    };
    let mut by = plot.by.iter().map(real).collect::<Result<Vec<_>>>()?;
    let mut color = plot.color.as_ref().filter(|name| !is_colour(name)).map(real).transpose()?;
    let size = plot.size.as_ref().filter(|size| size.parse::<f64>().is_err()).map(real).transpose()?;
    let facet = plot.col.as_ref().map(real).transpose()?;
    let index: Vec<String> =
        flow.index.iter().filter_map(|name| real(name).ok()).filter(|name| !by.contains(name)).collect();
    let mut ys = plot.y.iter().map(real).collect::<Result<Vec<_>>>()?;
    let mut x = plot.x.as_ref().map(real).transpose()?;

    match plot.kind {
        PlotKind::Hist => ys.extend(x.take().filter(|_| ys.is_empty())),
        PlotKind::Box if x.is_none() && !by.is_empty() => x = Some(by.remove(0)),
        PlotKind::Box => {}
        _ if x.is_some() => {}
        _ => {
            let free = || columns.iter().filter(|column| !ys.contains(&column.name) && !by.contains(&column.name));
            let label =
                free().find(|column| column.kind.is_temporal()).or_else(|| free().find(|column| !column.is_measure()));
            x = index.first().cloned().or(label.or_else(|| free().next()).map(|column| column.name.clone()));
            if by.is_empty() && color.is_none() && plot.kind != PlotKind::Heatmap {
                by.extend(index.iter().skip(1).cloned());
            }
        }
    }
    if ys.is_empty() {
        let taken = |name: &String| {
            [&x, &color, &size, &facet].iter().any(|own| own.as_ref() == Some(name))
                || by.contains(name)
                || index.contains(name)
        };
        let one_only = matches!(plot.kind, PlotKind::Heatmap | PlotKind::Points);
        let measures = columns.iter().filter(|column| column.is_measure() && !taken(&column.name));
        ys.extend(index.get(1).filter(|_| plot.kind == PlotKind::Heatmap).cloned());
        ys.extend(measures.map(|column| column.name.clone()));
        ys.truncate(if one_only { 1 } else { usize::MAX });
    }
    if ys.len() > 1 {
        let kept =
            [&x, &color, &size, &facet].into_iter().flatten().chain(&by).cloned().collect::<indexmap::IndexSet<_>>();
        let (var_name, value_name) = (Some("Variable".to_string()), Some("Value".to_string()));
        rows = rows.transform(Transform::Melt {
            id_vars: kept.into_iter().collect(),
            value_vars: ys,
            var_name,
            value_name,
        });
        ys = vec!["Value".into()];
        if plot.kind == PlotKind::Box && x.is_none() { x = Some("Variable".into()) } else { by.push("Variable".into()) }
    }
    if by.len() > 1 {
        let joined =
            by.iter().map(|name| format!("COALESCE(CAST({} AS TEXT), '')", quote_name(name))).collect::<Vec<_>>();
        by = vec![by.join(", ")];
        let sql = format!("SELECT *, {} AS {} FROM __input", joined.join(" || ', ' || "), quote_name(&by[0]));
        rows = rows.transform(Transform::sql(sql.as_str()));
    }
    color = if plot.kind == PlotKind::Heatmap { color } else { by.pop().or(color) };

    let mut chart = match (plot.kind, ys.first().map(String::as_str)) {
        (PlotKind::Hist, None) => refuse!("A histogram needs a numeric column for y."),
        (PlotKind::Hist, y) => Chart::new(Mark::Histogram, y, None),
        (kind, y) => Chart::new(mark(kind), x.as_deref(), y),
    };
    (chart.color, chart.size, chart.facet, chart.log_x, chart.log_y) = (color, size, facet, plot.logx, plot.logy);
    chart.horizontal = (plot.kind == PlotKind::Barh) != plot.invert;
    chart.stacked = plot.stacked.unwrap_or(matches!(plot.kind, PlotKind::Area | PlotKind::Hist));
    let mut drawing = engine.draw(&rows.data().await?, &chart).await?;
    let paint = plot.color.as_ref().filter(|name| is_colour(name));
    style(
        if chart.facet.is_some() { &mut drawing.spec["spec"] } else { &mut drawing.spec },
        plot,
        paint,
        chart.horizontal,
    );
    Ok(drawing)
}

fn mark(kind: PlotKind) -> Mark {
    match kind {
        PlotKind::Line | PlotKind::Step => Mark::Line,
        PlotKind::Bar | PlotKind::Barh => Mark::Bar,
        PlotKind::Area => Mark::Area,
        PlotKind::Scatter | PlotKind::Points => Mark::Scatter,
        PlotKind::Hist => Mark::Histogram,
        PlotKind::Box => Mark::Box,
        PlotKind::Heatmap => Mark::Heatmap,
    }
}

/// The options that the compiler does not have.
fn style(unit: &mut Value, plot: &Plot, paint: Option<&String>, horizontal: bool) {
    let axes = if horizontal { ["y", "x"] } else { ["x", "y"] };
    for (axis, label) in axes.into_iter().zip([&plot.xlabel, &plot.ylabel]) {
        if let (Some(channel), Some(label)) = (unit.pointer_mut(&format!("/encoding/{axis}")), label) {
            channel["title"] = json!(label);
        }
    }
    let Some(mark) = unit.get_mut("mark").and_then(Value::as_object_mut) else { return };
    mark.extend(paint.map(|paint| ("color".into(), json!(paint))));
    mark.extend((plot.kind == PlotKind::Step).then(|| ("interpolate".into(), json!("step"))));
    let area = plot
        .size
        .as_ref()
        .and_then(|size| size.parse::<f64>().ok())
        .filter(|_| mark.get("type") == Some(&json!("point")));
    mark.extend(area.map(|area| ("size".into(), json!(area))));
}
