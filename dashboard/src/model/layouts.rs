//! The `layouts:` section, or `targets:` in the older form.

use super::{DownloadDef, DownloadRows, Input, LayoutDef, Stage, ViewDef, ViewLimits, builder::ModelBuilder, tiles};
use crate::{
    schema::{Family, conform},
    yaml::{Node, Yaml},
};
use candela_engine::text;
use serde_json::json;

const FASTEST_REFRESH_MS: u64 = 250;
/// A browser's timer holds 31 bits.
const SLOWEST_REFRESH_MS: u64 = i32::MAX as u64;
const GRID_COLUMNS: usize = 2;
/// A view's keys that link it to the rest of the spec, and are not options of its type.
const LINK_KEYS: [&str; 9] =
    ["name", "pipeline", "source", "table", "filters", "sql_transforms", "transforms", "selection_group", "download"];

impl ModelBuilder<'_> {
    pub fn add_layouts(&mut self) {
        for section in ["layouts", "targets"] {
            for written in self.model.section(section).items() {
                let layout = self.layout(written.clone());
                self.model.layouts.push(layout);
            }
        }
        self.check_ids();
    }

    fn layout(&mut self, mut node: Node) -> LayoutDef {
        node.take("sizing_mode");
        conform(&mut node, &self.schemas.layout(), "a layout", self.report);
        self.note_auto_update(&node);
        let input = self.input(&node);

        let mut views = Vec::new();
        let mut downloads = Vec::new();
        for (name, written) in node.get("views").map(Node::components).unwrap_or_default() {
            let (view, download) = self.view(name, written, input.as_ref(), &node);
            if let Some(download) = download {
                downloads.push(self.download(&download, DownloadRows::OfView(views.len())));
            }
            views.push(view);
        }
        let sources: Vec<String> =
            views.iter().filter_map(|view| self.model.source_of(view.layout_stage)).cloned().collect();
        let facet = node.get("facet").cloned().unwrap_or(Node::empty(node.at));
        self.add_layout_steps(&node, &facet, &views, &sources);
        if let Some(download) = node.get("download") {
            for stage in self.stages_to_download(input.as_ref(), &views) {
                downloads.push(self.download(download, DownloadRows::OfStage(stage)));
            }
        }
        LayoutDef {
            id: self.id_of(&node),
            is_tabbed: node.text_of("layout").as_deref() == Some("tabs"),
            refresh_ms: self.set_refresh_rate(&node, &sources),
            rows: self.rows(node.get("layout"), &views),
            frame: node.split_off(&["title"]),
            facet,
            views,
            downloads,
        }
    }

    /// The layout's filters, facets and transforms apply to the input of each of its views.
    fn add_layout_steps(&mut self, layout: &Node, facet: &Node, views: &[ViewDef], sources: &[String]) {
        let mut steps = self.steps(layout, sources, true);
        for (_, field) in facet.members_of("by") {
            let mut filter = Node::of(field.at, json!({ "type": "facet" }));
            filter.set_if_absent("field", field.at, field.clone());
            steps.filters.push(self.filter(None, &filter, true));
        }
        for view in views {
            steps.clone().put_into(&mut self.model.stages[view.layout_stage]);
        }
    }

    /// One for each table or pipeline that the views read.
    fn stages_to_download(&self, layout_input: Option<&Input>, views: &[ViewDef]) -> Vec<usize> {
        let layout_pipeline = if let Some(Input::Stage(pipeline)) = layout_input { Some(*pipeline) } else { None };
        let mut stages: Vec<usize> = Vec::new();
        for view in views {
            let stage = &self.model.stages[view.layout_stage];
            let Input::Stage(view_pipeline) = stage.input else { continue };
            // A layout with a pipeline offers that one, and not each that a view derives from it.
            let is_derived = layout_pipeline.is_some_and(|pipeline| pipeline != view_pipeline);
            let is_offered = stages.iter().any(|&other| self.model.stages[other].label == stage.label);
            if !is_derived && !is_offered {
                stages.push(view.layout_stage);
            }
        }
        if stages.is_empty() {
            stages.extend(layout_pipeline);
        }
        stages
    }

    /// Gives the layout's rate. Each source is read again at the fastest rate among its layouts.
    fn set_refresh_rate(&mut self, layout: &Node, sources: &[String]) -> Option<u32> {
        let rate: u64 = self.written_out(layout.get("refresh_rate")?)?.parse().ok()?;
        if rate == 0 {
            return None;
        }
        let rate = rate.clamp(FASTEST_REFRESH_MS, SLOWEST_REFRESH_MS) as u32;
        for name in sources {
            if let Some(source) = self.model.sources.get_mut(name) {
                source.refresh_ms = Some(source.refresh_ms.map_or(rate, |known| known.min(rate)));
            }
        }
        Some(rate)
    }

    /// The view, and its `download`.
    fn view(
        &mut self,
        name: Option<String>,
        written: &Node,
        layout_input: Option<&Input>,
        layout: &Node,
    ) -> (ViewDef, Option<Node>) {
        let errors_before = self.report.error_count();
        let mut node = self.component(Family::View, written);
        let is_well_formed = self.report.error_count() == errors_before;
        let links = node.split_off(&LINK_KEYS);
        let tile = self.tile_of(&node.split_off(&["tile"]));
        let input = match self.input(&links).or(layout_input.cloned()).or_else(|| self.only_input()) {
            _ if node.type_name().as_deref() == Some("markdown") => Input::Nothing,
            Some(input) => self.with_table(input, links.get("table").or(layout.get("table")), &node),
            None if !is_well_formed => Input::Nothing,
            None => {
                self.report.error(node.at, "This view needs a pipeline or a source, here or on its layout.");
                Input::Nothing
            }
        };
        let label = self.label_of(&input);
        let input = match input {
            // The source's filters go on a stage of their own, before the layout's.
            Input::Source(..) => Input::Stage(self.model.add_stage(Stage { input, ..Stage::default() })),
            Input::Stage(_) | Input::Nothing => input,
        };
        let layout_stage = self.model.add_stage(Stage { label: label.clone(), input, ..Stage::default() });
        let view_stage = self.model.add_stage(Stage { label, input: Input::Stage(layout_stage), ..Stage::default() });
        self.add_steps(view_stage, &links);
        let view = ViewDef {
            frame: node.split_off(&["title", "height"]),
            node,
            tile,
            name,
            layout_stage,
            view_stage,
            selection_group: links.text_of("selection_group"),
            selection: None,
            limits: ViewLimits::default(),
        };
        (view, links.get("download").cloned())
    }

    /// What a view reads if it names nothing: the only pipeline, or with no pipelines the only source.
    fn only_input(&self) -> Option<Input> {
        match (self.model.pipelines.len(), self.model.sources.len()) {
            (1, _) => self.model.pipelines.values().next().map(|stage| Input::Stage(*stage)),
            (0, 1) => self.model.sources.keys().next().map(|name| Input::Source(name.clone(), None)),
            _ => None,
        }
    }

    fn label_of(&self, input: &Input) -> String {
        match input {
            Input::Source(source, table) => {
                let known_tables = self.model.sources.get(source).and_then(|source| source.tables.as_ref());
                let first_table = known_tables.and_then(|tables| tables.first()).cloned();
                table.as_ref().and_then(Node::text).or(first_table).unwrap_or_else(|| source.clone())
            }
            Input::Stage(parent) => self.model.stages[*parent].label.clone(),
            Input::Nothing => String::new(),
        }
    }

    /// `written` is a format, or a map that may hold one.
    fn download(&mut self, written: &Node, rows: DownloadRows) -> DownloadDef {
        let mut node = Node::empty(written.at);
        let mut format = written.clone();
        if written.is_map() {
            node = written.clone();
            format = node.take("format").unwrap_or(Node::of(written.at, "csv".into()));
        }
        if format.text().as_deref() == Some("excel") {
            format = Node::of(format.at, "xlsx".into());
        }
        node.set_if_absent("format", format.at, format);
        conform(&mut node, &self.schemas.download, "download", self.report);
        DownloadDef { node, rows }
    }

    /// `arrangement` is a word, or a list of rows.
    fn rows(&mut self, arrangement: Option<&Node>, views: &[ViewDef]) -> Vec<Vec<usize>> {
        if let Some(Node { value: Yaml::List(rows), .. }) = arrangement {
            return rows.iter().map(|row| self.row(row, views)).filter(|row| !row.is_empty()).collect();
        }
        let is_grid = arrangement.is_none_or(|word| word.text().as_deref() == Some("grid"));
        if is_grid && views.iter().any(|view| view.tile.span.is_some()) {
            return tiles::rows_by_span(views);
        }
        let row_length = arrangement.map_or(1, |word| self.row_length(word, views.len()));
        let indexes: Vec<usize> = (0..views.len()).collect();
        indexes.chunks(row_length).map(Vec::from).collect()
    }

    fn row_length(&mut self, word: &Node, view_count: usize) -> usize {
        match self.written_out(word).as_deref() {
            Some("row") => view_count.max(1),
            Some("grid") => GRID_COLUMNS,
            _ => 1,
        }
    }

    /// `place` is a view's name or number, or a list of places.
    fn row(&mut self, place: &Node, views: &[ViewDef]) -> Vec<usize> {
        if let Yaml::List(places) = &place.value {
            return places.iter().flat_map(|inner| self.row(inner, views)).collect();
        }
        let Some(wanted) = self.written_out(place) else { return Vec::new() };
        if let Some(index) = views.iter().position(|view| view.name.as_ref() == Some(&wanted)) {
            return vec![index];
        }
        match wanted.parse::<usize>() {
            Ok(index) if index < views.len() => return vec![index],
            Ok(_) => {
                let count = text::counted(views.len(), "view");
                let message = format!("There is no view {wanted}. This layout has {count}, counted from 0.");
                self.report.error(place.at, message);
            }
            Err(_) => {
                let names = views.iter().filter_map(|view| view.name.as_deref());
                self.report.unknown(place.at, "view", &wanted, names);
            }
        }
        Vec::new()
    }
}
