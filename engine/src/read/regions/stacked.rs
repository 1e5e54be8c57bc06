//! Cuts lines into the tables that stand one above the other.

use super::{
    profile::HEADER_LINES,
    remarks,
    sheet::{Class, Line},
};
use std::{mem::discriminant, ops::Range};

/// The most lines that a block of facts above a table may have.
const ACCOUNT_LINES: usize = 20;

/// The lines of one table, with its titles and notes.
pub(super) struct Segment {
    pub lines: Range<usize>,
    /// Where the table itself may start, after any block of facts above it.
    pub table_start: usize,
}

/// A line in `kept` is data, and so starts no table.
pub(super) fn segments(lines: &[Line<'_>], kept: &[usize]) -> Vec<Segment> {
    let mut starts = vec![0];
    let mut above = Above::default();
    for (index, line) in lines.iter().enumerate() {
        if !line.is_wide() || remarks::has_comment_mark(line.row) {
            continue;
        }
        if !kept.contains(&line.number()) && above.is_ended_by(lines, index) {
            starts.push(start_of_titles(lines, index));
            above = Above::default();
        }
        above.add(*line);
    }
    starts.push(lines.len());

    let mut segments: Vec<Segment> = Vec::new();
    let mut start = 0;
    for (position, bounds) in starts.windows(2).enumerate() {
        let block = Block::of(&lines[bounds[0]..bounds[1]]);
        let is_last = position + 2 == starts.len();
        if !is_last && block.is_account(segments.is_empty(), &lines[bounds[1]..]) {
            continue;
        }
        match segments.last_mut() {
            Some(previous) if block.is_footnotes() => previous.lines.end = bounds[1],
            _ => segments.push(Segment { lines: start..bounds[1], table_start: bounds[0] }),
        }
        start = bounds[1];
    }
    segments
}

/// The lone lines over a header are its titles, back to the last blank line among them.
fn start_of_titles(lines: &[Line<'_>], header: usize) -> usize {
    let lone = lines[..header].iter().rposition(Line::is_wide).map_or(0, |wide| wide + 1)..header;
    match lone.clone().rfind(|index| lines[*index].gap > 0) {
        Some(start) => start,
        None if lines[header].gap > 0 => header,
        None => lone.start,
    }
}

fn has_figures(line: &Line<'_>) -> bool {
    line.has_typed_cell() && !names_periods(line)
}

/// Several years or dates in order, where a record would have figures.
fn names_periods(line: &Line<'_>) -> bool {
    match line.ordered_years()[..] {
        [] => line.classes().filter(|class| *class == Class::Date).count() > 2 && !has_number(line),
        [_] => false,
        [first, second] => (first - second).abs() == 1.0,
        _ => true,
    }
}

fn has_number(line: &Line<'_>) -> bool {
    line.classes().any(|class| class.number().is_some())
}

/// The columns in which `heading` has a name where `record` has a number or a date.
fn names_over_figures(heading: &Line<'_>, record: &Line<'_>) -> usize {
    let is_name_over_figure = |column: &usize| match (heading.class(*column), record.class(*column)) {
        (Class::Text, below) => below.is_typed(),
        (Class::Date, Class::Number(_)) => true,
        (Class::Number(_), below @ Class::Number(_)) => !below.is_year(),
        _ => false,
    };
    heading.columns().filter(is_name_over_figure).count()
}

/// The lines with several cells since the present table began.
#[derive(Default)]
struct Above<'a> {
    first_lines: Vec<Line<'a>>,
    count: usize,
    last: Option<Line<'a>>,
    last_record: Option<Line<'a>>,
    /// Whether blank lines stand between the table's own records.
    is_spaced: bool,
}

impl<'a> Above<'a> {
    fn add(&mut self, line: Line<'a>) {
        if self.count <= ACCOUNT_LINES {
            self.first_lines.push(line);
        }
        self.count += 1;
        self.last = Some(line);
        if has_figures(&line) {
            self.is_spaced |= line.gap > 0 && self.last_record.is_some();
            self.last_record = Some(line);
        }
    }

    /// Whether the line at `index` is the header of another table.
    fn is_ended_by(&self, lines: &[Line<'_>], index: usize) -> bool {
        let line = &lines[index];
        let Some(last) = &self.last else { return false };
        let is_set_off = line.gap > 0 || !lines[index - 1].is_wide();
        let may_start = is_set_off || self.count <= ACCOUNT_LINES || has_figures(last);
        if !may_start || has_figures(line) || self.first_lines.iter().any(|earlier| earlier.has_same_cells(line)) {
            return false;
        }
        let below = &lines[index + 1..];
        let first_record = below.iter().take(HEADER_LINES).find(|next| next.is_wide() && has_figures(next));
        let names = first_record.map_or(0, |record| names_over_figures(line, record));
        if names > 0
            && !self.shares_value_with_records(line, below)
            && self.is_ended_by_names(lines, index, names, is_set_off)
        {
            return true;
        }
        line.gap > 0 && below.first().is_some_and(|next| self.is_ended_by_words(line, next))
    }

    /// A record with words in place of its figures has other cells in common with its neighbours. A header has none.
    fn shares_value_with_records(&self, line: &Line<'_>, below: &[Line<'_>]) -> bool {
        let neighbours = self.first_lines.iter().skip(1).chain(&self.last).chain(below.iter().take(HEADER_LINES));
        let mut records = neighbours.filter(|neighbour| has_figures(neighbour));
        records.any(|record| line.texts().any(|(column, text)| record.cell(column) == text))
    }

    fn is_ended_by_names(&self, lines: &[Line<'_>], index: usize, names: usize, is_set_off: bool) -> bool {
        let line = &lines[index];
        let Some(last) = &self.last else { return false };
        if (last.is_key_and_value() && !line.is_key_and_value()) || self.is_narrow_block_over(line) {
            return true;
        }
        if !has_figures(last) && !is_set_off {
            return false;
        }
        if self.last_record.is_none() {
            let is_own_block = self.count > 1 || line.filled > last.filled;
            return line.gap > 0 && line.first <= self.first_lines[0].first && is_own_block;
        }
        let top = &self.first_lines[0];
        if is_set_off {
            // One word over figures may be a record's `pending`, after a heading or in a table with spaced rows.
            let is_spaced = self.is_spaced || lines.get(index + 1).is_some_and(|next| next.gap > 0);
            let is_lower_case = |line: &Line<'_>| line.cell(line.end - 1).starts_with(char::is_lowercase);
            let is_written_alike = !is_lower_case(line) || is_lower_case(top);
            let is_apart = if line.gap > 0 { !is_spaced } else { is_written_alike };
            return names > 1 || is_apart || (is_written_alike && line.columns() != last.columns());
        }
        let shared_names = line.texts().filter(|(column, name)| top.cell(*column) == *name).count();
        (names > 2 && names_periods(line) && names_periods(top))
            || (shared_names > 1 && shared_names * 2 >= line.filled)
    }

    /// A few short lines, with a wider header right under them.
    fn is_narrow_block_over(&self, line: &Line<'_>) -> bool {
        let is_short = |above: &Line<'_>| {
            above.first == line.first && above.end < line.end && above.filled == above.columns().len()
        };
        self.count <= ACCOUNT_LINES && line.filled == line.columns().len() && self.first_lines.iter().all(is_short)
    }

    /// A table of words alone shows only by its shape.
    fn is_ended_by_words(&self, line: &Line<'_>, next: &Line<'_>) -> bool {
        let is_table = next.gap == 0 && next.columns() == line.columns() && line.texts().count() == line.filled;
        if !is_table || self.is_spaced || has_figures(next) {
            return false;
        }
        let end = self.first_lines.iter().map(|above| above.end).max().unwrap_or(0);
        match &self.last_record {
            Some(record) => names_over_figures(line, record) > 0 || line.end > end || (line.end < end && line.gap > 1),
            None => line.end > end || (line.end < end && line.gap > 1 && self.count > 1),
        }
    }
}

/// The lines with several cells between two cuts.
struct Block<'a>(Vec<Line<'a>>);

