//! The planner looks at its results, and plans again.

use super::*;

const EXPLANATION: &str = "Revenue fell from 600 in 2024-10 to 250 in 2024-11. Acme's change was -400.";

fn script_three_rounds(model: &Model) {
    let customers = probe("customers", "SELECT DISTINCT customer FROM orders ORDER BY 1");
    let first = then_continue(&[query("by_month", BY_MONTH), customers, step("VegaLite", &["by_month"])]);
    model.on("plan", [first, then_continue(&[query("by_customer", BY_CUSTOMER)]), then_finish(&[explain()])]);
    model.on("chart", [say(json!({"mark": "line", "x": "month", "y": "revenue"}))]);
    model.on("text", [say(EXPLANATION)]);
}

#[tokio::test]
async fn each_round_sees_the_results_before_it_and_the_explanation_sees_all_but_probes() {
    let (model, place) = shop().await;
    script_three_rounds(&model);
    place.json(&["ask", WHY, "orders.csv"]).await;
    let plans = model.asked("plan");
    assert_eq!((plans.len(), model.asked("").len()), (3, 5));
    assert_lacks(plans[0].prompt(), "Your rounds so far");
    assert_has_all(plans[1].prompt(), &["Result by_month", "2024-10 | 600", "(Probe) Result customers", "who changed"]);
    assert_has_all(plans[2].prompt(), &["2024-11 | 250", "Result by_customer", "Acme | -400"]);
    assert_has_all(model.last_prompt("text"), &["Result by_month", "2024-11 | 250", "Acme | -400"]);
    assert_lacks(model.last_prompt("text"), "Result customers");
}

#[tokio::test]
async fn the_answer_lists_its_results_and_its_own_fields_describe_one_of_them() {
    let (model, place) = shop().await;
    script_three_rounds(&model);
    let answer = place.json(&["ask", WHY, "orders.csv"]).await;
    assert_eq!(result_names(&answer), ["by_month", "by_customer"]);
    let by_month = &answer["results"][0];
    assert_eq!((&by_month["sql"], &by_month["rows"]), (&json!(BY_MONTH), &json!([["2024-10", 600], ["2024-11", 250]])));
    assert_eq!(
        (&by_month["columns"][0]["name"], &by_month["chart"]["mark"]["type"]),
        (&json!("month"), &json!("line"))
    );
    assert_eq!(
        (&answer["sql"], &answer["rows"][0], &answer["chart"]),
        (&json!(BY_CUSTOMER), &json!(["Acme", -400]), &Value::Null)
    );
}

#[tokio::test]
async fn each_figure_links_to_the_result_that_it_is_about() {
    let (model, place) = shop().await;
    script_three_rounds(&model);
    let server = place.serve(&["orders.csv"]).await;
    let seen = server.chat().await.ask(WHY).await;
    let figures = seen.last("text")["figures"].as_array().unwrap();
    assert!(figures.iter().all(|figure| figure["supported"] == true), "{figures:?}");
    assert_eq!(figures[0]["result"], result_named(&seen, "by_month")["result"]);
    assert_eq!(figures.last().unwrap()["result"], result_named(&seen, "by_customer")["result"]);
}

#[tokio::test]
async fn an_export_has_each_result_with_its_chart_and_no_probe() {
    let (model, place) = shop().await;
    script_three_rounds(&model);
    let server = place.serve(&["orders.csv"]).await;
    let chat = server.chat().await;
    chat.ask(WHY).await;
    let report = server.download(&format!("{}/export?format=markdown", chat.path)).await;
    let report = String::from_utf8(report).unwrap();
    let places = ["Revenue fell", "### Find by\\_month", "vega-lite", "### Find by\\_customer"]
        .map(|part| report.find(part).unwrap());
    assert!(places.is_sorted(), "{report}");
    assert_lacks(report, "DISTINCT");
}

#[tokio::test]
async fn the_planner_sees_a_querys_error_and_mends_it() {
    let (model, place) = shop().await;
    let broken =
        then_continue(&[query("by_month", "SELECT sum(revenu) FROM orders"), query("by_customer", BY_CUSTOMER)]);
    model.on("plan", [broken, then_finish(&[query("by_month", BY_MONTH), explain()])]);
    let answer = place.json(&["ask", WHY, "orders.csv"]).await;
    assert_has_all(
        model.last_prompt("plan"),
        &["Failed: SQL: Find by_month", "Did you mean \"revenue\"?", "Acme | -400"],
    );
    assert_eq!((result_names(&answer), &answer["text"]), (vec!["by_customer", "by_month"], &json!("Done.")));
}

