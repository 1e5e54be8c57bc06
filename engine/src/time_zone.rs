//! The time zone in which a query tells days and hours.

use crate::{Error, Result, refuse, text};
use chrono::{NaiveDateTime, Offset, TimeDelta, TimeZone as _};
use datafusion::arrow::array::timezone::Tz;
use std::{str::FromStr, sync::Arc};

/// A zone such as `Europe/Paris`, or an offset east of UTC such as `+05:30`.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct TimeZone(Arc<str>);

/// A zone's rules, ready to convert with.
pub(crate) struct ZoneRules(Tz);

impl TimeZone {
    pub fn utc() -> Self {
        Self("UTC".into())
    }

    pub fn name(&self) -> &str {
        &self.0
    }

    pub fn is_utc(&self) -> bool {
        self.name() == "UTC"
    }

    pub(crate) fn is_offset(&self) -> bool {
        self.0.starts_with(['+', '-'])
    }

    pub(crate) fn is_name_of_utc(name: &str) -> bool {
        text::listed("utc gmt uct universal zulu +00:00 -00:00", name.to_lowercase().trim_start_matches("etc/"))
    }

    pub(crate) fn rules(&self) -> Result<ZoneRules> {
        Ok(ZoneRules(self.0.parse()?))
    }
}

impl FromStr for TimeZone {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        if Self::is_name_of_utc(name) {
            return Ok(Self::utc());
        }
        if name.starts_with(['+', '-']) && name.contains(':') && name.parse::<Tz>().is_ok() {
            return Ok(Self(name.into()));
        }
        match chrono_tz::TZ_VARIANTS.iter().find(|known| known.name().eq_ignore_ascii_case(name)) {
            Some(known) => Ok(Self(known.name().into())),
            None => refuse!(
                Invalid,
                "There is no time zone \"{}\". Write it like Europe/Paris or +05:30.",
                text::clip(name, 60)
            ),
        }
    }
}

impl ZoneRules {
    /// What clocks show at a time in UTC.
    pub fn clock_at(&self, instant: NaiveDateTime) -> Option<NaiveDateTime> {
        instant.checked_add_offset(self.0.offset_from_utc_datetime(&instant).fix())
    }

    /// As in PostgreSQL, a time that clocks show twice is the later, and one that they skip has the earlier offset.
    pub fn instant_of(&self, clock: NaiveDateTime) -> Option<NaiveDateTime> {
        let offset = match self.0.offset_from_local_datetime(&clock).latest() {
            Some(offset) => offset,
            None => self.0.offset_from_utc_datetime(&clock.checked_sub_signed(TimeDelta::days(1))?),
        };
        clock.checked_sub_offset(offset.fix())
    }
}
