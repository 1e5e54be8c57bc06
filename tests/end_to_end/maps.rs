//! Maps: which place gets which figure, and what is said of those that get none.

use crate::harness::*;
use serde_json::{Value, json};

const DISTRICTS: &str = r#"{"type": "FeatureCollection", "features": [
  {"type": "Feature", "properties": {"name": "North", "land": "X"},
   "geometry": {"type": "Polygon", "coordinates": [[[10, 50], [11, 50], [11, 51], [10, 51], [10, 50]]]}},
  {"type": "Feature", "properties": {"name": "South", "land": "X"},
   "geometry": {"type": "MultiPolygon", "coordinates": [[[[10, 49], [11, 49], [11, 50], [10, 50], [10, 49]]]]}}]}"#;

/// The drawing of the model's chart of a query.
async fn drawn(place: Place, sql: &str, chart: Value) -> Value {
    let model = Model::start().await;
    model.on("plan", [plan(&["SQL", "VegaLite"], sql)]).on("chart", [say(chart)]);
    let place = place.with_model(&model);
    let server = place.write("some.csv", "a\n1\n").serve(&["."]).await;
    let chat = server.chat().await;
    let item = chat.ask("Map it").await.last("chart")["id"].clone();
    chat.get(&format!("/items/{item}/chart")).await
}

async fn areas_of(column: &str, values: &str) -> Value {
    let sql = format!("SELECT * FROM (VALUES {values}) AS sales ({column}, amount)");
    drawn(Place::new(), &sql, json!({ "mark": "bar", "x": column, "y": "amount", "map": { "kind": "areas" } })).await
}

/// The amount of the area whose outline surrounds a position, going by its bounds.
fn amount_at(drawing: &Value, longitude: f64, latitude: f64) -> Value {
    for row in drawing["spec"]["data"]["values"].as_array().unwrap() {
        for polygon in row["candela_shape"]["coordinates"].as_array().unwrap() {
            let Ok(ring) = serde_json::from_value::<Vec<[f64; 2]>>(polygon[0].clone()) else { continue };
            let spans = |axis: usize, degrees: f64| {
                ring.iter().any(|corner| corner[axis] < degrees) && ring.iter().any(|corner| corner[axis] > degrees)
            };
            if spans(0, longitude) && spans(1, latitude) {
                return row["amount"].clone();
            }
        }
    }
    Value::Null
}

#[tokio::test]
async fn countries_are_found_by_names_and_codes() {
    let drawing = areas_of("place", "('BR', 1), ('aus', 2), ('Korea, Rep.', 3), ('Deutschland', 4)").await;
    assert_eq!(amount_at(&drawing, -47.9, -15.8), 1);
    assert_eq!(amount_at(&drawing, 133.9, -23.7), 2);
    assert_eq!(amount_at(&drawing, 127.0, 37.5), 3);
    assert_eq!(amount_at(&drawing, 13.4, 52.5), 4);
    assert_eq!(drawing["note"], Value::Null);
}

#[tokio::test]
async fn places_that_do_not_match_are_named() {
    let drawing = areas_of("country", "('Peru', 1), ('Chile', 1), ('Atlantis', 2), ('Congo', 3), (NULL, 4)").await;
    assert_has_all(&drawing["note"], &["2 places did not match", "Atlantis", "Congo", "1 row without a place"]);
}

#[tokio::test]
async fn two_names_of_one_country_are_added_up() {
    let drawing = areas_of("country", "('UK', 1), ('United Kingdom', 20)").await;
    assert_eq!(amount_at(&drawing, -0.1, 51.5), 21);
    assert_has(&drawing["note"], "added up");
}

#[tokio::test]
async fn averages_of_one_country_are_not_added_up() {
    let sql = "SELECT country, year, avg(price) AS amount \
               FROM (VALUES ('Peru', 2023, 1), ('Peru', 2024, 5)) AS sales (country, year, price) GROUP BY 1, 2";
    let chart = json!({ "mark": "bar", "x": "country", "y": "amount", "map": { "kind": "areas" } });
    assert_has_all(&drawn(Place::new(), sql, chart).await["note"], &["cannot be drawn as a map", "cannot be added up"]);
}

#[tokio::test]
async fn the_columns_name_tells_states_from_countries() {
    let values = "('CA', 1), ('DE', 2)";
    assert_eq!(amount_at(&areas_of("state", values).await, -119.8, 36.7), 1);
    assert_eq!(amount_at(&areas_of("country", values).await, -97.1, 49.9), 1);
    assert_has(&areas_of("place", values).await["note"], "taken for countries");
}

#[tokio::test]
async fn ids_are_not_taken_for_country_numbers() {
    assert_has(&areas_of("country_id", "(4, 1), (8, 2)").await["note"], "neither countries nor US states");
}

#[tokio::test]
async fn a_small_country_is_a_dot_on_the_world() {
    let drawing = areas_of("country", "('Singapore', 1), ('Canada', 2)").await;
    let rows = drawing["spec"]["data"]["values"].as_array().unwrap();
    let singapore = rows.iter().find(|row| row["country"] == "Singapore").unwrap();
    assert_eq!(singapore["candela_shape"]["type"], "Point");
}

