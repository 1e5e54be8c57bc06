//! Links the selections in charts to the filters that read them.

use super::{FilterDef, FilterKind, ViewDef, builder::ModelBuilder};
use crate::yaml::Node;
use candela_engine::text;
use serde_json::json;

const SELECTION_PARAMETER: &str = "selection_expr";

/// The indexes of a layout and of a view in it.
type ViewIndexes = (usize, usize);

impl ModelBuilder<'_> {
    /// Gives each `param` filter the key of the chart that it names.
    pub fn link_selections(&mut self) {
        for index in 0..self.model.filters.len() {
            let filter = &self.model.filters[index];
            if filter.kind == FilterKind::Selection
                && let Some(parameter) = filter.node.get("parameter").cloned()
                && let Some(view) = self.view_named_by(&parameter)
            {
                self.model.filters[index].key = self.selection_key(view);
            }
        }
    }

    /// `parameter` is like `VIEW.selection_expr`.
    fn view_named_by(&mut self, parameter: &Node) -> Option<ViewIndexes> {
        let written = self.written_out(parameter)?;
        let (name, attribute) = written.rsplit_once('.').unwrap_or((&written, SELECTION_PARAMETER));
        if attribute != SELECTION_PARAMETER {
            self.report.unknown(parameter.at, "view parameter", attribute, [SELECTION_PARAMETER]);
        }
        match self.views_where(|view| view.name.as_deref() == Some(name))[..] {
            [only] => return Some(only),
            [] if self.model.layouts.is_empty() => {
                self.report.warn(parameter.at, "This filter has no effect, as there are no views.");
            }
            [] => {
                let names = self.model.views().filter_map(|view| view.name.as_deref());
                self.report.unknown(parameter.at, "view", name, names);
            }
            _ => self.report.error(parameter.at, format!("Several views are called \"{name}\".")),
        }
        None
    }

    /// Each chart of a `selection_group` filters the group's other views.
    pub fn link_selection_groups(&mut self) {
        let is_chart =
            |view: &ViewDef| text::listed("hvplot vegalite altair chart", &view.node.type_name().unwrap_or_default());
        for (layout, view) in self.views_where(|view| view.selection_group.is_some() && is_chart(view)) {
            let key = self.selection_key((layout, view));
            let chart = &self.model.layouts[layout].views[view];
            let node = Node::of(chart.node.at, json!({ "type": "param", "parameter": key }));
            let group = self.model.views().filter(|other| other.selection_group == chart.selection_group);
            let stages: Vec<usize> = group.map(|member| member.layout_stage).collect();
            let kind = FilterKind::Selection;
            let filter = FilterDef { node, kind, name: None, key, table: None, shared: true, is_optional: false };
            let filter = self.model.add_filter(filter);
            for stage in stages {
                self.model.stages[stage].filters.push(filter);
            }
        }
    }

    /// The key of a view's selection in the state, which it gets when first asked for.
    fn selection_key(&mut self, (layout, view): ViewIndexes) -> String {
        let chart = &self.model.layouts[layout].views[view];
        if let Some(key) = &chart.selection {
            return key.clone();
        }
        let wanted = chart.name.clone().unwrap_or("selection".into());
        let key = self.model.reserve_key(&wanted);
        self.model.layouts[layout].views[view].selection = Some(key.clone());
        key
    }

    fn views_where(&self, is_wanted: impl Fn(&ViewDef) -> bool) -> Vec<ViewIndexes> {
        let mut found = Vec::new();
        for (layout_index, layout) in self.model.layouts.iter().enumerate() {
            for (view_index, view) in layout.views.iter().enumerate() {
                if is_wanted(view) {
                    found.push((layout_index, view_index));
                }
            }
        }
        found
    }
}
