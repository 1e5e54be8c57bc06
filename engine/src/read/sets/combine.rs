//! Makes one table of files that have been read.

use super::{
    SetPlan,
    agreement::Rereader,
    columns::{SetColumn, match_columns},
    layout::SetLayout,
    member::{Member, UsualColumns, column_keys},
    notes,
    repeats::repeat_notes,
};
use crate::{
    Engine, Error, ErrorKind, Kind, Result, Table,
    read::{ReadOptions, columnar::check_width, file_stamp},
    refuse,
    table::{Files, Findings, RemoteOrigin},
    text,
};
use datafusion::arrow::datatypes::Schema;
use indexmap::IndexMap;
use std::sync::Arc;

pub(super) async fn combine(engine: &Engine, plan: SetPlan) -> Result<Table> {
    check_all_arrived(engine, &plan.members)?;
    let rereader = Rereader { engine, file_count: plan.members.len() };
    let stamp = stamp_of(&plan)?;
    let given_types = plan.members.first().and_then(given).and_then(|options| options.types.clone());
    let typed_columns: Vec<String> = given_types.unwrap_or_default().into_keys().collect();
    let (mut members, misfits) = sort_out_misfits(&rereader, plan.members).await;
    if members.is_empty() {
        let causes: Vec<String> = misfits.iter().take(3).map(|(label, cause)| format!("{label}: {cause}")).collect();
        let message = format!("None of its files can be read. {}", causes.join(" "));
        return Err(Error::of_kind(ErrorKind::Io, message.trim_end()));
    }
    rereader.settle_conventions(&mut members).await?;
    let mut columns = match_columns(engine, &members).await?;
    check_typed_columns(&typed_columns, &columns)?;
    let mut column_notes = Vec::new();
    for column in columns.values() {
        if column.common_type().is_none() {
            column_notes.push(notes::on_mixed_types(column, &members));
        }
        column_notes.extend(notes::on_mixed_units(column, &members));
        column_notes.extend(notes::on_absence(column, &members));
        column_notes.extend(notes::on_folder_of_its_name(column, &members));
    }
    if read_mixed_columns_as_text(&rereader, &mut members, &columns).await? {
        columns = match_columns(engine, &members).await?;
    }

    let layout = SetLayout::new(&members, &columns)?;
    check_width(engine, layout.fields.len())?;
    let mut set_notes = vec![notes::on_files(&members, layout.file_column())];
    set_notes.extend(notes::on_misfits(&misfits));
    set_notes.extend(plan.notes);
    let repeats = repeat_notes(&members);
    let may_repeat_rows = !repeats.is_empty();
    set_notes.extend(repeats);
    set_notes.extend(column_notes);
    set_notes.extend(notes::of_files(&members, &columns));
    let mut findings = findings_of(&members, &columns);
    findings.files.misfit_count = misfits.len();
    findings.files.may_repeat_rows = may_repeat_rows;
    Ok(Table {
        notes: set_notes,
        stamp: Some(stamp),
        findings: Arc::new(findings),
        column_comments: column_comments(&members, &columns),
        ..layout.into_table(&members)?
    })
}

/// A file that its bucket did not send may be perfectly good, and sums without it would be wrong.
fn check_all_arrived(engine: &Engine, members: &[Member]) -> Result<()> {
    for member in members {
        if let Some(fault) = member.table.fault()
            && (fault.kind() == ErrorKind::Io || fault.too_large)
            && engine.is_in_bucket(&member.table)
        {
            return Err(fault.clone());
        }
    }
    Ok(())
}

/// For each column, what the first file that describes it says.
fn column_comments(members: &[Member], columns: &IndexMap<String, SetColumn>) -> IndexMap<String, String> {
    let mut comments = IndexMap::new();
    for (name, comment) in members.iter().flat_map(|member| &member.table.column_comments) {
        if let Some(column) = columns.get(&name.to_lowercase()) {
            comments.entry(column.name.clone()).or_insert_with(|| comment.clone());
        }
    }
    comments
}

