//! Real servers on loopback, one for each test. `scripts/install-test-programs` installs them.

mod azurite;
mod certificates;
mod drivers;
mod identity_provider;
mod mariadb;
mod pgbouncer;
mod postgres;
mod sail;
mod seaweed;

pub use {
    azurite::Azurite,
    certificates::Certificates,
    drivers::{driver_file, python_with_drivers, run_duckdb},
    identity_provider::IdentityProvider,
    mariadb::MariaDb,
    pgbouncer::PgBouncer,
    postgres::Postgres,
    sail::Sail,
    seaweed::{SECRET_KEY, Seaweed},
};

use crate::harness::wait_until;
use std::{
    fs::File,
    net::TcpListener,
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
};
use tempfile::TempDir;

/// It needs escaping in a URL, and is pasted there without.
pub const PASSWORD: &str = "hunter2/s3cr@t";
const NOBODY: u32 = 65534;
const INSTALL: &str = "Run scripts/install-test-programs.";

/// Not under TMPDIR: a socket's path must be short, and the server may run as another user.
fn folder() -> TempDir {
    tempfile::Builder::new().prefix("candela-db").tempdir_in("/tmp").unwrap()
}

/// Where `scripts/install-test-programs` unpacks programs.
fn cache() -> PathBuf {
    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    variable("XDG_CACHE_HOME").unwrap_or_else(|| variable("HOME").unwrap().join(".cache")).join("candela-tests")
}

/// A command that none of this machine's settings reach.
fn command(program: impl AsRef<Path>, folder: &Path) -> Command {
    let mut command = Command::new(program.as_ref());
    let path = format!("{}:/usr/sbin", std::env::var("PATH").unwrap());
    command.env_clear().env("PATH", path).env("HOME", folder).env("TMPDIR", folder).current_dir(folder);
    command
}

/// The program's output, or its complaint.
fn output(command: &mut Command) -> Result<String, String> {
    let done = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}. {INSTALL}"));
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim().to_string();
    if done.status.success() { Ok(text(&done.stdout)) } else { Err(text(&done.stderr) + &text(&done.stdout)) }
}

/// A server that gets `signal` when its standard input closes, and so ends even if the tests are killed.
fn supervised(program: impl AsRef<Path>, signal: &str, folder: &Path) -> Command {
    let mut shell = command("sh", folder);
    let script = format!("exec 3<&0; (read line <&3; kill -{signal} $$) & exec \"$@\" </dev/null 3<&-");
    shell.args(["-c", &script, "sh"]).arg(program.as_ref());
    shell
}

struct Process {
    child: Child,
    log: PathBuf,
}

impl Process {
    fn start(command: &mut Command, folder: &Path) -> Self {
        let log = folder.join("server.log");
        let file = File::create(&log).unwrap();
        let child = command.stdin(Stdio::piped()).stdout(file.try_clone().unwrap()).stderr(file).spawn().unwrap();
        Self { child, log }
    }

    /// Another program may take a free port first. Then the server exits, and gets another.
    async fn on_free_port(
        folder: &Path,
        command: impl Fn(u16) -> Command,
        is_ready: impl Fn(u16) -> bool,
    ) -> (Self, u16) {
        let mut log = String::new();
        for _ in 0..10 {
            let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
            let mut process = Self::start(&mut command(port), folder);
            wait_until("the server", async || process.has_ended() || is_ready(port)).await;
            if !process.has_ended() {
                return (process, port);
            }
            log = process.log();
        }
        panic!("The server does not start. {INSTALL}\n{log}");
    }

    fn has_ended(&mut self) -> bool {
        self.child.try_wait().unwrap().is_some()
    }

    fn log(&self) -> String {
        String::from_utf8_lossy(&std::fs::read(&self.log).unwrap()).into()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Waiting closes its standard input first.
        let _ = self.child.wait();
    }
}
