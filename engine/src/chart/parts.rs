//! Charts that show parts of a whole: pies, stacks and waterfalls. They are only for figures that add up.

use super::{
    ChartForm, Mark,
    plot::{MOST_CATEGORIES, Plot, quoted_keys},
};
use crate::{
    Data, Engine, Result,
    text::{self, quote_name, quote_text},
};

const MOST_SLICES: usize = 20;
/// The columns into which several stacked measures are melted.
const MEASURE_NAME: &str = "Measure";
const MEASURE_VALUE: &str = "Measure value";

impl Plot {
    /// Draws plain bars or lines in place of a whole that would mislead, and says why.
    pub fn keep_parts_honest(&mut self) {
        if self.chart.mark == Mark::Arc
            && let Some(reason) = self.why_no_whole(true, &[&self.chart.facet])
        {
            self.notes.push(format!("{reason}: bars are drawn in place of a pie."));
            self.chart.mark = Mark::Bar;
        }
        if self.chart.form == Some(ChartForm::Waterfall)
            && !self.has_running_total()
            && let Some(reason) = self.why_no_whole(false, &[])
        {
            self.notes.push(format!("{reason}: bars are drawn in place of a waterfall."));
            self.chart.form = None;
        }
        let is_one_whole = self.chart.normalized && self.chart.color.is_none() && self.chart.layers.is_empty();
        if is_one_whole && self.chart.mark == Mark::Bar && self.why_no_whole(true, &[&self.chart.facet]).is_none() {
            self.chart.color = self.chart.x.take();
            self.chart.horizontal = true;
        }
        let chart = &self.chart;
        let is_stack = chart.mark != Mark::Histogram && (self.is_stacked() || self.stacks_measures());
        if is_stack && let Some(reason) = self.why_no_whole(chart.normalized, &[&chart.x, &chart.facet]) {
            self.notes.push(format!("{reason}: it is not stacked."));
            self.chart.stacked = false;
        } else if chart.normalized && !self.is_stacked() && !self.stacks_measures() {
            self.notes.push("A 100% stack needs a color to split its marks by.".into());
        }
        if !self.is_stacked() && !self.stacks_measures() {
            self.chart.stacked = false;
            self.chart.normalized = false;
        }
    }

    /// Why the figures of rows that agree in `keys` are not parts of a whole.
    fn why_no_whole(&self, shows_shares: bool, keys: &[&Option<String>]) -> Option<String> {
        let keys: Vec<String> = keys.iter().filter_map(|key| (*key).clone()).collect();
        let mut measures = Vec::from_iter(self.chart.y.clone());
        let stacked_layers = self.chart.layers.iter().filter(|layer| matches!(layer.mark, Mark::Bar | Mark::Area));
        measures.extend(stacked_layers.map(|layer| layer.y.clone()));
        for measure in measures {
            let index = self.position(&measure)?;
            let rollup = self.data.rollup(index);
            let title = text::title(&measure);
            if !rollup.adds_up(&self.kept_columns(index, &keys)) {
                return Some(format!("{title} is {}, so it does not add up to a whole", rollup.noun()));
            }
            if shows_shares && self.has_negative_part(&measure) {
                return Some(format!("{title} is below zero in places, so it has no shares of a whole"));
            }
        }
        None
    }

    /// Refunds among a category's rows do no harm while its total is above zero.
    fn has_negative_part(&self, measure: &str) -> bool {
        let numbers = self.numbers(measure);
        numbers.iter().flatten().any(|number| *number < 0.0)
            && self.totals(&self.mark_keys(), &numbers).into_iter().any(|total| total < 0.0)
    }

    /// The sum of the numbers for each group of rows.
    pub fn totals(&self, keys: &[String], numbers: &[Option<f64>]) -> Vec<f64> {
        let keys: Vec<Vec<Option<String>>> = keys.iter().map(|key| self.texts(key)).collect();
        let mut totals = indexmap::IndexMap::new();
        for (row, number) in numbers.iter().enumerate() {
            let group: Vec<_> = keys.iter().map(|cells| cells.get(row)).collect();
            *totals.entry(group).or_insert(0.0) += number.unwrap_or_default();
        }
        totals.into_values().collect()
    }

