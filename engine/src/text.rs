//! Names, quoting and the small pieces of wording that messages share.

use sha2::{Digest, Sha256};
use std::collections::HashSet;
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

/// The words that SQL takes for a name only in quotes.
const RESERVED: &str = "all and any array as asc between both by case cast check column constraint create cross \
    current_date current_time current_timestamp current_user default desc distinct do else end except exclude exists \
    false fetch for from full grant group having ilike in inner intersect interval into is join lateral leading left \
    like limit localtime localtimestamp natural not null offset on only or order outer qualify right select \
    session_user some struct table then to top trailing trim true union unique user using values when where \
    window with";

/// The table name for a file's stem.
pub fn table_name(stem: &str) -> String {
    let lower: String = stem.nfc().collect::<String>().to_lowercase();
    match split_words(&lower).collect::<Vec<_>>().join("_") {
        name if name.is_empty() => "data".into(),
        name if name.starts_with(|c: char| c.is_ascii_digit()) => format!("t_{name}"),
        name => name,
    }
}

fn split_words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && !is_combining_mark(c)).filter(|word| !word.is_empty())
}

/// Trims headers, names empty ones by position and numbers repeated ones.
pub fn unique_names<'a>(headers: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    let trimmed: Vec<&str> = headers.into_iter().map(str::trim).collect();
    let given: HashSet<&str> = trimmed.iter().copied().collect();
    let mut taken = HashSet::new();
    let mut names = Vec::new();
    for (index, header) in trimmed.iter().enumerate() {
        let base = if header.is_empty() { format!("column_{}", index + 1) } else { header.to_string() };
        let mut name = base.clone();
        let mut number = 1;
        while taken.contains(&name) || (name != *header && given.contains(name.as_str())) {
            number += 1;
            name = format!("{base}_{number}");
        }
        taken.insert(name.clone());
        names.push(name);
    }
    names
}

/// A name in double quotes.
pub fn quote_name(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// A name as a person would write it in SQL: quoted only where it must be.
pub fn sql_name(name: &str) -> String {
    let is_plain = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_alphabetic() || c.is_ascii_digit() || c == '_')
        && !listed(RESERVED, &name.to_lowercase());
    if is_plain { name.into() } else { quote_name(name) }
}

/// A SQL text literal.
pub fn quote_text(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

/// Whether a list of words, separated by spaces, holds this one.
pub fn listed(list: &str, word: &str) -> bool {
    // Most words are in no list, and searching is much quicker than splitting.
    list.contains(word) && list.split(' ').any(|known| known == word)
}

/// Lower case, without accents.
pub fn fold(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let is_accent = |character: &char| ('\u{300}'..='\u{36f}').contains(character);
    let without_accents = text.nfkd().filter(|character| !is_accent(character)).nfc();
    without_accents.flat_map(char::to_lowercase).collect()
}

/// The folded words of a name or sentence; `camelCase` and `snake_case` are split.
pub fn words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut previous = ' ';
    for character in text.chars() {
        if character.is_uppercase() && previous.is_lowercase() {
            spaced.push(' ');
        }
        spaced.push(character);
        previous = character;
    }
    split_words(&fold(&spaced)).map(String::from).collect()
}

/// An English word without its plural ending, so that both forms compare equal.
pub fn stem(word: &str) -> String {
    if word.len() <= 3 || word.ends_with("ss") || word.ends_with("us") {
        return word.into();
    }
    if let Some(base) = word.strip_suffix("ies").or(word.strip_suffix("ie")) {
        return format!("{base}y");
    }
    let sibilant = ["sses", "xes", "ches", "shes", "tuses"].iter().any(|ending| word.ends_with(ending));
    word.strip_suffix(if sibilant { "es" } else { "s" }).unwrap_or(word).into()
}

/// The candidate that a misspelling most likely meant.
pub fn nearest<'a>(wanted: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let wanted = fold(&clip(wanted, 100));
    let mut best = None;
    let mut best_score = 0.0;
    for candidate in candidates {
        let score = name_likeness(&wanted, &fold(&clip(candidate, 100)));
        if score >= 0.5 && score > best_score {
            best = Some(candidate);
            best_score = score;
        }
    }
    best
}

