//! Replaces each correlated subquery of a select list or a condition by columns that are joined to the outer rows.

use super::{
    domain::{OuterRows, with_key},
    functions::only_value,
    native,
    push::push,
    references::{is_correlated, outer_columns},
};
use crate::sql::shapes::{
    order::is_sorted,
    plans::{
        add_columns, aggregate, all_named, filter, has_part, has_subquery, join, named, new_column, project,
        subquery_of, value_of, values_of,
    },
};
use datafusion::{
    common::{
        Column, Result, ScalarValue, internal_err, plan_err,
        tree_node::{Transformed, TreeNode},
    },
    functions_aggregate::expr_fn::{count, first_value},
    logical_expr::{
        Expr, FetchType, Filter, JoinType, LogicalPlan, LogicalPlanBuilder, Operator, binary_expr,
        expr::{SetQuantifier, in_subquery_tuple_values},
        lit,
        utils::{conjunction, split_conjunction_owned},
        when,
    },
};

pub(super) fn join_to_projection(node: LogicalPlan) -> Result<LogicalPlan> {
    let LogicalPlan::Projection(projection) = &node else { return Ok(node) };
    if !needs_joins(&node, &projection.input)? {
        return Ok(node);
    }
    let mut joiner = Joiner::new(&used_columns(&node, &projection.input)?, &node)?;
    let outputs = joiner.replace_subqueries(projection.expr.clone())?;
    let columns = joiner.plan.schema().columns();
    let joined = joiner.outer.finish(joiner.plan, &columns)?;
    project(joined, all_named(outputs, &projection.schema.columns()))
}

pub(super) fn join_to_filter(original: Filter) -> Result<LogicalPlan> {
    let node = LogicalPlan::Filter(original.clone());
    if !needs_joins(&node, &original.input)? {
        return Ok(node);
    }
    // The other conditions go first. They keep the domain small, and may be all that joins the outer tables.
    let mut plain = Vec::new();
    let mut dependent = Vec::new();
    for condition in split_conjunction_owned(original.predicate) {
        if has_subquery(&condition)? { &mut dependent } else { &mut plain }.push(condition);
    }
    let mut joiner = Joiner::new(&filter(LogicalPlan::clone(&original.input), plain), &node)?;
    let conditions = joiner.replace_subqueries(dependent)?;
    joiner.outer.finish(filter(joiner.plan, conditions), &original.input.schema().columns())
}

/// DataFusion's joins lose the order of their input, and it does not say so when an outer column is grouped away.
fn needs_joins(node: &LogicalPlan, input: &LogicalPlan) -> Result<bool> {
    has_part(node, |part| {
        let Some(subquery) = subquery_of(part) else { return Ok(false) };
        let named = outer_columns(&subquery.subquery)?;
        let are_at_hand = named.iter().all(|column| input.schema().has_column(column));
        Ok(!named.is_empty() && (is_sorted(input) || !are_at_hand || !native::is_simple(part)?))
    })
}

fn is_correlated_subquery(expression: &Expr) -> Result<bool> {
    subquery_of(expression).map_or(Ok(false), |subquery| is_correlated(&subquery.subquery))
}

/// The outer rows may be kept in memory, where the optimizer no longer drops their unused columns.
fn used_columns(node: &LogicalPlan, input: &LogicalPlan) -> Result<LogicalPlan> {
    let mut used = Vec::new();
    has_part(node, |part| {
        used.extend(part.try_as_col().cloned());
        if let Some(subquery) = subquery_of(part) {
            used.extend(outer_columns(&subquery.subquery)?);
        }
        Ok(false)
    })?;
    let mut columns = input.schema().columns();
    columns.retain(|column| used.iter().any(|named| named.name == column.name));
    project(input.clone(), values_of(&columns))
}

struct Joiner {
    outer: OuterRows,
    /// The outer rows, with the columns that were joined so far.
    plan: LogicalPlan,
}

