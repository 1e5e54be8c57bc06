//! Settles a column's format from its values, unit and name, and from what its query or a person says.
//!
//! A currency or a scale is never guessed: a column called `price` gets no `$`, and one called `rate` no `%`.

use super::{
    Format, FormatStyle, Given, Grain,
    survey::{Dates, Numbers, Survey},
};
use crate::{Column, UnitKind, text};
use std::ops::RangeInclusive;

const LIKELY_YEARS: RangeInclusive<f64> = 1900.0..=2100.0;
const POSSIBLE_YEARS: RangeInclusive<f64> = 1000.0..=2999.0;
const CODES: &str = "zip zipcode postcode postal plz phone telephone fax sku upc ean gtin isbn fips geoid naics pin \
    ssn iban pid port yearmonth yyyymm yyyymmdd ym ymd epoch";
const WORDS_ENDING_IN_ID: &str = "paid unpaid prepaid bid valid invalid acid liquid solid grid covid aid hybrid mid";
const PERIODS: &str = "date day week month quarter period season";
const COORDINATES: &str = "latitude longitude lat lon lng";
const AMOUNTS: &str = "count total sum amount revenue sale price cost profit salary fare fee n";
const MONEY: &str = "price cost revenue sale profit amount salary fare fee tip tax spend payment balance";
const COORDINATE_DECIMALS: u8 = 5;
const MOST_SENSIBLE_DECIMALS: i32 = 6;
/// Columns of smaller numbers are written with a power of ten.
const SMALLEST_FIXED: f64 = 1e-5;

pub(super) fn settle(column: &Column, given: &Given, survey: &Survey) -> Option<Format> {
    match survey {
        Survey::Numbers(numbers) => Some(of_numbers(column, given, numbers)),
        Survey::Dates(dates) => Some(of_dates(column, given, dates)),
        Survey::Other => None,
    }
}

fn of_dates(column: &Column, given: &Given, dates: &Dates) -> Format {
    if let Some(chosen) = &given.chosen
        && (chosen.style == FormatStyle::Plain || chosen.grain.is_some())
    {
        return chosen.clone();
    }
    let Some(needed) = dates.grain else { return Format::of_dates(None) };
    let meant = given.hint.as_ref().and_then(|hint| hint.grain).or_else(|| grain_in_name(&column.name));
    let grain = match meant {
        Some(meant) => meant,
        // January, April and July may as well be three months.
        None if dates.is_series && needed == Grain::Quarter => Grain::Month,
        None if dates.is_series => needed,
        None => Grain::Day,
    };
    Format::of_dates(Some(grain.max(needed)))
}

fn grain_in_name(name: &str) -> Option<Grain> {
    let named = text::words(name).into_iter().filter_map(|word| match word.as_str() {
        "year" | "yr" => Some(Grain::Year),
        "quarter" | "qtr" => Some(Grain::Quarter),
        "month" => Some(Grain::Month),
        "week" | "day" | "start" | "end" | "first" | "last" | "at" | "on" => Some(Grain::Day),
        _ => None,
    });
    named.max()
}

fn of_numbers(column: &Column, given: &Given, numbers: &Numbers) -> Format {
    if let Some(chosen) = &given.chosen {
        let leaves_digits = chosen.compact || matches!(chosen.style, FormatStyle::Plain | FormatStyle::Scientific);
        if chosen.decimals.is_some() || leaves_digits {
            return chosen.clone();
        }
        return chosen.clone().with_decimals(decimals(column, chosen.style, None, numbers));
    }
    let hint = given.hint.as_ref();
    let mut format = of_unit(column).unwrap_or_else(|| Format::new(style(column, hint, numbers)));
    let is_tiny = numbers.typical.is_some_and(|typical| typical < SMALLEST_FIXED);
    if format.style == FormatStyle::Number && is_tiny && numbers.high.max(-numbers.low) < 100.0 * SMALLEST_FIXED {
        format.style = FormatStyle::Scientific;
        return format.with_decimals(2);
    }
    let decimals = decimals(column, format.style, hint.and_then(|hint| hint.decimals), numbers);
    format.with_decimals(decimals)
}

fn of_unit(column: &Column) -> Option<Format> {
    let unit = column.unit.as_ref()?;
    Some(match unit.kind {
        UnitKind::Currency => Format { symbol: Some(unit.symbol.clone()), ..Format::new(FormatStyle::Currency) },
        UnitKind::Percent => Format::new(FormatStyle::Percent),
        UnitKind::Fraction => Format::new(FormatStyle::Fraction),
        UnitKind::Duration => Format::new(FormatStyle::Duration),
        UnitKind::Other => Format::new(FormatStyle::Number),
    })
}

