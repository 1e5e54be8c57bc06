//! Reading the data and the spec, at start-up and when the spec is loaded again.

use crate::Builder;
use candela_dashboard::Spec;
use candela_engine::{
    Catalog, Engine, Source, Table, TimeZone,
    functions::{Functions, python_functions},
    read::{Loaded, Location, Progress},
    zone_in_address,
};
use futures::{FutureExt, future::join_all};
use indexmap::IndexSet;
use std::{collections::HashSet, io::IsTerminal, path::Path, sync::Arc, time::Duration};

/// Behind given tables, and behind the sets that their files form.
const RANK_BESIDE_NAMESAKE: u8 = 2;

/// What comes from the spec and the files, and so changes when they do.
#[derive(Clone)]
pub(crate) struct Configured {
    pub spec: Option<Spec>,
    pub catalog: Catalog,
    pub functions: Functions,
    /// What the catalog was made of: the sources of each DATA argument, and the spec's.
    data: Vec<Arc<Loaded>>,
    spec_sources: Vec<Source>,
    /// The sources that were added on the page.
    connected: Vec<Source>,
}

/// The zone that was given, or else the one on which the databases' addresses agree.
pub(crate) fn time_zone(setup: &Builder) -> candela_engine::Result<Option<TimeZone>> {
    if let Some(name) = &setup.time_zone {
        return name.parse().map(Some);
    }
    let mut zones: Vec<TimeZone> = setup.data.iter().filter_map(|location| zone_in_address(location)).collect();
    zones.dedup();
    Ok(if zones.len() == 1 { zones.pop() } else { None })
}

impl Configured {
    /// The same, with the tables as they are now. `None` if none has changed.
    pub async fn renewed(&self, setup: &Builder, locations: &[Location], connected: Vec<Source>) -> Option<Self> {
        let data = join_all(locations.iter().map(Location::current)).await;
        let spec_sources = match &self.spec {
            Some(spec) => spec.current_sources(&self.spec_sources).await,
            None => Vec::new(),
        };
        let is_same_data = data.iter().zip(&self.data).all(|(now, before)| Arc::ptr_eq(now, before));
        if is_same_data && spec_sources == self.spec_sources && connected == self.connected {
            return None;
        }
        Some(Self { data, spec_sources, ..self.clone() }.with_connected(setup, connected))
    }

    /// The same, with these sources of the page. Their tables give way to given ones of the same name.
    pub fn with_connected(self, setup: &Builder, connected: Vec<Source>) -> Self {
        let given = catalog_of(setup, &self.data, &self.spec_sources);
        let given_names: HashSet<String> = given.every_table().map(|table| table.name.to_lowercase()).collect();
        let mut added = Vec::new();
        for table in connected.iter().flat_map(Source::every_table) {
            let mut table = Table::clone(table);
            if given_names.contains(&table.name.to_lowercase()) {
                table.rank = table.rank.max(RANK_BESIDE_NAMESAKE);
                // Under one source's name, it would take the given table's place.
                if given.every_table().any(|other| other.source == table.source) {
                    table.source += "_connected";
                }
            }
            added.push(Arc::new(table));
        }
        let catalog = Catalog::of(given.every_table().cloned().chain(added));
        Self { catalog, connected, ..self }
    }

    pub fn given_source_names(&self) -> Vec<String> {
        let sources = self.data.iter().flat_map(|loaded| &loaded.sources).chain(&self.spec_sources);
        let names: IndexSet<&str> = sources.map(Source::name).collect();
        names.into_iter().map(String::from).collect()
    }
}

/// Opens the DATA arguments.
pub(crate) async fn read_data(setup: &Builder, engine: &Engine) -> candela_engine::Result<Vec<Location>> {
    let mut locations = Vec::new();
    for location in &setup.data {
        locations.push(open_showing_progress(engine, location, setup).await?);
    }
    Ok(locations)
}

/// The functions in Rust and in Python files, and why some of the latter were left out.
pub(crate) async fn functions_outside_spec(
    setup: &Builder,
    engine: &Engine,
) -> candela_engine::Result<(Functions, Vec<String>)> {
    let mut functions = setup.functions.clone();
    let mut skipped = Vec::new();
    for path in &setup.python_files {
        let found = python_functions(path).boxed().await?;
        functions.extend(found.functions);
        skipped.extend(found.skipped);
    }
    Ok((Functions::new(engine, functions)?, skipped))
}

/// Adds the spec's sources and functions to those that were given outside it.
pub(crate) async fn configure(
    setup: &Builder,
    engine: &Engine,
    locations: &[Location],
    base_functions: &Functions,
) -> candela_engine::Result<Configured> {
    let spec = match &setup.config {
        Some(path) => Some(Spec::load(path, engine, base_functions, &setup.load).await?),
        None => None,
    };
    configure_with(setup, spec, locations, base_functions).await
}

pub(crate) async fn configure_with(
    setup: &Builder,
    spec: Option<Spec>,
    locations: &[Location],
    base_functions: &Functions,
) -> candela_engine::Result<Configured> {
    let data: Vec<Arc<Loaded>> = locations.iter().map(Location::loaded).collect();
    let mut spec_sources = Vec::new();
    if let Some(loaded) = &spec {
        // The chat has no filters, so it would show everyone every row.
        let is_restricted = setup.has_sign_in && loaded.chooses_rows_by_claims();
        if !setup.skips_spec_sources && !is_restricted {
            spec_sources = loaded.sources().await?;
        }
    }
    let functions = spec.as_ref().map_or_else(|| base_functions.clone(), Spec::functions);
    Ok(Configured {
        catalog: catalog_of(setup, &data, &spec_sources),
        spec,
        functions,
        data,
        spec_sources,
        connected: Vec::new(),
    })
}

/// The sources that were given in code, then those of the DATA arguments, and then the spec's.
fn catalog_of(setup: &Builder, data: &[Arc<Loaded>], spec_sources: &[Source]) -> Catalog {
    let mut all = Loaded { sources: setup.sources.clone(), skipped: Vec::new() };
    let sources = data.iter().flat_map(|loaded| &loaded.sources).chain(spec_sources).cloned().collect();
    all.extend(Loaded { sources, skipped: Vec::new() });
    Catalog::new(&all.sources)
}

/// A terminal gets one line that counts up; a log gets a line now and then.
async fn open_showing_progress(engine: &Engine, location: &str, setup: &Builder) -> candela_engine::Result<Location> {
    const ERASE_LINE: &str = "\r\x1b[K";
    let on_terminal = std::io::stderr().is_terminal();
    let interval = Duration::from_secs(if on_terminal { 1 } else { 10 });
    let line_end = if on_terminal { '\r' } else { '\n' };
    let progress = Progress::default();
    let has_other_data = setup.data.len() > 1 || setup.config.is_some() || !setup.sources.is_empty();
    let mut opening = if has_other_data {
        engine.locate_without_hanging(location, Path::new(""), &setup.read, &progress).boxed()
    } else {
        engine.locate(location, Path::new(""), &setup.read, None, &progress).boxed()
    };
    let mut has_shown_progress = false;
    loop {
        if let Ok(outcome) = tokio::time::timeout(interval, &mut opening).await {
            if has_shown_progress && on_terminal {
                eprint!("{ERASE_LINE}");
            }
            return outcome;
        }
        has_shown_progress = true;
        let percent = progress.fraction() * 100.0;
        eprint!("Reading {}: {percent:.0}%{line_end}", candela_engine::without_secrets(location));
    }
}
