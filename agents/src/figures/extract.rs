//! Finds the figures in a text.

use regex::Regex;
use std::{ops::Range, sync::LazyLock};

/// One way to read a figure: its value, and how far rounding may have moved it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Reading {
    pub value: f64,
    pub slack: f64,
}

impl Reading {
    pub fn fits(self, actual: f64) -> bool {
        (actual - self.value).abs() <= self.slack + actual.abs() * 1e-12
    }
}

#[derive(Debug)]
pub(super) struct Written<'a> {
    pub bytes: Range<usize>,
    /// `1.234` has two: its mark may be decimal or not.
    pub readings: Vec<Reading>,
    pub negative: bool,
    pub percent: bool,
    pub digits: usize,
    /// The words on both sides.
    pub before: &'a str,
    pub after: &'a str,
}

/// Code, links, dates, times and list numbers match first, so that their digits are passed over.
static PATTERN: LazyLock<Option<Regex>> = LazyLock::new(|| {
    Regex::new(concat!(
        r"(?m)```(?s:.*?)```|`[^`\n]*`|\]\([^)\n]*\)|[0-9]{4}-[0-9]{2}(?:-[0-9]{2})?(?:T[0-9:.]+)?\b|[0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?|^\s*[0-9]{1,2}[.)]\s|[A-Za-z_]+[0-9][A-Za-z0-9_]*|[0-9]+(?:st|nd|rd|th)\b",
        r"|(?<number>[0-9]{1,3}(?:[\u{a0}\u{202f}][0-9]{3})+(?:[.,][0-9]+)?|[0-9]+(?:[.,][0-9]+)*)",
        r"(?<unit>\s?%|\s?(?i:percent|per cent|thousand|million|billion|trillion)\b|(?:[kKMB]|bn)\b|[万亿億])?",
    ))
    .ok()
});

fn read(number: &str, mark: char, scale: f64, hedged: bool) -> Option<Reading> {
    let (whole, fraction) = number.split_once(mark).unwrap_or((number, ""));
    let groups: Vec<&str> = whole.split(|c: char| !c.is_ascii_digit()).collect();
    if groups.len() > 1 && (groups[0].len() > 3 || groups[0] == "0" || groups[1..].iter().any(|group| group.len() != 3))
    {
        return None;
    }
    let whole = groups.concat();
    let value: f64 = format!("{whole}.{fraction}").parse().ok()?;
    // 5,100 may be rounded to hundreds; 5,000 only if the text says "about".
    let significant = whole.trim_end_matches('0').len().max(if hedged { 1 } else { 2 }).min(whole.len());
    let last_place = if fraction.is_empty() { (whole.len() - significant) as i32 } else { -(fraction.len() as i32) };
    Some(Reading { value: value * scale, slack: 0.5001 * 10f64.powi(last_place) * scale })
}

pub(super) fn figures(text: &str) -> Vec<Written<'_>> {
    let mut found = Vec::new();
    for captures in PATTERN.iter().flat_map(|pattern| pattern.captures_iter(text)) {
        let (Some(whole), Some(number)) = (captures.get(0), captures.name("number")) else { continue };
        let unit = captures.name("unit").map(|unit| unit.as_str().trim().to_lowercase()).unwrap_or_default();
        let scale = match unit.as_str() {
            "k" | "thousand" => 1e3,
            "万" => 1e4,
            "m" | "million" => 1e6,
            "亿" | "億" => 1e8,
            "b" | "bn" | "billion" => 1e9,
            "trillion" => 1e12,
            _ => 1.0,
        };
        let before = &text[text.floor_char_boundary(whole.start().saturating_sub(32))..whole.start()];
        let after = &text[whole.end()..text.floor_char_boundary(whole.end() + 32)];
        let hedged = ["about", "around", "roughly", "approximately", "nearly", "almost", "~", "≈"]
            .iter()
            .any(|word| before.to_lowercase().contains(word));
        let mut readings: Vec<Reading> =
            ['.', ','].into_iter().filter_map(|mark| read(number.as_str(), mark, scale, hedged)).collect();
        readings.dedup_by_key(|reading| reading.value);
        let negative = before
            .strip_suffix(['-', '−'])
            .is_some_and(|rest| !rest.ends_with(|c: char| c.is_alphanumeric() || c == '%'));
        let digits = number
            .as_str()
            .trim_start_matches(['0', '.'])
            .trim_end_matches(['0', ','])
            .bytes()
            .filter(u8::is_ascii_digit)
            .count();
        if !readings.is_empty() {
            found.push(Written {
                bytes: whole.range(),
                readings,
                negative,
                percent: unit == "%" || unit.starts_with("per"),
                digits,
                before,
                after,
            });
        }
    }
    found
}
