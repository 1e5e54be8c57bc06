//! The mark on a column of text that says that it holds JSON.

use datafusion::arrow::datatypes::Field;

/// DataFusion drops this key when a column is cast.
const KEY: &str = "ARROW:extension:name";
const JSON: &str = "arrow.json";

pub(crate) fn is_marked_json(field: &Field) -> bool {
    field.metadata().get(KEY).is_some_and(|name| name == JSON)
}

pub(crate) fn marked_json(field: Field) -> Field {
    field.with_metadata([(KEY, JSON)])
}
