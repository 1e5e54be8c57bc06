//! The `regexp_` functions.
//!
//! DataFusion's own drop the groups that did not match, read `$1` in a replacement, and lack `\m` and `\y`.

use super::syntax;
use crate::{
    Result, bounds, refuse,
    session::scalar::{
        Body,
        Parameter::{Integer, Text},
        Row, Scalar, TextList,
    },
};
use regex::{Captures, Match, Regex};
use std::rc::Rc;

pub(super) fn functions() -> Vec<Scalar> {
    let replace_from = &[Text, Text, Text, Integer, Integer, Text];
    let position = &[Text, Text, Integer, Integer, Integer, Text, Integer];
    vec![
        Scalar::new("regexp_like", &[Text, Text, Text], Body::Boolean(is_match)).requiring(2),
        Scalar::new("regexp_count", &[Text, Text, Integer, Text], Body::Integer(count)).requiring(2),
        Scalar::new("regexp_instr", position, Body::Integer(position_of_match)).requiring(2),
        Scalar::new("regexp_substr", &[Text, Text, Integer, Integer, Text, Integer], Body::Text(substr)).requiring(2),
        Scalar::new("regexp_match", &[Text, Text, Text], Body::TextList(first_groups)).requiring(2),
        Scalar::new("regexp_matches_list", &[Text, Text, Text], Body::TextLists(all_groups))
            .requiring(2)
            .written_as("regexp_matches"),
        Scalar::new("regexp_replace", &[Text, Text, Text, Text], Body::Text(replace)).requiring(3),
        Scalar::new("regexp_replace_from", replace_from, Body::Text(replace_from_position))
            .requiring(4)
            .written_as("regexp_replace"),
        Scalar::new("regexp_split_to_array", &[Text, Text, Text], Body::TextList(split)).requiring(2),
        Scalar::new("matching_part", &[Text, Text], Body::Text(matching_part)).written_as("substring"),
        Scalar::new("regex_source", &[Text], Body::Text(|row| syntax::operator_source(row.text(0)).map(Some)))
            .written_as("The pattern after ~"),
    ]
}

pub(super) fn cached(row: &Row, pattern: &str, flags: &str) -> Result<Rc<Regex>> {
    row.cached_regex(format!("{}:{flags}{pattern}", flags.len()), || syntax::compile(pattern, flags))
}

/// The second argument, with the flags that stand at a position.
fn pattern(row: &Row, flags_position: usize) -> Result<Rc<Regex>> {
    cached(row, row.text(1), row.text(flags_position))
}

/// An argument that counts from 1, and is 1 if it is left out.
fn ordinal(row: &Row, position: usize) -> Result<usize> {
    match row.optional_integer(position).unwrap_or(1) {
        number @ 1.. => Ok(number as usize),
        number => refuse!("A position in a regexp_ function counts from 1, and {number} was given."),
    }
}

/// The byte at which a search starts, unless that lies past the end.
fn start_byte(row: &Row, position: usize) -> Result<Option<usize>> {
    let text = row.text(0);
    let mut boundaries = text.char_indices().map(|(byte, _)| byte).chain([text.len()]);
    Ok(boundaries.nth(ordinal(row, position)? - 1))
}

/// Unlike the crate's own iterator, PostgreSQL finds an empty match straight after another match.
fn matches<'a>(regex: &'a Regex, text: &'a str, mut start: Option<usize>) -> impl Iterator<Item = Captures<'a>> {
    std::iter::from_fn(move || {
        // A stopped query ends here, and its answer is dropped.
        bounds::check().ok()?;
        let found = regex.captures_at(text, start?)?;
        let whole = found.get_match();
        let skipped = if whole.is_empty() { text[whole.end()..].chars().next().map(char::len_utf8) } else { Some(0) };
        start = skipped.map(|bytes| whole.end() + bytes);
        Some(found)
    })
}

fn is_match(row: &Row) -> Result<Option<bool>> {
    Ok(Some(pattern(row, 2)?.is_match(row.text(0))))
}

fn count(row: &Row) -> Result<Option<i64>> {
    let regex = pattern(row, 3)?;
    Ok(Some(matches(&regex, row.text(0), start_byte(row, 2)?).count() as i64))
}

/// The match that the third and fourth arguments choose, or the group of it that the argument after the flags names.
fn chosen_match<'a>(row: &'a Row, regex: &'a Regex, flags_position: usize) -> Result<Option<Match<'a>>> {
    let found = matches(regex, row.text(0), start_byte(row, 2)?).nth(ordinal(row, 3)? - 1);
    let Ok(group) = usize::try_from(row.integer(flags_position + 1)) else { refuse!("A group's number is negative.") };
    let group = if group == 1 && regex.captures_len() == 1 { 0 } else { group };
    Ok(found.and_then(|found| found.get(group)))
}

