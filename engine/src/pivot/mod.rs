//! A result as a cross table, with totals only where they are right.

mod choice;
mod grid;
#[cfg(test)]
mod tests;

use crate::{
    Column, Data, Engine, Result,
    data::{Page, PageQuery},
    refuse,
    text::quote_name,
};
use grid::{Grid, Groups};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// How the values of several rows become one.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
#[schemars(transform = crate::schema::plain_variants)]
#[non_exhaustive]
pub enum PivotMethod {
    /// As the query would have computed it for the larger group, where the result holds enough to tell.
    Query,
    Sum,
    Mean,
    Median,
    Min,
    Max,
}

/// What to cross. Columns are named by their index.
#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct PivotQuery {
    /// The columns whose values go down the side, as `0,2`. Without it, the whole layout is chosen for the result.
    pub down: Option<String>,
    /// The column whose values go across the top.
    pub across: Option<usize>,
    /// The column of numbers. Without it, rows are counted.
    pub value: Option<usize>,
    pub method: Option<PivotMethod>,
}

/// A query with nothing left open.
#[derive(Debug, Clone, Serialize, JsonSchema, TS)]
pub struct PivotLayout {
    pub down: Vec<usize>,
    pub across: Option<usize>,
    pub value: Option<usize>,
    pub method: PivotMethod,
    /// The methods that suit the value.
    pub methods: Vec<PivotMethod>,
}

/// The columns are those that go down, one for each value that goes across, and then the rows' totals.
#[derive(Debug, Clone, Serialize, JsonSchema, TS)]
pub struct Pivot {
    pub layout: PivotLayout,
    pub page: Page,
    /// Whether the last column holds the rows' totals.
    pub has_total_column: bool,
    /// The columns' totals, over all pages. The list is empty where they cannot be computed.
    pub totals: Vec<Option<String>>,
    /// Why totals are missing.
    pub note: Option<String>,
}

impl Engine {
    /// The page's filters apply to the result's rows, and its sort and offset to the pivot's.
    pub async fn pivot(&self, data: &Data, query: &PivotQuery, paging: &PageQuery) -> Result<Pivot> {
        let (layout, grid) = self.pivot_grid(data, query, paging).await?;
        let rows = grid.rows()?;
        let sort = paging.sort.filter(|column| *column < rows.schema.fields().len());
        let page = self.page_of_result(&rows, &PageQuery { sort, filters: None, ..paging.clone() }).await?;
        let has_total_column = grid.has_total_column();
        Ok(Pivot { layout, page, has_total_column, totals: grid.total_texts()?, note: grid.note })
    }

    /// The whole pivot for a file, with its totals as a last row.
    pub async fn pivot_rows(&self, data: &Data, query: &PivotQuery, paging: &PageQuery) -> Result<Data> {
        let (_, grid) = self.pivot_grid(data, query, paging).await?;
        let sorted = self.rows_as_shown(&grid.rows()?, &PageQuery { filters: None, ..paging.clone() }).await?;
        grid.with_total_row(&sorted)
    }

    async fn pivot_grid(&self, data: &Data, query: &PivotQuery, paging: &PageQuery) -> Result<(PivotLayout, Grid)> {
        let whole = data.with_unique_names()?;
        let layout = choice::settle(&whole, query)?;
        let filters = PageQuery { filters: paging.filters.clone(), ..PageQuery::default() };
        let rows = self.rows_as_shown(&whole, &filters).await?.numbered()?;
        let crossing = Crossing { engine: self, columns: whole.columns(), whole, rows, layout: &layout };
        let grid = crossing.grid().await?;
        Ok((layout, grid))
    }
}

struct Crossing<'a> {
    engine: &'a Engine,
    whole: Data,
    columns: Vec<Column>,
    /// Those that pass the filters, numbered.
    rows: Data,
    layout: &'a PivotLayout,
}

