//! Rows packed together, and the pipe that takes them to another thread.

use super::grid::Row;
use crate::{Error, Result};
use std::sync::mpsc;

const MOST_ROWS: usize = 8192;
const MOST_BYTES: usize = 4 << 20;
/// How many pieces wait between two threads, which bounds the memory.
const IN_FLIGHT: usize = 4;

#[derive(Default)]
pub(super) struct Block {
    text: String,
    /// For each row, where its first cell starts in `text`, and then where each cell ends.
    bounds: Vec<usize>,
    /// Beside `bounds`, as far as the last row that has marks.
    native: Vec<bool>,
    /// Each row's place in `bounds`, and its line.
    rows: Vec<(std::ops::Range<usize>, usize)>,
    /// The number of columns that these rows reach.
    pub width: usize,
}

pub(super) struct PackedRow<'a> {
    text: &'a str,
    bounds: &'a [usize],
    native: &'a [bool],
    pub line: usize,
}

impl Block {
    pub fn push(&mut self, row: &Row, width: usize) {
        let (first, mut end) = (self.bounds.len(), self.text.len());
        if !row.native.is_empty() {
            self.native.resize(first, false);
            self.native.extend(&row.native);
        }
        self.bounds.push(end);
        self.bounds.extend(row.cells.as_byte_record().iter().map(|cell| {
            end += cell.len();
            end
        }));
        self.text.push_str(row.cells.as_slice());
        self.rows.push((first..self.bounds.len(), row.line));
        self.width = self.width.max(width);
    }

    /// Counts short rows at the full width, as that is what they take once converted.
    pub fn is_full(&self) -> bool {
        let cells = self.bounds.len().max(self.rows.len() * self.width);
        self.rows.len() >= MOST_ROWS || self.text.len() + 8 * cells > MOST_BYTES
    }

    /// Leaves an empty block with room for as much.
    pub fn take(&mut self) -> Self {
        let (text, bounds) = (String::with_capacity(self.text.capacity()), Vec::with_capacity(self.bounds.capacity()));
        std::mem::replace(self, Self { text, bounds, width: self.width, ..Self::default() })
    }

    pub fn rows(&self) -> impl Iterator<Item = PackedRow<'_>> {
        self.rows.iter().map(|(place, line)| PackedRow {
            text: &self.text,
            bounds: &self.bounds[place.clone()],
            native: self.native.get(place.start..place.end - 1).unwrap_or_default(),
            line: *line,
        })
    }
}

impl<'a> PackedRow<'a> {
    #[inline]
    pub fn cell(&self, index: usize) -> &'a str {
        self.bounds.get(index + 1).map_or("", |end| &self.text[self.bounds[index]..*end])
    }

    #[inline]
    pub fn is_native(&self, index: usize) -> bool {
        self.native.get(index) == Some(&true)
    }
}

/// Runs `produce` here and `consume` on another thread. The consumer's error wins, as it is about earlier rows.
pub(super) fn piped<T: Send>(
    produce: impl FnOnce(&mut dyn FnMut(T) -> Result<()>) -> Result<()>,
    consume: impl FnOnce(mpsc::IntoIter<T>) -> Result<()> + Send,
) -> Result<()> {
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::sync_channel(IN_FLIGHT);
        let consumer = std::thread::Builder::new().spawn_scoped(scope, || consume(receiver.into_iter()))?;
        let produced = produce(&mut |piece| sender.send(piece).map_err(|_| Error::new("reading was stopped")));
        drop(sender);
        consumer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).and(produced)
    })
}
