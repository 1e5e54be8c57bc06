//! What a conversation's owner keeps from the model: whole tables, and the values of columns.

use super::{Conversation, privacy_choices::PrivacyChoices};
use crate::{failure::Failure, library::Ancestry};
use candela_engine::{
    Origin, Table,
    insight::{ColumnSummary, Exposure, Summary},
    text,
};
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::{collections::BTreeMap, sync::Arc};
use ts_rs::TS;

#[derive(Deserialize, JsonSchema)]
pub(crate) struct ExposureChoices {
    /// By column. Null returns a column to what was detected, and a column that is left out stays as it is.
    exposures: IndexMap<String, Option<Exposure>>,
}

/// How much of a column the model sees.
#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct ColumnExposure {
    column: String,
    /// The owner's choice, or else what was detected.
    exposure: Exposure,
    detected: Exposure,
    /// Why less than its values was detected, such as "looks like a password".
    reason: Option<String>,
}

#[derive(Serialize, JsonSchema, TS)]
pub(crate) struct TableExposures {
    exposures: Vec<ColumnExposure>,
    /// Whether the caller may send the model more than was detected. Anyone may send less.
    may_loosen: bool,
}

impl ColumnExposure {
    /// `inherited` is the most that the model saw of what the column was made from.
    fn unchosen(found: &ColumnSummary, inherited: Option<Exposure>) -> Self {
        let (detected, reason) = match inherited.filter(|limit| *limit > found.exposure) {
            Some(limit) => (limit, Some("comes from a column that is kept from the model")),
            None => (found.exposure, found.exposure_reason),
        };
        Self { column: found.column.name.clone(), exposure: detected, detected, reason: reason.map(String::from) }
    }
}

impl TableExposures {
    /// A served or saved table as a new conversation of this person would have it.
    pub fn detected(summary: &Summary, ancestry: &Ancestry, person: &str) -> Self {
        let unchosen = |found: &ColumnSummary| ColumnExposure::unchosen(found, ancestry.limit_of(&found.column.name));
        Self { exposures: summary.columns.iter().map(unchosen).collect(), may_loosen: is_operator(person) }
    }

    pub(super) fn by_column(self) -> Vec<(String, Exposure)> {
        self.exposures.into_iter().map(|found| (found.column, found.exposure)).collect()
    }
}

/// The empty id is that of the one person without sign-in, and of the token that has no login.
fn is_operator(person: &str) -> bool {
    person.is_empty()
}

impl Conversation {
    /// The source and name of each hidden table. One that has gone is listed too, as its results may remain.
    pub async fn hidden_tables(&self) -> Vec<(String, String)> {
        let mut state = self.tables.lock().await;
        let tables = self.open_tables(&mut state).await;
        let choices = state.stored.privacy.among(&tables);
        let mut hidden = Vec::new();
        for table in &tables {
            if choices.is_hidden(table) || state.inherits_hiding(table) {
                hidden.push((table.source.clone(), table.name.clone()));
            }
        }
        for gone in state.stored.privacy.gone_tables(&tables) {
            if gone.is_hidden {
                hidden.push((gone.source, gone.name));
            }
        }
        hidden
    }

    /// The owner's choices, as source, table, column and exposure. The other columns have what was detected.
    pub async fn column_exposures(&self) -> Vec<(String, String, String, Exposure)> {
        let mut state = self.tables.lock().await;
        let tables = self.open_tables(&mut state).await;
        let choices = state.stored.privacy.clone();
        let inherited: Vec<_> = tables.iter().map(|table| state.inherited_limits(table)).collect();
        drop(state);

        let related = choices.among(&tables);
        let mut exposures = Vec::new();
        for (table, mut limits) in tables.iter().zip(inherited) {
            let table_choices = related.exposures_of(table);
            limits.retain(|column, _| !table_choices.contains_key(column));
            for (column, limit) in limits {
                let exposure = self.no_more_than_detected(table, &column, limit).await;
                exposures.push((table.source.clone(), table.name.clone(), column, exposure));
            }
            for (column, chosen) in table_choices {
                let exposure = self.allowed_exposure(table, &column, chosen).await;
                exposures.push((table.source.clone(), table.name.clone(), column, exposure));
            }
        }
        // The results of a table that has gone may remain, so what was withheld still is.
        for gone in choices.gone_tables(&tables) {
            for (column, chosen) in gone.exposures {
                if chosen != Exposure::Values {
                    exposures.push((gone.source.clone(), gone.name.clone(), column, chosen));
                }
            }
        }
        exposures
    }

