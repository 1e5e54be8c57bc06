//! Whether a join can copy a row, which it does when the other side has several rows for it.

use crate::{Table, syntax};
use datafusion::logical_expr::{
    Distinct, Expr, Join, JoinType, LogicalPlan, MaterializedCteId, MaterializedCtePlan, Operator,
    utils::split_conjunction,
};
use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

/// The keys of a larger table are not looked through.
const MOST_CHECKED_ROWS: usize = 50_000;

pub(super) struct Uniqueness<'a> {
    pub tables: &'a [Arc<Table>],
    pub shared_queries: HashMap<MaterializedCteId, Arc<LogicalPlan>>,
}

impl Uniqueness<'_> {
    /// Whether `side` has at most one row for each row of the join's other side.
    pub fn matches_once(&self, join: &Join, side: &LogicalPlan) -> bool {
        let ends = equated(join).into_iter().flat_map(|(left, right)| [left, right]);
        let keys: Vec<usize> = ends.filter_map(|end| position(end, side)).collect();
        self.is_unique(side, &keys)
    }

    pub fn is_one_row(&self, plan: &LogicalPlan) -> bool {
        self.is_unique(plan, &[])
    }

    /// Whether no two rows are sure to agree in these columns.
    fn is_unique(&self, plan: &LogicalPlan, keys: &[usize]) -> bool {
        let covers = |width: usize| (0..width).all(|column| keys.contains(&column));
        match plan {
            LogicalPlan::Aggregate(aggregate) => covers(plan.schema().fields().len() - aggregate.aggr_expr.len()),
            LogicalPlan::Projection(projection) => {
                let outputs = keys.iter().filter_map(|key| projection.expr.get(*key));
                let keys: Vec<usize> = outputs.filter_map(|output| position(output, &projection.input)).collect();
                self.is_unique(&projection.input, &keys)
            }
            LogicalPlan::Distinct(Distinct::All(input)) => {
                covers(plan.schema().fields().len()) || self.is_unique(input, keys)
            }
            LogicalPlan::Filter(_)
            | LogicalPlan::Sort(_)
            | LogicalPlan::Limit(_)
            | LogicalPlan::Window(_)
            | LogicalPlan::SubqueryAlias(_) => plan.inputs().into_iter().all(|input| self.is_unique(input, keys)),
            LogicalPlan::MaterializedCte(MaterializedCtePlan::Scan(scan)) => {
                self.shared_queries.get(&scan.id).is_some_and(|query| self.is_unique(query, keys))
            }
            LogicalPlan::Join(join) => self.stays_unique(join, keys),
            LogicalPlan::EmptyRelation(_) => true,
            LogicalPlan::TableScan(scan) => {
                let table = syntax::number_in_table_name(scan.table_name.table()).and_then(|at| self.tables.get(at));
                table.is_some_and(|table| is_key_of(table, keys))
            }
            _ => false,
        }
    }

    /// Whether the columns are a key of one side, whose rows the join does not copy.
    fn stays_unique(&self, join: &Join, keys: &[usize]) -> bool {
        let has_both_sides =
            matches!(join.join_type, JoinType::Inner | JoinType::Left | JoinType::Right | JoinType::Full);
        if keys.is_empty() || !has_both_sides {
            return false;
        }
        let left_width = join.left.schema().fields().len();
        if keys.iter().all(|key| *key < left_width) {
            return self.is_unique(&join.left, keys) && self.matches_once(join, &join.right);
        }
        let right_keys: Vec<usize> = keys.iter().filter_map(|key| key.checked_sub(left_width)).collect();
        self.is_unique(&join.right, &right_keys) && self.matches_once(join, &join.left)
    }
}

/// The pairs of expressions that a join makes equal.
pub(super) fn equated(join: &Join) -> Vec<(&Expr, &Expr)> {
    let mut pairs: Vec<(&Expr, &Expr)> = join.on.iter().map(|(left, right)| (left, right)).collect();
    for condition in join.filter.iter().flat_map(split_conjunction) {
        if let Expr::BinaryExpr(binary) = condition
            && matches!(binary.op, Operator::Eq | Operator::IsNotDistinctFrom)
        {
            pairs.push((&binary.left, &binary.right));
        }
    }
    pairs
}

pub(super) fn position(expression: &Expr, plan: &LogicalPlan) -> Option<usize> {
    match expression {
        Expr::Column(column) => plan.schema().maybe_index_of_column(column),
        Expr::Alias(alias) => position(&alias.expr, plan),
        _ => None,
    }
}

fn is_key_of(table: &Table, keys: &[usize]) -> bool {
    let names = table.column_names();
    let is_among_keys = |name: &String| keys.iter().any(|key| names.get(*key) == Some(name));
    if !table.primary_key.is_empty() && table.primary_key.iter().all(is_among_keys) {
        return true;
    }
    let Some(data) = table.data.as_ref().filter(|data| data.rows() <= MOST_CHECKED_ROWS) else { return false };
    let mut rows = vec![Vec::new(); data.rows()];
    for key in keys.iter().filter(|key| **key < data.schema.fields().len()) {
        let Ok(cells) = data.column_texts(*key) else { return false };
        for (row, cell) in rows.iter_mut().zip(cells) {
            row.push(cell);
        }
    }
    let mut seen = HashSet::new();
    rows.into_iter().all(|row| seen.insert(row))
}
