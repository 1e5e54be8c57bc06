//! Which driver an address asks for, and what that driver is told. An address names a driver, and never its file.

use crate::{
    Result, refuse,
    remote::urls::{decoded, file_path, server_url},
    text,
};
use std::path::{Path, PathBuf};
use url::{Position, Url};

/// With these, other tools let an address choose the code that is loaded.
const LOADING_OPTIONS: &str = "driver entrypoint manifest profile";
const SECRET_WORDS: [&str; 6] = ["pass", "pwd", "secret", "token", "key", "credential"];

/// It has no `Debug`, and `Display` leaves out the login and the options.
pub(in crate::remote) struct AdbcAddress {
    pub(super) driver: String,
    /// Set for DuckDB.
    pub(super) file: Option<PathBuf>,
    /// As the driver takes it.
    pub(super) uri: String,
    /// The options that are not a part of `uri`.
    pub(super) options: Vec<(String, String)>,
    pub(super) host: String,
    /// Such as a database and a schema.
    pub(super) path: Vec<String>,
    pub(super) has_password: bool,
    pub(super) secrets: Vec<String>,
    shown: String,
}

impl AdbcAddress {
    pub fn of_duckdb_file(path: PathBuf) -> Self {
        Self { shown: path.display().to_string(), file: Some(path), ..Self::of_driver("duckdb") }
    }

    fn of_driver(driver: &str) -> Self {
        Self {
            driver: driver.into(),
            file: None,
            uri: String::new(),
            options: Vec::new(),
            host: String::new(),
            path: Vec::new(),
            has_password: false,
            secrets: Vec::new(),
            shown: String::new(),
        }
    }

    /// `scheme` is `DRIVER`, or `DRIVER+SCHEME` for a driver whose own addresses have another scheme.
    pub fn parse(scheme: &str, rest: &str, base: &Path) -> Result<Self> {
        let (driver, own_scheme) = scheme.split_once('+').unwrap_or((scheme, scheme));
        let driver = if driver == "postgres" { "postgresql" } else { driver };
        if driver.is_empty() || !driver.chars().all(|character| character.is_ascii_alphanumeric() || character == '_') {
            refuse!(Invalid, "Write an ADBC address as adbc+DRIVER://…, with a name such as postgresql for DRIVER.");
        }
        let address = if driver == "duckdb" {
            let query = rest.split_once('?').map_or("", |(_, query)| query);
            let options = url::form_urlencoded::parse(query.as_bytes()).into_owned().collect();
            Self { options, ..Self::of_duckdb_file(file_path(rest, base)) }
        } else {
            Self::of_server(driver, &server_url(&own_scheme.replace('_', "-"), rest)?)
        };
        if let Some((key, _)) = address.options.iter().find(|(key, _)| text::listed(LOADING_OPTIONS, key)) {
            refuse!(Invalid, "An address cannot have the option \"{key}\". Name a driver's file with --adbc-driver.");
        }
        Ok(address)
    }

    fn of_server(driver: &str, url: &Url) -> Self {
        let mut address = Self::of_driver(driver);
        let mut kept = Vec::new();
        for written in url.query().unwrap_or_default().split('&').filter(|written| !written.is_empty()) {
            let (key, value) = written.split_once('=').unwrap_or((written, ""));
            let key = decoded(key);
            if SECRET_WORDS.iter().any(|word| key.to_lowercase().contains(word)) {
                address.secrets.extend([value.into(), decoded(value)]);
            }
            address.has_password |= key == "password";
            let is_login = driver != "postgresql" && text::listed("username password", &key);
            if key.contains('.') || is_login || text::listed(LOADING_OPTIONS, &key) {
                address.options.push((key, decoded(value)));
            } else {
                kept.push(written);
            }
        }
        if driver == "sqlite" {
            // It would otherwise create a file that is missing.
            kept.push("mode=ro");
        }
        address.uri = url[..Position::AfterPath].into();
        if !kept.is_empty() {
            address.uri += &format!("?{}", kept.join("&"));
        }
        if let Some(password) = url.password() {
            address.has_password = true;
            address.secrets.extend([password.into(), decoded(password)]);
        }
        address.host = url.host_str().unwrap_or_default().into();
        address.path = url.path().split('/').filter(|part| !part.is_empty()).map(decoded).collect();
        address.shown = format!("adbc+{driver}://{}", &url[Position::BeforeHost..Position::AfterPath]);
        address
    }

    pub(super) fn has_option(&self, key: &str) -> bool {
        self.options.iter().any(|(given, _)| given == key)
    }
}

impl std::fmt::Display for AdbcAddress {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.shown)
    }
}
