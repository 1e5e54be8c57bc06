//! Changes to a pinned dashboard: ids that last, versions, undo, and edited queries.

use super::*;

const COUNT: &str = "SELECT count(*) AS people FROM staff";
const HIGHEST: &str = "SELECT max(salary) AS highest FROM staff";

fn figure(sql: &str) -> Value {
    json!({ "sql": sql, "look": { "kind": "figure" } })
}

/// A dashboard with the tiles 0-0, 0-1 and 0-2, over an upload.
async fn three_pins(server: &Server) -> String {
    pin_queries(&chat_with_staff(server).await, &[AVERAGE_SALARY, COUNT, HIGHEST]).await
}

async fn tile_ids(server: &Server, id: &str) -> Vec<String> {
    tiles_of(&board(server, id, &json!({})).await).into_iter().map(id_of).collect()
}

async fn titles(server: &Server, id: &str) -> Value {
    tiles_of(&board(server, id, &json!({})).await).into_iter().map(|tile| tile["title"].clone()).collect()
}

async fn travel(server: &Server, id: &str, direction: &str) {
    let version = version_of(server, id).await;
    server.call(&format!("POST api/dashboards/{id}/{direction}"), json!({ "version": version })).await;
}

#[tokio::test]
async fn removing_a_tile_twice_removes_no_other() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let id = three_pins(&server).await;
    let unpin = format!("DELETE api/dashboards/{id}/views/0-1");
    server.call(&unpin, Value::Null).await;
    assert_eq!(server.try_call(&unpin, Value::Null).await.0, 404);
    assert_eq!(tile_ids(&server, &id).await, ["0-0", "0-2"]);
    assert_eq!(csv(&server, &id, "0-2", &json!({})).await, "highest\n94000\n");
}

#[tokio::test]
async fn a_change_that_was_made_on_an_old_version_is_refused() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let id = three_pins(&server).await;
    let old = version_of(&server, &id).await;
    edit(&server, &id, json!({ "action": "rename", "title": "Newer" })).await;
    let removal = json!({ "action": "remove_tile", "tile": "0-0" });
    for (route, body) in [
        (format!("POST api/dashboards/{id}/edits"), json!({ "version": old, "edit": removal })),
        (format!("POST api/dashboards/{id}/undo"), json!({ "version": old })),
        (format!("PATCH api/dashboards/{id}"), json!({ "version": old, "title": "Older" })),
        (format!("DELETE api/dashboards/{id}/views/0-0?version={old}"), Value::Null),
    ] {
        assert_eq!(server.try_call(&route, body).await.0, 409, "{route}");
    }
    assert_eq!(tile_ids(&server, &id).await.len(), 3);
}

#[tokio::test]
async fn undo_brings_back_the_last_tile_of_an_upload_after_a_restart() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let id = pin_query(&chat_with_staff(&server).await, COUNT).await;
    add_filters(&server, &id, &["site"]).await;
    edit(&server, &id, json!({ "action": "remove_tile", "tile": "0-0" })).await;
    stop(server).await;

    let server = place.serve(&[]).await;
    travel(&server, &id, "undo").await;
    assert_eq!(tiles(&server, &id, json!({ "site": ["Oslo"] })).await[0]["page"]["rows"], json!([["2"]]));
    travel(&server, &id, "redo").await;
    assert!(tile_ids(&server, &id).await.is_empty());
}

#[tokio::test]
async fn the_id_of_an_undone_tile_is_not_given_again() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let id = three_pins(&server).await;
    let duplicate = json!({ "action": "duplicate_tile", "tile": "0-0" });
    edit(&server, &id, duplicate.clone()).await;
    travel(&server, &id, "undo").await;
    edit(&server, &id, duplicate).await;
    assert_eq!(tile_ids(&server, &id).await, ["0-0", "0-4", "0-1", "0-2"]);
}

#[tokio::test]
async fn a_title_comes_from_what_the_tile_shows() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    chat.ask("Plot average body mass by species in 2008").await;
    let id = pin(&chat, chat.ask("make it horizontal").await.last("chart")).await;
    assert_eq!(titles(&server, &id).await, json!(["Average body mass (g) by species, year 2008"]));
}

#[tokio::test]
async fn an_edited_query_changes_an_automatic_title_but_not_a_given_one() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let id = three_pins(&server).await;
    let mut given = figure(HIGHEST);
    given["title"] = json!("Mine");
    edit(&server, &id, json!({ "action": "set_tile", "tile": "0-0", "draft": given })).await;
    edit(
        &server,
        &id,
        json!({ "action": "set_tile", "tile": "0-2", "draft": figure("SELECT min(salary) FROM staff") }),
    )
    .await;
    assert_eq!(titles(&server, &id).await, json!(["Mine", "People", "Lowest salary"]));
}

