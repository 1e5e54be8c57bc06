//! Runs the draft of a tile, to show it in the editor or to keep it.

use super::{
    Figure, Look, Pin, Pinboard,
    add::{Copier, OWN_SOURCE, OwnTable},
    titles::{tidy_title, title_for},
    wire::{DraftLook, TileDraft, TilePreview},
};
use crate::{Content, Spec, Visitor, evaluator::indicator};
use candela_engine::{
    Catalog, Column, Data, Doubts, Engine, Result, Table, chart::Chart, data::PageQuery, insight::Warning, refuse, text,
};
use std::{path::Path, sync::Arc};

const PREVIEW_ROWS: usize = 8;

/// What a change to a dashboard may need to read.
pub struct EditContext<'a> {
    pub engine: &'a Engine,
    /// Holds the dashboard's copies of tables.
    pub folder: &'a Path,
    /// The dashboard as it is before the change.
    pub spec: &'a Spec,
    /// The tables that the server offers its owner.
    pub served: &'a Catalog,
}

/// A draft's query that has run.
struct DraftRows {
    catalog: Catalog,
    own_tables: Vec<OwnTable>,
    data: Data,
    warnings: Vec<String>,
}

/// A draft's look, with what it left open chosen.
struct CheckedLook {
    look: Look,
    figure: Option<Figure>,
    content: Content,
}

/// A link's reader sees a pin's warnings too, so one that quotes stored values only names their columns.
pub fn warning_for_readers(warning: &str, quoted_columns: &[&str]) -> String {
    if quoted_columns.is_empty() {
        return warning.into();
    }
    if warning.contains(Doubts::COUNTS_A_TOTAL) {
        return Doubts::COUNTS_A_TOTAL.into();
    }
    let columns = text::some_of(quoted_columns, 3);
    format!("When this was pinned, it had a warning about the values of {columns}, so it may mislead.")
}

fn for_readers(warning: &Warning) -> String {
    let columns: Vec<&str> = warning.columns.iter().map(|(_, column)| column.as_str()).collect();
    warning_for_readers(&warning.text, &columns)
}

impl Pinboard {
    /// `tile` is the one that the draft would replace.
    pub async fn preview(
        &self,
        context: &EditContext<'_>,
        tile: Option<&str>,
        draft: &TileDraft,
    ) -> Result<TilePreview> {
        let earlier = tile.map(|tile| self.pin_called(tile)).transpose()?;
        let rows = self.run_draft(context, earlier, &draft.sql).await?;
        let mut preview = TilePreview {
            title: String::new(),
            columns: rows.data.columns(),
            look: draft.look.clone(),
            content: None,
            problem: None,
            warnings: rows.warnings.clone(),
        };
        match checked_look(context.engine, &rows.data, &draft.look).await {
            Ok(checked) => {
                let pin = drafted_pin(earlier, draft, &checked, &rows);
                preview.look = pin.as_draft().look;
                preview.title = pin.title;
                preview.content = Some(checked.content);
            }
            Err(error) => preview.problem = Some(error.message),
        }
        Ok(preview)
    }

    /// The pin that a draft gives. The tables that it is the first to read are added to the dashboard.
    pub(super) async fn pin_of_draft(
        &mut self,
        context: &EditContext<'_>,
        earlier: Option<&Pin>,
        draft: &TileDraft,
    ) -> Result<Pin> {
        let rows = self.run_draft(context, earlier, &draft.sql).await?;
        let checked = checked_look(context.engine, &rows.data, &draft.look).await?;
        let mut pin = drafted_pin(earlier, draft, &checked, &rows);
        if earlier.is_none_or(|earlier| earlier.query() != draft.sql) {
            let mut copier = Copier::new(context.engine, context.folder, context.served);
            self.link_query(&mut pin, &mut copier, &rows.catalog, &rows.own_tables, &draft.sql).await?;
        }
        Ok(pin)
    }

    async fn run_draft(&self, context: &EditContext<'_>, earlier: Option<&Pin>, sql: &str) -> Result<DraftRows> {
        let (catalog, own_tables) = self.tables_in_reach(context, earlier).await;
        let answer = context.engine.query(&catalog, sql).await?;
        if answer.tables.is_empty() {
            refuse!("A tile's query must read a table. For fixed words or numbers, add text.");
        }
        let mut warnings: Vec<String> = context.engine.review(&answer).await.doubts().iter().map(for_readers).collect();
        warnings.dedup();
        Ok(DraftRows { catalog, own_tables, data: answer.data.with_unique_names()?, warnings })
    }

