//! The verdict on each row of a table, as the searches and the labels add to it.

use super::{
    pivot,
    search::{Entry, Found, Search},
    sums::{FigureColumn, Sum},
    verdict::{Look, Verdict},
    words::Wording,
};
use crate::read::regions::{
    profile::Profile,
    sheet::{Class, one_line},
};
use std::collections::{BTreeMap, HashMap};

/// Series that take turns are looked for in tables of up to this many rows.
const INTERLEAVED_ROWS: usize = 2000;

pub(super) struct Judged<'a> {
    search: &'a Search<'a>,
    entries: &'a [Entry<'a>],
    columns: &'a [FigureColumn],
    /// Whether a subtotal's label may be the only name that its group has.
    names_groups: bool,
    pub verdicts: Vec<Verdict>,
    pub groups: BTreeMap<usize, String>,
    pub has_subtotals: bool,
}

impl<'a> Judged<'a> {
    pub fn new(search: &'a Search<'a>, names_groups: bool) -> Self {
        let Search { entries, columns, .. } = *search;
        let verdicts = vec![Verdict::Record; entries.len()];
        Self { search, entries, columns, names_groups, verdicts, groups: BTreeMap::new(), has_subtotals: false }
    }

    /// Searches down, up and down again: a total at the bottom shows only after the subtotals above their groups.
    pub fn judge_by_sums(&mut self, left_out: &[usize]) {
        let mut earlier: Vec<Found> = Vec::new();
        for (round, is_upward) in [false, true, false].into_iter().enumerate() {
            let mut order = self.records(left_out);
            if is_upward {
                order.reverse();
            }
            if self.confirm(&mut earlier, &order) {
                order.retain(|row| self.verdicts[*row] != Verdict::Total);
            }
            earlier = self.search.run(&order);
            self.take(&earlier);
            if round == 1 && earlier.is_empty() {
                break;
            }
        }
    }

    /// Possible subtotals are certain if, without them, the other rows add up to a total at the table's other end.
    fn confirm(&mut self, possible: &mut Vec<Found>, order: &[usize]) -> bool {
        possible.retain(|total| total.verdict == Verdict::Possible && !total.is_grand);
        if possible.is_empty() {
            return false;
        }
        let others = order.iter().copied().filter(|row| possible.iter().all(|total| total.row != *row));
        let found = self.search.run(&others.collect::<Vec<_>>());
        let is_confirmed =
            found.iter().any(|total| total.is_grand && total.verdict == Verdict::Total && !total.is_loose);
        if is_confirmed {
            for total in possible.iter_mut() {
                total.verdict = Verdict::Total;
            }
            self.take(possible);
        }
        is_confirmed
    }

    /// A group of one item has a subtotal that only the shape of the whole table gives away.
    pub fn judge_as_pivot(&mut self) {
        let Some(found) = pivot::totals(self.search, &self.verdicts) else { return };
        if found.iter().all(|total| total.verdict == Verdict::Total) {
            self.verdicts.fill(Verdict::Record);
        }
        self.take(&found);
    }

    /// Where each area has a row for each year, the totals are among the rows of one year.
    ///
    /// They are only doubted, as the rows of one area may not all add up, and belong together.
    pub fn judge_interleaved(&mut self, profile: &Profile) {
        let rows = self.records(&[]);
        if rows.len() > INTERLEAVED_ROWS {
            return;
        }
        let period_of = |column: usize| {
            let cells: Vec<&str> = rows.iter().map(|row| self.entries[*row].line.cell(column)).collect();
            let period = cells.iter().skip(1).position(|cell| *cell == cells[0])? + 1;
            let repeats = cells.iter().zip(&cells[period..]).all(|(cell, later)| cell == later);
            (period > 1 && cells.len() >= 3 * period && repeats).then_some(period)
        };
        let Some(period) = profile.used_columns().take(6).find_map(period_of) else { return };
        for start in 0..period.min(4) {
            let mut order: Vec<usize> = rows[start..].iter().copied().step_by(period).collect();
            let mut found = self.search.run(&order);
            order.reverse();
            found.extend(self.search.run(&order));
            for total in found.iter().filter(|total| total.verdict == Verdict::Total) {
                self.verdicts[total.row] = Verdict::Possible;
            }
        }
    }

    fn records(&self, left_out: &[usize]) -> Vec<usize> {
        let is_left_out = |row: &usize| left_out.contains(&self.entries[*row].line.number());
        (0..self.entries.len()).filter(|row| self.verdicts[*row] != Verdict::Total && !is_left_out(row)).collect()
    }

