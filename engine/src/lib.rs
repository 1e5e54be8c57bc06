//! Candela's tables: files, databases and functions in; SQL, pipelines and charts out.
//!
//! This crate is an inner part of `candela`, which re-exports what is meant for library users.

mod bounds;
mod buckets;
mod causes;
pub mod chart;
pub mod data;
mod digits;
mod engine;
mod error;
pub mod functions;
mod http;
pub mod insight;
mod kernel;
mod memory;
mod outbound;
mod paging;
pub mod params;
pub mod pipeline;
pub mod pivot;
pub mod read;
mod remote;
mod saved_query;
pub mod schema;
mod session;
mod snapshot;
mod source_settings;
pub mod sql;
mod statistics;
mod syntax;
mod table;
pub mod text;
mod time_zone;

pub use bounds::after_runaway_query;
pub use buckets::is_bucket_address;
pub use data::formats::{Format, FormatStyle, Grain};
pub use data::{Column, Data, Kind, Unit, UnitKind};
pub use engine::{Engine, Limits};
pub use error::{Error, ErrorKind, Result, error_text, panic_text};
pub use http::{client_builder, describe_failure, without_secrets};
pub use outbound::{ChosenBy, file_name_of};
pub use polars_core as polars;
pub use remote::zone_in_address;
pub use source_settings::{BucketAccess, SourceSettings};
pub use table::{Catalog, Doubts, Fetched, ForeignKey, Note, Origin, Source, Table};
pub use time_zone::TimeZone;

/// Named JSON values: arguments, or the state of a form.
pub type Values = serde_json::Map<String, serde_json::Value>;

/// Locks a mutex whose contents stay valid even if a holder panicked.
pub fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
