//! MySQL's HAVING sees a column only where the column itself is a key, and a key of text is an expression here.
//!
//! Sail does not see a key that is selected under another name. So each part that is not an aggregate goes inside
//! `min`. It is the same in all rows of its group.

use super::{Dialect, Term, Writer, portable::AGGREGATES};
use crate::{syntax::function_name, text::listed};
use sqlparser::ast::{Expr, visit_expressions};
use std::ops::ControlFlow;

impl Writer<'_> {
    pub(super) fn having(&mut self, test: &Expr) -> Option<Term> {
        self.scope()?.hides_keys = self.dialect == Dialect::MySql || self.dialect.is_flight();
        let written = self.condition(test);
        self.scope()?.hides_keys = false;
        written
    }

    /// Whether this is an aggregate or a part that is made of keys, in a HAVING that hides the keys.
    pub(super) fn must_be_aggregate(&self, expression: &Expr) -> bool {
        if !self.scopes.last().is_some_and(|scope| scope.hides_keys) {
            return false;
        }
        is_aggregate(expression) || (mentions_column(expression) && !has_part(expression, has_own_rows))
    }

    pub(super) fn as_aggregate(&mut self, expression: &Expr) -> Option<Term> {
        self.scope()?.hides_keys = false;
        let term = self.term(expression)?;
        self.scope()?.hides_keys = true;
        // A name may stand for an aggregate of the select list.
        let is_output = matches!(expression, Expr::Identifier(name) if !self.is_input(&name.value));
        if is_aggregate(expression) || is_output {
            return Some(term);
        }
        let kind = term.kind;
        Some(Term::from_template("min($1)", &[term], kind))
    }
}

fn has_part(expression: &Expr, is_wanted: fn(&Expr) -> bool) -> bool {
    let look = |part: &Expr| if is_wanted(part) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
    visit_expressions(expression, look).is_break()
}

fn mentions_column(expression: &Expr) -> bool {
    has_part(expression, |part| matches!(part, Expr::Identifier(_) | Expr::CompoundIdentifier(_)))
}

fn is_aggregate(expression: &Expr) -> bool {
    matches!(expression, Expr::Function(call) if listed(AGGREGATES, &function_name(call)))
}

fn has_own_rows(expression: &Expr) -> bool {
    is_aggregate(expression) || matches!(expression, Expr::Subquery(_) | Expr::InSubquery { .. } | Expr::Exists { .. })
}
