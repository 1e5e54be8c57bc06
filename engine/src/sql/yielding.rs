//! Lets a runaway join be stopped.
//!
//! DataFusion hands control back after 128 input batches. A join can make millions of rows from each of those.

use datafusion::{
    common::{
        Result, internal_datafusion_err,
        tree_node::{Transformed, TreeNode, TreeNodeRecursion},
    },
    execution::{SendableRecordBatchStream, TaskContext},
    physical_plan::{
        DisplayAs, DisplayFormatType, ExecutionPlan, PhysicalExpr, PlanProperties, stream::RecordBatchStreamAdapter,
    },
};
use futures::StreamExt;
use std::sync::Arc;

/// Pauses after each batch that leaves a join, and each that enters one which compares every pair.
pub(super) fn around_joins(plan: Arc<dyn ExecutionPlan>) -> Result<Arc<dyn ExecutionPlan>> {
    let pausing = |plan: Arc<dyn ExecutionPlan>| Arc::new(Yielding(plan)) as Arc<dyn ExecutionPlan>;
    let rewritten = plan.transform_up(|node| {
        Ok(match node.name() {
            "NestedLoopJoinExec" => {
                Transformed::yes(pausing(node.map_children(|input| Ok(Transformed::yes(pausing(input))))?.data))
            }
            name if name.ends_with("JoinExec") => Transformed::yes(pausing(node)),
            _ => Transformed::no(node),
        })
    });
    Ok(rewritten?.data)
}

#[derive(Debug)]
struct Yielding(Arc<dyn ExecutionPlan>);

impl DisplayAs for Yielding {
    fn fmt_as(&self, _: DisplayFormatType, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(self.name())
    }
}

impl ExecutionPlan for Yielding {
    fn name(&self) -> &str {
        "Yielding"
    }

    fn properties(&self) -> &Arc<PlanProperties> {
        self.0.properties()
    }

    fn children(&self) -> Vec<&Arc<dyn ExecutionPlan>> {
        vec![&self.0]
    }

    fn apply_expressions(
        &self,
        _: &mut dyn FnMut(&Arc<dyn PhysicalExpr>) -> Result<TreeNodeRecursion>,
    ) -> Result<TreeNodeRecursion> {
        Ok(TreeNodeRecursion::Continue)
    }

    fn with_new_children(self: Arc<Self>, mut children: Vec<Arc<dyn ExecutionPlan>>) -> Result<Arc<dyn ExecutionPlan>> {
        Ok(Arc::new(Self(children.pop().ok_or_else(|| internal_datafusion_err!("Yielding needs an input"))?)))
    }

    fn execute(&self, partition: usize, context: Arc<TaskContext>) -> Result<SendableRecordBatchStream> {
        let batches = self.0.execute(partition, context)?.then(async |batch| {
            tokio::task::yield_now().await;
            batch
        });
        Ok(Box::pin(RecordBatchStreamAdapter::new(self.schema(), batches)))
    }
}
