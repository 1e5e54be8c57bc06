//! The built-in outlines of countries and US states, and the names and codes that find them.

use super::outline::Outline;
use crate::{Result, refuse, text};
use serde::Deserialize;
use serde_json::Value;
use std::{collections::HashMap, sync::OnceLock};

type ReadFile = fn(&str) -> Option<&'static [u8]>;

static FILES: OnceLock<ReadFile> = OnceLock::new();

/// Says where the atlas files are. They are bundled with the page, which this crate does not know.
pub fn provide_atlas(read_file: ReadFile) {
    FILES.get_or_init(|| read_file);
}

#[derive(Deserialize)]
struct Entry {
    /// Its usual name, and then its other English names and its codes.
    names: Vec<String>,
    /// Its names in other languages.
    #[serde(default)]
    translations: Vec<String>,
    geometry: Value,
}

pub(super) struct Place {
    pub name: String,
    pub outline: Outline,
}

pub(super) struct Atlas {
    pub places: Vec<Place>,
    /// `None` for a name that several places have, such as "Congo".
    by_key: HashMap<String, Option<usize>>,
}

/// What is left of a name without its case, accents, punctuation and leading zeros.
fn key_of(name: &str) -> String {
    let mut key = String::new();
    for word in text::fold(name).replace('&', " and ").split(|character: char| !character.is_alphanumeric()) {
        match word {
            "the" => {}
            "saint" if name.contains([' ', '-']) => key += "st",
            other => key += other,
        }
    }
    key.trim_start_matches('0').into()
}

fn index_by_key<'a>(names: impl Iterator<Item = &'a Vec<String>>) -> HashMap<String, Option<usize>> {
    let mut by_key = HashMap::new();
    for (index, names) in names.enumerate() {
        for name in names {
            let found = by_key.entry(key_of(name)).or_insert(Some(index));
            if *found != Some(index) {
                *found = None;
            }
        }
    }
    by_key.remove("");
    by_key
}

impl Atlas {
    pub fn countries() -> Result<&'static Self> {
        static COUNTRIES: OnceLock<Option<Atlas>> = OnceLock::new();
        Self::loaded(&COUNTRIES, "atlas/countries.places")
    }

    pub fn us_states() -> Result<&'static Self> {
        static US_STATES: OnceLock<Option<Atlas>> = OnceLock::new();
        Self::loaded(&US_STATES, "atlas/us-states.places")
    }

    fn loaded(cell: &'static OnceLock<Option<Self>>, path: &str) -> Result<&'static Self> {
        let bytes = FILES.get().and_then(|read_file| read_file(path));
        match bytes.and_then(|bytes| cell.get_or_init(|| Self::parse(bytes)).as_ref()) {
            Some(atlas) => Ok(atlas),
            None => refuse!("This program was built without the outlines for maps."),
        }
    }

    fn parse(bytes: &[u8]) -> Option<Self> {
        let entries: Vec<Entry> = serde_json::from_slice(bytes).ok()?;
        let mut by_key = index_by_key(entries.iter().map(|entry| &entry.translations));
        by_key.extend(index_by_key(entries.iter().map(|entry| &entry.names)));
        let mut places = Vec::new();
        for entry in entries {
            places.push(Place { name: entry.names.first()?.clone(), outline: Outline::read(&entry.geometry).ok()? });
        }
        Some(Self { places, by_key })
    }

    /// The position of the one place that has this name or code.
    pub fn find(&self, name: &str) -> Option<usize> {
        *self.by_key.get(&key_of(name))?
    }
}
