//! A view's `tile` key and a layout's `id`: lasting names, and widths on the grid.

use super::{ViewDef, builder::ModelBuilder};
use crate::{wire::FULL_SPAN, yaml::Node};
use std::collections::HashSet;

const LONGEST_ID: usize = 64;
/// That of a view without one, beside views that have one.
const USUAL_SPAN: u8 = 6;

/// What a view's `tile` key says.
pub(crate) struct TileDef {
    pub id: Option<String>,
    pub span: Option<u8>,
    /// The whole key, as its notes may hold references.
    pub node: Node,
}

impl ModelBuilder<'_> {
    pub(super) fn tile_of(&mut self, view: &Node) -> TileDef {
        let node = view.get("tile").filter(|tile| tile.is_map()).cloned().unwrap_or(Node::empty(view.at));
        let mut span = None;
        if let Some(written) = node.get("span") {
            span = written.text().and_then(|text| text.parse().ok()).filter(|span| (1..=FULL_SPAN).contains(span));
            if span.is_none() {
                self.report.error(written.at, format!("span must be a number from 1 to {FULL_SPAN}, written out."));
            }
        }
        TileDef { id: self.id_of(&node), span, node }
    }

    /// An id goes into URLs as it is.
    pub(super) fn id_of(&mut self, node: &Node) -> Option<String> {
        let written = node.get("id")?;
        let id = self.written_out(written)?;
        let is_plain = id.chars().all(|character| character.is_ascii_alphanumeric() || "-_".contains(character));
        if id.is_empty() || id.len() > LONGEST_ID || !is_plain {
            self.report.error(written.at, format!("An id has 1 to {LONGEST_ID} letters, digits, \"-\" and \"_\"."));
            return None;
        }
        Some(id)
    }

    /// What has no id goes by its position, which no id may take from it.
    pub(super) fn check_ids(&mut self) {
        let mut layout_ids = HashSet::new();
        let mut tile_ids = HashSet::new();
        for (layout_index, layout) in self.model.layouts.iter().enumerate() {
            let id = layout.id.clone().unwrap_or_else(|| layout_index.to_string());
            if !layout_ids.insert(id.clone()) {
                self.report.error(layout.frame.at, format!("Two layouts have the id \"{id}\"."));
            }
            for (view_index, view) in layout.views.iter().enumerate() {
                let id = view.tile.id.clone().unwrap_or_else(|| format!("{layout_index}-{view_index}"));
                if !tile_ids.insert(id.clone()) {
                    self.report.error(view.tile.node.at, format!("Two views have the id \"{id}\"."));
                }
            }
        }
    }
}

/// The indexes of the views in each row, with as many in a row as fit.
pub(super) fn rows_by_span(views: &[ViewDef]) -> Vec<Vec<usize>> {
    let mut rows: Vec<Vec<usize>> = Vec::new();
    let mut filled = 0;
    for (index, view) in views.iter().enumerate() {
        let span = view.tile.span.unwrap_or(USUAL_SPAN);
        match rows.last_mut() {
            Some(row) if filled + span <= FULL_SPAN => row.push(index),
            _ => {
                rows.push(vec![index]);
                filled = 0;
            }
        }
        filled += span;
    }
    rows
}
