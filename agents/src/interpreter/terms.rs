//! Accounts for every word of a question: as grammar, a column, a stored value, a number or the table.

use super::vocabulary::{Aggregate, SHORT_FORMS, UNITS, WORDS, Word};
use candela_engine::{Column, Table, insight::Summary, text};
use regex::Regex;
use std::sync::LazyLock;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Term {
    Word(Word),
    /// With the aggregate that the name itself starts with, as in "total sales".
    Column(usize, Option<Aggregate>),
    /// The columns that hold it, each with its spellings there.
    Value(Vec<(usize, Vec<String>)>),
    Number(String),
    Date(String),
    Table,
}

#[derive(Debug, Clone)]
pub(super) struct Token {
    pub term: Term,
    pub written: String,
}

/// Why a question cannot be read against a table, and how many words that is about.
#[derive(Debug)]
pub(super) struct Puzzle {
    pub reason: String,
    pub words: usize,
}

impl From<String> for Puzzle {
    fn from(reason: String) -> Self {
        Self { reason, words: 0 }
    }
}

static PIECES: LazyLock<Option<Regex>> = LazyLock::new(|| {
    Regex::new(r"\d{4}-\d\d-\d\d|(?:\B-)?(?:\d{1,3}(?:,\d{3})+\b|\d+|\B\.\d+)(?:\.\d+)?|[\p{L}\p{M}]+|[<>!=]+|[-+*/%^]")
        .ok()
});

/// Words, numbers and signs. A hyphen inside a word is only a space.
pub(super) fn split(sentence: &str) -> Vec<String> {
    let folded = text::fold(sentence).replace(['’', '\''], "");
    let pieces = PIECES.iter().flat_map(|pattern| pattern.find_iter(&folded));
    let joins = |piece: &regex::Match<'_>| {
        piece.as_str() == "-"
            && folded[..piece.start()].ends_with(char::is_alphabetic)
            && folded[piece.end()..].starts_with(char::is_alphanumeric)
    };
    pieces.filter(|piece| !joins(piece) && piece.as_str() != "!").map(|piece| piece.as_str().to_string()).collect()
}

fn root(word: &str) -> String {
    let stem = text::stem(word);
    SHORT_FORMS.iter().find(|(_, long)| *long == stem).map_or(stem.clone(), |(short, _)| (*short).into())
}

fn roots(name: &str) -> Vec<String> {
    split(&text::words(name).join(" ")).iter().map(|word| root(word)).collect()
}

fn keyword(phrase: &str) -> Option<Word> {
    WORDS.iter().find(|(phrases, _)| phrases.split(',').any(|known| known == phrase)).map(|(_, word)| *word)
}

/// A table's names and values, prepared for matching.
pub(super) struct Lexicon {
    pub columns: Vec<Column>,
    /// Each column's words, with and without its unit.
    names: Vec<[Vec<String>; 2]>,
    table: Vec<String>,
    values: std::collections::HashMap<Vec<String>, Vec<(usize, Vec<String>)>>,
    pub has_missing: Vec<bool>,
}

impl Lexicon {
    pub fn new(table: &Table, summary: &Summary) -> Self {
        let columns = table.columns();
        let names = columns.iter().map(|column| {
            let mut bare = roots(column.name.split(['(', '[']).next().unwrap_or_default());
            if bare.len() > 1 {
                bare.pop_if(|last| text::listed(UNITS, last));
            }
            [roots(&column.name), bare]
        });
        let mut values = std::collections::HashMap::<_, Vec<(usize, Vec<String>)>>::new();
        for (index, column) in
            summary.columns.iter().enumerate().filter(|(_, own)| own.column.kind == candela_engine::Kind::Text)
        {
            for (value, _) in &column.values {
                let holders = values.entry(split(value).iter().map(|word| text::stem(word)).collect()).or_default();
                match holders.last_mut().filter(|(last, _)| *last == index) {
                    Some((_, spellings)) => spellings.push(value.clone()),
                    None => holders.push((index, vec![value.clone()])),
                }
            }
        }
        let has_missing = summary.columns.iter().map(|column| column.missing > 0 || !summary.whole).collect();
        Self { names: names.collect(), table: roots(&table.name), values, has_missing, columns }
    }

    /// The unit at the end of a column's name.
    fn unit(&self, column: usize) -> &[String] {
        self.names[column][0].get(self.names[column][1].len()..).unwrap_or_default()
    }

