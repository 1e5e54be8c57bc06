//! Turns columns that are named after years, or other periods, into rows.

use super::{dates, grid::Row, plain::trim};
use indexmap::IndexMap;

const MONTHS: &str = "jan feb mar apr may jun jul aug sep sept oct nov dec january february march april june july \
    august september october november december";

/// Which columns hold which period. The columns that it makes come after `first_new_column`.
pub(super) struct Unpivot {
    /// For each period, the column of each measure that it has.
    periods: IndexMap<String, Vec<Option<usize>>>,
    measures: Vec<String>,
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
        (periods.len() > 1 && shares_measures).then_some(Self { periods, measures, first_new_column })
    }

    pub fn takes(&self, column: usize) -> bool {
        self.periods.values().flatten().any(|taken| *taken == Some(column))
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
    crate::text::listed(MONTHS, &word.to_lowercase())
}

fn is_part_of_year(word: &str) -> bool {
    is_month(word) || matches!(word.as_bytes(), [b'Q' | b'H', b'1'..=b'4'])
}
