//! Subtracts dates out of the optimizer's sight.
//!
//! To estimate a filter such as `day - DATE '2024-01-01' > 7` on a Parquet file, DataFusion computes with the bounds of
//! the column. It takes their difference for a duration there, and fails.

use super::type_of;
use crate::kernel;
use datafusion::{
    arrow::{
        array::{ArrayRef, AsArray, Int64Array},
        compute::binary,
        datatypes::{DataType, Date32Type},
    },
    common::{DFSchema, Result},
    logical_expr::{BinaryExpr, Expr, Operator},
};
use std::{mem::take, sync::Arc};

pub(super) fn correct(expression: &mut Expr, schema: &DFSchema) -> bool {
    let Expr::BinaryExpr(BinaryExpr { left: end, op: Operator::Minus, right: start }) = expression else {
        return false;
    };
    if type_of(start, schema) != DataType::Date32 || type_of(end, schema) != DataType::Date32 {
        return false;
    }
    let dates = vec![take(end.as_mut()), take(start.as_mut())];
    *expression = kernel::call("days_between", DataType::Int64, days_between, dates);
    true
}

fn days_between(arrays: &[ArrayRef]) -> Result<ArrayRef> {
    let ends = arrays[0].as_primitive::<Date32Type>();
    let starts = arrays[1].as_primitive::<Date32Type>();
    let days: Int64Array = binary(ends, starts, |end, start| i64::from(end) - i64::from(start))?;
    Ok(Arc::new(days))
}
