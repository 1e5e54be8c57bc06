//! Numbers as people write them.

use super::marks::{self, Footnote};

/// A number, and how it was written.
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
    /// Whether it is `$ -`, which is how accounts write zero.
    pub is_dash: bool,
    pub footnote: Option<Footnote>,
}

const GROUP_MARKS: &str = ",. '’\u{a0}\u{202f}\u{2009}";
const UNITS: [&str; 32] = [
    "US$", "R$", "A$", "C$", "$", "€", "£", "¥", "￥", "₹", "₩", "₽", "₺", "₪", "₫", "₱", "฿", "USD", "EUR", "GBP",
    "CHF", "JPY", "CNY", "INR", "CAD", "AUD", "SEK", "NOK", "DKK", "zł", "kr", "%",
];

/// Reads a number whose decimal mark is `mark`.
pub(super) fn parse(text: &str, mark: char) -> Option<Number<'_>> {
    if let Some(number) = parse_figure(text, mark).or_else(|| parse_dash(text)) {
        return Some(number);
    }
    let (figure, footnote) = marks::without_footnote(text)?;
    Some(Number { footnote: Some(footnote), ..parse_figure(figure, mark)? })
}

fn parse_dash(text: &str) -> Option<Number<'static>> {
    let dashes = ['-', '–', '—'];
    let currency = text.strip_suffix(dashes).or_else(|| text.strip_prefix(dashes))?.trim();
    let unit = UNITS.into_iter().find(|unit| *unit == currency && *unit != "%")?;
    Some(Number { unit: Some(unit), is_dash: true, ..Number::default() })
}

fn parse_figure(text: &str, mark: char) -> Option<Number<'_>> {
    let mut number = Number::default();
    let mut rest = text;
    if !(text.as_bytes().first()?.is_ascii_digit() && text.as_bytes().last()?.is_ascii_digit()) {
        rest = strip_sign_and_unit(text, &mut number)?;
    }
    if let Some(at) = rest.bytes().position(|byte| byte == b'e' || byte == b'E') {
        let digits = rest[at + 1..].strip_prefix(['+', '-']).unwrap_or(&rest[at + 1..]);
        // 12E345 is more likely a code than a number past all doubles.
        if !all_digits(digits) || digits.parse::<u32>().ok()? > 300 {
            return None;
        }
        number.exponent = Some(&rest[at + 1..]);
        rest = &rest[..at];
    }
    number.whole = rest;
    if let Some(at) = rest.bytes().position(|byte| byte == mark as u8) {
        number.whole = &rest[..at];
        number.fraction = Some(&rest[at + 1..]);
    }
    number.whole_digits = number.whole.len();
    let fraction = number.fraction.unwrap_or_default();
    if !all_digits(fraction) || (number.whole.is_empty() && fraction.is_empty()) {
        return None;
    }
    if !all_digits(number.whole) {
        number.whole_digits = grouped_digits(number.whole)?;
        number.grouped = true;
    }
    let is_phone = text.starts_with('+') && number.fraction.is_none() && number.whole_digits >= 8;
    number.code = is_phone || (number.whole.len() > 1 && number.whole.starts_with('0'));
    Some(number)
}

/// Whether the text is a currency or `%`, with no number.
pub(super) fn is_unit(text: &str) -> bool {
    UNITS.contains(&text)
}

/// Whether the text is a number under either decimal mark.
pub(super) fn is_number(text: &str) -> bool {
    parse(text, '.').is_some() || parse(text, ',').is_some()
}

#[inline]
pub(super) fn has_full_width_digit(text: &str) -> bool {
    !text.is_ascii() && text.contains(|character| ('０'..='９').contains(&character))
}

/// A number in full-width digits, as East Asian keyboards type them, in plain ones. Other text stays as it is.
pub(super) fn narrowed(cell: &str) -> String {
    let plain: String = unicode_normalization::UnicodeNormalization::nfkc(cell).collect();
    if parse(plain.trim(), '.').is_some_and(|number| !number.code) { plain } else { cell.into() }
}

/// The `kg` of `5.2 kg`.
pub(super) fn unit_after(cell: &str) -> Option<&str> {
    let (figure, unit) = cell.rsplit_once(' ')?;
    let is_unit = unit.len() <= 8 && !unit.starts_with(|c: char| c.is_ascii_digit());
    (is_unit && is_number(figure)).then_some(unit)
}

fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Takes off the sign, brackets and unit, in any order.
fn strip_sign_and_unit<'a>(mut text: &'a str, number: &mut Number<'a>) -> Option<&'a str> {
    let mut has_sign = false;
    while !is_bare(text) {
        if !has_sign && let Some(rest) = strip_minus(text) {
            has_sign = true;
            number.negative = true;
            text = rest.trim();
        } else if !has_sign && let Some(rest) = text.strip_prefix('+') {
            has_sign = true;
            text = rest.trim();
        } else if number.unit.is_none() {
            let (unit, rest) = UNITS.into_iter().find_map(|unit| Some((unit, strip_unit(text, unit)?)))?;
            number.unit = Some(unit);
            text = rest.trim();
        } else {
            return None;
        }
    }
    Some(text)
}

fn is_bare(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == ',')
        && text.ends_with(|c: char| c.is_ascii_digit() || c == '.')
}

/// A minus before or after, or an accountant's brackets.
fn strip_minus(text: &str) -> Option<&str> {
    if let Some(rest) = text.strip_prefix(['-', '−', '–']).or_else(|| text.strip_suffix('-')) {
        return Some(rest);
    }
    text.strip_prefix('(')?.strip_suffix(')')
}

fn strip_unit<'a>(text: &'a str, unit: &str) -> Option<&'a str> {
    // USD100 without a space could be a product code.
    if let Some(rest) = text.strip_prefix(unit)
        && (!unit.ends_with(char::is_alphabetic) || rest.starts_with(char::is_whitespace))
    {
        return Some(rest);
    }
    text.strip_suffix(unit)
}

/// Counts the digits of `1,234,567`, or of India's `12,34,567`.
fn grouped_digits(whole: &str) -> Option<usize> {
    let mark = whole.chars().find(|c| !c.is_ascii_digit())?;
    if !GROUP_MARKS.contains(mark) {
        return None;
    }
    let groups: Vec<&str> = whole.split(mark).collect();
    let [first, middle @ .., last] = &groups[..] else { return None };
    if !groups.iter().all(|group| all_digits(group)) || last.len() != 3 || first.starts_with('0') {
        return None;
    }
    let has_groups_of =
        |width: usize| middle.iter().all(|group| group.len() == width) && (1..=width).contains(&first.len());
    let is_grouped = has_groups_of(3) || (mark == ',' && has_groups_of(2));
    // Four groups with dots, none above 255, are an IP address.
    let is_address_part = |group: &&str| group.parse::<u8>().is_ok() && !group.starts_with('0');
    let is_address = mark == '.' && groups.len() == 4 && groups.iter().all(is_address_part);
    if !is_grouped || is_address {
        return None;
    }
    Some(groups.iter().map(|group| group.len()).sum())
}

impl Number<'_> {
    /// The digits times ten to the `scale`, if that is a whole number that fits.
    pub fn scaled(&self, scale: usize) -> Option<i128> {
        let fraction = self.fraction.unwrap_or_default().trim_end_matches('0');
        let zeros = scale.checked_add_signed(self.power())?.checked_sub(fraction.len())?;
        let padding = std::iter::repeat_n(b'0', zeros);
        let mut value: i128 = 0;
        for digit in self.whole.bytes().filter(u8::is_ascii_digit).chain(fraction.bytes()).chain(padding) {
            value = value.checked_mul(10)?.checked_add(i128::from(digit - b'0'))?;
        }
        Some(if self.negative { -value } else { value })
    }

    fn power(&self) -> isize {
        self.exponent.and_then(|exponent| exponent.parse().ok()).unwrap_or(0)
    }

    /// The digits before and after the mark, when it is written without an exponent.
    pub fn digits_written_out(&self) -> (usize, usize) {
        let decimals = self.fraction.map_or(0, str::len);
        (self.whole_digits.saturating_add_signed(self.power()), decimals.saturating_add_signed(-self.power()))
    }

    /// Whether a whole number would come back from a double with other digits.
    pub fn is_rounded_as_double(&self) -> bool {
        if self.whole_digits <= 15 {
            return false;
        }
        let digits: String = self.whole.chars().filter(char::is_ascii_digit).collect();
        // Programs print a double either with its shortest digits, or with all of them.
        self.float().map(f64::abs).is_none_or(|double| double.to_string() != digits && format!("{double:.0}") != digits)
    }

    /// Programs write `1.2e5`, `1E+05` or `1e5`, and not `12E4`.
    pub fn may_be_code_with_e(&self, cell: &str) -> bool {
        let is_bare = self.exponent.is_some() && cell.bytes().all(|byte| byte.is_ascii_alphanumeric());
        is_bare && (self.whole_digits > 1 || cell.contains('E'))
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
        let unscaled = digits.fold(0.0, |value, digit| value * 10.0 + f64::from(digit - b'0'));
        let value = unscaled / 10f64.powi(fraction.len() as i32);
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
