//! Writes a number in a format. `ui/src/lib/cell-format.ts` does the same, and `examples.json` tests both.

use super::{Format, FormatStyle, digits::Digits};
use crate::text;

/// A double's later digits are noise.
const TRUSTED_DIGITS: i32 = 15;
/// A number that would be rounded to 0 keeps so many digits.
const DIGITS_OF_SMALL: i32 = 2;
/// A number with more zeros after the point is written with a power of ten.
const MOST_LEADING_ZEROS: i32 = 6;
const MOST_WHOLE_DIGITS_OF_FLOAT: i32 = 18;
const COMPACT_DIGITS: i32 = 3;
const SCIENTIFIC_DECIMALS: i32 = 2;
const COMPACT_ENDINGS: [&str; 5] = ["", "K", "M", "B", "T"];

pub(super) fn write(exact: &str, format: &Format) -> Option<String> {
    if format.style == FormatStyle::Plain && format.decimals.is_none() {
        return None;
    }
    let number = as_shown(exact, format)?;
    let decimals = format.decimals.map(i32::from);
    let is_huge_float = exact.contains(['e', 'E']) && number.point > MOST_WHOLE_DIGITS_OF_FLOAT;
    let digits = match format.style {
        FormatStyle::Scientific => scientific(&number, decimals),
        _ if is_huge_float => scientific(&number, None),
        FormatStyle::Duration => clock(&number, decimals)?,
        FormatStyle::Plain => fixed(&number, decimals, false),
        _ if format.compact => compact(&number, decimals),
        _ => fixed(&number, decimals, true),
    };
    let sign = if number.is_negative { "-" } else { "" };
    let suffix = if format.style == FormatStyle::Fraction { "%".into() } else { format.suffix() };
    Some(format!("{sign}{}{digits}{suffix}", format.prefix()))
}

/// The format without its decimals, if all of them would be zeros.
pub(super) fn needed_in_text(exact: &str, format: &Format) -> Format {
    let (Some(number), Some(decimals)) = (as_shown(exact, format), format.decimals) else { return format.clone() };
    let has_fraction = number.rounded(decimals.into()).decimals() > 0;
    if has_fraction || format.compact || format.style == FormatStyle::Scientific {
        return format.clone();
    }
    format.clone().with_decimals(0)
}

fn as_shown(exact: &str, format: &Format) -> Option<Digits> {
    let number = Digits::parse(exact)?;
    Some(if format.style == FormatStyle::Fraction { number.shifted(2) } else { number })
}

/// The number rounded, and the decimals to write. What is not 0 is never written as 0.
fn settled(number: &Digits, wanted: Option<i32>) -> (Digits, i32) {
    let Some(decimals) = wanted else {
        let trusted = number.rounded((TRUSTED_DIGITS - number.point).max(0));
        let decimals = trusted.decimals();
        return (trusted, decimals);
    };
    let rounded = number.rounded(decimals);
    if rounded.is_zero() && !number.is_zero() {
        let small = number.rounded(DIGITS_OF_SMALL - number.point);
        let decimals = small.decimals();
        return (small, decimals);
    }
    (rounded, decimals)
}

fn fixed(number: &Digits, wanted: Option<i32>, is_grouped: bool) -> String {
    let (rounded, decimals) = settled(number, wanted);
    if rounded.point < -MOST_LEADING_ZEROS && Some(decimals) != wanted {
        return scientific(&rounded, None);
    }
    let whole = if is_grouped { text::grouped(rounded.whole()) } else { rounded.whole() };
    format!("{whole}{}", rounded.fraction(decimals))
}

fn scientific(number: &Digits, wanted: Option<i32>) -> String {
    if number.is_zero() {
        return "0".into();
    }
    let rounded = number.rounded(wanted.unwrap_or(SCIENTIFIC_DECIMALS) + 1 - number.point);
    let exponent = rounded.point - 1;
    let mantissa = rounded.shifted(-exponent);
    format!("{}{}e{exponent}", mantissa.whole(), mantissa.fraction(wanted.unwrap_or(mantissa.decimals())))
}

fn compact(number: &Digits, wanted: Option<i32>) -> String {
    let mut scaled = number.clone();
    let mut endings = &COMPACT_ENDINGS[..];
    loop {
        let rounded = scaled.rounded(wanted.unwrap_or(COMPACT_DIGITS - scaled.point.min(COMPACT_DIGITS)));
        if rounded.point <= 3 || endings.len() == 1 {
            let shown = if wanted.is_some() { &scaled } else { &rounded };
            return format!("{}{}", fixed(shown, wanted, true), endings[0]);
        }
        scaled = scaled.shifted(-3);
        endings = &endings[1..];
    }
}

fn clock(number: &Digits, wanted: Option<i32>) -> Option<String> {
    let (rounded, decimals) = settled(number, wanted);
    let seconds: u128 = rounded.whole().parse().ok()?;
    Some(format!("{}:{:02}:{:02}{}", seconds / 3600, seconds / 60 % 60, seconds % 60, rounded.fraction(decimals)))
}
