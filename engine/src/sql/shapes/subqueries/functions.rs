//! The two functions that a decorrelated plan calls. No query can name them.

use datafusion::{
    arrow::{
        array::AsArray,
        compute::max,
        datatypes::{DataType, Int64Type},
        row::{RowConverter, SortField},
    },
    common::{Result, exec_err, utils::take_function_args},
    logical_expr::{ColumnarValue, Expr, ScalarFunctionArgs, ScalarUDF, ScalarUDFImpl, Signature, Volatility},
};
use std::sync::Arc;

/// Bytes that are equal for two rows just if their values are the same, nulls too. So a plain `=` joins on them.
pub(super) fn row_key(values: Vec<Expr>) -> Expr {
    ScalarUDF::from(RowKey(Signature::variadic_any(Volatility::Immutable))).call(values)
}

/// The value, or an error if it was one of several. A `CASE` around it can so keep the error away.
pub(super) fn only_value(value: Expr, row_count: Expr) -> Expr {
    ScalarUDF::from(OnlyValue(Signature::any(2, Volatility::Immutable))).call(vec![value, row_count])
}

#[derive(Debug, PartialEq, Eq, Hash)]
struct RowKey(Signature);

impl ScalarUDFImpl for RowKey {
    fn name(&self) -> &str {
        "row_key"
    }

    fn signature(&self) -> &Signature {
        &self.0
    }

    fn return_type(&self, _: &[DataType]) -> Result<DataType> {
        Ok(DataType::Binary)
    }

    fn invoke_with_args(&self, call: ScalarFunctionArgs) -> Result<ColumnarValue> {
        let mut columns = Vec::new();
        for argument in &call.args {
            columns.push(argument.to_array(call.number_rows)?);
        }
        let fields = columns.iter().map(|column| SortField::new(column.data_type().clone())).collect();
        let rows = RowConverter::new(fields)?.convert_columns(&columns)?;
        Ok(ColumnarValue::Array(Arc::new(rows.try_into_binary()?)))
    }
}

#[derive(Debug, PartialEq, Eq, Hash)]
struct OnlyValue(Signature);

impl ScalarUDFImpl for OnlyValue {
    fn name(&self) -> &str {
        "only_value"
    }

    fn signature(&self) -> &Signature {
        &self.0
    }

    fn return_type(&self, arguments: &[DataType]) -> Result<DataType> {
        let [value, _] = take_function_args(self.name(), arguments)?;
        Ok(value.clone())
    }

    fn invoke_with_args(&self, call: ScalarFunctionArgs) -> Result<ColumnarValue> {
        let [value, row_counts] = take_function_args(self.name(), call.args)?;
        let row_counts = row_counts.to_array(call.number_rows)?;
        if row_counts.as_primitive_opt::<Int64Type>().and_then(max) > Some(1) {
            return exec_err!(
                "A subquery that stands for one value gave more than one row. \
                 Aggregate it, or add ORDER BY and LIMIT 1 to say which row you mean."
            );
        }
        Ok(value)
    }
}
