//! A number in a filter, which may be typed as the table shows it: `$1,200.50`, `12%`, `1.5M` or `1:30:00`.

use super::filter::{Operand, Reach};
use crate::{Column, Format, FormatStyle, Kind, text::quote_name};
use regex::Regex;
use std::sync::LazyLock;

/// Larger numbers have too few decimals in a double to be rounded for showing.
const LARGEST_ROUNDED: f64 = 1e13;

static NUMBER: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let digits = r"(?:[1-9][0-9]{0,2}(?:,[0-9]{3})+|[0-9]*)(?:\.(?<fraction>[0-9]*))?";
    Regex::new(&format!(r"^(?<digits>[-+]?{digits})(?:[eE](?<exponent>[-+]?[0-9]{{1,3}}))?(?<ending>[kKMBT%]?)$")).ok()
});

pub(super) fn operand(column: &Column, typed: &str) -> Option<Operand> {
    let subject = quote_name(&column.name);
    let format = column.format.clone().unwrap_or_default();
    if format.style == FormatStyle::Duration && typed.contains(':') {
        return Some(Operand { subject, value: seconds(typed)?.to_string(), reach: Reach::Itself });
    }
    let mut bare = typed.replace('−', "-");
    if let Some(symbol) = &format.symbol {
        bare = bare.replacen(symbol.as_str(), "", 1);
    }
    let captures = NUMBER.as_ref()?.captures(bare.trim())?;
    let part = |name: &str| captures.name(name).map_or("", |found| found.as_str());
    let digits = part("digits").replace(',', "");
    let number: f64 = digits.parse().ok()?;
    let exponent = part("exponent").parse().unwrap_or(0) + exponent_of(part("ending"), &format)?;
    // The digits stay text, since a float would change those of a large integer.
    let scaled = |digits: &str| if exponent == 0 { digits.to_string() } else { format!("{digits}e{exponent}") };
    let value = scaled(&digits);
    value.parse::<f64>().ok().filter(|value| value.is_finite())?;

    let decimals = part("fraction").len();
    let shown_exponent = if format.style == FormatStyle::Fraction { -2 } else { 0 };
    let is_as_shown = format.decimals.map(usize::from) == Some(decimals) && exponent == shown_exponent;
    if !is_as_shown || column.kind == Kind::Integer || number == 0.0 || number.abs() > LARGEST_ROUNDED {
        return Some(Operand { subject, value, reach: Reach::Itself });
    }
    let half = 0.5 / 10_f64.powi(decimals as i32);
    let low = scaled(&format!("{:.*}", decimals + 1, number - half));
    let high = scaled(&format!("{:.*}", decimals + 1, number + half));
    // Halves are rounded away from zero.
    let condition = if number > 0.0 {
        format!("{subject} >= {low} AND {subject} < {high}")
    } else {
        format!("{subject} > {low} AND {subject} <= {high}")
    };
    Some(Operand { subject, value, reach: Reach::Rounded(condition) })
}

/// `None` for a `%` in a column whose scale is not known.
fn exponent_of(ending: &str, format: &Format) -> Option<i32> {
    Some(match ending {
        "%" if format.style == FormatStyle::Fraction => -2,
        "%" if format.style != FormatStyle::Percent => return None,
        "k" | "K" => 3,
        "M" => 6,
        "B" => 9,
        "T" => 12,
        _ => 0,
    })
}

/// Reads `1:30:00`, or `1:30` as hours and minutes.
fn seconds(typed: &str) -> Option<f64> {
    let parts: Vec<&str> = typed.trim_start_matches('-').split(':').collect();
    if parts.len() > 3 {
        return None;
    }
    let mut total = 0.0;
    for (part, size) in parts.iter().zip([3600.0, 60.0, 1.0]) {
        total += size * part.parse::<f64>().ok()?;
    }
    let sign = if typed.starts_with('-') { -1.0 } else { 1.0 };
    f64::is_finite(total).then_some(sign * total)
}
