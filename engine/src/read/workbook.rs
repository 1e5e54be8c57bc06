//! Excel and OpenDocument workbooks: the tables of each sheet that holds anything.

use super::{Job, Part, book::Sheet, tables};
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
        if job.only.as_ref().is_some_and(|only| !tables::may_hold(&name, only)) {
            continue;
        }
        let place = format!("sheet \"{}\"", sheet.title);
        for mut part in tables::read_all(job, &mut sheet, &name).map_err(|error| error.within(&place))? {
            if sheet.is_hidden {
                part.notes.insert(0, Note::new(format!("The sheet \"{}\" is hidden in the workbook.", sheet.title)));
            }
            part.findings.former.was_read_otherwise |= sheet.was_read_otherwise;
            parts.push(part);
        }
    }
    Ok(parts)
}
