//! A result as the model sees it: its true size, figures over all of it, and its first and last rows.

use super::{Gate, tables::sample};
use crate::{
    feed::Lineage,
    fitting::{as_data, first_that_fit, room_after},
    model::fit,
    result::NamedResult,
};
use anyhow::bail;
use candela_engine::{
    Data, Format, FormatStyle, Kind,
    insight::{self, Exposure, Summary},
    text,
};
use std::sync::Arc;

const MOST_ROWS: usize = 50;
const LAST_ROWS: usize = 10;
const SIGNIFICANT_DIGITS: usize = 10;

type Row = Vec<Option<String>>;

/// Which rows a prompt is given.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum RowsShown {
    /// So many of the first, as samples: e-mail addresses and phone numbers give only their shape.
    Sample(usize),
    /// The first and the last, as samples.
    Survey,
    /// The first and the last, to answer from.
    Answer,
}

pub(crate) struct ResultBrief {
    pub name: String,
    pub title: String,
    pub sql: String,
    pub caveats: String,
    pub summary: Arc<Summary>,
    /// What a text that is written from this brief may repeat.
    pub contents: Lineage,
    exposures: Vec<Exposure>,
    first_rows: Vec<Row>,
    last_rows: Vec<Row>,
}

impl Gate {
    /// Fails for a result that the model may not know of.
    pub async fn result(&self, result: &NamedResult) -> anyhow::Result<ResultBrief> {
        self.brief_of_rows(result, &result.data).await
    }

    /// `rows` are the result's, or the first of them.
    pub(super) async fn brief_of_rows(&self, result: &NamedResult, rows: &Data) -> anyhow::Result<ResultBrief> {
        let record = &result.record;
        if !self.allows(record.lineage.as_ref()) {
            bail!("This result comes from a table that is hidden from the model, or that is no longer there.");
        }
        let data = rows.with_unique_names()?;
        let summary = self.engine.summarize(&data, true).await?;
        let mut contents = Lineage::default();
        if let Some(lineage) = &record.lineage {
            contents.add_tables(&lineage.tables);
            contents.untraced = lineage.untraced;
        } else {
            contents = self.everything_visible();
        }
        let may_hold_a_secret = record.lineage.is_none()
            && !self.withheld_columns(&self.tables_behind(record.sql.as_deref()).await).await.is_empty();
        let mut exposures = Vec::new();
        let mut shown_origins = Vec::new();
        for index in 0..summary.columns.len() {
            let exposure = if may_hold_a_secret {
                Exposure::Nothing
            } else {
                self.exposure_in_result(record.lineage.as_ref(), &summary, index).await
            };
            let origins = record.lineage.as_ref().and_then(|lineage| lineage.origins.get(index));
            if exposure != Exposure::Nothing {
                shown_origins.extend(origins.cloned());
            }
            exposures.push(exposure);
        }
        contents.add_contents(&Lineage { origins: shown_origins, ..Lineage::default() });
        Ok(ResultBrief {
            name: as_data(&text::sql_name(&record.name)),
            title: as_data(&text::clip(record.title.as_deref().unwrap_or_default(), 200)),
            sql: self.query_of(record).await.unwrap_or_default(),
            caveats: as_data(&self.caveats(record).await.join(" ")),
            summary: Arc::new(summary),
            contents,
            exposures,
            first_rows: data.slice(0, MOST_ROWS).texts()?,
            last_rows: data.slice(data.rows().saturating_sub(LAST_ROWS), LAST_ROWS).texts()?,
        })
    }

    async fn exposure_in_result(&self, lineage: Option<&Lineage>, summary: &Summary, index: usize) -> Exposure {
        let column = &summary.columns[index];
        if self.schema_only || self.may_hold_a_withheld_column(lineage) {
            return Exposure::Nothing;
        }
        let Some(lineage) = lineage else { return column.exposure };
        if lineage.untraced {
            let mut likely_origins = lineage.origins.concat();
            likely_origins.retain(|origin| origin.column == column.column.name);
            if lineage.origins.len() == summary.columns.len() {
                likely_origins.extend_from_slice(&lineage.origins[index]);
            }
            return column.exposure.max(self.strictest_exposure(&likely_origins).await);
        }
        let Some(origins) = lineage.origins.get(index) else { return column.exposure };
        let inherited = self.strictest_exposure(origins).await;
        let is_chosen = origins.iter().all(|origin| self.access.exposures.contains_key(origin));
        // A table is only sampled, so its result may hold a secret that the sample did not.
        if column.column.kind == Kind::Text && !is_chosen { inherited.max(column.exposure) } else { inherited }
    }
}

fn has_sign(format: &Format) -> bool {
    matches!(format.style, FormatStyle::Currency | FormatStyle::Percent | FormatStyle::Fraction)
}

/// Has no digits, which the model could take for a figure of the result.
fn example_of(format: &Format) -> String {
    match format.style {
        FormatStyle::Fraction => "N% (the value times a hundred)".into(),
        _ => format!("{}N{}", format.prefix(), format.suffix()),
    }
}

/// Ten digits are plenty to round from, and cost fewer tokens than seventeen. A tiny number keeps its digits.
pub(super) fn short_number(number: f64) -> String {
    if number == 0.0 || !number.is_finite() {
        return number.to_string();
    }
    if number.abs() < 1e-4 || number.abs() >= 1e21 {
        let rounded: f64 = format!("{number:.6e}").parse().unwrap_or(number);
        return format!("{rounded:e}");
    }
    let whole_digits = number.abs().log10().floor() as i32 + 1;
    let decimals = (SIGNIFICANT_DIGITS as i32 - whole_digits).max(2) as usize;
    format!("{number:.decimals$}").trim_end_matches('0').trim_end_matches('.').into()
}

