//! The spec's pipelines as tables. One is computed only once a query or a message names it.

use super::{
    PIPELINES,
    ancestry::{Ancestry, ColumnAncestry, DerivedTable, table_key},
};
use crate::{app::App, failure::Failure};
use candela_dashboard::{PipelineRows, Spec, TableName};
use candela_engine::{Catalog, Data, Note, Table, lock, sql::unqualified_table_names, text};
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct OpenPipeline {
    data: Data,
    derived: DerivedTable,
}

pub(crate) fn pipelines_among(names: &[&TableName]) -> Vec<String> {
    names.iter().filter(|name| name.source == PIPELINES.source).map(|name| name.name.clone()).collect()
}

pub(super) fn is_pipeline(table: &Table) -> bool {
    table.source == PIPELINES.source && table.rank == PIPELINES.rank
}

impl App {
    /// A spec that chooses each person's rows offers its pipelines no more than its sources.
    fn spec_with_pipelines(&self) -> Option<Spec> {
        let spec = self.spec()?;
        let is_restricted = self.setup.has_sign_in && spec.chooses_rows_by_claims();
        if is_restricted || self.setup.skips_spec_sources { None } else { Some(spec) }
    }

    /// The names that the pipelines have as tables.
    pub(super) fn pipeline_names(&self) -> Vec<String> {
        let Some(spec) = self.spec_with_pipelines() else { return Vec::new() };
        spec.pipeline_names().into_iter().map(text::table_name).collect()
    }

    /// The pipelines that a query or a message names.
    pub fn pipelines_named_in(&self, message: &str) -> Vec<String> {
        let mut names = self.pipeline_names();
        if names.is_empty() {
            return names;
        }
        let message_words = words_of(message);
        let served = self.catalog();
        let in_query: Vec<String> =
            unqualified_table_names(message).iter().map(|name| text::table_name(name)).collect();
        names.retain(|name| {
            let is_called_a_pipeline = message_words.windows(2).any(|pair| {
                pair.contains(name) && pair.iter().any(|word| word == "pipeline" || word == PIPELINES.source)
            });
            // In a question, a name like "daily" is more likely just a word.
            let is_named = in_query.contains(name) || (name.contains('_') && message_words.contains(name));
            let is_served = served.every_table().any(|table| table.name.eq_ignore_ascii_case(name));
            is_called_a_pipeline || (is_named && !is_served)
        });
        names
    }

    /// The tables for a query outside any conversation. A pipeline that it names and that fails is an error.
    pub async fn catalog_for(&self, person: &str, query: &str) -> anyhow::Result<Catalog> {
        let pipelines = self.pipelines_named_in(query);
        for name in &pipelines {
            self.pipeline_table(name).await?;
        }
        self.lasting_catalog(person, &pipelines).await
    }

    pub async fn pipeline_table(&self, name: &str) -> anyhow::Result<DerivedTable> {
        let missing = || Failure::invalid(format!("The server no longer offers the pipeline \"{name}\"."));
        let spec = self.spec_with_pipelines().ok_or_else(missing)?;
        let written_name = spec.pipeline_names().into_iter().find(|written| text::table_name(written) == name);
        let written_name = written_name.ok_or_else(missing)?;
        let rows = spec.pipeline_rows(written_name).await;
        let rows = rows.map_err(|error| error.within(&format!("Pipeline \"{written_name}\"")))?;
        if let Some(open) = self.library.open_pipeline(name).filter(|open| open.data.is_same(&rows.data)) {
            return Ok(open.derived);
        }

        let mut table = Table::in_memory(name, &rows.data)?;
        let ancestry = self.ancestry_of_pipeline(&rows, &table).await?;
        table.source = PIPELINES.source.into();
        table.rank = PIPELINES.rank;
        if written_name != name {
            table.former_names.push(written_name.into());
        }
        table.notes.push(Note::new("These are the rows of the spec's pipeline, with its filters at their defaults."));
        // A note on another column, or on a whole row, could quote what this table's columns cannot answer for.
        let columns = table.column_names();
        let has_every_column =
            rows.tables.iter().flat_map(|read| read.column_names()).all(|name| columns.contains(&name));
        let applies = |note: &&Note| note.column.as_ref().map_or(has_every_column, |name| columns.contains(name));
        table.notes.extend(rows.notes.iter().filter(applies).cloned());

        let derived = DerivedTable { table: Arc::new(table), ancestry, copy_of: None };
        let open = OpenPipeline { data: rows.data, derived: derived.clone() };
        lock(&self.library.open_pipelines).insert(name.into(), open);
        Ok(derived)
    }

    /// A pipeline's steps are not traced. A column comes from its namesakes, or without one from any column.
    async fn ancestry_of_pipeline(&self, rows: &PipelineRows, table: &Table) -> anyhow::Result<Ancestry> {
        let served = self.catalog();
        let mut ancestry = Ancestry::default();
        let mut stored_columns = Vec::new();
        for read in &rows.tables {
            // The server may have numbered the source.
            let read = served.every_table().find(|table| table.same_rows(read)).unwrap_or(read);
            ancestry.add_served(read);
            for found in &self.engine().summary(read).await?.columns {
                stored_columns.push((table_key(read), found.column.name.clone(), found.exposure));
            }
        }
        for name in table.column_names() {
            let has_namesake = stored_columns.iter().any(|(_, stored_name, _)| *stored_name == name);
            let mut column = ColumnAncestry::default();
            for (key, stored_name, exposure) in &stored_columns {
                if *stored_name == name || !has_namesake {
                    column.origins.insert((key.clone(), stored_name.clone()));
                    column.restrict(Some(*exposure));
                }
            }
            ancestry.columns.insert(name, column);
        }
        Ok(ancestry)
    }
}

fn words_of(message: &str) -> Vec<String> {
    let words = message.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    words.filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}
