//! Lays a pivot's groups out as rows and columns.

use crate::{
    Column, Data, Format, FormatStyle, Result,
    data::{Given, cast_exactly, cell_texts},
    refuse, text,
};
use datafusion::arrow::{
    array::{Array, ArrayRef, StringArray, UInt32Array, new_empty_array, new_null_array},
    compute::{concat, take},
};
use indexmap::IndexMap;
use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

const MOST_ACROSS: usize = 100;
const MOST_CELLS: usize = 2_000_000;
const LONGEST_HEADING: usize = 60;
const TOTAL: &str = "Total";

type Key = Vec<Option<String>>;

/// A row for each group: its keys, its value, and the number of its rows.
pub(super) struct Groups {
    pub data: Data,
    pub key_count: usize,
    /// False where the values of a group's rows cannot be combined.
    pub has_values: bool,
}

impl Groups {
    fn keys(&self) -> Result<Vec<Key>> {
        let mut rows = self.data.texts()?;
        for row in &mut rows {
            row.truncate(self.key_count);
        }
        Ok(rows)
    }

    fn values(&self) -> Result<ArrayRef> {
        whole_column(&self.data, self.key_count)
    }
}

fn whole_column(data: &Data, index: usize) -> Result<ArrayRef> {
    let arrays: Vec<&dyn Array> = data.batches.iter().map(|batch| batch.column(index).as_ref()).collect();
    if arrays.is_empty() { Ok(new_empty_array(data.schema.field(index).data_type())) } else { Ok(concat(&arrays)?) }
}

pub(super) struct Grid {
    pub down: Vec<Column>,
    pub across: Option<Column>,
    /// `None` where rows are counted.
    pub value: Option<Column>,
    pub value_name: String,
    pub note: Option<String>,
    pub cells: Groups,
    pub by_row: Groups,
    pub by_column: Groups,
    pub grand: Groups,
}

impl Grid {
    pub fn has_total_column(&self) -> bool {
        self.across.is_some() && self.by_row.has_values
    }

    pub fn rows(&self) -> Result<Data> {
        let mut arrays = Vec::new();
        for (index, column) in self.down.iter().enumerate() {
            arrays.push((column.name.clone(), whole_column(&self.by_row.data, index)?));
        }
        match &self.across {
            Some(across) => arrays.extend(self.crossed(across)?),
            None => arrays.push((self.value_name.clone(), self.by_row.values()?)),
        }
        if self.has_total_column() {
            arrays.push((TOTAL.into(), self.by_row.values()?));
        }
        let mut formats: Vec<Option<Format>> = self.down.iter().map(|column| column.format.clone()).collect();
        formats.resize(arrays.len(), self.value_format());
        let given = formats.into_iter().map(|chosen| Given { hint: None, chosen }).collect();
        Ok(Data::from_arrays(arrays)?.with_given(given))
    }

    /// A column for each value that goes across.
    fn crossed(&self, across: &Column) -> Result<Vec<(String, ArrayRef)>> {
        let headings = self.by_column.keys()?;
        let row_keys = self.by_row.keys()?;
        if headings.len() > MOST_ACROSS {
            refuse!(
                Invalid,
                "\"{}\" has {} values, and at most {MOST_ACROSS} fit across. Put it in the rows, or filter it.",
                across.name,
                text::grouped(headings.len())
            );
        }
        if headings.len() * row_keys.len() > MOST_CELLS {
            refuse!(Limit, "This pivot would have more than {} cells.", text::grouped(MOST_CELLS));
        }
        let places: HashMap<Key, u32> = self.cells.keys()?.into_iter().zip(0..).collect();
        let values = self.cells.values()?;
        let mut arrays = Vec::new();
        for (heading, name) in headings.iter().zip(heading_names(across, &headings)) {
            let place_of = |row_key: &Key| places.get(&[&row_key[..], &heading[..]].concat()).copied();
            let indices: UInt32Array = row_keys.iter().map(place_of).collect();
            arrays.push((name, take(&values, &indices, None)?));
        }
        Ok(arrays)
    }

    /// One format for all cells: the source column's, with the decimals that the cells and totals need.
    fn value_format(&self) -> Option<Format> {
        let format = match &self.value {
            Some(Column { chosen_format: Some(chosen), .. }) => chosen.clone(),
            Some(Column { format: Some(format), .. }) if format.style != FormatStyle::Plain => {
                Format { decimals: None, ..format.clone() }
            }
            _ => Format::new(FormatStyle::Number),
        };
        let name = self.value_name.clone();
        let values = Data::from_arrays(vec![(name.clone(), self.all_values().ok()?)]).ok()?;
        values.with_chosen_formats(&IndexMap::from([(name, format)])).columns().pop()?.format
    }

    fn all_values(&self) -> Result<ArrayRef> {
        let cells = self.cells.values()?;
        let mut arrays = vec![cells.clone()];
        for groups in [&self.by_row, &self.by_column, &self.grand] {
            if groups.has_values {
                arrays.push(cast_exactly(&groups.values()?, cells.data_type())?);
            }
        }
        let parts: Vec<&dyn Array> = arrays.iter().map(|array| array.as_ref()).collect();
        Ok(concat(&parts)?)
    }

    /// A one-row array for each column of values, or none at all.
    fn totals(&self) -> Result<Vec<ArrayRef>> {
        let mut totals = Vec::new();
        if !self.by_column.has_values {
            return Ok(totals);
        }
        let values = self.by_column.values()?;
        totals.extend((0..values.len()).map(|index| values.slice(index, 1)));
        if self.has_total_column() {
            let grand = self.grand.values()?;
            totals.push(if self.grand.has_values { grand } else { new_null_array(grand.data_type(), 1) });
        }
        Ok(totals)
    }

    pub fn total_texts(&self) -> Result<Vec<Option<String>>> {
        let mut texts = Vec::new();
        for total in self.totals()? {
            texts.extend(cell_texts(&total)?);
        }
        Ok(texts)
    }

    /// The labels become text, so that the last one can be a word.
    pub fn with_total_row(&self, rows: &Data) -> Result<Data> {
        let totals = self.totals()?;
        if totals.is_empty() {
            return Ok(rows.clone());
        }
        let mut arrays = Vec::new();
        for (index, column) in rows.columns().into_iter().enumerate() {
            let array: ArrayRef = match index.checked_sub(self.down.len()).and_then(|place| totals.get(place)) {
                Some(total) => {
                    let values = whole_column(rows, index)?;
                    concat(&[values.as_ref(), cast_exactly(total, values.data_type())?.as_ref()])?
                }
                None => {
                    let mut labels = rows.column_texts(index)?;
                    labels.push((index == 0).then(|| TOTAL.into()));
                    Arc::new(StringArray::from(labels))
                }
            };
            arrays.push((column.name, array));
        }
        Ok(Data::from_arrays(arrays)?.with_given(rows.formats.given.to_vec()))
    }
}

/// In the column's format, unless that would give two headings one name.
fn heading_names(across: &Column, headings: &[Key]) -> Vec<String> {
    let exact = || headings.iter().map(|heading| heading.first().cloned().flatten().unwrap_or_else(|| "null".into()));
    let written: Vec<String> = exact().map(|label| text::clip(&across.write(&label), LONGEST_HEADING)).collect();
    if written.iter().collect::<HashSet<_>>().len() == written.len() {
        return written;
    }
    exact().map(|label| text::clip(&label, 4 * LONGEST_HEADING)).collect()
}
