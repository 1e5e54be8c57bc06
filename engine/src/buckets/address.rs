//! Which bucket an address names, and what in it.

use crate::{Result, refuse};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Cloud {
    Amazon,
    Google,
    Azure,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct BucketAddress {
    pub cloud: Cloud,
    pub bucket: String,
    /// Azure's storage account, where the address names it.
    pub account: Option<String>,
    /// An object, a folder or a glob. It is written as the bucket lists it, without escapes.
    pub key: String,
}

impl Cloud {
    fn of_scheme(scheme: &str) -> Option<Self> {
        match scheme.to_lowercase().as_str() {
            "s3" | "s3a" => Some(Self::Amazon),
            "gs" | "gcs" => Some(Self::Google),
            "az" | "azure" | "abfs" | "abfss" => Some(Self::Azure),
            _ => None,
        }
    }

    pub fn scheme(self) -> &'static str {
        match self {
            Self::Amazon => "s3",
            Self::Google => "gs",
            Self::Azure => "az",
        }
    }
}

/// Whether a location is in S3, Google Cloud Storage or Azure Blob Storage.
pub fn is_bucket_address(location: &str) -> bool {
    location.split_once("://").is_some_and(|(scheme, _)| Cloud::of_scheme(scheme).is_some())
}

impl BucketAddress {
    /// Its errors do not quote the address, which may have been written with a key in it.
    pub fn parse(location: &str) -> Result<Self> {
        let (scheme, rest) = location.split_once("://").unwrap_or_default();
        let Some(cloud) = Cloud::of_scheme(scheme) else { refuse!(Invalid, "This is not a bucket's address.") };
        let (place, key) = rest.split_once('/').unwrap_or((rest, ""));
        let (bucket, account) = match place.split_once('@') {
            Some((container, host)) if cloud == Cloud::Azure => (container, host.split('.').next()),
            _ => (place, None),
        };
        let scheme = cloud.scheme();
        if !is_bucket_name(bucket) || account.is_some_and(|account| !is_bucket_name(account)) {
            refuse!(Invalid, "Write a bucket's address as {scheme}://BUCKET/PATH, with no key, port or options in it.");
        }
        if key.split_once('?').is_some_and(|(_, after)| after.split('/').next().is_some_and(is_option)) {
            refuse!(Invalid, "An {scheme}:// address takes no options. Keys, tokens and regions are given beside it.");
        }
        Ok(Self { cloud, bucket: bucket.into(), account: account.map(String::from), key: key.into() })
    }

    /// The address of another key in the same bucket.
    pub fn of_key(&self, key: &str) -> String {
        format!("{}://{}/{key}", self.cloud.scheme(), self.bucket)
    }
}

/// It becomes a part of a URL, and the name of a folder in the cache.
fn is_bucket_name(name: &str) -> bool {
    let is_allowed = |character: char| character.is_ascii_alphanumeric() || "._-$".contains(character);
    !name.is_empty() && !name.starts_with('.') && name.chars().all(is_allowed)
}

/// A `?` is otherwise a wildcard.
fn is_option(after_question_mark: &str) -> bool {
    after_question_mark.contains('=')
}

impl std::fmt::Display for BucketAddress {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.of_key(&self.key))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn other_tools_spellings_name_the_same_places() {
        for (written, meant) in [
            ("S3A://lake/a b/x.csv", "s3://lake/a b/x.csv"),
            ("gcs://lake", "gs://lake/"),
            ("abfss://lake@acme.dfs.core.windows.net/year=202?/*.csv", "az://lake/year=202?/*.csv"),
        ] {
            assert_eq!(BucketAddress::parse(written).unwrap().to_string(), meant);
        }
    }

    #[test]
    fn a_key_in_the_address_is_refused_and_not_quoted() {
        for written in ["s3://AKIA:hunter2/x@lake/a.csv", "s3://AKIA:hunter2@lake/a", "az://lake/a.csv?sig=hunter2"] {
            assert!(!BucketAddress::parse(written).unwrap_err().message.contains("hunter2"));
        }
    }

    #[test]
    fn a_bucket_cannot_name_another_folder() {
        assert!(BucketAddress::parse("s3://../a.csv").is_err());
    }
}
