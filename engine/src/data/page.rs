//! One page of a table, and the request for it.

use super::{Column, Data};
use crate::{Result, text};
use datafusion::arrow::{
    array::{Int64Array, RecordBatch},
    datatypes::{DataType, Field, Schema},
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use ts_rs::TS;

/// No number or date is longer, so none is cut.
const SHORTEST_CUT: usize = 100;

/// Which rows to show.
#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct PageQuery {
    pub offset: usize,
    /// 50 by default, and 1,000 at most.
    pub limit: Option<usize>,
    /// The index of the column to sort by.
    pub sort: Option<usize>,
    pub descending: bool,
    /// A JSON object from column index to condition: `text`, `=text`, `>5`, `1..9`, `null` or `!null`.
    pub filters: Option<String>,
    /// Cuts a cell after so many characters (100 at least) and adds `…`, which makes it longer than this.
    pub longest_cell: Option<usize>,
}

impl PageQuery {
    pub(crate) fn cut_long_cells(&self, mut rows: Vec<Vec<Option<String>>>) -> Vec<Vec<Option<String>>> {
        let Some(longest) = self.longest_cell else { return rows };
        for cell in rows.iter_mut().flatten().flatten() {
            *cell = text::clip(cell, longest.max(SHORTEST_CUT));
        }
        rows
    }
}

/// Cells are exact text. `matched` counts the rows that pass the filters, `total` all of them.
#[derive(Debug, Clone, Serialize, JsonSchema, TS)]
pub struct Page {
    pub columns: Vec<Column>,
    pub rows: Vec<Vec<Option<String>>>,
    pub offset: usize,
    pub matched: usize,
    pub total: usize,
}

impl Data {
    pub(crate) const ROW_NUMBER: &str = "__row";

    /// The same rows with a last column that counts them from 0.
    pub(crate) fn numbered(&self) -> Result<Self> {
        self.with_column(Self::ROW_NUMBER, &Int64Array::from_iter_values(0..self.rows() as i64))
    }

    /// The same rows with one more column, which has a value for each of them.
    pub(crate) fn with_column(&self, name: &str, values: &Int64Array) -> Result<Self> {
        let mut fields = self.schema.fields().to_vec();
        fields.push(Arc::new(Field::new(name, DataType::Int64, true)));
        let schema = Arc::new(Schema::new(fields));
        let mut batches = Vec::new();
        let mut start = 0;
        for batch in self.batches.iter() {
            let mut arrays = batch.columns().to_vec();
            arrays.push(Arc::new(values.slice(start, batch.num_rows())));
            batches.push(RecordBatch::try_new(schema.clone(), arrays)?);
            start += batch.num_rows();
        }
        Ok(Self::new(schema, batches).with_rollups_of(self))
    }
}
