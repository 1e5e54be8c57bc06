//! An area's outline: read from GeoJSON, thinned to what a screen shows, and wound as Vega needs it.

use super::window::{Position, Window, is_on_globe};
use serde_json::{Value, json};

/// A map is about this many pixels wide, so finer detail is dropped.
const PIXELS: f64 = 900.0;
/// An area that is less of the window's height across is drawn as a dot, or nobody would see it.
const SMALLEST_SHARE: f64 = 1.0 / 80.0;

type Ring = Vec<Position>;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Outline {
    /// Each has its outer ring first, and then its holes. A point has none.
    polygons: Vec<Vec<Ring>>,
    /// Around the largest polygon, so that far islands do not decide what is shown.
    pub main_part: Window,
}

#[derive(Debug, PartialEq)]
pub(super) enum Unreadable {
    NoArea,
    /// The coordinates are metres or feet of some projection.
    NotInDegrees,
}

fn position(value: &Value) -> Option<Position> {
    Some([value.get(0)?.as_f64()?, value.get(1)?.as_f64()?])
}

fn list_of<T>(value: &Value, read: fn(&Value) -> Option<T>) -> Option<Vec<T>> {
    let elements = value.as_array().filter(|elements| !elements.is_empty())?;
    elements.iter().map(read).collect()
}

fn ring(value: &Value) -> Option<Ring> {
    list_of(value, position).filter(|ring| ring.len() > 3 && ring.first() == ring.last())
}

fn polygon(value: &Value) -> Option<Vec<Ring>> {
    list_of(value, ring)
}

impl Outline {
    /// Takes a feature, a geometry, or only a geometry's coordinates.
    pub fn read(geojson: &Value) -> Result<Self, Unreadable> {
        let geometry = geojson.get("geometry").unwrap_or(geojson);
        let coordinates = geometry.get("coordinates").unwrap_or(geometry);
        let polygons = polygon(coordinates).map(|one| vec![one]).or_else(|| list_of(coordinates, polygon));
        let polygons = polygons.unwrap_or_default();
        let outer_rings = polygons.iter().map(|rings| &rings[0]);
        let largest = outer_rings.max_by(|one, other| signed_area(one).abs().total_cmp(&signed_area(other).abs()));
        let main_positions = largest.cloned().unwrap_or_else(|| Vec::from_iter(position(coordinates)));
        if !polygons.iter().flatten().flatten().chain(&main_positions).all(|position| is_on_globe(*position)) {
            return Err(Unreadable::NotInDegrees);
        }
        Ok(Self { main_part: Window::around(main_positions).ok_or(Unreadable::NoArea)?, polygons })
    }

    pub fn positions(&self) -> impl Iterator<Item = Position> {
        self.polygons.iter().flat_map(|rings| rings[0].iter().copied()).chain(self.main_part.corners())
    }

    /// As GeoJSON for a map of this window. `None` if none of it would show.
    pub fn as_area(&self, window: Window) -> Option<Value> {
        let pixel = window.span() / PIXELS;
        // The page may be wider than the window.
        let visible = window.widened(window.span() * 2.0);
        let mut polygons = Vec::new();
        for rings in &self.polygons {
            if !Window::around(rings[0].iter().copied()).is_some_and(|bounds| bounds.overlaps(visible)) {
                continue;
            }
            let Some(outer) = thinned(&rings[0], pixel) else { continue };
            let mut kept = vec![wound(outer, Turning::Clockwise)];
            let holes = rings[1..].iter().filter_map(|hole| thinned(hole, pixel));
            kept.extend(holes.map(|hole| wound(hole, Turning::Counterclockwise)));
            polygons.push(kept);
        }
        if polygons.is_empty() { None } else { Some(json!({ "type": "MultiPolygon", "coordinates": polygons })) }
    }

