//! Makes the client for a bucket, from the operator's settings or from each cloud's usual variables.
//!
//! Given no credentials, `object_store` asks the machine's metadata address for some. So each client here is either
//! told which credentials to use, or gets empty ones and signs nothing, unless the operator asked for the instance's.

mod amazon;
mod azure;
mod google;
mod profiles;
#[cfg(test)]
mod tests;

pub(crate) use google::google_credentials_file;

use super::address::{BucketAddress, Cloud};
use crate::{BucketAccess, Error, ErrorKind, Result, SourceSettings, refuse};
use object_store::{ClientOptions, ObjectStore, RetryConfig};
use std::{sync::Arc, time::Duration};
use url::Url;

const CONNECT_TIME: Duration = Duration::from_secs(10);
const LONGEST_SILENCE: Duration = Duration::from_secs(30);
/// A request that has failed is tried again only within this time.
const RETRY_TIME: Duration = Duration::from_secs(9);
const MOST_RETRIES: usize = 3;

/// Gives a variable of the environment, unless it is empty.
type Variables<'a> = &'a (dyn Fn(&str) -> Option<String> + Send + Sync);

/// Whose requests they are.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Signing {
    Unsigned,
    WithKey,
    AsInstance,
}

pub(super) struct Client {
    pub store: Arc<dyn ObjectStore>,
    pub signing: Signing,
    /// Unless it is the cloud's own.
    pub endpoint: Option<String>,
    /// Azure's storage account.
    pub account: Option<String>,
    pub secrets: Vec<String>,
}

/// All that a client is made from.
struct Setup<'a> {
    address: &'a BucketAddress,
    access: BucketAccess,
    /// There are none where the access was given.
    variables: Variables<'a>,
    uses_instance_credentials: bool,
}

pub(super) async fn connect(address: &BucketAddress, settings: &SourceSettings) -> Result<Client> {
    crate::http::install_tls();
    let setup = Setup::new(address, settings, &from_environment)?;
    match address.cloud {
        Cloud::Amazon => amazon::client(&setup).await,
        Cloud::Google => google::client(&setup),
        Cloud::Azure => azure::client(&setup),
    }
}

fn from_environment(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.trim().is_empty())
}

fn no_variable(_: &str) -> Option<String> {
    None
}

/// The first of these variables that is set.
fn first_of(variables: Variables, names: &str) -> Option<String> {
    names.split(' ').find_map(variables)
}

impl<'a> Setup<'a> {
    fn new(address: &'a BucketAddress, settings: &SourceSettings, environment: Variables<'a>) -> Result<Self> {
        let access = match (&settings.bucket_access, address.cloud) {
            (Some(given), _) => given.clone(),
            (None, Cloud::Amazon) => amazon::access(environment)?,
            (None, Cloud::Google) => google::access(environment)?,
            (None, Cloud::Azure) => azure::access(environment),
        };
        let is_given = settings.bucket_access.is_some();
        Ok(Self {
            address,
            access: checked(access)?,
            variables: if is_given { &no_variable } else { environment },
            uses_instance_credentials: settings.uses_instance_credentials && !is_given,
        })
    }

    fn signing(&self, has_key: bool) -> Signing {
        if has_key {
            Signing::WithKey
        } else if self.uses_instance_credentials {
            Signing::AsInstance
        } else {
            Signing::Unsigned
        }
    }

    fn client_options(&self) -> ClientOptions {
        let is_plain_http = self.access.endpoint.as_ref().is_some_and(|endpoint| endpoint.starts_with("http://"));
        ClientOptions::new()
            .with_allow_http(is_plain_http)
            .with_timeout_disabled()
            .with_connect_timeout(CONNECT_TIME)
            .with_read_timeout(LONGEST_SILENCE)
    }

    fn client(&self, store: impl ObjectStore, signing: Signing) -> Client {
        Client {
            store: Arc::new(store),
            signing,
            endpoint: self.access.endpoint.clone(),
            account: None,
            secrets: self.access.secret.iter().chain(&self.access.token).cloned().collect(),
        }
    }
}

fn retries() -> RetryConfig {
    RetryConfig { max_retries: MOST_RETRIES, retry_timeout: RETRY_TIME, ..RetryConfig::default() }
}

/// The library's own message may quote the key that it could not read.
fn unusable(what: &str) -> Error {
    Error::of_kind(ErrorKind::Invalid, format!("{what} cannot be used."))
}

/// `object_store` panics on a value that fits no header or URL.
fn checked(access: BucketAccess) -> Result<BucketAccess> {
    let trimmed = |value: Option<String>| value.map(|value| value.trim().to_string()).filter(|value| !value.is_empty());
    let access = BucketAccess {
        key_id: trimmed(access.key_id),
        secret: trimmed(access.secret),
        token: trimmed(access.token),
        endpoint: trimmed(access.endpoint).as_deref().map(checked_endpoint).transpose()?,
        region: trimmed(access.region),
    };
    for (name, value) in [("key id", &access.key_id), ("token", &access.token)] {
        if value.as_ref().is_some_and(|value| !value.chars().all(|character| character.is_ascii_graphic())) {
            refuse!(Invalid, "The {name} holds a space, or a character that no {name} has.");
        }
    }
    if access.region.as_deref().is_some_and(|region| !fits_host_name(region)) {
        refuse!(Invalid, "The region must be a name such as eu-west-1.");
    }
    Ok(access)
}

fn fits_host_name(name: &str) -> bool {
    name.chars().all(|character| character.is_ascii_alphanumeric() || character == '-' || character == '_')
}

fn checked_endpoint(written: &str) -> Result<String> {
    let with_scheme = if written.contains("://") { written.into() } else { format!("https://{written}") };
    let is_plain = |url: &Url| {
        let is_allowed = |character: char| character.is_ascii_alphanumeric() || "-._~:/[]%".contains(character);
        matches!(url.scheme(), "http" | "https") && url.as_str().chars().all(is_allowed)
    };
    match Url::parse(&with_scheme) {
        Ok(url) if is_plain(&url) => Ok(url.as_str().trim_end_matches('/').into()),
        _ => refuse!(Invalid, "The endpoint must be a URL such as https://host:9000, with no login or options in it."),
    }
}
