//! Splits a pattern such as `FMMonth DDth, YYYY` into its fields and its literal text.

/// Longer keys come before their prefixes.
const KEYS: [&str; 53] = [
    "HH24", "HH12", "HH", "MI", "SSSSS", "SSSS", "SS", "MS", "US", "AM", "PM", "A.M.", "P.M.", "Y,YYY", "YYYY", "YYY",
    "YY", "Y", "IYYY", "IYY", "IY", "IDDD", "ID", "IW", "I", "MONTH", "MON", "MM", "DAY", "DY", "DDD", "DD", "D", "WW",
    "W", "Q", "CC", "J", "RM", "AD", "BC", "A.D.", "B.C.", "FF1", "FF2", "FF3", "FF4", "FF5", "FF6", "TZH", "TZM",
    "TZ", "OF",
];

pub(super) enum Piece<'a> {
    Field(Field<'a>),
    Literal(&'a str),
}

pub(super) struct Field<'a> {
    pub key: &'static str,
    /// The key in the pattern's letter case, which names copy.
    pub written: &'a str,
    pub is_padded: bool,
    /// `th` or `TH`, where the number is an ordinal.
    pub ordinal_suffix: Option<&'a str>,
}

/// Patterns such as `%Y-%m` are taken too.
pub(super) fn is_strftime(pattern: &str) -> bool {
    pattern.contains('%')
}

pub(super) fn pieces(mut pattern: &str) -> Vec<Piece<'_>> {
    let mut pieces = Vec::new();
    while let Some(first) = pattern.chars().next() {
        let is_padded = !starts_with_key(pattern, "FM") && !starts_with_key(pattern, "TM");
        let after_modifier = if is_padded { pattern } else { &pattern[2..] };
        if let Some(key) = KEYS.into_iter().find(|key| starts_with_key(after_modifier, key)) {
            let (written, rest) = after_modifier.split_at(key.len());
            let ordinal_suffix = rest.get(..2).filter(|suffix| matches!(*suffix, "th" | "TH"));
            pieces.push(Piece::Field(Field { key, written, is_padded, ordinal_suffix }));
            pattern = &rest[ordinal_suffix.map_or(0, str::len)..];
        } else if !is_padded || starts_with_key(pattern, "FX") {
            pattern = &pattern[2..];
        } else if first == '"' {
            let (quoted, rest) = pattern[1..].split_once('"').unwrap_or((&pattern[1..], ""));
            pieces.push(Piece::Literal(quoted));
            pattern = rest;
        } else {
            let (literal, rest) = pattern.split_at(first.len_utf8());
            pieces.push(Piece::Literal(literal));
            pattern = rest;
        }
    }
    pieces
}

fn starts_with_key(text: &str, key: &str) -> bool {
    text.get(..key.len()).is_some_and(|start| start.eq_ignore_ascii_case(key))
}
