//! Keeps DataFusion from losing the keys of a join, or changing how they treat nulls.
//!
//! When it reorders inner joins, it drops a key that is computed from two tables, as in `c.id = a.x + b.x`. It also
//! has one setting for all keys of a join, so an `=` beside an `IS NOT DISTINCT FROM` comes to match null with null.
//! The rules that would do so are passed over.

use datafusion::{
    common::{
        NullEquality, Result,
        tree_node::{Transformed, TreeNodeRecursion},
    },
    execution::SessionStateBuilder,
    logical_expr::{Expr, Join, JoinType, LogicalPlan},
    optimizer::{ApplyOrder, Optimizer, OptimizerConfig, OptimizerRule},
};
use std::sync::Arc;

pub(super) fn guard(builder: &mut SessionStateBuilder) {
    for rule in &mut builder.optimizer().get_or_insert_with(Optimizer::new).rules {
        let would_harm: fn(&LogicalPlan) -> Result<bool> = match rule.name() {
            "eliminate_cross_join" => has_fragile_join,
            "extract_equijoin_predicate" => is_null_matching_join,
            _ => continue,
        };
        *rule = Arc::new(Guarded { rule: rule.clone(), would_harm });
    }
}

#[derive(Debug)]
struct Guarded {
    rule: Arc<dyn OptimizerRule + Send + Sync>,
    would_harm: fn(&LogicalPlan) -> Result<bool>,
}

impl OptimizerRule for Guarded {
    fn name(&self) -> &str {
        self.rule.name()
    }

    fn apply_order(&self) -> Option<ApplyOrder> {
        self.rule.apply_order()
    }

    fn rewrite(&self, plan: LogicalPlan, config: &dyn OptimizerConfig) -> Result<Transformed<LogicalPlan>> {
        if (self.would_harm)(&plan)? { Ok(Transformed::no(plan)) } else { self.rule.rewrite(plan, config) }
    }
}

fn is_null_matching_join(node: &LogicalPlan) -> Result<bool> {
    Ok(matches!(node, LogicalPlan::Join(join) if join.null_equality == NullEquality::NullEqualsNull))
}

fn has_fragile_join(plan: &LogicalPlan) -> Result<bool> {
    let search = plan.apply_with_subqueries(|node| match node {
        LogicalPlan::Join(join) if is_fragile(join) => Ok(TreeNodeRecursion::Stop),
        _ => Ok(TreeNodeRecursion::Continue),
    })?;
    Ok(search == TreeNodeRecursion::Stop)
}

fn is_fragile(join: &Join) -> bool {
    let spans_tables =
        |(left, right): &(Expr, Expr)| !is_of_one_table(left, &join.left) || !is_of_one_table(right, &join.right);
    let matches_nulls = join.null_equality == NullEquality::NullEqualsNull;
    join.join_type == JoinType::Inner && (matches_nulls || join.on.iter().any(spans_tables))
}

/// Anything but an inner join counts as one table, as the reordering does not take it apart.
fn is_of_one_table(key: &Expr, side: &LogicalPlan) -> bool {
    match side {
        LogicalPlan::Join(join) if join.join_type == JoinType::Inner => {
            let columns = key.column_refs();
            let has_all = |input: &LogicalPlan| columns.iter().all(|column| input.schema().has_column(column));
            side.inputs().into_iter().any(|input| has_all(input) && is_of_one_table(key, input))
        }
        _ => true,
    }
}
