//! Tables as the model sees them, in as much detail as there is room for.

use super::{Gate, SAMPLE_TIME, result::short_number};
use crate::{
    feed::ColumnRead,
    fitting::{as_data, first_that_fit, room_after, value_literal},
    knowledge::{self, EntryKind},
    model::{fit, tokens},
};
use candela_engine::{
    Catalog, Column, Kind, Table,
    insight::{self, ColumnSummary, Exposure, Mention, Summary},
    text::{self, sql_name},
};
use futures::future::join_all;
use std::{sync::Arc, time::Duration};
use tokio::time::Instant;

/// Tables that are not small are sampled only if they are among the likeliest, and quick.
const MOST_SAMPLED: usize = 12;
/// How long a database gets for its samples when the question seems to be about something else.
const ASIDE_TIME: Duration = Duration::from_secs(2);
const SMALL_TABLE: usize = 20_000;
/// When not every table has room for its values, so many of the likeliest still get them.
const MOST_ENRICHED: usize = 8;

pub(super) struct ColumnBrief {
    pub column: Column,
    pub about: Option<String>,
    pub is_key: bool,
    /// The column that it joins to.
    link: String,
    values: String,
    pub score: f64,
}

pub(super) struct TableBrief {
    pub table: Arc<Table>,
    pub reference: String,
    pub about: Option<String>,
    pub columns: Vec<ColumnBrief>,
    /// The names of the tables that its columns join to.
    pub linked_tables: Vec<String>,
    pub mentions: Vec<Mention>,
    pub score: f64,
}

fn likeliest_first(tables: &[TableBrief]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..tables.len()).collect();
    order.sort_by(|first, second| tables[*second].score.total_cmp(&tables[*first].score));
    order
}

impl Gate {
    pub(super) fn describe_tables(&self, catalog: &Catalog) -> Vec<TableBrief> {
        catalog.tables().iter().map(|table| self.describe_table(catalog, table)).collect()
    }

    fn describe_table(&self, catalog: &Catalog, table: &Arc<Table>) -> TableBrief {
        let mut names = vec![catalog.label(table), table.name.clone(), format!("{}.{}", table.source, table.name)];
        names.extend(table.former_names.iter().cloned());
        let mut columns = Vec::new();
        let mut linked_tables = Vec::new();
        for column in table.columns() {
            let mut column_names = Vec::new();
            for column_name in [column.name.as_str()].into_iter().chain(table.former_column_names(&column.name)) {
                column_names.extend(names.iter().map(|name| format!("{name}.{column_name}")));
            }
            let taught = knowledge::description(&self.knowledge, EntryKind::Column, &column_names);
            let foreign_key = table.foreign_keys.iter().find(|key| key.column == column.name);
            let mut link = String::new();
            if let Some(key) = foreign_key
                && let Some(target) = self.visible_table(&table.source, &key.table)
            {
                link = format!(" ->{}.{}", catalog.reference(target), sql_name(&key.target));
                linked_tables.push(target.name.clone());
            }
            columns.push(ColumnBrief {
                about: taught.map(String::from).or(table.column_comments.get(&column.name).cloned()),
                is_key: foreign_key.is_some() || table.primary_key.contains(&column.name) || column.is_identifier(),
                link,
                values: String::new(),
                score: 0.0,
                column,
            });
        }
        let taught = knowledge::description(&self.knowledge, EntryKind::Table, &names);
        let fetched = table
            .fetched
            .as_ref()
            .map(|call| format!("fetched by {}({})", call.function, serde_json::Value::Object(call.args.clone())));
        TableBrief {
            table: table.clone(),
            reference: as_data(&catalog.reference(table)),
            about: taught.map(String::from).or(table.comment.clone()).or(fetched),
            columns,
            linked_tables,
            mentions: Vec::new(),
            score: 0.0,
        }
    }

