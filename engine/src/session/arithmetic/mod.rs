//! Gives operators and a few functions the types that they have in PostgreSQL, so that no digit or hour is lost.
//!
//! These corrections change types, and so must be made while a query is first planned. Each file holds one.

mod averages;
mod constants;
mod division;
mod numerics;
mod quoted_literals;
mod reals;
mod seconds;
mod small_integers;
mod times;

use datafusion::{
    arrow::datatypes::DataType,
    common::{DFSchema, Result},
    logical_expr::{
        Expr, ExprSchemable, ScalarUDF, cast,
        planner::{ExprPlanner, PlannerResult, RawAggregateExpr, RawBinaryExpr, RawScalarExpr, RawWindowExpr},
    },
};
use sqlparser::ast::BinaryOperator;
use std::mem::take;

/// The functions that the corrections of a query's words write into it.
pub(super) fn functions() -> Vec<ScalarUDF> {
    vec![numerics::as_numeric()]
}

#[derive(Debug)]
pub(super) struct Arithmetic;

impl ExprPlanner for Arithmetic {
    fn plan_binary_op(&self, raw: RawBinaryExpr, schema: &DFSchema) -> Result<PlannerResult<RawBinaryExpr>> {
        if !is_arithmetic(&raw.op) && !is_comparison(&raw.op) {
            return Ok(PlannerResult::Original(raw));
        }
        let mut left = Operand::new(raw.left, schema);
        let mut right = Operand::new(raw.right, schema);
        if let Some(result) = constants::exact_result(&left, &raw.op, &right) {
            return Ok(PlannerResult::Planned(result));
        }
        convert_operand(&mut left, &raw.op, &right);
        convert_operand(&mut right, &raw.op, &left);
        let planned = match raw.op {
            BinaryOperator::Divide => division::true_quotient(&mut left, &mut right),
            BinaryOperator::Multiply => numerics::long_product(&mut left, &mut right)
                .or_else(|| constants::exact_product(&mut left, &right))
                .or_else(|| constants::exact_product(&mut right, &left)),
            BinaryOperator::Minus => times::elapsed(&mut left, &mut right),
            _ => None,
        };
        Ok(match planned {
            Some(expression) => PlannerResult::Planned(expression),
            None => PlannerResult::Original(RawBinaryExpr { op: raw.op, left: left.value, right: right.value }),
        })
    }

    fn plan_scalar(&self, mut call: RawScalarExpr, schema: &DFSchema) -> Result<PlannerResult<RawScalarExpr>> {
        times::convert_arguments(&mut call, schema);
        quoted_literals::convert_arguments(&mut call, schema);
        reals::convert_arguments(&mut call, schema);
        let planned = match call.func.name() {
            "now" => times::now_in_microseconds(&call, schema),
            "date_part" => seconds::with_fraction(&call.args),
            _ => None,
        };
        Ok(planned.map_or(PlannerResult::Original(call), PlannerResult::Planned))
    }

    fn plan_extract(&self, arguments: Vec<Expr>) -> Result<PlannerResult<Vec<Expr>>> {
        let planned = seconds::with_fraction(&arguments);
        Ok(planned.map_or(PlannerResult::Original(arguments), PlannerResult::Planned))
    }

    fn plan_aggregate(&self, mut call: RawAggregateExpr) -> Result<PlannerResult<RawAggregateExpr>> {
        averages::widen_input(call.func.name(), &mut call.args);
        Ok(PlannerResult::Original(call))
    }

    fn plan_window(&self, mut call: RawWindowExpr) -> Result<PlannerResult<RawWindowExpr>> {
        averages::widen_input(call.func_def.name(), &mut call.args);
        Ok(PlannerResult::Original(call))
    }
}

fn convert_operand(operand: &mut Operand, operator: &BinaryOperator, other: &Operand) {
    quoted_literals::convert(operand, operator, other);
    small_integers::convert(operand, operator, other);
    reals::convert(operand, operator, other);
    numerics::convert(operand, operator, other);
    times::convert(operand, operator, other);
}

fn is_arithmetic(operator: &BinaryOperator) -> bool {
    use BinaryOperator::{Divide, Minus, Modulo, Multiply, Plus};
    matches!(operator, Plus | Minus | Multiply | Divide | Modulo)
}

fn is_comparison(operator: &BinaryOperator) -> bool {
    use BinaryOperator::{Eq, Gt, GtEq, Lt, LtEq, NotEq};
    matches!(operator, Eq | NotEq | Lt | LtEq | Gt | GtEq)
}

struct Operand {
    value: Expr,
    /// Null if it cannot be told, which no correction touches.
    data_type: DataType,
}

impl Operand {
    fn new(value: Expr, schema: &DFSchema) -> Self {
        Self { data_type: value.get_type(schema).unwrap_or(DataType::Null), value }
    }

    fn cast_to(&mut self, data_type: DataType) {
        if self.data_type != data_type {
            self.value = cast(self.take(), data_type.clone());
            self.data_type = data_type;
        }
    }

    fn take(&mut self) -> Expr {
        take(&mut self.value)
    }
}
