//! PostgreSQL's text for an interval, such as `1 year -2 mons 3 days -04:05:06.5`.

use super::provider::Provider;
use crate::{Data, Result, Table, refuse, text};
use datafusion::arrow::{
    array::{ArrayRef, AsArray, IntervalMonthDayNanoArray, RecordBatch, StringArray},
    datatypes::{DataType, IntervalMonthDayNano, IntervalMonthDayNanoType, IntervalUnit, Schema},
};
use std::sync::Arc;

pub(super) fn parse_all(texts: &StringArray) -> Result<ArrayRef> {
    let mut intervals = Vec::new();
    for cell in texts {
        intervals.push(match cell.map(|text| parse(text).ok_or(text)) {
            Some(Ok(interval)) => Some(interval),
            Some(Err(misfit)) => refuse!(Value, "'{}' is not an interval", text::clip(misfit, 60)),
            None => None,
        });
    }
    Ok(Arc::new(IntervalMonthDayNanoArray::from(intervals)))
}

fn parse(text: &str) -> Option<IntervalMonthDayNano> {
    let mut interval = IntervalMonthDayNano::ZERO;
    let mut words = text.split(' ');
    while let Some(amount) = words.next() {
        if amount.contains(':') {
            interval.nanoseconds = nanoseconds(amount)?;
            continue;
        }
        let amount: i32 = amount.parse().ok()?;
        match words.next()?.trim_end_matches('s') {
            "year" => interval.months = amount.checked_mul(12)?,
            "mon" => interval.months = interval.months.checked_add(amount)?,
            "day" => interval.days = amount,
            _ => return None,
        }
    }
    Some(interval)
}

fn nanoseconds(time: &str) -> Option<i64> {
    let (whole, fraction) = time.split_once('.').unwrap_or((time, ""));
    let mut seconds: i64 = 0;
    for part in whole.trim_start_matches(['+', '-']).split(':') {
        seconds = seconds.checked_mul(60)?.checked_add(part.parse().ok()?)?;
    }
    let length = seconds.checked_mul(1_000_000_000)?.checked_add(format!("{fraction:0<9}").parse().ok()?)?;
    Some(if time.starts_with('-') { -length } else { length })
}

/// A query that runs in PostgreSQL gives intervals as text. One that reads them from there and runs here does too.
pub(crate) fn show_intervals_as_sent(data: Data, tables: &[Arc<Table>]) -> Result<Data> {
    let interval = DataType::Interval(IntervalUnit::MonthDayNano);
    let remote_tables = tables.iter().filter_map(|table| Provider::remote_table_of(table));
    let mut columns = remote_tables
        .filter(|table| table.database.dialect == super::Dialect::Postgres)
        .flat_map(|table| &table.columns);
    if !columns.any(|column| column.data_type == interval) {
        return Ok(data);
    }
    let mut fields = Vec::new();
    for field in data.schema.fields() {
        let data_type = if *field.data_type() == interval { DataType::Utf8 } else { field.data_type().clone() };
        fields.push(field.as_ref().clone().with_data_type(data_type));
    }
    let schema = Arc::new(Schema::new(fields));
    let as_text = |array: &ArrayRef| match array.as_primitive_opt::<IntervalMonthDayNanoType>() {
        Some(intervals) => Arc::new(intervals.iter().map(|cell| cell.map(write)).collect::<StringArray>()),
        None => array.clone(),
    };
    let mut batches = Vec::new();
    for batch in data.batches.iter() {
        batches.push(RecordBatch::try_new(schema.clone(), batch.columns().iter().map(as_text).collect())?);
    }
    Ok(Data::new(schema, batches))
}

fn write(interval: IntervalMonthDayNano) -> String {
    let mut parts = Vec::new();
    // A positive part shows its sign after a negative one.
    let mut plus = "";
    for (amount, unit) in [(interval.months / 12, "year"), (interval.months % 12, "mon"), (interval.days, "day")] {
        if amount != 0 {
            let sign = if amount > 0 { plus } else { "" };
            parts.push(format!("{sign}{amount} {unit}{}", if amount == 1 { "" } else { "s" }));
            plus = if amount < 0 { "+" } else { "" };
        }
    }
    if interval.nanoseconds != 0 || parts.is_empty() {
        let sign = if interval.nanoseconds < 0 { "-" } else { plus };
        let microseconds = interval.nanoseconds.unsigned_abs() / 1000;
        let seconds = microseconds / 1_000_000;
        let fraction = format!(".{:06}", microseconds % 1_000_000);
        let fraction = fraction.trim_end_matches('0').trim_end_matches('.');
        parts.push(format!("{sign}{:02}:{:02}:{:02}{fraction}", seconds / 3600, seconds / 60 % 60, seconds % 60));
    }
    parts.join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_part_has_its_own_sign() {
        assert_eq!(
            parse("-1 years -2 mons +3 days -00:00:01.5"),
            Some(IntervalMonthDayNano::new(-14, 3, -1_500_000_000))
        );
        assert_eq!(parse("100:00:00"), Some(IntervalMonthDayNano::new(0, 0, 360_000_000_000_000)));
        assert_eq!(parse("infinity"), None);
    }

    #[test]
    fn an_interval_is_written_as_it_was_read() {
        for text in ["00:00:00", "1 year 2 days 03:00:00", "-1 years -2 mons +3 days -100:00:01.5"] {
            assert_eq!(write(parse(text).unwrap()), text);
        }
    }
}
