//! Holds a map to the columns of its result, and finds the columns that it does not name.

use super::{Map, MapKind};
use crate::{
    Column, Data, Kind, Result,
    chart::{Chart, Mark},
    refuse, text,
};

const LONGITUDE_WORDS: &str = "longitude lon lng long";
const LATITUDE_WORDS: &str = "latitude lat";
const PLACE_WORDS: &str = "country state nation iso iso2 iso3 fips";

/// Whether a column's name says that it holds GeoJSON, as that of a GeoJSON file does.
pub fn is_outline_column(column: &Column) -> bool {
    let names = "geometry.coordinates geometry geojson outline";
    matches!(column.kind, Kind::Text | Kind::Other) && text::listed(names, &column.name.to_lowercase())
}

fn has_word(column: &Column, words: &str) -> bool {
    text::words(&column.name).iter().any(|word| text::listed(words, word))
}

fn coordinate_column(columns: &[Column], words: &str) -> Option<String> {
    // "lat_ms" and "long_jump" are no coordinates, but "pickup_lat" and "latitude_deg" are.
    let is_named_so = |column: &&Column| {
        let mut name = text::words(&column.name);
        name.pop_if(|last| text::listed("deg degrees dd", last));
        name.last().is_some_and(|last| text::listed(words, last))
    };
    let column = columns.iter().filter(|column| column.kind.is_numeric()).find(is_named_so)?;
    Some(column.name.clone())
}

fn resolved<'a>(name: Option<&str>, columns: &'a [Column]) -> Result<Option<&'a Column>> {
    name.filter(|name| !name.is_empty()).map(|name| Column::find(columns, name)).transpose()
}

fn name_of(column: Option<&Column>) -> Option<String> {
    column.map(|column| column.name.clone())
}

impl Chart {
    /// A map of points, if columns are named as longitude and latitude and nearly all of their values fit.
    pub(in crate::chart) fn natural_map(sample: &Data) -> Option<Self> {
        let columns = sample.columns();
        let map = Self { map: Some(Map::new(MapKind::Points)), ..Self::default() }.into_map(&columns).ok()?;
        let mostly_within = |name: &Option<String>, limit: f64| {
            let position = columns.iter().position(|column| Some(&column.name) == name.as_ref());
            let numbers = position.and_then(|position| sample.numbers(position).ok()).unwrap_or_default();
            let fitting = numbers.iter().flatten().filter(|degrees| degrees.abs() <= limit).count();
            fitting * 10 > numbers.iter().flatten().count() * 9
        };
        (mostly_within(&map.x, 180.0) && mostly_within(&map.y, 90.0)).then_some(map)
    }

    /// Keeps what a map can draw. Its `mark`, `x` and `y` also make sense to a release that knows no maps.
    ///
    /// Areas with no `x` are a map of any kind: of points if the result has coordinates.
    pub(in crate::chart) fn into_map(mut self, columns: &[Column]) -> Result<Self> {
        let mut map = self.map.clone().unwrap_or_default();
        let has_column = |words: &&str| coordinate_column(columns, words).is_some();
        let is_open = map == Map::default() && self.x.is_none() && !columns.iter().any(is_outline_column);
        if is_open && [LONGITUDE_WORDS, LATITUDE_WORDS].iter().all(has_column) {
            map.kind = MapKind::Points;
            self.y = None;
        }
        let placed = if map.kind == MapKind::Points { self.points(columns)? } else { self.areas(&map, columns)? };
        let Self { title, format, colors, filters, left_out, .. } = self;
        Ok(Self { title, format, colors, filters, left_out, ..placed })
    }

    fn points(&self, columns: &[Column]) -> Result<Self> {
        let mut x = resolved(self.x.as_deref(), columns)?;
        let mut y = resolved(self.y.as_deref(), columns)?;
        if x.is_some_and(|x| has_word(x, LATITUDE_WORDS)) && y.is_some_and(|y| has_word(y, LONGITUDE_WORDS)) {
            std::mem::swap(&mut x, &mut y);
        }
        let size = resolved(self.size.as_deref(), columns)?;
        if [x, y, size].into_iter().flatten().any(|column| !column.kind.is_numeric()) {
            refuse!(Invalid, "A map of points needs numbers: the longitude for x, the latitude for y, and any size.");
        }
        let longitude = name_of(x).or_else(|| coordinate_column(columns, LONGITUDE_WORDS));
        let latitude = name_of(y).or_else(|| coordinate_column(columns, LATITUDE_WORDS));
        if longitude.is_none() || latitude.is_none() || longitude == latitude {
            refuse!(
                Invalid,
                "A map of points needs the longitude for x and the latitude for y. \
                 If another table has them, ask for the map in the chat."
            );
        }
        let mut chart = Self::new(Mark::Scatter, longitude.as_deref(), latitude.as_deref());
        chart.color = name_of(resolved(self.color.as_deref(), columns)?);
        chart.size = name_of(size);
        chart.map = Some(Map::new(MapKind::Points));
        Ok(chart)
    }

    fn areas(&self, map: &Map, columns: &[Column]) -> Result<Self> {
        let mut outline = resolved(map.outline.as_deref(), columns)?;
        if map.kind == MapKind::Areas {
            outline = outline.or_else(|| columns.iter().find(|column| is_outline_column(column)));
        }
        let named_place = resolved(self.x.as_deref(), columns)?;
        let Some(place) = named_place.or_else(|| likely_place(columns)) else {
            refuse!(Invalid, "A map needs a column of places, or columns of longitude and latitude.");
        };
        let mut measure = resolved(self.y.as_deref(), columns)?;
        let mut color = resolved(self.color.as_deref(), columns)?;
        if measure.is_none() {
            measure = color.take_if(|color| color.is_measure());
        }
        if measure.is_none() && color.is_none() && named_place.is_none() {
            measure = columns.iter().find(|column| column.is_measure() && !has_word(column, PLACE_WORDS));
        }
        if measure.is_some_and(|measure| !measure.kind.is_numeric() || measure == place) {
            refuse!(Invalid, "A map of areas needs the place for x, and a numeric column for y.");
        }
        let mut chart = Self::new(Mark::Bar, Some(&place.name), name_of(measure).as_deref());
        chart.color = name_of(color.filter(|_| measure.is_none()));
        chart.map = Some(Map { kind: map.kind, outline: name_of(outline) });
        Ok(chart)
    }
}

fn likely_place(columns: &[Column]) -> Option<&Column> {
    // A GeoJSON file has these columns before its own.
    let is_text = |column: &&Column| {
        column.kind == Kind::Text && !is_outline_column(column) && !text::listed("type geometry.type", &column.name)
    };
    let is_code =
        |column: &&Column| column.kind == Kind::Integer && (column.is_identifier() || has_word(column, "fips"));
    let by_word = |words: &str| columns.iter().filter(is_text).find(|column| has_word(column, words));
    let text_column = by_word(PLACE_WORDS).or_else(|| by_word("name")).or_else(|| columns.iter().find(is_text));
    text_column.or_else(|| columns.iter().find(is_code))
}
