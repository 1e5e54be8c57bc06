//! The command line.

mod access;
mod answers;
mod eval;
mod mcp;
mod options;
mod output;
mod report;
mod serve;
mod specs;

use crate::{Builder, Explorer};
use clap::{CommandFactory, Parser};
use options::{CommonFlags, DataFlags, ModelFlags};
use std::{io::IsTerminal, path::PathBuf, process::ExitCode};
use tracing_subscriber::EnvFilter;

/// Ask about your data, and get a table, a chart and an explanation.
#[derive(Parser)]
#[command(name = "candela", version)]
enum Command {
    /// Serve the chat, and a spec's dashboards
    Serve(Box<serve::Serve>),
    /// Answer one question
    Ask {
        question: String,
        /// Print one JSON object
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        data: DataFlags,
        #[command(flatten)]
        model: ModelFlags,
    },
    /// Run one read-only query
    Sql {
        #[arg(allow_hyphen_values = true)]
        query: String,
        /// Print one JSON object
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        data: DataFlags,
    },
    /// Call one of a spec's functions
    Fetch {
        function: String,
        /// The spec or the Python file that defines it
        #[arg(long, value_name = "SPEC")]
        config: PathBuf,
        /// An argument; repeat for more
        #[arg(long, value_name = "NAME=VALUE", value_parser = options::pair)]
        arg: Vec<(String, String)>,
        /// Print one JSON object
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        common: CommonFlags,
    },
    /// Run one of a spec's pipelines
    Pipeline {
        spec: PathBuf,
        name: String,
        /// A filter's value, values (a,b) or range (1..9), or a variable's value; repeat for more
        #[arg(long, value_name = "FIELD=VALUE", value_parser = options::pair)]
        filter: Vec<(String, String)>,
        /// Print one JSON object
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        common: CommonFlags,
    },
    /// Write a stored report as HTML, Word or Markdown, with today's data
    Report(Box<report::Report>),
    /// Report every mistake in a spec
    Validate {
        spec: PathBuf,
        /// Also read the sources, and check the files, tables and columns that the spec names
        #[arg(long)]
        data: bool,
        /// Print one JSON object
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        common: CommonFlags,
    },
    /// Print the JSON Schema of a spec, for editors
    Schema,
    /// Ask a file of questions, and report how many get the expected rows
    Eval(eval::Eval),
    /// Serve the tables and functions to other agents, over MCP on standard input and output
    Mcp {
        /// The largest reply of a tool
        #[arg(long, value_name = "SIZE", value_parser = mcp::reply_size, default_value = "64KB")]
        reply_size: usize,
        #[command(flatten)]
        data: DataFlags,
        #[command(flatten)]
        model: ModelFlags,
    },
    /// Print a script that completes these commands in a shell
    Completions { shell: clap_complete::Shell },
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let command = Command::parse();
    start_logging(matches!(&command, Command::Serve(serve) if serve.logs_json()));
    match run_in_new_runtime(command) {
        Ok(code) => code,
        Err(error) => {
            eprintln!("error: {}", output::printable(&candela_engine::error_text(&error)));
            ExitCode::FAILURE
        }
    }
}

fn run_in_new_runtime(command: Command) -> anyhow::Result<ExitCode> {
    let runtime = tokio::runtime::Builder::new_multi_thread().enable_all().thread_stack_size(16 << 20).build()?;
    let outcome = runtime.block_on(Box::pin(run(command)));
    runtime.shutdown_background();
    outcome
}

pub(crate) async fn serve_library(builder: Builder) -> anyhow::Result<()> {
    let serve = serve::Serve::parse();
    start_logging(serve.logs_json());
    Box::pin(serve.run(builder)).await
}

/// `CANDELA_LOG=candela=debug` shows each context update. A logger that the program set up itself stays.
fn start_logging(as_json: bool) {
    let usual = if as_json { "off,candela=info,requests=info" } else { "off,candela=info" };
    let filter = EnvFilter::try_from_env("CANDELA_LOG").unwrap_or_else(|_| EnvFilter::new(usual));
    let logger = tracing_subscriber::fmt().with_env_filter(filter).with_writer(std::io::stderr);
    let _ = if as_json {
        logger.json().flatten_event(true).try_init()
    } else {
        logger.with_ansi(std::io::stderr().is_terminal()).try_init()
    };
}

async fn build(builder: Builder) -> anyhow::Result<Explorer> {
    let explorer = builder.build().await?;
    for warning in &explorer.app.warnings {
        eprintln!("warning: {}", output::printable(warning));
    }
    Ok(explorer)
}

/// For a command that ends by itself, and leaves no conversation behind.
fn temporary() -> Builder {
    Builder { forgetful: true, ..Builder::default() }
}

/// Runs work, and then lets the explorer delete its temporary files.
async fn with_explorer<T>(
    builder: Builder,
    work: impl AsyncFnOnce(&Explorer) -> anyhow::Result<T>,
) -> anyhow::Result<T> {
    let explorer = build(builder).await?;
    let outcome = work(&explorer).await;
    explorer.app.close().await?;
    outcome
}

async fn run(command: Command) -> anyhow::Result<ExitCode> {
    match command {
        Command::Serve(serve) => serve.run(Builder::default()).await?,
        Command::Ask { question, json, data, model } => {
            let builder = model.apply(data.apply(temporary())?);
            return with_explorer(builder, async |explorer| answers::ask(explorer, &question, json).await).await;
        }
        Command::Sql { query, json, data } => {
            let builder = data.apply(temporary())?;
            with_explorer(builder, async |explorer| answers::sql(explorer, &query, json).await).await?;
        }
        Command::Fetch { function, config, arg, json, common } => {
            let is_python = options::is_python(&config.to_string_lossy());
            let builder = if is_python { temporary().python(config) } else { temporary().config(config) };
            let builder = Builder { skips_spec_sources: true, ..common.apply(builder) };
            with_explorer(builder, async |explorer| answers::fetch(explorer, &function, arg, json).await).await?;
        }
        Command::Pipeline { spec, name, filter, json, common } => {
            let builder = Builder { skips_spec_sources: true, ..common.apply(temporary().config(spec)) };
            with_explorer(builder, async |explorer| specs::pipeline(explorer, &name, &filter, json).await).await?;
        }
        Command::Validate { spec, data: false, json, .. } => return specs::validate(&spec, json),
        Command::Validate { spec, data: true, json, common } => {
            let builder = common.apply(temporary());
            return with_explorer(builder, async |explorer| specs::validate_data(explorer, &spec, json).await).await;
        }
        Command::Report(report) => report.run().await?,
        Command::Schema => specs::schema()?,
        Command::Eval(eval) => eval.run().await?,
        Command::Mcp { reply_size, data, model } => {
            let builder = model.apply(data.apply(temporary())?);
            with_explorer(builder, async |explorer| mcp::serve(explorer, reply_size).await).await?;
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "candela", &mut script);
            output::say(&String::from_utf8_lossy(&script))?;
        }
    }
    Ok(ExitCode::SUCCESS)
}
