//! The cards of a layout: one for each combination of its facets' values that has rows.

use super::{
    Evaluator,
    flow::{Focus, OpenFacet},
    indicator::last_value,
};
use crate::{
    model::{FilterKind, LayoutDef, ViewDef},
    parts::Facet,
};
use candela_engine::{Column, Result, Values, params::value_text, refuse};
use serde_json::Value;
use std::cmp::Ordering;

const MOST_CARDS: usize = 100;

/// Numbers by size and the rest as text, with missing values last.
pub(super) fn compare_values(first: &Value, second: &Value) -> Ordering {
    let rank = |value: &Value| (value.is_null(), !value.is_number());
    rank(first).cmp(&rank(second)).then_with(|| match (first.as_f64(), second.as_f64()) {
        (Some(first), Some(second)) => first.total_cmp(&second),
        _ => value_text(first).cmp(&value_text(second)),
    })
}

struct SortableCard {
    facet: Values,
    sort_keys: Vec<Value>,
}

impl SortableCard {
    fn compare(&self, other: &Self) -> Ordering {
        let mut orderings =
            self.sort_keys.iter().zip(&other.sort_keys).map(|(left, right)| compare_values(left, right));
        orderings.find(|ordering| ordering.is_ne()).unwrap_or(Ordering::Equal)
    }
}

impl Evaluator {
    /// Each card's facet values. A layout with no facet has one card, with no values.
    pub(super) async fn facets(&self, layout: &LayoutDef) -> Result<Vec<Values>> {
        let mut waiting = vec![Values::new()];
        if !self.has_facet(layout) {
            return Ok(waiting);
        }
        let mut cards = Vec::new();
        while let Some(facet) = waiting.pop() {
            let focus = Focus { facet, ignored_selection: None };
            let Some(OpenFacet { field, rows }) = self.first_open_facet(layout, &focus).await else {
                cards.push(focus.facet);
                continue;
            };
            for value in rows.distinct(&field, MOST_CARDS + 1).await?.into_iter().rev() {
                let mut narrowed = focus.facet.clone();
                narrowed.insert(field.clone(), value);
                waiting.push(narrowed);
            }
            if waiting.len() + cards.len() > MOST_CARDS {
                refuse!("The facets would make more than {MOST_CARDS} cards. Filter the data first.");
            }
        }
        Ok(cards)
    }

    /// Asking spares each tile the work of all the others.
    fn has_facet(&self, layout: &LayoutDef) -> bool {
        let model = &self.spec.model;
        let stages = layout.views.iter().flat_map(|view| model.ancestry(view.view_stage));
        stages.flat_map(|stage| &stage.filters).any(|filter| model.filters[*filter].kind == FilterKind::Facet)
    }

    async fn first_open_facet(&self, layout: &LayoutDef, focus: &Focus<'_>) -> Option<OpenFacet> {
        let mut first = None;
        for view in &layout.views {
            // A view that fails says so in its tile.
            if let Ok(flow) = self.flow(view.view_stage, focus).await {
                first = first.or(flow.open_facets.into_iter().next());
            }
        }
        first
    }

    pub(super) async fn sorted_facets(&self, layout: &LayoutDef) -> Result<Vec<Values>> {
        let Facet { sort, reverse, .. } = self.typed(&layout.facet, &self.spec.schemas.facet).await?;
        let mut cards = Vec::new();
        for facet in self.facets(layout).await? {
            let focus = Focus { facet, ignored_selection: None };
            let mut sort_keys = Vec::new();
            if !focus.facet.is_empty() {
                for field in &sort {
                    sort_keys.push(self.sort_key(layout, &focus, field).await?);
                }
            }
            cards.push(SortableCard { facet: focus.facet, sort_keys });
        }
        cards.sort_by(SortableCard::compare);
        if reverse {
            cards.reverse();
        }
        Ok(cards.into_iter().map(|card| card.facet).collect())
    }

    /// The facet's value, or else the field as a view of the card would show it.
    async fn sort_key(&self, layout: &LayoutDef, focus: &Focus<'_>, field: &str) -> Result<Value> {
        if let Some((_, value)) = focus.facet.iter().find(|(name, _)| name.eq_ignore_ascii_case(field)) {
            return Ok(value.clone());
        }
        let shows_field = |view: &ViewDef| view.node.text_of("field").as_deref() == Some(field);
        let mut views: Vec<&ViewDef> = layout.views.iter().collect();
        views.sort_by_key(|view| !shows_field(view));
        for view in views {
            if let Ok(flow) = self.flow(view.view_stage, focus).await
                && Column::find(&flow.pipeline.columns().await?, field).is_ok()
            {
                let (_, value) = last_value(&flow.pipeline.data().await?, field)?;
                return Ok(value);
            }
        }
        refuse!("The cards cannot be sorted by \"{field}\", as no view has that column.")
    }
}
