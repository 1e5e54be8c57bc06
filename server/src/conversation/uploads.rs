//! Files that a person sends: streamed to disk under a made-up name, then read like any other.

use super::{Conversation, namesakes::IfExists, new_id};
use crate::failure::{Failure, FailureKind};
use axum::body::Body;
use candela_engine::{ChosenBy, file_name_of, lock, read::Progress, text, without_secrets};
use futures::StreamExt;
use std::path::{Path, PathBuf};
use tokio::io::AsyncWriteExt;

const LONGEST_FILE_NAME: usize = 500;

/// A file that has arrived whole.
pub(super) struct ReceivedFile<'a> {
    /// The name that the person knows it by.
    pub name: &'a str,
    /// Its name in the conversation's `tables` folder.
    pub file: String,
    pub path: PathBuf,
    pub size: u64,
}

/// Removes the file with its copies, and its line of progress, however the upload ends.
struct UploadGuard<'a> {
    conversation: &'a Conversation,
    name: &'a str,
    /// `None` once the file's tables are kept.
    file_to_remove: Option<String>,
}

impl Drop for UploadGuard<'_> {
    fn drop(&mut self) {
        lock(&self.conversation.readings).retain(|(name, _)| name != self.name);
        if let Some(file) = &self.file_to_remove {
            self.conversation.delete_table_file(file);
        }
    }
}

impl Conversation {
    /// Returns the names of the file's tables. An earlier upload of this name stays until this one has been read whole.
    pub async fn upload(
        &self,
        name: &str,
        declared_size: Option<u64>,
        body: Body,
        if_exists: Option<IfExists>,
    ) -> anyhow::Result<Vec<String>> {
        if name.trim().is_empty() || name.len() > LONGEST_FILE_NAME {
            let message = format!("The file needs a name of at most {LONGEST_FILE_NAME} bytes.");
            return Err(Failure::invalid(message).into());
        }
        self.check_upload_size(name, declared_size.unwrap_or(0))?;
        self.namesakes_of(name, if_exists).await?;
        self.app.reserve_disk(&self.owner, declared_size.unwrap_or(0)).await?;

        let file = new_id();
        let path = self.tables_folder().join(&file);
        tokio::fs::create_dir_all(self.tables_folder()).await?;
        let mut guard = UploadGuard { conversation: self, name, file_to_remove: Some(file.clone()) };
        let size = self.receive(name, declared_size, body, &path).await?;
        let received = ReceivedFile { name, file, path, size };

        let progress = Progress::default();
        lock(&self.readings).push((name.into(), progress.clone()));
        let _one_at_a_time = self.keeping_upload.lock().await;
        let namesakes = self.namesakes_of(name, if_exists).await?;
        let reading = self.read_upload(&received, namesakes, &progress);
        let arrival = self.app.within_disk_limit(&self.owner, &self.copies_folder(&received.file), reading).await?;
        self.touch(name);
        self.change_tables(|state| {
            guard.file_to_remove = None;
            self.keep_upload(state, &received, arrival)
        })
        .await
    }

    fn check_upload_size(&self, name: &str, size: u64) -> Result<(), Failure> {
        let limit = self.app.engine().limits().upload_size;
        if size > limit {
            let message = format!("{name} is larger than the upload limit of {}.", text::size(limit));
            return Err(Failure::too_large(message));
        }
        Ok(())
    }

    /// Writes the body to `path`, and gives its size. Without a declared size, disk is reserved as the bytes arrive.
    async fn receive(&self, name: &str, declared_size: Option<u64>, body: Body, path: &Path) -> anyhow::Result<u64> {
        let cut_off = |error: axum::Error| {
            Failure::new(FailureKind::Incomplete, format!("{name} was cut off on its way here.")).with_source(error)
        };
        let no_room = |error: std::io::Error| {
            Failure::new(FailureKind::NoSpace, format!("{name} could not be stored: {error}")).with_source(error)
        };
        let mut file = tokio::fs::File::from_std(std::fs::File::create(path)?);
        let mut chunks = body.into_data_stream();
        let mut size = 0;
        while let Some(chunk) = chunks.next().await {
            let chunk = chunk.map_err(cut_off)?;
            size += chunk.len() as u64;
            self.check_upload_size(name, size)?;
            if declared_size.is_none() {
                self.app.reserve_disk(&self.owner, chunk.len() as u64).await?;
            }
            file.write_all(&chunk).await.map_err(no_room)?;
        }
        file.flush().await.map_err(no_room)?;
        file.sync_all().await.map_err(no_room)?;
        Ok(size)
    }

    /// Fetches a file from the public internet, and keeps it like an upload.
    pub async fn download(&self, url: &str, if_exists: Option<IfExists>) -> anyhow::Result<Vec<String>> {
        let name = file_name_of(url);
        self.namesakes_of(&name, if_exists).await?;
        let shown = text::clip(&without_secrets(url), 100);
        let response = self.app.engine().get(url, ChosenBy::Stranger).await.map_err(|error| error.within(&shown))?;
        if !response.status().is_success() {
            return Err(Failure::invalid(format!("{shown}: the server answered {}.", response.status())).into());
        }
        let declared_size = response.content_length();
        self.upload(&name, declared_size, Body::from_stream(response.bytes_stream()), if_exists).await
    }

    /// The uploads that are being read, and how far each has come.
    pub fn readings(&self) -> Vec<(String, f32)> {
        lock(&self.readings).iter().map(|(name, progress)| (name.clone(), progress.fraction())).collect()
    }
}
