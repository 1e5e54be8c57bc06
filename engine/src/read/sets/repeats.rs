//! Finds files of a set that hold the same rows, which sums would count twice.

use super::{
    member::{Member, column_keys},
    names::FileName,
};
use crate::{
    Data, Note,
    read::{stamp::have_same_bytes, watch::stem_of},
    text,
};
use std::collections::{HashMap, HashSet};

/// A copy starts as its original does, and a file of the whole year as that of January.
const ROWS_COMPARED: usize = 50;
/// One or two equal rows may be chance, unless they are all that both files hold.
const LEAST_ROWS: usize = 3;
/// The rows, of all files together, in which an overlap is looked for.
const ROWS_FOR_OVERLAP: usize = 40_000;
const AMOUNTS_COMPARED: usize = 4;
/// A smaller sum equals that of the other files by chance too often.
const LEAST_TOTAL: f64 = 10.0;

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
    } else if let Some((earlier, later)) = overlapping_files(members) {
        let later = &members[later].label;
        let earlier = &members[earlier].label;
        notes.push(Note::new(format!(
            "{earlier} and {later} seem to overlap: some rows are in both. Sums and counts have those rows twice."
        )));
    }
    if let Some(total) = total_of_the_others(members) {
        notes.push(Note::new(format!(
            "{} may be the total of the other files, as its amounts add up to theirs. Sums would then be doubled.",
            total.label
        )));
    }
    notes
}

/// Two files of dated rows, of whose first and last rows at least two are in the other file.
fn overlapping_files(members: &[Member]) -> Option<(usize, usize)> {
    let is_dated = |member: &Member| member.table.columns().iter().any(|column| column.kind.is_temporal());
    if members.len() < 2 || !is_dated(&members[0]) {
        return None;
    }
    let at_each_end = (ROWS_FOR_OVERLAP / members.len() / 2).max(1);
    let mut files = Vec::new();
    let mut ends: HashMap<String, Vec<usize>> = HashMap::new();
    for (position, member) in members.iter().enumerate() {
        let count = member.table.data.as_ref().map_or(0, Data::rows);
        let mut rows = row_texts(member, 0, at_each_end);
        if count > at_each_end {
            rows.extend(row_texts(member, at_each_end.max(count - at_each_end), at_each_end));
        }
        for end in rows.first().into_iter().chain(rows.last()) {
            ends.entry(end.clone()).or_default().push(position);
        }
        files.push(rows.into_iter().collect::<HashSet<_>>());
    }
    let mut shared_ends: HashMap<(usize, usize), usize> = HashMap::new();
    for (position, rows) in files.iter().enumerate() {
        for other in rows.iter().filter_map(|row| ends.get(row)).flatten().filter(|other| **other != position) {
            let pair = (position.min(*other), position.max(*other));
            *shared_ends.entry(pair).or_default() += 1;
        }
        if let Some(pair) = shared_ends.iter().filter(|(_, count)| **count > 1).map(|(pair, _)| *pair).min() {
            return Some(pair);
        }
    }
    None
}

/// The file in memory that has as much as all the others together, in at least half of the columns of amounts.
fn total_of_the_others(members: &[Member]) -> Option<&Member> {
    if members.len() < 3 {
        return None;
    }
    let first = &members[0].table;
    let columns = first.columns().into_iter().zip(column_keys(first));
    let amounts: Vec<String> = columns.filter(|(column, _)| column.is_measure()).map(|(_, key)| key).collect();
    let mut matches = vec![0; members.len()];
    for key in amounts.iter().take(AMOUNTS_COMPARED) {
        let Some(sums) = members.iter().map(|member| sum_of(member, key)).collect::<Option<Vec<f64>>>() else {
            continue;
        };
        let half = sums.iter().sum::<f64>() / 2.0;
        let has_parts = sums.iter().filter(|sum| **sum != 0.0).count() > 2;
        for (count, sum) in matches.iter_mut().zip(sums) {
            *count += usize::from(has_parts && half.abs() >= LEAST_TOTAL && (sum - half).abs() <= half.abs() * 1e-4);
        }
    }
    let is_total = |count: &usize| *count > 0 && count * 2 >= amounts.len().min(AMOUNTS_COMPARED);
    let total = &members[matches.iter().position(is_total)?];
    // One month is not the total of other months.
    (!FileName::parse(stem_of(&total.label)).is_dated() || !are_of_different_dates(members)).then_some(total)
}

fn are_of_different_dates(members: &[Member]) -> bool {
    let dates = members.iter().map(|member| FileName::parse(stem_of(&member.label)).identity());
    dates.collect::<HashSet<_>>().len() == members.len()
}

fn sum_of(member: &Member, key: &str) -> Option<f64> {
    let position = column_keys(&member.table).iter().position(|known| known == key)?;
    Some(member.table.data.as_ref()?.numbers(position).ok()?.into_iter().flatten().sum())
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
        let rows: HashSet<String> = row_texts(member, 0, ROWS_COMPARED).into_iter().collect();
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
fn row_texts(member: &Member, start: usize, count: usize) -> Vec<String> {
    let Some(Ok(rows)) = member.table.data.as_ref().map(|data| data.slice(start, count).texts()) else {
        return Vec::new();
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
