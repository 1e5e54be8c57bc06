//! Decides which tables of a folder, or of a conversation's uploads, form sets.

use super::{
    SetPlan,
    candidates::{Candidate, Group, Likeness, groups_by_marks, groups_by_word},
    member::{Member, UsualColumns},
    repeats::repeated_rows,
};
use crate::{Column, Note, Table, read::watch::stem_of, text};
use std::{
    collections::HashSet,
    path::{Path, PathBuf},
    sync::Arc,
};

/// More files of a like name than this are read only when they are needed.
pub(in crate::read) const MANY_FILES: usize = 32;
/// Files with such a stem need not hold the same things, so they must have the very same columns.
const EMPTY_STEMS: &str = "table tab tbl sheet figure fig file dim fact ref lookup stg";

/// A set that was found among tables.
pub(in crate::read) struct FoundSet {
    pub name: String,
    pub folder: PathBuf,
    pub plan: SetPlan,
    /// The position of its first table.
    pub first: usize,
    /// The positions of the tables that it stands for in lists.
    pub unlisted: Vec<usize>,
}

/// The positions of the files in each large group of like-named files.
pub(in crate::read) fn large_groups(paths: &[PathBuf], root: &Path) -> Vec<Vec<usize>> {
    let candidates: Vec<Candidate> =
        paths.iter().enumerate().map(|(position, path)| Candidate::of_file(position, path, root)).collect();
    let groups = groups_by_marks(&candidates).into_iter().chain(groups_by_word(&candidates));
    let large = groups.filter(|group| group.files.len() > MANY_FILES);
    large.map(|group| group.files.iter().map(|file| file.position).collect()).collect()
}

/// `existing` has the folder and name of each set that there was before. Such a set stays when only one file is left.
pub(in crate::read) fn find_sets(
    tables: &[Arc<Table>],
    root: &Path,
    existing: HashSet<(PathBuf, String)>,
) -> Vec<FoundSet> {
    let listed = tables.iter().enumerate().filter(|(_, table)| table.is_listed);
    let candidates: Vec<Candidate> =
        listed.filter_map(|(position, table)| Candidate::of_table(position, table, root)).collect();
    let mut finder = Finder { tables, candidates: &candidates, existing, found: Vec::new(), taken: HashSet::new() };
    for group in groups_by_marks(&candidates) {
        finder.consider(group);
    }
    for mut group in groups_by_word(&candidates) {
        group.files.retain(|file| !finder.taken.contains(&file.position));
        finder.consider(group);
    }
    finder.found
}

struct Finder<'a> {
    tables: &'a [Arc<Table>],
    candidates: &'a [Candidate],
    existing: HashSet<(PathBuf, String)>,
    found: Vec<FoundSet>,
    /// The positions of the tables that are in a set.
    taken: HashSet<usize>,
}

