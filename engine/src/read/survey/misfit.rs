//! A value to show in a note or an error.

/// The first value that broke a reading.
#[derive(Debug, Clone, PartialEq)]
pub(in crate::read) struct Misfit {
    pub value: String,
    pub line: usize,
}

impl Misfit {
    /// Keeps this value, unless an earlier one is kept.
    #[inline]
    pub fn keep_first(first: &mut Option<Self>, cell: &str, line: usize) {
        if first.is_none() {
            *first = Some(Self { value: cell.into(), line });
        }
    }
}

impl std::fmt::Display for Misfit {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "\"{}\" on line {}", crate::text::clip(&self.value, 40), self.line)
    }
}
