//! Splits a pattern such as `FM9,990.00` into its slots.

use crate::{Result, refuse};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Slot {
    /// `9`, which is blank where it would be a leading zero.
    Digit,
    /// `0`, which always shows a digit.
    Zero,
    Point,
    Group,
    Currency,
    /// `S`, a sign next to the digits.
    AnchoredSign,
    /// `MI`
    Minus,
    /// `PL`
    Plus,
    /// `SG`
    Sign,
    /// `PR`, angle brackets around a negative number.
    Brackets,
    /// `FM`, which leaves out the padding.
    Compact,
    /// `V`, after which each digit multiplies the number by ten.
    Shift,
    Exponent,
    Roman,
    Ordinal(&'static str),
    Literal(char),
}

/// Longer keys come before their prefixes.
const KEYS: [(&str, Slot); 16] = [
    ("9", Slot::Digit),
    ("0", Slot::Zero),
    (".", Slot::Point),
    ("D", Slot::Point),
    (",", Slot::Group),
    ("G", Slot::Group),
    ("L", Slot::Currency),
    ("SG", Slot::Sign),
    ("S", Slot::AnchoredSign),
    ("MI", Slot::Minus),
    ("PL", Slot::Plus),
    ("PR", Slot::Brackets),
    ("FM", Slot::Compact),
    ("V", Slot::Shift),
    ("EEEE", Slot::Exponent),
    ("RN", Slot::Roman),
];

impl Slot {
    pub fn is_digit(self) -> bool {
        matches!(self, Self::Digit | Self::Zero)
    }
}

pub(super) struct NumberPattern {
    pub slots: Vec<Slot>,
}

impl NumberPattern {
    pub fn parse(pattern: &str) -> Result<Self> {
        let mut slots = Vec::new();
        let mut rest = pattern;
        while let Some(first) = rest.chars().next() {
            let starts_with = |key: &str| rest.get(..key.len()).is_some_and(|start| start.eq_ignore_ascii_case(key));
            if let Some((key, slot)) = KEYS.into_iter().find(|(key, _)| starts_with(key)) {
                slots.push(slot);
                rest = &rest[key.len()..];
            } else if starts_with("TH") {
                slots.push(Slot::Ordinal(if first == 'T' { "TH" } else { "th" }));
                rest = &rest[2..];
            } else if first == '"' {
                let (quoted, after) = rest[1..].split_once('"').unwrap_or((&rest[1..], ""));
                slots.extend(quoted.chars().map(Slot::Literal));
                rest = after;
            } else {
                slots.push(Slot::Literal(first));
                rest = &rest[first.len_utf8()..];
            }
        }
        let points = slots.iter().filter(|slot| matches!(slot, Slot::Point | Slot::Shift)).count();
        if points > 1 || !slots.iter().any(|slot| slot.is_digit() || *slot == Slot::Roman) {
            refuse!("'{pattern}' is not a number pattern. Write it like 'FM999,990.00'.");
        }
        let mut parsed = Self { slots };
        if parsed.digits_after(Slot::Point).is_empty() {
            parsed.slots.retain(|slot| *slot != Slot::Point);
        }
        Ok(parsed)
    }

    pub fn has(&self, slot: Slot) -> bool {
        self.slots.contains(&slot)
    }

    /// The slots for digits that follow a slot, if the pattern has it.
    pub fn digits_after(&self, mark: Slot) -> Vec<Slot> {
        self.slots.iter().copied().skip_while(|slot| *slot != mark).filter(|slot| slot.is_digit()).collect()
    }

    /// The slots for digits before the point.
    pub fn whole_digits(&self) -> Vec<Slot> {
        self.slots.iter().copied().take_while(|slot| *slot != Slot::Point).filter(|slot| slot.is_digit()).collect()
    }

    /// Whether `S` stands before the last whole digit. Otherwise its sign follows the number.
    pub fn has_leading_sign(&self) -> bool {
        self.digits_after(Slot::AnchoredSign).len() > self.digits_after(Slot::Point).len()
    }
}