    fn stacks_measures(&self) -> bool {
        let chart = &self.chart;
        let is_in_stack = |layer: &super::Layer| layer.mark == chart.mark && layer.second_axis != Some(true);
        chart.stacked
            && chart.color.is_none()
            && matches!(chart.mark, Mark::Bar | Mark::Area)
            && !chart.layers.is_empty()
            && chart.layers.iter().all(is_in_stack)
    }

    /// Several stacked measures become one, with a column that tells them apart.
    pub async fn stack_measures(&mut self, engine: &Engine) -> Result<()> {
        if !self.stacks_measures() {
            return Ok(());
        }
        let keys: String =
            quoted_keys([&self.chart.x, &self.chart.facet]).iter().map(|key| format!("{key}, ")).collect();
        let row = quote_name(Data::ROW_NUMBER);
        let name = quote_name(MEASURE_NAME);
        let value = quote_name(MEASURE_VALUE);
        let measures = self.measures();
        let mut branches = Vec::new();
        for (place, measure) in measures.iter().enumerate() {
            let title = quote_text(&text::title(measure));
            let figure = format!("CAST({} AS DOUBLE PRECISION)", quote_name(measure));
            branches.push(format!(
                "SELECT {keys}{title} AS {name}, {figure} AS {value}, {row}, {place} AS __place FROM data"
            ));
        }
        let sql = format!(
            "SELECT {keys}{name}, {value} FROM ({}) parts ORDER BY {row}, __place",
            branches.join(" UNION ALL ")
        );
        let format = measures.first().and_then(|first| self.format_of(first));
        self.set_rows(engine.query_rows(&self.data.numbered()?, &sql).await?);
        let chart = &mut self.chart;
        let titles: Vec<String> = measures.iter().map(|measure| text::title(measure)).collect();
        chart.y_title.get_or_insert(titles.join(", "));
        chart.format = chart.format.take().or(format.map(|format| crate::Format { decimals: None, ..format }));
        chart.layers.clear();
        chart.band = None;
        chart.color = Some(MEASURE_NAME.into());
        chart.y = Some(MEASURE_VALUE.into());
        Ok(())
    }

    /// The smallest parts become one. Leaving them out would change the whole.
    pub async fn gather_small_parts(&mut self, engine: &Engine) -> Result<()> {
        let (Some(x), Some(y)) = (self.chart.x.clone(), self.chart.y.clone()) else { return Ok(()) };
        let most = if self.chart.mark == Mark::Arc { MOST_SLICES } else { MOST_CATEGORIES };
        let name = quote_name(&x);
        let count = self.count_groups(engine, std::slice::from_ref(&name)).await?;
        if count <= most || x == y || self.has_running_total() {
            return Ok(());
        }
        let kept = most / 2 - 1;
        let rest = format!("{} others", text::grouped(count - kept));
        let measure = quote_name(&y);
        let row = quote_name(Data::ROW_NUMBER);
        let facets = quoted_keys([&self.chart.facet]).into_iter().filter(|facet| *facet != name);
        let facet: String = facets.map(|facet| format!(", {facet}")).collect();
        let top = format!(
            "SELECT {name} AS __part, 1 AS __kept FROM data GROUP BY 1 \
             ORDER BY abs(sum({measure})) DESC NULLS LAST, 1 LIMIT {kept}"
        );
        let parts = format!(
            "SELECT CASE WHEN __kept = 1 THEN CAST({name} AS TEXT) ELSE {} END AS {name}, \
             {measure}, __kept, {row}{facet} FROM data LEFT JOIN ({top}) t ON {name} IS NOT DISTINCT FROM __part",
            quote_text(&rest)
        );
        let sql = format!(
            "SELECT {name}, sum({measure}) AS {measure}{facet} FROM ({parts}) parts GROUP BY {name}{facet} \
             ORDER BY min(__kept) NULLS LAST, min({row})"
        );
        self.set_rows(engine.query_rows(&self.data.numbered()?, &sql).await?);
        let count = text::grouped(count);
        self.notes.push(format!("Showing the {kept} largest of the {count} values of {x}, and the others as one."));
        Ok(())
    }
}
