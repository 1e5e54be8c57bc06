//! A stage's filters, and the controls that its widgets become.

use super::{
    Visit,
    flow::{Flow, Focus},
    widgets,
};
use crate::{
    model::{FilterDef, Stage},
    parts::{self, Widget},
    schema::Family,
};
use candela_engine::{
    Column, Error, Kind, Result,
    functions::describe,
    lock,
    params::{Choice, Field, FieldType, Shape, value_text},
    pipeline::{Filter, Pipeline},
    text,
};
use indexmap::IndexMap;
use serde_json::Value;

/// A column with more values gets a text box.
const MOST_OPTIONS: usize = 2000;

#[derive(Clone)]
pub(super) struct Control {
    pub field: Field,
    pub column: String,
    /// The filter's name in the spec.
    pub name: Option<String>,
    picks: bool,
    /// The rows that its options or bounds come from, by their keys.
    pub inputs: IndexMap<String, Pipeline>,
}

/// The filter for a control's or a selection's value. Null and an empty list filter nothing.
pub(super) fn chosen(field: &str, value: &Value, is_range: bool) -> Option<Filter> {
    match value {
        Value::Null => None,
        Value::Array(items) => match &items[..] {
            [] => None,
            [low, high] if is_range => {
                (!low.is_null() || !high.is_null()).then(|| Filter::between(field, low.clone(), high.clone()))
            }
            _ => Some(Filter::one_of(field, items.iter().cloned())),
        },
        Value::Object(members) => match (members.get("range"), members.get("values")) {
            (Some(range), _) => chosen(field, range, true),
            (_, Some(values)) => chosen(field, values, false),
            _ => Some(Filter::equals(field, value.clone())),
        },
        one => Some(Filter::equals(field, one.clone())),
    }
}

impl Visit {
    /// Fixed filters come first, so that a control offers no value that they hide.
    pub(super) async fn apply_filters(&self, stage: &Stage, flow: &mut Flow, focus: &Focus<'_>) -> Result<()> {
        if stage.filters.is_empty() && !stage.auto {
            return Ok(());
        }
        let (columns, table) = (flow.pipeline.columns().await?, text::table_name(&flow.table.name));
        let (mut chosen_by_visitor, mut widgets, mut facets) = (Vec::new(), Vec::new(), Vec::new());
        let definitions = stage.filters.iter().map(|index| &self.spec.model.filters[*index]);
        for definition in
            definitions.filter(|own| own.table.as_deref().is_none_or(|only| text::table_name(only) == table))
        {
            let filled = self.filled(&definition.node, self.spec.schemas.of(Family::Filter)).await?;
            if let Some(choose) = self.spec.registry.filters.get(filled["type"].as_str().unwrap_or_default()) {
                self.filter(flow, choose(filled).map_err(|error| Error::new(describe(&error)))?);
                continue;
            }
            let column = |field: &str| match Column::find(&columns, field) {
                Err(_) if self.fits_another_table(definition, flow, field) => Ok(None),
                found => found
                    .map(Some)
                    .map_err(|error| error.within(&format!("The filter on line {}", definition.node.at.line))),
            };
            match self.parsed(&definition.node, filled)? {
                parts::Filter::Constant { field, value } => {
                    let filter = column(&field)?.and_then(|column| chosen(&column.name, &value, false));
                    filter.into_iter().for_each(|filter| self.filter(flow, filter));
                }
                parts::Filter::Widget { field, widget } => {
                    widgets.extend(
                        column(&field)?.map(|column| (definition.key.clone(), definition.name.clone(), column, widget)),
                    );
                }
                parts::Filter::Facet { field } => facets.extend(column(&field)?),
                parts::Filter::Param { .. } if focus.own_selection == Some(&definition.key) => {}
                parts::Filter::Param { .. } => {
                    chosen_by_visitor.extend(self.selected(&definition.key, &columns).await?)
                }
            }
        }
        for column in columns.iter().filter(|column| stage.auto && column.kind != Kind::Other) {
            if widgets.iter().all(|(_, _, own, _)| *own != column) {
                let prefix = if self.spec.model.keys.contains(&column.name) { "auto_" } else { "" };
                widgets.push((format!("{prefix}{}", column.name), None, column, Box::default()));
            }
        }
        for (key, name, column, widget) in widgets {
            chosen_by_visitor.extend(self.widget(&key, name, column, &widget, flow)?);
        }
        chosen_by_visitor.into_iter().for_each(|filter| self.filter(flow, filter));
        for column in facets {
            match focus.facet.get(&column.name) {
                Some(value) => self.filter(flow, Filter::equals(&column.name, value.clone())),
                None => flow.open_facets.push((column.name.clone(), flow.pipeline.clone())),
            }
        }
        Ok(())
    }

