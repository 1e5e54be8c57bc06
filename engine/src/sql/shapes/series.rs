//! `generate_series` as a list, for the types that PostgreSQL takes.
//!
//! DataFusion's takes no fractions, no text for a time or a step, and no step of hours between dates.

use crate::sql::set_functions::SERIES_LIST;
use datafusion::{
    arrow::{
        array::{Array, AsArray, Float64Builder, ListBuilder},
        datatypes::{DataType, Float64Type, IntervalUnit, TimeUnit},
    },
    common::{Result, exec_err, plan_err},
    logical_expr::{ColumnarValue, ScalarFunctionArgs, ScalarUDF, ScalarUDFImpl, Signature, Volatility},
};
use std::sync::Arc;

const MOST_FRACTIONS: usize = 2_000_000;

/// `built_in` is DataFusion's function, which makes the series of whole numbers and of times.
pub(super) fn list_function(built_in: Arc<ScalarUDF>) -> ScalarUDF {
    ScalarUDF::from(Series { built_in, signature: Signature::user_defined(Volatility::Immutable) })
}

#[derive(Debug, PartialEq, Eq, Hash)]
struct Series {
    built_in: Arc<ScalarUDF>,
    signature: Signature,
}

impl ScalarUDFImpl for Series {
    fn name(&self) -> &str {
        SERIES_LIST
    }

    fn signature(&self) -> &Signature {
        &self.signature
    }

    /// A call that makes no sense is left as it is, so that `return_type` can say why without a list of signatures.
    fn coerce_types(&self, arguments: &[DataType]) -> Result<Vec<DataType>> {
        if let [_, _, step] = arguments
            && !step.is_numeric()
            && arguments.iter().any(DataType::is_temporal)
        {
            let zone = arguments.iter().find_map(|argument| match argument {
                DataType::Timestamp(_, zone) => zone.clone(),
                _ => None,
            });
            let time = DataType::Timestamp(TimeUnit::Nanosecond, zone);
            return Ok(vec![time.clone(), time, DataType::Interval(IntervalUnit::MonthDayNano)]);
        }
        if arguments.iter().any(DataType::is_temporal) {
            return Ok(arguments.to_vec());
        }
        let has_fractions = arguments.iter().any(|argument| argument.is_numeric() && !argument.is_integer());
        Ok(vec![if has_fractions { DataType::Float64 } else { DataType::Int64 }; arguments.len()])
    }

    fn return_type(&self, arguments: &[DataType]) -> Result<DataType> {
        match arguments {
            [DataType::Float64, DataType::Float64] | [DataType::Float64, DataType::Float64, DataType::Float64] => {
                Ok(DataType::new_list(DataType::Float64, true))
            }
            [DataType::Int64]
            | [DataType::Int64, DataType::Int64]
            | [DataType::Int64, DataType::Int64, DataType::Int64] => Ok(DataType::new_list(DataType::Int64, true)),
            [time @ DataType::Timestamp(..), _, DataType::Interval(_)] => Ok(DataType::new_list(time.clone(), true)),
            _ => plan_err!(
                "generate_series takes a start, an end and a step. Between dates the step is needed: INTERVAL '1 day'."
            ),
        }
    }

    fn invoke_with_args(&self, call: ScalarFunctionArgs) -> Result<ColumnarValue> {
        if call.args.iter().all(|argument| argument.data_type() == DataType::Float64) {
            return fractions(&call.args);
        }
        self.built_in.invoke_with_args(call)
    }
}

fn fractions(arguments: &[ColumnarValue]) -> Result<ColumnarValue> {
    let columns = ColumnarValue::values_to_arrays(arguments)?;
    let mut lists = ListBuilder::new(Float64Builder::new());
    let mut total = 0.0;
    for row in 0..columns[0].len() {
        if columns.iter().any(|column| column.is_null(row)) {
            lists.append_null();
            continue;
        }
        let number =
            |position: usize| columns.get(position).map(|column| column.as_primitive::<Float64Type>().value(row));
        let start = number(0).unwrap_or_default();
        let end = number(1).unwrap_or_default();
        let step = number(2).unwrap_or(1.0);
        if step == 0.0 || ![start, end, step].iter().all(|number| number.is_finite()) {
            return exec_err!("generate_series needs finite numbers, and a step that is not 0.");
        }
        let size = start.abs().max(end.abs()).max(step.abs());
        let count = (rounded((end - start) / step, size / step.abs()).floor() + 1.0).max(0.0);
        total += count;
        if total > MOST_FRACTIONS as f64 {
            return exec_err!("This series of fractions is too long. Make a series of integers, and divide them.");
        }
        lists.append_value((0..count as usize).map(|steps| Some(rounded(start + steps as f64 * step, size))));
    }
    Ok(ColumnarValue::Array(Arc::new(lists.finish())))
}

/// PostgreSQL counts in decimals, where three steps of 0.1 are exactly 0.3. `size` is the largest number at hand.
fn rounded(number: f64, size: f64) -> f64 {
    let scale = 10_f64.powi((14 - size.log10().ceil() as i32).clamp(0, 22));
    // Adding zero takes the sign off a zero.
    (number * scale).round() / scale + 0.0
}
