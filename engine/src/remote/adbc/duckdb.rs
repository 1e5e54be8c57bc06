//! DuckDB files.

use super::{
    AdbcAddress,
    session::{Server, Session},
};
use crate::{
    Engine, Result, refuse,
    remote::{
        Backend, Batch, Dialect, Fault, RemoteColumn, Statement, Type,
        discovery::{Connector, FoundDatabase, FoundTables, TablePath, tables_from},
        file_state::FileState,
    },
    text,
};
use async_trait::async_trait;
use datafusion::arrow::datatypes::DataType;
use futures::{StreamExt, stream::BoxStream};
use std::{
    io::Read,
    path::{Path, PathBuf},
    sync::Arc,
};

/// The settings that an address may change. Others would let it write, or load code.
const OPEN_OPTIONS: &str = "enable_external_access memory_limit threads";

/// Text that may have a collation is marked. A view's text may have one from its tables.
const COLUMNS: &str = "
    WITH relations AS (
        SELECT table_oid AS oid, comment, 0 AS is_view, sql ILIKE '%COLLATE%' AS may_collate FROM duckdb_tables()
        UNION ALL
        SELECT view_oid, comment, 1, true FROM duckdb_views()
    )
    SELECT c.schema_name, c.table_name, c.column_name,
           CASE WHEN c.data_type = 'VARCHAR' AND r.may_collate THEN 'COLLATED' ELSE c.data_type END,
           CAST(NOT c.is_nullable AS INTEGER), r.comment, c.comment, r.is_view
    FROM duckdb_columns() c JOIN relations r ON r.oid = c.table_oid
    WHERE NOT c.internal AND c.database_name = current_database() AND c.column_name IS NOT NULL
    ORDER BY c.schema_name, c.table_name, c.column_index";

/// A foreign key never leads to another schema.
const KEYS: &str = "
    SELECT schema_name, table_name, unnest(constraint_column_names),
           schema_name, referenced_table, unnest(referenced_column_names)
    FROM duckdb_constraints()
    WHERE constraint_type IN ('PRIMARY KEY', 'FOREIGN KEY') AND database_name = current_database()
    ORDER BY schema_name, table_name, constraint_index";

pub(crate) fn is_duckdb_file(path: &Path) -> bool {
    if !path.is_file() {
        return false;
    }
    let Ok(mut file) = std::fs::File::open(path) else { return false };
    // A checksum, the mark, and a version whose high bytes no text has.
    let mut start = [0; 20];
    file.read_exact(&mut start).is_ok() && &start[8..12] == b"DUCK" && start[16..] == [0; 4]
}

#[derive(Clone)]
pub(super) struct DuckDb {
    path: PathBuf,
    server: Arc<Server>,
}

impl DuckDb {
    pub fn new(path: &Path, address: &AdbcAddress, engine: &Engine) -> Result<Self> {
        if !is_duckdb_file(path) {
            refuse!(Io, "There is no DuckDB database at this path.");
        }
        let path = std::path::absolute(path)?;
        let spills = std::path::absolute(engine.cache_folder().join("duckdb"))?;
        std::fs::create_dir_all(&spills)?;
        let mut options: Vec<(String, String)> = vec![
            ("path".into(), path.to_string_lossy().into()),
            ("access_mode".into(), "READ_ONLY".into()),
            ("temp_directory".into(), spills.join(uuid::Uuid::new_v4().to_string()).to_string_lossy().into()),
            ("autoinstall_known_extensions".into(), "false".into()),
        ];
        let memory_limit = format!("{}B", engine.limits().query_memory);
        for (key, value) in [("memory_limit", memory_limit.as_str()), ("enable_external_access", "false")] {
            if !address.has_option(key) {
                options.push((key.into(), value.into()));
            }
        }
        for (key, value) in &address.options {
            if !text::listed(OPEN_OPTIONS, key) {
                refuse!(Invalid, "A DuckDB address takes only the options {}.", OPEN_OPTIONS.replace(' ', ", "));
            }
            options.push((key.clone(), value.clone()));
        }
        Ok(Self { path, server: Server::new(engine, "duckdb", options, &[]) })
    }
}

#[async_trait]
impl Connector for DuckDb {
    fn name(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().into()
    }

    async fn greet(&self) -> Result<(), Fault> {
        self.server.clone().work(|_| Ok(())).await
    }

    async fn list(&self) -> Result<FoundDatabase, Fault> {
        let file = FileState::of(&self.path);
        let (default_catalog, tables) = self.server.clone().work(tables).await?;
        let database = FoundDatabase::new(Dialect::DuckDb, Arc::new(self.clone()), "main", tables);
        Ok(FoundDatabase { default_catalog, file: Some(file), ..database })
    }
}

