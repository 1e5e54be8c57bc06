//! OpenID Connect: the authorization code flow, with PKCE.

use super::{
    Access, Person,
    cookies::SetCookie,
    session::{self, Proof},
};
use crate::app::App;
use anyhow::{Context as _, bail};
use axum::http::HeaderMap;
use candela_engine::{Values, text};
use futures::{FutureExt, future::BoxFuture};
use openidconnect::{
    AccessToken, AdditionalClaims, AsyncHttpClient, AuthType, AuthorizationCode, ClientId, ClientSecret, CsrfToken,
    EndpointMaybeSet, EndpointNotSet, EndpointSet, HttpRequest, HttpResponse, IdToken, IssuerUrl, Nonce,
    OAuth2TokenResponse, PkceCodeChallenge, PkceCodeVerifier, RedirectUrl, RequestTokenError, Scope, SubjectIdentifier,
    TokenResponse, UserInfoClaims, UserInfoError,
    core::{
        CoreAuthenticationFlow, CoreClient, CoreClientAuthMethod, CoreErrorResponseType, CoreGenderClaim,
        CoreJweContentEncryptionAlgorithm, CoreJwsSigningAlgorithm, CoreProviderMetadata, CoreTokenResponse,
    },
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::{
    sync::atomic::{AtomicBool, Ordering},
    time::Duration,
};
use url::Url;

/// How long a person may take at the provider.
const TO_SIGN_IN: Duration = Duration::from_secs(900);
const PATIENCE: Duration = Duration::from_secs(20);
const LONGEST_REASON: usize = 1000;

type Client =
    CoreClient<EndpointSet, EndpointNotSet, EndpointNotSet, EndpointNotSet, EndpointMaybeSet, EndpointMaybeSet>;
type FullToken = IdToken<OtherClaims, CoreGenderClaim, CoreJweContentEncryptionAlgorithm, CoreJwsSigningAlgorithm>;

/// Such as `groups`, which the standard does not name.
#[derive(Debug, Serialize, Deserialize)]
struct OtherClaims {
    #[serde(flatten)]
    all: Values,
}

impl AdditionalClaims for OtherClaims {}

struct Http(reqwest::Client);

impl<'c> AsyncHttpClient<'c> for Http {
    type Error = reqwest::Error;
    type Future = BoxFuture<'c, reqwest::Result<HttpResponse>>;

    fn call(&'c self, request: HttpRequest) -> Self::Future {
        async move {
            let reply = self.0.execute(request.try_into()?).await?;
            let mut response = HttpResponse::default();
            *response.status_mut() = reply.status();
            *response.headers_mut() = reply.headers().clone();
            *response.body_mut() = reply.bytes().await?.into();
            Ok(response)
        }
        .boxed()
    }
}

pub(crate) struct Oidc {
    pub(super) issuer: String,
    client_id: String,
    secret: Option<String>,
    scopes: Vec<String>,
    home: Url,
    http: Http,
    /// Whether the secret is first sent as `client_secret_post`, and not as `client_secret_basic`.
    posts_secret: AtomicBool,
}

/// Waits in a cookie while the person is at the provider, which ties the reply to their browser.
#[derive(Serialize, Deserialize)]
struct Pending {
    nonce: String,
    verifier: String,
    next: String,
}

/// Where the browser goes next.
pub(crate) struct Redirection {
    pub url: Url,
    pub cookies: Vec<SetCookie>,
}

/// What the provider sends the person back with.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct Callback {
    code: String,
    state: String,
    error: Option<String>,
    error_description: Option<String>,
}

impl Oidc {
    /// Asks the provider once, so that a mistake shows at start-up.
    pub async fn connect(
        issuer: String,
        client_id: String,
        secret: Option<String>,
        scopes: &str,
        home: Url,
    ) -> anyhow::Result<Self> {
        let no_redirects = reqwest::redirect::Policy::none();
        let http = Http(candela_engine::client_builder().redirect(no_redirects).timeout(PATIENCE).build()?);
        let scopes =
            scopes.split([' ', ',']).filter(|scope| !["", "openid"].contains(scope)).map(String::from).collect();
        let oidc = Self { issuer, client_id, secret, scopes, home, http, posts_secret: AtomicBool::new(false) };
        if let Some(methods) = oidc.provider().await?.token_endpoint_auth_methods_supported() {
            let only_posts = methods.contains(&CoreClientAuthMethod::ClientSecretPost)
                && !methods.contains(&CoreClientAuthMethod::ClientSecretBasic);
            oidc.posts_secret.store(only_posts, Ordering::Relaxed);
        }
        Ok(oidc)
    }