    /// Reads a sample of the table, the first time.
    pub async fn table_exposures(&self, table: &Arc<Table>) -> anyhow::Result<TableExposures> {
        let summary = self.app.engine().summary(table).await?;
        let (tables, choices) = self.tables_and_choices().await;
        let choices = choices.among(&tables).exposures_of(table);
        let limits = self.tables.lock().await.inherited_limits(table);
        let mut exposures = Vec::new();
        for found in &summary.columns {
            let mut column = ColumnExposure::unchosen(found, limits.get(&found.column.name).copied());
            if let Some(chosen) = choices.get(&column.column) {
                column.exposure = self.allowed_exposure(table, &column.column, *chosen).await;
            }
            exposures.push(column);
        }
        Ok(TableExposures { exposures, may_loosen: self.may_loosen(table).await })
    }

    pub async fn hide_table(&self, table: &Table, hidden: bool) -> anyhow::Result<()> {
        let (tables, _) = self.tables_and_choices().await;
        if !hidden {
            self.check_may_show(table).await?;
        }
        self.change_tables(|state| state.stored.privacy.set_hidden_with_files(table, hidden, &tables)).await?;
        let (tables, choices) = self.tables_and_choices().await;
        if let Some(other) = choices.among(&tables).hidden_through(table).filter(|_| !hidden) {
            let message = format!("{} stays hidden, as it shares rows with {}. Show that too.", table.name, other.name);
            return Err(Failure::invalid(message).into());
        }
        Ok(())
    }

    async fn tables_and_choices(&self) -> (Vec<Arc<Table>>, PrivacyChoices) {
        let mut state = self.tables.lock().await;
        let tables = self.open_tables(&mut state).await;
        (tables, state.stored.privacy.clone())
    }

    /// Sends less of the table's columns that have these names.
    pub async fn restrict_columns(
        &self,
        table: &Arc<Table>,
        limits: &BTreeMap<String, Exposure>,
    ) -> anyhow::Result<()> {
        let mut exposures = IndexMap::new();
        for found in self.table_exposures(table).await?.exposures {
            if let Some(limit) = limits.get(&found.column).filter(|limit| **limit > found.exposure) {
                exposures.insert(found.column, Some(*limit));
            }
        }
        self.choose_exposures(table, ExposureChoices { exposures }).await
    }

    /// Makes the whole change, or none of it.
    pub async fn choose_exposures(&self, table: &Arc<Table>, choices: ExposureChoices) -> anyhow::Result<()> {
        let exposures = choices.exposures;
        for (column, exposure) in &exposures {
            self.check_choice(table, column, *exposure).await?;
        }
        let (tables, _) = self.tables_and_choices().await;
        self.change_tables(|state| {
            for (column, exposure) in exposures {
                state.stored.privacy.set_exposure_with_files(table, &column, exposure, &tables);
            }
        })
        .await
    }

    async fn check_choice(&self, table: &Arc<Table>, column: &str, exposure: Option<Exposure>) -> Result<(), Failure> {
        let columns = table.column_names();
        if !columns.iter().any(|known| known == column) {
            let suggestion = text::suggest(column, columns.iter().map(String::as_str));
            return Err(Failure::invalid(format!("{} has no column \"{column}\".{suggestion}", table.name)));
        }
        if let Some(exposure) = exposure
            && self.allowed_exposure(table, column, exposure).await != exposure
        {
            return Err(Failure::forbidden(format!(
                "{} belongs to the server, so only its operator can send the model more of \"{column}\".",
                table.name
            )));
        }
        Ok(())
    }

    /// A person owns what they uploaded or fetched. The rest is the operator's, and so are a dashboard's copies of it.
    async fn may_loosen(&self, table: &Table) -> bool {
        let is_saved_from_owned = table.saved_id.is_some() && self.tables.lock().await.is_all_owners(table);
        is_operator(&self.owner)
            || is_saved_from_owned
            || (matches!(table.origin, Origin::Upload | Origin::Function) && self.owns_table(table).await)
    }

    /// Checked at each use, as the operator's data may have changed since the choice was made.
    async fn allowed_exposure(&self, table: &Arc<Table>, column: &str, chosen: Exposure) -> Exposure {
        if chosen == Exposure::Nothing || self.may_loosen(table).await {
            return chosen;
        }
        // Sampling each file of a large set for this would take too long.
        if !table.is_listed && table.data.is_none() {
            return Exposure::Nothing;
        }
        let limit = self.tables.lock().await.inherited_limits(table).remove(column);
        self.no_more_than_detected(table, column, chosen.max(limit.unwrap_or(chosen))).await
    }

