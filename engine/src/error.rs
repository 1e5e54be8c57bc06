//! The engine's one error: a sentence for a person, and what a caller needs to react to it.

/// The result of the engine's calls.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something failed, in words that are safe to show.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Error {
    pub message: String,
    /// Line and column in the query, from 1.
    pub position: Option<(u64, u64)>,
    /// What is wrong with each argument.
    pub fields: Vec<(String, String)>,
    /// Whether a size limit was passed.
    pub too_large: bool,
}

impl Error {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), position: None, fields: Vec::new(), too_large: false }
    }

    pub(crate) fn too_large(message: impl Into<String>) -> Self {
        Self { too_large: true, ..Self::new(message) }
    }

    pub(crate) fn at(mut self, line: u64, column: u64) -> Self {
        self.position = (line > 0).then_some((line, column));
        self
    }

    /// Puts the name of the file, function or table before the message.
    #[must_use]
    pub fn within(mut self, name: &str) -> Self {
        self.message = format!("{name}: {}", self.message);
        self
    }
}

macro_rules! from_display {
    ($($source:ty),*) => {$(
        impl From<$source> for Error {
            fn from(error: $source) -> Self {
                Self::new(error.to_string())
            }
        }
    )*};
}

from_display!(
    std::io::Error,
    datafusion::arrow::error::ArrowError,
    datafusion::parquet::errors::ParquetError,
    polars_core::error::PolarsError,
    rust_xlsxwriter::XlsxError,
    serde_json::Error,
    csv::Error
);

impl From<tokio::task::JoinError> for Error {
    fn from(error: tokio::task::JoinError) -> Self {
        match error.try_into_panic() {
            Ok(panic) => Self::new(format!("it crashed: {}", panic_text(panic.as_ref()))),
            Err(_) => Self::new("it was stopped"),
        }
    }
}

/// The message that a panic carried.
pub fn panic_text(panic: &(dyn std::any::Any + Send)) -> &str {
    panic.downcast_ref::<&str>().copied().or(panic.downcast_ref::<String>().map(String::as_str)).unwrap_or("no message")
}

/// Returns early with a formatted [`Error`].
#[macro_export]
#[doc(hidden)]
macro_rules! refuse {
    ($($words:tt)*) => { return Err($crate::Error::new(format!($($words)*)).into()) };
}
