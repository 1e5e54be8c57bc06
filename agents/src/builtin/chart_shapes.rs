//! The two forms in which a model describes a chart. Most charts need only the short one, which is half the size.

use crate::model::Shape;
use candela_engine::chart::Chart;
use serde::Deserialize;
use serde_json::{Value, json};
use std::sync::LazyLock;

/// The parts of a description that the model is not asked for.
const NOT_ASKED: [&str; 2] = ["filters", "end_labels"];
const ADDITIONS: [&str; 12] = [
    "form",
    "normalized",
    "labels",
    "format",
    "colors",
    "references",
    "band",
    "compare",
    "x_title",
    "y_title",
    "left_out",
    "map",
];
const NEEDS_MORE: &str = "needs_more_fields";

pub(super) static WHOLE: LazyLock<Shape> = LazyLock::new(|| {
    let mut shape = without(Shape::of::<Chart>("chart"), &NOT_ASKED);
    remove_descriptions(&mut shape.schema);
    shape
});

/// In place of the additions, it lets the model ask for the whole form.
pub(super) static SHORT: LazyLock<Shape> = LazyLock::new(|| {
    let mut shape = without(WHOLE.clone(), &ADDITIONS);
    shape.schema["properties"][NEEDS_MORE] = json!({ "type": "boolean" });
    if let Some(required) = shape.schema["required"].as_array_mut() {
        required.push(NEEDS_MORE.into());
    }
    shape
});

/// A reply in either form.
#[derive(Deserialize)]
#[serde(try_from = "Value")]
pub(super) struct Described {
    pub chart: Chart,
    pub needs_more_fields: bool,
}

impl TryFrom<Value> for Described {
    type Error = serde_json::Error;

    fn try_from(reply: Value) -> Result<Self, Self::Error> {
        let needs_more_fields = reply[NEEDS_MORE] == true;
        Ok(Self { chart: serde_json::from_value(reply)?, needs_more_fields })
    }
}

fn without(mut shape: Shape, unwanted: &[&str]) -> Shape {
    if let Some(properties) = shape.schema["properties"].as_object_mut() {
        properties.retain(|name, _| !unwanted.contains(&name.as_str()));
    }
    if let Some(required) = shape.schema["required"].as_array_mut() {
        required.retain(|name| !unwanted.iter().any(|unasked| name == unasked));
    }
    shape
}

/// The prompt explains the fields in fewer tokens.
fn remove_descriptions(schema: &mut Value) {
    match schema {
        Value::Object(members) => {
            members.shift_remove("description");
            for member in members.values_mut() {
                remove_descriptions(member);
            }
        }
        Value::Array(cases) => {
            for case in cases {
                remove_descriptions(case);
            }
        }
        _ => {}
    }
}
