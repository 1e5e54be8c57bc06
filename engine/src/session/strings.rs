//! PostgreSQL's string functions that DataFusion lacks.

use super::scalar::{
    Body,
    Parameter::{AnyAsText, Text, TextList},
    Row, Scalar,
};
use crate::{Error, Result, refuse, text};
use unicode_normalization::UnicodeNormalization;

pub(super) fn functions() -> Vec<Scalar> {
    vec![
        Scalar::new("format", &[Text, AnyAsText], Body::Text(format)).variadic().taking_nulls_from(1),
        Scalar::new("quote_ident", &[Text], Body::Text(|row| Ok(Some(quote_ident(row.text(0)))))),
        Scalar::new("quote_literal", &[AnyAsText], Body::Text(|row| Ok(Some(quote_literal(row.optional_text(0)))))),
        Scalar::new("quote_nullable", &[AnyAsText], Body::Text(|row| Ok(Some(quote_literal(row.optional_text(0))))))
            .taking_nulls_from(0),
        Scalar::new("normalize", &[Text, Text], Body::Text(normalize)).requiring(1),
        Scalar::new("joined_texts", &[TextList, Text], Body::Text(join)).taking_nulls_from(1).written_as("string_agg"),
        Scalar::new("as_uuid", &[Text], Body::Text(as_uuid)).written_as("A cast to uuid"),
        Scalar::new("as_array", &[TextList], Body::TextList(|row| Ok(Some(row.text_list(0).to_vec()))))
            .written_as("A cast to an array"),
    ]
}

/// Fills `%s`, `%I` and `%L`, each of which may have a position and a width: `%2$-10s`.
fn format(row: &Row) -> Result<Option<String>> {
    let mut formatted = String::new();
    let mut rest = row.text(0);
    let mut last_used = 0;
    while let Some((before, specifier)) = rest.split_once('%') {
        formatted += before;
        if let Some(after) = specifier.strip_prefix('%') {
            formatted.push('%');
            rest = after;
            continue;
        }
        rest = specifier;
        let position = take_position(&mut rest);
        let width = take_width(&mut rest, row, &mut last_used)?;
        let argument = next_argument(row, position, &mut last_used)?;
        let value = match (rest.chars().next(), argument) {
            (Some('s'), _) => argument.unwrap_or_default().into(),
            (Some('L'), _) => quote_literal(argument),
            (Some('I'), Some(name)) => quote_ident(name),
            (Some('I'), None) => refuse!("format cannot write null as a name with %I."),
            _ => refuse!(
                "format takes %s, %I and %L, and %% for a percent sign. \
                 To write a number with decimals, use to_char(x, 'FM999990.00')."
            ),
        };
        rest = &rest[1..];
        let padding = (width.unsigned_abs() as usize).saturating_sub(value.chars().count());
        row.check_size(padding.saturating_add(formatted.len() + value.len()))?;
        let spaces = " ".repeat(padding);
        formatted += &if width < 0 { value + &spaces } else { spaces + &value };
    }
    Ok(Some(formatted + rest))
}

fn take_digits<'a>(rest: &mut &'a str) -> &'a str {
    let (digits, after) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
    *rest = after;
    digits
}

/// The 2 of `2$`.
fn take_position(rest: &mut &str) -> Option<usize> {
    let mut after_digits = *rest;
    let position = take_digits(&mut after_digits).parse().ok()?;
    *rest = after_digits.strip_prefix('$')?;
    Some(position)
}

/// Negative if the value goes on the left.
fn take_width(rest: &mut &str, row: &Row, last_used: &mut usize) -> Result<i64> {
    let is_left = rest.starts_with('-');
    *rest = rest.trim_start_matches('-');
    let written = match rest.strip_prefix('*') {
        Some(after) => {
            *rest = after;
            next_argument(row, take_position(rest), last_used)?.unwrap_or_default()
        }
        None => take_digits(rest),
    };
    let width = if written.is_empty() { Ok(0) } else { written.parse::<i32>() };
    let Ok(width) = width.map(i64::from) else { refuse!("'{}' is not a width for format.", text::clip(written, 60)) };
    Ok(if is_left { -width.abs() } else { width })
}

fn next_argument<'a>(row: &'a Row, position: Option<usize>, last_used: &mut usize) -> Result<Option<&'a str>> {
    *last_used = position.unwrap_or(*last_used + 1);
    if !(1..row.argument_count()).contains(last_used) {
        refuse!("format has more places to fill than it has values. Write %% for a percent sign.");
    }
    Ok(row.optional_text(*last_used))
}

/// Null if no text is there to join.
fn join(row: &Row) -> Result<Option<String>> {
    let texts: Vec<&str> = row.text_list(0).iter().filter_map(Option::as_deref).collect();
    let separator = row.text(1);
    row.check_size(texts.len().saturating_mul(separator.len()))?;
    Ok(if texts.is_empty() { None } else { Some(texts.join(separator)) })
}

fn quote_ident(name: &str) -> String {
    let is_lower_case = name.bytes().all(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit() || byte == b'_');
    if is_lower_case { text::sql_name(name) } else { text::quote_name(name) }
}

fn quote_literal(value: Option<&str>) -> String {
    match value {
        None => "NULL".into(),
        Some(value) if value.contains('\\') => format!("E{}", text::quote_text(&value.replace('\\', "\\\\"))),
        Some(value) => text::quote_text(value),
    }
}

fn normalize(row: &Row) -> Result<Option<String>> {
    let text = row.text(0);
    Ok(Some(match row.optional_text(1).unwrap_or("NFC").to_uppercase().as_str() {
        "NFC" => text.nfc().collect(),
        "NFD" => text.nfd().collect(),
        "NFKC" => text.nfkc().collect(),
        "NFKD" => text.nfkd().collect(),
        _ => refuse!("normalize takes the form NFC, NFD, NFKC or NFKD."),
    }))
}

/// A UUID stays text, in its usual spelling.
fn as_uuid(row: &Row) -> Result<Option<String>> {
    let not_one = |_| Error::new(format!("'{}' is not a UUID.", text::clip(row.text(0), 60)));
    Ok(Some(uuid::Uuid::parse_str(row.text(0)).map_err(not_one)?.to_string()))
}
