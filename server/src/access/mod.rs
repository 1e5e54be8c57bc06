//! Who is asking, and whether they may come in.

mod cookies;
mod oidc;
mod operator;
pub(crate) mod session;
mod site;
mod streams;

pub(crate) use oidc::{Callback, Oidc, Redirection};
pub(crate) use operator::Operator;
pub(crate) use site::{Site, guard};

use crate::{
    app::App,
    failure::{Failure, FailureKind},
    routes::Reply,
};
use anyhow::bail;
use axum::{
    extract::{ConnectInfo, FromRequestParts, MatchedPath, Request, State},
    http::{HeaderMap, HeaderName, header, request::Parts},
    middleware::Next,
    response::Response,
};
use candela_engine::{Values, text};
use ipnet::IpNet;
use serde::{Deserialize, Serialize};
use std::{
    collections::HashSet,
    net::{IpAddr, SocketAddr},
    sync::Arc,
};

const SHORTEST_TOKEN: usize = 16;
const SIGN_IN_FLAGS: &str = "--token, --oidc-issuer or --proxy-user-header";
/// These answer without sign-in, as do the page's own files.
const OPEN_ROUTES: [&str; 3] = ["/api/session", "/auth/start", "/auth/callback"];
pub(crate) const HEALTH: &str = "/api/health";

/// The default is the one person of a server that has no sign-in.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Person {
    /// What their things are stored under.
    pub id: String,
    pub name: String,
    pub claims: Values,
}

impl Person {
    fn with_login(login: &str) -> Self {
        Self {
            id: format!("login:{login}"),
            name: login.into(),
            claims: Values::from_iter([("login".into(), login.into())]),
        }
    }
}

impl<S: Sync> FromRequestParts<S> for Person {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Failure> {
        parts.extensions.get().cloned().ok_or_else(not_signed_in)
    }
}

fn not_signed_in() -> Failure {
    Failure::new(FailureKind::NotSignedIn, "Sign in first.")
}

/// Only the digest is kept and compared, so the time that a comparison takes tells nothing of the secret.
pub(crate) struct Token {
    digest: String,
    person: Person,
}

impl Token {
    /// `LOGIN:SECRET`, or a secret alone for the person who owns what was made without sign-in.
    pub fn parse(written: &str) -> anyhow::Result<Self> {
        let (person, secret) = match written.trim().split_once(':') {
            Some(("", _)) => bail!("A token's login is empty. Write LOGIN:SECRET, or the secret alone."),
            Some((login, secret)) => (Person::with_login(login), secret),
            None => (Person { id: String::new(), ..Person::with_login("owner") }, written.trim()),
        };
        if secret.len() < SHORTEST_TOKEN {
            bail!("A token needs {SHORTEST_TOKEN} characters or more. `openssl rand -hex 24` makes a good one.");
        }
        Ok(Self { digest: text::digest(secret), person })
    }
}

/// A proxy that signs people in, and names them in headers.
pub(crate) struct Proxy {
    pub user: HeaderName,
    pub groups: Option<HeaderName>,
    /// Where it connects from. With none, loopback.
    pub addresses: Vec<IpNet>,
}

impl Proxy {
    fn is_trusted(&self, peer: IpAddr) -> bool {
        if self.addresses.is_empty() {
            return peer.is_loopback();
        }
        self.addresses.iter().any(|range| range.contains(&peer))
    }

    fn person(&self, headers: &HeaderMap, peer: IpAddr) -> Option<Person> {
        if !self.is_trusted(peer) {
            return None;
        }
        let mut person = Person::with_login(single_value(headers, &self.user)?);
        if let Some(header) = &self.groups
            && let Some(groups) = single_value(headers, header)
        {
            person.claims.insert("groups".into(), split_groups(header, groups).into());
        }
        Some(person)
    }
}

/// authentik puts bars between groups, and other proxies commas. Its header may have been given another name.
fn split_groups<'a>(header: &HeaderName, groups: &'a str) -> Vec<&'a str> {
    let split_at = |separator: char| groups.split(separator).map(str::trim).collect::<Vec<_>>();
    if header.as_str().starts_with("x-authentik-") {
        return split_at('|');
    }
    let mut names = split_at(',');
    if names.len() == 1 && groups.contains('|') {
        names.extend(split_at('|'));
    }
    names
}

/// A second value means that the proxy passed on the visitor's own, so neither counts.
fn single_value<'a>(headers: &'a HeaderMap, name: &HeaderName) -> Option<&'a str> {
    let values: Vec<_> = headers.get_all(name).iter().collect();
    let [value] = values[..] else { return None };
    let text = std::str::from_utf8(value.as_bytes()).ok()?.trim();
    if text.is_empty() { None } else { Some(text) }
}

