//! The `pipelines:` section, and the same keys on a layout or a view.

use super::{Builder, FilterDef, Input, Stage};
use crate::{
    schema::{Family, conform},
    yaml::{Node, Part, Reference, Yaml},
};
use candela_engine::text;

impl Builder<'_> {
    pub fn pipelines(&mut self) {
        let section = self.model.section("pipelines");
        // A pipeline may come before the one that it reads, so all are named and linked first.
        for entry in section.entries() {
            let stage = self.add(Stage { label: entry.key.clone(), ..Stage::default() });
            self.model.pipelines.insert(entry.key.clone(), stage);
        }
        let linked: Vec<Node> =
            section.entries().iter().enumerate().map(|(stage, entry)| self.link(stage, &entry.node)).collect();
        linked.iter().enumerate().for_each(|(stage, node)| self.add_steps(stage, node, false));
        let needs = |stage: usize| self.pipelines_read(stage);
        let graph = section
            .entries()
            .iter()
            .enumerate()
            .map(|(stage, entry)| (entry.key.clone(), entry.at, needs(stage)))
            .collect();
        self.check_cycles("The pipelines read from each other", graph);
    }

    /// The named pipelines that a stage reads, also through one that is defined in place.
    fn pipelines_read(&self, stage: usize) -> Vec<String> {
        let own = &self.model.stages[stage];
        let mut names: Vec<String> = own.transforms.iter().flat_map(joined).filter_map(Node::text).collect();
        if let Input::Stage(parent) = own.input {
            names.extend(
                self.model
                    .pipelines
                    .get_index(parent)
                    .map_or_else(|| self.pipelines_read(parent), |(name, _)| vec![name.clone()]),
            );
        }
        names
    }

    pub fn add(&mut self, stage: Stage) -> usize {
        self.model.stages.push(stage);
        self.model.stages.len() - 1
    }

    fn link(&mut self, stage: usize, written: &Node) -> Node {
        let (mut node, errors) = (written.clone(), self.report.errors().count());
        conform(&mut node, &self.schemas.pipeline(), "a pipeline", self.report);
        let well_formed = self.report.errors().count() == errors;
        self.note_auto_update(&node);
        match self.input(&node) {
            Some(input) => self.model.stages[stage].input = self.with_table(input, node.get("table"), &node),
            None if well_formed => {
                self.report.error(node.at, "A pipeline needs a source, or another pipeline to read from.")
            }
            None => {}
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
            return Some(self.parent(pipeline).map_or(Input::Nothing, Input::Stage));
        }
        let source = node.get("source")?;
        if let Yaml::Dynamic(parts) = &source.value
            && let [Part::Reference(Reference::Source(name, table, None))] = &parts[..]
        {
            return Some(Input::Source(name.clone(), table.as_deref().map(|table| Node::of(source.at, table.into()))));
        }
        let name = if source.is_map() { Some(self.source(None, source)) } else { self.written_out(source) };
        Some(name.map_or(Input::Nothing, |name| {
            self.check_table(source.at, name.trim_start_matches('@'), None);
            Input::Source(name.trim_start_matches('@').into(), None)
        }))
    }

    fn parent(&mut self, pipeline: &Node) -> Option<usize> {
        if pipeline.is_map() {
            let stage =
                self.add(Stage { label: pipeline.text_of("table").unwrap_or("data".into()), ..Stage::default() });
            let node = self.link(stage, pipeline);
            self.add_steps(stage, &node, false);
            return Some(stage);
        }
        self.named_pipeline(pipeline)
    }

    fn named_pipeline(&mut self, pipeline: &Node) -> Option<usize> {
        let name = self.written_out(pipeline)?;
        let found = self.model.pipelines.get(&name).copied();
        if found.is_none() {
            self.report.unknown(pipeline.at, "pipeline", &name, self.model.pipelines.keys().map(String::as_str));
        }
        found
    }

    pub fn with_table(&mut self, input: Input, table: Option<&Node>, owner: &Node) -> Input {
        let Input::Source(source, implied) = input else { return input };
        let table = table.cloned().or(implied);
        match (self.model.sources.get(&source).and_then(|own| own.tables.as_ref()), &table) {
            (Some(names), None) if names.len() > 1 => {
                let names = text::some_of(names, 20);
                self.report
                    .error(owner.at, format!("The source \"{source}\" has several tables. Give a table: {names}."));
            }
            (Some(_), Some(table)) => {
                self.check_table(table.at, &source, table.text().as_deref().map(|name| (table.at, name)))
            }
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

    pub fn add_steps(&mut self, stage: usize, node: &Node, shared: bool) {
        let sources: Vec<String> = self.model.source_of(stage).cloned().into_iter().collect();
        let steps = self.steps(node, &sources, shared);
        let own = &mut self.model.stages[stage];
        (own.filters, own.auto, own.transforms) = (steps.filters, steps.auto, steps.transforms);
    }

    /// A stage with no input yet. A filter that is only a name is looked up on the `sources`.
    pub fn steps(&mut self, node: &Node, sources: &[String], shared: bool) -> Stage {
        let mut stage = Stage::default();
        let filters = node.get("filters");
        let lone = filters.filter(|filters| filters.text_of("type").is_some()).map(|only| vec![(None, only)]);
        for (name, filter) in lone.or(filters.map(Node::members)).unwrap_or_default() {
            let Some(wanted) = filter.text() else {
                stage.filters.push(self.filter(name, filter, shared));
                continue;
            };
            let known: Vec<_> =
                sources.iter().filter_map(|name| self.model.sources.get(name)).flat_map(|own| &own.filters).collect();
            match known.iter().find(|(name, _)| **name == wanted) {
                Some((_, found)) => stage.filters.push(**found),
                None if wanted == "auto" => stage.auto = true,
                None => self.report.unknown(
                    filter.at,
                    "shared filter",
                    &wanted,
                    known.iter().map(|(name, _)| name.as_str()).chain(["auto"]),
                ),
            }
        }
        for transform in ["sql_transforms", "transforms"].iter().filter_map(|key| node.get(key)) {
            if matches!(transform.value, Yaml::Dynamic(_)) {
                self.report.error(transform.at, "The transforms must be written out, as a list.");
            }
            stage.transforms.extend(transform.items().iter().map(|item| self.component(Family::Transform, item)));
        }
        for name in stage.transforms.iter().flat_map(joined) {
            self.named_pipeline(name);
        }
        stage
    }

    pub fn filter(&mut self, name: Option<String>, written: &Node, shared: bool) -> usize {
        let mut node = written.clone();
        let kind = node.text_of("type").unwrap_or_default();
        if let Some(name) = name.as_deref().filter(|_| text::listed("widget constant facet", &kind)) {
            node.fill("field", node.at, Node::of(node.at, name.into()));
        }
        if !node.is_map() {
            self.report.error(node.at, "A filter is a map with a type, or the name of a source's filter.");
        } else {
            node = self.component(Family::Filter, &node);
        }
        let table = node.split_off("name table").text_of("table");
        let wanted = node.text_of("field").or(name.clone()).unwrap_or("filter".into());
        let key = if kind == "widget" { self.model.claim(&wanted) } else { String::new() };
        self.model.filters.push(FilterDef { node, name, key, table, shared });
        self.model.filters.len() - 1
    }
}

/// The names of the pipelines under a `sql` transform's `with`.
fn joined(transform: &Node) -> Vec<&Node> {
    let with = transform.get("with").filter(|_| transform.text_of("type").as_deref() == Some("sql"));
    with.iter().flat_map(|with| with.members()).map(|(_, name)| name).collect()
}
