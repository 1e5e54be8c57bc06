//! Small edits of a parsed call, for those who reword it.

use super::parse::template;
use crate::{Result, refuse, syntax::call_arguments};
use sqlparser::ast::*;

/// Builds the expression that takes the place of a scalar function's call, with `$1`, `$2`… for its arguments.
pub(super) fn fill(sql: &str, call: &Function) -> Result<Expr> {
    let arguments = call_arguments(call);
    let has_only_arguments = match &call.args {
        FunctionArguments::List(list) => {
            list.clauses.is_empty() && list.duplicate_treatment.is_none() && list.args.len() == arguments.len()
        }
        FunctionArguments::None => true,
        FunctionArguments::Subquery(_) => false,
    };
    let has_clause = call.over.is_some() || call.filter.is_some() || !call.within_group.is_empty();
    if !has_only_arguments || has_clause || call.null_treatment.is_some() {
        refuse!(Invalid, "{} takes plain arguments, and no OVER, FILTER, DISTINCT or ORDER BY.", call.name);
    }
    template(sql, &arguments)
}

/// Keeps the place of the name in the query, for errors.
pub(super) fn rename(call: &mut Function, name: &str) {
    call.name = vec![Ident::with_span(call.name.span(), name)].into();
}

/// A copy of the call for another function and other arguments. It keeps clauses such as `FILTER` and `OVER`.
pub(super) fn redirected(call: &Function, name: &str, arguments: Vec<Expr>) -> Function {
    let mut copy = call.clone();
    rename(&mut copy, name);
    if let Some(list) = argument_list(&mut copy) {
        list.args = arguments.into_iter().map(|value| FunctionArg::Unnamed(FunctionArgExpr::Expr(value))).collect();
    }
    copy
}

pub(super) fn argument_list(call: &mut Function) -> Option<&mut FunctionArgumentList> {
    match &mut call.args {
        FunctionArguments::List(list) => Some(list),
        _ => None,
    }
}

pub(super) fn argument_mut(call: &mut Function, position: usize) -> Option<&mut Expr> {
    match argument_list(call)?.args.get_mut(position)? {
        FunctionArg::Unnamed(FunctionArgExpr::Expr(argument)) => Some(argument),
        _ => None,
    }
}

pub(super) fn is_distinct(call: &Function) -> bool {
    let FunctionArguments::List(list) = &call.args else { return false };
    list.duplicate_treatment == Some(DuplicateTreatment::Distinct)
}

pub(super) fn literal_text(expression: &Expr) -> Option<&str> {
    match expression {
        Expr::Nested(inner) => literal_text(inner),
        Expr::Value(literal) => match &literal.value {
            Value::SingleQuotedString(text) | Value::EscapedStringLiteral(text) => Some(text),
            _ => None,
        },
        _ => None,
    }
}

pub(super) fn quoted(text: &str) -> Expr {
    Expr::value(Value::SingleQuotedString(text.into()))
}
