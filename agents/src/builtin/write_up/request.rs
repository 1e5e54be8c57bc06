//! Tells whether a message asks for a report, without a model.

use candela_engine::text;

const POLITE_WORDS: &str = "please can could would will you now ok okay then and just i d like want need to me us";
const MAKING_VERBS: &str = "write make create prepare draft generate produce build compile turn put give";
const DOCUMENT_NOUNS: &str = "report memo briefing writeup document";
/// These point at the results, or describe the document. None of them names a topic.
const FILLERS: &str = "this that these those it all everything them the our my a an as into in of from out with on \
    about up together so far above results result findings answers answer analysis conversation work short brief \
    quick nice formal executive summary one page please me us thanks";
/// What may follow the noun. In "a report count", the noun is a thing in the data.
const AFTER_NOUN: &str = "for on about of from to out with please covering";
const PURPOSE_WORDS: usize = 6;
/// How words for a report begin, in some languages.
const CUES: &str = "report write writing memo brief document manager boss board bericht rapport informe relat rappor \
    verslag raport schreib redig redact отчет отчёт";
const UNSPACED_CUES: [&str; 5] = ["报告", "報告", "レポート", "보고서", "تقرير"];

/// A message that asks for a report.
#[derive(Debug, PartialEq)]
pub(crate) struct ReportRequest {
    /// The words that say what it is to be about. Empty for "this".
    pub topic: String,
}

impl ReportRequest {
    pub fn read(message: &str) -> Option<Self> {
        let words = text::words(&text::clip(message, 500));
        let start = words.iter().position(|word| !text::listed(POLITE_WORDS, word))?;
        let words = &words[start..];
        let mut topic = Vec::new();
        let mut free_words = 0;
        for word in &words[end_of_cue(words)?..] {
            // "For my manager" names a reader, but "for 2024" narrows the topic.
            if word == "for" || word == "to" {
                free_words = PURPOSE_WORDS;
            } else if text::listed("on about of covering by", word) && free_words > 0 {
                free_words = if word == "of" { free_words } else { 0 };
            } else if free_words > 0 && !word.contains(|letter: char| letter.is_ascii_digit()) {
                free_words -= 1;
            } else if !text::listed(FILLERS, word) && !text::listed(DOCUMENT_NOUNS, word) {
                topic.push(word.as_str());
            }
        }
        Some(Self { topic: topic.join(" ") })
    }
}

/// The position after "write this up" or "make a short report".
fn end_of_cue(words: &[String]) -> Option<usize> {
    let has_verb = text::listed(MAKING_VERBS, words.first()?);
    let mut has_article = false;
    for (position, word) in words.iter().enumerate().skip(usize::from(has_verb)) {
        if word == "up" && words[0] == "write" {
            return Some(position + 1);
        }
        if text::listed(DOCUMENT_NOUNS, word) {
            let is_the_object = words.get(position + 1).is_none_or(|next| text::listed(AFTER_NOUN, next));
            let is_asked_for = has_article || words[0] == "write" || (has_verb && position == 1);
            return (is_the_object && is_asked_for).then_some(position + 1);
        }
        if !text::listed(FILLERS, word) {
            return None;
        }
        has_article |= word == "a" || word == "an";
    }
    None
}

/// Whether the planner should be told of the agent. Other messages are spared its tokens.
pub(crate) fn may_ask_for_a_report(message: &str) -> bool {
    let opening = text::clip(message, 2000);
    let is_a_cue = |word: &String| CUES.split_whitespace().any(|start| word.starts_with(start));
    text::words(&opening).iter().any(is_a_cue) || UNSPACED_CUES.iter().any(|cue| opening.contains(cue))
}
