//! hvPlot's options, as a chart for the chart compiler.

use super::flow::Flow;
use crate::{
    names::is_css_colour,
    parts::{Plot, PlotKind},
    vega_lite::unit_paths,
};
use candela_engine::{
    Column, Engine, Result,
    chart::{Chart, Drawing, Mark},
    pipeline::{Filter, Pipeline, Transform},
    refuse,
    text::quote_name,
};
use indexmap::IndexSet;
use serde_json::{Value, json};

/// The columns into which several measures are melted.
const MEASURE_NAME: &str = "Variable";
const MEASURE_VALUE: &str = "Value";

/// The columns that a plot draws, spelled as in its rows.
struct Channels {
    kind: PlotKind,
    x: Option<String>,
    ys: Vec<String>,
    by: Vec<String>,
    color: Option<String>,
    size: Option<String>,
    facet: Option<String>,
}

pub(super) async fn draw(engine: &Engine, flow: &Flow, plot: &Plot) -> Result<Drawing> {
    let columns = flow.pipeline.columns().await?;
    let paint = plot.color.as_ref().filter(|color| is_paint(color, &columns));
    let mut channels = Channels::as_written(plot, &columns)?;
    let index_columns = flow.index.iter().filter_map(|name| Column::find(&columns, name).ok());
    let index: Vec<String> =
        index_columns.map(|column| column.name.clone()).filter(|name| !channels.by.contains(name)).collect();
    channels.choose_x(&columns, &index);
    if channels.ys.is_empty() {
        channels.choose_ys(&columns, &index);
    }

    let mut rows = flow.pipeline.clone();
    if channels.ys.len() > 1 {
        rows = channels.melt_measures(&rows);
    }
    if let (PlotKind::Hist, [low, high], [counted]) = (plot.kind, &plot.bin_range[..], &channels.ys[..]) {
        rows = rows.filter(Filter::between(counted, *low, *high));
    }
    if channels.by.len() > 1 {
        rows = channels.join_series(&rows);
    }
    let chart = channels.into_chart(plot)?;
    let mut drawing = engine.draw(&rows.data().await?, &chart).await?;
    // A band lies under the plot's own mark.
    let position = usize::from(chart.band.is_some());
    if let Some(unit) = unit_paths(&drawing.spec, "").get(position).and_then(|path| drawing.spec.pointer_mut(path)) {
        style_mark(unit, plot, paint);
    }
    Ok(drawing)
}

pub(super) fn is_paint(name: &str, columns: &[Column]) -> bool {
    is_css_colour(name) && Column::find(columns, name).is_err()
}

impl Channels {
    fn as_written(plot: &Plot, columns: &[Column]) -> Result<Self> {
        let spelled = |name: &String| Column::find(columns, name).map(|column| column.name.clone());
        let color_column = plot.color.as_ref().filter(|color| !is_paint(color, columns));
        let size_column = plot.size.as_ref().filter(|size| size.parse::<f64>().is_err());
        Ok(Self {
            kind: plot.kind,
            by: plot.by.iter().map(spelled).collect::<Result<_>>()?,
            color: color_column.map(spelled).transpose()?,
            size: size_column.map(spelled).transpose()?,
            facet: plot.col.as_ref().map(spelled).transpose()?,
            ys: plot.y.iter().map(spelled).collect::<Result<_>>()?,
            x: plot.x.as_ref().map(spelled).transpose()?,
        })
    }

    fn single_channels(&self) -> impl Iterator<Item = &String> {
        [&self.x, &self.color, &self.size, &self.facet].into_iter().flatten()
    }

    fn choose_x(&mut self, columns: &[Column], index: &[String]) {
        match self.kind {
            // A histogram's column may be given as either.
            PlotKind::Hist => {
                let x = self.x.take();
                if self.ys.is_empty() {
                    self.ys.extend(x);
                }
            }
            PlotKind::Box if self.x.is_none() && !self.by.is_empty() => self.x = Some(self.by.remove(0)),
            PlotKind::Box => {}
            _ if self.x.is_some() => {}
            _ => {
                self.x = index.first().cloned().or_else(|| self.likeliest_x(columns));
                if self.by.is_empty() && self.color.is_none() && self.kind != PlotKind::Heatmap {
                    self.by.extend(index.iter().skip(1).cloned());
                }
            }
        }
    }

