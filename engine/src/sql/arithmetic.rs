//! Arithmetic that does not lose digits quietly.

use datafusion::{
    arrow::datatypes::DataType,
    common::{DFSchema, Result},
    functions::core::expr_fn::nullif,
    logical_expr::{
        Expr, ExprSchemable, cast, lit,
        planner::{ExprPlanner, PlannerResult, RawBinaryExpr},
    },
};
use sqlparser::ast::BinaryOperator;

/// Makes `/` true division, null when dividing by zero, and widens small integers before they can wrap.
#[derive(Debug)]
pub(super) struct Arithmetic;

impl ExprPlanner for Arithmetic {
    fn plan_binary_op(&self, raw: RawBinaryExpr, schema: &DFSchema) -> Result<PlannerResult<RawBinaryExpr>> {
        if !matches!(
            raw.op,
            BinaryOperator::Divide | BinaryOperator::Multiply | BinaryOperator::Plus | BinaryOperator::Minus
        ) {
            return Ok(PlannerResult::Original(raw));
        }
        let (Ok(left_type), Ok(right_type)) = (raw.left.get_type(schema), raw.right.get_type(schema)) else {
            return Ok(PlannerResult::Original(raw));
        };
        let convert =
            |operand: Expr, from: &DataType, to: DataType| if *from == to { operand } else { cast(operand, to) };
        let RawBinaryExpr { op, left, right } = raw;
        if op == BinaryOperator::Divide && left_type.is_numeric() && right_type.is_numeric() {
            let divisor = nullif(convert(right, &right_type, DataType::Float64), lit(0.0));
            return Ok(PlannerResult::Planned(convert(left, &left_type, DataType::Float64) / divisor));
        }
        if left_type.is_integer() && right_type.is_integer() {
            let (left, right) =
                (convert(left, &left_type, DataType::Int64), convert(right, &right_type, DataType::Int64));
            return Ok(PlannerResult::Original(RawBinaryExpr { op, left, right }));
        }
        Ok(PlannerResult::Original(RawBinaryExpr { op, left, right }))
    }
}
