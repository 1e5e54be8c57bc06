//! Converts cells to Arrow arrays.

use super::{
    block::Block,
    dates::{self, LAST_SHORT_YEAR},
    durations, marks, numbers,
    plain::{self, Plain, PlainNumber},
    survey::{self, Presence, Survey},
    typing::{ColumnType, TypedColumn},
};
use crate::{
    Kind, Result,
    data::{Unit, timestamp_type},
    refuse, text,
};
use chrono::Timelike;
use datafusion::arrow::{
    array::{ArrayBuilder, BooleanBuilder, PrimitiveBuilder, RecordBatch, StringBuilder, make_builder},
    datatypes::{
        ArrowPrimitiveType, DataType, Date32Type, Decimal128Type, Field, Float64Type, Int64Type, Schema, SchemaRef,
        Time64MicrosecondType, TimeUnit, TimestampMicrosecondType,
    },
};
use std::sync::Arc;

/// Turns blocks of rows into batches of the given columns.
pub(super) struct Converter {
    columns: Vec<TypedColumn>,
    builders: Vec<ColumnBuilder>,
    schema: SchemaRef,
}

impl Converter {
    pub fn new(columns: Vec<TypedColumn>) -> Self {
        let mut fields = Vec::new();
        for column in &columns {
            let field = Field::new(&column.name, data_type(column.kind), true);
            fields.push(Unit::mark(column.unit.as_ref(), field));
        }
        let builders = columns.iter().map(|column| ColumnBuilder::new(column.kind)).collect();
        Self { columns, builders, schema: Arc::new(Schema::new(fields)) }
    }

    pub fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }

    pub fn columns(&self) -> &[TypedColumn] {
        &self.columns
    }

    /// A cell that does not fit its column is an error.
    pub fn convert(&mut self, block: &Block, given_markers: Option<&[String]>) -> Result<RecordBatch> {
        for row in block.rows() {
            for (column, builder) in self.columns.iter().zip(&mut self.builders) {
                let cell = row.cell(column.index);
                if let Some(plain) = builder.as_plain(cell, given_markers)
                    && builder.push_plain(&plain, cell)
                {
                    continue;
                }
                if !builder.push(cell, row.is_native(column.index), given_markers) {
                    refuse!(
                        "line {}: \"{}\" in the column \"{}\" is not of the type {}.",
                        row.line,
                        text::clip(cell, 40),
                        column.name,
                        Kind::of(&data_type(column.kind)).name()
                    );
                }
            }
        }
        self.finish()
    }

    /// Surveys every cell, and gives a batch if all of them fit.
    pub fn convert_and_survey(
        &mut self,
        block: &Block,
        surveys: &mut Vec<Survey>,
        given_markers: Option<&[String]>,
    ) -> Option<RecordBatch> {
        let width = self.columns.iter().map(|column| column.index + 1).max().unwrap_or(0);
        surveys.resize_with(surveys.len().max(width), Survey::default);
        // Columns that were left out have a survey and no builder.
        let mut builders: Vec<Option<&mut ColumnBuilder>> = surveys.iter().map(|_| None).collect();
        for (column, builder) in self.columns.iter().zip(&mut self.builders) {
            builders[column.index] = Some(builder);
        }
        let mut all_fit = true;
        for row in block.rows() {
            for (index, (survey, builder)) in surveys.iter_mut().zip(&mut builders).enumerate() {
                let cell = row.cell(index);
                let native = row.is_native(index);
                let mut is_surveyed = false;
                if let Some(builder) = builder {
                    let mut is_pushed = false;
                    if let Some(plain) = builder.as_plain(cell, given_markers) {
                        is_surveyed = survey.add_plain(&plain, cell, native, row.line);
                        is_pushed = builder.push_plain(&plain, cell);
                    }
                    if !is_pushed {
                        all_fit &= builder.push(cell, native, given_markers);
                    }
                }
                if !is_surveyed {
                    survey.add(cell, native, row.line, given_markers);
                }
            }
        }
        let batch = self.finish().ok()?;
        all_fit.then_some(batch)
    }

    fn finish(&mut self) -> Result<RecordBatch> {
        let arrays = self.builders.iter_mut().map(|builder| builder.array.finish()).collect();
        Ok(RecordBatch::try_new(self.schema(), arrays)?)
    }
}

fn data_type(column_type: ColumnType) -> DataType {
    match column_type {
        ColumnType::Text { .. } => DataType::Utf8,
        ColumnType::Integer { .. } | ColumnType::Seconds { whole: true, .. } => DataType::Int64,
        ColumnType::Float { .. } | ColumnType::Seconds { whole: false, .. } => DataType::Float64,
        ColumnType::Decimal { scale, .. } => DataType::Decimal128(38, scale as i8),
        ColumnType::Boolean => DataType::Boolean,
        ColumnType::Date { .. } => DataType::Date32,
        ColumnType::Timestamp { zoned, .. } => timestamp_type(zoned),
        ColumnType::Time => DataType::Time64(TimeUnit::Microsecond),
    }
}

