//! Rounds a timestamp that is cast to `timestamp(0)` or `timestamp(3)`. DataFusion cuts it.

use super::type_of;
use crate::kernel;
use datafusion::{
    arrow::{
        array::{ArrayRef, AsArray, Int64Array},
        compute::binary,
        datatypes::{DataType, Int64Type, TimeUnit},
    },
    common::{DFSchema, Result},
    logical_expr::{Expr, cast, lit},
};
use std::{mem::take, sync::Arc};

pub(super) fn correct(expression: &mut Expr, schema: &DFSchema) -> bool {
    let Expr::Cast(conversion) = expression else { return false };
    let DataType::Timestamp(new_unit @ (TimeUnit::Second | TimeUnit::Millisecond), _) = *conversion.field.data_type()
    else {
        return false;
    };
    let DataType::Timestamp(old_unit, zone) = type_of(&conversion.expr, schema) else { return false };
    let step = ticks_per_second(old_unit) / ticks_per_second(new_unit);
    if step <= 1 {
        return false;
    }
    let ticks = cast(take(conversion.expr.as_mut()), DataType::Int64);
    let rounded = kernel::call("nearest_step", DataType::Int64, nearest_steps, vec![ticks, lit(step)]);
    *conversion.expr = cast(rounded, DataType::Timestamp(new_unit, zone));
    true
}

fn ticks_per_second(unit: TimeUnit) -> i64 {
    match unit {
        TimeUnit::Second => 1,
        TimeUnit::Millisecond => 1000,
        TimeUnit::Microsecond => 1_000_000,
        TimeUnit::Nanosecond => 1_000_000_000,
    }
}

fn nearest_steps(arrays: &[ArrayRef]) -> Result<ArrayRef> {
    let ticks = arrays[0].as_primitive::<Int64Type>();
    let steps = arrays[1].as_primitive::<Int64Type>();
    let nearest: Int64Array = binary(ticks, steps, |ticks, step| ticks.saturating_add(step / 2).div_euclid(step))?;
    Ok(Arc::new(nearest))
}
