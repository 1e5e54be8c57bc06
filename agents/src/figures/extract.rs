//! Finds the figures in a text.

use regex::{Captures, Regex};
use std::{ops::Range, sync::LazyLock};

const HEDGES: [&str; 8] = ["about", "around", "roughly", "approximately", "nearly", "almost", "~", "≈"];
const LOWER_BOUNDS: [&str; 7] = ["over", "above", "more than", "at least", "exceeds", "exceeding", ">"];
const UPPER_BOUNDS: [&str; 6] = ["under", "below", "less than", "fewer than", "at most", "<"];
/// How far before a figure a hedge may stand.
const HEDGE_BYTES: usize = 32;

/// One way to read a figure: its value, and the values that may have been rounded to it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Reading {
    pub value: f64,
    lowest: f64,
    highest: f64,
}

/// What words such as "over" or "less than" make of a figure.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Bound {
    Lower,
    Upper,
}

#[derive(Debug)]
pub(super) struct WrittenNumber {
    pub bytes: Range<usize>,
    /// `1.234` has two: its mark may be decimal or not.
    pub readings: Vec<Reading>,
    pub negative: bool,
    pub percent: bool,
    pub bound: Option<Bound>,
    pub significant_digits: usize,
    /// Whether it is four bare digits such as `2024`.
    pub looks_like_year: bool,
}

impl WrittenNumber {
    /// Whether this may be `actual`, rounded. A fall is often written without its sign.
    pub fn fits(&self, actual: f64) -> bool {
        if !actual.is_finite() || (self.negative && actual > 0.0) {
            return false;
        }
        let size = actual.abs();
        let noise = size * 1e-12;
        self.readings.iter().any(|reading| reading.lowest - noise <= size && size <= reading.highest + noise)
    }

    /// Like [`Self::fits`], but a percentage may also stand for a fraction.
    pub fn states(&self, actual: f64) -> bool {
        self.fits(actual) || (self.percent && actual.abs() <= 1.0 && self.fits(actual * 100.0))
    }

    pub fn equals(&self, value: f64) -> bool {
        self.readings.iter().any(|reading| (reading.value - value).abs() <= value.abs() * 1e-12)
    }
}

/// Code, links, dates, times, list numbers, codes and ordinals match first, so that their digits are passed over.
static PATTERN: LazyLock<Option<Regex>> = LazyLock::new(|| {
    Regex::new(concat!(
        r"(?m)```(?s:.*?)```|`[^`\n]*`|\]\([^)\n]*\)",
        r"|[0-9]{4}-[0-9]{2}(?:-[0-9]{2})?(?:T[0-9:.]+)?\b|[0-9]+:[0-9]{2}:[0-9]{2}(?:\.[0-9]+)?|[0-9]{1,2}:[0-9]{2}",
        r"|^\s*[0-9]{1,2}[.)]\s|[A-Za-z_]+[0-9][A-Za-z0-9_]*|[0-9]+(?:st|nd|rd|th)\b",
        r"|(?<number>[0-9]{1,3}(?:[\u{a0}\u{202f}][0-9]{3})+(?:[.,][0-9]+)?|[0-9]+(?:[.,][0-9]+)*)",
        r"(?:[eE](?<exponent>[-−+]?[0-9]{1,3})\b",
        r"|(?<times_ten>\s?(?:[×x·*]|\\times)\s?10)?",
        r"(?<power>\^[-−+]?[0-9]{1,3}|\^[({][-−+]?[0-9]{1,3}[)}]|⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,3}))?",
        r"(?<unit>\s?%|\s?(?i:percent|per cent|thousand|million|billion|trillion)\b|(?:[kKMBT]|bn)\b|[万亿億])?",
    ))
    .ok()
});

pub(super) fn numbers(text: &str) -> Vec<WrittenNumber> {
    let Some(pattern) = PATTERN.as_ref() else { return Vec::new() };
    pattern.captures_iter(text).filter_map(|captures| written_number(text, &captures)).collect()
}

/// The numbers of a label or a query, where the parts of dates and names count too.
pub(super) fn all_numbers(text: &str) -> Vec<WrittenNumber> {
    let mut found = numbers(text);
    found.extend(numbers(&text.replace(['-', ':', '_', '`'], " - ")));
    found
}

