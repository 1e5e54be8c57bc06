//! The `json` source: files or URLs in which `${NAME}` stands for one value or a list of them.

use super::{
    files,
    locations::Locations,
    sources::ReadTables,
    substitute::{IN_URL, is_past_web_host, is_plain_name},
};
use crate::{
    parts::{Files, JsonFiles, Location, Named},
    yaml::PLACEHOLDER,
};
use candela_engine::{Catalog, Engine, Result, Table, params::value_text, refuse, text};
use indexmap::{IndexMap, IndexSet};
use percent_encoding::utf8_percent_encode;
use serde_json::Value;
use std::{path::Path, sync::Arc};

const MOST_REQUESTS: usize = 1000;
const MOST_COMBINATIONS: usize = 100_000;
/// The parts that one query puts together, which keeps it shallow.
const PARTS_AT_ONCE: usize = 16;

/// A value for each placeholder of a location.
type Combination<'a> = IndexMap<&'a str, String>;

pub(super) async fn read(
    engine: &Engine,
    folder: &Path,
    source: &JsonFiles,
    locations: &mut Locations,
) -> Result<ReadTables> {
    let mut all = ReadTables::default();
    for (name, location) in source.tables.members() {
        let paths = filled_paths(location.path(), source)?;
        if name.is_none() && paths.len() > 1 {
            refuse!("a table that is read in chunks needs a name. Write \"tables\" as a map from names to URLs.");
        }
        let mut parts = Vec::new();
        for path in paths {
            let read =
                files::read(engine, folder, &one_file(source, name, location.with_path(path)), locations).await?;
            all.indexes.extend(read.indexes);
            parts.push(read.tables);
        }
        match name {
            Some(name) if parts.len() > 1 => {
                let chunks = parts.into_iter().flatten().filter(|table| table.name == name).collect();
                all.tables.push(stacked(engine, name, chunks).await?);
            }
            _ => all.tables.extend(parts.into_iter().flatten()),
        }
    }
    all.tables = files::with_unique_names(all.tables)?;
    Ok(all)
}

fn one_file(source: &JsonFiles, name: Option<&str>, location: Location) -> Files {
    let tables = match name {
        Some(name) => Named::Map(IndexMap::from([(name.into(), location)])),
        None => Named::List(vec![location]),
    };
    Files { tables, read: source.read.clone(), kwargs: source.kwargs.clone() }
}

/// One path, or with `chunk_size` one for each chunk of the values.
fn filled_paths(template: &str, source: &JsonFiles) -> Result<Vec<String>> {
    let mut combinations = vec![Combination::new()];
    for (name, value) in &source.placeholders {
        if !template.contains(&format!("${{{name}}}")) {
            continue;
        }
        let values = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        if values.is_empty() {
            refuse!("${{{name}}} has no values.");
        }
        if combinations.len() * values.len() > MOST_COMBINATIONS {
            refuse!("the placeholders have more than {} combinations.", text::grouped(MOST_COMBINATIONS));
        }
        combinations = extended(&combinations, name, values);
    }
    let chunk_size = if source.chunk_size == 0 { combinations.len() } else { source.chunk_size };
    if combinations.len().div_ceil(chunk_size) > MOST_REQUESTS {
        refuse!("it would take more than {} requests. Raise \"chunk_size\".", text::grouped(MOST_REQUESTS));
    }
    let paths: Result<IndexSet<String>> =
        combinations.chunks(chunk_size).map(|chunk| filled_path(template, chunk)).collect();
    Ok(paths?.into_iter().collect())
}

fn extended<'a>(combinations: &[Combination<'a>], name: &'a str, values: &[Value]) -> Vec<Combination<'a>> {
    let mut longer = Vec::new();
    for combination in combinations {
        for value in values {
            let mut combination = combination.clone();
            combination.insert(name, value_text(value));
            longer.push(combination);
        }
    }
    longer
}

/// The values come from data or from visitors, so they can choose no other site, folder or kind of file.
fn filled_path(template: &str, chunk: &[Combination]) -> Result<String> {
    let mut path = String::new();
    let mut text_start = 0;
    for found in PLACEHOLDER.captures_iter(template) {
        let name = &found["name"];
        let values: IndexSet<&String> = chunk.iter().filter_map(|combination| combination.get(name)).collect();
        if values.is_empty() {
            continue;
        }
        path += &template[text_start..found.get_match().start()];
        text_start = found.get_match().end();
        let is_json_file = !template.contains("://") && template.contains(".json");
        let mut spelled = Vec::new();
        for value in values {
            if is_past_web_host(&path) && value != "." && value != ".." {
                spelled.push(utf8_percent_encode(value, IN_URL).to_string());
            } else if is_json_file && is_plain_name(value) {
                spelled.push(value.clone());
            } else {
                refuse!("${{{name}}} can only fill a URL after its host, or be a plain name in a JSON file's path.");
            }
        }
        path += &spelled.join(",");
    }
    Ok(path + &template[text_start..])
}

/// The rows of all parts, with their columns matched by name.
async fn stacked(engine: &Engine, name: &str, mut parts: Vec<Table>) -> Result<Table> {
    while parts.len() > 1 {
        let mut fewer = Vec::new();
        for group in parts.chunks(PARTS_AT_ONCE) {
            let mut tables = Vec::new();
            let mut selects = Vec::new();
            for (position, part) in group.iter().enumerate() {
                let mut table = part.clone();
                table.name = format!("part{position}");
                selects.push(format!("SELECT * FROM {}", table.name));
                tables.push(Arc::new(table));
            }
            let answer = engine.query(&Catalog::of(tables), &selects.join(" UNION ALL BY NAME ")).await?;
            fewer.push(Table::in_memory(name, &answer.data)?);
        }
        parts = fewer;
    }
    match parts.pop() {
        Some(table) => Ok(table),
        None => refuse!("no reply holds the table {name}."),
    }
}
