//! Finds files of a set that hold the same rows, which sums would count twice.

use super::{
    member::{Member, column_keys},
    names::FileName,
};
use crate::{
    Note,
    read::{stamp::have_same_bytes, watch::stem_of},
    text,
};
use std::collections::{HashMap, HashSet};

/// A copy starts as its original does, and a file of the whole year as that of January.
const ROWS_COMPARED: usize = 50;
/// One or two equal rows may be chance, unless they are all that both files hold.
const LEAST_ROWS: usize = 3;

/// Warnings about files whose rows or names suggest that they repeat others.
pub(super) fn repeat_notes(members: &[Member]) -> Vec<Note> {
    let mut pairs = repeated_rows(members);
    pairs.extend(identical_files(members));
    let mut notes = Vec::new();
    if let Some((earlier, later)) = pairs.first() {
        let more = match pairs.len() - 1 {
            0 => String::new(),
            more => format!(", and {} too", text::counted(more, "more file")),
        };
        let later = &members[*later].label;
        let earlier = &members[*earlier].label;
        notes.push(Note::new(format!(
            "{later} repeats rows of {earlier}{more}. Sums and counts have those rows twice."
        )));
    }
    notes
}

/// A warning for a set that takes every file that it is given, whatever it is called.
pub(super) fn name_notes(members: &[Member]) -> Vec<Note> {
    let names: Vec<FileName> = members.iter().map(|member| FileName::parse(stem_of(&member.label))).collect();
    let mut divisions: HashMap<(usize, u32), usize> = HashMap::new();
    for name in &names {
        *divisions.entry(name.division()).or_default() += 1;
    }
    let is_suspect = |name: &FileName| {
        let is_in_all = |word: &String| names.iter().all(|other| other.stem.contains(word));
        let is_rare = divisions[&name.division()] * 2 <= names.len();
        let is_covered =
            |other: &FileName| other.stem == name.stem && other.division() != name.division() && other.overlaps(name);
        name.is_numbered_copy
            || name.stem.iter().any(|word| FileName::is_version(word) && !is_in_all(word))
            || (is_rare && names.iter().any(is_covered))
    };
    let suspects = members.iter().zip(&names).filter(|(_, name)| is_suspect(name));
    let labels: Vec<&String> = suspects.map(|(member, _)| &member.label).collect();
    if labels.is_empty() || members.len() == 1 {
        return Vec::new();
    }
    let files = text::some_of(&labels, 5);
    vec![Note::new(format!(
        "It includes {files}. The name suggests a copy, or rows that other files hold too, which would count twice."
    ))]
}

/// The positions of an earlier and a later file, for each file in memory that starts with another's rows.
pub(super) fn repeated_rows(members: &[Member]) -> Vec<(usize, usize)> {
    let mut first_holders: HashMap<String, usize> = HashMap::new();
    let mut sizes = Vec::new();
    let mut pairs = Vec::new();
    for (position, member) in members.iter().enumerate() {
        let rows = first_rows(member);
        let size = rows.len();
        sizes.push(size);
        let mut shared_with: HashMap<usize, usize> = HashMap::new();
        for row in rows {
            let holder = *first_holders.entry(row).or_insert(position);
            if holder != position {
                *shared_with.entry(holder).or_default() += 1;
            }
        }
        let is_repeat = |(earlier, shared): &(usize, usize)| {
            let is_all_of_both = *shared == size && *shared == sizes[*earlier];
            is_all_of_both || (*shared >= LEAST_ROWS && shared * 5 >= size.min(sizes[*earlier]) * 4)
        };
        if let Some((earlier, _)) = shared_with.into_iter().filter(is_repeat).min() {
            pairs.push((earlier, position));
        }
    }
    pairs
}

/// Each as one text, whatever the order of the columns. Rows in different `key=value` folders differ.
fn first_rows(member: &Member) -> HashSet<String> {
    let Some(Ok(rows)) = member.table.data.as_ref().map(|data| data.slice(0, ROWS_COMPARED).texts()) else {
        return HashSet::new();
    };
    let columns = column_keys(&member.table);
    let mut order: Vec<usize> = (0..columns.len()).collect();
    order.sort_by_key(|position| &columns[*position]);
    let folder_keys = format!("{:?}", member.keys());
    let as_text = |row: &Vec<Option<String>>| {
        let mut joined = folder_keys.clone();
        for position in &order {
            joined.push('\0');
            // One file may hold 2 where another holds 2.0.
            joined.push_str(row[*position].as_deref().map_or("", |cell| cell.trim_end_matches(".0")));
        }
        joined
    };
    rows.iter().map(as_text).collect()
}

/// The same for files whose rows stay on disk. Only their bytes are compared.
fn identical_files(members: &[Member]) -> Vec<(usize, usize)> {
    let mut first_of_length = HashMap::new();
    let mut pairs = Vec::new();
    for (position, member) in members.iter().enumerate().filter(|(_, member)| member.table.rows > Some(0)) {
        let Some(path) = &member.table.findings.files.queried else { continue };
        let Ok(metadata) = std::fs::metadata(path) else { continue };
        let (earlier, earlier_path) =
            *first_of_length.entry((metadata.len(), member.keys())).or_insert((position, path));
        if earlier != position && have_same_bytes(earlier_path, path).unwrap_or(false) {
            pairs.push((earlier, position));
        }
    }
    pairs
}
