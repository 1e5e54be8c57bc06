//! Turns a table or a result into what the library keeps, with all that may not leak through it.

use super::{Conversation, stored_tables::UPLOADS_SOURCE};
use crate::{
    failure::Failure,
    library::{Ancestry, ColumnAncestry, Draft, QueryInput, SavedQuery, WHEN_SAVED, is_lasting, table_key},
};
use candela_agents::feed::{ColumnRead, Item, Lineage, ResultRecord};
use candela_dashboard::TableName;
use candela_engine::{Catalog, Doubts, Note, Table, insight::Exposure, text};
use indexmap::IndexSet;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::{collections::HashMap, sync::Arc};
use ts_rs::TS;

/// What a saved table holds: the rows as they are now, or the query that makes them.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Keep {
    #[default]
    Snapshot,
    Query,
}

impl Conversation {
    pub async fn draft_of_table(&self, table: &Arc<Table>) -> anyhow::Result<Draft> {
        let (catalog, _) = self.catalogs().await?;
        let columns = table.column_names();
        let origins = columns.iter().map(|column| vec![ColumnRead::of(table, column)]).collect();
        let lineage = Lineage { origins, untraced: false, ..Lineage::of_tables([table.as_ref()]) };
        let mut ancestry = self.ancestry_of(&lineage, &columns, &catalog).await?;
        self.absorb_parents(&mut ancestry).await;
        let mut notes = table.notes.clone();
        if let Some(call) = &table.fetched {
            notes.push(Note::new(format!("Fetched by {} on {}.", call.function, call.at.date_naive())));
        }
        let mut copy = Table::clone(table);
        if table.hides_origins {
            copy.doubts.possible_totals.fill(String::new());
        }
        Ok(Draft {
            table: copy,
            query: None,
            copy_of: self.table_version(table).map(|version| (table_key(table), version)),
            made_from: vec![table.name.clone()],
            notes,
            ancestry,
        })
    }

    pub async fn draft_of_result(&self, item: u32, keep: Keep) -> anyhow::Result<Draft> {
        let (_, Item::Result { result: id, .. } | Item::Chart { result: id, .. }) = self.item(item)? else {
            return Err(Failure::invalid("Only a result can be saved as a table.").into());
        };
        let (catalog, _) = self.catalogs().await?;
        // A chart may draw rows that an agent never showed.
        let result = self.feed.read(|log| log.result(&id)).unwrap_or_default();
        let lineage = self.lineage_of(&result, &catalog).await;
        let mut draft = Draft {
            table: Table::in_memory("result", &self.result(&id).await?)?,
            query: None,
            copy_of: None,
            made_from: lineage.tables.iter().map(|read| read.name.clone()).collect(),
            notes: notes_of(&result),
            ancestry: Ancestry::default(),
        };
        if keep == Keep::Query {
            self.keep_as_query(&mut draft, &result, &catalog).await?;
        } else {
            draft.table.doubts.warnings = warnings_of(&result);
            draft.table.doubts.possible_totals.clone_from(&lineage.possible_totals);
            draft.ancestry = self.ancestry_of(&lineage, &draft.table.column_names(), &catalog).await?;
            self.absorb_parents(&mut draft.ancestry).await;
        }
        Ok(draft)
    }

    /// The first release stored none. Then its query tells the tables, and without one any table counts.
    async fn lineage_of(&self, result: &ResultRecord, catalog: &Catalog) -> Lineage {
        if let Some(lineage) = &result.lineage {
            return lineage.clone();
        }
        let tables = self.app.engine().tables_read(catalog, result.sql.as_deref().unwrap_or_default()).await;
        Lineage::of_tables(tables.as_deref().unwrap_or(catalog.tables()).iter().map(Arc::as_ref))
    }

