//! Quick readers for the spellings that programs write. Whatever they pass over goes to the general ones.

use super::dates::Moment;
use chrono::{NaiveDate, NaiveTime};

const POWERS: [f64; 16] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

/// A cell that is a value, with no space around it, and in the simplest spelling of its column's type.
pub(super) enum Plain {
    Number(PlainNumber),
    Moment(Moment),
    Text,
}

/// Takes off spaces, and the NULs that fixed-width exports pad with. Most cells have neither, which is quick to see.
#[inline]
pub(super) fn trim(cell: &str) -> &str {
    let is_kept = |byte: Option<&u8>| byte.is_none_or(u8::is_ascii_graphic);
    if is_kept(cell.as_bytes().first()) && is_kept(cell.as_bytes().last()) {
        return cell;
    }
    cell.trim_matches(|character: char| character.is_whitespace() || character == '\0')
}

/// Such as `-12.50`: no leading zero, and at most 15 digits, which a double holds exactly.
pub(super) struct PlainNumber {
    negative: bool,
    digits: i64,
    pub whole_digits: usize,
    pub scale: usize,
}

impl PlainNumber {
    #[inline]
    pub fn parse(cell: &str) -> Option<Self> {
        let (negative, text) = match cell.as_bytes() {
            [b'-', rest @ ..] => (true, rest),
            all => (false, all),
        };
        if text.len() > 15 {
            return None;
        }
        let mut digits = 0;
        let mut point = None;
        for (at, byte) in text.iter().enumerate() {
            match byte {
                b'0'..=b'9' => digits = digits * 10 + i64::from(byte - b'0'),
                b'.' if point.is_none() && at + 1 < text.len() => point = Some(at),
                _ => return None,
            }
        }
        let whole_digits = point.unwrap_or(text.len());
        let scale = point.map_or(0, |at| text.len() - at - 1);
        if whole_digits == 0 || (whole_digits > 1 && text[0] == b'0') {
            return None;
        }
        Some(Self { negative, digits, whole_digits, scale })
    }

    #[inline]
    pub fn integer(&self) -> Option<i64> {
        (self.scale == 0).then_some(if self.negative { -self.digits } else { self.digits })
    }

    /// Both operands are exact, so the quotient is the nearest double.
    #[inline]
    pub fn float(&self) -> f64 {
        let size = self.digits as f64 / POWERS[self.scale];
        if self.negative { -size } else { size }
    }
}

/// `2024-01-31`, alone or with ` 12:30:00` or `T12:30:00`, and then perhaps `Z`.
#[inline]
pub(super) fn moment(cell: &str) -> Option<Moment> {
    let &[c1, c2, y1, y2, b'-', m1, m2, b'-', d1, d2, ref clock @ ..] = cell.as_bytes() else { return None };
    let year = two_digits(c1, c2)? * 100 + two_digits(y1, y2)?;
    let date = Some(NaiveDate::from_ymd_opt(year as i32, two_digits(m1, m2)?, two_digits(d1, d2)?)?);
    let mut moment = Moment { day_first: date, month_first: date, iso: true, ..Moment::default() };
    if clock.is_empty() {
        return Some(moment);
    }
    let &[b' ' | b'T', h1, h2, b':', n1, n2, b':', s1, s2, ref zone @ ..] = clock else { return None };
    moment.time = Some(NaiveTime::from_hms_opt(two_digits(h1, h2)?, two_digits(n1, n2)?, two_digits(s1, s2)?)?);
    moment.offset = match zone {
        [] => None,
        [b'Z'] => Some(0),
        _ => return None,
    };
    Some(moment)
}

#[inline]
fn two_digits(tens: u8, ones: u8) -> Option<u32> {
    if !tens.is_ascii_digit() || !ones.is_ascii_digit() {
        return None;
    }
    Some(u32::from(tens - b'0') * 10 + u32::from(ones - b'0'))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::read::numbers;

    #[test]
    fn a_plain_number_reads_as_it_does_in_general() {
        let mut random = fastrand::Rng::with_seed(8);
        let mut plain_ones = 0;
        for _ in 0..50_000 {
            let cell: String =
                (0..random.usize(0..18)).map(|_| char::from(*random.choice(b"001234567899.-").unwrap())).collect();
            let Some(plain) = PlainNumber::parse(&cell) else { continue };
            let general = numbers::parse(&cell, '.').unwrap();
            assert_eq!(
                (plain.float(), plain.whole_digits, false),
                (general.float().unwrap(), general.whole_digits, general.code),
                "{cell}"
            );
            assert_eq!(
                plain.integer().map(i128::from),
                general.scaled(0).filter(|_| general.fraction.is_none()),
                "{cell}"
            );
            plain_ones += 1;
        }
        assert!(plain_ones > 5000);
    }
}