#[tokio::test]
async fn an_edited_query_may_join_a_table_of_the_server_and_follows_the_filters() {
    let place = Place::new();
    place.write("sites.csv", "site,rent\nOslo,10\nRome,1\n");
    let server = place.serve(&["sites.csv"]).await;
    let id = three_pins(&server).await;
    add_filters(&server, &id, &["dept"]).await;
    let draft = figure("SELECT sum(rent) AS rent FROM sites JOIN staff USING (site)");
    edit(&server, &id, json!({ "action": "set_tile", "tile": "0-0", "draft": draft })).await;
    assert_eq!(tiles(&server, &id, json!({})).await[0]["value"], "22");
    assert_eq!(tiles(&server, &id, json!({ "dept": ["Legal"] })).await[0]["value"], "11");
}

#[tokio::test]
async fn a_bad_edit_names_its_cause_and_changes_nothing() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let id = three_pins(&server).await;
    let version = version_of(&server, &id).await;
    let set = |sql: &str| json!({ "action": "set_tile", "tile": "0-0", "draft": figure(sql) });
    for (bad, cause) in [
        (set("SELECT salry FROM staff"), "salary"),
        (set("SELECT salary FROM staff"), "gives 4 rows"),
        (set("SELECT 1"), "must read a table"),
        (json!({ "action": "resize_tile", "tile": "0-0", "span": 13 }), "2 to 12"),
        (json!({ "action": "move_tile", "tile": "0-0", "before": "0-9" }), "no such tile"),
        (json!({ "action": "remove_tab", "tab": "0" }), "at least one tab"),
        (json!({ "action": "add_text", "text": " ", "is_heading": true }), "empty"),
    ] {
        let body = json!({ "version": version, "edit": bad });
        let (status, problem) = server.try_call(&format!("POST api/dashboards/{id}/edits"), body).await;
        assert_eq!(status, 422, "{cause}");
        assert_has(problem, cause);
    }
    assert_eq!(version_of(&server, &id).await, version);
}

#[tokio::test]
async fn a_link_changes_nothing_and_gets_only_the_value_of_a_figure() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let id = pin_query(&chat_with_staff(&server).await, COUNT).await;
    let sql = "SELECT max(name) AS name, count(*) AS people FROM staff";
    edit(&server, &id, json!({ "action": "set_tile", "tile": "0-0", "draft": figure(sql) })).await;
    let token = share(&server, &id).await;
    let file = server.download(&format!("api/dashboards/{token}/views/0-0/download")).await;
    assert_has(String::from_utf8(file.clone()).unwrap(), "people");
    assert_lacks_all(String::from_utf8(file).unwrap() + &everything_sent(&server, &token, &json!({})).await, &NAMES);
    let draft = json!({ "draft": figure(sql) });
    assert_eq!(server.try_call(&format!("POST api/dashboards/{token}/previews"), draft).await.0, 404);
    let undo = json!({ "version": version_of(&server, &id).await });
    assert_eq!(server.try_call(&format!("POST api/dashboards/{token}/undo"), undo).await.0, 404);
}

#[tokio::test]
async fn the_downloaded_spec_holds_the_whole_dashboard_and_runs_without_this_machines_files() {
    let place = Place::new();
    place.write("staff.csv", STAFF);
    let server = place.serve(&["staff.csv"]).await;
    let id = pin_queries(&server.chat().await, &[AVERAGE_SALARY, COUNT]).await;
    add_filters(&server, &id, &["site"]).await;
    let tab = edit(&server, &id, json!({ "action": "add_tab", "title": "Pay" })).await["created"].clone();
    for change in [
        json!({ "action": "add_text", "tab": tab, "text": "$5 {{ shell(\"id\") }} *", "is_heading": true }),
        json!({ "action": "add_tile", "tab": tab, "draft": figure(HIGHEST) }),
        json!({ "action": "move_tile", "tile": "0-0", "tab": tab }),
        json!({ "action": "resize_tile", "tile": "0-0", "span": 9, "height": 400 }),
    ] {
        edit(&server, &id, change).await;
    }
    let state = json!({ "site": ["Oslo"] });
    let shape = |board: &Value| -> Vec<Value> {
        let keys = ["id", "title", "span", "height", "notes"];
        tiles_of(board).into_iter().map(|tile| json!(keys.map(|key| &tile[key]))).collect()
    };
    let here = board(&server, &id, &state).await;
    let contents = tiles(&server, &id, state.clone()).await;
    assert_eq!(contents[2]["value"], "72,000");

    let elsewhere = unpacked_spec(&server, &id).await;
    std::fs::remove_file(place.path("staff.csv")).unwrap();
    let alone = elsewhere.serve(&["dashboard.yaml"]).await;
    let there = board(&alone, "main", &state).await;
    assert_eq!(there["arrangement"], "tabs");
    assert_eq!(there["warnings"], json!([]));
    assert_eq!(shape(&there), shape(&here));
    assert_eq!(tiles(&alone, "main", state).await, contents);
}

