//! Lumen's spellings that Candela accepts: other names for types and keys, and options that are dropped.

use super::Family;

/// Another name for a key.
pub(crate) struct KeyAlias {
    family: Family,
    /// None for every type of the family.
    type_name: Option<&'static str>,
    pub theirs: &'static str,
    pub ours: &'static str,
}

const fn alias(family: Family, type_name: &'static str, theirs: &'static str, ours: &'static str) -> KeyAlias {
    KeyAlias { family, type_name: Some(type_name), theirs, ours }
}

static KEY_ALIASES: [KeyAlias; 16] = [
    KeyAlias { family: Family::Variable, type_name: None, theirs: "value", ours: "default" },
    alias(Family::Variable, "widget", "name", "label"),
    alias(Family::Source, "file", "files", "tables"),
    alias(Family::Source, "json", "files", "tables"),
    alias(Family::Source, "database", "uri", "url"),
    alias(Family::Filter, "widget", "value", "default"),
    alias(Family::Transform, "sql", "sql", "query"),
    alias(Family::Transform, "query", "expr", "query"),
    alias(Family::Transform, "astype", "columns", "dtypes"),
    alias(Family::Transform, "astype", "dtype", "dtypes"),
    alias(Family::Transform, "rename", "mapper", "columns"),
    alias(Family::View, "hvplot", "c", "color"),
    alias(Family::View, "hvplot", "C", "color"),
    alias(Family::View, "hvplot", "s", "size"),
    alias(Family::View, "hvplot", "row", "col"),
    alias(Family::View, "hvplot", "groupby", "col"),
];

pub(crate) fn key_aliases(family: Family, type_name: &str) -> impl Iterator<Item = &'static KeyAlias> {
    let is_for_type = move |alias: &&KeyAlias| alias.type_name.is_none_or(|name| name == type_name);
    KEY_ALIASES.iter().filter(move |alias| alias.family == family).filter(is_for_type)
}

pub(crate) fn our_type_name(written: &str) -> &str {
    match written {
        "hvplot_ui" => "hvplot",
        "vega-lite" => "vegalite",
        "sqlalchemy" => "database",
        "as_type" => "astype",
        "sql_override" => "sql",
        other => other,
    }
}

/// Lists of keys, with spaces between them.
pub(crate) struct DroppedKeys {
    /// They ask for what happens anyway.
    pub implied: &'static str,
    /// They get a warning.
    pub ignored: &'static str,
}

pub(crate) fn dropped_keys(family: Family) -> DroppedKeys {
    match family {
        Family::Variable => DroppedKeys { implied: "materialize secure throttled", ignored: "size step" },
        Family::Source => DroppedKeys {
            implied: "shared use_dask dask filter_in_sql load_schema read_only ephemeral",
            ignored: "cache_dir cache_data cache_schema cache_metadata cache_per_query cache_with_dask root",
        },
        Family::Filter => DroppedKeys { implied: "shared sync_with_url throttled empty_select", ignored: "size step" },
        Family::Transform => DroppedKeys { implied: "with_index ignore_index", ignored: "controls" },
        Family::View => DroppedKeys {
            implied: "responsive sizing_mode pagination indicator show_index streaming header_filters icon",
            ignored: "width label clabel zlabel logz cols colors sizes fields titles",
        },
    }
}
