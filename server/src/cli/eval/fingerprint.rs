//! The ids by which a run finds its earlier outcomes.
//!
//! They are digests of text. That text is spelled out here, as results files hold the ids and so it must never change.

use super::cases::Case;
use crate::{Builder, TurnBudget};
use candela_engine::text;
use serde_json::{Value, json};

/// What the answers depend on, apart from the case.
pub(super) struct RunSettings(String);

impl RunSettings {
    /// `spec` is the text of the spec.
    pub fn new(model: &str, builder: &Builder, spec: Option<&str>) -> Self {
        let options = &builder.model;
        let pair = |(agent, model): &(String, String)| format!("({}, {})", quoted(agent), quoted(model));
        let mut parts = vec![
            list(builder.data.iter().map(|location| quoted(location))),
            optional(spec.map(quoted)),
            list(options.agent_models.iter().map(pair)),
            optional(options.context_tokens.map(|tokens| tokens.to_string())),
            optional(options.temperature.map(|temperature| json!(temperature).to_string())),
            optional(builder.prompts.as_ref().map(|folder| quoted(&folder.to_string_lossy()))),
            builder.schema_only.to_string(),
        ];
        let TurnBudget { rounds, steps, tokens, time, .. } = builder.budget;
        if builder.budget != TurnBudget::default() {
            parts.push(format!("{rounds} {steps} {tokens} {}", time.as_millis()));
        }
        for path in &builder.python_files {
            parts.push(text::digest(std::fs::read(path).unwrap_or_default()));
        }
        Self(format!("{model} ({})", parts.join(", ")))
    }

    /// Names the default results file.
    pub fn id(&self) -> String {
        text::digest(&self.0)
    }

    pub fn fingerprint(&self, case: &Case) -> String {
        let row = |cells: &Vec<Value>| list(cells.iter().map(cell));
        let fields = [
            format!("id: {}", quoted(&case.id)),
            format!("question: {}", quoted(&case.question)),
            format!("instructions: {}", quoted(&case.instructions)),
            format!("rows: {}", optional(case.rows.as_ref().map(|rows| list(rows.iter().map(row))))),
            format!("sql: {}", optional(case.sql.as_deref().map(quoted))),
            format!("ordered: {}", case.ordered),
            format!("declined: {}", case.declined),
            format!("data: {}", list(case.data.iter().map(|location| quoted(location)))),
        ];
        text::digest(format!("{} Case {{ {}, args: [] }}", self.0, fields.join(", ")))
    }
}

fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        if character == '\'' {
            quoted.push(character);
        } else {
            quoted.extend(character.escape_debug());
        }
    }
    quoted + "\""
}

fn optional(value: Option<String>) -> String {
    match value {
        Some(value) => format!("Some({value})"),
        None => "None".into(),
    }
}

fn list(values: impl Iterator<Item = String>) -> String {
    format!("[{}]", values.collect::<Vec<_>>().join(", "))
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => "Null".into(),
        Value::Bool(truth) => format!("Bool({truth})"),
        Value::Number(number) => format!("Number({number})"),
        Value::String(text) => format!("String({})", quoted(text)),
        Value::Array(values) => format!("Array {}", list(values.iter().map(cell))),
        Value::Object(members) => {
            let members = members.iter().map(|(name, value)| format!("{}: {}", quoted(name), cell(value)));
            format!("Object {{{}}}", members.collect::<Vec<_>>().join(", "))
        }
    }
}

/// The expected ids are from a results file that the first release wrote.
#[cfg(test)]
mod tests {
    use super::*;

    fn settings() -> RunSettings {
        let mut builder = Builder::default().data("t.csv");
        builder.model.temperature = Some(1.0);
        builder.model.context_tokens = Some(9000);
        builder.model.agent_models = vec![("Analyst".into(), "small".into())];
        RunSettings::new("the built-in interpreter", &builder, Some("config: {title: \"It's\"}\n"))
    }

    fn fingerprint(case: Value) -> String {
        settings().fingerprint(&serde_json::from_value(case).unwrap())
    }

    #[test]
    fn the_results_file_keeps_its_name() {
        assert_eq!(settings().id(), "c9c355b725e495689762b1720a0b22e4");
    }

    #[test]
    fn a_case_with_rows_keeps_its_fingerprint() {
        let rows = json!([[1, 2.5, "a", null, true, [1], {"k": 1}]]);
        let case = json!({"id": "q", "question": "How many \"rows\"\tisn't é?", "rows": rows, "ordered": true});
        assert_eq!(fingerprint(case), "53819457e192db14e1e0ceb894dd9513");
    }

    #[test]
    fn a_case_with_sql_and_data_keeps_its_fingerprint() {
        let case = json!({"id": "line 2", "question": "How many rows?", "sql": "SELECT 1", "data": ["t.csv"]});
        assert_eq!(fingerprint(case), "78e2905804cbc822bbdafbe239fb57bc");
    }
}
