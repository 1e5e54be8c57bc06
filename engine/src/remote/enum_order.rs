//! PostgreSQL orders an enum's values as they were declared. Here they are text, so the plan is told that order.

use super::provider::Provider;
use crate::{Table, text::listed};
use datafusion::{
    common::{
        Column, Result, plan_err,
        tree_node::{Transformed, TreeNode},
    },
    datasource::source_as_provider,
    functions_aggregate::first_last::first_value_udaf,
    logical_expr::{
        Between, BinaryExpr, Case, Distinct, Expr, ExprSchemable, LogicalPlan, Operator, SortExpr,
        expr::AggregateFunction, expr_rewriter::NamePreserver, lit, utils::merge_schema,
    },
};
use std::sync::Arc;

/// The functions whose value is one of those of their first argument, or a list of them.
const PASSING_ON: &str = "any_value array_agg coalesce first_value lag last_value lead max min mode nth_value nullif";

type Labels = Arc<[String]>;

/// `plan` is not yet optimized, so each cast in it is the query's own.
pub(crate) fn keep_enum_order(plan: LogicalPlan, tables: &[Arc<Table>]) -> Result<LogicalPlan> {
    let mut columns =
        tables.iter().filter_map(|table| Provider::remote_table_of(table)).flat_map(|table| &table.columns);
    if columns.all(|column| column.labels.is_none()) {
        return Ok(plan);
    }
    Ok(plan.transform_up_with_subqueries(rewrite_node)?.data)
}

fn rewrite_node(node: LogicalPlan) -> Result<Transformed<LogicalPlan>> {
    let inputs: Vec<LogicalPlan> = node.inputs().into_iter().cloned().collect();
    let inputs: Vec<&LogicalPlan> = inputs.iter().collect();
    let names = NamePreserver::new(&node);
    let mut node = node.map_expressions(|expression| {
        let name = names.save(&expression);
        let rewritten = expression.transform_up(|mut part| {
            refuse_order_of_text(&part, &inputs)?;
            let has_changed = rewrite(&mut part, &inputs);
            Ok(Transformed::new_transformed(part, has_changed))
        })?;
        Ok(if rewritten.transformed { rewritten.update_data(|whole| name.restore(whole)) } else { rewritten })
    })?;
    node.transformed |= match &mut node.data {
        LogicalPlan::Sort(sort) => sort_by_rank(&mut sort.expr, &inputs),
        LogicalPlan::Distinct(Distinct::On(on)) => {
            let other_keys = on.sort_expr.as_mut().and_then(|keys| keys.get_mut(on.on_expr.len()..));
            other_keys.is_some_and(|keys| sort_by_rank(keys, &inputs))
        }
        _ => false,
    };
    Ok(node)
}

fn rewrite(expression: &mut Expr, inputs: &[&LogicalPlan]) -> bool {
    use Operator::{Gt, GtEq, Lt, LtEq};
    match expression {
        Expr::BinaryExpr(BinaryExpr { left, op: Lt | LtEq | Gt | GtEq, right }) => {
            compare_ranks([left.as_mut(), right.as_mut()], inputs)
        }
        Expr::Between(Between { expr, low, high, .. }) => {
            compare_ranks([expr.as_mut(), low.as_mut(), high.as_mut()], inputs)
        }
        Expr::WindowFunction(call) => sort_by_rank(&mut call.params.order_by, inputs),
        Expr::AggregateFunction(call) => {
            as_first_value(call, inputs);
            !call.params.distinct && sort_by_rank(&mut call.params.order_by, inputs)
        }
        _ => false,
    }
}

/// These would put the labels in the order of their letters.
fn refuse_order_of_text(expression: &Expr, inputs: &[&LogicalPlan]) -> Result<()> {
    let (name, arguments) = match expression {
        Expr::ScalarFunction(call) => (call.func.name(), &call.args),
        Expr::WindowFunction(call) => (call.fun.name(), &call.params.args),
        _ => return Ok(()),
    };
    if listed("greatest least max min percentile_disc_of", name)
        && arguments.iter().any(|argument| labels_of(argument, inputs).is_some())
    {
        let name = name.trim_end_matches("_of");
        return plan_err!("{name} knows an enum's order only in a query on its database alone. Use ORDER BY instead.");
    }
    Ok(())
}

