//! From a stage of the spec to a pipeline. Equal steps give the same pipeline, so only what changed is computed.

use super::{Evaluator, sources::OpenSource};
use crate::{
    model::{Input, SourceKind},
    registry::registered,
    schema::Family,
    yaml::Node,
};
use candela_engine::{
    Catalog, Result, Table, Values, lock,
    pipeline::{Filter, Pipeline, Transform},
    refuse,
};
use futures::{FutureExt, future::BoxFuture};
use indexmap::IndexSet;
use serde_json::{Value, json};
use std::sync::Arc;

/// Each pipeline under a `with` is computed within the one that joins it, which takes room on the stack.
const DEEPEST_JOIN: usize = 50;

/// What one tile narrows a stage to.
#[derive(Default)]
pub(super) struct Focus<'a> {
    pub facet: Values,
    /// A chart is not filtered by the selection that is made in it.
    pub ignored_selection: Option<&'a str>,
}

/// Where among a flow's steps a filter goes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Placement {
    BeforeTransforms,
    AtEnd,
}

#[derive(Clone)]
pub(super) struct KeyedRows {
    pub pipeline: Pipeline,
    pub key: String,
}

/// A facet field that the focus gives no value, with the rows to take its values from.
#[derive(Clone)]
pub(super) struct OpenFacet {
    pub field: String,
    pub rows: Pipeline,
}

/// What the visitor chose in a widget.
#[derive(Clone)]
pub(super) struct Choice {
    pub key: String,
    pub column: String,
    pub filter: Filter,
}

/// A table with the filters and transforms that have been applied so far.
#[derive(Clone)]
pub(super) struct Flow {
    pub pipeline: Pipeline,
    /// Changes exactly when a step or the source does.
    pub key: String,
    pub table: Arc<Table>,
    /// The keys of the last grouping, or else the table's index: a chart's default x.
    pub index: Vec<String>,
    pub open_facets: Vec<OpenFacet>,
    /// The keys of the controls and selections that apply to these rows.
    pub reached: Arc<IndexSet<String>>,
    /// The titles of the facets and selections that passed over these rows.
    pub unreached_filters: Vec<String>,
    /// What else to know about their filters.
    pub notes: Vec<String>,
    pub choices: Vec<Choice>,
    source: Arc<OpenSource>,
    unfiltered: KeyedRows,
    /// Those that lead from `unfiltered` to `untransformed`.
    first_filters: Vec<Filter>,
    /// The rows before the first transform.
    untransformed: KeyedRows,
    /// The first transform, and every step after it.
    later_steps: Vec<Arc<Step>>,
}

struct Step {
    /// Equal for two steps only if they do the same.
    description: Value,
    apply: Box<dyn Fn(&Pipeline) -> Pipeline + Send + Sync>,
}

impl Step {
    fn new(description: Value, apply: impl Fn(&Pipeline) -> Pipeline + Send + Sync + 'static) -> Arc<Self> {
        Arc::new(Self { description, apply: Box::new(apply) })
    }

    fn filtering(filter: Filter) -> Arc<Self> {
        Self::new(json!({ "filter": filter.to_json() }), move |rows| rows.filter(filter.clone()))
    }
}

impl Flow {
    pub fn mark_reached(&mut self, key: &str) {
        Arc::make_mut(&mut self.reached).insert(key.into());
    }

    /// The choices that a query over these rows could apply itself. After a transform there are none.
    pub fn movable_choices(&self) -> &[Choice] {
        if self.later_steps.is_empty() { &self.choices } else { &[] }
    }

    /// The rows that a filter reads at this place.
    pub fn rows_at(&self, placement: Placement) -> KeyedRows {
        match placement {
            Placement::BeforeTransforms => self.untransformed.clone(),
            Placement::AtEnd => KeyedRows { pipeline: self.pipeline.clone(), key: self.key.clone() },
        }
    }

