//! Accounts for every word of a question: as grammar, a field, an entity, a stored value, a number or the table.

use super::{
    grammar::is_money,
    meaning::Aggregate,
    names::{FieldName, Names, stems},
    short_values::SmallWord,
    tokens::{Puzzle, Rewording, Term, Token, as_typed, loose_root, root, split},
    vocabulary::{ATTRIBUTES, NUMBER_WORDS, UNITS, Word, keyword},
};
use crate::view::{FieldId, Role, View};
use candela_engine::text;
use std::ops::Range;

/// The most words that one name, value or keyword may have.
const LONGEST_PHRASE: usize = 10;

/// Some neighbouring words of a question.
struct Phrase<'a> {
    words: &'a [String],
    place: Range<usize>,
    written: String,
    roots: Vec<String>,
    keyword: Option<Word>,
}

impl<'a> Phrase<'a> {
    fn new(question: &'a [String], place: Range<usize>) -> Self {
        let words = &question[place.clone()];
        let written = words.join(" ");
        let roots = words.iter().map(|word| root(word)).collect();
        Self { words, place, keyword: keyword(&written), written, roots }
    }

    fn is_number(&self) -> bool {
        self.words.len() == 1 && self.written.ends_with(|letter: char| letter.is_ascii_digit())
    }

    fn is_date(&self) -> bool {
        self.is_number() && self.written.as_bytes().get(4) == Some(&b'-')
    }

    /// Whether questions need it so much that it stays grammar even where a column has its name.
    fn is_structure(&self) -> bool {
        let is_structural_keyword = matches!(
            self.keyword,
            Some(Word::Aggregate(_) | Word::Count | Word::By | Word::Is | Word::And | Word::To | Word::From)
        );
        (is_structural_keyword && self.written != "headcount") || text::listed("a in of on", &self.written)
    }

    /// Whether it can be a value of the column that was just named, even if it is a keyword too.
    fn can_follow_column_as_value(&self) -> bool {
        match self.keyword {
            Some(Word::Is | Word::By | Word::And | Word::Not) => false,
            Some(Word::Filler) => self.written.len() == 1 || self.written.len() > 4,
            _ => true,
        }
    }

    /// Whether it is distinct enough to stand for a longer name.
    fn can_be_part_of_name(&self) -> bool {
        let is_free = |word: &String| matches!(keyword(word), None | Some(Word::Noun(_) | Word::Verb(_)));
        self.written.len() > 2 && self.words.iter().all(is_free)
    }

    /// The "total" of "total sales".
    fn leading_aggregate(&self) -> Option<Aggregate> {
        let [first, _, ..] = self.words else { return None };
        match keyword(first) {
            Some(Word::Aggregate(function)) => Some(function),
            _ => None,
        }
    }
}

/// The field that the tokens end with, passing over "is", "not" and "=".
fn field_just_named(tokens: &[Token]) -> Option<FieldId> {
    let is_link = |token: &Token| matches!(token.term, Term::Word(Word::Is | Word::Not | Word::Compare("=")));
    tokens.iter().rfind(|token| !is_link(token))?.field()
}

pub(super) struct Lexicon {
    pub view: View,
    pub names: Names,
}

impl Lexicon {
    pub fn new(view: View) -> Self {
        Self { names: Names::of(&view), view }
    }

    pub fn read(&self, message: &str) -> Result<Vec<Token>, Puzzle> {
        let words = &split(message);
        let typed = as_typed(message);
        let mut tokens = Vec::new();
        let mut unknown = Vec::new();
        let mut at = 0;
        while at < words.len() {
            if self.is_unit_after_number(&tokens, &words[at]) {
                at += 1;
            } else if let Some(field) = self.field_measured_in(&tokens, &words[at]) {
                tokens.push(Token { term: Term::Field(field, None), written: words[at].clone(), words: at..at + 1 });
                at += 1;
            } else if let Some(token) = self.longest_token(words, at, field_just_named(&tokens))? {
                at = token.words.end;
                tokens.push(self.or_short_value(token, &typed, field_just_named(&tokens))?);
            } else {
                let follows_name = tokens.last().is_some_and(|last| last.words.end == at && last.field().is_some());
                let is_attribute = text::listed(ATTRIBUTES, &words[at]) && follows_name;
                let is_kind_of = text::listed("kind kinds type types", &words[at])
                    && words.get(at + 1).is_some_and(|next| next == "of");
                if !is_attribute && !is_kind_of && !self.scale_last_number(&mut tokens, &words[at]) {
                    unknown.push(at);
                }
                at += 1;
            }
        }
        if unknown.is_empty() {
            return Ok(tokens);
        }
        let quoted: Vec<String> = unknown.iter().map(|at| format!("\"{}\"", words[*at])).collect();
        Err(Puzzle {
            reason: format!("I did not understand {}.", text::some_of(&quoted, 6)),
            unknown,
            choices: Vec::new(),
        })
    }

