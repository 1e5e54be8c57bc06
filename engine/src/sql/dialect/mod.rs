//! Where DataFusion reads SQL differently from PostgreSQL, the query is reworded.

mod aggregates;
mod casts;
mod functions;
mod json;
mod operators;

use super::outline::count_mentions;
use crate::{Error, Result};
use sqlparser::ast::*;
use std::ops::ControlFlow;

pub(super) fn adapt(query: &mut Query) -> Result<()> {
    match VisitMut::visit(query, &mut Adapter) {
        ControlFlow::Break(error) => Err(error),
        ControlFlow::Continue(()) => Ok(()),
    }
}

struct Adapter;

impl VisitorMut for Adapter {
    type Break = Error;

    fn post_visit_query(&mut self, query: &mut Query) -> ControlFlow<Error> {
        fetch_as_limit(query);
        if let Some(with) = &mut query.with
            && with.recursive
        {
            for cte in &mut with.cte_tables {
                enclose_plain_union(cte);
            }
        }
        match json::mark_values(&mut query.body) {
            Ok(()) => ControlFlow::Continue(()),
            Err(error) => ControlFlow::Break(error),
        }
    }

    fn post_visit_expr(&mut self, expression: &mut Expr) -> ControlFlow<Error> {
        match reword(expression) {
            Ok(()) => ControlFlow::Continue(()),
            Err(error) => ControlFlow::Break(error),
        }
    }
}

fn fetch_as_limit(query: &mut Query) {
    let Some(fetch) = query.fetch.take_if(|fetch| !fetch.with_ties && !fetch.percent) else { return };
    let offset = match query.limit_clause.take() {
        Some(LimitClause::LimitOffset { offset, .. }) => offset,
        _ => None,
    };
    let limit = fetch.quantity.unwrap_or_else(|| Expr::value(Value::Number("1".into(), false)));
    query.limit_clause = Some(LimitClause::LimitOffset { limit: Some(limit), offset, limit_by: Vec::new() });
}

/// After `WITH RECURSIVE`, DataFusion drops the `WITH`, `ORDER BY` and `LIMIT` of any union that is not in brackets.
fn enclose_plain_union(cte: &mut Cte) {
    if matches!(*cte.query.body, SetExpr::SetOperation { .. }) && count_mentions(&cte.query, &cte.alias.name) == 0 {
        *cte.query.body = SetExpr::Query(cte.query.clone());
        cte.query.with = None;
        cte.query.order_by = None;
        cte.query.limit_clause = None;
    }
}

fn reword(expression: &mut Expr) -> Result<()> {
    let needs_normal_form = json::use_twin(expression)?;
    casts::reword(expression)?;
    operators::reword(expression)?;
    functions::reword(expression)?;
    aggregates::reword(expression)?;
    json::keep_meaning(expression)?;
    if needs_normal_form { json::normalize(expression) } else { Ok(()) }
}