    /// A date, or else a label, or else any column that is free.
    fn likeliest_x(&self, columns: &[Column]) -> Option<String> {
        let is_free = |column: &&Column| !self.ys.contains(&column.name) && !self.by.contains(&column.name);
        let free: Vec<&Column> = columns.iter().filter(is_free).collect();
        let date = free.iter().find(|column| column.kind.is_temporal());
        let label = free.iter().find(|column| !column.is_measure());
        date.or(label).or(free.first()).map(|column| column.name.clone())
    }

    /// Every measure that is not drawn in another way.
    fn choose_ys(&mut self, columns: &[Column], index: &[String]) {
        let taken: Vec<&String> = self.single_channels().chain(&self.by).chain(index).collect();
        let mut ys = Vec::new();
        if self.kind == PlotKind::Heatmap {
            ys.extend(index.get(1).cloned());
        }
        let measures = columns.iter().filter(|column| column.is_measure() && !taken.contains(&&column.name));
        ys.extend(measures.map(|column| column.name.clone()));
        if matches!(self.kind, PlotKind::Heatmap | PlotKind::Points) {
            ys.truncate(1);
        }
        self.ys = ys;
    }

    /// Several measures become one, with a column that tells them apart.
    fn melt_measures(&mut self, rows: &Pipeline) -> Pipeline {
        let kept: IndexSet<String> = self.single_channels().chain(&self.by).cloned().collect();
        let melt = Transform::Melt {
            id_vars: kept.into_iter().collect(),
            value_vars: std::mem::replace(&mut self.ys, vec![MEASURE_VALUE.into()]),
            var_name: Some(MEASURE_NAME.into()),
            value_name: Some(MEASURE_VALUE.into()),
        };
        if self.kind == PlotKind::Box && self.x.is_none() {
            self.x = Some(MEASURE_NAME.into());
        } else {
            self.by.push(MEASURE_NAME.into());
        }
        rows.transform(melt)
    }

    /// Several `by` columns become one, with their values joined.
    fn join_series(&mut self, rows: &Pipeline) -> Pipeline {
        let texts: Vec<String> =
            self.by.iter().map(|name| format!("COALESCE(CAST({} AS TEXT), '')", quote_name(name))).collect();
        let name = self.by.join(", ");
        let sql = format!("SELECT *, {} AS {} FROM __input", texts.join(" || ', ' || "), quote_name(&name));
        self.by = vec![name];
        rows.transform(Transform::sql(sql.as_str()))
    }

    fn into_chart(mut self, plot: &Plot) -> Result<Chart> {
        let mut chart = match (self.kind, self.ys.first().map(String::as_str)) {
            (PlotKind::Hist, None) => refuse!("A histogram needs a numeric column for y."),
            (PlotKind::Hist, y) => Chart::new(Mark::Histogram, y, None),
            (kind, y) => Chart::new(mark_of(kind), self.x.as_deref(), y),
        };
        chart.color = if self.kind == PlotKind::Heatmap { self.color } else { self.by.pop().or(self.color) };
        chart.size = self.size;
        chart.facet = self.facet;
        chart.log_x = plot.logx;
        chart.log_y = plot.logy;
        chart.horizontal = (self.kind == PlotKind::Barh) != plot.invert;
        chart.stacked = plot.stacked.unwrap_or(matches!(self.kind, PlotKind::Area | PlotKind::Hist));
        chart.x_title.clone_from(&plot.xlabel);
        chart.y_title.clone_from(&plot.ylabel);
        let additions = &plot.chart;
        chart.stacked |= additions.normalized;
        chart.normalized = additions.normalized;
        chart.sort = additions.sort;
        chart.labels = additions.labels;
        chart.format.clone_from(&additions.format);
        chart.colors.clone_from(&additions.colors);
        chart.references.clone_from(&additions.references);
        chart.band.clone_from(&additions.band);
        Ok(chart)
    }
}

fn mark_of(kind: PlotKind) -> Mark {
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
fn style_mark(unit: &mut Value, plot: &Plot, paint: Option<&String>) {
    let Some(mark) = unit.get_mut("mark").and_then(Value::as_object_mut) else { return };
    if let Some(paint) = paint {
        mark.insert("color".into(), json!(paint));
    }
    if plot.kind == PlotKind::Step {
        mark.insert("interpolate".into(), json!("step"));
    }
    if let Some(Ok(area)) = plot.size.as_deref().map(str::parse::<f64>)
        && mark.get("type") == Some(&json!("point"))
    {
        mark.insert("size".into(), json!(area));
    }
}