    fn or_short_value(&self, token: Token, typed: &[&str], adjacent: Option<FieldId>) -> Result<Token, Puzzle> {
        let is_one_keyword = matches!(token.term, Term::Word(_)) && token.words.len() == 1;
        match self.names.values.get(&vec![text::stem(&token.written)]).filter(|_| is_one_keyword) {
            Some(holders) => SmallWord { token, holders, typed, adjacent }.settle(&self.view),
            None => Ok(token),
        }
    }

    /// The "mm" of "bill length over 40 mm".
    fn is_unit_after_number(&self, tokens: &[Token], word: &str) -> bool {
        let follows_number = matches!(tokens.last(), Some(Token { term: Term::Number(_), .. }));
        let last_field = tokens.iter().rev().find_map(Token::field);
        let is_its_unit = |id: FieldId| {
            let name = &self.names.fields[id];
            name.unit() == [root(word)]
                || (text::stem(word) == "minute" && name.full.len() > 1 && name.full.ends_with(&["min".into()]))
        };
        follows_number && last_field.is_some_and(is_its_unit)
    }

    /// In "over 30 minutes", the one field whose name ends in that unit.
    fn field_measured_in(&self, tokens: &[Token], word: &str) -> Option<FieldId> {
        let [.., comparison, Token { term: Term::Number(_), .. }] = tokens else { return None };
        let is_compared = matches!(comparison.term, Term::Word(Word::Compare(_) | Word::CompareIn(..)));
        let unit = if text::stem(word) == "minute" { "min".into() } else { root(word) };
        let has_unit = |id: &FieldId| {
            let name = &self.names.fields[*id].full;
            name.len() > 1 && name.last().is_some_and(|last| *last == unit || *last == root(word))
        };
        let found: Vec<FieldId> = self.view.ids().filter(has_unit).collect();
        let is_named_already = field_just_named(&tokens[..tokens.len() - 2]).is_some();
        let is_a_unit = text::listed(UNITS, &root(word));
        if let [only] = found[..] { (is_compared && is_a_unit && !is_named_already).then_some(only) } else { None }
    }

    /// Takes in the "k" of "50k", and the "th" of "4th".
    fn scale_last_number(&self, tokens: &mut [Token], word: &str) -> bool {
        let Some(Token { term: Term::Number(digits), .. }) = tokens.last_mut() else { return false };
        let factor = match word {
            "st" | "nd" | "rd" | "th" => 1.0,
            "k" | "thousand" => 1e3,
            "million" => 1e6,
            "billion" => 1e9,
            _ => return false,
        };
        let Ok(number) = digits.parse::<f64>() else { return false };
        *digits = (number * factor).round().to_string();
        true
    }

    /// The token that takes most of the words from `at` on.
    fn longest_token(&self, words: &[String], at: usize, adjacent: Option<FieldId>) -> Result<Option<Token>, Puzzle> {
        for end in (at + 1..=words.len().min(at + LONGEST_PHRASE)).rev() {
            let phrase = Phrase::new(words, at..end);
            if let Some(term) = self.term(&phrase, adjacent)? {
                return Ok(Some(Token { term, written: phrase.written, words: phrase.place }));
            }
        }
        Ok(None)
    }

    /// `adjacent` is the field right before the phrase, whose values win over grammar: "grade A".
    fn term(&self, phrase: &Phrase<'_>, adjacent: Option<FieldId>) -> Result<Option<Term>, Puzzle> {
        let written = &phrase.written;
        let holders = self.names.values.get(&stems(phrase.words));
        let adjacent_holder = holders.into_iter().flatten().find(|holder| Some(holder.field) == adjacent);
        if let Some(holder) = adjacent_holder
            && phrase.can_follow_column_as_value()
        {
            return Ok(Some(Term::Value(vec![holder.clone()])));
        }
        if !phrase.is_number()
            && !phrase.is_structure()
            && let Some(named) = self.named_whole(phrase)?
        {
            return Ok(Some(named));
        }
        if phrase.is_date() {
            return Ok(Some(Term::Date(written.clone())));
        }
        let names_table = phrase.roots == self.names.table;
        if phrase.is_number() && !names_table {
            return Ok(Some(Term::Number(written.replace(',', ""))));
        }
        let term = match (phrase.keyword, holders) {
            (None | Some(Word::Filler | Word::Noun(_) | Word::Verb(_) | Word::Rows), _) if names_table => Term::Table,
            // Months, quarters and weekdays may be stored as text.
            (None | Some(Word::Month(_) | Word::Quarter(_) | Word::Weekdays(..) | Word::Noun(_)), Some(holders)) => {
                Term::Value(holders.clone())
            }
            // A value such as "Overall" must not be passed over as a filler.
            (Some(word), Some(holders)) if word.yields_to_values() && written.len() > 3 => {
                let as_value = format!("{} {written}", self.view.spoken(holders[0].field));
                let reason = format!("\"{written}\" is also a value here. Put its column's name before it.");
                return Err(Puzzle::with_choices(reason, vec![Rewording::replacing(&phrase.place, as_value)]));
            }
            (Some(word @ (Word::Noun(_) | Word::Verb(_))), _) => {
                self.named_in_part(phrase)?.unwrap_or(Term::Word(word))
            }
            (Some(word), _) => Term::Word(word),
            (None, None) => return Ok(self.named_in_part(phrase)?.or_else(|| self.named_loosely(phrase))),
        };
        Ok(Some(term))
    }

