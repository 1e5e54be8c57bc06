//! `to_char` of numbers.

use super::number_pattern::{NumberPattern, Slot};
use crate::{Result, refuse, session::values::digits::Digits};

const ROMAN_WIDTH: usize = 15;
const LARGEST_ROMAN: usize = 3999;

/// `number` is the number's text, so that no digit is lost.
pub(super) fn format_number(number: &str, pattern_text: &str) -> Result<String> {
    let pattern = NumberPattern::parse(pattern_text)?;
    let Some(digits) = Digits::parse(number) else { refuse!("to_char cannot write {number} in a number pattern.") };
    let places = pattern.digits_after(Slot::Point).len();
    if pattern.has(Slot::Exponent) {
        return Ok(scientific(digits, places));
    }
    let digits = digits.shifted(pattern.digits_after(Slot::Shift).len() as i32).rounded(places);
    if pattern.has(Slot::Roman) {
        let value = digits.whole.parse().ok().filter(|value| *value <= LARGEST_ROMAN && !digits.is_negative);
        let numeral = value.map_or_else(|| "#".repeat(ROMAN_WIDTH), roman);
        let numeral = if pattern_text.contains("rn") { numeral.to_lowercase() } else { numeral };
        return Ok(if pattern.has(Slot::Compact) { numeral } else { format!("{numeral:>ROMAN_WIDTH$}") });
    }
    Ok(fill(&pattern, &digits))
}

fn scientific(digits: Digits, places: usize) -> String {
    let mut exponent = match digits.fraction.find(|digit| digit != '0') {
        Some(zeros) if digits.whole.is_empty() => -(zeros as i32) - 1,
        _ => digits.whole.len().saturating_sub(1) as i32,
    };
    let mut mantissa = digits.shifted(-exponent).rounded(places);
    if mantissa.whole.len() > 1 {
        mantissa = mantissa.shifted(-1).rounded(places);
        exponent += 1;
    }
    format!("{}{mantissa}e{exponent:+03}", if mantissa.is_negative { "" } else { " " })
}

/// What each slot for a digit or the point shows. `None` is padding.
fn cells(pattern: &NumberPattern, digits: &Digits) -> Vec<Option<char>> {
    let whole_slots = pattern.whole_digits();
    let fraction_slots = pattern.digits_after(Slot::Point);
    let point = if pattern.has(Slot::Point) { "." } else { "" };
    if digits.whole.len().max(1) > whole_slots.len() {
        let overflow = "#".repeat(whole_slots.len()) + point + &"#".repeat(fraction_slots.len());
        return overflow.chars().map(Some).collect();
    }
    let forced_places = fraction_slots.iter().rposition(|slot| *slot == Slot::Zero).map_or(0, |last| last + 1);
    let needed_places = digits.fraction.trim_end_matches('0').len().max(forced_places);
    let shown_places = if pattern.has(Slot::Compact) { needed_places } else { fraction_slots.len() };
    let forced_whole = whole_slots.iter().skip_while(|slot| **slot != Slot::Zero).count();
    let shown_whole = digits.whole.len().max(forced_whole).max(usize::from(shown_places == 0));
    let shown = format!("{:0>shown_whole$}{point}{}", digits.whole, &digits.fraction[..shown_places]);
    let mut cells = vec![None; whole_slots.len() - shown_whole];
    cells.extend(shown.chars().map(Some));
    cells
}

/// The signs that go straight before and after the digits.
fn anchored_signs(pattern: &NumberPattern, is_negative: bool) -> [&'static str; 2] {
    let blank = if pattern.has(Slot::Compact) { "" } else { " " };
    let sign = if is_negative { "-" } else { "+" };
    if pattern.has(Slot::AnchoredSign) {
        return if pattern.has_leading_sign() { [sign, ""] } else { ["", sign] };
    }
    if pattern.has(Slot::Brackets) {
        return if is_negative { ["<", ">"] } else { [blank, blank] };
    }
    if pattern.has(Slot::Minus) || pattern.has(Slot::Sign) {
        return ["", ""];
    }
    [if is_negative { sign } else { blank }, ""]
}

fn fill(pattern: &NumberPattern, digits: &Digits) -> String {
    let cells = cells(pattern, digits);
    let first_shown = cells.iter().position(Option::is_some);
    let [before, after] = anchored_signs(pattern, digits.is_negative);
    let blank = if pattern.has(Slot::Compact) { "" } else { " " };
    let has_ordinal = !digits.is_negative && !pattern.has(Slot::Point) && !cells.contains(&Some('#'));
    let mut text = String::new();
    let mut filled = 0;
    let mut follows_digit = false;
    for slot in &pattern.slots {
        match slot {
            Slot::Digit | Slot::Zero | Slot::Point => {
                let cell = cells.get(filled).copied().flatten();
                text += if Some(filled) == first_shown { before } else { "" };
                text += &cell.map_or(blank.into(), String::from);
                filled += 1;
                text += if filled == cells.len() { after } else { "" };
                follows_digit = cell.is_some_and(|shown| shown != '.');
            }
            Slot::Group => text += if follows_digit { "," } else { blank },
            Slot::Minus => text += if digits.is_negative { "-" } else { blank },
            Slot::Plus => text += if digits.is_negative { blank } else { "+" },
            Slot::Sign => text += if digits.is_negative { "-" } else { "+" },
            // PostgreSQL's default locale has no currency.
            Slot::Currency => text.push(' '),
            Slot::Ordinal(written) if has_ordinal => text += &ordinal_suffix(&digits.whole, written),
            Slot::Literal(literal) => text.push(*literal),
            _ => {}
        }
    }
    text
}

/// `st` for 21. `written` is `th` or `TH`, and gives the letter case.
pub(super) fn ordinal_suffix(digits: &str, written: &str) -> String {
    let suffix = match digits.as_bytes() {
        [.., b'1', _] => "th",
        [.., b'1'] => "st",
        [.., b'2'] => "nd",
        [.., b'3'] => "rd",
        _ => "th",
    };
    if written == "TH" { suffix.to_uppercase() } else { suffix.into() }
}

pub(super) fn roman(mut value: usize) -> String {
    let worths = [1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1];
    let mut numeral = String::new();
    for (worth, letters) in worths.into_iter().zip("M CM D CD C XC L XL X IX V IV I".split(' ')) {
        numeral += &letters.repeat(value / worth);
        value %= worth;
    }
    numeral
}
