//! The tables and types of MySQL and MariaDB.

use crate::{
    remote::{
        Fault, RemoteColumn, Type,
        connections::{Connection, Row},
        discovery::{FoundTables, IS_VIEW, TABLE_COMMENT, tables_from},
    },
    text::listed,
};
use std::collections::HashMap;

pub(super) async fn tables(
    connection: &mut dyn Connection,
    is_chosen: bool,
    collation: &str,
) -> Result<FoundTables, Fault> {
    let (columns, keys) = listings(connection, is_chosen).await?;
    Ok(tables_from(&columns, &keys, |name, declared| column(name, declared, collation)))
}

/// The columns and keys of the chosen database, or else of all.
async fn listings(connection: &mut dyn Connection, is_chosen: bool) -> Result<(Vec<Row>, Vec<Row>), Fault> {
    let within = if is_chosen {
        "table_schema = DATABASE()"
    } else {
        "table_schema NOT IN ('information_schema', 'mysql', 'performance_schema', 'sys')"
    };
    let columns = format!(
        "SELECT table_schema, table_name, column_name, column_type, is_nullable = 'NO', NULL, column_comment, 0
         FROM information_schema.columns WHERE {within} AND privileges LIKE '%select%' ORDER BY ordinal_position"
    );
    let tables = format!(
        "SELECT table_schema, table_name, IF(table_type = 'VIEW', '', table_comment), table_type = 'VIEW'
         FROM information_schema.tables WHERE {within}"
    );
    let keys = format!(
        "SELECT table_schema, table_name, column_name,
                referenced_table_schema, referenced_table_name, referenced_column_name
         FROM information_schema.key_column_usage
         WHERE {within} AND (constraint_name = 'PRIMARY' OR referenced_column_name IS NOT NULL)
         ORDER BY constraint_name, ordinal_position"
    );
    // A join of these views is slow on a server with many tables.
    let mut columns = connection.all(&columns).await?;
    let tables = connection.all(&tables).await?;
    let tables: HashMap<_, _> = tables.iter().map(|row| ([row.text(0), row.text(1)].map(String::from), row)).collect();
    for row in &mut columns {
        if let Some(table) = tables.get(&[row.text(0), row.text(1)].map(String::from)) {
            row.set(TABLE_COMMENT, table.text(2));
            row.set(IS_VIEW, table.text(3));
        }
    }
    Ok((columns, connection.all(&keys).await?))
}

fn column(name: &str, declared: &str, collation: &str) -> RemoteColumn {
    const SHAPES: &str = "geometry point linestring polygon multipoint multilinestring multipolygon \
        geometrycollection geomcollection";
    let plain = |kind| RemoteColumn::new(name, kind);
    let exact = |text: &str| format!("(CONVERT({text} USING utf8mb4) COLLATE {collation})");
    let wide = || RemoteColumn::decimal(name, "decimal(20,0)");
    match declared.split(['(', ' ']).next().unwrap_or_default() {
        "bigint" if declared.contains("unsigned") => wide(),
        "tinyint" | "smallint" | "mediumint" | "int" | "bigint" => plain(Type::Integer),
        "bit" if declared == "bit(64)" => RemoteColumn { reading: "($1 + 0)".into(), ..wide() },
        "bit" | "year" => RemoteColumn { reading: "($1 + 0)".into(), ..plain(Type::Integer) },
        "decimal" => RemoteColumn::decimal(name, declared),
        // A float is sent with six digits, fewer than it holds.
        "float" => RemoteColumn { reading: "CAST($1 AS DOUBLE)".into(), ..plain(Type::Real) },
        "double" => plain(Type::Float),
        "date" => plain(Type::Date),
        "time" => plain(Type::Time),
        "datetime" => plain(Type::Timestamp),
        "timestamp" => plain(Type::Instant),
        "char" | "varchar" => RemoteColumn { reading: exact("$1"), loosely_indexed: true, ..plain(Type::Text) },
        bytes if bytes.ends_with("blob") || listed("binary varbinary vector", bytes) => plain(Type::Other),
        shape if listed(SHAPES, shape) => RemoteColumn { reading: exact("ST_AsText($1)"), ..plain(Type::Text) },
        _ => RemoteColumn { reading: exact("$1"), ..plain(Type::Text) },
    }
}