    pub fn read(&self, question: &str) -> Result<Vec<Token>, Puzzle> {
        let words = split(question);
        let (mut tokens, mut unknown, mut at): (Vec<Token>, Vec<&str>, usize) = (Vec::new(), Vec::new(), 0);
        while at < words.len() {
            let last_column = tokens
                .iter()
                .rev()
                .find_map(|token| if let Term::Column(column, _) = token.term { Some(column) } else { None });
            let follows_number = matches!(tokens.last(), Some(Token { term: Term::Number(_), .. }));
            if follows_number && last_column.is_some_and(|column| self.unit(column) == [root(&words[at])]) {
                at += 1;
                continue;
            }
            let adjacent = tokens
                .iter()
                .rev()
                .find(|token| !matches!(token.term, Term::Word(Word::Is | Word::Not | Word::Compare("="))))
                .and_then(|token| last_column.filter(|_| matches!(token.term, Term::Column(..))));
            let longest = (1..=(words.len() - at).min(10))
                .rev()
                .find_map(|length| Some((length, self.term(&words[at..at + length], adjacent)?)));
            match longest {
                Some((length, term)) => {
                    tokens.push(Token { term: term?, written: words[at..at + length].join(" ") });
                    at += length;
                }
                None => {
                    unknown.push(&words[at]);
                    at += 1;
                }
            }
        }
        if unknown.is_empty() {
            return Ok(tokens);
        }
        let quoted: Vec<String> = unknown.iter().map(|word| format!("\"{word}\"")).collect();
        Err(Puzzle { reason: format!("I did not understand {}.", text::some_of(&quoted, 6)), words: unknown.len() })
    }

    /// `adjacent` is the column right before the phrase, whose values win over grammar: "grade A".
    fn term(&self, phrase: &[String], adjacent: Option<usize>) -> Option<Result<Term, String>> {
        let (written, rooted) = (phrase.join(" "), phrase.iter().map(|word| root(word)).collect::<Vec<_>>());
        let word = keyword(&written);
        let holders = self.values.get(&phrase.iter().map(|word| text::stem(word)).collect::<Vec<_>>());
        let columns = |fits: &dyn Fn(&[Vec<String>; 2]) -> bool| -> Option<Result<Term, String>> {
            let found: Vec<usize> = (0..self.names.len()).filter(|index| fits(&self.names[*index])).collect();
            let leading = phrase.first().filter(|_| phrase.len() > 1).and_then(|first| {
                if let Some(Word::Aggregate(function)) = keyword(first) { Some(function) } else { None }
            });
            match found[..] {
                [] => None,
                [only] => Some(Ok(Term::Column(only, leading))),
                _ => Some(Err(format!(
                    "\"{written}\" could mean {}.",
                    found
                        .iter()
                        .take(6)
                        .map(|index| self.columns[*index].name.as_str())
                        .collect::<Vec<_>>()
                        .join(" or ")
                ))),
            }
        };
        let own_value = holders.into_iter().flatten().find(|(column, _)| {
            Some(*column) == adjacent && !matches!(word, Some(Word::Is | Word::By | Word::And | Word::Not))
        });
        if let Some(holder) =
            own_value.filter(|_| word.is_none() || written.len() == 1 || !matches!(word, Some(Word::Filler)))
        {
            return Some(Ok(Term::Value(vec![holder.clone()])));
        }
        let is_number = phrase.len() == 1 && written.ends_with(|c: char| c.is_ascii_digit());
        let same_words =
            |name: &Vec<String>| name.len() == rooted.len() && name.iter().all(|part| rooted.contains(part));
        let is_structure = matches!(
            word,
            Some(Word::Aggregate(_) | Word::Count | Word::By | Word::Is | Word::And | Word::To | Word::From)
        ) || text::listed("a in of on", &written);
        if let Some(found) = columns(&|[full, _]| *full == rooted)
            .or_else(|| columns(&|names| names.iter().any(same_words)))
            .filter(|_| !is_number && !is_structure)
        {
            return Some(found);
        }
        if is_number && written.len() == 10 && written.as_bytes()[4] == b'-' {
            return Some(
                written
                    .parse::<chrono::NaiveDate>()
                    .map(|_| Term::Date(written.clone()))
                    .map_err(|_| format!("{written} is not a date.")),
            );
        }
        let inside = |name: &Vec<String>| name.windows(rooted.len()).any(|part| part == rooted);
        let is_plain = phrase.iter().all(|word| keyword(word).is_none()) && written.len() > 2;
        match (word, holders) {
            _ if is_number && rooted != self.table => Some(Ok(Term::Number(written.replace(',', "")))),
            // Month names may be stored as text, and a value such as "Top" must not be passed over as grammar.
            (Some(Word::Month(_)), Some(holders)) => Some(Ok(Term::Value(holders.clone()))),
            (Some(Word::Filler), _) if rooted == self.table => Some(Ok(Term::Table)),
            (Some(Word::Filler), Some(_)) if written.len() > 3 => {
                Some(Err(format!("\"{written}\" is also a value here. Put its column's name before it.")))
            }
            (Some(word), _) => Some(Ok(Term::Word(word))),
            _ if rooted == self.table => Some(Ok(Term::Table)),
            (None, Some(holders)) => Some(Ok(Term::Value(holders.clone()))),
            _ if is_plain && inside(&self.table) => Some(Ok(Term::Table)),
            _ => columns(&|[_, bare]| is_plain && (bare.starts_with(&rooted) || bare.ends_with(&rooted))),
        }
    }
}
