//! Makes one page of a table, sorted and filtered here and not in the browser.

mod filter;
mod moments;
mod numbers;
#[cfg(test)]
mod tests;

use crate::{
    Catalog, Column, Data, Engine, Error, Kind, Result, Table,
    data::{Page, PageQuery, cast_batch},
    refuse,
    text::quote_name,
};
use filter::Filtered;
use std::{collections::BTreeMap, sync::Arc};

const DEFAULT_ROWS: usize = 50;
const MOST_ROWS: usize = 1000;
const ROWS_FOR_FORMATS: usize = 1000;
const TIE_BREAKING_COLUMNS: usize = 8;

/// A table's rows under a query's filters and sort, as parts of SQL.
struct View {
    catalog: Catalog,
    table: String,
    /// ` WHERE …`, or nothing.
    filter: String,
    /// ` ORDER BY …`, or nothing.
    order: String,
}

impl View {
    fn sql(&self) -> String {
        format!("SELECT * FROM {}{}{}", self.table, self.filter, self.order)
    }
}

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
        let offset = query.offset.min(u32::MAX as usize);
        let limit = query.limit.unwrap_or(DEFAULT_ROWS).min(MOST_ROWS);
        if let Some(data) = &table.data
            && leaves_rows_alone(query)?
        {
            let rows = query.cut_long_cells(data.slice(offset, limit).texts()?);
            return Ok(Page { columns, rows, offset, matched: data.rows(), total: data.rows() });
        }

        let view = self.view(&table, &columns, query).await?;
        let total = match table.rows {
            Some(rows) => rows,
            None => self.count(&view.catalog, &view.table).await?,
        };
        let mut matched = total;
        if !view.filter.is_empty() {
            matched = self.count(&view.catalog, &format!("{}{}", view.table, view.filter)).await?;
        }
        let sql = format!("{} LIMIT {limit} OFFSET {offset}", view.sql());
        let mut rows = self.query(&view.catalog, &sql).await?.data.texts()?;
        for row in &mut rows {
            // Drops the row number.
            row.truncate(columns.len());
        }
        Ok(Page { columns, rows: query.cut_long_cells(rows), offset, matched, total })
    }

    /// All the rows that pass the query's filters, in its order, and in the result's formats.
    pub async fn rows_as_shown(&self, data: &Data, query: &PageQuery) -> Result<Data> {
        if leaves_rows_alone(query)? {
            return Ok(data.clone());
        }
        let table = Arc::new(Table::in_memory("result", data)?);
        let view = self.view(&table, &data.with_unique_names()?.columns(), query).await?;
        let numbered = self.query(&view.catalog, &view.sql()).await?.data;
        let without_number: Vec<usize> = (0..data.schema.fields().len()).collect();
        let mut batches = Vec::new();
        for batch in numbered.batches.iter() {
            batches.push(cast_batch(&batch.project(&without_number)?, &data.schema)?);
        }
        Ok(Data::new(data.schema.clone(), batches).with_formats_of(data).with_rollups_of(data))
    }

    async fn view(&self, table: &Arc<Table>, columns: &[Column], query: &PageQuery) -> Result<View> {
        let catalog = match &table.data {
            Some(data) => Catalog::of([Arc::new(Table::in_memory(&table.name, &data.numbered()?)?)]),
            None => Catalog::of([table.clone()]),
        };
        let name = quote_name(&table.name);
        let schema = table.provider.schema();
        let mut conditions = Vec::new();
        for (index, filter) in filters(query)? {
            let column = Filtered::new(column_at(columns, index)?, schema.field(index).data_type());
            let condition = match column.holding_literally(&filter) {
                Some(literal) if self.count(&catalog, &format!("{name} WHERE {literal}")).await? > 0 => literal,
                _ => column.condition(&filter)?,
            };
            conditions.push(format!("({condition})"));
        }
        let filter = if conditions.is_empty() { String::new() } else { format!(" WHERE {}", conditions.join(" AND ")) };
        Ok(View { catalog, table: name, filter, order: order_clause(table, columns, query)? })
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

fn leaves_rows_alone(query: &PageQuery) -> Result<bool> {
    Ok(filters(query)?.is_empty() && query.sort.is_none())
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

/// The query's filters that are not blank, each with its column's index.
fn filters(query: &PageQuery) -> Result<Vec<(usize, String)>> {
    let Ok(filters) = serde_json::from_str::<BTreeMap<usize, String>>(query.filters.as_deref().unwrap_or("{}")) else {
        refuse!("filters must be a JSON object from column index to text.");
    };
    let trimmed = filters.into_iter().map(|(index, filter)| (index, filter.trim().to_string()));
    Ok(trimmed.filter(|(_, filter)| !filter.is_empty()).collect())
}
