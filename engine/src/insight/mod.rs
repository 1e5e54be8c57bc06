//! What is learned from the data itself: summaries for prompts, profiles for people, and doubts about a query.

mod abbreviations;
mod exposure;
mod inherited;
mod joins;
mod mentions;
mod possible_totals;
mod profile;
mod review;
mod sampling;
mod spelling;
mod summary;
mod warning;

pub use exposure::{Exposure, exposure_by_name, shape_of};
pub use joins::LikelyJoin;
pub use mentions::{Mention, mentions};
pub use profile::{Bar, ColumnProfile, Profile};
pub use review::Review;
pub use summary::{ColumnSummary, Summary};
pub use warning::{Unmatched, Warning, WarningKind};
