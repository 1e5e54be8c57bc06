//! Lets a query be stopped inside the operators that can loop for hours over rows that they already have.

use super::{
    allowance::{afford_more, check},
    sizes,
};
use datafusion::{
    arrow::{
        array::ArrayRef,
        datatypes::{DataType, FieldRef},
    },
    common::{Result, ScalarValue, tree_node::Transformed},
    logical_expr::{
        Accumulator, AggregateUDF, AggregateUDFImpl, ColumnarValue, Expr, LogicalPlan, ReversedUDAF, ScalarUDF,
        SetMonotonicity, Signature, Volatility, WindowFunctionDefinition, create_udf,
        function::{AccumulatorArgs, StateFieldsArgs},
    },
};
use std::sync::{Arc, LazyLock};

/// Gives back its argument. A join that finds no match gives no batch, so only its condition sees the time pass.
static STILL_WANTED: LazyLock<ScalarUDF> = LazyLock::new(|| {
    let body = |arguments: &[ColumnarValue]| {
        check()?;
        Ok(arguments[0].clone())
    };
    create_udf("still_wanted", vec![DataType::Boolean], DataType::Boolean, Volatility::Immutable, Arc::new(body))
});

/// Call this after the plan is optimized, as the optimizer would not see through what it adds.
pub(crate) fn interrupt_long_loops(plan: LogicalPlan) -> Result<LogicalPlan> {
    let rewritten = plan.transform_up_with_subqueries(|node| match node {
        LogicalPlan::Join(mut join) if join.filter.is_some() => {
            join.filter = join.filter.map(|condition| STILL_WANTED.call(vec![condition]));
            Ok(Transformed::yes(LogicalPlan::Join(join)))
        }
        LogicalPlan::Window(mut window) => {
            for expression in &mut window.window_expr {
                watch_aggregate(expression);
            }
            Ok(Transformed::yes(LogicalPlan::Window(window)))
        }
        other => Ok(Transformed::no(other)),
    })?;
    Ok(rewritten.data)
}

fn watch_aggregate(expression: &mut Expr) {
    match expression {
        Expr::Alias(alias) => watch_aggregate(&mut alias.expr),
        Expr::WindowFunction(call) => {
            if let WindowFunctionDefinition::AggregateUDF(aggregate) = &mut call.fun {
                *aggregate = watched(aggregate.clone());
            }
        }
        _ => {}
    }
}

fn watched(inner: Arc<AggregateUDF>) -> Arc<AggregateUDF> {
    Arc::new(AggregateUDF::from(WatchedAggregate { inner }))
}

/// An aggregate over a window, which is computed again for every row.
#[derive(Debug, PartialEq, Eq, Hash)]
struct WatchedAggregate {
    inner: Arc<AggregateUDF>,
}

impl AggregateUDFImpl for WatchedAggregate {
    fn name(&self) -> &str {
        self.inner.name()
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

    fn return_field(&self, arguments: &[FieldRef]) -> Result<FieldRef> {
        self.inner.return_field(arguments)
    }

    fn state_fields(&self, call: StateFieldsArgs) -> Result<Vec<FieldRef>> {
        self.inner.state_fields(call)
    }

    fn default_value(&self, data_type: &DataType) -> Result<ScalarValue> {
        self.inner.default_value(data_type)
    }

    fn set_monotonicity(&self, data_type: &DataType) -> SetMonotonicity {
        self.inner.inner().set_monotonicity(data_type)
    }

    fn reverse_expr(&self) -> ReversedUDAF {
        match self.inner.reverse_udf() {
            ReversedUDAF::Reversed(reversed) => ReversedUDAF::Reversed(watched(reversed)),
            same_or_none => same_or_none,
        }
    }

    fn accumulator(&self, call: AccumulatorArgs) -> Result<Box<dyn Accumulator>> {
        Ok(Box::new(WatchedAccumulator { inner: self.inner.accumulator(call)?, new_rows: 0 }))
    }

    fn create_sliding_accumulator(&self, call: AccumulatorArgs) -> Result<Box<dyn Accumulator>> {
        Ok(Box::new(WatchedAccumulator { inner: self.inner.create_sliding_accumulator(call)?, new_rows: 0 }))
    }
}

#[derive(Debug)]
struct WatchedAccumulator {
    inner: Box<dyn Accumulator>,
    /// Rows added since the last result. Each of them may get a copy of the next.
    new_rows: usize,
}

impl Accumulator for WatchedAccumulator {
    fn update_batch(&mut self, values: &[ArrayRef]) -> Result<()> {
        self.new_rows += values.first().map_or(0, |values| values.len());
        self.inner.update_batch(values)
    }

    fn evaluate(&mut self) -> Result<ScalarValue> {
        let result = self.inner.evaluate()?;
        let copies = std::mem::take(&mut self.new_rows).max(1);
        let bytes = if sizes::has_fixed_size(&result.data_type()) { 0 } else { result.size() - size_of_val(&result) };
        afford_more(bytes.saturating_mul(2 * copies))?;
        Ok(result)
    }

    fn size(&self) -> usize {
        self.inner.size()
    }

    fn state(&mut self) -> Result<Vec<ScalarValue>> {
        self.inner.state()
    }

    fn merge_batch(&mut self, states: &[ArrayRef]) -> Result<()> {
        self.inner.merge_batch(states)
    }

    fn retract_batch(&mut self, values: &[ArrayRef]) -> Result<()> {
        self.inner.retract_batch(values)
    }

    fn supports_retract_batch(&self) -> bool {
        self.inner.supports_retract_batch()
    }
}
