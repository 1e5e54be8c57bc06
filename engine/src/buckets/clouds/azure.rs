//! Azure Blob Storage.

use super::{Client, Setup, Signing, Variables, first_of, fits_host_name, retries, unusable};
use crate::{BucketAccess, Result, refuse};
use object_store::azure::{AzureConfigKey, MicrosoftAzureBuilder};

pub(super) fn access(variables: Variables) -> BucketAccess {
    let connection = variables("AZURE_STORAGE_CONNECTION_STRING").unwrap_or_default();
    let part = |wanted: &str| {
        let mut parts = connection.split(';').filter_map(|part| part.split_once('='));
        parts.find(|(name, _)| name.trim().eq_ignore_ascii_case(wanted)).map(|(_, value)| value.to_string())
    };
    let in_other_cloud = || Some(format!("https://{}.blob.{}", part("AccountName")?, part("EndpointSuffix")?));
    BucketAccess {
        key_id: first_of(variables, "AZURE_STORAGE_ACCOUNT AZURE_STORAGE_ACCOUNT_NAME").or_else(|| part("AccountName")),
        secret: first_of(variables, "AZURE_STORAGE_KEY AZURE_STORAGE_ACCOUNT_KEY AZURE_STORAGE_ACCESS_KEY")
            .or_else(|| part("AccountKey")),
        token: first_of(variables, "AZURE_STORAGE_SAS_TOKEN AZURE_STORAGE_SAS_KEY")
            .or_else(|| part("SharedAccessSignature")),
        endpoint: variables("AZURE_STORAGE_ENDPOINT").or_else(|| part("BlobEndpoint")).or_else(in_other_cloud),
        region: None,
    }
}

pub(super) fn client(setup: &Setup) -> Result<Client> {
    let access = &setup.access;
    let account = match setup.address.account.as_ref().or(access.key_id.as_ref()) {
        Some(account) if fits_host_name(account) => account.clone(),
        // Only the endpoint is needed for a SAS token.
        None if access.endpoint.is_some() && access.secret.is_none() => String::new(),
        _ => refuse!(Invalid, "Azure needs the name of the storage account, as in AZURE_STORAGE_ACCOUNT."),
    };
    if access.key_id.as_ref().is_some_and(|named| *named != account) {
        refuse!(Invalid, "The address names the storage account {account}, but the credentials are another's.");
    }
    let principal = service_principal(setup.variables);
    let signing = setup.signing(access.secret.is_some() || access.token.is_some() || principal.is_some());
    let builder = MicrosoftAzureBuilder::new();
    let mut builder = match (&access.secret, &access.token, principal) {
        (Some(key), _, _) => builder.with_access_key(key).with_credential_type("access_key"),
        (None, Some(token), _) => builder.with_config(AzureConfigKey::SasKey, token).with_credential_type("sas_token"),
        (None, None, Some(principal)) => principal,
        // A pod's identity is named in variables.
        (None, None, None) if signing == Signing::AsInstance => MicrosoftAzureBuilder::from_env(),
        (None, None, None) => {
            builder.with_bearer_token_authorization("").with_credential_type("bearer_token").with_skip_signature(true)
        }
    };
    if let Some(endpoint) = &access.endpoint {
        builder = builder.with_endpoint(endpoint.clone());
    }
    let builder = builder.with_account(&account).with_container_name(&setup.address.bucket);
    let store = builder.with_client_options(setup.client_options()).with_retry(retries()).build();
    let mut client =
        setup.client(store.map_err(|_| unusable("Azure's key or SAS token is not well formed, and"))?, signing);
    client.account = Some(account);
    client.secrets.extend((setup.variables)("AZURE_CLIENT_SECRET"));
    Ok(client)
}

fn service_principal(variables: Variables) -> Option<MicrosoftAzureBuilder> {
    let id = variables("AZURE_CLIENT_ID")?;
    let secret = variables("AZURE_CLIENT_SECRET")?;
    let tenant = variables("AZURE_TENANT_ID")?;
    let mut builder = MicrosoftAzureBuilder::new().with_client_secret_authorization(id, secret, tenant);
    if let Some(host) = variables("AZURE_AUTHORITY_HOST") {
        builder = builder.with_authority_host(host);
    }
    Some(builder.with_credential_type("client_secret"))
}
