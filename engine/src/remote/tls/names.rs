//! Whether a certificate is for a host, as libpq decides it.

use crate::text;
use std::net::IpAddr;
use x509_parser::{certificate::X509Certificate, extensions::GeneralName};

/// The common name counts only where no alternative name is of the host's kind.
pub(super) fn check(certificate: &X509Certificate, host: &str) -> Result<(), String> {
    let mut names: Vec<&str> = Vec::new();
    let mut addresses: Vec<IpAddr> = Vec::new();
    let extension = certificate.subject_alternative_name().map_err(|_| "has names that cannot be read")?;
    for name in extension.iter().flat_map(|extension| &extension.value.general_names) {
        match name {
            GeneralName::DNSName(name) => names.push(name),
            GeneralName::IPAddress(bytes) => addresses.extend(ip_address(bytes)),
            GeneralName::Invalid(..) => return Err("has names that cannot be read".into()),
            _ => {}
        }
    }
    let host_address: Option<IpAddr> = host.parse().ok();
    let has_hosts_kind = if host_address.is_some() { !addresses.is_empty() } else { !names.is_empty() };
    if !has_hosts_kind {
        names.extend(certificate.subject().iter_common_name().next().and_then(|name| name.as_str().ok()));
    }
    if names.iter().any(|name| is_match(name, host)) || host_address.is_some_and(|host| addresses.contains(&host)) {
        return Ok(());
    }
    let all: Vec<String> = names.into_iter().map(String::from).chain(addresses.iter().map(IpAddr::to_string)).collect();
    let all = if all.is_empty() { "no host".into() } else { text::clip(&all.join(", "), 200) };
    Err(format!("is for {all}, not for {host}"))
}

fn ip_address(bytes: &[u8]) -> Option<IpAddr> {
    <[u8; 4]>::try_from(bytes).map(IpAddr::from).or_else(|_| <[u8; 16]>::try_from(bytes).map(IpAddr::from)).ok()
}

/// A leading `*` stands for one label of a name.
fn is_match(name: &str, host: &str) -> bool {
    match (name.strip_prefix("*."), host.split_once('.')) {
        (Some(domain), Some((label, host_domain))) => {
            !label.is_empty() && host.parse::<IpAddr>().is_err() && domain.eq_ignore_ascii_case(host_domain)
        }
        _ => name.eq_ignore_ascii_case(host),
    }
}

#[cfg(test)]
mod tests {
    use super::is_match;

    #[test]
    fn a_star_stands_for_one_label() {
        assert!(is_match("*.example.com", "DB.Example.com"));
        assert!(!is_match("*.example.com", "example.com"));
        assert!(!is_match("*.example.com", "a.db.example.com"));
        assert!(!is_match("*.0.0.1", "127.0.0.1"));
    }
}
