//! The bins of a histogram, and the quartiles of a box plot.

use super::plot::{BIN_END, BOX_PARTS, COUNT, MOST_CATEGORIES, MOST_POINTS, Plot, Ranking, quoted_keys};
use crate::{
    Engine, Kind, Result,
    text::{self, quote_name},
};

const MOST_BINS: f64 = 30.0;

impl Plot {
    /// Counts the rows in equal bins of `x`.
    pub async fn bin(&mut self, engine: &Engine) -> Result<()> {
        let Some((index, x)) = self.x_column() else { return Ok(()) };
        let (low, high) = extent(self.data.numbers(index)?.into_iter().flatten().collect());
        let mut step = round_step((high - low) / MOST_BINS);
        if x.kind == Kind::Integer {
            step = step.max(1.0);
        }
        let name = quote_name(&x.name);
        let mut other_keys = String::new();
        for key in quoted_keys([&self.chart.color, &self.chart.facet]) {
            if key != name {
                other_keys += &format!(", {key}");
            }
        }
        let binned = format!(
            "SELECT floor({name} / {step:?} + 1e-9) AS __bin{other_keys} FROM data WHERE {name} BETWEEN {:?} AND {:?}",
            low - step,
            high + step
        );
        let sql = format!(
            "SELECT __bin * {step:?} AS {name}, (__bin + 1) * {step:?} AS {}, count(*) AS {}{other_keys} \
             FROM ({binned}) b GROUP BY __bin{other_keys} ORDER BY 1",
            quote_name(BIN_END),
            quote_name(COUNT)
        );
        if self.data.rows() > MOST_POINTS {
            self.notes.push(format!("All {} are aggregated into bins.", text::counted(self.data.rows(), "row")));
        }
        self.set_rows(engine.query_rows(&self.data, &sql).await?);
        Ok(())
    }

    /// Computes the quartiles of each box. Small results go to Vega-Lite's own box plot, which also draws outliers.
    pub async fn summarize(&mut self, engine: &Engine) -> Result<()> {
        if let Some(x) = self.chart.x.clone() {
            self.keep_top(engine, &x, MOST_CATEGORIES, Ranking::Commonest).await?;
        }
        // Vega-Lite's own box plot fails on a name with a quote in it.
        let has_quote = self.chart.y.as_ref().is_some_and(|y| y.contains(['\'', '"']));
        if self.data.rows() > MOST_POINTS || has_quote {
            self.keep_quartiles(engine).await?;
        }
        Ok(())
    }

    pub async fn keep_quartiles(&mut self, engine: &Engine) -> Result<()> {
        let Some(y) = self.chart.y.as_deref().map(quote_name) else { return Ok(()) };
        let mut parts = Vec::new();
        for (name, share) in BOX_PARTS.into_iter().zip(["0.0", "0.25", "0.5", "0.75", "1.0"]) {
            let name = quote_name(name);
            parts.push(format!("percentile_cont({share}) WITHIN GROUP (ORDER BY CAST({y} AS DOUBLE)) AS {name}"));
        }
        let rows = text::counted(self.data.rows(), "row");
        self.notes.push(format!("All {rows} are aggregated; the whiskers reach the minimum and maximum."));
        let mut keys = quoted_keys([&self.chart.x, &self.chart.color, &self.chart.facet]);
        keys.retain(|key| *key != y);
        self.group(engine, &keys, &parts).await
    }
}

/// The least and the greatest value, or zeros if there are none.
fn extent(values: Vec<f64>) -> (f64, f64) {
    if values.is_empty() {
        return (0.0, 0.0);
    }
    let low = values.iter().copied().fold(f64::MAX, f64::min);
    let high = values.iter().copied().fold(f64::MIN, f64::max);
    (low, high)
}

/// The next 1, 2 or 5 times a power of ten.
pub(crate) fn round_step(rough: f64) -> f64 {
    if !rough.is_normal() {
        return 1.0;
    }
    let power = 10f64.powf(rough.log10().floor());
    let mut steps = [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power);
    steps.find(|step| *step >= rough).unwrap_or(10.0 * power)
}
