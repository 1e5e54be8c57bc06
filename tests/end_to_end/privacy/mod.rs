//! What never reaches the model.

mod file_sets;
mod hidden_tables;
mod links;
mod pins;
mod secret_columns;

use crate::harness::*;

/// Every prompt from the request of this number on.
fn sent_since(model: &Model, first: usize) -> String {
    model.asked("")[first..].iter().map(Asked::prompt).collect()
}
