//! Starts PgBouncer in front of a PostgreSQL server.

use super::{NOBODY, PASSWORD, Postgres, Process, cache, folder, supervised};
use std::os::unix::fs::MetadataExt;
use tempfile::TempDir;

/// A pooler with a single connection to its server, so that all its clients share whatever is set there.
pub struct PgBouncer {
    _process: Process,
    port: u16,
    _folder: TempDir,
}

impl PgBouncer {
    /// `mode` is `session` or `transaction`.
    pub async fn start(server: &Postgres, mode: &str) -> Self {
        let folder = folder();
        let home = folder.path();
        // It refuses to stay root.
        let is_root = home.metadata().unwrap().uid() == 0;
        if is_root {
            std::os::unix::fs::chown(home, Some(NOBODY), Some(NOBODY)).unwrap();
        }
        std::fs::write(home.join("users"), format!("\"ada\" \"{PASSWORD}\"\n")).unwrap();
        let unpacked = cache().join("pgbouncer/usr/sbin/pgbouncer");
        let program = if unpacked.exists() { unpacked } else { "pgbouncer".into() };
        let serve = |port: u16| {
            let settings = format!(
                "[databases]\nshop = host=127.0.0.1 port={}\n[pgbouncer]\nlisten_addr = 127.0.0.1\n\
                 listen_port = {port}\nunix_socket_dir =\nauth_type = scram-sha-256\nauth_file = users\n\
                 pool_mode = {mode}\ndefault_pool_size = 1\nserver_reset_query =\n",
                server.port()
            );
            std::fs::write(home.join("pgbouncer.ini"), settings).unwrap();
            let mut pooler = supervised(&program, "KILL", home);
            if is_root {
                pooler.args(["--user", "nobody"]);
            }
            pooler.arg("pgbouncer.ini");
            pooler
        };
        let is_ready = |port| server.psql_at(&url(port), "SELECT 1").is_ok();
        let (process, port) = Process::on_free_port(home, serve, is_ready).await;
        Self { _process: process, port, _folder: folder }
    }

    pub fn url(&self) -> String {
        url(self.port)
    }
}

fn url(port: u16) -> String {
    format!("postgres://ada:{PASSWORD}@127.0.0.1:{port}/shop")
}
