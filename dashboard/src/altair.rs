//! Lumen's `altair` view, as the Vega-Lite that Altair would write.

use candela_engine::{Column, Result, Values, chart::escape_field, refuse, text};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

const AGGREGATES: &str = "argmax argmin average count distinct max mean median min missing product q1 q3 ci0 ci1 \
    stderr stdev stdevp sum valid values variance variancep";
const TIME_UNITS: &str = "year quarter month week day dayofyear date hours minutes seconds milliseconds yearquarter \
    yearquartermonth yearmonth yearmonthdate yearmonthdatehours yearmonthdatehoursminutes \
    yearmonthdatehoursminutesseconds yearweek yearweekday yeardayofyear quartermonth monthdate monthdatehours \
    monthdatehoursminutes weekday dayhours dayhoursminutes hoursminutes hoursminutesseconds minutesseconds";
const TYPES: [(&str, &str); 4] = [("Q", "quantitative"), ("O", "ordinal"), ("N", "nominal"), ("T", "temporal")];

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct Altair {
    marker: Marker,
    /// Altair's shorthand, such as `mean(price):Q`, or a map with `shorthand` and the channel's options.
    x: Value,
    y: Value,
    /// The other channels, written like `x`.
    encode: Values,
    /// The mark's options.
    mark: Values,
    /// Options of the whole chart, such as `title`.
    chart: Values,
    properties: Values,
    /// The options of each transform, by its name.
    transform: Values,
    /// The options of a geographic projection.
    project: Values,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Marker {
    Arc,
    Area,
    Bar,
    Boxplot,
    Circle,
    Errorband,
    Errorbar,
    #[default]
    Line,
    Point,
    Rect,
    Rule,
    Square,
    Text,
    Tick,
    Trail,
}

impl Altair {
    /// A channel without a type takes that of its column.
    pub fn vega_lite(&self, columns: &[Column]) -> Result<Value> {
        let mut spec = self.chart.clone();
        spec.extend(self.properties.clone());
        let mut mark = self.mark.clone();
        mark.insert("type".into(), json!(self.marker));
        spec.insert("mark".into(), mark.into());

        let mut encoding = Values::new();
        let others = self.encode.iter().map(|(name, written)| (name.as_str(), written));
        for (name, written) in [("x", &self.x), ("y", &self.y)].into_iter().chain(others) {
            if !written.is_null() {
                encoding.insert(name.into(), channel(name, written, columns).map_err(|error| error.within(name))?);
            }
        }
        spec.insert("encoding".into(), encoding.into());
        if !self.transform.is_empty() {
            let mut transforms = Vec::new();
            for (name, options) in &self.transform {
                transforms.extend(transform(name, options)?);
            }
            spec.insert("transform".into(), transforms.into());
        }
        if !self.project.is_empty() {
            spec.insert("projection".into(), self.project.clone().into());
        }
        Ok(spec.into())
    }
}

fn channel(name: &str, written: &Value, columns: &[Column]) -> Result<Value> {
    let mut channel = match written {
        Value::Array(several) => return several.iter().map(|one| channel(name, one, columns)).collect(),
        Value::String(shorthand) => expanded(shorthand, columns),
        Value::Object(options) => {
            let mut options = options.clone();
            let shorthand = options.shift_remove("shorthand").unwrap_or_default();
            let mut channel = shorthand.as_str().map(|text| expanded(text, columns)).unwrap_or_default();
            channel.extend(options);
            channel
        }
        _ => refuse!("Write a channel like price, mean(price):Q or {{shorthand: price, title: Price}}."),
    };
    if let Some(range) = channel.get_mut("scale").filter(|scale| scale.is_array()) {
        *range = json!({ "range": range.take() });
    }
    let is_second_end = name.ends_with('2');
    if is_second_end {
        channel.shift_remove("type");
    } else if !channel.contains_key("type")
        && let Some(implied) = implied_type(&channel, columns)
    {
        channel.insert("type".into(), implied.into());
    }
    Ok(in_utc(name, channel.into()))
}

/// `function(field):T`, of which each part may be left out.
fn expanded(shorthand: &str, columns: &[Column]) -> Values {
    let mut channel = Values::new();
    let is_column = |name: &str| columns.iter().any(|column| column.name == name);
    let mut field = shorthand;
    if !is_column(field)
        && let Some((before, written)) = field.rsplit_once(':')
        && let Some((_, full_name)) = TYPES.iter().find(|(letter, name)| written == *letter || written == *name)
    {
        channel.insert("type".into(), json!(full_name));
        field = before;
    }
    if !is_column(field)
        && let Some((function, argument)) = field.strip_suffix(')').and_then(|call| call.split_once('('))
    {
        if text::listed(AGGREGATES, function) {
            channel.insert("aggregate".into(), function.into());
            field = argument;
        } else if text::listed(TIME_UNITS, function.trim_start_matches("utc")) {
            channel.insert("timeUnit".into(), function.into());
            field = argument;
        }
    }
    if !field.is_empty() {
        channel.insert("field".into(), if is_column(field) { escape_field(field) } else { field.into() }.into());
    }
    channel
}

fn implied_type(channel: &Values, columns: &[Column]) -> Option<&'static str> {
    let aggregate = channel.get("aggregate").and_then(Value::as_str).unwrap_or_default();
    if text::listed("count distinct valid missing", aggregate) {
        return Some("quantitative");
    }
    if channel.contains_key("timeUnit") {
        return Some("temporal");
    }
    let field = channel.get("field")?.as_str()?;
    let by_field = columns.iter().find(|column| escape_field(&column.name) == field);
    let kind = by_field.or(Column::find(columns, field).ok())?.kind;
    if kind.is_numeric() {
        Some("quantitative")
    } else if kind.is_temporal() {
        Some("temporal")
    } else {
        Some("nominal")
    }
}

