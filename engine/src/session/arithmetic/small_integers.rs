//! Computes with integers in 64 bits. DataFusion lets a narrower or an unsigned one wrap around.

use super::Operand;
use crate::kernel;
use datafusion::{
    arrow::{
        array::ArrayRef,
        compute::{CastOptions, cast_with_options},
        datatypes::DataType,
    },
    common::Result,
};
use sqlparser::ast::BinaryOperator::{self, Minus, Multiply, Plus};

pub(super) fn convert(operand: &mut Operand, operator: &BinaryOperator, other: &Operand) {
    let is_between_integers = operand.data_type.is_integer() && other.data_type.is_integer();
    if matches!(operator, Plus | Minus | Multiply) && is_between_integers && operand.data_type != DataType::Int64 {
        operand.value = kernel::generic("as_bigint", widened_type, widen).call(vec![operand.take()]);
        operand.data_type = DataType::Int64;
    }
}

fn widened_type(types: &[DataType]) -> DataType {
    if types[0].is_integer() { DataType::Int64 } else { types[0].clone() }
}

fn widen(arrays: &[ArrayRef]) -> Result<ArrayRef> {
    let options = CastOptions { safe: false, ..CastOptions::default() };
    Ok(cast_with_options(&arrays[0], &widened_type(&[arrays[0].data_type().clone()]), &options)?)
}
