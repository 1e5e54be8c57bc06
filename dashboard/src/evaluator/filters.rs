//! Applies a stage's filters.

use super::{
    Evaluator,
    controls::Control,
    flow::{Choice, Flow, Focus, OpenFacet, Placement},
};
use crate::{
    model::{FilterDef, FilterKind, Stage},
    parts::{self, FilterOnField, Widget},
    registry::registered,
    schema::Family,
};
use candela_engine::{Column, Error, Kind, Result, functions::describe, lock, pipeline::Filter, refuse, text};

/// The columns that a stage's filters can name.
pub(super) struct FilterableColumns {
    /// Those of the rows as the stage gets them.
    present: Vec<Column>,
    /// Also those of the table: a filter from outside a pipeline still applies when a transform has dropped its column.
    pub reachable: Vec<Column>,
}

impl FilterableColumns {
    pub fn placement(&self, column: &Column) -> Placement {
        if self.present.contains(column) { Placement::AtEnd } else { Placement::BeforeTransforms }
    }
}

pub(super) struct PlacedFilter {
    pub filter: Filter,
    pub placement: Placement,
}

struct WidgetFilter {
    key: String,
    name: Option<String>,
    column: Column,
    widget: Box<Widget>,
}

/// The filters that wait until the fixed ones have been applied.
#[derive(Default)]
struct Deferred {
    visitors_filters: Vec<PlacedFilter>,
    widgets: Vec<WidgetFilter>,
    facets: Vec<Column>,
}

impl Evaluator {
    /// Fixed filters come first, so that a control offers no value that they hide.
    pub(super) async fn apply_filters(&self, stage: &Stage, flow: &mut Flow, focus: &Focus<'_>) -> Result<()> {
        if stage.filters.is_empty() && !stage.auto {
            return Ok(());
        }
        let present = flow.pipeline.columns().await?;
        let reachable = [present.clone(), flow.table.columns()].concat();
        let columns = FilterableColumns { present, reachable };

        let mut deferred = Deferred::default();
        for &index in &stage.filters {
            self.apply_or_defer(index, &columns, flow, focus, &mut deferred).await?;
        }
        if stage.auto {
            self.add_automatic_widgets(&columns.present, flow, &mut deferred.widgets).await?;
        }
        for widget in deferred.widgets {
            let placement = columns.placement(&widget.column);
            if let Some(filter) = self.add_control(&widget, flow, placement)? {
                let column = widget.column.name.clone();
                flow.choices.push(Choice { key: widget.key.clone(), column, filter: filter.clone() });
                deferred.visitors_filters.push(PlacedFilter { filter, placement });
            }
            flow.mark_reached(&widget.key);
        }
        for PlacedFilter { filter, placement } in deferred.visitors_filters {
            self.filter(flow, filter, placement);
        }
        for column in deferred.facets {
            let placement = columns.placement(&column);
            if let Some(value) = focus.facet.get(&column.name) {
                self.filter(flow, Filter::equals(&column.name, value.clone()), placement);
            } else {
                let rows = flow.rows_at(placement).pipeline;
                flow.open_facets.push(OpenFacet { field: column.name, rows });
            }
        }
        Ok(())
    }

