//! Python writes `NaN` and `Infinity` into JSON, which has neither. They are read as null.

use std::{
    cell::Cell,
    io::{self, BufRead, Read},
    rc::Rc,
};

pub(super) struct NonFiniteAsNull<R> {
    text: R,
    mended: Vec<u8>,
    taken: usize,
    quoted: bool,
    escaped: bool,
    /// A bare word that has begun, such as a number or `true`.
    word: Vec<u8>,
    replaced: Rc<Cell<bool>>,
}

impl<R: BufRead> NonFiniteAsNull<R> {
    pub fn new(text: R, replaced: Rc<Cell<bool>>) -> Self {
        Self { text, mended: Vec::new(), taken: 0, quoted: false, escaped: false, word: Vec::new(), replaced }
    }

    fn end_word(&mut self) {
        if matches!(&self.word[..], b"NaN" | b"Infinity" | b"-Infinity") {
            self.replaced.set(true);
            self.mended.extend_from_slice(b"null");
        } else {
            self.mended.extend_from_slice(&self.word);
        }
        self.word.clear();
    }

    /// Returns whether there was more.
    fn refill(&mut self) -> io::Result<bool> {
        let chunk = self.text.fill_buf()?.to_vec();
        self.text.consume(chunk.len());
        self.mended.clear();
        self.taken = 0;
        for byte in chunk.iter().copied() {
            if !self.quoted && (byte.is_ascii_alphabetic() || byte == b'-') && self.word.len() < 16 {
                self.word.push(byte);
                continue;
            }
            if !self.word.is_empty() {
                self.end_word();
            }
            if byte == b'"' && !self.escaped {
                self.quoted = !self.quoted;
            }
            self.escaped = byte == b'\\' && !self.escaped;
            self.mended.push(byte);
        }
        if chunk.is_empty() {
            self.end_word();
        }
        Ok(!chunk.is_empty())
    }
}

impl<R: BufRead> Read for NonFiniteAsNull<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.taken == self.mended.len() {
            let has_more = self.refill()?;
            if !has_more {
                break;
            }
        }
        let length = (&self.mended[self.taken..]).read(buffer)?;
        self.taken += length;
        Ok(length)
    }
}
