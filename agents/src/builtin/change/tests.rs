//! Causes that were planted in seeded data must be named first. docs/changes.md gives the figures that this prints.

use super::{
    query::{label, parts_query},
    search::Search,
};
use crate::{builtin::numbers::rows_of, interpreter::Understanding};
use candela_engine::{
    Catalog, Engine, Limits,
    read::{Progress, ReadOptions},
};
use std::sync::Arc;

const DIMENSIONS: [(&str, usize); 5] = [("country", 6), ("category", 5), ("channel", 2), ("segment", 3), ("store", 24)];
const ROWS_IN_A_MONTH: usize = 2500;

#[derive(Clone, Copy, PartialEq)]
enum Planted {
    Nothing,
    /// Every segment grows alike.
    Growth,
    FewerRows,
    LargerRows,
    Departure,
    Arrival,
    Pair,
    /// For an average: a dear segment gains weight.
    Mix,
    /// For an average: one segment gets dearer.
    Rate,
}

/// Two months of orders, and the label of the cause.
fn generate(seed: u64, planted: Planted) -> (String, String) {
    let random = &mut fastrand::Rng::with_seed(seed);
    let first = [0, 1, 3][random.usize(..3)];
    let mut cause = vec![(first, random.usize(..DIMENSIONS[first].1))];
    if planted == Planted::Pair {
        let second = if first == 3 { 1 } else { 3 };
        cause.push((second, random.usize(..DIMENSIONS[second].1)));
    }
    let mut csv = String::from("day,country,category,channel,segment,store,revenue\n");
    for is_after in [false, true] {
        let growth = if is_after && planted == Planted::Growth { 1.3 } else { 1.0 };
        for _ in 0..(ROWS_IN_A_MONTH as f64 * growth) as usize + random.usize(..100) {
            let mut values = DIMENSIONS.map(|(_, count)| random.usize(..count));
            // A store is in one country, so it moves with that.
            values[4] = values[0] * 4 + random.usize(..4);
            let is_cause = cause.iter().all(|(dimension, value)| values[*dimension] == *value);
            let (kept, factor) = match (planted, is_after) {
                _ if !is_cause => (1.0, 1.0),
                (Planted::FewerRows, true) => (0.5, 1.0),
                (Planted::LargerRows | Planted::Rate, true) => (1.0, 1.7),
                (Planted::Departure, true) | (Planted::Arrival, false) => (0.0, 1.0),
                (Planted::Pair, true) => (0.1, 1.0),
                (Planted::Mix, false) => (0.4, 3.0),
                (Planted::Mix, true) => (1.0, 3.0),
                _ => (1.0, 1.0),
            };
            if random.f64() < kept {
                let names: Vec<String> =
                    DIMENSIONS.iter().zip(values).map(|((name, _), value)| value_name(name, value)).collect();
                let day = format!("2024-0{}-{:02}", 4 + usize::from(is_after), random.usize(1..=30));
                csv += &format!("{day},{},{:.2}\n", names.join(","), factor * 40.0 * (2.0 * random.f64()).exp());
            }
        }
    }
    let labels = cause.iter().map(|(dimension, value)| {
        format!("{0} {1}", DIMENSIONS[*dimension].0, value_name(DIMENSIONS[*dimension].0, *value))
    });
    (csv, labels.collect::<Vec<_>>().join(", "))
}

fn value_name(dimension: &str, value: usize) -> String {
    format!("{}{}", &dimension[..3], char::from(b'a' + value as u8))
}

/// The first cause, if any stands out. The parts must add up to the change.
async fn first_cause(csv: &str, question: &str) -> Option<String> {
    let folder = std::env::temp_dir().join(uuid::Uuid::new_v4().to_string());
    std::fs::create_dir(&folder).unwrap();
    std::fs::write(folder.join("orders.csv"), csv).unwrap();
    let engine = Engine::new(folder.join("cache"), Limits::default()).unwrap();
    let tables =
        engine.read_file(&folder.join("orders.csv"), "orders.csv", &ReadOptions::default(), &Progress::default()).await;
    let catalog = Catalog::of(tables.unwrap().into_iter().map(Arc::new));
    let mut understanding = Understanding::of_catalog(&engine, &catalog, question).await;
    let why = understanding.read_why().unwrap();
    let comparison = understanding.comparison(&why);
    let dimensions = comparison.view.dimensions(100);
    let findings = Search { engine: &engine, catalog: &catalog, comparison: &comparison, dimensions: &dimensions }
        .run()
        .await
        .unwrap();
    let answer = engine.query(&catalog, &parts_query(&comparison, &findings).unwrap()).await.unwrap();
    std::fs::remove_dir_all(folder).unwrap();
    let parts = rows_of(&answer.data).unwrap();
    let change = parts[0].number("overall_after") - parts[0].number("overall_before");
    let contributions: f64 = parts.iter().map(|part| part.number("contribution")).sum();
    assert!((contributions - change).abs() < 1e-6, "{contributions} is not {change}");
    findings.stand_out.then(|| label(comparison.view, &findings.segments[0]))
}

fn question_for(is_average: bool) -> String {
    format!("{} revenue in May 2024 vs April 2024", if is_average { "average" } else { "total" })
}

fn sorted(label: &str) -> Vec<&str> {
    let mut conditions: Vec<&str> = label.split(", ").collect();
    conditions.sort_unstable();
    conditions
}

#[tokio::test]
async fn a_planted_cause_is_named_first() {
    use Planted::{Arrival, Departure, FewerRows, LargerRows, Mix, Pair, Rate};
    let mut missed = Vec::new();
    let tries = 70;
    for seed in 0..tries {
        let planted = [FewerRows, LargerRows, Departure, Arrival, Pair, Mix, Rate][seed as usize % 7];
        let (csv, cause) = generate(seed, planted);
        let found = first_cause(&csv, &question_for(matches!(planted, Mix | Rate))).await;
        if found.as_deref().map(sorted) != Some(sorted(&cause)) {
            missed.push(format!("{seed}: {found:?}, not {cause}"));
        }
    }
    println!("named first in {} of {tries}: {missed:?}", tries - missed.len() as u64);
    assert!(missed.len() as u64 * 20 <= tries);
}

#[tokio::test]
async fn nothing_stands_out_where_nothing_was_planted() {
    let mut named = Vec::new();
    let tries = 40;
    for seed in 0..tries {
        let (csv, _) = generate(1000 + seed, if seed % 2 == 0 { Planted::Nothing } else { Planted::Growth });
        named.extend(first_cause(&csv, &question_for(seed % 4 == 0)).await);
    }
    println!("a cause was named in {} of {tries}: {named:?}", named.len());
    assert!(named.len() as u64 * 20 <= tries);
}

#[tokio::test]
async fn a_cause_is_found_in_rows_that_are_totals_already() {
    let mut csv = String::from("month,country,category,revenue\n");
    for month in [4, 5] {
        for cell in 0..12 {
            let usual = 1000.0 + f64::from(cell * 130) + f64::from((cell * 7 + month * 3) % 11) * 4.0;
            let revenue = if month == 5 && cell / 3 == 2 { usual * 0.7 } else { usual };
            csv += &format!(
                "2024-0{month}-01,{},{},{revenue}\n",
                value_name("country", cell as usize / 3),
                value_name("category", cell as usize % 3)
            );
        }
    }
    assert_eq!(first_cause(&csv, &question_for(false)).await.as_deref(), Some("country couc"));
}
