//! Who may set the server up on the page.

use super::{Access, Person, not_signed_in};
use crate::failure::Failure;
use axum::{
    extract::{ConnectInfo, FromRequestParts},
    http::request::Parts,
};
use serde_json::Value;
use std::{net::SocketAddr, sync::Arc};

/// A proxy sets one of these. Its visitors are not at this machine, though it connects from here.
const PROXY_HEADERS: [&str; 3] = ["forwarded", "x-forwarded-for", "x-real-ip"];

/// A handler that takes this runs only for the operator.
pub(crate) struct Operator;

impl Person {
    /// `name` is one value of `--admin`.
    fn is_named(&self, name: &str) -> bool {
        let claim = |claim: &str| self.claims.get(claim).and_then(Value::as_str);
        if let Some(group) = name.strip_prefix("group:") {
            let groups = self.claims.get("groups").and_then(Value::as_array);
            return groups.is_some_and(|groups| groups.iter().any(|member_of| member_of == group));
        }
        if !self.id.starts_with("oidc:") {
            return claim("login") == Some(name);
        }
        // At many providers people can change their own user name, and enter any e-mail address.
        let is_verified = self.claims.get("email_verified") == Some(&Value::Bool(true));
        claim("sub") == Some(name)
            || (is_verified && claim("email").is_some_and(|email| email.eq_ignore_ascii_case(name)))
    }
}

impl<S: Sync> FromRequestParts<S> for Operator {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Failure> {
        let access = parts.extensions.get::<Arc<Access>>().ok_or_else(not_signed_in)?;
        let person = parts.extensions.get::<Person>().ok_or_else(not_signed_in)?;
        if access.insecure {
            return Err(Failure::forbidden("Nobody can set up a server that runs with --insecure. Use its flags."));
        }
        if access.has_sign_in() {
            if access.admins.iter().any(|name| person.is_named(name.trim())) {
                return Ok(Self);
            }
            return Err(Failure::forbidden("Only those named by --admin can set this server up."));
        }
        let peer = parts.extensions.get::<ConnectInfo<SocketAddr>>();
        let is_local = peer.is_some_and(|ConnectInfo(peer)| peer.ip().to_canonical().is_loopback());
        if is_local && !PROXY_HEADERS.iter().any(|name| parts.headers.contains_key(*name)) {
            return Ok(Self);
        }
        Err(Failure::forbidden("Without sign-in, this server can be set up only from its own machine."))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::json;

    fn from_provider(claims: Value) -> Person {
        Person {
            id: "oidc:https://id.example 42".into(),
            name: "Ada".into(),
            claims: serde_json::from_value(claims).unwrap(),
        }
    }

    #[test]
    fn a_provider_names_people_by_subject_verified_address_or_group() {
        let claims = json!({ "sub": "42", "email": "Ada@example.org", "email_verified": true, "groups": ["ops"] });
        for name in ["42", "ada@example.org", "group:ops"] {
            assert!(from_provider(claims.clone()).is_named(name), "{name}");
        }
    }

    #[test]
    fn what_people_can_enter_themselves_names_nobody() {
        let person = from_provider(json!({ "sub": "42", "login": "ada", "email": "ada@example.org" }));
        for name in ["ada", "ada@example.org", "group:ops", ""] {
            assert!(!person.is_named(name), "{name}");
        }
    }
}