/// What a subquery gives for all outer rows.
struct SubqueryRows {
    plan: LogicalPlan,
    values: Vec<Column>,
    key: Column,
    /// The key of an outer row.
    outer_key: Expr,
}

impl Joiner {
    fn new(input: &LogicalPlan, node: &LogicalPlan) -> Result<Self> {
        let outer = OuterRows::new(input, node)?;
        Ok(Self { plan: outer.plan.clone(), outer })
    }

    fn replace_subqueries(&mut self, expressions: Vec<Expr>) -> Result<Vec<Expr>> {
        let mut replaced = Vec::new();
        for expression in expressions {
            let outcome = expression.transform_up(|part| {
                if !is_correlated_subquery(&part)? {
                    return Ok(Transformed::no(part));
                }
                Ok(Transformed::yes(self.replacement(part)?))
            })?;
            replaced.push(outcome.data);
        }
        Ok(replaced)
    }

    fn replacement(&mut self, expression: Expr) -> Result<Expr> {
        let negated_if = |is_negated: bool, test: Expr| if is_negated { Expr::Not(Box::new(test)) } else { test };
        match expression {
            Expr::ScalarSubquery(subquery) => self.scalar(&subquery.subquery),
            Expr::Exists(test) => Ok(negated_if(test.negated, self.exists(&test.subquery.subquery)?)),
            Expr::InSubquery(test) => {
                Ok(negated_if(test.negated, self.any(&test.expr, Operator::Eq, &test.subquery.subquery)?))
            }
            Expr::SetComparison(test) if test.quantifier == SetQuantifier::Any => {
                self.any(&test.expr, test.op, &test.subquery.subquery)
            }
            Expr::SetComparison(test) => {
                let Some(opposite) = test.op.negate() else {
                    return plan_err!("ALL takes a comparison such as = or <, and {} is none.", test.op);
                };
                Ok(negated_if(true, self.any(&test.expr, opposite, &test.subquery.subquery)?))
            }
            _ => internal_err!("This is no subquery."),
        }
    }

    fn rows_of(&mut self, subquery: &LogicalPlan) -> Result<SubqueryRows> {
        let (domain, key_value) = self.outer.domain_of(subquery)?;
        let (keyed, outer_key) = with_key(self.plan.clone(), key_value)?;
        self.plan = keyed;
        let pushed = push(&domain, subquery)?;
        let values: Vec<Column> = subquery.schema().iter().map(|_| new_column("value")).collect();
        let key = new_column("key");
        let mut outputs = all_named(values_of(&subquery.schema().columns()), &values);
        outputs.push(named(pushed.key(), &key));
        Ok(SubqueryRows { plan: project(pushed.plan, outputs)?, values, key, outer_key })
    }

    /// Joins a plan that has at most one row for each key.
    fn look_up(&mut self, found: LogicalPlan, rows: &SubqueryRows) -> Result<()> {
        let same_key = value_of(&rows.key).eq(rows.outer_key.clone());
        self.plan = join(found, JoinType::Right, self.plan.clone(), Some(same_key))?;
        Ok(())
    }

    /// Joins these aggregates of each key's rows. They are null where a key has no rows.
    fn summarize<const N: usize>(&mut self, rows: &SubqueryRows, calls: [Expr; N]) -> Result<[Expr; N]> {
        let names = calls.each_ref().map(|_| new_column("summary"));
        let summary = aggregate(rows.plan.clone(), vec![value_of(&rows.key)], all_named(calls.to_vec(), &names))?;
        self.look_up(summary, rows)?;
        Ok(names.map(Expr::Column))
    }

