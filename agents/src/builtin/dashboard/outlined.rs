//! A dashboard of one table without a model: its main figures, a trend, its breakdowns and filters for them.

use super::{Built, PlannedTile, TileKind, run_tile, subject_of};
use crate::{
    DashboardDraft,
    interpreter::{Understanding, measure_in_words, timeline},
    turn::Turn,
    view::{FieldId, Frame, Nature, Role, View, as_words, plural},
};
use anyhow::{Context as _, bail};
use candela_engine::{
    chart::{Chart, Mark, Sort},
    insight::Exposure,
    text::{self, sql_name},
};

const MOST_AMOUNTS: usize = 3;
const MOST_BREAKDOWNS: usize = 4;
const MOST_CHOICE_FILTERS: usize = 3;
const MOST_CHOICES: usize = 50;
/// A dimension of more values shows only its largest.
const MOST_BARS: usize = 12;
const LARGEST_SHOWN: usize = 10;
const MOST_VALUES: usize = 5000;
/// The words of a request that ask for nothing but a dashboard of a table.
const PLAIN_WORDS: &str = "of for from about on with this that these it the my our all data dataset table file upload";

pub(super) async fn build(turn: &Turn) -> anyhow::Result<Built> {
    let gate = turn.gate();
    let subject = subject_of(if turn.instruction().is_empty() { turn.message() } else { turn.instruction() });
    let understanding = Understanding::of(turn, subject).await;
    let table = table_meant(turn, &understanding, subject).context("No table can be read, so nothing was built.")?;
    let view = understanding.view(table);
    let mut remarks = Vec::new();
    let table_words = text::words(&view.table().name);
    let mut ignored = text::words(subject);
    ignored.retain(|word| !text::listed(PLAIN_WORDS, word) && !table_words.contains(word));
    if !ignored.is_empty() {
        let name = &view.table().name;
        remarks.push(format!("It covers all of the table {name}. I did not use these words: {}.", ignored.join(" ")));
    } else if gate.visible_tables().tables().len() > 1 {
        remarks.push(format!("It covers all of the table {}.", view.table().name));
    }

    let outline = Outline::of(view);
    let mut tiles = Vec::new();
    for (planned, notes) in outline.tiles() {
        match run_tile(turn, &planned).await {
            Ok(mut tile) => {
                tile.result.warnings.extend(notes);
                tiles.push(tile);
            }
            Err(error) => {
                turn.step(&planned.title).fail(error);
                remarks.push(format!("The tile \"{}\" was left out, as it could not be computed.", planned.title));
            }
        }
    }
    if tiles.is_empty() {
        bail!("The table {} could not be queried, so nothing was built.", view.table().name);
    }
    let draft = DashboardDraft { title: text::title(&view.table().name), tiles, filters: outline.filters() };
    Ok(Built { draft, remarks })
}

/// The table that the words name. "This" is the table of the last answer, or else the newest upload or the main table.
fn table_meant(turn: &Turn, understanding: &Understanding, subject: &str) -> Option<usize> {
    let gate = turn.gate();
    let tables = || 0..understanding.table_count();
    let table_at = |position: &usize| understanding.view(*position).table();
    let words = text::words(subject);
    let is_named = |position: &usize| {
        let name = text::words(&table_at(position).name);
        let is_plain_word = name.iter().all(|word| text::listed(PLAIN_WORDS, word));
        !is_plain_word && words.windows(name.len().max(1)).any(|part| part == name)
    };
    let named = tables().filter(is_named).max_by_key(|position| table_at(position).name.len());
    let last_result = turn.feed().read(|log| log.last_result_before(turn.number()));
    let last_read = last_result.and_then(|result| result.lineage).map(|lineage| lineage.tables).unwrap_or_default();
    let was_read = |position: &usize| last_read.iter().any(|read| read.is(table_at(position)));
    // Of a join, the table that leads to the others.
    let of_last_answer = tables().filter(was_read).max_by_key(|position| understanding.view(*position).relations.len());
    let uploads: Vec<usize> =
        tables().filter(|position| table_at(position).origin == candela_engine::Origin::Upload).collect();
    let upload = uploads.into_iter().max_by_key(|position| understanding.view(*position).relations.len());
    let main = || understanding.table_to_summarize(gate.visible_tables()).or(tables().next());
    named.or(of_last_answer).or(upload).or_else(main)
}

/// A tile, and what the formulas in its query must say.
type OutlinedTile = (PlannedTile, Vec<String>);

struct Outline<'a> {
    view: &'a View,
    /// The amounts whose values may be shown, the likeliest first.
    amounts: Vec<FieldId>,
    dimensions: Vec<FieldId>,
}

impl<'a> Outline<'a> {
    fn of(view: &'a View) -> Self {
        let is_open = |id: &FieldId| view.summary(*id).is_none_or(|summary| summary.exposure == Exposure::Values);
        let amounts = view.amounts().into_iter().filter(is_open).take(MOST_AMOUNTS).collect();
        Self { view, amounts, dimensions: view.dimensions(MOST_VALUES) }
    }