impl Crossing<'_> {
    async fn grid(&self) -> Result<Grid> {
        let down = &self.layout.down;
        let across: Vec<usize> = self.layout.across.into_iter().collect();
        let keys = [&down[..], &across[..]].concat();
        let cells = self.groups(&keys).await?;
        if !cells.has_values {
            refuse!(
                Invalid,
                "{}, so several rows cannot be put in one cell. Add the result's other groups to the pivot, or ask \
                 for it by these groups.",
                self.what_the_value_is()
            );
        }
        let by_row = self.groups(down).await?;
        let by_column = self.groups(&across).await?;
        let grand = self.groups(&[]).await?;
        let lacks_totals = !by_row.has_values || !by_column.has_values || !grand.has_values;
        let note = format!("{}, which does not add up, so totals are left out.", self.what_the_value_is());
        Ok(Grid {
            down: down.iter().map(|index| self.columns[*index].clone()).collect(),
            across: self.layout.across.map(|index| self.columns[index].clone()),
            value: self.layout.value.map(|index| self.columns[index].clone()),
            value_name: self.value_name(),
            note: lacks_totals.then_some(note),
            cells,
            by_row,
            by_column,
            grand,
        })
    }

    fn what_the_value_is(&self) -> String {
        let Some(value) = self.layout.value else { return String::new() };
        format!("\"{}\" is {}", self.columns[value].name, self.whole.rollup(value).noun())
    }

    fn value_name(&self) -> String {
        let Some(value) = self.layout.value else { return "Rows".into() };
        let name = &self.columns[value].name;
        match self.layout.method {
            PivotMethod::Query => name.clone(),
            PivotMethod::Sum => format!("Sum of {name}"),
            PivotMethod::Mean => format!("Average of {name}"),
            PivotMethod::Median => format!("Median of {name}"),
            PivotMethod::Min => format!("Lowest {name}"),
            PivotMethod::Max => format!("Highest {name}"),
        }
    }

    /// Every total is computed from the result's rows, and none from other cells of the pivot.
    async fn groups(&self, keys: &[usize]) -> Result<Groups> {
        let name_at = |index: &usize| quote_name(&self.columns[*index].name);
        let combining = self.aggregate(keys);
        let only_value = self.layout.value.iter().map(|value| format!("min({})", name_at(value)));
        let aggregate = combining.clone().unwrap_or_else(|| only_value.collect());
        let mut list: Vec<String> = keys.iter().map(name_at).collect();
        let mut clauses = String::new();
        if !keys.is_empty() {
            clauses = format!(" GROUP BY {} ORDER BY {}", list.join(", "), self.order(keys));
        }
        list.push(format!("{aggregate} AS __value, count(*) AS __count"));
        let data =
            self.engine.query_rows(&self.rows, &format!("SELECT {} FROM data{clauses}", list.join(", "))).await?;
        let is_one_row_each = data.numbers(keys.len() + 1)?.iter().all(|count| *count <= Some(1.0));
        Ok(Groups { data, key_count: keys.len(), has_values: combining.is_some() || is_one_row_each })
    }

    fn aggregate(&self, keys: &[usize]) -> Option<String> {
        let Some(value) = self.layout.value else { return Some("count(*)".into()) };
        let name = quote_name(&self.columns[value].name);
        Some(match self.layout.method {
            PivotMethod::Query => self.whole.combining_sql(value, keys)?,
            PivotMethod::Sum => format!("sum({name})"),
            PivotMethod::Mean => format!("avg({name})"),
            PivotMethod::Median => format!("median(CAST({name} AS DOUBLE PRECISION))"),
            PivotMethod::Min => format!("min({name})"),
            PivotMethod::Max => format!("max({name})"),
        })
    }

    /// A summary's names stay in the order that its query gave them, such as Monday to Sunday.
    fn order(&self, keys: &[usize]) -> String {
        let row = quote_name(Data::ROW_NUMBER);
        let keeps_order = choice::is_summary(&self.whole);
        let term = |index: &usize| {
            let column = &self.columns[*index];
            let name = quote_name(&column.name);
            if keeps_order && !column.kind.is_numeric() && !column.kind.is_temporal() {
                format!("min(min({row})) OVER (PARTITION BY {name})")
            } else {
                format!("{name} NULLS LAST")
            }
        };
        keys.iter().map(term).collect::<Vec<_>>().join(", ")
    }
}
