//! Settles what is measured, where a question names an amount with no aggregate, or no amount at all.

use super::Settler;
use crate::{
    interpreter::{
        draft::{Mention, Subject},
        meaning::{Aggregate, Derived, Key, Measure},
        tokens::{Puzzle, Rewording},
    },
    view::{Concept, Nature, Role},
};
use candela_engine::chart::Mark;

impl Settler<'_> {
    pub(super) fn settle_amounts(&mut self) -> Result<(), Puzzle> {
        self.count_units_sold();
        self.add_implied_amount()?;
        self.settle_superlative();
        if self.shows_values_as_they_are() {
            self.question.columns = self.draft.mentions.iter().map(|named| named.field).collect();
            return Ok(());
        }
        if self.draft.plot && self.question.measures.is_empty() && !self.names_amount() {
            // "pie chart of species" counts by species.
            let categories = self.draft.mentions.drain(..).map(|named| Key::Field(named.field));
            self.draft.keys.splice(0..0, categories.collect::<Vec<_>>());
            self.question.measures.push(Measure::Rows);
        }
        self.aggregate_mentions()
    }

    fn names_amount(&self) -> bool {
        self.draft.mentions.iter().any(|named| self.is_amount(named.field))
    }

    /// "How many Widgets were sold" is about the quantity, where there is one.
    fn count_units_sold(&mut self) {
        let counts_things = !self.draft.names_rows || self.view.rows_noun().ends_with("items");
        let is_about_selling = matches!(self.draft.concept, Some(Concept::Takings | Concept::Spending));
        if self.question.measures == [Measure::Rows]
            && counts_things
            && is_about_selling
            && let Some(quantity) = self.draft.assumptions.amount_about(self.view, Concept::Quantity)
        {
            self.question.measures = vec![Measure::Of(Aggregate::Sum, quantity)];
        }
    }

    /// Gives an amount to "who spent the most", "top 5 customers" and "orders by month".
    pub(super) fn add_implied_amount(&mut self) -> Result<(), Puzzle> {
        let draft = &self.draft;
        if !self.question.measures.is_empty() || self.names_amount() {
            return Ok(());
        }
        let is_grouped =
            !draft.keys.is_empty() || draft.inner_key.is_some() || self.question.derived != Derived::Nothing;
        let is_computed = is_grouped || draft.share_at.is_some() || draft.analysis.is_some();
        let ranks_rows = draft.subject == Some(Subject::Rows) && draft.high_end.is_some();
        let lists_things = draft.subject.is_some() && draft.high_end.is_none() && !is_computed;
        let needs_an_amount = draft.high_end.is_some() || draft.analysis.is_some() || draft.change.is_some();
        let concept = match draft.concept {
            _ if lists_things || (draft.lists_rows && !is_computed) => return Ok(()),
            Some(concept) => Some(concept),
            None if ranks_rows || (needs_an_amount && !draft.names_rows) => Some(Concept::Spending),
            None => None,
        };
        let is_counted = draft.names_rows || draft.share_at.is_some();
        match concept.and_then(|concept| self.draft.assumptions.amount_about(self.view, concept)) {
            Some(field) => self.draft.mentions.push(Mention { field, implied: None, words: None }),
            None if is_computed && is_counted && !ranks_rows => self.question.measures.push(Measure::Rows),
            None if concept.is_some() => {
                return Err("I did not find the amount that this is about. Name its column.".into());
            }
            None => {}
        }
        if self.draft.subject == Some(Subject::Rows) && !ranks_rows {
            self.draft.subject = None;
        }
        Ok(())
    }

    /// "highest" ranks a subject or rows. With neither, it asks for a maximum.
    fn settle_superlative(&mut self) {
        let draft = &mut self.draft;
        let Some(high) = draft.high_end.filter(|_| draft.subject.is_none() && self.question.measures.is_empty()) else {
            return;
        };
        let is_derived = self.question.derived != Derived::Nothing || draft.share_at.is_some();
        match draft.mentions[..] {
            _ if is_derived || (draft.is_sorted && !draft.keys.is_empty()) => {}
            [Mention { field, .. }] if draft.is_superlative && draft.limit.is_none() => {
                let function = if high { Aggregate::Maximum } else { Aggregate::Minimum };
                self.question.measures.push(Measure::Of(function, field));
                draft.mentions.clear();
                draft.high_end = None;
            }
            _ => draft.subject = Some(Subject::Rows),
        }
    }

    /// Lists, rankings of rows, and the charts that draw each row.
    fn shows_values_as_they_are(&self) -> bool {
        let draft = &self.draft;
        let is_derived = self.question.derived != Derived::Nothing || draft.share_at.is_some();
        if !self.question.measures.is_empty() || is_derived || draft.loose_aggregate.is_some() {
            return false;
        }
        let amounts = draft.mentions.iter().filter(|named| self.is_amount(named.field)).count();
        let has_period = draft.keys.iter().any(|key| key.period(self.view).is_some());
        let is_grouped = !draft.keys.is_empty() || matches!(draft.subject, Some(Subject::Key(_)));
        let is_plotted_by_row = matches!(draft.mark, Some(Mark::Scatter | Mark::Histogram | Mark::Box))
            || (draft.versus && amounts == 2 && !has_period && draft.mark.is_none())
            || (draft.plot && !is_grouped && draft.mark.is_none() && amounts == 1);
        let is_mixed = amounts < draft.mentions.len() && !is_grouped && !draft.plot;
        let is_first_rows = draft.limit.is_some() && draft.high_end.is_none() && !is_grouped;
        (is_plotted_by_row && amounts > 0) || is_mixed || is_first_rows || (self.lists_rows() && !draft.plot)
    }

    pub(super) fn aggregate_mentions(&mut self) -> Result<(), Puzzle> {
        for named in std::mem::take(&mut self.draft.mentions) {
            let name = self.view.spoken(named.field);
            let measure = match self.view.role(named.field) {
                Role::Metric => Measure::Metric(named.field),
                Role::Amount(nature) => Measure::Of(self.aggregate_for(&named, *nature), named.field),
                _ => {
                    let by = named.words.map(|words| Rewording::replacing(&words, format!("by {name}")));
                    let reason =
                        format!("I did not understand what to do with {name}. To group by it, say \"by {name}\".");
                    return Err(Puzzle::with_choices(reason, by.into_iter().collect()));
                }
            };
            // "total revenue by country, sorted by revenue" names its measure twice.
            let is_repeated = self.question.measures.iter().any(|known| known.fields(self.view) == [named.field]);
            if !is_repeated {
                self.question.measures.push(measure);
            }
        }
        let was_used = self.draft.inner_key.is_none()
            && self.question.measures.iter().all(
                |measure| matches!(measure, Measure::Of(function, _) if Some(*function) == self.draft.loose_aggregate),
            );
        if (was_used && !self.question.measures.is_empty()) || self.draft.loose_aggregate == Some(Aggregate::Sum) {
            self.draft.loose_aggregate = None;
        }
        Ok(())
    }

    fn aggregate_for(&mut self, named: &Mention, nature: Nature) -> Aggregate {
        if let Some(function) = self.draft.loose_aggregate.filter(|_| self.draft.inner_key.is_none()) {
            return function;
        }
        // In "total sales by grade", a column called "Total Sales" is added up as well as named.
        let agrees_with_ranking = |function: &Aggregate| match function {
            Aggregate::Maximum => self.draft.high_end != Some(false),
            Aggregate::Minimum => self.draft.high_end != Some(true),
            _ => true,
        };
        if let Some(function) = named.implied.filter(agrees_with_ranking) {
            return function;
        }
        let name = self.view.spoken(named.field);
        let choice = |function: Aggregate| {
            let words = format!("{} {name}", function.word());
            match &named.words {
                Some(place) => Rewording::replacing(place, words),
                None => Rewording::adding(format!("using {words}")).labelled(candela_engine::text::title(&words)),
            }
        };
        if self.question.measures.iter().any(|known| known.fields(self.view) == [named.field]) {
            return Aggregate::Sum;
        }
        match nature {
            Nature::Unclear => {
                let reason = format!("There are several rows to combine. Say which {name} you want.");
                let choices = [Aggregate::Sum, Aggregate::Average, Aggregate::Maximum, Aggregate::Minimum].map(choice);
                self.if_rows_repeat = Some(Puzzle::with_choices(reason, choices.into()));
                Aggregate::Sum
            }
            Nature::Averaged if self.draft.share_at.is_none() && !self.draft.is_cumulative => {
                self.note(format!("The question names no aggregate, so {name} is averaged."));
                self.offer(choice(if self.draft.high_end == Some(true) { Aggregate::Maximum } else { Aggregate::Sum }));
                Aggregate::Average
            }
            _ => {
                self.note(format!("The question names no aggregate, so {name} is added up."));
                self.offer(choice(Aggregate::Average));
                Aggregate::Sum
            }
        }
    }
}
