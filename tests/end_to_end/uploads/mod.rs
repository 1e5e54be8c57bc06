//! Files that a person uploads, and how they are read.

mod databases;
mod disk;
mod namesakes;
mod row_choices;
mod sets;

use crate::harness::*;
use serde_json::{Value, json};
use std::io::Write;

fn zipped(files: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in files {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

async fn rows_of(chat: &Chat<'_>, table: &str) -> Value {
    chat.get(&format!("/tables/{table}/rows")).await["rows"].clone()
}

/// One field of each of the conversation's tables.
async fn listed(chat: &Chat<'_>, field: &str) -> Value {
    chat.get("/tables").await["tables"].as_array().unwrap().iter().map(|table| table[field].clone()).collect()
}

/// How many tables the conversation has on disk.
fn stored(place: &Place, chat: &Chat<'_>) -> usize {
    std::fs::read_dir(place.path(&format!(".state/conversations/{}/tables", chat.id))).map_or(0, Iterator::count)
}

#[tokio::test]
async fn a_name_is_never_a_path() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    assert_eq!(chat.upload("../../../../Escape.csv", "a\n1\n").await, (200, json!(["escape"])));
    assert!(!place.path("Escape.csv").exists());
}

#[tokio::test]
async fn an_upload_is_replaced_only_by_a_file_that_was_read_whole() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    assert_eq!(chat.upload("penguins.csv", "zip\n02134\n").await.1, json!(["penguins_2"]));

    let (status, problem) = chat.upload("penguins.csv", "zip\n\"open\n").await;
    assert_eq!(status, 422);
    assert_eq!(problem["error"], "penguins.csv: a quote that opens on line 2 is never closed.");
    assert_eq!(chat.get("/tables/penguins_2/rows").await["rows"], json!([["02134"]]));

    assert_eq!(chat.upload_again("penguins.csv", "replace", "zip\n00501\n").await.1, json!(["penguins_2"]));
    assert_eq!(chat.get("/tables/penguins_2/rows").await["rows"], json!([["00501"]]));
    assert_eq!(stored(&place, &chat), 1);
}

#[tokio::test]
async fn an_upload_belongs_to_its_conversation_and_can_be_deleted_unlike_a_served_table() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    chat.upload("first.csv", "a\n1\n").await;
    chat.upload("second.csv", "a\n2\n").await;
    assert_eq!(server.chat().await.get("/tables").await["tables"].as_array().unwrap().len(), 1);
    chat.call("DELETE /tables/first", Value::Null).await;
    assert_eq!(chat.try_call("DELETE /tables/penguins", Value::Null).await.0, 403);
    assert_eq!(stored(&place, &chat), 1);
}

#[tokio::test]
async fn the_limit_holds_whatever_size_is_claimed() {
    let place = Place::new();
    let server = place.serve(&["--upload-size", "1KB"]).await;
    let chat = server.chat().await;
    let large = "a\n".repeat(600);
    let undeclared = reqwest::Body::wrap_stream(futures::stream::iter([Ok::<_, std::io::Error>(large.clone())]));
    for body in [large.into(), undeclared] {
        let (status, problem) = chat.upload("large.csv", body).await;
        assert_eq!(status, 413);
        assert_eq!(problem["error"], "large.csv is larger than the upload limit of 1 KB.");
        assert_eq!(stored(&place, &chat), 0);
    }
}

#[tokio::test]
async fn options_are_previewed_before_they_apply_and_only_here() {
    let place = Place::new();
    place.write("shared.csv", "d\n01/02/2024\n");
    let server = place.serve(&["shared.csv"]).await;
    let chat = server.chat().await;
    chat.upload("own.csv", "d\n01/02/2024\n").await;
    let options = json!({"options": {"day_first": true}});
    for table in ["shared", "own"] {
        let rows = async || chat.get(&format!("/tables/{table}/rows")).await["rows"].clone();
        let preview = chat.call(&format!("POST /tables/{table}/preview"), options.clone()).await;
        assert_eq!(preview["page"]["rows"], json!([["2024-02-01"]]));
        let unfit = json!({"options": {"types": {"d": "integer"}}});
        assert_eq!(chat.try_call(&format!("PUT /tables/{table}/options"), unfit).await.0, 422);
        assert_eq!(rows().await, json!([["01/02/2024"]]));
        chat.call(&format!("PUT /tables/{table}/options"), options.clone()).await;
        assert_eq!(rows().await, json!([["2024-02-01"]]));
    }
    assert_eq!(server.chat().await.get("/tables/shared/rows").await["rows"], json!([["01/02/2024"]]));
}

#[tokio::test]
async fn a_type_can_be_set_on_each_file_of_a_zip() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    let files =
        [("sales.csv", "a\n1\n"), ("sales_tax.csv", "b\n2\n"), ("x/data.csv", "c\n3\n"), ("y/data.csv", "d\n4\n")];
    let (_, names) = chat.upload("all.zip", zipped(&files)).await;
    assert_eq!(names, json!(["sales", "sales_tax", "data", "data_2"]));
    for (table, column) in [("sales", "a"), ("sales_tax", "b"), ("data", "c"), ("data_2", "d")] {
        chat.call(&format!("PUT /tables/{table}/options"), json!({"options": {"types": {column: "text"}}})).await;
        let page = chat.get(&format!("/tables/{table}/rows")).await;
        assert_eq!(page["columns"][0]["name"], column);
        assert_eq!(page["columns"][0]["type"], "text");
    }
}
