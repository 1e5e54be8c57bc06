//! Questions answered without a model.

use crate::harness::*;

const SHOP: &str = "\
city,Total Sales,max_temp,grade,member,opened,rooms
Oslo,10,5,A,true,2023-01-15,2
New York,30,25,B,false,2023-02-15,6
Lima,30,20,A,true,2024-02-20,7
";

/// Each question must give the same rows as its SQL.
async fn check(data: &[&str], cases: &[(&str, &str)]) {
    let place = Place::new();
    place.write("shops.csv", SHOP);
    let server = place.serve(data).await;
    let chat = server.chat().await;
    let oracle = server.chat().await;
    let mut wrong = Vec::new();
    for (question, sql) in cases {
        let seen = chat.ask(question).await;
        if seen.status != "answered" || chat.rows(&seen).await != oracle.ask_for_rows(sql).await {
            let written = seen.all("result").first().map(|result| result["sql"].clone()).unwrap_or_default();
            wrong.push(format!("{question}: {written} {}", seen.items.last().unwrap()));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[tokio::test]
async fn aggregates_groups_filters_and_rankings() {
    let cases = [
        ("How many penguins are there?", "SELECT 344"),
        (
            "mean flipper length per species and sex",
            "SELECT species, sex, avg(flipper_length_mm) FROM penguins GROUP BY 1, 2 ORDER BY 1, 2",
        ),
        (
            "How many male Adelie penguins on Dream island in 2008?",
            "SELECT count(*) FROM penguins \
             WHERE sex = 'male' AND species = 'Adelie' AND island = 'Dream' AND year = 2008",
        ),
        ("min and max body mass of chinstraps", "SELECT 2700, 4800"),
        ("Which island has the most penguins?", "SELECT 'Biscoe', 168"),
        ("What is the most common species?", "SELECT 'Adelie', 152"),
        (
            "Bottom 2 islands by total body mass",
            "SELECT island, sum(body_mass_g) FROM penguins GROUP BY 1 ORDER BY 2 LIMIT 2",
        ),
        ("Top 2 penguins by body mass", "SELECT * FROM penguins WHERE body_mass_g > 6000 ORDER BY body_mass_g DESC"),
        (
            "count penguins with bill length between 40 and 45 mm and mass at least 4,000 g",
            "SELECT count(*) FROM penguins WHERE bill_length_mm BETWEEN 40 AND 45 AND body_mass_g >= 4000",
        ),
        ("highest body mass in 2009", "SELECT 6000"),
        ("how many different islands?", "SELECT 3"),
        ("how many penguins with missing sex", "SELECT 11"),
        ("total body mass excluding Biscoe", "SELECT sum(body_mass_g) FROM penguins WHERE island <> 'Biscoe'"),
        (
            "number of Gentoo or Adelie penguins after 2007 by year",
            "SELECT year, count(*) FROM penguins WHERE species <> 'Chinstrap' AND year > 2007 GROUP BY 1 ORDER BY 1",
        ),
    ];
    check(&[PENGUINS], &cases).await;
}

#[tokio::test]
async fn dates_and_other_peoples_columns() {
    check(
        &[WEATHER, "shops.csv"],
        &[
            (
                "How many days had snow in 2012?",
                "SELECT count(*) FROM seattle_weather WHERE weather = 'snow' AND date < '2013-01-01'",
            ),
            (
                "maximum wind in March 2014",
                "SELECT max(wind) FROM seattle_weather WHERE date BETWEEN '2014-03-01' AND '2014-03-31'",
            ),
            ("Which day had the highest precipitation in 2012?", "SELECT DATE '2012-11-19', 54.1"),
            (
                "yearly median wind since 2015",
                "SELECT 2015, median(wind) FROM seattle_weather WHERE date >= '2015-01-01'",
            ),
            ("total sales by grade", "SELECT * FROM (VALUES ('A', 40), ('B', 30)) t"),
            ("Which city has the highest total sales?", "SELECT * FROM (VALUES ('New York', 30), ('Lima', 30)) t"),
            ("average rooms for grade A", "SELECT 4.5"),
            ("rooms by city in New York", "SELECT 'New York', 6"),
            ("how many shops opened before 2023-02-01", "SELECT 1"),
            ("how many member shops", "SELECT 2"),
        ],
    )
    .await;
}

#[tokio::test]
async fn follow_ups_build_on_the_last_result_and_new_questions_do_not() {
    check(
        &[PENGUINS],
        &[
            ("count by species", "SELECT species, count(*) FROM penguins GROUP BY 1 ORDER BY 1"),
            ("now only 2008", "SELECT species, count(*) FROM penguins WHERE year = 2008 GROUP BY 1 ORDER BY 1"),
            ("what about 2009?", "SELECT species, count(*) FROM penguins WHERE year = 2009 GROUP BY 1 ORDER BY 1"),
            ("by island instead", "SELECT island, count(*) FROM penguins WHERE year = 2009 GROUP BY 1 ORDER BY 1"),
            ("How many penguins are there?", "SELECT 344"),
        ],
    )
    .await;
}

#[tokio::test]
async fn what_would_be_a_guess_is_declined_with_other_questions() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    for (question, reason) in [
        ("average wingspan by species", "wingspan"),
        ("average bill by species", "could mean"),
        ("average mass of Adelie and Gentoo", "together or apart"),
        ("how many are not male", "missing values"),
        ("count Adelie or Biscoe", "\"or\""),
        ("average mass / 1000", "\"/\""),
        ("now only 2008", "follow-up"),
    ] {
        let seen = chat.ask(question).await;
        assert_eq!(seen.status, "declined", "{question}");
        assert_has(seen.last("text")["text"].as_str().unwrap(), reason);
        assert_eq!(seen.last("text")["actions"].as_array().unwrap().len(), 3);
    }
}

#[tokio::test]
async fn suggested_questions_are_answered() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    for question in chat.get("/tables").await["suggestions"].as_array().unwrap() {
        let seen = chat.ask(question.as_str().unwrap()).await;
        assert_eq!(seen.status, "answered", "{question}");
        assert_lacks(seen.last("text"), r#""supported":false"#);
    }
}

#[tokio::test]
async fn charts_follow_the_words() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    for (question, mark) in [
        ("Plot average body mass by species", "bar"),
        ("make it a line chart", "line"),
        ("now only 2008", "line"),
        ("distribution of body mass", "histogram"),
        ("box plot of flipper length by island", "box"),
        ("bill length vs bill depth", "scatter"),
        ("pie chart of species", "arc"),
        ("heatmap of count by island and species", "heatmap"),
    ] {
        let chart = chat.ask(question).await.last("chart").clone();
        assert_eq!(chart["chart"]["mark"], mark, "{question}");
        let drawing = chat.get(&format!("/items/{}/chart", chart["id"])).await;
        assert!(!drawing["spec"]["data"]["values"].as_array().unwrap().is_empty());
    }
}

#[tokio::test]
async fn the_tables_are_listed_on_request() {
    let place = Place::new();
    let server = place.serve(&[PENGUINS]).await;
    let chat = server.chat().await;
    assert_has(chat.ask("What tables are there?").await.last("text"), "344 rows");
}

#[tokio::test]
async fn a_currency_in_the_question_is_said_to_convert_nothing() {
    let place = Place::new();
    place.write("sales.csv", "revenue\n3\n4\n");
    let answer = place.json(&["ask", "Total revenue in euros", "sales.csv"]).await;
    assert_has(&answer["notes"], "No currency was converted.");
}
