//! Several files as one table.
//!
//! [`forming`] decides which files belong together, and [`combine`] makes their table. A [`FileSet`] makes it again
//! when its files change.

mod agreement;
mod candidates;
mod columns;
mod combine;
mod forming;
mod layout;
mod member;
mod names;
mod notes;
mod provider;
mod repeats;
#[cfg(test)]
mod tests;

pub(super) use forming::{MANY_FILES, find_sets, large_groups};
pub(super) use member::have_like_columns;

use super::{FileOrigin, ReadOptions, store::is_sealed, watch::change_note};
use crate::{Engine, Note, Origin, Result, Table, lock, refuse, table::LiveRows, text};
use agreement::Rereader;
use async_trait::async_trait;
use futures::{FutureExt, StreamExt, stream};
use member::Member;
use std::{
    any::Any,
    collections::{HashMap, HashSet},
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
};

/// A set that Candela formed by itself gives way to any other table of its name, and to a result.
pub(super) const FORMED_RANK: u8 = 1;
const FILES_AT_ONCE: usize = 4;
/// Reading these is mostly waiting.
pub(super) const BUCKET_FILES_AT_ONCE: usize = 16;

/// The files of a set, and what is to be said about their choice.
#[derive(Clone, Default)]
pub(super) struct SetPlan {
    pub members: Vec<Member>,
    pub notes: Vec<Note>,
}

impl SetPlan {
    /// A set of just these files, whatever they are called.
    pub fn of_all(tables: &[Arc<Table>], folder: &Path) -> Self {
        let members: Vec<Member> = tables.iter().map(|table| Member::new(table, folder)).collect();
        Self { notes: repeats::name_notes(&members), members }
    }
}

pub(super) struct FileSet {
    engine: Engine,
    plan: Mutex<SetPlan>,
    last_made: tokio::sync::Mutex<Option<Made>>,
}

struct Made {
    /// With its files as they were then.
    plan: SetPlan,
    outcome: Result<Arc<Table>>,
    /// The copies in the cache that were made for the set alone, of files that it reads in a way of its own.
    copies: Vec<PathBuf>,
}

impl FileSet {
    pub fn new(engine: &Engine) -> Arc<Self> {
        Arc::new(Self { engine: engine.clone(), plan: Mutex::default(), last_made: tokio::sync::Mutex::default() })
    }

    /// The set's table, with these files from now on. If some are unread, and it has never been needed, it is unread.
    pub async fn table(self: &Arc<Self>, name: &str, plan: SetPlan) -> Arc<Table> {
        let stays_unread = !self.has_been_needed().await && plan.members.iter().any(|member| member.table.is_unread());
        let first_guess = if stays_unread { combine::first_guess(&self.engine, &plan).await.ok() } else { None };
        *lock(&self.plan) = plan;
        let mut table = first_guess.unwrap_or_else(|| Table::unreadable(name, crate::Error::new("")));
        table.name = name.into();
        table.live = Some(self.clone());
        let table = Arc::new(table);
        if table.is_unread() { table } else { table.current().await }
    }

    pub async fn has_been_needed(&self) -> bool {
        self.last_made.lock().await.is_some()
    }

    pub fn of(table: &Table) -> Option<&Self> {
        let live: &dyn Any = table.live.as_deref()?;
        live.downcast_ref()
    }
}

#[async_trait]
impl LiveRows for FileSet {
    async fn newest(&self) -> Result<Arc<Table>> {
        let mut last_made = self.last_made.lock().await;
        let mut plan = lock(&self.plan).clone();
        plan.members = current_members(&self.engine, plan.members).await;
        if let Some(made) = last_made.as_ref()
            && change_between(&made.plan, &plan).is_none()
            && made.plan.notes == plan.notes
            && made.copies.iter().all(|copy| is_sealed(copy))
        {
            return made.outcome.clone();
        }
        let mut outcome = combine::combine(&self.engine, plan.clone()).await;
        if let (Ok(table), Some(Made { plan: earlier_plan, outcome: Ok(earlier), .. })) =
            (&mut outcome, last_made.as_ref())
            && let Some(change) = change_between(earlier_plan, &plan)
        {
            table.notes.insert(0, change_note(&change, earlier, table));
        }
        let outcome = outcome.map(Arc::new);
        let copies = outcome.as_deref().map(|table| copies_of_its_own(table, &plan)).unwrap_or_default();
        *last_made = Some(Made { plan, outcome: outcome.clone(), copies });
        outcome
    }
}

fn copies_of_its_own(set: &Table, plan: &SetPlan) -> Vec<PathBuf> {
    let Some(provider) = set.provider.downcast_ref::<provider::SetProvider>() else { return Vec::new() };
    let queried = |table: &Table| table.findings.files.queried.clone();
    let watched: HashSet<PathBuf> = plan.members.iter().filter_map(|member| queried(&member.table)).collect();
    provider.files.iter().filter_map(|file| queried(&file.table)).filter(|copy| !watched.contains(copy)).collect()
}

async fn current_members(engine: &Engine, members: Vec<Member>) -> Vec<Member> {
    let is_in_bucket = members.first().is_some_and(|member| engine.is_in_bucket(&member.table));
    let at_once = if is_in_bucket { BUCKET_FILES_AT_ONCE } else { FILES_AT_ONCE };
    let current = |member: Member| async move { Member { table: member.table.current().await, ..member } }.boxed();
    let readings: Vec<_> = members.into_iter().map(current).collect();
    stream::iter(readings).buffered(at_once).collect().await
}

