//! `candela report`, beside a server that uses the same state folder.

use super::*;

fn read(place: &Place, name: &str) -> String {
    std::fs::read_to_string(place.path(name)).unwrap()
}

#[tokio::test]
async fn it_writes_todays_rows_and_leaves_the_stored_report_alone() {
    let place = sales_place();
    let server = place.serve(&["sales.csv"]).await;
    let report = Report::of(&server.chat().await, &[BY_REGION]).await;
    place.write("sales.csv", LATER_SALES);
    let ran = place.run(&["report", "revenue by region", "sales.csv", "-o", "out.md"]).await;
    assert_eq!(ran.code, 0, "{}", ran.stderr);
    assert_has(ran.stderr, "2 texts as out of date");
    assert_has_all(read(&place, "out.md"), &["| South | 1,931 |", "820 (out of date)"]);
    assert_eq!(report.view().await["version"], 1);
}

#[tokio::test]
async fn it_can_rewrite_and_save() {
    let place = sales_place();
    let server = place.serve(&["sales.csv"]).await;
    let report = Report::of(&server.chat().await, &[BY_REGION]).await;
    place.write("sales.csv", LATER_SALES);
    let ran = place.run(&["report", &report.id, "sales.csv", "--rewrite", "--save", "--format", "markdown"]).await;
    assert_has(&ran.stdout, "highest for **South** (1,931)");
    assert_lacks(ran.stdout, "ut of date");
    assert_eq!(report.rows().await[0], json!(["South", "1,931"]));
}

#[tokio::test]
async fn it_reads_the_newest_upload_of_a_conversation_that_the_server_has_open() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    chat.upload("sales.csv", SALES).await;
    let report = Report::of(&chat, &[BY_REGION]).await;
    chat.upload_again("sales.csv", "replace", LATER_SALES).await;
    assert_has(place.run(&["report", &report.id]).await.stdout, "1,931");
    assert_eq!(chat.ask(BY_REGION).await.status, "answered");
}

#[tokio::test]
async fn without_its_data_it_fails_and_keeps_the_last_file() {
    let place = sales_place();
    let server = place.serve(&["sales.csv"]).await;
    let report = Report::of(&server.chat().await, &[BY_REGION]).await;
    place.write("out.html", "yesterday's");
    assert_has(place.failure(&["report", &report.id, "-o", "out.html"]).await, "the table \"sales\"");
    assert_eq!(read(&place, "out.html"), "yesterday's");
    assert_has(place.run(&["report", &report.id, "--no-refresh"]).await.stdout, "1,234");
}

#[tokio::test]
async fn it_lists_the_reports_and_names_a_mistake() {
    let place = sales_place();
    let server = place.serve(&["sales.csv"]).await;
    let report = Report::of(&server.chat().await, &[BY_REGION]).await;
    assert_has_all(place.run(&["report"]).await.stdout, &[&report.id, "Revenue by region"]);
    assert_has(place.failure(&["report", "Revenue by regoin"]).await, "Revenue by region");
    assert_has(place.failure(&["report", &report.id, "-o", "out.pdf"]).await, "No format has the ending .pdf");
}
