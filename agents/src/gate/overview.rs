//! The tables, the knowledge and the history that bear on a question, ready to be cut to any size.

use super::{Gate, History, rank, tables, tables::TableBrief};
use crate::{
    fitting::{as_data, fit_lines, room_after, value_literal},
    knowledge::{self, EntryKind, Relevant},
    model::fit,
    words::terms,
};
use candela_engine::{Catalog, Table, text};
use serde_json::{Value, json};
use std::sync::Arc;

const MOST_MATCHES: usize = 12;
/// However little room there is, a question of ordinary length is sent whole.
const LEAST_FOR_QUESTION: usize = 60;

pub(crate) struct Overview {
    question: String,
    tables: Vec<TableBrief>,
    knowledge: Vec<String>,
    pub history: Arc<History>,
}

impl Gate {
    /// `wanted_tables` come first, if not all tables fit.
    pub async fn overview(&self, question: &str, catalog: &Catalog, wanted_tables: &[String]) -> Overview {
        let shown = catalog.tables().iter().filter(|table| !self.is_hidden(table)).cloned().collect();
        let catalog = Catalog::of(with_files_read(shown).await);
        let history = self.history().await;
        let knowledge = self.knowledge_for(question, &history).await;
        let closest_knowledge = knowledge[..knowledge.len().min(3)].join(" ");
        let clues = rank::Clues {
            words: terms(&format!("{} {closest_knowledge}", text::clip(question, 2000))),
            last_tables: &history.last_tables,
            wanted_tables,
        };
        let mut tables = self.describe_tables(&catalog);
        // This first ranking chooses which tables are sampled.
        if tables.len() > 1 {
            rank::score(&mut tables, &clues);
        }
        if !self.schema_only {
            self.add_values(&mut tables, question).await;
        }
        self.add_likely_joins(&mut tables, &catalog).await;
        rank::score(&mut tables, &clues);
        Overview { question: question.into(), tables, knowledge, history }
    }

    async fn knowledge_for(&self, question: &str, history: &History) -> Vec<String> {
        let mut allowed = Vec::new();
        for found in knowledge::relevant(&self.knowledge, question, &history.questions).into_iter().take(40) {
            if self.allows_knowledge(&found).await {
                allowed.push(found);
            }
        }
        knowledge::lines(&allowed)
    }

    async fn allows_knowledge(&self, found: &Relevant<'_>) -> bool {
        if !self.hides_a_table() {
            return true;
        }
        if found.entry.kind == EntryKind::Example {
            let read = self.engine.tables_read(&self.access.all, found.text).await;
            return read.is_ok_and(|tables| !tables.iter().any(|table| self.is_hidden(table)));
        }
        let mut hidden = self.access.all.tables().iter().filter(|table| self.is_hidden(table));
        !hidden.any(|table| names_as_a_table(found.text, &table.name))
    }
}

/// The columns of a large set of files are known only once it has been read.
async fn with_files_read(mut tables: Vec<Arc<Table>>) -> Vec<Arc<Table>> {
    for table in &mut tables {
        if table.is_unread() {
            *table = table.current().await;
        }
    }
    tables
}

/// Prose has no lineage. This finds a name where it is used as a table's: `FROM name`, `JOIN name` or `name.column`.
fn names_as_a_table(prose: &str, table: &str) -> bool {
    let name = format!("\"?{}\"?", regex::escape(table));
    let pattern = format!(r#"(?i)\b(from|join|table)\s+{name}(\W|$)|(^|\W){name}\.["\w]"#);
    regex::Regex::new(&pattern).is_ok_and(|uses| uses.is_match(prose))
}

impl Overview {
    pub fn has_room_for_every_table(&self, room: usize) -> bool {
        tables::least_size(&self.tables) <= room
    }

    /// The values that the plan, SQL and chat templates share. `problem` is why the last try failed.
    pub fn fill(&self, room: usize, problem: &str) -> Value {
        let question = fit(&self.question, (room / 4).max(LEAST_FOR_QUESTION));
        let problem = fit(problem, room / 5);
        let knowledge = fit_lines(self.knowledge.iter().map(|line| fit(line, room / 12)), room / 6);
        let history = self.history.render(room / 4);
        let matches = fit_lines(self.matches(), room / 14);
        let room = room_after(room, &[&question, &problem, &knowledge, &history, &matches]);
        let tables = if room == 0 { String::new() } else { tables::render(&self.tables, room) };
        json!({
            "question": question,
            "problem": problem,
            "knowledge": knowledge,
            "history": history,
            "matches": matches,
            "tables": tables,
        })
    }

    /// The stored values that the question may mean, the likeliest first.
    fn matches(&self) -> Vec<String> {
        let mut mentions = Vec::new();
        for table in &self.tables {
            mentions.extend(table.mentions.iter().map(|mention| (table, mention)));
        }
        mentions.sort_by(|(first_table, first), (second_table, second)| {
            second.likeness.total_cmp(&first.likeness).then(second_table.score.total_cmp(&first_table.score))
        });
        let mut lines = Vec::new();
        for (table, mention) in mentions.into_iter().take(MOST_MATCHES) {
            let column = as_data(&text::sql_name(&mention.column));
            lines.push(format!("{}.{column} = {}", table.reference, value_literal(&mention.value, 120)));
        }
        lines
    }
}

#[cfg(test)]
mod tests {
    use super::names_as_a_table;

    #[test]
    fn a_name_counts_only_where_it_is_used_as_a_table() {
        assert!(names_as_a_table("sum(mass.grams)", "mass"));
        assert!(names_as_a_table("rows FROM \"Mass\" with no date", "mass"));
        assert!(!names_as_a_table("body mass over 5 kg, from body_mass.g", "mass"));
    }
}
