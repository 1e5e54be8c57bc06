//! Which credentials are chosen. No test here makes a request.

use super::*;
use std::collections::HashMap;

fn variables(pairs: &[(&str, &str)]) -> impl Fn(&str) -> Option<String> + Send + Sync + use<> {
    let known: HashMap<String, String> = pairs.iter().map(|(name, value)| ((*name).into(), (*value).into())).collect();
    move |name| known.get(name).cloned()
}

fn lake(scheme: &str) -> BucketAddress {
    BucketAddress::parse(&format!("{scheme}://lake/")).unwrap()
}

#[test]
fn the_instance_signs_only_when_asked_to_and_without_a_key() {
    let address = lake("s3");
    let signing = |uses_instance_credentials: bool, has_key: bool| {
        let settings = SourceSettings { uses_instance_credentials, ..SourceSettings::default() };
        Setup::new(&address, &settings, &no_variable).unwrap().signing(has_key)
    };
    assert_eq!(signing(false, false), Signing::Unsigned);
    assert_eq!(signing(true, false), Signing::AsInstance);
    assert_eq!(signing(true, true), Signing::WithKey);
}

#[test]
fn given_access_takes_nothing_from_the_environment_or_the_instance() {
    let address = lake("s3");
    let environment = variables(&[("AWS_ACCESS_KEY_ID", "id"), ("AWS_SECRET_ACCESS_KEY", "hush"), ("HOME", "/")]);
    let given = BucketAccess { endpoint: Some("http://127.0.0.1:9".into()), ..BucketAccess::default() };
    let settings =
        SourceSettings { bucket_access: Some(given.clone()), uses_instance_credentials: true, ..Default::default() };
    let setup = Setup::new(&address, &settings, &environment).unwrap();
    assert_eq!(setup.access, given);
    assert_eq!(setup.signing(false), Signing::Unsigned);
    assert_eq!((setup.variables)("HOME"), None);
}

#[test]
fn a_profile_gives_its_own_key_and_region() {
    let home = tempfile::tempdir().unwrap();
    let folder = home.path().join(".aws");
    std::fs::create_dir(&folder).unwrap();
    let keys = "[default]\naws_access_key_id = other\n[work]\naws_access_key_id = id\naws_secret_access_key = a=b\n";
    std::fs::write(folder.join("credentials"), keys).unwrap();
    std::fs::write(folder.join("config"), "[profile work]\nregion=eu-west-1\n[default]\nregion=us-east-2\n").unwrap();
    let access = amazon::access(&variables(&[("HOME", home.path().to_str().unwrap()), ("AWS_PROFILE", "work")]));
    let access = access.unwrap();
    assert_eq!([access.key_id, access.secret, access.region].map(Option::unwrap), ["id", "a=b", "eu-west-1"]);
}

#[test]
fn a_named_profile_without_a_key_is_an_error() {
    let error = amazon::access(&variables(&[("AWS_PROFILE", "sso")])).unwrap_err();
    assert!(error.message.contains("export-credentials"), "{error}");
}

#[test]
fn a_connection_string_gives_account_key_and_endpoint() {
    let connection = "DefaultEndpointsProtocol=https;AccountName=acme;AccountKey=aGk==;EndpointSuffix=core.example";
    let access = azure::access(&variables(&[("AZURE_STORAGE_CONNECTION_STRING", connection)]));
    let found = [access.key_id, access.secret, access.endpoint].map(Option::unwrap);
    assert_eq!(found, ["acme", "aGk==", "https://acme.blob.core.example"]);
}

#[test]
fn values_that_fit_no_request_are_refused() {
    let nothing = BucketAccess::default;
    for access in [
        BucketAccess { key_id: Some("a\nb".into()), ..nothing() },
        BucketAccess { token: Some("a b".into()), ..nothing() },
        BucketAccess { region: Some("other.test/".into()), ..nothing() },
        BucketAccess { endpoint: Some("ftp://host".into()), ..nothing() },
        BucketAccess { endpoint: Some("https://ada:hunter2@host".into()), ..nothing() },
        BucketAccess { endpoint: Some("https://host/?sig=hunter2".into()), ..nothing() },
    ] {
        assert!(!checked(access).unwrap_err().message.contains("hunter2"));
    }
}

#[test]
fn a_key_that_cannot_be_read_is_not_quoted() {
    crate::http::install_tls();
    let given = BucketAccess { secret: Some("\"hunter2\"".into()), key_id: Some("acme".into()), ..Default::default() };
    let settings = SourceSettings { bucket_access: Some(given), ..SourceSettings::default() };
    let address = lake("gs");
    let setup = Setup::new(&address, &settings, &no_variable).unwrap();
    for outcome in [google::client(&setup), azure::client(&setup)] {
        let message = outcome.err().unwrap().message;
        assert!(message.contains("cannot be used") && !message.contains("hunter2"), "{message}");
    }
}