    async fn no_more_than_detected(&self, table: &Arc<Table>, column: &str, chosen: Exposure) -> Exposure {
        if chosen == Exposure::Nothing {
            return chosen;
        }
        let Ok(summary) = self.app.engine().summary(table).await else { return Exposure::Nothing };
        match summary.columns.iter().find(|found| found.column.name == column) {
            // The greater exposure is the one that shows less.
            Some(found) => chosen.max(found.exposure),
            None => chosen,
        }
    }
}

#[cfg(test)]
mod tests {

    use crate::{Builder, Explorer, conversation::testing::Fixture};
    use serde_json::{Value, json};
    use std::path::Path;

    async fn change(fixture: &Fixture, label: &str, change: Value) {
        let table = fixture.conversation.table(label).await.unwrap();
        if let Some(hidden) = change["hidden"].as_bool() {
            fixture.conversation.hide_table(&table, hidden).await.unwrap();
        }
        if let Ok(choices) = serde_json::from_value(change) {
            fixture.conversation.choose_exposures(&table, choices).await.unwrap();
        }
    }

    async fn hidden(fixture: &Fixture) -> Value {
        json!(fixture.conversation.hidden_tables().await)
    }

    async fn exposures(fixture: &Fixture) -> Value {
        json!(fixture.conversation.column_exposures().await)
    }

    /// Writes a file, and gives its path.
    fn write(folder: &Path, name: &str, content: &str) -> String {
        let path = folder.join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, content).unwrap();
        path.to_str().unwrap().into()
    }

    #[tokio::test]
    async fn choices_stay_with_a_table_when_another_source_gains_its_name() {
        let files = tempfile::tempdir().unwrap();
        let north = write(files.path(), "north/staff.csv", "pay\n1\n");
        let south = write(files.path(), "south/staff.csv", "pay\n2\n");
        let fixture = Fixture::start(Explorer::builder().data(&north)).await;
        change(&fixture, "staff", json!({"hidden": true, "exposures": {"pay": "nothing"}})).await;
        let fixture = fixture.restart(Explorer::builder().data(south).data(north)).await;
        assert_eq!(hidden(&fixture).await, json!([["north", "staff"]]));
        assert_eq!(exposures(&fixture).await, json!([["north", "staff", "pay", "nothing"]]));
    }

    #[tokio::test]
    async fn hiding_follows_a_file_whose_source_is_renumbered() {
        let files = tempfile::tempdir().unwrap();
        let north = write(files.path(), "north/data/staff.csv", "pay\n1\n");
        let south = write(files.path(), "south/data/staff.csv", "pay\n2\n");
        let fixture = Fixture::start(Explorer::builder().data(&north)).await;
        change(&fixture, "staff", json!({"hidden": true})).await;
        let fixture = fixture.restart(Explorer::builder().data(south).data(north)).await;
        change(&fixture, "data.staff", json!({"hidden": false})).await;
        assert_eq!(hidden(&fixture).await, json!([["data_2", "staff"]]));
    }

    #[tokio::test]
    async fn what_was_withheld_of_a_removed_table_is_still_listed() {
        let fixture = Fixture::start(Builder::default()).await;
        fixture.upload("staff.csv", "pay\n1\n").await;
        change(&fixture, "staff", json!({"hidden": true, "exposures": {"pay": "nothing"}})).await;
        fixture.conversation.remove_table(&fixture.conversation.table("staff").await.unwrap()).await.unwrap();
        assert_eq!(hidden(&fixture).await, json!([["uploads", "staff"]]));
        assert_eq!(exposures(&fixture).await, json!([["uploads", "staff", "pay", "nothing"]]));
    }

    #[tokio::test]
    async fn a_persons_choice_gives_way_when_the_operators_column_becomes_secret() {
        let files = tempfile::tempdir().unwrap();
        let builder = Explorer::builder().data(write(files.path(), "hr/staff.csv", "remark\nfine\n"));
        let fixture = Fixture::start_as("login:ada", builder.clone()).await;
        change(&fixture, "staff", json!({"exposures": {"remark": "values"}})).await;
        write(files.path(), "hr/staff.csv", "remark\n4111 1111 1111 1111\n");
        let fixture = fixture.restart(builder).await;
        assert_eq!(exposures(&fixture).await, json!([["hr", "staff", "remark", "nothing"]]));
    }
}
