//! Chooses the function for an operator or a call by the types of its operands, which only the planner knows.

mod aggregates;
mod calls;
mod json;
mod json_order;
mod operands;
mod operators;

pub(super) use aggregates::marker;
pub(super) use json_order::JsonOrder;

use datafusion::{
    common::{DFSchema, Result},
    logical_expr::planner::{ExprPlanner, PlannerResult, RawBinaryExpr, RawFieldAccessExpr, RawScalarExpr},
};

#[derive(Debug)]
pub(super) struct Overloads;

impl ExprPlanner for Overloads {
    fn plan_binary_op(&self, raw: RawBinaryExpr, schema: &DFSchema) -> Result<PlannerResult<RawBinaryExpr>> {
        match json::plan_operator(raw, schema)? {
            PlannerResult::Original(raw) => operators::plan(raw, schema),
            planned => Ok(planned),
        }
    }

    fn plan_field_access(
        &self,
        raw: RawFieldAccessExpr,
        schema: &DFSchema,
    ) -> Result<PlannerResult<RawFieldAccessExpr>> {
        json::plan_subscript(raw, schema)
    }

    fn plan_scalar(&self, raw: RawScalarExpr, schema: &DFSchema) -> Result<PlannerResult<RawScalarExpr>> {
        if raw.func.name() == aggregates::MARKER {
            return aggregates::plan(raw.args, schema).map(PlannerResult::Planned);
        }
        match json::plan_call(raw, schema)? {
            PlannerResult::Original(raw) => calls::plan(raw, schema),
            planned => Ok(planned),
        }
    }
}
