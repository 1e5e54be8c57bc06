//! The cards of a layout: one for each combination of its facets' values that has rows.

use super::{Visit, flow::Focus, indicator::last_value};
use crate::{model::LayoutDef, parts::Facet};
use candela_engine::{Column, Result, Values, params::value_text, refuse};
use serde_json::Value;
use std::cmp::Ordering;

const MOST_CARDS: usize = 100;

/// Numbers by size and the rest as text, with missing values last.
pub(super) fn order(a: &Value, b: &Value) -> Ordering {
    let rank = |value: &Value| (value.is_null(), !value.is_number());
    rank(a).cmp(&rank(b)).then_with(|| match (a.as_f64(), b.as_f64()) {
        (Some(a), Some(b)) => a.total_cmp(&b),
        _ => value_text(a).cmp(&value_text(b)),
    })
}

impl Visit {
    /// A layout with no facet has one card, with no values.
    pub(super) async fn facets(&self, layout: &LayoutDef) -> Result<Vec<Values>> {
        let (mut waiting, mut cards) = (vec![Values::new()], Vec::new());
        while let Some(facet) = waiting.pop() {
            let focus = Focus { facet, own_selection: None };
            let Some((field, values)) = self.next_facet(layout, &focus).await? else {
                cards.push(focus.facet);
                continue;
            };
            let narrowed = |value| focus.facet.clone().into_iter().chain([(field.clone(), value)]).collect();
            waiting.extend(values.into_iter().rev().map(narrowed));
            if waiting.len() + cards.len() > MOST_CARDS {
                refuse!("The facets would make more than {MOST_CARDS} cards. Filter the data first.");
            }
        }
        Ok(cards)
    }

    async fn next_facet(&self, layout: &LayoutDef, focus: &Focus<'_>) -> Result<Option<(String, Vec<Value>)>> {
        let mut found = None;
        for view in &layout.views {
            // A view that fails says so in its own tile. Each is tried, as that also finds its controls.
            if let Ok(flow) = self.flow(view.own, focus).await {
                found = found.or(flow.open_facets.into_iter().next());
            }
        }
        let Some((field, rows)) = found else { return Ok(None) };
        let values = rows.distinct(&field, MOST_CARDS + 1).await?;
        Ok(Some((field, values)))
    }

    pub(super) async fn sorted_facets(&self, layout: &LayoutDef) -> Result<Vec<Values>> {
        let Facet { sort, reverse, .. } = self.typed(&layout.facet, &self.spec.schemas.facet).await?;
        let mut keyed = Vec::new();
        for facet in self.facets(layout).await? {
            let (focus, mut keys) = (Focus { facet, own_selection: None }, Vec::new());
            for field in sort.iter().filter(|_| !focus.facet.is_empty()) {
                keys.push(self.sort_key(layout, &focus, field).await?);
            }
            keyed.push((keys, focus.facet));
        }
        keyed
            .sort_by(|(a, _), (b, _)| a.iter().zip(b).fold(Ordering::Equal, |so_far, (a, b)| so_far.then(order(a, b))));
        if reverse {
            keyed.reverse();
        }
        Ok(keyed.into_iter().map(|(_, facet)| facet).collect())
    }

    /// The facet's own value, or else the field as a view of the card would show it.
    async fn sort_key(&self, layout: &LayoutDef, focus: &Focus<'_>, field: &str) -> Result<Value> {
        if let Some((_, value)) = focus.facet.iter().find(|(name, _)| name.eq_ignore_ascii_case(field)) {
            return Ok(value.clone());
        }
        let (showing, others): (Vec<_>, Vec<_>) =
            layout.views.iter().partition(|view| view.node.text_of("field").as_deref() == Some(field));
        for view in [showing, others].concat() {
            if let Ok(flow) = self.flow(view.own, focus).await
                && Column::find(&flow.pipeline.columns().await?, field).is_ok()
            {
                return Ok(last_value(&flow.pipeline.data().await?, field)?.1);
            }
        }
        refuse!("The cards cannot be sorted by \"{field}\", as no view has that column.")
    }
}
