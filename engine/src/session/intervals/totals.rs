//! `sum` and `avg` of intervals. DataFusion has no such `avg`, and its `sum` wraps around at 292 years of hours.

use crate::session::{
    scalar::external,
    values::{
        span::Span,
        text_output::{INTERVAL, spans_of},
    },
};
use datafusion::{
    arrow::{
        array::{ArrayRef, AsArray},
        datatypes::{DataType, Decimal128Type, Field, FieldRef},
    },
    common::{Result, ScalarValue, plan_err},
    logical_expr::{
        Accumulator, AggregateUDF, AggregateUDFImpl, Signature, Volatility,
        function::{AccumulatorArgs, StateFieldsArgs},
        utils::AggregateOrderSensitivity,
    },
};
use std::sync::Arc;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::session) enum Total {
    Sum,
    Average,
}

impl Total {
    pub fn function(self) -> Arc<AggregateUDF> {
        Arc::new(AggregateUDF::from(Function { total: self, signature: Signature::any(1, Volatility::Immutable) }))
    }
}

#[derive(Debug, PartialEq, Eq, Hash)]
struct Function {
    total: Total,
    signature: Signature,
}

impl AggregateUDFImpl for Function {
    fn name(&self) -> &str {
        match self.total {
            Total::Sum => "interval_sum",
            Total::Average => "interval_avg",
        }
    }

    fn signature(&self) -> &Signature {
        &self.signature
    }

    fn return_type(&self, _: &[DataType]) -> Result<DataType> {
        Ok(INTERVAL)
    }

    fn accumulator(&self, call: AccumulatorArgs) -> Result<Box<dyn Accumulator>> {
        if call.is_distinct {
            return plan_err!("sum and avg of intervals take no DISTINCT. Use SELECT DISTINCT in a subquery.");
        }
        Ok(Box::new(RunningTotal { total: self.total, sum: Span::default(), count: 0 }))
    }

    fn state_fields(&self, call: StateFieldsArgs) -> Result<Vec<FieldRef>> {
        let field = |part| Arc::new(Field::new(format!("{}[{part}]", call.name), DataType::Decimal128(38, 0), true));
        Ok(["months", "days", "micros", "count"].map(field).into())
    }

    fn order_sensitivity(&self) -> AggregateOrderSensitivity {
        AggregateOrderSensitivity::Insensitive
    }
}

#[derive(Debug)]
struct RunningTotal {
    total: Total,
    sum: Span,
    count: i128,
}

impl Accumulator for RunningTotal {
    fn update_batch(&mut self, arrays: &[ArrayRef]) -> Result<()> {
        for span in spans_of(&arrays[0]).map_err(external)?.into_iter().flatten() {
            self.sum = self.sum.plus(span);
            self.count += 1;
        }
        Ok(())
    }

    fn retract_batch(&mut self, arrays: &[ArrayRef]) -> Result<()> {
        for span in spans_of(&arrays[0]).map_err(external)?.into_iter().flatten() {
            self.sum = self.sum.plus(span.negated());
            self.count -= 1;
        }
        Ok(())
    }

    fn supports_retract_batch(&self) -> bool {
        true
    }

    fn state(&mut self) -> Result<Vec<ScalarValue>> {
        let parts = [self.sum.months, self.sum.days, self.sum.micros, self.count];
        Ok(parts.map(|part| ScalarValue::Decimal128(Some(part), 38, 0)).into())
    }

    fn merge_batch(&mut self, states: &[ArrayRef]) -> Result<()> {
        let part = |index: usize| states[index].as_primitive::<Decimal128Type>().iter().flatten().sum::<i128>();
        self.sum = self.sum.plus(Span { months: part(0), days: part(1), micros: part(2) });
        self.count += part(3);
        Ok(())
    }

    fn evaluate(&mut self) -> Result<ScalarValue> {
        if self.count == 0 {
            return Ok(ScalarValue::IntervalMonthDayNano(None));
        }
        let span = match self.total {
            Total::Sum => self.sum,
            Total::Average => self.sum.scaled(|part| part / self.count as f64).map_err(external)?,
        };
        Ok(ScalarValue::IntervalMonthDayNano(Some(span.to_arrow().map_err(external)?)))
    }

    fn size(&self) -> usize {
        size_of::<Self>()
    }
}
