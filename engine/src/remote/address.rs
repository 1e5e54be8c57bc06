//! Where a database is, from the URL or path that names it.

pub(super) use super::urls::decoded;

use super::{
    adbc::{AdbcAddress, is_duckdb_file},
    urls::{file_path, server_url},
};
use crate::{Result, refuse, text};
use std::path::{Path, PathBuf};
use url::Url;

/// It has no `Debug`, and `Display` leaves out the login and the options.
pub(super) enum Address {
    Postgres(Url),
    MySql(Url),
    Sqlite(PathBuf),
    Flight(Url),
    Adbc(Box<AdbcAddress>),
}

impl Address {
    pub fn parse(location: &str, base: &Path) -> Result<Self> {
        let Some((scheme, rest)) = location.split_once("://") else { return Ok(Self::of_file(base.join(location))) };
        let scheme = scheme.to_lowercase();
        // SQLAlchemy names its driver after a plus.
        let (system, variant) = scheme.split_once('+').unwrap_or((&scheme, ""));
        Ok(match (system, variant) {
            ("postgres" | "postgresql", _) => Self::Postgres(for_sqlx(server_url("postgres", rest)?)),
            ("mysql" | "mariadb", _) => Self::MySql(for_sqlx(server_url("mysql", rest)?)),
            ("sqlite", _) => Self::Sqlite(file_path(rest, base)),
            ("file", "") => Self::of_file(base.join(rest)),
            ("adbc", driver) => Self::Adbc(Box::new(AdbcAddress::parse(driver, rest, base)?)),
            ("duckdb" | "snowflake" | "bigquery", "") => Self::Adbc(Box::new(AdbcAddress::parse(system, rest, base)?)),
            ("flightsql" | "grpc", "" | "tcp") => Self::Flight(server_url("grpc", rest)?),
            ("flightsql" | "grpc", "tls") => Self::Flight(server_url("grpc+tls", rest)?),
            _ => refuse!(
                Invalid,
                "Candela cannot open {}:// addresses. \
                 It reads postgres, mysql, mariadb, sqlite, duckdb, snowflake, bigquery, flightsql, \
                 s3, gs, az, http and https, and adbc+DRIVER for any other database with an ADBC driver.",
                text::clip(&scheme, 30)
            ),
        })
    }

    fn of_file(path: PathBuf) -> Self {
        if is_duckdb_file(&path) { Self::Adbc(Box::new(AdbcAddress::of_duckdb_file(path))) } else { Self::Sqlite(path) }
    }
}

impl std::fmt::Display for Address {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Sqlite(path) => path.display().fmt(formatter),
            Self::Adbc(address) => address.fmt(formatter),
            Self::Postgres(url) | Self::MySql(url) | Self::Flight(url) => {
                write!(formatter, "{}://{}", url.scheme(), &url[url::Position::BeforeHost..url::Position::AfterPath])
            }
        }
    }
}

/// The last value of an option, under any of these names.
pub(super) fn option(url: &Url, names: &str) -> Option<String> {
    url.query_pairs().filter(|(key, _)| text::listed(names, key)).last().map(|(_, value)| value.into())
}

pub(super) fn without_options(url: &Url, names: &str) -> Url {
    let mut shorter = url.clone();
    shorter.query_pairs_mut().clear().extend_pairs(url.query_pairs().filter(|(key, _)| !text::listed(names, key)));
    shorter
}

fn looks_secret(option: &str) -> bool {
    ["pass", "pwd", "secret", "token"].iter().any(|word| option.contains(word))
}

/// Gives other drivers' options the names that sqlx knows.
fn for_sqlx(mut url: Url) -> Url {
    let options: Vec<(String, String)> = url.query_pairs().into_owned().collect();
    url.set_query(None);
    for (key, value) in options {
        let (key, value) = match (key.as_str(), value.as_str()) {
            ("unix_socket", path) => ("socket", path),
            ("ssl", "true" | "True" | "1") => ("sslmode", if url.scheme() == "mysql" { "required" } else { "require" }),
            ("ssl", "false" | "False" | "0") => continue,
            ("ssl" | "ssl_mode", mode) => ("sslmode", mode),
            ("ssl_ca", path) => ("ssl-ca", path),
            ("ssl_cert", path) => ("ssl-cert", path),
            ("ssl_key", path) => ("ssl-key", path),
            // Text is always read as UTF-8.
            ("charset" | "client_encoding", _) => continue,
            // sqlx logs the value of an option that it does not know.
            (key, _) if key != "password" && looks_secret(key) => continue,
            other => other,
        };
        url.query_pairs_mut().append_pair(key, value);
    }
    url
}
