//! What one pass over every cell of a column learns.

mod as_dates;
mod as_numbers;
mod misfit;

pub(super) use as_dates::DateSurvey;
pub(super) use as_numbers::NumberSurvey;

use super::{
    dates, marks, numbers,
    plain::{self, Plain},
};
use as_dates::DurationSurvey;
use std::collections::BTreeMap;

/// A reading that has failed is still tried on this many values, to tell "mostly numbers" from text.
pub(super) const EARLY: usize = 200;
/// These mean missing in any column.
const MARKERS: [&str; 11] = ["NA", "N/A", "n/a", "N/a", "NULL", "null", "NaN", "nan", "#N/A", "<NA>", "\\N"];

#[derive(PartialEq)]
pub(super) enum Presence {
    Empty,
    Marker,
    /// It could be a word or a sign, so it means missing only among numbers, dates and booleans.
    SoftMarker,
    Value,
}

/// `given_markers` are the options' texts for a missing value, which replace the usual ones.
#[inline]
pub(super) fn presence(cell: &str, given_markers: Option<&[String]>) -> Presence {
    let Some(first_byte) = cell.as_bytes().first() else { return Presence::Empty };
    if let Some(markers) = given_markers {
        return if markers.iter().any(|marker| marker == cell) { Presence::Marker } else { Presence::Value };
    }
    if cell.len() <= 4 && matches!(first_byte, b'N' | b'n' | b'#' | b'<' | b'\\') && MARKERS.contains(&cell) {
        Presence::Marker
    } else if marks::is_withheld(cell) {
        Presence::SoftMarker
    } else {
        Presence::Value
    }
}

/// The column under every reading at once.
#[derive(Debug, Default, Clone, PartialEq)]
pub(super) struct Survey {
    pub values: usize,
    /// The lines of the first value and of the last.
    pub first_line: usize,
    pub last_line: usize,
    pub markers: BTreeMap<String, usize>,
    pub soft_markers: BTreeMap<String, usize>,
    pub with_point: NumberSurvey,
    pub with_comma: NumberSurvey,
    /// A value that is another number under the other mark, such as 1,234.
    pub ambiguous_number: Option<String>,
    pub dates: DateSurvey,
    pub durations: DurationSurvey,
    pub booleans: usize,
    pub times: usize,
    /// Values of two capitals, and of up to five.
    pub two_capitals: usize,
    pub capitals: usize,
    /// Values such as EMEA.
    pub regions: usize,
    /// Whether some value had spaces around it.
    pub padded: bool,
    /// The word after the first value's number, as in `5 kg`, and how many of the early values have it.
    pub trailing_unit: Option<(String, usize)>,
}

impl Survey {
    /// The same as [`Self::add`], once the other readings are ruled out. Returns whether they are.
    #[inline]
    pub fn add_plain(&mut self, plain: &Plain, cell: &str, native: bool, line: usize) -> bool {
        if self.values < EARLY || self.booleans == self.values || self.times == self.values {
            return false;
        }
        let comma_fits = self.with_comma.misfit.is_none();
        let numbers_fit = comma_fits || self.with_point.misfit.is_none();
        let dates_fit = self.dates.misfit.is_none();
        match plain {
            Plain::Number(number) if !dates_fit && (!comma_fits || number.scale == 0 || native) => {
                self.with_point.add_plain(number, native);
                if comma_fits {
                    self.with_comma.add_plain(number, native);
                }
            }
            Plain::Moment(moment) if dates_fit && !numbers_fit => self.dates.add_moment(moment, cell, line),
            Plain::Text if !dates_fit && !numbers_fit => {
                if self.durations.fitting == self.values {
                    self.durations.add(cell);
                }
                self.count_capitals(cell);
            }
            _ => return false,
        }
        self.last_line = line;
        self.values += 1;
        true
    }

    pub fn add(&mut self, raw: &str, native: bool, line: usize, given_markers: Option<&[String]>) {
        let cell = plain::trim(raw);
        match presence(cell, given_markers) {
            Presence::Empty => {}
            Presence::Marker => *self.markers.entry(cell.into()).or_default() += 1,
            Presence::SoftMarker => *self.soft_markers.entry(cell.into()).or_default() += 1,
            Presence::Value => {
                self.padded |= cell.len() != raw.len();
                self.add_value(cell, native, line, given_markers.is_none());
            }
        }
    }

    /// Whether the column has neither a value nor a marker for a missing one.
    pub fn is_empty(&self) -> bool {
        self.values == 0 && self.markers.is_empty() && self.soft_markers.is_empty()
    }

    fn add_value(&mut self, cell: &str, native: bool, line: usize, takes_usual_marks: bool) {
        let is_early = self.values < EARLY;
        if is_early || self.with_point.fits() || self.with_comma.fits() {
            if takes_usual_marks && marks::may_be_withheld(cell) {
                self.with_point.add_doubtful_mark(cell, line);
                self.with_comma.add_doubtful_mark(cell, line);
            } else {
                self.add_as_number(cell, native, line);
            }
        }
        if is_early && let Some(unit) = numbers::unit_after(cell) {
            let (first_unit, count) = self.trailing_unit.get_or_insert_with(|| (unit.into(), 0));
            *count += usize::from(first_unit == unit);
        }
        if is_early || self.dates.misfit.is_none() {
            self.dates.add(cell, line);
        }
        if self.booleans == self.values && boolean(cell).is_some() {
            self.booleans += 1;
        }
        if self.times == self.values && is_time(cell) {
            self.times += 1;
        }
        if self.durations.fitting == self.values {
            self.durations.add(cell);
        }
        self.count_capitals(cell);
        if self.values == 0 {
            self.first_line = line;
        }
        self.last_line = line;
        self.values += 1;
    }

    fn add_as_number(&mut self, cell: &str, native: bool, line: usize) {
        let with_point = numbers::parse(cell, '.');
        self.with_point.add(with_point.as_ref(), cell, line, native);
        if self.values >= EARLY && !self.with_comma.fits() {
            return;
        }
        let has_no_mark = with_point.as_ref().is_some_and(|number| number.fraction.is_none() && !number.grouped);
        let with_comma = if native || has_no_mark { with_point.clone() } else { numbers::parse(cell, ',') };
        if self.ambiguous_number.is_none() && with_point.is_some() && with_comma.is_some() && with_point != with_comma {
            self.ambiguous_number = Some(cell.into());
        }
        self.with_comma.add(with_comma.as_ref(), cell, line, native);
    }

    #[inline]
    fn count_capitals(&mut self, cell: &str) {
        if cell.len() <= 5 && cell != "NO" && cell != "OK" && cell.bytes().all(|byte| byte.is_ascii_uppercase()) {
            self.capitals += usize::from(cell.len() > 1);
            self.regions += usize::from(matches!(cell, "EMEA" | "APAC" | "LATAM" | "EU" | "APJ" | "MEA"));
            self.two_capitals += usize::from(cell.len() == 2);
        }
    }
}

pub(super) fn boolean(cell: &str) -> Option<bool> {
    if cell.eq_ignore_ascii_case("true") {
        Some(true)
    } else if cell.eq_ignore_ascii_case("false") {
        Some(false)
    } else {
        None
    }
}

/// `12:30` alone could be minutes and seconds, so a time needs its seconds or AM or PM.
fn is_time(cell: &str) -> bool {
    let is_clear = cell.matches(':').count() == 2 || cell.ends_with(['m', 'M']);
    is_clear && matches!(dates::parse_clock(cell), Some((_, None)))
}