    /// Discovered afresh each time, as providers change their keys.
    async fn provider(&self) -> anyhow::Result<CoreProviderMetadata> {
        let found = CoreProviderMetadata::discover_async(IssuerUrl::new(self.issuer.clone())?, &self.http).await;
        found.with_context(|| format!("The OpenID provider {} cannot be used", self.issuer))
    }

    async fn client(&self) -> anyhow::Result<Client> {
        let provider = self.provider().await?;
        let id = ClientId::new(self.client_id.clone());
        let secret = self.secret.clone().map(ClientSecret::new);
        let callback = RedirectUrl::from_url(self.home.join("auth/callback")?);
        Ok(CoreClient::from_provider_metadata(provider, id, secret).set_redirect_uri(callback))
    }

    /// A provider may offer both ways to send the secret, and hold each client to one. The way that worked is kept.
    async fn tokens(&self, client: &Client, code: &str, pending: &Pending) -> anyhow::Result<CoreTokenResponse> {
        let posts_first = self.posts_secret.load(Ordering::Relaxed);
        let mut refusals = Vec::new();
        for posts in [posts_first, !posts_first] {
            let client = client.clone().set_auth_type(if posts { AuthType::RequestBody } else { AuthType::BasicAuth });
            let exchange = client
                .exchange_code(AuthorizationCode::new(code.into()))?
                .set_pkce_verifier(PkceCodeVerifier::new(pending.verifier.clone()));
            let error = match exchange.request_async(&self.http).await {
                Ok(tokens) => {
                    self.posts_secret.store(posts, Ordering::Relaxed);
                    return Ok(tokens);
                }
                Err(error) => error,
            };
            let may_be_about_secret = match &error {
                RequestTokenError::ServerResponse(reply) => *reply.error() != CoreErrorResponseType::InvalidGrant,
                RequestTokenError::Request(_) => false,
                _ => true,
            };
            refusals.push(format!("{:#}", anyhow::Error::new(error)));
            if self.secret.is_none() || !may_be_about_secret {
                break;
            }
        }
        refusals.dedup();
        bail!("The provider gave no tokens: {}", refusals.join("; with the secret sent the other way: "))
    }

    /// Some providers put groups only here. AD FS, and Entra with an API's scope, refuse their own access token.
    async fn user_info(
        &self,
        client: &Client,
        token: AccessToken,
        subject: SubjectIdentifier,
    ) -> anyhow::Result<Values> {
        let Ok(request) = client.user_info(token, Some(subject)) else { return Ok(Values::new()) };
        let reply: Result<UserInfoClaims<OtherClaims, CoreGenderClaim>, _> = request.request_async(&self.http).await;
        if let Err(UserInfoError::Response(status, ..)) = &reply
            && matches!(status.as_u16(), 401 | 403)
        {
            tracing::info!("The provider answered {status} for the user info, so claims come from the ID token alone.");
            return Ok(Values::new());
        }
        Ok(as_values(&reply.context("The user info cannot be read")?)?)
    }

    async fn person(&self, code: &str, pending: &Pending) -> anyhow::Result<Person> {
        let client = self.client().await?;
        let tokens = self.tokens(&client, code, pending).await?;
        let token: FullToken = tokens.id_token().context("The provider sent no ID token")?.to_string().parse()?;
        // Zitadel always names its project beside the client.
        let verifier = client.id_token_verifier().set_other_audience_verifier_fn(|_| true);
        let verified = token.into_claims(&verifier, &Nonce::new(pending.nonce.clone()))?;
        let is_for_another = verified.authorized_party().is_some_and(|party| party.as_str() != self.client_id);
        if verified.audiences().len() > 1 && is_for_another {
            bail!("The ID token was issued to another client");
        }
        let mut claims = self.user_info(&client, tokens.access_token().clone(), verified.subject().clone()).await?;
        claims.extend(as_values(&verified)?);
        if claims.get("email_verified").is_some_and(|verified| verified == false) {
            claims.remove("email");
        }
        let login = first_claim(&claims, &["login", "preferred_username", "email", "sub"]);
        let name = first_claim(&claims, &["name", "preferred_username", "email", "sub"]);
        claims.insert("login".into(), login.into());
        // The subject is the one claim that is never changed or given to someone else.
        Ok(Person { id: format!("oidc:{} {}", self.issuer, verified.subject().as_str()), name, claims })
    }

