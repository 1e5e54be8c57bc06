//! Converts cells to Arrow arrays.

use super::{
    block::Block,
    dates, numbers,
    plain::{self, Plain, PlainNumber},
    survey::{self, Presence, Survey},
    typing::{Planned, Type},
};
use crate::{Kind, Result, data::timestamp_type, refuse, text};
use chrono::Timelike;
use datafusion::arrow::{
    array::*,
    datatypes::{DataType, Date32Type, Field, Schema, SchemaRef, TimeUnit},
};
use std::sync::Arc;

pub(super) struct Converter {
    columns: Vec<Planned>,
    builders: Vec<Builder>,
    schema: SchemaRef,
}

impl Converter {
    pub fn new(columns: Vec<Planned>) -> Self {
        let fields: Vec<Field> =
            columns.iter().map(|column| Field::new(&column.name, data_type(column.kind), true)).collect();
        let builder =
            |column: &Planned| Builder { column: column.kind, array: make_builder(&data_type(column.kind), 0) };
        Self { builders: columns.iter().map(builder).collect(), schema: Arc::new(Schema::new(fields)), columns }
    }

    pub fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }

    pub fn columns(&self) -> &[Planned] {
        &self.columns
    }

    pub fn convert(&mut self, block: &Block, missing: Option<&[String]>) -> Result<RecordBatch> {
        for row in block.rows() {
            for (Planned { index, name, kind }, builder) in self.columns.iter().zip(&mut self.builders) {
                let cell = row.cell(*index);
                let is_done = builder.plain(cell, missing).is_some_and(|plain| builder.push_plain(&plain, cell));
                if !is_done && !builder.push(cell, row.is_native(*index), missing) {
                    let (line, cell, kind) = (row.line, text::clip(cell, 40), Kind::of(&data_type(*kind)).name());
                    refuse!("line {line}: \"{cell}\" in the column \"{name}\" is not of the type {kind}.");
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
        missing: Option<&[String]>,
    ) -> Option<RecordBatch> {
        let width = self.columns.last().map_or(0, |last| last.index + 1);
        surveys.resize_with(surveys.len().max(width), Survey::default);
        let mut builders: Vec<Option<&mut Builder>> = surveys.iter().map(|_| None).collect();
        for (column, builder) in self.columns.iter().zip(&mut self.builders) {
            builders[column.index] = Some(builder);
        }
        let mut all_fit = true;
        for row in block.rows() {
            for (index, (survey, builder)) in surveys.iter_mut().zip(&mut builders).enumerate() {
                let (cell, native) = (row.cell(index), row.is_native(index));
                let plain = builder.as_ref().and_then(|builder| builder.plain(cell, missing));
                if !plain.as_ref().is_some_and(|plain| survey.add_plain(plain, cell, native)) {
                    survey.add(cell, native, row.line, missing);
                }
                if let Some(builder) = builder {
                    all_fit &= plain.is_some_and(|plain| builder.push_plain(&plain, cell))
                        || builder.push(cell, native, missing);
                }
            }
        }
        self.finish().ok().filter(|_| all_fit)
    }

    fn finish(&mut self) -> Result<RecordBatch> {
        Ok(RecordBatch::try_new(
            self.schema(),
            self.builders.iter_mut().map(|builder| builder.array.finish()).collect(),
        )?)
    }
}

struct Builder {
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
    #[inline]
    fn plain(&self, cell: &str, own_markers: Option<&[String]>) -> Option<Plain> {
        match self.column {
            _ if own_markers.is_some() => None,
            Type::Integer { mark: '.' } | Type::Float { mark: '.' } => PlainNumber::parse(cell).map(Plain::Number),
            Type::Date { .. } | Type::Timestamp { .. } => plain::moment(cell).map(Plain::Moment),
            Type::Text { .. } => {
                let is_plain = plain::trim(cell).len() == cell.len() && survey::presence(cell, None) == Presence::Value;
                is_plain.then_some(Plain::Text)
            }
            _ => None,
        }
    }

    /// Returns whether it was taken.
    #[inline]
    fn push_plain(&mut self, plain: &Plain, cell: &str) -> bool {
        macro_rules! append {
            ($builder:ty, $value:expr) => {{
                let array = self.array.as_any_mut().downcast_mut::<$builder>();
                array.zip($value).map(|(array, value)| array.append_value(value)).is_some()
            }};
        }
        match (plain, self.column) {
            (Plain::Text, _) => append!(StringBuilder, Some(cell)),
            (Plain::Number(number), Type::Integer { .. }) => append!(Int64Builder, number.integer()),
            (Plain::Number(number), _) => append!(Float64Builder, Some(number.float())),
            (Plain::Moment(moment), Type::Date { .. }) => {
                append!(Date32Builder, moment.day_first.map(|date| date.to_epoch_days()))
            }
            (Plain::Moment(moment), _) => {
                append!(TimestampMicrosecondBuilder, moment.resolve(true).map(|at| at.and_utc().timestamp_micros()))
            }
        }
    }

    /// Returns whether the cell fits the type.
    fn push(&mut self, raw: &str, native: bool, own_markers: Option<&[String]>) -> bool {
        let cell = plain::trim(raw);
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::read::grid::Row;

    #[test]
    fn the_quick_ways_survey_and_convert_as_the_general_ones_do() {
        let columns = [
            (Type::Text { keep_na: false }, "x|EU|APAC|NO|NA|none|-| a|b\u{a0}|é|12|true|2024-01-02||long enough"),
            (Type::Text { keep_na: true }, "true|False"),
            (Type::Text { keep_na: true }, "01:02:03|4:05 pm"),
            (Type::Text { keep_na: true }, "007|12|1.5"),
            (Type::Integer { mark: '.' }, "1|-20|300| 4|NA|"),
            (Type::Float { mark: '.' }, "1|-2.5|0.25|NA"),
            (Type::Date { day_first: false }, "2024-02-29|1969-12-31|0001-01-01|01/02/2024|2024-01-02 |-"),
            (Type::Timestamp { day_first: false, zoned: true }, "2024-01-02|1950-01-02 03:04:05|2024-01-02T23:59:59Z"),
        ];
        let mut random = fastrand::Rng::with_seed(8);
        for (kind, spellings) in columns {
            let spellings: Vec<&str> = spellings.split('|').collect();
            let (mut block, mut expected) = (Block::default(), Survey::default());
            let mut general = Builder { column: kind, array: make_builder(&data_type(kind), 0) };
            for line in 0..3 * survey::EARLY {
                let cell = *random.choice(&spellings).unwrap();
                block.push(&Row { cells: vec![cell].into(), line, ..Row::default() }, 1);
                expected.add(cell, false, line, None);
                assert!(general.push(cell, false, None), "{cell}");
            }
            let (mut converter, mut surveys) =
                (Converter::new(vec![Planned { index: 0, name: "a".into(), kind }]), Vec::new());
            let batch = converter.convert_and_survey(&block, &mut surveys, None).unwrap();
            assert_eq!(batch.columns(), [general.array.finish()]);
            // The quick way leaves out a count that matters only past 15 digits.
            for survey in [&mut surveys[0], &mut expected] {
                (survey.with_point.significant, survey.with_comma.significant) = (0, 0);
            }
            assert_eq!(surveys, [expected]);
        }
    }
}
