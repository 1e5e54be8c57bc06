//! Puts things that depend on one another in order.

use std::collections::{BTreeSet, HashMap};

/// Names of which each depends on the next. The last is the first again.
#[derive(Debug)]
pub struct Cycle(Vec<String>);

impl Cycle {
    /// The name at which the cycle starts and ends.
    pub fn start(&self) -> &str {
        self.0.first().map_or("", String::as_str)
    }
}

/// `a → b → a`
impl std::fmt::Display for Cycle {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.0.join(" → "))
    }
}

/// The positions of the names, each after those that it depends on. A dependency that is not listed is ignored.
pub fn dependency_order(graph: &[(String, Vec<String>)]) -> Result<Vec<usize>, Cycle> {
    let needs = needed_positions(graph);
    let mut needed_by = vec![Vec::new(); graph.len()];
    for (position, needed) in needs.iter().enumerate() {
        for &other in needed {
            needed_by[other].push(position);
        }
    }
    let mut unmet_counts: Vec<usize> = needs.iter().map(Vec::len).collect();
    let mut ready: BTreeSet<usize> = (0..graph.len()).filter(|position| unmet_counts[*position] == 0).collect();
    let mut order = Vec::new();
    while let Some(position) = ready.pop_first() {
        order.push(position);
        for &dependent in &needed_by[position] {
            unmet_counts[dependent] -= 1;
            if unmet_counts[dependent] == 0 {
                ready.insert(dependent);
            }
        }
    }
    let Some(first_waiting) = unmet_counts.iter().position(|count| *count > 0) else { return Ok(order) };
    let cycle = find_cycle(&needs, &unmet_counts, first_waiting);
    Err(Cycle(cycle.into_iter().map(|position| graph[position].0.clone()).collect()))
}

/// For each name, the positions of those that it depends on.
fn needed_positions(graph: &[(String, Vec<String>)]) -> Vec<Vec<usize>> {
    let mut positions = HashMap::new();
    for (position, (name, _)) in graph.iter().enumerate() {
        positions.entry(name).or_insert(position);
    }
    let mut needs = Vec::new();
    for (_, names) in graph {
        needs.push(names.iter().filter_map(|name| positions.get(name).copied()).collect());
    }
    needs
}

/// Follows unmet dependencies from `start` until one comes round again.
fn find_cycle(needs: &[Vec<usize>], unmet_counts: &[usize], start: usize) -> Vec<usize> {
    let mut path = vec![start];
    let mut visits = HashMap::from([(start, 0)]);
    let mut current = start;
    while let Some(&next) = needs[current].iter().find(|needed| unmet_counts[**needed] > 0) {
        let earlier_visit = visits.insert(next, path.len());
        path.push(next);
        if let Some(cycle_start) = earlier_visit {
            path.drain(..cycle_start);
            break;
        }
        current = next;
    }
    path
}