impl Backend for DuckDb {
    fn fetch(self: Arc<Self>, statement: Statement, _: String) -> BoxStream<'static, Result<Batch, Fault>> {
        let Statement { sql, types } = statement;
        let batches = self.server.clone().stream(move |session, send| {
            compute_in_utc(session);
            session.query(&sql, |rows| Ok(send(Batch { rows, types: types.clone() }))).map(drop)
        });
        batches.map(|batch| batch.map_err(with_advice)).boxed()
    }
}

/// DuckDB takes the machine's zone. A build that knows no zones refuses this, and computes in UTC anyway.
fn compute_in_utc(session: &mut Session) {
    let _ = session.execute("SET TimeZone = 'UTC'");
}

fn with_advice(mut fault: Fault) -> Fault {
    if fault.error.message.contains("disabled by configuration") {
        fault.error.message += ". A view may read other files only with duckdb:///FILE?enable_external_access=true.";
    }
    fault
}

/// The catalog's name, and its tables. Their paths need it, as a schema that is called as the file is ambiguous.
fn tables(session: &mut Session) -> Result<(String, FoundTables), Fault> {
    let catalog = session.rows("SELECT current_database()")?.pop().unwrap_or_default().text(0).to_string();
    let columns = session.rows(COLUMNS)?;
    let keys = session.rows(KEYS)?;
    let mut tables = FoundTables::new();
    for (path, mut table) in tables_from(&columns, &keys, column) {
        for link in &mut table.links {
            link.table.catalog.clone_from(&catalog);
        }
        tables.insert(TablePath { catalog: catalog.clone(), ..path }, table);
    }
    for (path, table) in &mut tables {
        if table.columns.iter().all(|column| column.data_type != DataType::Null) {
            continue;
        }
        let sql = format!("SELECT * FROM {} LIMIT 0", Dialect::DuckDb.path(&path.parts()));
        let schema = session.query(&sql, |_| Ok(true)).ok();
        for column in table.columns.iter_mut().filter(|column| column.data_type == DataType::Null) {
            match schema.as_ref().and_then(|schema| schema.field_with_name(&column.name).ok()) {
                Some(field) => column.data_type = field.data_type().clone(),
                None => *column = RemoteColumn { comment: column.comment.take(), ..as_text(&column.name, Type::Other) },
            }
        }
    }
    Ok((catalog, tables))
}

fn as_text(name: &str, kind: Type) -> RemoteColumn {
    RemoteColumn { reading: "CAST($1 AS VARCHAR)".into(), ..RemoteColumn::new(name, kind) }
}

/// The Arrow type is left null where only the driver can tell it.
fn column(name: &str, declared: &str) -> RemoteColumn {
    let plain = |kind| RemoteColumn::new(name, kind);
    let cast = |to: &str, column| RemoteColumn { reading: format!("CAST($1 AS {to})"), ..column };
    let base = if declared.ends_with(']') { "LIST" } else { declared.split('(').next().unwrap_or_default() };
    match base {
        "VARCHAR" => plain(Type::Text),
        "COLLATED" => RemoteColumn { reading: "($1 COLLATE \"binary\")".into(), ..plain(Type::Text) },
        "ENUM" | "UUID" => as_text(name, Type::Text),
        "BOOLEAN" => plain(Type::Boolean),
        "BIGINT" => plain(Type::Integer),
        "TINYINT" | "SMALLINT" | "INTEGER" | "UTINYINT" | "USMALLINT" | "UINTEGER" => {
            cast("BIGINT", plain(Type::Integer))
        }
        // The driver would send a 39th digit in a type that has 38.
        "UBIGINT" | "HUGEINT" | "UHUGEINT" => cast("DECIMAL(38, 0)", RemoteColumn::decimal(name, "(38, 0)")),
        "DECIMAL" => RemoteColumn::decimal(name, declared),
        "FLOAT" => plain(Type::Real),
        "DOUBLE" => plain(Type::Float),
        "DATE" => plain(Type::Date),
        "TIME" => plain(Type::Time),
        "TIMESTAMP" => plain(Type::Timestamp),
        "TIMESTAMP_S" | "TIMESTAMP_MS" | "TIMESTAMP_NS" => cast("TIMESTAMP", plain(Type::Timestamp)),
        "TIMESTAMP WITH TIME ZONE" => plain(Type::Instant),
        "JSON" => RemoteColumn { is_json: true, ..as_text(name, Type::Other) },
        "LIST" | "STRUCT" | "MAP" | "BLOB" | "INTERVAL" => {
            RemoteColumn { data_type: DataType::Null, ..plain(Type::Other) }
        }
        _ => as_text(name, Type::Other),
    }
}
