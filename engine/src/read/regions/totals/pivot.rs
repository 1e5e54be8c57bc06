//! Reads a table as a pivot: nothing but groups, each with its subtotal, even where it has only one item.

use super::{
    search::{Found, Search},
    sums::{Agreement, Sum},
    verdict::{Look, Verdict},
};

const MOST_ROWS: usize = 5000;
const MOST_LEVELS: usize = 3;

/// All the totals, if the table has this shape and the `verdicts` so far miss some of them.
pub(super) fn totals(search: &Search<'_>, verdicts: &[Verdict]) -> Option<Vec<Found>> {
    let count = search.entries.len();
    if !(4..=MOST_ROWS).contains(&count) {
        return None;
    }
    let grand_total = [count - 1, 0].into_iter().find(|row| search.entries[*row].signs.is_labelled());
    let downward: Vec<usize> = (0..count).filter(|row| Some(*row) != grand_total).collect();
    let upward: Vec<usize> = downward.iter().rev().copied().collect();
    for levels in (1..=MOST_LEVELS).rev() {
        for order in [&downward, &upward] {
            let pivot = Pivot { search, verdicts, order, next: 0, found: Vec::new() };
            if let Some(found) = pivot.read(levels, grand_total) {
                return found.iter().any(|total| verdicts[total.row] < total.verdict).then_some(found);
            }
        }
    }
    None
}

struct Pivot<'a> {
    search: &'a Search<'a>,
    verdicts: &'a [Verdict],
    /// Each subtotal comes before its items.
    order: &'a [usize],
    next: usize,
    found: Vec<Found>,
}

impl Pivot<'_> {
    fn read(mut self, levels: usize, grand_total: Option<usize>) -> Option<Vec<Found>> {
        let mut sums = vec![Sum::default(); self.search.columns.len()];
        let mut groups = 0;
        while self.next < self.order.len() {
            let subtotal = self.group(levels)?;
            self.add(subtotal, &mut sums);
            groups += 1;
        }
        if groups < 2 {
            return None;
        }
        let Some(row) = grand_total else { return self.without_grand_total() };
        let proof = self.proof_of(row, &sums)?;
        let verdict = Verdict::Total;
        self.found.push(Found { row, parts: Vec::new(), verdict, proof, is_grand: true, is_loose: false });
        Some(self.found)
    }

    /// The subtotals of single items are then as certain as those of the larger groups.
    fn without_grand_total(mut self) -> Option<Vec<Found>> {
        let larger: Vec<&Found> = self.found.iter().filter(|total| total.parts.len() > 1).collect();
        let proof: f64 = larger.iter().map(|total| total.proof).sum();
        if larger.len() < 2 || proof < 3.0 {
            return None;
        }
        if larger.iter().any(|total| self.verdicts[total.row] != Verdict::Total) {
            self.found.retain(|total| self.verdicts[total.row] != Verdict::Total);
            for total in &mut self.found {
                total.verdict = Verdict::Possible;
            }
        }
        Some(self.found)
    }

    /// Takes the next row with the rows that add up to it, and returns it. With no levels, the row is an item.
    fn group(&mut self, levels: usize) -> Option<usize> {
        let row = *self.order.get(self.next)?;
        self.next += 1;
        if levels == 0 {
            let signs = &self.search.entries[row].signs;
            let is_item =
                !signs.is_labelled() && signs.look != Look::Unlabelled && self.verdicts[row] != Verdict::Total;
            return is_item.then_some(row);
        }
        let start = self.next;
        let mut sums = vec![Sum::default(); self.search.columns.len()];
        loop {
            let part = self.group(levels - 1)?;
            self.add(part, &mut sums);
            let Some(proof) = self.proof_of(row, &sums) else { continue };
            // A last item may be zero, or so small that the sum agreed without it.
            if levels == 1 && self.agrees_with_next_row_too(row, &sums, proof) {
                continue;
            }
            let parts = self.order[start..self.next].to_vec();
            self.found.push(Found { row, parts, verdict: Verdict::Total, proof, is_grand: false, is_loose: false });
            return Some(row);
        }
    }

    fn agrees_with_next_row_too(&self, row: usize, sums: &[Sum], proof: f64) -> bool {
        let Some(next) = self.order.get(self.next) else { return false };
        let mut sums = sums.to_vec();
        self.add(*next, &mut sums);
        self.proof_of(row, &sums).is_some_and(|with_next| with_next >= proof)
    }

    fn add(&self, row: usize, sums: &mut [Sum]) {
        for (column, sum) in self.search.columns.iter().zip(sums) {
            sum.add(self.search.entries[row].line.class(column.index));
        }
    }

    /// `None` unless all the row's figures agree.
    fn proof_of(&self, row: usize, sums: &[Sum]) -> Option<f64> {
        let agreement = Agreement::of(&self.search.entries[row].line, self.search.columns, sums, false);
        (agreement.matched > 0 && agreement.matched == agreement.figures).then_some(agreement.proof)
    }
}
