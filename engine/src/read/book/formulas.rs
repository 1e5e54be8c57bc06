//! Formulas whose results the file does not hold, because a program wrote it and no spreadsheet has opened it.

use crate::{Note, text};
use calamine::{DataRef, Xlsx, XlsxError};
use std::{fs::File, io::BufReader};

const ADVICE: &str = "Open the file in a spreadsheet program and save it, so that the formulas are calculated.";

/// Some programs write no result, and others write 0 for each.
pub(super) fn note(book: &mut Xlsx<BufReader<File>>, title: &str) -> Result<Option<Note>, XlsxError> {
    let mut reader = book.worksheet_cells_reader(title)?;
    let mut without_result = Formulas::default();
    let mut zeros = Formulas::default();
    let mut has_other_results = false;
    while let Some(cell) = reader.next_cell_with_formula_metadata()? {
        match cell.value {
            _ if cell.formula.is_none() => {}
            DataRef::Empty => without_result.add(cell.pos),
            DataRef::Float(0.0) => zeros.add(cell.pos),
            _ => has_other_results = true,
        }
    }
    if let Some(cells) = without_result.described() {
        let fault = format!("A formula was never calculated in {cells}, so the value there is missing.");
        return Ok(Some(Note::new(format!("{fault} {ADVICE}"))));
    }
    let Some(cells) = zeros.described().filter(|_| !has_other_results) else { return Ok(None) };
    let fault = format!("Every formula gives 0, in {cells}, so they may never have been calculated.");
    Ok(Some(Note::new(format!("{fault} {ADVICE}"))))
}

#[derive(Default)]
struct Formulas {
    count: usize,
    first: Option<(u32, u32)>,
}

impl Formulas {
    fn add(&mut self, position: (u32, u32)) {
        self.count += 1;
        self.first.get_or_insert(position);
    }

    /// `C2`, or `3 cells (the first is C2)`.
    fn described(&self) -> Option<String> {
        let (row, column) = self.first?;
        let letters = rust_xlsxwriter::utility::column_number_to_name(column.min(16_383) as u16);
        let first = format!("{letters}{}", u64::from(row) + 1);
        Some(if self.count == 1 {
            first
        } else {
            format!("{} (the first is {first})", text::counted(self.count, "cell"))
        })
    }
}
