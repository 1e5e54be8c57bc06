//! The columns of a set: matched by name across its files, each with one type.

use super::member::{Member, column_keys};
use crate::{
    Catalog, Engine, Kind, Result,
    data::{Unit, UnitKind, cell_texts, timestamp_type},
    read::survey::{Presence, presence},
    text,
};
use datafusion::arrow::datatypes::{DECIMAL128_MAX_PRECISION, DataType, TimeUnit};
use indexmap::IndexMap;

pub(super) struct SetColumn {
    /// As the first file that has it spells it.
    pub name: String,
    /// For each file, where it has the column.
    pub positions: Vec<Option<usize>>,
    /// For each file, the type that it gives the column. `None` if it has no values there.
    pub types: Vec<Option<DataType>>,
}

/// The columns in the order in which they first appear, by their names in lower case.
pub(super) async fn match_columns(engine: &Engine, members: &[Member]) -> Result<IndexMap<String, SetColumn>> {
    let mut columns: IndexMap<String, SetColumn> = IndexMap::new();
    for (file, member) in members.iter().enumerate() {
        let schema = member.table.provider.schema();
        for (position, (key, field)) in column_keys(&member.table).into_iter().zip(schema.fields()).enumerate() {
            let column = columns.entry(key).or_insert_with(|| SetColumn {
                name: field.name().clone(),
                positions: vec![None; members.len()],
                types: vec![None; members.len()],
            });
            column.positions[file] = Some(position);
            column.types[file] = Some(field.data_type().clone());
        }
    }
    for column in columns.values_mut().filter(|column| column.common_type().is_none()) {
        column.pass_over_empty_text(engine, members).await?;
    }
    Ok(columns)
}

impl SetColumn {
    /// The type that holds the values of every file. `None` if only text does.
    pub fn common_type(&self) -> Option<DataType> {
        let mut types = self.types.iter().flatten().filter(|data_type| !data_type.is_null());
        let first = types.next().cloned().unwrap_or(DataType::Utf8);
        types.try_fold(first, |so_far, next| wider_type(&so_far, next))
    }

    /// Each unit that a file gives the column, with the labels of those files.
    pub fn files_by_unit<'a>(&self, members: &'a [Member]) -> Vec<(&'a Unit, Vec<&'a String>)> {
        let mut files_by_unit: Vec<(&Unit, Vec<&String>)> = Vec::new();
        for (member, position) in members.iter().zip(&self.positions) {
            let Some(position) = position.filter(|_| !member.table.units.is_empty()) else { continue };
            let Some(unit) = member.table.units.get(member.table.provider.schema().field(position).name()) else {
                continue;
            };
            match files_by_unit.iter_mut().find(|(known, _)| *known == unit) {
                Some((_, labels)) => labels.push(&member.label),
                None => files_by_unit.push((unit, vec![&member.label])),
            }
        }
        files_by_unit
    }

    /// The labels of the files that have plain numbers in the column, if the others have percentages.
    pub fn files_without_percent<'a>(&self, members: &'a [Member]) -> Vec<&'a String> {
        let files_by_unit = self.files_by_unit(members);
        let [(Unit { kind: UnitKind::Percent, .. }, percents)] = &files_by_unit[..] else { return Vec::new() };
        let has_numbers = |data_type: &Option<DataType>| data_type.as_ref().is_some_and(DataType::is_numeric);
        let numeric = members.iter().zip(&self.types).filter(|(_, data_type)| has_numbers(data_type));
        numeric.map(|(member, _)| &member.label).filter(|label| !percents.contains(label)).collect()
    }

    /// A column that is empty in one file is read as text there, which says nothing of its type.
    async fn pass_over_empty_text(&mut self, engine: &Engine, members: &[Member]) -> Result<()> {
        for (file, member) in members.iter().enumerate() {
            if let (Some(position), Some(data_type)) = (self.positions[file], &self.types[file])
                && Kind::of(data_type) == Kind::Text
                && !has_values(engine, member, position).await?
            {
                self.types[file] = None;
            }
        }
        Ok(())
    }
}

/// Marks such as `-` and `n.a.` are no values, as the other files have numbers or dates there.
async fn has_values(engine: &Engine, member: &Member, position: usize) -> Result<bool> {
    const MOST_MARKS: usize = 20;
    let table = &member.table;
    let is_value = |cell: &String| presence(cell, None) == Presence::Value;
    if let Some(data) = &table.data {
        for batch in data.batches.iter() {
            if cell_texts(batch.column(position))?.iter().flatten().any(is_value) {
                return Ok(true);
            }
        }
        return Ok(false);
    }
    let column = text::quote_name(table.provider.schema().field(position).name());
    let sql = format!("SELECT DISTINCT {column} FROM {} LIMIT {MOST_MARKS}", text::quote_name(&table.name));
    let cells = engine.query_as_it_is(Catalog::of([table.clone()]), &sql).await?.data.column_texts(0)?;
    Ok(cells.len() == MOST_MARKS || cells.iter().flatten().any(is_value))
}

fn wider_type(first: &DataType, second: &DataType) -> Option<DataType> {
    if first == second {
        return Some(first.clone());
    }
    let is_zoned = |data_type: &DataType| matches!(data_type, DataType::Timestamp(_, Some(_)));
    let passes_64_bits = [first, second].contains(&&DataType::UInt64);
    match (Kind::of(first), Kind::of(second)) {
        (Kind::Text, Kind::Text) => Some(DataType::Utf8),
        (Kind::Integer, Kind::Integer) if !passes_64_bits => Some(DataType::Int64),
        (Kind::Integer | Kind::Decimal, Kind::Integer | Kind::Decimal) => {
            Some(DataType::Decimal128(DECIMAL128_MAX_PRECISION, scale_of(first).max(scale_of(second))))
        }
        (one, other) if one.is_numeric() && other.is_numeric() => Some(DataType::Float64),
        (Kind::Date, Kind::Date) => Some(DataType::Date32),
        (one, other) if one.is_temporal() && other.is_temporal() && is_zoned(first) == is_zoned(second) => {
            Some(timestamp_type(is_zoned(first)))
        }
        (Kind::Time, Kind::Time) => Some(DataType::Time64(TimeUnit::Nanosecond)),
        _ => None,
    }
}

fn scale_of(data_type: &DataType) -> i8 {
    match data_type {
        DataType::Decimal32(_, scale)
        | DataType::Decimal64(_, scale)
        | DataType::Decimal128(_, scale)
        | DataType::Decimal256(_, scale) => *scale,
        _ => 0,
    }
}

/// The type of a column whose values are the names of `key=value` folders.
pub(super) fn key_type<'a>(values: impl Iterator<Item = &'a str> + Clone) -> DataType {
    // `month=01` is a number, and `zip=02134` a code.
    let is_integer = |value: &str| value.parse::<i64>().is_ok() && (value.len() <= 2 || !value.starts_with(['0', '+']));
    let is_date = |value: &str| value.len() == 10 && value.parse::<chrono::NaiveDate>().is_ok();
    if values.clone().all(is_integer) {
        DataType::Int64
    } else if values.clone().all(is_date) {
        DataType::Date32
    } else {
        DataType::Utf8
    }
}
