//! Streams a JSON array.

use serde::de::{Error as _, SeqAccess, Visitor};
use serde_json::value::RawValue;

/// Hands over an array's elements one at a time, for as long as the function returns true.
pub(super) struct ElementVisitor<F>(pub F);

impl<'de, F: FnMut(&RawValue) -> bool> Visitor<'de> for ElementVisitor<F> {
    type Value = ();

    fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("an array")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut elements: A) -> Result<(), A::Error> {
        while let Some(element) = elements.next_element::<Box<RawValue>>()? {
            if !self.0(&element) {
                return Err(A::Error::custom("stopped"));
            }
        }
        Ok(())
    }
}
