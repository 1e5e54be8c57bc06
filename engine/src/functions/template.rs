//! Text in which `{name}` stands for an argument.

use crate::{Values, params::value_text};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::Value;

const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~');

/// Text as a part of a URL.
pub(super) fn percent_encode(text: &str) -> String {
    utf8_percent_encode(text, RESERVED).to_string()
}

/// The names that a template uses.
pub(super) fn placeholders(template: &str) -> Vec<String> {
    let mut names = Vec::new();
    fill(template, |name| {
        names.push(name.to_string());
        String::new()
    });
    names
}

pub(super) fn fill_with_arguments(template: &str, args: &Values) -> String {
    fill(template, |name| argument_text(args, name))
}

pub(super) fn fill_url_part(template: &str, args: &Values) -> String {
    fill(template, |name| percent_encode(&argument_text(args, name)))
}

/// Fills in only these names, for text that has braces of its own, as GraphQL has.
pub(super) fn fill_known(template: &str, names: &[String], args: &Values) -> String {
    let is_known = |name: &str| names.iter().any(|known| known == name);
    fill(template, |name| if is_known(name) { argument_text(args, name) } else { format!("{{{name}}}") })
}

/// The name in a template that is nothing but `{name}`.
pub(super) fn sole_placeholder(template: &str) -> Option<&str> {
    template.strip_prefix('{')?.strip_suffix('}').filter(|name| is_name(name))
}

/// An argument, unless it was left out or is null.
pub(super) fn given<'a>(args: &'a Values, name: &str) -> Option<&'a Value> {
    args.get(name).filter(|value| !value.is_null())
}

fn argument_text(args: &Values, name: &str) -> String {
    args.get(name).map(value_text).unwrap_or_default()
}

/// Replaces each `{name}`, in one pass, so that a value is never read as a template.
fn fill(template: &str, mut value_of: impl FnMut(&str) -> String) -> String {
    let mut filled = String::new();
    let mut rest = template;
    while let Some((before, after)) = rest.split_once('{') {
        filled.push_str(before);
        match after.split_once('}') {
            Some((name, tail)) if is_name(name) => {
                filled.push_str(&value_of(name));
                rest = tail;
            }
            _ => {
                filled.push('{');
                rest = after;
            }
        }
    }
    filled + rest
}

fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|character| character.is_alphanumeric() || "_-".contains(character))
}
