//! Lengths of time as programs and people write them.

const MINUTE: f64 = 60.0;
const HOUR: f64 = 3600.0;
const DAY: f64 = 86_400.0;

/// The seconds in `36:15:00`, `2 days 03:00:00`, `1h 30m` or `PT1H30M`.
pub(super) fn seconds(cell: &str) -> Option<f64> {
    if cell.len() > 48 {
        return None;
    }
    // pandas writes a negative one as `-1 days +23:00:00`, where the sign is for the days alone.
    if let Some((days, clock)) = split_days(cell) {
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
    clock.contains(':').then_some((days.parse().ok()?, clock))
}

/// `12:30` alone could be hours or minutes, so all three parts are needed.
fn clock_seconds(clock: &str) -> Option<f64> {
    let (hours, rest) = clock.split_once(':')?;
    let (minutes, seconds) = rest.split_once(':')?;
    let whole_seconds = seconds.split('.').next()?;
    if hours.contains('.') || minutes.len() != 2 || whole_seconds.len() != 2 {
        return None;
    }
    let minutes = figure(minutes).filter(|minutes| *minutes < 60.0)?;
    let seconds = figure(seconds).filter(|seconds| *seconds < 60.0)?;
    Some(figure(hours)? * HOUR + minutes * MINUTE + seconds)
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
