//! The time zones of a database, and of a query that reads it.

use super::{
    address::{Address, option},
    provider::Provider,
};
use crate::{Engine, Table, TimeZone};
use std::{path::Path, sync::Arc};
use url::Url;

pub(super) const ZONE_OPTIONS: &str = "timezone TimeZone time_zone time-zone";

#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Zones {
    /// The zone in which it computes its views, as it calls it, unless that is UTC.
    pub of_views: Option<String>,
    /// Whether it computes every query in a zone of its own, which is not UTC.
    pub is_fixed_elsewhere: bool,
    pub in_address: Option<TimeZone>,
}

/// The zone in which a query on these tables tells days and hours.
pub(crate) fn query_zone(engine: &Engine, tables: &[Arc<Table>]) -> TimeZone {
    chosen_zone(engine, tables).unwrap_or_else(TimeZone::utc)
}

pub(super) fn chosen_zone(engine: &Engine, tables: &[Arc<Table>]) -> Option<TimeZone> {
    let in_address = |table: &Arc<Table>| Provider::remote_table_of(table)?.database.zones.in_address.clone();
    engine.time_zone().cloned().or_else(|| tables.iter().find_map(in_address))
}

/// The zone that a database's address asks for.
pub fn zone_in_address(location: &str) -> Option<TimeZone> {
    let name = match Address::parse(location, Path::new("")).ok()? {
        // PostgreSQL counts the offset `+09:00` westwards.
        Address::Postgres(url) => zone_in_postgres_options(&url).0.filter(|name| !name.starts_with(['+', '-']))?,
        Address::MySql(url) => zone_option(&url)?,
        Address::Sqlite(_) | Address::Flight(_) | Address::Adbc(_) => return None,
    };
    name.parse().ok()
}

pub(super) fn zone_option(url: &Url) -> Option<String> {
    // In a URL an unescaped plus is read as a space.
    option(url, ZONE_OPTIONS).map(|name| name.replace(' ', "+"))
}

/// The zone that an address names, and the rest of its `options`. A pooler refuses `options`, so the zone is taken out.
pub(super) fn zone_in_postgres_options(url: &Url) -> (Option<String>, String) {
    let mut zone = zone_option(url);
    let mut kept: Vec<&str> = Vec::new();
    let options: Vec<_> = url.query_pairs().filter(|(key, _)| key == "options").map(|(_, value)| value).collect();
    for word in options.iter().flat_map(|options| options.split(' ')) {
        let setting = word.strip_prefix("-c").or(word.strip_prefix("--")).unwrap_or(word);
        match setting.split_once('=') {
            Some((name, value)) if name.eq_ignore_ascii_case("timezone") => {
                kept.pop_if(|before| *before == "-c");
                zone = Some(value.into());
            }
            _ => kept.push(word),
        }
    }
    (zone, kept.join(" ").trim().into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_zone_is_taken_out_of_the_options() {
        for (options, rest) in [
            ("options=-c%20timezone%3DAsia/Tokyo", ""),
            ("options=-cTimeZone=Asia/Tokyo+-c+search_path=old", "-c search_path=old"),
            ("options=-c+geqo=off+--timezone=Asia/Tokyo", "-c geqo=off"),
            ("timezone=Asia/Tokyo", ""),
        ] {
            let url = format!("postgres://db/shop?{options}").parse().unwrap();
            assert_eq!(zone_in_postgres_options(&url), (Some("Asia/Tokyo".into()), rest.into()));
        }
    }
}
