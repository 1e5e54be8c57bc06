//! Runs a Python file in the user's own Python, through the runner that the binary carries.

use super::rows::read_columns;
use crate::{
    Engine, Error, Result, Values,
    functions::{
        Call, Reply,
        process::{self, LastLines, Process, program_path, send_arguments},
        reply::read_reply,
    },
    params::{Choice, Field, FieldType, Shape},
    read::ReadOptions,
    refuse, text,
};
use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::Value;
use std::{
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};
use tempfile::TempDir;

const RUNNER: [(&str, &str); 3] = [
    ("run.py", include_str!("runner/run.py")),
    ("candela_rows.py", include_str!("runner/candela_rows.py")),
    ("candela_signature.py", include_str!("runner/candela_signature.py")),
];
const IMPORT_TIME: Duration = Duration::from_secs(120);
/// A process that the function left running may hold its output open for ever.
const LAST_OUTPUT_TIME: Duration = Duration::from_millis(200);
const LONGEST_TRACEBACK: usize = 12_000;
const IN_ENVIRONMENT: &str = if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" };
const USUAL_NAME: &str = if cfg!(windows) { "python" } else { "python3" };

pub(in crate::functions) struct Script {
    /// The file's name, for messages.
    pub name: String,
    /// Changes when the file does.
    pub digest: String,
    path: PathBuf,
    interpreter: PathBuf,
    folder: PathBuf,
    env: IndexMap<String, String>,
}

/// A function as the runner describes it.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(in crate::functions) struct Described {
    pub name: String,
    pub is_public: bool,
    pub description: String,
    /// Why it can have no form.
    pub obstacle: Option<String>,
    parameters: Vec<Parameter>,
}

#[derive(Deserialize)]
struct Parameter {
    name: String,
    kind: FieldType,
    is_list: bool,
    help: String,
    required: bool,
    nullable: bool,
    default: Value,
    options: Option<Vec<Choice>>,
    minimum: Value,
    maximum: Value,
}

impl Described {
    pub fn fields(&self) -> Vec<Field> {
        let field = |parameter: &Parameter| Field {
            help: parameter.help.clone(),
            shape: if parameter.is_list { Shape::List } else { Shape::One },
            required: parameter.required,
            nullable: parameter.nullable,
            value: parameter.default.clone(),
            options: parameter.options.clone(),
            minimum: parameter.minimum.clone(),
            maximum: parameter.maximum.clone(),
            ..Field::new(&parameter.name, parameter.kind)
        };
        self.parameters.iter().map(field).collect()
    }
}

impl Script {
    /// `path` and `interpreter` are found from `folder`, in which the functions also run.
    pub fn find(
        path: &Path,
        folder: &Path,
        interpreter: Option<&str>,
        env: IndexMap<String, String>,
    ) -> Result<Arc<Self>> {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let path = std::path::absolute(folder.join(path))?;
        let source = std::fs::read(&path).map_err(|error| Error::from(error).within(&path.display().to_string()))?;
        let interpreter = match interpreter {
            Some(program) => program_path(program, folder),
            None => usual_interpreter(&path, folder)?,
        };
        Ok(Arc::new(Self { name, digest: text::digest(source), path, interpreter, folder: folder.into(), env }))
    }

    /// Every function that the file has, public or not.
    pub async fn describe(&self) -> Result<Vec<Described>> {
        let Ok(outcome) = tokio::time::timeout(IMPORT_TIME, self.run(None, Values::new(), &drop)).await else {
            refuse!(
                Limit,
                "{} took more than {} s to import. Put its own work under `if __name__ == \"__main__\":`.",
                self.name,
                IMPORT_TIME.as_secs()
            );
        };
        let out = outcome.map_err(|error| error.within(&format!("{} could not be imported", self.name)))?;
        Ok(serde_json::from_slice(&tokio::fs::read(out.path().join("functions.json")).await?)?)
    }

