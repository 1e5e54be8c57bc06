//! How one statement reads its tables: in which time zone, and after which checks.
//!
//! A view is computed in its database's zone, as in psql, and a query in its own. A transaction has only one zone.

use super::{Database, Dialect, RemoteTable, Type};
use crate::{TimeZone, text::quote_text};
use std::borrow::Cow;

/// MySQL shows a TIMESTAMP in the session's zone, and without saying so.
const MYSQL_INSTANT_IN_UTC: &str = "(TIMESTAMP '1970-01-01 00:00:00' + INTERVAL NULLIF(UNIX_TIMESTAMP($1), 0) SECOND)";

pub(super) struct Reading<'a> {
    /// The tables that it was made for, with their columns as this statement must read them.
    pub tables: Vec<Cow<'a, RemoteTable>>,
    /// The statements that go first.
    pub preamble: String,
    /// Where this is false, nothing may be sent that depends on the zone.
    pub is_in_query_zone: bool,
}

impl<'a> Reading<'a> {
    pub fn of(database: &Database, tables: &[&'a RemoteTable], zone: &TimeZone) -> Self {
        let mut reading = Self {
            tables: tables.iter().copied().map(Cow::Borrowed).collect(),
            preamble: String::new(),
            is_in_query_zone: zone.is_utc() && !database.zones.is_fixed_elsewhere,
        };
        let reads_view = tables.iter().any(|table| table.is_view);
        match (database.dialect, &database.zones.of_views) {
            (Dialect::Postgres, Some(of_views)) if reads_view => {
                reading.is_in_query_zone = !zone.is_offset() && of_views.eq_ignore_ascii_case(zone.name());
            }
            (Dialect::Postgres, None) if reads_view => {}
            (Dialect::Postgres, _) => {
                let interval = if zone.is_offset() { "INTERVAL " } else { "" };
                reading.preamble = format!("SET LOCAL TIME ZONE {interval}{};", quote_text(zone.name()));
                reading.is_in_query_zone = true;
            }
            (Dialect::MySql, Some(of_views)) if reads_view => {
                reading.preamble = format!("SET time_zone = {};", quote_text(&of_views.replace('\\', "")));
                reading.convert_mysql_instants();
            }
            _ => {}
        }
        if database.file.as_ref().is_some_and(|file| !file.is_current()) {
            reading.preamble = tables.iter().map(|table| table.type_checks.as_str()).collect();
        }
        reading
    }

    fn convert_mysql_instants(&mut self) {
        for table in &mut self.tables {
            for column in table.to_mut().columns.iter_mut().filter(|column| column.kind == Type::Instant) {
                column.reading = MYSQL_INSTANT_IN_UTC.into();
            }
        }
    }
}
