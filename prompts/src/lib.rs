//! The prompt templates, and an operator's overrides.
//!
//! A template has a system part and a user part, with the line `--- user ---` between them.

use minijinja::{Environment, UndefinedBehavior, value::Serde};
use serde::Serialize;
use std::path::Path;

const DIVIDER: &str = "--- user ---";
const BUILT_IN: [(&str, &str); 6] = [
    ("plan", include_str!("../templates/plan.jinja")),
    ("sql", include_str!("../templates/sql.jinja")),
    ("chart", include_str!("../templates/chart.jinja")),
    ("analyst", include_str!("../templates/analyst.jinja")),
    ("chat", include_str!("../templates/chat.jinja")),
    ("source", include_str!("../templates/source.jinja")),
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

pub struct Prompts(Environment<'static>);

impl Prompts {
    /// The built-in templates, each replaced by `NAME.jinja` in `overrides` if that is there.
    pub fn load(overrides: Option<&Path>) -> Result<Self, Error> {
        let mut environment = Environment::new();
        environment.set_undefined_behavior(UndefinedBehavior::Strict);
        let mut prompts = Self(environment);
        BUILT_IN.iter().try_for_each(|(name, source)| prompts.add(name, source))?;
        let Some(folder) = overrides else { return Ok(prompts) };
        for entry in
            std::fs::read_dir(folder).map_err(|error| fault(&format!("folder {}", folder.display()), error))?.flatten()
        {
            let file = entry.file_name().to_string_lossy().into_owned();
            let Some(name) = file.strip_suffix(".jinja") else { continue };
            if !BUILT_IN.iter().any(|(known, _)| *known == name) {
                return Err(fault(&file, format!("the names are {}.", BUILT_IN.map(|(known, _)| known).join(", "))));
            }
            prompts.add(name, &std::fs::read_to_string(entry.path()).map_err(|error| fault(&file, error))?)?;
        }
        Ok(prompts)
    }

    /// A template without the divider replaces the system part alone.
    fn add(&mut self, name: &str, source: &str) -> Result<(), Error> {
        for (part, text) in ["system", "user"].into_iter().zip(source.splitn(2, DIVIDER)) {
            self.0
                .add_template_owned(format!("{name} ({part})"), text.to_string())
                .map_err(|error| fault(name, error))?;
        }
        Ok(())
    }

    /// The system message and the user message.
    pub fn render(&self, name: &str, values: &impl Serialize) -> Result<[String; 2], Error> {
        let render = |part: &str| {
            let text =
                self.0.get_template(&format!("{name} ({part})")).and_then(|template| template.render(Serde(values)));
            text.map(|text| text.trim().to_string()).map_err(|error| fault(name, error))
        };
        Ok([render("system")?, render("user")?])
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
        let values = serde_json::json!({"question": "{{ 1 + 1 }} <b>", "tables": "t", "history": "", "knowledge": ""});
        let [system, user] =
            load("chat.jinja", "Be brief about {{ tables }}.").unwrap().render("chat", &values).unwrap();
        assert_eq!((system.as_str(), user.as_str()), ("Be brief about t.", "{{ 1 + 1 }} <b>"));
        assert!(load("chat.jinja", "{% if").err().unwrap().to_string().contains("chat"));
        std::fs::remove_file(folder.path().join("chat.jinja")).unwrap();
        assert!(load("caht.jinja", "").err().unwrap().to_string().contains("plan, sql"));
    }
}