    /// A shared filter may pass over rows that lack its field, unless no table has the field at all.
    fn fits_another_table(&self, definition: &FilterDef, flow: &Flow, field: &str) -> bool {
        let sources = &self.spec.model.sources;
        definition.shared && definition.table.is_none() && (sources.len() > 1 || flow.source_has(field))
    }

    fn widget(
        &self,
        key: &str,
        name: Option<String>,
        column: &Column,
        widget: &Widget,
        flow: &Flow,
    ) -> Result<Option<Filter>> {
        let (mut field, picks) = widgets::for_filter(key, column, widget)?;
        let value = self.visitor.state.get(key).filter(|_| field.enabled).unwrap_or(&widget.default);
        field.value = match (field.shape, value) {
            (_, Value::String(text)) if text.is_empty() => Value::Null,
            (Shape::One, Value::Array(items)) if items.len() == 1 => items[0].clone(),
            (Shape::One, _) | (_, Value::Null | Value::Array(_) | Value::Object(_)) => value.clone(),
            (Shape::Range, one) => vec![one.clone(); 2].into(),
            (_, one) => vec![one.clone()].into(),
        };
        let filter = chosen(&column.name, &field.value, field.shape == Shape::Range);
        let control = Control { field, column: column.name.clone(), name, picks, inputs: IndexMap::new() };
        lock(&self.controls)
            .entry(key.into())
            .or_insert(control)
            .inputs
            .insert(flow.key.clone(), flow.pipeline.clone());
        Ok(filter)
    }
}

impl Control {
    /// The field with the options or bounds that the data gives it.
    pub async fn described(&self) -> Result<Field> {
        let mut field = self.field.clone();
        let mut values = Vec::new();
        for input in self.inputs.values().filter(|_| field.options.is_none()) {
            if self.picks {
                values.extend(input.distinct(&self.column, MOST_OPTIONS + 1).await?);
            } else if !matches!(field.kind, FieldType::Text | FieldType::Boolean) {
                values.extend(<[Value; 2]>::from(input.bounds(&self.column).await?));
            }
        }
        values.retain(|value| !value.is_null());
        if field.kind == FieldType::Date {
            values.iter_mut().for_each(|value| *value = value_text(value).chars().take(10).collect::<String>().into());
        }
        values.sort_by(super::facets::order);
        values.dedup();
        if !self.picks {
            for (bound, found) in [(&mut field.minimum, values.first()), (&mut field.maximum, values.last())] {
                *bound = if bound.is_null() { found.cloned().unwrap_or_default() } else { bound.take() };
            }
        } else if field.options.is_none() && values.len() <= MOST_OPTIONS {
            // A choice that the data no longer offers stays on show, or it could not be taken back.
            let picked = match &mut field.value {
                Value::Array(items) => &mut items[..],
                Value::Null | Value::Object(_) => &mut [],
                one => std::slice::from_mut(one),
            };
            for choice in picked {
                match values.iter().find(|value| value_text(value) == value_text(choice)) {
                    Some(offered) => *choice = offered.clone(),
                    None => values.push(choice.clone()),
                }
            }
            field.options = Some(values.into_iter().map(Choice::plain).collect());
        }
        Ok(field)
    }
}
