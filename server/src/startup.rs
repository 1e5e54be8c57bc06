//! Reading the data and the spec, at start-up and when the spec is loaded again.

use crate::Builder;
use candela_dashboard::Spec;
use candela_engine::{
    Catalog, Engine, Source, TimeZone,
    functions::Functions,
    read::{Loaded, Progress},
    zone_in_address,
};
use std::{io::IsTerminal, path::Path, time::Duration};

/// What comes from the spec, and so changes when it is loaded again.
#[derive(Clone)]
pub(crate) struct Configured {
    pub spec: Option<Spec>,
    pub catalog: Catalog,
    pub functions: Functions,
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

/// The sources that were given in code, and those read from the DATA arguments.
pub(crate) async fn read_data(setup: &Builder, engine: &Engine) -> candela_engine::Result<Loaded> {
    let mut loaded = Loaded { sources: setup.sources.clone(), skipped: Vec::new() };
    for location in &setup.data {
        loaded.extend(open_showing_progress(engine, location, setup).await?);
    }
    Ok(loaded)
}

/// Adds the spec's sources and functions to those that were given outside it.
pub(crate) async fn configure(
    setup: &Builder,
    engine: &Engine,
    base_sources: &[Source],
    base_functions: &Functions,
) -> candela_engine::Result<Configured> {
    let Some(path) = &setup.config else {
        return Ok(Configured { spec: None, catalog: Catalog::new(base_sources), functions: base_functions.clone() });
    };
    let spec = Spec::load(path, engine, base_functions, &setup.load).await?;
    let mut all = Loaded { sources: base_sources.to_vec(), skipped: Vec::new() };
    // The chat has no filters, so it would show everyone every row.
    let is_restricted = setup.has_sign_in && spec.chooses_rows_by_claims();
    if !setup.skips_spec_sources && !is_restricted {
        all.extend(Loaded { sources: spec.sources().await?, skipped: Vec::new() });
    }
    Ok(Configured { catalog: Catalog::new(&all.sources), functions: spec.functions(), spec: Some(spec) })
}

/// A terminal gets one line that counts up; a log gets a line now and then.
async fn open_showing_progress(engine: &Engine, location: &str, setup: &Builder) -> candela_engine::Result<Loaded> {
    const ERASE_LINE: &str = "\r\x1b[K";
    let on_terminal = std::io::stderr().is_terminal();
    let interval = Duration::from_secs(if on_terminal { 1 } else { 10 });
    let line_end = if on_terminal { '\r' } else { '\n' };
    let progress = Progress::default();
    let mut opening = std::pin::pin!(engine.open(location, Path::new(""), &setup.read, &progress));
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
