//! Checks a spec against its sources: the files, tables and columns that it names.

use super::{
    Evaluator,
    flow::{Flow, Focus},
};
use crate::{
    Diagnostic, Spec, Visitor,
    model::{Input, SourceDef, SourceKind, Stage, ViewDef},
    registry::registered,
    report::Report,
    yaml::{Node, Position, Yaml},
};
use candela_engine::{Column, Error, ErrorKind, Result};
use futures::FutureExt;
use std::collections::HashMap;

/// The keys of transforms whose values are columns of their input.
const COLUMN_KEYS: [&str; 9] =
    ["by", "columns", "subset", "id_vars", "value_vars", "index", "values", "longitude", "latitude"];

struct DataCheck<'a> {
    evaluator: &'a Evaluator,
    report: Report,
    /// By stage. None after a mistake, so that it is reported only where it was made.
    flows: HashMap<usize, Option<Flow>>,
}

impl Spec {
    /// The mistakes that show only against the data, with the variables and filters at their defaults.
    pub async fn check_data(&self) -> Vec<Diagnostic> {
        let evaluator = self.evaluator(Visitor::default());
        let model = &self.0.model;
        let mut check = DataCheck { evaluator: &evaluator, report: Report::default(), flows: HashMap::new() };
        for (name, source) in &model.sources {
            check.source(name, source).boxed().await;
        }
        if check.report.error_count() == 0 {
            for (name, variable) in &model.variables {
                if let Err(error) = evaluator.variable(name).await {
                    check.mistake(&variable.node, variable.node.at, error);
                }
            }
        }
        for stage in 0..model.stages.len() {
            check.stage_and_its_inputs(stage).boxed().await;
        }
        for view in model.views() {
            check.view(view).boxed().await;
        }
        check.report.finish(&self.0.path, &self.0.text)
    }
}

impl Evaluator {
    /// Where a source that cannot be opened is wrong: at the first table that fails, if it lists any.
    pub(super) async fn place_of_failure(&self, name: &str, source: &SourceDef, error: &Error) -> Position {
        let node = &source.node;
        let is_about_a_table = matches!(error.kind(), ErrorKind::UnknownName | ErrorKind::Syntax | ErrorKind::Invalid);
        if source.kind == SourceKind::Database && !is_about_a_table {
            return node.get("url").unwrap_or(node).at;
        }
        let members = node.members_of("tables");
        for (position, (_, member)) in members.iter().enumerate() {
            // A query may need the tables before it.
            let first = if source.kind == SourceKind::DuckDb { 0 } else { position };
            let is_last = position + 1 == members.len();
            if is_last || self.read_apart(name, &with_tables(node, first..position + 1)).await.is_err() {
                return member.at;
            }
        }
        node.at
    }
}

/// The source with only some of its tables.
fn with_tables(source: &Node, kept: std::ops::Range<usize>) -> Node {
    let mut source = source.clone();
    let Some(mut tables) = source.take("tables") else { return source };
    match &mut tables.value {
        Yaml::List(items) => *items = items[kept].to_vec(),
        Yaml::Map(entries) => *entries = entries[kept].to_vec(),
        Yaml::Scalar(_) | Yaml::Dynamic(_) => {}
    }
    source.set_if_absent("tables", tables.at, tables);
    source
}

