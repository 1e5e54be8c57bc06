//! Converts one value to its field's type, and holds it to the field's rules.
//!
//! Each error completes a sentence that starts with the field's name.

use super::{Choice, Field, FieldType, Shape, value_text};
use crate::text;
use chrono::NaiveDate;
use serde_json::Value;

/// What may be done to a value in place of refusing it.
#[derive(Clone, Copy)]
pub(super) struct Leniency {
    /// A selection that is not offered is let go.
    pub drop_unoffered: bool,
    /// The first option then takes its place.
    pub replace_with_first: bool,
    /// A required field without a value takes its first option.
    pub select_first: bool,
    /// A required box that is not ticked says no.
    pub unticked_is_false: bool,
}

/// Puts the given value, or else the default, in the field.
pub(super) fn take_value(field: &mut Field, given: Option<&Value>, leniency: Leniency) -> Result<(), String> {
    match given {
        Some(Value::Null) if field.nullable => field.value = Value::Null,
        Some(given) if !field.is_blank(given) => field.value = given.clone(),
        _ => {}
    }
    if !field.enabled {
        return Ok(());
    }
    field.value = match (field.shape, &field.value) {
        (Shape::One, Value::Null) if leniency.unticked_is_false && field.is_required_box() => false.into(),
        (Shape::One, Value::Null) if leniency.select_first && field.required => field.first_option(),
        (_, Value::Null) => Value::Null,
        (Shape::One, value) => field.checked_single(value, leniency)?,
        (Shape::List, list) => field.checked_list(list, leniency)?,
        (Shape::Range, range) => field.checked_range(range)?,
    };
    if field.required && field.value.is_null() {
        let has_no_options = field.options.as_ref().is_some_and(Vec::is_empty);
        return Err(if has_no_options { "has nothing to choose from." } else { "is required." }.into());
    }
    Ok(())
}

impl Field {
    /// Empty text is a value only for a text field that has a default, which it overrides.
    fn is_blank(&self, given: &Value) -> bool {
        let takes_empty_text = self.kind == FieldType::Text && !self.value.is_null();
        given.is_null() || (given.as_str() == Some("") && !takes_empty_text)
    }

    fn is_required_box(&self) -> bool {
        self.required && self.kind == FieldType::Boolean && self.options.is_none()
    }

    fn first_option(&self) -> Value {
        let first = self.options.as_ref().and_then(|options| options.first());
        first.map_or(Value::Null, |choice| choice.value.clone())
    }

    fn checked_single(&self, value: &Value, leniency: Leniency) -> Result<Value, String> {
        let may_drop = leniency.drop_unoffered && self.options.is_some() && self.error.is_none();
        match self.offered(value) {
            Ok(value) => self.bounded(value),
            Err(_) if may_drop && leniency.replace_with_first => Ok(self.first_option()),
            Err(_) if may_drop => Ok(Value::Null),
            Err(problem) => Err(problem),
        }
    }

    fn checked_list(&self, list: &Value, leniency: Leniency) -> Result<Value, String> {
        let may_drop = leniency.drop_unoffered && self.options.is_some();
        let mut checked = Vec::new();
        for element in elements(list) {
            match self.offered(&element) {
                Ok(value) => checked.push(self.bounded(value)?),
                Err(_) if may_drop => {}
                Err(problem) => return Err(problem),
            }
        }
        Ok(checked.into())
    }

    fn checked_range(&self, range: &Value) -> Result<Value, String> {
        let checked_end = |end: &Value| if value_text(end).is_empty() { Ok(Value::Null) } else { self.convert(end) };
        match &elements(range)[..] {
            [] => Ok(Value::Null),
            [low, high] => Ok(vec![checked_end(low)?, checked_end(high)?].into()),
            _ => Err("must be a low and a high value.".into()),
        }
    }

    pub(crate) fn convert(&self, value: &Value) -> Result<Value, String> {
        let written = value_text(value);
        let trimmed = written.trim();
        let (converted, wanted) = match self.kind {
            _ if value.is_array() || value.is_object() => (None, "a single value"),
            FieldType::Text => (Some(written.as_str().into()), "text"),
            FieldType::Integer => (whole_number(trimmed).map(Value::from), "a whole number"),
            FieldType::Number if value.is_number() => (Some(value.clone()), "a number"),
            FieldType::Number => (number(trimmed), "a number"),
            FieldType::Boolean => (trimmed.to_lowercase().parse::<bool>().ok().map(Value::from), "true or false"),
            FieldType::Date => (date(trimmed), "a date like 2024-01-31"),
        };
        converted.ok_or_else(|| format!("must be {wanted}, not \"{}\".", text::clip(&written, 40)))
    }

