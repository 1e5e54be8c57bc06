//! Turns a result or a chart of a conversation into a pin that shows the same numbers.

use super::{Editing, same_rows::are_same_rows};
use crate::{conversation::Conversation, failure::Failure, library::is_lasting};
use candela_agents::feed::{Item, ResultRecord, TableRead};
use candela_dashboard::{Look, NewPin, PinnedRows, TableName, tidy_title, title_for, warning_for_readers};
use candela_engine::{Catalog, Data, chart::Chart};

const UPLOADS_SOURCE: &str = "uploads";
const DEFAULT_DASHBOARD_TITLE: &str = "My dashboard";

/// The dashboard that gets a pin.
pub(crate) enum PinTarget {
    Existing { id: String },
    New { title: Option<String> },
}

/// What to do if a result's query no longer gives the rows on screen.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum IfChanged {
    Refuse,
    PinAnyway,
}

/// Gives the dashboard's id.
pub(crate) async fn pin_item(
    conversation: &Conversation,
    item: u32,
    target: PinTarget,
    if_changed: IfChanged,
) -> anyhow::Result<String> {
    let app = &conversation.app;
    let (_, item) = conversation.item(item)?;
    let (Item::Result { result: result_id, .. } | Item::Chart { result: result_id, .. }) = &item else {
        return Err(Failure::invalid("Only a result or a chart can be pinned.").into());
    };
    let data = conversation.result(result_id).await?;
    // A chart may draw a result of an earlier turn, or rows that an agent never showed.
    let result = conversation.feed.read(|log| log.result(result_id));
    let mut look = look_of(&item, &data);
    let chart_title = if let Look::Chart(chart) = &mut look { chart.title.take() } else { None };
    let query = result.as_ref().and_then(ResultRecord::exported_sql);
    let title = chart_title.as_deref().and_then(tidy_title);
    let title = title.unwrap_or_else(|| title_for(&look, None, &data.columns(), query));
    let (catalog, _) = conversation.catalogs().await?;
    let lasting = lasting_tables(conversation, &catalog);
    let mut rows = rows_to_pin(conversation, catalog, result.as_ref(), &data, if_changed).await?;
    if let PinTarget::Existing { id } = &target
        && conversation.was_asked_on(id).await
        && let PinnedRows::Query { sql, catalog } = &rows
    {
        rows = PinnedRows::QueryOfOwnTables { sql: sql.clone(), catalog: catalog.clone() };
    }
    let warnings = result.as_ref().map(warnings_of).unwrap_or_default();
    let pin = NewPin { title, look, figure: None, rows, warnings, formats: data.chosen_formats() };

    app.reserve_disk(&conversation.owner, data.bytes() as u64).await?;
    let mut editing = match target {
        PinTarget::Existing { id } => Editing::open(app, &conversation.owner, &id, None).await?,
        PinTarget::New { title } => {
            let title = title.as_deref().and_then(tidy_title);
            Editing::new(app, &conversation.owner, title.as_deref().unwrap_or(DEFAULT_DASHBOARD_TITLE)).await
        }
    };
    let stored = &mut editing.stored;
    let id = stored.id.clone();
    let folder = stored.folder(app);
    stored.board.pin(app.engine(), &folder, &lasting, pin).await?;
    let lineage = result.as_ref().and_then(|result| result.lineage.as_ref());
    stored.privacy.add(conversation, lineage.map(|lineage| lineage.tables.as_slice())).await;
    editing.save("pinning a tile").await?;
    Ok(id)
}

/// A link's reader sees these too, so a warning that quotes stored values only names their columns.
pub(super) fn warnings_of(result: &ResultRecord) -> Vec<String> {
    let mut warnings = Vec::new();
    if result.stale {
        warnings.push("This was pinned while out of date: it does not have an edit to a query that it reads.".into());
    }
    for warning in &result.warnings {
        let Some(lineage) = &result.lineage else {
            return vec!["This result had a warning in its conversation.".into()];
        };
        let quotation = lineage.quotations.iter().find(|quotation| quotation.text == *warning);
        let quoted = quotation.iter().flat_map(|quotation| &quotation.columns);
        let names: Vec<&str> = quoted.map(|column| column.column.as_str()).collect();
        warnings.push(warning_for_readers(warning, &names));
    }
    warnings.dedup();
    warnings
}