#[tokio::test]
async fn a_failed_query_leaves_the_others_explained_and_is_owned_up_to() {
    let (model, place) = shop().await;
    model.on(
        "plan",
        [then_finish(&[query("by_month", BY_MONTH), query("costs", "SELECT cost FROM orders"), explain()])],
    );
    model.on("sql", [say(json!({"sql": "SELECT costs FROM orders"}))]);
    let answer = place.json(&["ask", WHY, "orders.csv"]).await;
    assert_eq!((&answer["status"], result_names(&answer)), (&json!("answered"), vec!["by_month"]));
    assert_has(model.last_prompt("text"), "This step failed: SQL: Find costs");
    assert_has_all(&answer["text"], &["Done.", "This answer lacks a part", "Find costs"]);
}

#[tokio::test]
async fn a_turn_that_only_probed_is_not_answered_from_an_earlier_result() {
    let (model, place) = shop().await;
    let server = place.serve(&["orders.csv"]).await;
    let chat = server.chat().await;
    chat.ask("SELECT 42 AS earlier").await;
    model.on("plan", [then_continue(&[probe("days", "SELECT max(day) FROM orders")]), then_finish(&[explain()])]);
    model.on("sql", [say(json!({"sql": BY_MONTH}))]);
    let seen = chat.ask(WHY).await;
    assert_eq!(seen.last("text")["about"], json!([seen.last("result")["result"]]));
    assert_eq!(seen.last("result")["sql"], BY_MONTH);
    assert_has(model.last_prompt("sql"), "2024-11-28");
}

#[tokio::test]
async fn a_plan_that_finishes_by_explaining_its_only_probe_has_it_for_its_answer() {
    let (model, place) = shop().await;
    model.on("plan", [then_finish(&[probe("by_month", BY_MONTH), explain()])]);
    assert_eq!(result_names(&place.json(&["ask", WHY, "orders.csv"]).await), ["by_month"]);
}

#[tokio::test]
async fn a_result_that_is_made_again_under_its_name_becomes_a_probe() {
    let (model, place) = shop().await;
    let rough = then_continue(&[query("by_month", "SELECT day, revenue FROM orders")]);
    model.on("plan", [rough, then_finish(&[query("by_month", BY_MONTH), explain()])]);
    let answer = place.json(&["ask", WHY, "orders.csv"]).await;
    assert_eq!(result_names(&answer), ["by_month"]);
    assert_lacks(model.last_prompt("text"), "SELECT day, revenue");
}

#[tokio::test]
async fn stop_ends_a_later_rounds_planning_and_keeps_the_results() {
    let (model, place) = shop().await;
    let (second, _never, closed) = held("", "");
    model.on("plan", [then_continue(&[query("by_month", BY_MONTH)]), second]);
    let server = place.serve(&["orders.csv"]).await;
    let chat = server.chat().await;
    let turn = chat.send(WHY).await;
    wait_until("the second plan is asked for", async || model.asked("plan").len() == 2).await;
    chat.call("POST /stop", Value::Null).await;
    in_time(closed.cancelled()).await;
    let seen = chat.ended(turn).await;
    assert_eq!((seen.status.as_str(), seen.all("result").len()), ("stopped", 1));
    assert_eq!(chat.ask_for_rows("SELECT count(*) FROM by_month").await, json!([["2"]]));
}

#[tokio::test]
async fn the_figures_of_a_stopped_text_are_checked() {
    let (model, place) = shop().await;
    let (text, _never, _) = held("Revenue was 777 in November and ", "");
    model.on("plan", [then_finish(&[query("by_month", BY_MONTH), explain()])]).on("text", [text]);
    let server = place.serve(&["orders.csv"]).await;
    let chat = server.chat().await;
    let turn = chat.send(WHY).await;
    chat.until(turn, |seen| seen.all("text").iter().any(|text| text["text"] != "")).await;
    chat.call("POST /stop", Value::Null).await;
    assert_eq!(chat.ended(turn).await.last("text")["figures"][0]["supported"], false);
}

#[tokio::test]
async fn three_rounds_fit_a_window_of_4096_tokens() {
    let (model, place) = shop().await;
    let many = "SELECT n, 'a label of some length ' || n AS label, n * 1.37 AS amount FROM generate_series(1, 5000) n";
    let first = then_continue(&[query("a", many), query("b", many), query("c", many)]);
    model.on("plan", [first, then_continue(&[query("by_customer", BY_CUSTOMER)]), then_finish(&[explain()])]);
    let answer = place.json(&["ask", WHY, "orders.csv", "--context-tokens", "4096"]).await;
    assert_eq!(answer["text"], "Done.");
    assert_has_all(model.last_prompt("plan"), &["orders(day date", "Result a", "Result c", "Acme | -400", WHY]);
    assert_has_all(model.last_prompt("text"), &["Result a", "5000 | a label", "Acme | -400"]);
    crate::budget::assert_fits(&model, 4096);
}

