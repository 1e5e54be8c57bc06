//! The zip file around a workbook.

use std::{
    fs::File,
    io::{self, BufReader, Read},
};
use zip::{ZipArchive, ZipWriter, result::ZipResult};

/// A copy of a zip file whose two sets of headers disagree, as some exporters' do. `None` if it needs none.
///
/// Excel goes by the directory at the file's end, and so does the copy.
pub(super) fn mended(file: &File) -> Option<File> {
    let mut archive = ZipArchive::new(BufReader::new(file)).ok()?;
    if archive.validate_header_consistency().is_ok() || archive.has_overlapping_files().ok()? {
        return None;
    }
    copy(&mut archive).ok()
}

fn copy(archive: &mut ZipArchive<BufReader<&File>>) -> ZipResult<File> {
    let mut writer = ZipWriter::new(tempfile::tempfile()?);
    for index in 0..archive.len() {
        writer.raw_copy_file(archive.by_index_raw(index)?)?;
    }
    writer.finish()
}

/// What an xlsx file's parts show before its cells are read.
#[derive(Default)]
pub(super) struct Preview {
    /// The parts that hold raised text: the shared texts, or sheets that hold their own.
    pub parts_with_superscripts: Vec<String>,
    pub has_formulas: bool,
}

impl Preview {
    pub fn of(file: &File) -> ZipResult<Self> {
        let mut archive = ZipArchive::new(BufReader::new(file))?;
        let mut preview = Self::default();
        for index in 0..archive.len() {
            let entry = archive.by_index(index)?;
            let name = entry.name()?.to_lowercase();
            if !name.ends_with("sharedstrings.xml") && !name.contains("worksheets") {
                continue;
            }
            let [ends_formula, ends_prefixed_formula, has_superscript] =
                find(entry, ["/f>", ":f>", "\"superscript\""])?;
            preview.has_formulas |= ends_formula || ends_prefixed_formula;
            if has_superscript {
                preview.parts_with_superscripts.push(io::read_to_string(archive.by_index(index)?)?);
            }
        }
        Ok(preview)
    }
}

/// Which of these texts the part holds. Searching is far quicker than parsing, which most sheets then need just once.
fn find<const COUNT: usize>(mut part: impl Read, texts: [&str; COUNT]) -> io::Result<[bool; COUNT]> {
    let overlap = texts.iter().map(|text| text.len()).max().unwrap_or(0);
    let mut found = [false; COUNT];
    let mut chunk = Vec::new();
    while (&mut part).take(1 << 16).read_to_end(&mut chunk)? > 0 {
        for (is_found, text) in found.iter_mut().zip(texts) {
            *is_found = *is_found || memchr::memmem::find(&chunk, text.as_bytes()).is_some();
        }
        chunk.drain(..chunk.len().saturating_sub(overlap));
    }
    Ok(found)
}
