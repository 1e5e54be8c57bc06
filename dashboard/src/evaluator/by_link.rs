//! What the reader of a shared link gets: the rows that are drawn, and no error that could quote other rows.

use super::{Evaluator, flow::Flow, formats::Formats};
use crate::{
    model::ViewDef,
    parts::View,
    vega_lite::{self, RowsNeeded},
};
use candela_engine::{Catalog, Data, Error, Result, Table, chart::DrawnRows, refuse};
use serde_json::Value;
use std::sync::Arc;

impl Evaluator {
    /// The error as this visitor may read it.
    pub(super) fn presentable(&self, error: Error) -> Error {
        if self.visitor.by_link {
            // A failed cast, for one, quotes the value that it failed on.
            return Error::new("This cannot be computed with these filters. The dashboard's owner can see why.");
        }
        self.spec.concealed(error)
    }

    /// Why this visitor does not get the view.
    pub(super) fn refusal<'a>(&self, view: &'a ViewDef) -> Option<&'a String> {
        let limits = &view.limits;
        if self.visitor.by_link {
            limits.refusal.as_ref().or(limits.link_refusal.as_ref())
        } else {
            limits.refusal.as_ref()
        }
    }

    /// A pinned chart with nothing but its marks.
    pub(super) async fn draw_for_link(&self, view: &View, mut flow: Flow, formats: Formats) -> Result<DrawnRows> {
        let engine = &self.spec.engine;
        let spec = match view {
            View::Chart { chart } => {
                return engine.draw_without_details(&flow.pipeline.with_formats(formats).data().await?, chart).await;
            }
            View::Vegalite { spec } => Value::Object(spec.clone()),
            _ => refuse!("A link shows only the kinds of view that can be pinned."),
        };
        let (spec, rows) = match vega_lite::rows_needed(&spec) {
            RowsNeeded::AsDrawn if vega_lite::has_own_rows(&spec) => (spec, flow.pipeline.data().await?),
            RowsNeeded::AsDrawn => {
                self.keep_columns(&mut flow, |column| vega_lite::reads_column(&spec, column)).await?;
                (spec, flow.pipeline.data().await?)
            }
            RowsNeeded::Groups(grouping) => {
                let data = flow.pipeline.data().await?;
                let groups = self.query_data(&data, &grouping.sql(&data.columns())?).await?;
                (grouping.spec, groups)
            }
            RowsNeeded::MoreThanDrawn => refuse!("The chart needs rows that it does not draw."),
        };
        engine.draw_custom_with_rows(&rows, &spec).await
    }

    pub(super) async fn query_data(&self, data: &Data, sql: &str) -> Result<Data> {
        let catalog = Catalog::of([Arc::new(Table::in_memory("data", data)?)]);
        Ok(self.spec.engine.query(&catalog, sql).await?.data)
    }
}
