//! One page of a table, sorted and filtered here and not in the browser.

use super::{Column, Data, Kind};
use crate::{
    Catalog, Engine, Error, Result, Table, refuse,
    text::{quote_name, quote_text},
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::{collections::BTreeMap, sync::Arc};
use ts_rs::TS;

const MOST_ROWS: usize = 1000;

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

impl Engine {
    pub async fn page_of_result(&self, data: &Data, query: &PageQuery) -> Result<Page> {
        let page = self.page(Arc::new(Table::in_memory("result", data)?), query).await?;
        Ok(Page { columns: data.columns(), ..page })
    }

    pub async fn page(&self, table: Arc<Table>, query: &PageQuery) -> Result<Page> {
        let columns = table.columns();
        let column =
            |index: usize| columns.get(index).ok_or_else(|| Error::new(format!("There is no column number {index}.")));
        let filters: BTreeMap<usize, String> = serde_json::from_str(query.filters.as_deref().unwrap_or("{}"))
            .map_err(|_| Error::new("filters must be a JSON object from column index to text."))?;
        let filters = filters.iter().filter(|(_, filter)| !filter.trim().is_empty());
        let conditions =
            filters.map(|(index, filter)| condition(column(*index)?, filter.trim())).collect::<Result<Vec<_>>>()?;
        let (offset, limit) = (query.offset.min(u32::MAX as usize), query.limit.unwrap_or(50).min(MOST_ROWS));
        if let Some(data) = table.data.as_ref().filter(|_| conditions.is_empty() && query.sort.is_none()) {
            return Ok(Page {
                rows: data.slice(offset, limit).texts()?,
                columns,
                offset,
                matched: data.rows(),
                total: data.rows(),
            });
        }

        // Ties keep the table's own order, so that no row shows on two pages.
        let numbered = table.data.as_ref().map(Data::numbered).transpose()?;
        let queried =
            numbered.as_ref().map_or(Ok(table.clone()), |data| Table::in_memory(&table.name, data).map(Arc::new))?;
        let mut order = Vec::new();
        if let Some(index) = query.sort {
            order.push(format!(
                "{} {} NULLS LAST",
                quote_name(&column(index)?.name),
                if query.descending { "DESC" } else { "ASC" }
            ));
        }
        if numbered.is_some() {
            order.push(quote_name(Data::ROW_NUMBER));
        } else if query.sort.is_some() {
            order.extend(
                columns
                    .iter()
                    .filter(|column| column.kind != Kind::Other)
                    .take(8)
                    .map(|column| quote_name(&column.name)),
            );
        }
        let order = if order.is_empty() { String::new() } else { format!(" ORDER BY {}", order.join(", ")) };
        let name = quote_name(&table.name);
        let from =
            if conditions.is_empty() { name.clone() } else { format!("{name} WHERE {}", conditions.join(" AND ")) };
        let catalog = Catalog::of([queried]);
        let total = match table.rows {
            Some(rows) => rows,
            None => self.count(&catalog, &name).await?,
        };
        let matched = if conditions.is_empty() { total } else { self.count(&catalog, &from).await? };
        let mut rows = self
            .query(&catalog, &format!("SELECT * FROM {from}{order} LIMIT {limit} OFFSET {offset}"))
            .await?
            .data
            .texts()?;
        rows.iter_mut().for_each(|row| row.truncate(columns.len()));
        Ok(Page { columns, rows, offset, matched, total })
    }

    pub(crate) async fn count(&self, catalog: &Catalog, from: &str) -> Result<usize> {
        let counted = self.query(catalog, &format!("SELECT COUNT(*) FROM {from}")).await?.data.numbers(0)?;
        Ok(counted.first().copied().flatten().unwrap_or_default() as usize)
    }
}

impl Data {
    pub(crate) const ROW_NUMBER: &str = "__row";

    /// The same rows with a last column that counts them from 0.
    pub(crate) fn numbered(&self) -> Result<Self> {
        use datafusion::arrow::{
            array::{Int64Array, RecordBatch},
            datatypes::{DataType, Field, Schema},
        };
        let mut fields = self.schema.fields().to_vec();
        fields.push(Arc::new(Field::new(Self::ROW_NUMBER, DataType::Int64, true)));
        let schema = Arc::new(Schema::new(fields));
        let mut next = 0;
        let number = |batch: &RecordBatch| {
            let start = next;
            next += batch.num_rows() as i64;
            let mut columns = batch.columns().to_vec();
            columns.push(Arc::new(Int64Array::from_iter_values(start..next)));
            RecordBatch::try_new(schema.clone(), columns)
        };
        let batches = self.batches.iter().map(number).collect::<Result<_, _>>()?;
        Ok(Self::new(schema, batches))
    }
}

fn condition(column: &Column, filter: &str) -> Result<String> {
    let name = quote_name(&column.name);
    if matches!(filter, "null" | "!null") {
        return Ok(format!("{name} IS {}NULL", if filter == "null" { "" } else { "NOT " }));
    }
    if !column.kind.is_numeric() && !column.kind.is_temporal() {
        return Ok(match filter.strip_prefix('=') {
            Some(exact) => format!("CAST({name} AS TEXT) = {}", quote_text(exact)),
            None => format!("strpos(lower(CAST({name} AS TEXT)), {}) > 0", quote_text(&filter.to_lowercase())),
        });
    }
    let compare = |operator: &str, operand: &str| -> Result<String> {
        let operand = operand.trim();
        if column.kind.is_numeric() && operand.parse::<f64>().is_ok_and(f64::is_finite) {
            Ok(format!("{name} {operator} {operand}"))
        } else if column.kind.is_temporal() && operand.parse::<chrono::NaiveDate>().is_ok() {
            Ok(format!("CAST({name} AS DATE) {operator} DATE {}", quote_text(operand)))
        } else if column.kind.is_temporal() && operand.trim_end_matches('Z').parse::<chrono::NaiveDateTime>().is_ok() {
            Ok(format!("{name} {operator} TIMESTAMP {}", quote_text(operand)))
        } else {
            let example = if column.kind.is_numeric() {
                "5, >5 or 1..9"
            } else {
                "2024-01-31, >2024-01-31 or 2024-01-01..2024-03-31"
            };
            refuse!("\"{filter}\" is not a filter for \"{}\". Write it like {example}.", column.name)
        }
    };
    if let Some((low, high)) = filter.split_once("..") {
        return Ok(format!("{} AND {}", compare(">=", low)?, compare("<=", high)?));
    }
    match [">=", "<=", "!=", ">", "<", "="].into_iter().find(|operator| filter.starts_with(operator)) {
        Some(operator) => compare(operator, &filter[operator.len()..]),
        None => compare("=", filter),
    }
}
