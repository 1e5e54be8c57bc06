//! The frame of a dashboard: its controls, sections and tiles.

use super::{Evaluator, controls::Control, flow::Focus, tile_id::ViewPlace};
use crate::{
    Board, Card, Section, Tile,
    model::{LayoutDef, VariableKind},
    parts::{Config, Frame, Theme, TileOptions},
    schema::Family,
};
use candela_engine::{
    Error, Result, Values, lock,
    params::{Field, FieldType, value_text},
    text,
};
use serde_json::json;

const GRID_COLUMNS: usize = 2;

impl Evaluator {
    /// `logo` is as the spec wrote it. A failure in one section or control stays there.
    pub async fn board(&self) -> Result<Board> {
        let model = &self.spec.model;
        let config = self.typed(&model.section("config"), &self.spec.schemas.config).await;
        let config: Config = config.map_err(|error| self.presentable(error))?;
        self.meet_all_controls().await;
        let mut sections = Vec::new();
        for (index, layout) in model.layouts.iter().enumerate() {
            sections.push(self.section(index, layout).await);
        }
        let theme = match config.theme {
            Some(Theme::Dark) => Some("dark".into()),
            Some(Theme::Light) => Some("light".into()),
            Some(Theme::Default) | None => None,
        };
        let warnings = self.spec.warnings.iter().map(|warning| format!("Line {}: {}", warning.line, warning.message));
        let warnings = warnings.collect();
        Ok(Board {
            title: config.title.unwrap_or_else(|| self.spec.title_by_name()),
            logo: config.logo,
            theme,
            arrangement: config.layout,
            ncols: config.ncols.unwrap_or(GRID_COLUMNS).max(1),
            controls: self.all_controls().await,
            filters: self.filter_details().await,
            manual: model.manual || config.auto_update == Some(false),
            sections,
            warnings,
        })
    }

    /// The widget variables, and the widget filters that the sections have met.
    async fn all_controls(&self) -> Vec<Field> {
        let mut fields = Vec::new();
        for (name, variable) in &self.spec.model.variables {
            if variable.kind != VariableKind::Widget {
                continue;
            }
            match self.variable(name).await {
                Ok(resolved) => fields.extend(resolved.control),
                Err(error) => fields.push(self.failed_control(Field::new(name, FieldType::Text), error)),
            }
        }
        let filters: Vec<Control> = lock(&self.controls).values().cloned().collect();
        for control in filters {
            match control.described().await {
                Ok(field) => fields.push(field),
                Err(error) => fields.push(self.failed_control(control.field, error)),
            }
        }
        fields
    }

    fn failed_control(&self, mut field: Field, error: Error) -> Field {
        field.error = Some(self.presentable(error).message);
        field
    }

    async fn section(&self, index: usize, layout: &LayoutDef) -> Section {
        let mut section = Section {
            id: layout.id.clone().unwrap_or_else(|| index.to_string()),
            tabbed: layout.is_tabbed,
            title: String::new(),
            cards: Vec::new(),
            refresh_ms: layout.refresh_ms,
            downloads: Vec::new(),
            error: None,
        };
        if let Err(error) = self.fill_section(index, layout, &mut section).await {
            section.error = Some(self.presentable(error).message);
        }
        section
    }

    async fn fill_section(&self, index: usize, layout: &LayoutDef, section: &mut Section) -> Result<()> {
        let frame: Frame = self.typed(&layout.frame, &self.spec.schemas.frame).await?;
        section.title = frame.title.unwrap_or_default();
        for facet in self.sorted_facets(layout).await? {
            let mut rows = Vec::new();
            for views in &layout.rows {
                let mut row = Vec::new();
                for &view in views {
                    row.push(self.tile(ViewPlace { layout: index, view }, &facet).await?);
                }
                rows.push(row);
            }
            section.cards.push(Card { title: card_title(&facet), rows });
        }
        section.downloads = self.download_links(index, layout).await?;
        Ok(())
    }

    async fn tile(&self, place: ViewPlace, facet: &Values) -> Result<Tile> {
        let view = &self.spec.model.layouts[place.layout].views[place.view];
        let Frame { title, height } = self.typed(&view.frame, &self.spec.schemas.frame).await?;
        let focus = Focus { facet: facet.clone(), ignored_selection: view.selection.as_deref() };
        let flow = self.flow(view.view_stage, &focus).await;

        let mut notes = Vec::new();
        let mut freshness = None;
        if self.refusal(view).is_none() {
            notes.extend(flow.iter().flat_map(|flow| self.filter_notes(flow)));
            freshness = self.freshness_of(view).await;
            notes.extend(view.limits.link_refusal.clone());
            notes.extend(flow.iter().flat_map(|flow| flow.table.set_warnings()));
            let options: TileOptions = self.typed(&view.tile.node, &self.spec.schemas.tile).await?;
            notes.extend(options.notes);
        }

        let selections = self.selections_of(view, flow.as_ref().ok());
        let row_filter = self.row_filter_key(view);
        let rows = flow.map(|flow| json!([flow.key, self.row_filter_of(view)])).map_err(|error| error.message);
        let look = self.filled(&view.node, self.spec.schemas.of(Family::View)).await.map_err(|error| error.message);
        let key = self.key(&json!([rows, look]));
        Ok(Tile {
            id: self.tile_id(place, facet),
            title,
            key,
            height,
            span: view.tile.span,
            freshness,
            notes,
            selections,
            row_filter,
        })
    }
}

fn card_title(facet: &Values) -> Option<String> {
    if facet.is_empty() {
        return None;
    }
    let parts = facet.iter().map(|(field, value)| format!("{}: {}", text::title(field), value_text(value)));
    Some(parts.collect::<Vec<_>>().join(", "))
}
