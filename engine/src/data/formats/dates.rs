//! Writes a date or a timestamp at a grain.

use super::Grain;
use regex::Regex;
use std::sync::LazyLock;

const MONTHS: [&str; 12] = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

static ISO_8601: LazyLock<Option<Regex>> = LazyLock::new(|| {
    Regex::new(r"^([0-9]{4})-([0-9]{2})-([0-9]{2})(?:T([0-9]{2}:[0-9]{2})(:[0-9]{2})(\.[0-9]+)?(Z)?)?$").ok()
});

/// With no grain, each value is as fine as it needs to be.
pub(super) fn write(exact: &str, grain: Option<Grain>) -> Option<String> {
    let captures = ISO_8601.as_ref()?.captures(exact)?;
    let part = |number: usize| captures.get(number).map_or("", |found| found.as_str());
    let year = part(1);
    let month_index = part(2).parse::<usize>().ok()?.checked_sub(1)?;
    let day = format!("{year}-{}-{}", part(2), part(3));
    let minute = part(4);
    let second = part(5);
    let fraction = part(6);
    let zone = if part(7).is_empty() { "" } else { " UTC" };
    let is_midnight = minute == "00:00" && second == ":00" && fraction.is_empty();
    Some(match grain {
        Some(Grain::Year) => year.into(),
        Some(Grain::Quarter) => format!("Q{} {year}", month_index / 3 + 1),
        Some(Grain::Month) => format!("{} {year}", MONTHS.get(month_index)?),
        Some(Grain::Day) => day,
        _ if minute.is_empty() => day,
        Some(Grain::Minute) => format!("{day} {minute}{zone}"),
        Some(Grain::Second) => format!("{day} {minute}{second}{zone}"),
        None if is_midnight => day,
        None => format!("{day} {minute}{second}{fraction}{zone}"),
    })
}