/// Stands for a set until its rows are needed, with the columns of the files that have been read.
pub(super) async fn first_guess(engine: &Engine, plan: &SetPlan) -> Result<Table> {
    let members: Vec<Member> = plan.members.iter().filter(|member| member.has_columns()).cloned().collect();
    let columns = match_columns(engine, &members).await?;
    let layout = SetLayout::new(&members, &columns)?;
    let count = text::counted(plan.members.len(), "file");
    let note = format!("One table of {count}. They are read when they are first needed, which may add columns.");
    let unread = Table::unreadable_with("", Arc::new(Schema::new(layout.fields)), Error::new(note));
    let findings = Arc::new(findings_of(&plan.members, &columns));
    Ok(Table { is_unread: true, stamp: Some(stamp_of(plan)?), findings, ..unread })
}

/// It is the same before and after the files are read.
fn stamp_of(plan: &SetPlan) -> Result<String> {
    let mut stamps = Vec::new();
    for member in &plan.members {
        let stamp = member.table.stamp.clone().or_else(|| file_stamp(&member.table.file.as_ref()?.path));
        stamps.push((&member.label, stamp, given(member)));
    }
    Ok(text::digest(serde_json::to_string(&stamps)?))
}

fn given(member: &Member) -> Option<&ReadOptions> {
    Some(&member.table.file.as_ref()?.options)
}

/// The files that fit, and the label of each other one with the cause.
async fn sort_out_misfits(rereader: &Rereader<'_>, mut members: Vec<Member>) -> (Vec<Member>, Vec<(String, String)>) {
    for member in members.iter_mut().filter(|member| !member.has_columns()) {
        if let Some(table) = rereader.read_with_own_columns(&member.table).await {
            member.table = table;
        }
    }
    let usual = UsualColumns::of(&members);
    let mut fitting = Vec::new();
    let mut misfits = Vec::new();
    for member in members {
        if let Some(fault) = member.table.fault() {
            let file_name = member.table.file.as_ref().map_or("", |origin| &origin.name);
            let cause = fault.message.strip_prefix(&format!("{file_name}: ")).unwrap_or(&fault.message);
            misfits.push((member.label, cause.into()));
        } else if usual.fit(&member.table) {
            fitting.push(member);
        } else {
            let columns = text::some_of(&member.table.column_names(), 4);
            misfits.push((member.label, format!("its columns ({columns}) do not fit those of the other files.")));
        }
    }
    (fitting, misfits)
}

/// A type that is given for a column which no file has is a mistake.
fn check_typed_columns(typed: &[String], columns: &IndexMap<String, SetColumn>) -> Result<()> {
    let Some(name) = typed.iter().find(|name| !columns.contains_key(&name.to_lowercase())) else { return Ok(()) };
    let hint = text::suggest(name, columns.values().map(|column| column.name.as_str()));
    refuse!("a type is given for \"{name}\", but no file has such a column.{hint}")
}

/// Whether any file was read again.
async fn read_mixed_columns_as_text(
    rereader: &Rereader<'_>,
    members: &mut [Member],
    columns: &IndexMap<String, SetColumn>,
) -> Result<bool> {
    let mixed: Vec<&SetColumn> = columns.values().filter(|column| column.common_type().is_none()).collect();
    if mixed.is_empty() {
        return Ok(false);
    }
    for (file, member) in members.iter_mut().enumerate() {
        let file_columns = member.table.columns();
        let positions = mixed.iter().filter_map(|column| column.positions[file]);
        let typed = positions.map(|position| &file_columns[position]).filter(|column| column.kind != Kind::Text);
        let names: Vec<String> = typed.map(|column| column.name.clone()).collect();
        if !names.is_empty() {
            rereader.read_as_text(member, names).await?;
        }
    }
    Ok(true)
}

fn findings_of(members: &[Member], columns: &IndexMap<String, SetColumn>) -> Findings {
    let mut findings = Findings { files: Files { is_set: true, ..Files::default() }, ..Findings::default() };
    if members.iter().any(|member| member.table.is_far_away()) {
        findings.files.in_bucket = Some(RemoteOrigin::in_bucket());
    }
    for member in members {
        let found = &member.table.findings;
        findings.files.parts.extend(found.files.parts.iter().cloned());
        findings.files.former_parts.extend(found.files.former_parts.iter().cloned());
        findings.former.was_read_otherwise |= found.former.was_read_otherwise;
        for (former, present) in &found.former.columns {
            let position = member.table.column_names().iter().position(|name| name == present);
            let column = position.and_then(|position| columns.get(&column_keys(&member.table)[position]));
            if let Some(column) = column
                && !findings.former.columns.iter().any(|(known, _)| known == former)
            {
                findings.former.columns.push((former.clone(), column.name.clone()));
            }
        }
    }
    findings
}
