//! The prompt templates, and an operator's overrides.
//!
//! A template has a system part and a user part, with the line `--- user ---` between them.

use minijinja::{Environment, UndefinedBehavior, value::Serde};
use serde::Serialize;
use std::{collections::HashSet, path::Path};

const DIVIDER: &str = "--- user ---";
const PARTS: [&str; 2] = ["system", "user"];
const INDISPENSABLE: [(&str, &str); 4] = [
    ("instruction", "This step: {{ instruction }}"),
    ("findings", "Done so far:\n<data>\n{{ findings }}\n</data>"),
    ("second_look", "A result is empty or all null. Correct its query, or run Analyst alone if it is right."),
    ("gaps", "Take into account: {{ gaps }}"),
];
const BUILT_IN: [(&str, &str); 8] = [
    ("plan", include_str!("../templates/plan.jinja")),
    ("sql", include_str!("../templates/sql.jinja")),
    ("chart", include_str!("../templates/chart.jinja")),
    ("analyst", include_str!("../templates/analyst.jinja")),
    ("chat", include_str!("../templates/chat.jinja")),
    ("source", include_str!("../templates/source.jinja")),
    ("report", include_str!("../templates/report.jinja")),
    ("dashboard", include_str!("../templates/dashboard.jinja")),
];

#[derive(Debug, thiserror::Error)]
#[error("The prompt {name} cannot be used: {cause}")]
pub struct Error {
    name: String,
    cause: String,
}

fn fault(name: &str, cause: impl ToString) -> Error {
    Error { name: name.into(), cause: cause.to_string() }
}

#[derive(Clone)]
pub struct Prompts {
    environment: Environment<'static>,
    overridden: Vec<String>,
}

impl Prompts {
    /// The built-in templates, each replaced by `NAME.jinja` in `overrides` if that is there.
    pub fn load(overrides: Option<&Path>) -> Result<Self, Error> {
        let mut environment = Environment::new();
        environment.set_undefined_behavior(UndefinedBehavior::Strict);
        let mut prompts = Self { environment, overridden: Vec::new() };
        for (name, source) in BUILT_IN {
            prompts.add(name, source)?;
        }
        let Some(folder) = overrides else { return Ok(prompts) };
        let entries =
            std::fs::read_dir(folder).map_err(|error| fault(&format!("folder {}", folder.display()), error))?;
        for entry in entries.flatten() {
            let file = entry.file_name().to_string_lossy().into_owned();
            let Some(name) = file.strip_suffix(".jinja") else { continue };
            let known_names = BUILT_IN.map(|(known, _)| known);
            if !known_names.contains(&name) {
                return Err(fault(&file, format!("the names are {}.", known_names.join(", "))));
            }
            let source = std::fs::read_to_string(entry.path()).map_err(|error| fault(&file, error))?;
            prompts.add(name, &source)?;
            prompts.add_unmentioned(name, &source)?;
            prompts.overridden.push(name.into());
        }
        Ok(prompts)
    }

    pub fn is_overridden(&self, name: &str) -> bool {
        self.overridden.iter().any(|overridden| overridden == name)
    }

    /// A template without the divider replaces the system part alone.
    fn add(&mut self, name: &str, source: &str) -> Result<(), Error> {
        for (part, text) in PARTS.into_iter().zip(source.splitn(2, DIVIDER)) {
            let added = self.environment.add_template_owned(format!("{name} ({part})"), text.to_string());
            added.map_err(|error| fault(name, error))?;
        }
        Ok(())
    }

    /// An operator's user part may be older than the values that a turn cannot do without. They are put after it.
    fn add_unmentioned(&mut self, name: &str, source: &str) -> Result<(), Error> {
        if !source.contains(DIVIDER) {
            return Ok(());
        }
        let mut mentioned = HashSet::new();
        for part in PARTS {
            let template = self.environment.get_template(&format!("{name} ({part})"));
            mentioned.extend(template.map_err(|error| fault(name, error))?.undeclared_variables(false));
        }
        let mut completed = source.to_string();
        for (value, wording) in INDISPENSABLE {
            if !mentioned.contains(value) {
                completed += &format!("{{% if {value} is defined and {value} %}}\n{wording}{{% endif %}}");
            }
        }
        self.add(name, &completed)
    }

    /// The system message and the user message.
    pub fn render(&self, name: &str, values: &impl Serialize) -> Result<[String; 2], Error> {
        let render = |part: &str| {
            let template = self.environment.get_template(&format!("{name} ({part})"))?;
            Ok::<_, minijinja::Error>(template.render(Serde(values))?.trim().to_string())
        };
        let system = render("system").map_err(|error| fault(name, error))?;
        let user = render("user").map_err(|error| fault(name, error))?;
        Ok([system, user])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_override_replaces_its_part_and_mistakes_are_named() {
        let folder = tempfile::tempdir().unwrap();
        let load = |name: &str, text: &str| {
            std::fs::write(folder.path().join(name), text).unwrap();
            Prompts::load(Some(folder.path()))
        };
        let values = serde_json::json!({
            "question": "{{ 1 + 1 }} <b>", "tables": "t", "history": "", "knowledge": "", "instruction": "",
        });
        let [system, user] =
            load("chat.jinja", "Be brief about {{ tables }}.").unwrap().render("chat", &values).unwrap();
        assert_eq!((system.as_str(), user.as_str()), ("Be brief about t.", "{{ 1 + 1 }} <b>"));
        assert!(load("chat.jinja", "{% if").err().unwrap().to_string().contains("chat"));
        std::fs::remove_file(folder.path().join("chat.jinja")).unwrap();
        assert!(load("caht.jinja", "").err().unwrap().to_string().contains("plan, sql"));
    }

    #[test]
    fn a_template_that_does_not_mention_the_findings_still_gets_them() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("plan.jinja"), "Plan.\n--- user ---\n{{ question }}").unwrap();
        let prompts = Prompts::load(Some(folder.path())).unwrap();
        let user = |findings: &str| {
            let [_, user] =
                prompts.render("plan", &serde_json::json!({"question": "Why?", "findings": findings})).unwrap();
            user
        };
        assert_eq!(user(""), "Why?");
        assert_eq!(user("3 rows"), "Why?\nDone so far:\n<data>\n3 rows\n</data>");
    }
}
