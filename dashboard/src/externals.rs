//! The values that a spec takes from outside as it loads: the environment, the shell and `--template-vars`.

use crate::{
    report::Report,
    yaml::{External, Node, Provider, Reference},
};
use candela_engine::{Error, Result, Values, refuse, text, without_secrets};
use serde_json::Value;
use std::{collections::HashMap, path::Path, process::Stdio, time::Duration};

const SHELL_TIME: Duration = Duration::from_secs(60);

#[derive(Default)]
pub(crate) struct Externals {
    values: HashMap<(Provider, String), Value>,
    /// Longest first, so that a secret is hidden before one that is a part of it.
    pub secrets: Vec<String>,
}

impl Externals {
    /// This is the only place where `shell()` runs.
    pub async fn gather(
        parts: &[&Node],
        env_keys: Vec<String>,
        arguments: &Values,
        folder: &Path,
        report: &mut Report,
    ) -> Self {
        let mut externals = Self::default();
        externals
            .values
            .extend(arguments.iter().map(|(name, value)| ((Provider::Argument, name.clone()), value.clone())));
        env_keys.iter().for_each(|key| externals.read_env(key));
        for (at, reference) in parts.iter().flat_map(|part| part.references()) {
            let Reference::External(External { provider, name, default }) = reference else { continue };
            match provider {
                _ if externals.get(*provider, name).is_some() => {}
                Provider::Env => externals.read_env(name),
                Provider::Shell => match shell(name, folder).await {
                    Ok(output) => externals.keep_secret(Provider::Shell, name, output),
                    Err(error) => report.error(at, format!("shell() failed: {}", error.message)),
                },
                _ => {}
            }
            if *provider == Provider::Env && default.is_none() && externals.get(*provider, name).is_none() {
                report.warn(at, format!("The environment variable {name} is not set."));
            }
        }
        externals.secrets.sort_by_key(|secret| std::cmp::Reverse(secret.len()));
        externals
    }

    pub fn get(&self, provider: Provider, name: &str) -> Option<Value> {
        self.values.get(&(provider, name.into())).cloned()
    }

    /// Blanks secrets out of a message, also where it shows only a part of a secret URL.
    pub fn conceal(&self, message: &str) -> String {
        let forms = self.secrets.iter().flat_map(|secret| {
            let shortened = without_secrets(secret);
            let last_part =
                shortened.rsplit('/').next().filter(|_| secret.contains("://")).unwrap_or_default().to_string();
            [secret.clone(), shortened, text::clip(secret, 60), text::clip(secret, 40), last_part]
        });
        forms.filter(|form| form.len() > 3).fold(message.into(), |message, form| message.replace(&form, "[hidden]"))
    }

    fn read_env(&mut self, name: &str) {
        std::env::var(name).into_iter().for_each(|value| self.keep_secret(Provider::Env, name, value));
    }

    fn keep_secret(&mut self, provider: Provider, name: &str, value: String) {
        self.secrets.push(value.clone());
        self.values.insert((provider, name.into()), value.into());
    }
}

async fn shell(command: &str, folder: &Path) -> Result<String> {
    let (program, flag) = if cfg!(windows) { ("cmd", "/C") } else { ("sh", "-c") };
    let mut process = tokio::process::Command::new(program);
    // What it says on failing may be secret, so only the operator's terminal gets it.
    process
        .args([flag, command])
        .current_dir(folder)
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::inherit());
    let running = process.kill_on_drop(true).spawn()?.wait_with_output();
    let late = |_| Error::new(format!("it did not end in {} s.", SHELL_TIME.as_secs()));
    let output = tokio::time::timeout(SHELL_TIME, running).await.map_err(late)??;
    if !output.status.success() {
        refuse!("it ended with {}.", output.status);
    }
    Ok(String::from_utf8_lossy(&output.stdout).trim_end().into())
}
