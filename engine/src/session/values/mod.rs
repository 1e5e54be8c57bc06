//! Values and types as PostgreSQL writes and reads them.

pub(crate) mod array_literal;
pub(super) mod digits;
pub(crate) mod interval_input;
pub(super) mod json_output;
pub(crate) mod span;
pub(crate) mod text_output;
pub(crate) mod type_names;
pub(super) mod zone;