fn written_number(text: &str, captures: &Captures<'_>) -> Option<WrittenNumber> {
    let whole = captures.get(0)?;
    let mut digits = captures.name("number")?.as_str();
    let unit = captures.name("unit").map(|unit| unit.as_str().trim().to_lowercase()).unwrap_or_default();
    let mut scale = unit_scale(&unit);
    if let Some(exponent) = captures.name("exponent") {
        scale *= power_of_ten(exponent.as_str())?;
    }
    if let Some(power) = captures.name("power") {
        if captures.name("times_ten").is_some() {
            scale *= power_of_ten(power.as_str())?;
        } else if digits == "10" {
            digits = "1";
            scale *= power_of_ten(power.as_str())?;
        }
    }

    let before_start = text.floor_char_boundary(whole.start().saturating_sub(HEDGE_BYTES));
    let before = text[before_start..whole.start()].to_lowercase();
    let hedged = HEDGES.iter().any(|hedge| before.contains(hedge));
    let bound = bound_after(&before);
    let mut readings: Vec<Reading> =
        ['.', ','].into_iter().filter_map(|mark| read(digits, mark, scale, hedged, bound)).collect();
    readings.dedup_by_key(|reading| reading.value);
    if readings.is_empty() {
        return None;
    }

    let before_sign = before.trim_end_matches(['$', '€', '£']).strip_suffix(['-', '−']);
    let significant = digits.trim_start_matches(['0', '.']).trim_end_matches(['0', ',']);
    Some(WrittenNumber {
        bytes: whole.range(),
        readings,
        negative: before_sign.is_some_and(|rest| !rest.ends_with(|c: char| c.is_alphanumeric() || c == '%')),
        percent: unit == "%" || unit.starts_with("per"),
        bound,
        significant_digits: significant.bytes().filter(u8::is_ascii_digit).count(),
        looks_like_year: whole.as_str().parse().is_ok_and(|year: u32| (1900..2100).contains(&year)),
    })
}

fn unit_scale(unit: &str) -> f64 {
    match unit {
        "k" | "thousand" => 1e3,
        "万" => 1e4,
        "m" | "million" => 1e6,
        "亿" | "億" => 1e8,
        "b" | "bn" | "billion" => 1e9,
        "t" | "trillion" => 1e12,
        _ => 1.0,
    }
}

/// Reads `-7`, `^{-7}` or `⁻⁷`.
fn power_of_ten(exponent: &str) -> Option<f64> {
    let mut size = 0;
    for character in exponent.chars() {
        let raised = "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().position(|digit| digit == character);
        if let Some(digit) = raised.or(character.to_digit(10).map(|digit| digit as usize)) {
            size = size * 10 + digit;
        }
    }
    let sign = if exponent.contains(['-', '−', '⁻']) { "-" } else { "" };
    format!("1e{sign}{size}").parse().ok()
}

fn bound_after(before: &str) -> Option<Bound> {
    let before = before.trim_end_matches([' ', '*', '$', '€', '£', '=']);
    let ends_with = |phrase: &&str| {
        let is_sign = phrase.len() == 1;
        before.strip_suffix(*phrase).is_some_and(|rest| is_sign || !rest.ends_with(char::is_alphabetic))
    };
    if LOWER_BOUNDS.iter().any(ends_with) {
        Some(Bound::Lower)
    } else if UPPER_BOUNDS.iter().any(ends_with) {
        Some(Bound::Upper)
    } else {
        None
    }
}

/// Reads the digits with `mark` as the decimal mark, unless the other marks are then out of place.
fn read(digits: &str, mark: char, scale: f64, hedged: bool, bound: Option<Bound>) -> Option<Reading> {
    let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
    let groups: Vec<&str> = whole.split(|c: char| !c.is_ascii_digit()).collect();
    if let [first, rest @ ..] = groups.as_slice()
        && !rest.is_empty()
        && (first.len() > 3 || *first == "0" || rest.iter().any(|group| group.len() != 3))
    {
        return None;
    }
    let whole = groups.concat();
    let value = format!("{whole}.{fraction}").parse::<f64>().ok()? * scale;

    // 5,100 may be rounded to hundreds; 5,000 to thousands only if the text says "about".
    let last_place = if fraction.is_empty() {
        let fewest_digits = if hedged { 1 } else { 2 };
        let significant = whole.trim_end_matches('0').len().max(fewest_digits).min(whole.len());
        (whole.len() - significant) as i32
    } else {
        -(fraction.len() as i32)
    };
    let slack = 0.5001 * 10f64.powi(last_place) * scale;

    // "Over 5,000" is true of 5,400, but nobody says it of 9,000.
    let trailing_zeros = whole.len() - whole.trim_end_matches('0').len();
    let step = if fraction.is_empty() { 10f64.powi(trailing_zeros as i32) * scale } else { slack * 2.0 };
    let reach = step.min(value * 0.2).max(slack);
    Some(Reading {
        value,
        lowest: value - if bound == Some(Bound::Upper) { reach } else { slack },
        highest: value + if bound == Some(Bound::Lower) { reach } else { slack },
    })
}
