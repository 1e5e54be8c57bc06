//! Finds the rows of a table's header, between its titles and its data.

use super::{
    profile::{HEADER_LINES, Holds, Profile},
    remarks,
    sheet::{Class, Line},
    totals,
};
use crate::{
    read::{ReadOptions, grid::Merge, numbers, units},
    text,
};
use std::{collections::HashSet, ops::Range};

/// The lines from which the width of a table is judged.
const SAMPLE_LINES: usize = 60;
/// A record may have this many different words, such as `absent`, in place of its figures.
const WORDS_FOR_NO_FIGURE: usize = 3;
const UNIT_LABELS: &str = "unit units einheit einheiten unite unites unidad unidades unita unidade eenheid enhet \
    enhed yksikko jednostka jednotka единица 单位 単位 단위";

/// The positions of the header's lines. The range is empty, and at the first row of data, if there is no header.
pub(super) fn find(lines: &[Line<'_>], merges: &[Merge], options: &ReadOptions) -> Range<usize> {
    let records: Vec<Line<'_>> =
        lines.iter().filter(|line| !remarks::has_comment_mark(line.row)).take(400).copied().collect();
    let finder = Finder { lines, merges, profile: Profile::below_header(&records), options };
    let found = match options.header_row {
        Some(0) => return 0..0,
        Some(_) => 0..1,
        None => finder.find(&records),
    };
    match options.header_rows {
        Some(count) => found.start..found.start.saturating_add(count).min(lines.len()),
        None => found,
    }
}

struct Finder<'a> {
    lines: &'a [Line<'a>],
    merges: &'a [Merge],
    profile: Profile,
    options: &'a ReadOptions,
}

/// The number of cells that a table's rows usually fill, and the column after their last.
struct Shape {
    filled: usize,
    end: usize,
}

