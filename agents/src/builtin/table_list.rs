//! Lists the tables and their columns, with no model call.

use crate::{Agent, Keys, Turn, briefing::markdown::escape};
use candela_engine::{Catalog, Source, text};

const MOST_TABLES: usize = 100;

pub(super) struct TableList;

#[derive(Keys)]
pub(super) struct Input {
    #[keys(accumulate = "source")]
    sources: Vec<Source>,
}

impl Agent for TableList {
    type Input = Input;
    type Output = ();

    fn name(&self) -> &str {
        "TableList"
    }

    fn purpose(&self) -> &str {
        "Lists the tables and their columns."
    }

    async fn run(&self, input: Input, turn: &Turn) -> anyhow::Result<()> {
        let catalog = Catalog::new(&input.sources);
        let lines = catalog.tables().iter().take(MOST_TABLES).map(|table| {
            let rows = table.rows.map(|rows| format!(" ({})", text::counted(rows, "row"))).unwrap_or_default();
            format!(
                "- **{}**{rows}: {}\n",
                escape(&catalog.label(table)),
                escape(&text::some_of(&table.column_names(), 30))
            )
        });
        turn.send(match catalog.tables().len() {
            0 => "There are no tables yet. Add some under Sources.".into(),
            count if count > MOST_TABLES => format!(
                "The first {MOST_TABLES} of {}:\n\n{}",
                text::counted(count, "table"),
                lines.collect::<String>()
            ),
            count => format!("You have {}:\n\n{}", text::counted(count, "table"), lines.collect::<String>()),
        });
        Ok(())
    }
}
