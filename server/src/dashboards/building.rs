//! Keeps the dashboard that an agent has drafted.

use super::{Editing, pinning::lasting_tables};
use crate::conversation::Conversation;
use anyhow::bail;
use candela_agents::{DashboardDraft, DraftedLook, DraftedTile, feed::TableRead};
use candela_dashboard::{Edit, Figure, Look, NewPin, Pinboard, PinnedRows, tidy_title, title_for};
use candela_engine::Catalog;

const FULL_SPAN: usize = 12;
const HALF_SPAN: u8 = 6;
const MOST_FIGURES_IN_A_ROW: usize = 4;

/// Gives the dashboard's id.
pub(crate) async fn keep_draft(conversation: &Conversation, draft: DashboardDraft) -> anyhow::Result<String> {
    let app = &conversation.app;
    if app.setup.forgetful {
        bail!("A dashboard needs a running server. Start `candela serve`, and ask there.");
    }
    let (catalog, _) = conversation.catalogs().await?;
    let lasting = lasting_tables(conversation, &catalog);
    let mut tables_read: Vec<TableRead> = Vec::new();
    let mut pins = Vec::new();
    for tile in &draft.tiles {
        tables_read.extend(tile.result.lineage.iter().flat_map(|lineage| lineage.tables.clone()));
        pins.push(pin_of(tile, &catalog)?);
    }
    let is_copied = |table: &&std::sync::Arc<candela_engine::Table>| {
        tables_read.iter().any(|read| read.is(table)) && lasting.find_stored(&table.source, &table.name).is_none()
    };
    let copied_bytes: usize =
        catalog.every_table().filter(is_copied).flat_map(|table| &table.data).map(|data| data.bytes()).sum();
    app.reserve_disk(&conversation.owner, copied_bytes as u64).await?;

    let title = tidy_title(&draft.title).unwrap_or_else(|| "Dashboard".into());
    let mut editing = Editing::new(app, &conversation.owner, &title).await;
    let id = editing.stored.id.clone();
    let folder = editing.stored.folder(app);
    let board = &mut editing.stored.board;
    let tiles = board.pin_all(app.engine(), &folder, &lasting, pins).await?;
    for (tile, span) in tiles.into_iter().zip(spans_of(&draft.tiles)) {
        board.arrange(Edit::ResizeTile { tile, span, height: None })?;
    }
    add_filters(board, &draft.filters);
    editing.stored.privacy.add(conversation, Some(tables_read.as_slice())).await;
    editing.save_for_good().await?;
    Ok(id)
}

fn pin_of(tile: &DraftedTile, catalog: &Catalog) -> anyhow::Result<NewPin> {
    let Some(sql) = tile.result.standalone_sql() else { bail!("A tile's query cannot stand alone.") };
    let mut look = Look::Table;
    let mut figure = None;
    match &tile.look {
        DraftedLook::Figure => figure = Some(Figure::of(&tile.data, None, None)?),
        DraftedLook::Chart(chart) => look = Look::Chart(chart.clone()),
        DraftedLook::Table => {}
    }
    let automatic = || title_for(&look, figure.as_ref(), &tile.data.columns(), Some(sql));
    let title = tidy_title(&tile.title).unwrap_or_else(automatic);
    let rows = PinnedRows::Query { sql: sql.into(), catalog: catalog.clone() };
    Ok(NewPin {
        title,
        look,
        figure,
        rows,
        warnings: super::pinning::warnings_of(&tile.result),
        formats: tile.data.chosen_formats(),
    })
}

/// The figures come first and fill their rows. The other tiles stand in pairs, after one wide one if they are odd.
fn spans_of(tiles: &[DraftedTile]) -> Vec<u8> {
    let figure_count = tiles.iter().take_while(|tile| matches!(tile.look, DraftedLook::Figure)).count();
    let mut spans = Vec::new();
    for row in tiles[..figure_count].chunks(MOST_FIGURES_IN_A_ROW) {
        spans.extend(vec![(FULL_SPAN / row.len()) as u8; row.len()]);
    }
    if (tiles.len() - figure_count) % 2 == 1 {
        spans.push(FULL_SPAN as u8);
    }
    spans.resize(tiles.len(), HALF_SPAN);
    spans
}

/// A column that no tile's table has, or that cannot be filtered by, is left out.
fn add_filters(board: &mut Pinboard, labels: &[String]) {
    let mut kept = Vec::new();
    for label in labels {
        kept.push(label.clone());
        if board.set_filters(&kept).is_err() {
            kept.pop();
        }
    }
}
