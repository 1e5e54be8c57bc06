//! Options that count lines, when files are joined or replaced.

use super::*;

const FIRST: &str = "shop,units\na,1\nq,70\nb,20\n";
const SECOND: &str = "shop,units\nc,300\nd,4000\n";
const TITLED: &str = "Report\n\nshop,units\na,1\nb,20\n";

async fn set_options(chat: &Chat<'_>, table: &str, options: Value) -> (u16, Value) {
    chat.try_call(&format!("PUT /tables/{table}/options"), json!({"options": options})).await
}

async fn total_of(chat: &Chat<'_>, table: &str) -> Value {
    chat.ask_for_rows(&format!("SELECT sum(units) FROM {table}")).await[0][0].clone()
}

#[tokio::test]
async fn a_line_of_an_appended_table_is_refused() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    chat.upload("x.csv", FIRST).await;
    chat.upload_again("x.csv", "append", SECOND).await;
    let (status, problem) = set_options(&chat, "x", json!({"skip_rows": [4]})).await;
    assert_eq!(status, 422);
    assert_has(problem, "x holds several files");
    assert_eq!(total_of(&chat, "x").await, "4391");
}

#[tokio::test]
async fn a_line_of_a_set_is_refused_with_the_names_of_its_files() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    chat.upload("y_2023.csv", FIRST).await;
    chat.upload("y_2024.csv", SECOND).await;
    assert_has(set_options(&chat, "y", json!({"keep_rows": [2]})).await.1, "y_2024");
}

#[tokio::test]
async fn an_option_on_a_set_keeps_the_rows_set_aside_in_its_files() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    chat.upload("y_2023.csv", FIRST).await;
    set_options(&chat, "y_2023", json!({"skip_rows": [3]})).await;
    chat.upload("y_2024.csv", SECOND).await;
    assert_eq!(listed(&chat, "options").await, json!([{"skip_rows": [3]}, {}, {}]));
    assert_eq!(set_options(&chat, "y", json!({"day_first": true})).await.0, 204);
    assert_eq!(total_of(&chat, "y").await, "4321");
}

#[tokio::test]
async fn an_option_on_an_appended_table_keeps_each_files_rows_and_header() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    chat.upload("x.csv", TITLED).await;
    set_options(&chat, "x", json!({"header_row": 3, "skip_rows": [4]})).await;
    chat.upload_again("x.csv", "append", SECOND).await;
    assert_eq!(set_options(&chat, "x", json!({"header_row": 3, "day_first": true})).await.0, 204);
    assert_eq!(total_of(&chat, "x").await, "4320");
}

#[tokio::test]
async fn a_header_row_that_does_not_fit_the_new_file_is_dropped() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    chat.upload("z.csv", TITLED).await;
    set_options(&chat, "z", json!({"header_row": 3})).await;
    chat.upload_again("z.csv", "replace", FIRST).await;
    assert_eq!(total_of(&chat, "z").await, "91");
    assert_has(listed(&chat, "notes").await, "header row does not hold the same names");
}

#[tokio::test]
async fn a_header_row_that_fits_stays_and_the_rows_set_aside_do_not() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    chat.upload("z.csv", TITLED).await;
    set_options(&chat, "z", json!({"header_row": 3, "skip_rows": [4]})).await;
    chat.upload_again("z.csv", "replace", "Report\n\nshop,units\nc,300\nd,4000\n").await;
    assert_eq!(listed(&chat, "options").await, json!([{"header_row": 3}]));
    assert_has(listed(&chat, "notes").await, "are not carried over");
}

#[tokio::test]
async fn lines_that_were_chosen_in_a_replaced_file_are_refused() {
    let place = Place::new();
    let server = place.serve(&[]).await;
    let chat = server.chat().await;
    chat.upload("x.csv", FIRST).await;
    let choice = async || json!({"options": {"skip_rows": [3]}, "version": listed(&chat, "version").await[0]});
    let outdated = choice().await;
    chat.upload_again("x.csv", "replace", SECOND).await;
    assert_eq!(chat.try_call("PUT /tables/x/options", outdated).await.0, 409);
    chat.call("PUT /tables/x/options", choice().await).await;
    assert_eq!(total_of(&chat, "x").await, "300");
}
