//! Computes with literals exactly, so that `x <= 0.06 + 0.01` holds for 0.07. As doubles they add up to less.

use super::Operand;
use datafusion::{
    common::ScalarValue,
    logical_expr::{Expr, lit},
};
use sqlparser::ast::BinaryOperator::{self, Minus, Multiply, Plus};

/// No double has more.
const MOST_DECIMALS: usize = 15;

pub(super) fn exact_result(left: &Operand, operator: &BinaryOperator, right: &Operand) -> Option<Expr> {
    if left.data_type.is_integer() && right.data_type.is_integer() {
        return None;
    }
    let left = number(&left.value)?;
    let right = number(&right.value)?;
    let (result, decimals) = match operator {
        Plus => (left + right, decimals_of(left).max(decimals_of(right))),
        Minus => (left - right, decimals_of(left).max(decimals_of(right))),
        Multiply => (left * right, decimals_of(left) + decimals_of(right)),
        _ => return None,
    };
    if decimals > MOST_DECIMALS {
        return None;
    }
    Some(lit(format!("{result:.decimals$}").parse::<f64>().ok()?))
}

/// Computes `qty * 0.1` as `qty * 1 / 10`, which gives the double nearest to the exact product.
pub(super) fn exact_product(whole: &mut Operand, fraction: &Operand) -> Option<Expr> {
    let factor = number(&fraction.value)?;
    let decimals = decimals_of(factor);
    if !whole.data_type.is_integer() || !(1..=MOST_DECIMALS).contains(&decimals) {
        return None;
    }
    let denominator = 10_f64.powi(decimals as i32);
    Some(whole.take() * lit((factor * denominator).round()) / lit(denominator))
}

fn number(value: &Expr) -> Option<f64> {
    match value.as_literal()? {
        ScalarValue::Float64(number) => *number,
        ScalarValue::Int64(number) => number.map(|number| number as f64),
        _ => None,
    }
}

fn decimals_of(number: f64) -> usize {
    number.to_string().split_once('.').map_or(0, |(_, decimals)| decimals.len())
}
