//! The part of the globe that a map shows.

/// A longitude and a latitude, in degrees.
pub(super) type Position = [f64; 2];

/// Past this many degrees of longitude, the whole world is shown.
const WIDEST_REGION: f64 = 130.0;
/// Mercator's projection stretches too much past this latitude.
const HIGHEST_LATITUDE: f64 = 80.0;
const PADDING: f64 = 0.06;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Window {
    pub west: f64,
    pub south: f64,
    pub east: f64,
    pub north: f64,
}

pub(super) fn is_on_globe([longitude, latitude]: Position) -> bool {
    // Files that are cut at the date line often pass it by a rounding error.
    longitude.abs() <= 180.001 && latitude.abs() <= 90.001
}

impl Window {
    pub const WORLD: Self = Self { west: -180.0, south: -90.0, east: 180.0, north: 90.0 };

    /// The smallest one that holds the positions.
    pub fn around(positions: impl IntoIterator<Item = Position>) -> Option<Self> {
        let mut positions = positions.into_iter();
        let [longitude, latitude] = positions.next()?;
        let mut window = Self { west: longitude, south: latitude, east: longitude, north: latitude };
        for [longitude, latitude] in positions {
            window.west = window.west.min(longitude);
            window.east = window.east.max(longitude);
            window.south = window.south.min(latitude);
            window.north = window.north.max(latitude);
        }
        Some(window)
    }

    /// What a map of these positions shows: they and a margin, or else the world.
    pub fn showing(positions: impl IntoIterator<Item = Position>, least_span: f64) -> Self {
        let Some(tight) = Self::around(positions) else { return Self::WORLD };
        if tight.span() > WIDEST_REGION || tight.north > HIGHEST_LATITUDE || tight.south < -HIGHEST_LATITUDE {
            return Self::WORLD;
        }
        tight.widened((tight.span() * PADDING).max((least_span - tight.span()) / 2.0))
    }

    pub fn widened(self, margin: f64) -> Self {
        Self {
            west: (self.west - margin).max(-180.0),
            south: (self.south - margin).max(-HIGHEST_LATITUDE - 4.0),
            east: (self.east + margin).min(180.0),
            north: (self.north + margin).min(HIGHEST_LATITUDE + 4.0),
        }
    }

    /// Its longer side.
    pub fn span(self) -> f64 {
        (self.east - self.west).max(self.north - self.south)
    }

    pub fn middle(self) -> Position {
        [f64::midpoint(self.west, self.east), f64::midpoint(self.south, self.north)]
    }

    pub fn corners(self) -> [Position; 2] {
        [[self.west, self.south], [self.east, self.north]]
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.west <= other.east && other.west <= self.east && self.south <= other.north && other.south <= self.north
    }
}
