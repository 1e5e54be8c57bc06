//! Finds the faults of hand-written Vega-Lite that would leave the page with nothing to draw.

use crate::{Result, refuse, text};
use serde_json::Value;

pub(super) const VIEW_KEYS: [&str; 7] = ["mark", "layer", "facet", "repeat", "concat", "hconcat", "vconcat"];
const MARKS: &str =
    "arc area bar boxplot circle errorband errorbar geoshape image line point rect rule square text tick trail";
const CHANNELS: &str = "x y x2 y2 xOffset yOffset xError xError2 yError yError2 theta theta2 radius radius2 longitude \
    latitude longitude2 latitude2 color fill stroke opacity fillOpacity strokeOpacity strokeWidth strokeDash size \
    angle shape text tooltip href url description detail key order facet row column time";
const TYPES: &str = "quantitative nominal ordinal temporal geojson Q N O T";
const AGGREGATES: &str = "argmax argmin average count distinct exponential exponentialb product max mean median min \
    missing q1 q3 ci0 ci1 stderr stdev stdevp sum valid values variance variancep";
const TRANSFORMS: &str = "aggregate bin calculate density extent filter flatten fold impute joinaggregate loess \
    lookup pivot quantile regression sample stack timeUnit window";

pub(super) fn check_view(view: &Value) -> Result<()> {
    if !VIEW_KEYS.iter().any(|key| view.get(key).is_some()) {
        refuse!(Invalid, "A Vega-Lite spec must be an object with one of: {}.", VIEW_KEYS.join(", "));
    }
    if let Some(mark) = view.get("mark") {
        check_word("mark", mark.get("type").unwrap_or(mark), MARKS)?;
    }
    for key in ["layer", "concat", "hconcat", "vconcat"] {
        for part in list(view, key)? {
            check_view(part)?;
        }
    }
    if view.get("facet").is_some() || view.get("repeat").is_some() {
        let Some(part) = view.get("spec") else { refuse!(Invalid, "A facet or a repeat needs a \"spec\" to draw.") };
        check_view(part)?;
    }
    for transform in list(view, "transform")? {
        if !TRANSFORMS.split_whitespace().any(|kind| transform.get(kind).is_some()) {
            refuse!(Invalid, "Vega-Lite has no transform like {}.", text::clip(&transform.to_string(), 60));
        }
    }
    list(view, "params")?;
    view.get("encoding").map_or(Ok(()), check_encoding)
}

fn list<'a>(view: &'a Value, key: &str) -> Result<&'a [Value]> {
    match view.get(key) {
        None => Ok(&[]),
        Some(Value::Array(parts)) => Ok(parts),
        Some(_) => refuse!(Invalid, "\"{key}\" must be a list."),
    }
}

fn check_encoding(encoding: &Value) -> Result<()> {
    let Some(channels) = encoding.as_object() else { refuse!(Invalid, "\"encoding\" must be an object of channels.") };
    for (name, channel) in channels {
        check_word("channel", &name.as_str().into(), CHANNELS)?;
        let definitions = channel.as_array().map_or(std::slice::from_ref(channel), Vec::as_slice);
        for definition in definitions.iter().filter(|definition| !definition.is_null()) {
            if !definition.is_object() {
                refuse!(Invalid, "The channel \"{name}\" must be an object, such as {{\"field\": \"price\"}}.");
            }
            if let Some(kind) = definition.get("type") {
                check_word("type", kind, TYPES)?;
            }
            if let Some(aggregate) = definition.get("aggregate").filter(|aggregate| aggregate.is_string()) {
                check_word("aggregate", aggregate, AGGREGATES)?;
            }
        }
    }
    Ok(())
}

fn check_word(what: &str, given: &Value, known: &str) -> Result<()> {
    let word = given.as_str().unwrap_or_default();
    if !known.split_whitespace().any(|known| known == word) {
        let hint = text::suggest(word, known.split_whitespace());
        refuse!(Invalid, "Vega-Lite has no {what} {}.{hint}", text::clip(&given.to_string(), 40));
    }
    Ok(())
}
