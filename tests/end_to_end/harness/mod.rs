//! What the tests share. A process gets only the variables set here, so it can never find a real provider's key.

mod model;
mod server;

pub use model::*;
pub use server::*;

use serde_json::Value;
use std::{
    path::{Path, PathBuf},
    process::Stdio,
    time::Duration,
};
use tokio::process::Command;

/// Only a test that is going to fail waits this long.
pub const PATIENCE: Duration = Duration::from_secs(180);
pub const PENGUINS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/data/penguins.csv");
pub const WEATHER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/data/seattle-weather.csv");
pub const EXAMPLE_SHOP: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/shop/shop.sqlite");
pub const CANDELA: &str = env!("CARGO_BIN_EXE_candela");

/// The path of a built example program.
pub fn example(name: &str) -> PathBuf {
    Path::new(CANDELA).with_file_name("examples").join(name)
}

/// A folder that is the working directory, the home and the state of the commands run in it.
pub struct Place {
    folder: tempfile::TempDir,
    variables: Vec<(String, String)>,
}

/// What a command printed, and its exit code.
pub struct Ran {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Place {
    pub fn new() -> Self {
        Self { folder: tempfile::tempdir().unwrap(), variables: vec![("CANDELA_MODEL".into(), "none".into())] }
    }

    /// Sets an environment variable for the commands run here.
    pub fn with(mut self, name: &str, value: &str) -> Self {
        self.variables.push((name.into(), value.into()));
        self
    }

    pub fn with_model(self, model: &Model) -> Self {
        self.with("CANDELA_MODEL", "scripted").with("CANDELA_MODEL_URL", &model.url)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
        self
    }

    pub fn command(&self, program: impl AsRef<Path>, args: &[&str]) -> Command {
        let mut command = Command::new(program.as_ref());
        command.args(args);
        command.current_dir(self.folder.path());
        command.stdin(Stdio::null());
        command.kill_on_drop(true);
        command.env_clear();
        command.env("PATH", std::env::var_os("PATH").unwrap());
        command.env("HOME", self.folder.path());
        command.env("CANDELA_STATE_DIR", self.path(".state"));
        command.envs(self.variables.iter().cloned());
        command
    }

    pub async fn run(&self, args: &[&str]) -> Ran {
        let output = in_time(self.command(CANDELA, args).output()).await.unwrap();
        Ran {
            code: output.status.code().unwrap_or(-1),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// Runs with `--json`, whatever the exit code.
    pub async fn json(&self, args: &[&str]) -> Value {
        let ran = self.run(&[args, &["--json"]].concat()).await;
        serde_json::from_str(&ran.stdout)
            .unwrap_or_else(|_| panic!("{args:?} ended with {}: {}{}", ran.code, ran.stdout, ran.stderr))
    }

    /// What a command printed as it failed with exit code 1.
    pub async fn failure(&self, args: &[&str]) -> String {
        let ran = self.run(args).await;
        assert_eq!(ran.code, 1, "{args:?}: {}{}", ran.stdout, ran.stderr);
        ran.stdout + &ran.stderr
    }
}

/// Waits for something that must happen.
pub async fn in_time<T>(event: impl Future<Output = T>) -> T {
    tokio::time::timeout(PATIENCE, event).await.expect("gave up waiting")
}

/// Polls until there is a value.
pub async fn eventually<T>(what: &str, mut look: impl AsyncFnMut() -> Option<T>) -> T {
    let deadline = std::time::Instant::now() + PATIENCE;
    loop {
        if let Some(found) = look().await {
            return found;
        }
        assert!(std::time::Instant::now() < deadline, "gave up waiting for {what}");
        tokio::time::sleep(Duration::from_millis(25)).await;
    }
}

/// Polls until the condition holds.
pub async fn wait_until(what: &str, mut holds: impl AsyncFnMut() -> bool) {
    eventually(what, async || holds().await.then_some(())).await;
}

/// Serves a router on loopback for the rest of the test, and gives its base URL.
pub async fn mock(router: axum::Router) -> String {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    tokio::spawn(axum::serve(listener, router).into_future());
    url
}

#[track_caller]
pub fn assert_has(text: impl ToString, part: &str) {
    let text = text.to_string();
    assert!(text.contains(part), "{part:?} is not in: {text}");
}

#[track_caller]
pub fn assert_lacks(text: impl ToString, part: &str) {
    let text = text.to_string();
    assert!(!text.contains(part), "{part:?} is in: {text}");
}

#[track_caller]
pub fn assert_has_all(text: impl ToString, parts: &[&str]) {
    let text = text.to_string();
    for part in parts {
        assert_has(&text, part);
    }
}

#[track_caller]
pub fn assert_lacks_all(text: impl ToString, parts: &[&str]) {
    let text = text.to_string();
    for part in parts {
        assert_lacks(&text, part);
    }
}

/// Runs for hours in little memory, so only Stop or the time limit can end it.
pub const RUNAWAY: &str = "SELECT sum(a * b % 7) FROM generate_series(1, 2000) a, generate_series(1, 1000000000000) b";
