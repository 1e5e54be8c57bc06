//! The list of tables and the description of one, each cut to fit a reply.

use super::rows::largest_fitting;
use crate::app::App;
use anyhow::Context as _;
use candela_engine::{Catalog, insight::Exposure, text};
use serde_json::{Value, json};

const MOST_COMMON_VALUES: usize = 8;
const LONGEST_VALUE: usize = 200;
const LONGEST_COMMENT: usize = 2000;
const NO_ROOM: &str = "The reply does not fit. Raise --reply-size.";

fn fitting(reply: &Value, most_bytes: usize) -> Option<String> {
    Some(reply.to_string()).filter(|json| json.len() <= most_bytes)
}

/// `search` is a part of the names that are wanted.
pub(super) fn list(catalog: &Catalog, search: &str, most_bytes: usize) -> anyhow::Result<String> {
    let mut tables = Vec::new();
    for table in catalog.tables() {
        let name = catalog.label(table);
        if name.to_lowercase().contains(&search.to_lowercase()) {
            tables.push(json!({ "name": name, "rows": table.rows, "columns": table.column_names() }));
        }
    }
    if let Some(whole) = fitting(&json!(tables), most_bytes) {
        return Ok(whole);
    }
    let without_columns = |count: usize| {
        let mut listed: Vec<Value> =
            tables[..count].iter().map(|table| json!({ "name": table["name"], "rows": table["rows"] })).collect();
        let all = text::counted(tables.len(), "table");
        let note =
            format!("These are {count} of {all}, without their columns. Give \"search\", or use describe_table.");
        listed.push(json!({ "note": note }));
        fitting(&json!(listed), most_bytes)
    };
    largest_fitting(tables.len(), without_columns).context(NO_ROOM)
}

pub(super) async fn describe(app: &App, catalog: &Catalog, label: &str, most_bytes: usize) -> anyhow::Result<String> {
    let table = catalog.get(label)?;
    let table_summary = app.engine().summary(table).await?;
    let clip = |value: &String| text::clip(value, LONGEST_VALUE);
    let mut columns = Vec::new();
    for summary in &table_summary.columns {
        let name = &summary.column.name;
        let comment = table.column_comments.get(name).map(|comment| text::clip(comment, LONGEST_COMMENT));
        let mut column = json!({ "name": name, "type": summary.column.kind, "comment": comment });
        if !app.settings().schema_only && summary.exposure == Exposure::Values {
            let common_values = summary.values.iter().take(MOST_COMMON_VALUES);
            column["range"] = json!(summary.range.as_ref().map(|(least, greatest)| [clip(least), clip(greatest)]));
            column["common_values"] = common_values.map(|(value, _)| json!(clip(value))).collect();
        }
        columns.push(column);
    }
    let description = json!({
        "name": catalog.label(table),
        "rows": table.rows,
        "comment": table.comment.as_ref().map(|comment| text::clip(comment, LONGEST_COMMENT)),
        "columns": columns,
        "notes": table.notes,
    });
    if let Some(whole) = fitting(&description, most_bytes) {
        return Ok(whole);
    }
    let names_and_types = |count: usize| {
        let brief = |column: &Value| json!({ "name": column["name"], "type": column["type"] });
        let all = text::counted(columns.len(), "column");
        let mut shorter = description.clone();
        shorter["columns"] = columns[..count].iter().map(brief).collect();
        shorter["notes"] = json!([{ "text": format!("These are {count} of {all}, without their values and notes.") }]);
        fitting(&shorter, most_bytes)
    };
    largest_fitting(columns.len(), names_and_types).context(NO_ROOM)
}
