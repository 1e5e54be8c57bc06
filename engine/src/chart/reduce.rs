//! Brings a result down to what a chart can show, and says how.

use super::{
    Chart, ChartForm, Mark,
    plot::{MOST_CATEGORIES, MOST_FACETS, MOST_POINTS, Plot, Ranking, column_list, quoted_keys, sample, sample_note},
};
use crate::{
    Column, Data, Engine, Result,
    data::Rollup,
    text::{self, quote_name},
};

const MOST_STRETCHES: usize = 1000;
const MOST_LABELS: usize = 1000;

pub(super) async fn reduce(engine: &Engine, data: &Data, chart: Chart) -> Result<Plot> {
    let mut plot = Plot::new(data, chart);
    plot.apply_filters()?;
    plot.take_up_idioms();
    if plot.data.rows() == 0 {
        plot.notes.push("There are no rows to draw.".into());
        plot.chart.form = None;
    }
    if let Some(facet) = plot.chart.facet.clone() {
        plot.keep_top(engine, &facet, MOST_FACETS, Ranking::Commonest).await?;
    }
    plot.keep_parts_honest();
    plot.keys = plot.mark_keys();
    let rows = plot.data.clone();
    match plot.chart.mark {
        Mark::Histogram => plot.bin(engine).await?,
        Mark::Box => plot.summarize(engine).await?,
        Mark::Scatter => {
            let y = plot.chart.y.clone().filter(|y| !plot.keys.contains(y));
            plot.keys.extend(y);
        }
        Mark::Line | Mark::Area if plot.is_a_long_series_of_values() => plot.thin_out(engine).await?,
        _ => plot.give_each_mark_one_row(engine).await?,
    }
    plot.settle_references(engine, &rows).await?;
    plot.cut_to_size(engine).await?;
    if plot.chart.log_x {
        plot.chart.log_x = plot.check_log_scale(plot.chart.x.clone())?;
    }
    if plot.chart.log_y {
        plot.chart.log_y = plot.check_log_scale(plot.chart.y.clone())?;
    }
    plot.stack_measures(engine).await?;
    plot.settle_second_axis();
    plot.put_in_order(engine).await?;
    plot.check_colors();
    plot.shape_for_form()?;
    Ok(plot)
}

impl Plot {
    async fn cut_to_size(&mut self, engine: &Engine) -> Result<()> {
        match (self.chart.mark, self.chart.form) {
            (Mark::Arc, _) | (_, Some(ChartForm::Waterfall)) => self.gather_small_parts(engine).await?,
            (_, Some(ChartForm::Figure)) => return Ok(()),
            (Mark::Bar | Mark::Heatmap, _) => self.keep_largest(engine).await?,
            (Mark::Line | Mark::Area, _) if self.data.rows() > MOST_POINTS => self.thin_out(engine).await?,
            _ => {}
        }
        self.keep_bars_apart();
        if self.data.rows() > MOST_POINTS {
            self.notes.push(sample_note(self.data.rows()));
            self.set_rows(sample(engine, &self.data).await?);
        }
        if self.chart.labels && self.chart.mark != Mark::Box && self.data.rows() > MOST_LABELS {
            self.notes.push(format!("Past {} marks, there is no room for their values.", text::grouped(MOST_LABELS)));
            self.chart.labels = false;
        }
        Ok(())
    }

    /// Cuts down the axes that show categories. A time axis has room for any number.
    async fn keep_largest(&mut self, engine: &Engine) -> Result<()> {
        let Some(measure) = self.measure().map(String::from) else { return Ok(()) };
        let mut axes = Vec::from_iter(self.chart.x.clone());
        if self.chart.mark == Mark::Heatmap {
            axes.extend(self.chart.y.clone());
        }
        for axis in axes {
            if self.column(&axis).is_some_and(|(_, column)| !column.kind.is_temporal() && !column.is_year()) {
                self.keep_top(engine, &axis, MOST_CATEGORIES, Ranking::LargestOf(&measure)).await?;
            }
        }
        Ok(())
    }

    /// On a time axis, bars of one date cannot stand side by side, and one would hide another.
    fn keep_bars_apart(&mut self) {
        let chart = &self.chart;
        let has_series = chart.color.is_some() && chart.color != chart.x && chart.color != chart.y;
        let has_several_bars = has_series || chart.layers.iter().any(|layer| layer.mark == Mark::Bar);
        if chart.mark != Mark::Bar || chart.x.is_none() || chart.stacked || !has_several_bars || self.has_bands() {
            return;
        }
        self.chart.mark = Mark::Line;
        for layer in self.chart.layers.iter_mut().filter(|layer| layer.mark == Mark::Bar) {
            layer.mark = Mark::Line;
        }
        self.notes.push("There are too many dates for bars side by side, so lines are drawn.".into());
    }

