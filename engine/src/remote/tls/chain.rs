//! The way from a server's certificate to a trusted one, with the checks that OpenSSL makes for libpq.
//!
//! Each error completes "the server's certificate …".

use x509_parser::{
    certificate::X509Certificate,
    extensions::ParsedExtension,
    oid_registry::{OID_PKCS1_SHA1WITHRSA, OID_SHA1_WITH_RSA, OID_X509_EXT_NAME_CONSTRAINTS},
    revocation_list::CertificateRevocationList,
    time::ASN1Time,
    x509::X509Version,
};

const MOST_SENT: usize = 16;

pub(super) struct Trust<'a> {
    pub roots: Vec<X509Certificate<'a>>,
    pub roots_name: &'a str,
    pub revocations: Vec<CertificateRevocationList<'a>>,
}

impl<'a> Trust<'a> {
    /// Those who vouch for a certificate, ending with a root. There are none if it is a root itself.
    pub fn authorities_of<'t>(
        &'t self,
        certificate: &'t X509Certificate<'a>,
        sent: &'t [X509Certificate<'a>],
    ) -> Result<Vec<&'t X509Certificate<'a>>, String> {
        check_for_server(certificate)?;
        if self.roots.iter().any(|root| root.as_raw() == certificate.as_raw()) && is_self_issued(certificate) {
            return Ok(Vec::new());
        }
        let mut unused: Vec<&X509Certificate> = sent.iter().take(MOST_SENT).collect();
        let mut authorities = Vec::new();
        let mut current = certificate;
        loop {
            let below = authorities.len();
            let root = find_issuer(current, self.roots.iter(), below, true);
            let is_root = root.is_ok();
            let issuer = match root.or_else(|fault| {
                find_issuer(current, unused.iter().copied(), below, false).map_err(|other| fault.or(other))
            }) {
                Ok(issuer) => issuer,
                Err(Some(fault)) => return Err(format!("is signed by an authority that {fault}")),
                Err(None) => return Err(format!("is not signed by an authority in {}", self.roots_name)),
            };
            self.check_revocation(current, issuer)?;
            authorities.push(issuer);
            if is_root {
                self.check_revocation_above(issuer)?;
                return Ok(authorities);
            }
            unused.retain(|other| other.as_raw() != issuer.as_raw());
            current = issuer;
        }
    }

    /// The roots may hold a whole chain, whose lower part was revoked.
    fn check_revocation_above(&self, trusted: &X509Certificate) -> Result<(), String> {
        let mut current = trusted;
        for _ in 0..self.roots.len() {
            if self.revocations.is_empty() || is_self_issued(current) {
                break;
            }
            let Ok(issuer) = find_issuer(current, self.roots.iter(), 0, true) else { break };
            self.check_revocation(current, issuer)?;
            current = issuer;
        }
        Ok(())
    }

    /// Once there are lists, each authority needs a current one.
    fn check_revocation(&self, certificate: &X509Certificate, issuer: &X509Certificate) -> Result<(), String> {
        let mut is_covered = self.revocations.is_empty();
        for list in self.revocations.iter().filter(|list| list.verify_signature(issuer.public_key()).is_ok()) {
            if list.iter_revoked_certificates().any(|revoked| *revoked.serial() == certificate.serial) {
                return Err("is revoked".into());
            }
            is_covered |= list.next_update().is_none_or(|due| ASN1Time::now() <= due);
        }
        if is_covered { Ok(()) } else { Err("has an authority without a current revocation list".into()) }
    }
}

/// The first candidate that signed a certificate and may do so. The error is the fault of one that may not.
fn find_issuer<'t, 'a: 't>(
    certificate: &X509Certificate,
    candidates: impl Iterator<Item = &'t X509Certificate<'a>>,
    authorities_below: usize,
    is_root: bool,
) -> Result<&'t X509Certificate<'a>, Option<String>> {
    let mut fault = None;
    for candidate in candidates.filter(|candidate| candidate.subject().as_raw() == certificate.issuer().as_raw()) {
        if certificate.verify_signature(Some(candidate.public_key())).is_err() {
            continue;
        }
        if [OID_PKCS1_SHA1WITHRSA, OID_SHA1_WITH_RSA].contains(&certificate.signature_algorithm.algorithm) {
            return Err(Some("used SHA-1, which can be forged".into()));
        }
        match check_authority(candidate, authorities_below, is_root) {
            Ok(()) => return Ok(candidate),
            Err(reason) => fault = Some(reason),
        }
    }
    Err(fault)
}

fn check_for_server(certificate: &X509Certificate) -> Result<(), String> {
    check_any(certificate)?;
    if let Ok(Some(usage)) = certificate.key_usage()
        && !(usage.value.digital_signature() || usage.value.key_encipherment() || usage.value.key_agreement())
    {
        return Err("is not meant for a server".into());
    }
    Ok(())
}

fn check_authority(authority: &X509Certificate, authorities_below: usize, is_root: bool) -> Result<(), String> {
    check_any(authority)?;
    let is_allowed = match authority.basic_constraints() {
        Ok(Some(constraints)) => {
            let most_below = constraints.value.path_len_constraint.map_or(usize::MAX, |most| most as usize);
            constraints.value.ca && authorities_below <= most_below
        }
        // Version 1 has no way to say that it is an authority.
        _ => is_root && authority.version() == X509Version::V1 && is_self_issued(authority),
    };
    let may_sign = authority.key_usage().is_ok_and(|usage| usage.is_none_or(|usage| usage.value.key_cert_sign()));
    if is_allowed && may_sign { Ok(()) } else { Err("may not sign it".into()) }
}

/// What holds for every certificate of a chain.
fn check_any(certificate: &X509Certificate) -> Result<(), String> {
    let validity = certificate.validity();
    if ASN1Time::now() < validity.not_before {
        return Err(format!("is not valid before {}", validity.not_before));
    }
    if ASN1Time::now() > validity.not_after {
        return Err(format!("expired on {}", validity.not_after));
    }
    let is_repeated = certificate.extensions_map().is_err();
    let is_damaged = certificate.basic_constraints().is_err()
        || certificate.key_usage().is_err()
        || certificate.extended_key_usage().is_err()
        || certificate.subject_alternative_name().is_err();
    let mut critical = certificate.extensions().iter().filter(|extension| extension.critical);
    if is_repeated || is_damaged || !critical.all(|extension| is_understood(extension.parsed_extension())) {
        return Err("has an extension that cannot be understood".into());
    }
    match certificate.extended_key_usage() {
        Ok(Some(usage)) if !usage.value.server_auth => Err("is not meant for a server".into()),
        _ => Ok(()),
    }
}

fn is_understood(extension: &ParsedExtension) -> bool {
    use ParsedExtension::*;
    matches!(
        extension,
        BasicConstraints(_)
            | KeyUsage(_)
            | ExtendedKeyUsage(_)
            | SubjectAlternativeName(_)
            | NameConstraints(_)
            | CertificatePolicies(_)
            | CRLDistributionPoints(_)
    )
}

fn is_self_issued(certificate: &X509Certificate) -> bool {
    certificate.subject().as_raw() == certificate.issuer().as_raw()
}

pub(super) fn constrains_names(authority: &X509Certificate) -> bool {
    authority.extensions().iter().any(|extension| extension.oid == OID_X509_EXT_NAME_CONSTRAINTS)
}