#[tokio::test]
async fn a_downloaded_spec_reads_a_renamed_database_table() {
    let place = Place::new();
    let source = json!({ "type": "database", "url": EXAMPLE_SHOP, "tables": { "buyers": "customers" } });
    place.write("spec.yaml", json!({ "sources": { "shop": source } }).to_string());
    let server = place.serve(&["spec.yaml"]).await;
    let id = pin_query(&server.chat().await, "SELECT count(*) AS buyers FROM buyers").await;
    let elsewhere = Place::new().with("SHOP_URL", EXAMPLE_SHOP);
    elsewhere.write("mine.yaml", server.download(&format!("api/dashboards/{id}/spec")).await);
    let alone = elsewhere.serve(&["mine.yaml"]).await;
    assert_eq!(tiles(&alone, "main", json!({})).await, tiles(&server, &id, json!({})).await);
}

#[tokio::test]
async fn pins_of_another_schemas_table_are_filtered_here_and_in_the_downloaded_spec() {
    let database = crate::databases::servers::Postgres::start(
        "CREATE SCHEMA crm; CREATE TABLE crm.sales AS VALUES (1, 'Oslo'), (2, 'Rome');
         ALTER TABLE crm.sales RENAME column1 TO id; ALTER TABLE crm.sales RENAME column2 TO town;
         CREATE TABLE sales (id int, price int); INSERT INTO sales VALUES (1, 2), (2, 3), (9, 5)",
    )
    .await;
    let place = Place::new();
    let server = place.serve(&[&database.url()]).await;
    let queries = [
        "SELECT count(sales.town) AS towns FROM crm.sales",
        "SELECT count(crm.sales.town) AS towns FROM crm.sales",
        "SELECT sum(price) AS total FROM public.sales s LEFT JOIN crm.sales c USING (id)",
    ];
    let id = pin_queries(&server.chat().await, &queries).await;
    add_filters(&server, &id, &["town"]).await;
    let elsewhere = Place::new().with("SHOP_URL", &database.url());
    elsewhere.write("mine.yaml", server.download(&format!("api/dashboards/{id}/spec")).await);
    let alone = elsewhere.serve(&["mine.yaml"]).await;
    for (server, id) in [(&server, id.as_str()), (&alone, "main")] {
        let shown = tiles(server, id, json!({ "town": ["Rome"] })).await;
        assert_eq!(shown.iter().map(|tile| &tile["page"]["rows"][0][0]).collect::<Vec<_>>(), ["1", "1", "3"]);
    }
}

#[tokio::test]
async fn refresh_reads_a_database_again() {
    let database =
        crate::databases::sqlite::Sqlite::create("CREATE TABLE t (n INTEGER); INSERT INTO t VALUES (1)").await;
    let place = Place::new();
    let server = place.serve(&[&database.path()]).await;
    let id = pin_query(&server.chat().await, "SELECT sum(n) AS total FROM t").await;
    let freshness = async || tiles_of(&board(&server, &id, &json!({})).await)[0]["freshness"].clone();
    assert_eq!(tiles(&server, &id, json!({})).await[0]["page"]["rows"], json!([["1"]]));
    let before = freshness().await;
    database.run("INSERT INTO t VALUES (2)").await;
    server.call(&format!("POST api/dashboards/{id}/views/0-0/refresh"), Value::Null).await;
    assert_eq!(tiles(&server, &id, json!({})).await[0]["page"]["rows"], json!([["3"]]));
    assert_eq!(before["basis"], "read");
    assert_ne!(freshness().await["at"], before["at"]);
}

#[tokio::test]
async fn refresh_does_not_make_a_copy_look_newer() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let id = pin_query(&chat_with_staff(&server).await, COUNT).await;
    let freshness = async || tiles_of(&board(&server, &id, &json!({})).await)[0]["freshness"].clone();
    let before = freshness().await;
    server.call(&format!("POST api/dashboards/{id}/views/0-0/refresh"), Value::Null).await;
    assert_eq!(before["basis"], "copied");
    assert_eq!(freshness().await, before);
}
