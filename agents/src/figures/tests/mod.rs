//! The figure check, on small results.

mod seeded;

use super::{Subject, check};
use crate::feed::{Cell, Figure};
use candela_engine::{
    Data, Engine, Limits,
    polars::{df, frame::DataFrame},
};
use std::sync::Arc;

const QUESTION: &str = "What were the top 10 in 2014?";

async fn subject(name: &str, frame: DataFrame) -> Subject {
    let data = Data::from_frame(&frame).unwrap();
    let summary = Engine::new("", Limits::default()).unwrap().summarize(&data, true).await.unwrap();
    let id = format!("id of {name}");
    Subject { id, name: name.into(), data, summary: Arc::new(summary), wording: String::new(), earlier: false }
}

async fn amounts(values: &[f64]) -> Subject {
    let names: Vec<String> = (b'a'..).take(values.len()).map(|letter| char::from(letter).to_string()).collect();
    subject("amounts", df!("name" => names, "amount" => values).unwrap()).await
}

async fn by_species(name: &str, column: &str, values: [f64; 3]) -> Subject {
    let frame = df!("species" => ["Gentoo", "Chinstrap", "Adelie"], column => values).unwrap();
    Subject { wording: format!("SELECT species, {column} FROM penguins"), ..subject(name, frame).await }
}

async fn mass() -> Subject {
    by_species("mass", "avg_mass_g", [5076.016, 3733.088, 3700.662]).await
}

async fn months() -> Subject {
    let frame = df!("month" => ["2024-09-01", "2024-10-01", "2024-11-01"], "revenue" => [11_250, 12_480, 8_310]);
    subject("by_month", frame.unwrap()).await
}

async fn customers() -> Subject {
    let frame = df!("customer" => ["Acme Corp", "Globex", "Initech", "Hooli"], "change" => [-3_020, -870, -410, 130]);
    subject("by_customer", frame.unwrap()).await
}

fn figures(text: &str, subjects: &[Subject]) -> Vec<Figure> {
    check(text, QUESTION, subjects).unwrap()
}

fn unsupported(text: &str, subjects: &[Subject]) -> Vec<String> {
    let units: Vec<u16> = text.encode_utf16().collect();
    let flagged = figures(text, subjects).into_iter().filter(|figure| !figure.supported);
    flagged.map(|figure| String::from_utf16_lossy(&units[figure.start..figure.end])).collect()
}

#[track_caller]
fn assert_supported(subjects: &[Subject], texts: &[&str]) {
    let is_faulty = |text: &&&str| figures(text, subjects).is_empty() || !unsupported(text, subjects).is_empty();
    let faulty: Vec<_> = texts.iter().filter(is_faulty).map(|text| (text, unsupported(text, subjects))).collect();
    assert!(faulty.is_empty(), "{faulty:#?}");
}

/// Each case is a text and the figures in it that must be flagged.
#[track_caller]
fn assert_flagged(subjects: &[Subject], cases: &[(&str, &[&str])]) {
    let is_faulty = |case: &&(&str, &[&str])| unsupported(case.0, subjects) != case.1;
    let faulty: Vec<_> = cases.iter().filter(is_faulty).map(|(text, _)| (text, figures(text, subjects))).collect();
    assert!(faulty.is_empty(), "{faulty:#?}");
}

#[tokio::test]
async fn figures_are_found_in_any_spelling() {
    let subjects = [amounts(&[1_234_567.0, 5076.016, 3700.66]).await];
    let spellings = ["1.2M", "1.23 million", "123万", "5,076.02 g", "5.076,0", "about 5,000", "over 5,000"];
    assert_supported(&subjects, &spellings);
    assert_supported(&subjects, &["1,375 more", "37% heavier", "1.4 times", "99.3%", "3 rows", "the top 10 of 2014"]);
}

#[tokio::test]
async fn near_misses_are_flagged() {
    let subjects = [amounts(&[1_234_567.0, 5076.016, 3700.66]).await];
    for text in ["1.3M", "5,067", "5,000", "-5,076", "41% heavier", "37% lighter", "2.9 times", "in 2015", "10%"] {
        assert_eq!(unsupported(text, &subjects).len(), 1, "{text}");
    }
}

#[tokio::test]
async fn dates_codes_and_list_numbers_are_no_figures() {
    assert!(figures("1. On 2024-01-05 at 10:30, B12 was `42`", &[mass().await]).is_empty());
}

