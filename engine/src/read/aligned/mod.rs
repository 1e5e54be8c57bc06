//! Text whose columns are set apart by spaces, as instruments and reports print it.

mod spacing;
mod words;

pub(super) use spacing::Spacing;

use super::{
    decode::TextFile,
    grid::{Grid, Row, RowVisitor},
    separator::is_rule,
};
use crate::{Note, Result, refuse};
use std::io::{BufRead, BufReader, Read};

const LONGEST_LINE: usize = 1 << 20;

pub(super) struct Aligned {
    pub file: TextFile,
    pub spacing: Spacing,
}

impl Grid for Aligned {
    fn scan(&mut self, visit: RowVisitor<'_>) -> Result<()> {
        let mut text = BufReader::new(self.file.reader()?);
        let mut row = Row::default();
        let mut bytes = Vec::new();
        let mut gap = 0;
        for number in 1.. {
            bytes.clear();
            if (&mut text).take(LONGEST_LINE as u64).read_until(b'\n', &mut bytes)? == 0 {
                break;
            }
            if bytes.len() == LONGEST_LINE {
                refuse!("line {number} is longer than 1 MB.");
            }
            let line = String::from_utf8_lossy(&bytes);
            if line.trim().is_empty() {
                gap += 1;
            } else if !is_rule(&line) {
                row.cells.clear();
                self.spacing.split(&line, &mut row.cells);
                row.line = number;
                row.gap = std::mem::take(&mut gap);
                if !visit(&mut row, self.file.fraction())? {
                    break;
                }
            }
        }
        Ok(())
    }

    fn notes(&self) -> Vec<Note> {
        let mut notes = self.file.notes();
        notes.push(Note::routine("The columns are separated by spaces."));
        notes
    }

    fn was_shaped_otherwise(&self) -> bool {
        true
    }

    fn has_decimal_points(&self) -> bool {
        true
    }
}