    /// In pandas an index is not a column, so choosing columns keeps it.
    async fn with_table_index(&self, chosen: &[String]) -> Result<Vec<String>> {
        let has_table_index = !self.index.is_empty() && self.source.indexes.get(&self.table.name) == Some(&self.index);
        if !has_table_index {
            return Ok(chosen.to_vec());
        }
        let present = self.pipeline.columns().await?;
        let would_be_lost = |name: &&String| {
            !chosen.iter().any(|column| column.eq_ignore_ascii_case(name))
                && present.iter().any(|column| column.name == **name)
        };
        Ok(self.index.iter().filter(would_be_lost).chain(chosen).cloned().collect())
    }
}

impl Evaluator {
    pub(super) async fn start(&self, source: &str, table: Option<&str>) -> Result<Flow> {
        let source = self.open(source).await?;
        let table = self.prepared_table(&source, table).await?;
        let key = self.key(&json!([source.key, table.name]));
        let catalog = Catalog::of(source.source.every_table().chain([&table]).cloned());
        let fresh = Pipeline::over(&self.spec.engine, &catalog, &table.name)?;
        let pipeline = source.steps.get_or_make(&key, || fresh);
        Ok(Flow {
            unfiltered: KeyedRows { pipeline: pipeline.clone(), key: key.clone() },
            untransformed: KeyedRows { pipeline: pipeline.clone(), key: key.clone() },
            first_filters: Vec::new(),
            choices: Vec::new(),
            index: source.indexes.get(&table.name).cloned().unwrap_or_default(),
            pipeline,
            key,
            table,
            open_facets: Vec::new(),
            reached: Arc::default(),
            unreached_filters: Vec::new(),
            notes: Vec::new(),
            source,
            later_steps: Vec::new(),
        })
    }

    /// The table's name may hold references.
    pub(super) async fn start_as_written(&self, source: &str, table: Option<&Node>) -> Result<Flow> {
        let Some(table) = table else { return self.start(source, None).await };
        let table: String = self.typed(table, &json!({ "type": "string" })).await?;
        self.start(source, Some(&table)).await
    }

    pub(super) fn flow<'a>(&'a self, stage: usize, focus: &'a Focus) -> BoxFuture<'a, Result<Flow>> {
        async move {
            let key = json!([stage, focus.facet, focus.ignored_selection]).to_string();
            if let Some(known) = lock(&self.flows).get(&key) {
                return known.clone();
            }
            let flow = self.follow(stage, focus).await;
            lock(&self.flows).insert(key, flow.clone());
            flow
        }
        .boxed()
    }

    /// Takes each stage from the source to this one.
    async fn follow(&self, last_stage: usize, focus: &Focus<'_>) -> Result<Flow> {
        let stages: Vec<_> = self.spec.model.ancestry(last_stage).collect();
        let Some(Input::Source(source, table)) = stages.last().map(|stage| &stage.input) else {
            refuse!("This view has no data.")
        };
        let mut flow = self.start_as_written(source, table.as_ref()).await?;
        for stage in stages.into_iter().rev() {
            self.apply_filters(stage, &mut flow, focus).boxed().await?;
            for transform in &stage.transforms {
                self.apply_transform(transform, &mut flow, focus).await?;
            }
        }
        Ok(flow)
    }

    pub(super) fn source_kind_of(&self, flow: &Flow) -> Option<SourceKind> {
        self.spec.model.sources.get(flow.source.source.name()).map(|source| source.kind)
    }

    fn advance(&self, flow: &mut Flow, step: &Step) {
        flow.key = self.key(&json!([flow.key, step.description]));
        flow.pipeline = flow.source.steps.get_or_make(&flow.key, || (step.apply)(&flow.pipeline));
    }

    fn add_step(&self, flow: &mut Flow, step: Arc<Step>) {
        self.advance(flow, &step);
        flow.later_steps.push(step);
    }

