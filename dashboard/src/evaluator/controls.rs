//! The control that a widget filter becomes, with the options or bounds that the data gives it.

use super::{choices::Chooser, facets::compare_values, flow::KeyedRows, widgets};
use crate::{FilterDetails, parts::Widget};
use candela_engine::{
    Column, Result,
    params::{Choice, Field, FieldType, Shape, value_text},
    pipeline::{Filter, Pipeline},
};
use chrono::NaiveDate;
use indexmap::IndexMap;
use serde_json::Value;

/// A column with more values gets a text box.
const MOST_OPTIONS: usize = 2000;
const DATE_LENGTH: usize = "2024-01-31".len();

#[derive(Clone)]
pub(super) struct Control {
    pub field: Field,
    /// None if no table has it any more.
    pub column: Option<Column>,
    /// The filter's name in the spec.
    pub name: Option<String>,
    /// Whether it lists the column's values, rather than its bounds.
    lists_values: bool,
    /// The rows that its options or bounds come from, by their keys and their column's name.
    inputs: IndexMap<(String, String), Pipeline>,
    today: NaiveDate,
}

impl Control {
    pub fn new(key: &str, name: Option<String>, column: &Column, widget: &Widget, today: NaiveDate) -> Result<Self> {
        let (field, lists_values) = widgets::for_filter(key, column, widget)?;
        Ok(Self { field, column: Some(column.clone()), name, lists_values, inputs: IndexMap::new(), today })
    }

    /// A control that only says that its column is gone.
    pub fn lost(key: &str, label: Option<String>, column: &str, table: &str) -> Self {
        let mut field = Field::new(key, FieldType::Text);
        field.label = label.unwrap_or(field.label);
        field.enabled = false;
        field.error = Some(format!("The column {column} is no longer in the table {table}."));
        Self { field, column: None, name: None, lists_values: false, inputs: IndexMap::new(), today: NaiveDate::MIN }
    }

    pub fn is_lost(&self) -> bool {
        self.column.is_none()
    }

    pub fn column_name(&self) -> &str {
        self.column.as_ref().map_or("", |column| &column.name)
    }

    pub fn add_input(&mut self, column: &str, rows: KeyedRows) {
        self.inputs.insert((rows.key, column.into()), rows.pipeline);
    }

    fn chooser(&self) -> Option<Chooser<'_>> {
        Some(Chooser { column: self.column.as_ref()?, today: self.today })
    }

    /// Takes the value, in the shape that the control has.
    pub fn choose(&mut self, value: &Value) {
        let is_period = self.chooser().is_some_and(|chooser| chooser.period(value).is_some());
        self.field.value = match (self.field.shape, value) {
            (Shape::Range, _) if is_period => value.clone(),
            (_, Value::String(text)) if text.is_empty() => Value::Null,
            (Shape::One, Value::Array(values)) if values.len() == 1 => values[0].clone(),
            (Shape::One, _) | (_, Value::Null | Value::Array(_) | Value::Object(_)) => value.clone(),
            (Shape::Range, single) => vec![single.clone(); 2].into(),
            (_, single) => vec![single.clone()].into(),
        };
    }

    pub fn filter_for(&self, value: &Value) -> Result<Option<Filter>> {
        self.chooser().map_or(Ok(None), |chooser| chooser.filter(value, self.field.shape == Shape::Range))
    }

    /// A failure here shows in [`Self::described`] too.
    pub async fn details(&self) -> FilterDetails {
        let mut has_missing = false;
        for ((_, column), input) in &self.inputs {
            has_missing = has_missing || input.has_missing(column).await.unwrap_or(false);
        }
        let period = self.chooser().and_then(|chooser| chooser.period(&self.field.value));
        let period = period.map(|period| [period.first.to_string(), period.last.to_string()]);
        FilterDetails { name: self.field.name.clone(), has_missing, period }
    }

    /// The field with the options or bounds that the data gives it.
    pub async fn described(&self) -> Result<Field> {
        let mut field = self.field.clone();
        if field.options.is_some() {
            return Ok(field);
        }
        let values = self.values_in_data().await?;
        if !self.lists_values {
            if field.minimum.is_null() {
                field.minimum = values.first().cloned().unwrap_or_default();
            }
            if field.maximum.is_null() {
                field.maximum = values.last().cloned().unwrap_or_default();
            }
        } else if values.len() <= MOST_OPTIONS {
            set_options(&mut field, values);
        }
        Ok(field)
    }

    /// The column's values or bounds in all inputs, in order and each once.
    async fn values_in_data(&self) -> Result<Vec<Value>> {
        let mut values = Vec::new();
        for ((_, column), input) in &self.inputs {
            if self.lists_values {
                values.extend(input.distinct(column, MOST_OPTIONS + 1).await?);
            } else if !matches!(self.field.kind, FieldType::Text | FieldType::Boolean) {
                let (least, greatest) = input.bounds(column).await?;
                values.extend([least, greatest]);
            }
        }
        values.retain(|value| !value.is_null());
        if self.field.kind == FieldType::Date {
            for value in &mut values {
                let day: String = value_text(value).chars().take(DATE_LENGTH).collect();
                *value = day.into();
            }
        }
        values.sort_by(compare_values);
        values.dedup();
        Ok(values)
    }
}

/// A choice that the data no longer offers stays on show, or it could not be taken back.
fn set_options(field: &mut Field, mut values: Vec<Value>) {
    let choices: &mut [Value] = match &mut field.value {
        Value::Array(choices) => &mut choices[..],
        Value::Null | Value::Object(_) => &mut [],
        single => std::slice::from_mut(single),
    };
    for choice in choices.iter_mut().filter(|choice| !choice.is_null()) {
        match values.iter().find(|value| value_text(value) == value_text(choice)) {
            Some(offered) => *choice = offered.clone(),
            None => values.push(choice.clone()),
        }
    }
    field.options = Some(values.into_iter().map(Choice::plain).collect());
}
