//! Lines and shaded ranges across a chart.

use super::{
    Mark, Reference,
    channels::merge,
    labels::LAYER_NAME,
    plot::{Plot, browser_values},
    times::parse_time,
};
use crate::{
    Column, Data, Engine, FormatStyle, Result,
    data::Rollup,
    refuse,
    text::{self, quote_name},
};
use serde_json::{Value, json};

const RANGE_END: &str = "Range end";

/// The SQL function and the word for a reference that is computed from the rows.
fn statistic(at: &str) -> Option<(&'static str, &'static str)> {
    match at.trim().to_lowercase().as_str() {
        "mean" | "average" | "avg" => Some(("avg", "Average")),
        "median" => Some(("median", "Median")),
        "min" | "minimum" => Some(("min", "Minimum")),
        "max" | "maximum" => Some(("max", "Maximum")),
        _ => None,
    }
}

/// A number as people write one: `4,000`, `$1.5m` or `20%`.
fn parse_amount(text: &str) -> Option<f64> {
    let text: String = text.to_lowercase().chars().filter(|character| !" ,$€£¥%".contains(*character)).collect();
    let scales = [("k", 1e3), ("m", 1e6), ("bn", 1e9), ("b", 1e9), ("", 1.0)];
    let (digits, scale) = scales.iter().find_map(|(suffix, scale)| Some((text.strip_suffix(suffix)?, scale)))?;
    digits.parse::<f64>().ok().map(|number| number * scale).filter(|number| number.is_finite())
}

impl Reference {
    pub(super) fn is_computed(&self) -> bool {
        statistic(&self.at).is_some()
    }

    /// `x` is the chart's column of that name.
    pub(super) fn check(&self, x: Option<&Column>) -> Result<()> {
        for end in [&self.at].into_iter().chain(&self.to) {
            let is_amount = parse_amount(end).is_some() || statistic(end).is_some();
            let expected = match x.filter(|_| self.on_x) {
                None if self.on_x => refuse!(Invalid, "A reference on x needs a column for x."),
                Some(x) if x.kind.is_temporal() && parse_time(end).is_none() => "a date such as 2024-03-01",
                Some(x) if x.kind.is_numeric() && !is_amount => "a number",
                None if !is_amount => "a number, or mean, median, min or max",
                _ => continue,
            };
            refuse!(Invalid, "A reference cannot be at \"{}\". It needs {expected}.", text::clip(end, 40));
        }
        Ok(())
    }
}

impl Plot {
    /// Makes each reference's ends plain numbers, where they are amounts. `rows` are those before any reduction.
    pub async fn settle_references(&mut self, engine: &Engine, rows: &Data) -> Result<()> {
        for mut reference in std::mem::take(&mut self.chart.references) {
            let field = if reference.on_x { self.chart.x.clone() } else { self.measure().map(String::from) };
            let Some(field) = field.filter(|_| self.data.rows() > 0) else { continue };
            let is_amount =
                !reference.on_x || (!self.has_bands() && self.kind_of(&field).is_some_and(|it| it.is_numeric()));
            if !is_amount {
                self.keep_if_on_axis(reference);
                continue;
            }
            let mut ends = Vec::new();
            for end in [&reference.at].into_iter().chain(&reference.to) {
                ends.push(self.amount_at(engine, rows, &field, end).await?);
            }
            let Some(ends) = ends.into_iter().collect::<Option<Vec<f64>>>() else { continue };
            if self.chart.log_y && !reference.on_x && ends.iter().any(|end| *end <= 0.0) {
                self.notes.push("A logarithmic scale has no place for a reference at zero or less.".into());
                continue;
            }
            reference.label = Some(self.amount_label(&reference, &field, &ends));
            reference.at = ends[0].to_string();
            reference.to = ends.get(1).map(f64::to_string);
            self.chart.references.push(reference);
        }
        Ok(())
    }

    fn keep_if_on_axis(&mut self, reference: Reference) {
        let absent = [&reference.at].into_iter().chain(&reference.to).find(|end| self.place_on_x(end).is_none());
        match absent {
            Some(end) => self.notes.push(format!("The axis has no \"{}\" to put a reference at.", text::clip(end, 40))),
            None => self.chart.references.push(reference),
        }
    }

    fn amount_label(&self, reference: &Reference, field: &str, ends: &[f64]) -> String {
        let write = |end: &f64| {
            if self.chart.normalized && !reference.on_x {
                return format!("{}%", (end * 1000.0).round() / 10.0);
            }
            let mut format = self.short_format(field, end.abs());
            if end.abs() < 1000.0 && format.style != FormatStyle::Fraction {
                let is_round = (end * 100.0).fract() == 0.0;
                format.decimals = if is_round { None } else { format.decimals.max(Some(1)) };
            }
            format.write_number(*end)
        };
        let amounts = ends.iter().map(write).collect::<Vec<_>>().join(" to ");
        let word = statistic(&reference.at).filter(|_| reference.to.is_none()).map(|(_, word)| word);
        match reference.label.as_deref().or(word) {
            Some(words) if words.contains(|character: char| character.is_ascii_digit()) => words.into(),
            Some(words) => format!("{words}: {amounts}"),
            None => amounts,
        }
    }

