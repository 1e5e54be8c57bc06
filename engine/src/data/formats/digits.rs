//! A number's exact text, taken apart. It never becomes a float, so that no digit is lost.
//!
//! `ui/src/lib/digits.ts` does the same in the page.

/// No double has a larger exponent.
const LARGEST_EXPONENT: i32 = 400;

/// The number `0.digits` times ten to the power of `point`. `digits` neither starts nor ends with a 0.
#[derive(Debug, Clone)]
pub(super) struct Digits {
    pub is_negative: bool,
    digits: Vec<u8>,
    pub point: i32,
}

impl Digits {
    pub fn parse(text: &str) -> Option<Self> {
        let unsigned = text.strip_prefix('-').unwrap_or(text);
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let exponent: i32 = exponent.parse().ok()?;
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits: Vec<u8> = whole.bytes().chain(fraction.bytes()).collect();
        let is_in_range = (-LARGEST_EXPONENT..=LARGEST_EXPONENT).contains(&exponent);
        if whole.is_empty() || !digits.iter().all(u8::is_ascii_digit) || !is_in_range {
            return None;
        }
        Some(Self::tidied(text.starts_with('-'), digits, i32::try_from(whole.len()).ok()? + exponent))
    }

    fn tidied(is_negative: bool, mut digits: Vec<u8>, point: i32) -> Self {
        let leading_zeros = digits.iter().take_while(|digit| **digit == b'0').count();
        digits.drain(..leading_zeros);
        while digits.last() == Some(&b'0') {
            digits.pop();
        }
        if digits.is_empty() {
            return Self { is_negative: false, digits, point: 0 };
        }
        Self { is_negative, digits, point: point - leading_zeros as i32 }
    }

    pub fn is_zero(&self) -> bool {
        self.digits.is_empty()
    }

    /// The digits that it has after the point.
    pub fn decimals(&self) -> i32 {
        (self.digits.len() as i32 - self.point).max(0)
    }

    /// Times ten to the power of `places`.
    pub fn shifted(&self, places: i32) -> Self {
        Self::tidied(self.is_negative, self.digits.clone(), self.point + places)
    }

    /// Halves go away from zero.
    pub fn rounded(&self, decimals: i32) -> Self {
        let Ok(kept_count) = usize::try_from(self.point + decimals) else {
            return Self::tidied(false, Vec::new(), 0);
        };
        let Some(first_dropped) = self.digits.get(kept_count) else { return self.clone() };
        // The 0 in front takes the carry of 999.
        let mut kept = [&b"0"[..], &self.digits[..kept_count]].concat();
        if *first_dropped >= b'5' {
            while kept.last() == Some(&b'9') {
                kept.pop();
            }
            if let Some(last) = kept.last_mut() {
                *last += 1;
            }
        }
        Self::tidied(self.is_negative, kept, self.point + 1)
    }

    pub fn whole(&self) -> String {
        if self.point <= 0 { "0".into() } else { self.digits_between(0, self.point) }
    }

    /// The point and so many digits, or nothing.
    pub fn fraction(&self, decimals: i32) -> String {
        if decimals <= 0 {
            return String::new();
        }
        format!(".{}", self.digits_between(self.point, self.point + decimals))
    }

    fn digits_between(&self, start: i32, end: i32) -> String {
        let digit_at = |place: i32| usize::try_from(place).ok().and_then(|index| self.digits.get(index));
        (start..end).map(|place| digit_at(place).map_or('0', |digit| char::from(*digit))).collect()
    }
}
