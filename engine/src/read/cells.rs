//! Converts one column's cells to an Arrow array.

use super::{
    dates, numbers,
    survey::{self, Presence},
    typing::Type,
};
use crate::{Kind, data::timestamp_type};
use chrono::Timelike;
use datafusion::arrow::{
    array::*,
    datatypes::{DataType, Date32Type, TimeUnit},
};

pub(super) struct Builder {
    column: Type,
    array: Box<dyn ArrayBuilder>,
}

fn data_type(column: Type) -> DataType {
    match column {
        Type::Text { .. } => DataType::Utf8,
        Type::Integer { .. } => DataType::Int64,
        Type::Float { .. } => DataType::Float64,
        Type::Decimal { scale, .. } => DataType::Decimal128(38, scale as i8),
        Type::Boolean => DataType::Boolean,
        Type::Date { .. } => DataType::Date32,
        Type::Timestamp { zoned, .. } => timestamp_type(zoned),
        Type::Time => DataType::Time64(TimeUnit::Microsecond),
    }
}

impl Builder {
    pub fn new(column: Type) -> Self {
        Self { column, array: make_builder(&data_type(column), 0) }
    }

    pub fn data_type(&self) -> DataType {
        data_type(self.column)
    }

    pub fn kind(&self) -> Kind {
        Kind::of(&self.data_type())
    }

    pub fn finish(&mut self) -> ArrayRef {
        self.array.finish()
    }

    /// Returns whether the cell fits the type.
    pub fn push(&mut self, raw: &str, native: bool, own_markers: Option<&[String]>) -> bool {
        let cell = raw.trim();
        let presence = survey::presence(cell, own_markers);
        let value = (presence == Presence::Value).then_some(cell);
        let number = |mark: char| numbers::parse(value?, if native { '.' } else { mark });
        let moment = |day_first: bool| {
            let moment = dates::parse(value?)?;
            moment.resolve(day_first).or_else(|| moment.resolve(!day_first))
        };
        macro_rules! append {
            ($builder:ty, $converted:expr) => {{
                let converted = $converted;
                let fits = converted.is_some() || value.is_none();
                self.array.as_any_mut().downcast_mut::<$builder>().map(|array| array.append_option(converted)).is_some()
                    && fits
            }};
        }
        match self.column {
            Type::Text { keep_na } => {
                let kept = presence == Presence::SoftMarker
                    || (keep_na && cell == "NA")
                    || (native && presence == Presence::Empty);
                append!(StringBuilder, value.or(kept.then_some(cell)))
            }
            Type::Integer { mark } => {
                append!(Int64Builder, number(mark).and_then(|number| i64::try_from(number.scaled(0)?).ok()))
            }
            Type::Float { mark } => {
                let plain = value.filter(|_| mark == '.').and_then(|cell| cell.parse::<f64>().ok());
                append!(Float64Builder, plain.or_else(|| number(mark)?.float()))
            }
            Type::Decimal { mark, scale } => append!(
                Decimal128Builder,
                number(mark).and_then(|number| number.scaled(scale)).filter(|digits| digits.abs() < 10i128.pow(38))
            ),
            Type::Boolean => {
                append!(BooleanBuilder, value.and_then(|cell| survey::boolean(cell).or_else(|| yes_or_no(cell))))
            }
            Type::Date { day_first } => {
                append!(Date32Builder, moment(day_first).map(|moment| Date32Type::from_naive_date(moment.date())))
            }
            Type::Timestamp { day_first, .. } => append!(
                TimestampMicrosecondBuilder,
                moment(day_first).map(|moment| moment.and_utc().timestamp_micros())
            ),
            Type::Time => {
                let micros = |time: chrono::NaiveTime| {
                    i64::from(time.num_seconds_from_midnight()) * 1_000_000 + i64::from(time.nanosecond() / 1000)
                };
                append!(Time64MicrosecondBuilder, value.and_then(dates::parse_clock).map(|(time, _)| micros(time)))
            }
        }
    }
}

/// Accepted only where the person asked for booleans.
fn yes_or_no(cell: &str) -> Option<bool> {
    match cell.to_lowercase().as_str() {
        "yes" | "y" | "t" | "1" => Some(true),
        "no" | "n" | "f" | "0" => Some(false),
        _ => None,
    }
}
