//! Lengths of time as programs and people write them.

const MINUTE: f64 = 60.0;
const HOUR: f64 = 3600.0;
const DAY: f64 = 86_400.0;

/// As [`seconds`], but `1:30` is an hour and a half.
pub(super) fn seconds_from_hours(cell: &str) -> Option<f64> {
    Some(seconds(cell)? * if is_short_clock(cell) { MINUTE } else { 1.0 })
}

/// `12:30`, which could be hours and minutes, or minutes and seconds. `1:23.456` can only be the latter.
pub(super) fn is_short_clock(cell: &str) -> bool {
    cell.bytes().filter(|byte| matches!(byte, b':' | b'.')).eq([b':'])
}

/// The seconds in `36:15:00`, `4:30`, `2 days 03:00:00`, `1h 30m` or `PT1H30M`.
pub(super) fn seconds(cell: &str) -> Option<f64> {
    if cell.len() > 48 {
        return None;
    }
    // pandas writes a negative one as `-1 days +23:00:00`, where the sign is for the days alone.
    if cell.len() > 8
        && let Some((days, clock)) = split_days(cell)
    {
        return Some(f64::from(days) * DAY + clock_seconds(clock)?);
    }
    let unsigned = cell.strip_prefix('-').unwrap_or(cell);
    let size = match unsigned.strip_prefix('P') {
        Some(parts) => iso_seconds(parts)?,
        None if unsigned.contains(':') => clock_seconds(unsigned)?,
        None => spelled_seconds(unsigned)?,
    };
    Some(if unsigned.len() < cell.len() { -size } else { size })
}

/// Whether the cell can be nothing but a length of time. `5m` could be metres, and `3 days` or `P1D` a label.
pub(super) fn is_unmistakable(cell: &str) -> bool {
    let figures = cell.split(|character: char| !character.is_ascii_digit() && character != '.');
    cell.contains(':') || cell.starts_with("PT") || figures.filter(|figure| !figure.is_empty()).count() > 1
}

fn split_days(cell: &str) -> Option<(i32, &str)> {
    let (days, rest) = cell.split_once(" day")?;
    let clock = rest.trim_start_matches(['s', ',', ' ', '+']);
    (clock.matches(':').count() == 2).then_some((days.parse().ok()?, clock))
}

fn clock_seconds(clock: &str) -> Option<f64> {
    let (larger, seconds) = clock.rsplit_once(':')?;
    let minutes = match larger.split_once(':') {
        Some((hours, minutes)) if minutes.len() == 2 => whole_figure(hours)? * MINUTE + sixtieths(minutes)?,
        Some(_) => return None,
        None => whole_figure(larger)?,
    };
    Some(minutes * MINUTE + sixtieths(seconds)?)
}

/// Two digits below 60, perhaps with a fraction.
fn sixtieths(text: &str) -> Option<f64> {
    match text.as_bytes() {
        [b'0'..=b'5', b'0'..=b'9'] => whole_figure(text),
        [b'0'..=b'5', b'0'..=b'9', b'.', _, ..] => figure(text),
        _ => None,
    }
}

fn whole_figure(text: &str) -> Option<f64> {
    if text.starts_with('+') { None } else { text.parse::<u32>().ok().map(f64::from) }
}

fn figure(text: &str) -> Option<f64> {
    let is_plain = text.len() <= 15 && text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    if is_plain { text.parse().ok() } else { None }
}

/// Years and months have no fixed length, so only days and shorter parts are read.
fn iso_seconds(parts: &str) -> Option<f64> {
    let (days, time) = parts.split_once('T').unwrap_or((parts, ""));
    if parts.contains(' ') || !(days.is_empty() || days.ends_with('D')) {
        return None;
    }
    spelled_seconds(&format!("{days}{time}").to_ascii_lowercase())
}

/// Figures with units that get ever shorter.
fn spelled_seconds(mut rest: &str) -> Option<f64> {
    let mut total = None;
    let mut last_unit = f64::INFINITY;
    while !rest.is_empty() {
        let (count, after_count) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit() && c != '.')?);
        let count = figure(count)?;
        let after_count = after_count.trim_start();
        let name_length = after_count.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(after_count.len());
        let unit = unit_seconds(&after_count[..name_length]).filter(|unit| *unit < last_unit)?;
        total = Some(total.unwrap_or(0.0) + count * unit);
        last_unit = unit;
        rest = after_count[name_length..].trim_start_matches([' ', ',']);
    }
    total
}

fn unit_seconds(name: &str) -> Option<f64> {
    match name {
        "d" | "day" | "days" => Some(DAY),
        "h" | "hr" | "hrs" | "hour" | "hours" => Some(HOUR),
        "m" | "min" | "mins" | "minute" | "minutes" => Some(MINUTE),
        "s" | "sec" | "secs" | "second" | "seconds" => Some(1.0),
        "ms" => Some(0.001),
        _ => None,
    }
}
