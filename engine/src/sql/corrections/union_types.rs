//! Gives a quoted literal or a date in a `UNION` the type of the other branches.
//!
//! DataFusion makes text of `SELECT qty … UNION ALL SELECT '20'`, in which 3 is the greatest. This must see the plan
//! before its types are coerced.

use super::literal_types::align;
use datafusion::{
    common::{DFSchema, Result, ScalarValue, tree_node::Transformed},
    logical_expr::{Expr, LogicalPlan, Projection, Union, cast, lit},
};
use std::sync::Arc;

pub(super) fn correct(node: LogicalPlan) -> Result<Transformed<LogicalPlan>> {
    let LogicalPlan::Union(union) = &node else { return Ok(Transformed::no(node)) };
    let mut branches: Vec<Vec<Expr>> = union.inputs.iter().map(|input| stand_ins(input)).collect();
    let unchanged = branches.clone();
    let width = union.schema.fields().len();
    // UNION BY NAME does not pair columns by their position.
    if branches.iter().any(|branch| branch.len() != width) {
        return Ok(Transformed::no(node));
    }
    let mut changed = false;
    for index in 0..width {
        changed |= align(branches.iter_mut().map(|branch| &mut branch[index]).collect(), &DFSchema::empty());
    }
    if !changed {
        return Ok(Transformed::no(node));
    }
    let mut inputs = Vec::new();
    for (index, input) in union.inputs.iter().enumerate() {
        inputs.push(Arc::new(converted(input, &unchanged[index], &branches[index])?));
    }
    Ok(Transformed::yes(LogicalPlan::Union(Union::try_new_with_loose_types(inputs)?)))
}

/// For each column, its quoted literal, or else a null of its type.
fn stand_ins(branch: &LogicalPlan) -> Vec<Expr> {
    let mut values = Vec::new();
    for field in branch.schema().fields() {
        values.push(lit(ScalarValue::try_from(field.data_type()).unwrap_or(ScalarValue::Null)));
    }
    if let LogicalPlan::Projection(projection) = branch {
        for (value, output) in values.iter_mut().zip(&projection.expr) {
            if let literal @ Expr::Literal(ScalarValue::Utf8(_), _) = output.clone().unalias() {
                *value = literal;
            }
        }
    }
    values
}

/// The branch, with the casts that its stand-ins gained.
fn converted(branch: &Arc<LogicalPlan>, before: &[Expr], after: &[Expr]) -> Result<LogicalPlan> {
    let mut outputs = Vec::new();
    for (index, column) in branch.schema().columns().into_iter().enumerate() {
        let mut output = Expr::Column(column.clone());
        if before[index] != after[index]
            && let Expr::Cast(conversion) = &after[index]
        {
            let value = cast(output, conversion.field.data_type().clone());
            output = value.alias_qualified(column.relation, column.name);
        }
        outputs.push(output);
    }
    Ok(LogicalPlan::Projection(Projection::try_new(outputs, branch.clone())?))
}
