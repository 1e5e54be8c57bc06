//! Turns columns that are named after years, or other periods, into rows.

use super::{dates, grid::Row, plain::trim, regions::is_total_label};
use crate::text;
use indexmap::IndexMap;

const MONTHS: &str = "jan feb mar apr may jun jul aug sep sept oct nov dec january february march april june july \
    august september october november december";

/// The share by which a total may differ from the sum of its parts.
const ROUNDING: f64 = 0.005;

/// Which columns hold which period. The columns that it makes come after `first_new_column`.
pub(super) struct Unpivot {
    /// For each period, the column of each measure that it has.
    periods: IndexMap<String, Vec<Option<usize>>>,
    measures: Vec<String>,
    /// The columns that are left out, as they are sums of the periods.
    totals: Vec<usize>,
    pub first_new_column: usize,
}

impl Unpivot {
    /// `None` unless at least two periods name columns.
    pub fn of(names: &[String], first_new_column: usize) -> Option<Self> {
        let mut periods: IndexMap<String, Vec<Option<usize>>> = IndexMap::new();
        let mut measures: Vec<String> = Vec::new();
        for (column, name) in names.iter().enumerate() {
            let Some((period, measure)) = split_period(name.trim()) else { continue };
            if !measures.contains(&measure) {
                measures.push(measure.clone());
            }
            let position = measures.iter().position(|known| *known == measure)?;
            let columns = periods.entry(period).or_default();
            columns.resize(columns.len().max(position + 1), None);
            // A second column of the same name stays a column.
            columns[position].get_or_insert(column);
        }
        let shares_measures = measures.len() < periods.values().flatten().flatten().count();
        (periods.len() > 1 && shares_measures).then_some(Self {
            periods,
            measures,
            totals: Vec::new(),
            first_new_column,
        })
    }

    /// Leaves out `Q1 2024` beside its months, and `Total`, where the `figures` of the first records bear them out.
    pub fn without_totals(self, names: &[String], figures: &[Vec<Option<f64>>]) -> Self {
        let mut totals = Vec::new();
        let series = self.series();
        for (column, name) in names.iter().enumerate() {
            let period = self.periods.iter().find(|(_, columns)| columns.contains(&Some(column)));
            let length = period.map_or(usize::MAX, |(period, _)| months_in(period));
            let is_named = period.is_some() || is_total_label(name) || is_part_of_year(name.trim());
            let is_total_of = |parts: &[usize]| {
                let mut runs = (2..=parts.len().min(12)).flat_map(|size| parts.windows(size));
                (is_sum(column, parts, figures) && (is_named || figures.len() > 2))
                    || (is_named && runs.any(|run| is_sum(column, run, figures)))
            };
            if series.iter().any(|((_, months), parts)| *months < length && parts.len() > 1 && is_total_of(parts)) {
                totals.push(column);
            }
        }
        let mut other_names = names.to_vec();
        for column in &totals {
            other_names[*column].clear();
        }
        Self::of(&other_names, self.first_new_column).map_or(self, |unpivot| Self { totals, ..unpivot })
    }

    /// The columns of each measure, for each length of period in months.
    fn series(&self) -> IndexMap<(usize, usize), Vec<usize>> {
        let mut series: IndexMap<(usize, usize), Vec<usize>> = IndexMap::new();
        for (period, columns) in &self.periods {
            for (measure, column) in columns.iter().enumerate() {
                series.entry((measure, months_in(period))).or_default().extend(*column);
            }
        }
        series
    }

    /// What was done, and what a sum may still count twice.
    pub fn describe(&self, names: &[String]) -> String {
        let mut note = format!("The columns {} were turned into rows.", self.span());
        let left_out: Vec<&String> = self.totals.iter().map(|column| &names[*column]).collect();
        if !left_out.is_empty() {
            note += &format!(" Left out as totals of those columns: {}.", text::some_of(&left_out, 8));
        }
        let is_repeated = |column: &usize| !self.takes(*column) && is_total_label(&names[*column]);
        let repeated: Vec<&String> = (0..names.len()).filter(is_repeated).map(|column| &names[column]).collect();
        if !repeated.is_empty() {
            note += &format!(" Repeated for each period, and so not to be summed: {}.", text::some_of(&repeated, 8));
        }
        let mut lengths = self.periods.keys().map(|period| months_in(period));
        if lengths.next().is_some_and(|first| lengths.any(|length| length != first)) {
            note += " The periods differ in length, so a sum may count some twice.";
        }
        note
    }

    pub fn takes(&self, column: usize) -> bool {
        self.totals.contains(&column) || self.periods.values().flatten().any(|taken| *taken == Some(column))
    }

    /// The first column that holds the measure which this new column holds.
    pub fn source_of(&self, new_column: usize) -> Option<usize> {
        let measure = new_column.checked_sub(self.first_new_column + 1)?;
        self.periods.values().find_map(|columns| *columns.get(measure)?)
    }

    /// The first period and the last.
    pub fn span(&self) -> String {
        let name = |period: Option<(&String, _)>| period.map_or(String::new(), |(name, _)| name.clone());
        format!("{} to {}", name(self.periods.first()), name(self.periods.last()))
    }

