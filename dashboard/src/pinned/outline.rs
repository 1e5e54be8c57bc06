//! What a pinned dashboard tells its page beyond what its spec does.

use super::{
    Look, Pin, Pinboard,
    wire::{ColumnOutline, DraftLook, Pins, TableOutline, TileDraft, TileOutline},
};
use crate::{Board, Freshness, FreshnessBasis};
use candela_engine::{Catalog, text};
use indexmap::IndexSet;

impl Pinboard {
    /// `undo` and `redo` are left to whoever keeps the history.
    pub fn pins(&self) -> Pins {
        let mut filterable = IndexSet::new();
        let mut filters = IndexSet::new();
        for column in self.filterable_columns() {
            let label = self.column_label(&column);
            if self.filters.iter().any(|filter| filter.columns.contains(&column)) {
                filters.insert(label.clone());
            }
            filterable.insert(label);
        }
        Pins {
            filterable: filterable.into_iter().collect(),
            filters: filters.into_iter().collect(),
            controls: self.filters.clone(),
            tables: self.table_outlines(),
            tiles: self.tile_outlines(),
            undo: None,
            redo: None,
        }
    }

    fn table_outlines(&self) -> Vec<TableOutline> {
        let mut outlines = Vec::new();
        for (key, table) in &self.tables {
            let outline = |name: &String| ColumnOutline { name: name.clone(), kind: table.kinds.get(name).copied() };
            let first_version = self.tables.keys().find(|other| self.are_versions(other, key)).unwrap_or(key);
            outlines.push(TableOutline {
                name: key.clone(),
                version_of: first_version.clone(),
                columns: table.columns.iter().map(outline).collect(),
            });
        }
        outlines
    }

    fn tile_outlines(&self) -> Vec<TileOutline> {
        let mut outlines = Vec::new();
        for pin in &self.pins {
            let has_newer_upload = pin.reads.values().any(|key| self.newer_upload(key).is_some());
            outlines.push(TileOutline::Pin { id: pin.id.clone(), draft: pin.as_draft(), has_newer_upload });
        }
        for tile in &self.texts {
            let text = tile.text.clone();
            outlines.push(TileOutline::Text { id: tile.id.clone(), text, is_heading: tile.is_heading });
        }
        outlines
    }

    /// Tells each tile which of its tables are copies, and what has become of the others in `served`.
    ///
    /// It also puts the controls in the order in which the filters were added.
    pub fn add_table_facts(&self, board: &mut Board, served: &Catalog) {
        // A spec lists controls as its views meet them, so moving a tile would move them.
        board.controls.sort_by_key(|control| self.filters.iter().position(|filter| filter.id == control.name));
        let cards = board.sections.iter_mut().flat_map(|section| &mut section.cards);
        for tile in cards.flat_map(|card| card.rows.iter_mut().flatten()) {
            let Some(pin) = self.find_pin(&tile.id) else { continue };
            for table in pin.reads.values().filter_map(|key| self.tables.get(key)) {
                tile.notes.extend(table.no_longer_a_set(served));
                if table.is_snapshot()
                    && let Some(freshness) = &mut tile.freshness
                {
                    let at = table.copied_at.map_or(freshness.at, |copied_at| copied_at.min(freshness.at));
                    *freshness = Freshness { at, basis: FreshnessBasis::Copied };
                }
            }
        }
    }
}

impl Pin {
    pub(super) fn query(&self) -> String {
        let only_table = self.reads.keys().next().map_or("", String::as_str);
        self.sql.clone().unwrap_or_else(|| format!("SELECT * FROM {}", text::sql_name(only_table)))
    }

    pub(super) fn as_draft(&self) -> TileDraft {
        let look = match (&self.figure, &self.look) {
            (Some(figure), _) => DraftLook::Figure { field: Some(figure.field.clone()), format: figure.format.clone() },
            (None, Look::Table) => DraftLook::Table,
            (None, Look::Chart(chart)) => DraftLook::Chart { chart: Some(chart.clone()) },
            (None, Look::Custom(spec)) => DraftLook::Custom { spec: spec.clone() },
        };
        let title = if self.has_automatic_title { None } else { Some(self.title.clone()) };
        TileDraft { title, sql: self.query(), look }
    }
}