#[tokio::test]
async fn a_figure_links_to_its_cells_in_their_result() {
    let linked = &figures("🐧 1,375 more", &[months().await, mass().await])[0];
    assert_eq!(linked.start..linked.end, 3..8);
    assert_eq!(linked.cells, [Cell { row: 0, column: 1 }, Cell { row: 2, column: 1 }]);
    assert_eq!(linked.result.as_deref(), Some("id of mass"));
}

#[tokio::test]
async fn a_value_said_of_another_row_is_flagged() {
    assert_flagged(
        &[mass().await, months().await],
        &[
            ("Adelie weigh 5,076 g.", &["5,076"]),
            ("Gentoo weigh 3,701 g and Adelie 5,076 g.", &["3,701", "5,076"]),
            ("| Chinstrap | 3,701 |\n| Gentoo | 5,076 |", &["3,701"]),
            ("Gentoo are 1,343 g heavier than Adelie.", &["1,343"]),
            ("In November, revenue was 12,480.", &["12,480"]),
            ("October brought 32,040.", &["32,040"]),
        ],
    );
}

#[tokio::test]
async fn ordinary_prose_about_several_rows_is_supported() {
    assert_supported(
        &[mass().await, months().await, customers().await],
        &[
            "Gentoo are heaviest at 5,076 g, while the others are about 3,700 g.",
            "Gentoo and Adelie weigh 5,076 g and 3,701 g.",
            "The means are 5,076 g and 3,701 g for Gentoo and Adelie.",
            "Gentoo's 5,076 g beats 3,733 g.",
            "After Gentoo, the next heaviest weighs 3,733 g.",
            "Gentoo lead, and the other two differ by only 32 g.",
            "Revenue fell in November from 12,480 to 8,310, or by 33%.",
            "Compared with October, revenue fell to 8,310.",
            "Revenue fell to 8,310 (October: 12,480).",
            "November 2024 brought 8,310 of the 32,040 in total.",
            "Der Umsatz fiel im November von 12.480 auf 8.310.",
            "Acme and Globex lost 3,020 and 870.",
            "Revenue fell in November. It was down by 4,170, and Globex lost 870.",
        ],
    );
}

#[tokio::test]
async fn a_value_said_of_another_result_is_flagged() {
    let flippers = by_species("flippers", "avg_flipper_mm", [217.2, 195.8, 190.0]).await;
    assert_flagged(
        &[mass().await, flippers, months().await],
        &[
            ("Gentoo flippers average 5,076 mm.", &["5,076"]),
            ("Gentoo flippers average 217 mm, and their mass 5,076 g.", &[]),
            ("November brought 5,076.", &["5,076"]),
            ("Revenue peaked early. It reached 5,076.\n\nGentoo are heaviest. They reach 5,076.", &["5,076"]),
        ],
    );
}

#[tokio::test]
async fn the_name_of_a_table_that_both_results_read_does_not_choose_between_them() {
    let counts = by_species("counts", "penguins", [124.0, 68.0, 152.0]).await;
    assert_supported(&[counts, mass().await], &["Gentoo penguins weigh 5,076 g, across 124 birds."]);
}

#[tokio::test]
async fn sums_of_rows_are_supported() {
    let subjects = [by_species("counts", "n", [124.0, 68.0, 152.0]).await];
    assert_supported(
        &subjects,
        &[
            "Gentoo and Adelie together have 276.",
            "Gentoo and Chinstrap make up 192, or 56%.",
            "The two largest account for 80%.",
            "Excluding Adelie there are 192.",
        ],
    );
    assert_flagged(&subjects, &[("Gentoo and Adelie together have 220.", &["220"])]);
}

#[tokio::test]
async fn a_total_from_an_earlier_turn_is_supported() {
    let total = Subject { earlier: true, ..subject("result_1", df!("n" => [344]).unwrap()).await };
    let islands = subject("islands", df!("island" => ["Biscoe", "Dream"], "n" => [168, 124]).unwrap()).await;
    let subjects = [total, islands];
    assert_supported(&subjects, &["Biscoe has 168 of the 344 penguins.", "Biscoe has 49% of all penguins."]);
    assert_eq!(figures("There are 344.", &subjects)[0].result.as_deref(), Some("id of result_1"));
    assert_flagged(&subjects, &[("Biscoe has 344 penguins.", &["344"])]);
}

#[tokio::test]
async fn rows_of_an_earlier_turn_count_only_where_they_are_named() {
    let subjects = [Subject { earlier: true, ..mass().await }, months().await];
    assert_flagged(&subjects, &[("It was 3,733.", &["3,733"]), ("Chinstrap weighed 3,733 g.", &[])]);
}