fn look_of(item: &Item, data: &Data) -> Look {
    match item {
        Item::Chart { custom, .. } if !custom.is_null() => Look::Custom(custom.clone()),
        Item::Chart { chart, .. } => Look::Chart(Box::new(chart.clone().unwrap_or_else(|| Chart::choose(data, None)))),
        _ => Look::Table,
    }
}

/// The result's query if it has one over the conversation's tables, and otherwise the rows themselves.
async fn rows_to_pin(
    conversation: &Conversation,
    catalog: Catalog,
    result: Option<&ResultRecord>,
    on_screen: &Data,
    if_changed: IfChanged,
) -> anyhow::Result<PinnedRows> {
    let lineage = result.and_then(|result| result.lineage.as_ref());
    let tables_read: &[TableRead] = lineage.map_or(&[], |lineage| &lineage.tables);
    refuse_withdrawn_tables(tables_read, &catalog)?;
    let made_from = names_in(&lasting_tables(conversation, &catalog), tables_read);
    let fixed = PinnedRows::Fixed { data: on_screen.clone(), made_from };

    let Some(sql) = result.and_then(ResultRecord::standalone_sql) else { return Ok(fixed) };
    let engine = conversation.app.engine();
    // If an upload has been removed since, only the rows are left to pin.
    if engine.tables_read(&catalog, sql).await.unwrap_or_default().is_empty() {
        return Ok(fixed);
    }
    // Versions cannot tell this: a database has none, and a query may read the clock.
    if if_changed == IfChanged::Refuse && !are_same_rows(on_screen, &engine.query(&catalog, sql).await?.data).await? {
        return Err(changed_since(conversation, tables_read, &catalog).into());
    }
    Ok(PinnedRows::Query { sql: sql.into(), catalog })
}

/// Rows from a table that the server has stopped offering do not get onto a dashboard.
fn refuse_withdrawn_tables(tables_read: &[TableRead], catalog: &Catalog) -> Result<(), Failure> {
    for read in tables_read {
        let is_there = catalog.find_stored(&read.source, &read.name).is_some();
        if !is_there && read.source != UPLOADS_SOURCE {
            return Err(Failure::invalid(format!(
                "This answer read the table \"{}\", which is no longer there. Ask again, and pin the new result.",
                read.name
            )));
        }
    }
    Ok(())
}

fn names_in(catalog: &Catalog, tables_read: &[TableRead]) -> Vec<TableName> {
    let tables = tables_read.iter().filter_map(|read| catalog.find_stored(&read.source, &read.name));
    tables.map(|table| TableName::of(table)).collect()
}

/// Those that a dashboard reads where they are: the server's, saved tables and pipelines.
pub(super) fn lasting_tables(conversation: &Conversation, catalog: &Catalog) -> Catalog {
    let served = conversation.app.catalog();
    Catalog::of(served.every_table().chain(catalog.every_table().filter(|table| is_lasting(table))).cloned())
}

fn changed_since(conversation: &Conversation, tables_read: &[TableRead], catalog: &Catalog) -> Failure {
    let is_replaced = |read: &&TableRead| {
        catalog.every_table().any(|table| read.is(table) && conversation.table_version(table) != read.version)
    };
    let cause = match tables_read.iter().find(is_replaced) {
        Some(read) => format!("The table \"{}\" has changed since this answer", read.name),
        None => "This answer's query gives other rows now".into(),
    };
    Failure::conflict(format!(
        "{cause}, so the pin would not show the numbers on screen. \
         Rerun the answer to see the new ones, or pin it with today's data."
    ))
}
