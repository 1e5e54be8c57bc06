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
    const CALLED: [(&str, Self); 5] = [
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
    pub fn reference(&self) -> Option<&Reference> {
        if let Self::Reference(reference) = self { Some(reference) } else { None }
    }
}

fn pattern(source: &str) -> Regex {
    Regex::new(&source.replace("STRING", r#"(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')"#)).expect("the pattern is valid")
}

static TEMPLATE: LazyLock<Regex> = LazyLock::new(|| pattern(r#"\{\{((?:"[^"\n]*"|'[^'\n]*'|[^{}\n"'])+?)\}\}"#));
static CALL: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"^(?:(STRING)|(\w+)\s*(?:\(\s*(STRING)\s*(?:,\s*(STRING|[\w.-]+)\s*)?\))?\s*(?:\|\s*default\(\s*(STRING|[\w.-]+)\s*\))?)$",
    )
});
static INSIDE: LazyLock<Regex> = LazyLock::new(|| pattern(r"\$variables\.(\w+)|\x{E000}(.)\x{E001}+"));
static WHOLE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^(?:\$variables\.([\w-]+)|([$@])([\p{L}_][\w-]*)(?:\.([^.]+)(?:\.(.+))?)?)$"));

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
        let (mut parts, mut end) = (Vec::new(), 0);
        for found in INSIDE.captures_iter(scalar) {
            let number = found.get(2).and_then(|mask| (mask.as_str().chars().next()? as u32).checked_sub(FIRST_MASK));
            let part = match (found.get(1), number.and_then(|number| self.0.get(number as usize))) {
                (Some(name), _) => Part::Reference(Reference::Variable(name.as_str().into())),
                (_, Some(inside)) => template(inside),
                _ => continue,
            };
            let span = found.get(0).map_or(end..end, |all| all.range());
            parts.extend([Part::Text(scalar[end..span.start].into()), part]);
            end = span.end;
        }
        parts.push(Part::Text(scalar[end..].into()));
        parts.retain(|part| !matches!(part, Part::Text(text) if text.is_empty()));
        let plain = parts.iter().map(|part| if let Part::Text(text) = part { Some(text.as_str()) } else { None });
        plain.collect::<Option<String>>().map_or(Yaml::Dynamic(parts), |text| Yaml::Scalar(text.into()))
    }
}

fn whole_reference(scalar: &str) -> Option<Reference> {
    let found = WHOLE.captures(scalar)?;
    let group = |index| found.get(index).map(|part| part.as_str().to_string());
    let Some(source) = group(3) else { return group(1).map(Reference::Variable) };
    let is_text = source == "variables" || (&found[2] == "@" && group(4).is_none());
    (!is_text).then(|| Reference::Source(source, group(4), group(5)))
}

fn template(inside: &str) -> Part {
    // Within a quoted scalar, the template's own quotes may be escaped for YAML.
    let spellings = [inside.to_string(), inside.replace("\\\"", "\""), inside.replace("''", "'")];
    let broken = |message: String| Part::Reference(Reference::Broken(message));
    let Some(call) = spellings.iter().find_map(|spelling| CALL.captures(spelling.trim())) else {
        return broken(format!(
            "{{{{{inside}}}}} is not a template. Write it like {{{{ NAME }}}} or {{{{ env(\"NAME\") }}}}."
        ));
    };
    let group = |index| call.get(index).map(|part| unquoted(part.as_str()));
    let Some(word) = group(2) else { return Part::Text(group(1).unwrap_or_default()) };
    let (provider, name) = match (group(3), Provider::CALLED.iter().find(|(known, _)| *known == word)) {
        (None, _) => (Provider::Argument, word),
        (Some(name), Some((_, provider))) => (*provider, name),
        (Some(_), None) => {
            return broken(format!(
                "There is no template function \"{word}\".{}",
                text::suggest(&word, Provider::CALLED.map(|known| known.0))
            ));
        }
    };
    Part::Reference(Reference::External(External { provider, name, default: group(4).or(group(5)) }))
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
