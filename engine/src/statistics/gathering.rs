//! Gathers the rows of one call into groups: their moments, and the rows themselves if the statistic needs them.

use super::{
    definitions::{Argument, Definition},
    moments::Moments,
    sample::Group,
    times,
};
use datafusion::{
    arrow::{
        array::{Array, ArrayRef, AsArray, BinaryArray, Float64Array, ListArray, UInt64Array},
        buffer::OffsetBuffer,
        compute::kernels::numeric::sub,
        datatypes::{DataType, Field, Float64Type, UInt64Type},
        row::{RowConverter, SortField},
        util::display::array_value_to_string,
    },
    common::{Result, ScalarValue, exec_err},
};
use std::{collections::BTreeMap, sync::Arc};

/// Ranking or sorting the rows takes this many times their own memory.
const WORKING_COPIES: usize = 4;

#[derive(Debug)]
struct Gathered {
    moments: Moments,
    rows: Vec<f64>,
}

#[derive(Debug)]
pub(super) struct Gathering {
    definition: &'static Definition,
    arguments: Vec<Argument>,
    /// Turns the group arguments into bytes that sort as they do.
    keys: RowConverter,
    groups: BTreeMap<Vec<u8>, Gathered>,
    numbers_kept: usize,
    key_bytes: usize,
}

impl Gathering {
    pub fn new(definition: &'static Definition, arguments: Vec<Argument>, types: &[DataType]) -> Result<Self> {
        let group_types = types.iter().zip(&arguments).filter(|(_, argument)| **argument == Argument::Group);
        let keys = RowConverter::new(group_types.map(|(data_type, _)| SortField::new(data_type.clone())).collect())?;
        Ok(Self { definition, arguments, keys, groups: BTreeMap::new(), numbers_kept: 0, key_bytes: 0 })
    }

    fn numeric_columns(&self) -> usize {
        self.arguments.iter().filter(|argument| !matches!(argument, Argument::Group | Argument::Subtracted)).count()
    }

    pub fn bytes(&self) -> usize {
        let group_bytes = size_of::<Gathered>() + 8 * (self.numeric_columns() + 4).pow(2);
        self.key_bytes + self.groups.len() * group_bytes + WORKING_COPIES * 8 * self.numbers_kept
    }

    fn group(&mut self, key: &[u8]) -> Option<&mut Gathered> {
        if !self.groups.contains_key(key) {
            self.key_bytes += key.len();
            let empty = Gathered { moments: Moments::new(self.numeric_columns()), rows: Vec::new() };
            self.groups.insert(key.into(), empty);
        }
        self.groups.get_mut(key)
    }

    pub fn add(&mut self, values: &[ArrayRef]) -> Result<()> {
        let (numbers, labels) = self.split(values)?;
        let numbers: Vec<&Float64Array> = numbers.iter().map(AsArray::as_primitive).collect();
        let keys = if labels.is_empty() { None } else { Some(self.keys.convert_columns(&labels)?) };
        let missing_labels: Vec<_> = labels.iter().filter_map(Array::logical_nulls).collect();
        let keeps_rows = self.definition.keeps_rows;
        let mut row = vec![0.0; numbers.len()];
        for position in 0..values[0].len() {
            for (number, column) in row.iter_mut().zip(&numbers) {
                *number = if column.is_null(position) { f64::NAN } else { column.value(position) };
            }
            if row.iter().any(|number| number.is_nan()) || missing_labels.iter().any(|nulls| nulls.is_null(position)) {
                continue;
            }
            self.check_row(&row)?;
            let key = keys.as_ref().map_or(&[][..], |keys| keys.row(position).data());
            let Some(group) = self.group(key) else { continue };
            group.moments.add(&row);
            if keeps_rows {
                group.rows.extend(&row);
                self.numbers_kept += row.len();
            }
        }
        Ok(())
    }

