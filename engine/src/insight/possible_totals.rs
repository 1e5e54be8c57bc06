//! Warns of sums over rows that the reader kept although they may be totals.

use super::{Warning, WarningKind};
use crate::{
    Doubts, Engine, Note, Table,
    saved_query::last_answer_of,
    sql::{Answer, ColumnRef},
};
use futures::{FutureExt, future::BoxFuture};
use std::sync::Arc;

impl Engine {
    pub(super) async fn possible_total_warnings(&self, answer: &Answer) -> Vec<Warning> {
        let mut warnings = Vec::new();
        if !adds_up(answer) {
            return warnings;
        }
        for table in &answer.tables {
            for note in table.notes.iter().filter(|note| !note.possible_totals.is_empty()) {
                if self.may_count_any(answer, table, &note.possible_totals).await {
                    warnings.push(warning(table, note));
                }
            }
        }
        for table in answer.tables.iter().chain(&answer.results) {
            let labels = self.inherited_totals(table).await;
            if self.may_count_any(answer, table, &labels).await {
                warnings.push(inherited_warning(table));
            }
        }
        warnings
    }

    /// The labels of the possible totals that may be among an answer's rows. A sum has had its warning, and has none.
    pub fn possible_totals_in<'a>(&'a self, answer: &'a Answer) -> BoxFuture<'a, Vec<String>> {
        async move {
            let mut passed = Vec::new();
            if adds_up(answer) {
                return passed;
            }
            for table in answer.tables.iter().chain(&answer.results) {
                let mut labels = self.inherited_totals(table).await;
                for note in &table.notes {
                    labels.extend_from_slice(&note.possible_totals);
                }
                for label in labels {
                    if label.is_empty() || !self.deals_with(answer, table, &label).await {
                        passed.push(if table.hides_origins { String::new() } else { label });
                    }
                }
            }
            passed.sort();
            passed.dedup();
            passed
        }
        .boxed()
    }

    /// The possible totals that a result or a saved table took over from the tables that it read.
    async fn inherited_totals(&self, table: &Table) -> Vec<String> {
        match last_answer_of(table) {
            Some(answer) => self.possible_totals_in(&answer).await,
            None => table.doubts.possible_totals.clone(),
        }
    }

    async fn may_count_any(&self, answer: &Answer, table: &Table, labels: &[String]) -> bool {
        for label in labels {
            if label.is_empty() || !self.deals_with(answer, table, label).await {
                return true;
            }
        }
        false
    }

    /// Whether the query names the label, or takes only rows that have another one in its place.
    async fn deals_with(&self, answer: &Answer, table: &Table, label: &str) -> bool {
        let is_here = |used: &ColumnRef| used.table.same_rows(table);
        if answer.facts.literals.iter().any(|(used, literal)| is_here(used) && literal == label) {
            return true;
        }
        let [only_use] = &answer.facts.row_uses[..] else { return false };
        for (used, _) in only_use.required.iter().filter(|(used, _)| is_here(used)) {
            if let Ok(true) = self.holds_text(used, label).await {
                return true;
            }
        }
        false
    }
}

fn adds_up(answer: &Answer) -> bool {
    answer.facts.row_uses.iter().any(|row_use| row_use.adds_up)
}

fn inherited_warning(table: &Table) -> Warning {
    let text = format!(
        "{} {} was made from a table with a row that may be a total. Look for that row, and leave it out in the query.",
        Doubts::COUNTS_A_TOTAL,
        table.name
    );
    Warning { kind: WarningKind::PossibleTotal, text, columns: Vec::new() }
}

fn warning(table: &Arc<Table>, note: &Note) -> Warning {
    let text = format!(
        "{} In {}: {} Leave such rows out in the query, or set them aside in the table's reading options.",
        Doubts::COUNTS_A_TOTAL,
        table.name,
        note.text
    );
    // The note quotes a whole row.
    let columns = table.column_names().into_iter().map(|column| (table.clone(), column)).collect();
    Warning { kind: WarningKind::PossibleTotal, text, columns }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Catalog, Source};

    const DOUBTFUL: &str = "firm,land,sales\nShell,NL,3\nBP,UK,4\nTotal,NL,5\n";

    async fn warns(csv: &str, sql: &str) -> bool {
        let (engine, _folder) = Engine::scratch();
        let catalog = Catalog::new([&Source::new("test", [engine.read_text("t", csv)])]);
        let review = engine.review(&engine.query(&catalog, sql).await.unwrap()).await;
        review.warnings.iter().any(|warning| warning.kind == WarningKind::PossibleTotal)
    }

    #[tokio::test]
    async fn every_way_of_summing_a_possible_total_is_warned_of() {
        for sql in [
            "SELECT sum(sales) FROM t",
            "SELECT avg(sales * 2) FROM t",
            "SELECT firm, sales / sum(sales) OVER () FROM t",
            "WITH all_rows AS (SELECT sales AS n FROM t) SELECT sum(n) FROM all_rows",
            "SELECT sum(sales) FROM t WHERE firm <> 'BP'",
            "SELECT sum(sales) FROM t WHERE land = 'NL'",
            "SELECT sum(sales) FROM t WHERE firm = 'BP' OR sales > 4",
        ] {
            assert!(warns(DOUBTFUL, sql).await, "{sql}");
        }
    }

    #[tokio::test]
    async fn a_query_that_does_not_sum_the_row_gets_no_warning() {
        for sql in [
            "SELECT * FROM t",
            "SELECT sum(sales) FROM t WHERE firm <> 'Total'",
            "SELECT sum(sales) FROM t WHERE firm = 'BP' AND sales > 0",
        ] {
            assert!(!warns(DOUBTFUL, sql).await, "{sql}");
        }
    }

    #[tokio::test]
    async fn a_total_that_was_set_aside_gets_no_warning() {
        assert!(!warns("firm,sales\nShell,3\nBP,4\nTotal,7\n", "SELECT sum(sales) FROM t").await);
    }
}
