//! Reports in the store, each with a folder for its rows and its copies of tables.

use super::content::{Content, ReportResult};
use crate::{app::App, failure::Failure};
use candela_engine::{Data, text};
use chrono::{DateTime, Utc};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::{
    collections::HashSet,
    path::{Path, PathBuf},
};
use ts_rs::TS;

const KIND: &str = "report";
const MOST_REPORTS: usize = 500;
const MOST_UNDO_STEPS: usize = 50;
/// Each refresh that undo can take back keeps a set of rows on disk.
const MOST_UNDONE_REFRESHES: u32 = 3;
const MOST_HISTORY_BYTES: usize = 4 << 20;

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredReport {
    /// The store reads `id`, `owner`, `title`, `updated` and `version` by their names.
    pub id: String,
    pub owner: String,
    pub title: String,
    updated: DateTime<Utc>,
    /// 0 until it is stored.
    pub version: u32,
    /// The conversation that it was made in, which may be gone.
    pub(super) conversation: String,
    pub(super) content: Content,
    /// Earlier contents, the latest last.
    pub(super) undo: Vec<Content>,
    pub(super) redo: Vec<Content>,
    /// The id of the next new block. None is used twice.
    pub(super) next_block: u32,
    #[serde(skip)]
    stored_files: HashSet<String>,
    #[serde(skip)]
    pub(super) new_files: NewFiles,
}

#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct ReportSummary {
    pub id: String,
    pub title: String,
    pub updated: String,
}

/// Files that are removed again unless their report gets stored.
#[derive(Default)]
pub(super) struct NewFiles(Vec<PathBuf>);

impl NewFiles {
    /// The name and the path for a new file.
    pub fn add(&mut self, folder: &Path, extension: &str) -> (String, PathBuf) {
        let name = format!("{}.{extension}", uuid::Uuid::new_v4().simple());
        let path = folder.join(&name);
        self.0.push(path.clone());
        (name, path)
    }

    /// Gives the file's name.
    pub async fn write_rows(&mut self, app: &App, owner: &str, folder: &Path, data: &Data) -> anyhow::Result<String> {
        app.reserve_disk(owner, data.bytes() as u64).await?;
        let (name, path) = self.add(folder, "arrow");
        let data = data.clone();
        tokio::task::spawn_blocking(move || data.save(&path)).await??;
        Ok(name)
    }
}

impl Drop for NewFiles {
    fn drop(&mut self) {
        for path in &self.0 {
            let _ = std::fs::remove_file(path);
            // This fails unless the folder is now empty.
            let _ = path.parent().map(std::fs::remove_dir);
        }
    }
}

/// Holds the folders of one person's reports.
pub(crate) fn folder_of(app: &App, owner: &str) -> PathBuf {
    app.state_dir.join("reports").join(text::digest(owner))
}

fn changed_meanwhile() -> Failure {
    Failure::conflict("The report has changed since you opened it, so this change was not made.")
}

impl StoredReport {
    pub(super) async fn new(app: &App, owner: &str, conversation: &str, content: Content) -> anyhow::Result<Self> {
        if Self::list(app, Some(owner)).await?.len() >= MOST_REPORTS {
            return Err(Failure::invalid(format!("You have {MOST_REPORTS} reports. Delete one first.")).into());
        }
        Ok(Self {
            id: uuid::Uuid::new_v4().simple().to_string(),
            owner: owner.into(),
            title: String::new(),
            updated: Utc::now(),
            version: 0,
            conversation: conversation.into(),
            content,
            undo: Vec::new(),
            redo: Vec::new(),
            next_block: 0,
            stored_files: HashSet::new(),
            new_files: NewFiles::default(),
        })
    }

    /// The last changed first. With no owner, everyone's.
    pub async fn list(app: &App, owner: Option<&str>) -> anyhow::Result<Vec<ReportSummary>> {
        let rows = app.store.titled_documents(KIND, owner).await?;
        Ok(rows.into_iter().map(|(id, title, updated)| ReportSummary { id, title, updated }).collect())
    }

    /// Whoever owns it.
    pub async fn find(app: &App, id: &str) -> anyhow::Result<Option<Self>> {
        let Some(mut report) = app.store.document::<Self>(KIND, id).await? else { return Ok(None) };
        report.stored_files = report.files();
        Ok(Some(report))
    }

