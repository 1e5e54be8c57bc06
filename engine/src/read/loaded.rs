//! The sources that locations gave, each under a name of its own.

use crate::Source;
use std::collections::HashSet;

/// Sources, and the files of a folder that could not be read.
#[derive(Debug, Default, Clone)]
pub struct Loaded {
    pub sources: Vec<Source>,
    pub skipped: Vec<String>,
}

impl Loaded {
    /// Adds more, numbering a source whose name and a table are both taken, so that nothing is replaced.
    pub fn extend(&mut self, more: Self) {
        self.skipped.extend(more.skipped);
        let earlier = self.sources.len();
        self.sources.extend(more.sources);
        let mut taken = TakenNames::default();
        // Files come first, so that their sources are numbered as they were before there were sets.
        for (position, source) in self.sources.iter_mut().enumerate().filter(|(_, source)| !gives_way(source)) {
            if position >= earlier {
                taken.renumber(source);
            }
            taken.add(source);
        }
        for source in self.sources.iter_mut().filter(|source| gives_way(source)) {
            taken.renumber(source);
            taken.add(source);
        }
    }

    pub(super) fn of(source: Source) -> Self {
        Self { sources: vec![source], skipped: Vec::new() }
    }
}

fn gives_way(source: &Source) -> bool {
    source.every_table().all(|table| table.is_set() || table.rank > 0)
}

/// Pairs of a source's name and a table's.
#[derive(Default)]
struct TakenNames(HashSet<(String, String)>);

impl TakenNames {
    fn add(&mut self, source: &Source) {
        self.0.extend(source.every_table().map(|table| (source.name().to_string(), table.name.clone())));
    }

    fn renumber(&self, source: &mut Source) {
        let mut name = source.name().to_string();
        let mut number = 1;
        while source.every_table().any(|table| self.0.contains(&(name.clone(), table.name.clone()))) {
            number += 1;
            name = format!("{}_{number}", source.name());
        }
        if number > 1 {
            *source = source.renamed(&name);
        }
    }
}
