//! The shapes of query that PostgreSQL runs and DataFusion does not, rewritten into shapes that it does.
//!
//! Each file holds one rewrite with its reason, and can go when DataFusion no longer needs it.

mod arrays;
mod distinct_keys;
mod from_functions;
mod grouping;
mod limits;
mod order;
mod plans;
mod primary_keys;
mod recursive_numerics;
mod rows;
mod select_list_sets;
mod series;
mod sort_keys;
mod subqueries;
mod values;

use crate::{Error, Result, Table};
use datafusion::{
    execution::SessionState,
    logical_expr::{LogicalPlan, registry::FunctionRegistry},
};
use sqlparser::ast::{Expr, Query, Select, VisitMut, VisitorMut};
use std::{ops::ControlFlow, sync::Arc};

/// The rewrites of a resolved query's words. `state` must serve this query alone.
pub(super) fn reword(query: &mut Query, tables: &[Arc<Table>], state: &mut SessionState) -> Result<()> {
    let mut reworder = Reworder { tables, has_ties: false, has_sets: false };
    if let ControlFlow::Break(error) = query.visit(&mut reworder) {
        return Err(error);
    }
    if reworder.has_ties {
        state.register_udf(Arc::new(limits::ties_marker()))?;
    }
    if reworder.has_sets {
        state.register_udf(Arc::new(series::list_function(state.udf("generate_series")?)))?;
    }
    Ok(())
}

/// The rewrites of a plan, before it is analyzed.
pub(super) fn rewrite_plan(plan: LogicalPlan) -> datafusion::common::Result<LogicalPlan> {
    if subqueries::is_needed(&plan)? { subqueries::decorrelate(plan) } else { Ok(plan) }
}

struct Reworder<'a> {
    tables: &'a [Arc<Table>],
    has_ties: bool,
    has_sets: bool,
}

impl Reworder<'_> {
    fn query(&mut self, query: &mut Query) -> Result<()> {
        self.has_ties |= limits::mark_ties(query)?;
        recursive_numerics::widen(query);
        values::share_stated_types(query);
        primary_keys::group_by_dependent_columns(query, self.tables);
        distinct_keys::match_with_order(query);
        sort_keys::match_with_outputs(query)
    }

    fn select(&mut self, select: &mut Select) -> Result<()> {
        self.has_sets |= from_functions::write_as_subqueries(select)?;
        self.has_sets |= select_list_sets::spread_into_rows(select)?;
        rows::check_counts(select)?;
        grouping::spell_out(select)
    }
}

impl VisitorMut for Reworder<'_> {
    type Break = Error;

    fn post_visit_query(&mut self, query: &mut Query) -> ControlFlow<Error> {
        self.query(query).map_or_else(ControlFlow::Break, ControlFlow::Continue)
    }

    fn post_visit_select(&mut self, select: &mut Select) -> ControlFlow<Error> {
        self.select(select).map_or_else(ControlFlow::Break, ControlFlow::Continue)
    }

    fn pre_visit_expr(&mut self, expression: &mut Expr) -> ControlFlow<Error> {
        arrays::simplify_any(expression);
        ControlFlow::Continue(())
    }

    fn post_visit_expr(&mut self, expression: &mut Expr) -> ControlFlow<Error> {
        let outcome = rows::compare_by_fields(expression).and_then(|()| arrays::reword(expression));
        outcome.map_or_else(ControlFlow::Break, ControlFlow::Continue)
    }
}
