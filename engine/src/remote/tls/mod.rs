//! TLS for PostgreSQL and MySQL, by libpq's rules.

mod chain;
mod names;
mod settings;
mod verifier;

pub(super) use settings::{Mode, Settings};

use super::relay::{Refusal, Socket};
use crate::{Error, ErrorKind, Result, refuse};
use rustls::{
    ClientConfig,
    crypto::CryptoProvider,
    pki_types::{PrivateKeyDer, ServerName, pem::PemObject},
    sign::{CertifiedKey, SingleCertAndKey},
    version::TLS13,
};
use std::sync::Arc;
use tokio_rustls::TlsConnector;
use verifier::Verifier;

impl Settings {
    /// Connects by `attempt`, which is told whether to ask for TLS.
    pub async fn connect<Connection, Attempt>(&self, attempt: impl Fn(bool) -> Attempt) -> Result<Connection>
    where
        Attempt: Future<Output = Result<Connection, Refusal>>,
    {
        let refusal = match attempt(self.mode != Mode::Disable).await {
            Ok(connection) => return Ok(connection),
            Err(refusal) => refusal,
        };
        // Whoever names a root wants it checked, so a server that fails the check is not tried again without.
        if refusal.is_about_tls && self.mode == Mode::Prefer && self.roots.is_none() {
            let connection = attempt(false).await.map_err(|_| refusal.error.clone())?;
            tracing::debug!(error = %refusal.error, "connected without TLS");
            return Ok(connection);
        }
        Err(refusal.error)
    }

    /// Fails unless it is fine that the server has no TLS.
    pub fn allow_plain(&self) -> Result<()> {
        if self.mode > Mode::Prefer {
            refuse!(Io, "The server does not offer TLS, which the address requires.");
        }
        Ok(())
    }

    /// The files are read each time, so that a renewed certificate needs no restart.
    pub async fn handshake(&self, socket: Socket) -> Result<Socket, Refusal> {
        let connector = TlsConnector::from(Arc::new(self.client_config()?));
        let name = ServerName::try_from(self.host.clone()).map_err(|_| invalid("the host is not a valid name"))?;
        match connector.connect(name, socket).await {
            Ok(stream) => Ok(Box::new(stream)),
            Err(error) => {
                let message = format!("TLS failed: {}.", verifier::reason(&error));
                Err(Refusal { error: Error::of_kind(ErrorKind::Io, message).caused_by(error), is_about_tls: true })
            }
        }
    }

    fn client_config(&self) -> Result<ClientConfig> {
        crate::http::install_tls();
        let provider = CryptoProvider::get_default().ok_or_else(|| invalid("there is no provider of cryptography"))?;
        let verifier = Verifier::new(self, provider.signature_verification_algorithms)?;
        let versions = if self.needs_tls_1_3 { &[&TLS13][..] } else { rustls::DEFAULT_VERSIONS };
        let builder = ClientConfig::builder_with_provider(provider.clone()).with_protocol_versions(versions);
        let builder = builder.map_err(invalid)?.dangerous().with_custom_certificate_verifier(Arc::new(verifier));
        Ok(match self.client_identity(provider)? {
            Some(identity) => builder.with_client_cert_resolver(Arc::new(SingleCertAndKey::from(identity))),
            None => builder.with_no_client_auth(),
        })
    }

    /// Unlike rustls's own way to load one, this takes a certificate of X.509 version 1.
    fn client_identity(&self, provider: &CryptoProvider) -> Result<Option<CertifiedKey>> {
        let Some(certificate) = &self.certificate else { return Ok(None) };
        let key_file = self.key.as_ref().unwrap_or(certificate);
        let Ok(key) = PrivateKeyDer::from_pem_slice(&key_file.read()?) else {
            return Err(invalid(format!("{key_file} holds no private key in PEM form without a passphrase")));
        };
        let key = provider.key_provider.load_private_key(key).map_err(invalid)?;
        Ok(Some(CertifiedKey::new(certificate.read_all("certificate")?, key)))
    }
}

fn invalid(reason: impl std::fmt::Display) -> Error {
    Error::of_kind(ErrorKind::Invalid, format!("TLS cannot be set up: {reason}."))
}
