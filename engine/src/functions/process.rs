//! Runs a program in a process group of its own, so that Stop also ends whatever it started.

use crate::{Error, ErrorKind, Result, Values};
use indexmap::IndexMap;
use std::{
    collections::VecDeque,
    path::{Path, PathBuf},
    process::{ExitStatus, Stdio},
};
use tokio::{
    io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, AsyncWriteExt, BufReader},
    process::{Child, ChildStderr, ChildStdin, ChildStdout, Command},
};

const LONGEST_LINE: u64 = 4096;
/// How many of a program's last lines explain its failure.
const KEPT_LINES: usize = 6;

/// A running program. Dropping it before it has ended kills its whole group.
pub(super) struct Process {
    child: Child,
    /// `None` once the program has ended by itself.
    group: Option<u32>,
    /// Kills the group if Candela itself is killed or interrupted, when nothing is dropped.
    watcher: Option<Child>,
}

pub(super) struct Pipes {
    pub input: ChildStdin,
    pub output: ChildStdout,
    pub errors: ChildStderr,
}

/// A program with a slash in its name is found from `folder`, and any other on the `PATH`.
pub(super) fn program_path(program: &str, folder: &Path) -> PathBuf {
    if program.contains('/') { folder.join(program) } else { program.into() }
}

pub(super) fn command(program: &Path, env: &IndexMap<String, String>, folder: &Path) -> Command {
    let mut command = Command::new(program);
    command.envs(env).env_remove("CANDELA_API_KEY").current_dir(folder).kill_on_drop(true);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

impl Process {
    /// `name` stands for the program in messages.
    pub fn start(mut command: Command, name: &str) -> Result<(Self, Pipes)> {
        let watcher = group::start_watcher();
        let leader = watcher.as_ref().and_then(Child::id);
        group::join(&mut command, leader);
        let mut child = command.spawn().map_err(|error| {
            Error::of_kind(ErrorKind::Io, format!("{name} could not be started: {error}")).caused_by(error)
        })?;
        let (Some(input), Some(output), Some(errors)) = (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            return Err(Error::of_kind(ErrorKind::Io, format!("{name} could not be started.")));
        };
        let group = leader.or(child.id());
        Ok((Self { child, group, watcher }, Pipes { input, output, errors }))
    }

    /// What a program leaves running when it ends by itself is its own affair.
    pub async fn wait(&mut self) -> Result<ExitStatus> {
        let status = self.child.wait().await?;
        self.group = None;
        if let Some(watcher) = &mut self.watcher {
            watcher.kill().await?;
        }
        Ok(status)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if let Some(group) = self.group {
            group::kill(group);
        }
    }
}

#[cfg(unix)]
mod group {
    use rustix::process::{Pid, Signal, kill_process_group};
    use std::process::Stdio;
    use tokio::process::{Child, Command};

    /// Leads a new group. Its input never brings a line, and ends when the last holder of the pipe does.
    pub fn start_watcher() -> Option<Child> {
        let mut watcher = Command::new("/bin/sh");
        watcher.args(["-c", "read -r line; kill -s KILL 0"]).env_clear().process_group(0).kill_on_drop(true);
        watcher.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        watcher.spawn().ok()
    }

    /// Without a leader, the program leads a new group itself.
    pub fn join(command: &mut Command, leader: Option<u32>) {
        command.process_group(leader.map_or(0, u32::cast_signed));
    }

    pub fn kill(group: u32) {
        if let Some(leader) = Pid::from_raw(group.cast_signed()) {
            // An error means that the group has ended already.
            let _ = kill_process_group(leader, Signal::KILL);
        }
    }
}

/// Without process groups, only the program itself is killed.
#[cfg(not(unix))]
mod group {
    use tokio::process::{Child, Command};

    pub fn start_watcher() -> Option<Child> {
        None
    }

    pub fn join(_: &mut Command, _: Option<u32>) {}

    pub fn kill(_: u32) {}
}

pub(super) async fn send_arguments(mut input: ChildStdin, args: Values) -> Result<()> {
    let line = format!("{}\n", serde_json::Value::Object(args));
    // A program is free not to read its arguments.
    let _ = input.write_all(line.as_bytes()).await;
    Ok(())
}

/// The last lines that a program wrote, which may explain its failure.
#[derive(Default)]
pub(super) struct LastLines(VecDeque<String>);

impl LastLines {
    /// Reads to the end. Lines that start with `progress:` are reported as they come.
    pub async fn listen(&mut self, stream: impl AsyncRead + Unpin, report: &(dyn Fn(String) + Sync)) -> Result<()> {
        let mut reader = BufReader::new(stream);
        let mut bytes = Vec::new();
        while (&mut reader).take(LONGEST_LINE).read_until(b'\n', &mut bytes).await? > 0 {
            let line = String::from_utf8_lossy(&bytes).trim().to_string();
            bytes.clear();
            match line.strip_prefix("progress:") {
                Some(progress) => report(progress.trim().into()),
                None => self.0.push_back(line),
            }
            if self.0.len() > KEPT_LINES {
                self.0.pop_front();
            }
        }
        Ok(())
    }

    pub fn text(self) -> String {
        Vec::from(self.0).join("\n")
    }
}

/// A program inherits the environment, and may print from it.
pub(super) fn secrets_in_environment() -> Vec<String> {
    let mut secrets = Vec::new();
    for (name, value) in std::env::vars_os() {
        let name = name.to_string_lossy().to_uppercase();
        if ["KEY", "TOKEN", "SECRET", "PASSWORD"].iter().any(|word| name.contains(word)) {
            secrets.push(value.to_string_lossy().into_owned());
        }
    }
    secrets
}