impl Finder<'_> {
    fn consider(&mut self, mut group: Group) {
        let is_enough = |count: usize, group: &Group| {
            let may_be_alone = group.likeness == Likeness::Partitions
                || self.existing.contains(&(group.folder.clone(), name_of(group)));
            count >= if may_be_alone { 1 } else { 2 }
        };
        if !is_enough(group.files.len(), &group) {
            return;
        }
        let overlapping = group.remove_overlapping();
        let members = self.members(group.files.iter().map(|file| file.position), &group);
        let usual = UsualColumns::of(&members);
        let needs_same_columns = group.likeness == Likeness::Word || text::listed(EMPTY_STEMS, &group.stem.join("_"));
        let fits = |table: &Table| match table.fault() {
            Some(_) => table.is_unread(),
            None if needs_same_columns => usual.are_those_of(table),
            None => usual.fit(table),
        };
        let positions = group.files.iter().map(|file| file.position);
        let fitting: Vec<usize> = positions.filter(|position| fits(&self.tables[*position])).collect();
        // A name that most of its files do not live up to is a coincidence.
        let readable = members.iter().filter(|member| member.has_columns()).count();
        let is_mostly_alike = fitting.len() * 2 >= readable && (!needs_same_columns || fitting.len() >= readable);
        let is_alike = is_mostly_alike && (group.likeness != Likeness::Word || are_parts_of_a_whole(&group, &members));
        if !is_enough(fitting.len(), &group) || !is_alike {
            return;
        }
        let Some(name) = self.free_name(&group) else { return };
        let notes = self.notes_on_files_left_out(&group, &overlapping, &usual);
        self.taken.extend(group.files.iter().map(|file| file.position).chain(overlapping));
        // `covid_cases` and `covid_deaths` look just like `sales_north` and `sales_south`, so each stays in view.
        let stays_listed = group.likeness == Likeness::Word && fitting.len() <= MANY_FILES;
        self.found.push(FoundSet {
            name,
            first: fitting[0],
            unlisted: if stays_listed { Vec::new() } else { fitting },
            plan: SetPlan { members, notes },
            folder: group.folder,
        });
    }

    fn members(&self, positions: impl Iterator<Item = usize>, group: &Group) -> Vec<Member> {
        positions.map(|position| Member::new(&self.tables[position], &group.folder)).collect()
    }

    /// A file that has the set's name keeps it. The others may then be its copies, as `sales 2` is of `sales`.
    fn free_name(&self, group: &Group) -> Option<String> {
        let is_taken = |name: &str| {
            let has_name = |other: &Candidate| other.folder == group.folder && self.tables[other.position].name == name;
            let is_outside = |other: &Candidate| !group.files.iter().any(|file| file.position == other.position);
            self.candidates.iter().any(|other| has_name(other) && is_outside(other))
                || self.found.iter().any(|set| set.folder == group.folder && set.name == name)
        };
        let name = name_of(group);
        if !is_taken(&name) {
            return Some(name);
        }
        let are_surely_parts = group.likeness == Likeness::Partitions
            || group.files.len() > MANY_FILES
            || (group.likeness == Likeness::Numbers && group.files.iter().all(|file| file.name.is_dated()));
        let other_name = format!("{name}_parts");
        if are_surely_parts && !is_taken(&other_name) { Some(other_name) } else { None }
    }

    fn notes_on_files_left_out(&self, group: &Group, overlapping: &[usize], usual: &UsualColumns) -> Vec<Note> {
        let inside: HashSet<usize> = group.files.iter().map(|file| file.position).collect();
        let is_left_out = |other: &&Candidate| {
            let table = &self.tables[other.position];
            !inside.contains(&other.position)
                && (overlapping.contains(&other.position) || (group.is_named_like(other) && usual.fit(table)))
        };
        let is_alike = |other: &&Candidate| {
            !inside.contains(&other.position)
                && group.shares_name_with(other)
                && usual.fit(&self.tables[other.position])
                && !is_left_out(other)
        };
        let copies: Vec<&Candidate> = self.candidates.iter().filter(is_left_out).collect();
        let others: Vec<&Candidate> = self.candidates.iter().filter(is_alike).collect();
        let mut notes = Vec::new();
        for (files, cause) in [
            (copies, "the name suggests a copy, or rows that other files hold too"),
            (others, "the columns fit, but the name does not follow those of the other files"),
        ] {
            let members = self.members(files.iter().map(|file| file.position), group);
            let labels: Vec<String> = members.into_iter().map(|member| member.label).collect();
            if !labels.is_empty() {
                notes.push(Note::new(format!("Left out {}: {cause}.", text::some_of(&labels, 5))));
            }
        }
        notes
    }
}

/// Files that differ by a word must hold amounts, and no row twice. Lists of codes are not parts of one another.
fn are_parts_of_a_whole(group: &Group, members: &[Member]) -> bool {
    let has_amounts = |member: &Member| member.table.columns().iter().any(Column::is_measure);
    !text::listed(EMPTY_STEMS, &group.stem.join("_"))
        && members.iter().any(has_amounts)
        && repeated_rows(members).is_empty()
}

fn name_of(group: &Group) -> String {
    let stem = if group.stem.is_empty() { folder_name(&group.folder) } else { group.stem.join("_") };
    text::table_name(&format!("{stem}{}", group.sheet))
}

fn folder_name(folder: &Path) -> String {
    // Uploads have a relative folder, which is no place on this disk.
    let real_folder = if folder.is_absolute() { folder.canonicalize().ok() } else { None };
    match real_folder.as_deref().unwrap_or(folder).file_name().map(|name| name.to_string_lossy()) {
        Some(name) if name.ends_with(".zip") => stem_of(&name).into(),
        Some(name) => name.into(),
        None => "files".into(),
    }
}