    pub fn new_names(&self) -> Vec<String> {
        let period = if self.periods.keys().all(|period| is_year(period)) { "year" } else { "period" };
        let measures = self.measures.iter().map(|measure| if measure.is_empty() { "value" } else { measure });
        [period].into_iter().chain(measures).map(String::from).collect()
    }

    /// One row for each period in which the row has anything.
    pub fn rows(&self, row: &Row) -> Vec<Row> {
        let is_native = |column: usize| row.native.get(column) == Some(&true);
        let mut labels = Row { line: row.line, ..Row::default() };
        let mut is_taken = vec![false; self.first_new_column];
        for column in self.periods.values().flatten().flatten() {
            is_taken[*column] = true;
        }
        for (column, is_taken) in is_taken.into_iter().enumerate() {
            labels.cells.push_field(if is_taken { "" } else { row.cell(column) });
            labels.native.push(!is_taken && is_native(column));
        }
        let mut rows = Vec::new();
        for (period, columns) in &self.periods {
            if columns.iter().flatten().all(|column| trim(row.cell(*column)).is_empty()) {
                continue;
            }
            let mut long_row = labels.clone();
            long_row.cells.push_field(period);
            long_row.native.push(false);
            for column in columns {
                long_row.cells.push_field(column.map_or("", |column| row.cell(column)));
                long_row.native.push(column.is_some_and(is_native));
            }
            rows.push(long_row);
        }
        rows
    }
}

/// Whether a column is the sum of others in nine rows of ten, give or take rounding.
fn is_sum(column: usize, parts: &[usize], figures: &[Vec<Option<f64>>]) -> bool {
    let mut matches = 0;
    let mut misses = 0;
    for row in figures {
        let Some(total) = row.get(column).copied().flatten() else { continue };
        let sum: f64 = parts.iter().filter_map(|part| *row.get(*part)?).sum();
        if (total - sum).abs() > total.abs() * ROUNDING + 1e-9 {
            misses += 1;
        } else if total != 0.0 {
            matches += 1;
        }
        if misses * 10 > figures.len() {
            return false;
        }
    }
    matches > misses * 4
}

/// A date counts as one month.
fn months_in(period: &str) -> usize {
    let has_letter = |letter: char| period.contains(letter);
    let is_numbered_month = period
        .split_once(['-', '/', 'M'])
        .is_some_and(|(_, rest)| rest.parse::<u8>().is_ok_and(|month| month <= 12) && !is_year_and_next(period));
    if period.split(' ').any(is_month) || is_numbered_month || (period.len() > 7 && dates::parse(period).is_some()) {
        1
    } else if has_letter('Q') {
        3
    } else if has_letter('H') {
        6
    } else {
        12
    }
}

/// As in `2009-10`.
fn is_year_and_next(period: &str) -> bool {
    let Some((year, next)) = period.split_once(['-', '/']) else { return false };
    matches!((year.parse::<u16>(), next.parse::<u16>()), (Ok(year), Ok(next)) if (year % 100 + 1) % 100 == next)
}

/// `2019 Number` gives `2019` and `Number`.
fn split_period(name: &str) -> Option<(String, String)> {
    if dates::parse(name).is_some() || is_month(name) {
        return Some((name.into(), String::new()));
    }
    // What stands in square brackets is a footnote, or the year again.
    let name = name.split(" [").next()?;
    let words: Vec<&str> = name.split([' ', '_']).filter(|word| !word.is_empty()).collect();
    let year = words.iter().position(|word| year_in(word).is_some())?;
    let is_part = |at: &usize| words.get(*at).is_some_and(|word| is_part_of_year(word));
    let start = year.checked_sub(1).filter(is_part).unwrap_or(year);
    let end = if is_part(&(year + 1)) { year + 2 } else { year + 1 };
    let period = if end - start == 1 { year_in(words[year])?.into() } else { words[start..end].join(" ") };
    let separator = if name.contains(' ') { " " } else { "_" };
    Some((period, [&words[..start], &words[end..]].concat().join(separator)))
}

/// The period in `2019`, `X2019`, `FY2019`, `2019(a)`, `2019-20` or `2019Q1`.
fn year_in(word: &str) -> Option<&str> {
    let word = ["X", "FY", "YR", "Y"].iter().find_map(|prefix| word.strip_prefix(prefix)).unwrap_or(word);
    let word = word.split('(').next()?.trim_end_matches(['*', '年']);
    let (year, rest) = word.split_at_checked(4)?;
    let rest = rest.trim_start_matches(['-', '–', '/', 'Q', 'H', 'M']);
    let is_suffix = rest.len() <= 4 && rest.bytes().all(|byte| byte.is_ascii_digit()) && word.len() != 4 + rest.len();
    (is_year(year) && (word.len() == 4 || is_suffix)).then_some(word)
}

fn is_year(text: &str) -> bool {
    text.len() == 4 && text.parse::<u16>().is_ok_and(|year| (1700..=2200).contains(&year))
}

fn is_month(word: &str) -> bool {
    text::listed(MONTHS, &word.to_lowercase())
}

fn is_part_of_year(word: &str) -> bool {
    is_month(word) || matches!(word.as_bytes(), [b'Q' | b'H', b'1'..=b'4'])
}