/// How a server is reached, and how people sign in to it.
#[derive(Default)]
pub(crate) struct Access {
    pub site: Site,
    pub tokens: Vec<Token>,
    pub oidc: Option<Oidc>,
    pub proxy: Option<Proxy>,
    /// Whether the operator wants it open to the network without sign-in.
    pub insecure: bool,
    /// Those who may set the server up on the page.
    pub admins: Vec<String>,
    pub sign_outs: tokio::sync::watch::Sender<()>,
}

impl Access {
    pub fn has_sign_in(&self) -> bool {
        !self.tokens.is_empty() || self.oidc.is_some() || self.proxy.is_some()
    }

    /// Refuses a set-up that would let strangers in.
    pub fn check(&self, address: IpAddr, spec_has_auth: bool) -> anyhow::Result<()> {
        let digests: HashSet<&String> = self.tokens.iter().map(|token| &token.digest).collect();
        if digests.len() < self.tokens.len() {
            bail!("Two tokens have the same secret.");
        }
        if self.has_sign_in() {
            return Ok(());
        }
        if !self.admins.is_empty() {
            bail!("--admin names people, so it needs sign-in: {SIGN_IN_FLAGS}.");
        }
        let is_exposed = !address.is_loopback() || self.site.is_public();
        if spec_has_auth {
            if is_exposed || self.insecure {
                bail!("The spec has an auth section, which needs sign-in: {SIGN_IN_FLAGS}.");
            }
            tracing::warn!("The spec's auth section has no effect without sign-in.");
        } else if is_exposed && !self.insecure {
            bail!(
                "Anyone who can reach this server could read all of its data. \
                 Set up sign-in with {SIGN_IN_FLAGS}, or pass --insecure."
            );
        }
        Ok(())
    }

    fn token(&self, digest: &str) -> Option<&Token> {
        self.tokens.iter().find(|token| token.digest == digest)
    }

    fn bearer(&self, headers: &HeaderMap) -> Option<&Token> {
        let (scheme, secret) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
        if !scheme.eq_ignore_ascii_case("bearer") {
            return None;
        }
        self.token(&text::digest(secret.trim()))
    }

    async fn identify(&self, app: &App, headers: &HeaderMap, peer: IpAddr) -> anyhow::Result<Option<Person>> {
        if !self.has_sign_in() {
            return Ok(Some(Person::default()));
        }
        if let Some(token) = self.bearer(headers) {
            return Ok(Some(token.person.clone()));
        }
        match &self.proxy {
            Some(proxy) => Ok(proxy.person(headers, peer)),
            None => session::person_of(app, self, headers).await,
        }
    }
}

/// Why the spec does not admit this person.
pub(crate) fn refusal_of(app: &App, access: &Access, person: &Person) -> Option<String> {
    if !access.has_sign_in() {
        return None;
    }
    let spec = app.spec()?;
    let claim = spec.unmet_claim(&person.claims)?;
    Some(format!(
        "You are signed in as {}, but this server does not admit your \"{claim}\". Ask its operator.",
        person.name
    ))
}

/// Stands before every route, so that a new one needs sign-in unless it is listed as open.
pub(crate) async fn gate(State(app): State<Arc<App>>, mut request: Request, next: Next) -> Reply<Response> {
    let route = request.extensions().get::<MatchedPath>().cloned();
    let Some(route) = route.filter(|route| route.as_str() != HEALTH) else {
        return Ok(next.run(request).await);
    };
    let access = request.extensions().get::<Arc<Access>>().cloned().ok_or_else(not_signed_in)?;
    let ConnectInfo::<SocketAddr>(peer) = request.extensions().get().copied().ok_or_else(not_signed_in)?;
    let sign_outs = access.sign_outs.subscribe();
    let address = peer.ip().to_canonical();
    let person = access.identify(&app, request.headers(), address).await?;
    let caller = match &person {
        Some(person) => person.id.clone(),
        None => format!("address:{}", peer.ip()),
    };
    app.quotas.count_request(&caller)?;
    if !OPEN_ROUTES.contains(&route.as_str()) {
        let person = person.as_ref().ok_or_else(not_signed_in)?;
        if let Some(reason) = refusal_of(&app, &access, person) {
            return Err(Failure::forbidden(reason).into());
        }
    }
    let Some(person) = person else { return Ok(next.run(request).await) };
    request.extensions_mut().insert(person.clone());
    let credentials = if access.has_sign_in() { Some(request.headers().clone()) } else { None };
    let mut response = next.run(request).await;
    // For the log.
    response.extensions_mut().insert(person);
    Ok(match credentials {
        Some(headers) => streams::while_signed_in(response, app, access, headers, address, sign_outs),
        None => response,
    })
}
