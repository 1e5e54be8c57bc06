//! Reads the URLs of databases as people write them.

use crate::{Error, ErrorKind, Result};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use std::path::{Path, PathBuf};
use url::Url;

/// What is escaped already stays so.
const LOGIN: &AsciiSet = &NON_ALPHANUMERIC.remove(b'%').remove(b':');

pub(super) fn decoded(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into()
}

/// People paste passwords unescaped. Read strictly, a part of one would become the host or the database's name.
pub(super) fn server_url(scheme: &str, rest: &str) -> Result<Url> {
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

/// After `sqlite:///`, SQLAlchemy reads a relative path and other tools an absolute one.
pub(super) fn file_path(rest: &str, base: &Path) -> PathBuf {
    let path = decoded(rest.split('?').next().unwrap_or_default());
    let relative = base.join(path.strip_prefix('/').unwrap_or(&path));
    let absolute = base.join(&path);
    if !relative.exists() && absolute.exists() { absolute } else { relative }
}
