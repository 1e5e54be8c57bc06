//! What all the values of a column have in common, as far as its format depends on it.

use super::Grain;
use crate::data::{Data, Kind};
use chrono::{DateTime, Datelike};
use datafusion::arrow::{
    array::{ArrayRef, AsArray},
    compute::cast,
    datatypes::{DataType, Float64Type, Int64Type, TimeUnit},
};

const MOST_EXACT_DECIMALS: u8 = 8;
/// Adding up many floats leaves an error of about this share.
const NOISE: f64 = 1e-12;
/// Of the last decimal, so that the cents of a large amount do not pass for noise.
const LARGEST_NOISE: f64 = 1e-3;
/// From here on a double holds no cents, though a decimal may.
const SMALLEST_WITHOUT_CENTS: f64 = 1e14;
/// The typical size is the median of about so many values.
const SIZES_KEPT: usize = 1000;
/// So many periods make it unlikely that dates fall on their first days by chance.
const PERIODS_OF_A_SERIES: usize = 3;
const MICROSECONDS_PER_SECOND: i64 = 1_000_000;
const MICROSECONDS_PER_MINUTE: i64 = 60 * MICROSECONDS_PER_SECOND;
const MICROSECONDS_PER_DAY: i64 = 24 * 60 * MICROSECONDS_PER_MINUTE;

#[derive(Debug, Clone)]
pub(super) enum Survey {
    Numbers(Numbers),
    Dates(Dates),
    Other,
}

#[derive(Debug, Clone)]
pub(super) struct Numbers {
    /// The fewest decimals that write every value whole, if a few do.
    pub exact_decimals: Option<u8>,
    /// The decimals that the column's type has.
    pub declared_decimals: Option<u8>,
    /// The median size of the values that are not 0.
    pub typical: Option<f64>,
    pub low: f64,
    pub high: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Dates {
    /// The coarsest grain that leaves nothing out. `None` if there are parts of seconds.
    pub grain: Option<Grain>,
    /// Whether there are enough different values to tell a grain above days from them alone.
    pub is_series: bool,
}

impl Survey {
    pub fn of(data: &Data, index: usize) -> Self {
        let data_type = data.schema.field(index).data_type();
        let arrays: Vec<&ArrayRef> = data.batches.iter().map(|batch| batch.column(index)).collect();
        let kind = Kind::of(data_type);
        if kind.is_numeric() {
            Self::Numbers(numbers(&arrays, data_type, data.rows()))
        } else if kind.is_temporal() {
            Self::Dates(dates(&arrays))
        } else {
            Self::Other
        }
    }
}

fn numbers(arrays: &[&ArrayRef], data_type: &DataType, rows: usize) -> Numbers {
    let declared_decimals = match data_type {
        DataType::Decimal128(_, scale) | DataType::Decimal256(_, scale) => u8::try_from(*scale).ok(),
        _ => None,
    };
    let noise = if *data_type == DataType::Float32 { f64::from(f32::EPSILON) } else { NOISE };
    let mut survey =
        Numbers { exact_decimals: Some(0), declared_decimals, typical: None, low: f64::MAX, high: f64::MIN };
    let stride = rows / SIZES_KEPT + 1;
    let mut non_zero_count = 0_usize;
    let mut sizes = Vec::new();
    for array in arrays {
        let Ok(floats) = cast(array, &DataType::Float64) else { continue };
        for number in floats.as_primitive::<Float64Type>().iter().flatten() {
            if !number.is_finite() {
                continue;
            }
            survey.low = survey.low.min(number);
            survey.high = survey.high.max(number);
            if number == 0.0 {
                continue;
            }
            if non_zero_count.is_multiple_of(stride) {
                sizes.push(number.abs());
            }
            non_zero_count += 1;
            if let Some(fewest) = survey.exact_decimals
                && number.fract() != 0.0
            {
                survey.exact_decimals = exact_decimals(number, fewest, noise);
            }
        }
    }
    if declared_decimals > Some(0) && survey.high.max(-survey.low) >= SMALLEST_WITHOUT_CENTS {
        survey.exact_decimals = None;
    }
    sizes.sort_by(f64::total_cmp);
    survey.typical = sizes.get(sizes.len() / 2).copied();
    survey
}

fn exact_decimals(number: f64, fewest: u8, noise: f64) -> Option<u8> {
    (fewest..=MOST_EXACT_DECIMALS).find(|decimals| {
        let scaled = number * 10_f64.powi((*decimals).into());
        (scaled - scaled.round()).abs() <= (scaled.abs() * noise).min(LARGEST_NOISE)
    })
}

fn dates(arrays: &[&ArrayRef]) -> Dates {
    let mut grain = Grain::Year;
    let mut different = Vec::new();
    for array in arrays {
        let Some(moments) = microseconds(array) else { return Dates { grain: None, is_series: false } };
        for moment in moments.as_primitive::<Int64Type>().iter().flatten() {
            let Some(needed) = grain_of(moment, grain) else { return Dates { grain: None, is_series: false } };
            grain = grain.max(needed);
            if different.len() < PERIODS_OF_A_SERIES && !different.contains(&moment) {
                different.push(moment);
            }
        }
    }
    Dates { grain: Some(grain), is_series: different.len() == PERIODS_OF_A_SERIES }
}

/// Zoned times are taken in UTC, as their text is.
fn microseconds(array: &ArrayRef) -> Option<ArrayRef> {
    let (stored, per_unit) = match array.data_type() {
        DataType::Dictionary(_, values) => return microseconds(&cast(array, values).ok()?),
        DataType::Timestamp(_, zone) => (cast(array, &DataType::Timestamp(TimeUnit::Microsecond, zone.clone())), 1),
        _ => (cast(array, &DataType::Date32).and_then(|days| cast(&days, &DataType::Int32)), MICROSECONDS_PER_DAY),
    };
    let counts = cast(&stored.ok()?, &DataType::Int64).ok()?;
    let moments = counts.as_primitive::<Int64Type>().unary::<_, Int64Type>(|count| count.saturating_mul(per_unit));
    Some(std::sync::Arc::new(moments))
}

/// The grain that a moment needs. The calendar is asked only while `so_far` is above days.
fn grain_of(moment: i64, so_far: Grain) -> Option<Grain> {
    if moment % MICROSECONDS_PER_SECOND != 0 {
        return None;
    }
    if moment % MICROSECONDS_PER_MINUTE != 0 {
        return Some(Grain::Second);
    }
    if moment % MICROSECONDS_PER_DAY != 0 {
        return Some(Grain::Minute);
    }
    if so_far >= Grain::Day {
        return Some(Grain::Day);
    }
    Some(match DateTime::from_timestamp_micros(moment).map(|date| (date.month0(), date.day())) {
        Some((0, 1)) => Grain::Year,
        Some((month, 1)) if month % 3 == 0 => Grain::Quarter,
        Some((_, 1)) => Grain::Month,
        _ => Grain::Day,
    })
}