impl DataCheck<'_> {
    /// What fails without a visitor's values may well work with them.
    fn mistake(&mut self, component: &Node, at: Position, error: Error) {
        let message = self.evaluator.spec.concealed(error).message;
        if self.evaluator.needs_a_request(component) {
            self.report.warn(at, format!("Without a visitor's values, this cannot be checked: {message}"));
        } else {
            self.report.error(at, message);
        }
    }

    async fn source(&mut self, name: &str, source: &SourceDef) {
        let Err(error) = self.evaluator.open(name).await else { return };
        if self.evaluator.keys_of_sources(&source.inputs).await.is_ok() {
            let at = self.evaluator.place_of_failure(name, source, &error).await;
            self.mistake(&source.node, at, error);
        }
    }

    async fn stage_and_its_inputs(&mut self, stage: usize) {
        let model = &self.evaluator.spec.model;
        let unchecked: Vec<usize> = model.lineage(stage).take_while(|stage| !self.flows.contains_key(stage)).collect();
        for index in unchecked.into_iter().rev() {
            let flow = self.stage(&model.stages[index]).await;
            self.flows.insert(index, flow);
        }
    }

    async fn stage(&mut self, stage: &Stage) -> Option<Flow> {
        let mut flow = match &stage.input {
            Input::Nothing => return None,
            Input::Stage(parent) => self.flows.get(parent)?.clone()?,
            Input::Source(source, table) => self.start(source, table.as_ref()).await?,
        };
        flow = self.filters(stage, flow).await?;
        for transform in &stage.transforms {
            flow = self.transform(transform, flow).await?;
        }
        Some(flow)
    }

    async fn start(&mut self, source: &str, table: Option<&Node>) -> Option<Flow> {
        let evaluator = self.evaluator;
        evaluator.open(source).await.ok()?;
        match evaluator.start_as_written(source, table).await {
            Ok(flow) => Some(flow),
            Err(error) => {
                let written = table.unwrap_or(&evaluator.spec.model.sources.get(source)?.node);
                self.mistake(written, written.at, error);
                None
            }
        }
    }

    async fn filters(&mut self, stage: &Stage, flow: Flow) -> Option<Flow> {
        let evaluator = self.evaluator;
        if let Ok(filtered) = filtered(evaluator, stage, flow.clone()).await {
            return Some(filtered);
        }
        for &index in &stage.filters {
            let alone = Stage { filters: vec![index], ..Stage::default() };
            if let Err(error) = filtered(evaluator, &alone, flow.clone()).await {
                let node = &evaluator.spec.model.filters[index].node;
                let key = if error.kind() == ErrorKind::UnknownName { "field" } else { "value" };
                self.mistake(node, node.get(key).unwrap_or(node).at, error);
            }
        }
        // Filters change no column, so the steps after them can still be checked.
        Some(flow)
    }

    async fn transform(&mut self, node: &Node, mut flow: Flow) -> Option<Flow> {
        let evaluator = self.evaluator;
        let focus = Focus::default();
        for (_, name) in node.members_of("with") {
            let stage = evaluator.spec.model.pipelines.get(&name.text()?)?;
            evaluator.flow(*stage, &focus).await.ok()?.pipeline.columns().await.ok()?;
        }
        let columns = flow.pipeline.columns().await.ok()?;
        let applied = match evaluator.apply_transform(node, &mut flow, &focus).await {
            Ok(()) => flow.pipeline.columns().await.map(drop),
            Err(error) => Err(error),
        };
        let Err(error) = applied else { return Some(flow) };
        let is_registered = registered(&evaluator.spec.registry.transforms, node).is_some();
        let at = if is_registered { node.at } else { place_in_transform(node, &columns) };
        self.mistake(node, at, error);
        None
    }

    async fn view(&mut self, view: &ViewDef) {
        let Some(Some(flow)) = self.flows.get(&view.view_stage) else { return };
        let Ok(columns) = flow.pipeline.columns().await else { return };
        let names = match self.evaluator.built_in_view(view).await {
            Ok(Some(built_in)) => built_in.columns_needed(&columns),
            Ok(None) => return,
            Err(error) => Err(error),
        };
        match names {
            Ok(names) => {
                for name in names {
                    if let Err(error) = Column::find(&columns, &name) {
                        self.mistake(&view.node, place_of_text(&view.node, &name).unwrap_or(view.node.at), error);
                    }
                }
            }
            Err(error) => self.mistake(&view.node, view.node.at, error),
        }
    }
}

async fn filtered(evaluator: &Evaluator, stage: &Stage, mut flow: Flow) -> Result<Flow> {
    evaluator.apply_filters(stage, &mut flow, &Focus::default()).await?;
    flow.pipeline.columns().await?;
    Ok(flow)
}

/// The first name that is not among the columns, or else the transform's query.
fn place_in_transform(transform: &Node, columns: &[Column]) -> Position {
    let is_unknown = |name: &str| Column::find(columns, name).is_err();
    if transform.type_name().as_deref() == Some("project") {
        return transform.get("columns").unwrap_or(transform).at;
    }
    for value in COLUMN_KEYS.iter().chain(&["dtypes"]).filter_map(|key| transform.get(key)) {
        if let Some(entry) = value.entries().iter().find(|entry| is_unknown(&entry.key)) {
            return entry.at;
        }
        let mut names = value.items().iter().chain([value]);
        if let Some(name) = names.find(|name| name.text().is_some_and(|name| is_unknown(&name))) {
            return name.at;
        }
    }
    transform.get("query").or(transform.get("expr")).unwrap_or(transform).at
}

fn place_of_text(node: &Node, wanted: &str) -> Option<Position> {
    match &node.value {
        Yaml::List(items) => items.iter().find_map(|item| place_of_text(item, wanted)),
        Yaml::Map(entries) => {
            let mut options = entries.iter().filter(|entry| entry.key != "type" && entry.key != "kind");
            options.find_map(|entry| place_of_text(&entry.node, wanted))
        }
        Yaml::Scalar(_) | Yaml::Dynamic(_) => {
            // Altair's shorthand puts a function around a column, and a type after it.
            let is_named = node.text()?.split(['(', ')', ':']).any(|part| part == wanted) || node.text()? == wanted;
            is_named.then_some(node.at)
        }
    }
}
