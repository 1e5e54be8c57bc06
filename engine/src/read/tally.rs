//! Counts the lines on which something was met.

/// A file is scanned several times, so a line counts only if it lies past those that were counted.
#[derive(Debug, Default, Clone, Copy)]
pub(super) struct Tally {
    pub count: usize,
    first_line: usize,
    last_line: usize,
}

impl Tally {
    pub fn add(&mut self, line: usize) {
        if line <= self.last_line {
            return;
        }
        if self.count == 0 {
            self.first_line = line;
        }
        self.last_line = line;
        self.count += 1;
    }

    /// `line 3`, or `12 lines (the first is line 3)`. `None` if there are none.
    pub fn places(&self) -> Option<String> {
        match self.count {
            0 => None,
            1 => Some(format!("line {}", self.first_line)),
            count => Some(format!("{} (the first is line {})", crate::text::counted(count, "line"), self.first_line)),
        }
    }
}
