//! What one pass over every cell of a column learns.

use super::{
    dates::{self, Moment},
    numbers::{self, Number},
    plain::{self, Plain, PlainNumber},
};
use std::collections::{BTreeMap, BTreeSet};

/// A reading that has failed is still tried on this many values, to tell "mostly numbers" from text.
pub(super) const EARLY: usize = 200;
/// These mean missing in any column.
const MARKERS: [&str; 11] = ["NA", "N/A", "n/a", "N/a", "NULL", "null", "NaN", "nan", "#N/A", "<NA>", "\\N"];
/// These could be words, so they mean missing only among numbers, dates and booleans.
const SOFT_MARKERS: [&str; 22] = [
    "na", "n.a.", "n.a", "none", "null", "nil", "nan", "nat", "missing", "-", "--", "–", "—", "?", ".", "..",
    "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!",
];

#[derive(PartialEq)]
pub(super) enum Presence {
    Empty,
    Marker,
    SoftMarker,
    Value,
}

#[inline]
pub(super) fn presence(cell: &str, own_markers: Option<&[String]>) -> Presence {
    match own_markers {
        _ if cell.is_empty() => Presence::Empty,
        Some(markers) if markers.iter().any(|marker| marker == cell) => Presence::Marker,
        Some(_) => Presence::Value,
        // No marker is longer, or starts with another letter or a digit.
        None if cell.len() > 7
            || matches!(cell.as_bytes()[0], b'0'..=b'9' | b'a'..=b'l' | b'o'..=b'z' | b'A'..=b'L' | b'O'..=b'Z') =>
        {
            Presence::Value
        }
        None if MARKERS.contains(&cell) => Presence::Marker,
        None if SOFT_MARKERS.iter().any(|marker| marker.eq_ignore_ascii_case(cell)) => Presence::SoftMarker,
        None => Presence::Value,
    }
}

/// The first value that broke a reading, and its line.
pub(super) type Misfit = Option<(String, usize)>;

/// The column as numbers with one particular decimal mark.
#[derive(Debug, Default, Clone, PartialEq)]
pub(super) struct Reading {
    pub misfit: Misfit,
    pub fitting: usize,
    pub fractional: bool,
    /// Whether some value, as text, had the decimal mark.
    pub marked: bool,
    pub exponent: bool,
    pub grouped: bool,
    pub past_64_bits: bool,
    pub code: Option<String>,
    pub whole_digits: usize,
    pub scale: usize,
    pub significant: usize,
    pub units: BTreeSet<&'static str>,
    pub sum: f64,
}

impl Reading {
    /// It has too few digits for `significant` to matter.
    fn add_plain(&mut self, number: &PlainNumber, native: bool) {
        self.fitting += 1;
        self.fractional |= number.scale > 0;
        self.marked |= number.scale > 0 && !native;
        self.whole_digits = self.whole_digits.max(number.whole_digits);
        self.scale = self.scale.max(number.scale);
        self.sum += number.float();
    }

    fn add(&mut self, number: Option<&Number<'_>>, cell: &str, line: usize, native: bool) {
        let Some(number) = number else {
            self.misfit.get_or_insert_with(|| (cell.into(), line));
            return;
        };
        self.fitting += 1;
        self.fractional |= number.fraction.is_some() || number.exponent.is_some();
        self.marked |= number.fraction.is_some() && !native;
        self.exponent |= number.exponent.is_some();
        self.grouped |= number.grouped;
        self.past_64_bits |=
            number.whole_digits > 18 && number.scaled(0).is_none_or(|value| i64::try_from(value).is_err());
        self.whole_digits = self.whole_digits.max(number.whole_digits);
        self.scale = self.scale.max(number.fraction.map_or(0, str::len));
        self.significant = self.significant.max(number.significant_digits());
        self.units.extend(number.unit);
        self.sum += number.rough();
        if number.code && self.code.is_none() {
            self.code = Some(cell.into());
        }
    }
}

#[derive(Debug, Default, Clone, PartialEq)]
pub(super) struct Dates {
    pub misfit: Misfit,
    pub fitting: usize,
    pub not_day_first: bool,
    pub not_month_first: bool,
    /// A value that reads differently each way.
    pub unclear: Option<String>,
    /// A value that is not in ISO form.
    pub respelled: Option<String>,
    pub timed: usize,
    pub zoned: usize,
    pub short_year: bool,
}

#[derive(Debug, Default, Clone, PartialEq)]
pub(super) struct Survey {
    pub values: usize,
    pub markers: BTreeMap<String, usize>,
    pub soft_markers: BTreeMap<String, usize>,
    pub with_point: Reading,
    pub with_comma: Reading,
    /// A value that is another number under the other mark, such as 1,234.
    pub two_faced: Option<String>,
    pub dates: Dates,
    pub booleans: usize,
    pub times: usize,
    /// Values of two capitals, and of up to five.
    pub pairs: usize,
    pub capitals: usize,
    pub regions: usize,
    pub padded: bool,
    /// The word after the first value's number, as in `5 kg`, and how many of the early values have it.
    pub measured: Option<(String, usize)>,
}

