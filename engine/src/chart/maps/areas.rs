//! Rows as areas: which outline each row has, and one row for each outline.

use super::{
    Details, MapKind,
    atlas::Atlas,
    outline::{Outline, Unreadable},
    spec::{Ground, Layer, shown_columns},
    window::Window,
};
use crate::{
    Data, Engine, Result,
    chart::Chart,
    refuse,
    text::{self, quote_name},
};
use datafusion::arrow::array::Int64Array;
use indexmap::{IndexMap, IndexSet};

const AREA: &str = "Area number";
const COUNT: &str = "Row count";
const MOST_AREAS: usize = 10_000;
const MOST_NAMED: usize = 12;
/// A map of small countries shows at least this many degrees.
const LEAST_SPAN: f64 = 10.0;
const MAINLAND_USA: Window = Window { west: -125.0, south: 24.0, east: -66.0, north: 50.0 };

/// The area of each row, as a position in `outlines`.
struct Matches {
    of_rows: Vec<Option<usize>>,
    outlines: Vec<Outline>,
    window: Window,
    ground: Ground,
    notes: Vec<String>,
}

pub(super) async fn layer(engine: &Engine, data: &Data, chart: &Chart, details: Details) -> Result<Layer> {
    let place = chart.x.as_deref().unwrap_or_default();
    let names = data.column_texts(position_of(data, place))?;
    let map = chart.map.clone().unwrap_or_default();
    let mut matches = match &map.outline {
        Some(outline) => with_own_outlines(&names, &data.column_texts(position_of(data, outline))?)?,
        None => in_atlas(place, &names, map.kind)?,
    };
    matches.notes.extend(notes_on_unmatched(&names, &matches.of_rows));

    let matched: Vec<usize> = matches.of_rows.iter().flatten().copied().collect();
    let has_one_row_each = IndexSet::<&usize>::from_iter(&matched).len() == matched.len();
    let numbers = Int64Array::from_iter(matches.of_rows.iter().map(|area| area.map(|area| area as i64)));
    let numbered = data.with_column(AREA, &numbers)?;
    let area = quote_name(AREA);
    let mut shaded = chart.y.clone().or(chart.color.clone());
    let (select_list, grouping) = if has_one_row_each {
        (shown_columns(data, chart, details).iter().map(|name| quote_name(name)).collect(), String::new())
    } else {
        shaded.get_or_insert(COUNT.into());
        (combined_columns(data, chart, &mut matches)?, format!(" GROUP BY {area}"))
    };
    let source = format!("FROM data WHERE {area} IS NOT NULL{grouping} ORDER BY {area}");
    let rows = engine.query_rows(&numbered, &format!("SELECT {} {source}", select_list.join(", "))).await?;

    let mut drawn = matched;
    drawn.sort_unstable();
    drawn.dedup();
    let shapes = drawn.iter().map(|area| matches.outlines[*area].as_area_or_dot(matches.window)).collect();
    let Matches { window, ground, notes, .. } = matches;
    Ok(Layer { rows, shapes: Some(shapes), shaded, window, ground, notes })
}

fn position_of(data: &Data, name: &str) -> usize {
    data.columns().iter().position(|column| column.name == name).unwrap_or_default()
}

