//! With sign-in, a report stops showing rows from a table that its owner may no longer read.

use super::{
    content::{ReportResult, SharedTable},
    stored::StoredReport,
};
use crate::{app::App, library::pipelines_among};
use candela_dashboard::TableName;
use std::collections::HashMap;

/// Why each such result is not shown, by its key.
pub(super) async fn withdrawn_results(app: &App, report: &StoredReport) -> anyhow::Result<HashMap<String, String>> {
    let results: &[ReportResult] = &report.content.results;
    let names: Vec<&TableName> =
        results.iter().flat_map(|result| &result.shared_tables).map(|table| &table.name).collect();
    let mut reasons = HashMap::new();
    if !app.setup.has_sign_in || names.is_empty() {
        return Ok(reasons);
    }
    let readable = app.lasting_catalog(&report.owner, &pipelines_among(&names)).await?;
    let library = app.library_of(&report.owner).await?;
    let is_withdrawn = |table: &&SharedTable| {
        // A table that the owner removed from their own library was not taken from them.
        let is_in_library = library.iter().any(|entry| table.name.saved_id() == Some(entry.saved.id.as_str()));
        table.name.find_in(&readable).is_none() && (!table.is_owners || is_in_library)
    };
    for result in results {
        if let Some(table) = result.shared_tables.iter().find(is_withdrawn) {
            let reason = format!(
                "This is not shown, because it needs the table \"{}\". \
                 The server no longer offers that table, or now chooses its rows for each person.",
                table.name.name
            );
            reasons.insert(result.key.clone(), reason);
        }
    }
    Ok(reasons)
}
