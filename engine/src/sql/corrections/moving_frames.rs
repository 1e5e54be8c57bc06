//! Corrects aggregates over a frame whose start moves, such as `ROWS 6 PRECEDING`.
//!
//! DataFusion subtracts each double that leaves the frame, so that one huge value spoils every later sum, and a frame
//! of zeros can add up to 0.00000000000000003. It refuses `bool_and` and `bool_or` there.

use super::type_of;
use datafusion::{
    arrow::{
        array::{ArrayRef, AsArray},
        datatypes::{DataType, Float64Type},
    },
    common::{DFSchema, Result, ScalarValue, internal_err},
    functions_aggregate::min_max::{max_udaf, min_udaf},
    logical_expr::{
        Accumulator, AggregateUDF, Expr, Volatility, WindowFunctionDefinition, create_udaf, function::AccumulatorArgs,
    },
};
use std::sync::Arc;

pub(super) fn correct(expression: &mut Expr, schema: &DFSchema) -> bool {
    let Expr::WindowFunction(call) = expression else { return false };
    let [argument] = &call.params.args[..] else { return false };
    if call.params.window_frame.is_ever_expanding() || call.params.distinct {
        return false;
    }
    let function = match (call.fun.name(), type_of(argument, schema)) {
        ("bool_and", DataType::Boolean) => min_udaf(),
        ("bool_or", DataType::Boolean) => max_udaf(),
        (name @ "sum", DataType::Float64) => moving(name, |frame| Some(frame.sum)),
        (name @ "avg", DataType::Float64) => moving(name, |frame| Some(frame.mean())),
        (name @ "var", DataType::Float64) => moving(name, |frame| frame.variance(1.0)),
        (name @ "var_pop", DataType::Float64) => moving(name, |frame| frame.variance(0.0)),
        (name @ "stddev", DataType::Float64) => moving(name, |frame| frame.variance(1.0).map(f64::sqrt)),
        (name @ "stddev_pop", DataType::Float64) => moving(name, |frame| frame.variance(0.0).map(f64::sqrt)),
        _ => return false,
    };
    call.fun = WindowFunctionDefinition::AggregateUDF(function);
    true
}

/// What is known of some values.
#[derive(Debug, Clone, Copy, Default)]
struct Moments {
    count: f64,
    sum: f64,
    /// The sum of squared distances from the mean.
    squares: f64,
}

impl Moments {
    fn of(value: f64) -> Self {
        Self { count: 1.0, sum: value, squares: 0.0 }
    }

    fn mean(self) -> f64 {
        self.sum / self.count
    }

    /// `spent` is 1 for a sample, and 0 for a population.
    fn variance(self, spent: f64) -> Option<f64> {
        (self.count > spent).then(|| self.squares / (self.count - spent))
    }

    fn with(self, other: Self) -> Self {
        let count = self.count + other.count;
        let mut squares = self.squares + other.squares;
        if self.count > 0.0 && other.count > 0.0 {
            squares += (self.mean() - other.mean()).powi(2) * self.count * other.count / count;
        }
        Self { count, sum: self.sum + other.sum, squares }
    }
}

/// Gives the answer for a frame that has values.
type Finish = fn(Moments) -> Option<f64>;

fn moving(name: &str, finish: Finish) -> Arc<AggregateUDF> {
    let new_accumulator = move |_: AccumulatorArgs| -> Result<Box<dyn Accumulator>> {
        Ok(Box::new(Frame { newer: Vec::new(), all_newer: Moments::default(), older: Vec::new(), finish }))
    };
    let double = DataType::Float64;
    let state = Arc::new(vec![double.clone()]);
    let returns = Arc::new(double.clone());
    let name = format!("moving_{name}");
    Arc::new(create_udaf(&name, vec![double], returns, Volatility::Immutable, Arc::new(new_accumulator), state))
}

/// A queue of two stacks, which never subtracts.
#[derive(Debug)]
struct Frame {
    newer: Vec<f64>,
    all_newer: Moments,
    /// The last is of all older values. Each one before it leaves out one more, from the oldest on.
    older: Vec<Moments>,
    finish: Finish,
}

impl Frame {
    fn drop_oldest(&mut self) {
        if self.older.is_empty() {
            let mut moments = Moments::default();
            while let Some(value) = self.newer.pop() {
                moments = moments.with(Moments::of(value));
                self.older.push(moments);
            }
            self.all_newer = Moments::default();
        }
        self.older.pop();
    }
}

impl Accumulator for Frame {
    fn update_batch(&mut self, arrays: &[ArrayRef]) -> Result<()> {
        for value in arrays[0].as_primitive::<Float64Type>().iter().flatten() {
            self.newer.push(value);
            self.all_newer = self.all_newer.with(Moments::of(value));
        }
        Ok(())
    }

    fn retract_batch(&mut self, arrays: &[ArrayRef]) -> Result<()> {
        for _ in 0..arrays[0].len() - arrays[0].null_count() {
            self.drop_oldest();
        }
        Ok(())
    }

    fn supports_retract_batch(&self) -> bool {
        true
    }

    fn evaluate(&mut self) -> Result<ScalarValue> {
        let moments = self.older.last().copied().unwrap_or_default().with(self.all_newer);
        Ok(ScalarValue::Float64(if moments.count > 0.0 { (self.finish)(moments) } else { None }))
    }

    fn state(&mut self) -> Result<Vec<ScalarValue>> {
        internal_err!("A moving aggregate runs only in a window")
    }

    fn merge_batch(&mut self, _: &[ArrayRef]) -> Result<()> {
        internal_err!("A moving aggregate runs only in a window")
    }

    fn size(&self) -> usize {
        size_of::<Self>() + self.newer.capacity() * size_of::<f64>() + self.older.capacity() * size_of::<Moments>()
    }
}
