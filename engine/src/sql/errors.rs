//! DataFusion's errors, without its internals.

use crate::{Error, text};
use datafusion::common::{DataFusionError as Fault, SchemaError};

impl From<Fault> for Error {
    fn from(error: Fault) -> Self {
        Self::new(match error.find_root() {
            Fault::External(inner) => match inner.downcast_ref::<Self>() {
                Some(own) => return own.clone(),
                None => inner.to_string(),
            },
            Fault::SchemaError(inner, _) => match inner.as_ref() {
                SchemaError::FieldNotFound { field, valid_fields } => {
                    let hint = text::suggest(&field.name, valid_fields.iter().map(|field| field.name.as_str()));
                    format!("There is no column \"{}\" at this point of the query.{hint}", field.name)
                }
                SchemaError::AmbiguousReference { field } => {
                    format!("Several tables have a column \"{}\". Put the table's name before it.", field.name)
                }
                other => other.to_string(),
            },
            Fault::ResourcesExhausted(_) => {
                "The query passed the memory limit. Narrow it, or raise --query-memory.".into()
            }
            Fault::NotImplemented(what) => format!("This SQL is not supported: {}", text::clip(what, 200)),
            Fault::Plan(message) | Fault::Execution(message) | Fault::Internal(message) => text::clip(message, 600),
            other => text::clip(other.to_string().trim_start_matches("Arrow error: "), 600),
        })
    }
}
