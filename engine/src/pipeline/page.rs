//! One page of a pipeline's result.

use super::{Pipeline, Step, rows::Rows};
use crate::{
    Format, Kind, Result,
    data::{Page, PageQuery},
    text::quote_name,
};
use indexmap::IndexMap;

/// Up to this many rows, the whole result is fetched.
const MOST_ROWS_FETCHED_WHOLE: usize = 100_000;
const USUAL_PAGE_ROWS: usize = 50;
const MOST_PAGE_ROWS: usize = 1000;
const MOST_TIE_BREAKERS: usize = 8;

impl Pipeline {
    /// Leafing through a large table fetches one page of it, and not the whole.
    #[doc(hidden)]
    pub async fn page(&self, query: &PageQuery) -> Result<Page> {
        // The parent keeps what was fetched, as others may share it.
        match &self.0.step {
            Step::Formats(parent, formats) => parent.page_in_formats(query, formats).await,
            _ => self.page_in_formats(query, &IndexMap::new()).await,
        }
    }

    async fn page_in_formats(&self, query: &PageQuery, formats: &IndexMap<String, Format>) -> Result<Page> {
        let rows = self.rows().await?;
        let is_unfiltered = matches!(query.filters.as_deref(), None | Some("{}"));
        if rows.held.is_none() && query.sort.is_none() && is_unfiltered {
            let total = self.count(&rows).await?;
            if total > MOST_ROWS_FETCHED_WHOLE {
                let first_rows = self.query_once(&rows, format!("{} LIMIT {MOST_PAGE_ROWS}", rows.query())).await?;
                let columns = first_rows.with_more_formats(formats).columns_of_larger_table();
                return Ok(Page { columns, ..page_from_source(rows, query, total).await? });
            }
        }
        rows.engine.page_of_result(&self.data().await?.with_more_formats(formats), query).await
    }

    /// How many rows [`Self::data`] would have to get from the source. Zero if they are in memory.
    #[doc(hidden)]
    pub async fn rows_to_fetch(&self) -> Result<usize> {
        let rows = self.rows().await?;
        if rows.held.is_some() { Ok(0) } else { self.count(&rows).await }
    }

    async fn count(&self, rows: &Rows) -> Result<usize> {
        let counted = self.query_once(rows, format!("SELECT count(*) FROM {}", rows.from)).await?;
        Ok(counted.numbers(0)?.first().copied().flatten().unwrap_or_default() as usize)
    }
}

async fn page_from_source(mut rows: Rows, query: &PageQuery, total: usize) -> Result<Page> {
    let is_in_file_order = rows.order.is_empty() && rows.table.as_ref().is_some_and(|table| table.remote.is_none());
    if !is_in_file_order {
        // A database has no order of its own, so a row could show on two pages.
        let sortable = rows.columns.iter().filter(|column| column.kind != Kind::Other);
        rows.order.extend(sortable.take(MOST_TIE_BREAKERS).map(|column| quote_name(&column.name)));
    }
    let limit = query.limit.unwrap_or(USUAL_PAGE_ROWS).min(MOST_PAGE_ROWS);
    let offset = query.offset.min(total);
    let data = rows.run_in_order(&format!("{} LIMIT {limit} OFFSET {offset}", rows.query())).await?;
    Ok(Page { columns: rows.columns, rows: query.cut_long_cells(data.texts()?), offset, matched: total, total })
}
