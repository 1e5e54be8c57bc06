//! Matching text with regular expressions and `LIKE`.

mod like;
mod regexes;
pub(super) mod syntax;

use super::scalar::Scalar;

pub(super) fn functions() -> Vec<Scalar> {
    [regexes::functions(), like::functions()].concat()
}
