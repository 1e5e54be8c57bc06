//! Where DataFusion would quietly give another answer than PostgreSQL, the query is corrected or refused.
//!
//! Each file holds one correction with its reason, and can go when DataFusion no longer needs it.

mod date_comparisons;
mod float_text;
mod ignored_clauses;
mod inner_order;
mod intervals;
mod kernel;
mod overflow;
mod percentiles;
mod range_frames;
mod reals;
mod set_copies;
mod text_lengths;

use datafusion::{
    arrow::datatypes::DataType,
    common::{
        DFSchema, Result,
        config::ConfigOptions,
        tree_node::{Transformed, TreeNode},
    },
    execution::SessionState,
    logical_expr::{Expr, ExprSchemable, LogicalPlan, Operator, expr_rewriter::NamePreserver, utils::merge_schema},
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
    state.add_analyzer_rule(Arc::new(TypedCorrections));
    let optimized = state.optimize(plan)?;
    inner_order::keep(optimized, state.config_mut().options_mut())
}

/// Runs after DataFusion has written out every implicit cast. Each correction keeps the names and types of columns.
#[derive(Debug)]
struct TypedCorrections;

impl AnalyzerRule for TypedCorrections {
    fn name(&self) -> &str {
        "corrections"
    }

    fn analyze(&self, plan: LogicalPlan, _: &ConfigOptions) -> Result<LogicalPlan> {
        Ok(plan.transform_up_with_subqueries(correct_node)?.data)
    }
}

fn correct_node(node: LogicalPlan) -> Result<Transformed<LogicalPlan>> {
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
        let corrected = expression.transform_up(|part| correct_expression(part, &schema))?;
        Ok(if corrected.transformed { corrected.update_data(|whole| name.restore(whole)) } else { corrected })
    };
    let corrected = node.map_expressions(|expression| match expression {
        Expr::GroupingSet(_) => expression.map_children(correct_whole),
        _ => correct_whole(expression),
    })?;
    corrected.transform_data(|node| match node {
        LogicalPlan::Sort(sort) => Ok(intervals::sort_by_length(sort)),
        LogicalPlan::Join(join) => set_copies::pair_copies(join),
        LogicalPlan::Aggregate(aggregate) => overflow::check_sums(aggregate),
        other => Ok(Transformed::no(other)),
    })
}

fn correct_expression(mut expression: Expr, schema: &DFSchema) -> Result<Transformed<Expr>> {
    let mut operands = compared_operands(&mut expression);
    date_comparisons::check(&operands, schema)?;
    let mut changed = intervals::compare_by_length(&mut operands, schema);
    changed |= reals::narrow_literals(&mut operands, schema);
    changed |= intervals::correct(&mut expression, schema);
    changed |= float_text::drop_zero_fraction(&mut expression, schema);
    changed |= overflow::check_product(&mut expression, schema);
    changed |= percentiles::interpolate_exactly(&mut expression, schema);
    Ok(Transformed::new_transformed(expression, changed))
}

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
        _ => Vec::new(),
    }
}

/// An expression whose type cannot be told counts as null, which no correction touches.
fn type_of(expression: &Expr, schema: &DFSchema) -> DataType {
    expression.get_type(schema).unwrap_or(DataType::Null)
}
