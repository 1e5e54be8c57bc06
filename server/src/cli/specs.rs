//! The commands about a spec: `pipeline`, `validate` and `schema`.

use super::output::{print_rows, printable, say};
use crate::Explorer;
use anyhow::Context as _;
use candela_dashboard::{Diagnostic, Registry, Spec};
use candela_engine::{functions::Functions, text};
use std::{path::Path, process::ExitCode};

pub(super) async fn pipeline(
    explorer: &Explorer,
    name: &str,
    filters: &[(String, String)],
    json: bool,
) -> anyhow::Result<()> {
    let spec = explorer.app.spec().context("There is no spec.")?;
    let (data, notes) = spec.run_pipeline(name, filters).await?;
    print_rows(&data, notes, json)
}

pub(super) fn validate(path: &Path, json: bool) -> anyhow::Result<ExitCode> {
    print_verdict(path, &Spec::validate(path, &Functions::default(), &Registry::default())?, json)
}

pub(super) async fn validate_data(explorer: &Explorer, path: &Path, json: bool) -> anyhow::Result<ExitCode> {
    let app = &explorer.app;
    let diagnostics =
        Box::pin(Spec::validate_with_data(path, app.engine(), &app.base_functions, &app.setup.load)).await?;
    print_verdict(path, &diagnostics, json)
}

fn print_verdict(path: &Path, diagnostics: &[Diagnostic], json: bool) -> anyhow::Result<ExitCode> {
    let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error).count();
    if json {
        say(&serde_json::json!({ "valid": errors == 0, "diagnostics": diagnostics }).to_string())?;
    } else {
        for diagnostic in diagnostics {
            say(&printable(&format!("{diagnostic}\n")))?;
        }
        say(&format!("{} {}.", path.display(), verdict(errors, diagnostics.len() - errors)))?;
    }
    Ok(if errors == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn verdict(errors: usize, warnings: usize) -> String {
    let verdict = if errors == 0 { "is valid".into() } else { format!("has {}", text::counted(errors, "error")) };
    if warnings == 0 { verdict } else { format!("{verdict}, with {}", text::counted(warnings, "warning")) }
}

pub(super) fn schema() -> anyhow::Result<()> {
    say(&serde_json::to_string_pretty(&Registry::default().json_schema())?)
}
