//! Turns a call that gives records, and is selected whole, into a column for each of their values.

use super::definitions::{Computation, Definition, definition};
use crate::{
    Result, refuse,
    syntax::{call_arguments, function_name},
};
use sqlparser::ast::{
    AccessExpr, Expr, Function, FunctionArg, FunctionArgExpr, FunctionArgumentList, FunctionArguments, Ident, Select,
    SelectItem, Value, visit_expressions_mut,
};
use std::{convert::Infallible, ops::ControlFlow};

/// Starts the argument in which a regression is told what its other arguments were called.
const TERMS_MARK: &str = "terms:";

/// Call this before names are resolved. In a subquery, a call with an alias also stays a record under that name.
pub(crate) fn spread_records(select: &mut Select, is_subquery: bool) -> Result<()> {
    let ControlFlow::Continue(()) = visit_expressions_mut(select, |expression| {
        if let Some(value) = one_value(expression) {
            *expression = value;
        }
        if let Expr::Function(call) = expression {
            name_terms(call);
        }
        ControlFlow::<Infallible>::Continue(())
    });
    let calls: Vec<_> = select.projection.iter().filter_map(whole_call).map(|(definition, _)| definition).collect();
    if calls.iter().filter(|definition| matches!(definition.computation, Computation::Records(_))).count() > 1 {
        refuse!(Invalid, "Two calls that give rows cannot be selected side by side. Join their queries by UNION ALL.");
    }
    for item in std::mem::take(&mut select.projection) {
        let Some((definition, call)) = whole_call(&item) else {
            select.projection.push(item);
            continue;
        };
        let alias = if let SelectItem::ExprWithAlias { alias, .. } = &item { Some(alias) } else { None };
        let record = record_of(definition, call);
        let prefix = alias.map_or(definition.name(), |alias| &alias.value);
        for field in definition.fields.split_whitespace() {
            let name = if calls.len() > 1 { format!("{prefix}_{field}") } else { field.into() };
            let expr = call_of("get_field", vec![record.clone(), text_literal(field.into())]);
            select.projection.push(SelectItem::ExprWithAlias { expr, alias: Ident::with_quote('"', name) });
        }
        if let Some(alias) = alias
            && is_subquery
            && !definition.fields.split_whitespace().any(|field| field.eq_ignore_ascii_case(&alias.value))
        {
            select.projection.push(SelectItem::ExprWithAlias { expr: record, alias: alias.clone() });
        }
    }
    Ok(())
}

fn whole_call(item: &SelectItem) -> Option<(&'static Definition, &Expr)> {
    let (SelectItem::UnnamedExpr(expr) | SelectItem::ExprWithAlias { expr, .. }) = item else { return None };
    let Expr::Function(call) = expr else { return None };
    let definition = definition(&function_name(call)).filter(|definition| !definition.fields.is_empty())?;
    Some((definition, expr))
}

fn record_of(definition: &Definition, call: &Expr) -> Expr {
    match definition.computation {
        Computation::Records(_) => call_of("unnest", vec![call.clone()]),
        _ => call.clone(),
    }
}

/// Rewrites `(call).field`, in which the field would be taken for a column.
fn one_value(expression: &Expr) -> Option<Expr> {
    let Expr::CompoundFieldAccess { root, access_chain } = expression else { return None };
    let [AccessExpr::Dot(Expr::Identifier(field))] = &access_chain[..] else { return None };
    let call = if let Expr::Nested(inner) = root.as_ref() { inner } else { root };
    let Expr::Function(function) = call.as_ref() else { return None };
    let record = record_of(definition(&function_name(function))?, call);
    Some(call_of("get_field", vec![record, text_literal(field.value.to_lowercase())]))
}

fn name_terms(call: &mut Function) {
    if !definition(&function_name(call)).is_some_and(Definition::has_terms) {
        return;
    }
    let terms: Vec<String> = call_arguments(call).into_iter().map(as_written).collect();
    let is_named = terms.last().is_some_and(|last| last.starts_with(&format!("'{TERMS_MARK}")));
    if !is_named && let FunctionArguments::List(list) = &mut call.args {
        let names = text_literal(format!("{TERMS_MARK}{}", serde_json::Value::from(terms)));
        list.args.push(FunctionArg::Unnamed(FunctionArgExpr::Expr(names)));
    }
}

pub(super) fn terms_in(argument: &str) -> Option<Vec<String>> {
    serde_json::from_str(argument.strip_prefix(TERMS_MARK)?).ok()
}

fn as_written(argument: &Expr) -> String {
    match argument {
        Expr::Identifier(name) => name.value.clone(),
        other => other.to_string(),
    }
}

fn text_literal(text: String) -> Expr {
    Expr::value(Value::SingleQuotedString(text))
}

fn call_of(name: &str, arguments: Vec<Expr>) -> Expr {
    let args = arguments.into_iter().map(|argument| FunctionArg::Unnamed(FunctionArgExpr::Expr(argument))).collect();
    Expr::Function(Function {
        name: vec![Ident::new(name)].into(),
        uses_odbc_syntax: false,
        parameters: FunctionArguments::None,
        args: FunctionArguments::List(FunctionArgumentList { duplicate_treatment: None, args, clauses: Vec::new() }),
        filter: None,
        null_treatment: None,
        over: None,
        within_group: Vec::new(),
    })
}
