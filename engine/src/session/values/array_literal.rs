//! PostgreSQL's text for an array: `{a,"b c",NULL}`.

use crate::{Error, Result, bounds, text::clip};
use std::{iter::Peekable, str::Chars};

const LONG_TEXT: usize = 1 << 14;
const BYTES_PER_ITEM: usize = 64;

/// The items of an array with one dimension.
pub(crate) fn parse_array(text: &str) -> Result<Vec<Option<String>>> {
    afford_items(text)?;
    let items = read_items(text);
    items.ok_or_else(|| Error::new(format!("'{}' is not an array. Write it like ARRAY['a', 'b'].", clip(text, 60))))
}

/// Asks for the memory to split a long text at its commas, as each item takes more than its letters do.
pub(crate) fn afford_items(text: &str) -> Result<()> {
    if text.len() > LONG_TEXT {
        let commas = memchr::memchr_iter(b',', text.as_bytes()).count();
        bounds::afford((commas * BYTES_PER_ITEM) as f64, 1)?;
    }
    Ok(())
}

fn read_items(text: &str) -> Option<Vec<Option<String>>> {
    let inner = text.trim().strip_prefix('{')?.strip_suffix('}')?.trim();
    let mut items = Vec::new();
    if inner.is_empty() {
        return Some(items);
    }
    let mut characters = inner.chars().peekable();
    loop {
        skip_spaces(&mut characters);
        if characters.next_if_eq(&'"').is_some() {
            items.push(Some(read_quoted(&mut characters)?));
            skip_spaces(&mut characters);
        } else {
            let item = read_bare(&mut characters)?;
            items.push(if item.eq_ignore_ascii_case("null") { None } else { Some(item) });
        }
        match characters.next() {
            Some(',') => {}
            Some(_) => return None,
            None => return Some(items),
        }
    }
}

fn skip_spaces(characters: &mut Peekable<Chars>) {
    while characters.next_if(char::is_ascii_whitespace).is_some() {}
}

fn read_quoted(characters: &mut Peekable<Chars>) -> Option<String> {
    let mut item = String::new();
    loop {
        match characters.next()? {
            '"' => return Some(item),
            '\\' => item.push(characters.next()?),
            other => item.push(other),
        }
    }
}

fn read_bare(characters: &mut Peekable<Chars>) -> Option<String> {
    let mut item = String::new();
    while let Some(character) = characters.next_if(|next| !matches!(next, ',' | '{' | '}' | '"')) {
        item.push(if character == '\\' { characters.next()? } else { character });
    }
    let item = item.trim_ascii_end();
    if item.is_empty() { None } else { Some(item.into()) }
}

/// One item as it stands between the braces.
pub(crate) fn quote_item(item: &str) -> String {
    let is_special = |character: char| character.is_ascii_whitespace() || "{},\"\\".contains(character);
    if item.is_empty() || item.eq_ignore_ascii_case("null") || item.contains(is_special) {
        return format!("\"{}\"", item.replace('\\', "\\\\").replace('"', "\\\""));
    }
    item.into()
}