struct ColumnBuilder {
    kind: ColumnType,
    array: Box<dyn ArrayBuilder>,
}

impl ColumnBuilder {
    fn new(kind: ColumnType) -> Self {
        Self { kind, array: make_builder(&data_type(kind), 0) }
    }

    /// The cell, if it has the simplest spelling of this column's type.
    #[inline]
    fn as_plain(&self, cell: &str, given_markers: Option<&[String]>) -> Option<Plain> {
        if given_markers.is_some() {
            return None;
        }
        match self.kind {
            ColumnType::Integer { mark: '.' } | ColumnType::Float { mark: '.' } => {
                PlainNumber::parse(cell).map(Plain::Number)
            }
            ColumnType::Date { .. } | ColumnType::Timestamp { .. } => plain::moment(cell).map(Plain::Moment),
            ColumnType::Text { .. } => {
                let is_plain = plain::trim(cell).len() == cell.len() && survey::presence(cell, None) == Presence::Value;
                is_plain.then_some(Plain::Text)
            }
            _ => None,
        }
    }

    /// Returns whether it was taken. If not, nothing was added.
    #[inline]
    fn push_plain(&mut self, plain: &Plain, cell: &str) -> bool {
        match (plain, self.kind) {
            (Plain::Text, _) => self.append_text(Some(cell)),
            (Plain::Number(number), ColumnType::Integer { .. }) => {
                let Some(integer) = number.integer() else { return false };
                self.append::<Int64Type>(Some(integer))
            }
            (Plain::Number(number), _) => self.append::<Float64Type>(Some(number.float())),
            (Plain::Moment(moment), ColumnType::Date { .. }) => {
                let Some(date) = moment.day_first else { return false };
                self.append::<Date32Type>(Some(date.to_epoch_days()))
            }
            (Plain::Moment(moment), _) => {
                let Some(time) = moment.resolve(true, LAST_SHORT_YEAR) else { return false };
                self.append::<TimestampMicrosecondType>(Some(time.and_utc().timestamp_micros()))
            }
        }
    }

    /// Adds any cell, and returns whether it fits the type. One that does not is added as missing.
    fn push(&mut self, raw: &str, native: bool, given_markers: Option<&[String]>) -> bool {
        let cell = plain::trim(raw);
        let presence = survey::presence(cell, given_markers);
        if let ColumnType::Text { keep_na } = self.kind {
            let is_text = match presence {
                Presence::Value | Presence::SoftMarker => true,
                Presence::Marker => keep_na && cell == "NA",
                Presence::Empty => native,
            };
            self.append_text(is_text.then_some(cell));
            return true;
        }
        let value = (presence == Presence::Value).then_some(cell);
        let is_converted = self.append_converted(value, native);
        let may_be_withheld = || self.kind.is_number() && given_markers.is_none() && marks::may_be_withheld(cell);
        is_converted || value.is_none() || may_be_withheld()
    }

    /// Returns whether a value was added, and not a missing one.
    fn append_converted(&mut self, value: Option<&str>, native: bool) -> bool {
        // A number that the format itself typed has a decimal point, whatever the file's text has.
        let number = |mark: char| numbers::parse(value?, if native { '.' } else { mark });
        match self.kind {
            ColumnType::Text { .. } => self.append_text(value),
            ColumnType::Integer { mark } => {
                let integer = number(mark).and_then(|number| i64::try_from(number.scaled(0)?).ok());
                self.append::<Int64Type>(integer)
            }
            ColumnType::Float { mark } => {
                let standard = if mark == '.' { value.and_then(|cell| cell.parse::<f64>().ok()) } else { None };
                self.append::<Float64Type>(standard.or_else(|| number(mark)?.float()))
            }
            ColumnType::Decimal { mark, scale } => {
                let digits = number(mark).and_then(|number| number.scaled(scale));
                self.append::<Decimal128Type>(digits.filter(|digits| digits.abs() < 10i128.pow(38)))
            }
            ColumnType::Boolean => self.append_boolean(value.and_then(parse_boolean)),
            ColumnType::Date { day_first, last_year } => {
                let time = value.and_then(|cell| dates::parse(cell)?.resolve(day_first, last_year));
                self.append::<Date32Type>(time.map(|time| Date32Type::from_naive_date(time.date())))
            }
            ColumnType::Timestamp { day_first, last_year, .. } => {
                let time = value.and_then(|cell| dates::parse(cell)?.resolve(day_first, last_year));
                self.append::<TimestampMicrosecondType>(time.map(|time| time.and_utc().timestamp_micros()))
            }
            ColumnType::Time => self.append::<Time64MicrosecondType>(value.and_then(microseconds_of_day)),
            ColumnType::Seconds { whole, from_hours } => {
                let seconds =
                    value.and_then(if from_hours { durations::seconds_from_hours } else { durations::seconds });
                if !whole {
                    return self.append::<Float64Type>(seconds);
                }
                self.append::<Int64Type>(seconds.filter(|seconds| seconds.fract() == 0.0).map(|seconds| seconds as i64))
            }
        }
    }

