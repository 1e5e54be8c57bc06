//! What a visitor has selected in a chart, as filters.
//!
//! A selection is a map from columns to `{range}` or `{values}`, or a list of points that each give their columns'
//! values. Only the list can say that two cells of a heatmap are meant, and not the cells between them.

use super::{
    Evaluator,
    choices::Chooser,
    filters::{FilterableColumns, PlacedFilter},
    flow::{Flow, Placement},
    map_plot::Coordinates,
};
use crate::parts::View;
use candela_engine::{Column, Result, Values, pipeline::Filter, text};
use indexmap::IndexMap;
use serde_json::Value;

impl Evaluator {
    /// The filters for what the visitor has selected in the chart with this key.
    pub(super) async fn selected(
        &self,
        key: &str,
        columns: &FilterableColumns,
        flow: &mut Flow,
    ) -> Result<Vec<PlacedFilter>> {
        let Some(selection) = self.visitor.state.get(key) else { return Ok(Vec::new()) };
        let Some(view) = self.spec.model.views().find(|view| view.selection.as_deref() == Some(key)) else {
            return Ok(Vec::new());
        };
        let Some(view) = self.built_in_view(view).await? else { return Ok(Vec::new()) };
        let filters = match selection {
            Value::Object(by_column) => self.selected_by_column(&view, by_column, columns, flow).await?,
            Value::Array(points) => Vec::from_iter(selected_points(&view, points, columns, flow)),
            _ => Vec::new(),
        };
        if !filters.is_empty() {
            flow.mark_reached(key);
        }
        Ok(filters)
    }

    async fn selected_by_column(
        &self,
        view: &View,
        selection: &Values,
        columns: &FilterableColumns,
        flow: &mut Flow,
    ) -> Result<Vec<PlacedFilter>> {
        let selection = match Coordinates::of(view) {
            Some(coordinates) => coordinates.in_units_of_rows(selection, columns, flow).await?,
            None => selection.clone(),
        };
        let mut filters = Vec::new();
        for (field, picked) in &selection {
            if let Some(column) = selectable_column(view, field, columns, flow)
                && let Some(filter) = (Chooser { column, today: self.today }).filter(picked, false)?
            {
                filters.push(PlacedFilter { filter, placement: columns.placement(column) });
            }
        }
        Ok(filters)
    }
}

/// Only a column that the chart names can be selected by, or a URL could probe those that a dashboard hides.
fn selectable_column<'a>(
    view: &View,
    field: &str,
    columns: &'a FilterableColumns,
    flow: &mut Flow,
) -> Option<&'a Column> {
    if !view.names_column(field) {
        return None;
    }
    let column = Column::find(&columns.reachable, field).ok();
    if column.is_none() {
        flow.unreached_filters.push(text::title(field));
    }
    column
}

fn selected_points(
    view: &View,
    points: &[Value],
    columns: &FilterableColumns,
    flow: &mut Flow,
) -> Option<PlacedFilter> {
    let mut fields: Vec<(&String, &Column)> = Vec::new();
    for field in points.first()?.as_object()?.keys() {
        fields.extend(selectable_column(view, field, columns, flow).map(|column| (field, column)));
    }
    // One filter tests all the columns, so they have to be in the same rows.
    let is_present = |column: &Column| columns.placement(column) == Placement::AtEnd;
    let table_columns = flow.table.columns();
    let mut placement = Placement::AtEnd;
    if fields.iter().any(|(_, column)| !is_present(column)) {
        if fields.iter().all(|(field, _)| Column::find(&table_columns, field).is_ok()) {
            placement = Placement::BeforeTransforms;
        } else {
            let dropped = fields.iter().filter(|(_, column)| !is_present(column));
            flow.unreached_filters.extend(dropped.map(|(field, _)| text::title(field)));
            fields.retain(|(_, column)| is_present(column));
        }
    }
    let names: Vec<&str> = fields.iter().map(|(field, _)| field.as_str()).collect();
    Some(PlacedFilter { filter: any_point(points, &names)?, placement })
}

/// Points that differ only in their last field share a condition, which keeps the query short.
fn any_point(points: &[Value], fields: &[&str]) -> Option<Filter> {
    let (last_field, other_fields) = fields.split_last()?;
    let mut groups: IndexMap<Vec<&Value>, Vec<Value>> = IndexMap::new();
    for point in points {
        let other_values = other_fields.iter().map(|field| &point[*field]).collect();
        groups.entry(other_values).or_default().push(point[*last_field].clone());
    }
    let mut alternatives = Vec::new();
    for (other_values, last_values) in groups {
        let mut conditions = vec![Filter::one_of(last_field, last_values)];
        for (field, value) in other_fields.iter().zip(other_values) {
            conditions.push(Filter::equals(field, value.clone()));
        }
        alternatives.push(Filter::all(conditions));
    }
    Some(Filter::any(alternatives))
}