    async fn amount_at(&mut self, engine: &Engine, rows: &Data, field: &str, end: &str) -> Result<Option<f64>> {
        let is_share_axis = self.chart.normalized && Some(field) == self.measure();
        let Some((function, word)) = statistic(end) else {
            let is_fraction = self.format_of(field).is_some_and(|format| format.style == FormatStyle::Fraction);
            let is_percent =
                |amount: f64| ((is_share_axis || is_fraction) && end.contains('%')) || (is_share_axis && amount > 1.0);
            return Ok(parse_amount(end).map(|amount| if is_percent(amount) { amount / 100.0 } else { amount }));
        };
        let name = quote_name(field);
        let index = rows.schema.fields().iter().position(|known| known.name() == field);
        let rollup = index.map_or(Rollup::Sum, |index| rows.rollup(index));
        let marks_are_rows = matches!(self.chart.mark, Mark::Histogram | Mark::Box | Mark::Scatter);
        let (data, sql) = if is_share_axis {
            self.notes.push(format!("A 100% stack has no line for the {}.", word.to_lowercase()));
            return Ok(None);
        } else if function == "avg" && !rollup.adds_up(&[]) {
            let is_computable = matches!(rollup, Rollup::Mean { .. } | Rollup::Ratio { .. });
            let Some(overall) = index.filter(|_| is_computable).and_then(|index| rows.combining_sql(index, &[])) else {
                let reason = format!("{} is {}", text::title(field), rollup.noun());
                self.notes.push(format!("{reason}, so the average of its rows would mislead and is not drawn."));
                return Ok(None);
            };
            (rows, format!("SELECT {overall} FROM data"))
        } else if index.is_some() && (marks_are_rows || (rollup == Rollup::Values && self.averages_values())) {
            (rows, format!("SELECT {function}({name}) FROM data"))
        } else if self.is_stacked() && self.chart.x.is_some() {
            let keys = super::plot::quoted_keys([&self.chart.x, &self.chart.facet]).join(", ");
            (
                &self.data,
                format!("SELECT {function}(total) FROM (SELECT sum({name}) AS total FROM data GROUP BY {keys}) stacks"),
            )
        } else {
            (&self.data, format!("SELECT {function}(CAST({name} AS DOUBLE PRECISION)) FROM data"))
        };
        Ok(engine.query_rows(data, &sql).await?.numbers(0)?.first().copied().flatten())
    }

    /// The value of `x` that a reference's end means. On an axis of dates in bands, that is the period that holds it.
    fn place_on_x(&self, end: &str) -> Option<Value> {
        let (index, x) = self.x_column()?;
        let values = browser_values(&self.data, index, &x).ok()?;
        if x.kind.is_temporal() {
            let time = parse_time(end)?;
            if !self.has_bands() {
                return Some(json!(time.format("%Y-%m-%dT%H:%M:%SZ").to_string()));
            }
            let start = |value: &Value| value.as_str().and_then(parse_time).filter(|start| *start <= time);
            return values.into_iter().filter(|value| start(value).is_some()).max_by_key(start);
        }
        if !self.has_bands() {
            return parse_amount(end).map(Value::from);
        }
        let is_category = |value: &Value| match value.as_str() {
            Some(category) => category.to_lowercase() == end.to_lowercase(),
            None => value.as_f64().is_some_and(|number| Some(number) == parse_amount(end)),
        };
        values.into_iter().find(is_category)
    }

    /// The line or range, and its label. They have one row of their own, or they would be drawn once for every mark.
    pub fn reference_layers(&self, reference: &Reference) -> Vec<Value> {
        let axis = if reference.on_x { self.category_axis() } else { self.measure_axis() };
        let Some((row, start, end)) = self.reference_position(reference) else { return Vec::new() };
        let data = json!({ "values": [row] });
        let mut encoding = json!({ axis: start });
        let mark = match end {
            Some(end) => {
                encoding[format!("{axis}2")] = end;
                json!({ "type": "rect", "color": "#7c828a", "opacity": 0.16, "aria": false })
            }
            None => json!({ "type": "rule", "strokeDash": [5, 4], "strokeWidth": 1.5, "aria": false }),
        };
        let words = reference.label.clone().unwrap_or_else(|| {
            reference.to.as_ref().map_or(reference.at.clone(), |to| format!("{} to {to}", reference.at))
        });
        let placing = if axis == "x" {
            let align = if reference.to.is_some() { "left" } else { "center" };
            json!({ "y": 0, "baseline": "bottom", "dy": -4, "align": align })
        } else {
            json!({ "x": 0, "baseline": "bottom", "align": "left", "dx": 4, "dy": -4 })
        };
        let text = json!({ "type": "text", "text": text::clip(&words, 60), "style": "reference-label" });
        let place = self.chart.references.iter().position(|known| std::ptr::eq(known, reference)).unwrap_or_default();
        let label = json!({
            "name": format!("{LAYER_NAME}_of_reference_{place}"),
            "data": data,
            "mark": merge(text, placing),
            "encoding": { axis: encoding[axis] },
        });
        vec![json!({ "data": data, "mark": mark, "encoding": encoding }), label]
    }

    /// A reference's row, and the channels of its two ends.
    fn reference_position(&self, reference: &Reference) -> Option<(Value, Value, Option<Value>)> {
        if !reference.on_x {
            let datum = |end: &String| json!({ "datum": end.parse::<f64>().ok(), "type": "quantitative" });
            let end = reference.to.as_ref().map(|to| json!({ "datum": to.parse::<f64>().ok() }));
            return Some((json!({}), datum(&reference.at), end));
        }
        let mut start = self.position_channel()?;
        let mut row = json!({ self.chart.x.clone()?: self.place_on_x(&reference.at)? });
        let Some(to) = &reference.to else { return Some((row, start, None)) };
        row[RANGE_END] = self.place_on_x(to)?;
        let mut end = json!({ "field": RANGE_END });
        if let Some(unit) = start.get("timeUnit") {
            end["timeUnit"] = unit.clone();
        }
        if self.has_bands() {
            start["bandPosition"] = json!(0);
            end["bandPosition"] = json!(1);
        }
        Some((row, start, Some(end)))
    }
}
