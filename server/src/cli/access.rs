//! The flags of `serve` for sign-in and for each person's limits.

use super::options::size;
use crate::{
    access::{Access, Oidc, Proxy, Site, Token},
    quotas::QuotaOptions,
};
use axum::http::HeaderName;
use clap::Args;
use ipnet::IpNet;
use std::{
    net::IpAddr,
    num::{NonZeroU32, NonZeroUsize},
};

#[derive(Args)]
#[command(next_help_heading = "Access")]
pub(super) struct AccessFlags {
    /// The URL at which people reach the server through a proxy, with any sub-path
    #[arg(long, env = "CANDELA_PUBLIC_URL", value_name = "URL", value_parser = Site::parse)]
    public_url: Option<Site>,
    /// An access token of 16 characters or more; repeat for more people
    #[arg(long, env = "CANDELA_TOKENS", value_name = "[LOGIN:]SECRET", value_delimiter = ',', hide_env_values = true)]
    token: Vec<String>,
    /// Sign people in with this OpenID Connect provider
    #[arg(long, env = "CANDELA_OIDC_ISSUER", value_name = "URL", requires_all = ["oidc_client_id", "public_url"])]
    oidc_issuer: Option<String>,
    /// This server's id at the provider
    #[arg(long, env = "CANDELA_OIDC_CLIENT_ID", value_name = "ID", requires = "oidc_issuer")]
    oidc_client_id: Option<String>,
    /// Its secret, unless it is a public client
    #[arg(long, env = "CANDELA_OIDC_CLIENT_SECRET", value_name = "SECRET", hide_env_values = true)]
    oidc_client_secret: Option<String>,
    /// The scopes to ask for
    #[arg(long, env = "CANDELA_OIDC_SCOPES", value_name = "SCOPES", default_value = "profile email")]
    oidc_scopes: String,
    /// Take the person's login from this header of a trusted proxy
    #[arg(long, value_name = "NAME", requires = "public_url", conflicts_with = "oidc_issuer")]
    proxy_user_header: Option<HeaderName>,
    /// Take their groups, separated by commas or by authentik's bars, from this one
    #[arg(long, value_name = "NAME", requires = "proxy_user_header")]
    proxy_groups_header: Option<HeaderName>,
    /// Where that proxy connects from; repeat for more [default: loopback]
    #[arg(long, value_name = "CIDR", value_parser = address_range, requires = "proxy_user_header")]
    trusted_proxy: Vec<IpNet>,
    /// Who may set up the model and sources on the page: a login, a verified e-mail or group:NAME; repeat for more
    #[arg(long, env = "CANDELA_ADMINS", value_name = "WHO", value_delimiter = ',')]
    admin: Vec<String>,
    /// Serve the network with no sign-in: whoever reaches the server sees everything
    #[arg(long)]
    insecure: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub(super) struct QuotaFlags {
    /// The answers that may be under way at once [default: 1000]
    #[arg(long, value_name = "COUNT")]
    turns: Option<NonZeroUsize>,
    /// Those of one person [default with sign-in: 8]
    #[arg(long, value_name = "COUNT")]
    turns_per_person: Option<NonZeroUsize>,
    /// One person's requests in a minute [default with sign-in: 3000]
    #[arg(long, value_name = "COUNT")]
    requests_per_minute: Option<NonZeroU32>,
    /// What one person may store [default with sign-in: 20GB]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    disk_per_person: Option<u64>,
}

pub(super) fn address_range(text: &str) -> Result<IpNet, String> {
    if let Ok(address) = text.parse::<IpAddr>() {
        return Ok(address.into());
    }
    text.parse().map_err(|_| "write it like 10.1.2.3 or 10.1.0.0/16".into())
}

impl AccessFlags {
    pub async fn connect(self) -> anyhow::Result<Access> {
        let site = self.public_url.unwrap_or_default();
        let oidc = match (self.oidc_issuer, self.oidc_client_id, site.url()) {
            (Some(issuer), Some(id), Some(home)) => {
                Some(Oidc::connect(issuer, id, self.oidc_client_secret, &self.oidc_scopes, home.clone()).await?)
            }
            _ => None,
        };
        let tokens = self.token.iter().map(|token| Token::parse(token)).collect::<anyhow::Result<_>>()?;
        let proxy = self.proxy_user_header.map(|user| Proxy {
            user,
            groups: self.proxy_groups_header,
            addresses: self.trusted_proxy,
        });
        Ok(Access {
            tokens,
            proxy,
            insecure: self.insecure,
            admins: self.admin,
            sign_outs: Default::default(),
            oidc,
            site,
        })
    }
}

impl QuotaFlags {
    pub fn options(self, has_sign_in: bool) -> QuotaOptions {
        let given = QuotaOptions {
            turns: self.turns.map(NonZeroUsize::get),
            turns_each: self.turns_per_person.map(NonZeroUsize::get),
            requests_each: self.requests_per_minute,
            disk_each: self.disk_per_person,
        };
        if has_sign_in { given.with_sign_in_defaults() } else { given }
    }
}
