//! Asks Candela and a real PostgreSQL the same generated queries. Candela must give the same rows, or refuse.
//!
//! `scripts/differential` lists the environment variables that steer a run.

mod cells;
mod findings;
mod grammar;
mod oracle;
mod query;
mod targets;

use findings::{Tally, Verdict};
use futures::future::join_all;
use grammar::Grammar;
use oracle::Oracle;
use query::Query;
use std::{collections::BTreeMap, str::FromStr};
use targets::{Sources, Target};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/end_to_end/differential");
const QUICK_COUNT: u64 = 800;
/// Refusing everything would pass for having no differences.
const MOST_REFUSED_PERCENT: usize = 4;
/// Shrinking asks many more queries, so only the first differences on each target are shrunk.
const MOST_SHRUNK: usize = 25;

#[tokio::test(flavor = "multi_thread")]
async fn generated_queries_get_the_answer_of_postgresql() {
    ask_generated(&setting("DIFFERENTIAL_TARGETS", String::new()), setting("DIFFERENTIAL_COUNT", QUICK_COUNT)).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn duckdb_gives_the_answer_of_postgresql() {
    ask_generated("duckdb,duckdb-here", QUICK_COUNT / 4).await;
}

async fn ask_generated(wanted_targets: &str, count: u64) {
    if let Ok(filter) = std::env::var("DIFFERENTIAL_LOG") {
        tracing_subscriber::fmt().with_env_filter(filter).with_ansi(false).init();
    }
    let grammar = Grammar::parse(&read("grammar.txt"));
    let sources = Sources::start(&read("tables.sql")).await;
    let targets = sources.targets(wanted_targets).await;
    let first_seed = setting("DIFFERENTIAL_SEED", 0);
    let seeds = first_seed..first_seed + count;
    let start = setting("DIFFERENTIAL_START", "query".to_string());
    let mut runs = Vec::new();
    for (index, target) in targets.iter().enumerate() {
        let own_seeds = seeds.clone().skip(index).step_by(targets.len());
        let queries = own_seeds.map(|seed| Query::generate(&grammar, &start, seed)).collect();
        runs.push(run(target, &sources, &grammar, queries));
    }
    let tallies = join_all(runs).await;
    println!("{}", findings::report(&tallies));
    for tally in &tallies {
        assert!(tally.differences.is_empty(), "Candela differs from PostgreSQL on {}", tally.target);
        assert!(tally.refused() * 100 <= tally.asked() * MOST_REFUSED_PERCENT, "{} refuses too much", tally.target);
        assert!(tally.same * 2 > tally.asked(), "PostgreSQL refuses most of the queries");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn queries_that_once_differed_get_the_answer_of_postgresql() {
    let grammar = Grammar::parse(&read("mended.txt"));
    let sources = Sources::start(&read("tables.sql")).await;
    let targets = sources.targets(&setting("DIFFERENTIAL_TARGETS", String::new())).await;
    let start = setting("DIFFERENTIAL_START", "query".to_string());
    let runs = targets.iter().map(|target| run(target, &sources, &grammar, Query::each(&grammar, &start)));
    let tallies = join_all(runs).await;
    println!("{}", findings::report(&tallies));
    for tally in &tallies {
        assert_eq!(tally.same, tally.asked(), "on {}", tally.target);
    }
}

fn read(file: &str) -> String {
    std::fs::read_to_string(format!("{FOLDER}/{file}")).unwrap()
}

fn setting<T: FromStr>(name: &str, default: T) -> T {
    let Ok(text) = std::env::var(name) else { return default };
    text.parse().unwrap_or_else(|_| panic!("{name} cannot be {text}"))
}

async fn run<'g>(target: &Target, sources: &Sources, grammar: &'g Grammar, queries: Vec<Query<'g>>) -> Tally {
    let mut oracle = Oracle::connect(&sources.postgres).await;
    let most_shrunk = setting("DIFFERENTIAL_SHRINK", MOST_SHRUNK);
    let mut tally = Tally {
        target: target.name.clone(),
        same: 0,
        differences: Vec::new(),
        refusals: BTreeMap::new(),
        invalid: BTreeMap::new(),
    };
    for mut query in queries {
        let mut verdict = judge(&query, target, &mut oracle).await;
        if matches!(verdict, Verdict::Differs(_)) && tally.differences.len() < most_shrunk {
            while let Some(smaller) = smaller_difference(&query, grammar, target, &mut oracle).await {
                query = smaller;
            }
            verdict = match judge(&query, target, &mut oracle).await {
                Verdict::Differs(detail) => Verdict::Differs(detail),
                _ => verdict,
            };
        }
        tally.add(query.sql().candela, verdict);
    }
    tally
}

async fn smaller_difference<'g>(
    query: &Query<'g>,
    grammar: &'g Grammar,
    target: &Target,
    oracle: &mut Oracle,
) -> Option<Query<'g>> {
    for smaller in query.simplifications(grammar) {
        if matches!(judge(&smaller, target, oracle).await, Verdict::Differs(_)) {
            return Some(smaller);
        }
    }
    None
}

async fn judge(query: &Query<'_>, target: &Target, oracle: &mut Oracle) -> Verdict {
    let sql = query.sql();
    let expected = match oracle.ask(&sql.postgres).await {
        Ok(expected) => expected,
        Err(message) => return Verdict::Invalid(message),
    };
    match target.ask(&sql.candela).await {
        Err(message) => Verdict::Refused(message),
        Ok(rows) => cells::difference(&expected, &rows, sql.is_ordered()).map_or(Verdict::Same, Verdict::Differs),
    }
}
