//! What the words of a message say, without a model.

use candela_engine::text;
use std::collections::HashSet;

const COMMON_WORDS: &str = "a an the of in on at to by for is are was were be been and or not what which who how \
    many much with from it its as me show that this these those their there each per all any do does did have has \
    had i we you give list return find";

/// The stems of the words that carry meaning.
pub(crate) fn terms(sentence: &str) -> HashSet<String> {
    let mut terms = HashSet::new();
    for word in text::words(sentence) {
        if !text::listed(COMMON_WORDS, &word) {
            terms.insert(root(&word));
        }
        // Scripts without spaces are compared by pairs of characters.
        let unspaced: Vec<char> = word.chars().filter(|character| *character >= '\u{2e80}').collect();
        terms.extend(unspaced.windows(2).map(String::from_iter));
    }
    terms
}

fn root(word: &str) -> String {
    let stem = text::stem(word);
    for ending in ["ing", "ed", "e"] {
        if let Some(rest) = stem.strip_suffix(ending)
            && rest.len() > 3
        {
            return rest.into();
        }
    }
    stem
}

fn starts_with_any(message: &str, openings: &[&str]) -> bool {
    let spoken = format!("{} ", text::words(message).join(" "));
    openings.iter().any(|opening| spoken.starts_with(&format!("{opening} ")))
}

/// Whether a message plainly leans on the one before it, as "now only 2008" does.
pub(crate) fn leans_on_last_message(message: &str) -> bool {
    const OPENINGS: [&str; 13] = [
        "now",
        "and",
        "but",
        "only",
        "just",
        "same",
        "the same",
        "also",
        "then",
        "what about",
        "how about",
        "without",
        "exclude",
    ];
    starts_with_any(message, &OPENINGS) || text::words(message).iter().any(|word| word == "instead")
}

/// Whether a message asks if something exists, so that "no" answers it.
pub(crate) fn asks_whether_any(message: &str) -> bool {
    const OPENINGS: [&str; 14] = [
        "any",
        "are there",
        "is there",
        "were there",
        "was there",
        "are any",
        "is any",
        "do any",
        "does any",
        "did any",
        "has any",
        "have any",
        "were any",
        "do we have any",
    ];
    starts_with_any(message, &OPENINGS)
}

/// Whether a question may need a statistical test or a forecast. Many of these starts hold in other languages too.
pub(crate) fn calls_for_statistics(question: &str) -> bool {
    const STARTS: &str = "signifi statist estadist correl korrel regres forecast predic previs progno \
        pronost project extrapol anomal outlier unusual abnormal normal skew kurtos anova wilcoxon whitney \
        hypothes confiden chance random relat associat differ effect affect impact depend driver expect next future";
    const WORDS: &str = "test real will p chi";
    let is_a_cue =
        |word: &String| text::listed(WORDS, word) || STARTS.split_whitespace().any(|start| word.starts_with(start));
    text::words(&text::clip(question, 2000)).iter().any(is_a_cue)
}
