//! A result as the model sees it: its true size, figures over all of it, and its first rows.

use super::{as_data, fit_lines, schema::sample, tokens};
use crate::Turn;
use candela_engine::{Data, insight::Summary, text};

pub(crate) const MOST_ROWS: usize = 50;

pub(crate) struct ResultBrief {
    pub summary: Summary,
    rows: Vec<Vec<Option<String>>>,
    schema_only: bool,
}

/// Seven digits are plenty to round from, and cost fewer tokens than seventeen.
fn short(number: f64) -> String {
    let digits = if number == 0.0 { 0.0 } else { 6.0 - number.abs().log10().floor() };
    let text = format!("{number:.*}", digits.clamp(2.0, 15.0) as usize);
    text.trim_end_matches('0').trim_end_matches('.').into()
}

impl ResultBrief {
    pub async fn of(turn: &Turn, data: &Data) -> anyhow::Result<Self> {
        let data = data.with_unique_names()?;
        Ok(Self {
            summary: turn.engine().summarize(&data, true).await?,
            rows: data.slice(0, MOST_ROWS).texts()?,
            schema_only: turn.schema_only(),
        })
    }

    pub fn render(&self, room: usize, most_rows: usize) -> String {
        let Summary { rows, columns, .. } = &self.summary;
        let described = columns.iter().map(|own| {
            let mut line = format!("{} ({})", as_data(&own.column.name), own.column.kind.name());
            if !self.schema_only && *rows > 1 {
                line += &sample(own, true);
                if let (Some(mean), Some(sum), true) = (own.mean, own.sum, own.column.is_measure()) {
                    line += &format!(", mean {}, sum {}", short(mean), short(sum));
                }
            }
            line
        });
        let listed = fit_lines(described, room / 2);
        let width = listed.lines().count();
        let head = format!(
            "The result has {} and {}:\n{listed}",
            text::counted(*rows, "row"),
            text::counted(columns.len(), "column")
        );
        if self.schema_only {
            return head;
        }
        let spell = |(cell, own): (&Option<String>, &candela_engine::insight::ColumnSummary)| match cell {
            None => "null".into(),
            Some(cell) if own.column.kind == candela_engine::Kind::Number => cell.parse().map_or(cell.clone(), short),
            Some(cell) => as_data(&text::clip(cell, 100)),
        };
        let lines = self
            .rows
            .iter()
            .take(most_rows)
            .map(|row| row.iter().zip(columns).take(width).map(spell).collect::<Vec<_>>().join(" | "));
        let shown = fit_lines(lines, room.saturating_sub(tokens(&head) + 12));
        format!("{head}\n{} rows:\n{shown}", if shown.lines().count() == *rows { "All" } else { "Only the first" })
    }
}
