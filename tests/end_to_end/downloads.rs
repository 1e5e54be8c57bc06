//! What a downloaded result or conversation holds.

use crate::harness::*;
use serde_json::Value;

async fn text_of(chat: &Chat<'_>, path: &str) -> String {
    String::from_utf8(chat.server.download(&format!("{}{path}", chat.path)).await).unwrap()
}

#[tokio::test]
async fn a_download_takes_the_tables_filter_and_sort() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    let seen = chat.ask("SELECT n FROM generate_series(1, 5) t(n)").await;
    let all = format!("/results/{}/export?format=csv", seen.result_id());
    assert_eq!(text_of(&chat, &all).await, "\u{feff}n\n1\n2\n3\n4\n5\n");
    let as_shown = format!(r#"{all}&sort=0&descending=true&filters={{"0":"2..4"}}"#);
    assert_eq!(text_of(&chat, &as_shown).await, "\u{feff}n\n4\n3\n2\n");
}

#[tokio::test]
async fn a_notebook_keeps_numbers_as_numbers() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    chat.ask("SELECT 9007199254740993 AS big, 0.1::float + 0.2 AS sum, '007' AS code, DATE '2024-02-29' AS day").await;
    let notebook: Value = serde_json::from_str(&text_of(&chat, "/export?format=notebook").await).unwrap();
    let code = notebook["cells"].as_array().unwrap().iter().find(|cell| cell["cell_type"] == "code").unwrap();
    let source = code["source"].as_str().unwrap();
    assert_has(source, r#"[[9007199254740993, 0.30000000000000004, \"007\", \"2024-02-29\"]]"#);
    assert_has(source, r#"{\"big\":\"int64\",\"sum\":\"float64\",\"day\":\"datetime64[ns]\"}"#);
}

#[tokio::test]
async fn a_missing_result_file_costs_an_export_only_that_table() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    let lost = chat.ask("SELECT 1111 * 3 AS first").await;
    chat.ask("SELECT 1111 * 4 AS second").await;
    let id = chat.id.clone();
    drop(server);
    let file = format!(".state/conversations/{id}/results/{}.arrow", lost.result_id());
    std::fs::remove_file(place.path(&file)).unwrap();
    let server = place.serve(&[]).await;
    for format in ["html", "markdown", "notebook"] {
        let document = text_of(&server.open(&id), &format!("/export?format={format}")).await;
        assert_has_all(document, &["The rows of this result could not be read", "4,444"]);
    }
}
