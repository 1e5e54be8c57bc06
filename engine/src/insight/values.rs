//! Finds the stored value that a person's spelling means.

use super::Summary;
use crate::text::{self, fold};

/// Postal codes are abbreviations that no rule could derive.
const STATES: &str = "AL alabama,AK alaska,AZ arizona,AR arkansas,CA california,CO colorado,CT connecticut,DE delaware,FL florida,GA georgia,HI hawaii,\
    ID idaho,IL illinois,IN indiana,IA iowa,KS kansas,KY kentucky,LA louisiana,ME maine,MD maryland,MA massachusetts,MI michigan,MN minnesota,\
    MS mississippi,MO missouri,MT montana,NE nebraska,NV nevada,OH ohio,OK oklahoma,OR oregon,PA pennsylvania,TN tennessee,TX texas,UT utah,\
    VT vermont,VA virginia,WA washington,WI wisconsin,WY wyoming";

/// One spelling of a value, prepared for comparison.
struct Spelling {
    plain: String,
    /// Its letters, if it is written as an abbreviation such as `NY` or `U.K.`.
    abbreviation: Option<String>,
}

impl Spelling {
    fn new(written: &str) -> Self {
        let letters = written.replace('.', "");
        let plain = fold(written)
            .split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
            .join(" ");
        Self {
            plain,
            abbreviation: ((2..=4).contains(&letters.len()) && letters.bytes().all(|byte| byte.is_ascii_uppercase()))
                .then_some(letters),
        }
    }

    fn abbreviates(&self, long: &Self) -> bool {
        self.abbreviation.as_ref().is_some_and(|letters| {
            let initials: String = long
                .plain
                .split(' ')
                .filter(|word| !text::listed("of the and", word))
                .filter_map(|word| word.chars().next())
                .collect();
            initials.eq_ignore_ascii_case(letters)
                || STATES.split(',').any(|state| state.split_once(' ') == Some((letters, &long.plain)))
        })
    }

    /// From 1 for the same value down to 0 for no likeness.
    fn likeness(&self, stored: &Self) -> f64 {
        let (a, b) = (&self.plain, &stored.plain);
        match () {
            () if a.is_empty() || b.is_empty() => 0.0,
            () if a == b => 1.0,
            () if text::stem(a) == text::stem(b) => 0.95,
            () if self.abbreviates(stored) || stored.abbreviates(self) => 0.9,
            () if a.len() < 5 || a.len().abs_diff(b.len()) > 2 || a.contains(|c: char| c.is_ascii_digit()) => 0.0,
            () if a.as_bytes()[0] != b.as_bytes()[0] && a.as_bytes().last() != b.as_bytes().last() => 0.0,
            () => Some(strsim::normalized_damerau_levenshtein(a, b))
                .filter(|score| *score >= 0.8)
                .map_or(0.0, |score| score * 0.95),
        }
    }
}

/// The stored values most like `wanted`, the best first.
pub fn nearest_values<'a>(wanted: &str, stored: impl IntoIterator<Item = &'a str>, most: usize) -> Vec<&'a str> {
    let wanted = Spelling::new(wanted);
    let score = |value: &str| {
        let value = Spelling::new(value);
        let inside = wanted.plain.len().min(value.plain.len()) >= 3
            && (value.plain.contains(&wanted.plain) || wanted.plain.contains(&value.plain));
        let close = (wanted.plain.len().abs_diff(value.plain.len()) <= 3)
            .then(|| strsim::normalized_damerau_levenshtein(&wanted.plain, &value.plain));
        wanted.likeness(&value).max(if inside { 0.7 } else { close.unwrap_or_default() * 0.9 })
    };
    let mut scored: Vec<(f64, &str)> =
        stored.into_iter().map(|value| (score(value), value)).filter(|(score, _)| *score >= 0.6).collect();
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    scored.into_iter().take(most).map(|(_, value)| value).collect()
}

/// Words of a question that stand for a stored value.
#[derive(Debug, Clone, PartialEq)]
pub struct Mention {
    pub column: String,
    pub value: String,
    pub written: String,
    pub likeness: f64,
}

/// The values of a table that a question names, exactly or nearly.
pub fn mentions(question: &str, summary: &Summary) -> Vec<Mention> {
    const COMMON: &str = "a an the of in on at to by for is are was and or no not all any each what which who how many much there with from it as me show";
    let words: Vec<&str> = question
        .split(|c: char| c.is_whitespace() || ",;:?!\"()".contains(c))
        .map(|word| word.trim_matches(['\'', '.']))
        .filter(|word| !word.is_empty())
        .take(80)
        .collect();
    let phrases = (1..=5).flat_map(|length| words.windows(length).map(|phrase| phrase.join(" ")));
    let phrases: Vec<(Spelling, String)> = phrases
        .filter(|phrase| !text::listed(COMMON, phrase) && phrase.parse::<f64>().is_err())
        .map(|phrase| (Spelling::new(&phrase), phrase))
        .collect();
    let mut found = Vec::new();
    for column in &summary.columns {
        for (value, _) in &column.values {
            let stored = Spelling::new(value);
            // Scripts without spaces have no words to compare.
            let unspaced = (!value.is_ascii() && value.chars().count() > 1 && question.contains(value.as_str()))
                .then_some((1.0, value));
            let best = unspaced.or_else(|| {
                phrases
                    .iter()
                    .map(|(spelling, phrase)| (spelling.likeness(&stored), phrase))
                    .max_by(|a, b| a.0.total_cmp(&b.0))
            });
            if let Some((likeness, written)) = best.filter(|(likeness, _)| *likeness > 0.0) {
                found.push(Mention {
                    column: column.column.name.clone(),
                    value: value.clone(),
                    written: written.clone(),
                    likeness,
                });
            }
        }
    }
    found.sort_by(|a, b| b.likeness.total_cmp(&a.likeness));
    found.truncate(12);
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn case_typos_and_abbreviations_find_the_stored_value() {
        let stored = ["Adélie", "California", "New York", "TX", "Nevada"];
        for (wanted, expected) in [
            ("adelie", "Adélie"),
            ("Calfornia", "California"),
            ("NY", "New York"),
            ("Texas", "TX"),
            ("CA", "California"),
        ] {
            assert_eq!(nearest_values(wanted, stored, 1), [expected]);
        }
        assert!(nearest_values("Emperor", stored, 1).is_empty());
    }
}
