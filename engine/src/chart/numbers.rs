//! How a chart writes a column's numbers: on its axis, in its tooltip and beside its marks.

use super::plot::Plot;
use crate::{Format, FormatStyle, text};
use serde_json::{Value, json};

/// From here on, ticks and labels are written as 1.2M.
const LARGE: f64 = 1e6;

impl Plot {
    /// The format that was chosen for a column, in the chart or in the result.
    fn chosen_format(&self, name: &str) -> Option<Format> {
        let chart = &self.chart;
        let shares_axis = chart.layers.iter().any(|layer| layer.y == name && layer.second_axis != Some(true));
        let is_binned = chart.mark == super::Mark::Histogram;
        let formatted = if is_binned { chart.x.as_deref() } else { self.measure() };
        let of_chart = chart.format.clone().filter(|_| formatted == Some(name) || shares_axis);
        of_chart.or_else(|| self.result_columns.iter().find(|column| column.name == name)?.chosen_format.clone())
    }

    /// Rows that were combined have lost what the result's columns know.
    pub fn format_of(&self, name: &str) -> Option<Format> {
        let of_result = self.result_columns.iter().find(|column| column.name == name).cloned();
        let inferred = of_result.or_else(|| self.column(name).map(|(_, column)| column))?.format;
        self.chosen_format(name).or(inferred)
    }

    /// A measure's format with no more digits than there is room for beside a mark.
    pub fn short_format(&self, name: &str, magnitude: f64) -> Format {
        let mut format = self.format_of(name).unwrap_or_default();
        if self.chosen_format(name).is_some_and(|chosen| chosen.decimals.is_some() || chosen.compact) {
            return format;
        }
        let size = if format.style == FormatStyle::Fraction { magnitude * 100.0 } else { magnitude };
        let is_whole = self.numbers(name).iter().flatten().all(|number| number.fract() == 0.0);
        format.compact = size >= LARGE && matches!(format.style, FormatStyle::Number | FormatStyle::Currency);
        format.decimals = match size {
            _ if format.compact || format.style == FormatStyle::Scientific => None,
            _ if is_whole || size >= 1000.0 => Some(0),
            _ if format.style == FormatStyle::Currency => Some(2),
            10.0.. => Some(1),
            _ => Some((2.0 - size.max(1e-9).log10().floor()) as u8),
        };
        format
    }

    /// The Vega expression for the value that is written on a mark.
    pub fn label_text(&self, name: &str) -> String {
        text_expression(&format!("datum[{}]", json!(name)), &self.short_format(name, self.magnitude(name)))
    }

    /// What an axis or a legend needs to write its ticks. Plain numbers need nothing.
    pub fn tick_format(&self, name: &str) -> Option<Value> {
        let mut format = self.format_of(name)?;
        let is_chosen = self.chosen_format(name).is_some();
        let can_be_compact = matches!(format.style, FormatStyle::Number | FormatStyle::Currency);
        // Ticks that lie close together need all their digits.
        let numbers: Vec<f64> = self.numbers(name).into_iter().flatten().collect();
        let spread =
            numbers.iter().copied().fold(f64::MIN, f64::max) - numbers.iter().copied().fold(f64::MAX, f64::min);
        let is_large = self.magnitude(name) >= LARGE && (numbers.len() < 2 || spread > self.magnitude(name) / 10.0);
        format.compact |= can_be_compact && is_large && !is_chosen;
        if !is_chosen || self.chosen_format(name).is_some_and(|chosen| chosen.decimals.is_none()) {
            format.decimals = None;
        }
        let is_plain = format.style == FormatStyle::Number && !format.compact && format.decimals.is_none();
        (!is_plain).then(|| json!({ "labelExpr": text_expression("datum.value", &format) }))
    }

    /// A tooltip has no room for a sign that d3 does not know, so that goes in its title.
    pub fn tooltip_format(&self, name: &str) -> Value {
        let format = self.format_of(name).unwrap_or_default();
        let is_plain = format.style == FormatStyle::Number && self.chosen_format(name).is_none();
        let Some(digits) = Format { compact: false, ..format.clone() }.d3_number().filter(|_| !is_plain) else {
            return json!({ "format": ",.8~r" });
        };
        let sign = format!("{}{}", format.prefix(), format.suffix());
        match sign.trim() {
            "" if format.style == FormatStyle::Duration => {
                json!({ "format": digits, "title": format!("{} (seconds)", text::title(name)) })
            }
            "" => json!({ "format": digits }),
            "$" => json!({ "format": format!("${digits}") }),
            sign => json!({ "format": digits, "title": format!("{} ({sign})", text::title(name)) }),
        }
    }
}

/// A Vega expression that writes a number in a format.
pub(super) fn text_expression(value: &str, format: &Format) -> String {
    let size = format!("abs({value})");
    let digits = if format.style == FormatStyle::Duration {
        format!("floor(round({size}) / 3600) + utcFormat(round({size}) * 1000, ':%M:%S')")
    } else if format.compact {
        format!("({size} < 1000 ? format({size}, '.3~r') : replace(upper(format({size}, '.3~s')), 'G', 'B'))")
    } else {
        format!("format({size}, {})", json!(format.d3_number().unwrap_or_default()))
    };
    let mut parts = vec![format!("({value} < 0 ? '−' : '')"), json!(format.prefix()).to_string(), digits];
    parts.push(json!(format.suffix()).to_string());
    parts.retain(|part| part != "\"\"");
    format!("isValid({value}) ? {} : ''", parts.join(" + "))
}
