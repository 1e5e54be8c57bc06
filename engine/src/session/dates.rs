//! Making timestamps, moving them between zones, and comparing periods.

use super::{
    scalar::{
        Body,
        Parameter::{Any, Integer, Moment, Number},
        Row, Scalar,
    },
    values::{
        text_output::{spans_of, texts_of},
        type_names::{is_interval, is_zoned},
        zone::Zone,
    },
};
use crate::{Error, Result, data::timestamp_type, refuse};
use chrono::{NaiveDate, NaiveDateTime, TimeDelta};
use datafusion::arrow::datatypes::{DataType, TimeUnit};

pub(super) fn functions() -> Vec<Scalar> {
    let timestamp_parts = &[Integer, Integer, Integer, Integer, Integer, Number];
    let time_type = |_: &[DataType]| DataType::Time64(TimeUnit::Microsecond);
    let other_kind = |arguments: &[DataType]| timestamp_type(!arguments.first().is_some_and(is_zoned));
    vec![
        Scalar::new("at_time_zone", &[Moment, Any], Body::Moment(other_kind, at_time_zone)).written_as("AT TIME ZONE"),
        Scalar::new("make_timestamp", timestamp_parts, Body::Moment(|_| timestamp_type(false), make_timestamp)),
        Scalar::new("make_time", &[Integer, Integer, Number], Body::Moment(time_type, make_time)),
        Scalar::new("periods_overlap", &[Moment, Moment, Moment, Moment], Body::Boolean(|row| Ok(overlaps(row))))
            .taking_nulls_from(0)
            .written_as("OVERLAPS"),
    ]
}

/// A zoned time becomes that zone's clock time, and a clock time becomes the instant it names there.
fn at_time_zone(row: &Row) -> Result<Option<NaiveDateTime>> {
    let given = row.value(1);
    let zone = if is_interval(given.data_type()) {
        let micros = spans_of(&given)?.pop().flatten().unwrap_or_default().length();
        Zone::Fixed(TimeDelta::microseconds(micros.try_into().unwrap_or(i64::MAX)))
    } else {
        Zone::named(&texts_of(&given)?.pop().flatten().unwrap_or_default())?
    };
    let moment = row.moment(0)?;
    Ok(Some(if is_zoned(row.data_type(0)) { zone.clock_at(moment)? } else { zone.instant_of(moment)? }))
}

fn make_timestamp(row: &Row) -> Result<Option<NaiveDateTime>> {
    let [year, month, day] = [0, 1, 2].map(|position| row.integer(position));
    let not_a_date = || Error::new(format!("There is no date with year {year}, month {month} and day {day}."));
    let midnight = NaiveDateTime::from(date_of(year, month, day).ok_or_else(not_a_date)?);
    midnight.checked_add_signed(time_of_day(row, 3)?).map(Some).ok_or_else(not_a_date)
}

fn date_of(year: i64, month: i64, day: i64) -> Option<NaiveDate> {
    let year = i32::try_from(year).ok().filter(|year| *year > 0)?;
    NaiveDate::from_ymd_opt(year, month.try_into().ok()?, day.try_into().ok()?)
}

fn make_time(row: &Row) -> Result<Option<NaiveDateTime>> {
    Ok(Some(NaiveDateTime::default() + time_of_day(row, 0)?))
}

/// From the hour, minute and second that start at a position.
fn time_of_day(row: &Row, position: usize) -> Result<TimeDelta> {
    let hour = row.integer(position);
    let minute = row.integer(position + 1);
    let second = row.number(position + 2);
    if !(0..24).contains(&hour) || !(0..60).contains(&minute) || !(0.0..=60.0).contains(&second) {
        refuse!("There is no time with hour {hour}, minute {minute} and second {second}.");
    }
    Ok(TimeDelta::minutes(hour * 60 + minute) + TimeDelta::microseconds((second * 1e6).round() as i64))
}

struct Period {
    start: NaiveDateTime,
    end: Option<NaiveDateTime>,
}

impl Period {
    /// The bounds may come in either order.
    fn between(first: Option<NaiveDateTime>, second: Option<NaiveDateTime>) -> Option<Self> {
        match (first, second) {
            (Some(first), Some(second)) => Some(Self { start: first.min(second), end: Some(first.max(second)) }),
            _ => Some(Self { start: first.or(second)?, end: None }),
        }
    }
}

/// A period holds its start and not its end. With a null bound, the answer is null unless the others settle it.
fn overlaps(row: &Row) -> Option<bool> {
    let bound = |position| if row.is_null(position) { None } else { row.clock(position).ok() };
    let first = Period::between(bound(0), bound(1))?;
    let second = Period::between(bound(2), bound(3))?;
    if first.start == second.start {
        return first.end.and(second.end).map(|_| true);
    }
    let (earlier, later) = if first.start < second.start { (first, second) } else { (second, first) };
    if later.start < earlier.end? { Some(true) } else { later.end.map(|_| false) }
}
