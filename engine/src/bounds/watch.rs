//! Stands between every two operators of a running query.
//!
//! DataFusion hands control back after 128 batches of a scan, and an operator can make millions of rows from each.

use super::{
    allowance::{Allowance, check, should_pause},
    consumers::Consumer,
    sizes,
};
use datafusion::{
    arrow::{array::RecordBatch, datatypes::SchemaRef},
    common::{Result, internal_datafusion_err, tree_node::TreeNodeRecursion},
    execution::{
        RecordBatchStream, SendableRecordBatchStream, TaskContext,
        memory_pool::{MemoryConsumer, MemoryReservation},
    },
    physical_plan::{
        DisplayAs, DisplayFormatType, ExecutionPlan, PhysicalExpr, PlanProperties,
        execution_plan::replace_children_if_necessary,
    },
};
use futures::{Stream, StreamExt};
use std::{
    pin::Pin,
    sync::Arc,
    task::{Context, Poll, ready},
};

/// A window holds each row's result as a value of its own, until all are known.
const WINDOW_BYTES_PER_ROW: usize = 64;

/// The plan, with every batch checked on its way. Call this after the plan is optimized.
pub(crate) fn watch(plan: Arc<dyn ExecutionPlan>, allowance: &Arc<Allowance>) -> Result<Arc<dyn ExecutionPlan>> {
    watch_for(Consumer::default(), plan, allowance)
}

fn watch_for(
    consumer: Consumer,
    operator: Arc<dyn ExecutionPlan>,
    allowance: &Arc<Allowance>,
) -> Result<Arc<dyn ExecutionPlan>> {
    check()?;
    let mut inputs = Vec::new();
    for (position, input) in operator.children().into_iter().enumerate() {
        inputs.push(watch_for(Consumer::of(operator.as_ref(), position)?, input.clone(), allowance)?);
    }
    if inputs.is_empty() {
        Consumer::of(operator.as_ref(), 0)?.afford_scan(allowance.batch_rows())?;
    }
    let input = replace_children_if_necessary(operator, inputs)?;
    Ok(Arc::new(Watch { input, consumer: Arc::new(consumer), allowance: allowance.clone() }))
}

#[derive(Debug)]
struct Watch {
    input: Arc<dyn ExecutionPlan>,
    consumer: Arc<Consumer>,
    allowance: Arc<Allowance>,
}

impl DisplayAs for Watch {
    fn fmt_as(&self, _: DisplayFormatType, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(self.name())
    }
}

impl ExecutionPlan for Watch {
    fn name(&self) -> &str {
        "Watch"
    }

    fn properties(&self) -> &Arc<PlanProperties> {
        self.input.properties()
    }

    fn children(&self) -> Vec<&Arc<dyn ExecutionPlan>> {
        vec![&self.input]
    }

    fn apply_expressions(
        &self,
        _: &mut dyn FnMut(&Arc<dyn PhysicalExpr>) -> Result<TreeNodeRecursion>,
    ) -> Result<TreeNodeRecursion> {
        Ok(TreeNodeRecursion::Continue)
    }

    fn with_new_children(self: Arc<Self>, mut children: Vec<Arc<dyn ExecutionPlan>>) -> Result<Arc<dyn ExecutionPlan>> {
        let input = children.pop().ok_or_else(|| internal_datafusion_err!("Watch needs an input"))?;
        Ok(Arc::new(Self { input, consumer: self.consumer.clone(), allowance: self.allowance.clone() }))
    }

    fn execute(&self, partition: usize, context: Arc<TaskContext>) -> Result<SendableRecordBatchStream> {
        let hoard = self.consumer.hoards.then(|| MemoryConsumer::new("Window").register(context.memory_pool()));
        Ok(Box::pin(WatchedStream {
            input: self.input.execute(partition, context)?,
            consumer: self.consumer.clone(),
            allowance: self.allowance.clone(),
            rest: None,
            hoard,
        }))
    }
}

struct WatchedStream {
    input: SendableRecordBatchStream,
    consumer: Arc<Consumer>,
    allowance: Arc<Allowance>,
    /// What is left of a batch that was too long to pass on whole.
    rest: Option<RecordBatch>,
    /// The memory of a consumer that does not count its own.
    hoard: Option<MemoryReservation>,
}

impl WatchedStream {
    fn poll_batch(&mut self, context: &mut Context<'_>) -> Poll<Option<Result<RecordBatch>>> {
        if should_pause() {
            // Unlike a plain wake-up, this also lets the thread look at its sockets and timers.
            ready!(std::pin::pin!(tokio::task::yield_now()).poll(context));
        }
        let batch = match self.rest.take() {
            Some(rest) => rest,
            None => match ready!(self.input.poll_next_unpin(context)) {
                Some(Ok(batch)) => batch,
                end_or_error => return Poll::Ready(end_or_error),
            },
        };
        Poll::Ready(Some(self.pass_on(batch)))
    }

    fn pass_on(&mut self, mut batch: RecordBatch) -> Result<RecordBatch> {
        let batch_rows = self.allowance.batch_rows();
        if batch.num_rows() >= 2 * batch_rows {
            self.rest = Some(batch.slice(batch_rows, batch.num_rows() - batch_rows));
            batch = batch.slice(0, batch_rows);
        }
        self.consumer.afford(&batch, batch_rows)?;
        if let Some(hoard) = &self.hoard {
            // The window joins its batches into one, which copies them.
            let bytes: usize = batch.columns().iter().map(|column| sizes::total_bytes(column)).sum();
            hoard.try_grow(2 * bytes + WINDOW_BYTES_PER_ROW * batch.num_rows())?;
        }
        Ok(batch)
    }
}

impl Stream for WatchedStream {
    type Item = Result<RecordBatch>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        // DataFusion polls some inputs from tasks of its own, which know nothing of the allowance.
        let allowance = self.allowance.clone();
        allowance.enter(|| self.poll_batch(context))
    }
}

impl RecordBatchStream for WatchedStream {
    fn schema(&self) -> SchemaRef {
        self.input.schema()
    }
}
