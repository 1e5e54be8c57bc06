//! Brings a result down to what a chart can show, and says how.

use super::{Chart, Mark};
use crate::{
    Column, Data, Engine, Result,
    text::{self, quote_name},
};

pub(super) const MOST_POINTS: usize = 5000;
const MOST_CATEGORIES: usize = 60;
const MOST_FACETS: usize = 24;
const TIME_BUCKETS: usize = 1000;

/// A chart with the rows to draw. Histograms come binned, and box plots summarized.
pub(super) struct Plotted {
    pub chart: Chart,
    pub data: Data,
    pub notes: Vec<String>,
}

pub(super) const COUNT: &str = "Row count";
pub(super) const BIN_END: &str = "Up to";
pub(super) const BOX_PARTS: [&str; 5] = ["Minimum", "Lower quartile", "Median", "Upper quartile", "Maximum"];

fn list<'a>(fields: impl IntoIterator<Item = &'a Option<String>>) -> Vec<String> {
    fields.into_iter().flatten().map(|name| quote_name(name)).collect::<indexmap::IndexSet<_>>().into_iter().collect()
}

pub(super) async fn reduce(engine: &Engine, data: &Data, chart: Chart) -> Result<Plotted> {
    let mut plot = Plotted { chart, data: data.clone(), notes: Vec::new() };
    let total = text::counted(data.rows(), "row");
    plot.keep_commonest(engine, plot.chart.facet.clone(), MOST_FACETS).await?;
    match plot.chart.mark {
        Mark::Histogram => plot.bin(engine).await?,
        Mark::Box => plot.summarize(engine).await?,
        Mark::Scatter => {}
        Mark::Line | Mark::Area => plot.smooth(engine, &total).await?,
        Mark::Bar | Mark::Arc | Mark::Heatmap => plot.total(engine, &total).await?,
    }
    if plot.data.rows() > MOST_POINTS {
        plot.notes.push(sample_note(plot.data.rows()));
        plot.data = sample(engine, &plot.data).await?;
    }
    plot.drop_log_scales()?;
    Ok(plot)
}

pub(super) fn sample_note(rows: usize) -> String {
    format!("Showing a sample of {} of the {}.", text::grouped(MOST_POINTS), text::counted(rows, "row"))
}

/// The same rows each time, picked by a hash so that no pattern in the order can bias them.
pub(super) async fn sample(engine: &Engine, data: &Data) -> Result<Data> {
    let (row, names) = (
        quote_name(Data::ROW_NUMBER),
        data.columns().iter().map(|column| quote_name(&column.name)).collect::<Vec<_>>().join(", "),
    );
    let sql = format!(
        "SELECT {names} FROM (SELECT * FROM data ORDER BY ({row} * 2654435761) % 4294967296 LIMIT {MOST_POINTS}) picked ORDER BY {row}"
    );
    engine.query_rows(&data.numbered()?, &sql).await
}

impl Plotted {
    pub fn column(&self, name: &str) -> Option<(usize, Column)> {
        self.data.columns().into_iter().enumerate().find(|(_, column)| column.name == name)
    }

    async fn number(&self, engine: &Engine, sql: &str) -> Result<f64> {
        Ok(engine.query_rows(&self.data, sql).await?.numbers(0)?.first().copied().flatten().unwrap_or_default())
    }

    async fn groups(&self, engine: &Engine, keys: &[String]) -> Result<usize> {
        Ok(self
            .number(engine, &format!("SELECT count(*) FROM (SELECT DISTINCT {} FROM data) keys", keys.join(", ")))
            .await? as usize)
    }

    async fn keep_commonest(&mut self, engine: &Engine, field: Option<String>, most: usize) -> Result<()> {
        self.keep_top(engine, field, most, "count(*)", "commonest").await
    }

    async fn keep_top(
        &mut self,
        engine: &Engine,
        field: Option<String>,
        most: usize,
        rank: &str,
        adjective: &str,
    ) -> Result<()> {
        let Some(field) = field.filter(|_| self.data.rows() > most) else { return Ok(()) };
        let name = quote_name(&field);
        let count = self.groups(engine, std::slice::from_ref(&name)).await?;
        if count > most {
            let top = format!("SELECT {name} FROM data GROUP BY 1 ORDER BY {rank} DESC NULLS LAST, 1 LIMIT {most}");
            let names = self
                .data
                .columns()
                .iter()
                .map(|column| format!("d.{}", quote_name(&column.name)))
                .collect::<Vec<_>>()
                .join(", ");
            let sql = format!(
                "SELECT {names} FROM data d JOIN ({top}) t ON d.{name} IS NOT DISTINCT FROM t.{name} ORDER BY d.{}",
                quote_name(Data::ROW_NUMBER)
            );
            self.data = engine.query_rows(&self.data.numbered()?, &sql).await?;
            self.notes
                .push(format!("Showing the {most} {adjective} of the {} values of {field}.", text::grouped(count)));
        }
        Ok(())
    }

