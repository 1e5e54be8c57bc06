//! Starts a MariaDB server.

use super::{PASSWORD, Process, command, folder, output, supervised};
use std::{os::unix::fs::MetadataExt, path::Path};
use tempfile::TempDir;

/// A server with the database `shop`, and the user `ada`, who may do anything.
pub struct MariaDb {
    _process: Process,
    port: u16,
    folder: TempDir,
}

impl MariaDb {
    pub async fn start(setup: &str) -> Self {
        Self::start_with(&[], setup).await
    }

    pub async fn start_with(flags: &[String], setup: &str) -> Self {
        let folder = folder();
        let home = folder.path();
        let mut settings = vec![
            "--no-defaults".to_string(),
            format!("--datadir={}/data", home.display()),
            "--innodb-log-file-size=4M".into(),
            "--innodb-buffer-pool-size=16M".into(),
            "--innodb-use-native-aio=0".into(),
            "--innodb-flush-method=nosync".into(),
            "--debug-no-sync".into(),
            "--skip-name-resolve".into(),
        ];
        if home.metadata().unwrap().uid() == 0 {
            settings.push("--user=root".into());
        }
        let mut install = command("mariadb-install-db", home);
        output(install.args(&settings).args(["--auth-root-authentication-method=normal", "--skip-test-db"])).unwrap();
        let serve = |port: u16| {
            let mut server = supervised("mariadbd", "KILL", home);
            server.args(&settings).args([socket(home), format!("--port={port}")]);
            server.args(["--bind-address=127.0.0.1", "--character-set-server=utf8mb4"]).args(flags);
            server
        };
        let (process, port) = Process::on_free_port(home, serve, |_| client(home, "SELECT 1").is_ok()).await;
        let user = format!("GRANT ALL ON *.* TO ada@'127.0.0.1' IDENTIFIED BY '{PASSWORD}'");
        client(home, &format!("{user}; CREATE DATABASE shop; USE shop; {setup}")).unwrap();
        Self { _process: process, port, folder }
    }

    pub fn url(&self) -> String {
        format!("mysql+pymysql://ada:{PASSWORD}@127.0.0.1:{}/shop?charset=utf8", self.port)
    }

    pub fn run(&self, sql: &str) -> String {
        self.try_run(sql).unwrap()
    }

    pub fn try_run(&self, sql: &str) -> Result<String, String> {
        client(self.folder.path(), &format!("USE shop; {sql}"))
    }
}

fn socket(home: &Path) -> String {
    format!("--socket={}/socket", home.display())
}

fn client(home: &Path, sql: &str) -> Result<String, String> {
    let standard = "--init-command=SET sql_mode = 'ANSI_QUOTES,NO_BACKSLASH_ESCAPES', time_zone = '+00:00'";
    let settings = ["--no-defaults", &socket(home), "--default-character-set=utf8mb4", "-uroot", "-NB", standard];
    output(command("mariadb", home).args(settings).args(["-e", sql]))
}