    fn continuous_x(&self) -> Option<Column> {
        let (_, x) = self.x_column()?;
        (x.kind.is_numeric() || x.kind.is_temporal()).then_some(x)
    }

    fn is_a_long_series_of_values(&self) -> bool {
        let holds_values = |name: &String| self.position(name).is_some_and(|at| self.data.rollup(at) == Rollup::Values);
        self.data.rows() > MOST_POINTS
            && self.chart.y.is_some()
            && !self.is_stacked()
            && self.continuous_x().is_some()
            && self.measures().iter().all(holds_values)
    }

    /// Leaves each series a point or two in each of some equal stretches of `x`.
    async fn thin_out(&mut self, engine: &Engine) -> Result<()> {
        let Some(x) = self.continuous_x() else { return Ok(()) };
        let measures = self.measures();
        let keys = quoted_keys([&self.chart.x, &self.chart.color, &self.chart.facet]);
        let Some(y) = measures.first().map(|y| quote_name(y)).filter(|y| !keys.contains(y)) else { return Ok(()) };
        let series_keys = &keys[1..];
        let may_be_averaged = measures.iter().all(|measure| self.ranker(measure) == "sum");
        let points_of_series = MOST_POINTS / self.count_groups(engine, series_keys).await?.max(1);
        let stretches = if may_be_averaged { points_of_series } else { points_of_series / 2 }.clamp(10, MOST_STRETCHES);
        let stretch = self.stretch_of(engine, &x, stretches).await?;
        let groups = [std::slice::from_ref(&stretch), series_keys].concat().join(", ");
        let name = quote_name(&x.name);
        let all_rows = text::counted(self.data.rows(), "row");
        let stretches = text::grouped(stretches);
        let sql = if may_be_averaged {
            self.notes.push(format!(
                "The {all_rows} are aggregated: each point is the average over one of {stretches} equal stretches."
            ));
            self.keys.clear();
            let mut outputs = vec![format!("min({name}) AS {name}")];
            outputs.extend_from_slice(series_keys);
            outputs.extend(measures.iter().map(|name| quote_name(name)).map(|name| format!("avg({name}) AS {name}")));
            format!("SELECT {} FROM data GROUP BY {groups} ORDER BY 1", outputs.join(", "))
        } else {
            self.notes.push(format!(
                "Of the {all_rows}, the lowest and the highest in each of {stretches} equal stretches are drawn."
            ));
            let place =
                |order: &str| format!("row_number() OVER (PARTITION BY {groups} ORDER BY {y} {order} NULLS LAST)");
            let ranked = format!("SELECT *, {} AS __low, {} AS __high FROM data", place("ASC"), place("DESC"));
            let columns = column_list(&self.data, "");
            format!("SELECT {columns} FROM ({ranked}) ranked WHERE __low = 1 OR __high = 1 ORDER BY {name}")
        };
        self.set_rows(engine.query_rows(&self.data, &sql).await?);
        Ok(())
    }

    /// The SQL that numbers a row's stretch.
    async fn stretch_of(&self, engine: &Engine, x: &Column, stretches: usize) -> Result<String> {
        let name = quote_name(&x.name);
        let position =
            if x.kind.is_temporal() { format!("date_part('epoch', CAST({name} AS TIMESTAMP))") } else { name };
        let low = self.query_number(engine, &format!("SELECT min({position}) FROM data")).await?;
        let high = self.query_number(engine, &format!("SELECT max({position}) FROM data")).await?;
        let width = ((high - low) / (stretches - 1) as f64).max(f64::MIN_POSITIVE);
        Ok(format!("floor(({position} - ({low:?})) / {width:?})"))
    }

    /// Whether an axis may keep its log scale, which over zero or less would draw nothing. If not, a note says so.
    fn check_log_scale(&mut self, field: Option<String>) -> Result<bool> {
        let Some((index, column)) = field.and_then(|name| self.column(&name)) else { return Ok(true) };
        let is_unfit =
            !column.kind.is_numeric() || self.data.numbers(index)?.into_iter().flatten().any(|value| value <= 0.0);
        if is_unfit {
            let name = column.name;
            self.notes.push(format!("The scale of {name} is not logarithmic, as that needs numbers above zero."));
        }
        Ok(!is_unfit)
    }
}