fn style(column: &Column, hint: Option<&Format>, numbers: &Numbers) -> FormatStyle {
    // A hint of decimals alone comes from round(), which says nothing of what the numbers are.
    if let Some(hint) = hint.filter(|hint| hint.style != FormatStyle::Number || hint.decimals.is_none()) {
        return hint.style;
    }
    let name = &column.name;
    let is_whole = numbers.exact_decimals == Some(0);
    let lies_in = |range: RangeInclusive<f64>| range.contains(&numbers.low) && range.contains(&numbers.high);
    let is_year = if has_word(name, "year yr vintage jahr annee ano anno") && !has_word(name, "per") {
        lies_in(POSSIBLE_YEARS) && !has_word(name, AMOUNTS)
    } else {
        is_whole && lies_in(LIKELY_YEARS) && !has_word(name, AMOUNTS)
    };
    let is_period_code = ends_with_word(name, PERIODS) && !has_word(name, "per") && is_date_code(numbers);
    if is_year || (is_whole && (is_code_name(name) || is_period_code)) || ends_with_word(name, COORDINATES) {
        FormatStyle::Plain
    } else {
        FormatStyle::Number
    }
}

/// 202401 or 20240131.
fn is_date_code(numbers: &Numbers) -> bool {
    let starts_with_years =
        |scale: &f64| [numbers.low, numbers.high].iter().all(|end| LIKELY_YEARS.contains(&(end / scale)));
    [1e2, 1e4].iter().any(starts_with_years)
}

/// Whether a stored column of this name holds years or codes, if it holds whole numbers.
pub(crate) fn is_label_name(name: &str) -> bool {
    let is_year = ends_with_word(name, "year yr") && !has_word(name, "per last this prior previous next");
    is_year || is_code_name(name)
}

fn is_code_name(name: &str) -> bool {
    let words = text::words(name);
    let Some(last) = words.last() else { return false };
    if has_word(name, "count per") {
        return false;
    }
    let is_numbering = words.len() > 1 && text::listed("number no nr num", last) && !has_word(name, "total");
    let ends_in_id = last.ends_with("id") && !text::listed(WORDS_ENDING_IN_ID, last);
    let ends_in_key = last.ends_with("code") || (last.ends_with("key") && !text::listed("turkey whiskey", last));
    is_numbering || ends_in_id || ends_in_key || name.ends_with('#') || words[0] == "id" || text::listed(CODES, last)
}

fn has_word(name: &str, list: &str) -> bool {
    text::words(name).iter().any(|word| text::listed(list, word) || text::listed(list, word.trim_end_matches('s')))
}

fn ends_with_word(name: &str, list: &str) -> bool {
    text::words(name).last().is_some_and(|word| text::listed(list, word))
}

/// `rounded_to` is what the query rounds the stored numbers to.
fn decimals(column: &Column, style: FormatStyle, rounded_to: Option<u8>, numbers: &Numbers) -> u8 {
    let shift = if style == FormatStyle::Fraction { 2 } else { 0 };
    let scale = 10_f64.powi(shift.into());
    let is_percent = matches!(style, FormatStyle::Percent | FormatStyle::Fraction);
    let typical = numbers.typical.unwrap_or(1.0) * scale;
    let sensible = if style == FormatStyle::Plain && ends_with_word(&column.name, COORDINATES) {
        COORDINATE_DECIMALS
    } else {
        let for_digits = sensible_decimals(typical, (numbers.high - numbers.low) * scale, is_percent);
        for_digits.max(decimals_short_of_whole(numbers.high * scale))
    };
    let Some(exact) = numbers.exact_decimals.map(|exact| exact.saturating_sub(shift)) else { return sensible };
    let is_money = style == FormatStyle::Currency || (style == FormatStyle::Number && has_word(&column.name, MONEY));
    let has_cents = is_money || (numbers.declared_decimals == Some(2) && !is_percent);
    if exact == 1 && has_cents {
        return 2;
    }
    // Measured values such as 12.345 are short enough to show whole.
    let is_short = exact <= 4 && typical < 10_f64.powi(5 - i32::from(exact)) && !is_money && !is_percent;
    let is_short_percent = is_percent && exact <= 2;
    if exact <= sensible || is_short || is_short_percent || rounded_to.is_some() { exact } else { sensible }
}

/// Enough for three digits of a typical value, and to tell the highest from the lowest.
fn sensible_decimals(typical: f64, spread: f64, is_percent: bool) -> u8 {
    let for_digits = |size: f64, digits: i32| digits - 1 - size.log10().floor() as i32;
    let mut decimals = if is_percent { for_digits(typical, 2).max(1) } else { for_digits(typical, 3).max(2) };
    if spread > typical * 1e-9 && spread.is_finite() {
        decimals = decimals.max(for_digits(spread, 2));
    }
    decimals.clamp(0, MOST_SENSIBLE_DECIMALS) as u8
}

/// Enough that a share just under the whole, such as an uptime of 99.996%, is not shown as all of it.
fn decimals_short_of_whole(highest: f64) -> u8 {
    // Plain numbers may be shares too, of 1 or of 100.
    let whole = if highest <= 1.0 { 1.0 } else { 100.0 };
    let gap = whole - highest;
    let is_told_apart = |decimals: &i32| gap > 0.5 / 10_f64.powi(*decimals);
    (0..=MOST_SENSIBLE_DECIMALS).find(is_told_apart).unwrap_or(0) as u8
}
