//! Walks a table in one direction, and tries each row against the sums of the rows before it.

use super::{
    sums::{Agreement, FigureColumn, Sum},
    verdict::{Look, Signs, Verdict},
    words::Wording,
};
use crate::read::regions::sheet::Line;
use std::cell::Cell;

/// How far back a row with no label of a total is tried.
const UNLABELLED_REACH: usize = 300;
/// The longest tables in which rows with no sign of a total are tried. Negative figures let no search end early.
const PLAIN_TABLE: usize = 5000;
const PLAIN_TABLE_WITH_NEGATIVES: usize = 300;
/// In a longer table, a few rows that are the sums of their neighbours are chance and no running totals.
const LONGEST_STATEMENT: usize = 120;
/// The additions after which only a table's last row is still tried.
pub(super) const MOST_STEPS: usize = 20_000_000;

/// A row that has figures.
pub(super) struct Entry<'a> {
    pub line: Line<'a>,
    pub signs: Signs<'a>,
}

/// A row that agrees with a sum. Rows are positions among the entries.
pub(super) struct Found {
    pub row: usize,
    pub parts: Vec<usize>,
    pub verdict: Verdict,
    pub proof: f64,
    pub is_grand: bool,
    pub is_loose: bool,
}

/// Which rows that merely agree with a sum are taken for totals on trial.
#[derive(Clone, Copy, PartialEq)]
enum Trial {
    Marked,
    All,
    None,
}

pub(super) struct Search<'a> {
    pub entries: &'a [Entry<'a>],
    pub columns: &'a [FigureColumn],
    pub steps_left: Cell<usize>,
}

