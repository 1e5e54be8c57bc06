//! `to_number`. As in PostgreSQL, each slot takes one character, and what is left over is not read.

use super::number_pattern::{NumberPattern, Slot};
use crate::{Result, refuse, session::values::digits::Digits, text::clip};
use std::{iter::Peekable, str::Chars};

pub(super) fn parse(text: &str, pattern_text: &str) -> Result<Option<f64>> {
    let pattern = NumberPattern::parse(pattern_text)?;
    if pattern.has(Slot::Roman) || pattern.has(Slot::Exponent) {
        refuse!("to_number does not read RN or EEEE. For 1.5e3, cast the text to double precision.");
    }
    let mut reader = Reader {
        characters: text.chars().peekable(),
        places_left: pattern.digits_after(Slot::Point).len(),
        pattern: &pattern,
        number: String::new(),
        sign: None,
    };
    for slot in &pattern.slots {
        reader.read(*slot);
    }
    let has_digit = reader.number.contains(|character: char| character.is_ascii_digit());
    let signed = format!("{}{}", if reader.sign == Some('-') { "-" } else { "" }, reader.number);
    let Some(digits) = Digits::parse(&signed).filter(|_| has_digit) else {
        refuse!("'{}' is not a number in the pattern '{pattern_text}'.", clip(text, 60));
    };
    let exact = digits.shifted(-(pattern.digits_after(Slot::Shift).len() as i32)).without_trailing_zeros().to_string();
    match exact.parse::<f64>() {
        Ok(number) if number.to_string() == exact => Ok(Some(number)),
        _ => refuse!(
            "{exact} has too many digits for to_number. Remove its marks with replace(), and cast it to numeric."
        ),
    }
}

struct Reader<'a> {
    characters: Peekable<Chars<'a>>,
    pattern: &'a NumberPattern,
    places_left: usize,
    number: String,
    sign: Option<char>,
}

impl Reader<'_> {
    fn read(&mut self, slot: Slot) {
        match slot {
            Slot::Digit | Slot::Zero | Slot::Point => self.read_digit(slot),
            Slot::Group if !self.pattern.has(Slot::Compact) => {
                self.characters.next_if_eq(&',');
            }
            Slot::Minus | Slot::Plus | Slot::Sign => match self.characters.next_if(is_sign) {
                Some(sign) => self.sign = Some(sign),
                None => self.skip_decoration(),
            },
            Slot::Currency => self.skip_decoration(),
            Slot::Ordinal(_) => {
                self.skip_decoration();
                self.skip_decoration();
            }
            Slot::Literal(_) => {
                self.characters.next();
            }
            _ => {}
        }
    }

    fn skip_decoration(&mut self) {
        self.characters.next_if(|next| !"0123456789.,+-".contains(*next));
    }

    fn read_digit(&mut self, slot: Slot) {
        self.characters.next_if_eq(&' ');
        if self.sign.is_none() && slot.is_digit() && self.number.trim_matches('.').is_empty() {
            let has_brackets = self.pattern.has(Slot::Brackets);
            let sign = self.characters.next_if(|next| is_sign(next) || (has_brackets && *next == '<'));
            self.sign = sign.map(|sign| if sign == '+' { sign } else { '-' });
        }
        let Some(character) = self.characters.next() else { return };
        let has_point = self.number.contains('.');
        let is_read = match character {
            '0'..='9' => !has_point || self.places_left > 0,
            '.' => !has_point && self.pattern.has(Slot::Point),
            _ => false,
        };
        if is_read {
            self.number.push(character);
            self.places_left -= usize::from(has_point);
        }
        if self.sign.is_some() || self.number.is_empty() {
            return;
        }
        let has_sign_slot = [Slot::Minus, Slot::Plus, Slot::Sign].into_iter().any(|slot| self.pattern.has(slot));
        if is_read && self.pattern.has(Slot::AnchoredSign) {
            self.sign = self.characters.next_if(is_sign);
        } else if has_sign_slot && is_sign(&character) {
            self.sign = Some(character);
        }
    }
}

fn is_sign(character: &char) -> bool {
    matches!(character, '-' | '+')
}
