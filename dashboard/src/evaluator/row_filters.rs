//! What a visitor types above a table's columns. It is a part of their state, so links and downloads have it.

use super::{Evaluator, tile_id::ViewPlace};
use crate::{
    model::{LayoutDef, ViewDef},
    registry::registered,
};
use candela_engine::{Column, Data, Result, Values, data::PageQuery, params::value_text, pipeline::Pipeline};
use serde_json::Value;

impl Evaluator {
    /// None for a view that is not a table. The cards of a facet share one.
    pub(super) fn row_filter_key(&self, view: &ViewDef) -> Option<String> {
        if view.node.type_name()? != "table" || registered(&self.spec.registry.views, &view.node).is_some() {
            return None;
        }
        for (layout_index, layout) in self.spec.model.layouts.iter().enumerate() {
            if let Some(view_index) = layout.views.iter().position(|other| other.view_stage == view.view_stage) {
                let place = ViewPlace { layout: layout_index, view: view_index };
                return Some(format!("rows:{}", self.tile_id(place, &Values::new())));
            }
        }
        None
    }

    /// The conditions by the names of their columns.
    pub(super) fn row_filter_of(&self, view: &ViewDef) -> Option<&Values> {
        self.visitor.state.get(&self.row_filter_key(view)?)?.as_object()
    }

    /// A condition in the query itself comes before that of the state.
    pub(super) async fn with_row_filter(&self, view: &ViewDef, rows: &Pipeline, query: PageQuery) -> Result<PageQuery> {
        let Some(conditions) = self.row_filter_of(view) else { return Ok(query) };
        let Ok(given) = serde_json::from_str::<Values>(query.filters.as_deref().unwrap_or("{}")) else {
            return Ok(query);
        };
        let mut filters = by_position(conditions, &rows.columns().await?);
        filters.extend(given);
        Ok(PageQuery { filters: Some(Value::Object(filters).to_string()), ..query })
    }

    /// The rows that pass a table's row filter.
    pub(super) async fn row_filtered(&self, view: &ViewDef, data: Data) -> Result<Data> {
        let Some(conditions) = self.row_filter_of(view) else { return Ok(data) };
        let filters = Value::Object(by_position(conditions, &data.columns())).to_string();
        self.spec.engine.rows_as_shown(&data, &PageQuery { filters: Some(filters), ..PageQuery::default() }).await
    }

    /// A layout's rows, as its tables of those very rows are filtered.
    pub(super) async fn filtered_by_tables(&self, layout: &LayoutDef, label: &str, mut data: Data) -> Result<Data> {
        for view in &layout.views {
            let stage = &self.spec.model.stages[view.view_stage];
            if stage.label == label && stage.transforms.is_empty() {
                data = self.row_filtered(view, data).await?;
            }
        }
        Ok(data)
    }
}

/// A column that is not there has no condition, so none can probe a hidden one.
fn by_position(conditions: &Values, columns: &[Column]) -> Values {
    let mut filters = Values::new();
    for (position, column) in columns.iter().enumerate() {
        if let Some(condition) = conditions.get(&column.name) {
            filters.insert(position.to_string(), value_text(condition).into());
        }
    }
    filters
}