    fn scalar(&mut self, subquery: &LogicalPlan) -> Result<Expr> {
        let rows = self.rows_of(subquery)?;
        let [value] = &rows.values[..] else { return plan_err!("A subquery that stands for a value needs a column.") };
        let value = value_of(value);
        if has_at_most_one_row(subquery)? {
            self.look_up(rows.plan.clone(), &rows)?;
            return Ok(value);
        }
        // Any order will do. With one, DataFusion keeps the values of all groups in one array.
        let first = first_value(value.clone(), vec![value.is_null().sort(true, true)]);
        let [first, row_count] = self.summarize(&rows, [first, count(lit(1))])?;
        Ok(only_value(first, row_count))
    }

    fn exists(&mut self, mut subquery: &LogicalPlan) -> Result<Expr> {
        if let LogicalPlan::Limit(limit) = subquery
            && limit.skip.is_none()
            && matches!(limit.get_fetch_type()?, FetchType::Literal(Some(1..)))
        {
            subquery = &limit.input;
        }
        let rows = self.rows_of(subquery)?;
        self.summarize(&rows, [])?;
        Ok(value_of(&rows.key).is_not_null())
    }

    /// True if the comparison holds for some row, or else null if it is null for some row.
    fn any(&mut self, tested: &Expr, operator: Operator, subquery: &LogicalPlan) -> Result<Expr> {
        let rows = self.rows_of(subquery)?;
        let tested = match in_subquery_tuple_values(tested, subquery)? {
            Some(parts) => parts.into_owned(),
            None => vec![tested.clone()],
        };
        if tested.len() != rows.values.len() {
            return plan_err!("The subquery must have as many columns as are compared with it.");
        }
        let names: Vec<Column> = tested.iter().map(|_| new_column("tested")).collect();
        self.plan = add_columns(self.plan.clone(), all_named(tested, &names))?;
        let pairs = names.iter().zip(&rows.values);
        let comparisons = pairs.map(|(tested, value)| binary_expr(value_of(tested), operator, value_of(value)));
        let comparison = conjunction(comparisons).unwrap_or(lit(true));
        let holds = self.has_row_where(&rows, comparison.clone())?;
        let is_unknown = if let [value] = &rows.values[..] {
            let [row_count, value_count] = self.summarize(&rows, [count(lit(1)), count(value_of(value))])?;
            let misses_tested = value_of(&names[0]).is_null().and(row_count.clone().is_not_null());
            misses_tested.or(row_count.gt(value_count))
        } else {
            self.has_row_where(&rows, comparison.is_null())?
        };
        when(holds, lit(true)).when(is_unknown, lit(ScalarValue::Boolean(None))).otherwise(lit(false))
    }

    fn has_row_where(&mut self, rows: &SubqueryRows, condition: Expr) -> Result<Expr> {
        // The join calls its one new column "mark", after the name of its right side.
        let name = new_column("rows").name;
        let candidates = LogicalPlanBuilder::from(rows.plan.clone()).alias(name.as_str())?.build()?;
        let test = value_of(&rows.key).eq(rows.outer_key.clone()).and(condition);
        let qualified = test.transform_up(|part| match part {
            Expr::Column(column) if rows.plan.schema().has_column(&column) && column.relation.is_none() => {
                Ok(Transformed::yes(Expr::Column(Column::new(Some(name.as_str()), column.name))))
            }
            _ => Ok(Transformed::no(part)),
        })?;
        self.plan = join(self.plan.clone(), JoinType::LeftMark, candidates, Some(qualified.data))?;
        Ok(Expr::Column(Column::new(Some(name.as_str()), "mark")))
    }
}

fn has_at_most_one_row(plan: &LogicalPlan) -> Result<bool> {
    match plan {
        LogicalPlan::Aggregate(aggregate) => Ok(aggregate.group_expr.is_empty()),
        LogicalPlan::Limit(limit) => Ok(matches!(limit.get_fetch_type()?, FetchType::Literal(Some(0 | 1)))),
        LogicalPlan::Projection(projection) => has_at_most_one_row(&projection.input),
        LogicalPlan::Filter(filter) => has_at_most_one_row(&filter.input),
        LogicalPlan::EmptyRelation(_) => Ok(true),
        _ => Ok(false),
    }
}