fn position_of_match(row: &Row) -> Result<Option<i64>> {
    let regex = pattern(row, 5)?;
    let Some(found) = chosen_match(row, &regex, 5)? else { return Ok(Some(0)) };
    let byte = if row.integer(4) == 0 { found.start() } else { found.end() };
    Ok(Some(row.text(0)[..byte].chars().count() as i64 + 1))
}

fn substr(row: &Row) -> Result<Option<String>> {
    let regex = pattern(row, 4)?;
    Ok(chosen_match(row, &regex, 4)?.map(|found| found.as_str().into()))
}

/// The first group, or the whole match if the pattern has none.
fn matching_part(row: &Row) -> Result<Option<String>> {
    let Some(found) = pattern(row, 2)?.captures(row.text(0)) else { return Ok(None) };
    Ok(found.get(usize::from(found.len() > 1)).map(|part| part.as_str().into()))
}

/// The groups, or the whole match if the pattern has none. `bytes` counts what the row has gathered.
fn groups(found: &Captures, row: &Row, bytes: &mut usize) -> Result<TextList> {
    let mut groups = Vec::new();
    for group in found.iter().skip(usize::from(found.len() > 1)) {
        *bytes += size_of::<String>() + group.map_or(0, |group| group.len());
        row.check_size(*bytes)?;
        groups.push(group.map(|group| group.as_str().into()));
    }
    Ok(groups)
}

fn first_groups(row: &Row) -> Result<Option<TextList>> {
    if row.text(2).contains('g') {
        refuse!("regexp_match gives one match, so it takes no flag g. Use regexp_matches.");
    }
    pattern(row, 2)?.captures(row.text(0)).map(|found| groups(&found, row, &mut 0)).transpose()
}

fn all_groups(row: &Row) -> Result<Option<Vec<TextList>>> {
    let regex = pattern(row, 2)?;
    let most = if row.text(2).contains('g') { usize::MAX } else { 1 };
    let mut bytes = 0;
    let mut lists = Vec::new();
    for found in matches(&regex, row.text(0), Some(0)).take(most) {
        lists.push(groups(&found, row, &mut bytes)?);
    }
    Ok(Some(lists))
}

fn replace(row: &Row) -> Result<Option<String>> {
    let regex = pattern(row, 3)?;
    let most = if row.text(3).contains('g') { usize::MAX } else { 1 };
    replace_matches(row, matches(&regex, row.text(0), Some(0)).take(most)).map(Some)
}

/// The fifth argument chooses a match, and 0 chooses all.
fn replace_from_position(row: &Row) -> Result<Option<String>> {
    let regex = pattern(row, 5)?;
    let found = matches(&regex, row.text(0), start_byte(row, 3)?);
    if row.optional_integer(4) == Some(0) {
        return replace_matches(row, found).map(Some);
    }
    replace_matches(row, found.skip(ordinal(row, 4)? - 1).take(1)).map(Some)
}

fn replace_matches<'a>(row: &Row, matches: impl Iterator<Item = Captures<'a>>) -> Result<String> {
    let text = row.text(0);
    let mut replaced = String::new();
    let mut copied = 0;
    for found in matches {
        let group = |number: usize| found.get(number).map_or("", |group| group.as_str());
        replaced += &text[copied..found.get_match().start()];
        copied = found.get_match().end();
        let mut rest = row.text(2);
        while let Some((before, escaped)) = rest.split_once('\\') {
            let (inserted, length) = match escaped.bytes().next() {
                Some(digit @ b'1'..=b'9') => (group(usize::from(digit - b'0')), 1),
                Some(b'&') => (group(0), 1),
                other => ("\\", usize::from(other == Some(b'\\'))),
            };
            replaced.extend([before, inserted]);
            row.check_size(replaced.len())?;
            rest = &escaped[length..];
        }
        replaced += rest;
        row.check_size(replaced.len())?;
    }
    Ok(replaced + &text[copied..])
}

/// An empty match splits only between two characters, and not straight after another match.
fn split(row: &Row) -> Result<Option<TextList>> {
    let text = row.text(0);
    let mut parts = Vec::new();
    let mut copied = 0;
    for found in pattern(row, 2)?.find_iter(text) {
        bounds::check()?;
        if found.start() < text.len() && found.end() > copied {
            parts.push(Some(text[copied..found.start()].into()));
            copied = found.end();
            row.check_size(copied + size_of_val(&parts[..]))?;
        }
    }
    parts.push(Some(text[copied..].into()));
    Ok(Some(parts))
}
