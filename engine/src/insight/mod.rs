//! What is learned from the data itself: summaries for prompts, profiles for people, and doubts about a query.

mod profile;
mod review;
mod summary;
mod values;

pub use profile::{Bar, ColumnProfile, Profile};
pub use review::{Review, Unmatched};
pub use summary::{ColumnSummary, Summary};
pub use values::{Mention, mentions, nearest_values};
