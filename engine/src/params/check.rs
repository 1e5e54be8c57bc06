//! Converts one value to its field's type, and holds it to the field's rules.

use super::{Field, FieldType, Shape, value_text};
use crate::text;
use serde_json::Value;

/// Puts the given value, or else the default, in the field. The error completes a sentence that starts with its name.
///
/// With `mend`, a selection that is not offered is replaced. With `fill`, a required list takes its first option.
pub(super) fn take_value(field: &mut Field, given: Option<&Value>, mend: bool, fill: bool) -> Result<(), String> {
    let default = field.value.clone();
    let blank = |value: &&Value| {
        value.is_null() || (value.as_str() == Some("") && (field.kind != FieldType::Text || default.is_null()))
    };
    field.value = given.filter(|value| !blank(value)).cloned().unwrap_or(default);
    if !field.enabled {
        return Ok(());
    }
    let first = field.options.iter().flatten().next().map(|choice| choice.value.clone());
    let (whole, shape) = (field.value.clone(), field.shape);
    field.value = match (shape, whole) {
        (Shape::One, Value::Null) if fill && field.required => first.unwrap_or_default(),
        (_, Value::Null) => Value::Null,
        (Shape::One, one) => match field.convert(&one).and_then(|one| field.offered(one)) {
            Err(_) if mend && field.options.is_some() && field.error.is_none() => first.unwrap_or_default(),
            outcome => field.bounded(outcome?)?,
        },
        (Shape::List, list) => {
            let checked = items(list).into_iter().map(|item| field.convert(&item).and_then(|item| field.offered(item)));
            let kept = checked.filter(|outcome| outcome.is_ok() || !mend || field.options.is_none());
            kept.map(|item| field.bounded(item?)).collect::<Result<_, _>>()?
        }
        (Shape::Range, range) => match &items(range)[..] {
            [] => Value::Null,
            ends @ [_, _] => ends
                .iter()
                .map(|end| if value_text(end).is_empty() { Ok(Value::Null) } else { field.convert(end) })
                .collect::<Result<_, _>>()?,
            _ => return Err("must be a low and a high value.".into()),
        },
    };
    if field.required && field.value.is_null() { Err("is required.".into()) } else { Ok(()) }
}

/// A list may come as JSON, as JSON in text, or as text with commas.
fn items(list: Value) -> Vec<Value> {
    match list {
        Value::Array(items) => items,
        Value::String(text) if text.trim().is_empty() => Vec::new(),
        Value::String(text) => {
            serde_json::from_str(&text).unwrap_or_else(|_| text.split(',').map(|item| item.trim().into()).collect())
        }
        one => vec![one],
    }
}

impl Field {
    fn convert(&self, value: &Value) -> Result<Value, String> {
        let written = value_text(value);
        let number = written.trim().parse::<f64>().ok().filter(|number| number.is_finite());
        let (converted, wanted) = match self.kind {
            _ if value.is_array() || value.is_object() => (None, "a single value"),
            FieldType::Text => (Some(written.clone().into()), "text"),
            FieldType::Integer => {
                let round =
                    number.filter(|number| number.fract() == 0.0 && number.abs() < 9e15).map(|number| number as i64);
                (written.trim().parse::<i64>().ok().or(round).map(Value::from), "a whole number")
            }
            FieldType::Number => (
                number.map(|number| {
                    if value.is_number() {
                        value.clone()
                    } else {
                        written.trim().parse::<i64>().map_or(number.into(), Value::from)
                    }
                }),
                "a number",
            ),
            FieldType::Boolean => {
                (written.trim().to_lowercase().parse::<bool>().ok().map(Value::from), "true or false")
            }
            FieldType::Date => (
                written.trim().parse::<chrono::NaiveDate>().ok().map(|date| date.to_string().into()),
                "a date like 2024-01-31",
            ),
        };
        converted.ok_or_else(|| format!("must be {wanted}, not \"{}\".", text::clip(&written, 40)))
    }

    /// A label, or another letter case, finds the option too.
    fn offered(&self, value: Value) -> Result<Value, String> {
        let Some(options) = &self.options else { return Ok(value) };
        let written = value_text(&value);
        let exact = options.iter().find(|choice| {
            value_text(&choice.value) == written || (value.is_number() && choice.value.as_f64() == value.as_f64())
        });
        let loose = || {
            options.iter().find(|choice| {
                value_text(&choice.value).eq_ignore_ascii_case(&written) || choice.label.eq_ignore_ascii_case(&written)
            })
        };
        exact.or_else(loose).map(|choice| self.convert(&choice.value).unwrap_or(value)).ok_or_else(|| {
            let known: Vec<String> = options.iter().map(|choice| value_text(&choice.value)).collect();
            format!(
                "must be one of {}, not \"{}\".",
                if known.is_empty() { "no options".into() } else { text::some_of(&known, 12) },
                text::clip(&written, 40)
            )
        })
    }

    fn bounded(&self, value: Value) -> Result<Value, String> {
        let below = |a: &Value, b: &Value| match (a, b) {
            (Value::String(a), Value::String(b)) => a < b,
            _ => a.as_f64().zip(b.as_f64()).is_some_and(|(a, b)| a < b),
        };
        match () {
            () if below(&value, &self.minimum) => {
                Err(format!("must be at least {}, not {}.", value_text(&self.minimum), value_text(&value)))
            }
            () if below(&self.maximum, &value) => {
                Err(format!("must be at most {}, not {}.", value_text(&self.maximum), value_text(&value)))
            }
            () => Ok(value),
        }
    }
}
