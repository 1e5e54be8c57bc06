//! Checks each figure of an explanation against the result, with no model call.

mod extract;
#[cfg(test)]
mod tests;

use crate::feed::{Cell, Figure};
use candela_engine::{Data, insight::Summary, text};
use extract::Written;

/// More rows than a model is shown. Beyond them, the figures over the whole result apply.
const ROWS: usize = 200;
/// The more pairs are tried, the likelier a wrong figure is to match one by chance.
const PAIRED_ROWS: usize = 12;
const COMPARING: &str = "more less fewer higher lower greater larger smaller heavier lighter longer shorter above below than difference differ differs gap \
    increase increased decrease decreased rose fell grew dropped drop rise up down ahead behind exceeds range spread change changed growth apart margin";

struct Fact {
    value: f64,
    reason: &'static str,
    cells: Vec<Cell>,
}

/// Every number that a result supports.
#[derive(Default)]
pub(crate) struct Evidence {
    stated: Vec<Fact>,
    /// Numbers that count only if they are written exactly: labels, and those of the question.
    given: Vec<Fact>,
    differences: Vec<Fact>,
    ratios: Vec<Fact>,
    shares: Vec<Fact>,
    changes: Vec<Fact>,
}

impl Evidence {
    /// `context` is text whose numbers may be repeated: the question, the query and its caveats.
    pub fn new(data: &Data, summary: &Summary, context: &str) -> anyhow::Result<Self> {
        let mut evidence = Self::default();
        let fact = |value: f64, reason, cells: &[Cell]| Fact { value, reason, cells: cells.to_vec() };
        let numbers_in = |text: &str| {
            extract::figures(&text.replace(['-', ':', '_'], " - "))
                .into_iter()
                .flat_map(|written| written.readings)
                .map(|reading| reading.value)
                .collect::<Vec<_>>()
        };
        evidence
            .given
            .extend(numbers_in(context).into_iter().map(|value| fact(value, "From the question or the query", &[])));
        evidence.stated.push(fact(summary.rows as f64, "The number of rows", &[]));
        let head = data.slice(0, ROWS);
        let mut measured: Vec<(Cell, f64)> = Vec::new();
        for (column, own) in summary.columns.iter().enumerate() {
            evidence
                .given
                .extend(numbers_in(&own.column.name).into_iter().map(|value| fact(value, "From a column's name", &[])));
            let ends = own.range.iter().flat_map(|(low, high)| [low, high]);
            if !own.column.is_measure() {
                for (row, label) in head.column_texts(column)?.into_iter().enumerate() {
                    let values = numbers_in(&text::clip(&label.unwrap_or_default(), 200));
                    evidence.given.extend(
                        values.into_iter().map(|value| fact(value, "A value in the result", &[Cell { row, column }])),
                    );
                }
                evidence.given.extend(
                    ends.flat_map(|end| numbers_in(end)).map(|value| fact(value, "An end of a column's range", &[])),
                );
                evidence
                    .given
                    .extend(own.complete.then(|| fact(own.values.len() as f64, "The number of different values", &[])));
                continue;
            }
            let cells: Vec<(Cell, f64)> = head
                .numbers(column)?
                .into_iter()
                .enumerate()
                .filter_map(|(row, value)| Some((Cell { row, column }, value?)))
                .collect();
            evidence
                .stated
                .splice(0..0, cells.iter().map(|(cell, value)| fact(*value, "A value in the result", &[*cell])));
            evidence.stated.extend(
                ends.filter_map(|end| end.parse().ok()).map(|value| fact(value, "An end of a column's range", &[])),
            );
            evidence.stated.extend(
                [(own.sum, "A column's sum"), (own.mean, "A column's mean")]
                    .into_iter()
                    .filter_map(|(value, reason)| Some(fact(value?, reason, &[]))),
            );
            let extremes = [
                cells.iter().min_by(|a, b| a.1.total_cmp(&b.1)),
                cells.iter().max_by(|a, b| a.1.total_cmp(&b.1)),
                cells.last(),
            ];
            let paired = cells.iter().filter(|cell| cell.0.row < PAIRED_ROWS || extremes.contains(&Some(cell)));
            for (cell, value) in paired.filter(|_| column < 8) {
                evidence
                    .shares
                    .extend(own.sum.map(|sum| fact(value / sum * 100.0, "A share of its column's sum", &[*cell])));
                measured.push((*cell, *value));
            }
        }
        for ((a, x), (b, y)) in measured.iter().flat_map(|first| measured.iter().map(move |second| (first, second))) {
            if a != b && (a.column == b.column || a.row == b.row) {
                evidence.differences.push(fact(x - y, "The difference of two values", &[*a, *b]));
                evidence.ratios.push(fact(x / y, "The ratio of two values", &[*a, *b]));
                evidence.changes.push(fact((x - y) / y * 100.0, "The change between two values", &[*a, *b]));
                evidence.shares.extend(
                    (a.row == b.row && x < y).then(|| fact(x / y * 100.0, "The ratio of two values", &[*a, *b])),
                );
            }
        }
        Ok(evidence)
    }

    pub fn check(&self, text: &str) -> Vec<Figure> {
        let units = |end: usize| text[..end].encode_utf16().count();
        let judge = |written: &Written<'_>| {
            let fact = self.support(written);
            let (reason, cells) = fact.map_or(("The result does not support this figure", Vec::new()), |fact| {
                (fact.reason, fact.cells.clone())
            });
            Figure {
                start: units(written.bytes.start),
                end: units(written.bytes.end),
                supported: fact.is_some(),
                reason: reason.into(),
                cells,
            }
        };
        extract::figures(text).iter().take(500).map(judge).collect()
    }

    /// A derived value counts only where the words around the figure claim one, or its digits rule out chance.
    fn support(&self, written: &Written<'_>) -> Option<&Fact> {
        let words = text::words(&format!("{} {}", written.before, written.after));
        let says = |list: &str| written.digits >= 4 || words.iter().any(|word| text::listed(list, word));
        let fits = |value: f64| {
            value.is_finite()
                && (value <= 0.0 || !written.negative)
                && written.readings.iter().any(|reading| reading.fits(value.abs()))
        };
        let is_exact = |fact: &&Fact| written.readings.iter().any(|reading| reading.value == fact.value);
        let is_ratio = written.after.starts_with(['x', '×', '倍']) || says("times ratio fold factor");
        let derived: &[(&Vec<Fact>, bool)] = match written.percent {
            true => {
                &[(&self.shares, true), (&self.changes, says(COMPARING)), (&self.differences, says("points point"))]
            }
            false => &[(&self.differences, says(COMPARING)), (&self.ratios, is_ratio)],
        };
        let stated = self
            .stated
            .iter()
            .find(|fact| fits(fact.value) || (written.percent && fact.value.abs() <= 1.0 && fits(fact.value * 100.0)));
        let derived = || {
            derived
                .iter()
                .filter(|(_, claimed)| *claimed)
                .flat_map(|(facts, _)| facts.iter())
                .find(|fact| fits(fact.value))
        };
        stated.or_else(|| self.given.iter().filter(is_exact).max_by_key(|fact| fact.cells.len())).or_else(derived)
    }
}
