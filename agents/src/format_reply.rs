//! The formats that the model asks for in a plan or with a query.

use candela_engine::{Column, Data, Format, FormatStyle, text};
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Deserializer};
use serde_json::{Value, json};

const STYLES: [&str; 11] =
    ["number", "currency", "percent", "fraction", "compact", "scientific", "plain", "year", "quarter", "month", "day"];
const MOST_FORMATS: usize = 50;
/// With less room than this, a prompt does not explain formats.
const AMPLE_ROOM: usize = 3000;
const WORDING_TOKENS: usize = 110;

/// A template's `formats` variable, and the room that its wording leaves.
pub(crate) fn wording_in(room: usize) -> (&'static str, usize) {
    if room < AMPLE_ROOM { ("", room) } else { ("yes", room - WORDING_TOKENS) }
}

// This is also the schema that the model fills, so it carries no doc comments: the prompt explains it.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
pub(crate) struct RepliedFormat {
    column: String,
    #[schemars(with = "String", extend("enum" = STYLES))]
    style: Option<String>,
    decimals: Option<u8>,
    symbol: Option<String>,
}

/// A reply's list of formats as it came. A faulty one must not cost the answer.
#[derive(Debug, Clone, Default)]
pub(crate) struct RepliedFormats(Vec<Value>);

impl<'de> Deserialize<'de> for RepliedFormats {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self(match Value::deserialize(deserializer)? {
            Value::Array(entries) => entries,
            Value::Object(fields) if !fields.is_empty() => vec![Value::Object(fields)],
            _ => Vec::new(),
        }))
    }
}

impl RepliedFormats {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The rows in these formats, and a note for each that could not be used.
    pub fn apply(&self, data: &Data) -> anyhow::Result<(Data, Vec<String>)> {
        if self.is_empty() {
            return Ok((data.clone(), Vec::new()));
        }
        let columns = data.with_unique_names()?.columns();
        let mut formats = IndexMap::new();
        let mut notes = Vec::new();
        for entry in self.0.iter().take(MOST_FORMATS) {
            match settle(entry, &columns) {
                Ok((name, format)) => {
                    formats.insert(name, format);
                }
                Err(reason) => notes.push(format!("A format was left out. {}", text::clip(&reason.to_string(), 200))),
            }
        }
        notes.dedup();
        Ok((data.with_more_formats(&formats), notes))
    }
}

fn settle(entry: &Value, columns: &[Column]) -> anyhow::Result<(String, Format)> {
    let Ok(replied) = RepliedFormat::deserialize(entry) else { anyhow::bail!("It was not written as one.") };
    let column = Column::find(columns, &replied.column)?;
    let style = replied.style.as_deref().unwrap_or("number").trim().to_lowercase();
    let symbol = replied.symbol.filter(|symbol| !symbol.trim().is_empty());
    let fields = match style.as_str() {
        "year" if column.kind.is_numeric() => json!({ "style": "plain" }),
        "year" | "quarter" | "month" | "day" => json!({ "style": "date", "grain": style }),
        "compact" if symbol.is_some() => json!({ "style": "currency", "compact": true }),
        "compact" => json!({ "style": "number", "compact": true }),
        _ => json!({ "style": style }),
    };
    let Ok(mut format) = serde_json::from_value::<Format>(fields) else {
        anyhow::bail!("\"{style}\" is no style for \"{}\".", column.name);
    };
    format.decimals = replied.decimals;
    format.symbol = symbol;
    // Models confuse the two scales, and here the file or the query has already told which it is.
    let is_percentage = |style: FormatStyle| matches!(style, FormatStyle::Percent | FormatStyle::Fraction);
    if let Some(known) = &column.format
        && is_percentage(known.style)
        && is_percentage(format.style)
    {
        format.style = known.style;
    }
    Ok((column.name.clone(), format.checked(column)?))
}