    /// Groups the rows, keeping the order in which the groups first appear.
    async fn group(&mut self, engine: &Engine, keys: &[String], measures: Vec<String>) -> Result<()> {
        let by = if keys.is_empty() {
            String::new()
        } else {
            format!("GROUP BY {} ORDER BY min({})", keys.join(", "), quote_name(Data::ROW_NUMBER))
        };
        self.data = engine
            .query_rows(
                &self.data.numbered()?,
                &format!("SELECT {} FROM data {by}", [keys, &measures].concat().join(", ")),
            )
            .await?;
        Ok(())
    }

    fn measures(&self, function: &str, first: &str) -> Vec<String> {
        let names: indexmap::IndexSet<&str> =
            std::iter::once(first).chain(self.chart.layers.iter().map(|layer| layer.y.as_str())).collect();
        names.into_iter().map(quote_name).map(|name| format!("{function}({name}) AS {name}")).collect()
    }

    /// Gives each bar, slice or tile one row.
    async fn total(&mut self, engine: &Engine, total: &str) -> Result<()> {
        let chart = self.chart.clone();
        let heatmap = chart.mark == Mark::Heatmap;
        let numeric = |name: &String| self.column(name).is_some_and(|(_, column)| column.kind.is_numeric());
        let measure = if heatmap { chart.color.clone().filter(numeric) } else { chart.y.clone() };
        let color = chart.color.clone().filter(|color| Some(color) != measure.as_ref());
        let keys = list([&chart.x, if heatmap { &chart.y } else { &color }, &chart.facet]);
        let Some(measure) = measure else {
            self.group(engine, &keys, vec![format!("count(*) AS {}", quote_name(COUNT))]).await?;
            *if heatmap { &mut self.chart.color } else { &mut self.chart.y } = Some(COUNT.into());
            return self.keep_largest(engine, COUNT).await;
        };
        let groups = if keys.is_empty() { 1 } else { self.groups(engine, &keys).await? };
        if groups < self.data.rows() && !keys.contains(&quote_name(&measure)) {
            let (function, word) = if heatmap { ("avg", "average") } else { ("sum", "sum") };
            self.group(engine, &keys, self.measures(function, &measure)).await?;
            self.notes.push(format!("The {total} are aggregated: each mark is the {word} of its rows."));
        }
        self.keep_largest(engine, &measure).await
    }

    async fn keep_largest(&mut self, engine: &Engine, measure: &str) -> Result<()> {
        let discrete = |name: &String| {
            self.column(name).is_some_and(|(_, column)| !column.kind.is_temporal() || self.chart.mark == Mark::Arc)
        };
        let axes = [self.chart.x.clone(), self.chart.y.clone().filter(|_| self.chart.mark == Mark::Heatmap)]
            .map(|axis| axis.filter(discrete));
        for axis in axes {
            self.keep_top(engine, axis, MOST_CATEGORIES, &format!("sum(abs({}))", quote_name(measure)), "largest")
                .await?;
        }
        Ok(())
    }

    /// Averages a long series over equal stretches of x.
    async fn smooth(&mut self, engine: &Engine, total: &str) -> Result<()> {
        let chart = self.chart.clone();
        let keys = list([&chart.x, &chart.color, &chart.facet]);
        let Some(y) = chart.y.as_ref() else {
            self.chart.y = Some(COUNT.into());
            return self.group(engine, &keys, vec![format!("count(*) AS {}", quote_name(COUNT))]).await;
        };
        let Some((_, x)) = chart.x.as_deref().and_then(|x| self.column(x)).filter(|_| !keys.contains(&quote_name(y)))
        else {
            return Ok(());
        };
        if self.data.rows() > MOST_POINTS && (x.kind.is_numeric() || x.kind.is_temporal()) {
            let name = quote_name(&x.name);
            let position = if x.kind.is_temporal() {
                format!("date_part('epoch', CAST({name} AS TIMESTAMP))")
            } else {
                name.clone()
            };
            let series = if keys.len() > 1 { self.groups(engine, &keys[1..]).await? } else { 1 };
            let buckets = (MOST_POINTS / series.max(1)).clamp(10, TIME_BUCKETS);
            let low = self.number(engine, &format!("SELECT min({position}) FROM data")).await?;
            let width =
                (self.number(engine, &format!("SELECT max({position}) FROM data")).await? - low) / (buckets - 1) as f64;
            let shown = [&[format!("min({name}) AS {name}")], &keys[1..], &self.measures("avg", y)].concat().join(", ");
            let by = [&[format!("floor(({position} - ({low:?})) / {:?})", width.max(f64::MIN_POSITIVE))], &keys[1..]]
                .concat()
                .join(", ");
            self.data =
                engine.query_rows(&self.data, &format!("SELECT {shown} FROM data GROUP BY {by} ORDER BY 1")).await?;
            self.notes.push(format!(
                "The {total} are aggregated: each point is the average over one of {} equal stretches.",
                text::grouped(buckets)
            ));
        } else if self.groups(engine, &keys).await? < self.data.rows() {
            self.group(engine, &keys, self.measures("avg", y)).await?;
            self.notes.push(format!("The {total} are aggregated: each point is the average of its rows."));
        }
        Ok(())
    }