/// The select list that gives one row for an area that has several.
fn combined_columns(data: &Data, chart: &Chart, matches: &mut Matches) -> Result<Vec<String>> {
    let place = chart.x.as_deref().unwrap_or_default();
    let one_value = |name: &str| format!("min({0}) AS {0}", quote_name(name));
    let mut select_list = vec![one_value(place)];
    if let Some(color) = chart.color.as_deref().filter(|color| *color != place) {
        let mut color_of_area = IndexMap::new();
        for (area, value) in matches.of_rows.iter().zip(data.column_texts(position_of(data, color))?) {
            if area.is_some() && *color_of_area.entry(area).or_insert(value.clone()) != value {
                refuse!(Invalid, "A {place} has several values of {color}, and an area has only one colour.");
            }
        }
        select_list.push(one_value(color));
    }
    let Some(measure) = &chart.y else {
        select_list.push(format!("count(*) AS {}", quote_name(COUNT)));
        return Ok(select_list);
    };
    let position = position_of(data, measure);
    let kept = [position_of(data, place)];
    let Some(combined) = data.combining_sql(position, &kept) else {
        let noun = data.rollup(position).noun();
        if let Some([first, second]) = two_names_of_one_area(&data.column_texts(kept[0])?, &matches.of_rows) {
            refuse!(
                Invalid,
                "\"{first}\" and \"{second}\" are one place, and {measure} is {noun}, so they cannot be added up. \
                 Give them one name in the query."
            );
        }
        refuse!(
            Invalid,
            "A {place} has several rows, and {measure} is {noun}, so they cannot be added up. \
             Ask for it by {place} alone."
        );
    };
    let how = if data.rollup(position).adds_up(&kept) { "added up" } else { "combined" };
    matches.notes.push(format!("The rows of each {place} are {how}."));
    select_list.push(format!("{combined} AS {}", quote_name(measure)));
    Ok(select_list)
}

fn two_names_of_one_area(names: &[Option<String>], areas: &[Option<usize>]) -> Option<[String; 2]> {
    let mut first_names = IndexMap::new();
    for (name, area) in names.iter().zip(areas) {
        let (Some(name), Some(area)) = (name, area) else { continue };
        let first_name = *first_names.entry(area).or_insert(name);
        if first_name != name {
            return Some([text::clip(first_name, 40), text::clip(name, 40)]);
        }
    }
    None
}

impl Chart {
    /// All of a result's names for the country or state that its map draws under one of them.
    #[doc(hidden)]
    pub fn names_of_area(&self, data: &Data, name: &str) -> Option<Vec<String>> {
        let map = self.map.as_ref().filter(|map| map.kind != MapKind::Points && map.outline.is_none())?;
        let place = self.x.as_deref()?;
        let names = data.column_texts(position_of(data, place)).ok()?;
        let areas = in_atlas(place, &names, map.kind).ok()?.of_rows;
        let area = areas[names.iter().position(|other| other.as_deref() == Some(name))?]?;
        let of_area = names.into_iter().zip(areas).filter(|(_, other)| *other == Some(area));
        Some(of_area.filter_map(|(name, _)| name).collect::<IndexSet<String>>().into_iter().collect())
    }
}

fn notes_on_unmatched(names: &[Option<String>], areas: &[Option<usize>]) -> Vec<String> {
    let mut unmatched = IndexSet::new();
    let mut nameless_count = 0;
    for (name, _) in names.iter().zip(areas).filter(|(_, area)| area.is_none()) {
        match name {
            Some(name) => drop(unmatched.insert(format!("\"{}\"", text::clip(name, 40)))),
            None => nameless_count += 1,
        }
    }
    let mut notes = Vec::new();
    if !unmatched.is_empty() {
        let count = text::counted(unmatched.len(), "place");
        notes
            .push(format!("{count} did not match the map: {}.", text::some_of(&Vec::from_iter(unmatched), MOST_NAMED)));
    }
    if nameless_count > 0 {
        notes.push(format!("Not on the map: {} without a place.", text::counted(nameless_count, "row")));
    }
    notes
}

fn in_atlas(place: &str, names: &[Option<String>], asked: MapKind) -> Result<Matches> {
    let distinct: IndexSet<&str> = names.iter().flatten().map(String::as_str).collect();
    let mut notes = Vec::new();
    let kind = if asked == MapKind::Areas { likelier_atlas(place, &distinct, &mut notes)? } else { asked };
    let atlas = if kind == MapKind::UsStates { Atlas::us_states()? } else { Atlas::countries()? };
    let found: IndexMap<&str, Option<usize>> = distinct.iter().map(|name| (*name, atlas.find(name))).collect();
    let of_rows: Vec<Option<usize>> = names.iter().map(|name| found[name.as_deref()?]).collect();
    let outlines: Vec<Outline> = atlas.places.iter().map(|place| place.outline.clone()).collect();
    if kind == MapKind::UsStates {
        return Ok(Matches { of_rows, outlines, window: MAINLAND_USA, ground: Ground::UsStates, notes });
    }
    let corners = found.values().flatten().flat_map(|area| outlines[*area].main_part.corners());
    let window = Window::showing(corners, LEAST_SPAN);
    Ok(Matches { of_rows, outlines, window, ground: Ground::Countries, notes })
}

