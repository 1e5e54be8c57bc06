//! The file that holds what was set up on the page, with its secrets.

use crate::failure::Failure;
use anyhow::Context as _;
use candela_engine::{BucketAccess, Values, data::write_whole, read::file_stamp};
use serde::{Deserialize, Serialize};
use std::{
    fs::File,
    io::{ErrorKind, Write},
    path::{Path, PathBuf},
};

/// No table has this extension, so a served folder that holds the state folder does not show the file.
const FILE_NAME: &str = "setup.secret";
const LOCK_NAME: &str = "setup.lock";

// These types hold secrets, so none of them has `Debug`.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct StoredSetup {
    pub model: Option<StoredModel>,
    pub sources: Vec<StoredSource>,
    /// What a later release has added.
    #[serde(flatten)]
    other: Values,
}

/// A model, and the one server that its key is for.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct StoredModel {
    pub provider: Option<String>,
    pub url: Option<String>,
    pub key: Option<String>,
    pub model: Option<String>,
    pub context_tokens: Option<usize>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct StoredSource {
    /// It never changes, as queries and pins may name it.
    pub name: String,
    #[serde(flatten)]
    pub place: Place,
    /// `None` for all of them, also those that are made later.
    #[serde(default)]
    pub tables: Option<Vec<String>>,
}

/// Where a database or a bucket is, and how to get in.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Place {
    pub address: String,
    #[serde(default)]
    pub access: BucketAccess,
}

pub(super) struct SetupFile {
    folder: PathBuf,
}

impl SetupFile {
    pub fn in_folder(folder: &Path) -> Self {
        Self { folder: folder.into() }
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Changes when any server writes the file.
    pub fn stamp(&self) -> Option<String> {
        file_stamp(&self.folder.join(FILE_NAME))
    }

    pub fn read(&self) -> Result<StoredSetup, Failure> {
        let path = self.folder.join(FILE_NAME);
        let cause = match std::fs::read(&path).map(|bytes| serde_json::from_slice(&bytes)) {
            Ok(Ok(stored)) => return Ok(stored),
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(StoredSetup::default()),
            Err(error) => error.to_string(),
            // The parser's own message may quote a secret.
            Ok(Err(error)) => format!("it is damaged on line {}", error.line()),
        };
        Err(Failure::conflict(format!("The set-up in {} cannot be read: {cause}. Mend or delete it.", path.display())))
    }

    /// Reads, changes and writes the file while no other server does.
    pub fn change(&self, change: impl FnOnce(&mut StoredSetup) -> Result<(), Failure>) -> anyhow::Result<()> {
        let lock_file = File::create(self.folder.join(LOCK_NAME))?;
        lock_file.lock()?;
        let mut stored = self.read()?;
        change(&mut stored)?;
        let bytes = serde_json::to_vec_pretty(&stored)?;
        // The file is a temporary one until it is whole, and those are readable by their owner alone.
        let written = write_whole(&self.folder.join(FILE_NAME), |mut file| Ok(file.write_all(&bytes)?));
        written.context("The set-up could not be stored")
    }
}