#[tokio::test]
async fn with_schemas_only_the_rounds_go_on_without_a_value() {
    let (model, place) = shop().await;
    script_three_rounds(&model);
    let answer = place.json(&["ask", WHY, "orders.csv", "--schema-only"]).await;
    assert_eq!(result_names(&answer), ["by_month", "by_customer"]);
    assert_has(&answer["text"], "Acme");
    assert_has_all(model.last_prompt("plan"), &["Result by_customer", "3 rows", "change (integer)"]);
    let sent: String = model.asked("").iter().map(Asked::prompt).collect();
    assert_lacks_all(sent, &["Acme", "Birch", "600", "2024-10"]);
}

#[tokio::test]
async fn an_operators_template_of_the_first_release_gets_its_query_and_the_findings() {
    let (model, place) = shop().await;
    place.write("prompts/plan.jinja", "Put a query in sql.\n{{ agents }}\n{{ tables }}\n--- user ---\n{{ question }}");
    model.on("plan", [then_continue(&[query("by_month", BY_MONTH)]), plan(&["SQL", "Analyst"], BY_CUSTOMER)]);
    assert_eq!(place.json(&["ask", WHY, "orders.csv", "--prompts", "prompts"]).await["sql"], BY_CUSTOMER);
    assert_has(model.last_prompt("plan"), "2024-10 | 600");
    assert!(model.asked("plan")[0].body["response_format"]["json_schema"]["schema"]["properties"]["sql"].is_object());
}

#[tokio::test]
async fn eval_counts_rounds_and_calls_and_only_real_repairs() {
    let (model, place) = shop().await;
    place.write("cases.jsonl", json!({"question": WHY, "sql": BY_CUSTOMER}).to_string());
    model.on(
        "plan",
        [then_continue(&[query("repaired", BY_MONTH)]), then_finish(&[query("last", BY_CUSTOMER), explain()])],
    );
    let report = place.json(&["eval", "cases.jsonl", "orders.csv"]).await;
    assert_eq!(["right", "rounds", "calls", "repairs"].map(|name| report[name].as_u64().unwrap()), [1, 2, 3, 0]);
}

#[tokio::test]
async fn what_was_computed_from_a_result_that_is_corrected_says_so() {
    let (model, place) = shop().await;
    let first =
        then_continue(&[query("sales", "SELECT * FROM orders"), query("total", "SELECT sum(revenue) FROM sales")]);
    model.on("plan", [first, then_finish(&[query("sales", "SELECT * FROM orders WHERE revenue < 400"), explain()])]);
    let answer = place.json(&["ask", WHY, "orders.csv"]).await;
    assert_has(&answer["notes"], "In total: It was computed from the first query named sales");
    assert_has(model.last_prompt("text"), "computed from the first query named sales");
}

#[tokio::test]
async fn a_query_that_failed_in_an_earlier_round_and_was_given_up_is_owned_up_to() {
    let (model, place) = shop().await;
    let first = then_continue(&[query("by_month", BY_MONTH), query("costs", "SELECT cost FROM orders")]);
    model.on("plan", [first, then_finish(&[explain()])]);
    assert_has(&place.json(&["ask", WHY, "orders.csv"]).await["text"], "This answer lacks a part");
    assert_has(model.last_prompt("text"), "This step failed: SQL: Find costs");
}

#[tokio::test]
async fn a_reply_after_queries_is_written_from_their_results() {
    let (model, place) = shop().await;
    model.on("plan", [then_continue(&[query("by_month", BY_MONTH)]), then_finish(&[step("Chat", &[])])]);
    place.json(&["ask", WHY, "orders.csv"]).await;
    assert_has(model.last_prompt("text"), "2024-10 | 600");
}

#[tokio::test]
async fn a_link_gives_the_answers_rows_and_not_a_probes() {
    let (model, place) = shop().await;
    script_three_rounds(&model);
    let server = place.serve(&["orders.csv"]).await;
    let chat = server.chat().await;
    let seen = chat.ask(WHY).await;
    let link = chat.call("PUT /share", Value::Null).await["link"].clone();
    let reader = server.open(link.as_str().unwrap().trim_start_matches("c/"));
    for (name, status) in [("by_month", 200), ("customers", 403)] {
        let id = result_named(&seen, name)["result"].as_str().unwrap();
        assert_eq!(reader.try_call(&format!("GET /results/{id}"), Value::Null).await.0, status);
        assert_eq!(reader.try_call(&format!("GET /results/{id}/export?format=csv"), Value::Null).await.0, status);
    }
}

#[tokio::test]
async fn the_smallest_budget_still_has_the_question_and_its_table() {
    let (model, place) = shop().await;
    model.on("plan", [then_finish(&[query("by_month", BY_MONTH)])]);
    place.json(&["ask", WHY, "orders.csv", "--context-tokens", "1500"]).await;
    assert_has_all(model.last_prompt("plan"), &[WHY, "orders(day date", "revenue integer"]);
}
