//! `LIKE` and `~` against a list of patterns, and `LIKE` with another escape character.

use super::regexes;
use crate::{
    Result, bounds, refuse,
    session::scalar::{
        Body,
        Parameter::{Text, TextList},
        Row, Scalar,
    },
};

const BYTES_BETWEEN_CHECKS: usize = 256;

pub(super) fn functions() -> Vec<Scalar> {
    let parameters = &[Text, TextList, Text];
    vec![
        Scalar::new("matches_any", parameters, Body::Boolean(|row| quantify(row, true)))
            .taking_nulls_from(0)
            .written_as("A match with ANY"),
        Scalar::new("matches_all", parameters, Body::Boolean(|row| quantify(row, false)))
            .taking_nulls_from(0)
            .written_as("A match with ALL"),
        Scalar::new("like_escape", &[Text, Text], Body::Text(with_backslashes)),
    ]
}

/// One test that gives `decisive` settles the matter. The third argument is the operator, such as `!~~*`.
fn quantify(row: &Row, decisive: bool) -> Result<Option<bool>> {
    let mut is_unknown = row.is_null(1);
    for pattern in row.text_list(1) {
        let Some((text, pattern)) = row.optional_text(0).zip(pattern.as_deref()) else {
            is_unknown = true;
            continue;
        };
        bounds::check()?;
        let operator = row.text(2);
        let is_match = match operator.trim_start_matches('!') {
            "~~" => is_like(text, pattern)?,
            "~~*" => is_like(&text.to_lowercase(), &pattern.to_lowercase())?,
            "~*" => regexes::cached(row, pattern, "i")?.is_match(text),
            _ => regexes::cached(row, pattern, "")?.is_match(text),
        };
        if (is_match != operator.starts_with('!')) == decisive {
            return Ok(Some(decisive));
        }
    }
    Ok(if is_unknown { None } else { Some(!decisive) })
}

fn is_like(text: &str, pattern: &str) -> Result<bool> {
    let mut text = text.chars();
    let mut pattern = pattern.chars();
    // Where both stood after the last `%`, which takes one more character each time that the rest fails.
    let mut retry = None;
    loop {
        let is_match = match pattern.next() {
            Some('%') if pattern.as_str().is_empty() => return Ok(true),
            Some('%') => {
                retry = Some((text.clone(), pattern.clone()));
                true
            }
            Some('_') => text.next().is_some(),
            Some('\\') => text.next() == Some(pattern.next().unwrap_or('\\')),
            Some(wanted) => text.next() == Some(wanted),
            None if text.as_str().is_empty() => return Ok(true),
            None => false,
        };
        if !is_match {
            let Some((retry_text, retry_pattern)) = &mut retry else { return Ok(false) };
            if retry_text.next().is_none() {
                return Ok(false);
            }
            if retry_text.as_str().len() % BYTES_BETWEEN_CHECKS < char::MAX.len_utf8() {
                bounds::check()?;
            }
            text = retry_text.clone();
            pattern = retry_pattern.clone();
        }
    }
}

/// The same pattern, for the backslash as its escape character.
fn with_backslashes(row: &Row) -> Result<Option<String>> {
    if row.text(1).chars().count() > 1 {
        refuse!("ESCAPE takes one character.");
    }
    let escape = row.text(1).chars().next();
    let mut pattern = String::new();
    let mut characters = row.text(0).chars();
    while let Some(character) = characters.next() {
        let is_escape = Some(character) == escape;
        let literal = if is_escape { characters.next() } else { Some(character) };
        let Some(literal) = literal else { refuse!("A LIKE pattern must not end with its escape character.") };
        if literal == '\\' || (is_escape && matches!(literal, '%' | '_')) {
            pattern.push('\\');
        }
        pattern.push(literal);
    }
    Ok(Some(pattern))
}
