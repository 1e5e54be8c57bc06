//! Passes on the warnings of the queries that made saved tables.

use super::{Warning, WarningKind, warning::add_warning};
use crate::{Doubts, Engine, Table, saved_query::last_answer_of, sql::Answer, text};
use futures::{FutureExt, future::BoxFuture};

impl Engine {
    pub(super) fn inherited_warnings<'a>(&'a self, answer: &'a Answer) -> BoxFuture<'a, Vec<Warning>> {
        async move {
            let mut warnings = Vec::new();
            for table in &answer.tables {
                for text in self.warnings_behind(table).await {
                    let text = if table.hides_origins { Doubts::without_origins(&text) } else { text };
                    let text = format!("In {}: {text}", table.name);
                    add_warning(&mut warnings, Warning { kind: WarningKind::Inherited, text, columns: Vec::new() });
                }
            }
            warnings
        }
        .boxed()
    }

    /// Those that were stored with the table, and those that its saved query has today.
    async fn warnings_behind(&self, table: &Table) -> Vec<String> {
        let mut texts = table.doubts.warnings.clone();
        let Some(answer) = last_answer_of(table) else { return texts };
        for input in &answer.tables {
            texts.extend(input.set_warnings());
        }
        for doubt in self.review(&answer).await.doubts() {
            texts.push(without_values(doubt));
        }
        texts
    }
}

/// What the model may see of a saved table says nothing of its inputs, so their values are not quoted.
fn without_values(doubt: Warning) -> String {
    let Some((table, column)) = doubt.columns.first() else { return doubt.text };
    let place = format!("{} in {}", text::quote_name(column), table.name);
    let cause = match doubt.kind {
        WarningKind::PossibleTotal => format!("{} A row of {} may be a total.", Doubts::COUNTS_A_TOTAL, table.name),
        WarningKind::Placeholder => format!("A value of {place} may stand for a missing one, and is counted."),
        WarningKind::Unmatched => format!("Its query filters on a value of {place} that no row holds."),
        _ => format!("Its query has a warning about {place}."),
    };
    format!("{cause} Run its SQL from the library to see which. Then mend the query, and save it again.")
}
