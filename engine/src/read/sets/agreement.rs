//! Reads some files of a set again, so that all take numbers, dates and types in the same way.

use super::member::Member;
use crate::{
    Engine, Kind, Result, Table,
    read::{FileOrigin, ReadOptions, store::size_for_disk},
    table::Conventions,
};
use std::sync::Arc;

pub(super) struct Rereader<'a> {
    pub engine: &'a Engine,
    pub file_count: usize,
}

impl Rereader<'_> {
    /// A file that declares its own types stays as it is.
    pub async fn reread(&self, table: &Arc<Table>, change: impl FnOnce(&mut ReadOptions)) -> Result<Arc<Table>> {
        let Some(origin) = table.file.as_ref().filter(|origin| !origin.typed) else { return Ok(table.clone()) };
        let mut options = ReadOptions { large_from: Some(size_for_disk(self.file_count)), ..origin.options.clone() };
        change(&mut options);
        let reread = self.engine.reread(&FileOrigin { options, ..origin.clone() }).await?;
        Ok(Arc::new(Table { live: reread.live.clone(), ..table.with_rows_of(&reread) }))
    }

    /// A file that cannot be read in the new way has a fault, and does not fail the others.
    pub async fn reread_or_fault(&self, table: &Arc<Table>, change: &(dyn Fn(&mut ReadOptions) + Sync)) -> Arc<Table> {
        match self.reread(table, change).await {
            Ok(reread) => reread,
            Err(cause) => {
                let mut unreadable = Table { file: table.file.clone(), ..Table::unreadable(&table.name, cause) };
                if let Some(origin) = &mut unreadable.file {
                    change(&mut origin.options);
                }
                Arc::new(Table { live: None, ..table.with_rows_of(&unreadable) })
            }
        }
    }

    /// A type may be given for a column that only some of the files have, or that some spell in another case.
    pub async fn read_with_own_columns(&self, table: &Arc<Table>) -> Option<Arc<Table>> {
        let types = table.file.as_ref()?.options.types.clone()?;
        let untyped = self.reread(table, |options| options.types = None).await.ok()?;
        let mut own_types = indexmap::IndexMap::new();
        for name in untyped.column_names() {
            if let Some((_, kind)) = types.iter().find(|(given, _)| given.to_lowercase() == name.to_lowercase()) {
                own_types.insert(name, *kind);
            }
        }
        self.reread(table, |options| options.types = Some(own_types)).await.ok()
    }

    /// Where a file's own cells leave the decimal mark or the order of dates open, the other files settle it.
    pub async fn settle_conventions(&self, members: &mut [Member]) -> Result<()> {
        let all: Vec<Conventions> = members.iter().map(|member| member.table.findings.conventions.clone()).collect();
        let day_first = agreed(all.iter().map(|file| (file.shows_day_first, file.shows_month_first)));
        // A file with semicolons comes from other settings than one with commas.
        let decimal_comma = [false, true].map(|leans_to_comma| {
            let alike = all.iter().filter(|file| file.leans_to_comma == leans_to_comma);
            agreed(alike.map(|file| (file.shows_decimal_comma, file.shows_decimal_point)))
        });
        for (member, file) in members.iter_mut().zip(&all) {
            let Some(given) = member.table.file.as_ref().map(|origin| &origin.options) else { continue };
            let is_order_open = file.has_unclear_dates && !file.shows_day_first && !file.shows_month_first;
            let is_mark_open = file.has_unclear_numbers && !file.shows_decimal_comma && !file.shows_decimal_point;
            let new_order = day_first.filter(|_| is_order_open && given.day_first.is_none());
            let new_mark =
                decimal_comma[usize::from(file.leans_to_comma)].filter(|_| is_mark_open && given.decimal.is_none());
            if new_order.is_none() && new_mark.is_none() {
                continue;
            }
            let settle = |options: &mut ReadOptions| {
                options.day_first = options.day_first.or(new_order);
                if let Some(is_comma) = new_mark {
                    options.decimal = Some(if is_comma { "," } else { "." }.into());
                }
            };
            member.table = self.reread(&member.table, settle).await?;
        }
        Ok(())
    }

    /// Reads columns as they are written, so that `007` and `1.50` keep their zeros.
    pub async fn read_as_text(&self, member: &mut Member, columns: Vec<String>) -> Result<()> {
        let as_text = |options: &mut ReadOptions| {
            options.types.get_or_insert_default().extend(columns.into_iter().map(|name| (name, Kind::Text)));
        };
        member.table = self.reread(&member.table, as_text).await?;
        Ok(())
    }
}

/// Each file shows the one way, the other, both or neither. The answer is whether all that show any show the first.
fn agreed(shown: impl Iterator<Item = (bool, bool)>) -> Option<bool> {
    let mut some_show_first = false;
    let mut some_show_second = false;
    for (shows_first, shows_second) in shown {
        some_show_first |= shows_first;
        some_show_second |= shows_second;
    }
    if some_show_first == some_show_second { None } else { Some(some_show_first) }
}
