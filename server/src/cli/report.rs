//! `candela report`: writes a stored report to a file, with today's data.

use super::{
    options::DataFlags,
    output::{printable, say},
};
use crate::{
    Builder,
    app::App,
    reports::{self, ExportFormat, OpenReport, Paper, Reader, StoredReport},
    setup::SetupUse,
};
use anyhow::{Context as _, bail};
use candela_engine::{data::write_whole, text};
use clap::{Args, ValueEnum};
use std::{
    io::{IsTerminal, Write},
    path::{Path, PathBuf},
    sync::Arc,
};

#[derive(Args, Clone)]
pub(super) struct Report {
    /// The report's title, or the id at the end of its address; without one, the reports are listed
    report: Option<String>,
    /// The file to write; its ending gives the format [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The format, where the file's ending does not tell it [default: html]
    #[arg(long, value_enum)]
    format: Option<ExportFormat>,
    /// The sheet of a Word file
    #[arg(long, value_enum, default_value = "a4")]
    paper: Paper,
    /// Write the report as it is stored, without running its queries
    #[arg(long)]
    no_refresh: bool,
    /// Have templates write anew the text that no longer holds, in place of marking it
    #[arg(long)]
    rewrite: bool,
    /// Also store the refreshed report, so that its page and its link show it
    #[arg(long)]
    save: bool,
    #[command(flatten)]
    data: DataFlags,
}

impl Report {
    pub async fn run(self) -> anyhow::Result<()> {
        let mut builder = self.data.clone().apply(Builder::default())?;
        // A report may read a database that was added on the page.
        builder.setup_use = SetupUse::ModelAndSources;
        super::with_explorer(builder, async |explorer| match &self.report {
            Some(name) => self.write(&explorer.app, name).await,
            None => list(&explorer.app).await,
        })
        .await
    }

    fn format(&self) -> anyhow::Result<ExportFormat> {
        match (self.format, self.output.as_deref().and_then(Path::extension)) {
            (Some(format), _) => Ok(format),
            (None, None) => Ok(ExportFormat::Html),
            (None, Some(ending)) => ExportFormat::from_str(&ending.to_string_lossy(), true).ok().with_context(|| {
                format!("No format has the ending .{}. Use .html, .docx or .md, or give --format.", ending.display())
            }),
        }
    }

    async fn write(&self, app: &Arc<App>, name: &str) -> anyhow::Result<()> {
        let format = self.format()?;
        if format == ExportFormat::Docx && self.output.is_none() && std::io::stdout().is_terminal() {
            bail!("A Word file cannot be shown here. Give --output FILE.");
        }
        let mut report = find(app, name).await?;
        if !self.no_refresh {
            refresh(app, &mut report).await?;
        }
        if self.rewrite {
            report.rewrite_outdated(app).await?;
        }
        if report.outdated_texts() > 0 {
            eprintln!("warning: The file marks {} as out of date.", text::counted(report.outdated_texts(), "text"));
        }
        let mut report = OpenReport::new(app, report, Reader::Owner).await?;
        let bytes = reports::export(app, &report, format, self.paper).await?;
        match &self.output {
            Some(path) => write_file(path, &bytes).with_context(|| format!("{} cannot be written", path.display()))?,
            None => std::io::stdout().write_all(&bytes)?,
        }
        if self.save {
            report.stored.save(app).await?;
        }
        Ok(())
    }
}

/// Old numbers must not go out as new ones, so one failure stops all.
async fn refresh(app: &Arc<App>, report: &mut StoredReport) -> anyhow::Result<()> {
    let outcome = report.refresh(app).await?;
    if !outcome.failures.is_empty() {
        bail!(
            "{} Nothing was written. Give the data that the server is given, or pass --no-refresh.",
            outcome.failures.join(" ")
        );
    }
    for note in &outcome.notes {
        eprintln!("note: {}", printable(note));
    }
    Ok(())
}

/// Whoever reads the file meanwhile gets the old one or the new one, and never a part.
fn write_file(path: &Path, bytes: &[u8]) -> anyhow::Result<()> {
    let path = std::path::absolute(path)?;
    // Opening it first gives a new file the usual permissions, which the finished one then takes over.
    let mut existing = std::fs::OpenOptions::new().append(true).create(true).open(&path)?;
    let metadata = existing.metadata()?;
    if !metadata.is_file() {
        return Ok(existing.write_all(bytes)?);
    }
    Ok(write_whole(&path.canonicalize()?, |mut file| {
        file.set_permissions(metadata.permissions())?;
        Ok(file.write_all(bytes)?)
    })?)
}

async fn list(app: &App) -> anyhow::Result<()> {
    let reports = StoredReport::list(app, None).await?;
    if reports.is_empty() {
        eprintln!("There are no reports in {}.", app.state_dir.display());
    }
    for report in reports {
        let day = report.updated.get(..10).unwrap_or_default();
        say(&format!("{}  {day}  {}", report.id, printable(&report.title)))?;
    }
    Ok(())
}

async fn find(app: &App, name: &str) -> anyhow::Result<StoredReport> {
    let all = StoredReport::list(app, None).await?;
    let last_part = name.rsplit('/').next().unwrap_or(name);
    let is_meant = |id: &str, title: &str| id == last_part || title.to_lowercase() == name.trim().to_lowercase();
    let meant: Vec<&str> =
        all.iter().filter(|report| is_meant(&report.id, &report.title)).map(|report| report.id.as_str()).collect();
    match meant[..] {
        [id] => StoredReport::find(app, id).await?.context("The report was deleted just now."),
        [] => bail!(
            "There is no report \"{name}\" in {}.{} Run `candela report` alone for a list.",
            app.state_dir.display(),
            text::suggest(name, all.iter().map(|report| report.title.as_str()))
        ),
        _ => bail!("Several reports have that title. Give one of their ids: {}.", meant.join(", ")),
    }
}
