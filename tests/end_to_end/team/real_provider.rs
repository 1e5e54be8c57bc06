//! Signing in through a real OpenID provider.

use super::*;
use crate::databases::servers::IdentityProvider;
use std::collections::HashMap;
use url::Url;

const HOME: &str = "https://data.test/";

struct Team {
    place: Place,
    server: Server,
    provider: IdentityProvider,
}

impl Team {
    async fn start(quirk: &str, secret: &str) -> Self {
        let provider = IdentityProvider::start(&format!("{HOME}auth/callback"), quirk).await;
        let place = Place::new().with("CANDELA_OIDC_CLIENT_SECRET", secret);
        place.write("a.yaml", "auth: {groups: [staff], email: [ada@example.test]}\n");
        let args = ["a.yaml", "--public-url", HOME, "--oidc-issuer", &provider.issuer, "--oidc-client-id", "app"];
        let server = place.serve(&args).await;
        Self { place, server, provider }
    }

    /// Follows the provider's redirects as a browser does, and gives Candela's reply to the last.
    async fn sign_in(&self, login: &str) -> reqwest::Response {
        let browser = self.server.sending(&[]);
        let started = browser.reply("GET auth/start", Value::Null).await;
        let mut next = Url::parse(header(&started, "location")).unwrap();
        next.query_pairs_mut().append_pair("login_hint", login);
        let mut jar = HashMap::new();
        while next.as_str().starts_with(&self.provider.issuer) {
            let cookies = jar.values().cloned().collect::<Vec<String>>().join("; ");
            let reply = browser.client.get(next.clone()).header("cookie", cookies).send().await.unwrap();
            for set in reply.headers().get_all("set-cookie") {
                let pair = set.to_str().unwrap().split(';').next().unwrap();
                jar.insert(pair.split('=').next().unwrap().to_string(), pair.to_string());
            }
            assert!(reply.status().is_redirection(), "{next}: {}", reply.text().await.unwrap());
            next = next.join(header(&reply, "location")).unwrap();
        }
        let route = format!("GET {}", next.as_str().strip_prefix(HOME).unwrap());
        self.server.sending(&[("cookie", &cookie(&started))]).reply(&route, Value::Null).await
    }

    async fn status_for(&self, login: &str) -> u16 {
        let back = self.sign_in(login).await;
        assert_eq!(header(&back, "location"), HOME, "{}", self.place.log());
        self.server.sending(&[("cookie", &cookie(&back))]).status("GET api/info").await
    }
}

#[tokio::test]
async fn people_are_admitted_by_groups_and_by_an_address_in_any_case() {
    let team = Team::start("none", "hush").await;
    assert_eq!(team.status_for("Ada").await, 200);
    assert_eq!(team.status_for("Bob").await, 403);
}

#[tokio::test]
async fn the_secret_is_posted_where_only_that_is_offered() {
    assert_eq!(Team::start("post", "hush").await.status_for("Ada").await, 200);
}

#[tokio::test]
async fn the_id_token_is_enough_where_the_user_info_is_refused() {
    let team = Team::start("api", "hush").await;
    assert_eq!(team.status_for("Ada").await, 200);
    assert_has(team.place.log(), "claims come from the ID token alone");
}

#[tokio::test]
async fn the_log_has_the_providers_description_of_a_refusal() {
    let team = Team::start("none", "hush").await;
    assert_has(header(&team.sign_in("mallory").await, "location"), "sign_in=failed");
    assert_has(team.place.log(), "access_denied: Not assigned to this app");
}

#[tokio::test]
async fn the_log_names_a_wrong_secret_and_does_not_hold_it() {
    let team = Team::start("none", "hunter2").await;
    assert_has(header(&team.sign_in("Ada").await, "location"), "sign_in=failed");
    assert_has(team.place.log(), "invalid_client: client authentication failed");
    assert_lacks(team.place.log(), "hunter2");
}
