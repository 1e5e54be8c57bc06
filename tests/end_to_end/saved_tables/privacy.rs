//! What was kept from the model does not reach it through a saved table.

use super::*;

const STAFF: &str = "person,wage,password\nZebulon,98765,hunter2\nYolanda,54321,letmein\n";
const RENAMED: &str = "SELECT person AS who, wage AS amount, password AS word FROM staff";
const KEEPS: [&str; 2] = ["snapshot", "query"];

async fn place_with_staff() -> (Model, Place) {
    let model = Model::start().await;
    model.on("plan", [plan(&["SQL"], "SELECT 1")]);
    let place = crate::team::place().with_model(&model);
    place.write("staff.csv", STAFF).write("sales.csv", SALES);
    (model, place)
}

/// The line of the planner's prompt that describes the table `kept`, or nothing.
async fn told_of_kept(model: &Model, chat: &Chat<'_>) -> String {
    chat.ask("Anything?").await;
    model.last_prompt("plan").lines().find(|line| line.contains("kept(")).unwrap_or_default().into()
}

#[tokio::test]
async fn a_secret_column_stays_secret_under_another_name() {
    for keep in KEEPS {
        let (model, place) = place_with_staff().await;
        let server = place.serve(&["staff.csv"]).await;
        let ada = server.person("ada");
        save_result(&ada.chat().await, RENAMED, "kept", keep).await;
        let told = told_of_kept(&model, &ada.chat().await).await;
        assert_has(&told, "Zebulon");
        assert_lacks(told, "hunter2");
    }
}

#[tokio::test]
async fn a_withheld_column_stays_withheld_for_others_and_in_further_tables() {
    for keep in KEEPS {
        let (model, place) = place_with_staff().await;
        let server = place.serve(&["staff.csv"]).await;
        let ada = server.person("ada");
        let chat = ada.chat().await;
        chat.call("PATCH /tables/staff/exposures", json!({"exposures": {"person": "nothing"}})).await;
        save_result(&chat, RENAMED, "middle", keep).await;
        let saved = save_result(&ada.chat().await, "SELECT upper(who) AS loud, amount FROM middle", "kept", keep).await;
        change(&ada, &saved, json!({"published": true})).await;
        let told = told_of_kept(&model, &server.person("bob").chat().await).await;
        assert_has(&told, "98765");
        assert_lacks(told, "ZEBULON");
    }
}

#[tokio::test]
async fn nobody_but_the_operator_sends_more_of_what_came_from_the_server() {
    let (_model, place) = place_with_staff().await;
    let server = place.serve(&["staff.csv"]).await;
    let ada = server.person("ada");
    let chat = ada.chat().await;
    save_result(&chat, RENAMED, "kept", "snapshot").await;
    assert_eq!(chat.try_call("PATCH /tables/kept/exposures", json!({"exposures": {"word": "values"}})).await.0, 403);
}

#[tokio::test]
async fn a_person_may_send_more_of_their_saved_upload() {
    let (model, place) = place_with_staff().await;
    let server = place.serve(&[]).await;
    let ada = server.person("ada");
    let first = ada.chat().await;
    first.upload("staff.csv", STAFF).await;
    first.call("POST /tables/staff/save", json!({"name": "kept"})).await;
    let chat = ada.chat().await;
    chat.call("PATCH /tables/kept/exposures", json!({"exposures": {"password": "values"}})).await;
    assert_has(told_of_kept(&model, &chat).await, "hunter2");
}

#[tokio::test]
async fn what_was_saved_from_a_hidden_table_is_hidden_until_its_owner_shows_it() {
    for keep in KEEPS {
        let (model, place) = place_with_staff().await;
        let server = place.serve(&["staff.csv"]).await;
        let ada = server.person("ada");
        let chat = ada.chat().await;
        chat.call("PATCH /tables/staff", json!({"hidden": true})).await;
        let saved = save_result(&chat, RENAMED, "kept", keep).await;
        let other = ada.chat().await;
        assert_eq!(told_of_kept(&model, &other).await, "");
        assert_eq!(other.try_call("PATCH /tables/kept", json!({"hidden": false})).await.0, 409);
        change(&ada, &saved, json!({"hidden": false})).await;
        assert_has(told_of_kept(&model, &other).await, "Zebulon");
    }
}

#[tokio::test]
async fn hiding_a_table_later_hides_what_was_saved_from_it() {
    for keep in KEEPS {
        let (model, place) = place_with_staff().await;
        let server = place.serve(&["staff.csv", "sales.csv"]).await;
        let ada = server.person("ada");
        save_result(&ada.chat().await, RENAMED, "kept", keep).await;
        let chat = ada.chat().await;
        chat.ask("SELECT * FROM kept").await;
        chat.call("PATCH /tables/staff", json!({"hidden": true})).await;
        chat.ask("Anything?").await;
        assert_lacks_all(model.last_prompt("plan"), &["Zebulon", "kept("]);
    }
}

#[tokio::test]
async fn withholding_a_column_later_withholds_what_was_saved_from_it() {
    let (model, place) = place_with_staff().await;
    let server = place.serve(&["staff.csv"]).await;
    let ada = server.person("ada");
    save_result(&ada.chat().await, RENAMED, "kept", "snapshot").await;
    let chat = ada.chat().await;
    chat.ask("SELECT * FROM kept").await;
    chat.call("PATCH /tables/staff/exposures", json!({"exposures": {"person": "nothing"}})).await;
    assert_has(told_of_kept(&model, &chat).await, "98765");
    assert_lacks(model.last_prompt("plan"), "Zebulon");
}

#[tokio::test]
async fn renaming_a_saved_table_releases_nothing() {
    let choices = [
        ("PATCH /tables/first", json!({"hidden": true})),
        ("PATCH /tables/first/exposures", json!({"exposures": {"person": "nothing"}})),
    ];
    for (route, choice) in choices {
        let (model, place) = place_with_staff().await;
        let server = place.serve(&["sales.csv"]).await;
        let ada = server.person("ada");
        let first = ada.chat().await;
        first.upload("staff.csv", STAFF).await;
        let saved = path_of(&first.call("POST /tables/staff/save", json!({"name": "first"})).await);
        let chat = ada.chat().await;
        chat.ask("SELECT person FROM first").await;
        chat.call(route, choice).await;
        change(&ada, &saved, json!({"name": "kept"})).await;
        chat.ask("Anything?").await;
        assert_lacks(model.last_prompt("plan"), "Zebulon");
    }
}

#[tokio::test]
async fn a_replacement_keeps_what_was_withheld() {
    let (model, place) = place_with_staff().await;
    let server = place.serve(&[]).await;
    let ada = server.person("ada");
    for exposure in [json!("nothing"), Value::Null] {
        let chat = ada.chat().await;
        chat.upload("staff.csv", STAFF).await;
        chat.call("PATCH /tables/staff/exposures", json!({"exposures": {"person": exposure}})).await;
        chat.call("POST /tables/staff/save", json!({"name": "kept", "replace": true})).await;
    }
    let told = told_of_kept(&model, &ada.chat().await).await;
    assert_has(&told, "98765");
    assert_lacks(told, "Zebulon");
}
