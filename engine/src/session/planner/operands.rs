//! What can be told of an operand while it is planned.

use datafusion::{
    arrow::datatypes::DataType,
    common::DFSchema,
    logical_expr::{Expr, ExprSchemable},
};

/// An expression whose type cannot be told counts as null. DataFusion reports its fault later.
pub(super) fn type_of(expression: &Expr, schema: &DFSchema) -> DataType {
    expression.get_type(schema).unwrap_or(DataType::Null)
}

pub(super) fn text_literal(expression: &Expr) -> Option<&str> {
    expression.as_literal()?.try_as_str().flatten()
}
