//! The frame of a dashboard: its controls, sections and tiles, and the data behind them.

use super::{Visit, filters::Control, flow::Focus};
use crate::{
    Board, Card, Download, Section, Tile,
    model::LayoutDef,
    parts::{Config, Frame, Offer, Theme},
    schema::Family,
};
use candela_engine::{
    Data, Error, Note, Result, Table, Values,
    data::Format,
    lock,
    params::{Field, FieldType, value_text},
    text,
};

const GRID_COLUMNS: usize = 2;

/// What a download holds.
#[derive(Debug)]
#[non_exhaustive]
pub struct Export {
    /// The file's name, without its extension.
    pub name: String,
    pub format: Format,
    pub data: Data,
}

impl Visit {
    /// `logo` is as the spec wrote it. A failure in one section or control stays there.
    pub async fn board(&self) -> Result<Board> {
        let model = &self.spec.model;
        let config = self.typed(&model.section("config"), &self.spec.schemas.config).await;
        let config: Config = config.map_err(|error| self.spec.concealed(error))?;
        let mut sections = Vec::new();
        for (index, layout) in model.layouts.iter().enumerate() {
            let mut section = Section {
                title: String::new(),
                cards: Vec::new(),
                refresh_ms: layout.refresh_ms,
                downloads: Vec::new(),
                error: None,
            };
            section.error = self
                .fill_section(index, layout, &mut section)
                .await
                .err()
                .map(|error| self.spec.concealed(error).message);
            sections.push(section);
        }
        Ok(Board {
            title: config.title.unwrap_or_else(|| self.spec.title_by_name()),
            logo: config.logo,
            theme: match config.theme {
                Some(Theme::Dark) => Some("dark".into()),
                Some(Theme::Light) => Some("light".into()),
                Some(Theme::Default) | None => None,
            },
            arrangement: config.layout,
            ncols: config.ncols.unwrap_or(GRID_COLUMNS).max(1),
            controls: self.all_controls().await,
            manual: model.manual || config.auto_update == Some(false),
            sections,
            warnings: self
                .spec
                .warnings
                .iter()
                .map(|found| format!("Line {}: {}", found.line, found.message))
                .collect(),
        })
    }

    async fn all_controls(&self) -> Vec<Field> {
        let failed = |mut field: Field, error: Error| {
            field.error = Some(self.spec.concealed(error).message);
            field
        };
        let mut fields = Vec::new();
        for (name, _) in
            self.spec.model.variables.iter().filter(|(_, node)| node.text_of("type").as_deref() == Some("widget"))
        {
            match self.variable(name).await {
                Ok(setting) => fields.extend(setting.control),
                Err(error) => fields.push(failed(Field::new(name, FieldType::Text), error)),
            }
        }
        let filters: Vec<Control> = lock(&self.controls).values().cloned().collect();
        for control in filters {
            fields.push(control.described().await.unwrap_or_else(|error| failed(control.field, error)));
        }
        fields
    }

    async fn fill_section(&self, index: usize, layout: &LayoutDef, section: &mut Section) -> Result<()> {
        section.title = self.typed::<Frame>(&layout.frame, &self.spec.schemas.frame).await?.title.unwrap_or_default();
        for facet in self.sorted_facets(layout).await? {
            let mut rows = Vec::new();
            for views in &layout.rows {
                let mut row = Vec::new();
                for view in views {
                    row.push(self.tile(index, *view, &facet).await?);
                }
                rows.push(row);
            }
            let names: Vec<String> =
                facet.iter().map(|(field, value)| format!("{}: {}", text::title(field), value_text(value))).collect();
            section.cards.push(Card { title: (!names.is_empty()).then(|| names.join(", ")), rows });
        }
        let offers = self.offers(index).await?;
        for (id, offer, stage) in &offers {
            let (format, name) = (offer.format.extension(), &self.spec.model.stages[*stage].label);
            let label = if offers.len() > 1 { format!("{name}.{format}") } else { format.to_uppercase() };
            section.downloads.push(Download { id: id.clone(), label, format: format.into() });
        }
        Ok(())
    }

    pub(super) fn tile_id(layout: usize, view: usize, facet: &Values) -> String {
        let card =
            if facet.is_empty() { String::new() } else { format!("-{}", &text::digest(format!("{facet:?}"))[..12]) };
        format!("{layout}-{view}{card}")
    }

    async fn tile(&self, layout: usize, index: usize, facet: &Values) -> Result<Tile> {
        let view = &self.spec.model.layouts[layout].views[index];
        let Frame { title, height } = self.typed(&view.frame, &self.spec.schemas.frame).await?;
        let focus = Focus { facet: facet.clone(), own_selection: view.selection.as_deref() };
        let rows = self.flow(view.own, &focus).await.map(|flow| flow.key);
        let look = self.filled(&view.node, self.spec.schemas.of(Family::View)).await.map(|filled| filled.to_string());
        Ok(Tile { id: Self::tile_id(layout, index, facet), title, key: self.key((rows, look)), height })
    }

    /// A layout's downloads, each with its id and its stage.
    async fn offers(&self, layout: usize) -> Result<Vec<(String, Offer, usize)>> {
        let mut offers = Vec::new();
        for (index, (node, stage)) in self.spec.model.layouts.get(layout).iter().flat_map(|own| &own.offers).enumerate()
        {
            let offer: Offer = self.typed(node, &self.spec.schemas.offer).await?;
            let table =
                self.flow(*stage, &Focus::default()).await.map(|flow| flow.table.name.clone()).unwrap_or_default();
            if offer.tables.is_empty()
                || offer.tables.iter().any(|name| *name == table || *name == self.spec.model.stages[*stage].label)
            {
                offers.push((format!("{layout}-{index}"), offer, *stage));
            }
        }
        Ok(offers)
    }

    /// The rows of a download as they are filtered now, or None if there is no such download.
    pub async fn export(&self, id: &str) -> Result<Option<Export>> {
        let Some(layout) = id.split('-').next().and_then(|layout| layout.parse().ok()) else { return Ok(None) };
        let export = async {
            let Some((_, offer, stage)) = self.offers(layout).await?.into_iter().find(|offer| offer.0 == id) else {
                return Ok(None);
            };
            let data = self.flow(stage, &Focus::default()).await?.pipeline.data().await?;
            let name = offer.filename.unwrap_or_else(|| self.spec.model.stages[stage].label.clone());
            let name = name.trim_end_matches(&format!(".{}", offer.format.extension())).into();
            Ok(Some(Export { name, format: offer.format, data }))
        };
        export.await.map_err(|error| self.spec.concealed(error))
    }

    /// A section's data as it is filtered now, as tables to ask about.
    pub async fn tables(&self, section: usize) -> Result<Vec<Table>> {
        let tables = async {
            let (model, mut found) = (&self.spec.model, indexmap::IndexMap::new());
            let views = model.layouts.get(section).into_iter().flat_map(|layout| &layout.views);
            for view in views.filter(|view| model.source_of(view.shared).is_some()).collect::<Vec<_>>() {
                let name = text::table_name(&model.stages[view.shared].label);
                if !found.contains_key(&name) {
                    let data = self.flow(view.shared, &Focus::default()).await?.pipeline.data().await?;
                    let mut table = Table::in_memory(&name, &data)?;
                    table.source = "dashboard".into();
                    table.notes.push(Note::new(
                        "These are a dashboard's rows, as they were filtered when the question was asked.",
                    ));
                    found.insert(name, table);
                }
            }
            Ok(found.into_values().collect())
        };
        tables.await.map_err(|error| self.spec.concealed(error))
    }
}
