//! What would stop working if a saved table were removed.

use crate::{app::App, dashboards::StoredDashboard, library::SavedTable, reports::StoredReport};
use candela_engine::text;
use schemars::JsonSchema;
use serde::Serialize;
use ts_rs::TS;

const MOST_NAMED: usize = 5;

#[derive(Default, Serialize, JsonSchema, TS)]
pub(crate) struct Dependents {
    /// The names of the caller's saved queries that read it, also by way of each other.
    tables: Vec<String>,
    /// The titles of the caller's dashboards that show it or one of those.
    dashboards: Vec<String>,
    /// The titles of the caller's conversations that queried it. Their results keep their rows.
    conversations: Vec<String>,
    /// The titles of the caller's reports that were made from it or one of those. They keep their rows.
    reports: Vec<String>,
    /// How many of other people's saved queries, dashboards and conversations read it.
    others: usize,
}

impl Dependents {
    pub async fn of(app: &App, saved: &SavedTable) -> anyhow::Result<Self> {
        let mut dependents = Self::default();
        let affected = with_readers(app, saved).await?;
        for reader in affected.iter().skip(1) {
            if reader.owner == saved.owner {
                dependents.tables.push(reader.name.clone());
            } else {
                dependents.others += 1;
            }
        }
        let mut dashboards = indexmap::IndexMap::new();
        for table in &affected {
            for dashboard in StoredDashboard::reading_saved_table(app, &table.id).await? {
                dashboards.insert(dashboard.id.clone(), dashboard);
            }
        }
        for dashboard in dashboards.into_values() {
            if dashboard.owner == saved.owner {
                dependents.dashboards.push(dashboard.board.title);
            } else {
                dependents.others += 1;
            }
        }
        let mut reports = indexmap::IndexMap::new();
        for table in &affected {
            for report in StoredReport::reading_saved_table(app, &table.id).await? {
                reports.insert(report.id.clone(), report);
            }
        }
        for report in reports.into_values() {
            if report.owner == saved.owner {
                dependents.reports.push(report.title);
            } else {
                dependents.others += 1;
            }
        }
        for (owner, title) in app.store.conversations_reading(&saved.owner, &saved.names(), saved.published).await? {
            if owner == saved.owner {
                dependents.conversations.push(title);
            } else {
                dependents.others += 1;
            }
        }
        Ok(dependents)
    }

    /// `None` if nothing depends on it.
    pub fn in_words(&self) -> Option<String> {
        let mut parts = Vec::new();
        for (noun, names) in [
            ("saved table", &self.tables),
            ("dashboard", &self.dashboards),
            ("report", &self.reports),
            ("conversation", &self.conversations),
        ] {
            let quoted: Vec<String> = names.iter().map(|name| format!("\"{name}\"")).collect();
            if !names.is_empty() {
                parts.push(format!("{} ({})", text::counted(names.len(), noun), text::some_of(&quoted, MOST_NAMED)));
            }
        }
        if self.others > 0 {
            parts.push(format!("{} of other people", text::counted(self.others, "item")));
        }
        if parts.is_empty() { None } else { Some(parts.join(", ")) }
    }
}

/// The table, and then every saved query that cannot be read without it.
async fn with_readers(app: &App, saved: &SavedTable) -> anyhow::Result<Vec<SavedTable>> {
    let mut affected = vec![saved.clone()];
    let mut position = 0;
    while position < affected.len() {
        for reader in affected[position].readers(app).await? {
            if !affected.iter().any(|known| known.id == reader.id) {
                affected.push(reader);
            }
        }
        position += 1;
    }
    Ok(affected)
}
