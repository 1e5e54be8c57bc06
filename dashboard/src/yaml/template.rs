//! The references in a scalar: `$variables.x`, `$source.table.field` and `{{ … }}`.
//!
//! `title: {{ shell("date") }}` is not YAML, and pasting values in before parsing would let them add
//! structure. So each template is masked for the parser, and comes back as a part of its scalar.

use super::Yaml;
use candela_engine::text;
use regex::{Captures, Regex};
use std::sync::LazyLock;

#[derive(Debug, Clone)]
pub(crate) enum Part {
    Text(String),
    Reference(Reference),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Reference {
    Variable(String),
    /// A source, and perhaps a table and a field of it.
    Source(String, Option<String>, Option<String>),
    External(External),
    /// A template that could not be read, and why.
    Broken(String),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct External {
    pub provider: Provider,
    pub name: String,
    pub default: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Provider {
    Argument,
    Env,
    Shell,
    Cookie,
    Header,
    OAuth,
}

impl Provider {
    const FUNCTIONS: [(&str, Self); 5] = [
        ("env", Self::Env),
        ("shell", Self::Shell),
        ("cookie", Self::Cookie),
        ("header", Self::Header),
        ("oauth", Self::OAuth),
    ];

    /// Whether its value comes with a request.
    pub fn is_visitors(self) -> bool {
        matches!(self, Self::Cookie | Self::Header | Self::OAuth)
    }
}

impl Part {
    pub fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    pub fn reference(&self) -> Option<&Reference> {
        if let Self::Reference(reference) = self { Some(reference) } else { None }
    }
}

fn pattern(source: &str) -> Regex {
    Regex::new(&source.replace("STRING", r#"(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')"#)).expect("the pattern is valid")
}

static TEMPLATE: LazyLock<Regex> = LazyLock::new(|| pattern(r#"\{\{((?:"[^"\n]*"|'[^'\n]*'|[^{}\n"'])+?)\}\}"#));
/// A quoted text, or a name with its optional arguments and `| default(…)`.
static CALL: LazyLock<Regex> = LazyLock::new(|| {
    let arguments = r"\(\s*(?<argument>STRING)\s*(?:,\s*(?<second>STRING|[\w.-]+)\s*)?\)";
    let default = r"\|\s*default\(\s*(?<default>STRING|[\w.-]+)\s*\)";
    pattern(&format!(r"^(?:(?<text>STRING)|(?<name>\w+)\s*(?:{arguments})?\s*(?:{default})?)$"))
});
/// A variable or a mask, within a longer text.
static INSIDE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"\$variables\.(?<variable>\w+)|\x{E000}(?<mask>.)\x{E001}+"));
/// A scalar that is one reference to a variable or a source.
static WHOLE: LazyLock<Regex> = LazyLock::new(|| {
    let source = r"(?<sign>[$@])(?<source>[\p{L}_][\w-]*)(?:\.(?<table>[^.]+)(?:\.(?<field>.+))?)?";
    pattern(&format!(r"^(?:\$variables\.(?<variable>[\w-]+)|{source})$"))
});

/// `${NAME}`, in a location of a `json` source.
pub(crate) static PLACEHOLDER: LazyLock<Regex> = LazyLock::new(|| pattern(r"\$\{(?<name>[^{}]+)\}"));

/// Each placeholder's name, and what the name means as a reference.
pub(crate) fn placeholders_in(location: &str) -> Vec<(String, Reference)> {
    let mut placeholders = Vec::new();
    for found in PLACEHOLDER.captures_iter(location) {
        let name = &found["name"];
        let broken =
            || Reference::Broken(format!("Write ${{{name}}} like ${{variables.NAME}} or ${{SOURCE.TABLE.FIELD}}."));
        placeholders.push((name.into(), whole_reference(&format!("${name}")).unwrap_or_else(broken)));
    }
    placeholders
}

/// Characters for private use number the masks.
const FIRST_MASK: u32 = 0xF0000;

/// The text between the braces of each template.
pub(super) struct Masks(Vec<String>);

impl Masks {
    /// A mask is as long as its template, so that columns stay true.
    pub fn apply(source: &str) -> (String, Self) {
        let mut found = Vec::new();
        let masked = TEMPLATE.replace_all(source, |template: &Captures| {
            let number = char::from_u32(FIRST_MASK + found.len() as u32).unwrap_or_default();
            found.push(template[1].to_string());
            format!("\u{E000}{number}{}", "\u{E001}".repeat(template[0].chars().count() - 2))
        });
        (masked.into_owned(), Self(found))
    }

    pub fn read(&self, scalar: &str) -> Yaml {
        if let Some(reference) = whole_reference(scalar) {
            return Yaml::Dynamic(vec![Part::Reference(reference)]);
        }
        let mut parts = Vec::new();
        let mut text_start = 0;
        for found in INSIDE.captures_iter(scalar) {
            let Some(part) = self.part_for(&found) else { continue };
            let span = found.get_match();
            parts.push(Part::Text(scalar[text_start..span.start()].into()));
            parts.push(part);
            text_start = span.end();
        }
        parts.push(Part::Text(scalar[text_start..].into()));
        parts.retain(|part| part.text() != Some(""));
        match parts.iter().map(Part::text).collect::<Option<String>>() {
            Some(text) => Yaml::Scalar(text.into()),
            None => Yaml::Dynamic(parts),
        }
    }

    /// None for what only looks like a mask.
    fn part_for(&self, found: &Captures) -> Option<Part> {
        if let Some(name) = found.name("variable") {
            return Some(Part::Reference(Reference::Variable(name.as_str().into())));
        }
        let mask = found.name("mask")?.as_str().chars().next()?;
        let number = u32::from(mask).checked_sub(FIRST_MASK)?;
        Some(template(self.0.get(number as usize)?))
    }
}

pub(super) fn names_a_source(scalar: &str) -> bool {
    matches!(whole_reference(scalar), Some(Reference::Source(..))) && !INSIDE.is_match(scalar)
}

fn whole_reference(scalar: &str) -> Option<Reference> {
    let found = WHOLE.captures(scalar)?;
    let group = |name| found.name(name).map(|part| part.as_str().to_string());
    let Some(source) = group("source") else { return group("variable").map(Reference::Variable) };
    let table = group("table");
    let is_text = source == "variables" || (&found["sign"] == "@" && table.is_none());
    if is_text { None } else { Some(Reference::Source(source, table, group("field"))) }
}

/// `inside` is the text between the braces.
fn template(inside: &str) -> Part {
    // Within a quoted scalar, the template's quotes may be escaped for YAML.
    let spellings = [inside.to_string(), inside.replace("\\\"", "\""), inside.replace("''", "'")];
    let broken = |message: String| Part::Reference(Reference::Broken(message));
    let Some(call) = spellings.iter().find_map(|spelling| CALL.captures(spelling.trim())) else {
        return broken(format!(
            "{{{{{inside}}}}} is not a template. Write it like {{{{ NAME }}}} or {{{{ env(\"NAME\") }}}}."
        ));
    };
    let group = |name| call.name(name).map(|part| unquoted(part.as_str()));
    let Some(name) = group("name") else { return Part::Text(group("text").unwrap_or_default()) };
    let default = group("second").or(group("default"));
    let Some(argument) = group("argument") else {
        return Part::Reference(Reference::External(External { provider: Provider::Argument, name, default }));
    };
    let Some(&(_, provider)) = Provider::FUNCTIONS.iter().find(|(function, _)| *function == name) else {
        let hint = text::suggest(&name, Provider::FUNCTIONS.map(|(function, _)| function));
        return broken(format!("There is no template function \"{name}\".{hint}"));
    };
    Part::Reference(Reference::External(External { provider, name: argument, default }))
}

fn unquoted(written: &str) -> String {
    match written.chars().next() {
        Some(quote @ ('"' | '\'')) => written[1..written.len() - 1].replace(&format!("\\{quote}"), &quote.to_string()),
        _ => written.into(),
    }
}

/// Text that reads back as itself.
pub(super) fn escape(text: &str) -> String {
    let is_special = text.contains("{{") || text.contains("$variables.") || text.starts_with(['$', '@']);
    let escaped = |c: char| match c {
        '{' | '$' | '@' if is_special => format!("{{{{'{c}'}}}}"),
        '\u{E000}' => char::REPLACEMENT_CHARACTER.into(),
        _ => c.into(),
    };
    text.chars().map(escaped).collect()
}
