//! DataFusion's errors, with a kind and without its internals.

mod advice;
mod rules;
mod type_words;
mod usage;
mod wording;

use crate::{Error, ErrorKind, syntax::function_name, text};
use datafusion::{
    common::{DataFusionError, SchemaError},
    execution::SessionState,
};
use sqlparser::{
    ast::{Expr, Query, Spanned, visit_expressions},
    tokenizer::{Location, Token},
};
use std::ops::ControlFlow;

/// This takes the error for one that came up while rows were read, so its message may quote them.
impl From<DataFusionError> for Error {
    fn from(error: DataFusionError) -> Self {
        if let Some(wrapped) = wrapped_error(&error) {
            return wrapped.clone();
        }
        let root = error.find_root();
        Self::of_kind(kind_of(root), message_of(root)).caused_by(error)
    }
}

/// An error from making or optimizing the logical plan, which reads no rows.
pub(super) fn planning_error(error: DataFusionError) -> Error {
    let error = Error::from(error);
    match error.kind() {
        ErrorKind::Value | ErrorKind::Other => error.with_kind(ErrorKind::Invalid),
        _ => error,
    }
}

/// An error from making the physical plan, which may read the statistics of files.
pub(super) fn physical_planning_error(error: DataFusionError) -> Error {
    match error.find_root() {
        DataFusionError::Plan(_) | DataFusionError::NotImplemented(_) => planning_error(error),
        _ => Error::from(error),
    }
}

/// An error from turning `query` into a logical plan.
pub(super) fn statement_error(error: DataFusionError, query: &Query, state: &SessionState) -> Error {
    let Some(name) = unknown_function(&error) else { return planning_error(error) };
    let unknown = Error::of_kind(ErrorKind::UnknownName, advice::unknown_function(&name, state));
    let search = visit_expressions(query, |expression| match expression {
        Expr::Function(call) if function_name(call) == name => ControlFlow::Break(call.name.span().start),
        _ => ControlFlow::Continue(()),
    });
    let place = search.break_value().unwrap_or(Location::empty());
    unknown.at(place.line, place.column).caused_by(error)
}

/// DataFusion has no type for this error.
fn unknown_function(error: &DataFusionError) -> Option<String> {
    let headline = &error.diagnostic()?.message;
    Some(headline.strip_prefix("Invalid function '")?.strip_suffix('\'')?.to_lowercase())
}

/// Adds what to write to the error of a query that does not parse, where that is known.
pub(super) fn with_syntax_advice(mut error: Error, tokens: &[Token]) -> Error {
    if let Some((before_dump, _)) = error.message.split_once("No infix parser") {
        error.message = format!("{before_dump}An operator is not known");
    }
    if let Some(advice) = advice::for_syntax(tokens) {
        error.message = format!("{}. {advice}", error.message);
    }
    error
}

/// An error of ours that passed through DataFusion, from a function or a database's table.
fn wrapped_error(error: &DataFusionError) -> Option<&Error> {
    let outermost: &(dyn std::error::Error + 'static) = error;
    let mut causes = std::iter::successors(Some(outermost), |cause| cause.source());
    causes.find_map(|cause| cause.downcast_ref::<Error>())
}

fn kind_of(root: &DataFusionError) -> ErrorKind {
    match root {
        DataFusionError::SchemaError(fault, _) => match fault.as_ref() {
            SchemaError::FieldNotFound { .. } | SchemaError::AmbiguousReference { .. } => ErrorKind::UnknownName,
            _ => ErrorKind::Invalid,
        },
        DataFusionError::ResourcesExhausted(_) => ErrorKind::Limit,
        DataFusionError::IoError(_) | DataFusionError::ObjectStore(_) => ErrorKind::Io,
        DataFusionError::ExecutionJoin(task) if task.is_cancelled() => ErrorKind::Stopped,
        _ => ErrorKind::Value,
    }
}

fn message_of(root: &DataFusionError) -> String {
    match root {
        DataFusionError::External(cause) => cause.to_string(),
        DataFusionError::SchemaError(fault, _) => schema_message(fault),
        DataFusionError::ResourcesExhausted(_) => {
            "The query passed the memory limit. Narrow it, or raise --query-memory.".into()
        }
        DataFusionError::NotImplemented(what) => wording::reworded(what)
            .unwrap_or_else(|| format!("This SQL is not supported: {}", text::clip(&wording::tidied(what), 200))),
        DataFusionError::Plan(message) | DataFusionError::Execution(message) | DataFusionError::Internal(message) => {
            in_our_words(message)
        }
        other => in_our_words(&other.to_string()),
    }
}

fn in_our_words(message: &str) -> String {
    wording::reworded(message).unwrap_or_else(|| wording::tidied(message))
}

fn schema_message(fault: &SchemaError) -> String {
    match fault {
        SchemaError::FieldNotFound { field, valid_fields } => {
            let names = valid_fields.iter().map(|field| field.name.as_str());
            // The planner's own columns, such as `sum(x)` and `__column0`, are none that a query can name.
            let hint = text::suggest(&field.name, names.filter(|name| !name.starts_with("__") && !name.ends_with(')')));
            let alias = "A name from AS cannot be used in WHERE, or in the same select list.";
            format!("There is no column \"{}\" at this point of the query.{hint} {alias}", field.name)
        }
        SchemaError::AmbiguousReference { field } => {
            format!("Several tables have a column \"{}\". Put the table's name before it.", field.name)
        }
        other => in_our_words(&other.to_string()),
    }
}