    async fn apply_or_defer(
        &self,
        index: usize,
        columns: &FilterableColumns,
        flow: &mut Flow,
        focus: &Focus<'_>,
        deferred: &mut Deferred,
    ) -> Result<()> {
        let definition = &self.spec.model.filters[index];
        let schema = self.spec.schemas.of(Family::Filter);
        if !definition.is_for_table(&flow.table.name) {
            return self.note_unreached(definition, flow).await;
        }
        if let Some(make_filter) = registered(&self.spec.registry.filters, &definition.node) {
            let filter = make_filter(self.filled(&definition.node, schema).await?);
            self.filter(flow, filter.map_err(|error| Error::new(describe(&error)))?, Placement::AtEnd);
            return Ok(());
        }
        if definition.kind == FilterKind::Selection {
            if focus.ignored_selection != Some(&definition.key) {
                deferred.visitors_filters.extend(self.selected(&definition.key, columns, flow).await?);
            }
            return Ok(());
        }

        let FilterOnField { field, filter } = self.typed(&definition.node, schema).await?;
        let candidates = if definition.shared { &columns.reachable } else { &columns.present };
        let column = match Column::find(candidates, &field) {
            Ok(column) => column.clone(),
            Err(_) if self.fits_another_table(index, &field).await => {
                return self.note_unreached(definition, flow).await;
            }
            Err(_) if definition.is_optional => {
                let label = if let parts::Filter::Widget(widget) = filter { widget.label } else { None };
                let lost = || Control::lost(&definition.key, label, &field, &flow.table.name);
                lock(&self.controls).entry(definition.key.clone()).or_insert_with(lost);
                return Ok(());
            }
            Err(error) => return Err(error.within(&format!("The filter on line {}", definition.node.at.line))),
        };
        match filter {
            parts::Filter::Constant { value } => {
                self.apply_constant(definition, &column, &value, columns.placement(&column), flow).await?;
            }
            parts::Filter::Widget(widget) => {
                let FilterDef { key, name, .. } = definition;
                deferred.widgets.push(WidgetFilter { key: key.clone(), name: name.clone(), column, widget });
            }
            parts::Filter::Facet {} | parts::Filter::Param { .. } => deferred.facets.push(column),
        }
        Ok(())
    }

    /// `filters: auto` gives a widget to each column that has none.
    async fn add_automatic_widgets(
        &self,
        columns: &[Column],
        flow: &Flow,
        widgets: &mut Vec<WidgetFilter>,
    ) -> Result<()> {
        let hidden = self.hidden_columns(&flow.table).await?;
        for column in columns {
            let has_widget = widgets.iter().any(|widget| widget.column == *column);
            if has_widget || column.kind == Kind::Other || hidden.contains(&column.name) {
                continue;
            }
            let prefix = if self.spec.model.keys.contains(&column.name) { "auto_" } else { "" };
            let key = format!("{prefix}{}", column.name);
            widgets.push(WidgetFilter { key, name: None, column: column.clone(), widget: Box::default() });
        }
        Ok(())
    }

    /// A view must say so if a facet passes over its table. For a control, that shows by the keys that it reached.
    async fn note_unreached(&self, definition: &FilterDef, flow: &mut Flow) -> Result<()> {
        if definition.kind == FilterKind::Facet && registered(&self.spec.registry.filters, &definition.node).is_none() {
            let filter: FilterOnField = self.typed(&definition.node, self.spec.schemas.of(Family::Filter)).await?;
            flow.unreached_filters.push(text::title(&filter.field));
        }
        Ok(())
    }

    /// A shared filter may pass over a table that lacks its field, unless every table does.
    async fn fits_another_table(&self, filter: usize, field: &str) -> bool {
        let model = &self.spec.model;
        if !model.filters[filter].shared || model.filters[filter].table.is_some() {
            return false;
        }
        for (index, stage) in model.stages.iter().enumerate() {
            if stage.filters.contains(&filter)
                && let Some(name) = model.source_of(index)
                && let Ok(open) = self.open(name).await
                && open
                    .source
                    .every_table()
                    .any(|table| Column::find(&table.columns(), field).is_ok() || table.renamed_column(field).is_some())
            {
                return true;
            }
        }
        false
    }

    /// Records the widget's control, and gives the filter for the visitor's choice in it.
    fn add_control(&self, widget: &WidgetFilter, flow: &Flow, placement: Placement) -> Result<Option<Filter>> {
        let mut control = Control::new(&widget.key, widget.name.clone(), &widget.column, &widget.widget, self.today)?;
        let visitors_choice = if control.field.enabled { self.visitor.state.get(&widget.key) } else { None };
        control.choose(visitors_choice.unwrap_or(&widget.widget.default));
        let filter = control.filter_for(&control.field.value);

        let mut controls = lock(&self.controls);
        let shared = controls.entry(widget.key.clone()).or_insert_with(|| control.clone());
        if shared.is_lost() {
            *shared = control;
        } else if shared.field.shape != control.field.shape {
            // One would read [1, 5] as two values, and the other as a range.
            let message = format!("The filter {} is on columns of different types.", shared.field.label);
            shared.field.error = Some(message.clone());
            refuse!("{message}");
        }
        shared.add_input(&widget.column.name, flow.rows_at(placement));
        filter
    }
}
