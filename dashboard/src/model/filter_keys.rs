//! Names each widget filter in a visitor's state. Filters with the same `key` are one control.

use super::{FilterKind, builder::ModelBuilder};
use crate::yaml::Node;
use std::collections::HashMap;

impl ModelBuilder<'_> {
    /// The keys that the spec gives come first, so that no other filter can take one.
    pub fn name_filters(&mut self) {
        let mut first_with_key: HashMap<String, usize> = HashMap::new();
        let mut unnamed = Vec::new();
        for index in 0..self.model.filters.len() {
            if self.model.filters[index].kind != FilterKind::Widget {
                continue;
            }
            let Some(written) = self.model.filters[index].node.take("key") else {
                unnamed.push(index);
                continue;
            };
            let Some(key) = self.written_out(&written) else { continue };
            if let Some(&first) = first_with_key.get(&key) {
                self.share_control(first, index);
            } else if !self.model.keys.insert(key.clone()) {
                self.report.error(written.at, format!("A variable is called \"{key}\" already. Choose another key."));
            }
            first_with_key.entry(key.clone()).or_insert(index);
            self.model.filters[index].key = key;
        }
        for index in unnamed {
            let filter = &self.model.filters[index];
            let wanted = filter.node.text_of("field").or(filter.name.clone()).unwrap_or("filter".into());
            self.model.filters[index].key = self.model.reserve_key(&wanted);
        }
    }

    /// One control has one default and one set of options, so a later filter keeps only its field.
    fn share_control(&mut self, first: usize, later: usize) {
        let mut shared: Node = self.model.filters[first].node.clone();
        let written = &mut self.model.filters[later].node;
        let field = written.split_off(&["field"]);
        for entry in written.entries() {
            if shared.get(&entry.key).map(Node::json) != Some(entry.node.json()) {
                let line = shared.at.line;
                let message = format!("\"{}\" has no effect: the filter on line {line} sets this control.", entry.key);
                self.report.warn(entry.at, message);
            }
        }
        shared.take("field");
        shared.add_absent_entries(&field);
        shared.at = written.at;
        *written = shared;
    }
}
