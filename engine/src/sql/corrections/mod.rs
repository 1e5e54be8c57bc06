//! Where DataFusion would quietly give another answer than PostgreSQL, the query is corrected or refused.
//!
//! Each file holds one correction with its reason, and can go when DataFusion no longer needs it.

mod array_text;
mod boolean_text;
mod date_comparisons;
mod date_differences;
mod decimal_digits;
mod far_dates;
mod far_truncation;
mod float_text;
mod ignored_clauses;
mod inner_order;
mod interval_extremes;
mod interval_keys;
mod intervals;
mod literal_types;
mod moving_frames;
mod negative_zero;
mod neighbour_defaults;
mod overflow;
mod percentiles;
mod range_frames;
mod reals;
mod recoding;
mod set_copies;
mod text_lengths;
mod time_precision;
mod time_text;
mod union_types;
mod window_names;

use datafusion::{
    arrow::datatypes::DataType,
    common::{
        DFSchema, Result,
        config::ConfigOptions,
        tree_node::{Transformed, TreeNode},
    },
    execution::SessionState,
    logical_expr::{
        Case, Expr, ExprSchemable, LogicalPlan, Operator, expr_rewriter::NamePreserver, utils::merge_schema,
    },
    optimizer::AnalyzerRule,
};
use sqlparser::ast::{self, Query, VisitMut, VisitorMut};
use std::{ops::ControlFlow, sync::Arc};

/// The corrections that need only the query's words.
pub(super) fn correct_syntax(query: &mut Query, state: &SessionState) -> crate::Result<()> {
    ignored_clauses::check(query, state)?;
    match VisitMut::visit(query, &mut SyntaxCorrector) {
        ControlFlow::Break(error) => Err(error),
        ControlFlow::Continue(()) => Ok(()),
    }
}

struct SyntaxCorrector;

impl VisitorMut for SyntaxCorrector {
    type Break = crate::Error;

    fn post_visit_expr(&mut self, expression: &mut ast::Expr) -> ControlFlow<crate::Error> {
        far_dates::declare_microseconds(expression);
        break_on_error(decimal_digits::keep_scale(expression))?;
        break_on_error(percentiles::widen_input(expression))?;
        break_on_error(text_lengths::cut(expression))
    }
}

fn break_on_error(outcome: crate::Result<()>) -> ControlFlow<crate::Error> {
    match outcome {
        Ok(()) => ControlFlow::Continue(()),
        Err(error) => ControlFlow::Break(error),
    }
}

/// Optimizes a plan, with the corrections that need its types. `state` must serve this query alone.
pub(super) fn optimize(plan: &LogicalPlan, state: &mut SessionState) -> Result<LogicalPlan> {
    range_frames::check(plan)?;
    let plan = plan.clone().transform_up_with_subqueries(|node| {
        correct_expressions(node, before_coercion)?.transform_data(union_types::correct)
    })?;
    state.add_analyzer_rule(Arc::new(TypedCorrections));
    let optimized = state.optimize(&plan.data)?;
    inner_order::keep(optimized, state.config_mut().options_mut())
}

fn before_coercion(whole: Expr, schema: &DFSchema) -> Result<Transformed<Expr>> {
    whole.transform_up(|mut expression| {
        let mut changed = literal_types::correct(&mut expression, schema);
        changed |= neighbour_defaults::correct(&mut expression, schema);
        changed |= boolean_text::correct(&mut expression, schema);
        Ok(Transformed::new_transformed(expression, changed))
    })
}

/// Runs after DataFusion has written out every implicit cast. Each correction keeps the names and types of columns.
#[derive(Debug)]
struct TypedCorrections;

impl AnalyzerRule for TypedCorrections {
    fn name(&self) -> &str {
        "corrections"
    }

    fn analyze(&self, plan: LogicalPlan, _: &ConfigOptions) -> Result<LogicalPlan> {
        // The first walk adds aggregates, which the second must see too.
        let plan = plan.transform_up_with_subqueries(correct_values)?.data;
        Ok(plan.transform_up_with_subqueries(correct_calls)?.data)
    }
}

fn correct_values(node: LogicalPlan) -> Result<Transformed<LogicalPlan>> {
    let has_outputs_or_keys = matches!(node, LogicalPlan::Projection(_) | LogicalPlan::Sort(_));
    let corrected = correct_expressions(node, |whole, schema| {
        let mut corrected = whole.transform_up(|part| correct_expression(part, schema))?;
        if has_outputs_or_keys {
            corrected.transformed |= negative_zero::correct_computed(&mut corrected.data, schema);
        }
        Ok(corrected)
    })?;
    let grouped = corrected.transform_data(interval_keys::correct_node)?;
    grouped.transform_data(|node| match node {
        LogicalPlan::Sort(sort) => Ok(intervals::sort_by_length(sort)),
        LogicalPlan::Join(join) => set_copies::pair_copies(join),
        other => Ok(Transformed::no(other)),
    })
}

