//! The words of a line, and where they stand.

use crate::read::{
    dates, numbers,
    survey::{self, Presence},
};
use std::ops::Range;

pub(super) struct Word<'a> {
    pub text: &'a str,
    /// In characters.
    pub place: Range<usize>,
}

impl<'a> Word<'a> {
    /// A number, a date, or a mark for a missing one.
    pub fn is_figure(&self) -> bool {
        is_figure(self.text) || survey::presence(self.text, None) != Presence::Value
    }

    pub fn unquoted(&self) -> &'a str {
        let inside = |quote: char| self.text.strip_prefix(quote)?.strip_suffix(quote);
        inside('"').or_else(|| inside('\'')).unwrap_or(self.text)
    }

    /// The characters that it shares with a column. Negative for the distance between them.
    pub fn overlap(&self, column: &Range<usize>) -> isize {
        self.place.end.min(column.end) as isize - self.place.start.max(column.start) as isize
    }

    /// Further down, a value may be wider than those from which the columns were found.
    pub fn nearest(&self, columns: &[Range<usize>]) -> usize {
        let first_reached = columns.partition_point(|column| column.end <= self.place.start);
        let first_beyond = columns.partition_point(|column| column.start < self.place.end);
        let candidates = first_reached.saturating_sub(1)..columns.len().min(first_beyond + 1);
        candidates.rev().max_by_key(|index| self.overlap(&columns[*index])).unwrap_or(0)
    }
}

pub(super) fn of(line: &str) -> Vec<Word<'_>> {
    let mut words = Vec::new();
    let mut start = 0;
    for text in line.split(|character: char| character.is_whitespace() || character == '\0') {
        let end = start + text.chars().count();
        if !text.is_empty() {
            words.push(Word { text, place: start..end });
        }
        start = end + 1;
    }
    words
}

pub(super) fn is_figure(text: &str) -> bool {
    numbers::is_number(text) || dates::parse(text).is_some()
}

pub(super) fn are_mostly_figures(words: &[Word<'_>]) -> bool {
    words.iter().filter(|word| word.is_figure()).count() * 2 > words.len()
}

/// Whether more than one space stands between two words.
pub(super) fn is_wide_gap(pair: &[Word<'_>]) -> bool {
    pair[1].place.start > pair[0].place.end + 1
}

pub(super) fn have_wide_gap(words: &[Word<'_>]) -> bool {
    words.windows(2).any(is_wide_gap)
}
