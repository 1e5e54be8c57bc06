//! Tables whose rows come from files that may change, and how the tables of one file are related.

use super::{Origin, Table};
use crate::Result;
use async_trait::async_trait;
use std::{any::Any, fmt, sync::Arc};

/// Gives a table's rows as they are now.
#[async_trait]
pub(crate) trait LiveRows: Any + Send + Sync {
    /// The same rows as the last time, unless something has changed.
    async fn newest(&self) -> Result<Arc<Table>>;
}

impl fmt::Debug for dyn LiveRows {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("live rows")
    }
}

impl Table {
    /// The table as its files are now, which are read if they have not been. If they cannot be, it has a fault.
    pub async fn current(self: &Arc<Self>) -> Arc<Self> {
        let Some(live) = &self.live else { return self.clone() };
        match live.newest().await {
            Ok(newest) if newest.same_rows(self) => self.clone(),
            Ok(newest) => Arc::new(self.with_rows_of(&newest)),
            Err(cause) if self.fault().is_some_and(|known| known.message == cause.message) => self.clone(),
            Err(cause) => {
                let mut unreadable = Self::unreadable_with(&self.name, self.provider.schema(), cause);
                unreadable.file.clone_from(&self.file);
                unreadable.findings = self.findings.clone();
                Arc::new(self.with_rows_of(&unreadable))
            }
        }
    }

    /// Whether its files are left unread until its rows are needed. Its columns are then only a first guess.
    pub fn is_unread(&self) -> bool {
        self.is_unread
    }

    /// Another table's rows and what describes them, under this table's names.
    #[must_use]
    pub fn with_rows_of(&self, other: &Self) -> Self {
        // An upload's stamp names the stored file, which never changes.
        let stamp = if self.origin == Origin::Upload { &self.stamp } else { &other.stamp };
        Self {
            rows: other.rows,
            notes: other.notes.clone(),
            units: other.units.clone(),
            column_comments: self.column_comments.clone().into_iter().chain(other.column_comments.clone()).collect(),
            file: other.file.clone(),
            stamp: stamp.clone(),
            data: other.data.clone(),
            findings: other.findings.clone(),
            is_unread: other.is_unread,
            provider: other.provider.clone(),
            saved_rollups: other.saved_rollups.clone(),
            summary: other.summary.clone(),
            ..self.clone()
        }
    }

    /// Rows that were computed from this table's, in their place. They do not follow its files.
    #[must_use]
    pub fn with_computed_rows(&self, computed: &Self) -> Self {
        let mut findings = super::Findings { files: self.findings.files.clone(), ..super::Findings::default() };
        findings.former.columns.clone_from(&self.findings.former.columns);
        Self { notes: self.notes.clone(), findings: findings.into(), live: None, ..self.with_rows_of(computed) }
    }

    /// Whether it is a set of files.
    pub fn is_set(&self) -> bool {
        self.findings.files.is_set
    }

    /// What casts doubt on a set's sums, without the names of its files.
    pub fn set_warnings(&self) -> Vec<String> {
        let files = &self.findings.files;
        let mut warnings = Vec::new();
        if files.misfit_count > 0 {
            let count = crate::text::counted(files.misfit_count, "file");
            warnings.push(format!("The table {} lacks the rows of {count} that did not fit.", self.name));
        }
        if files.may_repeat_rows {
            warnings.push(format!("Some files of the table {} hold the same rows, which count twice.", self.name));
        }
        warnings
    }

    /// A warning for what was made to read a set, if a single file has that name now.
    pub fn no_longer_a_set(&self) -> Option<String> {
        if self.is_set() || self.fault().is_some() {
            return None;
        }
        Some(format!("The table {} was a set of files, and is now a single file that took its name.", self.name))
    }

    /// Whether it is a set, and the other table is one of its files or a smaller set of them.
    pub fn holds_rows_of(&self, other: &Self) -> bool {
        let files = &self.findings.files;
        let other_files = &other.findings.files;
        let is_smaller = other_files.parts.len() < files.parts.len() && other_files.parts.is_subset(&files.parts);
        files.is_set && (!other_files.is_set || is_smaller) && files.holds_one_of(other_files)
    }

    /// Whether what was withheld of `other` must be withheld of this table too.
    ///
    /// That holds between a set and its files, and for a table that the first release read as part of `other`.
    pub fn may_show_rows_of(&self, other: &Self) -> bool {
        let files = &self.findings.files;
        let other_files = &other.findings.files;
        self.holds_rows_of(other) || other.holds_rows_of(self) || files.was_part_of(other_files)
    }
}
