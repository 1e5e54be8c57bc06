//! A pinned dashboard's filters: their ids, and the tables that they reach.

use super::*;

const SHOPS: &str = "shop,staff\nnorth,10\nsouth,20\n";
const TOTAL: &str = "SELECT sum(price) AS total FROM sales";

async fn two_tables(server: &Server) -> String {
    let chat = server.chat().await;
    chat.upload("sales.csv", SALES).await;
    chat.upload("shops.csv", SHOPS).await;
    pin_queries(&chat, &[TOTAL, "SELECT sum(staff) AS staff FROM shops"]).await
}

/// Each tile's first cell.
async fn values(server: &Server, id: &str, state: Value) -> Value {
    tiles(server, id, state).await.iter().map(|tile| tile["page"]["rows"][0][0].clone()).collect()
}

async fn notes(server: &Server, id: &str) -> Value {
    tiles_of(&board(server, id, &json!({})).await).into_iter().map(|tile| tile["notes"].clone()).collect()
}

#[tokio::test]
async fn a_choice_stays_with_its_filter_when_a_namesake_is_added() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let id = two_tables(&server).await;
    add_filters(&server, &id, &["shops.shop"]).await;
    add_filters(&server, &id, &["sales.shop", "shops.shop"]).await;
    assert_eq!(values(&server, &id, json!({ "shop": ["south"] })).await, json!(["10", "20"]));
}

#[tokio::test]
async fn the_choice_for_a_removed_filter_does_not_pass_to_a_namesake() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let id = two_tables(&server).await;
    for filters in [&["shops.shop"][..], &[], &["sales.shop"]] {
        add_filters(&server, &id, filters).await;
    }
    assert_eq!(values(&server, &id, json!({ "shop": ["south"] })).await, json!(["10", "30"]));
}

#[tokio::test]
async fn one_filter_drives_a_column_in_several_tables() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let id = two_tables(&server).await;
    add_filters(&server, &id, &["shop"]).await;
    assert_eq!(list(&board(&server, &id, &json!({})).await["controls"]).len(), 1);
    assert_eq!(values(&server, &id, json!({ "shop": ["south"] })).await, json!(["3", "20"]));
}

#[tokio::test]
async fn one_filter_does_not_drive_text_and_numbers() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let id = two_tables(&server).await;
    let columns = json!([{ "table": "sales", "column": "shop" }, { "table": "shops", "column": "staff" }]);
    let change = json!({ "action": "set_filters", "filters": [{ "columns": columns }] });
    let body = json!({ "version": version_of(&server, &id).await, "edit": change });
    assert_has(server.try_call(&format!("POST api/dashboards/{id}/edits"), body).await.1, "types differ");
}

/// The first tile has the first upload of sales, and the second tile has the second.
async fn two_uploads(server: &Server) -> String {
    let chat = server.chat().await;
    chat.upload("sales.csv", SALES).await;
    let id = pin_query(&chat, TOTAL).await;
    add_filters(server, &id, &["shop"]).await;
    chat.upload("sales.csv", SALES.replace('3', "300")).await;
    pin_to(&chat, chat.ask(TOTAL).await.last("result"), &id).await;
    id
}

#[tokio::test]
async fn a_filter_reaches_both_versions_of_an_upload() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let id = two_uploads(&server).await;
    assert_eq!(values(&server, &id, json!({ "shop": ["south"] })).await, json!(["3", "300"]));
    assert_eq!(
        notes(&server, &id).await,
        json!([["This shows an earlier upload of sales than another tile does."], []])
    );
}

#[tokio::test]
async fn a_tile_moves_on_to_the_newest_upload_and_keeps_its_filter() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let id = two_uploads(&server).await;
    edit(&server, &id, json!({ "action": "use_newest_upload", "tile": "0-0" })).await;
    assert_eq!(values(&server, &id, json!({ "shop": ["south"] })).await, json!(["300", "300"]));
    assert_eq!(notes(&server, &id).await, json!([[], []]));
}

/// Asks for the highest price under the filter shop = north, and gives the conversation's id.
async fn ask_about_north(server: &Server, id: &str) -> String {
    add_filters(server, id, &["sales.shop"]).await;
    let question = json!({ "text": "SELECT max(price) AS most FROM sales", "state": { "shop": ["north"] } });
    id_of(&server.call(&format!("POST api/dashboards/{id}/ask"), question).await)
}

#[tokio::test]
async fn a_pin_from_a_question_about_the_dashboard_reads_the_dashboards_table() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let id = two_tables(&server).await;
    let chat = server.open(&ask_about_north(&server, &id).await);
    pin_to(&chat, chat.ended(1).await.last("result"), &id).await;
    assert_eq!(values(&server, &id, json!({ "shop": ["south"] })).await, json!(["3", "30", "3"]));
}

#[tokio::test]
async fn a_pin_from_a_question_about_another_dashboard_says_that_its_rows_were_filtered() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let id = two_tables(&server).await;
    let chat = server.open(&ask_about_north(&server, &id).await);
    let other = pin(&chat, chat.ended(1).await.last("result")).await;
    assert_eq!(values(&server, &other, json!({})).await, json!(["5"]));
    assert_has(notes(&server, &other).await, "as they were filtered");
}

#[tokio::test]
async fn a_filter_whose_column_left_the_file_spares_the_tiles_and_can_be_removed() {
    let place = Place::new();
    place.write("sales.csv", SALES);
    let server = place.serve(&["sales.csv"]).await;
    let id = pin_query(&server.chat().await, TOTAL).await;
    add_filters(&server, &id, &["shop"]).await;
    place.write("sales.csv", "store,price\nnorth,20\n");
    assert_eq!(values(&server, &id, json!({ "shop": ["south"] })).await, json!(["20"]));
    assert_has(&board(&server, &id, &json!({})).await["controls"][0]["error"], "no longer");
    add_filters(&server, &id, &["store"]).await;
    assert_eq!(notes(&server, &id).await, json!([[]]));
}

#[tokio::test]
async fn a_question_gets_every_table_that_a_tile_joins_and_its_pin_follows_their_filters() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    chat.upload("sales.csv", SALES).await;
    chat.upload("towns.csv", "shop,town\nnorth,Oslo\nsouth,Rome\n").await;
    let id = pin_query(&chat, "SELECT sum(price) AS total FROM sales LEFT JOIN towns USING (shop)").await;
    add_filters(&server, &id, &["town"]).await;
    let question = json!({ "text": "SELECT count(*) AS towns FROM towns", "state": { "town": ["Oslo"] } });
    let asked = server.open(&id_of(&server.call(&format!("POST api/dashboards/{id}/ask"), question).await));
    pin_to(&asked, asked.ended(1).await.last("result"), &id).await;
    assert_eq!(values(&server, &id, json!({})).await, json!(["10", "2"]));
    assert_eq!(values(&server, &id, json!({ "town": ["Rome"] })).await, json!(["3", "1"]));
}

#[tokio::test]
async fn filters_keep_their_order_when_a_tile_moves() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let id = two_tables(&server).await;
    add_filters(&server, &id, &["price", "staff"]).await;
    edit(&server, &id, json!({ "action": "move_tile", "tile": "0-1", "tab": "0", "before": "0-0" })).await;
    let board = board(&server, &id, &json!({})).await;
    assert_eq!(list(&board["controls"]).iter().map(|control| &control["name"]).collect::<Vec<_>>(), ["price", "staff"]);
}
