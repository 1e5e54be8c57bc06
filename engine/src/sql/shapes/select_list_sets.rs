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
    let mut spreader = Spreader { shielded_depth: 0, has_spread: false };
    match VisitMut::visit(&mut select.projection, &mut spreader) {
        ControlFlow::Break(error) => Err(error),
        ControlFlow::Continue(()) => Ok(spreader.has_spread),
    }
}

struct Spreader {
    /// How many subqueries and readers of lists are around the expression. A series in those is left alone.
    shielded_depth: usize,
    has_spread: bool,
}

impl VisitorMut for Spreader {
    type Break = Error;

    fn pre_visit_query(&mut self, _: &mut Query) -> ControlFlow<Error> {
        self.shielded_depth += 1;
        ControlFlow::Continue(())
    }

    fn post_visit_query(&mut self, _: &mut Query) -> ControlFlow<Error> {
        self.shielded_depth -= 1;
        ControlFlow::Continue(())
    }

    fn pre_visit_expr(&mut self, expression: &mut Expr) -> ControlFlow<Error> {
        if reads_list(expression) {
            self.shielded_depth += 1;
        }
        ControlFlow::Continue(())
    }

    fn post_visit_expr(&mut self, expression: &mut Expr) -> ControlFlow<Error> {
        if reads_list(expression) {
            self.shielded_depth -= 1;
        } else if self.shielded_depth == 0 {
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
