//! Where each file of a set gets each of the set's columns.

use super::{
    columns::{SetColumn, key_type},
    member::Member,
    provider::{Cells, SetFile, SetProvider, conform},
};
use crate::{Data, Origin, Result, Table, data::Unit};
use datafusion::{
    arrow::datatypes::{DataType, Field, Schema, SchemaRef},
    common::ScalarValue,
};
use indexmap::IndexMap;
use std::sync::Arc;

const FILE_COLUMN: &str = "source_file";

/// The files' columns, then the keys of their folders, and last the column that names the file.
pub(super) struct SetLayout {
    pub fields: Vec<Field>,
    units: IndexMap<String, Unit>,
    /// For each file, where it gets each column.
    cells: Vec<Vec<Cells>>,
}

impl SetLayout {
    pub fn new(members: &[Member], columns: &IndexMap<String, SetColumn>) -> Result<Self> {
        let mut layout = Self { fields: Vec::new(), units: IndexMap::new(), cells: vec![Vec::new(); members.len()] };
        let mut keys = folder_keys(members);
        for (key, column) in columns {
            let data_type = column.common_type().unwrap_or(DataType::Utf8);
            let folder_values = keys.shift_remove(key).map(|(_, values)| values).unwrap_or_default();
            for (file, cells) in layout.cells.iter_mut().enumerate() {
                cells.push(match column.positions[file] {
                    Some(position) if column.types[file].is_some() => Cells::Column(position),
                    _ => constant(folder_values.get(file).cloned().flatten(), &data_type)?,
                });
            }
            if let [(unit, _)] = column.files_by_unit(members)[..]
                && data_type.is_numeric()
                && column.files_without_percent(members).is_empty()
            {
                layout.units.insert(column.name.clone(), unit.clone());
            }
            layout.fields.push(Field::new(&column.name, data_type, true));
        }
        for (name, values) in keys.into_values() {
            layout.add_constants(&name, key_type(values.iter().flatten().map(String::as_str)), values)?;
        }
        let mut file_column = FILE_COLUMN.to_string();
        while layout.fields.iter().any(|field| field.name().eq_ignore_ascii_case(&file_column)) {
            file_column.push('_');
        }
        let labels = members.iter().map(|member| Some(member.label.clone())).collect();
        layout.add_constants(&file_column, DataType::Utf8, labels)?;
        Ok(layout)
    }

    fn add_constants(&mut self, name: &str, data_type: DataType, values: Vec<Option<String>>) -> Result<()> {
        for (cells, value) in self.cells.iter_mut().zip(values) {
            cells.push(constant(value, &data_type)?);
        }
        self.fields.push(Field::new(name, data_type, true));
        Ok(())
    }

    pub fn file_column(&self) -> &str {
        self.fields.last().map_or(FILE_COLUMN, |field| field.name())
    }

    /// Files that are all in memory give a table in memory, which shares their arrays.
    pub fn into_table(self, members: &[Member]) -> Result<Table> {
        let schema: SchemaRef = Arc::new(Schema::new(self.fields));
        if let Some(all_data) = members.iter().map(|member| member.table.data.as_ref()).collect::<Option<Vec<_>>>() {
            let mut batches = Vec::new();
            for ((data, cells), member) in all_data.into_iter().zip(&self.cells).zip(members) {
                for batch in data.batches.iter() {
                    batches.push(conform(batch, cells, &schema).map_err(|error| error.within(&member.label))?);
                }
            }
            let units: Vec<_> = schema.fields().iter().map(|field| self.units.get(field.name()).cloned()).collect();
            let data = Data::new(schema, batches).with_units(&units)?;
            return Ok(Table { origin: Origin::File, ..Table::in_memory("", &data)? });
        }
        let is_constant = |column: &usize| self.cells.iter().all(|cells| matches!(cells[*column], Cells::Constant(_)));
        let constant_columns = (0..schema.fields().len()).filter(is_constant).collect();
        let mut files = Vec::new();
        for (member, cells) in members.iter().zip(self.cells) {
            files.push(Arc::new(SetFile { table: member.table.clone(), label: member.label.clone(), cells }));
        }
        let rows = members.iter().map(|member| member.table.rows).sum();
        let provider = Arc::new(SetProvider { schema, files, constant_columns });
        Ok(Table { rows, units: self.units, ..Table::over("", Origin::File, provider) })
    }
}

/// By each key in lower case: its first spelling, and its value for each file.
fn folder_keys(members: &[Member]) -> IndexMap<String, (String, Vec<Option<String>>)> {
    let mut keys = IndexMap::new();
    for (file, member) in members.iter().enumerate() {
        for (key, value) in member.keys() {
            let (_, values) = keys.entry(key.to_lowercase()).or_insert_with(|| (key, vec![None; members.len()]));
            values[file] = value;
        }
    }
    keys
}

fn constant(value: Option<String>, data_type: &DataType) -> Result<Cells> {
    Ok(Cells::Constant(match value {
        Some(value) => ScalarValue::try_from_string(value, data_type)?,
        None => ScalarValue::try_from(data_type)?,
    }))
}
