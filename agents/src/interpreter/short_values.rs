//! Stored values that are spelled like small words: the team IT, the region US, the state IN.

use super::tokens::{Holder, Puzzle, Rewording, Term, Token};
use crate::view::{FieldId, View};
use candela_engine::text;

const PREPOSITIONS: &str = "in on at of for to by as or and is";
const BEFORE_A_VALUE: &str = "in on at of for from the only and or";

/// A word that was read as grammar, though some field holds it as a value.
pub(super) struct SmallWord<'a> {
    pub token: Token,
    pub holders: &'a [Holder],
    /// The words of the question as they were typed.
    pub typed: &'a [&'a str],
    /// The field that is named right before it.
    pub adjacent: Option<FieldId>,
}

impl SmallWord<'_> {
    /// Capitals, or the field's name before it, make it the value. If it only stands where one might, that is asked.
    pub fn settle(self, view: &View) -> Result<Token, Puzzle> {
        let typed = self.typed[self.token.words.start];
        let is_spelled_so = self.holders.iter().any(|holder| holder.spellings.iter().any(|value| value == typed));
        if is_spelled_so && (self.is_in_capitals() || self.follows_its_field()) {
            return Ok(Token { term: Term::Value(self.holders.to_vec()), ..self.token });
        }
        if !self.follows_its_field() && !self.stands_where_a_value_might() {
            return Ok(self.token);
        }
        let holder = &self.holders[0];
        let as_value = format!("{} {}", view.spoken(holder.field), holder.spellings[0]);
        let reason = format!("\"{typed}\" is also a value here. To mean that, say \"{as_value}\".");
        let words = if self.follows_its_field() { holder.spellings[0].clone() } else { as_value };
        Err(Puzzle::with_choices(reason, vec![Rewording::replacing(&self.token.words, words)]))
    }

    fn is_in_capitals(&self) -> bool {
        let at = self.token.words.start;
        let typed = self.typed[at];
        let has_small_letters = |word: &&str| word.chars().any(char::is_lowercase);
        let is_always_capital = typed == "I" || (typed.len() == 1 && at == 0);
        let has_capitals = typed.chars().any(char::is_uppercase);
        has_capitals && !has_small_letters(&typed) && !is_always_capital && self.typed.iter().any(has_small_letters)
    }

    fn is_preposition(&self) -> bool {
        text::listed(PREPOSITIONS, &self.token.written)
    }

    fn is_last(&self) -> bool {
        self.token.words.end == self.typed.len()
    }

    fn follows_its_field(&self) -> bool {
        let is_held = self.holders.iter().any(|holder| Some(holder.field) == self.adjacent);
        is_held && self.token.is_filler() && (!self.is_preposition() || self.is_last())
    }

    fn stands_where_a_value_might(&self) -> bool {
        let Some(before) = self.token.words.start.checked_sub(1) else { return false };
        let before = self.typed[before].to_lowercase();
        let leads_more = (self.is_preposition() || text::listed("a an", &self.token.written)) && !self.is_last();
        self.token.is_filler() && !leads_more && (before == "many" || text::listed(BEFORE_A_VALUE, &before))
    }
}
