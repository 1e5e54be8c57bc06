//! A `jsonb` value: keys are unique and in order, and numbers keep every digit.

use super::slices;
use crate::{
    Error, Result, bounds, refuse,
    session::{
        scalar::Row,
        values::{digits::Digits, json_output::quoted},
    },
    text::clip,
};
use std::{
    collections::{BTreeMap, HashSet},
    fmt,
};

const MOST_LEVELS: usize = 100;

#[derive(Clone)]
pub(super) enum Jsonb {
    Null,
    String(String),
    Number(Digits),
    Boolean(bool),
    Array(Vec<Jsonb>),
    Object(BTreeMap<Key, Jsonb>),
}

/// PostgreSQL puts shorter keys first.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Key {
    length: usize,
    pub name: String,
}

impl Key {
    pub fn new(name: &str) -> Self {
        Self { length: name.len(), name: name.into() }
    }
}

impl Jsonb {
    pub fn parse(text: &str, row: &Row) -> Result<Self> {
        Parser { row, bytes: 0 }.value(slices::checked(text)?, 0)
    }

    pub fn of_argument(row: &Row, position: usize) -> Result<Self> {
        Self::parse(row.text(position), row)
    }

    /// What `@>` tests.
    pub fn contains(&self, part: &Self) -> Result<bool> {
        match self {
            Self::Array(elements) if part.is_scalar() => any_holds(elements, part),
            _ => self.holds(part),
        }
    }

    fn holds(&self, part: &Self) -> Result<bool> {
        match (self, part) {
            (Self::Object(members), Self::Object(wanted)) => {
                for (key, value) in wanted {
                    if !members.get(key).map_or(Ok(false), |member| member.holds(value))? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            (Self::Array(elements), Self::Array(wanted)) => {
                for value in wanted {
                    if !any_holds(elements, value)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            (Self::String(text), Self::String(wanted)) => Ok(text == wanted),
            _ => Ok(self.is_scalar() && part.is_scalar() && self.sort_key() == part.sort_key()),
        }
    }

    /// What `?` finds: an object's keys, an array's strings, or a string itself.
    pub fn keys(&self) -> HashSet<&str> {
        match self {
            Self::Object(members) => members.keys().map(|key| key.name.as_str()).collect(),
            Self::Array(elements) => elements.iter().filter_map(Self::as_string).collect(),
            other => other.as_string().into_iter().collect(),
        }
    }

    fn as_string(&self) -> Option<&str> {
        match self {
            Self::String(text) => Some(text),
            _ => None,
        }
    }

    pub fn is_scalar(&self) -> bool {
        !matches!(self, Self::Array(_) | Self::Object(_))
    }

    /// Text that is equal for equal values, and that sorts as PostgreSQL sorts them.
    pub fn sort_key(&self) -> String {
        match self {
            Self::Array(elements) if elements.is_empty() => "0".into(),
            other => other.nested_sort_key(),
        }
    }

    fn nested_sort_key(&self) -> String {
        match self {
            Self::Null => "1".into(),
            Self::String(text) => format!("2{text}\0"),
            Self::Number(digits) => format!("3{}", number_key(digits)),
            Self::Boolean(value) => format!("4{}", u8::from(*value)),
            Self::Array(elements) => {
                format!("5{:010}{}", elements.len(), elements.iter().map(Self::nested_sort_key).collect::<String>())
            }
            Self::Object(members) => {
                let keys = members.iter().map(|(key, value)| format!("{}\0{}", key.name, value.nested_sort_key()));
                format!("6{:010}{}", members.len(), keys.collect::<Vec<_>>().concat())
            }
        }
    }

    /// What `jsonb_pretty` gives.
    pub fn indented(&self, level: usize, row: &Row) -> Result<String> {
        let (brackets, entries): ([char; 2], Vec<(String, &Self)>) = match self {
            Self::Array(elements) => (['[', ']'], elements.iter().map(|value| (String::new(), value)).collect()),
            Self::Object(members) => {
                (['{', '}'], members.iter().map(|(key, value)| (quoted(&key.name) + ": ", value)).collect())
            }
            scalar => return Ok(scalar.to_string()),
        };
        let margin = "    ".repeat(level);
        let mut text = String::from(brackets[0]);
        for (index, (label, value)) in entries.into_iter().enumerate() {
            let comma = if index > 0 { "," } else { "" };
            text += &format!("{comma}\n{margin}    {label}{}", value.indented(level + 1, row)?);
            row.check_size(text.len())?;
        }
        Ok(format!("{text}\n{margin}{}", brackets[1]))
    }
}

fn any_holds(elements: &[Jsonb], part: &Jsonb) -> Result<bool> {
    bounds::check()?;
    for element in elements {
        if element.holds(part)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The sign, the count of whole digits, and the digits. For a negative number each digit is turned round.
fn number_key(digits: &Digits) -> String {
    let size = format!("{:010}{}{}", digits.whole.len(), digits.whole, digits.fraction.trim_end_matches('0'));
    if !digits.is_negative {
        return format!("p{size}!");
    }
    let turned: String = size.bytes().map(|digit| char::from(b'9' - (digit - b'0'))).collect();
    format!("n{turned}~")
}

struct Parser<'a> {
    row: &'a Row,
    /// What the tree takes so far, which can be many times its text.
    bytes: usize,
}

impl Parser<'_> {
    fn value(&mut self, json: &str, level: usize) -> Result<Jsonb> {
        if level > MOST_LEVELS {
            refuse!("A JSON value is nested more than {MOST_LEVELS} levels deep.");
        }
        self.bytes += size_of::<Jsonb>();
        self.row.check_size(self.bytes)?;
        Ok(match slices::type_of(json) {
            "object" => {
                let mut members = BTreeMap::new();
                for (name, value) in slices::members(json)?.unwrap_or_default() {
                    members.insert(Key::new(&name), self.value(value, level + 1)?);
                }
                Jsonb::Object(members)
            }
            "array" => {
                let elements = slices::elements(json)?.unwrap_or_default();
                Jsonb::Array(elements.into_iter().map(|value| self.value(value, level + 1)).collect::<Result<_>>()?)
            }
            "number" => {
                let too_large = || Error::new(format!("The JSON number {} is out of range.", clip(json, 60)));
                let digits = Digits::parse(json).ok_or_else(too_large)?;
                self.bytes += digits.whole.len() + digits.fraction.len();
                Jsonb::Number(digits)
            }
            "boolean" => Jsonb::Boolean(json == "true"),
            _ => slices::as_text(json)?.map_or(Jsonb::Null, Jsonb::String),
        })
    }
}

impl fmt::Display for Jsonb {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => formatter.write_str("null"),
            Self::String(text) => formatter.write_str(&quoted(text)),
            Self::Number(digits) => digits.fmt(formatter),
            Self::Boolean(value) => value.fmt(formatter),
            Self::Array(elements) => {
                let elements: Vec<String> = elements.iter().map(ToString::to_string).collect();
                write!(formatter, "[{}]", elements.join(", "))
            }
            Self::Object(members) => {
                let members = members.iter().map(|(key, value)| format!("{}: {value}", quoted(&key.name)));
                write!(formatter, "{{{}}}", members.collect::<Vec<_>>().join(", "))
            }
        }
    }
}
