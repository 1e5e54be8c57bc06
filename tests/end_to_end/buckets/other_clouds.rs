//! Azure's and Google's protocols.

use super::*;
use crate::databases::servers::Azurite;

/// The emulator, and a SAS token for its container.
async fn azure_lake() -> (Azurite, String) {
    let server = Azurite::start().await;
    let files = Place::new();
    files.write("a.parquet", parquet("SELECT 1 AS n")).write("b.csv", "n\n20\n");
    let token =
        server.fill_lake(&[("t/k=1/a.parquet", &files.path("a.parquet")), ("t/k=2/b.csv", &files.path("b.csv"))]);
    (server, token)
}

#[tokio::test]
async fn azure_is_read_with_a_key_or_a_token() {
    let (server, token) = azure_lake().await;
    let with_key = Place::new().with("AZURE_STORAGE_CONNECTION_STRING", &server.connection_string());
    assert_eq!(rows(&with_key, "SELECT sum(n), max(k) FROM t", "az://lake/t").await, json!([[21, 2]]));
    let with_token =
        Place::new().with("AZURE_STORAGE_ENDPOINT", &server.endpoint()).with("AZURE_STORAGE_SAS_TOKEN", &token);
    assert_eq!(rows(&with_token, "SELECT n FROM a", "az://lake/t/k=1/a.parquet").await, json!([[1]]));
}

#[tokio::test]
async fn a_refused_token_is_not_shown() {
    let (server, token) = azure_lake().await;
    let place = Place::new().with("AZURE_STORAGE_ENDPOINT", &server.endpoint());
    let place =
        place.with("AZURE_STORAGE_SAS_TOKEN", &token.replace("sig=", "sig=hunter2")).with("CANDELA_LOG", "debug");
    let said = failure(&place, "az://lake/t").await;
    assert_has(&said, "permission is denied");
    assert_lacks(&said, "hunter2");
}

/// For a public bucket, Google's XML protocol is that of S3.
#[tokio::test]
async fn a_public_bucket_is_read_with_googles_client() {
    let server = Seaweed::start().await;
    server.put("open/t/k=1/a.parquet", parquet("SELECT 5 AS n")).await;
    let place = Place::new().with("STORAGE_EMULATOR_HOST", &server.endpoint());
    assert_eq!(rows(&place, "SELECT n, k FROM t", "gs://open/t").await, json!([[5, 1]]));
}
