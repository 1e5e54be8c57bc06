//! Large figures, each with its change since the period before or against another column.

use super::{DOWN, NEUTRAL, Rows, UP, number_array, text_array};
use crate::{
    Format, FormatStyle,
    chart::{channels::merge, plot::Plot},
    text,
};
use serde_json::{Value, json};

const MOST_TILES: usize = 12;
const TILE_HEIGHT: u32 = 84;

struct Tile {
    label: String,
    value: Option<f64>,
    format: Format,
    /// What it is compared with, and that value.
    earlier: Option<(String, f64)>,
}

impl Tile {
    fn difference(&self) -> Option<f64> {
        Some(self.value? - self.earlier.as_ref()?.1)
    }

    fn direction(&self) -> &'static str {
        match self.difference() {
            Some(difference) if difference > 0.0 => "Up",
            Some(difference) if difference < 0.0 => "Down",
            _ => "Level",
        }
    }

    /// A percentage changes by points, and nothing changes by a percentage of zero or less.
    fn change(&self) -> String {
        let (Some(difference), Some((name, earlier))) = (self.difference(), &self.earlier) else {
            return String::new();
        };
        let tenths = |number: f64| Format::default().with_decimals(1).write_number(number.abs());
        let size = match self.format.style {
            _ if difference == 0.0 => return format!("No change vs {name}"),
            FormatStyle::Percent => format!("{} points", tenths(difference)),
            FormatStyle::Fraction => format!("{} points", tenths(difference * 100.0)),
            _ if *earlier > 0.0 => format!("{}%", tenths(100.0 * difference / earlier)),
            _ => self.format.write_number(difference.abs()),
        };
        format!("{} {size} vs {name}", if difference > 0.0 { "▲" } else { "▼" })
    }
}

impl Plot {
    fn tile(&self, measure: &str, label: String, row: usize, earlier_row: Option<(usize, &String)>) -> Tile {
        let value_of = |name: &str, row: usize| self.numbers(name).get(row).copied().flatten();
        let compared = self.chart.compare.as_deref().filter(|_| Some(measure) == self.measure());
        let earlier = match (compared, earlier_row) {
            (Some(column), _) => value_of(column, row).map(|value| (text::spoken(column), value)),
            (None, Some((row, period))) => value_of(measure, row).map(|value| (period.clone(), value)),
            (None, None) => None,
        };
        let value = value_of(measure, row);
        Tile { label, value, format: self.short_format(measure, value.unwrap_or_default().abs()), earlier }
    }

    /// The rows of a series from its latest period back. None if `x` holds no periods.
    fn latest_rows(&self) -> Option<Vec<usize>> {
        let (_, x) = self.x_column()?;
        let cells = self.texts(&x.name);
        // Months and quarters are often written as text, such as 2024-03.
        let starts_with_year =
            |cell: &String| cell.len() <= 10 && cell.get(..4).is_some_and(|year| year.parse::<u16>().is_ok());
        let holds_periods = x.kind.is_temporal()
            || x.is_year()
            || (!x.kind.is_numeric() && cells.iter().flatten().all(starts_with_year));
        let mut rows: Vec<usize> = (0..cells.len()).filter(|row| cells[*row].is_some()).collect();
        rows.sort_by(|first, second| cells[*second].cmp(&cells[*first]));
        (holds_periods && !rows.is_empty()).then_some(rows)
    }

    fn tiles(&self) -> Vec<Tile> {
        let mut measures = self.measures();
        measures.retain(|measure| Some(measure) != self.chart.compare.as_ref());
        let names = self.category_names();
        let mut tiles = Vec::new();
        if let Some(rows) = self.latest_rows() {
            for measure in &measures {
                let label = format!("{}, {}", text::title(measure), names[rows[0]]);
                tiles.push(self.tile(measure, label, rows[0], rows.get(1).map(|row| (*row, &names[*row]))));
            }
            return tiles;
        }
        for (row, name) in names.iter().enumerate().take(MOST_TILES) {
            for measure in &measures {
                let title = text::title(measure);
                let label = if name.is_empty() { title } else { format!("{title}, {name}") };
                tiles.push(self.tile(measure, label, row, None));
            }
        }
        tiles
    }

    pub(super) fn figure_rows(&mut self) -> Rows {
        if self.data.rows() > MOST_TILES && self.latest_rows().is_none() {
            self.notes
                .push(format!("Showing the first {MOST_TILES} of the {}.", text::counted(self.data.rows(), "row")));
        }
        self.keys.clear();
        let tiles = self.tiles();
        let write = |tile: &Tile| tile.value.map_or("No value".into(), |value| tile.format.write_number(value));
        vec![
            ("label", text_array(tiles.iter().map(|tile| &tile.label))),
            ("value", number_array(tiles.iter().map(|tile| tile.value))),
            ("earlier", number_array(tiles.iter().map(|tile| tile.earlier.as_ref().map(|(_, value)| *value)))),
            ("figure", text_array(tiles.iter().map(write))),
            ("change", text_array(tiles.iter().map(Tile::change))),
            ("direction", text_array(tiles.iter().map(Tile::direction))),
        ]
    }

    pub(super) fn figure_view(&self) -> Value {
        let line = |field: &str, style: Value| {
            let mark = merge(json!({ "type": "text", "x": 0, "align": "left", "baseline": "top" }), style);
            json!({ "mark": mark, "encoding": { "text": { "field": field } } })
        };
        let mut figure = line("figure", json!({ "y": 21, "fontSize": 34, "fontWeight": 600 }));
        figure["encoding"]["tooltip"] = json!({ "field": "value", "type": "quantitative", "format": ",.12~r" });
        if let Some(color) = self.main_color() {
            figure["mark"]["color"] = json!(color);
        }
        let mut change = line("change", json!({ "y": 63, "fontSize": 13, "fontWeight": 500 }));
        let colors = json!({ "domain": ["Up", "Down", "Level"], "range": [UP, DOWN, NEUTRAL] });
        change["encoding"]["color"] =
            json!({ "field": "direction", "type": "nominal", "scale": colors, "legend": null });
        let label = line("label", json!({ "y": 0, "fontSize": 13, "style": "figure-label" }));
        let has_change = self.texts("change").iter().flatten().any(|change| !change.is_empty());
        let mut tile = if has_change {
            json!({ "height": TILE_HEIGHT, "layer": [label, figure, change] })
        } else {
            json!({ "height": TILE_HEIGHT - 24, "layer": [label, figure] })
        };
        if self.data.rows() == 1 {
            return merge(tile, json!({ "width": "container" }));
        }
        tile["width"] = json!(200);
        let order: Vec<Option<String>> = self.texts("label");
        // Facets that wrap ignore `labels: false`.
        let header = json!({ "title": null, "labelExpr": "''" });
        let facet = json!({ "field": "label", "type": "nominal", "sort": order, "header": header });
        json!({ "facet": facet, "columns": 3, "spec": tile })
    }
}