    /// Runs the query, to be sure that it still works and to learn today's columns.
    async fn keep_as_query(&self, draft: &mut Draft, result: &ResultRecord, catalog: &Catalog) -> anyhow::Result<()> {
        let Some(sql) = result.standalone_sql() else {
            return Err(Failure::invalid("No query gives these rows from today's tables. Save a snapshot.").into());
        };
        let answer = self.app.engine().query(catalog, sql).await?;
        let mut lineage = Lineage { untraced: false, ..Lineage::of_tables(answer.tables.iter().map(Arc::as_ref)) };
        for origins in &answer.origins {
            lineage.origins.push(origins.iter().map(|origin| ColumnRead::of(&origin.table, &origin.column)).collect());
        }
        draft.table = Table::in_memory("result", &answer.data)?;
        draft.ancestry = self.ancestry_of(&lineage, &draft.table.column_names(), catalog).await?;
        let mut inputs = Vec::new();
        for table in &answer.tables {
            let target = self.lasting_form_of(table).await?;
            add_alias(&mut draft.ancestry, &table_key(table), &table_key(&target));
            inputs.push(QueryInput::new(table, &target));
        }
        draft.query = Some(SavedQuery { sql: sql.into(), inputs });
        Ok(())
    }

    /// The table itself if it outlasts this conversation, and otherwise its saved copy.
    async fn lasting_form_of(&self, table: &Arc<Table>) -> anyhow::Result<Arc<Table>> {
        let served = self.app.catalog();
        let is_as_served = TableName::of(table).find_in(&served).is_some_and(|served| served.same_rows(table));
        if is_lasting(table) || is_as_served {
            return Ok(table.clone());
        }
        let version = self.table_version(table);
        for entry in self.app.library_of(&self.owner).await? {
            if let Ok(opened) = entry.opened
                && entry.saved.owner == self.owner
                && opened.is_copy_of(table, version.clone())
            {
                return Ok(opened.table);
            }
        }
        let message = format!(
            "This query reads \"{}\" as only this conversation has it. Save that table first, or save a snapshot.",
            table.name
        );
        Err(Failure::invalid(message).into())
    }

    /// What is known here of the tables that were read. What those were made from is not in it yet.
    async fn ancestry_of(&self, lineage: &Lineage, columns: &[String], catalog: &Catalog) -> anyhow::Result<Ancestry> {
        let served = self.app.catalog();
        let hidden = self.hidden_tables().await;
        let is_personal = self.tables.lock().await.stored.without_shared;
        let mut ancestry = Ancestry { is_personal, ..Ancestry::default() };
        let mut known_columns = KnownColumns::new();
        for read in &lineage.tables {
            let Some(table) = catalog.find_stored(&read.source, &read.name) else {
                refuse_unless_upload(&read.source, &read.name)?;
                ancestry.keys.insert(format!("{}.{}", read.source, read.name));
                ancestry.is_hidden |= hidden.contains(&(read.source.clone(), read.name.clone()));
                continue;
            };
            ancestry.keys.insert(table_key(table));
            ancestry.is_hidden |= hidden.contains(&(table.source.clone(), table.name.clone()));
            if TableName::of(table).find_in(&served).is_some() {
                ancestry.add_served(table);
            }
            // What is detected in a table's new rows says nothing of its old ones.
            let has_changed = read.version.is_some() && read.version != self.table_version(table);
            for (column, exposure) in self.table_exposures(table).await?.by_column() {
                let exposure = if has_changed { Exposure::Nothing } else { exposure };
                let column = ColumnRead { source: read.source.clone(), table: read.name.clone(), column };
                known_columns.insert(column, (table_key(table), exposure));
            }
        }
        let is_traced = !lineage.untraced && lineage.origins.len() == columns.len();
        let mut every_origin: Vec<ColumnRead> = known_columns.keys().cloned().collect();
        every_origin.extend(lineage.origins.concat());
        for (position, name) in columns.iter().enumerate() {
            let origins = if is_traced { &lineage.origins[position] } else { &every_origin };
            ancestry.columns.insert(name.clone(), column_ancestry(origins, &known_columns));
        }
        Ok(ancestry)
    }

