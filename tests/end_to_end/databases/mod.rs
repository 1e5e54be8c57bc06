//! PostgreSQL, MariaDB, SQLite, DuckDB and a Flight SQL cluster, each the real program.

mod adbc;
mod catalog;
mod changes;
mod connections;
mod duckdb;
mod flight;
mod hanging;
mod joined_types;
mod mariadb;
mod pooler;
mod postgres;
mod rules;
pub mod servers;
pub mod sqlite;
mod sqlite_files;
mod time_zones;
mod tls;

use crate::harness::Place;
use serde::Deserialize;
use serde_json::value::RawValue;

const LOG: &str = "candela_engine=debug,sqlx=info";

/// What `candela sql` printed, with its debug log.
#[derive(Debug)]
struct Outcome {
    code: i32,
    stdout: String,
    stderr: String,
}

#[derive(Deserialize)]
struct Printed {
    columns: Vec<serde_json::Value>,
    /// Raw, to keep every digit.
    rows: Vec<Vec<Box<RawValue>>>,
    notes: Vec<String>,
}

async fn sql(query: &str, arguments: &[&str]) -> Outcome {
    let python = servers::python_with_drivers();
    let place = Place::new().with("CANDELA_LOG", LOG).with("CANDELA_PYTHON", python.to_str().unwrap());
    let ran = place.run(&[&["sql", query, "--json"], arguments].concat()).await;
    let outcome = Outcome { code: ran.code, stdout: ran.stdout, stderr: ran.stderr };
    assert_no_password(&format!("{outcome:?}"));
    outcome
}

#[track_caller]
fn assert_no_password(text: &str) {
    assert!(servers::PASSWORD.split(['/', '@']).take(2).all(|part| !text.contains(part)), "{text}");
}

impl Outcome {
    #[track_caller]
    fn printed(&self) -> Printed {
        assert_eq!(self.code, 0, "{self:?}");
        serde_json::from_str(&self.stdout).unwrap()
    }

    /// Cells between bars, and rows between semicolons.
    #[track_caller]
    fn rows(&self) -> String {
        let cell = |cell: Box<RawValue>| serde_json::from_str(cell.get()).unwrap_or_else(|_| cell.get().to_string());
        let row = |row: Vec<Box<RawValue>>| row.into_iter().map(cell).collect::<Vec<_>>().join("|");
        self.printed().rows.into_iter().map(row).collect::<Vec<_>>().join(";")
    }

    fn columns(&self) -> Vec<String> {
        let describe = |column: &serde_json::Value| ["name", "type"].map(|key| column[key].as_str().unwrap()).join(" ");
        self.printed().columns.iter().map(describe).collect()
    }

    fn notes(&self) -> Vec<String> {
        self.printed().notes
    }

    /// The statements that reached a database. The query's own come before those that review its result.
    fn sent(&self) -> Vec<&str> {
        self.stderr.lines().filter_map(|line| Some(line.split_once("sent to the database")?.1)).collect()
    }

    fn ran_here(&self) -> bool {
        self.sent().is_empty() || self.stderr.contains("the query runs here")
    }

    fn failed(&self) -> bool {
        self.code == 1
    }

    #[track_caller]
    fn assert_fails(&self, words: &str) {
        let said = format!("{}{}", self.stdout.replace("\\\"", "\""), self.stderr);
        assert!(self.failed() && said.contains(words), "no \"{words}\" in {self:?}");
    }
}

/// Where a query must run.
#[derive(PartialEq, Clone, Copy)]
enum Runs {
    There,
    Anywhere,
}

/// Each query must give its rows, as [`Outcome::rows`] writes them.
async fn check(url: &str, runs: Runs, cases: &[(&str, &str)]) {
    let mut wrong = Vec::new();
    for (query, expected) in cases {
        let outcome = sql(query, &[url]).await;
        if outcome.code != 0 || outcome.rows() != *expected || (runs == Runs::There && outcome.ran_here()) {
            wrong.push(format!("{query}\nexpected {expected}\n{}{}", outcome.stdout, outcome.stderr));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// Stores each value in a column of its type, above a row of nulls, and reads them whole and through a join.
async fn check_values(url: &str, values: &[(&str, &str, &str)], run: impl AsyncFn(&str)) {
    let mut columns = Vec::new();
    let mut literals = Vec::new();
    let mut shown = Vec::new();
    for (index, (column_type, literal, text)) in values.iter().enumerate() {
        columns.push(format!("v{index} {column_type}"));
        literals.push(*literal);
        shown.push(*text);
    }
    let setup = format!(
        "CREATE TABLE kinds (id integer, {}); INSERT INTO kinds VALUES (1, {}); INSERT INTO kinds (id) VALUES (2)",
        columns.join(", "),
        literals.join(", ")
    );
    run(&setup).await;
    let expected = format!("1|{};2{}", shown.join("|"), "|null".repeat(values.len()));
    check(url, Runs::There, &[("SELECT * FROM kinds ORDER BY id", &expected)]).await;

    let other = sqlite::Sqlite::create("CREATE TABLE ids (n INTEGER); INSERT INTO ids VALUES (1), (2)").await;
    let joined = sql("SELECT kinds.* FROM kinds JOIN ids ON n = id ORDER BY id", &[url, &other.path()]).await;
    assert_eq!(joined.rows(), expected);
}
