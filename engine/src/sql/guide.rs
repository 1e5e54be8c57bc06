//! What a model must know about the dialect.

use crate::{session::new_session, text};
use std::{collections::BTreeSet, sync::LazyLock};

const DIFFERENCES: &str = "\"/\" is true division, and null when dividing by zero. Names match in any letter case. \
    Text sorts by code point. Queries run in UTC, now() too. JSON operators work on text, but not jsonpath. \
    Regexes have no lookaround.";

/// The registered aggregates and window functions that PostgreSQL has too.
const POSTGRESQL_AGGREGATES: &str = "any_value array_agg avg bit_and bit_or bit_xor bool_and bool_or corr count \
    covar_pop covar_samp first_value grouping last_value max min nth_value percentile_cont regr_avgx regr_avgy \
    regr_count regr_intercept regr_r2 regr_slope regr_sxx regr_sxy regr_syy stddev stddev_pop string_agg sum var \
    var_pop";

/// How the dialect differs from PostgreSQL's, in at most 600 characters.
pub fn dialect_guide() -> &'static str {
    static GUIDE: LazyLock<String> = LazyLock::new(|| {
        let names: Vec<String> = added_aggregates().into_iter().collect();
        format!("{DIFFERENCES} Extra aggregates: {}.", names.join(", "))
    });
    &GUIDE
}

/// The guide for an engine, whose queries may run in another zone than UTC.
pub fn dialect_guide_for(engine: &crate::Engine) -> String {
    match engine.time_zone().filter(|zone| !zone.is_utc()) {
        Some(zone) => {
            let in_zone = format!("Zoned times print in UTC, so cast them for labels. Queries run in {}", zone.name());
            dialect_guide().replace("Queries run in UTC", &in_zone)
        }
        None => dialect_guide().into(),
    }
}

/// The aggregates that PostgreSQL lacks. Estimates are left out, as an answer should be exact.
///
/// Other dialects' functions are not named: they are taken when written, but PostgreSQL's say the same.
pub(super) fn added_aggregates() -> BTreeSet<String> {
    let Ok(state) = new_session() else { return BTreeSet::new() };
    let names = state.aggregate_functions().values().map(|function| function.name());
    let added = names.filter(|name| !text::listed(POSTGRESQL_AGGREGATES, name) && !name.starts_with("approx_"));
    added.filter(|name| !crate::statistics::is_statistic(name)).map(String::from).collect()
}
