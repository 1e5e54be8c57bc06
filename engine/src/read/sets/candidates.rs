//! Sorts files into groups by their names and folders alone.

use super::{
    member::{is_in_zip, key_and_value, known_path},
    names::FileName,
};
use crate::{Table, read::watch::stem_of, text};
use indexmap::IndexMap;
use std::{
    cmp::Reverse,
    collections::HashSet,
    path::{Path, PathBuf},
};

/// What a file's path says of the set that it may belong to.
#[derive(Clone)]
pub(super) struct Candidate {
    /// Its place among the files or tables that are being grouped.
    pub position: usize,
    /// The nearest folder above it that is not named `key=value`, or by a date or a number.
    pub folder: PathBuf,
    pub name: FileName,
    /// What follows the file's stem in the name of one of its several tables.
    pub sheet: String,
    pub is_partitioned: bool,
}

/// Why files are taken to be parts of one table.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Likeness {
    /// They lie in `key=value` folders.
    Partitions,
    /// Their names differ only in numbers and dates.
    Numbers,
    /// Their names differ only in the last word, or only in the first.
    Word,
}

pub(super) struct Group {
    pub likeness: Likeness,
    pub folder: PathBuf,
    /// The words that the files share. Without any, the set is named after its folder.
    pub stem: Vec<String>,
    pub sheet: String,
    pub files: Vec<Candidate>,
}

impl Candidate {
    /// Only the folders below `root` are looked at.
    pub fn of_file(position: usize, path: &Path, root: &Path) -> Self {
        let file_name = path.file_name().unwrap_or_default().to_string_lossy();
        Self::named(position, stem_of(&file_name), path.parent().unwrap_or(root), root)
    }

    pub fn of_table(position: usize, table: &Table, root: &Path) -> Option<Self> {
        let origin = table.file.as_ref()?;
        let path = known_path(table);
        if is_in_zip(table) {
            // A table's name gets `t_` before a digit.
            let entry = origin.part.strip_prefix("t_").filter(|rest| rest.starts_with(char::is_numeric));
            let zip = path.parent()?;
            return Some(Self::named(position, entry.unwrap_or(&origin.part), zip, zip));
        }
        let sheet = origin.part.strip_prefix(&text::table_name(stem_of(&origin.name)))?;
        Some(Self { sheet: sheet.into(), ..Self::of_file(position, &path, root) })
    }

    fn named(position: usize, stem: &str, mut folder: &Path, root: &Path) -> Self {
        let mut name = FileName::parse(stem);
        let mut is_partitioned = false;
        while folder != root
            && let (Some(folder_name), Some(parent)) = (folder.file_name(), folder.parent())
        {
            let folder_name = folder_name.to_string_lossy();
            let as_marks = FileName::parse(&folder_name);
            if key_and_value(&folder_name).is_some() {
                is_partitioned = true;
            } else if as_marks.stem.is_empty() && as_marks.has_marks() && !is_partitioned {
                name.add_folder(&as_marks);
            } else {
                break;
            }
            folder = parent;
        }
        Self { position, folder: folder.into(), name, sheet: String::new(), is_partitioned }
    }
}

/// The groups of files in `key=value` folders, and of files whose names differ in numbers and dates.
pub(super) fn groups_by_marks(candidates: &[Candidate]) -> Vec<Group> {
    grouped(candidates, |candidate| match candidate {
        Candidate { name, .. } if name.is_numbered_copy => None,
        Candidate { is_partitioned: true, .. } => Some((Likeness::Partitions, Vec::new(), String::new())),
        Candidate { name, .. } if name.has_marks() => Some((Likeness::Numbers, name.stem.clone(), String::new())),
        _ => None,
    })
}

/// Takes one word off a stem.
type WordSplit = fn(&[String]) -> Option<(&String, &[String])>;

/// The groups of files whose names differ in their last word, and then those that differ in their first.
pub(super) fn groups_by_word(candidates: &[Candidate]) -> Vec<Group> {
    let by_word = |split: WordSplit| {
        grouped(candidates, |candidate| {
            let (word, shared) = split(&candidate.name.stem)?;
            let is_part = !shared.is_empty() && !FileName::is_version(word) && !candidate.name.is_numbered_copy;
            is_part.then(|| (Likeness::Word, shared.to_vec(), candidate.name.identity()))
        })
    };
    let mut groups = by_word(<[String]>::split_last);
    groups.extend(by_word(<[String]>::split_first));
    groups
}

/// `key` gives the likeness, the stem, and whatever else the files of a group must share.
fn grouped(
    candidates: &[Candidate],
    key: impl Fn(&Candidate) -> Option<(Likeness, Vec<String>, String)>,
) -> Vec<Group> {
    let mut groups = IndexMap::new();
    for candidate in candidates {
        let Some((likeness, stem, shared)) = key(candidate) else { continue };
        let whole_key = (likeness, &candidate.folder, stem.clone(), &candidate.sheet, shared);
        let group = groups.entry(whole_key).or_insert_with(|| Group {
            likeness,
            folder: candidate.folder.clone(),
            stem,
            sheet: candidate.sheet.clone(),
            files: Vec::new(),
        });
        group.files.push(candidate.clone());
    }
    groups.into_values().collect()
}

impl Group {
    /// Takes out the files whose names say that other files hold their rows, and gives their positions.
    ///
    /// Of two ways to divide the data, such as by year and by month, the one with more files stays.
    pub fn remove_overlapping(&mut self) -> Vec<usize> {
        if self.likeness == Likeness::Partitions {
            return Vec::new();
        }
        let mut divisions: IndexMap<(usize, u32), Vec<&Candidate>> = IndexMap::new();
        for file in &self.files {
            divisions.entry(file.name.division()).or_default().push(file);
        }
        divisions.sort_by_cached_key(|division, files| (Reverse(files.len()), *division));
        let mut kept: Vec<&Candidate> = Vec::new();
        let mut identities = HashSet::new();
        let mut removed = Vec::new();
        for files in divisions.into_values() {
            let kept_of_other_divisions = kept.len();
            for file in files {
                let overlaps = kept[..kept_of_other_divisions].iter().any(|other| other.name.overlaps(&file.name));
                let is_new = identities.insert((&file.name.stem, file.name.identity()));
                if is_new && (!overlaps || self.likeness == Likeness::Word) {
                    kept.push(file);
                } else {
                    removed.push(file.position);
                }
            }
        }
        self.files.retain(|file| !removed.contains(&file.position));
        removed
    }

    /// Whether a file that is not in the group has its words and more, so that one might expect it there.
    pub fn shares_name_with(&self, other: &Candidate) -> bool {
        let has_stem = self.stem.iter().all(|word| other.name.stem.contains(word));
        let is_akin = !self.stem.is_empty() || self.likeness == Likeness::Partitions || other.name.has_marks();
        other.folder == self.folder && other.sheet == self.sheet && has_stem && is_akin
    }

    /// Whether a file that is not in the group is named like those that are, as a copy of one would be.
    pub fn is_named_like(&self, other: &Candidate) -> bool {
        let has_stem = self.stem.iter().all(|word| other.name.stem.contains(word));
        let mut more_words = other.name.stem.iter().filter(|word| !self.stem.contains(word));
        let is_variant = other.is_partitioned || more_words.all(|word| FileName::is_version(word));
        other.folder == self.folder && other.sheet == self.sheet && has_stem && is_variant
    }
}
