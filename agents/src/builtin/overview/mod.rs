//! What an analyst would look at first in a table, each finding with a question to click. It needs no model.

mod contents;
mod problems;

use crate::{
    agent::Agent,
    builtin::numbers::{Row, rows_of},
    feed::Lineage,
    interpreter::Understanding,
    markdown::escape,
    plan::Role,
    turn::Turn,
    view::{FieldId, Frame, View, as_words},
};
use anyhow::Context as _;
use candela_engine::{Catalog, Engine, text};

const MOST_OTHER_TABLES: usize = 3;

pub(super) struct Summarize;

/// A sentence in Markdown, and the question that looks closer.
struct Finding {
    text: String,
    question: Option<String>,
}

/// Runs the queries of one overview.
struct Survey<'a> {
    engine: &'a Engine,
    catalog: &'a Catalog,
    view: &'a View,
}

impl Finding {
    fn new(text: String, question: String) -> Self {
        Self { text, question: Some(question) }
    }
}

impl Survey<'_> {
    /// `write` makes the query from the frame of these fields.
    async fn rows(&self, fields: &[FieldId], write: impl FnOnce(&Frame) -> String) -> anyhow::Result<Vec<Row>> {
        let sql = write(&Frame::of(self.view, fields));
        rows_of(&self.engine.query(self.catalog, &sql).await?.data)
    }

    async fn row(&self, fields: &[FieldId], write: impl FnOnce(&Frame) -> String) -> anyhow::Result<Row> {
        self.rows(fields, write).await?.pop().context("The query gave no row.")
    }

    fn name(&self, id: FieldId) -> String {
        escape(&self.view.spoken(id))
    }
}

impl Agent for Summarize {
    type Input = ();
    type Output = ();

    fn name(&self) -> &str {
        Role::Summarize.agent_name()
    }

    fn purpose(&self) -> &str {
        "Gives a first look at a table. Instruction: its name."
    }

    async fn run(&self, (): (), turn: &Turn) -> anyhow::Result<()> {
        let asked = if turn.instruction().is_empty() { turn.message() } else { turn.instruction() };
        let understanding = Understanding::of(turn, asked).await;
        let gate = turn.gate();
        let table = understanding
            .table_to_summarize(gate.visible_tables())
            .context("There is no table to summarize. Add one under Sources.")?;
        let view = understanding.view(table);
        let survey = Survey { engine: turn.engine(), catalog: gate.visible_tables(), view };
        let (opening, row_count) = survey.opening().await?;
        let mut paragraphs = vec![opening];
        let mut questions = Vec::new();
        for (heading, findings) in sections(turn, &survey, row_count).await {
            let worded = findings.iter().filter(|finding| !finding.text.is_empty());
            let lines: Vec<String> = worded.map(|finding| format!("- {}", finding.text)).collect();
            paragraphs.push(format!("**{heading}**\n\n{}", lines.join("\n")));
            let asked = findings.into_iter().filter_map(|finding| finding.question);
            questions.extend(asked.filter_map(|question| working(&understanding, table, question)));
        }
        let others = (0..understanding.table_count()).filter(|other| *other != table).take(MOST_OTHER_TABLES);
        let summarize = |other: usize| format!("Summarize {}", as_words(&understanding.view(other).table().name));
        questions.extend(others.filter_map(|other| understanding.working(other, &summarize(other))));
        let lineage = Lineage::of_tables(view.relations.iter().map(|relation| relation.table.as_ref()));
        let said = turn.with_lineage(lineage).send(paragraphs.join("\n\n"));
        for question in indexmap::IndexSet::<String>::from_iter(questions) {
            said.action(label_of(&question), &question);
        }
        if row_count > 0.0 {
            said.action("Build a dashboard", format!("Build me a dashboard of {}", as_words(&view.table().name)));
        }
        Ok(())
    }
}

/// A section whose query fails says so, and the others stand.
async fn sections(turn: &Turn, survey: &Survey<'_>, row_count: f64) -> Vec<(&'static str, Vec<Finding>)> {
    if row_count == 0.0 {
        return Vec::new();
    }
    let outcomes = [
        ("Measures", survey.measures().await),
        ("Largest groups", survey.largest_groups().await),
        ("Strong relations", survey.relations().await),
        ("Problems", survey.problems(row_count).await),
    ];
    let mut sections = Vec::new();
    for (heading, outcome) in outcomes {
        match outcome {
            Ok(findings) if findings.is_empty() => {}
            Ok(findings) => sections.push((heading, findings)),
            Err(error) => {
                turn.step(heading).fail(&error);
                sections.push((heading, vec![Finding { text: "This could not be checked.".into(), question: None }]));
            }
        }
    }
    sections
}

/// What the interpreter has no words for is offered as SQL, after a comment that says what it does.
fn working(understanding: &Understanding, table: usize, question: String) -> Option<String> {
    if question.starts_with("-- ") { Some(question) } else { understanding.working(table, &question) }
}

fn label_of(question: &str) -> String {
    text::clip(question.lines().next().unwrap_or_default().trim_start_matches("-- "), 90)
}
