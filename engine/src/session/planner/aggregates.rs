//! Gives `sum`, `avg`, `median` and `percentile_cont` their forms for intervals, and `array_agg` its form for JSON.
//!
//! DataFusion shows no types to a planner of aggregates. So the query puts these in a call of [`MARKER`], which is
//! planned with types, and of which nothing stays in the plan.

use super::{json::is_json, operands::type_of};
use crate::session::{
    intervals::Total,
    library::call,
    values::type_names::{is_interval, item_type},
};
use datafusion::{
    arrow::datatypes::DataType,
    common::{DFSchema, Result, plan_err},
    functions_aggregate::array_agg::array_agg_udaf,
    logical_expr::{
        Expr, ScalarUDF, Volatility, WindowFunctionDefinition, create_udf,
        expr::{AggregateFunction, WindowFunction},
        lit,
    },
};
use std::sync::Arc;

pub(super) const MARKER: &str = "__typed_aggregate";

pub(in crate::session) fn marker() -> ScalarUDF {
    let never_called = Arc::new(|_: &[_]| plan_err!("{MARKER} cannot be called."));
    create_udf(MARKER, Vec::new(), DataType::Null, Volatility::Immutable, never_called)
}

pub(super) fn plan(mut arguments: Vec<Expr>, schema: &DFSchema) -> Result<Expr> {
    match arguments.pop() {
        Some(Expr::AggregateFunction(aggregate)) => plan_aggregate(aggregate, schema),
        Some(Expr::WindowFunction(window)) => plan_window(window, schema),
        Some(other) => Ok(other),
        None => plan_err!("{MARKER} cannot be called."),
    }
}

fn plan_aggregate(mut aggregate: AggregateFunction, schema: &DFSchema) -> Result<Expr> {
    let name = aggregate.func.name();
    if name == "array_agg" && aggregate.params.args.iter().any(|argument| is_json(argument, schema)) {
        return call("as_json_list", vec![Expr::AggregateFunction(aggregate)]);
    }
    if let Some(total) = interval_total(name, &aggregate.params.args, schema) {
        aggregate.func = total.function();
    } else if let Some([input, share]) = gathered_percentile(name, &aggregate.params.args, schema) {
        let is_descending = aggregate.params.order_by.first().is_some_and(|key| !key.asc);
        aggregate.func = array_agg_udaf();
        aggregate.params.args = vec![input];
        aggregate.params.order_by.clear();
        return call("percentile_cont_of", vec![Expr::AggregateFunction(aggregate), share, lit(is_descending)]);
    }
    Ok(Expr::AggregateFunction(aggregate))
}

fn plan_window(mut window: Box<WindowFunction>, schema: &DFSchema) -> Result<Expr> {
    if let Some(total) = interval_total(window.fun.name(), &window.params.args, schema) {
        window.fun = WindowFunctionDefinition::AggregateUDF(total.function());
    }
    Ok(Expr::WindowFunction(window))
}

fn interval_total(function: &str, arguments: &[Expr], schema: &DFSchema) -> Option<Total> {
    let total = match function {
        "sum" => Total::Sum,
        "avg" => Total::Average,
        _ => return None,
    };
    matches!(arguments, [input] if is_interval(&type_of(input, schema))).then_some(total)
}

/// The input and the share of a percentile that DataFusion cannot compute.
fn gathered_percentile(function: &str, arguments: &[Expr], schema: &DFSchema) -> Option<[Expr; 2]> {
    let half = lit(0.5);
    let (input, share) = match (function, arguments) {
        ("median", [input]) => (input, &half),
        ("percentile_cont", [input, share]) => (input, share),
        _ => return None,
    };
    // An earlier correction casts the input of every percentile to a double.
    let input = match input {
        Expr::Cast(cast) if cast.field.data_type().is_floating() && is_interval(&type_of(&cast.expr, schema)) => {
            cast.expr.as_ref()
        }
        other => other,
    };
    let is_lacking = is_interval(&type_of(input, schema)) || item_type(&type_of(share, schema)).is_some();
    is_lacking.then(|| [input.clone(), share.clone()])
}