    /// One of our own pages, whatever `next` says.
    fn page(&self, next: &str) -> Url {
        match self.home.join(next) {
            Ok(page) if page.as_str().starts_with(self.home.as_str()) => page,
            _ => self.home.clone(),
        }
    }

    /// Leads back to the page that was wanted, so that the next try does too.
    fn failed(&self, error: &anyhow::Error, next: &str) -> Redirection {
        tracing::warn!("A sign-in failed: {:?}", format!("{error:#}"));
        // A route of the sign-in itself would fail again, without end.
        let is_sign_in_route = self.page(next).as_str().starts_with(&format!("{}auth/", self.home));
        let mut page = self.page(if is_sign_in_route { "" } else { next });
        page.query_pairs_mut().append_pair("sign_in", "failed");
        Redirection { url: page, cookies: Vec::new() }
    }

    /// Sends the person to the provider. `next` is the page to come back to.
    pub async fn start(&self, access: &Access, headers: &HeaderMap, next: String) -> Redirection {
        let client = match self.client().await {
            Ok(client) => client,
            Err(error) => return self.failed(&error, &next),
        };
        let (challenge, verifier) = PkceCodeChallenge::new_random_sha256();
        let (url, state, nonce) = client
            .authorize_url(CoreAuthenticationFlow::AuthorizationCode, CsrfToken::new_random, Nonce::new_random)
            .add_scopes(self.scopes.iter().cloned().map(Scope::new))
            .set_pkce_challenge(challenge)
            .url();
        // A cookie holds 4 KB.
        let next = if next.len() < 1000 { next } else { String::new() };
        let pending = Pending { nonce: nonce.secret().clone(), verifier: verifier.secret().clone(), next };
        let value = serde_json::json!(pending).to_string();
        let cookie = access.site.set_cookie(&cookie_for(state.secret()), headers, &value, TO_SIGN_IN);
        Redirection { url, cookies: vec![cookie] }
    }

    /// Begins the person's session, and sends them to the page that they wanted.
    pub async fn finish(&self, app: &App, access: &Access, headers: &HeaderMap, callback: Callback) -> Redirection {
        let purpose = cookie_for(&callback.state);
        let pending = match read_pending(access, &purpose, headers) {
            Ok(pending) => pending,
            Err(error) => return self.failed(&error, ""),
        };
        let signing_in = async {
            if let Some(error) = callback.error {
                let description = callback.error_description.map(|words| format!(": {words}")).unwrap_or_default();
                bail!("The provider said {}", text::clip(&(error + &description), LONGEST_REASON));
            }
            let person = self.person(&callback.code, &pending).await?;
            session::begin(app, access, headers, Proof::Oidc { issuer: self.issuer.clone(), person }).await
        };
        match signing_in.await {
            Ok(session_cookie) => {
                let pending_removed = access.site.set_cookie(&purpose, headers, "", Duration::ZERO);
                Redirection { url: self.page(&pending.next), cookies: vec![session_cookie, pending_removed] }
            }
            Err(error) => self.failed(&error, &pending.next),
        }
    }
}

fn as_values(claims: &impl Serialize) -> serde_json::Result<Values> {
    serde_json::from_value(serde_json::to_value(claims)?)
}

/// The first of these claims that is text, or else empty.
fn first_claim(claims: &Values, names: &[&str]) -> String {
    let claim = names.iter().find_map(|name| claims.get(*name)?.as_str());
    claim.unwrap_or_default().to_string()
}

/// One for each attempt, so that several tabs can sign in at once.
fn cookie_for(state: &str) -> String {
    format!("pending_{}", &text::digest(state)[..16])
}

fn read_pending(access: &Access, purpose: &str, headers: &HeaderMap) -> anyhow::Result<Pending> {
    let cookie = access.site.cookie(purpose, headers).context("This browser did not start it, or took too long")?;
    Ok(serde_json::from_str(&cookie)?)
}