impl Search<'_> {
    /// The totals and possible totals among the rows in `order`, each of which follows its parts.
    pub fn run(&self, order: &[usize]) -> Vec<Found> {
        let has_marked = order.iter().any(|row| self.entries[*row].signs.is_marked());
        for trial in [Trial::Marked, Trial::All] {
            if trial == Trial::Marked && !has_marked {
                continue;
            }
            let mut found = self.walk(order, trial);
            if found.iter().all(|total| total.verdict == Verdict::Total) {
                if trial == Trial::All {
                    return found;
                }
                continue;
            }
            let verdict = self.verdict_on_pattern(&found, order);
            if verdict >= Verdict::Possible {
                for total in found.iter_mut().filter(|total| total.verdict < verdict) {
                    total.verdict = verdict;
                }
                return found;
            }
        }
        let mut found = self.walk(order, Trial::None);
        found.retain(|total| total.verdict >= Verdict::Possible);
        found
    }

    /// Chance does not close nearly every group of a table with its sum.
    fn verdict_on_pattern(&self, found: &[Found], order: &[usize]) -> Verdict {
        let rows = order.len();
        let subtotals: Vec<&Found> = found.iter().filter(|total| !total.is_grand).collect();
        let mut covered: Vec<usize> = subtotals.iter().flat_map(|total| total.parts.iter().copied()).collect();
        covered.sort_unstable();
        covered.dedup();
        let is_confirmed = self.needs_subtotals(found, order);
        let covers_table = subtotals.len() > 1 && covered.len() * 4 >= (rows - found.len()) * 3;
        let proof: f64 = found.iter().map(|total| total.proof).sum();
        if subtotals.is_empty() || !(covers_table || is_confirmed) {
            // Running totals, as in a statement of profit and loss.
            let is_statement = !subtotals.is_empty() && rows <= LONGEST_STATEMENT;
            let ends_in_total = is_statement && found.iter().any(|total| total.is_grand && !total.is_loose);
            return if ends_in_total && proof >= 4.0 { Verdict::Possible } else { Verdict::Record };
        }
        let signs = |total: &Found| self.entries[total.row].signs;
        let are_alike = subtotals.iter().all(|total| signs(total).is_marked())
            || (subtotals.len() > 1 && subtotals.iter().all(|total| signs(total).label == signs(subtotals[0]).label));
        let is_proof_each = proof >= found.len() as f64;
        if is_confirmed || (are_alike && proof >= 2.0) || (proof >= 5.0 && is_proof_each) {
            Verdict::Total
        } else if are_alike || proof >= 3.0 {
            Verdict::Possible
        } else {
            Verdict::Record
        }
    }

    /// Whether a grand total adds up only without the rows on trial, and does not merely overlook a small one.
    fn needs_subtotals(&self, found: &[Found], order: &[usize]) -> bool {
        let grand_proof = |found: &[Found]| {
            let is_certain = |total: &&Found| total.is_grand && total.verdict == Verdict::Total && !total.is_loose;
            found.iter().find(is_certain).map(|total| total.proof)
        };
        grand_proof(found).is_some_and(|proof| {
            grand_proof(&self.walk(order, Trial::None)).is_none_or(|without_trial| without_trial < proof)
        })
    }

    fn walk(&self, order: &[usize], trial: Trial) -> Vec<Found> {
        let mut records: Vec<usize> = Vec::new();
        let mut found: Vec<Found> = Vec::new();
        for (position, row) in order.iter().copied().enumerate() {
            let signs = &self.entries[row].signs;
            // A line or two, such as an average or a tax, may follow the total of the whole table.
            let is_at_end = position + 1 == order.len() || (position + 3 >= order.len() && position > 3);
            let follows_total = position > 0 && found.last().is_some_and(|last| last.row == order[position - 1]);
            let Some(total) = self.try_row(row, &records, is_at_end, order.len()) else {
                records.push(row);
                continue;
            };
            let is_repeat = follows_total && found.last().is_some_and(|last| last.parts.len() >= total.parts.len());
            let is_on_trial = trial == Trial::All || (trial == Trial::Marked && (signs.is_marked() || total.is_grand));
            if is_repeat && !signs.is_labelled() {
                records.push(row);
            } else if total.verdict == Verdict::Total || is_on_trial {
                found.push(total);
            } else {
                records.push(row);
                if trial == Trial::None {
                    found.push(total);
                }
            }
        }
        found
    }

    fn reach(&self, signs: &Signs<'_>, is_at_end: bool, rows: usize) -> usize {
        if is_at_end {
            return usize::MAX;
        }
        if signs.is_labelled() {
            return self.steps_left.get();
        }
        let negatives = self.columns.iter().filter(|column| column.has_negatives).count();
        let ends_early = negatives * 3 < self.columns.len();
        let is_tried = if ends_early {
            signs.is_marked() || rows <= PLAIN_TABLE
        } else {
            rows <= PLAIN_TABLE_WITH_NEGATIVES || signs.look == Look::Unlabelled
        };
        let is_record = (signs.has_date && !signs.is_marked()) || signs.wording == Wording::Average;
        if is_tried && !is_record { UNLABELLED_REACH.min(self.steps_left.get()) } else { 0 }
    }

    /// The run of records, back from the last, with whose sums the row agrees best.
    fn try_row(&self, row: usize, records: &[usize], is_at_end: bool, rows: usize) -> Option<Found> {
        let Entry { line, signs } = &self.entries[row];
        let reach = self.reach(signs, is_at_end, rows);
        if reach == 0 {
            return None;
        }
        let figures: Vec<Option<f64>> = self.columns.iter().map(|column| line.class(column.index).number()).collect();
        let figure_count = figures.iter().flatten().count();
        let mut sums = vec![Sum::default(); self.columns.len()];
        let mut best = Agreement::default();
        let mut best_length = 0;
        for (back, record) in records.iter().rev().take(reach).enumerate() {
            let mut passed = 0;
            for ((column, sum), figure) in self.columns.iter().zip(&mut sums).zip(&figures) {
                sum.add(self.entries[*record].line.class(column.index));
                passed += usize::from(figure.is_some_and(|figure| sum.is_past(figure, column)));
            }
            self.steps_left.set(self.steps_left.get().saturating_sub(self.columns.len()));
            let is_hopeless = if signs.is_marked() { passed == figure_count } else { passed * 3 > figure_count * 2 };
            if is_hopeless {
                break;
            }
            let agreement = Agreement::of(line, self.columns, &sums, signs.is_labelled());
            // Rows of zeros at the far end still belong to the run.
            let reaches_start = back + 1 == records.len() && !best.is_better_than(&agreement);
            if agreement.matched > 0 && (agreement.is_better_than(&best) || reaches_start) {
                best = agreement;
                best_length = back + 1;
            }
        }
        let is_grand = is_at_end && best_length == records.len();
        let verdict = if is_grand { signs.as_grand_total(&best) } else { signs.as_subtotal(&best, rows) };
        let parts = records[records.len() - best_length..].to_vec();
        (verdict != Verdict::Record).then_some(Found {
            row,
            parts,
            verdict,
            proof: best.proof,
            is_grand,
            is_loose: best.is_loose,
        })
    }
}
