//! Which of a dashboard's filters and selections reach a view.

use super::{
    Evaluator,
    controls::Control,
    flow::{Flow, Focus},
};
use crate::{FilterDetails, model::ViewDef};
use candela_engine::{lock, text};
use indexmap::IndexSet;

const MOST_NAMED: usize = 8;

impl Evaluator {
    /// Controls are found on the way to the views' rows, and each tile has to know them all.
    pub(super) async fn meet_all_controls(&self) {
        for view in self.spec.model.views() {
            // A view that fails says so in its tile.
            let _ = self.flow(view.view_stage, &Focus::default()).await;
        }
    }

    pub(super) async fn filter_details(&self) -> Vec<FilterDetails> {
        let controls: Vec<Control> = lock(&self.controls).values().cloned().collect();
        let mut details = Vec::new();
        for control in controls {
            details.push(control.details().await);
        }
        details
    }

    /// What to know about the way in which these rows were filtered.
    pub(super) fn filter_notes(&self, flow: &Flow) -> Vec<String> {
        let mut titles = IndexSet::new();
        for (key, control) in lock(&self.controls).iter() {
            if !flow.reached.contains(key) {
                titles.insert(control.field.label.clone());
            }
        }
        titles.extend(flow.unreached_filters.iter().cloned());
        let mut notes = Vec::from_iter(unreached_note(&Vec::from_iter(titles)));
        notes.extend(flow.notes.iter().cloned());
        notes
    }

    /// The keys of the selection that is made in the view, and of those that filter it.
    pub(super) fn selections_of(&self, view: &ViewDef, flow: Option<&Flow>) -> Vec<String> {
        let is_relevant =
            |key: &String| view.selection.as_ref() == Some(key) || flow.is_some_and(|flow| flow.reached.contains(key));
        self.spec.model.views().filter_map(|other| other.selection.clone()).filter(is_relevant).collect()
    }
}

fn unreached_note(filters: &[String]) -> Option<String> {
    match filters {
        [] => None,
        [filter] => Some(format!("The filter {filter} does not apply to this view.")),
        _ => Some(format!("These filters do not apply to this view: {}.", text::some_of(filters, MOST_NAMED))),
    }
}
