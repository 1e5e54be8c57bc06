//! Starts a PostgreSQL server.

use super::{Certificates, INSTALL, NOBODY, PASSWORD, Process, command, folder, output, supervised};
use crate::harness::wait_until;
use std::{
    os::unix::{fs::MetadataExt, process::CommandExt},
    path::{Path, PathBuf},
    process::Command,
};
use tempfile::TempDir;

/// A server with the database `shop`, and the superuser `ada`, whom only Candela holds back.
pub struct Postgres {
    process: Process,
    port: u16,
    folder: TempDir,
}

impl Postgres {
    pub async fn start(setup: &str) -> Self {
        let folder = folder();
        let home = folder.path();
        // PostgreSQL refuses to run as root.
        let is_root = home.metadata().unwrap().uid() == 0;
        if is_root {
            std::os::unix::fs::chown(home, Some(NOBODY), Some(NOBODY)).unwrap();
        }
        let unprivileged = |mut command: Command| {
            if is_root {
                command.uid(NOBODY).gid(NOBODY);
            }
            command
        };
        let settings = "-D data -U admin -E UTF8 --locale=C --no-sync --auth-local=trust --auth-host=scram-sha-256";
        output(unprivileged(command(program("initdb"), home)).args(settings.split(' '))).unwrap();
        let serve = |port: u16| {
            let mut server = unprivileged(supervised(program("postgres"), "QUIT", home));
            let settings =
                "-D data -F -h 127.0.0.1 -c shared_buffers=16MB -c dynamic_shared_memory_type=mmap -c jit=off";
            server.args(settings.split(' ')).args(["-p", &port.to_string(), "-k"]).arg(home);
            server
        };
        let (process, port) =
            Process::on_free_port(home, serve, |port| psql(home, port, "postgres", "SELECT 1").is_ok()).await;
        psql(home, port, "postgres", "CREATE DATABASE shop").unwrap();
        let server = Self { process, port, folder };
        server.run(&format!("CREATE ROLE ada SUPERUSER LOGIN PASSWORD '{PASSWORD}'; {setup}"));
        server
    }

    pub fn url(&self) -> String {
        format!("postgresql+psycopg://ada:{PASSWORD}@127.0.0.1:{}/shop", self.port)
    }

    pub fn log(&self) -> String {
        self.process.log()
    }

    pub fn port(&self) -> u16 {
        self.port
    }

    /// From now on it offers TLS with the certificate `name`, and admits connections by the lines of `rules`.
    pub async fn offer_tls(&self, certificates: &Certificates, name: &str, rules: &str) {
        let home = self.folder.path();
        let owner = home.metadata().unwrap();
        for (from, to) in [
            (format!("{name}.crt"), "server.crt"),
            (format!("{name}.key"), "server.key"),
            ("root.crt".into(), "root.crt"),
        ] {
            let copy = home.join("data").join(to);
            std::fs::copy(certificates.path(&from), &copy).unwrap();
            std::os::unix::fs::chown(copy, Some(owner.uid()), Some(owner.gid())).unwrap();
        }
        std::fs::write(home.join("data/pg_hba.conf"), format!("local all all trust\n{rules}\n")).unwrap();
        self.configure(&["ssl = on", "ssl_ca_file = 'root.crt'"]).await;
    }

    /// Changes the server's settings, and waits until they hold.
    pub async fn configure(&self, settings: &[&str]) {
        for setting in settings {
            self.run(&format!("ALTER SYSTEM SET {setting}"));
        }
        let loaded = self.run("SELECT pg_conf_load_time()");
        self.run("SELECT pg_reload_conf()");
        wait_until("the new settings", async || self.run("SELECT pg_conf_load_time()") != loaded).await;
    }

    /// What psql gives at an address, with a home that has none of its files.
    pub fn psql_at(&self, url: &str, sql: &str) -> Result<String, String> {
        let url = url.replace("+psycopg", "").replace(&format!(":{PASSWORD}"), "");
        output(
            command(program("psql"), self.folder.path()).env("PGPASSWORD", PASSWORD).args(["-XAtq", "-c", sql, &url]),
        )
    }

    pub fn run(&self, sql: &str) -> String {
        psql(self.folder.path(), self.port, "shop", sql).unwrap()
    }
}

fn psql(home: &Path, port: u16, database: &str, sql: &str) -> Result<String, String> {
    let mut client = command(program("psql"), home);
    client.env("PGCLIENTENCODING", "UTF8").arg("-h").arg(home);
    output(client.args(["-XAtq", "-U", "admin", "-p", &port.to_string(), "-d", database, "-c", sql]))
}

/// Debian keeps these off the PATH, in a folder for each version.
fn program(name: &str) -> PathBuf {
    let versions = std::fs::read_dir("/usr/lib/postgresql").into_iter().flatten();
    let folders = versions.map(|version| version.unwrap().path().join("bin"));
    let on_path = || std::env::split_paths(&std::env::var_os("PATH")?).find(|folder| folder.join("initdb").exists());
    let folder = folders.filter(|folder| folder.join("initdb").exists()).max().or_else(on_path);
    folder.unwrap_or_else(|| panic!("PostgreSQL is missing. {INSTALL}")).join(name)
}
