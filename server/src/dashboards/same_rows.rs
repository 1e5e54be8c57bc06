//! Whether a query still gives the rows that a person has on screen.

use candela_engine::{Data, Kind, Result};

/// A query need not give its rows in one order, nor add up its floats in one.
pub(crate) async fn are_same_rows(first: &Data, second: &Data) -> Result<bool> {
    let first = first.with_unique_names()?;
    let second = second.with_unique_names()?;
    if first.rows() != second.rows() || column_names(&first) != column_names(&second) {
        return Ok(false);
    }
    tokio::task::spawn_blocking(move || Ok(comparable_rows(&first)? == comparable_rows(&second)?)).await?
}

fn column_names(data: &Data) -> Vec<String> {
    data.columns().into_iter().map(|column| column.name).collect()
}

/// Sorted, with floats rounded to eleven digits.
fn comparable_rows(data: &Data) -> Result<Vec<Vec<Option<String>>>> {
    let columns = data.columns();
    let mut rows = data.texts()?;
    for row in &mut rows {
        for (cell, column) in row.iter_mut().zip(&columns) {
            if column.kind == Kind::Number
                && let Some(Ok(number)) = cell.as_deref().map(str::parse::<f64>)
            {
                *cell = Some(format!("{number:.10e}"));
            }
        }
    }
    rows.sort();
    Ok(rows)
}
