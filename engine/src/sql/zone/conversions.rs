//! Functions that go between instants and a zone's clocks. Arrow's own fail where clocks change.

use crate::{
    TimeZone,
    data::{cast_exactly, timestamp_type},
    refuse,
    time_zone::ZoneRules,
};
use chrono::{DateTime, Months, NaiveDateTime, TimeDelta};
use datafusion::{
    arrow::{
        array::{Array, ArrayRef, AsArray, Int64Array},
        datatypes::{DataType, IntervalMonthDayNano, IntervalMonthDayNanoType, TimestampMicrosecondType},
    },
    common::{DataFusionError, Result},
    logical_expr::{ColumnarValue, Expr, ScalarFunctionArgs, ScalarUDF, ScalarUDFImpl, Signature, Volatility},
};
use std::sync::Arc;

/// Each takes and gives microseconds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Conversion {
    ToClock,
    FromClock,
    AddInterval,
}

#[derive(Debug, PartialEq, Eq, Hash)]
struct InZone {
    conversion: Conversion,
    zone: TimeZone,
    signature: Signature,
}

impl Conversion {
    pub fn call(self, zone: &TimeZone, arguments: Vec<Expr>) -> Expr {
        let signature = Signature::any(arguments.len(), Volatility::Immutable);
        ScalarUDF::from(InZone { conversion: self, zone: zone.clone(), signature }).call(arguments)
    }
}

impl ScalarUDFImpl for InZone {
    fn name(&self) -> &str {
        match self.conversion {
            Conversion::ToClock => "clock_in_zone",
            Conversion::FromClock => "instant_in_zone",
            Conversion::AddInterval => "add_in_zone",
        }
    }

    fn signature(&self) -> &Signature {
        &self.signature
    }

    fn return_type(&self, _: &[DataType]) -> Result<DataType> {
        Ok(timestamp_type(self.conversion != Conversion::ToClock))
    }

    fn invoke_with_args(&self, call: ScalarFunctionArgs) -> Result<ColumnarValue> {
        let arrays = ColumnarValue::values_to_arrays(&call.args)?;
        let converted = self.convert(&arrays, call.return_type());
        Ok(ColumnarValue::Array(converted.map_err(|error| DataFusionError::External(Box::new(error)))?))
    }
}

impl InZone {
    fn convert(&self, arrays: &[ArrayRef], result_type: &DataType) -> crate::Result<ArrayRef> {
        let rules = self.zone.rules()?;
        let times = arrays[0].as_primitive::<TimestampMicrosecondType>();
        let intervals = arrays.get(1).map(|array| array.as_primitive::<IntervalMonthDayNanoType>());
        let mut results = Vec::with_capacity(times.len());
        for row in 0..times.len() {
            if arrays.iter().any(|array| array.is_null(row)) {
                results.push(None);
                continue;
            }
            let converted = DateTime::from_timestamp_micros(times.value(row)).and_then(|time| match intervals {
                Some(intervals) => add(&rules, time.naive_utc(), intervals.value(row)),
                None if self.conversion == Conversion::ToClock => rules.clock_at(time.naive_utc()),
                None => rules.instant_of(time.naive_utc()),
            });
            let Some(converted) = converted else { refuse!(Value, "A time is out of range.") };
            results.push(Some(converted.and_utc().timestamp_micros()));
        }
        cast_exactly(&(Arc::new(Int64Array::from(results)) as ArrayRef), result_type)
    }
}

/// Months and days move the clock's date, and the rest is elapsed time.
fn add(rules: &ZoneRules, mut instant: NaiveDateTime, interval: IntervalMonthDayNano) -> Option<NaiveDateTime> {
    if interval.months != 0 {
        let clock = rules.clock_at(instant)?;
        let months = Months::new(interval.months.unsigned_abs());
        let moved =
            if interval.months < 0 { clock.checked_sub_months(months) } else { clock.checked_add_months(months) };
        instant = rules.instant_of(moved?)?;
    }
    if interval.days != 0 {
        instant =
            rules.instant_of(rules.clock_at(instant)?.checked_add_signed(TimeDelta::days(interval.days.into()))?)?;
    }
    instant.checked_add_signed(TimeDelta::nanoseconds(interval.nanoseconds))
}
