//! What one tile shows.

use super::{Visit, flow::Focus, indicator, plot};
use crate::{Content, Shown, model::ViewDef, parts::View, schema::Family};
use candela_engine::{
    Data, Error, Result, Values, data::PageQuery, functions::describe, params::value_text, pipeline::Transform, text,
};
use futures::FutureExt;
use serde_json::Value;

const PAGE_SIZE: usize = 20;

impl Visit {
    /// None if there is no such tile, as the data is filtered now.
    pub async fn content(&self, tile: &str, page: &PageQuery) -> Result<Option<Content>> {
        let mut numbers = tile.split('-').map_while(|number| number.parse::<usize>().ok());
        let (Some(section), Some(index)) = (numbers.next(), numbers.next()) else { return Ok(None) };
        let Some(layout) = self.spec.model.layouts.get(section).filter(|layout| index < layout.views.len()) else {
            return Ok(None);
        };
        let content = async {
            match self.facets(layout).await?.into_iter().find(|facet| Self::tile_id(section, index, facet) == tile) {
                Some(facet) => self.show(&layout.views[index], facet, page).boxed().await.map(Some),
                None => Ok(None),
            }
        };
        content.await.map_err(|error| self.spec.concealed(error))
    }

    async fn show(&self, view: &ViewDef, facet: Values, page: &PageQuery) -> Result<Content> {
        let (engine, focus) = (&self.spec.engine, Focus { facet, own_selection: view.selection.as_deref() });
        let filled = self.filled(&view.node, self.spec.schemas.of(Family::View)).await?;
        let flow = self.flow(view.own, &focus).await;
        if let Some(show) = self.spec.registry.views.get(filled["type"].as_str().unwrap_or_default()).cloned() {
            let frame = flow?.pipeline.frame().await?;
            let shown = tokio::task::spawn_blocking(move || show(filled, frame)).await?;
            return self.show_own(shown.map_err(|error| Error::new(describe(&error)))?, page).await;
        }
        let mut drawing = match self.parsed(&view.node, filled.clone())? {
            View::Markdown { text } => return Ok(Content::Markdown { text }),
            View::Table { mut columns, hidden_columns, page_size } => {
                let mut flow = flow?;
                if !columns.is_empty() || !hidden_columns.is_empty() {
                    if columns.is_empty() {
                        columns = flow.pipeline.columns().await?.into_iter().map(|column| column.name).collect();
                    }
                    columns.retain(|name| !hidden_columns.iter().any(|hidden| hidden.eq_ignore_ascii_case(name)));
                    self.transform(&mut flow, Transform::Columns { columns });
                }
                let page_size = page_size.unwrap_or(PAGE_SIZE).clamp(1, 1000);
                let page =
                    flow.pipeline.page(&PageQuery { limit: page.limit.or(Some(page_size)), ..page.clone() }).await?;
                return Ok(Content::Table { page, page_size });
            }
            View::Indicator { field, label, format } => {
                let (column, value) = indicator::last_value(&flow?.pipeline.data().await?, &field)?;
                let value = (!value.is_null()).then(|| indicator::formatted(&column, &value, format.as_deref()));
                return Ok(Content::Indicator { label: label.unwrap_or_else(|| text::title(&column.name)), value });
            }
            View::String { field } => {
                return Ok(Content::Text {
                    text: value_text(&indicator::last_value(&flow?.pipeline.data().await?, &field)?.1),
                });
            }
            View::Vegalite { spec } => engine.draw_custom(&flow?.pipeline.data().await?, &Value::Object(spec)).await?,
            View::Chart { chart } => engine.draw(&flow?.pipeline.data().await?, &chart).await?,
            View::Hvplot(options) => plot::draw(engine, &flow?, &options).await?,
        };
        let selector = view.selection.as_deref().and_then(|key| self.make_selectable(key, &filled, &mut drawing.spec));
        Ok(Content::Chart { drawing, selector })
    }

    async fn show_own(&self, shown: Shown, page: &PageQuery) -> Result<Content> {
        let engine = &self.spec.engine;
        Ok(match shown {
            Shown::Table(frame) => {
                let query = PageQuery { limit: page.limit.or(Some(PAGE_SIZE)), ..page.clone() };
                Content::Table {
                    page: engine.page_of_result(&Data::from_frame(&frame)?, &query).await?,
                    page_size: PAGE_SIZE,
                }
            }
            Shown::VegaLite(spec, frame) => {
                Content::Chart { drawing: engine.draw_custom(&Data::from_frame(&frame)?, &spec).await?, selector: None }
            }
            Shown::Indicator { label, value } => Content::Indicator { label, value: Some(value) },
            Shown::Text(text) => Content::Text { text },
            Shown::Markdown(text) => Content::Markdown { text },
        })
    }
}
