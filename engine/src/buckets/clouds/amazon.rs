//! S3, and the servers that speak its protocol.

use super::{Client, Setup, Signing, Variables, first_of, fits_host_name, profiles::Profile, retries, unusable};
use crate::{BucketAccess, Result, refuse};
use object_store::{
    Certificate, ClientOptions,
    aws::{AmazonS3Builder, AmazonS3ConfigKey, resolve_bucket_region},
};

const DEFAULT_REGION: &str = "us-east-1";

pub(super) fn access(variables: Variables) -> Result<BucketAccess> {
    let profile = Profile::read(variables);
    let mut access = BucketAccess {
        key_id: variables("AWS_ACCESS_KEY_ID"),
        secret: variables("AWS_SECRET_ACCESS_KEY"),
        token: variables("AWS_SESSION_TOKEN"),
        endpoint: first_of(variables, "AWS_ENDPOINT_URL_S3 AWS_ENDPOINT_URL AWS_ENDPOINT")
            .or_else(|| profile.get("endpoint_url")),
        region: first_of(variables, "AWS_REGION AWS_DEFAULT_REGION").or_else(|| profile.get("region")),
    };
    if access.key_id.is_some() || access.secret.is_some() {
        return Ok(access);
    }
    access.key_id = profile.get("aws_access_key_id");
    access.secret = profile.get("aws_secret_access_key");
    access.token = profile.get("aws_session_token");
    if let Some(name) = variables("AWS_PROFILE")
        && access.key_id.is_none()
    {
        refuse!(
            Invalid,
            "The AWS profile \"{name}\" has no access key. For single sign-on or a role, first run: \
             eval \"$(aws configure export-credentials --format env)\""
        );
    }
    Ok(access)
}

pub(super) async fn client(setup: &Setup<'_>) -> Result<Client> {
    let access = &setup.access;
    if access.key_id.is_some() != access.secret.is_some() {
        refuse!(Invalid, "S3 needs both an access key id and its secret key, and only one is given.");
    }
    let signing = setup.signing(access.secret.is_some());
    let options = with_own_roots(setup.client_options(), setup.variables)?;
    let mut builder = match signing {
        // A container's or a pod's role is named in variables.
        Signing::AsInstance => AmazonS3Builder::from_env(),
        Signing::WithKey | Signing::Unsigned => AmazonS3Builder::new()
            .with_access_key_id(access.key_id.clone().unwrap_or_default())
            .with_secret_access_key(access.secret.clone().unwrap_or_default())
            .with_skip_signature(signing == Signing::Unsigned),
    };
    if let Some(token) = &access.token {
        builder = builder.with_token(token);
    }
    if let Some(endpoint) = &access.endpoint {
        builder = builder.with_config(AmazonS3ConfigKey::S3Endpoint, endpoint);
    }
    for (name, key) in [
        ("AWS_VIRTUAL_HOSTED_STYLE_REQUEST", AmazonS3ConfigKey::VirtualHostedStyleRequest),
        ("AWS_REQUEST_PAYER", AmazonS3ConfigKey::RequestPayer),
    ] {
        if let Some(value) = (setup.variables)(name) {
            builder = builder.with_config(key, value);
        }
    }
    let region = region(setup, &options).await;
    let builder = builder.with_bucket_name(&setup.address.bucket).with_region(region);
    let store = builder.with_client_options(options).with_retry(retries()).build();
    Ok(setup.client(store.map_err(|_| unusable("One of the AWS_ variables"))?, signing))
}

/// Amazon answers for a bucket only in its own region, which need not be the one that the person usually works in.
async fn region(setup: &Setup<'_>, options: &ClientOptions) -> String {
    if setup.access.endpoint.is_none()
        && let Ok(region) = resolve_bucket_region(&setup.address.bucket, options).await
        && fits_host_name(&region)
    {
        return region;
    }
    setup.access.region.clone().unwrap_or(DEFAULT_REGION.into())
}

fn with_own_roots(mut options: ClientOptions, variables: Variables) -> Result<ClientOptions> {
    let Some(path) = variables("AWS_CA_BUNDLE") else { return Ok(options) };
    let roots = std::fs::read(path).ok().and_then(|bundle| Certificate::from_pem_bundle(&bundle).ok());
    for root in roots.ok_or_else(|| unusable("The TLS certificates in AWS_CA_BUNDLE"))? {
        options = options.with_root_certificate(root);
    }
    Ok(options)
}
