//! What an operator will build from a batch of its input, told before it gets the batch.

use super::{allowance::afford, sizes};
use datafusion::{
    arrow::{array::RecordBatch, datatypes::DataType},
    common::{Result, tree_node::TreeNodeRecursion},
    logical_expr::Operator,
    physical_expr::{
        ScalarFunctionExpr,
        expressions::{BinaryExpr, Column, LikeExpr, Literal},
    },
    physical_plan::{ExecutionPlan, PhysicalExpr, aggregates::AggregateExec, unnest::UnnestExec},
};
use std::{collections::BTreeMap, sync::Arc};

/// A result and the parts that it is made of are in memory together.
const WORKING_COPIES: f64 = 2.0;
/// Compiling a pattern takes as long as copying it this often.
const PATTERN_COPIES: f64 = 10_000.0;
/// For a column that is read inside a scan, where its values cannot be measured first.
const USUAL_VALUE_BYTES: f64 = 32.0;
/// Starts of the names of functions that may give twice what they get, by escaping it.
const DOUBLING_FUNCTIONS: [&str; 5] = ["encode", "quote_", "to_json", "json", "format"];
/// The JSON functions with these in their names give only a part of their argument.
const PICKING_FUNCTIONS: [&str; 5] = ["extract", "json_member", "json_element", "json_at", "json_without"];

#[derive(Debug, Default)]
pub(super) struct Consumer {
    /// How often the operator's expressions copy each column, by its position.
    copies: BTreeMap<usize, f64>,
    /// Bytes that it builds for every row, whatever the row holds.
    bytes_per_row: f64,
    /// Whether it may fill a batch with copies of one row, as a join does.
    repeats_rows: bool,
    /// The lists that it turns into rows, by their positions.
    unnested: Vec<usize>,
    /// Whether it keeps all its input, without telling the memory pool.
    pub hoards: bool,
}

impl Consumer {
    /// `operator` as the consumer of its input at `position`.
    pub fn of(operator: &dyn ExecutionPlan, position: usize) -> Result<Self> {
        let mut consumer = Self::default();
        let name = operator.name();
        consumer.hoards = name == "WindowAggExec";
        let is_scalar_subquery = name == "ScalarSubqueryExec" && position > 0;
        consumer.repeats_rows = name.ends_with("JoinExec") || name.ends_with("WindowAggExec") || is_scalar_subquery;
        if operator.children().len() <= 1 {
            operator.apply_expressions(&mut |expression| {
                if expression.downcast_ref::<Column>().is_none() {
                    consumer.count_copies(expression, WORKING_COPIES);
                }
                Ok(TreeNodeRecursion::Continue)
            })?;
        }
        if let Some(unnest) = operator.downcast_ref::<UnnestExec>() {
            consumer.repeats_rows = true;
            consumer.unnested = unnest.list_column_indices().iter().map(|list| list.index_in_input_schema).collect();
        }
        if let Some(aggregate) = operator.downcast_ref::<AggregateExec>() {
            // Each row is hashed once for every grouping set, in one go.
            let sets = aggregate.group_expr().groups();
            let keys = sets.iter().skip(1).map(Vec::len).sum::<usize>();
            consumer.bytes_per_row += keys as f64 * 64.0;
        }
        Ok(consumer)
    }

    fn count_copies(&mut self, expression: &Arc<dyn PhysicalExpr>, copies: f64) {
        if let Some(column) = expression.downcast_ref::<Column>() {
            *self.copies.entry(column.index()).or_default() += copies;
        }
        if let Some(literal) = expression.downcast_ref::<Literal>()
            && !sizes::has_fixed_size(&literal.value().data_type())
        {
            self.bytes_per_row += copies * literal.value().size().saturating_sub(size_of_val(literal.value())) as f64;
        }
        for (position, operand) in expression.children().into_iter().enumerate() {
            let is_constant = operand.downcast_ref::<Literal>().is_some();
            if position == 1 && !is_constant && matches_pattern(expression) {
                self.count_copies(operand, PATTERN_COPIES);
            } else if builds_text(expression) {
                self.count_copies(operand, copies * growth(expression));
            } else if !operand.children().is_empty() {
                self.count_copies(operand, WORKING_COPIES);
            }
        }
    }

    /// Asks for what the operator will build from `batch`.
    pub fn afford(&self, batch: &RecordBatch, batch_rows: usize) -> Result<()> {
        let mut bytes = self.bytes_per_row * batch.num_rows() as f64;
        for (position, copies) in &self.copies {
            if let Some(column) = batch.columns().get(*position)
                && !sizes::has_fixed_size(column.data_type())
            {
                bytes += copies * sizes::total_bytes(column) as f64;
            }
        }
        afford(bytes, batch.num_rows())?;
        if self.repeats_rows {
            self.afford_repeats(batch, batch_rows)?;
        }
        Ok(())
    }

    fn afford_repeats(&self, batch: &RecordBatch, batch_rows: usize) -> Result<()> {
        let mut row_bytes = 0;
        let mut longest_list = 0;
        for (position, column) in batch.columns().iter().enumerate() {
            if self.unnested.contains(&position) {
                longest_list = longest_list.max(sizes::longest_list(column));
            } else if *column.data_type() == DataType::Utf8View {
                // Copies of a view share its text.
                row_bytes += 16;
            } else {
                row_bytes += sizes::widest_value(column);
            }
        }
        // The elements of one list become rows all at once.
        afford(row_bytes as f64 * longest_list as f64, 1)?;
        afford(row_bytes as f64 * batch_rows as f64, batch_rows)
    }

    /// Asks for what a scan will build, which computes its expressions as it reads.
    pub fn afford_scan(&self, batch_rows: usize) -> Result<()> {
        let copies: f64 = self.copies.values().sum();
        let row_bytes = self.bytes_per_row + copies * USUAL_VALUE_BYTES;
        afford(row_bytes * batch_rows as f64, batch_rows)
    }
}

/// Comparisons and arithmetic read their operands where they lie.
fn builds_text(expression: &Arc<dyn PhysicalExpr>) -> bool {
    match expression.downcast_ref::<BinaryExpr>() {
        Some(binary) => *binary.op() == Operator::StringConcat,
        None => expression.downcast_ref::<LikeExpr>().is_none(),
    }
}

fn matches_pattern(expression: &Arc<dyn PhysicalExpr>) -> bool {
    use Operator::{RegexIMatch, RegexMatch, RegexNotIMatch, RegexNotMatch};
    if let Some(binary) = expression.downcast_ref::<BinaryExpr>() {
        return matches!(binary.op(), RegexMatch | RegexIMatch | RegexNotMatch | RegexNotIMatch);
    }
    expression.downcast_ref::<ScalarFunctionExpr>().is_some_and(|call| call.name().starts_with("regexp_"))
}

fn growth(expression: &Arc<dyn PhysicalExpr>) -> f64 {
    let Some(call) = expression.downcast_ref::<ScalarFunctionExpr>() else { return 1.0 };
    let doubles = DOUBLING_FUNCTIONS.iter().any(|start| call.name().starts_with(start));
    let picks_a_part = PICKING_FUNCTIONS.iter().any(|part| call.name().contains(part));
    if doubles && !picks_a_part { 2.0 } else { 1.0 }
}
