//! Makes one page of a table, sorted and filtered here and not in the browser.

use crate::{
    Catalog, Column, Data, Engine, Error, Kind, Result, Table,
    data::{Page, PageQuery},
    refuse,
    text::{quote_name, quote_text},
};
use std::{collections::BTreeMap, sync::Arc};

const DEFAULT_ROWS: usize = 50;
const MOST_ROWS: usize = 1000;
const ROWS_FOR_FORMATS: usize = 1000;
const TIE_BREAKING_COLUMNS: usize = 8;

impl Engine {
    /// One page of a result, under the result's own column names, which may repeat.
    pub async fn page_of_result(&self, data: &Data, query: &PageQuery) -> Result<Page> {
        let page = self.page(Arc::new(Table::in_memory("result", data)?), query).await?;
        Ok(Page { columns: data.columns(), ..page })
    }

    /// One page of a table.
    pub async fn page(&self, table: Arc<Table>, query: &PageQuery) -> Result<Page> {
        let table = table.current().await;
        let columns = self.formatted_columns(&table).await?;
        let conditions = conditions(&columns, query)?;
        let offset = query.offset.min(u32::MAX as usize);
        let limit = query.limit.unwrap_or(DEFAULT_ROWS).min(MOST_ROWS);
        if let Some(data) = &table.data
            && conditions.is_empty()
            && query.sort.is_none()
        {
            let rows = data.slice(offset, limit).texts()?;
            return Ok(Page { columns, rows, offset, matched: data.rows(), total: data.rows() });
        }

        let order = order_clause(&table, &columns, query)?;
        let catalog = match &table.data {
            Some(data) => Catalog::of([Arc::new(Table::in_memory(&table.name, &data.numbered()?)?)]),
            None => Catalog::of([table.clone()]),
        };
        let mut from = quote_name(&table.name);
        let total = match table.rows {
            Some(rows) => rows,
            None => self.count(&catalog, &from).await?,
        };
        let mut matched = total;
        if !conditions.is_empty() {
            from = format!("{from} WHERE {}", conditions.join(" AND "));
            matched = self.count(&catalog, &from).await?;
        }
        let sql = format!("SELECT * FROM {from}{order} LIMIT {limit} OFFSET {offset}");
        let mut rows = self.query(&catalog, &sql).await?.data.texts()?;
        for row in &mut rows {
            // Drops the row number.
            row.truncate(columns.len());
        }
        Ok(Page { columns, rows, offset, matched, total })
    }

    /// A table that is not in memory gets its formats from its first rows, whichever page is shown.
    async fn formatted_columns(&self, table: &Arc<Table>) -> Result<Vec<Column>> {
        if let Some(data) = &table.data {
            return Ok(data.columns());
        }
        let sql = format!("SELECT * FROM {} LIMIT {ROWS_FOR_FORMATS}", quote_name(&table.name));
        let first_rows = self.query(&Catalog::of([table.clone()]), &sql).await?.data;
        let is_whole = first_rows.rows() < ROWS_FOR_FORMATS;
        let formatted = if is_whole { first_rows.columns() } else { first_rows.columns_of_larger_table() };
        let mut columns = table.columns();
        for (column, formatted) in columns.iter_mut().zip(formatted) {
            column.format = formatted.format;
        }
        Ok(columns)
    }

    pub(crate) async fn count(&self, catalog: &Catalog, from: &str) -> Result<usize> {
        let counted = self.query(catalog, &format!("SELECT COUNT(*) FROM {from}")).await?.data.numbers(0)?;
        Ok(counted.first().copied().flatten().unwrap_or_default() as usize)
    }
}

fn column_at(columns: &[Column], index: usize) -> Result<&Column> {
    columns.get(index).ok_or_else(|| Error::new(format!("There is no column number {index}.")))
}

/// ` ORDER BY …`, or nothing. Ties are broken, so that no row shows on two pages.
fn order_clause(table: &Table, columns: &[Column], query: &PageQuery) -> Result<String> {
    let mut keys = Vec::new();
    if let Some(index) = query.sort {
        let direction = if query.descending { "DESC" } else { "ASC" };
        keys.push(format!("{} {direction} NULLS LAST", quote_name(&column_at(columns, index)?.name)));
    }
    if table.data.is_some() {
        keys.push(quote_name(Data::ROW_NUMBER));
    } else if query.sort.is_some() {
        let sortable = columns.iter().filter(|column| column.kind != Kind::Other);
        keys.extend(sortable.take(TIE_BREAKING_COLUMNS).map(|column| quote_name(&column.name)));
    }
    Ok(if keys.is_empty() { String::new() } else { format!(" ORDER BY {}", keys.join(", ")) })
}

/// The query's filters, as SQL.
fn conditions(columns: &[Column], query: &PageQuery) -> Result<Vec<String>> {
    let Ok(filters) = serde_json::from_str::<BTreeMap<usize, String>>(query.filters.as_deref().unwrap_or("{}")) else {
        refuse!("filters must be a JSON object from column index to text.");
    };
    let mut conditions = Vec::new();
    for (index, filter) in filters {
        let filter = filter.trim();
        if !filter.is_empty() {
            conditions.push(condition(column_at(columns, index)?, filter)?);
        }
    }
    Ok(conditions)
}

fn condition(column: &Column, filter: &str) -> Result<String> {
    let name = quote_name(&column.name);
    if filter == "null" {
        return Ok(format!("{name} IS NULL"));
    }
    if filter == "!null" {
        return Ok(format!("{name} IS NOT NULL"));
    }
    if !column.kind.is_numeric() && !column.kind.is_temporal() {
        return Ok(match filter.strip_prefix('=') {
            Some(exact) => format!("CAST({name} AS TEXT) = {}", quote_text(exact)),
            None => format!("strpos(lower(CAST({name} AS TEXT)), {}) > 0", quote_text(&filter.to_lowercase())),
        });
    }
    if let Some(condition) = range_condition(column, filter) {
        return Ok(condition);
    }
    let example =
        if column.kind.is_numeric() { "5, >5 or 1..9" } else { "2024-01-31, >2024-01-31 or 2024-01-01..2024-03-31" };
    refuse!("\"{filter}\" is not a filter for \"{}\". Write it like {example}.", column.name)
}

/// A filter on numbers or dates: `5`, `>5` or `1..9`.
fn range_condition(column: &Column, filter: &str) -> Option<String> {
    if let Some((low, high)) = filter.split_once("..") {
        return Some(format!("{} AND {}", comparison(column, ">=", low)?, comparison(column, "<=", high)?));
    }
    for operator in [">=", "<=", "!=", ">", "<", "="] {
        if let Some(operand) = filter.strip_prefix(operator) {
            return comparison(column, operator, operand);
        }
    }
    comparison(column, "=", filter)
}

/// `None` if the operand is not a value of the column's kind.
fn comparison(column: &Column, operator: &str, operand: &str) -> Option<String> {
    let name = quote_name(&column.name);
    let operand = operand.trim();
    if column.kind.is_numeric() && operand.parse::<f64>().is_ok_and(f64::is_finite) {
        Some(format!("{name} {operator} {operand}"))
    } else if column.kind.is_temporal() && operand.parse::<chrono::NaiveDate>().is_ok() {
        Some(format!("CAST({name} AS DATE) {operator} DATE {}", quote_text(operand)))
    } else if column.kind.is_temporal() && operand.trim_end_matches('Z').parse::<chrono::NaiveDateTime>().is_ok() {
        Some(format!("{name} {operator} TIMESTAMP {}", quote_text(operand)))
    } else {
        None
    }
}
