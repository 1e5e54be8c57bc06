//! Makes DataFusion forget which columns determine which, where it may be wrong about that.
//!
//! Join a subquery that is grouped by `month` to a table, and group by `month, kind`. DataFusion then believes that
//! `month` alone determines `kind`, and drops `kind` from a later `ORDER BY`, `GROUP BY` or `DISTINCT`.

use datafusion::{
    common::{
        DFSchema, DFSchemaRef, FunctionalDependencies, Result,
        tree_node::{Transformed, TreeNodeRecursion},
    },
    execution::SessionStateBuilder,
    logical_expr::{
        Distinct, LogicalPlan, MaterializedCtePlan,
        planner::{PlannedRelation, RelationPlanner, RelationPlannerContext, RelationPlanning},
    },
    optimizer::{Optimizer, OptimizerConfig, OptimizerRule},
};
use sqlparser::ast::{Ident, TableFactor};
use std::sync::Arc;

/// The rules that act on the dependencies. Any rule before them may have worked the dependencies out again.
const TRUSTING_RULES: [&str; 4] =
    ["replace_distinct_aggregate", "eliminate_join", "eliminate_duplicated_expr", "optimize_projections"];

pub(super) fn guard(builder: &mut SessionStateBuilder) {
    builder.relation_planners().get_or_insert_default().push(Arc::new(Forget));
    let optimizer = builder.optimizer().get_or_insert_with(Optimizer::new);
    for rule in std::mem::take(&mut optimizer.rules) {
        if TRUSTING_RULES.contains(&rule.name()) {
            optimizer.rules.push(Arc::new(Forget));
        }
        optimizer.rules.push(rule);
    }
}

#[derive(Debug)]
struct Forget;

impl OptimizerRule for Forget {
    fn name(&self) -> &str {
        "forget_dependencies"
    }

    fn rewrite(&self, plan: LogicalPlan, _: &dyn OptimizerConfig) -> Result<Transformed<LogicalPlan>> {
        forget_if_doubtful(plan)
    }
}

/// The planner trusts them too: it adds to `GROUP BY` whatever the keys determine.
impl RelationPlanner for Forget {
    fn plan_relation(
        &self,
        mut table: TableFactor,
        context: &mut dyn RelationPlannerContext,
    ) -> Result<RelationPlanning> {
        // Planning the relation leads here again. A part of its alias that nothing else reads marks the second time.
        match &mut table {
            TableFactor::Table { alias: Some(alias), .. } | TableFactor::Derived { alias: Some(alias), .. }
                if alias.at.is_none() =>
            {
                alias.at = Some(Ident::new("planned"));
            }
            _ => return Ok(RelationPlanning::Original(Box::new(table))),
        }
        let mut plan = context.plan(table)?;
        if !plan.schema().functional_dependencies().is_empty() {
            plan = forget_if_doubtful(plan)?.data;
        }
        Ok(RelationPlanning::Planned(Box::new(PlannedRelation::new(plan, None))))
    }
}

fn forget_if_doubtful(plan: LogicalPlan) -> Result<Transformed<LogicalPlan>> {
    if !is_doubtful(&plan)? {
        return Ok(Transformed::no(plan));
    }
    plan.transform_up_with_subqueries(|mut node| {
        let Some(schema) = schema_of(&mut node).filter(|schema| !schema.functional_dependencies().is_empty()) else {
            return Ok(Transformed::no(node));
        };
        *schema = Arc::new(DFSchema::clone(schema).with_functional_dependencies(FunctionalDependencies::empty())?);
        Ok(Transformed::yes(node))
    })
}

/// The fault takes two groupings and a join. What a `WITH` query that is computed once holds cannot be seen from here.
fn is_doubtful(plan: &LogicalPlan) -> Result<bool> {
    let mut groupings = 0;
    let mut has_join = false;
    let mut has_unseen = false;
    plan.apply_with_subqueries(|node| {
        match node {
            LogicalPlan::Aggregate(_) | LogicalPlan::Distinct(_) => groupings += 1,
            LogicalPlan::Join(_) | LogicalPlan::AsOfJoin(_) | LogicalPlan::Unnest(_) => has_join = true,
            LogicalPlan::MaterializedCte(MaterializedCtePlan::Scan(_)) => has_unseen = true,
            _ => {}
        }
        Ok(TreeNodeRecursion::Continue)
    })?;
    Ok(has_unseen || (has_join && groupings > 1))
}

/// The other nodes have their input's schema, or no dependencies.
fn schema_of(node: &mut LogicalPlan) -> Option<&mut DFSchemaRef> {
    match node {
        LogicalPlan::Projection(node) => Some(&mut node.schema),
        LogicalPlan::Window(node) => Some(&mut node.schema),
        LogicalPlan::Aggregate(node) => Some(&mut node.schema),
        LogicalPlan::Join(node) => Some(&mut node.schema),
        LogicalPlan::AsOfJoin(node) => Some(&mut node.schema),
        LogicalPlan::Union(node) => Some(&mut node.schema),
        LogicalPlan::Unnest(node) => Some(&mut node.schema),
        LogicalPlan::SubqueryAlias(node) => Some(&mut node.schema),
        LogicalPlan::EmptyRelation(node) => Some(&mut node.schema),
        LogicalPlan::RecursiveQuery(node) => Some(&mut node.schema),
        LogicalPlan::Distinct(Distinct::On(node)) => Some(&mut node.schema),
        LogicalPlan::MaterializedCte(MaterializedCtePlan::Scan(node)) => Some(&mut node.schema),
        _ => None,
    }
}