    pub(super) async fn add_values(&self, tables: &mut [TableBrief], question: &str) {
        let deadline = Instant::now() + SAMPLE_TIME;
        let order = likeliest_first(tables);
        let is_far_away = |brief: &TableBrief| brief.table.is_far_away();
        let is_about_files = order.first().is_some_and(|best| !is_far_away(&tables[*best]));
        if is_about_files {
            let sampled =
                order.iter().take(MOST_SAMPLED).map(|index| &tables[*index]).filter(|brief| is_far_away(brief));
            join_all(sampled.map(|brief| self.engine.summary_if_soon(&brief.table, ASIDE_TIME))).await;
        }
        for (rank, index) in order.into_iter().enumerate() {
            let brief = &mut tables[index];
            let summary = if brief.table.rows.is_some_and(|rows| rows <= SMALL_TABLE) && !is_far_away(brief) {
                self.engine.summary(&brief.table).await.ok()
            } else if rank < MOST_SAMPLED && is_about_files && is_far_away(brief) {
                self.engine.summary_if_soon(&brief.table, Duration::ZERO).await
            } else if rank < MOST_SAMPLED {
                self.summary_by(&brief.table, deadline).await
            } else {
                None
            };
            if let Some(summary) = summary {
                self.add_summary(brief, summary, question).await;
            }
        }
    }

    async fn add_summary(&self, brief: &mut TableBrief, summary: Arc<Summary>, question: &str) {
        let mut closed_columns = Vec::new();
        for (column, found) in brief.columns.iter_mut().zip(&summary.columns) {
            let chosen = self.access.exposures.get(&ColumnRead::of(&brief.table, &found.column.name));
            let exposure = chosen.copied().unwrap_or(found.exposure);
            column.values = sample(found, summary.whole, exposure);
            if exposure != Exposure::Values {
                closed_columns.push(found.column.name.clone());
            }
        }
        let question = text::clip(question, 1000);
        let table = brief.table.clone();
        let matching = tokio::task::spawn_blocking(move || insight::mentions(&question, &table, &summary));
        brief.mentions = matching.await.unwrap_or_default();
        brief.mentions.retain(|mention| !closed_columns.contains(&mention.column));
    }

    /// Links between files, which declare none.
    pub(super) async fn add_likely_joins(&self, tables: &mut [TableBrief], catalog: &Catalog) {
        let mut likeliest = likeliest_first(tables);
        likeliest.truncate(MOST_SAMPLED);
        likeliest.sort_unstable();
        let candidates: Vec<Arc<Table>> = likeliest.iter().map(|index| tables[*index].table.clone()).collect();
        let joins = tokio::time::timeout(SAMPLE_TIME, self.engine.likely_joins(&candidates)).await;
        for join in joins.unwrap_or_default() {
            let Some(brief) = tables.iter_mut().find(|brief| Arc::ptr_eq(&brief.table, &join.from)) else { continue };
            let Some(column) = brief.columns.iter_mut().find(|column| column.column.name == join.column) else {
                continue;
            };
            if column.link.is_empty() {
                column.link = format!(" likely ->{}.{}", catalog.reference(&join.to), sql_name(&join.target));
                column.is_key = true;
                brief.linked_tables.push(join.to.name.clone());
            }
        }
    }
}

/// A column's range or some of its values. `whole` says whether the summary is of every row.
pub(super) fn sample(summary: &ColumnSummary, whole: bool, exposure: Exposure) -> String {
    let values = match exposure {
        Exposure::Values => sample_values(summary, whole),
        Exposure::Shape => sample_shape(summary),
        _ => return String::new(),
    };
    if summary.missing > 0 { values + " null" } else { values }
}

fn sample_values(summary: &ColumnSummary, whole: bool) -> String {
    if let Some((low, high)) = &summary.true_range {
        return format!(" {low}..{high}");
    }
    if let Some((low, high)) = &summary.range {
        let shorten = |end: &String| match end.parse() {
            Ok(number) if summary.column.kind == Kind::Number => short_number(number),
            _ => end.clone(),
        };
        return format!(" {}{}..{}", if whole { "" } else { "e.g. " }, shorten(low), shorten(high));
    }
    if summary.values.is_empty() {
        return String::new();
    }
    let lists_all = summary.complete && summary.values.len() <= 8;
    let count = if lists_all { 8 } else { 3 };
    let listed: Vec<String> = summary.values.iter().take(count).map(|(value, _)| value_literal(value, 40)).collect();
    format!(" {}{}", if lists_all { "" } else { "e.g. " }, listed.join("|"))
}

fn sample_shape(summary: &ColumnSummary) -> String {
    let commonest = summary.values.first().map(|(value, _)| value);
    let lowest = summary.range.as_ref().map(|(low, _)| low);
    match commonest.or(lowest) {
        Some(value) => format!(" shaped like {}", value_literal(&insight::shape_of(value), 40)),
        None => String::new(),
    }
}

