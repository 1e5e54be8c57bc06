//! A function that is a program: JSON in, a table out, and no shell between.

use super::{Call, Reply};
use crate::{
    Catalog, Engine, Error, Result, Values,
    read::{Progress, ReadOptions},
    refuse, text,
};
use indexmap::IndexMap;
use std::{
    path::{Path, PathBuf},
    process::Stdio,
    sync::Arc,
};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};

pub(super) struct Program {
    pub command: Vec<String>,
    pub env: IndexMap<String, String>,
    pub folder: PathBuf,
    pub options: ReadOptions,
}

impl Program {
    pub async fn run(&self, engine: &Engine, args: Values, call: Call) -> Result<Reply> {
        let Some((program, arguments)) = self.command.split_first() else { refuse!("the command is empty.") };
        let mut command = tokio::process::Command::new(if program.contains('/') {
            self.folder.join(program)
        } else {
            program.into()
        });
        command
            .args(arguments)
            .envs(&self.env)
            .env_remove("CANDELA_API_KEY")
            .current_dir(&self.folder)
            .kill_on_drop(true);
        let started = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
        let mut child = started.map_err(|error| Error::new(format!("{program} could not be started: {error}")))?;
        let (Some(mut input), Some(output), Some(errors)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            refuse!("{program} could not be started.");
        };
        let (file, limit) = (tempfile::NamedTempFile::new()?, engine.limits().result_size);
        let send = async {
            // A program is free not to read its arguments.
            let _ = input.write_all(format!("{}\n", serde_json::Value::Object(args)).as_bytes()).await;
            drop(input);
            Ok(())
        };
        let receive = async {
            let mut sink = tokio::fs::File::from_std(file.reopen()?);
            if tokio::io::copy(&mut output.take(limit + 1), &mut sink).await? > limit {
                refuse!("the reply is larger than the limit of {}.", text::size(limit));
            }
            Ok::<_, Error>(sink.flush().await?)
        };
        let ((), (), last_words) = tokio::try_join!(send, receive, listen(errors, &call))?;
        let status = child.wait().await?;
        if !status.success() {
            refuse!("{program} ended with {status}. {last_words}");
        }
        read_reply(engine, file.path(), &self.options).await
    }
}

/// Lines that start with `progress:` are shown as they come. The last few others explain a failure.
async fn listen(errors: tokio::process::ChildStderr, call: &Call) -> Result<String> {
    let (mut reader, mut line, mut last) = (BufReader::new(errors), Vec::new(), std::collections::VecDeque::new());
    while (&mut reader).take(4096).read_until(b'\n', &mut line).await? > 0 {
        let words = String::from_utf8_lossy(&std::mem::take(&mut line)).trim().to_string();
        match words.strip_prefix("progress:") {
            Some(progress) => call.progress(progress.trim()),
            None => last.push_back(words),
        }
        if last.len() > 6 {
            last.pop_front();
        }
    }
    Ok(Vec::from(last).join("\n"))
}

/// Reads a reply through the reader that files go through.
pub(super) async fn read_reply(engine: &Engine, path: &Path, options: &ReadOptions) -> Result<Reply> {
    let scratch = tempfile::tempdir()?;
    let engine = engine.caching_in(scratch.path());
    let Some(table) = engine.read_file(path, "the reply", options, &Progress::default()).await?.into_iter().next()
    else {
        refuse!("the reply is empty.");
    };
    let (notes, sql) = (table.notes.clone(), format!("SELECT * FROM {}", text::quote_name(&table.name)));
    Ok(Reply { data: engine.query(&Catalog::of([Arc::new(table)]), &sql).await?.data, notes })
}