impl ResultBrief {
    /// Whether the model is given any of its values.
    pub fn shows_values(&self) -> bool {
        self.exposures.iter().any(|exposure| *exposure != Exposure::Nothing)
    }

    /// Its name and query, the result itself, and its caveats.
    pub fn render_whole(&self, room: usize, shown: RowsShown) -> String {
        let mut heading = format!("Result {}", self.name);
        if !self.title.is_empty() {
            heading += &format!(": {}", self.title);
        }
        if !self.sql.is_empty() {
            heading += &format!("\nQuery: {}", fit(&self.sql, room / 3));
        }
        if !self.caveats.is_empty() {
            heading += &format!("\nCaveats: {}", fit(&self.caveats, room / 4));
        }
        format!("{heading}\n{}", self.render(room_after(room, &[&heading]).saturating_sub(1), shown))
    }

    pub fn render(&self, room: usize, shown: RowsShown) -> String {
        let width = self.exposures.len();
        let mut described = first_that_fit((0..width).map(|index| self.describe_column(index)), room / 2);
        if described.len() < width {
            let names = self.summary.columns.iter().map(|column| as_data(&column.column.name));
            described = first_that_fit(names, room / 2);
        }
        let cut = if described.len() < width {
            format!(", of which the first {} are shown", described.len())
        } else {
            String::new()
        };
        let heading = format!(
            "The result has {} and {}{cut}:\n{}",
            text::counted(self.summary.rows, "row"),
            text::counted(width, "column"),
            described.join("\n")
        );
        if !self.shows_values() || self.summary.rows == 0 {
            return heading;
        }
        let room = room_after(room, &[&heading]).saturating_sub(20);
        format!("{heading}\n{}", self.render_rows(described.len(), room, shown))
    }

    fn describe_column(&self, index: usize) -> String {
        let column = &self.summary.columns[index];
        let exposure = self.exposures[index];
        let mut line = format!("{} ({})", as_data(&column.column.name), column.column.kind_in_words());
        if exposure == Exposure::Nothing {
            if self.shows_values() {
                line += " withheld from you, and shown to the person";
            }
            return line;
        }
        if let Some(format) = column.column.format.as_ref().filter(|format| has_sign(format)) {
            line += &format!(" shown like {}", as_data(&example_of(format)));
        }
        if self.summary.rows > 1 {
            line += &sample(column, true, exposure);
            if let (Some(mean), Some(sum)) = (column.mean, column.sum)
                && column.column.is_measure()
                && exposure == Exposure::Values
            {
                line += &format!(", mean {}, sum {}", short_number(mean), short_number(sum));
            }
        }
        line
    }

    fn render_rows(&self, width: usize, room: usize, shown: RowsShown) -> String {
        let total = self.summary.rows;
        let most = if let RowsShown::Sample(most) = shown { most } else { MOST_ROWS };
        let first_lines = || self.first_rows.iter().take(most).map(|row| self.render_row(row, width, shown));
        let first = first_that_fit(first_lines(), room);
        if first.len() == total {
            return format!("All rows:\n{}", first.join("\n"));
        }
        if matches!(shown, RowsShown::Sample(_)) {
            return format!("Only the first rows:\n{}", first.join("\n"));
        }
        let last_lines = self.last_rows.iter().rev().take(total / 2).map(|row| self.render_row(row, width, shown));
        let mut last = first_that_fit(last_lines, room / 3);
        last.reverse();
        let last_text = last.join("\n");
        let first = first_that_fit(first_lines().take(total.min(most) - last.len()), room_after(room, &[&last_text]));
        let skipped = text::counted(total - first.len() - last.len(), "row");
        format!("The first and last rows:\n{}\n({skipped} not shown)\n{last_text}", first.join("\n"))
    }

    /// The first rows on few lines, for the history.
    pub(super) fn glimpse(&self, width: usize) -> Vec<String> {
        if !self.shows_values() {
            return Vec::new();
        }
        self.first_rows.iter().map(|row| self.render_row(row, width, RowsShown::Survey)).collect()
    }

    fn render_row(&self, row: &Row, width: usize, shown: RowsShown) -> String {
        let cells: Vec<String> =
            row.iter().take(width).enumerate().map(|(index, cell)| self.render_cell(index, cell, shown)).collect();
        cells.join(" | ")
    }

    fn render_cell(&self, index: usize, cell: &Option<String>, shown: RowsShown) -> String {
        if self.exposures[index] == Exposure::Nothing {
            return "withheld".into();
        }
        let Some(cell) = cell else { return "null".into() };
        if self.exposures[index] == Exposure::Shape && shown != RowsShown::Answer {
            return as_data(&text::clip(&insight::shape_of(cell), 100));
        }
        let kind = self.summary.columns[index].column.kind;
        if kind == Kind::Timestamp {
            return cell.trim_end_matches("T00:00:00").into();
        }
        if kind == Kind::Number
            && let Ok(number) = cell.parse()
        {
            return short_number(number);
        }
        as_data(&text::clip(cell, 100))
    }
}

#[cfg(test)]
mod tests {
    use super::short_number;

    #[test]
    fn numbers_keep_their_digits_at_every_size() {
        assert_eq!(short_number(5076.016260162602), "5076.01626");
        assert_eq!(short_number(123_456_789_012.345), "123456789012.35");
        assert_eq!(short_number(0.000_512_345_678_9), "0.0005123456789");
        assert_eq!(short_number(-3.214_567_891e-42), "-3.214568e-42");
        assert_eq!(short_number(100.0), "100");
    }
}
