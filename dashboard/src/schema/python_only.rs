//! Lumen's types that Candela does not have, each with what to use in its place.

use super::Family;
use candela_engine::text;

/// A family, the names of some of its types, and the advice for them.
const NEED_PYTHON: [(Family, &str, &str); 9] = [
    (Family::Source, "intake", "a \"file\" source with the paths or URLs that the catalog lists"),
    (Family::Source, "intake_sql intake_dremio intake_dremio_sql snowflake bigquery", "a \"database\" source"),
    (Family::Source, "rest prometheus ae5", "a \"json\" source, or a \"function\" source"),
    (Family::Source, "xarray session_info", "a \"function\" source whose program prints the table"),
    (Family::Transform, "history", "a source that keeps its own history, with \"refresh_rate\" on the layout"),
    (Family::View, "panel", "\"markdown\", \"indicator\" or \"table\""),
    (Family::View, "holoviews hv_overlay graphic_walker", "\"hvplot\", \"altair\" or \"vegalite\""),
    (Family::View, "deckgl", "\"hvplot\" with \"kind: points\" and \"geo: true\""),
    (Family::View, "perspective ydata_profiling", "\"table\""),
];

const SPELLED_OTHERWISE: [(Family, &str, &str); 8] = [
    (Family::Source, "derived", "a pipeline with the same filters and transforms"),
    (Family::Filter, "date datetime bins", "a \"widget\" filter"),
    (Family::Transform, "stack", "\"melt\""),
    (Family::Transform, "unstack", "\"pivot\""),
    (Family::Transform, "set_index reset_index rename_axis compute", "nothing: leave it out"),
    (Family::Transform, "sql_group_by", "\"aggregate\""),
    (Family::Transform, "sql_columns", "\"columns\""),
    (Family::Transform, "sample corr sql_distinct sql_count sql_minmax sql_sort sql_filter sql_sample", "\"sql\""),
];

/// The error for a type that Candela does not know, if Lumen does.
pub(crate) fn advice(family: Family, type_name: &str) -> Option<String> {
    let find = |types: &[(Family, &str, &'static str)]| {
        let found = types.iter().find(|(known, names, _)| *known == family && text::listed(names, type_name));
        found.map(|(_, _, instead)| *instead)
    };
    let subject = format!("The {} type \"{type_name}\"", family.name());
    if let Some(instead) = find(&NEED_PYTHON) {
        return Some(format!("{subject} needs Python, which Candela does not run. Use {instead}."));
    }
    if let Some(instead) = find(&SPELLED_OTHERWISE) {
        return Some(format!("{subject} is only Lumen's. Use {instead}."));
    }
    let instead = match family {
        Family::Source => "a \"function\" source, which can run a program",
        Family::Transform => "\"sql\" or \"eval\", or register a transform in Rust",
        Family::Variable | Family::Filter | Family::View => "a built-in type",
    };
    let is_python_path = type_name.contains('.');
    is_python_path.then(|| format!("{subject} names a Python class, which Candela does not run. Use {instead}."))
}
