//! The same tables as files and in each database, and Candela over each of them.

use super::oracle::Rows;
use crate::{
    databases::{
        servers::{MariaDb, Postgres, driver_file, run_duckdb},
        sqlite::Sqlite,
    },
    harness::Place,
};
use candela::Explorer;
use candela_engine::data::Format;
use std::fs::File;

const TABLES: [&str; 2] = ["items", "teams"];
/// A query that names a file cannot run in a database.
const FILE_MENTION: &str = "unused AS (SELECT * FROM elsewhere)";

pub struct Sources {
    pub postgres: Postgres,
    mariadb: MariaDb,
    sqlite: Sqlite,
    place: Place,
}

pub struct Target {
    pub name: String,
    explorer: Explorer,
    /// Whether Candela is kept from sending the whole query to the database.
    computes_here: bool,
}

impl Sources {
    pub async fn start(tables: &str) -> Self {
        let sources = Self {
            postgres: Postgres::start(tables).await,
            mariadb: MariaDb::start(&tables.replace(" timestamp", " datetime(6)")).await,
            sqlite: Sqlite::create(tables).await,
            place: Place::new(),
        };
        sources.place.write("elsewhere.csv", "n\n1\n");
        run_duckdb(&sources.place.path(""), "shop.duckdb", tables).unwrap();
        let database = sources.explorer("export", &[sources.postgres.url()]).await;
        for table in TABLES {
            let data = database.sql(&format!("SELECT * FROM {table}")).await.unwrap();
            for format in [Format::Csv, Format::Parquet] {
                let path = sources.place.path(&format!("{table}.{}", format.extension()));
                data.export(format, &File::create(path).unwrap()).unwrap();
            }
        }
        sources
    }

    /// `wanted` holds names between commas. If it is empty, all but DuckDB are wanted, which has a test of its own.
    pub async fn targets(&self, wanted: &str) -> Vec<Target> {
        let mut targets = Vec::new();
        for extension in ["csv", "parquet"] {
            let files = TABLES.map(|table| self.file(&format!("{table}.{extension}")));
            let explorer = self.explorer(extension, &files).await;
            targets.push(Target { name: extension.into(), explorer, computes_here: false });
        }
        let mut databases =
            vec![("postgres", self.postgres.url()), ("mariadb", self.mariadb.url()), ("sqlite", self.sqlite.path())];
        if wanted.contains("duckdb") {
            databases.push(("duckdb", self.file("shop.duckdb")));
        }
        for (name, address) in databases {
            let explorer = self.explorer(name, &[address, self.file("elsewhere.csv")]).await;
            targets.push(Target { name: name.into(), explorer: explorer.clone(), computes_here: false });
            targets.push(Target { name: format!("{name}-here"), explorer, computes_here: true });
        }
        targets.retain(|target| wanted.is_empty() || wanted.split(',').any(|name| name == target.name));
        assert!(!targets.is_empty(), "There is no target {wanted}");
        targets
    }

    fn file(&self, name: &str) -> String {
        self.place.path(name).to_str().unwrap().into()
    }

    async fn explorer(&self, name: &str, locations: &[String]) -> Explorer {
        let mut builder = Explorer::builder().state_dir(self.place.path(name));
        if name == "duckdb" {
            builder = builder.adbc_driver(name, driver_file(name));
        }
        for location in locations {
            builder = builder.data(location);
        }
        builder.build().await.unwrap()
    }
}

impl Target {
    pub async fn ask(&self, sql: &str) -> Result<Rows, String> {
        let mut sql = sql.to_string();
        // MariaDB's booleans are integers.
        if self.name.starts_with("mariadb") {
            sql = sql.replace("a.flag", "(a.flag = 1)").replace("b.flag", "(b.flag = 1)");
        }
        if self.computes_here {
            sql = with_file_mention(&sql);
        }
        let data = self.explorer.sql(&sql).await.map_err(|error| error.to_string())?;
        Ok(data.texts().unwrap())
    }
}

fn with_file_mention(sql: &str) -> String {
    for start in ["WITH RECURSIVE ", "WITH "] {
        if let Some(rest) = sql.strip_prefix(start) {
            return format!("{start}{FILE_MENTION}, {rest}");
        }
    }
    format!("WITH {FILE_MENTION} {sql}")
}
