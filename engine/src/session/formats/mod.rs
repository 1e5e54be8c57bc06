//! `to_char`, `to_date`, `to_timestamp` and `to_number`.

mod date_pattern;
mod number_pattern;
mod read_dates;
mod read_numbers;
mod write_dates;
mod write_numbers;

use super::{
    scalar::{
        Body,
        Parameter::{AnyAsText, Interval, Moment, Text},
        Row, Scalar,
    },
    values::type_names::is_zoned,
};
use crate::{Result, data::timestamp_type, refuse};
use chrono::NaiveDateTime;
use datafusion::arrow::datatypes::DataType;

/// A field can give many times its own length.
const LONGEST_PATTERN: usize = 1000;

pub(super) fn functions() -> Vec<Scalar> {
    vec![
        Scalar::new("format_by_pattern", &[Moment, Text], Body::Text(format_moment)).written_as("to_char"),
        Scalar::new("format_interval", &[Interval, Text], Body::Text(format_interval)).written_as("to_char"),
        Scalar::new("format_number", &[AnyAsText, Text], Body::Text(format_number)).written_as("to_char"),
        Scalar::new("date_by_pattern", &[AnyAsText, Text], Body::Moment(|_| DataType::Date32, parse_date))
            .written_as("to_date"),
        Scalar::new("timestamp_by_pattern", &[AnyAsText, Text], Body::Moment(|_| timestamp_type(false), parse_clock))
            .written_as("to_timestamp"),
        Scalar::new("to_number", &[Text, Text], Body::Number(|row| read_numbers::parse(row.text(0), pattern(row)?))),
    ]
}

fn pattern(row: &Row) -> Result<&str> {
    if row.text(1).len() > LONGEST_PATTERN {
        refuse!("A pattern for a date or a number may have {LONGEST_PATTERN} characters.");
    }
    Ok(row.text(1))
}

fn format_moment(row: &Row) -> Result<Option<String>> {
    let offset = if is_zoned(row.data_type(0)) { Some(row.zone.offset_at(row.moment(0)?)) } else { None };
    write_dates::format_moment(row.clock(0)?, offset, pattern(row)?).map(Some)
}

fn format_interval(row: &Row) -> Result<Option<String>> {
    write_dates::format_interval(row.interval(0), pattern(row)?).map(Some)
}

fn format_number(row: &Row) -> Result<Option<String>> {
    write_numbers::format_number(row.text(0), pattern(row)?).map(Some)
}

fn parse_date(row: &Row) -> Result<Option<NaiveDateTime>> {
    Ok(Some(read_dates::parse(row.text(0), pattern(row)?)?.clock))
}

/// A text that names its offset gives what the clocks of the query's zone showed at that instant.
fn parse_clock(row: &Row) -> Result<Option<NaiveDateTime>> {
    let parsed = read_dates::parse(row.text(0), pattern(row)?)?;
    match parsed.zone {
        Some(zone) => row.zone.clock_at(zone.instant_of(parsed.clock)?).map(Some),
        None => Ok(Some(parsed.clock)),
    }
}
