//! Lets `date_trunc` take any year. DataFusion's fails outside 1677 to 2262.
//!
//! The calendar repeats after 400 years, weekdays too. So far times are moved near, truncated, and moved back.

use super::type_of;
use datafusion::{
    arrow::{
        array::{AsArray, TimestampMicrosecondArray},
        compute::binary,
        datatypes::{DataType, FieldRef, TimeUnit, TimestampMicrosecondType},
    },
    common::{DFSchema, Result},
    logical_expr::{
        ColumnarValue, Expr, ReturnFieldArgs, ScalarFunctionArgs, ScalarUDF, ScalarUDFImpl, Signature,
        sort_properties::{ExprProperties, SortProperties},
    },
};
use std::sync::Arc;

const MICROSECONDS_PER_DAY: i64 = 86_400_000_000;
const CYCLE: i64 = 146_097 * MICROSECONDS_PER_DAY;
/// About the year 1850.
const START_OF_NEAR_CYCLE: i64 = -43_829 * MICROSECONDS_PER_DAY;

pub(super) fn correct(expression: &mut Expr, schema: &DFSchema) -> bool {
    let Expr::ScalarFunction(call) = expression else { return false };
    let ("date_trunc", [_, time]) = (call.name(), &call.args[..]) else { return false };
    if !matches!(type_of(time, schema), DataType::Timestamp(TimeUnit::Microsecond, _)) {
        return false;
    }
    call.func = Arc::new(ScalarUDF::from(InAnyYear(call.func.clone())));
    true
}

#[derive(Debug, PartialEq, Eq, Hash)]
struct InAnyYear(Arc<ScalarUDF>);

impl ScalarUDFImpl for InAnyYear {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn signature(&self) -> &Signature {
        self.0.signature()
    }

    fn return_type(&self, arguments: &[DataType]) -> Result<DataType> {
        self.0.return_type(arguments)
    }

    fn return_field_from_args(&self, call: ReturnFieldArgs) -> Result<FieldRef> {
        self.0.return_field_from_args(call)
    }

    fn output_ordering(&self, inputs: &[ExprProperties]) -> Result<SortProperties> {
        self.0.output_ordering(inputs)
    }

    fn invoke_with_args(&self, mut call: ScalarFunctionArgs) -> Result<ColumnarValue> {
        if let Ok(truncated) = self.0.invoke_with_args(call.clone()) {
            return Ok(truncated);
        }
        let row_count = call.number_rows;
        let times = call.args[1].to_array(row_count)?;
        let times = times.as_primitive::<TimestampMicrosecondType>();
        let near: TimestampMicrosecondArray = times.unary(|time| time.wrapping_sub(distance(time)));
        call.args[1] = ColumnarValue::Array(Arc::new(near.with_data_type(call.arg_fields[1].data_type().clone())));
        let truncated = self.0.invoke_with_args(call)?.to_array(row_count)?;
        let starts = truncated.as_primitive::<TimestampMicrosecondType>();
        let far: TimestampMicrosecondArray = binary(starts, times, |start, time| start.wrapping_add(distance(time)))?;
        Ok(ColumnarValue::Array(Arc::new(far.with_data_type(truncated.data_type().clone()))))
    }
}

/// The whole cycles between the near one and that of a time.
fn distance(time: i64) -> i64 {
    time.saturating_sub(START_OF_NEAR_CYCLE).div_euclid(CYCLE).wrapping_mul(CYCLE)
}
