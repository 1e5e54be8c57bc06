//! A pipeline with filters and variables set by name, as on the command line.

use super::{
    Evaluator,
    controls::Control,
    flow::{Flow, Focus, Placement},
};
use crate::{
    Spec, Visitor,
    model::{Model, VariableDef, VariableKind},
    parts::Widget,
};
use candela_engine::{
    Column, Result, lock,
    params::{FieldType, Shape},
    pipeline::{Filter, Pipeline},
    refuse, text,
};
use indexmap::{IndexMap, IndexSet};
use serde_json::{Value, json};

/// The values that were given for each name.
type Given<'a> = IndexMap<&'a str, Vec<&'a str>>;

/// A pass over the pipeline with only its variables set. It finds the filters, which `auto` takes from the data.
struct FirstPass {
    evaluator: Evaluator,
    flow: Flow,
    controls: Vec<Control>,
}

impl Spec {
    /// A named pipeline, and the reader's notes on its table.
    pub(crate) async fn pipeline_with(
        &self,
        name: &str,
        settings: &[(String, String)],
    ) -> Result<(Pipeline, Vec<String>)> {
        let model = &self.0.model;
        let Some(&stage) = model.pipelines.get(name) else {
            let hint = text::suggest(name, model.pipelines.keys().map(String::as_str));
            refuse!("There is no pipeline \"{name}\".{hint}");
        };
        let mut given = Given::new();
        for (name, value) in settings {
            given.entry(name).or_default().push(value);
        }
        let mut visitor = visitor_with_variables(model, &given);
        let first_pass = FirstPass::run(self, stage, visitor.clone()).await?;

        let mut focus = Focus::default();
        let mut column_filters = Vec::new();
        for (name, values) in given {
            let controls: Vec<&Control> = first_pass.controls.iter().filter(|control| goes_by(control, name)).collect();
            for control in &controls {
                visitor.state.insert(control.field.name.clone(), choice_in(control, &values).await?);
            }
            let facet = first_pass.flow.open_facets.iter().find(|facet| facet.field.eq_ignore_ascii_case(name));
            if let Some(facet) = facet
                && let [value] = values[..]
            {
                focus.facet.insert(facet.field.clone(), json!(value));
            } else if controls.is_empty() && settable_variable(model, name).is_none() {
                column_filters.extend(first_pass.filter_on_column(name, &values).await?);
            }
        }

        let evaluator = self.evaluator(visitor);
        let mut flow = evaluator.flow(stage, &focus).await?;
        for filter in column_filters {
            evaluator.filter(&mut flow, filter, Placement::BeforeTransforms);
        }
        let notes = flow.table.notes.iter().map(|note| note.text.clone()).collect();
        Ok((flow.pipeline, notes))
    }
}

impl FirstPass {
    async fn run(spec: &Spec, stage: usize, visitor: Visitor) -> Result<Self> {
        let evaluator = Evaluator { strict: true, ..spec.evaluator(visitor) };
        let flow = evaluator.flow(stage, &Focus::default()).await?;
        let controls = lock(&evaluator.controls).values().filter(|control| !control.is_lost()).cloned().collect();
        Ok(Self { evaluator, flow, controls })
    }

    /// A column of the table can be set although the spec has no filter on it.
    async fn filter_on_column(&self, name: &str, values: &[&str]) -> Result<Option<Filter>> {
        let table = &self.flow.table;
        let columns = table.columns();
        let Ok(column) = Column::find(&columns, name) else {
            let model = &self.evaluator.spec.model;
            let mut known: IndexSet<&str> = self.controls.iter().map(Control::column_name).collect();
            known.extend(columns.iter().map(|column| column.name.as_str()));
            let variables = model.variables.keys().map(String::as_str);
            known.extend(variables.filter(|name| settable_variable(model, name).is_some()));
            refuse!("There is no filter, variable or column \"{name}\".{}", text::suggest(name, known));
        };
        let start = self.evaluator.start(&table.source, Some(&table.name)).await?;
        let mut control = Control::new(&column.name, None, column, &Widget::default(), self.evaluator.today)?;
        control.add_input(&column.name, start.rows_at(Placement::AtEnd));
        control.filter_for(&choice_in(&control, values).await?)
    }
}

fn goes_by(control: &Control, name: &str) -> bool {
    control.column_name().eq_ignore_ascii_case(name)
        || control.field.name == name
        || control.name.as_deref() == Some(name)
}

fn settable_variable<'a>(model: &'a Model, name: &str) -> Option<&'a VariableDef> {
    model.variables.get(name).filter(|variable| matches!(variable.kind, VariableKind::Widget | VariableKind::Url))
}

fn visitor_with_variables(model: &Model, given: &Given) -> Visitor {
    let mut visitor = Visitor::default();
    for (name, values) in given {
        let Some(variable) = settable_variable(model, name) else { continue };
        let value = match values[..] {
            [single] => parse_range(single).unwrap_or(json!(single)),
            _ => json!(values),
        };
        visitor.state.insert(variable.lookup_key(name), value);
    }
    visitor
}

/// `low..high`, with either end left out if it is open.
fn parse_range(written: &str) -> Option<Value> {
    let parse_end = |end: &str| {
        if end.is_empty() {
            return Some(Value::Null);
        }
        let is_number_or_date = end.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit());
        if is_number_or_date { Some(json!(end)) } else { None }
    };
    let (low, high) = written.split_once("..")?;
    Some(json!([parse_end(low)?, parse_end(high)?]))
}

/// The values as a visitor's choice in the control.
async fn choice_in(control: &Control, values: &[&str]) -> Result<Value> {
    let [written] = values else { return Ok(json!({ "values": values })) };
    let is_text = control.field.kind == FieldType::Text;
    if !is_text && let Some(range) = parse_range(written) {
        return Ok(json!({ "range": range }));
    }
    if let Ok(list @ Value::Array(_)) = serde_json::from_str(written) {
        return Ok(if control.field.shape == Shape::Range { list } else { json!({ "values": list }) });
    }
    if let Ok(choice @ Value::Object(_)) = serde_json::from_str::<Value>(written)
        && choice.get("missing").is_some()
    {
        return Ok(choice);
    }
    // A comma separates values, unless it is a part of one.
    if !written.contains(',') || (is_text && may_offer(control, written).await?) {
        return Ok(json!(written));
    }
    let values: Vec<&str> = written.split(',').map(str::trim).collect();
    Ok(json!({ "values": values }))
}

async fn may_offer(control: &Control, value: &str) -> Result<bool> {
    let options = control.described().await?.options;
    Ok(options.is_none_or(|options| options.iter().any(|option| option.value == value)))
}