fn correct_calls(node: LogicalPlan) -> Result<Transformed<LogicalPlan>> {
    let named = match node {
        LogicalPlan::Window(window) => window_names::name_all(window),
        other => Transformed::no(other),
    };
    named.transform_data(|node| {
        recoding::recode_calls(node, |function, argument, schema| {
            overflow::widen_sum(function, argument, schema)
                .or_else(|| interval_extremes::recode_aggregate(function, argument, schema))
        })
    })
}

/// Corrects each of a node's expressions under the name that it has.
fn correct_expressions(
    node: LogicalPlan,
    correct: impl Fn(Expr, &DFSchema) -> Result<Transformed<Expr>>,
) -> Result<Transformed<LogicalPlan>> {
    let schema = match node.inputs()[..] {
        [input] => input.schema().clone(),
        ref inputs => Arc::new(merge_schema(inputs)),
    };
    let names = NamePreserver::new(&node);
    let correct_whole = |expression: Expr| -> Result<Transformed<Expr>> {
        if matches!(expression, Expr::Column(_)) {
            return Ok(Transformed::no(expression));
        }
        let name = names.save(&expression);
        let corrected = correct(expression, &schema)?;
        Ok(if corrected.transformed { corrected.update_data(|whole| name.restore(whole)) } else { corrected })
    };
    node.map_expressions(|expression| match expression {
        Expr::GroupingSet(_) => expression.map_children(correct_whole),
        _ => correct_whole(expression),
    })
}

fn correct_expression(mut expression: Expr, schema: &DFSchema) -> Result<Transformed<Expr>> {
    date_comparisons::check(&expression, schema)?;
    let mut operands = compared_operands(&mut expression);
    let mut changed = intervals::compare_by_length(&mut operands, schema);
    changed |= reals::narrow_literals(&mut operands, schema);
    changed |= far_dates::compare_in_microseconds(&mut operands, schema);
    changed |= interval_keys::correct_expression(&mut expression, schema)?;
    for correct in EXPRESSION_CORRECTIONS {
        changed |= correct(&mut expression, schema);
    }
    Ok(Transformed::new_transformed(expression, changed))
}

/// Each says whether it changed the expression.
const EXPRESSION_CORRECTIONS: [fn(&mut Expr, &DFSchema) -> bool; 14] = [
    array_text::correct,
    date_differences::correct,
    far_dates::count_seconds,
    far_truncation::correct,
    time_precision::correct,
    intervals::correct,
    interval_extremes::correct_call,
    decimal_digits::correct,
    float_text::correct,
    time_text::correct,
    moving_frames::correct,
    negative_zero::correct,
    overflow::check_operator,
    percentiles::interpolate_exactly,
];

/// The values that a comparison compares, which have one type. Any other expression has none.
fn compared_operands(expression: &mut Expr) -> Vec<&mut Expr> {
    use Operator::{Eq, Gt, GtEq, IsDistinctFrom, IsNotDistinctFrom, Lt, LtEq, NotEq};
    match expression {
        Expr::BinaryExpr(binary)
            if matches!(binary.op, Eq | NotEq | Lt | LtEq | Gt | GtEq | IsDistinctFrom | IsNotDistinctFrom) =>
        {
            vec![binary.left.as_mut(), binary.right.as_mut()]
        }
        Expr::Between(between) => vec![between.expr.as_mut(), between.low.as_mut(), between.high.as_mut()],
        Expr::InList(test) => std::iter::once(test.expr.as_mut()).chain(&mut test.list).collect(),
        Expr::Case(Case { expr: Some(value), when_then_expr: branches, .. }) => {
            std::iter::once(value.as_mut()).chain(branches.iter_mut().map(|(when, _)| when.as_mut())).collect()
        }
        _ => Vec::new(),
    }
}

fn is_text(data_type: &DataType) -> bool {
    matches!(data_type, DataType::Utf8 | DataType::Utf8View | DataType::LargeUtf8)
}

/// An expression whose type cannot be told counts as null, which no correction touches.
fn type_of(expression: &Expr, schema: &DFSchema) -> DataType {
    expression.get_type(schema).unwrap_or(DataType::Null)
}
