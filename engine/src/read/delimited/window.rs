//! Keeps the text of the row that is being read, so that it can be looked at, or read again in another way.

use std::io::{self, BufRead, BufReader, Cursor, Read};

pub(super) const LONGEST_ROW: usize = 64 << 20;

pub(super) struct Window<R> {
    text: R,
    kept: Vec<u8>,
    /// Where in the text the kept bytes start, and where the present row does.
    kept_from: u64,
    pub row_start: u64,
    /// Whether the end of the text was met, which a row with a line end does not reach.
    pub has_ended: bool,
}

impl<R: Read> Window<R> {
    pub fn new(text: R) -> Self {
        Self { text, kept: Vec::new(), kept_from: 0, row_start: 0, has_ended: false }
    }

    fn bytes_before_row(&self) -> usize {
        (self.row_start - self.kept_from) as usize
    }

    /// The present row as it is written, with any empty lines before it.
    #[inline]
    pub fn row_up_to(&self, end: u64) -> &[u8] {
        &self.kept[self.bytes_before_row()..(end - self.kept_from) as usize]
    }

    /// The text from the start of the present row.
    pub fn rewound(mut self) -> impl BufRead {
        self.kept.drain(..self.bytes_before_row());
        BufReader::with_capacity(1 << 16, Cursor::new(self.kept).chain(self.text))
    }
}

impl<R: Read> Read for Window<R> {
    /// Fails when a row has gone too far without ending, before it fills memory.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.kept.drain(..self.bytes_before_row());
        self.kept_from = self.row_start;
        if self.kept.len() > LONGEST_ROW {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        let length = self.text.read(buffer)?;
        self.kept.extend_from_slice(&buffer[..length]);
        self.has_ended = length == 0;
        Ok(length)
    }
}
