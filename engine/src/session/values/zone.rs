//! A time zone, as a query names it.

use crate::{Error, Result, refuse, text};
use chrono::{NaiveDateTime, Offset, TimeDelta, TimeZone};
use chrono_tz::TZ_VARIANTS;
use datafusion::arrow::array::timezone::Tz;
use std::{collections::HashMap, sync::LazyLock};

/// An abbreviation is a fixed offset, here in minutes, whatever the season.
const ABBREVIATIONS: [(&str, i64); 19] = [
    ("hst", -600),
    ("akst", -540),
    ("pst akdt", -480),
    ("mst pdt", -420),
    ("cst mdt", -360),
    ("est cdt", -300),
    ("ast edt", -240),
    ("brt adt", -180),
    ("utc gmt z wet", 0),
    ("cet met bst wat", 60),
    ("eet cest sast", 120),
    ("eest msk eat", 180),
    ("hkt sgt awst", 480),
    ("jst kst", 540),
    ("acst", 570),
    ("aest", 600),
    ("aedt", 660),
    ("nzst", 720),
    ("nzdt", 780),
];

static ZONES: LazyLock<HashMap<String, &str>> =
    LazyLock::new(|| TZ_VARIANTS.iter().map(|zone| (zone.name().to_lowercase(), zone.name())).collect());

#[derive(Clone, Copy)]
pub(crate) enum Zone {
    Fixed(TimeDelta),
    Named(Tz),
}

impl Zone {
    pub fn named(name: &str) -> Result<Self> {
        let lower = name.to_lowercase();
        if let Some((_, minutes)) = ABBREVIATIONS.iter().find(|(names, _)| text::listed(names, &lower)) {
            return Ok(Self::Fixed(TimeDelta::minutes(*minutes)));
        }
        if let Some(zone) = ZONES.get(&lower) {
            return Ok(Self::Named(zone.parse()?));
        }
        let name = text::clip(name, 60);
        let offset = lower.trim_start_matches("utc").trim_start_matches("gmt");
        if offset.starts_with(['+', '-']) {
            if offset[1..].trim_matches(['0', ':']).is_empty() {
                return Ok(Self::Fixed(TimeDelta::zero()));
            }
            refuse!(
                "PostgreSQL reads the sign of the time zone '{name}' the other way round from most people. \
                 Name the zone, as in 'Europe/Paris', or write AT TIME ZONE INTERVAL '2 hours' for east of Greenwich."
            );
        }
        refuse!("'{name}' is not a time zone. Write it like 'America/New_York'.")
    }

    pub fn offset_at(&self, instant: NaiveDateTime) -> TimeDelta {
        match self {
            Self::Fixed(offset) => *offset,
            Self::Named(zone) => {
                TimeDelta::seconds(zone.offset_from_utc_datetime(&instant).fix().local_minus_utc().into())
            }
        }
    }

    pub fn clock_at(&self, instant: NaiveDateTime) -> Result<NaiveDateTime> {
        instant.checked_add_signed(self.offset_at(instant)).ok_or_else(out_of_range)
    }

    /// A clock time that comes twice is the later one. One that the zone skips has the offset from before the change.
    pub fn instant_of(&self, clock: NaiveDateTime) -> Result<NaiveDateTime> {
        if let Self::Named(zone) = self
            && let Some(instant) = zone.from_local_datetime(&clock).latest()
        {
            return Ok(instant.naive_utc());
        }
        let day_before = clock.checked_sub_signed(TimeDelta::days(1)).ok_or_else(out_of_range)?;
        clock.checked_sub_signed(self.offset_at(day_before)).ok_or_else(out_of_range)
    }
}

pub(crate) fn out_of_range() -> Error {
    Error::new("A timestamp is out of range.")
}
