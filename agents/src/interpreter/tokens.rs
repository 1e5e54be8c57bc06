//! A question as words, and as the terms that those turn out to be.

use super::{
    meaning::{Aggregate, Test, When},
    vocabulary::{SHORT_FORMS, Word},
};
use crate::view::FieldId;
use candela_engine::text;
use regex::Regex;
use std::{ops::Range, sync::LazyLock};

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Term {
    Word(Word),
    /// With the aggregate that the name itself starts with, as in "total sales".
    Field(FieldId, Option<Aggregate>),
    Entity(usize),
    /// The table's own noun.
    Table,
    /// A stored value, by the fields that hold it.
    Value(Vec<Holder>),
    Number(String),
    /// An ISO day or month.
    Date(String),
    Time(When),
    Test(Test),
}

/// A field that holds a value, and the ways in which the value is spelled there.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Holder {
    pub field: FieldId,
    pub spellings: Vec<String>,
}

#[derive(Debug, Clone)]
pub(super) struct Token {
    pub term: Term,
    pub written: String,
    /// Its place among the question's words.
    pub words: Range<usize>,
}

impl Token {
    pub fn field(&self) -> Option<FieldId> {
        match self.term {
            Term::Field(id, _) => Some(id),
            _ => None,
        }
    }

    pub fn is(&self, word: Word) -> bool {
        self.term == Term::Word(word)
    }

    pub fn is_filler(&self) -> bool {
        self.is(Word::Filler)
    }

    pub fn is_plural(&self) -> bool {
        text::stem(&self.written) != self.written
    }

    /// One token in place of several.
    pub fn spanning(tokens: &[Self], term: Term) -> Self {
        let written: Vec<&str> = tokens.iter().map(|token| token.written.as_str()).collect();
        let start = tokens.first().map_or(0, |first| first.words.start);
        Self { term, written: written.join(" "), words: start..tokens.last().map_or(0, |last| last.words.end) }
    }
}

/// Another question, made by putting `words` in a place of this one.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Rewording {
    pub label: String,
    pub place: Range<usize>,
    pub words: String,
}

impl Rewording {
    pub fn replacing(place: &Range<usize>, words: String) -> Self {
        Self { label: text::title(&words), place: place.clone(), words }
    }

    pub fn adding(words: String) -> Self {
        Self::replacing(&(usize::MAX..usize::MAX), words)
    }

    pub fn labelled(self, label: impl Into<String>) -> Self {
        Self { label: label.into(), ..self }
    }

    /// What is outside the place stays as the person wrote it.
    pub fn applied_to(&self, question: &str) -> String {
        let pieces = pieces(question);
        let end_of_words = pieces.last().map_or(0, |piece| piece.end);
        let start = pieces.get(self.place.start).map_or(end_of_words, |piece| piece.start);
        let end =
            self.place.end.checked_sub(1).and_then(|last| pieces.get(last)).map_or(end_of_words, |piece| piece.end);
        let reworded = format!("{} {} {}", &question[..start], self.words, &question[end.max(start)..]);
        let spaced: Vec<&str> = reworded.split_whitespace().collect();
        capitalized(&spaced.join(" ").replace(" ?", "?").replace(" ,", ",").replace(" .", "."))
    }
}

pub(super) fn capitalized(sentence: &str) -> String {
    let mut letters = sentence.chars();
    letters.next().map_or_else(String::new, |first| first.to_uppercase().chain(letters).collect())
}

/// Why a question is declined.
#[derive(Debug, Default)]
pub(super) struct Puzzle {
    pub reason: String,
    /// The places of the words that are not known.
    pub unknown: Vec<usize>,
    /// The ways in which it could be meant.
    pub choices: Vec<Rewording>,
}

impl Puzzle {
    pub fn with_choices(reason: String, choices: Vec<Rewording>) -> Self {
        Self { reason, unknown: Vec::new(), choices }
    }
}

impl<Text: Into<String>> From<Text> for Puzzle {
    fn from(reason: Text) -> Self {
        Self { reason: reason.into(), ..Self::default() }
    }
}

static PIECES: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let date = r"\d{4}-\d\d(?:-\d\d)?\b";
    let number = r"(?:\B-)?(?:\d{1,3}(?:,\d{3})+\b|\d+|\B\.\d+)(?:\.\d+)?";
    let word = r"[\p{L}\p{M}]+(?:['’][\p{L}]+)?";
    let comparison = r"[<>!=]+";
    let arithmetic = r"[-+*/%^]";
    Regex::new(&[date, number, word, comparison, arithmetic].join("|")).ok()
});

/// Where the words, numbers and signs are. A hyphen inside a word is only a space.
fn pieces(sentence: &str) -> Vec<Range<usize>> {
    let Some(pattern) = PIECES.as_ref() else { return Vec::new() };
    let mut pieces = Vec::new();
    for piece in pattern.find_iter(sentence) {
        let is_inner_hyphen = piece.as_str() == "-"
            && sentence[..piece.start()].ends_with(char::is_alphabetic)
            && sentence[piece.end()..].starts_with(char::is_alphanumeric);
        if !is_inner_hyphen && piece.as_str() != "!" {
            pieces.push(piece.range());
        }
    }
    pieces
}

/// The words, numbers and signs as they were typed.
pub(super) fn as_typed(sentence: &str) -> Vec<&str> {
    pieces(sentence).into_iter().map(|piece| &sentence[piece]).collect()
}

/// The words, numbers and signs, in lower case and without accents.
pub(super) fn split(sentence: &str) -> Vec<String> {
    let word = |piece: Range<usize>| {
        let folded = text::fold(&sentence[piece]).replace('’', "'");
        folded.strip_suffix("'s").unwrap_or(&folded).replace('\'', "")
    };
    pieces(sentence).into_iter().map(word).collect()
}

/// The form in which a word is compared with names: its stem, or that stem's short form.
pub(super) fn root(word: &str) -> String {
    let stem = text::stem(word);
    match SHORT_FORMS.iter().find(|(_, long)| *long == stem) {
        Some((short, _)) => short.to_string(),
        None => stem,
    }
}

pub(super) fn roots(name: &str) -> Vec<String> {
    split(&text::words(name).join(" ")).iter().map(|word| root(word)).collect()
}

/// What "cancelled" and "cancellation" have in common.
pub(super) fn loose_root(word: &str) -> String {
    let stem = text::stem(word);
    let endings = ["ation", "ing", "al", "ed", "e", "y"];
    let cut = endings.iter().find_map(|ending| stem.strip_suffix(ending).filter(|rest| rest.len() >= 3));
    let mut letters: Vec<char> = cut.unwrap_or(&stem).chars().collect();
    letters.dedup();
    letters.into_iter().collect()
}
