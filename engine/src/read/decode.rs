//! Bytes to UTF-8 text with plain line feeds, in a stream.

use super::{Job, encoding, tally::Tally};
use crate::{Note, Result};
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8};
use std::{
    cell::Cell,
    fs::File,
    io::{self, BufRead, BufReader, Read},
    path::{Path, PathBuf},
    rc::Rc,
};

const CHUNK: usize = 1 << 16;
const HEAD: u64 = 1 << 18;
const REPLACEMENT: &str = "\u{fffd}";

pub(super) struct TextFile {
    path: PathBuf,
    encoding: &'static Encoding,
    pub length: u64,
    /// Bytes taken from the file in the present pass.
    position: Rc<Cell<u64>>,
    /// The lines that hold bytes which the encoding does not have.
    damaged: Rc<Cell<Tally>>,
}

impl TextFile {
    pub fn open(path: &Path, job: &Job) -> Result<Self> {
        let encoding = match &job.options.encoding {
            Some(label) => encoding::from_label(label)?,
            None => encoding::detect(path)?,
        };
        let length = std::fs::metadata(path)?.len();
        Ok(Self { path: path.into(), encoding, length, position: Rc::default(), damaged: Rc::default() })
    }

    /// Bad bytes are known only as far as the file has been read.
    pub fn notes(&self) -> Vec<Note> {
        let name = self.encoding.name();
        let mut notes = Vec::new();
        if self.encoding != UTF_8 {
            notes.push(Note::routine(format!("Read with the encoding {name}.")));
        }
        if let Some(places) = self.damaged.get().places() {
            notes.push(Note::new(format!(
                "Bytes that are not valid {name} were read as {REPLACEMENT}, on {places}. \
                 If there are many, set the encoding."
            )));
        }
        notes
    }

    pub fn reader(&self) -> Result<Decoded> {
        self.position.set(0);
        let file = BufReader::with_capacity(CHUNK, File::open(&self.path)?);
        Ok(Decoded {
            file,
            decoder: self.encoding.new_decoder(),
            text: Vec::new(),
            taken: 0,
            line: 1,
            after_return: false,
            follows_bad_byte: false,
            ended: false,
            position: self.position.clone(),
            damaged: self.damaged.clone(),
        })
    }

    /// The start of the text, from which the format is told.
    pub fn head(&self) -> Result<String> {
        let mut bytes = Vec::new();
        self.reader()?.take(HEAD).read_to_end(&mut bytes)?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    /// The share of the file that the present pass has read.
    pub fn fraction(&self) -> f32 {
        self.position.get() as f32 / self.length.max(1) as f32
    }
}

/// A reader of the file as UTF-8.
pub(super) struct Decoded {
    file: BufReader<File>,
    decoder: Decoder,
    text: Vec<u8>,
    taken: usize,
    line: usize,
    after_return: bool,
    follows_bad_byte: bool,
    ended: bool,
    position: Rc<Cell<u64>>,
    damaged: Rc<Cell<Tally>>,
}

impl Decoded {
    fn refill(&mut self) -> io::Result<()> {
        let buffered = self.file.fill_buf()?;
        // Each bad byte ends a step, so where there are some, the steps are kept short.
        let bytes = if self.follows_bad_byte { &buffered[..buffered.len().min(256)] } else { buffered };
        self.ended = bytes.is_empty();
        self.text.resize(bytes.len() * 3 + 16, 0);
        let (outcome, read, written) =
            self.decoder.decode_to_utf8_without_replacement(bytes, &mut self.text, self.ended);
        self.file.consume(read);
        self.position.set(self.position.get() + read as u64);
        self.text.truncate(written);
        self.taken = 0;
        if self.after_return || memchr::memchr(b'\r', &self.text).is_some() {
            self.unify_line_ends();
        }
        // The end-of-file mark of old DOS programs.
        if self.text.last() == Some(&0x1a) && self.file.fill_buf()?.is_empty() {
            self.text.pop();
        }
        self.line += memchr::memchr_iter(b'\n', &self.text).count();
        self.follows_bad_byte = matches!(outcome, DecoderResult::Malformed(..));
        if self.follows_bad_byte {
            self.text.extend_from_slice(REPLACEMENT.as_bytes());
            self.after_return = false;
            let mut damaged = self.damaged.get();
            damaged.add(self.line);
            self.damaged.set(damaged);
        }
        Ok(())
    }

    /// Turns a carriage return into a line feed, and drops a line feed that follows one.
    fn unify_line_ends(&mut self) {
        self.text.retain_mut(|byte| {
            let ends_same_line = self.after_return && *byte == b'\n';
            self.after_return = *byte == b'\r';
            if self.after_return {
                *byte = b'\n';
            }
            !ends_same_line
        });
    }
}

impl Read for Decoded {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.taken == self.text.len() && !self.ended {
            self.refill()?;
        }
        let length = (&self.text[self.taken..]).read(buffer)?;
        self.taken += length;
        Ok(length)
    }
}
