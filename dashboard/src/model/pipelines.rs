//! The `pipelines:` section, and the same keys on a layout or a view.

use super::{FilterDef, FilterKind, Input, Stage, builder::ModelBuilder, references::Dependent};
use crate::{
    schema::{Family, conform},
    yaml::{Node, Part, Reference, Yaml},
};
use candela_engine::{params::dependency_order, text};

/// The filters and transforms of a stage.
#[derive(Clone, Default)]
pub(super) struct Steps {
    pub filters: Vec<usize>,
    auto: bool,
    transforms: Vec<Node>,
}

impl Steps {
    pub fn put_into(self, stage: &mut Stage) {
        stage.filters = self.filters;
        stage.auto = self.auto;
        stage.transforms = self.transforms;
    }
}

impl ModelBuilder<'_> {
    /// The named pipelines are the model's first stages, in their order.
    pub fn add_pipelines(&mut self) {
        let section = self.model.section("pipelines");
        // A pipeline may come before the one that it reads, so all are named and linked first.
        for entry in section.entries() {
            let stage = self.model.add_stage(Stage { label: entry.key.clone(), ..Stage::default() });
            self.model.pipelines.insert(entry.key.clone(), stage);
        }
        let mut linked = Vec::new();
        for (stage, entry) in section.entries().iter().enumerate() {
            linked.push(self.link_input(stage, &entry.node));
        }
        for (stage, node) in linked.iter().enumerate() {
            self.add_steps(stage, node);
        }
        let mut graph = Vec::new();
        for (stage, entry) in section.entries().iter().enumerate() {
            graph.push(Dependent { name: entry.key.clone(), at: entry.at, needs: self.pipelines_read(stage) });
        }
        let edges: Vec<_> = graph.iter().map(|part| (part.name.clone(), part.needs.clone())).collect();
        for stage in dependency_order(&edges).unwrap_or_default() {
            self.measure_join_depth(stage, &edges[stage].1);
        }
        self.check_cycles("The pipelines read from each other", graph);
    }

    /// The pipelines that it reads have been measured.
    fn measure_join_depth(&mut self, stage: usize, names_read: &[String]) {
        let model = &self.model;
        let stages_read = names_read.iter().filter_map(|name| model.pipelines.get(name));
        let deepest = stages_read.map(|read| model.stages[*read].join_depth).max().unwrap_or(0);
        let joins = model.stages[stage].transforms.iter().any(|transform| !joined_pipelines(transform).is_empty());
        self.model.stages[stage].join_depth = deepest + usize::from(joins);
    }

    /// The named pipelines that a stage reads, also through one that is defined in place.
    fn pipelines_read(&self, stage: usize) -> Vec<String> {
        let stage = &self.model.stages[stage];
        let mut names: Vec<String> =
            stage.transforms.iter().flat_map(joined_pipelines).filter_map(Node::text).collect();
        if let Input::Stage(parent) = stage.input {
            match self.model.pipelines.get_index(parent) {
                Some((name, _)) => names.push(name.clone()),
                None => names.extend(self.pipelines_read(parent)),
            }
        }
        names
    }

    /// Sets the stage's input, and gives the pipeline as its schema has mended it.
    fn link_input(&mut self, stage: usize, written: &Node) -> Node {
        let mut node = written.clone();
        let errors_before = self.report.error_count();
        conform(&mut node, &self.schemas.pipeline(), "a pipeline", self.report);
        let is_well_formed = self.report.error_count() == errors_before;
        self.note_auto_update(&node);
        if let Some(input) = self.input(&node) {
            self.model.stages[stage].input = self.with_table(input, node.get("table"), &node);
        } else if is_well_formed {
            self.report.error(node.at, "A pipeline needs a source, or another pipeline to read from.");
        }
        node
    }

    pub fn note_auto_update(&mut self, node: &Node) {
        self.model.manual |= node.text_of("auto_update").as_deref() == Some("false");
    }

    /// What the `pipeline` or `source` key names, or defines in place.
    pub fn input(&mut self, node: &Node) -> Option<Input> {
        if let Some(pipeline) = node.get("pipeline") {
            if let Some(source) = node.get("source") {
                self.report.warn(source.at, "\"source\" has no effect beside \"pipeline\".");
            }
            return Some(self.pipeline_stage(pipeline).map_or(Input::Nothing, Input::Stage));
        }
        let source = node.get("source")?;
        if let Yaml::Dynamic(parts) = &source.value
            && let [Part::Reference(Reference::Source(name, table, None))] = &parts[..]
        {
            let table = table.as_deref().map(|table| Node::of(source.at, table.into()));
            return Some(Input::Source(name.clone(), table));
        }
        let name = if source.is_map() { Some(self.add_source(None, source)) } else { self.written_out(source) };
        let Some(name) = name else { return Some(Input::Nothing) };
        let name = name.trim_start_matches('@');
        self.check_source(source.at, name, None);
        Some(Input::Source(name.into(), None))
    }

    /// `pipeline` is a name, or a definition.
    fn pipeline_stage(&mut self, pipeline: &Node) -> Option<usize> {
        if !pipeline.is_map() {
            return self.named_pipeline(pipeline);
        }
        let label = pipeline.text_of("table").unwrap_or("data".into());
        let stage = self.model.add_stage(Stage { label, ..Stage::default() });
        let node = self.link_input(stage, pipeline);
        self.add_steps(stage, &node);
        Some(stage)
    }

    fn named_pipeline(&mut self, pipeline: &Node) -> Option<usize> {
        let name = self.written_out(pipeline)?;
        let stage = self.model.pipelines.get(&name).copied();
        if stage.is_none() {
            self.report.unknown(pipeline.at, "pipeline", &name, self.model.pipelines.keys().map(String::as_str));
        }
        stage
    }

    /// Gives a source's input its table. `reader` is the pipeline or view, for the place of an error.
    pub fn with_table(&mut self, input: Input, table: Option<&Node>, reader: &Node) -> Input {
        let Input::Source(source, implied_table) = input else { return input };
        let table = table.cloned().or(implied_table);
        let known_tables = self.model.sources.get(&source).and_then(|source| source.tables.as_ref());
        match (known_tables, &table) {
            (Some(names), None) if names.len() > 1 => {
                let names = text::some_of(names, 20);
                let message = format!("The source \"{source}\" has several tables. Give a table: {names}.");
                self.report.error(reader.at, message);
            }
            (Some(_), Some(table)) => self.check_source(table.at, &source, table.text().as_deref()),
            _ => {}
        }
        Input::Source(source, table)
    }

    /// A name that links two parts of the spec cannot wait for a variable.
    pub fn written_out(&mut self, node: &Node) -> Option<String> {
        let name = node.text();
        if name.is_none() {
            self.report.error(node.at, "This must be a name, written out.");
        }
        name
    }

    pub fn add_steps(&mut self, stage: usize, node: &Node) {
        // Finding the source takes a walk along the whole chain, and only a filter's name needs it.
        let names_a_filter = node.members_of("filters").iter().any(|(_, filter)| filter.text().is_some());
        let source = if names_a_filter { self.model.source_of(stage).cloned() } else { None };
        let sources = Vec::from_iter(source);
        self.steps(node, &sources, false).put_into(&mut self.model.stages[stage]);
    }

    /// A filter that is only a name is looked up on the `sources`.
    pub fn steps(&mut self, node: &Node, sources: &[String], shared: bool) -> Steps {
        let mut steps = Steps::default();
        for (name, filter) in node.get("filters").map(Node::components).unwrap_or_default() {
            match filter.text() {
                Some(wanted) => self.add_named_filter(&wanted, filter, sources, &mut steps),
                None => steps.filters.push(self.filter(name, filter, shared)),
            }
        }
        for transforms in ["sql_transforms", "transforms"].iter().filter_map(|key| node.get(key)) {
            if matches!(transforms.value, Yaml::Dynamic(_)) {
                self.report.error(transforms.at, "The transforms must be written out, as a list.");
            }
            for transform in transforms.items() {
                steps.transforms.push(self.component(Family::Transform, transform));
            }
        }
        for name in steps.transforms.iter().flat_map(joined_pipelines) {
            self.named_pipeline(name);
        }
        steps
    }

    fn add_named_filter(&mut self, wanted: &str, written: &Node, sources: &[String], steps: &mut Steps) {
        let sources = sources.iter().filter_map(|name| self.model.sources.get(name));
        let known: Vec<(&String, &usize)> = sources.flat_map(|source| &source.filters).collect();
        match known.iter().find(|(name, _)| *name == wanted) {
            Some((_, filter)) => steps.filters.push(**filter),
            None if wanted == "auto" => steps.auto = true,
            None => {
                let names = known.iter().map(|(name, _)| name.as_str()).chain(["auto"]);
                self.report.unknown(written.at, "shared filter", wanted, names);
            }
        }
    }

    /// Adds a filter to the model, and gives its index. Its name is also its field, unless it gives one.
    pub fn filter(&mut self, name: Option<String>, written: &Node, shared: bool) -> usize {
        let mut node = written.clone();
        let kind = FilterKind::of(&node);
        if let Some(name) = name.as_deref()
            && matches!(kind, FilterKind::Widget | FilterKind::Constant | FilterKind::Facet)
        {
            node.set_if_absent("field", node.at, Node::of(node.at, name.into()));
        }
        if node.is_map() {
            node = self.component(Family::Filter, &node);
        } else {
            self.report.error(node.at, "A filter is a map with a type, or the name of a source's filter.");
        }
        let table = node.split_off(&["name", "table"]).text_of("table");
        let optional = if kind == FilterKind::Widget { node.take("optional") } else { None };
        let is_optional = optional.and_then(|written| self.written_out(&written)).as_deref() == Some("true");
        self.model.add_filter(FilterDef { node, kind, name, key: String::new(), table, shared, is_optional })
    }
}

/// The names of the pipelines under a `sql` transform's `with`.
fn joined_pipelines(transform: &Node) -> Vec<&Node> {
    if transform.type_name().as_deref() != Some("sql") {
        return Vec::new();
    }
    transform.members_of("with").into_iter().map(|(_, name)| name).collect()
}