/// "CA", "DE" and "Georgia" are countries and states alike.
fn likelier_atlas(place: &str, names: &IndexSet<&str>, notes: &mut Vec<String>) -> Result<MapKind> {
    let count_in = |atlas: &Atlas| names.iter().filter(|name| atlas.find(name).is_some()).count();
    let country_count = count_in(Atlas::countries()?);
    let state_count = count_in(Atlas::us_states()?);
    let words = text::words(place);
    let says = |list: &str| words.iter().any(|word| text::listed(list, word));
    let says_state = says("state states fips");
    let says_country = says("country countries nation iso iso2 iso3");
    // Any small number is some place's code, but a customer's or a country's own id is not.
    let are_numbers = names.iter().all(|name| name.parse::<u64>().is_ok());
    let are_other_numbers = are_numbers && (says("id key") || !(says_state || says_country));
    if !names.is_empty() && (are_other_numbers || country_count.max(state_count) * 2 < names.len()) {
        refuse!(
            Invalid,
            "Most values of {place} are neither countries nor US states. \
             For other places, add a GeoJSON file or a table with their coordinates, and ask for the map in the chat."
        );
    }
    let is_states = if says_state == says_country { state_count > country_count } else { says_state };
    let is_states = if is_states { state_count * 2 >= names.len() } else { country_count * 2 < names.len() };
    let is_in_doubt = state_count == country_count && says_state == says_country && !names.is_empty();
    if is_in_doubt {
        notes.push(format!("The values of {place} are taken for countries, though they may be US states."));
    }
    Ok(if is_states { MapKind::UsStates } else { MapKind::Countries })
}

fn with_own_outlines(names: &[Option<String>], geometries: &[Option<String>]) -> Result<Matches> {
    let mut areas: IndexMap<(Option<&str>, &str), Option<usize>> = IndexMap::new();
    let mut outlines = Vec::new();
    let mut of_rows = Vec::new();
    for (name, geometry) in names.iter().zip(geometries) {
        let key = (name.as_deref(), geometry.as_deref().unwrap_or_default());
        if !areas.contains_key(&key) {
            let outline = read_outline(key.1)?;
            areas.insert(key, outline.is_some().then_some(outlines.len()));
            outlines.extend(outline);
        }
        of_rows.push(areas[&key]);
    }
    if outlines.len() > MOST_AREAS {
        refuse!(Limit, "A map shows {} areas at most. Filter the result.", text::grouped(MOST_AREAS));
    }
    let mut seen = IndexSet::new();
    let drawn_names = areas.iter().filter(|(_, area)| area.is_some()).filter_map(|((name, _), _)| *name);
    let repeated: IndexSet<&str> = drawn_names.filter(|name| !seen.insert(*name)).collect();
    let mut notes = Vec::new();
    if !repeated.is_empty() {
        let repeated = text::some_of(&Vec::from_iter(repeated), MOST_NAMED);
        notes
            .push(format!("Several areas have the same name, so a figure may belong to only one of them: {repeated}."));
    }
    let window = Window::showing(outlines.iter().flat_map(Outline::positions), 0.001);
    // The built-in coasts would not line up with these.
    let are_points = outlines.iter().all(|outline| outline.main_part.span() == 0.0);
    let ground = if are_points { Ground::under(window) } else { Ground::Blank };
    Ok(Matches { of_rows, outlines, window, ground, notes })
}

fn read_outline(geojson: &str) -> Result<Option<Outline>> {
    match Outline::read(&serde_json::from_str(geojson).unwrap_or_default()) {
        Ok(outline) => Ok(Some(outline)),
        Err(Unreadable::NoArea) => Ok(None),
        Err(Unreadable::NotInDegrees) => refuse!(
            Invalid,
            "The outlines are not in degrees of longitude and latitude. Save the GeoJSON file in WGS 84 (EPSG:4326)."
        ),
    }
}