    fn named_whole(&self, phrase: &Phrase<'_>) -> Result<Option<Term>, Puzzle> {
        let is_noun = |entity: &usize| self.names.entities[*entity][0] == phrase.roots;
        if let Some(entity) = (0..self.view.entities.len()).find(is_noun) {
            return Ok(Some(Term::Entity(entity)));
        }
        // "Orders" are the rows, though a column called "order" numbers them.
        let is_plural = text::stem(&phrase.written) != phrase.written && !is_money(&phrase.written);
        let numbers_the_rows = |id: FieldId| {
            is_plural && self.view.fields[id].kind.is_numeric() && self.view.spoken(id) == text::stem(&phrase.written)
        };
        let is_own =
            |id: FieldId| phrase.roots != self.names.table || (self.view.depth(id) == 0 && !numbers_the_rows(id));
        if let Some(field) = self.only_field(phrase, |id, name| name.full == phrase.roots && is_own(id))? {
            return Ok(Some(field));
        }
        if let Some(field) = self.only_field(phrase, |id, name| name.has_same_roots(&phrase.roots) && is_own(id))? {
            return Ok(Some(field));
        }
        let is_table = |entity: &usize| self.names.entities[*entity][1] == phrase.roots;
        let found: Vec<usize> = (0..self.view.entities.len()).filter(is_table).collect();
        match found[..] {
            _ if phrase.roots == self.names.table => Ok(None),
            [] => Ok(None),
            [only] => Ok(Some(Term::Entity(only))),
            _ => Err(ambiguous(phrase, found.iter().map(|entity| self.view.entities[*entity].noun.clone()).collect())),
        }
    }

    /// The table or the field whose name has the phrase in it: "mass" for `body_mass_g`.
    fn named_in_part(&self, phrase: &Phrase<'_>) -> Result<Option<Term>, Puzzle> {
        if let Some(position) = NUMBER_WORDS.iter().position(|word| *word == phrase.written) {
            return Ok(Some(Term::Number((position + 1).to_string())));
        }
        if !phrase.can_be_part_of_name() {
            return Ok(None);
        }
        let field = self.only_field(phrase, |_, name| name.starts_or_ends_with(&phrase.roots));
        let is_in_table_name = self.names.table.windows(phrase.roots.len()).any(|part| part == phrase.roots);
        // In a table of bike trips, "trips" is its rows, and "bike" is its bike type.
        let is_its_head = self.names.table.ends_with(&phrase.roots);
        if is_in_table_name && (is_its_head || !matches!(field, Ok(Some(_)))) {
            return Ok(Some(Term::Table));
        }
        field
    }

    /// Another form of a word: "hired" for `hire_date`, "survival" for `survived`, "ordered" for the orders.
    fn named_loosely(&self, phrase: &Phrase<'_>) -> Option<Term> {
        let [word] = phrase.words else { return None };
        let wanted = loose_root(word);
        let is_alike = |words: &[String]| words.len() == 1 && word.len() > 3 && loose_root(&words[0]) == wanted;
        if is_alike(&self.names.table) {
            return Some(Term::Word(Word::Filler));
        }
        let fits = |id: &FieldId| {
            let name = &self.names.fields[*id].without_unit;
            is_alike(name) || (*self.view.role(*id) == Role::Time && is_alike(&name[..name.len().min(1)]))
        };
        let fields: Vec<FieldId> = self.view.ids().filter(fits).collect();
        let values: Vec<_> = self.names.values.iter().filter(|(words, _)| is_alike(words)).collect();
        match (&fields[..], &values[..]) {
            ([only], []) => Some(Term::Field(*only, None)),
            ([], [(_, holders)]) => Some(Term::Value(holders.to_vec())),
            _ => None,
        }
    }

    /// The nearest field whose name fits. It is an error if several are as near.
    fn only_field(
        &self,
        phrase: &Phrase<'_>,
        fits: impl Fn(FieldId, &FieldName) -> bool,
    ) -> Result<Option<Term>, Puzzle> {
        let mut found: Vec<FieldId> = self.view.ids().filter(|id| fits(*id, &self.names.fields[*id])).collect();
        // What was taught wins over a column of its name.
        let distance = |id: &FieldId| (self.view.depth(*id), self.view.summary(*id).is_some());
        let nearest = found.iter().map(distance).min();
        found.retain(|id| Some(distance(id)) == nearest);
        match found[..] {
            [] => Ok(None),
            [only] => Ok(Some(Term::Field(only, phrase.leading_aggregate()))),
            _ => Err(ambiguous(phrase, found.iter().take(6).map(|id| self.view.spoken(*id)).collect())),
        }
    }
}

fn ambiguous(phrase: &Phrase<'_>, meanings: Vec<String>) -> Puzzle {
    let reason = format!("\"{}\" could mean {}.", phrase.written, meanings.join(" or "));
    let choices = meanings.into_iter().map(|meaning| Rewording::replacing(&phrase.place, meaning)).collect();
    Puzzle::with_choices(reason, choices)
}
