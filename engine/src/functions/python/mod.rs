//! Functions that are written in Python. Their signatures make the forms, and each call is a process.

mod rows;
mod script;

pub(super) use script::{Described, Script};

use super::{Body, Function, process::secrets_in_environment};
use crate::{Result, params::Params, refuse};
use futures::FutureExt;
use indexmap::IndexMap;
use std::{path::Path, sync::Arc};

/// The public functions of a file.
pub struct PythonFunctions {
    pub functions: Vec<Function>,
    /// Why the others were left out.
    pub skipped: Vec<String>,
}

/// Runs the file, as importing it would.
pub async fn python_functions(path: &Path) -> Result<PythonFunctions> {
    let absolute = std::path::absolute(path)?;
    let folder = absolute.parent().unwrap_or(&absolute);
    let script = Script::find(&absolute, folder, None, IndexMap::new())?;
    let mut functions = Vec::new();
    let mut skipped = Vec::new();
    for described in script.describe().await?.iter().filter(|described| described.is_public) {
        match function_of(&script, &described.name, described) {
            Ok(function) => functions.push(Function { secrets: secrets_in_environment(), ..function }),
            Err(obstacle) => skipped.push(obstacle.message),
        }
    }
    if functions.is_empty() {
        let message = format!("{} has no public function to offer. {}", script.name, skipped.join(" "));
        refuse!(Invalid, "{}", message.trim_end());
    }
    Ok(PythonFunctions { functions, skipped })
}

/// `name` is what Candela calls it, which need not be its name in Python.
pub(super) fn function_of(script: &Arc<Script>, name: &str, described: &Described) -> Result<Function> {
    if let Some(obstacle) = &described.obstacle {
        refuse!(Invalid, "{} in {}: {obstacle}", described.name, script.name);
    }
    let called_script = script.clone();
    let python_name = described.name.clone();
    let body: Body = Arc::new(move |engine, args, call| {
        let script = called_script.clone();
        let python_name = python_name.clone();
        async move { script.call(&engine, &python_name, args, &call).await }.boxed()
    });
    let params = Params::new(described.fields());
    let function = Function::from_body(name, &described.description, params, body);
    Ok(Function { version: script.digest.clone(), ..function })
}
