//! Bytes to UTF-8 text with plain line feeds, in a stream.

use super::Job;
use crate::{Error, Note, Result, refuse};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::{
    cell::Cell,
    fs::File,
    io::{self, BufRead, BufReader, Read},
    path::{Path, PathBuf},
    rc::Rc,
};

const CHUNK: usize = 1 << 16;
const HEAD: u64 = 1 << 18;

pub(super) struct TextFile {
    path: PathBuf,
    encoding: &'static Encoding,
    pub length: u64,
    /// Bytes taken from the file in the present pass.
    position: Rc<Cell<u64>>,
}

impl TextFile {
    pub fn open(path: &Path, job: &Job) -> Result<Self> {
        let encoding = match &job.options.encoding {
            Some(label) => {
                Encoding::for_label_no_replacement(label.replace("latin-", "latin").trim_end_matches("-sig").as_bytes())
                    .ok_or_else(|| {
                        Error::new(format!(
                            "\"{label}\" is not an encoding. Try utf-8, utf-16le, windows-1252 or shift_jis."
                        ))
                    })?
            }
            None => detect(path)?,
        };
        Ok(Self { path: path.into(), encoding, length: std::fs::metadata(path)?.len(), position: Rc::default() })
    }

    pub fn note(&self) -> Option<Note> {
        (self.encoding != UTF_8).then(|| Note::new(format!("Read with the encoding {}.", self.encoding.name())))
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
            ended: false,
            position: self.position.clone(),
        })
    }

    pub fn head(&self) -> Result<String> {
        let mut bytes = Vec::new();
        self.reader()?.take(HEAD).read_to_end(&mut bytes)?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    pub fn fraction(&self) -> f32 {
        self.position.get() as f32 / self.length.max(1) as f32
    }
}

fn detect(path: &Path) -> Result<&'static Encoding> {
    let mut start = Vec::new();
    File::open(path)?.take(4096).read_to_end(&mut start)?;
    if start.starts_with(&[0xff, 0xfe, 0, 0]) || start.starts_with(&[0, 0, 0xfe, 0xff]) {
        refuse!("the encoding UTF-32 is not read. Save the file as UTF-8.");
    }
    if let Some((encoding, _)) = Encoding::for_bom(&start) {
        return Ok(encoding);
    }
    let zeros = |parity: usize| start.iter().skip(parity).step_by(2).filter(|byte| **byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > start.len() / 8 && even <= odd / 8 => return Ok(UTF_16LE),
        (even, odd) if even > start.len() / 8 && odd <= even / 8 => return Ok(UTF_16BE),
        _ if start.iter().filter(|byte| matches!(byte, 0..=8 | 14..=25)).count() > start.len() / 50 + 1
            || start.starts_with(b"%PDF") =>
        {
            refuse!("this is not text, nor a format that can be read.")
        }
        _ => {}
    }
    // Only the lines that are not UTF-8 say anything about a legacy code page.
    let (mut file, mut line, mut legacy, mut valid) =
        (BufReader::with_capacity(CHUNK, File::open(path)?), Vec::new(), Vec::new(), 0);
    let mut invalid = 0;
    while legacy.len() < CHUNK {
        line.clear();
        (&mut file).take(CHUNK as u64).read_to_end(&mut line)?;
        (&mut file).take(HEAD << 6).read_until(b'\n', &mut line)?;
        if line.is_empty() {
            break;
        }
        match std::str::from_utf8(&line) {
            Ok(text) => valid += usize::from(!text.is_ascii()),
            Err(error) if error.error_len().is_none() && !file.fill_buf()?.is_empty() => drop(file.skip_until(b'\n')?),
            Err(_) => {
                for piece in
                    line.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')).filter(|piece| !piece.is_ascii())
                {
                    for chunk in piece.utf8_chunks() {
                        valid += chunk.valid().chars().filter(|character| !character.is_ascii()).count();
                        invalid += chunk.invalid().len();
                    }
                    legacy.extend_from_slice(piece);
                }
            }
        }
    }
    Ok(if invalid <= valid { UTF_8 } else { guess_code_page(&legacy) })
}

fn guess_code_page(sample: &[u8]) -> &'static Encoding {
    // A few accents among plain letters are too little for statistics, and are nearly always Western.
    let high: Vec<u8> = sample.iter().copied().filter(|byte| !byte.is_ascii()).collect();
    let western = |byte: &u8| {
        (*byte >= 0xc0 && !b"\xd0\xd7\xde\xf0\xfd\xfe".contains(byte))
            || b"\x80\x85\x91\x92\x93\x94\x96\x97\xa0\xa3\xa7\xa9\xae\xb0\xb2\xb5".contains(byte)
    };
    if high.len() < 30
        && high.iter().all(western)
        && !sample.windows(3).any(|run| run.iter().all(|byte| !byte.is_ascii()))
    {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, true);
    detector.guess(None, Utf8Detection::Deny)
}

pub(super) struct Decoded {
    file: BufReader<File>,
    decoder: Decoder,
    text: Vec<u8>,
    taken: usize,
    line: usize,
    after_return: bool,
    ended: bool,
    position: Rc<Cell<u64>>,
}

impl Decoded {
    fn refill(&mut self) -> io::Result<()> {
        let bytes = self.file.fill_buf()?;
        self.ended = bytes.is_empty();
        self.text.resize(CHUNK * 3 + 16, 0);
        let (outcome, read, written) =
            self.decoder.decode_to_utf8_without_replacement(bytes, &mut self.text, self.ended);
        self.file.consume(read);
        self.position.set(self.position.get() + read as u64);
        self.text.truncate(written);
        self.taken = 0;
        if self.after_return || memchr::memchr(b'\r', &self.text).is_some() {
            let after_return = &mut self.after_return;
            self.text.retain_mut(|byte| {
                let repeated = std::mem::replace(after_return, *byte == b'\r') && *byte == b'\n';
                *byte = if *after_return { b'\n' } else { *byte };
                !repeated
            });
        }
        // The end-of-file mark of old DOS programs.
        if self.text.last() == Some(&0x1a) && self.file.fill_buf()?.is_empty() {
            self.text.pop();
        }
        self.line += memchr::memchr_iter(b'\n', &self.text).count();
        if let DecoderResult::Malformed(..) = outcome {
            let (line, name) = (self.line, self.decoder.encoding().name());
            return Err(io::Error::other(format!(
                "line {line} is not valid {name}. Set the encoding, or save the file as UTF-8."
            )));
        }
        Ok(())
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