    /// Someone else's is as if it did not exist.
    pub async fn get(app: &App, owner: &str, id: &str) -> anyhow::Result<Self> {
        let report = Self::find(app, id).await?.filter(|report| report.owner == owner);
        Ok(report.ok_or_else(|| Failure::not_found("report"))?)
    }

    /// Those with a result that was made from a saved table, whoever owns them.
    pub async fn reading_saved_table(app: &App, id: &str) -> anyhow::Result<Vec<Self>> {
        let mut reports: Vec<Self> = app.store.documents_mentioning(KIND, id).await?;
        reports.retain(|report| {
            let mut tables = report.content.results.iter().flat_map(|result| &result.shared_tables);
            tables.any(|table| table.name.saved_id() == Some(id))
        });
        Ok(reports)
    }

    pub fn check_version(&self, version: u32) -> Result<(), Failure> {
        if version == self.version { Ok(()) } else { Err(changed_meanwhile()) }
    }

    pub(super) fn folder(&self, app: &App) -> PathBuf {
        folder_of(app, &self.owner).join(&self.id)
    }

    pub(super) async fn rows_of(&self, app: &App, result: &ReportResult) -> anyhow::Result<Data> {
        let path = self.folder(app).join(&result.file);
        let data = match app.results.get(&path) {
            Some(data) => data,
            None => {
                let file = path.clone();
                let data = tokio::task::spawn_blocking(move || Data::load(&file)).await?.map_err(|error| {
                    let message = format!("The rows of \"{}\" are missing. Refresh the report.", result.heading);
                    Failure::invalid(message).with_source(error)
                })?;
                app.results.put(path, &data);
                data
            }
        };
        Ok(data.with_chosen_formats(&result.formats))
    }

    /// Makes this the present content, and the one before it a step of undo.
    pub(super) fn change_to(&mut self, content: Content) {
        self.undo.push(std::mem::replace(&mut self.content, content));
        self.redo.clear();
        let mut bytes = 0;
        let is_kept = |earlier: &&Content| {
            let is_first = bytes == 0;
            bytes += serde_json::to_vec(earlier).map_or(0, |json| json.len());
            is_first
                || (bytes <= MOST_HISTORY_BYTES
                    && earlier.generation + MOST_UNDONE_REFRESHES >= self.content.generation)
        };
        let kept = self.undo.iter().rev().take(MOST_UNDO_STEPS).take_while(is_kept).count();
        self.undo.drain(..self.undo.len() - kept);
    }

    fn files(&self) -> HashSet<String> {
        let contents = self.undo.iter().chain(&self.redo).chain([&self.content]);
        contents.flat_map(Content::files).map(String::from).collect()
    }

    /// Stores it unless anyone else has since it was read, also from another process.
    pub async fn save(&mut self, app: &App) -> anyhow::Result<()> {
        self.title = self.content.title().into();
        self.updated = Utc::now();
        self.version += 1;
        // A save that is cut short may have happened, and a stray file does less harm than a missing one.
        let new_files = std::mem::take(&mut self.new_files.0);
        if self.version == 1 {
            app.store.put_document(&self.owner, KIND, &self.id, self).await?;
        } else if !app.store.replace_document(&self.owner, KIND, &self.id, self.version - 1, self).await? {
            self.new_files.0 = new_files;
            return Err(changed_meanwhile().into());
        }
        let needed = self.files();
        let folder = self.folder(app);
        let earlier = self.stored_files.iter().map(|name| folder.join(name));
        for path in earlier.chain(new_files) {
            if !path.file_name().is_some_and(|name| needed.contains(&*name.to_string_lossy())) {
                app.results.forget(&path);
                let _ = std::fs::remove_file(path);
            }
        }
        self.stored_files = needed;
        Ok(())
    }

    pub async fn delete(self, app: &App) -> anyhow::Result<()> {
        app.store.unshare(&self.id).await?;
        app.store.delete_document(&self.owner, KIND, &self.id).await?;
        let folder = self.folder(app);
        app.results.forget(&folder);
        let _ = tokio::fs::remove_dir_all(folder).await;
        Ok(())
    }
}
