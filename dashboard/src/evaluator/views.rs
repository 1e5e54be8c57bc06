//! What one tile shows.

use super::{
    Evaluator,
    flow::{Flow, Focus},
    formats::Formats,
    indicator, map_plot, plot,
    tile_id::ViewPlace,
};
use crate::{
    Content, Shown,
    model::ViewDef,
    names::is_same_column,
    parts::{PlotKind, TableView, View},
    registry::registered,
    schema::Family,
    vega_lite::{self, RowsNeeded},
};
use candela_engine::{
    Column, Data, Error, Kind, Result,
    chart::{Drawing, Mark},
    data::PageQuery,
    functions::describe,
    params::value_text,
    pipeline::Pipeline,
};
use futures::FutureExt;
use serde_json::Value;

const PAGE_SIZE: usize = 20;
const LARGEST_PAGE: usize = 1000;
const MOST_ROWS_FOR_BROWSER: usize = 5000;

/// A view's content, or the rows of a table that is still to be paged.
enum Computed {
    Content(Content),
    Table { rows: Pipeline, page_size: usize },
}

impl Evaluator {
    /// None if there is no such tile, as the data is filtered now.
    pub async fn content(&self, tile: &str, query: &PageQuery) -> Result<Option<Content>> {
        let Some(place) = self.place_of(tile) else { return Ok(None) };
        let view = self.view_at(place);
        if let Some(refusal) = self.refusal(view) {
            return Err(Error::new(refusal));
        }
        let computed = self.compute_tile(place, tile, query).await;
        match computed.map_err(|error| self.presentable(error))? {
            None => Ok(None),
            Some(Computed::Content(content)) => Ok(Some(content)),
            Some(Computed::Table { rows, page_size }) => {
                let query = self.with_row_filter(view, &rows, with_limit(query, page_size)).await;
                let page = rows.page(&query.map_err(|error| self.presentable(error))?).await;
                Ok(Some(Content::Table { page: page.map_err(|error| self.spec.concealed(error))?, page_size }))
            }
        }
    }

    async fn compute_tile(&self, place: ViewPlace, tile: &str, query: &PageQuery) -> Result<Option<Computed>> {
        let Some(facet) = self.facet_of(place, tile).await? else { return Ok(None) };
        let view = self.view_at(place);
        let focus = Focus { facet, ignored_selection: view.selection.as_deref() };
        let computed = match self.built_in_view(view).await? {
            Some(built_in) => self.compute_built_in(view, built_in, &focus).boxed().await?,
            None => Computed::Content(self.show_registered(view, &focus, query).boxed().await?),
        };
        Ok(Some(computed))
    }

    /// None for a type that the program has registered.
    pub(super) async fn built_in_view(&self, view: &ViewDef) -> Result<Option<View>> {
        if registered(&self.spec.registry.views, &view.node).is_some() {
            return Ok(None);
        }
        Ok(Some(self.typed(&view.node, self.spec.schemas.of(Family::View)).await?))
    }

    async fn compute_built_in(&self, view: &ViewDef, built_in: View, focus: &Focus<'_>) -> Result<Computed> {
        let content = match built_in {
            View::Markdown { text } => Content::Markdown { text },
            View::Table(options) => {
                let flow = self.flow(view.view_stage, focus).await?;
                let formats = self.formats_of(view, &flow).await?;
                let rows = self.table_rows(&options, flow).await?.with_formats(formats);
                let page_size = options.page_size.unwrap_or(PAGE_SIZE).clamp(1, LARGEST_PAGE);
                return Ok(Computed::Table { rows, page_size });
            }
            View::Indicator { field, label, format } => {
                let flow = self.flow(view.view_stage, focus).await?;
                let data = flow.pipeline.with_formats(self.formats_of(view, &flow).await?).data().await?;
                indicator::content(&data, &field, label, format.as_deref())?
            }
            View::String { field } => {
                let data = self.flow(view.view_stage, focus).await?.pipeline.data().await?;
                let (_, value) = indicator::last_value(&data, &field)?;
                Content::Text { text: value_text(&value) }
            }
            View::Download { format, filename } => {
                // A button that cannot work says so before it is pressed.
                self.flow(view.view_stage, focus).await?.pipeline.columns().await?;
                let format = format.map_or("csv", |format| format.extension());
                Content::Download { format: format.into(), file_name: download_name(filename, format) }
            }
            View::Vegalite { .. } | View::Altair(_) | View::Chart { .. } | View::Hvplot(_) => {
                let flow = self.flow(view.view_stage, focus).await?;
                let formats = self.formats_of(view, &flow).await?;
                let mut drawing = self.draw(&built_in, flow.clone(), formats).boxed().await?;
                // The chart is right without it, as when only the filtered rows fit the limits.
                let _ = self.keep_colours(view, &flow, &mut drawing.spec).boxed().await;
                let selector = match &view.selection {
                    Some(key) => self.make_selectable(key, &built_in, &flow, &mut drawing.spec).boxed().await?,
                    None => None,
                };
                Content::Chart { drawing, selector }
            }
        };
        Ok(Computed::Content(content))
    }

