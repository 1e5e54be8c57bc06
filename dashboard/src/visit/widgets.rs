//! From Panel's widgets to the fields of a form.

use crate::parts::Widget;
use candela_engine::{
    Column, Kind, Result,
    params::{Choice, Field, FieldType, Shape},
    refuse, text,
};
use serde_json::Value;

const KINDS: [(&str, Shape, Option<FieldType>); 13] = [
    ("Select RadioBoxGroup RadioButtonGroup AutocompleteInput DiscreteSlider", Shape::One, None),
    ("MultiSelect MultiChoice CheckBoxGroup CheckButtonGroup CrossSelector", Shape::List, None),
    ("TextInput TextAreaInput PasswordInput ColorPicker", Shape::One, Some(FieldType::Text)),
    ("IntSlider IntInput EditableIntSlider", Shape::One, Some(FieldType::Integer)),
    ("FloatSlider FloatInput NumberInput EditableFloatSlider Spinner", Shape::One, Some(FieldType::Number)),
    ("Checkbox Toggle Switch", Shape::One, Some(FieldType::Boolean)),
    ("DatePicker DateSlider", Shape::One, Some(FieldType::Date)),
    ("DatetimePicker DatetimeInput", Shape::One, Some(FieldType::Date)),
    ("IntRangeSlider", Shape::Range, Some(FieldType::Integer)),
    ("RangeSlider EditableRangeSlider", Shape::Range, Some(FieldType::Number)),
    ("DateRangeSlider DateRangePicker", Shape::Range, Some(FieldType::Date)),
    ("DatetimeRangeSlider DatetimeRangePicker DatetimeRangeInput", Shape::Range, Some(FieldType::Date)),
    ("LiteralInput", Shape::One, Some(FieldType::Text)),
];

/// A widget's shape, and its type unless it picks from options.
pub(crate) fn widget_kind(kind: &str) -> Result<(Shape, Option<FieldType>)> {
    let name = kind.rsplit('.').next().unwrap_or(kind);
    match KINDS.iter().find(|(names, ..)| text::listed(&names.to_lowercase(), &name.to_lowercase())) {
        Some((_, shape, kind)) => Ok((*shape, *kind)),
        None => refuse!(
            "There is no widget \"{kind}\".{}",
            text::suggest(name, KINDS.iter().flat_map(|own| own.0.split(' ')))
        ),
    }
}

fn described(name: &str, kind: FieldType, shape: Shape, widget: &Widget) -> Field {
    let mut field = Field::new(name, kind);
    field.label = widget.label.clone().unwrap_or(field.label);
    (field.help, field.shape, field.enabled) = (widget.description.clone(), shape, !widget.disabled);
    (field.value, field.minimum, field.maximum) = (widget.default.clone(), widget.start.clone(), widget.end.clone());
    field.options = match &widget.options {
        Value::Null => None,
        Value::Array(values) => Some(values.iter().cloned().map(Choice::plain).collect()),
        Value::Object(labelled) => {
            Some(labelled.iter().map(|(label, value)| Choice::new(value.clone(), label)).collect())
        }
        only => Some(vec![Choice::plain(only.clone())]),
    };
    field
}

pub(super) fn for_variable(name: &str, widget: &Widget) -> Result<Field> {
    let implied = if widget.multi.unwrap_or(widget.default.is_array()) { Shape::List } else { Shape::One };
    let (shape, kind) = widget.kind.as_deref().map_or(Ok((implied, None)), widget_kind)?;
    let mut field = described(name, FieldType::Text, shape, widget);
    let options: Vec<Value> = field.options.iter().flatten().map(|choice| choice.value.clone()).collect();
    let defaults = widget.default.as_array().map_or(std::slice::from_ref(&widget.default), Vec::as_slice);
    let samples = if options.is_empty() { defaults } else { &options };
    let all = |test: fn(&Value) -> bool| !samples.is_empty() && samples.iter().all(test);
    let tests = [
        (all(Value::is_i64), FieldType::Integer),
        (all(Value::is_number), FieldType::Number),
        (all(Value::is_boolean), FieldType::Boolean),
    ];
    field.kind = kind.or(tests.iter().find(|test| test.0).map(|test| test.1)).unwrap_or(FieldType::Text);
    if field.value.is_null() {
        field.value = match shape {
            Shape::List => Value::Array(Vec::new()),
            Shape::Range => vec![widget.start.clone(), widget.end.clone()].into(),
            _ if field.kind == FieldType::Boolean => false.into(),
            _ => options.first().unwrap_or(&widget.start).clone(),
        };
    }
    // Such a variable always has a value, so its control offers no "All".
    field.required = shape == Shape::One && !field.value.is_null();
    Ok(field)
}

/// The field, and whether it picks from the column's values.
pub(super) fn for_filter(key: &str, column: &Column, widget: &Widget) -> Result<(Field, bool)> {
    let kind = match column.kind {
        Kind::Integer => FieldType::Integer,
        Kind::Number | Kind::Decimal => FieldType::Number,
        Kind::Boolean => FieldType::Boolean,
        Kind::Date | Kind::Timestamp => FieldType::Date,
        _ => FieldType::Text,
    };
    let (shape, picks) = match (widget.kind.as_deref().map(widget_kind).transpose()?, widget.multi) {
        (Some((shape, typed)), _) => (shape, typed.is_none()),
        _ if kind == FieldType::Boolean => (Shape::One, false),
        (_, Some(false)) => (Shape::One, matches!(kind, FieldType::Text | FieldType::Integer)),
        _ if kind == FieldType::Text || !widget.options.is_null() => (Shape::List, true),
        _ => (Shape::Range, false),
    };
    let mut field = described(key, kind, shape, widget);
    field.label = widget
        .label
        .clone()
        .unwrap_or_else(|| text::title(if key.starts_with(&column.name) { key } else { &column.name }));
    Ok((field, picks))
}
