//! PostgreSQL's tables and types.

use crate::remote::{
    Fault, RemoteColumn, Type,
    connections::{Connection, Row},
    discovery::{FoundTables, tables_from},
    types::Unlike,
};
use datafusion::arrow::datatypes::{DataType, IntervalUnit};

/// A domain counts as the type at the bottom of its chain. A partition is reached through its parent.
///
/// A policy on a table's rows computes in the session's time zone, as a view does.
pub(in crate::remote) const COLUMNS: &str = "
    WITH RECURSIVE domains(oid, base, modifier) AS (
        SELECT oid, typbasetype, typtypmod FROM pg_type WHERE typtype = 'd'
        UNION ALL
        SELECT d.oid, t.typbasetype, t.typtypmod FROM domains d JOIN pg_type t ON t.oid = d.base AND t.typtype = 'd'
    ), bases AS (
        SELECT d.* FROM domains d JOIN pg_type t ON t.oid = d.base AND t.typtype <> 'd'
    )
    SELECT n.nspname, c.relname, a.attname,
           t.oid || ' ' || CASE WHEN t.typtype = 'e' THEN 'enum ' || (
                                    SELECT coalesce(json_agg(enumlabel ORDER BY enumsortorder), '[]')::text
                                    FROM pg_enum WHERE enumtypid = t.oid)
                                WHEN t.typtype IN ('r', 'm') THEN 'range'
                                WHEN t.typcategory = 'A' THEN 'array'
                                WHEN t.typname = 'money' THEN 'numeric(19,' || scale(0::money::numeric) || ')'
                                WHEN t.typname = 'numeric' THEN format_type(t.oid, coalesce(b.modifier, a.atttypmod))
                                ELSE t.typname::text END,
           a.attnotnull::int, obj_description(c.oid, 'pg_class'), col_description(c.oid, a.attnum),
           (c.relkind = 'v' OR c.relrowsecurity)::int
    FROM pg_class c
    JOIN pg_namespace n ON n.oid = c.relnamespace
    JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped
    LEFT JOIN bases b ON b.oid = a.atttypid
    JOIN pg_type t ON t.oid = coalesce(b.base, a.atttypid)
    WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND NOT c.relispartition
      AND n.nspname !~ '^(pg_|information_schema$)'
      AND has_schema_privilege(n.oid, 'USAGE') AND has_column_privilege(c.oid, a.attnum, 'SELECT')
    ORDER BY c.oid, a.attnum";

pub(in crate::remote) const KEYS: &str = "
    SELECT n.nspname, c.relname, a.attname, tn.nspname, tc.relname, ta.attname
    FROM pg_constraint k
    CROSS JOIN unnest(k.conkey, k.confkey) WITH ORDINALITY AS part(source, target, place)
    JOIN pg_class c ON c.oid = k.conrelid
    JOIN pg_namespace n ON n.oid = c.relnamespace
    JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum = part.source
    LEFT JOIN pg_class tc ON tc.oid = k.confrelid
    LEFT JOIN pg_namespace tn ON tn.oid = tc.relnamespace
    LEFT JOIN pg_attribute ta ON ta.attrelid = tc.oid AND ta.attnum = part.target
    WHERE k.contype IN ('p', 'f')
    ORDER BY k.oid, part.place";

// The numbers of the built-in types never change.
const MONEY: u32 = 790;
const PADDED_TEXT: u32 = 1042;
const INTERVAL: u32 = 1186;

pub(super) async fn tables(connection: &mut dyn Connection) -> Result<FoundTables, Fault> {
    let columns = connection.all(COLUMNS).await?;
    let keys = connection.all(KEYS).await?;
    Ok(read(&columns, &keys))
}

pub(in crate::remote) fn read(columns: &[Row], keys: &[Row]) -> FoundTables {
    tables_from(columns, keys, column)
}

pub(in crate::remote) fn type_of(oid: u32) -> Type {
    match oid {
        16 => Type::Boolean,
        20 | 21 | 23 => Type::Integer,
        25 | 1043 => Type::Text,
        700 => Type::Real,
        701 => Type::Float,
        1082 => Type::Date,
        1083 => Type::Time,
        1114 => Type::Timestamp,
        1184 => Type::Instant,
        1700 => Type::Decimal,
        _ => Type::Other,
    }
}

/// `declared` is the type's number, then its name.
fn column(name: &str, declared: &str) -> RemoteColumn {
    let (oid, declared) = declared.split_once(' ').unwrap_or_default();
    let oid = oid.parse().unwrap_or(0);
    let cast = |to: &str, kind| RemoteColumn { reading: format!("CAST($1 AS {to})"), ..RemoteColumn::new(name, kind) };
    let other = |unlike| RemoteColumn { unlike_text: Some(unlike), ..RemoteColumn::new(name, Type::Other) };
    match (oid, declared) {
        // The cast drops the padding, which means nothing.
        (PADDED_TEXT, _) => RemoteColumn { loosely_indexed: true, ..cast("text", Type::Text) },
        (MONEY, _) => RemoteColumn { reading: "CAST($1 AS numeric)".into(), ..RemoteColumn::decimal(name, declared) },
        (INTERVAL, _) => {
            let data_type = DataType::Interval(IntervalUnit::MonthDayNano);
            RemoteColumn { data_type, ..RemoteColumn::new(name, Type::Other) }
        }
        (_, "oid") => cast("bigint", Type::Integer),
        (_, "name" | "char") => cast("text", Type::Text),
        _ if declared.starts_with("enum ") => {
            let labels: Vec<String> = serde_json::from_str(&declared["enum ".len()..]).unwrap_or_default();
            RemoteColumn { labels: (!labels.is_empty()).then(|| labels.into()), ..other(Unlike::Enum) }
        }
        (_, "citext") => other(Unlike::AnyCase),
        (_, "uuid" | "macaddr" | "macaddr8") => other(Unlike::Spelling),
        (_, "inet" | "cidr" | "timetz" | "array" | "range") => other(Unlike::Order),
        (_, "jsonb") => RemoteColumn { is_json: true, ..other(Unlike::Order) },
        (_, "json") => RemoteColumn { is_json: true, ..RemoteColumn::new(name, Type::Other) },
        _ => match type_of(oid) {
            Type::Decimal => RemoteColumn::decimal(name, declared),
            kind => RemoteColumn::new(name, kind),
        },
    }
}
