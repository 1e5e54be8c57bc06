//! What a cell's number format says: that it is money, a percentage or a code.

use crate::{
    data::{Unit, UnitKind},
    read::units,
};

#[derive(Clone, Default)]
pub(super) struct NumberFormat {
    pub unit: Option<Unit>,
    /// A pattern such as `00000` or `000-00-0000`, which fills a code up with zeros.
    code_pattern: Option<String>,
}

/// A format's first section, taken apart.
#[derive(Default)]
struct Section {
    /// The signs that stand for digits, or for how they are shown.
    placeholders: String,
    /// The text that is shown as it is.
    literal: String,
    /// Both, in their order.
    shown: String,
}

impl NumberFormat {
    pub fn parse(code: &str) -> Self {
        let section = Section::first_of(code);
        let is_code = section.placeholders.len() > 1
            && section.placeholders.bytes().all(|byte| byte == b'0')
            && section.literal.chars().all(|character| "- ".contains(character));
        let code_pattern = is_code.then(|| section.shown.trim().to_string());
        Self { unit: section.unit(code), code_pattern }
    }

    /// The code that a number stands for, if the format shows more than its digits.
    pub fn code(&self, number: f64) -> Option<String> {
        let pattern = self.code_pattern.as_ref()?;
        let width = pattern.matches('0').count();
        let digits = format!("{number:0width$}");
        if digits.len() != width || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let mut digits = digits.chars();
        let code: String =
            pattern.chars().filter_map(|sign| if sign == '0' { digits.next() } else { Some(sign) }).collect();
        (code != number.to_string()).then_some(code)
    }
}

impl Section {
    fn first_of(code: &str) -> Self {
        let mut section = Self::default();
        let mut characters = code.chars();
        while let Some(character) = characters.next() {
            match character {
                ';' => break,
                '"' => section.add_literal(&characters.by_ref().take_while(|next| *next != '"').collect::<String>()),
                '\\' => section.add_literal(&characters.next().map(String::from).unwrap_or_default()),
                // These make room for the next character, and do not show it.
                '_' | '*' => drop(characters.next()),
                '[' => {
                    let inside: String = characters.by_ref().take_while(|next| *next != ']').collect();
                    let currency = inside.strip_prefix('$').and_then(|rest| rest.split('-').next());
                    section.add_literal(currency.unwrap_or_default());
                }
                '0' | '#' | '?' | '.' | ',' | '%' => {
                    section.placeholders.push(character);
                    section.shown.push(character);
                }
                other => section.add_literal(&String::from(other)),
            }
        }
        section
    }

    fn add_literal(&mut self, text: &str) {
        self.literal.push_str(text);
        self.shown.push_str(text);
    }

    fn unit(&self, code: &str) -> Option<Unit> {
        if ["[h]", "[hh]", "[m]", "[mm]", "[s]", "[ss]", "mm:ss"].iter().any(|start| code.starts_with(start)) {
            return Some(Unit::duration());
        }
        if self.placeholders.contains('%') {
            return Some(Unit::new(UnitKind::Fraction, "%"));
        }
        // A last comma shows the number in thousands, so the text beside it is not the stored number's unit.
        if self.placeholders.is_empty() || self.placeholders.ends_with(',') {
            return None;
        }
        let symbol = self.literal.trim_matches([' ', '\u{a0}', '+', '-', '(', ')']);
        let is_marked_as_currency = !symbol.is_empty() && code.contains(&format!("[${symbol}"));
        if is_marked_as_currency { Some(Unit::new(UnitKind::Currency, symbol)) } else { units::named(symbol) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_format_names_its_unit() {
        for (code, unit) in [
            ("\"$\"#,##0.00", Some((UnitKind::Currency, "$"))),
            ("_(\"$\"* #,##0_);_(\"$\"* \\(#,##0\\)", Some((UnitKind::Currency, "$"))),
            ("#,##0.00\\ [$€-407];[Red]\\-#,##0.00\\ [$€-407]", Some((UnitKind::Currency, "€"))),
            ("[$Kč-405] 0", Some((UnitKind::Currency, "Kč"))),
            ("0.0%", Some((UnitKind::Fraction, "%"))),
            ("0.0\"%\"", Some((UnitKind::Percent, "%"))),
            ("0.0\" kg\"", Some((UnitKind::Other, "kg"))),
            ("\"$\"0.0,,\"m\"", None),
            ("[$-409]#,##0", None),
            ("General", None),
        ] {
            assert_eq!(NumberFormat::parse(code).unit, unit.map(|(kind, symbol)| Unit::new(kind, symbol)), "{code}");
        }
    }

    #[test]
    fn a_format_of_zeros_fills_a_code_up() {
        for (code, number, text) in [
            ("00000", 2134.0, Some("02134")),
            ("000\\-00\\-0000", 12_345_678.0, Some("012-34-5678")),
            ("00000", 94110.0, None),
            ("00000", 1.5, None),
            ("0.00", 7.0, None),
        ] {
            assert_eq!(NumberFormat::parse(code).code(number).as_deref(), text, "{code}");
        }
    }
}
