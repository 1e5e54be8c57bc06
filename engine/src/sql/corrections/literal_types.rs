//! Gives a quoted literal or a date the type of the values beside it in a `CASE`, `IN` or `BETWEEN`.
//!
//! DataFusion makes text of `CASE … THEN 9 ELSE '10' END`, and refuses `flag IN ('t')`. Among timestamps it counts
//! nanoseconds, so that `ELSE '9999-12-31'` fails. This must see the plan before its types are coerced.

use super::{compared_operands, type_of};
use datafusion::{
    arrow::datatypes::DataType,
    common::{DFSchema, ScalarValue},
    logical_expr::{Expr, cast},
};
use std::mem::take;

pub(super) fn correct(expression: &mut Expr, schema: &DFSchema) -> bool {
    let mut changed = false;
    if let Expr::Case(case) = expression {
        let results = case.when_then_expr.iter_mut().map(|(_, result)| result).chain(&mut case.else_expr);
        changed |= align(results.map(Box::as_mut).collect(), schema);
    }
    changed | align(compared_operands(expression), schema)
}

pub(super) fn align(values: Vec<&mut Expr>, schema: &DFSchema) -> bool {
    let types: Vec<DataType> = values.iter().map(|value| type_of(value, schema)).collect();
    let timestamp = types.iter().find(|data_type| matches!(data_type, DataType::Timestamp(..)));
    let Some(wanted) = timestamp.or(types.iter().find(|data_type| !data_type.is_null() && !data_type.is_string()))
    else {
        return false;
    };
    let mut changed = false;
    for (value, data_type) in values.into_iter().zip(&types) {
        let new_type = match &*value {
            Expr::Literal(ScalarValue::Utf8(Some(text)), _) => literal_type(text, wanted),
            _ if *data_type == DataType::Date32 => timestamp.cloned(),
            _ => None,
        };
        if let Some(new_type) = new_type {
            *value = cast(take(value), new_type);
            changed = true;
        }
    }
    changed
}

/// Text that is no such value, such as 'n/a', is left to DataFusion.
fn literal_type(text: &str, wanted: &DataType) -> Option<DataType> {
    let candidates = match wanted {
        DataType::Boolean | DataType::Timestamp(..) | DataType::Interval(_) => vec![wanted.clone()],
        number if number.is_numeric() => vec![DataType::Int64, DataType::Float64],
        _ => return None,
    };
    candidates.into_iter().find(|data_type| ScalarValue::from(text).cast_to(data_type).is_ok())
}
