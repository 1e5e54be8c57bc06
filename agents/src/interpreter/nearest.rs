//! Questions that work and are close to one that was declined.

use super::{
    reading::{Earlier, Reader},
    suggest::starters,
    tokens::{Puzzle, Rewording, split},
};
use crate::view::{Role, View};
use candela_engine::text;
use indexmap::IndexSet;

const CLAUSE_OPENINGS: &str = "by per in for with where and since from";
const OFFERED: usize = 3;
const MOST_CHOICES: usize = 6;
const MOST_TABLES: usize = 5;
const MOST_STORED_VALUES: usize = 2000;

/// A button: its label, and the message that it sends.
pub(super) type Offer = (String, String);

/// The ways in which the question could be meant, if it has some. Other questions fill up to three.
pub(super) fn offers(reader: &Reader, message: &str, earlier: Option<&Earlier>, puzzle: &Puzzle) -> Vec<Offer> {
    let mut offers: Vec<Offer> = Vec::new();
    for choice in &puzzle.choices {
        let reworded = choice.applied_to(message);
        // A choice may lead to a second one.
        let is_progress = |later: &Puzzle| !later.choices.is_empty() && later.reason != puzzle.reason;
        if reader.read(&reworded, earlier).err().is_none_or(|later| is_progress(&later)) {
            offers.push((choice.label.clone(), reworded));
        }
    }
    offers.truncate(MOST_CHOICES);
    let mut candidates = IndexSet::new();
    if offers.is_empty() {
        candidates.extend(mended(reader, message, puzzle));
    }
    let asked: Vec<String> = split(message).iter().map(|word| text::stem(word)).collect();
    let mut starters = starters(reader);
    let shared_words =
        |question: &String| split(question).iter().filter(|word| asked.contains(&text::stem(word))).count();
    starters.sort_by_key(|question| std::cmp::Reverse(shared_words(question)));
    candidates.extend(starters);
    let missing = OFFERED.saturating_sub(offers.len());
    let working = candidates.into_iter().filter(|question| reader.works(question, earlier));
    offers.extend(working.take(missing).map(|question| (question.clone(), question)));
    offers
}

/// The question with small changes, the likeliest first. Not all of them work.
fn mended(reader: &Reader, message: &str, puzzle: &Puzzle) -> Vec<String> {
    let words = split(message);
    let views: Vec<&View> = (0..reader.lexicons.len().min(MOST_TABLES)).map(|table| reader.view(table)).collect();
    let without = |places: &[usize]| {
        let dropped = |question: String, place: &usize| {
            Rewording::replacing(&(*place..place + 1), String::new()).applied_to(&question)
        };
        places.iter().rev().fold(message.to_string(), dropped)
    };
    let mut candidates = Vec::new();
    if let (Some(first), Some(last)) = (puzzle.unknown.first(), puzzle.unknown.last()) {
        let known = known_words(&views);
        let mut respelled = message.to_string();
        for place in &puzzle.unknown {
            if let Some(nearest) =
                known.iter().find(|word| word.len() > 3 && text::is_one_edit_from(word, &words[*place]))
            {
                respelled = Rewording::replacing(&(*place..place + 1), nearest.clone()).applied_to(&respelled);
            }
        }
        candidates.push(respelled);
        candidates.push(without(&puzzle.unknown));
        for view in &views {
            let amounts = view.amounts().into_iter().take(2).map(|id| view.spoken(id));
            let dimensions = view.dimensions(100).into_iter().take(2).map(|id| view.dimension_noun(id));
            let replaced = |name: String| Rewording::replacing(&(*first..last + 1), name).applied_to(message);
            let is_a_key = *first > 0 && text::listed("by per each which", &words[first - 1]);
            let names: Vec<String> = if is_a_key { dimensions.chain(amounts).collect() } else { amounts.collect() };
            let is_new = |name: &String| !split(name).iter().all(|word| words.contains(word));
            candidates.extend(names.into_iter().filter(is_new).map(replaced));
        }
    }
    // Then the question without its last clause.
    for kept in (2..words.len()).rev().filter(|kept| text::listed(CLAUSE_OPENINGS, &words[*kept])) {
        candidates.push(without(&(kept..words.len()).collect::<Vec<_>>()));
    }
    candidates
}

fn known_words(views: &[&View]) -> IndexSet<String> {
    let mut known: IndexSet<String> =
        ["average", "total", "highest", "lowest", "monthly", "forecast"].map(String::from).into();
    for view in views {
        known.extend(text::words(&view.table().name));
        known.extend(view.fields.iter().flat_map(|field| text::words(&field.name)));
        let categories = view.ids().filter(|id| *view.role(*id) == Role::Category);
        let values = categories
            .filter_map(|id| view.summary(id))
            .flat_map(|summary| summary.values.iter().take(MOST_STORED_VALUES));
        known.extend(values.flat_map(|(value, _)| text::words(value)));
    }
    known
}