    /// The rows with the columns that a table view shows.
    pub(super) async fn table_rows(&self, options: &TableView, mut flow: Flow) -> Result<Pipeline> {
        let is_shown = |column: &str| !options.hidden_columns.iter().any(|hidden| is_same_column(hidden, column));
        if !options.columns.is_empty() {
            let columns = options.columns.iter().filter(|column| is_shown(column)).cloned().collect();
            self.select_columns(&mut flow, columns);
        } else if !options.hidden_columns.is_empty() {
            self.keep_columns(&mut flow, is_shown).await?;
        }
        if self.visitor.by_link {
            // Once the rows are held, an error in paging can only be about them.
            flow.pipeline.data().await?;
        }
        Ok(flow.pipeline)
    }

    async fn draw(&self, view: &View, mut flow: Flow, formats: Formats) -> Result<Drawing> {
        if self.visitor.by_link {
            return Ok(self.draw_for_link(view, flow, formats).await?.drawing);
        }
        let default_axis = if matches!(view, View::Hvplot(_)) { flow.index.clone() } else { Vec::new() };
        let is_asked_for = |column: &str| view.names_column(column) || default_axis.iter().any(|name| name == column);
        self.drop_hidden_columns(&mut flow, is_asked_for).await?;
        self.drop_unread_text(view, &mut flow, is_asked_for).await?;
        flow.pipeline = flow.pipeline.with_formats(formats);
        let engine = &self.spec.engine;
        match view {
            View::Hvplot(options) if options.is_map() => map_plot::draw(engine, &flow, options).await,
            View::Hvplot(options) => plot::draw(engine, &flow, options).await,
            View::Chart { chart } => engine.draw(&flow.pipeline.data().await?, chart).await,
            View::Vegalite { spec } => self.draw_vega_lite(&flow, &Value::Object(spec.clone())).await,
            View::Altair(altair) => {
                self.draw_vega_lite(&flow, &altair.vega_lite(&flow.pipeline.columns().await?)?).await
            }
            _ => Err(Error::new("This view is not a chart.")),
        }
    }

    /// Text is the dearest to fetch, and a chart that adds up many rows has no tooltip to show it in.
    async fn drop_unread_text(&self, view: &View, flow: &mut Flow, is_asked_for: impl Fn(&str) -> bool) -> Result<()> {
        let is_histogram = match view {
            View::Hvplot(plot) if plot.kind == PlotKind::Hist && !plot.y.is_empty() => true,
            View::Hvplot(plot) if plot.x.is_some() && !matches!(plot.kind, PlotKind::Scatter | PlotKind::Points) => {
                false
            }
            // A map finds its outlines among the columns.
            View::Chart { chart } if chart.map.is_some() => return Ok(()),
            View::Chart { chart } if chart.x.is_some() && chart.mark != Mark::Scatter => chart.mark == Mark::Histogram,
            _ => return Ok(()),
        };
        let columns = flow.pipeline.columns().await?;
        // A misspelt name gets its hint from all the columns.
        let has_all_names = view.columns_needed(&columns)?.iter().all(|name| Column::find(&columns, name).is_ok());
        if !has_all_names || flow.pipeline.rows_to_fetch().await? <= MOST_ROWS_FOR_BROWSER {
            return Ok(());
        }
        let is_text = |name: &str| columns.iter().any(|column| column.name == name && column.kind == Kind::Text);
        self.keep_columns(flow, |name| is_asked_for(name) || !(is_histogram || is_text(name))).await
    }

    /// The browser gets only a sample of many rows, so their counts and sums are computed here where SQL can do it.
    async fn draw_vega_lite(&self, flow: &Flow, spec: &Value) -> Result<Drawing> {
        let data = flow.pipeline.data().await?;
        if data.rows() > MOST_ROWS_FOR_BROWSER
            && let RowsNeeded::Groups(grouping) = vega_lite::rows_needed(spec)
        {
            let groups = self.query_data(&data, &grouping.sql(&data.columns())?).await?;
            return self.spec.engine.draw_custom(&groups, &grouping.spec).await;
        }
        self.spec.engine.draw_custom(&data, spec).await
    }

    async fn show_registered(&self, view: &ViewDef, focus: &Focus<'_>, query: &PageQuery) -> Result<Content> {
        let show = registered(&self.spec.registry.views, &view.node).cloned();
        let show = show.ok_or_else(|| Error::new("This type of view is not registered."))?;
        let options = self.filled(&view.node, self.spec.schemas.of(Family::View)).await?;
        let frame = self.flow(view.view_stage, focus).await?.pipeline.frame().await?;
        let shown = tokio::task::spawn_blocking(move || show(options, frame)).await?;
        let engine = &self.spec.engine;
        Ok(match shown.map_err(|error| Error::new(describe(&error)))? {
            Shown::Table(frame) => {
                let page = engine.page_of_result(&Data::from_frame(&frame)?, &with_limit(query, PAGE_SIZE)).await?;
                Content::Table { page, page_size: PAGE_SIZE }
            }
            Shown::VegaLite(spec, frame) => {
                let drawing = engine.draw_custom(&Data::from_frame(&frame)?, &spec).await?;
                Content::Chart { drawing, selector: None }
            }
            Shown::Indicator { label, value } => Content::Indicator { label, value: Some(value) },
            Shown::Text(text) => Content::Text { text },
            Shown::Markdown(text) => Content::Markdown { text },
        })
    }
}

fn with_limit(query: &PageQuery, page_size: usize) -> PageQuery {
    PageQuery { limit: query.limit.or(Some(page_size)), ..query.clone() }
}

/// The name of a `download` view's file, without its extension.
pub(super) fn download_name(written: Option<String>, extension: &str) -> String {
    written.as_deref().unwrap_or("data").trim_end_matches(&format!(".{extension}")).into()
}
