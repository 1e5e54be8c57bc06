//! How Lumen's `duckdb` source spells its tables, its initializers and the options of its files.

use candela_engine::{
    Error, Kind, Result, Values,
    params::value_text,
    read::{EXTENSIONS, ReadOptions},
    refuse,
    text::{self, quote_text},
};
use regex::Regex;
use serde_json::{Value, json};
use std::sync::LazyLock;

pub(crate) const OTHER_INITIALIZER: &str =
    "Candela is read-only, so an initializer can only be INSTALL, LOAD, SET, or CREATE TABLE or VIEW with AS SELECT.";
/// They ask for what the reader does anyway.
const IMPLIED_OPTIONS: &str = "auto_detect union_by_name sample_size compression format parallel";

static EXTENSION_STATEMENTS: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^(\s*(force\s+)?(install|load)\s[^;]*;?)*\s*"));
static SETTINGS: LazyLock<Regex> = LazyLock::new(|| pattern(r"^(\s*(set|pragma)\s[^;]*;?)+\s*$"));
static DEFINITION: LazyLock<Regex> = LazyLock::new(|| {
    let keywords = r"create\s+(or\s+replace\s+)?(temp(orary)?\s+)?(table|view)\s+(if\s+not\s+exists\s+)?";
    pattern(&format!(r#"^{keywords}(?<name>"[^"]+"|\w+)\s+as\s+(?<query>.+)$"#))
});
static QUERY_START: LazyLock<Regex> = LazyLock::new(|| pattern(r"^[\s(]*((select|with|from|values)\s|--|/\*)"));

fn pattern(source: &str) -> Regex {
    Regex::new(&format!("(?is){source}")).expect("the pattern is valid")
}

pub(crate) enum Initializer<'a> {
    /// It installs or loads extensions, which Candela does not need.
    Extension,
    Setting,
    Table {
        name: &'a str,
        query: &'a str,
    },
    Other,
}

impl<'a> Initializer<'a> {
    pub fn of(statements: &'a str) -> Self {
        let rest = &statements[EXTENSION_STATEMENTS.find(statements).map_or(0, |found| found.end())..];
        if rest.is_empty() {
            return Self::Extension;
        }
        if SETTINGS.is_match(rest) {
            return Self::Setting;
        }
        let Some(found) = DEFINITION.captures(rest) else { return Self::Other };
        let part = |name| found.name(name).map_or("", |part| part.as_str());
        Self::Table { name: part("name").trim_matches('"'), query: part("query") }
    }
}

/// A table is a query, a file's path, or what follows FROM in `template`.
pub(crate) fn as_query(definition: &str, template: Option<&str>) -> String {
    let definition = definition.trim();
    if QUERY_START.is_match(definition) {
        return definition.into();
    }
    let extension = definition.rsplit_once('.').map(|(_, extension)| extension.to_lowercase()).unwrap_or_default();
    if extension == "parq" || EXTENSIONS.contains(&extension.as_str()) {
        return format!("SELECT * FROM {}", quote_text(definition));
    }
    template.unwrap_or("SELECT * FROM {table}").replace("{table}", definition)
}

/// The named arguments of `read_csv` and its kin, for the reader.
pub(crate) fn read_options(arguments: &Values) -> Result<ReadOptions> {
    let mut options = json!({});
    for (name, value) in arguments {
        match name.as_str() {
            "delim" | "sep" | "delimiter" => options["separator"] = value_text(value).replace("\\t", "\t").into(),
            "decimal_separator" => options["decimal"] = value.clone(),
            "encoding" => options["encoding"] = value_text(value).replace("latin-1", "latin1").into(),
            "nullstr" if value.is_array() => options["missing"] = value.clone(),
            "nullstr" => options["missing"] = json!([value, ""]),
            "types" | "dtypes" | "column_types" => options["types"] = column_kinds(value)?,
            "header" | "skip" => options["header_row"] = header_row(arguments)?.into(),
            _ if text::listed(IMPLIED_OPTIONS, name) => {}
            _ => refuse!("Candela's reader has no option \"{name}\". Use a source of the type \"file\" with \"read\"."),
        }
    }
    serde_json::from_value(options).map_err(|error| Error::from(error).within("The file's options"))
}

fn header_row(arguments: &Values) -> Result<u64> {
    let skipped = arguments.get("skip").and_then(Value::as_u64).unwrap_or(0);
    let has_header = arguments.get("header").is_none_or(|header| *header != false && *header != 0);
    if has_header {
        return Ok(skipped.saturating_add(1));
    }
    if skipped > 0 {
        refuse!("\"skip\" needs a header. Use a source of the type \"file\" with \"skip_rows\" under \"read\".");
    }
    Ok(0)
}

fn column_kinds(types: &Value) -> Result<Value> {
    let Some(types) = types.as_object() else { refuse!("Write the types like {{'price': 'DOUBLE'}}.") };
    let mut kinds = Values::new();
    for (column, written) in types {
        let kind = match value_text(written).to_lowercase().as_str() {
            "varchar" | "text" | "string" => Kind::Text,
            "tinyint" | "smallint" | "int" | "integer" | "bigint" => Kind::Integer,
            "float" | "real" | "double" => Kind::Number,
            "bool" | "boolean" => Kind::Boolean,
            "date" => Kind::Date,
            "timestamp" | "datetime" => Kind::Timestamp,
            other => refuse!("A file's column cannot be read as {other}. Cast it in the query."),
        };
        kinds.insert(column.clone(), json!(kind));
    }
    Ok(kinds.into())
}
