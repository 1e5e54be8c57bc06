//! Where a database is, from the URL or path that names it.

use crate::{Error, ErrorKind, Result, refuse, text};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use std::path::{Path, PathBuf};
use url::Url;

/// What is escaped already stays so.
const LOGIN: &AsciiSet = &NON_ALPHANUMERIC.remove(b'%').remove(b':');

/// It has no `Debug`, and `Display` leaves out the login and the options.
pub(super) enum Address {
    Postgres(Url),
    MySql(Url),
    Sqlite(PathBuf),
    Flight(Url),
}

impl Address {
    pub fn parse(location: &str, base: &Path) -> Result<Self> {
        let Some((scheme, rest)) = location.split_once("://") else { return Ok(Self::Sqlite(base.join(location))) };
        let scheme = scheme.to_lowercase();
        // SQLAlchemy names its driver after a plus.
        let (system, variant) = scheme.split_once('+').unwrap_or((&scheme, ""));
        Ok(match (system, variant) {
            ("postgres" | "postgresql", _) => Self::Postgres(for_sqlx(server_url("postgres", rest)?)),
            ("mysql" | "mariadb", _) => Self::MySql(for_sqlx(server_url("mysql", rest)?)),
            ("sqlite", _) => Self::Sqlite(sqlite_path(rest, base)),
            ("file", "") => Self::Sqlite(base.join(rest)),
            ("flightsql" | "grpc", "" | "tcp") => Self::Flight(server_url("grpc", rest)?),
            ("flightsql" | "grpc", "tls") => Self::Flight(server_url("grpc+tls", rest)?),
            _ => refuse!(
                Invalid,
                "Candela cannot open {}:// addresses. \
                 It reads postgres, mysql, mariadb, sqlite, flightsql, http and https.",
                text::clip(&scheme, 30)
            ),
        })
    }
}

impl std::fmt::Display for Address {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Sqlite(path) => path.display().fmt(formatter),
            Self::Postgres(url) | Self::MySql(url) | Self::Flight(url) => {
                write!(formatter, "{}://{}", url.scheme(), &url[url::Position::BeforeHost..url::Position::AfterPath])
            }
        }
    }
}

pub(super) fn decoded(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into()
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

/// People paste passwords unescaped. Read strictly, a part of one would become the host or the database's name.
fn server_url(scheme: &str, rest: &str) -> Result<Url> {
    let before_options = &rest[..options_start(rest)];
    let (login, place) = match before_options.rfind('@') {
        Some(at) => (format!("{}@", utf8_percent_encode(&rest[..at], LOGIN)), &rest[at + 1..]),
        None => (String::new(), rest),
    };
    let host = if !login.is_empty() && place.starts_with(['/', ':']) { "localhost" } else { "" };
    Url::parse(&format!("{scheme}://{login}{host}{place}")).map_err(|error| {
        Error::of_kind(ErrorKind::Invalid, format!("The {scheme}:// address cannot be read: {error}.")).caused_by(error)
    })
}

/// The position of the `?` that starts the options, or else the end. An earlier `?` belongs to the password.
fn options_start(address: &str) -> usize {
    for (position, _) in address.match_indices('?') {
        let first_key = address[position + 1..].split_once('=').map_or("", |(key, _)| key);
        if !first_key.is_empty() && !first_key.contains('@') && !ends_in_password(&address[..position]) {
            return position;
        }
    }
    address.len()
}

/// Whether the start of an address has a colon that neither a host nor a port follows.
fn ends_in_password(start: &str) -> bool {
    let Some((_, after_colon)) = start.split_once(':') else { return false };
    let port = after_colon.split('/').next().unwrap_or_default();
    !after_colon.contains('@') && port.parse::<u16>().is_err()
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

/// After `sqlite:///`, SQLAlchemy reads a relative path and other tools an absolute one.
fn sqlite_path(rest: &str, base: &Path) -> PathBuf {
    let path = decoded(rest.split('?').next().unwrap_or_default());
    let relative = base.join(path.strip_prefix('/').unwrap_or(&path));
    let absolute = base.join(&path);
    if !relative.exists() && absolute.exists() { absolute } else { relative }
}
