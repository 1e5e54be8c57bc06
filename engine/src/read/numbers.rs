//! Numbers as people write them.

/// A number, and how it was dressed.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Number<'a> {
    pub negative: bool,
    /// The digits before the mark, with their group marks.
    whole: &'a str,
    pub fraction: Option<&'a str>,
    pub exponent: Option<&'a str>,
    pub whole_digits: usize,
    pub grouped: bool,
    /// A currency, or `%`.
    pub unit: Option<&'static str>,
    /// Whether it has a leading zero, or looks like a phone number.
    pub code: bool,
}

const UNITS: [&str; 32] = [
    "US$", "R$", "A$", "C$", "$", "€", "£", "¥", "￥", "₹", "₩", "₽", "₺", "₪", "₫", "₱", "฿", "USD", "EUR", "GBP",
    "CHF", "JPY", "CNY", "INR", "CAD", "AUD", "SEK", "NOK", "DKK", "zł", "kr", "%",
];

pub(super) fn parse(text: &str, mark: char) -> Option<Number<'_>> {
    let mut number = Number::default();
    let mut rest = text;
    if !(text.as_bytes().first()?.is_ascii_digit() && text.as_bytes().last()?.is_ascii_digit()) {
        rest = undress(text, &mut number)?;
    }
    if let Some(at) = rest.bytes().position(|byte| byte == b'e' || byte == b'E') {
        let digits = rest[at + 1..].strip_prefix(['+', '-']).unwrap_or(&rest[at + 1..]);
        // 12E345 is more likely a code than a number past all doubles.
        if !all_digits(digits) || digits.parse::<u32>().ok()? > 300 {
            return None;
        }
        (number.exponent, rest) = (Some(&rest[at + 1..]), &rest[..at]);
    }
    (number.whole, number.fraction) = match rest.bytes().position(|byte| byte == mark as u8) {
        Some(at) => (&rest[..at], Some(&rest[at + 1..])),
        None => (rest, None),
    };
    number.whole_digits = number.whole.len();
    if !all_digits(number.fraction.unwrap_or_default()) || number.whole.len() + number.fraction.map_or(0, str::len) == 0
    {
        return None;
    }
    if !all_digits(number.whole) {
        number.whole_digits = grouped_digits(number.whole)?;
        number.grouped = true;
    }
    let phone = text.starts_with('+') && number.fraction.is_none() && number.whole_digits >= 8;
    number.code = phone || (number.whole.len() > 1 && number.whole.starts_with('0'));
    Some(number)
}

/// A number in full-width digits, as East Asian keyboards type them, in plain ones. Other text stays as it is.
pub(super) fn narrowed(cell: &str) -> String {
    let plain: String = unicode_normalization::UnicodeNormalization::nfkc(cell).collect();
    if parse(plain.trim(), '.').is_some_and(|number| !number.code) { plain } else { cell.into() }
}

/// The `kg` of `5.2 kg`.
pub(super) fn unit_after(cell: &str) -> Option<&str> {
    let (figure, unit) = cell.rsplit_once(' ')?;
    let is_figure = || parse(figure, '.').or_else(|| parse(figure, ',')).is_some();
    (unit.len() <= 8 && !unit.starts_with(|c: char| c.is_ascii_digit()) && is_figure()).then_some(unit)
}

fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Takes off the sign, brackets and unit, in any order.
fn undress<'a>(mut text: &'a str, number: &mut Number<'a>) -> Option<&'a str> {
    let mut signed = false;
    loop {
        if text.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == ',')
            && text.ends_with(|c: char| c.is_ascii_digit() || c == '.')
        {
            return Some(text);
        }
        let minus = text
            .strip_prefix(['-', '−', '–'])
            .or_else(|| text.strip_suffix('-'))
            .or_else(|| text.strip_prefix('(')?.strip_suffix(')'));
        if let Some(rest) = minus.or_else(|| text.strip_prefix('+')).filter(|_| !signed) {
            (signed, number.negative, text) = (true, minus.is_some(), rest.trim());
        } else if number.unit.is_none() {
            // USD100 without a space could be a product code.
            let apart =
                |unit: &str, rest: &&str| !unit.ends_with(char::is_alphabetic) || rest.starts_with(char::is_whitespace);
            let strip = |unit: &'static str| {
                Some((
                    unit,
                    text.strip_prefix(unit).filter(|rest| apart(unit, rest)).or_else(|| text.strip_suffix(unit))?,
                ))
            };
            let (unit, rest) = UNITS.into_iter().find_map(strip)?;
            (number.unit, text) = (Some(unit), rest.trim());
        } else {
            return None;
        }
    }
}

/// Counts the digits of `1,234,567`, or of India's `12,34,567`.
fn grouped_digits(whole: &str) -> Option<usize> {
    let mark = whole.chars().find(|c| !c.is_ascii_digit()).filter(|c| ",. '’\u{a0}\u{202f}\u{2009}".contains(*c))?;
    let groups: Vec<&str> = whole.split(mark).collect();
    let [first, middle @ .., last] = &groups[..] else { return None };
    let even = |width: usize| middle.iter().all(|group| group.len() == width) && (1..=width).contains(&first.len());
    // Four groups with dots, none above 255, are an IP address.
    let address = mark == '.'
        && groups.len() == 4
        && groups.iter().all(|group| group.parse::<u8>().is_ok() && !group.starts_with('0'));
    let valid = groups.iter().all(|group| all_digits(group))
        && last.len() == 3
        && (even(3) || (mark == ',' && even(2)))
        && !first.starts_with('0');
    (valid && !address).then(|| groups.iter().map(|group| group.len()).sum())
}

impl Number<'_> {
    /// The digits times ten to the `scale`, if that is a whole number that fits.
    pub fn scaled(&self, scale: usize) -> Option<i128> {
        let fraction = self.fraction.unwrap_or_default().trim_end_matches('0');
        let padding = std::iter::repeat_n(b'0', scale.checked_sub(fraction.len()).filter(|_| self.exponent.is_none())?);
        let mut digits = self.whole.bytes().filter(u8::is_ascii_digit).chain(fraction.bytes()).chain(padding);
        let value =
            digits.try_fold(0i128, |value, digit| value.checked_mul(10)?.checked_add(i128::from(digit - b'0')))?;
        Some(if self.negative { -value } else { value })
    }

    pub fn float(&self) -> Option<f64> {
        let mut plain = String::with_capacity(32);
        plain.push_str(if self.negative { "-0" } else { "0" });
        plain.extend(self.whole.chars().filter(char::is_ascii_digit));
        plain.extend([".", self.fraction.unwrap_or_default(), "e", self.exponent.unwrap_or("0")]);
        plain.parse().ok()
    }

    /// Quicker than [`Self::float`], and close enough to check a total.
    pub fn rough(&self) -> f64 {
        if self.exponent.is_some() {
            return self.float().unwrap_or_default();
        }
        let fraction = self.fraction.unwrap_or_default();
        let digits = self.whole.bytes().chain(fraction.bytes()).filter(u8::is_ascii_digit);
        let value =
            digits.fold(0.0, |value, digit| value * 10.0 + f64::from(digit - b'0')) / 10f64.powi(fraction.len() as i32);
        if self.negative { -value } else { value }
    }

    /// The digits that a double would have to hold.
    pub fn significant_digits(&self) -> usize {
        let fraction = self.fraction.unwrap_or_default().trim_end_matches('0');
        if matches!(self.whole, "" | "0") {
            fraction.trim_start_matches('0').len()
        } else {
            self.whole_digits + fraction.len()
        }
    }
}