/// A browser reads a date as UTC, so in its own zone it would draw the day before, west of Greenwich.
fn in_utc(name: &str, mut channel: Value) -> Value {
    if let Some(unit) = channel["timeUnit"].as_str() {
        channel["timeUnit"] = format!("utc{}", unit.trim_start_matches("utc")).into();
    } else if channel["type"] == "temporal" && text::listed("x y color", name) {
        if channel.get("scale").is_none_or(|scale| scale.is_object() && scale.get("type").is_none()) {
            channel["scale"]["type"] = "utc".into();
        }
    } else if channel["type"] == "temporal" {
        channel["formatType"] = "utc".into();
    }
    channel
}

/// One of Altair's `transform_*` calls, which may stand for several of Vega-Lite's transforms.
fn transform(name: &str, written: &Value) -> Result<Vec<Value>> {
    let Some(written) = written.as_object() else { refuse!("The transform \"{name}\" needs a map of options.") };
    // Python reserves `as` and `from`.
    let mut options: Values =
        written.iter().map(|(key, value)| (key.trim_end_matches('_').to_string(), value.clone())).collect();
    match name {
        "calculate" if !options.contains_key("calculate") => {
            return Ok(options.iter().map(|(column, formula)| json!({ "calculate": formula, "as": column })).collect());
        }
        "aggregate" | "joinaggregate" | "window" if !options.contains_key(name) => {
            let measures = take_measures(&mut options);
            options.insert(name.into(), measures.into());
        }
        "bin" => {
            options.entry("bin").or_insert(true.into());
        }
        "sample" => {
            options.entry("sample").or_insert(1000.into());
        }
        "timeunit" if options.contains_key("timeUnit") => return Ok(vec![in_utc("", options.into())]),
        "timeunit" => {
            let unit = |(column, shorthand): (&String, &Value)| {
                let mut unit = expanded(shorthand.as_str().unwrap_or_default(), &[]);
                unit.insert("as".into(), column.as_str().into());
                in_utc("", unit.into())
            };
            return Ok(options.iter().map(unit).collect());
        }
        _ if options.contains_key(name) => {}
        _ => refuse!("The transform \"{name}\" needs the option \"{name}\", as in Vega-Lite."),
    }
    Ok(vec![options.into()])
}

/// Takes out the options like `total: sum(price)`.
fn take_measures(options: &mut Values) -> Vec<Value> {
    let mut measures = Vec::new();
    options.retain(|column, value| {
        let call = value.as_str().and_then(|text| text.strip_suffix(')')?.split_once('('));
        let Some((operation, field)) = call else { return true };
        let mut measure = json!({ "op": operation, "as": column });
        if !field.is_empty() {
            measure["field"] = field.into();
        }
        measures.push(measure);
        false
    });
    measures
}
