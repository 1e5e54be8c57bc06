//! A number as its decimal digits, so that none is lost on the way to text.

use std::fmt;

/// A double's exponent ends at 308.
const LARGEST_EXPONENT: u32 = 400;

#[derive(Debug, Clone)]
pub(crate) struct Digits {
    pub is_negative: bool,
    /// Without leading zeros, so it is empty below one.
    pub whole: String,
    pub fraction: String,
}

impl Digits {
    /// Reads `-12.50` or `1.2e3`.
    pub fn parse(text: &str) -> Option<Self> {
        let unsigned = text.strip_prefix('-').unwrap_or(text);
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let exponent: i32 = exponent.parse().ok()?;
        let is_number = whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
        if !is_number || exponent.unsigned_abs() > LARGEST_EXPONENT {
            return None;
        }
        let digits = Self { is_negative: text.starts_with('-'), whole: whole.into(), fraction: fraction.into() };
        Some(digits.shifted(exponent))
    }

    /// The number times ten to the power of `places`.
    pub fn shifted(self, places: i32) -> Self {
        let point = self.whole.len() as isize + places as isize;
        let leading_zeros = "0".repeat(point.min(0).unsigned_abs());
        let mut digits = leading_zeros + &self.whole + &self.fraction;
        let point = point.max(0) as usize;
        digits += &"0".repeat(point.saturating_sub(digits.len()));
        let (whole, fraction) = digits.split_at(point);
        Self::new(self.is_negative, whole, fraction)
    }

    /// With exactly so many decimals. A half is rounded away from zero.
    pub fn rounded(&self, places: usize) -> Self {
        let mut digits: Vec<u8> = format!("0{}{}", self.whole, self.fraction).into_bytes();
        let kept = 1 + self.whole.len() + places;
        let rounds_up = digits.get(kept).is_some_and(|digit| *digit >= b'5');
        digits.resize(kept, b'0');
        if rounds_up && let Some(last_below_nine) = digits.iter().rposition(|digit| *digit < b'9') {
            digits[last_below_nine] += 1;
            digits[last_below_nine + 1..].fill(b'0');
        }
        let digits = String::from_utf8_lossy(&digits);
        let (whole, fraction) = digits.split_at(kept - places);
        Self::new(self.is_negative, whole, fraction)
    }

    pub fn without_trailing_zeros(&self) -> Self {
        Self::new(self.is_negative, &self.whole, self.fraction.trim_end_matches('0'))
    }

    pub fn is_zero(&self) -> bool {
        self.whole.is_empty() && self.fraction.bytes().all(|digit| digit == b'0')
    }

    fn new(is_negative: bool, whole: &str, fraction: &str) -> Self {
        let mut digits = Self { is_negative, whole: whole.trim_start_matches('0').into(), fraction: fraction.into() };
        digits.is_negative &= !digits.is_zero();
        digits
    }
}

impl fmt::Display for Digits {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.is_negative { "-" } else { "" };
        let whole = if self.whole.is_empty() { "0" } else { &self.whole };
        let point = if self.fraction.is_empty() { "" } else { "." };
        write!(formatter, "{sign}{whole}{point}{}", self.fraction)
    }
}
