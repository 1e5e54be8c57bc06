//! The names that the first release gave to a table's columns. Stored conversations, pins and specs use them.

use super::{Note, Table};
use crate::{Data, Result, text};
use datafusion::{
    datasource::{ViewTable, provider_as_source},
    logical_expr::LogicalPlanBuilder,
    prelude::ident,
};
use std::sync::Arc;

/// A column of a table, under the name that it is wanted by.
struct Naming<'a> {
    position: usize,
    present: &'a str,
    wanted: &'a str,
}

impl Table {
    /// Today's name of the column that had this name, unless a column still has it.
    pub fn renamed_column(&self, former_name: &str) -> Option<&str> {
        let mut renamings = self.findings.former.columns.iter();
        let (_, present) = renamings.find(|(former, _)| former == former_name)?;
        let is_still_in_use = self.provider.schema().field_with_name(former_name).is_ok();
        if is_still_in_use { None } else { Some(present) }
    }

    /// The names that a column had before, and that no column has today.
    pub fn former_column_names(&self, column: &str) -> Vec<&str> {
        let formers = self.findings.former.columns.iter().map(|(former, _)| former.as_str());
        formers.filter(|former| self.renamed_column(former) == Some(column)).collect()
    }

    /// Each column's name in the first release, and its name today, where they differ.
    pub fn column_renamings(&self) -> &[(String, String)] {
        &self.findings.former.columns
    }

    /// Whether the first release gave this file another shape or other types.
    pub fn was_read_otherwise(&self) -> bool {
        self.findings.former.was_read_otherwise
    }

    /// The same rows with the earlier column names that a query or a spec uses. `None` if it uses none.
    ///
    /// A column that is used by both of its names is there twice.
    pub fn with_names_used_in(&self, written: &str) -> Result<Option<Self>> {
        if self.findings.former.columns.is_empty() || self.fault().is_some() {
            return Ok(None);
        }
        let written = written.to_lowercase();
        let names = self.column_names();
        let mut namings = Vec::new();
        let mut twins = Vec::new();
        for (position, present) in names.iter().enumerate() {
            let mut used = self.former_column_names(present);
            used.retain(|former| uses_name(&written, former, &names));
            if used.is_empty() || uses_name(&written, present, &[]) {
                used.insert(0, present);
            }
            namings.push(Naming { position, present, wanted: used[0] });
            twins.extend(used[1..].iter().map(|wanted| Naming { position, present, wanted }));
        }
        namings.extend(twins);
        if namings.iter().all(|naming| naming.present == naming.wanted) {
            return Ok(None);
        }
        let mut table = Self { summary: Arc::default(), live: None, ..self.clone() };
        table.select(&namings)?;
        for naming in namings.iter().filter(|naming| naming.present != naming.wanted) {
            table.notes.extend(self.notes_under_former_name(naming));
            table.units.extend(self.units.get(naming.present).map(|unit| (naming.wanted.into(), unit.clone())));
        }
        Ok(Some(table))
    }

    fn notes_under_former_name(&self, naming: &Naming<'_>) -> Vec<Note> {
        let mut notes = vec![Note::on(naming.wanted, format!("it is now called \"{}\".", naming.present))];
        for note in self.notes.iter().filter(|note| note.column.as_deref() == Some(naming.present)) {
            let mut note = note.clone();
            note.column = Some(naming.wanted.into());
            notes.push(note);
        }
        notes
    }

    fn select(&mut self, namings: &[Naming<'_>]) -> Result<()> {
        let Some(data) = &self.data else {
            let columns = namings.iter().map(|naming| ident(naming.present).alias(naming.wanted));
            let scan = LogicalPlanBuilder::scan("file", provider_as_source(self.provider.clone()), None)?;
            self.provider = Arc::new(ViewTable::new(scan.project(columns)?.build()?, None));
            return Ok(());
        };
        let positions: Vec<usize> = namings.iter().map(|naming| naming.position).collect();
        let batches = data.batches.iter().map(|batch| batch.project(&positions)).collect::<Result<_, _>>()?;
        let selected = Data::new(Arc::new(data.schema.project(&positions)?), batches);
        let renamed = selected.renamed(namings.iter().map(|naming| naming.wanted.to_string()).collect())?;
        self.provider = renamed.provider()?;
        self.data = Some(renamed);
        Ok(())
    }
}

/// Whether lower-case text holds a name other than within one of `other_names`, as `2020` is within `Men 2020`.
pub(crate) fn uses_name(written: &str, name: &str, other_names: &[String]) -> bool {
    let name = name.to_lowercase();
    let mut rest = std::borrow::Cow::Borrowed(written);
    for longer in other_names.iter().map(|other| other.to_lowercase()).filter(|other| has_words(other, &name)) {
        rest = rest.replace(&longer, " ").into();
    }
    if has_words(&rest, &name) {
        return true;
    }
    // SQL, and YAML around it, escape quotes and line breaks.
    let quoted = text::quote_name(&name);
    let as_yaml = |text: &str| serde_json::Value::from(text).to_string();
    let spellings = [as_yaml(&name), as_yaml(&quoted), quoted];
    name.contains(['"', '\n', '\r', '\\'])
        && spellings.iter().any(|spelling| rest.contains(&spelling[1..spelling.len() - 1]))
}

/// Whether the words stand in the text, and not within a longer word.
fn has_words(text: &str, words: &str) -> bool {
    let is_of_word = |character: char| character.is_alphanumeric() || character == '_';
    let stands_alone = |start: usize| {
        let runs_on_before = text[..start].ends_with(is_of_word) && words.starts_with(is_of_word);
        let runs_on_after = text[start + words.len()..].starts_with(is_of_word) && words.ends_with(is_of_word);
        !runs_on_before && !runs_on_after
    };
    !words.is_empty() && text.match_indices(words).any(|(start, _)| stands_alone(start))
}
