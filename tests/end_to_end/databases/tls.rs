//! TLS. On PostgreSQL, psql must agree with each verdict.

use super::{
    servers::{Certificates, MariaDb, Postgres},
    sql,
};
use crate::harness::{Place, assert_has};

const TABLE: &str = "CREATE TABLE one AS SELECT 1 AS n";
const ONLY_TLS: &str = "hostssl all all 127.0.0.1/32 scram-sha-256";
const FULL: &str = "sslmode=verify-full&sslrootcert=@root.crt";
const ACCEPTED: &str = "";

struct Fixture {
    certificates: Certificates,
    server: Postgres,
}

impl Fixture {
    async fn start() -> Self {
        Self { certificates: Certificates::make(), server: Postgres::start(TABLE).await }
    }

    fn url(&self, options: &str) -> String {
        format!("{}?{}", self.server.url(), self.certificates.options(options))
    }

    /// Each case is the server's certificate, the address's options, and our complaint.
    async fn check(&self, rules: &str, cases: &[(&str, &str, &str)]) {
        for (certificate, options, complaint) in cases {
            self.server.offer_tls(&self.certificates, certificate, rules).await;
            let url = self.url(options);
            let in_psql = self.server.psql_at(&url, "SELECT 1");
            assert_eq!(in_psql.is_ok(), *complaint == ACCEPTED, "psql, {certificate}, {options}: {in_psql:?}");
            assert_verdict(&url, complaint).await;
        }
    }
}

async fn assert_verdict(url: &str, complaint: &str) {
    let outcome = sql("SELECT n FROM one", &[url]).await;
    if complaint == ACCEPTED { assert_eq!(outcome.rows(), "1") } else { outcome.assert_fails(complaint) }
}

#[tokio::test]
async fn certificates_that_psql_accepts_work() {
    let cases = [
        ("usual", FULL, ACCEPTED),
        ("own", "", ACCEPTED),
        ("own", "sslmode=verify-full&sslrootcert=@own.crt", ACCEPTED),
        ("version1", "", ACCEPTED),
        ("version1", "sslmode=allow", ACCEPTED),
        ("version1", FULL, ACCEPTED),
        ("common_name", FULL, ACCEPTED),
        ("chained", FULL, ACCEPTED),
        ("elsewhere", "sslmode=verify-ca&sslrootcert=@root.crt", ACCEPTED),
        ("expired", "sslmode=require", ACCEPTED),
        ("usual", "sslmode=verify-full&sslrootcert=@root.crt&sslcrl=@root.crl", ACCEPTED),
    ];
    Fixture::start().await.check(ONLY_TLS, &cases).await;
}

#[tokio::test]
async fn certificates_that_psql_refuses_fail() {
    let cases = [
        ("forged", "sslmode=require&sslrootcert=@root.crt", "is not signed by an authority in"),
        ("forged", "sslrootcert=@root.crt", "is not signed by an authority in"),
        ("own", "sslmode=verify-ca&sslrootcert=@root.crt", "is not signed by an authority in"),
        ("usual", "sslmode=verify-full", "the system's store"),
        ("elsewhere", FULL, "is for 127.0.0.2, not for 127.0.0.1"),
        ("expired", FULL, "expired on"),
        ("for_clients", FULL, "is not meant for a server"),
        ("by_a_server", FULL, "may not sign it"),
        ("by_version1", FULL, "may not sign it"),
        ("overreaching", FULL, "NameConstraintViolation"),
        ("revoked", "sslmode=verify-ca&sslrootcert=@root.crt&sslcrl=@root.crl", "is revoked"),
        ("usual", "sslmode=verify-ca&sslrootcert=@absent.crt", "absent.crt cannot be read"),
        ("usual", "sslmode=disable", "no encryption"),
    ];
    Fixture::start().await.check(ONLY_TLS, &cases).await;
}

#[tokio::test]
async fn old_certificates_work_with_tls_1_2() {
    let fixture = Fixture::start().await;
    fixture.server.configure(&["ssl_max_protocol_version = 'TLSv1.2'"]).await;
    let cases = [
        ("version1", FULL, ACCEPTED),
        ("own", "sslmode=require", ACCEPTED),
        ("usual", "sslmode=require&ssl_min_protocol_version=TLSv1.3", "TLS failed"),
    ];
    fixture.check(ONLY_TLS, &cases).await;
}

