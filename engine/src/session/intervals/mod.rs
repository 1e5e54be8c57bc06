//! Making, scaling and tidying intervals.

mod totals;

pub(super) use totals::Total;

use super::{
    scalar::{
        Body,
        Parameter::{Any, Integer, Interval, Moment, Number, Text},
        Row, Scalar,
    },
    values::{
        interval_input::{parse_interval, unit_name},
        span::{
            DAYS_PER_MONTH, MICROS_PER_DAY, MICROS_PER_HOUR, MICROS_PER_MINUTE, MICROS_PER_SECOND, Span, whole_part,
        },
        text_output::{INTERVAL, spans_of, texts_of},
        type_names::{is_interval, is_text, type_name},
    },
};
use crate::{Result, data::Kind, refuse};
use chrono::{Datelike, NaiveDateTime};
use datafusion::arrow::array::{ArrayRef, IntervalMonthDayNanoArray};
use std::sync::Arc;

pub(super) fn functions() -> Vec<Scalar> {
    let parts = &[Integer, Integer, Integer, Integer, Integer, Integer, Number];
    vec![
        Scalar::new("as_interval", &[Any], Body::Column(|_| INTERVAL, as_intervals)).written_as("interval"),
        Scalar::new("make_interval", parts, Body::Interval(make_interval)).requiring(0),
        Scalar::new("interval_times", &[Interval, Number], Body::Interval(times)).written_as("* on an interval"),
        Scalar::new("interval_over", &[Interval, Number], Body::Interval(over)).written_as("/ on an interval"),
        Scalar::new("interval_abs", &[Interval], Body::Interval(absolute)).written_as("abs"),
        Scalar::new("interval_trunc", &[Text, Interval], Body::Interval(truncate)).written_as("date_trunc"),
        Scalar::new("justify_hours", &[Interval], Body::Interval(|row| Ok(Some(justify_hours(row.interval(0)))))),
        Scalar::new("justify_days", &[Interval], Body::Interval(|row| Ok(Some(justify_days(row.interval(0)))))),
        Scalar::new("justify_interval", &[Interval], Body::Interval(justify_interval)),
        Scalar::new("age", &[Moment, Moment], Body::Interval(|row| Ok(Some(age(row.clock(0)?, row.clock(1)?))))),
    ]
}

/// The text of a time of day is that of an interval too.
fn as_intervals(array: &ArrayRef) -> Result<ArrayRef> {
    let given = array.data_type();
    let spans = if is_interval(given) || given.is_null() {
        spans_of(array)?
    } else if is_text(given) || Kind::of(given) == Kind::Time {
        texts_of(array)?.iter().map(|text| text.as_deref().map(parse_interval).transpose()).collect::<Result<_>>()?
    } else {
        refuse!("{} cannot be cast to interval. For a number of days, write n * INTERVAL '1 day'.", type_name(given));
    };
    let intervals = spans.into_iter().map(|span| span.map(Span::to_arrow).transpose());
    Ok(Arc::new(intervals.collect::<Result<IntervalMonthDayNanoArray>>()?))
}

fn make_interval(row: &Row) -> Result<Option<Span>> {
    let part = |position| i128::from(row.integer(position));
    let second_micros = whole_part((row.number(6) * 1e6).round_ties_even())?;
    let micros = part(4) * MICROS_PER_HOUR + part(5) * MICROS_PER_MINUTE + second_micros;
    Ok(Some(Span { months: part(0) * 12 + part(1), days: part(2) * 7 + part(3), micros }))
}

fn times(row: &Row) -> Result<Option<Span>> {
    let factor = row.number(1);
    row.interval(0).scaled(|part| part * factor).map(Some)
}

/// Null when dividing by zero, as for numbers.
fn over(row: &Row) -> Result<Option<Span>> {
    let divisor = row.number(1);
    if divisor == 0.0 { Ok(None) } else { row.interval(0).scaled(|part| part / divisor).map(Some) }
}

fn absolute(row: &Row) -> Result<Option<Span>> {
    let span = row.interval(0);
    Ok(Some(if span.length() < 0 { span.negated() } else { span }))
}

fn truncate(row: &Row) -> Result<Option<Span>> {
    let span = row.interval(1);
    let whole_months = |step: i128| Span { months: span.months - span.months % step, days: 0, micros: 0 };
    let whole_micros = |step: i128| Span { micros: span.micros - span.micros % step, ..span };
    Ok(Some(match unit_name(row.text(0)) {
        Some("millennium") => whole_months(12_000),
        Some("century") => whole_months(1200),
        Some("decade") => whole_months(120),
        Some("year") => whole_months(12),
        Some("quarter") => whole_months(3),
        Some("month") => whole_months(1),
        Some("day") => Span { micros: 0, ..span },
        Some("hour") => whole_micros(MICROS_PER_HOUR),
        Some("minute") => whole_micros(MICROS_PER_MINUTE),
        Some("second") => whole_micros(MICROS_PER_SECOND),
        Some("millisecond") => whole_micros(1000),
        Some("microsecond") => span,
        _ => refuse!("An interval cannot be cut to '{}'. Choose a unit such as 'day' or 'hour'.", row.text(0)),
    }))
}

fn justify_hours(span: Span) -> Span {
    Span { months: span.months, ..Span::elapsed(span.days * MICROS_PER_DAY + span.micros) }
}

fn justify_days(span: Span) -> Span {
    let days = span.months * DAYS_PER_MONTH + span.days;
    Span { months: days / DAYS_PER_MONTH, days: days % DAYS_PER_MONTH, micros: span.micros }
}

fn justify_interval(row: &Row) -> Result<Option<Span>> {
    Ok(Some(justify_days(Span::elapsed(row.interval(0).length()))))
}

fn age(later: NaiveDateTime, earlier: NaiveDateTime) -> Span {
    if later < earlier {
        return age(earlier, later).negated();
    }
    let mut micros = i128::from((later.time() - earlier.time()).num_microseconds().unwrap_or_default());
    let mut days = i128::from(later.day()) - i128::from(earlier.day());
    let years = i128::from(later.year() - earlier.year());
    let mut months = years * 12 + i128::from(later.month()) - i128::from(earlier.month());
    if micros < 0 {
        micros += MICROS_PER_DAY;
        days -= 1;
    }
    if days < 0 {
        days += i128::from(earlier.num_days_in_month());
        months -= 1;
    }
    Span { months, days, micros }
}
