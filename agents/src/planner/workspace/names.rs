//! Finds what the names in a plan stand for: agents, tables and results.

use super::Workspace;
use crate::{
    agent::AnyAgent,
    feed::ResultRecord,
    plan::{Plan, PlanStep, Role},
    planner::{
        check::{Read, Requested},
        faults::PlanFault,
        reply::agent_for,
    },
};
use candela_engine::{Catalog, sql::unqualified_table_names, text};

impl Workspace {
    pub(super) async fn resolve(&mut self, index: usize, plan: &[PlanStep]) -> Result<Requested, PlanFault> {
        let step = &plan[index];
        let agent = self.agent_for(&step.agent)?;
        let gate = self.turn.gate();
        let mut names = step.reads.clone();
        // A query may leave out of `reads` what it names. It must still wait for it.
        let names_a_result = |(other, step): (usize, &PlanStep)| other != index && step.arguments.name.is_some();
        if agent.is(Role::Query) && plan.iter().enumerate().any(names_a_result) {
            let named = unqualified_table_names(step.arguments.sql.as_deref().unwrap_or_default());
            names.extend(named.into_iter().filter(|name| plan.iter().any(|other| other.is_named(name))));
        }
        let mut reads = Vec::new();
        for name in names {
            let is_made_by = |steps: &[PlanStep]| steps.iter().any(|other| other.is_named(&name));
            // A query that comes before the step that takes a name means the result that has the name now.
            let keeps_its_place = agent.is(Role::Query) && self.find_named(&name).is_some();
            let read = if is_made_by(&plan[..index]) || (is_made_by(&plan[index + 1..]) && !keeps_its_place) {
                Read::Planned(name)
            } else if is_a_table(gate.visible_tables(), &name) && !self.has_result_before_table(&name) {
                self.check_table_read(&agent, &name, plan)?;
                continue;
            } else if let Some(id) = self.load_named(&name).await? {
                Read::Made(id)
            } else if step.is_named(&name) {
                continue;
            } else {
                return Err(self.no_such_result(&name, plan));
            };
            if !reads.contains(&read) {
                reads.push(read);
            }
        }
        Ok(Requested { agent, planned: step.clone(), reads })
    }

    fn agent_for(&self, name: &str) -> Result<AnyAgent, PlanFault> {
        agent_for(&self.agents, name).cloned().ok_or_else(|| {
            let suggestion = text::suggest(name, self.agents.iter().map(AnyAgent::name));
            PlanFault::Mendable(format!("There is no agent \"{}\".{suggestion}", text::clip(name, 40)))
        })
    }

    /// Naming a table in `reads` is harmless, unless the step would then get some other, earlier result.
    fn check_table_read(&self, agent: &AnyAgent, table: &str, plan: &[PlanStep]) -> Result<(), PlanFault> {
        let makes_result = |step: &PlanStep| self.agent_for(&step.agent).is_ok_and(|agent| agent.makes_result());
        if agent.reads_result() && self.made.is_empty() && !plan.iter().any(makes_result) {
            return Err(PlanFault::Mendable(format!("\"{table}\" is a table, not a result. Query it first.")));
        }
        Ok(())
    }

    fn no_such_result(&self, name: &str, plan: &[PlanStep]) -> PlanFault {
        let gate = self.turn.gate();
        let mut recent = self.turn.feed().read(|log| log.recent_results(50));
        recent.retain(|result| gate.allows(result.lineage.as_ref()));
        let planned = plan.iter().filter_map(|step| step.arguments.name.as_deref());
        let suggestion = text::suggest(name, planned.chain(recent.iter().map(|result| result.name.as_str())));
        PlanFault::Mendable(format!("There is no result \"{}\" to read.{suggestion}", text::clip(name, 60)))
    }

    fn find_named(&self, name: &str) -> Option<ResultRecord> {
        let found = self.turn.feed().read(|log| log.result_named(name, None));
        found.filter(|record| self.turn.gate().allows(record.lineage.as_ref()))
    }

    /// A saved table, a pipeline or a set gives way to a result of its name.
    fn has_result_before_table(&self, name: &str) -> bool {
        self.turn.gate().visible_tables().get(name).is_ok_and(|table| table.rank > 0) && self.find_named(name).is_some()
    }

    async fn load_named(&mut self, name: &str) -> anyhow::Result<Option<String>> {
        let Some(record) = self.find_named(name) else { return Ok(None) };
        let id = record.id.clone();
        self.load(record).await?;
        Ok(Some(id))
    }
}

fn is_a_table(tables: &Catalog, name: &str) -> bool {
    let name = name.to_lowercase();
    tables.tables().iter().any(|table| table.name.to_lowercase() == name) || tables.get(&name).is_ok()
}

/// Real tables are searched first, so a result that took a table's name could never be queried.
pub(super) fn free_names(plan: &Plan, tables: &Catalog) -> Result<Vec<PlanStep>, PlanFault> {
    let mut steps = plan.steps.clone();
    for index in 0..steps.len() {
        let Some(name) = steps[index].arguments.name.clone() else { continue };
        if steps[..index].iter().any(|earlier| earlier.is_named(&name)) {
            return Err(PlanFault::Mendable(format!("Two steps have the name \"{name}\". Give each its own.")));
        }
        if !is_a_table(tables, &name) {
            continue;
        }
        let free_name = format!("{name}_result");
        steps[index].arguments.name = Some(free_name.clone());
        for (position, reader) in steps.iter_mut().enumerate().filter(|(other, _)| *other != index) {
            let is_it = |other: &String| other.eq_ignore_ascii_case(&name);
            let named = unqualified_table_names(reader.arguments.sql.as_deref().unwrap_or_default());
            if named.iter().any(is_it) && (position > index || reader.reads.iter().any(is_it)) {
                return Err(PlanFault::Mendable(format!("\"{name}\" is a table's name. Give the result another.")));
            }
            for read in reader.reads.iter_mut().filter(|read| is_it(read)) {
                read.clone_from(&free_name);
            }
        }
    }
    Ok(steps)
}
