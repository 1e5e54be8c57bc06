//! The statistics, through SQL.

mod in_queries;
mod oracle;
mod seeded;
mod series;

use crate::{Catalog, Engine, Result, Table, sql::Answer};
use std::sync::Arc;

/// Runs a query in which the text is the table `t`.
async fn query(csv: &str, sql: &str) -> Result<Answer> {
    let (engine, _folder) = Engine::scratch();
    let table: Table = engine.read_text("t", csv);
    engine.query(&Catalog::of([Arc::new(table)]), sql).await
}

fn texts(answer: &Answer, column: &str) -> Vec<String> {
    let position = answer.data.columns().iter().position(|found| found.name == column);
    let position = position.unwrap_or_else(|| panic!("no {column} in {:?}", answer.data.columns()));
    answer.data.texts().unwrap().into_iter().map(|row| row[position].clone().unwrap_or("null".into())).collect()
}

fn numbers(answer: &Answer, column: &str) -> Vec<f64> {
    use datafusion::arrow::{array::AsArray, datatypes::Float64Type};
    let columns = answer.data.batches.iter().map(|batch| batch.column_by_name(column).unwrap());
    columns.flat_map(|values| values.as_primitive::<Float64Type>().iter()).map(Option::unwrap).collect()
}

fn remarks(answer: &Answer) -> String {
    answer.facts.remarks.join(" ")
}