    async fn bin(&mut self, engine: &Engine) -> Result<()> {
        let Some((index, x)) = self.chart.x.as_deref().and_then(|x| self.column(x)) else { return Ok(()) };
        let values: Vec<f64> = self.data.numbers(index)?.into_iter().flatten().collect();
        let (low, high) =
            values.iter().fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(*value), high.max(*value)));
        let (low, high) = if values.is_empty() { (0.0, 0.0) } else { (low, high) };
        let step = round_step((high - low) / 30.0).max(if x.kind == crate::Kind::Integer { 1.0 } else { 0.0 });
        let name = quote_name(&x.name);
        let others: String = list([&self.chart.color, &self.chart.facet])
            .iter()
            .filter(|key| **key != name)
            .map(|key| format!(", {key}"))
            .collect();
        let binned = format!(
            "SELECT floor({name} / {step:?} + 1e-9) AS __bin{others} FROM data WHERE {name} BETWEEN {:?} AND {:?}",
            low - step,
            high + step
        );
        let (end, count) = (quote_name(BIN_END), quote_name(COUNT));
        let sql = format!(
            "SELECT __bin * {step:?} AS {name}, (__bin + 1) * {step:?} AS {end}, count(*) AS {count}{others} FROM ({binned}) b GROUP BY __bin{others} ORDER BY 1"
        );
        if self.data.rows() > MOST_POINTS {
            self.notes.push(format!("All {} are aggregated into bins.", text::counted(self.data.rows(), "row")));
        }
        self.data = engine.query_rows(&self.data, &sql).await?;
        Ok(())
    }

    /// Small results go to Vega-Lite's own box plot, which also draws outliers.
    async fn summarize(&mut self, engine: &Engine) -> Result<()> {
        self.keep_commonest(engine, self.chart.x.clone(), MOST_CATEGORIES).await?;
        let Some(y) = self.chart.y.as_deref().map(quote_name).filter(|_| self.data.rows() > MOST_POINTS) else {
            return Ok(());
        };
        let part = |(name, share): (&str, f64)| {
            format!("percentile_cont({share:?}) WITHIN GROUP (ORDER BY CAST({y} AS DOUBLE)) AS {}", quote_name(name))
        };
        self.notes.push(format!(
            "All {} are aggregated; the whiskers reach the minimum and maximum.",
            text::counted(self.data.rows(), "row")
        ));
        let keys: Vec<String> =
            list([&self.chart.x, &self.chart.color, &self.chart.facet]).into_iter().filter(|key| *key != y).collect();
        self.group(engine, &keys, BOX_PARTS.into_iter().zip([0.0, 0.25, 0.5, 0.75, 1.0]).map(part).collect()).await
    }

    /// A log scale over zero or less would draw nothing.
    fn drop_log_scales(&mut self) -> Result<()> {
        for (is_x, field) in [(true, self.chart.x.clone()), (false, self.chart.y.clone())] {
            let asked = if is_x { self.chart.log_x } else { self.chart.log_y };
            let Some((index, column)) = field.and_then(|name| self.column(&name)).filter(|_| asked) else { continue };
            if !column.kind.is_numeric() || self.data.numbers(index)?.into_iter().flatten().any(|value| value <= 0.0) {
                *if is_x { &mut self.chart.log_x } else { &mut self.chart.log_y } = false;
                self.notes.push(format!(
                    "The scale of {} is not logarithmic, as that needs numbers above zero.",
                    column.name
                ));
            }
        }
        Ok(())
    }
}

/// The next 1, 2 or 5 times a power of ten.
pub(crate) fn round_step(rough: f64) -> f64 {
    if !rough.is_normal() {
        return 1.0;
    }
    let power = 10f64.powf(rough.log10().floor());
    [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power).find(|step| *step >= rough).unwrap_or(10.0 * power)
}
