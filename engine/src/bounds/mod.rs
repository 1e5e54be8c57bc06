//! Keeps a query within its time and memory, where DataFusion does not.
//!
//! DataFusion can only be stopped while it waits, and counts only the rows that its operators hold. So every query
//! runs under an [`Allowance`]. Long work calls [`check`] often, and whatever can multiply the size of a batch first
//! calls [`afford`]. What would make planning itself explode is refused beforehand ([`query_weight`], [`plan_weight`]).

mod allowance;
mod consumers;
mod growing_functions;
mod long_loops;
mod plan_weight;
mod planning;
mod query_weight;
mod remarks;
mod sizes;
mod watch;

pub use allowance::after_runaway_query;
pub(crate) use allowance::{Allowance, afford, check};
pub(crate) use growing_functions::guard_growing_functions;
pub(crate) use long_loops::interrupt_long_loops;
pub(crate) use plan_weight::check_plan_weight;
pub(crate) use planning::interruptible;
pub(crate) use query_weight::{
    check_backtracking, check_conditions, check_expression_size, check_nesting, share_heavy_definitions,
};
pub(crate) use watch::watch;

use crate::{Error, ErrorKind};
use datafusion::common::DataFusionError;

/// Our error in DataFusion's, from which it is taken again whole.
fn passing_through(error: Error) -> DataFusionError {
    DataFusionError::External(Box::new(error))
}

fn too_complex(advice: &str) -> Error {
    Error::of_kind(ErrorKind::Limit, format!("The query is too complex to plan. {advice}"))
}
