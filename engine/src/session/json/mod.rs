//! PostgreSQL's JSON functions, on text.
//!
//! `json` is text as it was written, and `jsonb` is the same text in a normal form. So most `jsonb` functions are their
//! `json` twins, with their argument or their value put in that form.

mod build;
mod change;
mod read;
mod slices;
mod tree;

use super::scalar::Scalar;

pub(super) fn functions() -> Vec<Scalar> {
    [read::functions(), build::functions(), change::functions()].concat()
}
