//! Rows that leave a dashboard whole: as a download, or as the tables of a question.

use super::{Evaluator, flow::Focus, formats::Formats, indicator};
use crate::{
    Download, claims,
    model::{DownloadDef, DownloadRows, LayoutDef, ViewDef},
    parts::{DownloadOptions, View},
};
use candela_engine::{Data, Note, Result, Table, data::Format, text};
use indexmap::IndexMap;

/// What a download holds.
#[derive(Debug)]
#[non_exhaustive]
pub struct Export {
    /// The file's name, without its extension.
    pub name: String,
    pub format: Format,
    pub data: Data,
}

/// A download that this visitor may have.
struct AvailableDownload<'a> {
    id: String,
    /// Without its extension.
    file_name: String,
    format: Format,
    definition: &'a DownloadDef,
}

/// That of a view with an id is the view's. Any other goes by its position, with "rows-" before it if a view has that.
fn download_id(layout_index: usize, layout: &LayoutDef, index: usize) -> String {
    if let DownloadRows::OfView(view) = layout.downloads[index].rows
        && let Some(id) = &layout.views[view].tile.id
    {
        return id.clone();
    }
    let id = format!("{layout_index}-{index}");
    if layout.views.iter().any(|view| view.tile.id.as_ref() == Some(&id)) { format!("rows-{id}") } else { id }
}

impl Evaluator {
    pub(super) async fn download_links(&self, layout_index: usize, layout: &LayoutDef) -> Result<Vec<Download>> {
        let available = self.available_downloads(layout_index, layout).await?;
        let has_several = available.len() > 1;
        let link = |download: AvailableDownload| {
            let format = download.format.extension();
            let label = if has_several { format!("{}.{format}", download.file_name) } else { format.to_uppercase() };
            Download { id: download.id, label, format: format.into() }
        };
        Ok(available.into_iter().map(link).collect())
    }

