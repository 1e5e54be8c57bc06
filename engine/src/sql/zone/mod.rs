//! Runs a query in a time zone.
//!
//! A query is planned in UTC, so that all times with a zone have one type. Then whatever goes between such a time and
//! a calendar is told the zone. DataFusion alone would use whichever zone a column's type happens to name.

mod conversions;

use crate::{Data, Table, TimeZone, data::timestamp_type, text::listed};
use conversions::Conversion;
use datafusion::{
    arrow::datatypes::{DataType, IntervalUnit},
    common::{
        DFSchema, Result,
        config::ConfigOptions,
        tree_node::{Transformed, TreeNode},
    },
    execution::SessionState,
    logical_expr::{
        BinaryExpr, Expr, ExprSchemable, LogicalPlan, Operator, cast, expr::ScalarFunction,
        expr_rewriter::NamePreserver, utils::merge_schema,
    },
    optimizer::AnalyzerRule,
};
use std::sync::Arc;

/// `state` must serve this query alone, and have planned it already.
pub(super) fn apply(zone: &TimeZone, tables: &[Arc<Table>], state: &mut SessionState) {
    if !zone.is_utc() {
        state.config_mut().options_mut().execution.time_zone = zone.name().parse().ok();
        // Functions see the settings as they were at this call.
        state.mark_start_execution();
    } else if !tables.iter().any(|table| names_another_zone(table)) {
        return;
    }
    state.add_analyzer_rule(Arc::new(InZone(zone.clone())));
}

/// Midnight in Tokyo is shown as 15:00 of the day before, which needs a word.
pub(super) fn remark(zone: &TimeZone, rows: &Data) -> Option<String> {
    let fields = rows.schema.fields();
    let instants = fields.iter().find(|field| matches!(field.data_type(), DataType::Timestamp(_, Some(_))))?;
    let name = instants.name();
    let local = zone.name();
    (!zone.is_utc())
        .then(|| format!("\"{name}\" is shown in UTC. Cast it to timestamp or date for the time in {local}."))
}

fn names_another_zone(table: &Table) -> bool {
    table.provider.schema().fields().iter().any(|field| match field.data_type() {
        DataType::Timestamp(_, Some(name)) => !TimeZone::is_name_of_utc(name),
        _ => false,
    })
}

/// Runs after DataFusion has written out every implicit cast, and keeps the names and types of columns.
#[derive(Debug)]
struct InZone(TimeZone);

impl AnalyzerRule for InZone {
    fn name(&self) -> &str {
        "time_zone"
    }

    fn analyze(&self, plan: LogicalPlan, _: &ConfigOptions) -> Result<LogicalPlan> {
        Ok(plan.transform_up_with_subqueries(|node| self.rewrite_node(node))?.data)
    }
}

impl InZone {
    fn rewrite_node(&self, node: LogicalPlan) -> Result<Transformed<LogicalPlan>> {
        let schema = merge_schema(&node.inputs());
        let names = NamePreserver::new(&node);
        let rewrite_whole = |expression: Expr| -> Result<Transformed<Expr>> {
            let name = names.save(&expression);
            let rewritten = expression.transform_up(|part| {
                Ok(self.in_zone(&part, &schema).map_or(Transformed::no(part), Transformed::yes))
            })?;
            Ok(rewritten.update_data(|whole| name.restore(whole)))
        };
        node.map_expressions(|expression| match expression {
            Expr::GroupingSet(_) => expression.map_children(rewrite_whole),
            _ => rewrite_whole(expression),
        })
    }

    /// What takes an expression's place, if it depends on the zone.
    fn in_zone(&self, expression: &Expr, schema: &DFSchema) -> Option<Expr> {
        let own_type = || expression.get_type(schema).ok();
        let mut replacement = expression.clone();
        match &mut replacement {
            Expr::Cast(inner) => *inner.expr = self.ready_for_cast(&inner.expr, &own_type()?, schema)?,
            Expr::TryCast(inner) => *inner.expr = self.ready_for_cast(&inner.expr, &own_type()?, schema)?,
            Expr::ScalarFunction(call) => {
                self.name_zone_in_arguments(call, schema)?;
                replacement = cast(replacement, own_type()?);
            }
            Expr::BinaryExpr(sum) => replacement = cast(self.moved_by_interval(sum, schema)?, own_type()?),
            _ => return None,
        }
        Some(replacement)
    }

    fn ready_for_cast(&self, value: &Expr, to: &DataType, schema: &DFSchema) -> Option<Expr> {
        use DataType::{Date32, Date64, Time32, Time64, Timestamp};
        let from = value.get_type(schema).ok()?;
        let value = value.clone();
        Some(match (&from, to) {
            (Timestamp(_, Some(_)), Date32 | Date64 | Time32(_) | Time64(_) | Timestamp(_, None)) => {
                Conversion::ToClock.call(&self.0, vec![cast(value, timestamp_type(true))])
            }
            (Date32 | Date64 | Timestamp(_, None), Timestamp(_, Some(_))) => {
                Conversion::FromClock.call(&self.0, vec![cast(value, timestamp_type(false))])
            }
            (Timestamp(unit, Some(_)), text) | (text, Timestamp(unit, Some(_))) if text.is_string() => {
                cast(value, Timestamp(*unit, Some(self.0.name().into())))
            }
            _ => return None,
        })
    }

    /// These functions take the zone from their arguments' type.
    fn name_zone_in_arguments(&self, call: &mut ScalarFunction, schema: &DFSchema) -> Option<()> {
        if !listed("date_part date_trunc generate_series range __series_list", call.func.name()) {
            return None;
        }
        let mut has_instant = false;
        for value in &mut call.args {
            if let DataType::Timestamp(unit, Some(_)) = value.get_type(schema).ok()? {
                *value = cast(value.clone(), DataType::Timestamp(unit, Some(self.0.name().into())));
                has_instant = true;
            }
        }
        has_instant.then_some(())
    }

    /// A day is not always 24 hours, and a month ends earlier in the east.
    fn moved_by_interval(&self, sum: &BinaryExpr, schema: &DFSchema) -> Option<Expr> {
        use DataType::{Interval, Timestamp};
        let left = sum.left.as_ref().clone();
        let right = sum.right.as_ref().clone();
        let (instant, interval) = match (left.get_type(schema).ok()?, sum.op, right.get_type(schema).ok()?) {
            (Timestamp(_, Some(_)), Operator::Plus, Interval(_)) => (left, right),
            (Timestamp(_, Some(_)), Operator::Minus, Interval(_)) => (left, -right),
            (Interval(_), Operator::Plus, Timestamp(_, Some(_))) => (right, left),
            _ => return None,
        };
        let interval = cast(interval, Interval(IntervalUnit::MonthDayNano));
        Some(Conversion::AddInterval.call(&self.0, vec![cast(instant, timestamp_type(true)), interval]))
    }
}