    /// A name means what it meant in the tile, or else a table of the dashboard, or else one of the server.
    async fn tables_in_reach(&self, context: &EditContext<'_>, earlier: Option<&Pin>) -> (Catalog, Vec<OwnTable>) {
        let evaluator = context.spec.evaluator(Visitor::default());
        let of_tile = earlier.into_iter().flat_map(|pin| &pin.reads);
        let of_dashboard = self.tables.keys().map(|key| (key, key));
        let mut tables: Vec<Arc<Table>> = Vec::new();
        let mut own_tables = Vec::new();
        for (label, key) in of_tile.chain(of_dashboard) {
            let is_plain = self.tables.get(key).is_some_and(|table| table.name == *label);
            let (source, name) = label.split_once('.').filter(|_| !is_plain).unwrap_or((OWN_SOURCE, label));
            if source == OWN_SOURCE && tables.iter().any(|table| table.name.eq_ignore_ascii_case(name)) {
                continue;
            }
            let mut table = match evaluator.only_table_of(key).await {
                Ok(table) => Table::clone(&table),
                Err(error) => Table::unreadable(name, error),
            };
            table.source = source.into();
            table.name = name.into();
            own_tables.push(OwnTable { source: source.into(), name: name.into(), key: key.clone() });
            tables.push(Arc::new(table));
        }
        let is_free =
            |served: &&Arc<Table>| own_tables.iter().all(|table| !table.name.eq_ignore_ascii_case(&served.name));
        tables.extend(context.served.every_table().filter(is_free).cloned());
        (Catalog::of(tables), own_tables)
    }
}

/// It still reads what `earlier` did.
fn drafted_pin(earlier: Option<&Pin>, draft: &TileDraft, checked: &CheckedLook, rows: &DraftRows) -> Pin {
    let mut pin = earlier.cloned().unwrap_or_default();
    let has_same_query = earlier.is_some_and(|earlier| earlier.query() == draft.sql);
    if !has_same_query {
        pin.warnings.clone_from(&rows.warnings);
    }
    pin.formats = rows.data.with_more_formats(&pin.formats).chosen_formats();
    let columns = rows.data.columns();
    let title_before = title_for(&pin.look, pin.figure.as_ref(), &columns, Some(&draft.sql));
    let title = title_for(&checked.look, checked.figure.as_ref(), &columns, Some(&draft.sql));
    // A title that a model gave stays for as long as the tile shows the same.
    let shows_the_same = pin.has_automatic_title && has_same_query && title == title_before;
    match draft.title.as_deref().and_then(tidy_title) {
        Some(given) => {
            pin.title = given;
            pin.has_automatic_title = false;
        }
        None if shows_the_same => {}
        None => {
            pin.title = title;
            pin.has_automatic_title = true;
        }
    }
    pin.look = checked.look.clone();
    pin.figure.clone_from(&checked.figure);
    pin
}

async fn checked_look(engine: &Engine, data: &Data, draft: &DraftLook) -> Result<CheckedLook> {
    match draft {
        DraftLook::Table => {
            let query = PageQuery { limit: Some(PREVIEW_ROWS), ..PageQuery::default() };
            let content = Content::Table { page: engine.page_of_result(data, &query).await?, page_size: PREVIEW_ROWS };
            Ok(CheckedLook { look: Look::Table, figure: None, content })
        }
        DraftLook::Chart { chart } => {
            let mut chart = match chart {
                Some(chart) => chart.checked(&data.columns())?,
                None => Chart::choose(data, None),
            };
            // The tile has the title.
            chart.title = None;
            let content = Content::Chart { drawing: engine.draw(data, &chart).await?, selector: None };
            Ok(CheckedLook { look: Look::Chart(Box::new(chart)), figure: None, content })
        }
        DraftLook::Custom { spec } => {
            let content = Content::Chart { drawing: engine.draw_custom(data, spec).await?, selector: None };
            Ok(CheckedLook { look: Look::Custom(spec.clone()), figure: None, content })
        }
        DraftLook::Figure { field, format } => {
            let figure = Figure::of(data, field.as_deref(), format.clone())?;
            let content = indicator::content(data, &figure.field, None, figure.format.as_deref())?;
            Ok(CheckedLook { look: Look::Table, figure: Some(figure), content })
        }
    }
}

impl Figure {
    /// Without a field, the last measure of the one row.
    pub fn of(data: &Data, field: Option<&str>, format: Option<String>) -> Result<Self> {
        if data.rows() > 1 {
            let rows = text::counted(data.rows(), "row");
            refuse!("A figure shows one value, and this query gives {rows}. Add them up, or show a table or a chart.");
        }
        let columns = data.columns();
        let column = match field {
            Some(field) => Some(Column::find(&columns, field)?),
            None => columns.iter().rfind(|column| column.is_measure()).or(columns.last()),
        };
        let Some(column) = column else { refuse!("The query gives no column.") };
        Ok(Self { field: column.name.clone(), format })
    }
}