impl Survey {
    /// The same as [`Self::add`], once the other readings are ruled out. Returns whether they are.
    #[inline]
    pub fn add_plain(&mut self, plain: &Plain, cell: &str, native: bool) -> bool {
        if self.values < EARLY || self.booleans == self.values || self.times == self.values {
            return false;
        }
        let (comma_fits, dates_fit) = (self.with_comma.misfit.is_none(), self.dates.misfit.is_none());
        let numbers_fit = comma_fits || self.with_point.misfit.is_none();
        match plain {
            Plain::Number(number) if !dates_fit && (!comma_fits || number.scale == 0 || native) => {
                self.with_point.add_plain(number, native);
                if comma_fits {
                    self.with_comma.add_plain(number, native);
                }
            }
            Plain::Moment(moment) if dates_fit && !numbers_fit => self.dates.add_moment(moment, cell),
            Plain::Text if !dates_fit && !numbers_fit => self.count_capitals(cell),
            _ => return false,
        }
        self.values += 1;
        true
    }

    pub fn add(&mut self, raw: &str, native: bool, line: usize, own_markers: Option<&[String]>) {
        let cell = plain::trim(raw);
        let counts = match presence(cell, own_markers) {
            Presence::Empty => return,
            Presence::Marker => &mut self.markers,
            Presence::SoftMarker => &mut self.soft_markers,
            Presence::Value => {
                self.padded |= cell.len() != raw.len();
                return self.add_value(cell, native, line);
            }
        };
        *counts.entry(cell.into()).or_default() += 1;
    }

    fn add_value(&mut self, cell: &str, native: bool, line: usize) {
        let early = self.values < EARLY;
        let all_so_far = |count: usize| count == self.values;
        if early || self.with_point.misfit.is_none() || self.with_comma.misfit.is_none() {
            let pointed = numbers::parse(cell, '.');
            let same = native || pointed.as_ref().is_some_and(|number| number.fraction.is_none() && !number.grouped);
            if early || self.with_comma.misfit.is_none() {
                let other = if same { pointed.clone() } else { numbers::parse(cell, ',') };
                if self.two_faced.is_none() && pointed.is_some() && other.is_some() && pointed != other {
                    self.two_faced = Some(cell.into());
                }
                self.with_comma.add(other.as_ref(), cell, line, native);
            }
            self.with_point.add(pointed.as_ref(), cell, line, native);
        }
        if early && let Some(unit) = numbers::unit_after(cell) {
            let (first, count) = self.measured.get_or_insert_with(|| (unit.into(), 0));
            *count += usize::from(first == unit);
        }
        if early || self.dates.misfit.is_none() {
            self.dates.add(cell, line);
        }
        self.booleans += usize::from(all_so_far(self.booleans) && boolean(cell).is_some());
        self.times += usize::from(all_so_far(self.times) && time(cell).is_some());
        self.count_capitals(cell);
        self.values += 1;
    }

    #[inline]
    fn count_capitals(&mut self, cell: &str) {
        if cell.len() <= 5 && cell != "NO" && cell != "OK" && cell.bytes().all(|byte| byte.is_ascii_uppercase()) {
            self.capitals += usize::from(cell.len() > 1);
            self.regions += usize::from(matches!(cell, "EMEA" | "APAC" | "LATAM" | "EU" | "APJ" | "MEA"));
            self.pairs += usize::from(cell.len() == 2);
        }
    }
}

impl Dates {
    fn add(&mut self, cell: &str, line: usize) {
        if let Some(moment) = dates::parse(cell) {
            self.add_moment(&moment, cell);
        } else {
            self.misfit.get_or_insert_with(|| (cell.into(), line));
        }
    }

    #[inline]
    fn add_moment(&mut self, moment: &Moment, cell: &str) {
        self.fitting += 1;
        self.not_day_first |= moment.day_first.is_none();
        self.not_month_first |= moment.month_first.is_none();
        self.timed += usize::from(moment.time.is_some());
        self.zoned += usize::from(moment.offset.is_some());
        self.short_year |= moment.short_year;
        if moment.day_first != moment.month_first {
            self.unclear.get_or_insert_with(|| cell.into());
        }
        if !moment.iso {
            self.respelled.get_or_insert_with(|| cell.into());
        }
    }
}

pub(super) fn boolean(cell: &str) -> Option<bool> {
    [true, false].into_iter().find(|value| cell.eq_ignore_ascii_case(if *value { "true" } else { "false" }))
}

/// `12:30` alone could be minutes and seconds, so a time needs its seconds or AM or PM.
pub(super) fn time(cell: &str) -> Option<chrono::NaiveTime> {
    let clear = cell.matches(':').count() == 2 || cell.ends_with(['m', 'M']);
    dates::parse_clock(cell).filter(|(_, offset)| clear && offset.is_none()).map(|(time, _)| time)
}
