//! A tile's id: its view's, or else the numbers of its layout and its view. Then a digest of any facet values.

use super::Evaluator;
use crate::model::ViewDef;
use candela_engine::{Result, Values, text};
use serde_json::Value;

const DIGEST_LENGTH: usize = 12;

#[derive(Clone, Copy)]
pub(super) struct ViewPlace {
    pub layout: usize,
    pub view: usize,
}

impl Evaluator {
    pub(super) fn view_at(&self, place: ViewPlace) -> &ViewDef {
        &self.spec.model.layouts[place.layout].views[place.view]
    }

    /// A view that has an id does not answer to its position, which another view may have had a moment ago.
    pub(super) fn place_of(&self, tile: &str) -> Option<ViewPlace> {
        let mut places = Vec::new();
        for (layout, definition) in self.spec.model.layouts.iter().enumerate() {
            places.extend((0..definition.views.len()).map(|view| ViewPlace { layout, view }));
        }
        let with_id = |id: &str| places.iter().copied().find(|place| self.tile_id(*place, &Values::new()) == id);
        with_id(tile).or_else(|| with_id(tile.rsplit_once('-')?.0))
    }

    /// The facet values of the tile's card. None if no card has the tile, as the data is filtered now.
    pub(super) async fn facet_of(&self, place: ViewPlace, tile: &str) -> Result<Option<Values>> {
        let facets = self.facets(&self.spec.model.layouts[place.layout]).await?;
        Ok(facets.into_iter().find(|facet| self.tile_id(place, facet) == tile))
    }

    pub(super) fn tile_id(&self, place: ViewPlace, facet: &Values) -> String {
        let ViewPlace { layout, view } = place;
        let id = self.view_at(place).tile.id.clone().unwrap_or_else(|| format!("{layout}-{view}"));
        if facet.is_empty() {
            return id;
        }
        let digest = text::digest(spell_facet(facet));
        format!("{id}-{}", &digest[..DIGEST_LENGTH])
    }
}

/// Like `{"shop": String("north")}`. The ids in clients' URLs depend on this very spelling.
fn spell_facet(facet: &Values) -> String {
    let members: Vec<String> =
        facet.iter().map(|(field, value)| format!("{}: {}", spell_text(field), spell_value(value))).collect();
    format!("{{{}}}", members.join(", "))
}

fn spell_value(value: &Value) -> String {
    match value {
        Value::String(text) => format!("String({})", spell_text(text)),
        Value::Number(number) => format!("Number({number})"),
        Value::Bool(truth) => format!("Bool({truth})"),
        Value::Null => "Null".into(),
        Value::Array(_) | Value::Object(_) => value.to_string(),
    }
}

fn spell_text(text: &str) -> String {
    let mut spelled = String::from('"');
    for character in text.chars() {
        if character == '\'' {
            spelled.push(character);
        } else {
            spelled.extend(character.escape_debug());
        }
    }
    spelled.push('"');
    spelled
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::json;

    #[test]
    fn a_facet_is_spelled_as_in_the_first_release() {
        let facet = json!({ "shop": "Ré's \"best\"\n", "year": 2024, "share": 0.5, "open": true });
        let spelled =
            r#"{"shop": String("Ré's \"best\"\n"), "year": Number(2024), "share": Number(0.5), "open": Bool(true)}"#;
        assert_eq!(spell_facet(facet.as_object().unwrap()), spelled);
    }
}
