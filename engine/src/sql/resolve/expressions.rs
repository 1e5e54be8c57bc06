//! Resolves the column names in expressions.

use super::{Level, Resolver};
use crate::{
    Error, Result,
    sql::scope::{Scope, exact_form, function_value, resolve_name, resolve_path},
    sql::spellings,
    syntax::function_name,
};
use sqlparser::ast::{BinaryOperator, Expr, FunctionArguments, Ident, Query, VisitMut, VisitorMut};
use std::ops::ControlFlow;

impl Resolver<'_> {
    pub(super) fn expressions(&mut self, node: &mut impl VisitMut) -> Result<()> {
        match node.visit(&mut ExpressionVisitor { resolver: self, subquery_depth: 0 }) {
            ControlFlow::Break(error) => Err(error),
            ControlFlow::Continue(()) => Ok(()),
        }
    }
}

/// Visits the expressions of one scope, and hands each subquery back to the resolver.
struct ExpressionVisitor<'a, 'b> {
    resolver: &'a mut Resolver<'b>,
    subquery_depth: usize,
}

impl VisitorMut for ExpressionVisitor<'_, '_> {
    type Break = Error;

    fn pre_visit_query(&mut self, query: &mut Query) -> ControlFlow<Error> {
        if self.subquery_depth == 0
            && let Err(error) = self.resolver.query(query, Level::Nested)
        {
            return ControlFlow::Break(error);
        }
        self.subquery_depth += 1;
        ControlFlow::Continue(())
    }

    fn post_visit_query(&mut self, _: &mut Query) -> ControlFlow<Error> {
        self.subquery_depth -= 1;
        ControlFlow::Continue(())
    }

    fn pre_visit_expr(&mut self, expression: &mut Expr) -> ControlFlow<Error> {
        if self.subquery_depth == 0
            && let Err(error) = resolve_column(&self.resolver.scopes, expression)
        {
            return ControlFlow::Break(error);
        }
        ControlFlow::Continue(())
    }

    fn post_visit_expr(&mut self, expression: &mut Expr) -> ControlFlow<Error> {
        if self.subquery_depth == 0
            && let Err(error) = spellings::after_names(expression)
        {
            return ControlFlow::Break(error);
        }
        if self.subquery_depth == 0
            && let Expr::Identifier(name) = expression
            && let Some(exact) = exact_form(&self.resolver.scopes, &name.value)
        {
            *expression = exact;
        }
        ControlFlow::Continue(())
    }
}

/// Leaves alone any expression that is not a column.
fn resolve_column(scopes: &[Scope], expression: &mut Expr) -> Result<()> {
    spellings::before_names(expression, scopes)?;
    match expression {
        Expr::Identifier(name) => {
            if let Err(error) = resolve_name(scopes, name) {
                *expression = function_value(scopes, name).ok_or(error)?;
                resolve_column(scopes, expression)?;
            }
        }
        Expr::CompoundIdentifier(path) => {
            resolve_path(scopes, path)?;
            if let [name_with_dots] = &path[..] {
                *expression = Expr::Identifier(name_with_dots.clone());
            }
        }
        Expr::BinaryOp { op: BinaryOperator::Eq | BinaryOperator::NotEq, right: value, .. }
        | Expr::Like { pattern: value, .. }
        | Expr::ILike { pattern: value, .. } => check_quotes(scopes, value)?,
        Expr::InList { list, .. } => {
            for value in list {
                check_quotes(scopes, value)?;
            }
        }
        // `user` parses as a call without brackets, but people mean their column.
        Expr::Function(call) if call.args == FunctionArguments::None && function_name(call) == "user" => {
            let mut name = Ident::new("user");
            resolve_name(scopes, &mut name)?;
            *expression = Expr::Identifier(name);
        }
        _ => {}
    }
    Ok(())
}

/// Other dialects put text in double quotes.
fn check_quotes(scopes: &[Scope], value: &Expr) -> Result<()> {
    if let Expr::Identifier(name) = value
        && name.quote_style == Some('"')
        && let Err(mut error) = resolve_column(scopes, &mut value.clone())
    {
        error.message = format!("{} Text goes in single quotes: '{}'.", error.message, name.value);
        return Err(error);
    }
    Ok(())
}