    /// The same, or a dot where the area is too small to see.
    pub fn as_area_or_dot(&self, window: Window) -> Value {
        let is_visible = self.main_part.span() >= (window.north - window.south) * SMALLEST_SHARE;
        let area = if is_visible { self.as_area(window) } else { None };
        area.unwrap_or_else(|| json!({ "type": "Point", "coordinates": self.main_part.middle() }))
    }
}

/// `None` if less than a pixel is left.
fn thinned(ring: &[Position], pixel: f64) -> Option<Ring> {
    let scale = 10_f64.powf((-pixel.log10()).ceil().clamp(0.0, 8.0) + 1.0);
    let mut kept: Ring = Vec::new();
    for position in ring {
        let [longitude, latitude] = position.map(|degrees| (degrees * scale).round() / scale);
        let is_new = kept.last().is_none_or(|last| (last[0] - longitude).hypot(last[1] - latitude) >= pixel);
        if is_new {
            kept.push([longitude, latitude]);
        }
    }
    if kept.first() != kept.last() {
        kept.push(kept[0]);
    }
    (kept.len() > 3 && signed_area(&kept).abs() >= pixel * pixel / 2.0).then_some(kept)
}

/// How far an edge goes east. One that crosses the date line takes the short way.
fn eastward(edge: &[Position]) -> f64 {
    let step = edge[1][0] - edge[0][0];
    step - (step / 360.0).round() * 360.0
}

/// In square degrees. It is positive for a ring that turns clockwise.
fn signed_area(ring: &[Position]) -> f64 {
    let goes_around_pole = ring.windows(2).map(eastward).sum::<f64>().abs() > 180.0;
    let base = if goes_around_pole { 90_f64.copysign(ring[0][1]) } else { ring[0][1] };
    ring.windows(2).map(|edge| eastward(edge) * (f64::midpoint(edge[0][1], edge[1][1]) - base)).sum()
}

#[derive(PartialEq)]
enum Turning {
    Clockwise,
    Counterclockwise,
}

/// Vega fills what lies to the right of a ring. GeoJSON's standard winds the other way, which would fill the globe.
fn wound(mut ring: Ring, turning: Turning) -> Ring {
    if (signed_area(&ring) > 0.0) != (turning == Turning::Clockwise) {
        ring.reverse();
    }
    ring
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drawn(coordinates: &Value) -> Value {
        Outline::read(coordinates).unwrap().as_area_or_dot(Window::WORLD)["coordinates"].clone()
    }

    #[test]
    fn either_winding_is_drawn_clockwise() {
        let clockwise = json!([[[0.0, 0.0], [0.0, 9.0], [9.0, 9.0], [0.0, 0.0]]]);
        assert_eq!(drawn(&clockwise), json!([clockwise]));
        assert_eq!(drawn(&json!([[[0, 0], [9, 9], [0, 9], [0, 0]]])), json!([clockwise]));
    }

    #[test]
    fn a_ring_across_the_date_line_keeps_its_small_side() {
        let clockwise = json!([[[170.0, 0.0], [170.0, 9.0], [-170.0, 9.0], [-170.0, 0.0], [170.0, 0.0]]]);
        assert_eq!(drawn(&clockwise), json!([clockwise]));
    }

    #[test]
    fn a_tiny_area_becomes_a_dot() {
        assert_eq!(drawn(&json!([[[103.5, 1.25], [104, 1.25], [104, 1.5], [103.5, 1.25]]])), json!([103.75, 1.375]));
    }

    #[test]
    fn what_is_no_area_is_told_apart() {
        let metres = json!([[[500_000, 0], [500_900, 0], [500_900, 900], [500_000, 0]]]);
        assert_eq!(Outline::read(&metres), Err(Unreadable::NotInDegrees));
        for other in [json!([[0, 0], [1, 1]]), json!([[[0, 0], [1, 1], [2, 0], [3, 3]]]), json!([[]]), json!("x")] {
            assert_eq!(Outline::read(&other), Err(Unreadable::NoArea), "{other}");
        }
    }
}
