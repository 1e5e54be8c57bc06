//! Runs an optimized plan here, within the query's allowance.

use super::errors;
use crate::{
    Data, Engine, Error, Result,
    bounds::{self, Allowance},
    refuse,
};
use datafusion::{
    execution::{SessionState, TaskContext, runtime_env::RuntimeEnv},
    logical_expr::LogicalPlan,
    physical_plan::execute_stream,
};
use futures::TryStreamExt;
use std::sync::Arc;

impl Engine {
    /// Begins again with smaller batches when the values turn out too wide for the usual ones.
    pub(super) async fn execute(&self, plan: LogicalPlan, mut state: SessionState) -> Result<Data> {
        let Some(allowance) = Allowance::current() else { refuse!("A query ran outside the query threads.") };
        let plan = bounds::interrupt_long_loops(plan)?;
        loop {
            allowance.begin_with_batches_of(state.config().batch_size());
            let outcome = self.execute_once(&plan, &state, &allowance).await;
            let Some(rows) = allowance.wanted_batch_rows().filter(|_| outcome.is_err()) else { return outcome };
            tracing::debug!(rows, "the query begins again with smaller batches");
            state.config_mut().options_mut().set("datafusion.execution.batch_size", &rows.to_string())?;
        }
    }

    async fn execute_once(&self, plan: &LogicalPlan, state: &SessionState, allowance: &Arc<Allowance>) -> Result<Data> {
        let physical = state.query_planner().create_physical_plan(plan, state).await;
        let physical = bounds::watch(physical.map_err(errors::physical_planning_error)?, allowance)?;
        let schema = physical.schema();
        let runtime = RuntimeEnv { memory_pool: self.memory.share(), ..RuntimeEnv::clone(state.runtime_env()) };
        let task = TaskContext::from(state).with_runtime(Arc::new(runtime));
        let stream = execute_stream(physical, Arc::new(task))?;
        let batches = self.collect(stream.map_err(Error::from)).await?;
        Ok(Data::new(schema, batches))
    }
}
