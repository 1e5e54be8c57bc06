//! The functions that give rows, and the lists that those rows are the items of.

/// The function behind `generate_series`, which takes the types that PostgreSQL's does.
pub(super) const SERIES_LIST: &str = "__series_list";

pub(super) struct SetColumn {
    /// Without a name of its own, the column takes the function's alias or name.
    pub name: Option<&'static str>,
    /// The function that gives the column's values as a list, from the same arguments.
    pub list_function: String,
}

/// The columns of a function that gives rows. `unnest`, whose arguments are the lists, is not among them.
pub(super) fn set_columns(function: &str) -> Option<Vec<SetColumn>> {
    let unnamed = |list_function: &str| vec![SetColumn { name: None, list_function: list_function.into() }];
    match function {
        "generate_series" => return Some(unnamed(SERIES_LIST)),
        "range" => return Some(unnamed("range")),
        "string_to_table" => return Some(unnamed("string_to_array")),
        "regexp_split_to_table" => return Some(unnamed("regexp_split_to_array")),
        "regexp_matches" => return Some(unnamed("regexp_matches_list")),
        _ => {}
    }
    let (kind, action) = function.split_once('_').filter(|(kind, _)| matches!(*kind, "json" | "jsonb"))?;
    let column = |name, part: &str| SetColumn { name, list_function: format!("{kind}_{part}_list") };
    match action {
        "array_elements" => Some(vec![column(Some("value"), "elements")]),
        "array_elements_text" => Some(vec![column(Some("value"), "elements_text")]),
        "object_keys" => Some(vec![column(None, "keys")]),
        "each" => Some(vec![column(Some("key"), "keys"), column(Some("value"), "values")]),
        "each_text" => Some(vec![column(Some("key"), "keys"), column(Some("value"), "values_text")]),
        _ => None,
    }
}
