//! Puts SQL's names in place of Arrow's in the text of an error.

use crate::session::values::type_names::type_name;
use datafusion::arrow::datatypes::DataType;
use regex::Regex;
use std::sync::LazyLock;

/// The names that are also plain words count only before a bracket.
const ARROW_NAMES: &str = r"(?x)\b(
    (Boolean | U?Int(8|16|32|64) | Float(16|32|64) | (Large)?Utf8(View)? | Date(32|64) | Null | (Large)?Binary(View)?)\b
    | (Timestamp | Time32 | Time64 | Duration | Interval | Decimal\d+ | (Large|FixedSize)?List(View)? | Struct | Map
        | Dictionary | FixedSizeBinary)\(
    | Decimal\d+)";

static ARROW_NAME: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(ARROW_NAMES).ok());

/// `Utf8 + Int64` becomes `text + bigint`, and the literal `Int64(1)` becomes `1`.
pub(super) fn in_sql_words(text: &str) -> String {
    let mut written = String::new();
    let mut rest = text;
    while let Some(found) = ARROW_NAME.as_ref().and_then(|regex| regex.find(rest)) {
        let name = found.as_str().trim_end_matches('(');
        let after_name = &rest[found.start() + name.len()..];
        let (brackets, after) = after_name.split_at(bracketed_length(after_name));
        written += &rest[..found.start()];
        written += &match format!("{name}{brackets}").parse::<DataType>() {
            Ok(data_type) => type_name(&data_type),
            Err(_) if name.parse::<DataType>().is_ok() => brackets.trim_matches(['(', ')']).replace('"', "'"),
            Err(_) if name.starts_with("Decimal") => "numeric".into(),
            Err(_) if name.contains("List") => "array".into(),
            Err(_) => name.to_lowercase().replace("struct", "record"),
        };
        rest = after;
    }
    written + rest
}

/// The length of the brackets that the text starts with, or 0.
fn bracketed_length(text: &str) -> usize {
    let mut depth = 0;
    for (index, character) in text.char_indices() {
        match character {
            '(' => depth += 1,
            ')' if depth == 1 => return index + 1,
            _ if depth == 0 => return 0,
            ')' => depth -= 1,
            _ => {}
        }
    }
    0
}
