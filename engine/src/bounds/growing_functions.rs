//! The functions that can make a huge value from small arguments, each with a bound on what it will make.

use super::{
    allowance::{afford, afford_value},
    sizes,
};
use datafusion::{
    arrow::{
        array::{Array, ArrayRef, AsArray},
        compute::cast,
        datatypes::{DataType, FieldRef, Float64Type, Int64Type, IntervalMonthDayNanoType, IntervalUnit, TimeUnit},
    },
    common::{Result, ScalarValue},
    execution::SessionState,
    logical_expr::{
        ColumnarValue, Expr, ReturnFieldArgs, ScalarFunctionArgs, ScalarUDF, ScalarUDFImpl, Signature,
        registry::FunctionRegistry,
        simplify::{ExprSimplifyResult, SimplifyContext},
    },
};
use std::sync::Arc;

const GROWING_FUNCTIONS: [&str; 12] = [
    "repeat",
    "lpad",
    "rpad",
    "replace",
    "regexp_replace",
    "levenshtein",
    "array_repeat",
    "array_resize",
    "array_to_string",
    "string_to_array",
    "generate_series",
    "range",
];
/// Planning copies and prints a constant many times, so a larger one is computed while the query runs.
const LARGEST_CONSTANT: f64 = 65_536.0;
const NANOSECONDS_IN_A_DAY: f64 = 86_400e9;

pub(crate) fn guard_growing_functions(state: &mut SessionState) -> Result<()> {
    for name in GROWING_FUNCTIONS {
        let inner = state.udf(name)?;
        state.register_udf(Arc::new(ScalarUDF::from(Guarded { inner })))?;
    }
    Ok(())
}

/// The most bytes that a call can make for one row. Each argument has a value for every row, or one for all.
fn most_bytes(function: &str, arguments: &[ArrayRef]) -> f64 {
    let width = |position: usize| arguments.get(position).map_or(0.0, |values| sizes::widest_value(values) as f64);
    let largest = |position: usize| arguments.get(position).map_or(0.0, largest_number);
    let elements = || arguments.first().map_or(0.0, |lists| sizes::longest_list(lists) as f64);
    match function {
        "repeat" => width(0) * largest(1),
        // A character takes up to four bytes.
        "lpad" | "rpad" => 4.0 * largest(1),
        "replace" => width(0) * width(2).max(1.0),
        "regexp_replace" => (width(0) + 1.0) * (width(2) + 1.0),
        // Its table of distances costs time, and not memory.
        "levenshtein" => 4.0 * width(0) * width(1),
        "array_repeat" => (width(0) + 16.0) * largest(1),
        "array_resize" => (width(2) + 16.0) * largest(1),
        "array_to_string" => 3.0 * width(0) + elements() * (width(1) + width(2)),
        // Each character may become an element, with an offset of its own.
        "string_to_array" => 5.0 * width(0),
        _ => 8.0 * longest_series(arguments),
    }
}

fn largest_number(values: &ArrayRef) -> f64 {
    as_numbers(values).into_iter().flatten().fold(0.0, f64::max)
}

fn longest_series(arguments: &[ArrayRef]) -> f64 {
    let numbers: Vec<_> = arguments.iter().map(as_numbers).collect();
    let rows = numbers.iter().map(Vec::len).max().unwrap_or(0);
    let mut longest: f64 = 0.0;
    for row in 0..rows {
        let number = |values: &Vec<Option<f64>>| *values.get(row).or(values.first())?;
        let length = match numbers.iter().map(number).collect::<Vec<_>>()[..] {
            [Some(stop)] => stop,
            [Some(start), Some(stop)] => stop - start,
            [Some(start), Some(stop), Some(step)] if step != 0.0 => (stop - start) / step,
            _ => 0.0,
        };
        longest = longest.max(length);
    }
    longest
}

/// Dates, times and intervals count in nanoseconds. What is no number gives none.
fn as_numbers(values: &ArrayRef) -> Vec<Option<f64>> {
    let scale = match values.data_type() {
        DataType::Interval(IntervalUnit::MonthDayNano) => return interval_lengths(values),
        DataType::Date32 => NANOSECONDS_IN_A_DAY,
        DataType::Timestamp(TimeUnit::Second, _) => 1e9,
        DataType::Date64 | DataType::Timestamp(TimeUnit::Millisecond, _) => 1e6,
        DataType::Timestamp(TimeUnit::Microsecond, _) => 1e3,
        DataType::Timestamp(TimeUnit::Nanosecond, _) => 1.0,
        _ => {
            let Ok(numbers) = cast(values, &DataType::Float64) else { return Vec::new() };
            return numbers.as_primitive::<Float64Type>().iter().collect();
        }
    };
    let Ok(ticks) = cast(values, &DataType::Int64) else { return Vec::new() };
    ticks.as_primitive::<Int64Type>().iter().map(|ticks| Some(ticks? as f64 * scale)).collect()
}

fn interval_lengths(intervals: &ArrayRef) -> Vec<Option<f64>> {
    let mut lengths = Vec::with_capacity(intervals.len());
    for interval in intervals.as_primitive::<IntervalMonthDayNanoType>() {
        lengths.push(interval.map(|interval| {
            let days = f64::from(interval.months) * 30.4 + f64::from(interval.days);
            days * NANOSECONDS_IN_A_DAY + interval.nanoseconds as f64
        }));
    }
    lengths
}

/// Is `inner` in all but that it asks before it builds.
#[derive(Debug, PartialEq, Eq, Hash)]
struct Guarded {
    inner: Arc<ScalarUDF>,
}

impl ScalarUDFImpl for Guarded {
    fn name(&self) -> &str {
        self.inner.name()
    }

    fn aliases(&self) -> &[String] {
        self.inner.aliases()
    }

    fn signature(&self) -> &Signature {
        self.inner.signature()
    }

    fn coerce_types(&self, types: &[DataType]) -> Result<Vec<DataType>> {
        self.inner.coerce_types(types)
    }

    fn return_type(&self, types: &[DataType]) -> Result<DataType> {
        self.inner.return_type(types)
    }

    fn return_field_from_args(&self, call: ReturnFieldArgs) -> Result<FieldRef> {
        self.inner.return_field_from_args(call)
    }

    fn is_strict(&self) -> bool {
        self.inner.inner().is_strict()
    }

    fn simplify(&self, arguments: Vec<Expr>, context: &SimplifyContext) -> Result<ExprSimplifyResult> {
        self.inner.simplify(arguments, context)
    }

    fn should_evaluate_const(&self, arguments: &[&ScalarValue]) -> bool {
        let arrays: Result<Vec<_>> = arguments.iter().map(|argument| argument.to_array()).collect();
        arrays.is_ok_and(|arrays| most_bytes(self.name(), &arrays) <= LARGEST_CONSTANT)
    }

    fn invoke_with_args(&self, call: ScalarFunctionArgs) -> Result<ColumnarValue> {
        let mut arrays = Vec::new();
        for argument in &call.args {
            arrays.push(argument.to_array(1)?);
        }
        let bytes = most_bytes(self.name(), &arrays);
        let has_one_row = arrays.iter().all(|values| values.len() == 1);
        // Of several rows, the bound may join one row's text to another's count. Smaller batches will tell.
        if has_one_row {
            afford_value(self.name(), bytes)?;
        }
        afford(bytes * call.number_rows as f64, call.number_rows)?;
        self.inner.invoke_with_args(call)
    }
}