impl Shape {
    fn of(lines: &[Line<'_>]) -> Self {
        let wide: Vec<&Line<'_>> = lines.iter().filter(|line| line.is_wide()).take(SAMPLE_LINES).collect();
        let has_rows = lines.windows(2).any(|pair| pair[0].is_wide() && pair[1].is_wide());
        if wide.is_empty() || (!has_rows && wide.len() * 3 < lines.len()) {
            return Self { filled: 1, end: lines.first().map_or(0, |line| line.end) };
        }
        let usual = |measure: fn(&Line<'_>) -> usize| {
            let mut sizes: Vec<usize> = wide.iter().map(|line| measure(line)).collect();
            sizes.sort_unstable();
            sizes[sizes.len() * 3 / 4]
        };
        Self { filled: usual(|line| line.filled), end: usual(|line| line.end) }
    }
}

impl Finder<'_> {
    fn find(&self, records: &[Line<'_>]) -> Range<usize> {
        let shape = Shape::of(records);
        let last = self.lines.len().saturating_sub(1);
        let mut main = (0..last).find(|index| !self.is_title(*index, &shape)).unwrap_or(0);
        if main == 0 && last > 0 && self.is_title(0, &shape) && self.is_data(last) && self.lines[last].is_wide() {
            main = last;
        }
        if self.is_data(main) && (main < last || main > 0) {
            if main == 0 || !self.is_sparse_header(main - 1) {
                return main..main;
            }
            main -= 1;
        }
        let mut top = main;
        while top > 0 && main - top < HEADER_LINES && self.names_groups(top - 1) {
            top -= 1;
        }
        top..self.end_of_header(top, main + 1).min(self.lines.len())
    }

    fn is_title(&self, index: usize, shape: &Shape) -> bool {
        let line = &self.lines[index];
        let next = &self.lines[(index + 1).min(self.lines.len() - 1)];
        if line.first_cell().starts_with('#') {
            let heads_the_data = !next.first_cell().starts_with('#') && self.is_data(index + 1);
            let is_comment = remarks::has_comment_mark(line.row) && !heads_the_data;
            let is_alone = index == 0 && !self.profile.has_typed_column() && !remarks::has_comment_mark(next.row);
            return line.end != shape.end || (is_comment && !(is_alone && line.is_wide()));
        }
        if shape.filled == 1 {
            let is_over_header = self.profile.has_typed_column() && next.is_lone_text() && next.gap > 0;
            return is_over_header && line.is_lone_text();
        }
        let has_unnamed_key = line.end == shape.end && line.filled + 1 == shape.filled && line.first > self.profile.key;
        if has_unnamed_key {
            return !line.is_wide() && !self.is_data(index + 1) && next.is_wide() && self.profile.has_typed_column();
        }
        // Loggers write a line about themselves first, with more cells than their records have.
        let is_wider = line.filled > shape.filled && line.row.cells.len() > next.row.cells.len();
        if is_wider
            && next.filled == shape.filled
            && next.texts().count() == next.filled
            && self.profile.fit(next).misfits > 1
        {
            return true;
        }
        let is_fact = line.filled == 2 && line.is_key_and_value() && !self.is_data(index) && !self.is_data(index + 1);
        !line.is_wide() || line.filled * 2 < shape.filled || (next.gap > 0 && line.end < shape.end) || is_fact
    }

    /// A line that names few columns is still the header if data follows it at once.
    fn is_sparse_header(&self, index: usize) -> bool {
        let line = &self.lines[index];
        let is_close = self.lines[index + 1].gap == 0 && !remarks::has_comment_mark(line.row);
        let is_only_line = index == 0 && !line.is_merged_across;
        (is_close && (line.is_wide() || is_only_line)) || (line.is_wide() && !line.first_cell().starts_with('#'))
    }

    /// A line is data if it has numbers and dates in just the columns where the lines below do.
    fn is_data(&self, index: usize) -> bool {
        let Some(line) = self.lines.get(index) else { return false };
        let fit = self.profile.fit(line);
        if fit.values == 0 || fit.misfits > 0 {
            let is_missing = |column: usize| line.class(column) == Class::Missing;
            return line.is_wide() && self.profile.has_typed_column() && self.profile.typed_columns().all(is_missing);
        }
        let below = &self.lines[index + 1..self.lines.len().min(index + SAMPLE_LINES)];
        let key = self.profile.key;
        let has_empty_corner = !line.has(key) && below.len() > 1 && below.iter().all(|record| record.has(key));
        let key_repeats = line.has(key) && below.iter().any(|record| record.cell(key) == line.cell(key));
        let has_date = line.classes().any(|class| class == Class::Date);
        let is_header = (has_empty_corner && index == self.first_wide()) || is_numbered(line, below);
        has_date || (key_repeats && !line.is_merged_across) || !is_header
    }

    fn first_wide(&self) -> usize {
        self.lines.iter().position(Line::is_wide).unwrap_or(0)
    }

    /// Whether a line above the header gives one name to each of several groups of columns.
    fn names_groups(&self, index: usize) -> bool {
        let line = &self.lines[index];
        let lower = &self.lines[index + 1];
        if lower.gap > 0 || line.is_key_and_value() || line.first_cell().starts_with('#') {
            return false;
        }
        let key = self.profile.key;
        if !line.is_wide() {
            // One merged over all the figures, or over the last of them, is a title or a unit.
            let first_figures = self.profile.columns_of(Holds::Numbers).find(|column| *column > key);
            let covers_some =
                |merge: &Merge| *merge.lines.start() == line.number() && merge.columns.end() + 1 < lower.end;
            return Some(line.first) == first_figures && line.is_merged_across && self.merges.iter().any(covers_some);
        }
        let names: HashSet<&str> =
            lower.columns().map(|column| lower.cell(column)).filter(|name| !name.is_empty()).collect();
        let has_repeats = names.len() < lower.filled;
        let is_staggered = !line.has(key) || !lower.has(key);
        self.is_merged_down_to(lower, line) || has_repeats || is_staggered
    }

    fn is_merged_down_to(&self, line: &Line<'_>, top: &Line<'_>) -> bool {
        let starts = top.number()..line.number();
        self.merges.iter().any(|merge| starts.contains(merge.lines.start()) && merge.lines.contains(&line.number()))
    }

    /// The position after the last line that says more about the columns.
    fn end_of_header(&self, top: usize, start: usize) -> usize {
        let key = self.profile.key;
        let kept = self.options.keep_rows.as_deref().unwrap_or_default();
        let mut end = start;
        let mut described = 0;
        for index in start..self.lines.len().saturating_sub(1).min(start + HEADER_LINES) {
            let line = &self.lines[index];
            if kept.contains(&line.number()) || line.has_same_cells(&self.lines[top]) {
                break;
            }
            // Over a column of dates, a line such as `Collection month,3,3` is no record.
            let has_word_for_key = self.profile.is_typed(key) && line.class(key) == Class::Text && line.is_wide();
            if self.describes_columns(top, index) {
                described += 1;
                end = index + 1;
            } else if !has_word_for_key || totals::is_total_label(line.cell(key)) {
                break;
            } else if described > 1 {
                end = index + 1;
            }
        }
        end
    }

    fn describes_columns(&self, top: usize, index: usize) -> bool {
        let line = &self.lines[index];
        let above = &self.lines[top..index];
        let below = &self.lines[index + 1..self.lines.len().min(index + SAMPLE_LINES)];
        let key = self.profile.key;
        if line.first_cell().starts_with('#') && line.first == key {
            return false;
        }
        if self.is_merged_down_to(line, &above[0]) {
            return true;
        }
        if line.is_lone_text() && line.first == key && self.profile.used_columns().count() > 1 {
            // pandas names its index in a row of its own.
            return above.len() > 1 && !above.iter().any(|row| row.has(key)) && below.iter().all(Line::is_wide);
        }
        let fit = self.profile.fit(line);
        let previous = &above[above.len() - 1];
        let is_spanned = |column: usize| column > previous.first && !previous.has(column);
        let repeats_name =
            |column: usize| column > previous.first && previous.cell(column) == previous.cell(column - 1);
        let is_open = |column: &usize| is_spanned(*column) || repeats_name(*column);
        let fills_holes = line.columns().filter(|column| line.has(*column)).any(|column| is_open(&column));
        if fills_holes && !line.has(key) && below.iter().any(|record| record.has(key)) {
            let is_under_group = |column: usize| !line.has(column) || is_open(&column) || is_open(&(column + 1));
            let names_parts = line.columns().all(is_under_group) && line.end <= previous.end + line.filled;
            if line.is_wide() && (fit.values == 0 || (names_parts && above.len() == 1)) {
                return true;
            }
        }
        if fills_holes && line.ordered_years().len() > 1 && is_numbered(line, below) {
            return true;
        }
        let is_expected = fills_holes || above.len() > 1;
        fit.values == 0 && fit.misfits > 0 && self.has_words_over_figures(line, previous, below, is_expected)
    }

    /// Tells units and the like from a first record that has words such as `pending` in place of its figures.
    fn has_words_over_figures(&self, line: &Line<'_>, names: &Line<'_>, below: &[Line<'_>], is_expected: bool) -> bool {
        let key = self.profile.key;
        let columns: Vec<usize> = self.profile.typed_columns().filter(|column| line.has(*column)).collect();
        let words: Vec<&str> =
            columns.iter().filter(|column| line.class(**column) != Class::Missing).map(|at| line.cell(*at)).collect();
        if words.iter().all(|word| is_clear_unit(word)) && line.row.cells.len() > 1 {
            return true;
        }
        let recurs = |column: &usize| {
            let is_same_word = |record: &&Line<'_>| record.cell(*column) == line.cell(*column);
            below.iter().filter(is_same_word).any(|record| self.profile.fit(record).values > 0)
        };
        if !line.is_wide() || columns.iter().filter(|at| line.class(**at) == Class::Text).any(recurs) {
            return false;
        }
        let has_label = self.profile.columns_of(Holds::Text).any(|column| line.class(column) == Class::Text);
        if !has_label || is_expected || text::listed(UNIT_LABELS, text::fold(line.cell(key)).trim_end_matches(':')) {
            return true;
        }
        let is_plain_word = |word: &&str| !word.contains(|character: char| character.is_ascii_digit());
        let distinct_words = words.iter().collect::<HashSet<_>>().len();
        let are_descriptions = distinct_words > WORDS_FOR_NO_FIGURE
            || (distinct_words > 1 && words.iter().any(|word| units::named(word).is_some()))
            || (distinct_words > 1 && echoes(line, names));
        let covers_all = words.len() == self.profile.typed_columns().count();
        let asks_questions = line.texts().count() == line.filled && line.texts().any(|(_, text)| text.ends_with('?'));
        let has_plain_words = words.len() > 1 && words.iter().any(is_plain_word);
        (below.len() > 1 && has_plain_words && (self.profile.is_typed(key) || (are_descriptions && covers_all)))
            || (covers_all && asks_questions)
    }
}

/// Whether half of a line's cells repeat a word of the name above them, as `Age in years` does under `age`.
fn echoes(line: &Line<'_>, names: &Line<'_>) -> bool {
    let repeats_name = |(column, cell): &(usize, &str)| {
        let name = text::words(names.cell(*column));
        text::words(cell).iter().any(|word| word.len() > 1 && name.contains(word))
    };
    line.texts().filter(repeats_name).count() * 2 >= line.filled
}

/// In brackets, or a currency or `%`.
fn is_clear_unit(unit: &str) -> bool {
    (unit.starts_with(['(', '[']) && unit.ends_with([')', ']'])) || numbers::is_unit(unit)
}

/// Headers such as 2019, 2020, 2021 or 1, 2, 3.
fn is_numbered(line: &Line<'_>, below: &[Line<'_>]) -> bool {
    let numbers: Vec<f64> = line.classes().filter_map(Class::number).collect();
    if numbers.len() > 2 && numbers.windows(2).all(|pair| pair[0] + 1.0 == pair[1]) {
        return true;
    }
    let holds_years = |column: usize| {
        let mut values = below.iter().map(|record| record.class(column)).filter(|class| class.number().is_some());
        line.class(column).is_year() && values.clone().count() > 1 && values.all(Class::is_year)
    };
    let are_years = line.classes().all(|class| class.number().is_none() || class.is_year());
    !numbers.is_empty() && are_years && (line.ordered_years().len() > 1 || !line.columns().any(holds_years))
}
