//! A short explanation that needs no model.

use crate::briefing::markdown::escape;
use candela_engine::{Column, Data, Kind, insight::Summary, text};

const MOST_COMPARED: usize = 100_000;

/// Two decimals, or three digits of a small number.
fn figure(cell: &str, column: &Column) -> String {
    let Some(number) = cell.parse::<f64>().ok().filter(|number| column.is_measure() && number.is_finite()) else {
        return escape(&text::clip(cell.trim_end_matches("T00:00:00"), 80));
    };
    let decimals =
        if number == 0.0 || number.abs() >= 1.0 { 2 } else { (2.0 - number.abs().log10().floor()).min(15.0) as usize };
    let plain = if column.kind == Kind::Integer {
        cell.trim_start_matches('-').into()
    } else {
        format!("{:.decimals$}", number.abs())
    };
    let (whole, fraction) =
        plain.split_once('.').map_or((plain.as_str(), ""), |(whole, fraction)| (whole, fraction.trim_end_matches('0')));
    format!(
        "{}{}{}{fraction}",
        if number < 0.0 { "-" } else { "" },
        text::grouped(whole),
        if fraction.is_empty() { "" } else { "." }
    )
}

pub(super) fn explain(data: &Data, summary: &Summary) -> anyhow::Result<String> {
    let columns = data.columns();
    let name = |column: &Column| escape(&text::spoken(&column.name));
    let spell =
        |cell: &Option<String>, column: &Column| cell.as_deref().map_or("missing".into(), |cell| figure(cell, column));
    let row = |index: usize| Ok::<_, anyhow::Error>(data.slice(index, 1).texts()?.pop().unwrap_or_default());
    let size = format!("The result has {}.", text::counted(data.rows(), "row"));
    if data.rows() == 0 {
        return Ok("No rows match.".into());
    }
    if data.rows() == 1 && columns.len() <= 6 {
        let parts: Vec<String> = row(0)?
            .iter()
            .zip(&columns)
            .map(|(cell, column)| format!("the {} is **{}**", name(column), spell(cell, column)))
            .collect();
        return Ok(format!("T{}.", &parts.join(", and ").get(1..).unwrap_or_default()));
    }
    let Some(index) = columns.iter().position(Column::is_measure) else { return Ok(size) };
    let (measure, keys) = (&columns[index], columns.iter().take_while(|column| !column.is_measure()).count());
    let is_grouped = (1..=2).contains(&keys)
        && columns.len() - keys <= 3
        && data.rows() <= MOST_COMPARED
        && has_one_row_each(data, keys)?;
    let numbers: Vec<(usize, f64)> = if is_grouped {
        data.numbers(index)?.into_iter().enumerate().filter_map(|(row, number)| Some((row, number?))).collect()
    } else {
        Vec::new()
    };
    let extreme = |sign: f64| -> anyhow::Result<Option<String>> {
        let Some((at, best)) =
            numbers.iter().copied().reduce(|best, next| if next.1 * sign > best.1 * sign { next } else { best })
        else {
            return Ok(None);
        };
        let cells = row(at)?;
        let label = cells
            .iter()
            .zip(&columns)
            .take(keys)
            .map(|(cell, column)| spell(cell, column))
            .collect::<Vec<_>>()
            .join(", ");
        let tied =
            if numbers.iter().filter(|(_, number)| *number == best).count() > 1 { ", tied with others" } else { "" };
        Ok(Some(format!("**{label}** ({}{tied})", spell(&cells[index], measure))))
    };
    Ok(match (extreme(1.0)?.zip(extreme(-1.0)?), &summary.columns[index].range) {
        (_, Some((low, high))) if low == high => {
            format!("{size} In each, the {} is {}.", name(measure), figure(low, measure))
        }
        (Some((highest, lowest)), _) => {
            format!("The {} is highest for {highest} and lowest for {lowest}.", name(measure))
        }
        (None, Some((low, high))) => {
            format!("{size} The {} runs from {} to {}.", name(measure), figure(low, measure), figure(high, measure))
        }
        (None, None) => size,
    })
}

/// Only then does a row speak for its group.
fn has_one_row_each(data: &Data, keys: usize) -> anyhow::Result<bool> {
    let labels = data.column_texts(0)?.into_iter().zip(data.column_texts(keys - 1)?);
    Ok(labels.collect::<std::collections::HashSet<_>>().len() == data.rows())
}