impl<'a> Block<'a> {
    fn of(lines: &[Line<'a>]) -> Self {
        let wide = lines.iter().filter(|line| line.is_wide() && !remarks::has_comment_mark(line.row));
        Self(wide.take(ACCOUNT_LINES + 1).copied().collect())
    }

    fn has_keys(&self) -> bool {
        self.0.iter().filter(|line| line.is_key_and_value()).count() * 2 >= self.0.len()
    }

    fn has_pairs_only(&self) -> bool {
        self.0.iter().all(|line| line.filled == 2)
    }

    /// Facts about the table below, such as an account's number and dates.
    fn is_account(&self, is_first: bool, below: &[Line<'_>]) -> bool {
        let [top, rest @ ..] = &self.0[..] else { return true };
        if rest.is_empty() {
            return true;
        }
        if self.0.len() > ACCOUNT_LINES {
            return false;
        }
        let values = rest.iter().map(|line| line.class(line.end - 1)).filter(|class| *class != Class::Missing);
        let values: Vec<Class> = values.collect();
        let are_mixed = values.windows(2).any(|pair| discriminant(&pair[0]) != discriminant(&pair[1]));
        let are_few_words = rest.len() < 4 && values.iter().all(|class| class.number().is_none());
        let is_one_fact =
            rest.len() == 1 && below.iter().find(|line| line.is_wide()).is_some_and(|next| next.filled > 2);
        let has_word_keys = self.0.iter().all(|line| line.class(line.first) == Class::Text);
        let has_no_header = has_figures(top) && !top.class(top.end - 1).is_year();
        self.has_keys()
            || (is_first
                && self.has_pairs_only()
                && has_word_keys
                && (are_mixed || are_few_words || is_one_fact || has_no_header))
    }

    /// Marks, each with its explanation in the next cell.
    fn is_footnotes(&self) -> bool {
        let is_footnote =
            |line: &Line<'_>| line.first_cell().chars().count() <= 4 && line.cell(line.end - 1).contains(' ');
        self.has_pairs_only() && (self.has_keys() || self.0.iter().all(is_footnote))
    }
}
