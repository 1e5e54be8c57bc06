//! Averages decimals in double precision, as `/` does. DataFusion cuts an average after four more decimals, and a
//! median after none.

use crate::kernel;
use datafusion::{
    arrow::{array::ArrayRef, compute::cast, datatypes::DataType},
    common::Result,
    logical_expr::Expr,
};
use std::mem::take;

pub(super) fn widen_input(function: &str, arguments: &mut [Expr]) {
    if let ("avg" | "median", [input]) = (function, arguments) {
        *input = kernel::generic("averaged", widened_type, widen).call(vec![take(input)]);
    }
}

fn widened_type(types: &[DataType]) -> DataType {
    if types[0].is_decimal() { DataType::Float64 } else { types[0].clone() }
}

fn widen(arrays: &[ArrayRef]) -> Result<ArrayRef> {
    Ok(cast(&arrays[0], &widened_type(&[arrays[0].data_type().clone()]))?)
}
