//! DataFusion's settings and functions, which all queries share.

mod arithmetic;
mod dates;
mod false_dependencies;
mod formats;
mod intervals;
mod join_keys;
mod json;
mod library;
mod maths;
mod ordered_sets;
mod patterns;
mod planner;
mod scalar;
mod strings;
pub(crate) mod values;

use crate::{Result, bounds, statistics};
use arithmetic::Arithmetic;
use datafusion::{
    execution::{SessionState, SessionStateBuilder, runtime_env::RuntimeEnvBuilder},
    logical_expr::registry::FunctionRegistry,
    prelude::SessionConfig,
};
use std::sync::Arc;

pub(crate) fn new_session() -> Result<SessionState> {
    let mut config = SessionConfig::new()
        .with_create_default_catalog_and_schema(false)
        .set_str("datafusion.sql_parser.dialect", "postgresql")
        .set_str("datafusion.execution.time_zone", "+00:00");
    // The first rows of a sorted result must be the same when its definition stands in a WITH.
    config.options_mut().sql_parser.enable_subquery_sort_elimination = false;
    // The mark that says that text is JSON matters only while planning, and the optimizer may drop it.
    config.options_mut().execution.skip_physical_aggregate_schema_check = true;
    let runtime = RuntimeEnvBuilder::new().build_arc()?;
    let mut builder = SessionStateBuilder::new().with_config(config).with_runtime_env(runtime).with_default_features();
    builder.expr_planners().get_or_insert_default().insert(0, Arc::new(Arithmetic));
    builder.expr_planners().get_or_insert_default().insert(0, Arc::new(planner::Overloads));
    false_dependencies::guard(&mut builder);
    join_keys::guard(&mut builder);
    let mut state = bounds::interruptible(builder).build();
    state.add_analyzer_rule(Arc::new(planner::JsonOrder));
    state.register_udf(Arc::new(planner::marker()))?;
    for function in library::all() {
        state.register_udf(function)?;
    }
    statistics::register(&mut state)?;
    for function in arithmetic::functions() {
        state.register_udf(Arc::new(function))?;
    }
    bounds::guard_growing_functions(&mut state)?;
    Ok(state)
}

/// Whether a function is there only for queries to be reworded to.
pub(crate) fn is_internal_function(name: &str) -> bool {
    name.starts_with("__") || library::definition(name).is_some_and(scalar::Scalar::is_internal)
}
