//! The commands about a spec: `pipeline`, `validate` and `schema`.

use super::output::{print_rows, printable, say};
use crate::Explorer;
use anyhow::Context as _;
use candela_dashboard::{Registry, Spec};
use candela_engine::{functions::Functions, text};
use std::{path::Path, process::ExitCode};

pub(super) async fn pipeline(
    explorer: &Explorer,
    name: &str,
    filters: &[(String, String)],
    json: bool,
) -> anyhow::Result<()> {
    let (data, notes) = explorer.app.spec().context("There is no spec.")?.run_pipeline(name, filters).await?;
    print_rows(&data, notes, json)
}

pub(super) fn validate(path: &Path, json: bool) -> anyhow::Result<ExitCode> {
    let found = Spec::validate(path, &Functions::default(), &Registry::default())?;
    let errors = found.iter().filter(|one| one.is_error).count();
    if json {
        say(&serde_json::json!({ "valid": errors == 0, "diagnostics": found }).to_string())?;
    } else {
        found.iter().try_for_each(|one| say(&printable(&format!("{one}\n"))))?;
        let verdict = if errors == 0 { "is valid".into() } else { format!("has {}", text::counted(errors, "error")) };
        let warnings =
            (found.len() > errors).then(|| format!(", with {}", text::counted(found.len() - errors, "warning")));
        say(&format!("{} {verdict}{}.", path.display(), warnings.unwrap_or_default()))?;
    }
    Ok(if errors == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

pub(super) fn schema() -> anyhow::Result<()> {
    say(&serde_json::to_string_pretty(&Registry::default().json_schema())?)
}
