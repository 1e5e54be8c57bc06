//! Fetches tables with registered functions.

mod check;
mod choose;
mod describe;

use crate::{
    agent::Agent,
    feed::{ColumnRead, Lineage, Quotation, ResultRecord, TableRead},
    interpreter, markdown,
    plan::Role,
    turn::{Prompt, Turn},
};
use anyhow::bail;
use candela_derive::Keys;
use candela_engine::{Catalog, Note, Source, Table, Values, params::value_text, text};
use check::ChosenCall;
use std::sync::Arc;

pub(super) struct SourceAgent;

#[derive(Keys)]
pub(super) struct Output {
    /// The fetched tables.
    source: Source,
}

impl Agent for SourceAgent {
    type Input = ();
    type Output = Output;

    fn name(&self) -> &str {
        Role::Fetch.agent_name()
    }

    fn purpose(&self) -> &str {
        "Fetches data that no table holds yet, with one of these functions. Follow it with SQL."
    }

    async fn run(&self, (): (), turn: &Turn) -> anyhow::Result<Output> {
        if !turn.has_model() {
            bail!("Without a model, fetch with the function's form under Sources.");
        }
        let mut tables = Vec::new();
        for call in choose::calls(turn).await? {
            let args = complete(turn, &call).await?;
            let table = fetch(turn, &call.function, &args, false).await?;
            if turn.gate().is_hidden(&table) {
                bail!("The table {} is hidden from the model. Show it under Sources to ask about it.", table.name);
            }
            tables.push(table);
        }
        Ok(Output { source: Source::new("fetched", tables) })
    }
}

/// Asks the person for the required arguments that the question did not settle.
async fn complete(turn: &Turn, call: &ChosenCall) -> anyhow::Result<Values> {
    let mut params = call.params.clone().leaving_choices_open();
    let checked = params.check(&call.args).await?;
    let mut missing = Vec::new();
    for (field, found) in params.fields.iter_mut().zip(&checked.fields) {
        // The default town is not in the chosen country, and the first of its towns would only be a guess.
        let lost_its_default = found.value.is_null() && !found.default.is_null();
        if lost_its_default || checked.problems.contains_key(&field.name) {
            field.required |= !field.nullable;
            missing.push(markdown::escape(&found.label));
        }
        if let Some(given) = call.args.get(&field.name) {
            field.value = given.clone();
        }
    }
    if missing.is_empty() {
        return Ok(call.args.clone());
    }
    let question = format!("To fetch {}, I need: {}.", markdown::escape(&call.label), missing.join(", "));
    turn.prompt_user(Prompt::over(question, Ok(params), Arc::new(|values| Ok(values.clone())))).await
}

fn row_count(table: &Table) -> String {
    text::counted(table.rows.unwrap_or_default(), "row")
}

async fn fetch(turn: &Turn, function: &str, args: &Values, fresh: bool) -> anyhow::Result<Table> {
    let setup = turn.setup();
    let spelled: Vec<String> = args.iter().map(|(name, value)| format!("{name} = {}", value_text(value))).collect();
    let step = Arc::new(turn.step(format!("Fetch {function}({})", text::some_of(&spelled, 8))));
    let progress_step = step.clone();
    let show_progress = move |line: String| progress_step.replace(markdown::escape(&text::clip(&line, 300)));
    match setup.functions.fetch(function, args, &setup.scope, fresh, show_progress).await {
        Ok(table) => {
            let table = turn.keep_table(table).await?;
            step.replace(format!("{} in the table **{}**.", row_count(&table), markdown::escape(&table.name)));
            step.done();
            Ok(table)
        }
        Err(error) => {
            // A traceback follows an empty line, and is shown once, with the turn's error.
            step.fail(error.message.split("\n\n").next().unwrap_or_default());
            Err(error.into())
        }
    }
}

pub(crate) async fn fetch_from_form(turn: &Turn, function: &str, args: &Values, fresh: bool) -> anyhow::Result<()> {
    let turn = turn.speaking_as(Role::Fetch.agent_name(), None);
    let table = fetch(&turn, function, args, fresh).await?;
    show_fetched(&turn, table).await
}

/// Shows the table's rows, says that it is ready, and suggests questions about it.
pub(crate) async fn show_fetched(turn: &Turn, table: Table) -> anyhow::Result<()> {
    let gate = turn.gate();
    let tables = vec![TableRead::of(&table, gate.version_of(&table))];
    if let Some(data) = &table.data {
        let columns: Vec<ColumnRead> =
            table.column_names().iter().map(|column| ColumnRead::of(&table, column)).collect();
        let quotation = |note: &Note| Quotation { text: note.text.clone(), columns: columns.clone() };
        let lineage = Lineage {
            quotations: table.notes.iter().map(quotation).collect(),
            tables: tables.clone(),
            standalone_sql: Some(format!("SELECT * FROM {}", gate.all_tables().reference(&table))),
            origins: columns.iter().map(|column| vec![column.clone()]).collect(),
            ..Lineage::default()
        };
        let notes = table.notes.iter().map(|note| note.text.clone()).collect();
        turn.show_result(ResultRecord { notes, lineage: Some(lineage), ..ResultRecord::default() }, data).await?;
    }
    let mut ready = format!("The table **{}** is ready, with {}.", markdown::escape(&table.name), row_count(&table));
    if gate.is_hidden(&table) {
        ready += " It stays hidden from the model, as you chose before.";
    }
    let said = turn.with_lineage(Lineage { tables, ..Lineage::default() }).send(ready);
    let mut newest_first = vec![Arc::new(table)];
    newest_first.extend_from_slice(gate.visible_tables().tables());
    for question in interpreter::suggestions(turn.engine(), &Catalog::of(newest_first)).await.into_iter().take(2) {
        said.action(&question, &question);
    }
    Ok(())
}
