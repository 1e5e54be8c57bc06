//! What each column of a table usually holds.

use super::sheet::{Class, Line};

const SAMPLE_LINES: usize = 300;
/// The most rows that a header may have.
pub(super) const HEADER_LINES: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Holds {
    Nothing,
    Text,
    Numbers,
    Dates,
}

#[derive(Clone, Default)]
pub(super) struct Profile {
    columns: Vec<Holds>,
    /// The first column that is used.
    pub key: usize,
}

/// How a line's cells compare with the columns of numbers and dates.
#[derive(Default, Clone, Copy)]
pub(super) struct Fit {
    pub values: usize,
    pub misfits: usize,
}

impl Profile {
    pub fn of_body(lines: &[Line<'_>]) -> Self {
        let mut sample: Vec<&Line<'_>> = lines.iter().filter(|line| line.is_wide()).take(SAMPLE_LINES).collect();
        if sample.is_empty() {
            sample = lines.iter().take(SAMPLE_LINES).collect();
        }
        let end = sample.iter().map(|line| line.end).max().unwrap_or(0);
        let key = sample.iter().map(|line| line.first).min().unwrap_or(0);
        Self { columns: (0..end).map(|column| usual(&sample, column)).collect(), key }
    }

    /// For lines whose header has yet to be found, and so judged without the first of them.
    pub fn below_header(lines: &[Line<'_>]) -> Self {
        let sample = lines.iter().take(SAMPLE_LINES);
        let mut wide: Vec<Line<'_>> = sample.clone().filter(|line| line.is_wide()).copied().collect();
        if wide.len() < 2 {
            wide = sample.copied().collect();
        }
        let key = wide.iter().map(|line| line.first).min().unwrap_or(0);
        let skipped = (wide.len() / 2).clamp(1, HEADER_LINES).min(wide.len());
        Self { key, ..Self::of_body(&wide[skipped..]) }
    }

    /// Judged again without the lines that were set aside. A column that only those filled stays in use.
    pub fn refined(&self, records: &[Line<'_>]) -> Self {
        let narrower = Self::of_body(records);
        let holds = |column: usize| match narrower.holds(column) {
            Holds::Nothing => self.holds(column),
            holds => holds,
        };
        Self { columns: (0..self.columns.len().max(narrower.columns.len())).map(holds).collect(), key: self.key }
    }

    pub fn holds(&self, column: usize) -> Holds {
        self.columns.get(column).copied().unwrap_or(Holds::Nothing)
    }

    pub fn is_typed(&self, column: usize) -> bool {
        matches!(self.holds(column), Holds::Numbers | Holds::Dates)
    }

    pub fn columns_of(&self, holds: Holds) -> impl Iterator<Item = usize> + '_ {
        (0..self.columns.len()).filter(move |column| self.columns[*column] == holds)
    }

    pub fn typed_columns(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.columns.len()).filter(|column| self.is_typed(*column))
    }

    pub fn used_columns(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.columns.len()).filter(|column| self.columns[*column] != Holds::Nothing)
    }

    pub fn has_typed_column(&self) -> bool {
        self.typed_columns().next().is_some()
    }

    pub fn fit(&self, line: &Line<'_>) -> Fit {
        let mut fit = Fit::default();
        for column in self.typed_columns() {
            match (self.holds(column), line.class(column)) {
                (_, Class::Empty | Class::Missing) => {}
                (Holds::Numbers, Class::Number(_)) | (Holds::Dates, Class::Date) => fit.values += 1,
                _ => fit.misfits += 1,
            }
        }
        fit
    }
}

/// On a tie the last value decides, as headers come first.
fn usual(lines: &[&Line<'_>], column: usize) -> Holds {
    let values = lines.iter().filter_map(|line| match line.class(column) {
        Class::Empty | Class::Missing => None,
        Class::Text => Some(Holds::Text),
        Class::Number(_) => Some(Holds::Numbers),
        Class::Date => Some(Holds::Dates),
    });
    let values: Vec<Holds> = values.collect();
    let Some(last) = values.last() else { return Holds::Nothing };
    let is_usual = |holds: &Holds| {
        let count = values.iter().filter(|value| *value == holds).count();
        count * 2 + usize::from(last == holds) > values.len()
    };
    [Holds::Numbers, Holds::Dates].into_iter().find(is_usual).unwrap_or(Holds::Text)
}
