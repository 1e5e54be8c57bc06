//! Rollups for rows whose query has no plan here. What is not plainly a sum is taken not to add up.

use crate::{
    Data,
    data::{Rollup, Statistic},
    sql::{
        build::output_expression,
        calls::is_distinct,
        parse::{on_deep_stack, parse},
    },
    syntax::function_name,
    text,
};
use sqlparser::ast::{BinaryOperator, Expr, Query, SetExpr, Visit, visit_expressions};
use std::ops::ControlFlow;

/// Calls after which figures still add up, or that give no figures.
const HARMLESS_CALLS: &str = "sum count round coalesce abs lower upper trim date_trunc date_part to_char strftime";

impl Data {
    /// For a result that an earlier release stored without its rollups.
    #[doc(hidden)]
    #[must_use]
    pub fn or_rollups_of_sql(self, sql: Option<&str>) -> Self {
        let Some(sql) = sql.filter(|_| self.rollups.is_empty()) else { return self };
        let width = self.schema.fields().len();
        let rollups = on_deep_stack(|| parse(sql).map(|query| of_query(&query, width)));
        match rollups {
            Some(Ok(rollups)) => self.with_rollups(rollups),
            _ => self,
        }
    }
}

pub(in crate::sql) fn of_query(query: &Query, width: usize) -> Vec<Rollup> {
    let anywhere = first_statistic(query);
    let outputs: Option<Vec<&Expr>> = match query.body.as_ref() {
        SetExpr::Select(select) => select.projection.iter().map(output_expression).collect(),
        _ => None,
    };
    let Some(outputs) = outputs.filter(|outputs| outputs.len() == width) else {
        return vec![anywhere.map_or(Rollup::Values, Rollup::Never); width];
    };
    let of_output = |output: &Expr| match (first_statistic(output), output) {
        (Some(statistic), _) => Rollup::Never(statistic),
        (None, Expr::Function(call)) if text::listed("sum count", &function_name(call)) => Rollup::Sum,
        // It may come from a subquery.
        (None, _) => anywhere.map_or(Rollup::Values, |_| Rollup::Never(Statistic::Other)),
    };
    outputs.into_iter().map(of_output).collect()
}

fn first_statistic(part: &impl Visit) -> Option<Statistic> {
    let search = visit_expressions(part, |expression| match statistic_of(expression) {
        Some(statistic) => ControlFlow::Break(statistic),
        None => ControlFlow::Continue(()),
    });
    search.break_value()
}

fn statistic_of(expression: &Expr) -> Option<Statistic> {
    match expression {
        Expr::BinaryOp { op: BinaryOperator::Divide, .. } => Some(Statistic::Ratio),
        Expr::Rollup(_) | Expr::Cube(_) | Expr::GroupingSets(_) => Some(Statistic::WithTotals),
        Expr::Function(call) if call.over.is_some() => Some(Statistic::Window),
        Expr::Function(call) if is_distinct(call) => Some(Statistic::DistinctCount),
        Expr::Function(call) => match function_name(call).as_str() {
            "avg" => Some(Statistic::Average),
            name if text::listed(HARMLESS_CALLS, name) => None,
            _ => Some(Statistic::Other),
        },
        _ => None,
    }
}
