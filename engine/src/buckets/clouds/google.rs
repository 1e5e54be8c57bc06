//! Google Cloud Storage.

use super::{Client, Setup, Signing, Variables, first_of, retries, unusable};
use crate::{BucketAccess, Result, refuse};
use object_store::gcp::GoogleCloudStorageBuilder;
use std::path::PathBuf;

pub(super) fn access(variables: Variables) -> Result<BucketAccess> {
    let mut secret = variables("GOOGLE_SERVICE_ACCOUNT_KEY");
    if let Some(path) = first_of(variables, "GOOGLE_SERVICE_ACCOUNT GOOGLE_SERVICE_ACCOUNT_PATH") {
        match std::fs::read_to_string(path) {
            Ok(key) => secret = Some(key),
            Err(error) => refuse!(Io, "The file in GOOGLE_SERVICE_ACCOUNT cannot be read: {error}"),
        }
    }
    // Google's own libraries take this one for plain HTTP.
    let with_scheme = |host: String| if host.contains("://") { host } else { format!("http://{host}") };
    Ok(BucketAccess {
        secret,
        token: variables("GOOGLE_OAUTH_ACCESS_TOKEN"),
        endpoint: variables("GOOGLE_BASE_URL").or_else(|| variables("STORAGE_EMULATOR_HOST").map(with_scheme)),
        ..BucketAccess::default()
    })
}

/// The file that is named for Google's libraries, or else the one that `gcloud auth application-default login` wrote.
pub(crate) fn google_credentials_file(variables: Variables) -> Option<PathBuf> {
    if let Some(named) = variables("GOOGLE_APPLICATION_CREDENTIALS") {
        return Some(named.into());
    }
    let settings = match variables("APPDATA") {
        Some(folder) => PathBuf::from(folder),
        None => PathBuf::from(variables("HOME")?).join(".config"),
    };
    Some(settings.join("gcloud/application_default_credentials.json")).filter(|path| path.is_file())
}

pub(super) fn client(setup: &Setup) -> Result<Client> {
    let access = &setup.access;
    let file = google_credentials_file(setup.variables);
    let signing = setup.signing(access.secret.is_some() || access.token.is_some() || file.is_some());
    let builder = GoogleCloudStorageBuilder::new();
    let mut builder = match (&access.token, &access.secret, file) {
        (Some(token), _, _) => builder.with_bearer_token(token),
        (None, Some(key), _) => builder.with_service_account_key(key),
        (None, None, Some(file)) => builder.with_application_credentials(file.to_string_lossy()),
        (None, None, None) if signing == Signing::AsInstance => builder,
        (None, None, None) => builder.with_bearer_token("").with_skip_signature(true),
    };
    if let Some(endpoint) = &access.endpoint {
        builder = builder.with_base_url(endpoint);
    }
    let builder = builder.with_bucket_name(&setup.address.bucket);
    let Ok(store) = builder.with_client_options(setup.client_options()).with_retry(retries()).build() else {
        return Err(unusable("Google's credentials are not the JSON of a service account's key or of a user, and"));
    };
    Ok(setup.client(store, signing))
}
