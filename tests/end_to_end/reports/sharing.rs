//! A report is its owner's. A link's reader sees it as it stands, and no more rows than it shows.

use super::*;
use crate::team;

fn staff() -> String {
    let rows: Vec<String> = (1..=40).map(|n| format!("person{n:02},team{},{}", n % 2, 70_000 + n * 7)).collect();
    format!("name,team,wage\n{}\n", rows.join("\n"))
}

async fn served() -> (Place, Server) {
    let place = team::place();
    place.write("staff.csv", staff()).write("sales.csv", SALES);
    let server = place.serve(&["staff.csv", "sales.csv"]).await;
    (place, server)
}

#[tokio::test]
async fn neither_another_person_nor_a_link_can_change_it() {
    let (_place, server) = served().await;
    let ada = server.person("ada");
    let bob = server.person("bob");
    let report = Report::of(&ada.chat().await, &[BY_REGION]).await;
    let link = report.shared_with(&bob).await;
    let change = json!({"version": 1, "change": {"action": "undo"}});
    for path in [&report.path, &link.path] {
        assert_eq!(bob.try_call(&format!("PATCH {path}"), change.clone()).await.0, 404);
        for route in ["DELETE {}", "POST {}/refresh", "GET {}/share", "PUT {}/share", "DELETE {}/share"] {
            assert_eq!(bob.try_call(&route.replace("{}", path), Value::Null).await.0, 404, "{route}");
        }
    }
    for route in ["GET {}", "GET {}/export?format=html", "GET {}/blocks/4/chart"] {
        assert_eq!(bob.try_call(&route.replace("{}", &report.path), Value::Null).await.0, 404, "{route}");
    }
    assert_eq!(bob.get("api/reports").await, json!([]));
    assert_eq!(link.view().await["read_only"], true);
}

#[tokio::test]
async fn a_revoked_link_shows_nothing() {
    let (_place, server) = served().await;
    let ada = server.person("ada");
    let bob = server.person("bob");
    let report = Report::of(&ada.chat().await, &[BY_REGION]).await;
    let link = report.shared_with(&bob).await;
    assert_eq!(link.rows().await[0], json!(["North", "1,234"]));
    ada.call(&format!("DELETE {}/share", report.path), Value::Null).await;
    for route in ["GET {}", "GET {}/export?format=html", "GET {}/blocks/4/chart"] {
        assert_eq!(bob.try_call(&route.replace("{}", &link.path), Value::Null).await.0, 404, "{route}");
    }
}

/// A report on all of the staff, with this chart, as Bob gets it.
async fn staff_report<'a>(ada: &Server, bob: &'a Server, chart: Value) -> Report<'a> {
    let chat = ada.chat().await;
    let seen = chat.ask("SELECT name, team, wage FROM staff ORDER BY name").await;
    chat.call(&format!("PUT /items/{}/chart", seen.last("result")["id"]), chart).await;
    let written = chat.call("POST /reports", json!({"results": [seen.result_id()]})).await;
    Report::at(ada, written["id"].as_str().unwrap()).shared_with(bob).await
}

#[tokio::test]
async fn a_reader_gets_only_the_rows_of_the_table_and_the_marks_of_the_chart() {
    let (_place, server) = served().await;
    let bob = server.person("bob");
    let chart = json!({"chart": {"mark": "box", "x": "team", "y": "wage"}});
    let link = staff_report(&server.person("ada"), &bob, chart).await;
    assert_eq!(link.block("table").await["table"]["note"], "The first 10 of 40 rows.");
    let everything = [link.view().await.to_string(), link.chart().await.to_string(), link.export("html").await];
    assert_has(everything.concat(), "person10");
    assert_lacks_all(everything.concat(), &["person17", "70119", "70,119"]);
}

#[tokio::test]
async fn a_reader_gets_nothing_of_a_column_that_the_table_leaves_out() {
    let (_place, server) = served().await;
    let ada = server.person("ada");
    let bob = server.person("bob");
    let report = Report::of(&ada.chat().await, &["SELECT name, team FROM staff ORDER BY name"]).await;
    let table = report.block("table").await["id"].take();
    report.change(json!({"action": "show", "block": table, "rows": 2, "columns": ["team"]})).await;
    let link = report.shared_with(&bob).await;
    assert_eq!(link.rows().await, json!([["team1"], ["team0"]]));
    assert_lacks(link.view().await, "person0");
}

#[tokio::test]
async fn a_reader_gets_a_hand_written_chart_as_a_picture() {
    let (_place, server) = served().await;
    let bob = server.person("bob");
    let encoding = json!({"x": {"field": "team"}, "y": {"field": "wage", "aggregate": "mean"}});
    let link = staff_report(&server.person("ada"), &bob, json!({"spec": {"mark": "bar", "encoding": encoding}})).await;
    let chart = link.chart().await;
    assert_has(&chart["svg"], ">team1</text>");
    assert_lacks_all(chart, &["person17", "70119"]);
}

#[tokio::test]
async fn a_reader_gets_no_caveat_that_quotes_stored_values() {
    let (_place, server) = served().await;
    let ada = server.person("ada");
    let bob = server.person("bob");
    let report = Report::of(&ada.chat().await, &["SELECT count(*) AS n FROM sales WHERE region = 'Nort'"]).await;
    assert_has(report.block("caveats").await, "North");
    let caveats = report.shared_with(&bob).await.block("caveats").await;
    assert_has(&caveats, "a warning about the values of region");
    assert_lacks(caveats, "North");
}

#[tokio::test]
async fn rows_from_a_table_that_the_server_withdrew_are_not_shown() {
    let (place, server) = served().await;
    let id = Report::of(&server.person("ada").chat().await, &[BY_REGION]).await.id;
    drop(server);
    let server = place.serve(&["staff.csv"]).await;
    let ada = server.person("ada");
    let table = Report::at(&ada, &id).block("table").await;
    assert!(table["table"].is_null());
    assert_has(&table["problem"], "no longer offers that table");
    assert_eq!(ada.try_call(&format!("GET api/reports/{id}/blocks/4/chart"), Value::Null).await.0, 422);
}
