//! Small builders of logical plans. Unlike DataFusion's own, they take every column exactly as it is named.

use datafusion::{
    common::{
        Column, NullEquality, Result,
        tree_node::{Transformed, TreeNode, TreeNodeRecursion},
    },
    logical_expr::{
        Aggregate, Expr, Filter, Join, JoinConstraint, JoinType, LogicalPlan, MaterializedCte, MaterializedCteId,
        MaterializedCtePlan, MaterializedCteScan, Projection, Subquery, Union, Window, expr_rewriter::NamePreserver,
        utils::conjunction,
    },
};
use std::sync::{
    Arc,
    atomic::{AtomicUsize, Ordering},
};

/// A column name that no other column has.
pub(super) fn new_column(purpose: &str) -> Column {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    Column::new_unqualified(format!("__{purpose}_{}", COUNT.fetch_add(1, Ordering::Relaxed)))
}

pub(super) fn value_of(column: &Column) -> Expr {
    Expr::Column(column.clone())
}

pub(super) fn values_of(columns: &[Column]) -> Vec<Expr> {
    columns.iter().map(value_of).collect()
}

pub(super) fn all_values(plan: &LogicalPlan) -> Vec<Expr> {
    values_of(&plan.schema().columns())
}

pub(super) fn named(value: Expr, column: &Column) -> Expr {
    value.unalias().alias_qualified(column.relation.clone(), &column.name)
}

/// Gives each value the name at its position.
pub(super) fn all_named(values: Vec<Expr>, columns: &[Column]) -> Vec<Expr> {
    values.into_iter().zip(columns).map(|(value, column)| named(value, column)).collect()
}

pub(super) fn project(input: LogicalPlan, outputs: Vec<Expr>) -> Result<LogicalPlan> {
    Ok(LogicalPlan::Projection(Projection::try_new(outputs, Arc::new(input))?))
}

pub(super) fn add_columns(input: LogicalPlan, added: Vec<Expr>) -> Result<LogicalPlan> {
    let mut outputs = all_values(&input);
    outputs.extend(added);
    project(input, outputs)
}

pub(super) fn filter(input: LogicalPlan, conditions: Vec<Expr>) -> LogicalPlan {
    match conjunction(conditions) {
        Some(condition) => LogicalPlan::Filter(Filter::new(condition, Arc::new(input))),
        None => input,
    }
}

pub(super) fn aggregate(input: LogicalPlan, keys: Vec<Expr>, measures: Vec<Expr>) -> Result<LogicalPlan> {
    Ok(LogicalPlan::Aggregate(Aggregate::try_new(Arc::new(input), keys, measures)?))
}

pub(super) fn window(input: LogicalPlan, calls: Vec<Expr>) -> Result<LogicalPlan> {
    Ok(LogicalPlan::Window(Window::try_new(calls, Arc::new(input))?))
}

pub(super) fn join(left: LogicalPlan, kind: JoinType, right: LogicalPlan, test: Option<Expr>) -> Result<LogicalPlan> {
    let left = Arc::new(left);
    let right = Arc::new(right);
    let nulls = NullEquality::NullEqualsNothing;
    Ok(LogicalPlan::Join(Join::try_new(left, right, Vec::new(), test, kind, JoinConstraint::On, nulls, false)?))
}

/// Stacks plans whose columns match by position, and calls the columns by these names.
pub(super) fn union(parts: Vec<LogicalPlan>, columns: &[Column]) -> Result<LogicalPlan> {
    let shared_names: Vec<Column> = columns.iter().map(|_| new_column("part")).collect();
    let mut inputs = Vec::new();
    for part in parts {
        let outputs = all_named(all_values(&part), &shared_names);
        inputs.push(Arc::new(project(part, outputs)?));
    }
    let stacked = match &inputs[..] {
        [only] => LogicalPlan::clone(only),
        _ => LogicalPlan::Union(Union::try_new_with_loose_types(inputs)?),
    };
    project(stacked, all_named(values_of(&shared_names), columns))
}

/// Rows that are computed once, and kept for those who read them.
pub(super) struct Stored {
    id: MaterializedCteId,
    rows: LogicalPlan,
}

impl Stored {
    const NAME: &str = "stored rows";

    pub fn new(rows: LogicalPlan) -> Self {
        Self { id: MaterializedCteId::next(), rows }
    }

    pub fn scan(&self) -> LogicalPlan {
        let scan = MaterializedCteScan::new(self.id, Self::NAME, self.rows.schema().clone());
        LogicalPlan::MaterializedCte(MaterializedCtePlan::Scan(scan))
    }

    /// Completes the plan that holds the scans.
    pub fn around(self, reader: LogicalPlan) -> Result<LogicalPlan> {
        let stored = MaterializedCte::try_new(self.id, Self::NAME, Arc::new(self.rows), Arc::new(reader))?;
        Ok(LogicalPlan::MaterializedCte(MaterializedCtePlan::Cte(stored)))
    }
}

/// A node with one input, over another input. Its schema is not computed again.
pub(super) fn with_input(node: LogicalPlan, input: &LogicalPlan) -> Result<LogicalPlan> {
    Ok(node.map_children(|_| Ok(Transformed::yes(input.clone())))?.data)
}

/// Rewrites every part of a node's expressions, from the inside out. Its columns keep their names.
pub(super) fn rewrite_parts(
    node: LogicalPlan,
    mut rewrite: impl FnMut(Expr) -> Result<Transformed<Expr>>,
) -> Result<LogicalPlan> {
    let names = NamePreserver::new(&node);
    let mut rewrite_whole = |expression: Expr| -> Result<Transformed<Expr>> {
        let name = names.save(&expression);
        Ok(expression.transform_up(&mut rewrite)?.update_data(|whole| name.restore(whole)))
    };
    let rewritten = node.map_expressions(|expression| match expression {
        Expr::GroupingSet(_) => expression.map_children(&mut rewrite_whole),
        _ => rewrite_whole(expression),
    })?;
    Ok(rewritten.data)
}

/// Whether any part of a node's expressions passes a test.
pub(super) fn has_part(node: &LogicalPlan, mut test: impl FnMut(&Expr) -> Result<bool>) -> Result<bool> {
    let search = node.apply_expressions(|expression| {
        Ok(if expression.exists(&mut test)? { TreeNodeRecursion::Stop } else { TreeNodeRecursion::Continue })
    })?;
    Ok(search == TreeNodeRecursion::Stop)
}

pub(super) fn subquery_of(expression: &Expr) -> Option<&Subquery> {
    match expression {
        Expr::ScalarSubquery(subquery) => Some(subquery),
        Expr::Exists(test) => Some(&test.subquery),
        Expr::InSubquery(test) => Some(&test.subquery),
        Expr::SetComparison(test) => Some(&test.subquery),
        _ => None,
    }
}

pub(super) fn subquery_of_mut(expression: &mut Expr) -> Option<&mut Subquery> {
    match expression {
        Expr::ScalarSubquery(subquery) => Some(subquery),
        Expr::Exists(test) => Some(&mut test.subquery),
        Expr::InSubquery(test) => Some(&mut test.subquery),
        Expr::SetComparison(test) => Some(&mut test.subquery),
        _ => None,
    }
}

pub(super) fn has_subquery(expression: &Expr) -> Result<bool> {
    expression.exists(|part| Ok(subquery_of(part).is_some()))
}