    /// The value in the field's type, as the option that it names spells it.
    fn offered(&self, value: &Value) -> Result<Value, String> {
        let Some(options) = &self.options else { return self.convert(value) };
        // The label of a numbered option is no number.
        let value = match self.convert(value) {
            Err(_) if value.is_string() => value.clone(),
            converted => converted?,
        };
        let written = text::clip(&value_text(&value), 40);
        match &options_named(options, &value)[..] {
            [choice] => Ok(self.convert(&choice.value).unwrap_or(value)),
            [] if options.is_empty() => Err(format!("has nothing to choose from, so it cannot be \"{written}\".")),
            [] => Err(format!("must be one of {}, not \"{written}\".", listed_values(options.iter()))),
            several => {
                Err(format!("must be one of {}: each is called \"{written}\".", listed_values(several.iter().copied())))
            }
        }
    }

    /// The value in the field's type, if it keeps to the field's options and bounds.
    pub(crate) fn accepted(&self, value: &Value) -> Option<Value> {
        self.offered(value).and_then(|value| self.bounded(value)).ok()
    }

    fn bounded(&self, value: Value) -> Result<Value, String> {
        if is_below(&value, &self.minimum) {
            return Err(format!("must be at least {}, not {}.", value_text(&self.minimum), value_text(&value)));
        }
        if is_below(&self.maximum, &value) {
            return Err(format!("must be at most {}, not {}.", value_text(&self.maximum), value_text(&value)));
        }
        Ok(value)
    }
}

/// A list may come as JSON, as JSON in text, or as text with commas.
fn elements(list: &Value) -> Vec<Value> {
    match list {
        Value::Array(elements) => elements.clone(),
        Value::String(text) if text.trim().is_empty() => Vec::new(),
        Value::String(text) => match serde_json::from_str(text) {
            Ok(elements) => elements,
            Err(_) => text.split(',').map(|element| element.trim().into()).collect(),
        },
        single => vec![single.clone()],
    }
}

fn whole_number(text: &str) -> Option<i64> {
    // Past this, a float no longer tells neighbouring whole numbers apart.
    const LARGEST_EXACT: f64 = 9e15;
    if let Ok(whole) = text.parse() {
        return Some(whole);
    }
    let number: f64 = text.parse().ok()?;
    let is_whole = number.fract() == 0.0 && number.abs() < LARGEST_EXACT;
    is_whole.then_some(number as i64)
}

fn number(text: &str) -> Option<Value> {
    if let Ok(whole) = text.parse::<i64>() {
        return Some(whole.into());
    }
    serde_json::Number::from_f64(text.parse().ok()?).map(Value::Number)
}

fn date(text: &str) -> Option<Value> {
    let date: NaiveDate = text.parse().ok()?;
    Some(date.to_string().into())
}

/// The option with this value, or else all that have it as their label or in another letter case.
fn options_named<'a>(options: &'a [Choice], value: &Value) -> Vec<&'a Choice> {
    let written = value_text(value);
    let is_exact = |choice: &&Choice| {
        value_text(&choice.value) == written || (value.is_number() && choice.value.as_f64() == value.as_f64())
    };
    if let Some(exact) = options.iter().find(is_exact) {
        return vec![exact];
    }
    let lower_case = written.to_lowercase();
    let is_close = |choice: &&Choice| {
        value_text(&choice.value).to_lowercase() == lower_case || choice.label.to_lowercase() == lower_case
    };
    options.iter().filter(is_close).collect()
}

fn listed_values<'a>(choices: impl Iterator<Item = &'a Choice>) -> String {
    let values: Vec<String> = choices.map(|choice| value_text(&choice.value)).collect();
    text::some_of(&values, 12)
}

/// Dates compare as text. A bound that is null holds nothing back.
fn is_below(left: &Value, right: &Value) -> bool {
    match (left, right) {
        (Value::String(left), Value::String(right)) => left < right,
        (Value::Number(left), Value::Number(right)) => left.as_f64() < right.as_f64(),
        _ => false,
    }
}
