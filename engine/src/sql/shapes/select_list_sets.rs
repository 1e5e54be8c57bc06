//! Makes `generate_series` and its like give rows in a select list. DataFusion has only `unnest` for that.

use crate::{
    Error, Result, refuse,
    sql::{parse::template, set_functions::set_columns},
    syntax::function_name,
};
use sqlparser::ast::{Expr, Ident, Query, Select, VisitMut, VisitorMut};
use std::ops::ControlFlow;

/// Gives whether there was such a function.
pub(super) fn spread_into_rows(select: &mut Select) -> Result<bool> {
    let mut spreader = Spreader { subquery_depth: 0, reader_depth: 0, has_spread: false };
    if let ControlFlow::Break(error) = VisitMut::visit(&mut select.projection, &mut spreader) {
        return Err(error);
    }
    // A key may repeat an output.
    if spreader.has_spread
        && let ControlFlow::Break(error) = VisitMut::visit(&mut select.group_by, &mut spreader)
    {
        return Err(error);
    }
    Ok(spreader.has_spread)
}

struct Spreader {
    subquery_depth: usize,
    /// How many readers of lists are around the expression. A series in those stays a list.
    reader_depth: usize,
    has_spread: bool,
}

impl VisitorMut for Spreader {
    type Break = Error;

    fn pre_visit_query(&mut self, _: &mut Query) -> ControlFlow<Error> {
        self.subquery_depth += 1;
        ControlFlow::Continue(())
    }

    fn post_visit_query(&mut self, _: &mut Query) -> ControlFlow<Error> {
        self.subquery_depth -= 1;
        ControlFlow::Continue(())
    }

    fn pre_visit_expr(&mut self, expression: &mut Expr) -> ControlFlow<Error> {
        if reads_list(expression) {
            self.reader_depth += 1;
        }
        ControlFlow::Continue(())
    }

    fn post_visit_expr(&mut self, expression: &mut Expr) -> ControlFlow<Error> {
        if reads_list(expression) {
            self.reader_depth -= 1;
        } else if self.subquery_depth == 0 && (self.reader_depth == 0 || !is_series(expression)) {
            match spread(expression) {
                Ok(has_spread) => self.has_spread |= has_spread,
                Err(error) => return ControlFlow::Break(error),
            }
        }
        ControlFlow::Continue(())
    }
}

fn spread(expression: &mut Expr) -> Result<bool> {
    let Expr::Function(call) = expression else { return Ok(false) };
    let function = function_name(call);
    // `range` is DataFusion's own, and gives a list here.
    let Some(columns) = set_columns(&function).filter(|_| function != "range") else { return Ok(false) };
    let [column] = &columns[..] else {
        refuse!(Invalid, "{function} gives two columns, so it belongs in FROM: FROM t, {function}(…) AS pair.");
    };
    call.name = vec![Ident::new(&column.list_function)].into();
    *expression = template("unnest($1)", &[expression])?;
    Ok(true)
}

fn is_series(expression: &Expr) -> bool {
    matches!(expression, Expr::Function(call) if function_name(call) == "generate_series")
}

fn reads_list(expression: &Expr) -> bool {
    match expression {
        Expr::Function(call) => {
            let name = function_name(call);
            ["unnest", "cardinality", "array_", "list_"].iter().any(|start| name.starts_with(start))
        }
        Expr::CompoundFieldAccess { .. } | Expr::AnyOp { .. } | Expr::AllOp { .. } => true,
        _ => false,
    }
}