    async fn available_downloads<'a>(
        &self,
        layout_index: usize,
        layout: &'a LayoutDef,
    ) -> Result<Vec<AvailableDownload<'a>>> {
        let mut available = Vec::new();
        for (index, definition) in layout.downloads.iter().enumerate() {
            let stage = match definition.rows {
                DownloadRows::OfView(view) if self.refusal(&layout.views[view]).is_some() => continue,
                DownloadRows::OfView(view) => layout.views[view].view_stage,
                DownloadRows::OfStage(_) if self.visitor.by_link => continue,
                DownloadRows::OfStage(stage) => stage,
            };
            let options: DownloadOptions = self.typed(&definition.node, &self.spec.schemas.download).await?;
            let label = &self.spec.model.stages[stage].label;
            let flow = self.flow(stage, &Focus::default()).await;
            let table = flow.map(|flow| flow.table.name.clone()).unwrap_or_default();
            if !options.tables.is_empty() && !options.tables.contains(&table) && !options.tables.contains(label) {
                continue;
            }
            let extension = format!(".{}", options.format.extension());
            let file_name = options.filename.as_ref().unwrap_or(label).trim_end_matches(&extension).to_string();
            let id = download_id(layout_index, layout, index);
            available.push(AvailableDownload { id, file_name, format: options.format, definition });
        }
        Ok(available)
    }

    /// The rows of a download as they are filtered now, or None if there is no such download.
    pub async fn export(&self, id: &str) -> Result<Option<Export>> {
        self.find_and_export(id).await.map_err(|error| self.presentable(error))
    }

    async fn find_and_export(&self, id: &str) -> Result<Option<Export>> {
        let has_it = |(layout_index, layout): &(usize, &LayoutDef)| {
            (0..layout.downloads.len()).any(|index| download_id(*layout_index, layout, index) == id)
        };
        let Some((layout_index, layout)) = self.spec.model.layouts.iter().enumerate().find(has_it) else {
            return Ok(None);
        };
        let available = self.available_downloads(layout_index, layout).await?;
        let Some(download) = available.into_iter().find(|download| download.id == id) else { return Ok(None) };
        let data = match download.definition.rows {
            DownloadRows::OfView(view) => self.rows_of_view(&layout.views[view], &Focus::default()).await?,
            DownloadRows::OfStage(stage) => self.rows_of_layout(layout, stage).await?,
        };
        Ok(Some(Export { name: download.file_name, format: download.format, data }))
    }

    pub(super) async fn rows_of_view(&self, view: &ViewDef, focus: &Focus<'_>) -> Result<Data> {
        let mut flow = self.flow(view.view_stage, focus).await?;
        let built_in = self.built_in_view(view).await?;
        let formats = if built_in.is_some() { self.formats_of(view, &flow).await? } else { Formats::new() };
        match built_in {
            Some(View::Table(options)) => {
                self.row_filtered(view, self.table_rows(&options, flow).await?.with_formats(formats).data().await?)
                    .await
            }
            Some(View::Indicator { field, .. }) if self.visitor.by_link => {
                self.select_columns(&mut flow, vec![field]);
                Ok(indicator::last_row(&flow.pipeline.data().await?))
            }
            Some(chart) if self.visitor.by_link => Ok(self.draw_for_link(&chart, flow, formats).await?.rows),
            _ => {
                self.drop_hidden_columns(&mut flow, |_| false).await?;
                flow.pipeline.with_formats(formats).data().await
            }
        }
    }

    /// The rows that a layout's views share. If one of those views chooses each person's rows, only these go out.
    async fn rows_of_layout(&self, layout: &LayoutDef, shared_stage: usize) -> Result<Data> {
        let model = &self.spec.model;
        let personal_view = layout.views.iter().find(|view| {
            let stage = &model.stages[view.view_stage];
            stage.label == model.stages[shared_stage].label && claims::stage_depends_on_visitor(model, stage)
        });
        let stage = personal_view.map_or(shared_stage, |view| view.view_stage);
        let mut flow = self.flow(stage, &Focus::default()).await?;
        self.drop_hidden_columns(&mut flow, |_| false).await?;
        self.filtered_by_tables(layout, &model.stages[shared_stage].label, flow.pipeline.data().await?).await
    }

    /// A section's data as it is filtered now, as tables to ask about.
    pub async fn tables(&self, section: usize) -> Result<Vec<Table>> {
        let Some(layout) = self.spec.model.layouts.get(section) else { return Ok(Vec::new()) };
        self.tables_of(layout).await.map_err(|error| self.presentable(error))
    }

    async fn tables_of(&self, layout: &LayoutDef) -> Result<Vec<Table>> {
        let model = &self.spec.model;
        let mut tables = IndexMap::new();
        let mut stages: Vec<usize> = layout.views.iter().map(|view| view.layout_stage).collect();
        let mut joining_stages = Vec::new();
        for view in layout.views.iter().filter(|view| view.limits.offers_joined_tables) {
            for entry in model.stages[view.view_stage].transforms.iter().flat_map(|query| query.entries_of("with")) {
                let Some(&joined) = entry.node.text().and_then(|name| model.pipelines.get(&name)) else { continue };
                stages.push(joined);
                joining_stages.extend([joined, view.layout_stage]);
            }
        }
        for stage in stages {
            let name = text::table_name(&model.stages[stage].label);
            if model.source_of(stage).is_none() || tables.contains_key(&name) {
                continue;
            }
            let mut table = Table::in_memory(&name, &self.rows_of_layout(layout, stage).await?)?;
            table.source = "dashboard".into();
            let note = "These are a dashboard's rows, as they were filtered when the question was asked.";
            table.notes.push(Note::new(note));
            if joining_stages.contains(&stage) && !self.flow(stage, &Focus::default()).await?.choices.is_empty() {
                table.notes.push(Note::new("Other tables may still refer to rows that its filters removed."));
            }
            tables.insert(name, table);
        }
        Ok(tables.into_values().collect())
    }
}
