//! Refuses a plan that the optimizer would blow up, in one step that cannot be stopped.
//!
//! It writes `coalesce(a, b)` and `a BETWEEN b AND c` with `a` twice, and it moves a condition below a select list by
//! copying that list's expressions into it. Nested, each doubles the plan.

use super::too_complex;
use datafusion::{
    common::tree_node::{TreeNode, TreeNodeRecursion},
    logical_expr::{Expr, LogicalPlan},
};
use std::collections::HashMap;

/// Parts of expressions that the optimizer may add.
const MOST_COPIES: f64 = 50_000.0;

/// The size of the expression behind each computed column.
type ColumnSizes = HashMap<String, f64>;

pub(crate) fn check_plan_weight(plan: &LogicalPlan) -> crate::Result<()> {
    let mut scale = Scale { written: 0.0, expanded: 0.0 };
    scale.weigh_plan(plan);
    if scale.expanded - 2.0 * scale.written > MOST_COPIES {
        return Err(too_complex(
            "It nests expressions that repeat their parts. Write coalesce(a, b, c) in place of one coalesce inside \
             another, or compute a step once in WITH name AS MATERIALIZED (…).",
        ));
    }
    Ok(())
}

struct Scale {
    written: f64,
    expanded: f64,
}

impl Scale {
    fn weigh_plan(&mut self, node: &LogicalPlan) -> ColumnSizes {
        let mut columns = ColumnSizes::new();
        for input in node.inputs() {
            let mut input_columns = self.weigh_plan(input);
            if let LogicalPlan::Union(union) = node {
                input_columns = renamed(&input_columns, input, union.schema.fields().iter().map(|field| field.name()));
            }
            for (name, size) in input_columns {
                let known = columns.entry(name).or_default();
                *known = known.max(size);
            }
        }
        let is_moved_down = matches!(node, LogicalPlan::Filter(_) | LogicalPlan::Join(_));
        let nothing_copied = ColumnSizes::new();
        let copied = if is_moved_down { &columns } else { &nothing_copied };
        let _ = node.apply_expressions(|expression| {
            self.count_written(expression);
            self.expanded += expanded_size(expression, copied);
            Ok(TreeNodeRecursion::Continue)
        });
        match node {
            LogicalPlan::Projection(projection) => computed_columns(node, &projection.expr, &columns),
            LogicalPlan::Aggregate(aggregate) => computed_columns(node, &aggregate.group_expr, &columns),
            LogicalPlan::Limit(_) | LogicalPlan::MaterializedCte(_) => ColumnSizes::new(),
            _ => columns,
        }
    }

    fn count_written(&mut self, expression: &Expr) {
        let _ = expression.apply(|part| {
            self.written += 1.0;
            match part {
                Expr::ScalarSubquery(query) => drop(self.weigh_plan(&query.subquery)),
                Expr::Exists(test) => drop(self.weigh_plan(&test.subquery.subquery)),
                Expr::InSubquery(test) => drop(self.weigh_plan(&test.subquery.subquery)),
                Expr::SetComparison(test) => drop(self.weigh_plan(&test.subquery.subquery)),
                _ => {}
            }
            Ok(TreeNodeRecursion::Continue)
        });
    }
}

fn renamed<'a>(columns: &ColumnSizes, input: &LogicalPlan, names: impl Iterator<Item = &'a String>) -> ColumnSizes {
    let mut sizes = ColumnSizes::new();
    for (field, name) in input.schema().fields().iter().zip(names) {
        if let Some(size) = columns.get(field.name()) {
            sizes.insert(name.clone(), *size);
        }
    }
    sizes
}

fn computed_columns(node: &LogicalPlan, expressions: &[Expr], inputs: &ColumnSizes) -> ColumnSizes {
    let mut sizes = ColumnSizes::new();
    for (field, expression) in node.schema().fields().iter().zip(expressions) {
        let size = expanded_size(expression, inputs);
        if size > 1.0 {
            sizes.insert(field.name().clone(), size);
        }
    }
    sizes
}

fn expanded_size(expression: &Expr, columns: &ColumnSizes) -> f64 {
    let mut parts = Vec::new();
    let _ = expression.apply_children(|part| {
        parts.push(expanded_size(part, columns));
        Ok(TreeNodeRecursion::Continue)
    });
    let all_parts: f64 = parts.iter().sum();
    let first_part = parts.first().copied().unwrap_or(0.0);
    let last_part = parts.last().copied().unwrap_or(0.0);
    match expression {
        Expr::Column(column) => columns.get(&column.name).copied().unwrap_or(1.0),
        Expr::Alias(_) => all_parts,
        Expr::Between(_) => 1.0 + all_parts + first_part,
        Expr::ScalarFunction(call) if matches!(call.name(), "coalesce" | "nvl") => 1.0 + 2.0 * all_parts - last_part,
        _ => 1.0 + all_parts,
    }
}