/// Which files were added, were removed or have changed. `None` if none.
fn change_between(before: &SetPlan, after: &SetPlan) -> Option<String> {
    let mut removed: HashMap<&String, &Member> = before.members.iter().map(|member| (&member.label, member)).collect();
    let mut added = Vec::new();
    let mut changed = Vec::new();
    for member in &after.members {
        let fault_of = |member: &Member| member.table.fault().map(|fault| fault.message.clone());
        match removed.remove(&member.label) {
            None => added.push(&member.label),
            Some(earlier) if earlier.table.same_rows(&member.table) => {}
            Some(earlier) if fault_of(member).is_some() && fault_of(earlier) == fault_of(member) => {}
            Some(_) => changed.push(&member.label),
        }
    }
    let mut removed: Vec<&String> = removed.into_keys().collect();
    removed.sort();
    let mut changes = Vec::new();
    for (labels, verb) in [(added, "added"), (removed, "removed"), (changed, "changed")] {
        if !labels.is_empty() {
            let auxiliary = if labels.len() == 1 { "was" } else { "were" };
            changes.push(format!("{} {auxiliary} {verb}", text::some_of(&labels, 3)));
        }
    }
    if changes.is_empty() { None } else { Some(changes.join(" and ")) }
}

impl Engine {
    /// One table of the rows of several files. A file that does not fit is left out, and named in a note.
    pub async fn table_of_files(&self, name: &str, files: Vec<Arc<Table>>) -> Result<Table> {
        let mut plan = SetPlan::of_all(&files, Path::new(""));
        let labels = text::unique_names(plan.members.iter().map(|member| member.label.as_str()));
        for (member, label) in plan.members.iter_mut().zip(labels) {
            member.label = label;
        }
        let set = FileSet::new(self).table(name, plan).await;
        if let Some(fault) = set.fault() {
            return Err(fault.clone());
        }
        let origin = files.first().map_or(Origin::File, |first| first.origin);
        Ok(Table { origin, ..Table::clone(&set) })
    }

    /// The tables, and before each group of like-named files their set. The files of a set are unlisted.
    pub async fn with_sets(&self, mut tables: Vec<Arc<Table>>) -> Vec<Arc<Table>> {
        let mut sets = Vec::new();
        for found in find_sets(&tables, Path::new(""), HashSet::new()) {
            let mut set = Table::clone(&*FileSet::new(self).table(&found.name, found.plan).await);
            let namesakes = tables.iter().chain(sets.iter().map(|(_, set)| set));
            // The sets of two folders, or a set and an earlier upload, may have one name in one source.
            let names = text::unique_names(namesakes.map(|table| table.name.as_str()).chain([found.name.as_str()]));
            set.name = names.last().cloned().unwrap_or(found.name);
            set.source.clone_from(&tables[found.first].source);
            set.origin = tables[found.first].origin;
            set.rank = FORMED_RANK.max(tables[found.first].rank);
            for position in found.unlisted {
                Arc::make_mut(&mut tables[position]).is_listed = false;
            }
            sets.push((found.first, Arc::new(set)));
        }
        sets.sort_by_key(|(first, _)| *first);
        for (first, set) in sets.into_iter().rev() {
            tables.insert(first, set);
        }
        tables
    }

    /// A file's table or a set, under the same names, but read with other options.
    pub async fn read_with(&self, table: &Table, options: &ReadOptions) -> Result<Table> {
        self.read_with_change(table, &|given| given.clone_from(options)).await
    }

    /// A file that has been left unread has no copy here to read in another way.
    async fn download_if_in_bucket(&self, table: &Arc<Table>) {
        if table.is_unread() && self.is_in_bucket(table) {
            table.current().await;
        }
    }

    pub(super) async fn read_with_change(
        &self,
        table: &Table,
        change: &(dyn Fn(&mut ReadOptions) + Sync),
    ) -> Result<Table> {
        let reread = match (FileSet::of(table), &table.file) {
            (Some(set), _) => {
                let mut plan = lock(&set.plan).clone();
                let rereader = Rereader { engine: self, file_count: plan.members.len() };
                for member in &mut plan.members {
                    self.download_if_in_bucket(&member.table).await;
                    member.table = rereader.reread_or_fault(&member.table, change).await;
                }
                Table::clone(&*FileSet::new(self).table(&table.name, plan).await)
            }
            (None, Some(origin)) => {
                self.download_if_in_bucket(&Arc::new(table.clone())).await;
                let mut options = origin.options.clone();
                change(&mut options);
                self.reread(&FileOrigin { options, ..origin.clone() }).await?
            }
            (None, None) => refuse!("{} is not read from a file.", table.name),
        };
        if let Some(fault) = reread.fault() {
            return Err(fault.clone());
        }
        Ok(Table { live: reread.live.clone(), ..table.with_rows_of(&reread) })
    }
}

impl Table {
    /// The options that its file or files are read with. `None` if options do not apply, as for Parquet.
    pub fn reading_options(&self) -> Option<ReadOptions> {
        let of_file = |table: &Self| Some(table.file.as_ref().filter(|origin| !origin.typed)?.options.clone());
        let Some(set) = FileSet::of(self) else { return of_file(self) };
        let plan = lock(&set.plan);
        plan.members.iter().filter(|member| !member.table.is_unread()).find_map(|member| of_file(&member.table))
    }
}
