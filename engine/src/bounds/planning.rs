//! Lets a query be stopped while it is planned: at each table, operator and rule.

use super::allowance::check;
use datafusion::{
    common::{DFSchema, Result, config::ConfigOptions, tree_node::Transformed},
    execution::SessionStateBuilder,
    logical_expr::{
        LogicalPlan,
        planner::{
            ExprPlanner, PlannerResult, RawBinaryExpr, RelationPlanner, RelationPlannerContext, RelationPlanning,
        },
    },
    optimizer::{ApplyOrder, Optimizer, OptimizerConfig, OptimizerRule},
    physical_optimizer::{PhysicalOptimizerRule, optimizer::PhysicalOptimizer},
    physical_plan::ExecutionPlan,
};
use sqlparser::ast::TableFactor;
use std::sync::Arc;

/// Call this last, when the builder has all its rules and planners.
pub(crate) fn interruptible(mut builder: SessionStateBuilder) -> SessionStateBuilder {
    builder.expr_planners().get_or_insert_default().insert(0, Arc::new(Checkpoint));
    builder.relation_planners().get_or_insert_default().insert(0, Arc::new(Checkpoint));
    let optimizer = builder.optimizer().get_or_insert_with(Optimizer::new);
    for rule in &mut optimizer.rules {
        *rule = Arc::new(Interruptible(rule.clone()));
    }
    let physical_optimizer = builder.physical_optimizers().get_or_insert_with(PhysicalOptimizer::new);
    for rule in std::mem::take(&mut physical_optimizer.rules) {
        physical_optimizer.rules.push(Arc::new(Checkpoint));
        physical_optimizer.rules.push(rule);
    }
    builder
}

/// Changes nothing.
#[derive(Debug)]
struct Checkpoint;

impl ExprPlanner for Checkpoint {
    fn plan_binary_op(&self, operation: RawBinaryExpr, _: &DFSchema) -> Result<PlannerResult<RawBinaryExpr>> {
        check()?;
        Ok(PlannerResult::Original(operation))
    }
}

impl RelationPlanner for Checkpoint {
    fn plan_relation(&self, relation: TableFactor, _: &mut dyn RelationPlannerContext) -> Result<RelationPlanning> {
        check()?;
        Ok(RelationPlanning::Original(Box::new(relation)))
    }
}

impl PhysicalOptimizerRule for Checkpoint {
    fn optimize(&self, plan: Arc<dyn ExecutionPlan>, _: &ConfigOptions) -> Result<Arc<dyn ExecutionPlan>> {
        check()?;
        Ok(plan)
    }

    fn name(&self) -> &str {
        "checkpoint"
    }

    fn schema_check(&self) -> bool {
        false
    }
}

#[derive(Debug)]
struct Interruptible(Arc<dyn OptimizerRule + Send + Sync>);

impl OptimizerRule for Interruptible {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn apply_order(&self) -> Option<ApplyOrder> {
        self.0.apply_order()
    }

    fn rewrite(&self, plan: LogicalPlan, config: &dyn OptimizerConfig) -> Result<Transformed<LogicalPlan>> {
        check()?;
        self.0.rewrite(plan, config)
    }
}