    pub async fn call(&self, engine: &Engine, function: &str, args: Values, call: &Call) -> Result<Reply> {
        let out = self.run(Some(function), args, call.report.as_ref()).await?;
        let limit = engine.limits().result_size;
        for name in ["rows.arrow", "rows.json"] {
            let path = out.path().join(name);
            let Ok(metadata) = tokio::fs::metadata(&path).await else { continue };
            if metadata.len() > limit {
                refuse!(Limit, "the reply is larger than the limit of {}.", text::size(limit));
            }
            if name == "rows.arrow" {
                return read_reply(engine, &path, &ReadOptions::default(), call).await;
            }
            let most_columns = engine.limits().columns;
            let data = tokio::task::spawn_blocking(move || read_columns(&path, most_columns)).await??;
            return Ok(Reply { data, notes: Vec::new() });
        }
        refuse!(Value, "Python ended before the function returned.")
    }

    /// Calls a function, or else describes them all. Gives the folder with what the runner wrote.
    async fn run(&self, function: Option<&str>, args: Values, report: &(dyn Fn(String) + Sync)) -> Result<TempDir> {
        let out = tempfile::tempdir()?;
        for (name, source) in RUNNER {
            tokio::fs::write(out.path().join(name), source).await?;
        }
        let mut command = process::command(&self.interpreter, &self.env, &self.folder);
        command.env("PYTHONIOENCODING", "utf-8:replace").arg("-u").arg(out.path().join("run.py"));
        command.arg(if function.is_some() { "call" } else { "describe" });
        command.arg(&self.path).arg(out.path()).args(function);
        let (mut running, pipes) =
            Process::start(command, &self.interpreter.to_string_lossy()).map_err(|mut error| {
                error.message += ". Name your Python with CANDELA_PYTHON, or with interpreter in a spec.";
                error
            })?;

        let mut printed = LastLines::default();
        let mut errors = LastLines::default();
        let talking = async {
            let listening = errors.listen(pipes.errors, report);
            tokio::try_join!(send_arguments(pipes.input, args), printed.listen(pipes.output, report), listening)
        };
        let ending = async {
            running.wait().await?;
            tokio::time::sleep(LAST_OUTPUT_TIME).await;
            Result::<()>::Ok(())
        };
        tokio::select! {
            talked = talking => {
                talked?;
            }
            ended = ending => ended?,
        }
        let status = running.wait().await?;
        if let Ok(failure) = tokio::fs::read_to_string(out.path().join("failure.txt")).await {
            refuse!(Value, "{}", shortened(&failure));
        }
        if !status.success() {
            refuse!(Value, "Python ended with {status}. {}", errors.text());
        }
        Ok(out)
    }
}

/// The Python that was named, the active environment, one beside the file or the spec, or else the usual one.
fn usual_interpreter(file: &Path, folder: &Path) -> Result<PathBuf> {
    let variable = |name| std::env::var(name).ok().filter(|value: &String| !value.is_empty());
    if let Some(program) = variable("CANDELA_PYTHON") {
        return Ok(program_path(&program, &std::env::current_dir()?));
    }
    let mut environments = Vec::from_iter(variable("VIRTUAL_ENV").map(PathBuf::from));
    environments.push(file.with_file_name(".venv"));
    environments.push(folder.join(".venv"));
    let mut interpreters = environments.iter().map(|environment| environment.join(IN_ENVIRONMENT));
    Ok(interpreters.find(|interpreter| interpreter.is_file()).unwrap_or(USUAL_NAME.into()))
}

/// Cuts between words, so that half a key never slips past the blanking of whole ones.
fn shortened(failure: &str) -> &str {
    if failure.len() <= LONGEST_TRACEBACK {
        return failure;
    }
    let start = &failure[..failure.floor_char_boundary(LONGEST_TRACEBACK)];
    start.rsplit_once(char::is_whitespace).map_or("", |(words, _)| words)
}
