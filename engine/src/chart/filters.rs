//! Leaves out the rows that a chart's filters exclude.

use super::{
    ChartFilter,
    plot::{MISSING, Plot},
};
use crate::{Column, Data, Kind, Result, text};
use datafusion::arrow::{array::BooleanArray, compute::filter_record_batch};

const MOST_NAMED_VALUES: usize = 4;

/// Whether a cell's exact text is the value that a chart's spec holds for it.
#[doc(hidden)]
pub fn is_same_cell(kind: Kind, cell: Option<&str>, drawn: Option<&str>) -> bool {
    let (Some(cell), Some(drawn)) = (cell, drawn) else { return cell == drawn };
    match kind {
        Kind::Timestamp => cell.trim_end_matches('Z') == drawn.trim_end_matches('Z'),
        Kind::Number | Kind::Decimal => {
            cell == drawn || cell.parse::<f64>().is_ok_and(|cell| drawn.parse() == Ok(cell))
        }
        _ => cell == drawn,
    }
}

impl Plot {
    pub fn apply_filters(&mut self) -> Result<()> {
        if self.chart.filters.is_empty() {
            return Ok(());
        }
        let mut kept = vec![true; self.data.rows()];
        let mut conditions = Vec::new();
        for filter in &self.chart.filters {
            let Some((index, column)) = self.column(&filter.column) else { continue };
            for (is_kept, cell) in kept.iter_mut().zip(self.data.column_texts(index)?) {
                let is_cell = |value: &Option<String>| is_same_cell(column.kind, cell.as_deref(), value.as_deref());
                *is_kept &= filter.values.iter().any(is_cell) != filter.exclude;
            }
            conditions.push(in_words(filter, &column));
        }
        let mut batches = Vec::new();
        let mut start = 0;
        for batch in self.data.batches.iter() {
            let mask = BooleanArray::from(kept[start..start + batch.num_rows()].to_vec());
            batches.push(filter_record_batch(batch, &mask)?);
            start += batch.num_rows();
        }
        let kept = Data::new(self.data.schema.clone(), batches);
        self.set_rows(kept.with_formats_of(&self.data).with_rollups_of(&self.data));
        self.notes.push(format!("Filtered: {}.", conditions.join(", and ")));
        Ok(())
    }
}

fn in_words(filter: &ChartFilter, column: &Column) -> String {
    let written = |value: &Option<String>| text::clip(&value.as_ref().map_or(MISSING.into(), |v| column.write(v)), 40);
    let values: Vec<String> = filter.values.iter().map(written).collect();
    let verb = if filter.exclude { "is not" } else { "is" };
    format!("{} {verb} {}", text::spoken(&column.name), text::some_of(&values, MOST_NAMED_VALUES))
}
