//! Where a pinned dashboard's tiles stand: its tabs, and each tile's place and size.

use super::{Pin, Pinboard, TextTile};
use crate::wire::FULL_SPAN;
use candela_engine::{Result, refuse, text};
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;

const FIRST_TAB_TITLE: &str = "Pinned";
const MOST_TILES: usize = 100;
const MOST_TABS: usize = 20;
const SPANS: RangeInclusive<u8> = 2..=FULL_SPAN;
const HEIGHTS: RangeInclusive<u32> = 80..=1200;
const FIGURE_SPAN: u8 = 3;
const USUAL_SPAN: u8 = 6;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Tab {
    pub id: String,
    pub title: String,
    pub places: Vec<Place>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Place {
    pub tile: String,
    pub span: u8,
    pub height: Option<u32>,
}

impl Place {
    fn of_pin(pin: &Pin) -> Self {
        let span = if pin.figure.is_some() { FIGURE_SPAN } else { USUAL_SPAN };
        Self { tile: pin.id.clone(), span, height: None }
    }
}

impl Pinboard {
    /// The first release addressed a pin by its position, which becomes its id.
    pub(super) fn place_released_pins(&mut self) {
        if self.tabs.is_empty() {
            self.push_tab(FIRST_TAB_TITLE.into());
        }
        for index in 0..self.pins.len() {
            if self.pins[index].id.is_empty() {
                self.pins[index].id = self.new_tile_id();
                self.tabs[0].places.push(Place::of_pin(&self.pins[index]));
            }
        }
    }

    /// No id is given twice. It has the form that the first release gave a position.
    fn new_tile_id(&mut self) -> String {
        self.tiles_made += 1;
        format!("0-{}", self.tiles_made - 1)
    }

    pub(super) fn places(&self) -> impl Iterator<Item = &Place> {
        self.tabs.iter().flat_map(|tab| &tab.places)
    }

    /// Without an id, the first tab.
    fn tab_position(&self, id: Option<&str>) -> Result<usize> {
        match self.tabs.iter().position(|tab| id.is_none_or(|id| tab.id == id)) {
            Some(position) => Ok(position),
            None => refuse!("This dashboard has no such tab."),
        }
    }

    /// The positions of a tile's tab, and of the tile in it.
    fn tile_position(&self, tile: &str) -> Result<(usize, usize)> {
        for (tab_position, tab) in self.tabs.iter().enumerate() {
            if let Some(position) = tab.places.iter().position(|place| place.tile == tile) {
                return Ok((tab_position, position));
            }
        }
        refuse!("This dashboard has no such tile.")
    }

    pub(super) fn check_room(&self) -> Result<()> {
        if self.places().count() >= MOST_TILES {
            refuse!("A dashboard holds at most {MOST_TILES} tiles. Start another.");
        }
        Ok(())
    }

    /// Puts it at the end of the tab, and gives its id.
    pub(super) fn push_pin(&mut self, tab: Option<&str>, mut pin: Pin) -> Result<String> {
        self.check_room()?;
        let tab = self.tab_position(tab)?;
        let id = self.new_tile_id();
        pin.id.clone_from(&id);
        self.tabs[tab].places.push(Place::of_pin(&pin));
        self.pins.push(pin);
        Ok(id)
    }

    pub(super) fn push_text(&mut self, tab: Option<&str>, text: String, is_heading: bool) -> Result<String> {
        self.check_room()?;
        let tab = self.tab_position(tab)?;
        let id = self.new_tile_id();
        self.tabs[tab].places.push(Place { tile: id.clone(), span: FULL_SPAN, height: None });
        self.texts.push(TextTile { id: id.clone(), text, is_heading });
        Ok(id)
    }

    /// Without `before`, the tile goes last. Without `tab`, it stays on its own.
    pub(super) fn move_tile(&mut self, tile: &str, tab: Option<&str>, before: Option<&str>) -> Result<()> {
        let (from_tab, from) = self.tile_position(tile)?;
        let to_tab = if tab.is_some() { self.tab_position(tab)? } else { from_tab };
        if before == Some(tile) {
            return Ok(());
        }
        let place = self.tabs[from_tab].places.remove(from);
        let (to_tab, to) = match before {
            Some(before) => self.tile_position(before)?,
            None => (to_tab, self.tabs[to_tab].places.len()),
        };
        self.tabs[to_tab].places.insert(to, place);
        Ok(())
    }

    pub(super) fn resize_tile(&mut self, tile: &str, span: u8, height: Option<u32>) -> Result<()> {
        if !SPANS.contains(&span) {
            refuse!("A tile spans {} to {} columns.", SPANS.start(), SPANS.end());
        }
        if height.is_some_and(|height| !HEIGHTS.contains(&height)) {
            refuse!("A tile is {} to {} pixels high.", HEIGHTS.start(), text::grouped(HEIGHTS.end()));
        }
        let (tab, position) = self.tile_position(tile)?;
        self.tabs[tab].places[position] = Place { tile: tile.into(), span, height };
        Ok(())
    }

    /// The copy stands right after the tile. Gives its id.
    pub(super) fn duplicate_tile(&mut self, tile: &str) -> Result<String> {
        self.check_room()?;
        let (tab, position) = self.tile_position(tile)?;
        let id = self.new_tile_id();
        if let Some(pin) = self.find_pin(tile).cloned() {
            self.pins.push(Pin { id: id.clone(), ..pin });
        }
        if let Some(text) = self.find_text(tile).cloned() {
            self.texts.push(TextTile { id: id.clone(), ..text });
        }
        let place = Place { tile: id.clone(), ..self.tabs[tab].places[position].clone() };
        self.tabs[tab].places.insert(position + 1, place);
        Ok(id)
    }

    pub(super) fn remove_tile(&mut self, tile: &str) -> Result<()> {
        let (tab, position) = self.tile_position(tile)?;
        self.tabs[tab].places.remove(position);
        self.pins.retain(|pin| pin.id != tile);
        self.texts.retain(|text| text.id != tile);
        self.drop_unread_tables();
        Ok(())
    }

    fn push_tab(&mut self, title: String) -> String {
        let id = self.tabs_made.to_string();
        self.tabs_made += 1;
        self.tabs.push(Tab { id: id.clone(), title, places: Vec::new() });
        id
    }

    pub(super) fn add_tab(&mut self, title: String) -> Result<String> {
        if self.tabs.len() >= MOST_TABS {
            refuse!("A dashboard has at most {MOST_TABS} tabs.");
        }
        Ok(self.push_tab(title))
    }

    pub(super) fn rename_tab(&mut self, tab: &str, title: String) -> Result<()> {
        let position = self.tab_position(Some(tab))?;
        self.tabs[position].title = title;
        Ok(())
    }

    pub(super) fn move_tab(&mut self, tab: &str, before: Option<&str>) -> Result<()> {
        let from = self.tab_position(Some(tab))?;
        if before == Some(tab) {
            return Ok(());
        }
        let moved = self.tabs.remove(from);
        let to = if before.is_some() { self.tab_position(before)? } else { self.tabs.len() };
        self.tabs.insert(to, moved);
        Ok(())
    }

    /// Its tiles go with it.
    pub(super) fn remove_tab(&mut self, tab: &str) -> Result<()> {
        let position = self.tab_position(Some(tab))?;
        if self.tabs.len() == 1 {
            refuse!("A dashboard keeps at least one tab.");
        }
        for place in self.tabs[position].places.clone() {
            self.remove_tile(&place.tile)?;
        }
        self.tabs.remove(position);
        Ok(())
    }
}
