//! Decides whether a server's certificate will do.
//!
//! rustls's own check is the web's. It refuses much that databases use and libpq accepts: a certificate that is its
//! own authority, one of X.509 version 1, and one with only a common name.

use super::{
    chain::{self, Trust},
    names,
    settings::{Mode, Roots, Settings},
};
use rustls::{
    CertificateError, DigitallySignedStruct, Error, OtherError, RootCertStore, SignatureScheme,
    client::{
        danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier},
        verify_server_cert_signed_by_trust_anchor, verify_server_name,
    },
    crypto::{WebPkiSupportedAlgorithms, verify_tls13_signature_with_raw_key},
    pki_types::{CertificateDer, CertificateRevocationListDer, ServerName, UnixTime},
    server::ParsedCertificate,
};
use std::sync::{Arc, LazyLock};
use x509_parser::{certificate::X509Certificate, prelude::FromDer, revocation_list::CertificateRevocationList};

static SYSTEM_ROOTS: LazyLock<Vec<CertificateDer<'static>>> =
    LazyLock::new(|| rustls_native_certs::load_native_certs().certs);

#[derive(Debug)]
pub(super) struct Verifier {
    /// Without any, the connection is only encrypted.
    roots: Option<Vec<CertificateDer<'static>>>,
    /// Where they came from, for messages.
    roots_name: String,
    revocations: Vec<CertificateRevocationListDer<'static>>,
    /// Set where the certificate must name the host.
    host: Option<String>,
    algorithms: WebPkiSupportedAlgorithms,
}

#[derive(Debug, thiserror::Error)]
#[error("the server's certificate {0}")]
struct Distrust(String);

impl Verifier {
    pub fn new(settings: &Settings, algorithms: WebPkiSupportedAlgorithms) -> crate::Result<Self> {
        let host = (settings.mode == Mode::VerifyFull).then(|| settings.host.clone());
        let mut verifier = Self { roots: None, roots_name: String::new(), revocations: Vec::new(), host, algorithms };
        match &settings.roots {
            None => return Ok(verifier),
            Some(Roots::System) => {
                verifier.roots = Some(SYSTEM_ROOTS.clone());
                verifier.roots_name = "the system's store".into();
            }
            Some(Roots::Given(file)) => {
                verifier.roots = Some(file.read_all("certificate")?);
                verifier.roots_name = file.to_string();
            }
        }
        if let Some(file) = &settings.revocations {
            verifier.revocations = file.read_all("revocation list")?;
        }
        Ok(verifier)
    }

    fn trust<'a>(&'a self, roots: &'a [CertificateDer<'a>]) -> Result<Trust<'a>, Error> {
        let mut revocations = Vec::new();
        for list in &self.revocations {
            let parsed = CertificateRevocationList::from_der(list);
            revocations.push(parsed.map_err(|_| distrust("cannot be checked with a damaged revocation list"))?.1);
        }
        let roots = roots.iter().filter_map(|root| parse(root).ok()).collect();
        Ok(Trust { roots, roots_name: &self.roots_name, revocations })
    }

    /// Only the web's rules know which names a constrained authority may vouch for.
    fn check_by_web_rules(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        root: &X509Certificate<'_>,
        name: &ServerName<'_>,
        now: UnixTime,
    ) -> Result<(), Error> {
        let mut store = RootCertStore::empty();
        store.add(root.as_raw().into())?;
        let parsed = ParsedCertificate::try_from(certificate)?;
        verify_server_cert_signed_by_trust_anchor(&parsed, &store, intermediates, now, self.algorithms.all)?;
        if self.host.is_some() { verify_server_name(&parsed, name) } else { Ok(()) }
    }
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        end_entity: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        server_name: &ServerName<'_>,
        _ocsp_response: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let Some(roots) = &self.roots else { return Ok(ServerCertVerified::assertion()) };
        let trust = self.trust(roots)?;
        let certificate = parse(end_entity)?;
        let sent = intermediates.iter().map(|sent| parse(sent)).collect::<Result<Vec<_>, _>>()?;
        let authorities = trust.authorities_of(&certificate, &sent).map_err(distrust)?;
        if let Some(root) = authorities.last()
            && authorities.iter().any(|authority| chain::constrains_names(authority))
        {
            self.check_by_web_rules(end_entity, intermediates, root, server_name, now)?;
        }
        if let Some(host) = &self.host {
            names::check(&certificate, host).map_err(distrust)?;
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let certificate = parse(certificate)?;
        let key = &certificate.public_key().subject_public_key.data;
        // In TLS 1.2 a scheme does not name its curve, so it stands for several algorithms.
        for (_, algorithms) in self.algorithms.mapping.iter().filter(|(scheme, _)| *scheme == signed.scheme) {
            if algorithms.iter().any(|algorithm| algorithm.verify_signature(key, message, signed.signature()).is_ok()) {
                return Ok(HandshakeSignatureValid::assertion());
            }
        }
        Err(CertificateError::BadSignature.into())
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let certificate = parse(certificate)?;
        verify_tls13_signature_with_raw_key(message, &certificate.public_key().raw.into(), signed, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

fn parse(certificate: &[u8]) -> Result<X509Certificate<'_>, Error> {
    Ok(X509Certificate::from_der(certificate).map_err(|_| distrust("cannot be read"))?.1)
}

fn distrust(reason: impl Into<String>) -> Error {
    CertificateError::Other(OtherError(Arc::new(Distrust(reason.into())))).into()
}

/// Why a handshake failed, for a person.
pub(super) fn reason(error: &std::io::Error) -> String {
    match error.get_ref().and_then(|cause| cause.downcast_ref()) {
        Some(Error::InvalidCertificate(CertificateError::Other(reason))) => reason.to_string(),
        Some(Error::InvalidCertificate(CertificateError::BadSignature)) => {
            "the server's signature is wrong, or its RSA key is shorter than 2048 bits".into()
        }
        _ => error.to_string(),
    }
}
