//! Lets a correction run an aggregate on recoded values, and decode what it gives.

use datafusion::{
    common::{DFSchema, Result, tree_node::Transformed},
    logical_expr::{Aggregate, Expr, LogicalPlan, Projection, Window, WindowFunctionDefinition},
};
use std::{mem::take, sync::Arc};

pub(super) type Decoder = fn(Expr) -> Expr;
/// Given a function's name, may recode its one argument. Its result must then be decoded.
pub(super) type Recoder = fn(&str, &mut Expr, &DFSchema) -> Option<Decoder>;

pub(super) fn recode_calls(node: LogicalPlan, recoder: Recoder) -> Result<Transformed<LogicalPlan>> {
    let (mut calls, input) = match &node {
        LogicalPlan::Aggregate(aggregate) => (aggregate.aggr_expr.clone(), aggregate.input.clone()),
        LogicalPlan::Window(window) => (window.window_expr.clone(), window.input.clone()),
        _ => return Ok(Transformed::no(node)),
    };
    let columns = node.schema().columns();
    let first_call = columns.len() - calls.len();
    let mut outputs: Vec<Expr> = columns.iter().cloned().map(Expr::Column).collect();
    let mut is_changed = false;
    for (index, call) in calls.iter_mut().enumerate() {
        let Some(decode) = recode(call, recoder, input.schema()) else { continue };
        let name = &columns[first_call + index].name;
        let output = &mut outputs[first_call + index];
        *call = take(call).unalias().alias(name);
        *output = decode(take(output)).alias(name);
        is_changed = true;
    }
    if !is_changed {
        return Ok(Transformed::no(node));
    }
    let recoded = match node {
        LogicalPlan::Aggregate(old) => LogicalPlan::Aggregate(Aggregate::try_new(input, old.group_expr, calls)?),
        _ => LogicalPlan::Window(Window::try_new(calls, input)?),
    };
    Ok(Transformed::yes(LogicalPlan::Projection(Projection::try_new(outputs, Arc::new(recoded))?)))
}

fn recode(call: &mut Expr, recoder: Recoder, schema: &DFSchema) -> Option<Decoder> {
    let (function, arguments) = match call {
        Expr::Alias(alias) => return recode(&mut alias.expr, recoder, schema),
        Expr::AggregateFunction(call) => (call.func.name(), &mut call.params.args),
        Expr::WindowFunction(call) => {
            let WindowFunctionDefinition::AggregateUDF(function) = &call.fun else { return None };
            (function.name(), &mut call.params.args)
        }
        _ => return None,
    };
    let [argument] = &mut arguments[..] else { return None };
    recoder(function, argument, schema)
}
