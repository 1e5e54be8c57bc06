//! What a set's answers say about its files.

use super::{
    columns::SetColumn,
    member::{Member, column_keys},
};
use crate::{Kind, Note, text};
use indexmap::IndexMap;

/// How many files of one fault are named, each with its cause.
const MOST_CAUSES: usize = 5;

pub(super) fn on_files(members: &[Member], file_column: &str) -> Note {
    let labels: Vec<&String> = members.iter().map(|member| &member.label).collect();
    let files = match &labels[..] {
        [first, _, _, .., last] => format!("{first} to {last}"),
        few => text::some_of(few, 3),
    };
    let count = text::counted(members.len(), "file");
    Note::new(format!("One table of {count}: {files}. The column {file_column} says which file a row is from."))
}

/// Each misfit is a label and the cause.
pub(super) fn on_misfits(misfits: &[(String, String)]) -> Vec<Note> {
    let named = misfits.iter().take(MOST_CAUSES).map(|(label, cause)| Note::new(format!("Left out {label}: {cause}")));
    let mut notes: Vec<Note> = named.collect();
    let others: Vec<&String> = misfits.iter().skip(MOST_CAUSES).map(|(label, _)| label).collect();
    if !others.is_empty() {
        notes.push(Note::new(format!("Left out as well, as they do not fit: {}.", text::some_of(&others, 20))));
    }
    notes
}

pub(super) fn on_absence(column: &SetColumn, members: &[Member]) -> Option<Note> {
    let lacking = members.iter().zip(&column.positions).filter(|(_, position)| position.is_none());
    let labels: Vec<&String> =
        lacking.filter(|(member, _)| !has_folder(member, column)).map(|(member, _)| &member.label).collect();
    if labels.is_empty() {
        return None;
    }
    Some(Note::on(&column.name, format!("it is not in {}, so it is null in those rows.", text::some_of(&labels, 3))))
}

/// Whether a `key=value` folder of the file has the column's name.
fn has_folder(member: &Member, column: &SetColumn) -> bool {
    member.keys().iter().any(|(key, _)| key.to_lowercase() == column.name.to_lowercase())
}

pub(super) fn on_folder_of_its_name(column: &SetColumn, members: &[Member]) -> Option<Note> {
    let mut files = members.iter().zip(&column.types);
    let has_both = files.any(|(member, data_type)| data_type.is_some() && has_folder(member, column));
    let words = "both the files and their folders give it. Where a file has the column, its values are used.";
    has_both.then(|| Note::on(&column.name, words.to_string()))
}

pub(super) fn on_mixed_types(column: &SetColumn, members: &[Member]) -> Note {
    let mut files_by_kind: IndexMap<&str, Vec<&String>> = IndexMap::new();
    for (member, data_type) in members.iter().zip(&column.types) {
        if let Some(data_type) = data_type {
            files_by_kind.entry(Kind::of(data_type).name()).or_default().push(&member.label);
        }
    }
    let kinds = files_by_kind.iter().map(|(kind, labels)| format!("{kind} in {}", text::some_of(labels, 2)));
    let kinds = kinds.collect::<Vec<_>>().join("; ");
    Note::on(&column.name, format!("kept as text, because its type differs from file to file: {kinds}."))
}

pub(super) fn on_mixed_units(column: &SetColumn, members: &[Member]) -> Option<Note> {
    let files_by_unit = column.files_by_unit(members);
    if files_by_unit.len() < 2 {
        let plain = column.files_without_percent(members);
        let (_, percents) = files_by_unit.first().filter(|_| !plain.is_empty())?;
        let text = format!(
            "it has a % sign in {} and none in {}. 12% is read as 12, so sums mix two scales if 0.12 means 12% there.",
            text::some_of(percents, 2),
            text::some_of(&plain, 2)
        );
        return Some(Note::on(&column.name, text));
    }
    let units = files_by_unit.iter().map(|(unit, labels)| format!("{} in {}", unit.symbol, text::some_of(labels, 2)));
    let units = units.collect::<Vec<_>>().join("; ");
    Some(Note::on(&column.name, format!("its unit differs from file to file, so sums mix them: {units}.")))
}

struct AlikeNotes<'a> {
    first: Note,
    /// The files that have such a note.
    labels: Vec<&'a String>,
    are_equal: bool,
}

/// The files' own notes. Of notes that differ only in their figures and quotations, the first stands for all.
pub(super) fn of_files(members: &[Member], columns: &IndexMap<String, SetColumn>) -> Vec<Note> {
    let mut alike: IndexMap<(Option<String>, String), AlikeNotes<'_>> = IndexMap::new();
    for member in members {
        let names = member.table.column_names();
        let keys = column_keys(&member.table);
        let name_in_set = |name: &String| {
            let position = names.iter().position(|known| known == name)?;
            Some(columns.get(&keys[position])?.name.clone())
        };
        for note in &member.table.notes {
            let mut note = note.clone();
            note.column = note.column.as_ref().and_then(name_in_set);
            let text = note.text.clone();
            let possible_totals = note.possible_totals.clone();
            let key = (note.column.clone(), wording_of(&text));
            let AlikeNotes { first, labels, are_equal } =
                alike.entry(key).or_insert_with(|| AlikeNotes { first: note, labels: Vec::new(), are_equal: true });
            *are_equal &= first.text == text;
            for label in possible_totals {
                if !first.possible_totals.contains(&label) {
                    first.possible_totals.push(label);
                }
            }
            if labels.last() != Some(&&member.label) {
                labels.push(&member.label);
            }
        }
    }
    let mut notes = Vec::new();
    for AlikeNotes { first: mut note, labels, are_equal } in alike.into_values() {
        if !are_equal && labels.len() > 1 {
            note.text = format!("In {} (and likewise in {}): {}", labels[0], text::some_of(&labels[1..], 2), note.text);
        } else if labels.len() < members.len() {
            note.text = format!("In {}: {}", text::some_of(&labels, 3), note.text);
        }
        notes.push(note);
    }
    notes
}

/// A note without its digits and without what it quotes at length.
fn wording_of(note: &str) -> String {
    let is_kept = |(position, piece): &(usize, &str)| position.is_multiple_of(2) || piece.len() == 1;
    let unquoted: String = note.split('"').enumerate().filter(is_kept).map(|(_, piece)| piece).collect();
    unquoted.chars().filter(|character| !character.is_ascii_digit()).collect()
}