#[tokio::test]
async fn conventions_are_supported() {
    let subjects = [mass().await];
    assert_supported(
        &subjects,
        &[
            "The 95% interval is narrow.",
            "It holds with 99% confidence.",
            "It is significant (p < 0.05).",
            "It is significant at the 5% level.",
            "These are the top 25.",
            "Rates are per 100,000 people.",
            "This is a 7-day moving average.",
        ],
    );
    assert_flagged(&subjects, &[("95% are heavy.", &["95%"]), ("There are 100,000.", &["100,000"])]);
}

#[tokio::test]
async fn a_bound_on_a_p_value_must_hold() {
    let test = subject("test", df!("statistic" => [1.1], "p_value" => [0.27]).unwrap()).await;
    assert_flagged(
        &[test],
        &[("It is significant (p < 0.05).", &["0.05"]), ("It is not significant at p < 0.05.", &[]), ("p > 0.05", &[])],
    );
}

#[tokio::test]
async fn small_numbers_are_read_in_any_notation() {
    let subjects = [subject("test", df!("statistic" => [5.4], "p_value" => [3.21e-7]).unwrap()).await];
    let notations = ["p = 3.2e-7", "p = 3.21E-07", "p = 3.2 × 10⁻⁷", "p = 3.2 x 10^-7", "0.00000032", "p < 10^-6"];
    assert_supported(&subjects, &notations);
    assert_flagged(&subjects, &[("p = 3.2e-6", &["3.2e-6"])]);
}

#[tokio::test]
async fn digits_in_a_stored_name_are_no_figures() {
    let frame = df!("shop" => ["7-Eleven", "Store 24", "B2B", "3M"], "sales" => [510, 420, 330, 240]);
    let subjects = [subject("shops", frame.unwrap()).await];
    assert!(figures("7-Eleven leads **Store 24**, B2B and 3M.", &subjects).is_empty());
    assert_flagged(&subjects, &[("Store 24 sold 510.", &["510"]), ("Store 24 has 24%.", &["24%"])]);
}

#[tokio::test]
async fn two_results_are_compared_where_the_words_say_so() {
    let sales = async |name: &str, values: [i32; 2]| {
        subject(name, df!("region" => ["North", "South"], "sales" => values).unwrap()).await
    };
    let subjects = [sales("this_year", [943, 615]).await, sales("year_before", [800, 655]).await];
    assert_supported(&subjects, &["North sold 143 more.", "North rose by 17.9%."]);
    assert_flagged(&subjects, &[("North sold 143.", &["143"]), ("South sold 143 more.", &["143"])]);
}

#[tokio::test]
async fn a_share_of_a_difference_in_another_result_is_supported() {
    let subjects = [months().await, customers().await];
    assert_supported(&subjects, &["Revenue fell by 4,170 in November. Globex accounts for 21% of the drop."]);
}

#[tokio::test]
async fn the_last_rows_of_a_long_result_are_linked() {
    let names: Vec<String> = (0..1000).map(|row| format!("Shop {row}")).collect();
    let values: Vec<i32> = (0..1000).map(|row| 10_001 + row * 7).collect();
    let subjects = [subject("shops", df!("shop" => names, "sales" => values).unwrap()).await];
    assert_eq!(figures("Shop 998 sold 16,987.", &subjects)[0].cells, [Cell { row: 998, column: 1 }]);
}

#[test]
fn without_results_only_the_question_supports_a_figure() {
    assert_flagged(&[], &[("In 2014 there were 77.", &["77"])]);
}

#[tokio::test]
async fn a_row_named_a_is_told_from_the_article() {
    let variants = [subject("variants", df!("variant" => ["A", "B", "C"], "sold" => [210, 340, 95]).unwrap()).await];
    assert_supported(&variants, &["A sold 210.", "A variant sold 340.", "It is highest for B (340), then A (210)."]);
    assert_flagged(&variants, &[("A has the most, at 340.", &["340"]), ("It is highest for **A** (340).", &["340"])]);
}

#[tokio::test]
async fn the_amount_after_a_rank_is_that_of_the_named_row() {
    let mass = [mass().await];
    assert_supported(&mass, &["**Gentoo** has the highest mass, at 5,076.", "Adelie is lowest, with 3,701 g."]);
    assert_flagged(&mass, &[("**Adelie** has the highest mass, at 5,076.", &["5,076"])]);
}
