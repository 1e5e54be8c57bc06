//! How old a tile's data is, and reading it again.

use super::Evaluator;
use crate::{
    Freshness, FreshnessBasis,
    model::{Input, ViewDef},
    schema::Family,
    yaml::Node,
};
use candela_engine::{Error, Result, Table, lock};
use chrono::{DateTime, SubsecRound, TimeDelta, Utc};
use indexmap::IndexSet;
use serde_json::json;
use std::sync::Arc;

/// Anyone may hold a link, so its readers cannot keep a database busy.
const LEAST_PAUSE_BY_LINK: TimeDelta = TimeDelta::seconds(10);

impl Evaluator {
    /// The sources that a view reads, also by way of a query's `with`, each with the table if one is named.
    fn sources_read_by(&self, view: &ViewDef) -> Vec<(&str, Option<&Node>)> {
        let model = &self.spec.model;
        let mut stages = IndexSet::from([view.view_stage]);
        let mut sources = Vec::new();
        let mut position = 0;
        while let Some(&index) = stages.get_index(position) {
            position += 1;
            let stage = &model.stages[index];
            match &stage.input {
                Input::Nothing => {}
                Input::Source(source, table) => sources.push((source.as_str(), table.as_ref())),
                Input::Stage(parent) => stages.extend([*parent]),
            }
            for entry in stage.transforms.iter().flat_map(|transform| transform.entries_of("with")) {
                stages.extend(entry.node.text().and_then(|name| model.pipelines.get(&name).copied()));
            }
        }
        sources
    }

    /// That of the oldest of its tables. None for a view that has no data, or cannot read it.
    pub(super) async fn freshness_of(&self, view: &ViewDef) -> Option<Freshness> {
        let mut all = Vec::new();
        for (source, table) in self.sources_read_by(view) {
            let read_time = self.open(source).await.ok()?.read_time;
            let table = self.start_as_written(source, table).await.ok()?.table;
            all.push(match (&table.fetched, file_time(&table)) {
                (Some(call), _) => Freshness { at: call.at, basis: FreshnessBasis::Read },
                (None, Some(at)) => Freshness { at, basis: FreshnessBasis::FileChanged },
                (None, None) => Freshness { at: read_time, basis: FreshnessBasis::Read },
            });
        }
        let oldest = all.into_iter().min_by_key(|freshness| freshness.at)?;
        Some(Freshness { at: oldest.at.trunc_subsecs(3), ..oldest })
    }

    /// Reads a tile's sources again, for every visitor. False if there is no such tile.
    pub async fn refresh(mut self, tile: &str) -> Result<bool> {
        self.is_refreshing = true;
        let Some(place) = self.place_of(tile) else { return Ok(false) };
        let view = self.view_at(place);
        if let Some(refusal) = self.refusal(view) {
            return Err(Error::new(refusal));
        }
        let mut sources: IndexSet<&str> = self.sources_read_by(view).into_iter().map(|(source, _)| source).collect();
        // A join is read again after the sources that it joins.
        let mut position = 0;
        while let Some(&name) = sources.get_index(position) {
            position += 1;
            if let Some(definition) = self.spec.model.sources.get(name) {
                sources.extend(definition.inputs.iter().map(String::as_str));
            }
        }
        for source in sources.into_iter().rev() {
            self.read_again(source).await.map_err(|error| self.presentable(error))?;
        }
        Ok(true)
    }

    async fn read_again(&self, name: &str) -> Result<()> {
        let Some(definition) = self.spec.model.sources.get(name) else { return Ok(()) };
        if self.visitor.by_link && Utc::now() - self.open(name).await?.read_time < LEAST_PAUSE_BY_LINK {
            return Ok(());
        }
        let options = self.filled(&definition.node, self.spec.schemas.of(Family::Source)).await?;
        self.spec.open_sources.invalidate(&self.key(&json!([name, options])));
        lock(&self.sources).remove(name);
        self.open(name).await?;
        Ok(())
    }

    /// The table of a source that has one.
    pub(crate) async fn only_table_of(&self, source: &str) -> Result<Arc<Table>> {
        Ok(self.start(source, None).await?.table)
    }
}

/// A set has many files, and no one time.
fn file_time(table: &Table) -> Option<DateTime<Utc>> {
    let file = table.file.as_ref().filter(|_| !table.is_set())?;
    let modified = std::fs::metadata(&file.path).and_then(|metadata| metadata.modified());
    modified.ok().map(DateTime::from)
}
