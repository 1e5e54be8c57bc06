//! Questions whose words are easy to misread.

use crate::harness::*;
use serde_json::{Value, json};

const TICKETS: &str = "\
Ticket #,Opened At,Closed At,Team,State,refunded,cost
101,2023-01-02,2023-01-09,IT,IN,yes,10
102,2023-04-05,2023-04-09,IT,US,no,20
103,2023-05-05,,Sales,US,no,40
104,2023-11-05,2023-11-07,Sales,IN,yes,80
105,2024-01-03,,IT,US,no,160
106,2024-04-05,2024-04-06,Sales,IN,no,1
107,2024-05-05,,Help,US,no,2
108,2024-06-14,2024-06-14,Help,IN,no,4
";

const MONTHS: &str = "\
month,plan,active_users,revenue
2024-01-01,Basic,5,60
2024-01-01,Pro,6,60
2024-02-01,Basic,7,30
2024-02-01,Pro,8,40
";

/// The answer to the last of the questions, and its rows.
async fn ask(name: &str, table: &str, questions: &[&str]) -> (Seen, Value) {
    let place = Place::new();
    let server = place.write(name, table).serve(&[name]).await;
    let chat = server.chat().await;
    let (last, earlier) = questions.split_last().unwrap();
    for question in earlier {
        chat.ask(question).await;
    }
    let seen = chat.ask(last).await;
    let rows = if seen.status == "declined" { Value::Null } else { chat.rows(&seen).await };
    (seen, rows)
}

async fn about_tickets(questions: &[&str]) -> (Seen, Value) {
    ask("tickets.csv", TICKETS, questions).await
}

#[tokio::test]
async fn a_value_that_is_spelled_like_a_small_word_is_not_dropped() {
    assert_eq!(about_tickets(&["how many IT tickets"]).await.1, json!([["3"]]));
    assert_eq!(about_tickets(&["total cost in the US"]).await.1, json!([["222"]]));
    assert_eq!(about_tickets(&["total cost in IN"]).await.1, json!([["95"]]));
    assert_eq!(about_tickets(&["total cost in 2024"]).await.1, json!([["167"]]));
    for question in ["total cost in the us", "how many it tickets", "total cost of team it"] {
        assert_eq!(about_tickets(&[question]).await.0.status, "declined", "{question}");
    }
}

#[tokio::test]
async fn the_numbers_of_the_rows_are_not_added_up() {
    assert_eq!(about_tickets(&["how many tickets"]).await.1, json!([["8"]]));
    assert_eq!(ask("orders.csv", "order,total\n1001,5\n1002,6\n", &["how many orders"]).await.1, json!([["2"]]));
}

#[tokio::test]
async fn a_date_that_is_named_as_a_state_picks_the_rows_that_have_it() {
    assert_eq!(about_tickets(&["how many tickets were closed"]).await.1, json!([["5"]]));
    assert_eq!(about_tickets(&["tickets closed per year"]).await.1, json!([["2023", "3"], ["2024", "2"]]));
    assert_eq!(about_tickets(&["how many open tickets"]).await.0.status, "declined");
}

#[tokio::test]
async fn a_short_follow_up_builds_on_the_question_before() {
    for follow_up in ["top 2", "just the top 2"] {
        let (seen, rows) = about_tickets(&["total cost by team", follow_up]).await;
        assert_has(seen.last("text"), "Of these, the total cost is highest");
        assert_eq!(rows, json!([["IT", "190"], ["Sales", "121"]]), "{follow_up}");
    }
    assert_eq!(about_tickets(&["cost by team", "top 1"]).await.1, json!([["IT", "190"]]));
    assert_eq!(about_tickets(&["total cost", "not refunded"]).await.1, json!([["227"]]));
    assert_eq!(about_tickets(&["total cost in 2023", "now only May"]).await.1, json!([["40"]]));
}

#[tokio::test]
async fn a_month_with_no_year_says_that_it_is_every_years() {
    let (seen, rows) = about_tickets(&["total cost in May"]).await;
    assert_eq!(rows, json!([["42"]]));
    assert_has(seen.last("result"), "every year of the data");
}

#[tokio::test]
async fn an_unfinished_period_is_compared_with_as_much_of_the_one_before() {
    let (seen, rows) = about_tickets(&["change in total cost in 2024"]).await;
    assert_eq!(rows[0].as_array().unwrap()[..3], [json!("70"), json!("167"), json!("97")]);
    assert_has(seen.last("result"), "2023-01-01 to 2023-06-14");
}

#[tokio::test]
async fn which_fell_lists_only_those_that_fell() {
    let (_, rows) = about_tickets(&["which teams had a drop in total cost in 2024"]).await;
    let teams: Vec<&Value> = rows.as_array().unwrap().iter().map(|row| &row[0]).collect();
    assert_eq!(teams, ["Sales"]);
    assert_eq!(about_tickets(&["how many teams grew in 2024"]).await.0.status, "declined");
}

#[tokio::test]
async fn the_change_of_a_share_is_not_explained_as_that_of_a_count() {
    let (seen, _) = about_tickets(&["refund rate by year", "why did it drop in 2024"]).await;
    assert_eq!(seen.status, "declined");
}

#[tokio::test]
async fn a_column_called_month_is_tested_by_its_totals() {
    assert_eq!(
        ask("figures.csv", MONTHS, &["which months had revenue over 100"]).await.1,
        json!([["2024-01-01", "120"]])
    );
    assert_eq!(ask("figures.csv", MONTHS, &["how many months had revenue over 50"]).await.1, json!([["2"]]));
}

#[tokio::test]
async fn an_amount_is_neither_counted_nor_grouped_by_in_silence() {
    assert_has(ask("figures.csv", MONTHS, &["how many active users"]).await.0.last("result"), "is added up");
    assert_eq!(ask("figures.csv", MONTHS, &["total revenue per active user"]).await.0.status, "declined");
    assert_eq!(about_tickets(&["how many cost tickets"]).await.0.status, "declined");
}