    async fn absorb_parents(&self, ancestry: &mut Ancestry) {
        let keys_read = ancestry.keys.clone();
        for parent in &self.tables.lock().await.derived {
            if keys_read.contains(&table_key(&parent.table)) {
                ancestry.absorb(parent);
            }
        }
    }
}

/// For each column that was read, its table's key and how much of it the model sees.
type KnownColumns = HashMap<ColumnRead, (String, Exposure)>;

fn column_ancestry(origins: &[ColumnRead], known_columns: &KnownColumns) -> ColumnAncestry {
    let mut column = ColumnAncestry::default();
    for origin in origins {
        match known_columns.get(origin) {
            Some((key, exposure)) => {
                column.origins.insert((key.clone(), origin.column.clone()));
                column.restrict(Some(*exposure));
            }
            None => column.restrict(Some(Exposure::Nothing)),
        }
    }
    column
}

/// Records that what came from one table comes from another from now on.
fn add_alias(ancestry: &mut Ancestry, key: &str, new_key: &str) {
    for column in ancestry.columns.values_mut() {
        for (origin_key, name) in column.origins.clone() {
            if origin_key == key {
                column.origins.insert((new_key.into(), name));
            }
        }
    }
}

/// Rows from a table that the server or its publisher has withdrawn do not get into a library.
fn refuse_unless_upload(source: &str, name: &str) -> Result<(), Failure> {
    if source == UPLOADS_SOURCE {
        return Ok(());
    }
    let message = format!("This answer read the table \"{name}\", which is no longer there. Ask again, and save that.");
    Err(Failure::invalid(message))
}

/// The stored columns whose values a note or a warning quotes.
fn quoted_by<'a>(lineage: &'a Lineage, caveat: &str) -> Option<&'a [ColumnRead]> {
    let quotation = lineage.quotations.iter().find(|quotation| quotation.text == caveat)?;
    Some(&quotation.columns)
}

fn tables_of(columns: &[ColumnRead]) -> String {
    let names: IndexSet<&str> = columns.iter().map(|column| column.table.as_str()).collect();
    text::some_of(&Vec::from_iter(names), 3)
}

/// What the model may see of a saved table says nothing of its inputs, so their values are not quoted.
fn notes_of(result: &ResultRecord) -> Vec<Note> {
    let mut texts = IndexSet::new();
    for caveat in result.caveats() {
        let Some(lineage) = &result.lineage else {
            return vec![Note::new("This had a note or a warning in its conversation.")];
        };
        if result.warnings.contains(&caveat) {
            continue;
        }
        texts.insert(match quoted_by(lineage, &caveat) {
            Some(columns) => format!("{WHEN_SAVED}, {} had a note on how it was read.", tables_of(columns)),
            None => format!("{WHEN_SAVED}: {caveat}"),
        });
    }
    texts.into_iter().map(Note::new).collect()
}

/// Like the notes, these quote no stored value.
fn warnings_of(result: &ResultRecord) -> Vec<String> {
    let Some(lineage) = &result.lineage else { return Vec::new() };
    let mut texts = IndexSet::new();
    for warning in &result.warnings {
        let Some(columns) = quoted_by(lineage, warning) else {
            texts.insert(warning.clone());
            continue;
        };
        let tables = tables_of(columns);
        let cause = if warning.contains(Doubts::COUNTS_A_TOTAL) {
            format!("{} A row of {tables} may be a total.", Doubts::COUNTS_A_TOTAL)
        } else {
            let names: Vec<&str> = columns.iter().map(|column| column.column.as_str()).collect();
            format!("Its query had a warning about a value of {} in {tables}.", text::some_of(&names, 3))
        };
        texts.insert(format!("{cause} Ask again to see which. Then mend the query, and save it again."));
    }
    texts.into_iter().collect()
}
