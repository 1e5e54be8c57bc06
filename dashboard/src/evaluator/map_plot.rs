//! hvPlot's points over `tiles`, on Candela's map. Their columns may hold degrees, or the metres of Web Mercator.

use super::{
    filters::FilterableColumns,
    flow::Flow,
    plot::is_paint,
    selectable::{PARAM, add_param, dim_unselected},
};
use crate::{
    Selector,
    parts::{Plot, View},
};
use candela_engine::{
    Column, Engine, Result, Values,
    chart::{Chart, Drawing, Map, MapKind, Mark},
    pipeline::{EARTH_RADIUS, Pipeline, Transform},
    refuse,
    text::quote_name,
};
use serde_json::{Value, json};

/// How many rows tell whether the columns hold metres.
const SAMPLE_ROWS: u32 = 1000;
/// Web Mercator has no place for the poles.
const GREATEST_LATITUDE: f64 = 89.999;

/// The columns that a map's view names.
pub(super) struct Coordinates<'a> {
    east: &'a str,
    north: &'a str,
}

impl<'a> Coordinates<'a> {
    /// None for a view that is not a map of points.
    pub fn of(view: &'a View) -> Option<Self> {
        match view {
            View::Hvplot(plot) if plot.is_map() => Self::of_plot(plot),
            View::Chart { chart } if chart.map.as_ref()?.kind == MapKind::Points => {
                Some(Self { east: chart.x.as_deref()?, north: chart.y.as_deref()? })
            }
            _ => None,
        }
    }

    fn of_plot(plot: &'a Plot) -> Option<Self> {
        Some(Self { east: plot.x.as_deref()?, north: plot.y.first()? })
    }

    /// By the majority, so that a few wrong degrees do not decide it.
    async fn are_metres(&self, rows: &Pipeline) -> Result<bool> {
        let sample = rows.transform(Transform::SqlLimit { limit: Some(SAMPLE_ROWS) });
        let mut lead_of_metres = 0;
        for row in sample.transform(Transform::columns([self.east, self.north])).data().await?.values()? {
            if let [Some(east), Some(north)] = [row[0].as_f64(), row[1].as_f64()] {
                lead_of_metres += if east.abs() > 360.0 || north.abs() > 90.0 { 1 } else { -1 };
            }
        }
        Ok(lead_of_metres > 0)
    }
}

pub(super) async fn draw(engine: &Engine, flow: &Flow, plot: &Plot) -> Result<Drawing> {
    let Some(coordinates) = Coordinates::of_plot(plot) else {
        refuse!("A map needs x, the longitude, and y, the latitude.")
    };
    let columns = flow.pipeline.columns().await?;
    let east = &Column::find(&columns, coordinates.east)?.name;
    let north = &Column::find(&columns, coordinates.north)?.name;
    let mut rows = flow.pipeline.clone();
    if coordinates.are_metres(&rows).await? {
        rows = rows.transform(Transform::sql(to_degrees(&columns, east, north).as_str()));
    }
    let paint = plot.color.as_ref().filter(|color| is_paint(color, &columns));
    let mut chart = Chart::new(Mark::Scatter, Some(east), Some(north));
    chart.map = Some(Map::new(MapKind::Points));
    chart.color = plot.by.first().or(plot.color.as_ref().filter(|_| paint.is_none())).cloned();
    chart.size = plot.size.clone().filter(|size| size.parse::<f64>().is_err());
    let mut drawing = engine.draw(&rows.data().await?, &chart).await?;
    if let Some(paint) = paint
        && let Some(mark) = points_layer(&mut drawing.spec).and_then(|layer| layer["mark"].as_object_mut())
    {
        mark.insert("color".into(), json!(paint));
    }
    Ok(drawing)
}

fn to_degrees(columns: &[Column], east: &str, north: &str) -> String {
    let mut outputs = Vec::new();
    for column in columns {
        let name = quote_name(&column.name);
        let radians = format!("CAST({name} AS DOUBLE PRECISION) / {EARTH_RADIUS:?}");
        outputs.push(if column.name == east {
            format!("degrees({radians}) AS {name}")
        } else if column.name == north {
            format!("degrees(atan(sinh({radians}))) AS {name}")
        } else {
            name
        });
    }
    format!("SELECT {} FROM __input", outputs.join(", "))
}

fn points_layer(spec: &mut Value) -> Option<&mut Value> {
    let layers = spec.get_mut("layer")?.as_array_mut()?;
    layers.iter_mut().find(|layer| layer["encoding"].get("longitude").is_some())
}

fn degree_range(picked: &Value) -> Option<[f64; 2]> {
    Some([picked["range"][0].as_f64()?, picked["range"][1].as_f64()?])
}

impl Coordinates<'_> {
    /// Adds a brush to the map. Only in Mercator's projection is a rectangle a range of longitudes and of latitudes.
    pub fn make_selectable(&self, key: &str, selection: &Value, spec: &mut Value) -> Option<Selector> {
        let points = points_layer(spec)?;
        let mut param = json!({ "name": PARAM, "select": { "type": "interval" } });
        if let [Some(east), Some(north)] = [self.east, self.north].map(|field| degree_range(&selection[field])) {
            param["value"] = json!({ "longitude": east, "latitude": north });
        }
        add_param(points, param);
        dim_unselected(points);
        if spec["projection"]["type"] != "mercator" {
            let corners = json!({ "type": "MultiPoint", "coordinates": [[-180, -72], [180, 82]] });
            let world = json!({ "type": "Feature", "properties": {}, "geometry": corners });
            spec["projection"] = json!({ "type": "mercator", "fit": world });
        }
        let fields = vec![self.east.into(), self.north.into()];
        Some(Selector { key: key.into(), param: PARAM.into(), interval: true, on_map: true, fields })
    }

    /// A brush on a map is in degrees, whatever the rows hold that it filters.
    pub async fn in_units_of_rows(
        &self,
        selection: &Values,
        columns: &FilterableColumns,
        flow: &Flow,
    ) -> Result<Values> {
        let mut selection = selection.clone();
        let found = [self.east, self.north].map(|name| Column::find(&columns.reachable, name).ok());
        let [Some(east), Some(north)] = found else { return Ok(selection) };
        if columns.placement(east) != columns.placement(north) {
            refuse!("A selection on the map needs both {} and {} here.", east.name, north.name);
        }
        if !self.are_metres(&flow.rows_at(columns.placement(east)).pipeline).await? {
            return Ok(selection);
        }
        for (field, picked) in &mut selection {
            let Some(mut ends) = degree_range(picked) else { continue };
            if field == self.east {
                ends = ends.map(|degrees| degrees.to_radians() * EARTH_RADIUS);
            } else if field == self.north {
                let within_map = ends.map(|degrees| degrees.clamp(-GREATEST_LATITUDE, GREATEST_LATITUDE));
                ends = within_map.map(|degrees| degrees.to_radians().tan().asinh() * EARTH_RADIUS);
            }
            *picked = json!({ "range": ends });
        }
        Ok(selection)
    }
}
