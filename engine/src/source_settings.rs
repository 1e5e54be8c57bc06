//! What the operator has set for reaching buckets and databases.

use serde::{Deserialize, Serialize};
use std::path::PathBuf;

/// How to reach a bucket. Where it is given, nothing is taken from the environment.
///
/// Without a secret or a token, requests are not signed, which suits a public bucket.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct BucketAccess {
    /// S3's access key id, or Azure's storage account.
    pub key_id: Option<String>,
    /// S3's secret key, Azure's account key, or the JSON of a Google service account's key.
    pub secret: Option<String>,
    /// S3's session token, Azure's SAS token, or Google's bearer token.
    pub token: Option<String>,
    /// The server's URL, such as `http://localhost:9000`, unless it is the cloud's own.
    pub endpoint: Option<String>,
    /// S3's region.
    pub region: Option<String>,
}

impl std::fmt::Debug for BucketAccess {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("BucketAccess").field("region", &self.region).finish_non_exhaustive()
    }
}

#[derive(Debug, Clone, Default)]
pub struct SourceSettings {
    pub bucket_access: Option<BucketAccess>,
    /// Whether the cloud that the machine runs in may be asked for credentials.
    pub uses_instance_credentials: bool,
    /// The library or manifest of each ADBC driver that the operator named.
    pub adbc_drivers: Vec<(String, PathBuf)>,
    /// Set for an address that comes with all of its secrets. Those of the environment are meant for other hosts.
    pub(crate) ignores_environment: bool,
}
