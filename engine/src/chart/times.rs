//! Dates on a chart's axis: their unit, and ticks that are never finer than they are.

use super::plot::Plot;
use crate::Grain;
use chrono::{NaiveDate, NaiveDateTime, NaiveTime};
use serde_json::{Value, json};

const MOST_TICKS: i64 = 8;

/// A year, a month, a day or a time, as its first moment.
pub(super) fn parse_time(text: &str) -> Option<NaiveDateTime> {
    if let Ok(month) = NaiveDate::parse_from_str(&format!("1 {}", text.trim()), "%d %B %Y") {
        return Some(month.and_time(NaiveTime::MIN));
    }
    let text = text.trim().trim_end_matches('Z').replace(' ', "T");
    let day = ["", "-01", "-01-01"].iter().find_map(|rest| format!("{text}{rest}").parse::<NaiveDate>().ok());
    let time = || ["", ":00"].iter().find_map(|rest| format!("{text}{rest}").parse().ok());
    day.map(|day| day.and_time(NaiveTime::MIN)).or_else(time)
}

impl Plot {
    /// The coarsest grain that loses nothing of a column's times, unless its format has a finer one.
    pub fn grain(&self, name: &str) -> Grain {
        const START_OF_YEAR: &str = "0000-01-01T00:00:00Z";
        let cells = self.texts(name);
        let written = self.format_of(name).and_then(|format| format.grain).unwrap_or(Grain::Year);
        let fits = |pattern: &str| {
            let blank_rest = &START_OF_YEAR[pattern.len()..];
            cells
                .iter()
                .flatten()
                .all(|time| time.get(pattern.len()..).is_some_and(|rest| blank_rest.starts_with(rest)))
        };
        let starts_quarter = |time: &String| matches!(time.get(5..7), Some("01" | "04" | "07" | "10"));
        let needed = if fits("YYYY") {
            Grain::Year
        } else if fits("YYYY-MM") {
            if written == Grain::Quarter && cells.iter().flatten().all(starts_quarter) { written } else { Grain::Month }
        } else if fits("YYYY-MM-DD") {
            Grain::Day
        } else if fits("YYYY-MM-DDTHH:MM") {
            Grain::Minute
        } else {
            Grain::Second
        };
        needed.max(written)
    }

    pub fn time_unit(&self, name: &str) -> &'static str {
        match self.grain(name) {
            Grain::Year => "utcyear",
            Grain::Quarter => "utcyearquarter",
            Grain::Month => "utcyearmonth",
            Grain::Day => "utcyearmonthdate",
            Grain::Minute => "utcyearmonthdatehoursminutes",
            Grain::Second => "utcyearmonthdatehoursminutesseconds",
        }
    }

    /// With more ticks than periods, Vega would put some at noon or in the middle of a month.
    pub fn time_axis(&self, name: &str) -> Value {
        let times: Vec<NaiveDateTime> = self.texts(name).iter().flatten().filter_map(|time| parse_time(time)).collect();
        let (Some(first), Some(last)) = (times.iter().min(), times.iter().max()) else { return json!({}) };
        let days = (*last - *first).num_days();
        let (periods, format) = match self.grain(name) {
            grain if grain == Grain::Year || days > 8 * 365 => (days / 365, "%Y"),
            Grain::Quarter => (days / 89, "Q%q %Y"),
            grain if grain == Grain::Month || days > 8 * 30 => (days / 28, "%b %Y"),
            grain if grain == Grain::Day || days > 8 => (days, "%b %-d, %Y"),
            _ if (*last - *first).num_minutes() > 8 => (MOST_TICKS, "%b %-d, %H:%M"),
            _ => (MOST_TICKS, "%H:%M:%S"),
        };
        let ticks = periods.clamp(1, MOST_TICKS);
        json!({ "format": format, "tickCount": ticks, "labelAngle": 0, "labelOverlap": true, "labelSeparation": 12 })
    }
}
