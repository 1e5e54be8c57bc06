//! Starts oidc-provider, a certified OpenID provider.

use super::{Process, cache, folder, supervised};
use std::net::TcpStream;
use tempfile::TempDir;

pub struct IdentityProvider {
    _process: Process,
    pub issuer: String,
    _folder: TempDir,
}

impl IdentityProvider {
    /// `identity_provider.mjs` says which quirks there are.
    pub async fn start(callback: &str, quirk: &str) -> Self {
        let folder = folder();
        std::fs::write(folder.path().join("provider.mjs"), include_str!("identity_provider.mjs")).unwrap();
        std::os::unix::fs::symlink(cache().join("node/node_modules"), folder.path().join("node_modules")).unwrap();
        let serve = |port: u16| {
            let mut server = supervised("node", "KILL", folder.path());
            server.args(["provider.mjs", &port.to_string(), callback, quirk]);
            server
        };
        let is_ready = |port| TcpStream::connect(("127.0.0.1", port)).is_ok();
        let (process, port) = Process::on_free_port(folder.path(), serve, is_ready).await;
        Self { _process: process, issuer: format!("http://127.0.0.1:{port}"), _folder: folder }
    }
}