#[tokio::test]
async fn a_client_certificate_signs_in() {
    let cases = [("usual", "sslcert=@ada.crt&sslkey=@ada.key", ACCEPTED), ("usual", "", "valid client certificate")];
    Fixture::start().await.check("hostssl all all 127.0.0.1/32 cert", &cases).await;
}

#[tokio::test]
async fn only_the_default_mode_does_without_tls() {
    let fixture = Fixture::start().await;
    assert_verdict(&fixture.url("sslmode=require"), "does not offer TLS").await;
    let cases = [("usual", "", ACCEPTED), ("usual", "sslmode=require", "SSL encryption")];
    fixture.check("hostnossl all all 127.0.0.1/32 scram-sha-256", &cases).await;
}

#[tokio::test]
async fn a_named_root_replaces_the_systems() {
    let fixture = Fixture::start().await;
    fixture.server.offer_tls(&fixture.certificates, "usual", ONLY_TLS).await;
    let place = Place::new().with("SSL_CERT_FILE", &fixture.certificates.path("root.crt"));
    for options in ["sslmode=verify-full", "sslrootcert=system", "sslmode=require&channel_binding=require"] {
        assert_eq!(place.json(&["sql", "SELECT n FROM one", &fixture.url(options)]).await["rows"][0][0], 1);
    }
    let url = fixture.url("sslmode=verify-ca&sslrootcert=@stranger.crt");
    assert_has(place.failure(&["sql", "SELECT 1", &url]).await, "is not signed by an authority in");
}

#[tokio::test]
async fn the_root_in_the_home_folder_counts() {
    let fixture = Fixture::start().await;
    fixture.server.offer_tls(&fixture.certificates, "forged", ONLY_TLS).await;
    let place = Place::new().with("PGSSLMODE", "require");
    place.write(".postgresql/root.crt", std::fs::read(fixture.certificates.path("root.crt")).unwrap());
    assert_has(place.failure(&["sql", "SELECT 1", &fixture.url("")]).await, ".postgresql/root.crt");
}

#[tokio::test]
async fn mariadb_follows_the_same_rules() {
    let certificates = Certificates::make();
    let flags = ["--ssl-cert=@version1.crt", "--ssl-key=@version1.key", "--ssl-ca=@root.crt"];
    let setup = format!("{TABLE}; ALTER USER ada@'127.0.0.1' REQUIRE SSL");
    let server = MariaDb::start_with(&flags.map(|flag| certificates.options(flag)), &setup).await;
    let url = |options: &str| format!("{}&{}", server.url(), certificates.options(options));
    for (options, complaint) in [
        ("", ACCEPTED),
        ("ssl-mode=required", ACCEPTED),
        ("ssl-mode=VERIFY_IDENTITY&ssl-ca=@root.crt", ACCEPTED),
        ("ssl-mode=verify_identity&ssl-ca=@root.crt&tls-sni-servername=db.test", "not for db.test"),
        ("ssl-mode=required&ssl-ca=@stranger.crt", "is not signed by an authority in"),
        ("ssl_ca=@stranger.crt", "is not signed by an authority in"),
        ("ssl-mode=verify_ca", "the system's store"),
        ("ssl-mode=disabled", "Access denied"),
    ] {
        assert_verdict(&url(options), complaint).await;
    }
    server.run("ALTER USER ada@'127.0.0.1' REQUIRE X509");
    assert_verdict(&url(""), "Access denied").await;
    assert_verdict(&url("ssl-cert=@ada.crt&ssl-key=@ada.key"), ACCEPTED).await;
}

#[tokio::test]
async fn mariadb_without_tls_is_refused_where_tls_is_required() {
    let server = MariaDb::start_with(&["--skip-ssl".into()], TABLE).await;
    assert_verdict(&format!("{}&ssl-mode=required", server.url()), "does not offer TLS").await;
}
