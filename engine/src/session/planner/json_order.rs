//! Sorts and counts JSON by its value, so that 9 comes before 10. As text it would come after.

use super::json::is_json;
use crate::session::library::call;
use datafusion::{
    common::{
        DFSchema, Result,
        config::ConfigOptions,
        tree_node::{Transformed, TreeNode},
    },
    logical_expr::{Expr, LogicalPlan, SortExpr, expr_rewriter::NamePreserver},
    optimizer::AnalyzerRule,
};

#[derive(Debug)]
pub(in crate::session) struct JsonOrder;

impl AnalyzerRule for JsonOrder {
    fn name(&self) -> &str {
        "json_order"
    }

    fn analyze(&self, plan: LogicalPlan, _: &ConfigOptions) -> Result<LogicalPlan> {
        Ok(plan.transform_up_with_subqueries(order_node)?.data)
    }
}

fn order_node(node: LogicalPlan) -> Result<Transformed<LogicalPlan>> {
    let schema = match node {
        LogicalPlan::Sort(mut sort) => {
            let changed = order_by_value(&mut sort.expr, sort.input.schema())?;
            return Ok(Transformed::new_transformed(LogicalPlan::Sort(sort), changed));
        }
        LogicalPlan::Window(ref window) => window.input.schema().clone(),
        LogicalPlan::Aggregate(ref aggregate) => aggregate.input.schema().clone(),
        other => return Ok(Transformed::no(other)),
    };
    let names = NamePreserver::new(&node);
    node.map_expressions(|expression| {
        let name = names.save(&expression);
        let ordered = expression.transform_up(|part| order_call(part, &schema))?;
        Ok(if ordered.transformed { ordered.update_data(|whole| name.restore(whole)) } else { ordered })
    })
}

fn order_call(mut expression: Expr, schema: &DFSchema) -> Result<Transformed<Expr>> {
    let changed = match &mut expression {
        Expr::WindowFunction(window) => order_by_value(&mut window.params.order_by, schema)?,
        Expr::AggregateFunction(aggregate) if aggregate.params.distinct && aggregate.func.name() == "count" => {
            let mut changed = false;
            for value in aggregate.params.args.iter_mut().filter(|value| is_json(value, schema)) {
                *value = call("json_sort_key", vec![std::mem::take(value)])?;
                changed = true;
            }
            changed
        }
        // With DISTINCT, DataFusion sorts only by the argument itself.
        Expr::AggregateFunction(aggregate) if !aggregate.params.distinct => {
            order_by_value(&mut aggregate.params.order_by, schema)?
        }
        _ => false,
    };
    Ok(Transformed::new_transformed(expression, changed))
}

fn order_by_value(keys: &mut [SortExpr], schema: &DFSchema) -> Result<bool> {
    let mut changed = false;
    for key in keys {
        if is_json(&key.expr, schema) {
            key.expr = call("json_sort_key", vec![std::mem::take(&mut key.expr).unalias()])?;
            changed = true;
        }
    }
    Ok(changed)
}
