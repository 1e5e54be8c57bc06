//! Refuses `day > 2024`, and any other number in the place of a date. DataFusion takes it for the days since 1970.

use super::type_of;
use datafusion::{
    arrow::datatypes::DataType,
    common::{DFSchema, Result, plan_err},
    logical_expr::Expr,
};

pub(super) fn check(expression: &Expr, schema: &DFSchema) -> Result<()> {
    if let Expr::Cast(cast) = expression
        && matches!(cast.field.data_type(), DataType::Date32 | DataType::Date64)
        && type_of(&cast.expr, schema).is_integer()
    {
        return plan_err!(
            "A number cannot stand for a date, or be compared with one. Write a date, such as DATE '2024-01-31', \
             or compare extract(year FROM …) with the number. To read 20240131, write to_date(n::text, 'YYYYMMDD')."
        );
    }
    Ok(())
}
