//! The arguments that are words, and not columns: `days => 3`, `NFC`, and a table's name for its whole row.

use crate::{
    Result, refuse,
    sql::{
        calls::{argument_list, argument_mut, quoted},
        parse::template,
        scope::{Scope, resolve_name},
    },
    syntax::function_name,
    text::listed,
};
use sqlparser::ast::*;

const INTERVAL_PARTS: [&str; 7] = ["years", "months", "weeks", "days", "hours", "mins", "secs"];
const TAKING_ROWS: &str = "row_to_json to_json to_jsonb json_agg jsonb_agg";

pub(super) fn reword(call: &mut Function, scopes: &[Scope]) -> Result<()> {
    let name = function_name(call);
    if let Some(list) = argument_list(call) {
        for argument in &mut list.args {
            separate_name(argument);
        }
        if name == "make_interval" {
            put_in_order(&mut list.args)?;
        }
    }
    if name == "normalize"
        && let Some(form @ Expr::Identifier(_)) = argument_mut(call, 1)
    {
        *form = quoted(&form.to_string());
    }
    if listed(TAKING_ROWS, &name)
        && let Some(argument) = argument_mut(call, 0)
        && let Some(row) = whole_row(argument, scopes)?
    {
        *argument = row;
    }
    Ok(())
}

/// The parser gives an argument's name as an expression.
fn separate_name(argument: &mut FunctionArg) {
    let (name, value) = match &*argument {
        FunctionArg::ExprNamed { name: Expr::Identifier(name), arg, .. } => (name, arg.clone()),
        FunctionArg::Unnamed(FunctionArgExpr::Expr(Expr::BinaryOp { left, op: BinaryOperator::Assignment, right })) => {
            let Expr::Identifier(name) = left.as_ref() else { return };
            (name, FunctionArgExpr::Expr(right.as_ref().clone()))
        }
        _ => return,
    };
    *argument = FunctionArg::Named { name: name.clone(), arg: value, operator: FunctionArgOperator::RightArrow };
}

fn put_in_order(arguments: &mut Vec<FunctionArg>) -> Result<()> {
    let mut parts: [Option<FunctionArgExpr>; 7] = Default::default();
    for (index, argument) in arguments.drain(..).enumerate() {
        let (position, value) = match argument {
            FunctionArg::Unnamed(value) => (Some(index), value),
            FunctionArg::Named { name, arg, .. } => {
                (INTERVAL_PARTS.iter().position(|part| part.eq_ignore_ascii_case(&name.value)), arg)
            }
            FunctionArg::ExprNamed { arg, .. } => (None, arg),
        };
        match position.and_then(|position| parts.get_mut(position)) {
            Some(part @ None) => *part = Some(value),
            _ => refuse!(Invalid, "make_interval takes each of these once: {}.", INTERVAL_PARTS.join(", ")),
        }
    }
    let zero = || FunctionArgExpr::Expr(Expr::value(Value::Number("0".into(), false)));
    arguments.extend(parts.map(|part| FunctionArg::Unnamed(part.unwrap_or_else(zero))));
    Ok(())
}

/// A JSON object of all columns, where the argument names a table and no column.
fn whole_row(argument: &Expr, scopes: &[Scope]) -> Result<Option<Expr>> {
    let Expr::Identifier(name) = argument else { return Ok(None) };
    let Some(relation) = scopes.iter().rev().find_map(|scope| scope.relation(&name.value)) else { return Ok(None) };
    if relation.is_value || resolve_name(scopes, &mut name.clone()).is_ok() {
        return Ok(None);
    }
    let mut row = template("json_record()", &[])?;
    if let Expr::Function(call) = &mut row
        && let Some(list) = argument_list(call)
    {
        for column in relation.known_columns() {
            let value = Expr::CompoundIdentifier(vec![name.clone(), Ident::with_quote('"', column)]);
            list.args.extend([quoted(column), value].map(|part| FunctionArg::Unnamed(FunctionArgExpr::Expr(part))));
        }
    }
    Ok(Some(row))
}