/// Whether two texts differ by one letter, or by two that changed places.
pub fn is_one_edit_from(first: &str, second: &str) -> bool {
    strsim::damerau_levenshtein(first, second) == 1
}

/// From 0 to 1. A name that holds the other is alike, however much longer it is.
fn name_likeness(first: &str, second: &str) -> f64 {
    let similarity = strsim::normalized_damerau_levenshtein(first, second);
    let one_holds_the_other = first.len().min(second.len()) >= 3 && (first.contains(second) || second.contains(first));
    if one_holds_the_other { similarity.max(0.6) } else { similarity }
}

/// A sentence that offers the nearest candidate, or else lists some. It starts with a space.
pub fn suggest<'a>(wanted: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let candidates: Vec<&str> = candidates.into_iter().collect();
    match nearest(wanted, candidates.iter().copied()) {
        Some(near) => format!(" Did you mean \"{near}\"?"),
        None if candidates.is_empty() => String::new(),
        None => format!(" Choose from: {}.", some_of(&candidates, 20)),
    }
}

/// The first items of a list, and how many more there are.
pub fn some_of(items: &[impl AsRef<str>], most: usize) -> String {
    let shown: Vec<String> = items.iter().take(most).map(|item| clip(item.as_ref(), 60)).collect();
    match items.len().saturating_sub(most) {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// At most so many characters, with an ellipsis where it was cut.
pub fn clip(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

/// `body_mass_g` as `body mass (g)`.
pub fn spoken(name: &str) -> String {
    match name.rsplit_once('_') {
        Some((stem, unit)) if listed("mm cm km g kg mg lb lbs ml ms usd eur gbp kwh mph", unit) => {
            format!("{} ({unit})", stem.replace('_', " "))
        }
        _ => name.replace('_', " "),
    }
}

/// `body_mass_g` as `Body mass (g)`.
pub fn title(name: &str) -> String {
    let spaced = spoken(name);
    let mut characters = spaced.trim().chars();
    match characters.next() {
        Some(first) => first.to_uppercase().chain(characters).collect(),
        None => name.into(),
    }
}

/// Digits with commas between the thousands.
pub fn grouped(digits: impl ToString) -> String {
    let digits = digits.to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// `1 row`, `1,200 rows`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// A size in the largest whole unit.
pub fn size(bytes: u64) -> String {
    for (unit, name) in [(1 << 30, "GB"), (1 << 20, "MB"), (1 << 10, "KB")] {
        if bytes >= unit {
            return format!("{} {name}", bytes / unit);
        }
    }
    format!("{bytes} bytes")
}

/// A short, stable fingerprint that is safe as a file name.
pub fn digest(bytes: impl AsRef<[u8]>) -> String {
    Sha256::digest(bytes)[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

const MONTHS: [&str; 12] = [
    "january januar janvier enero",
    "february februar fevrier febrero",
    "march marz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august aout agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember decembre diciembre",
];

/// The month that a name, or its first three or more letters, stands for.
pub(crate) fn month_number(name: &str) -> Option<u32> {
    let name = fold(name);
    let fits = |names: &&str| name.len() >= 3 && names.split(' ').any(|full| full.starts_with(&name));
    MONTHS.iter().position(fits).map(|index| index as u32 + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn file_stems_become_table_names() {
        for (stem, name) in
            [("2024 sales-v1.2", "t_2024_sales_v1_2"), ("销售", "销售"), ("Cafe\u{301} (1)", "café_1"), ("--", "data")]
        {
            assert_eq!(table_name(stem), name);
        }
    }

    #[test]
    fn a_made_up_header_never_takes_a_given_one() {
        assert_eq!(unique_names(["a", " a ", "a_2", ""]), ["a", "a_3", "a_2", "column_4"]);
    }

    #[test]
    fn plurals_share_a_stem() {
        for (one, many) in
            [("city", "cities"), ("movie", "movies"), ("box", "boxes"), ("class", "classes"), ("status", "statuses")]
        {
            assert_eq!(stem(one), stem(many));
        }
    }
}