    /// Like the next two, returns whether a value was added, and not a missing one.
    #[inline]
    fn append<T: ArrowPrimitiveType>(&mut self, value: Option<T::Native>) -> bool {
        let Some(array) = self.array.as_any_mut().downcast_mut::<PrimitiveBuilder<T>>() else { return false };
        array.append_option(value);
        value.is_some()
    }

    #[inline]
    fn append_text(&mut self, value: Option<&str>) -> bool {
        let Some(array) = self.array.as_any_mut().downcast_mut::<StringBuilder>() else { return false };
        array.append_option(value);
        value.is_some()
    }

    fn append_boolean(&mut self, value: Option<bool>) -> bool {
        let Some(array) = self.array.as_any_mut().downcast_mut::<BooleanBuilder>() else { return false };
        array.append_option(value);
        value.is_some()
    }
}

fn microseconds_of_day(cell: &str) -> Option<i64> {
    let (time, _) = dates::parse_clock(cell)?;
    Some(i64::from(time.num_seconds_from_midnight()) * 1_000_000 + i64::from(time.nanosecond() / 1000))
}

/// Words other than true and false are met only where the person asked for booleans.
fn parse_boolean(cell: &str) -> Option<bool> {
    if let Some(value) = survey::boolean(cell) {
        return Some(value);
    }
    match cell.to_lowercase().as_str() {
        "yes" | "y" | "t" | "1" => Some(true),
        "no" | "n" | "f" | "0" => Some(false),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::read::grid::Row;

    #[test]
    fn the_quick_ways_survey_and_convert_as_the_general_ones_do() {
        let columns = [
            (
                ColumnType::Text { keep_na: false },
                "x|EU|APAC|NO|NA|none|-| a|b\u{a0}|é|12|true|2024-01-02||long enough",
            ),
            (ColumnType::Text { keep_na: true }, "true|False"),
            (ColumnType::Text { keep_na: true }, "01:02:03|4:05 pm"),
            (ColumnType::Text { keep_na: true }, "007|12|1.5"),
            (ColumnType::Text { keep_na: true }, "12:30|4:05|36:00:00|1h 5m"),
            (ColumnType::Integer { mark: '.' }, "1|-20|300| 4|NA|"),
            (ColumnType::Float { mark: '.' }, "1|-2.5|0.25|NA"),
            (
                ColumnType::Date { day_first: false, last_year: LAST_SHORT_YEAR },
                "2024-02-29|1969-12-31|0001-01-01|01/02/2024|2024-01-02 |-",
            ),
            (
                ColumnType::Timestamp { day_first: false, last_year: LAST_SHORT_YEAR, zoned: true },
                "2024-01-02|1950-01-02 03:04:05|2024-01-02T23:59:59Z",
            ),
        ];
        let mut random = fastrand::Rng::with_seed(8);
        for (kind, spellings) in columns {
            let spellings: Vec<&str> = spellings.split('|').collect();
            let mut block = Block::default();
            let mut expected = Survey::default();
            let mut general = ColumnBuilder::new(kind);
            for line in 0..3 * survey::EARLY {
                let cell = *random.choice(&spellings).unwrap();
                block.push(&Row { cells: vec![cell].into(), line, ..Row::default() }, 1);
                expected.add(cell, false, line, None);
                assert!(general.push(cell, false, None), "{cell}");
            }
            let mut converter = Converter::new(vec![TypedColumn {
                index: 0,
                name: "a".into(),
                kind,
                unit: None,
                was_typed_otherwise: false,
            }]);
            let mut surveys = Vec::new();
            let batch = converter.convert_and_survey(&block, &mut surveys, None).unwrap();
            assert_eq!(batch.columns(), [general.array.finish()]);
            // The quick way leaves out a count that matters only past 15 digits.
            for survey in [&mut surveys[0], &mut expected] {
                survey.with_point.significant = 0;
                survey.with_comma.significant = 0;
            }
            assert_eq!(surveys, [expected]);
        }
    }
}
