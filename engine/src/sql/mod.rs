//! One read-only query, in PostgreSQL's dialect, over the tables of a catalog.
//!
//! A query is parsed ([`parse`]), its names are made exact ([`resolve`]), and it is run ([`run`]). Its [`Answer`] says
//! which columns its values came from ([`origins`]), and how to ask it without earlier results ([`inline`]).

mod answer;
mod build;
mod calls;
mod cast_names;
mod conditions;
mod corrections;
mod current;
mod dialect;
mod drill;
mod errors;
mod execute;
mod facts;
mod format_hints;
mod guide;
mod inline;
mod large;
mod narrowing;
mod origins;
mod outer_joins;
mod outline;
mod parse;
mod resolve;
mod rollups;
mod rounding;
mod run;
mod scope;
mod select_list;
mod set_functions;
mod shapes;
mod sharing;
mod small;
mod spellings;
mod table_names;
#[cfg(test)]
mod tests;
mod tokens;
mod units;
mod wording;
mod zone;

pub use crate::statistics::statistics_guide;
pub use answer::{Answer, ColumnRef};
pub use conditions::conditions_in_words;
pub use drill::{PickedCell, RowsBehind};
pub(crate) use facts::{Facts, JoinSide, Joined, Measure};
pub use guide::{dialect_guide, dialect_guide_for};
#[doc(hidden)]
pub use outer_joins::{
    FilterOfTable, FilteredJoins, FilteredTable, StandIn, TableFilter, filter_after_outer_joins, has_outer_join,
};
pub use outline::unqualified_table_names;
pub(crate) use parse::parse;
pub use select_list::is_computed_alike;
pub use table_names::{NamedTable, PlainlyNamed, defines_name};
pub use wording::{Wording, classify};

use resolve::Resolved;