/// The least value is the first in the enum's order.
fn as_first_value(call: &mut AggregateFunction, inputs: &[&LogicalPlan]) {
    if let (name @ ("min" | "max"), [value]) = (call.func.name(), &call.params.args[..])
        && labels_of(value, inputs).is_some()
    {
        call.params.order_by = vec![value.clone().sort(name == "min", false)];
        call.params.distinct = false;
        call.func = first_value_udaf();
    }
}

/// Text that is no label is left to the database, which refuses it.
fn compare_ranks<const COUNT: usize>(operands: [&mut Expr; COUNT], inputs: &[&LogicalPlan]) -> bool {
    let Some(labels) = operands.iter().find_map(|operand| labels_of(operand, inputs)) else { return false };
    let is_label = |operand: &Expr| match operand.as_literal().and_then(|value| value.try_as_str()) {
        Some(text) => labels.iter().any(|label| Some(label.as_str()) == text),
        None => labels_of(operand, inputs).is_some(),
    };
    if !operands.iter().all(|operand| is_label(operand)) {
        return false;
    }
    for operand in operands {
        *operand = rank(operand, &labels);
    }
    true
}

fn sort_by_rank(keys: &mut [SortExpr], inputs: &[&LogicalPlan]) -> bool {
    let mut has_changed = false;
    for key in keys {
        if let Some(labels) = labels_of(&key.expr, inputs).filter(|_| is_text(&key.expr, inputs)) {
            key.expr = rank(&key.expr, &labels);
            has_changed = true;
        }
    }
    has_changed
}

fn is_text(value: &Expr, inputs: &[&LogicalPlan]) -> bool {
    value.get_type(&merge_schema(inputs)).is_ok_and(|data_type| data_type.is_string())
}

fn rank(value: &Expr, labels: &[String]) -> Expr {
    let branches = labels.iter().zip(0_i64..).map(|(label, rank)| (Box::new(lit(label)), Box::new(lit(rank))));
    Expr::Case(Case::new(Some(Box::new(value.clone())), branches.collect(), None))
}

/// The labels of an expression's enum, if it has one.
fn labels_of(expression: &Expr, inputs: &[&LogicalPlan]) -> Option<Labels> {
    let of_call =
        |name: &str, arguments: &[Expr]| labels_of(arguments.first().filter(|_| listed(PASSING_ON, name))?, inputs);
    match expression {
        Expr::Column(column) => inputs.iter().find_map(|input| labels_of_column(column, input)),
        Expr::ScalarSubquery(inner) => labels_at(0, &inner.subquery),
        Expr::Alias(alias) => labels_of(&alias.expr, inputs),
        Expr::Case(case) => case.when_then_expr.iter().find_map(|(_, result)| labels_of(result, inputs)),
        Expr::ScalarFunction(call) => of_call(call.func.name(), &call.args),
        Expr::AggregateFunction(call) => of_call(call.func.name(), &call.params.args),
        Expr::WindowFunction(call) => of_call(call.fun.name(), &call.params.args),
        _ => None,
    }
}

fn labels_of_column(column: &Column, plan: &LogicalPlan) -> Option<Labels> {
    labels_at(plan.schema().maybe_index_of_column(column)?, plan)
}

fn labels_at(index: usize, plan: &LogicalPlan) -> Option<Labels> {
    let inputs = plan.inputs();
    let column = Column::from(plan.schema().qualified_field(index));
    let passed_through = || inputs.iter().find_map(|input| labels_of_column(&column, input));
    match plan {
        LogicalPlan::TableScan(scan) => {
            let provider = source_as_provider(&scan.source).ok()?;
            let table = Provider::remote_table_behind(provider.as_ref())?;
            table.columns.iter().find(|known| known.name == column.name)?.labels.clone()
        }
        LogicalPlan::Projection(projection) => labels_of(projection.expr.get(index)?, &inputs),
        LogicalPlan::Distinct(Distinct::On(on)) => labels_of(on.select_expr.get(index)?, &inputs),
        LogicalPlan::SubqueryAlias(_) | LogicalPlan::Union(_) => {
            inputs.iter().find_map(|input| labels_at(index, input))
        }
        LogicalPlan::Aggregate(_) | LogicalPlan::Window(_) => passed_through().or_else(|| {
            let expressions = plan.expressions();
            let computed = expressions.iter().find(|expression| expression.qualified_name().1 == column.name)?;
            labels_of(computed, &inputs)
        }),
        _ => passed_through(),
    }
}
