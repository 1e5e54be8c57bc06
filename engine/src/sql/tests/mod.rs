//! Queries on three small tables.

mod corrections;
mod dialect;
mod errors;
mod functions;
mod guide;
mod origins;
mod results;
mod shapes;
mod wording;

use super::Answer;
use crate::{Catalog, Data, Engine, Result, Source, Table};
use std::sync::Arc;

struct Fixture {
    engine: Engine,
    catalog: Catalog,
    results: Vec<Arc<Table>>,
    folder: tempfile::TempDir,
}

impl Fixture {
    fn new() -> Self {
        let (engine, folder) = Engine::scratch();
        let people = engine.read_text("people", "Name,Age,a.b,user\nAda,36,1,x\nBo,7,2,y\n");
        let home_pets = engine.read_text("pets", "name,Owner\nRex,Ada\n");
        let farm_pets = engine.read_text("pets", "name\nTom\n");
        let catalog = Catalog::new(&[Source::new("home", [people, home_pets]), Source::new("farm", [farm_pets])]);
        Self { engine, catalog, results: Vec::new(), folder }
    }

    /// Queries the tables and the results so far.
    async fn query(&self, sql: &str) -> Result<Answer> {
        self.engine.query(&self.catalog.with_results(self.results.clone()), sql).await
    }

    async fn add_result(&mut self, name: &str, sql: &str) {
        let answer = self.query(sql).await.unwrap();
        self.results.push(Arc::new(Table::of_result(name, &answer.data, answer.standalone_sql).unwrap()));
    }
}

fn column_names(data: &Data) -> Vec<String> {
    data.columns().into_iter().map(|column| column.name).collect()
}

/// The rows as `a|b;c|d`.
fn rows(data: &Data) -> String {
    let mut lines = Vec::new();
    for row in data.texts().unwrap() {
        let cells: Vec<String> = row.into_iter().map(|cell| cell.unwrap_or("null".into())).collect();
        lines.push(cells.join("|"));
    }
    lines.join(";")
}

/// A query's column names and rows, or its error's message.
async fn run(sql: &str) -> Result<(Vec<String>, String), String> {
    let data = Fixture::new().query(sql).await.map_err(|error| error.message)?.data;
    Ok((column_names(&data), rows(&data)))
}
