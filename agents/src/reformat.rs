//! Writes the figures of an answer's own sentences again, after a column's format was changed.
//!
//! A model's words stay as they are: they may name a unit that the new format would repeat or contradict.

use crate::{
    builtin,
    feed::{Feed, Figure, Item, Log, ResultRecord},
    markdown::escape,
};
use candela_engine::{Column, Data};
use std::ops::Range;

/// A column of a result, before and after.
struct Change<'a> {
    result: &'a str,
    index: usize,
    data: &'a Data,
    before: &'a Column,
    after: &'a Column,
}

/// `before` and `after` are the result's rows in their old and new formats, which differ in the column at `index`.
pub fn follow_format(feed: &Feed, record: &ResultRecord, index: usize, before: &Data, after: &Data) {
    let old_columns = before.columns();
    let new_columns = after.columns();
    let (Some(old_column), Some(new_column)) = (old_columns.get(index), new_columns.get(index)) else { return };
    let change = Change { result: &record.id, index, data: after, before: old_column, after: new_column };
    for id in feed.read(|log| built_in_texts(log, record.turn)) {
        feed.update(id, |item| {
            if let Item::Text { text, figures, .. } = item {
                change.rewrite(text, figures);
            }
        });
    }
    if let Some(id) = record.item.filter(|_| record.finding.is_some()) {
        let new_finding = builtin::finding(after, record.exported_sql());
        feed.update(id, |item| {
            if let Item::Result { result, finding, .. } = item
                && *result == record.id
            {
                *finding = new_finding;
            }
        });
    }
}

fn built_in_texts(log: &Log, first_turn: u32) -> Vec<u32> {
    let exchanges = log.exchanges.iter().filter(|exchange| exchange.built_in && exchange.turn >= first_turn);
    let entries = exchanges.flat_map(|exchange| &exchange.entries);
    entries.filter(|(_, entry)| matches!(entry.item, Item::Text { .. })).map(|(id, _)| *id).collect()
}

impl Change<'_> {
    fn rewrite(&self, text: &mut String, figures: &mut Vec<Figure>) {
        let units: Vec<u16> = text.encode_utf16().collect();
        let part = |range: Range<usize>| units.get(range).unwrap_or_default();
        let mut rewritten: Vec<u16> = Vec::new();
        let mut copied_to = 0;
        let mut old_figures = std::mem::take(figures);
        old_figures.sort_by_key(|figure| figure.start);
        for figure in old_figures {
            // The parts of one date may be several figures.
            if figure.start < copied_to {
                continue;
            }
            let (place, words) = match self.replacement(&units, &figure) {
                Some((place, words)) if place.start >= copied_to => (place, words),
                _ => (figure.start..figure.end, part(figure.start..figure.end).to_vec()),
            };
            rewritten.extend(part(copied_to..place.start));
            let start = rewritten.len();
            rewritten.extend(words);
            figures.push(Figure { start, end: rewritten.len(), ..figure });
            copied_to = place.end;
        }
        rewritten.extend(part(copied_to..units.len()));
        *text = String::from_utf16_lossy(&rewritten);
    }

    /// Where the text has the figure's cell exactly as the old format wrote it, and how the new one writes it.
    fn replacement(&self, units: &[u16], figure: &Figure) -> Option<(Range<usize>, Vec<u16>)> {
        if figure.result.as_deref() != Some(self.result) {
            return None;
        }
        // With equal cells in other columns, nobody knows which of them the sentence speaks of.
        if figure.cells.iter().any(|cell| cell.column != self.index) {
            return None;
        }
        let row = figure.cells.first().map(|cell| cell.row).filter(|row| *row < self.data.rows())?;
        let exact = self.data.slice(row, 1).column_texts(self.index).ok()?.pop()??;
        let written_in = |column: &Column| escape(&column.write_in_text(&exact)).encode_utf16().collect::<Vec<u16>>();
        let old = written_in(self.before);
        let mut starts = figure.end.saturating_sub(old.len())..=figure.start;
        let start = starts.find(|start| units.get(*start..*start + old.len()) == Some(&old[..]))?;
        Some((start..start + old.len(), written_in(self.after)))
    }
}