#[tokio::test]
async fn areas_take_their_outlines_from_a_geojson_table() {
    let place = Place::new();
    place.write("districts.geojson", DISTRICTS);
    let sql = "SELECT * FROM (VALUES ('north', 1), ('South', 2), ('West', 3)) AS sales (district, amount)";
    let chart = json!({ "mark": "bar", "x": "district", "y": "amount", "map": { "kind": "areas" } });
    let drawing = drawn(place, sql, chart).await;
    assert_eq!(amount_at(&drawing, 10.5, 50.5), 1);
    assert_eq!(amount_at(&drawing, 10.5, 49.5), 2);
    assert_has(&drawing["note"], "West");
}

#[tokio::test]
async fn points_that_are_not_on_the_globe_are_counted() {
    let sql = "SELECT * FROM (VALUES (59.9, 10.7), (41.9, 12.5), (999, 0), (NULL, 1)) AS cities (lat, lon)";
    let chart = json!({ "mark": "scatter", "x": "lat", "y": "lon", "map": { "kind": "points" } });
    let drawing = drawn(Place::new(), sql, chart).await;
    assert_eq!(drawing["spec"]["layer"][1]["encoding"]["longitude"]["field"], "lon");
    assert_eq!(drawing["spec"]["data"]["values"].as_array().unwrap().len(), 2);
    assert_has(&drawing["note"], "2 rows whose longitude or latitude");
}

const OFFICES: &str = "office,country,lat,lon,staff\nOslo,Norway,59.9,10.7,4\nBergen,Norway,60.4,5.3,2\n\
                       Madrid,Spain,40.4,-3.7,9\n";

/// The drawing of the last answer, with no model.
async fn interpreted(messages: &[&str]) -> Value {
    let place = Place::new();
    let server = place.write("offices.csv", OFFICES).serve(&["offices.csv"]).await;
    let chat = server.chat().await;
    let mut item = Value::Null;
    for message in messages {
        item = chat.ask(message).await.last("chart")["id"].clone();
    }
    chat.get(&format!("/items/{item}/chart")).await
}

#[tokio::test]
async fn a_map_of_areas_is_asked_for_in_words() {
    for messages in [
        &["Map of total staff by country"][..],
        &["Show total staff by country on a map"],
        &["Total staff by country", "Make it a map"],
    ] {
        let spec = interpreted(messages).await["spec"].clone();
        assert_eq!(spec["description"], "Map of Total staff by Country", "{messages:?}");
    }
}

#[tokio::test]
async fn a_map_of_points_is_asked_for_in_words() {
    let spec = interpreted(&["Map the offices", "size by staff"]).await["spec"].clone();
    assert_eq!(spec["layer"][1]["encoding"]["size"]["field"], "staff");
    assert_eq!(spec["data"]["values"].as_array().unwrap().len(), 3);
}

#[tokio::test]
async fn places_that_the_atlas_lacks_take_their_tables_coordinates() {
    let spec = interpreted(&["Map of total staff by office"]).await["spec"].clone();
    let madrid = json!({ "lon": -3.7, "lat": 40.4, "total_staff": 9, "office": "Madrid" });
    assert!(spec["data"]["values"].as_array().unwrap().contains(&madrid), "{}", spec["data"]);
}

#[tokio::test]
async fn a_map_turns_back_into_bars() {
    let drawing = interpreted(&["Map of total staff by country", "bar chart"]).await;
    assert_has(&drawing["spec"]["description"], "Bar chart");
}

#[tokio::test]
async fn a_follow_up_on_the_same_places_is_a_map_too() {
    let spec = interpreted(&["Map of total staff by office", "only Norway"]).await["spec"].clone();
    assert_eq!(spec["description"], "Map of Total staff");
    assert_eq!(spec["data"]["values"].as_array().unwrap().len(), 2);
}

#[tokio::test]
async fn bars_after_a_map_of_points_show_no_coordinates() {
    let drawing = interpreted(&["Map the offices", "bar chart"]).await;
    assert_has(&drawing["spec"]["description"], "Bar chart of Staff");
}

#[tokio::test]
async fn points_that_cover_each_other_are_told_of() {
    let sql = "SELECT * FROM (VALUES (59.9, 10.7, 1), (59.9, 10.7, 2), (41.9, 12.5, 3)) AS sales (lat, lon, amount)";
    let chart = json!({ "mark": "scatter", "x": "lon", "y": "lat", "color": "amount", "map": { "kind": "points" } });
    assert_has(&drawn(Place::new(), sql, chart).await["note"], "The 3 rows lie at 2 positions");
}

#[tokio::test]
async fn a_countrys_rows_are_those_of_all_its_names() {
    let place = Place::new();
    let server =
        place.write("sales.csv", "country,amount\nUK,1\nUnited Kingdom,2\nPeru,4\n").serve(&["sales.csv"]).await;
    let chat = server.chat().await;
    let route = format!("POST /items/{}/mark", chat.ask("Map of total amount by country").await.last("chart")["id"]);
    let offers = chat.call(&route, json!({ "values": { "country": "UK" } })).await;
    assert_eq!(chat.ask(offers["rows"].as_str().unwrap()).await.last("result")["rows"], 2);
}
