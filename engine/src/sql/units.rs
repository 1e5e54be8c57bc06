//! Carries the units of stored columns to the columns of a result.
//!
//! A unit is kept only where it surely still holds: through a plain column, a sum, a mean, an extreme or a rounding.

use crate::{Table, data::Unit, syntax, text};
use datafusion::logical_expr::{Distinct, Expr, LogicalPlan, Operator};
use std::sync::Arc;

const KEEPING_AGGREGATES: &str = "sum avg mean min max median first_value last_value";
const KEEPING_FUNCTIONS: &str = "round abs floor ceil trunc coalesce nullif averaged as_bigint __as_numeric";
/// Deeper plans and expressions lose their units, which bounds the recursion.
const DEEPEST: usize = 40;

type Units = Vec<Option<Unit>>;

/// One entry for each column of the plan, which must not be optimized yet. `tables` are those that it numbers.
pub(super) fn of_result(plan: &LogicalPlan, tables: &[Arc<Table>]) -> Units {
    if tables.iter().all(|table| table.units.is_empty()) { Vec::new() } else { of_plan(plan, tables, 0) }
}

fn of_plan(plan: &LogicalPlan, tables: &[Arc<Table>], depth: usize) -> Units {
    let width = plan.schema().fields().len();
    let units = if depth < DEEPEST { of_step(plan, tables, depth) } else { None };
    units.filter(|units| units.len() == width).unwrap_or_else(|| vec![None; width])
}

fn of_step(plan: &LogicalPlan, tables: &[Arc<Table>], depth: usize) -> Option<Units> {
    let of_input = |input: &LogicalPlan| of_plan(input, tables, depth + 1);
    let input = |plan| Input { plan, units: of_input(plan) };
    Some(match plan {
        LogicalPlan::TableScan(scan) => {
            let table = tables.get(syntax::number_in_table_name(scan.table_name.table())?)?;
            plan.schema().fields().iter().map(|field| table.units.get(field.name()).cloned()).collect()
        }
        LogicalPlan::Projection(projection) => input(&projection.input).of_all(&projection.expr),
        LogicalPlan::Distinct(Distinct::On(distinct)) => input(&distinct.input).of_all(&distinct.select_expr),
        LogicalPlan::Aggregate(aggregate) => {
            let input = input(&aggregate.input);
            [input.of_all(&aggregate.group_expr), input.of_all(&aggregate.aggr_expr)].concat()
        }
        LogicalPlan::Window(window) => [of_input(&window.input), vec![None; window.window_expr.len()]].concat(),
        LogicalPlan::Union(union) => union.inputs.iter().map(|input| of_input(input)).reduce(shared)?,
        LogicalPlan::Join(_)
        | LogicalPlan::Filter(_)
        | LogicalPlan::Sort(_)
        | LogicalPlan::Limit(_)
        | LogicalPlan::SubqueryAlias(_)
        | LogicalPlan::Distinct(Distinct::All(_)) => plan.inputs().into_iter().flat_map(of_input).collect(),
        _ => return None,
    })
}

fn shared(first: Units, second: Units) -> Units {
    first.into_iter().zip(second).map(|(first, second)| if first == second { first } else { None }).collect()
}

/// The rows that expressions are computed from.
struct Input<'a> {
    plan: &'a LogicalPlan,
    units: Units,
}

impl Input<'_> {
    fn of_all(&self, expressions: &[Expr]) -> Units {
        expressions.iter().map(|expression| self.of(expression, 0).cloned()).collect()
    }

    fn of(&self, expression: &Expr, depth: usize) -> Option<&Unit> {
        if depth > DEEPEST {
            return None;
        }
        let of = |inner: &Expr| self.of(inner, depth + 1);
        match expression {
            Expr::Column(column) => self.units.get(self.plan.schema().maybe_index_of_column(column)?)?.as_ref(),
            Expr::Alias(alias) => of(&alias.expr),
            Expr::Cast(cast) => of(&cast.expr),
            Expr::Negative(inner) => of(inner),
            Expr::AggregateFunction(call) if text::listed(KEEPING_AGGREGATES, call.func.name()) => {
                of(call.params.args.first()?)
            }
            Expr::ScalarFunction(call) if text::listed(KEEPING_FUNCTIONS, call.name()) => {
                let (first, others) = call.args.split_first()?;
                if others.iter().all(|other| matches!(other, Expr::Literal(..))) { of(first) } else { None }
            }
            Expr::BinaryExpr(binary) if matches!(binary.op, Operator::Plus | Operator::Minus) => {
                of(&binary.left).filter(|unit| of(&binary.right) == Some(*unit))
            }
            _ => None,
        }
    }
}