    /// The numeric arguments, and the group arguments.
    fn split(&self, values: &[ArrayRef]) -> Result<(Vec<ArrayRef>, Vec<ArrayRef>)> {
        let mut numbers: Vec<ArrayRef> = Vec::new();
        let mut labels = Vec::new();
        for (column, argument) in values.iter().zip(&self.arguments) {
            match argument {
                Argument::Number | Argument::Outcome => numbers.push(column.clone()),
                Argument::Subtracted => numbers[0] = sub(&numbers[0], column)?,
                Argument::Time => numbers.push(times::to_numbers(column)?),
                Argument::Group => labels.push(column.clone()),
            }
        }
        Ok((numbers, labels))
    }

    fn check_row(&self, row: &[f64]) -> Result<()> {
        if row.iter().any(|number| number.is_infinite()) {
            return exec_err!("{} cannot use an infinite value. Leave it out with WHERE.", self.definition.name());
        }
        if self.arguments[0] == Argument::Outcome && row[0] != 0.0 && row[0] != 1.0 {
            let call = self.definition.call;
            return exec_err!("In {call}, success must be true or false, or 1 or 0. Write a condition, such as x > 0.");
        }
        Ok(())
    }

    pub fn groups(&self) -> Result<Vec<Group<'_>>> {
        let mut label_columns = Vec::new();
        if self.arguments.contains(&Argument::Group) {
            let parser = self.keys.parser();
            label_columns = self.keys.convert_rows(self.groups.keys().map(|key| parser.parse(key)))?;
        }
        let mut groups = Vec::new();
        for (position, gathered) in self.groups.values().enumerate() {
            let labels: Result<_, _> =
                label_columns.iter().map(|column| array_value_to_string(column, position)).collect();
            groups.push(Group { labels: labels?, moments: &gathered.moments, rows: &gathered.rows });
        }
        Ok(groups)
    }

    /// The elements of the lists in which a partial result travels: for each group, its key, how many numbers it
    /// has, and those numbers. They are its moments and then its rows.
    pub const STATE_TYPES: [DataType; 3] = [DataType::Binary, DataType::UInt64, DataType::Float64];

    pub fn state(&self) -> Vec<ScalarValue> {
        let mut counts = Vec::new();
        let mut numbers = Vec::new();
        for gathered in self.groups.values() {
            let before = numbers.len();
            numbers.extend(gathered.moments.to_numbers());
            numbers.extend(&gathered.rows);
            counts.push((numbers.len() - before) as u64);
        }
        vec![
            one_list(Arc::new(BinaryArray::from_iter_values(self.groups.keys()))),
            one_list(Arc::new(UInt64Array::from(counts))),
            one_list(Arc::new(Float64Array::from(numbers))),
        ]
    }

    pub fn merge(&mut self, states: &[ArrayRef]) {
        let columns = self.numeric_columns();
        let moment_count = Moments::new(columns).to_numbers().len();
        for position in 0..states[0].len() {
            let [keys, counts, numbers] = [0, 1, 2].map(|state| states[state].as_list::<i32>().value(position));
            let mut rest = &numbers.as_primitive::<Float64Type>().values()[..];
            for (key, count) in keys.as_binary::<i32>().iter().zip(counts.as_primitive::<UInt64Type>().values()) {
                let (moments, rows) = rest[..*count as usize].split_at(moment_count);
                rest = &rest[*count as usize..];
                self.numbers_kept += rows.len();
                if let Some(group) = self.group(key.unwrap_or_default()) {
                    group.moments.merge(&Moments::from_numbers(moments, columns));
                    group.rows.extend(rows);
                }
            }
        }
    }
}

pub(super) fn one_list(elements: ArrayRef) -> ScalarValue {
    let field = Arc::new(Field::new_list_field(elements.data_type().clone(), true));
    ScalarValue::List(Arc::new(ListArray::new(field, OffsetBuffer::from_lengths([elements.len()]), elements, None)))
}
