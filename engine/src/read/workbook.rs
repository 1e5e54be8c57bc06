//! Excel and OpenDocument workbooks: a table for each sheet that holds anything.

use super::{
    Job, Part,
    book::Sheet,
    build,
    store::{Sink, Stored},
};
use crate::{Note, Result, refuse, text};

pub(super) fn read(job: &Job, sheets: Vec<Sheet>, stem: &str) -> Result<Vec<Part>> {
    let names: Vec<String> = match sheets.len() {
        0 => refuse!("the workbook is empty."),
        1 => vec![stem.into()],
        _ => sheets.iter().map(|sheet| text::table_name(&format!("{stem}_{}", sheet.title))).collect(),
    };
    let names = text::unique_names(names.iter().map(String::as_str));
    let mut parts = Vec::new();
    for (mut sheet, name) in sheets.into_iter().zip(names) {
        if job.only.as_ref().is_some_and(|only| *only != name) {
            continue;
        }
        let mut sink = Sink::new(None);
        let place = format!("sheet \"{}\"", sheet.title);
        let mut notes = build::convert(job, &mut sheet, &mut sink).map_err(|error| error.within(&place))?;
        if sheet.is_hidden {
            notes.push(Note::new(format!("The sheet \"{}\" is hidden in the workbook.", sheet.title)));
        }
        let mut findings = sink.findings.clone();
        findings.former.was_read_otherwise |= sheet.was_read_otherwise;
        parts.push(Part { name, rows: Stored::Memory(sink.into_data()), notes, typed: false, findings });
    }
    Ok(parts)
}
