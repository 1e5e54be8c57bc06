//! What the interpreter took a question to mean where its words left that open. The answer says each of these.

use super::tokens::Rewording;
use crate::view::{Concept, FieldId, View};

#[derive(Debug, Clone, Default)]
pub(super) struct Assumptions {
    pub notes: Vec<String>,
    /// The questions that would assume otherwise.
    pub alternatives: Vec<Rewording>,
}

impl Assumptions {
    pub fn note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// The amount that an everyday word is taken for.
    pub fn amount_about(&mut self, view: &View, concept: Concept) -> Option<FieldId> {
        let mut candidates = view.amounts_about(concept);
        // Customers pay and spend what the seller takes.
        if candidates.is_empty() && concept == Concept::Pay {
            candidates = view.amounts_about(Concept::Spending);
        }
        let amount = *candidates.first()?;
        let mut note = format!("The question names no column for the amount, so {} is used.", view.spoken(amount));
        if let Some(other) = candidates.get(1) {
            note += &format!(" It could also be {}.", view.spoken(*other));
        }
        self.note(note);
        Some(amount)
    }
}