    fn take(&mut self, found: &[Found]) {
        let entries = self.entries;
        let label = |total: &Found| entries[total.row].signs.label;
        for total in found {
            self.verdicts[total.row] = total.verdict;
            if total.verdict != Verdict::Total || total.is_grand {
                continue;
            }
            self.has_subtotals = true;
            let signs = &self.entries[total.row].signs;
            let is_name = self.names_groups && signs.wording == Wording::Other && signs.look == Look::Plain;
            if is_name && found.iter().filter(|other| label(other) == signs.label).count() == 1 {
                for part in &total.parts {
                    self.groups.entry(self.entries[*part].line.number()).or_insert_with(|| one_line(signs.label));
                }
            }
        }
    }

    /// Rows with one label get one verdict, so that a category called Total is not left with only some of its rows.
    pub fn judge_by_labels(&mut self) {
        let mut rows_by_label: HashMap<&str, Vec<usize>> = HashMap::new();
        for (row, entry) in
            self.entries.iter().enumerate().filter(|(_, entry)| entry.signs.wording >= Wording::HasTotal)
        {
            rows_by_label.entry(entry.signs.label).or_default().push(row);
        }
        let largest = self.largest_figures();
        for rows in rows_by_label.into_values() {
            let proven = rows.iter().filter(|row| self.verdicts[**row] == Verdict::Total).count();
            let plausible: Vec<usize> = rows.iter().copied().filter(|row| self.is_plausible(*row, &largest)).collect();
            if proven == rows.len() {
                continue;
            }
            let is_mostly_proven = proven * 5 >= rows.len() * 3;
            let is_mostly_plausible = plausible.len() * 4 >= rows.len() * 3;
            for row in &rows {
                let verdict = &mut self.verdicts[*row];
                if rows.len() > 2 && is_mostly_proven {
                    *verdict = Verdict::Total;
                } else if rows.len() > 2 {
                    *verdict = if is_mostly_plausible || proven * 4 > rows.len() {
                        Verdict::Possible
                    } else {
                        Verdict::Record
                    };
                } else if *verdict == Verdict::Record && plausible.contains(row) {
                    *verdict = Verdict::Possible;
                }
            }
        }
    }

    fn largest_figures(&self) -> Vec<f64> {
        let records = self.records(&[]);
        let largest = |column: &FigureColumn| {
            records.iter().filter_map(|row| self.entries[*row].line.class(column.index).number()).fold(0.0, f64::max)
        };
        self.columns.iter().map(largest).collect()
    }

    /// Whether a row that is labelled as a total could be one, although it agrees with no sum.
    fn is_plausible(&self, row: usize, largest: &[f64]) -> bool {
        let Entry { line, signs } = &self.entries[row];
        let is_at_end = row == 0 || row + 1 == self.entries.len();
        if (is_at_end && signs.wording == Wording::IsTotal) || (signs.is_labelled() && signs.look == Look::LacksLabel) {
            return true;
        }
        let mut figures = 0;
        let mut large = 0;
        for (column, largest) in self.columns.iter().zip(largest) {
            let Some(figure) = line.class(column.index).number() else { continue };
            let exceeds = |other: usize| {
                let neighbour = self.entries.get(other).map(|entry| entry.line.class(column.index));
                neighbour.and_then(Class::number).is_some_and(|number| figure.abs() >= number.abs())
            };
            let exceeds_a_neighbour = exceeds(row.wrapping_sub(1)) || exceeds(row + 1);
            let is_large = match signs.wording {
                Wording::IsTotal => exceeds_a_neighbour,
                _ => figure >= largest * 0.9 || (is_at_end && signs.is_labelled() && exceeds_a_neighbour),
            };
            figures += 1;
            large += usize::from(is_large);
        }
        large * 5 >= figures * 2
    }

    /// A row that is labelled as an average, next to a total or at the end, is no record either.
    pub fn judge_averages(&mut self) {
        let is_average = |row: &usize| self.entries[*row].signs.wording == Wording::Average;
        let averages: Vec<usize> = (0..self.entries.len()).filter(is_average).collect();
        let records: Vec<usize> = self.records(&[]).into_iter().filter(|row| !is_average(row)).collect();
        for row in averages {
            let follows_total = row > 0 && self.verdicts[row - 1] >= Verdict::Possible;
            let above = &records[..records.partition_point(|record| *record < row)];
            if row + 5 > self.entries.len() && above.len() > 1 && self.is_mean(row, above) {
                self.verdicts[row] = Verdict::Total;
            } else if follows_total && self.verdicts[row] == Verdict::Record {
                self.verdicts[row] = Verdict::Possible;
            }
        }
    }

    fn is_mean(&self, row: usize, records: &[usize]) -> bool {
        let mut figures = 0;
        let mut means = 0;
        for column in self.columns {
            let Some(figure) = self.entries[row].line.class(column.index).number() else { continue };
            let mut sum = Sum::default();
            let mut count = 0;
            for class in records.iter().map(|record| self.entries[*record].line.class(column.index)) {
                sum.add(class);
                count += usize::from(class.number().is_some());
            }
            figures += 1;
            means += usize::from(sum.has_mean(figure, count));
        }
        means * 2 >= figures
    }
}
