//! Folders of files, and the tables that they should give.

mod changes;
mod earlier_names;
mod forming;
mod values;

use crate::{
    Catalog, Data, Engine, Result,
    data::Format,
    read::{Location, NamedSet, Progress, ReadOptions},
};
use std::{path::PathBuf, sync::Arc};

/// A folder called `data`, and an engine.
struct Folder {
    engine: Engine,
    scratch: tempfile::TempDir,
}

/// A folder that has been opened.
struct Opened {
    engine: Engine,
    location: Location,
}

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let (engine, scratch) = Engine::scratch();
        let folder = Self { engine, scratch };
        for (name, content) in files {
            folder.write(name, content);
        }
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.scratch.path().join("data").join(name)
    }

    /// A name that ends in `.parquet` gets the CSV text's rows as Parquet.
    fn write(&self, name: &str, content: &str) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        if name.ends_with(".parquet") {
            let data = self.engine.read_text("rows", content).data.unwrap();
            data.export(Format::Parquet, &std::fs::File::create(path).unwrap()).unwrap();
        } else {
            std::fs::write(path, content).unwrap();
        }
    }

    fn remove(&self, name: &str) {
        std::fs::remove_file(self.path(name)).unwrap();
    }

    async fn locate(&self, location: &str, options: &ReadOptions, named_set: Option<NamedSet>) -> Result<Opened> {
        let progress = Progress::default();
        let location = self.engine.locate(location, self.scratch.path(), options, named_set, &progress).await?;
        Ok(Opened { engine: self.engine.clone(), location })
    }

    async fn open(&self) -> Opened {
        self.locate("data", &ReadOptions::default(), None).await.unwrap()
    }

    /// All files that match, as the table `sales`.
    async fn open_as_sales(&self, pattern: &str) -> Opened {
        self.locate(&format!("data/{pattern}"), &ReadOptions::default(), Some(named_sales())).await.unwrap()
    }
}

fn named_sales() -> NamedSet {
    NamedSet { name: "sales".into(), choose_table: Arc::new(|_| Ok(0)) }
}

impl Opened {
    async fn catalog(&self) -> Catalog {
        Catalog::new(&self.location.current().await.sources)
    }

    async fn listed(&self) -> String {
        let catalog = self.catalog().await;
        catalog.tables().iter().map(|table| catalog.label(table)).collect::<Vec<_>>().join(" ")
    }

    /// The rows, or the error.
    async fn rows(&self, sql: &str) -> String {
        rows_in(&self.engine, &self.catalog().await, sql).await
    }

    async fn notes(&self, sql: &str) -> String {
        self.engine.query(&self.catalog().await, sql).await.unwrap().relevant_notes().join(" ")
    }

    async fn columns(&self, sql: &str) -> String {
        let columns = self.engine.query(&self.catalog().await, sql).await.unwrap().data.columns();
        columns.iter().map(|column| format!("{}:{}", column.name, column.kind.name())).collect::<Vec<_>>().join(" ")
    }
}

async fn rows_in(engine: &Engine, catalog: &Catalog, sql: &str) -> String {
    match engine.query(catalog, sql).await {
        Ok(answer) => text_of(&answer.data),
        Err(error) => error.message,
    }
}

fn text_of(data: &Data) -> String {
    let line =
        |row: Vec<Option<String>>| row.iter().map(|cell| cell.as_deref().unwrap_or("∅")).collect::<Vec<_>>().join("|");
    data.texts().unwrap().into_iter().map(line).collect::<Vec<_>>().join(" / ")
}

#[track_caller]
fn assert_says(text: &str, words: &str) {
    assert!(text.contains(words), "\"{words}\" is not in: {text}");
}

const JANUARY: (&str, &str) = ("sales_2024_01.csv", "item,units\nnut,1\n");
const FEBRUARY: (&str, &str) = ("sales_2024_02.csv", "item,units\nbolt,2\n");
const SUM: &str = "SELECT sum(units) FROM sales";