    fn tiles(&self) -> Vec<OutlinedTile> {
        let main = self.amounts.first().copied();
        let mut tiles: Vec<OutlinedTile> = self.amounts.iter().map(|amount| self.figure(Some(*amount))).collect();
        tiles.push(self.figure(None));
        let figure_count = tiles.len();
        tiles.extend(self.trend(main));
        tiles.extend(self.dimensions.iter().take(MOST_BREAKDOWNS).map(|dimension| self.breakdown(main, *dimension)));
        if tiles.len() == figure_count {
            let sql = format!("SELECT * {}", Frame::of(self.view, &[]).from());
            let title = text::title(&self.view.table().name);
            tiles.push((PlannedTile { title, kind: TileKind::Table, sql, chart: None }, Vec::new()));
        }
        tiles
    }

    /// An amount with its natural aggregate, or the count of the rows. Gives the select item, and its name.
    fn measure(&self, frame: &Frame, amount: Option<FieldId>) -> (String, String) {
        let aggregate = match amount {
            Some(id) if *self.view.role(id) == Role::Amount(Nature::Summed) => format!("SUM({})", frame.sql(id)),
            Some(id) => format!("AVG({})", frame.sql(id)),
            None => "COUNT(*)".into(),
        };
        let name = measure_in_words(self.view, amount).replace(' ', "_");
        (format!("{aggregate} AS {}", sql_name(&name)), name)
    }

    fn figure(&self, amount: Option<FieldId>) -> OutlinedTile {
        let frame = Frame::of(self.view, amount.as_slice());
        let (measure, name) = self.measure(&frame, amount);
        let sql = format!("SELECT {measure}\n{}", frame.from());
        (PlannedTile { title: text::title(&name), kind: TileKind::Figure, sql, chart: None }, frame.notes)
    }

    fn trend(&self, amount: Option<FieldId>) -> Option<OutlinedTile> {
        let (clock, grain, _) = timeline(self.view)?;
        let fields: Vec<FieldId> = amount.into_iter().chain([clock]).collect();
        let frame = Frame::of(self.view, &fields);
        let (measure, name) = self.measure(&frame, amount);
        let period = grain.name();
        let time = frame.sql(clock);
        let is_years = *self.view.role(clock) == Role::Year;
        let key = if is_years { time.clone() } else { format!("CAST(DATE_TRUNC('{period}', {time}) AS DATE)") };
        let sql = format!(
            "SELECT {key} AS {}, {measure}\n{}\nWHERE {time} IS NOT NULL\nGROUP BY 1\nORDER BY 1",
            sql_name(period),
            frame.from()
        );
        let chart = Some(Chart::new(Mark::Line, Some(period), Some(&name)));
        let title = format!("{} by {period}", text::title(&name));
        Some((PlannedTile { title, kind: TileKind::Chart, sql, chart }, frame.notes))
    }

    fn breakdown(&self, amount: Option<FieldId>, dimension: FieldId) -> OutlinedTile {
        let view = self.view;
        // Two customers of one name are still two.
        let entity_id = view.entity_of(dimension).map(|entity| view.entities[entity].id).filter(|id| *id != dimension);
        let fields: Vec<FieldId> = amount.into_iter().chain([dimension]).chain(entity_id).collect();
        let frame = Frame::of(view, &fields);
        let (measure, name) = self.measure(&frame, amount);
        let label = view.column_name(dimension);
        let groups: Vec<String> = [dimension].into_iter().chain(entity_id).map(|id| frame.sql(id)).collect();
        let mut sql = format!(
            "SELECT {} AS {}, {measure}\n{}\nGROUP BY {}\nORDER BY 2 DESC NULLS LAST, 1",
            frame.sql(dimension),
            sql_name(&label),
            frame.from(),
            groups.join(", ")
        );
        let noun = view.dimension_noun(dimension);
        let mut title = format!("{} by {noun}", text::title(&name));
        if view.value_count(dimension).is_none_or(|count| count > MOST_BARS) {
            sql += &format!("\nLIMIT {LARGEST_SHOWN}");
            title = format!("Top {LARGEST_SHOWN} {} by {}", plural(&noun), as_words(&name));
        }
        let mut chart = Chart::new(Mark::Bar, Some(&label), Some(&name));
        chart.horizontal = true;
        chart.sort = Some(Sort::Descending);
        (PlannedTile { title, kind: TileKind::Chart, sql, chart: Some(chart) }, frame.notes)
    }

    /// Only the table's own columns: a filter on a table that it is joined to would miss the figures.
    fn filters(&self) -> Vec<String> {
        let view = self.view;
        let is_own = |id: &FieldId| view.depth(*id) == 0 && view.summary(*id).is_some();
        let has_few_values = |id: &FieldId| view.value_count(*id).is_some_and(|count| count <= MOST_CHOICES);
        let clock = view.clocks().into_iter().find(is_own);
        let choices = self.dimensions.iter().copied().filter(is_own).filter(has_few_values).take(MOST_CHOICE_FILTERS);
        let table = text::table_name(&view.table().name);
        clock.into_iter().chain(choices).map(|id| format!("{table}.{}", view.fields[id].name)).collect()
    }
}
