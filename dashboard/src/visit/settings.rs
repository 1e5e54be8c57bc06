//! A pipeline with filters and variables set by name, as on the command line.

use super::{
    Visit,
    filters::{Control, chosen},
    flow::{Flow, Focus},
};
use crate::{Spec, Visitor, parts::Widget};
use candela_engine::{
    Column, Result, lock,
    params::{FieldType, Shape},
    pipeline::Pipeline,
    refuse, text,
};
use indexmap::{IndexMap, IndexSet};
use serde_json::{Value, json};

impl Spec {
    /// A named pipeline, and the reader's notes on its table.
    pub(crate) async fn pipeline_with(
        &self,
        name: &str,
        settings: &[(String, String)],
    ) -> Result<(Pipeline, Vec<String>)> {
        let model = &self.0.model;
        let Some(stage) = model.pipelines.get(name) else {
            refuse!(
                "There is no pipeline \"{name}\".{}",
                text::suggest(name, model.pipelines.keys().map(String::as_str))
            );
        };
        let mut given = IndexMap::<&str, Vec<&str>>::new();
        settings.iter().for_each(|(name, value)| given.entry(name).or_default().push(value));
        let is_settable = |name: &str| {
            model
                .variables
                .get(name)
                .is_some_and(|own| matches!(own.text_of("type").as_deref(), Some("widget" | "url")))
        };
        let (mut visitor, mut focus) = (Visitor::default(), Focus::default());
        for (name, values) in given.iter().filter(|(name, _)| is_settable(name)) {
            let key = model.variables[*name].text_of("key").unwrap_or(name.to_string());
            visitor
                .state
                .insert(key, if let [one] = values[..] { range(one).unwrap_or(json!(one)) } else { json!(values) });
        }

        // Which filters there are shows only on a first pass, as `auto` takes them from the data.
        let first = Visit { strict: true, ..self.visit(visitor.clone()) };
        let Flow { open_facets: facets, table, .. } = first.flow(*stage, &focus).await?;
        let (columns, mut others) = (table.columns(), Vec::new());
        let controls: Vec<Control> = lock(&first.controls).values().cloned().collect();
        for (name, values) in given {
            let named = |own: &&Control| {
                own.column.eq_ignore_ascii_case(name) || own.field.name == name || own.name.as_deref() == Some(name)
            };
            for control in controls.iter().filter(named) {
                visitor.state.insert(control.field.name.clone(), state_of(control, &values).await?);
            }
            if let (Some((field, _)), [one]) =
                (facets.iter().find(|(field, _)| field.eq_ignore_ascii_case(name)), &values[..])
            {
                focus.facet.insert(field.clone(), json!(one));
            } else if !controls.iter().any(|own| named(&own)) && !is_settable(name) {
                let Ok(column) = Column::find(&columns, name) else {
                    let fields = controls.iter().map(|own| &own.column).chain(columns.iter().map(|own| &own.name));
                    let known: IndexSet<&String> =
                        fields.chain(model.variables.keys().filter(|name| is_settable(name))).collect();
                    refuse!(
                        "There is no filter, variable or column \"{name}\".{}",
                        text::suggest(name, known.into_iter().map(String::as_str))
                    );
                };
                let start = first.start(&table.source, Some(&table.name)).await?;
                let control = Control::new(&column.name, None, column, &Widget::default())?.reading(start.input(false));
                others.extend(chosen(
                    &column.name,
                    &state_of(&control, &values).await?,
                    control.field.shape == Shape::Range,
                ));
            }
        }
        let visit = self.visit(visitor);
        let mut flow = visit.flow(*stage, &focus).await?;
        others.into_iter().for_each(|filter| visit.filter(&mut flow, filter, true));
        Ok((flow.pipeline, flow.table.notes.iter().map(|note| note.text.clone()).collect()))
    }
}

/// `low..high`, with either end left out if it is open.
fn range(written: &str) -> Option<Value> {
    let (low, high) = written.split_once("..")?;
    let is_end = |end: &str| end.is_empty() || end.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit());
    (is_end(low) && is_end(high)).then(|| json!([low, high].map(|end| Some(end).filter(|end| !end.is_empty()))))
}

async fn state_of(control: &Control, values: &[&str]) -> Result<Value> {
    let [one] = values else { return Ok(json!({ "values": values })) };
    let is_text = control.field.kind == FieldType::Text;
    if let Some(range) = range(one).filter(|_| !is_text) {
        return Ok(json!({ "range": range }));
    }
    if let Ok(list @ Value::Array(_)) = serde_json::from_str(one) {
        return Ok(if control.field.shape == Shape::Range { list } else { json!({ "values": list }) });
    }
    // A comma separates values, unless it is a part of one.
    let is_offered = async || {
        control.described().await.map(|field| field.options.is_none_or(|all| all.iter().any(|own| own.value == *one)))
    };
    if !one.contains(',') || (is_text && is_offered().await?) {
        return Ok(json!(one));
    }
    Ok(json!({ "values": one.split(',').map(str::trim).collect::<Vec<_>>() }))
}
