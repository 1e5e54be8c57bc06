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
    pub shared_strings: String,
    pub has_formulas: bool,
}

impl Preview {
    pub fn of(file: &File) -> ZipResult<Self> {
        let mut archive = ZipArchive::new(BufReader::new(file))?;
        let mut preview = Self::default();
        for index in 0..archive.len() {
            let mut entry = archive.by_index(index)?;
            let name = entry.name()?.to_lowercase();
            if name.ends_with("sharedstrings.xml") {
                entry.read_to_string(&mut preview.shared_strings)?;
            } else if name.contains("worksheets") && !preview.has_formulas {
                preview.has_formulas = has_formula(entry)?;
            }
        }
        Ok(preview)
    }
}

/// Searching is far quicker than parsing, which then need not be done twice for sheets of plain values.
fn has_formula(mut sheet: impl Read) -> io::Result<bool> {
    let mut chunk = Vec::new();
    while (&mut sheet).take(1 << 16).read_to_end(&mut chunk)? > 0 {
        if [b"/f>", b":f>"].iter().any(|end_tag| memchr::memmem::find(&chunk, *end_tag).is_some()) {
            return Ok(true);
        }
        chunk.drain(..chunk.len().saturating_sub(2));
    }
    Ok(false)
}
