//! A function that is a program: JSON in, a table out, and no shell between.

use super::{
    Call, Reply,
    process::{self, LastLines, Process, program_path, send_arguments},
    reply::read_reply,
};
use crate::{Engine, Result, Values, read::ReadOptions, refuse, text};
use indexmap::IndexMap;
use std::path::PathBuf;
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    process::ChildStdout,
};

pub(super) struct Program {
    pub command: Vec<String>,
    pub env: IndexMap<String, String>,
    pub folder: PathBuf,
    pub options: ReadOptions,
}

impl Program {
    pub async fn run(&self, engine: &Engine, mut args: Values, call: Call) -> Result<Reply> {
        let Some((program, arguments)) = self.command.split_first() else { refuse!(Invalid, "the command is empty.") };
        let mut command = process::command(&program_path(program, &self.folder), &self.env, &self.folder);
        command.args(arguments);
        let (mut running, pipes) = Process::start(command, program)?;
        args.retain(|_, value| !value.is_null());
        let file = tempfile::NamedTempFile::new()?;
        let mut last_lines = LastLines::default();
        tokio::try_join!(
            send_arguments(pipes.input, args),
            save_output(pipes.output, &file, engine.limits().result_size),
            last_lines.listen(pipes.errors, call.report.as_ref())
        )?;
        let status = running.wait().await?;
        if !status.success() {
            refuse!(Value, "{program} ended with {status}. {}", last_lines.text());
        }
        read_reply(engine, file.path(), &self.options, &call).await
    }
}

async fn save_output(output: ChildStdout, file: &tempfile::NamedTempFile, limit: u64) -> Result<()> {
    let mut sink = tokio::fs::File::from_std(file.reopen()?);
    let size = tokio::io::copy(&mut output.take(limit + 1), &mut sink).await?;
    if size > limit {
        refuse!(Limit, "the reply is larger than the limit of {}.", text::size(limit));
    }
    Ok(sink.flush().await?)
}