    /// If the filter goes before the transforms, these are taken again.
    pub(super) fn filter(&self, flow: &mut Flow, filter: Filter, placement: Placement) {
        let step = Step::filtering(filter.clone());
        if placement == Placement::AtEnd && !flow.later_steps.is_empty() {
            self.add_step(flow, step);
            return;
        }
        flow.first_filters.push(filter);
        flow.pipeline = flow.untransformed.pipeline.clone();
        flow.key = flow.untransformed.key.clone();
        self.advance(flow, &step);
        flow.untransformed = flow.rows_at(Placement::AtEnd);
        for later_step in std::mem::take(&mut flow.later_steps) {
            self.add_step(flow, later_step);
        }
    }

    /// The rows of a flow without transforms, under all of its filters but the choices with these keys.
    pub(super) fn rows_before_choices(&self, flow: &Flow, keys: &[String]) -> KeyedRows {
        let mut filters = flow.first_filters.clone();
        for choice in flow.choices.iter().filter(|choice| keys.contains(&choice.key)) {
            if let Some(position) = filters.iter().position(|filter| *filter == choice.filter) {
                filters.remove(position);
            }
        }
        let mut wider = flow.clone();
        wider.pipeline = flow.unfiltered.pipeline.clone();
        wider.key = flow.unfiltered.key.clone();
        for filter in filters {
            self.advance(&mut wider, &Step::filtering(filter));
        }
        wider.rows_at(Placement::AtEnd)
    }

    /// Lets a later query read these rows under this name.
    pub(super) fn add_table(&self, flow: &mut Flow, name: &str, table: KeyedRows) {
        let name = name.to_string();
        let description = json!({ "with": [name, table.key] });
        self.add_step(flow, Step::new(description, move |rows| rows.with_table(&name, &table.pipeline)));
    }

    pub(super) fn select_columns(&self, flow: &mut Flow, columns: Vec<String>) {
        let description = json!({ "select": columns });
        self.add_step(flow, Step::new(description, move |rows| rows.transform(Transform::columns(&columns))));
    }

    pub(super) async fn apply_transform(&self, node: &Node, flow: &mut Flow, focus: &Focus<'_>) -> Result<()> {
        let mut options = self.filled(node, self.spec.schemas.of(Family::Transform)).await?;
        let mut description = json!({ "transform": options });
        if let Some(function) = registered(&self.spec.registry.transforms, node).cloned() {
            let change = move |frame| function(options.clone(), frame);
            self.add_step(flow, Step::new(description, move |rows| rows.apply(change.clone())));
            return Ok(());
        }
        let input = if options["filter_joins"] == true { Some(flow.clone()) } else { None };
        self.add_joined_tables(node, flow, focus).await?;
        if let Some(members) = options.as_object_mut() {
            members.shift_remove("with");
            members.shift_remove("filter_joins");
        }
        let mut transform: Transform = self.parsed(node, options)?;
        match &mut transform {
            Transform::Aggregate { by: keys, .. } | Transform::Pivot { index: keys, .. } => flow.index = keys.clone(),
            Transform::Columns { columns } => *columns = flow.with_table_index(columns).await?,
            Transform::Sql { query } => {
                if let Some(input) = input {
                    *query = self.filter_outer_joins(node, query, input, flow, focus).boxed().await?;
                    description["filtered_query"] = json!(query.to_sql(&[])?);
                }
            }
            _ => {}
        }
        self.add_step(flow, Step::new(description, move |rows| rows.transform(transform.clone())));
        Ok(())
    }

    /// Brings the pipelines under a `sql` transform's `with` into the query's reach.
    async fn add_joined_tables(&self, transform: &Node, flow: &mut Flow, focus: &Focus<'_>) -> Result<()> {
        for entry in transform.entries_of("with") {
            let Some(&stage) = entry.node.text().and_then(|name| self.spec.model.pipelines.get(&name)) else {
                continue;
            };
            if self.spec.model.stages[stage].join_depth >= DEEPEST_JOIN {
                refuse!("Pipelines join one another by \"with\" more than {DEEPEST_JOIN} deep.");
            }
            let Flow { key, pipeline, reached, .. } = self.flow(stage, focus).await?;
            for control in reached.iter() {
                flow.mark_reached(control);
            }
            self.add_table(flow, &entry.key, KeyedRows { pipeline, key });
        }
        Ok(())
    }
}
