//! Qualifies an input column that has the name of an output, in an expression of `ORDER BY`.
//!
//! PostgreSQL means the input there. DataFusion would take the output.

use crate::{
    sql::{build::numbered_output, scope::Scope},
    syntax::function_name,
    text::listed,
};
use sqlparser::ast::{
    Distinct, Expr, GroupByExpr, Query, Select, SelectItem, Visit, VisitMut, VisitorMut, visit_expressions,
};
use std::{convert::Infallible, ops::ControlFlow};

pub(super) fn qualify_sort_key(key: &mut Expr, select: &Select, scope: &Scope) {
    // These keys are matched by their words.
    let is_repeated = match &select.distinct {
        Some(Distinct::On(keys)) => keys.contains(key),
        Some(Distinct::Distinct) => aliased_outputs(select).any(|(_, value)| value == key),
        _ => false,
    };
    if !is_repeated && !is_bare_name(key) {
        let mut qualifier = Qualifier { select, scope, subquery_depth: 0, call_depth: 0 };
        let ControlFlow::Continue(()) = VisitMut::visit(key, &mut qualifier);
    }
}

fn is_bare_name(key: &Expr) -> bool {
    match key {
        Expr::Nested(inner) => is_bare_name(inner),
        other => matches!(other, Expr::Identifier(_)),
    }
}

fn aliased_outputs(select: &Select) -> impl Iterator<Item = (&str, &Expr)> {
    select.projection.iter().filter_map(|item| match item {
        SelectItem::ExprWithAlias { expr, alias } => Some((alias.value.as_str(), expr)),
        _ => None,
    })
}

fn output_named<'a>(select: &'a Select, name: &str) -> Option<&'a Expr> {
    aliased_outputs(select).find(|(alias, _)| *alias == name).map(|(_, value)| value)
}

struct Qualifier<'a> {
    select: &'a Select,
    scope: &'a Scope,
    subquery_depth: usize,
    /// How many calls that may be aggregates are around the expression.
    call_depth: usize,
}

impl Qualifier<'_> {
    fn input_behind(&self, name: &str) -> Option<Expr> {
        let output = output_named(self.select, name)?;
        // After `sum(amount) AS amount`, the input cannot be meant by `ORDER BY abs(amount)`.
        if self.call_depth == 0 && has_total(output) && !self.is_in_group_key(name) {
            return None;
        }
        self.scope.star_column(name).map(|column| column.value.clone())
    }

    fn is_in_group_key(&self, name: &str) -> bool {
        let GroupByExpr::Expressions(keys, _) = &self.select.group_by else { return false };
        let is_column = |part: &Expr| self.scope.column_of(part).is_some_and(|column| column.name == name);
        has_part(keys, |part| {
            let output = match part {
                Expr::Identifier(alias) => output_named(self.select, &alias.value),
                _ => numbered_output(part, &self.select.projection),
            };
            is_column(part) || output.is_some_and(|output| has_part(output, is_column))
        })
    }
}

fn may_aggregate(expression: &Expr) -> bool {
    matches!(expression, Expr::Function(call) if !listed("abs coalesce nullif round", &function_name(call)))
}

fn has_total(output: &Expr) -> bool {
    has_part(output, |part| match part {
        Expr::Function(call) => call.over.is_none() && listed("sum avg min max count median", &function_name(call)),
        _ => false,
    }) && !has_part(output, |part| matches!(part, Expr::Subquery(_) | Expr::InSubquery { .. } | Expr::Exists { .. }))
}

fn has_part(node: &impl Visit, is_wanted: impl Fn(&Expr) -> bool) -> bool {
    let search =
        visit_expressions(
            node,
            |part| if is_wanted(part) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) },
        );
    search.is_break()
}

impl VisitorMut for Qualifier<'_> {
    type Break = Infallible;

    fn pre_visit_query(&mut self, _: &mut Query) -> ControlFlow<Infallible> {
        self.subquery_depth += 1;
        ControlFlow::Continue(())
    }

    fn post_visit_query(&mut self, _: &mut Query) -> ControlFlow<Infallible> {
        self.subquery_depth -= 1;
        ControlFlow::Continue(())
    }

    fn pre_visit_expr(&mut self, expression: &mut Expr) -> ControlFlow<Infallible> {
        if may_aggregate(expression) {
            self.call_depth += 1;
        }
        ControlFlow::Continue(())
    }

    fn post_visit_expr(&mut self, expression: &mut Expr) -> ControlFlow<Infallible> {
        if may_aggregate(expression) {
            self.call_depth -= 1;
        }
        if self.subquery_depth == 0
            && let Expr::Identifier(name) = expression
            && let Some(input) = self.input_behind(&name.value)
        {
            *expression = input;
        }
        ControlFlow::Continue(())
    }
}
