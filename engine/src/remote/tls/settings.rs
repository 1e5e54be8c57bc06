//! What an address, and for PostgreSQL the environment, asks of TLS.

use crate::{Result, refuse, remote::address::option, text};
use rustls::pki_types::pem::PemObject;
use std::path::PathBuf;
use url::Url;

/// From the weakest to the strongest.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(in crate::remote) enum Mode {
    Disable,
    Prefer,
    Require,
    VerifyCa,
    VerifyFull,
}

/// A file's path, or PEM text itself.
#[derive(Clone)]
pub(super) struct Pem(String);

#[derive(Clone)]
pub(super) enum Roots {
    System,
    Given(Pem),
}

#[derive(Clone)]
pub(in crate::remote) struct Settings {
    pub mode: Mode,
    /// The name that the certificate must have.
    pub(super) host: String,
    /// Without any, the certificate is not checked.
    pub(super) roots: Option<Roots>,
    pub(super) revocations: Option<Pem>,
    pub(super) certificate: Option<Pem>,
    pub(super) key: Option<Pem>,
    pub(super) needs_tls_1_3: bool,
}

impl Settings {
    pub fn of_postgres(url: &Url, host: &str) -> Result<Self> {
        let setting = |names: &str, variable: &str| {
            option(url, names).or_else(|| std::env::var(variable).ok()).filter(|value| !value.is_empty())
        };
        let file = |names: &str, variable: &str, usual_name: &str| {
            setting(names, variable).map(Pem).or_else(|| Pem::in_home(usual_name))
        };
        if setting("sslcrldir", "PGSSLCRLDIR").is_some() {
            refuse!(Invalid, "An option is wrong: sslcrldir is not supported. Put the lists in one file, as sslcrl.");
        }
        let given_mode = setting("sslmode ssl-mode", "PGSSLMODE").map(|name| Mode::parse(&name)).transpose()?;
        let mut mode = given_mode.unwrap_or(Mode::Prefer);
        let named_root = setting("sslrootcert ssl-root-cert ssl-ca", "PGSSLROOTCERT");
        let wants_system = named_root.as_deref() == Some("system");
        // Anyone can get a certificate from a public authority, so only its name means something.
        // Channel binding keeps out a man in the middle. We lack it, and the full check does the same.
        if wants_system || setting("channel_binding", "PGCHANNELBINDING").as_deref() == Some("require") {
            mode = Mode::VerifyFull;
        }
        let roots = match named_root {
            Some(_) if wants_system => Some(Roots::System),
            Some(root) => Some(Roots::Given(Pem(root))),
            None if mode >= Mode::Require => Pem::in_home("root.crt").map(Roots::Given).or(mode.fallback_roots()),
            None => None,
        };
        let least_version = setting("ssl_min_protocol_version", "PGSSLMINPROTOCOLVERSION");
        Ok(Self {
            mode,
            host: host.trim_matches(['[', ']']).into(),
            roots,
            revocations: file("sslcrl", "PGSSLCRL", "root.crl"),
            certificate: file("sslcert ssl-cert", "PGSSLCERT", "postgresql.crt"),
            key: file("sslkey ssl-key", "PGSSLKEY", "postgresql.key"),
            needs_tls_1_3: least_version.is_some_and(|version| version.eq_ignore_ascii_case("TLSv1.3")),
        })
    }

    pub fn of_mysql(url: &Url, host: &str) -> Result<Self> {
        let is_on = |names: &str| option(url, names).is_some_and(|value| !text::listed("false False 0", &value));
        let root = option(url, "sslca ssl-ca sslrootcert").map(Pem);
        let mut mode = match option(url, "sslmode ssl-mode") {
            Some(name) => Mode::parse(&name)?,
            None if root.is_some() => Mode::VerifyCa,
            None => Mode::Prefer,
        };
        if is_on("ssl_verify_identity ssl_check_hostname ssl-verify-server-cert") {
            mode = Mode::VerifyFull;
        } else if is_on("ssl_verify_cert") && mode < Mode::VerifyCa {
            mode = Mode::VerifyCa;
        }
        Ok(Self {
            mode,
            host: option(url, "tls-sni-servername").unwrap_or_else(|| host.trim_matches(['[', ']']).into()),
            roots: root.map(Roots::Given).or(mode.fallback_roots()),
            revocations: option(url, "sslcrl ssl-crl").map(Pem),
            certificate: option(url, "sslcert ssl-cert").map(Pem),
            key: option(url, "sslkey ssl-key").map(Pem),
            needs_tls_1_3: false,
        })
    }
}

impl Mode {
    /// PostgreSQL's names and MySQL's.
    fn parse(name: &str) -> Result<Self> {
        Ok(match name.to_lowercase().replace('_', "-").as_str() {
            "disable" | "disabled" => Self::Disable,
            // Both connect wherever either way works.
            "allow" | "prefer" | "preferred" => Self::Prefer,
            "require" | "required" => Self::Require,
            "verify-ca" => Self::VerifyCa,
            "verify-full" | "verify-identity" => Self::VerifyFull,
            _ => refuse!(
                Invalid,
                "An option is wrong: the TLS mode \"{}\" is none of disable, allow, prefer, require, verify-ca and \
                 verify-full.",
                text::clip(name, 30)
            ),
        })
    }

    fn fallback_roots(self) -> Option<Roots> {
        (self >= Self::VerifyCa).then_some(Roots::System)
    }
}

impl Pem {
    /// One of libpq's usual files, if it is there.
    fn in_home(name: &str) -> Option<Self> {
        let path: PathBuf = std::env::home_dir()?.join(".postgresql").join(name);
        path.exists().then(|| Self(path.to_string_lossy().into()))
    }

    fn is_text(&self) -> bool {
        self.0.trim_start().starts_with("-----BEGIN")
    }

    pub fn read(&self) -> Result<Vec<u8>> {
        if self.is_text() {
            return Ok(self.0.clone().into_bytes());
        }
        match std::fs::read(&self.0) {
            Ok(bytes) => Ok(bytes),
            Err(error) => refuse!(Io, "TLS cannot be set up: {self} cannot be read: {error}"),
        }
    }

    /// Every item of one kind, of which there must be at least one.
    pub fn read_all<Item: PemObject>(&self, kind: &str) -> Result<Vec<Item>> {
        match Item::pem_slice_iter(&self.read()?).collect::<Result<Vec<Item>, _>>() {
            Ok(items) if !items.is_empty() => Ok(items),
            _ => refuse!(Invalid, "TLS cannot be set up: {self} holds no {kind} in PEM form."),
        }
    }
}

/// Never the text itself, which may be a key.
impl std::fmt::Display for Pem {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(if self.is_text() { "the given text" } else { &self.0 })
    }
}