fn remark(about: Option<&str>, longest: usize) -> String {
    about.map(|about| format!(" /* {} */", text::clip(&as_data(about), longest))).unwrap_or_default()
}

impl ColumnBrief {
    fn render(&self, with_values: bool) -> String {
        let mut written = format!("{} {}{}", sql_name(&self.column.name), self.column.kind_in_words(), self.link);
        if with_values {
            written += &self.values;
        }
        if with_values || self.score > 0.0 {
            written += &remark(self.about.as_deref(), 200);
        }
        as_data(&written)
    }
}

impl TableBrief {
    /// One line. Columns that do not fit give way, the least relevant first.
    fn render(&self, with_values: bool, room: usize) -> String {
        let mut tail = String::new();
        if with_values && let Some(rows) = self.table.rows {
            tail = format!(" {}", text::counted(rows, "row"));
        }
        tail += &remark(self.about.as_deref(), if with_values { 400 } else { 120 });
        let columns: Vec<String> = self.columns.iter().map(|column| column.render(with_values)).collect();
        let mut order: Vec<usize> = (0..columns.len()).collect();
        order.sort_by(|first, second| {
            let first = &self.columns[*first];
            let second = &self.columns[*second];
            second.score.total_cmp(&first.score).then(second.is_key.cmp(&first.is_key))
        });
        let room = room_after(room, &[&self.reference, &tail]).saturating_sub(10);
        let fitting = first_that_fit(order.iter().map(|index| columns[*index].clone()), room).len();
        order.truncate(fitting);
        order.sort_unstable();
        let kept: Vec<&str> = order.iter().map(|index| columns[*index].as_str()).collect();
        let mut listed = kept.join(", ");
        if kept.len() < columns.len() {
            listed += &format!(", and {} more", columns.len() - kept.len());
        }
        format!("{}({listed}){tail}", self.reference)
    }
}

/// A line for each table, or `None` where it was left out.
type Lines = Vec<Option<String>>;

fn size(lines: &Lines) -> usize {
    lines.iter().flatten().map(|line| tokens(line) + 1).sum()
}

fn every_line(tables: &[TableBrief], with_values: bool) -> Lines {
    tables.iter().map(|table| Some(table.render(with_values, usize::MAX))).collect()
}

/// The tokens that the tables take without their values.
pub(super) fn least_size(tables: &[TableBrief]) -> usize {
    size(&every_line(tables, false))
}

/// The whole schema if it fits, in the catalog's order so that providers can cache it. Otherwise the likeliest tables.
pub(super) fn render(tables: &[TableBrief], room: usize) -> String {
    if tables.is_empty() {
        return fit("There are no tables yet.", room);
    }
    let mut lines = every_line(tables, true);
    if size(&lines) > room {
        let ranked = likeliest_first(tables);
        lines = every_line(tables, false);
        if size(&lines) > room {
            lines = likeliest_lines(tables, &ranked, room);
            lines.push(name_the_rest(tables, &ranked, &lines, room));
        }
        for index in ranked.into_iter().take(MOST_ENRICHED) {
            let Some(plain) = &lines[index] else { continue };
            let richer = tables[index].render(true, usize::MAX);
            if size(&lines) + tokens(&richer) - tokens(plain) <= room {
                lines[index] = Some(richer);
            }
        }
    }
    lines.into_iter().flatten().collect::<Vec<_>>().join("\n")
}

fn likeliest_lines(tables: &[TableBrief], ranked: &[usize], room: usize) -> Lines {
    let room_for_names = if tables.len() > 1 { room / 10 } else { 0 };
    let room_for_one = room * 2 / (tables.len() + 1).min(6);
    let mut left = room - room_for_names;
    let mut lines = vec![None; tables.len()];
    for index in ranked {
        let line = tables[*index].render(false, room_for_one);
        if let Some(rest) = left.checked_sub(tokens(&line) + 1) {
            left = rest;
            lines[*index] = Some(line);
        }
    }
    lines
}

fn name_the_rest(tables: &[TableBrief], ranked: &[usize], lines: &Lines, room: usize) -> Option<String> {
    let unseen = ranked.iter().filter(|index| lines[**index].is_none());
    let names: Vec<String> = unseen.map(|index| tables[*index].reference.clone()).collect();
    if names.is_empty() {
        return None;
    }
    let count = names.len();
    let listed = first_that_fit(names, (room - size(lines)).saturating_sub(20));
    Some(format!("{count} more tables, among them: {}", listed.join(" ")))
}
