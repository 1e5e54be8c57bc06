use super::{ReportRequest, Standing};
use candela_engine::{Data, polars::df};

fn topic_of(message: &str) -> Option<String> {
    ReportRequest::read(message).map(|request| request.topic)
}

fn by_region(north: i64, south: i64, west: i64) -> Data {
    Data::from_frame(&df!("region" => ["North", "South", "West"], "revenue" => [north, south, west]).unwrap()).unwrap()
}

fn by_month(amounts: &[i64]) -> Data {
    let months: Vec<String> = (1..=amounts.len()).map(|month| format!("2024-{month:02}")).collect();
    Data::from_frame(&df!("month" => months, "revenue" => amounts).unwrap()).unwrap()
}

fn changes(text: &str, before: &Data, after: &Data) -> Vec<String> {
    Standing::claimed_in(text, before, true).unwrap().broken_by(after).unwrap()
}

#[test]
fn a_request_for_a_report_on_what_is_there_has_no_topic() {
    for message in [
        "Write this up for my manager",
        "please write it up",
        "Can you write up these results for the head of sales?",
        "Make a short report",
        "Turn this into a report to send to Priya",
        "I need a report for the board",
        "create report",
        "write up a report of all this",
    ] {
        assert_eq!(topic_of(message).as_deref(), Some(""), "{message}");
    }
}

#[test]
fn a_request_keeps_its_topic() {
    assert_eq!(topic_of("Write a report on revenue for my manager").unwrap(), "revenue");
    assert_eq!(topic_of("Write a report for my manager about refunds").unwrap(), "refunds");
    assert_eq!(topic_of("Make a report for 2024").unwrap(), "2024");
}

#[test]
fn a_question_about_reports_in_the_data_is_no_request() {
    for message in [
        "report revenue by region",
        "How many reports were filed?",
        "give me the report with the most views",
        "make a chart of report count",
        "give me a report count by month",
        "write offs by month",
        "",
    ] {
        assert_eq!(topic_of(message), None, "{message}");
    }
}

#[test]
fn a_leader_that_was_overtaken_breaks_the_text() {
    let broken = changes("North is our best region.", &by_region(9, 5, 1), &by_region(9, 12, 1));
    assert_eq!(broken, ["The highest revenue is now elsewhere."]);
}

#[test]
fn a_leader_that_still_leads_holds() {
    assert_eq!(changes("North is our best region.", &by_region(9, 5, 1), &by_region(20, 1, 12)), [""; 0]);
}

#[test]
fn a_text_that_ranks_nothing_holds() {
    assert_eq!(changes("North opened a shop in the spring.", &by_region(9, 5, 1), &by_region(1, 5, 9)), [""; 0]);
}

#[test]
fn a_comparison_that_turned_round_breaks_the_text() {
    let broken = changes("South sold more than West.", &by_region(9, 5, 1), &by_region(9, 5, 6));
    assert_eq!(broken, ["The order by revenue has changed."]);
}

#[test]
fn a_trend_that_turned_round_breaks_the_text() {
    let broken = changes("Revenue keeps growing.", &by_month(&[1, 2, 3]), &by_month(&[1, 2, 3, 2]));
    assert_eq!(broken, ["The trend of revenue has changed."]);
}

#[test]
fn a_new_period_breaks_a_text_about_the_latest() {
    let broken = changes("March is the latest month.", &by_month(&[1, 2, 3]), &by_month(&[1, 2, 3, 4]));
    assert_eq!(broken, ["The data now ends in another period."]);
}

#[test]
fn a_heading_says_what_is_shown_and_not_how() {
    for question in [
        "100% stacked bar chart of revenue by month with labels",
        "waterfall of revenue by month",
        "Show me a funnel chart of revenue by month",
        "revenue by month as a pie",
        "Revenue by month with a target line at 4,000 and labels",
        "revenue by month on a map",
    ] {
        assert_eq!(super::headings::of_question(question), "Revenue by month", "{question}");
    }
}

#[test]
fn a_heading_keeps_chart_words_that_are_about_the_data() {
    for question in ["Orders in a funnel stage", "Products with labels by month", "Sales in a chartered flight"] {
        assert_eq!(super::headings::of_question(question), question);
    }
}
