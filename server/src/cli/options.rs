//! The flags that several commands share, laid over a builder.

use crate::{Builder, setup::SetupUse};
use anyhow::bail;
use candela_dashboard::template_vars;
use candela_engine::{Kind, TimeZone, Values, read::ReadOptions};
use clap::Args;
use std::{num::NonZeroUsize, path::PathBuf, time::Duration};

#[derive(Args, Clone)]
pub(super) struct DataFlags {
    /// Files, folders, globs, URLs, buckets or database URLs; a .yaml file is a spec, and a .py file gives functions
    pub data: Vec<String>,
    /// A YAML spec with sources, functions, knowledge and dashboards
    #[arg(long, value_name = "SPEC")]
    config: Option<PathBuf>,
    #[command(flatten)]
    common: CommonFlags,
    #[command(flatten)]
    reading: ReadingFlags,
}

#[derive(Args, Clone)]
pub(super) struct CommonFlags {
    /// Values for the spec's {{ NAME }}, as an object: "{'USER': 'ada'}"
    #[arg(long, value_name = "OBJECT", value_parser = template_vars)]
    template_vars: Option<Values>,
    /// Where conversations, uploads and caches are kept [default: the platform's data folder]
    #[arg(long, env = "CANDELA_STATE_DIR", value_name = "FOLDER")]
    state_dir: Option<PathBuf>,
    /// The zone in which queries tell days and hours, such as Europe/Paris [default: a database address's, or UTC]
    #[arg(long, env = "CANDELA_TIME_ZONE", value_name = "ZONE", value_parser = time_zone, allow_hyphen_values = true)]
    time_zone: Option<String>,
    /// The library or manifest of an ADBC driver, such as duckdb=/opt/libduckdb.so; repeat for more
    #[arg(long, env = "CANDELA_ADBC_DRIVERS", value_name = "NAME=PATH", value_parser = pair, value_delimiter = ',')]
    adbc_driver: Vec<(String, String)>,
    /// Open buckets with the role of the cloud's machine, container or pod, where no key is given
    #[arg(long, env = "CANDELA_INSTANCE_CREDENTIALS", value_parser = clap::builder::BoolishValueParser::new())]
    instance_credentials: bool,
    /// The longest that a query may run [default: 120]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Limits")]
    query_timeout: Option<Duration>,
    /// The memory that running queries share [default: 4GB]
    #[arg(long, value_name = "SIZE", value_parser = size, help_heading = "Limits")]
    query_memory: Option<u64>,
    /// The largest result or function reply [default: 1GB]
    #[arg(long, value_name = "SIZE", value_parser = size, help_heading = "Limits")]
    result_size: Option<u64>,
    /// The largest upload or download [default: 2GB]
    #[arg(long, value_name = "SIZE", value_parser = size, help_heading = "Limits")]
    upload_size: Option<u64>,
    /// The most that an archive may unpack to [default: 8GB]
    #[arg(long, value_name = "SIZE", value_parser = size, help_heading = "Limits")]
    unpacked_size: Option<u64>,
    /// A private address or range that visitors' URLs and redirects may reach; repeat for more
    #[arg(long, value_name = "CIDR", value_parser = super::access::address_range, help_heading = "Limits")]
    allow_address: Vec<ipnet::IpNet>,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Reading files (each is detected unless given)")]
struct ReadingFlags {
    /// Such as utf-8, windows-1252 or shift_jis
    #[arg(long)]
    encoding: Option<String>,
    /// One character, or "tab"
    #[arg(long)]
    separator: Option<String>,
    /// The line with the column names, from 1; 0 if there is none
    #[arg(long, value_name = "LINE")]
    header_row: Option<usize>,
    /// How many rows the header has
    #[arg(long, value_name = "COUNT")]
    header_rows: Option<usize>,
    /// The decimal mark
    #[arg(long, value_parser = [".", ","])]
    decimal: Option<String>,
    /// Read 01/02/2024 as the first of February
    #[arg(long, conflicts_with = "month_first")]
    day_first: bool,
    /// Read 01/02/2024 as the second of January
    #[arg(long)]
    month_first: bool,
    /// A text that means missing, in place of the usual ones; repeat for more
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    missing: Vec<String>,
    /// Keep totals, footnotes and repeated headers as rows
    #[arg(long)]
    keep_total: bool,
    /// Lines to set aside, from 1, such as 7,12
    #[arg(long, value_name = "LINES", value_delimiter = ',')]
    skip_rows: Vec<usize>,
    /// Lines that are data, whatever they look like
    #[arg(long, value_name = "LINES", value_delimiter = ',')]
    keep_rows: Vec<usize>,
    /// Whether a blank or merged cell in the first columns repeats the label above it
    #[arg(long, value_name = "BOOL")]
    fill_down: Option<bool>,
    /// Turn columns that are named after years, or other periods, into rows
    #[arg(long)]
    unpivot: bool,
    /// The dotted path to the records in a JSON object
    #[arg(long, value_name = "PATH")]
    records: Option<String>,
    /// A column's type: text, integer, number, decimal, boolean, date, time or timestamp
    #[arg(long = "type", value_name = "COLUMN=TYPE", value_parser = column_type)]
    types: Vec<(String, Kind)>,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Model")]
pub(super) struct ModelFlags {
    /// The model's name; "none" forces the built-in interpreter
    #[arg(long, env = "CANDELA_MODEL")]
    model: Option<String>,
    /// The base URL of any OpenAI-compatible server
    #[arg(long, env = "CANDELA_MODEL_URL", value_name = "URL", hide_env_values = true)]
    model_url: Option<String>,
    /// The key for that server
    #[arg(long, env = "CANDELA_API_KEY", value_name = "KEY", hide_env_values = true)]
    api_key: Option<String>,
    /// openai, anthropic, gemini, mistral, openrouter, azure, groq, deepseek, xai, ollama or lmstudio
    #[arg(long, env = "CANDELA_PROVIDER")]
    provider: Option<String>,
    /// The budget for one request and its reply [default: 16000; 4096 for ollama and lmstudio]
    #[arg(long, env = "CANDELA_CONTEXT_TOKENS", value_name = "TOKENS")]
    context_tokens: Option<usize>,
    /// Another model for one agent, such as Analyst=small-model; repeat for more
    #[arg(long, value_name = "AGENT=MODEL", value_parser = pair)]
    agent_model: Vec<(String, String)>,
    /// How long to wait for a reply, or for its next piece [default: 120]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    model_timeout: Option<Duration>,
    /// Sent only if it is given
    #[arg(long)]
    temperature: Option<f64>,
    /// How much a reasoning model thinks, such as none, low or high; sent only if it is given
    #[arg(long, env = "CANDELA_REASONING_EFFORT", value_name = "LEVEL")]
    reasoning_effort: Option<String>,
    /// A header for every request to the model's server; repeat for more
    // It is checked later, as clap would quote a bad value, and this one is a secret.
    #[arg(long, env = "CANDELA_MODEL_HEADER", value_name = "NAME: VALUE", hide_env_values = true)]
    model_header: Vec<String>,
    /// A folder of templates that replace the built-in prompts
    #[arg(long, env = "CANDELA_PROMPTS", value_name = "FOLDER")]
    prompts: Option<PathBuf>,
    /// How many times the model may plan for one answer [default: 4]
    #[arg(long, env = "CANDELA_TURN_ROUNDS", value_name = "N")]
    turn_rounds: Option<NonZeroUsize>,
    /// How many steps one answer may take [default: 24]
    #[arg(long, env = "CANDELA_TURN_STEPS", value_name = "N")]
    turn_steps: Option<NonZeroUsize>,
    /// The tokens after which an answer starts no new round [default: 200000]
    #[arg(long, env = "CANDELA_TURN_TOKENS", value_name = "N")]
    turn_tokens: Option<NonZeroUsize>,
    /// How long an answer that the model plans may take [default: 900]
    #[arg(long, env = "CANDELA_TURN_TIME", value_name = "SECONDS", value_parser = seconds)]
    turn_time: Option<Duration>,
    /// Send the model names and types, never values
    #[arg(long, env = "CANDELA_SCHEMA_ONLY", value_parser = clap::builder::BoolishValueParser::new())]
    schema_only: bool,
    /// Show the causes of an error, and not just its summary
    #[arg(long)]
    verbose_errors: bool,
}

pub(super) fn pair(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    Ok((name.into(), value.into()))
}

fn column_type(text: &str) -> Result<(String, Kind), String> {
    let (column, kind) = text.rsplit_once('=').ok_or("write it as COLUMN=TYPE")?;
    let kind = serde_json::from_value(kind.into()).map_err(|error| error.to_string())?;
    Ok((column.into(), kind))
}

fn time_zone(text: &str) -> Result<String, String> {
    text.parse::<TimeZone>().map(|zone| zone.name().into()).map_err(|error| error.message)
}

fn seconds(text: &str) -> Result<Duration, String> {
    match text.parse::<f64>() {
        Ok(seconds) if (0.001..=1e6).contains(&seconds) => Ok(Duration::from_secs_f64(seconds)),
        _ => Err("give a positive number of seconds".into()),
    }
}

pub(super) fn size(text: &str) -> Result<u64, String> {
    let upper = text.trim().to_uppercase();
    let (number, unit_bytes) = split_unit(&upper);
    match number.trim().parse::<u32>() {
        Ok(number) if number > 0 => Ok(u64::from(number) * unit_bytes),
        _ => Err("write it like 500MB or 2GB".into()),
    }
}

/// The text before the unit, and the bytes in that unit.
fn split_unit(size: &str) -> (&str, u64) {
    for (unit, bytes) in [("GB", 1 << 30), ("MB", 1 << 20), ("KB", 1 << 10)] {
        if let Some(number) = size.strip_suffix(unit) {
            return (number, bytes);
        }
    }
    (size, 1)
}

fn is_spec(location: &str) -> bool {
    let name = location.to_lowercase();
    !name.contains("://") && (name.ends_with(".yaml") || name.ends_with(".yml"))
}

pub(super) fn is_python(location: &str) -> bool {
    !location.contains("://") && location.to_lowercase().ends_with(".py")
}

impl CommonFlags {
    pub fn apply(self, mut builder: Builder) -> Builder {
        builder.load.template_vars.extend(self.template_vars.unwrap_or_default());
        builder.state_dir = self.state_dir.or(builder.state_dir);
        builder.time_zone = self.time_zone.or(builder.time_zone);
        builder.source_settings.uses_instance_credentials |= self.instance_credentials;
        for (name, path) in self.adbc_driver {
            builder = builder.adbc_driver(name, path);
        }
        let limits = &mut builder.limits;
        limits.query_time = self.query_timeout.unwrap_or(limits.query_time);
        limits.query_memory = self.query_memory.unwrap_or(limits.query_memory);
        limits.result_size = self.result_size.unwrap_or(limits.result_size);
        limits.upload_size = self.upload_size.unwrap_or(limits.upload_size);
        limits.unpacked_size = self.unpacked_size.unwrap_or(limits.unpacked_size);
        limits.allowed_addresses.extend(self.allow_address);
        builder
    }
}

impl DataFlags {
    pub fn apply(self, builder: Builder) -> anyhow::Result<Builder> {
        let mut builder = self.common.apply(builder);
        let (specs, data): (Vec<String>, Vec<String>) = self.data.into_iter().partition(|location| is_spec(location));
        let mut specs: Vec<PathBuf> = specs.into_iter().map(PathBuf::from).chain(self.config).collect();
        if specs.len() > 1 {
            bail!("Give one spec, not {}.", specs.len());
        }
        builder.config = specs.pop().or(builder.config);
        for location in data {
            builder = if is_python(&location) { builder.python(location) } else { builder.data(location) };
        }
        self.reading.apply(&mut builder.read);
        // A command that names its data should not wait for other databases.
        let names_data = !builder.data.is_empty() || builder.config.is_some();
        builder.setup_use = if names_data { SetupUse::Model } else { SetupUse::ModelAndSources };
        Ok(builder)
    }
}

impl ReadingFlags {
    fn apply(self, read: &mut ReadOptions) {
        read.encoding = self.encoding;
        read.separator = self.separator;
        read.header_row = self.header_row;
        read.decimal = self.decimal;
        read.records = self.records;
        if self.day_first || self.month_first {
            read.day_first = Some(self.day_first);
        }
        read.header_rows = self.header_rows;
        read.fill_down = self.fill_down;
        if !self.skip_rows.is_empty() {
            read.skip_rows = Some(self.skip_rows);
        }
        if !self.keep_rows.is_empty() {
            read.keep_rows = Some(self.keep_rows);
        }
        if self.unpivot {
            read.unpivot = Some(true);
        }
        if self.keep_total {
            read.keep_total = Some(true);
        }
        if !self.missing.is_empty() {
            read.missing = Some(self.missing);
        }
        if !self.types.is_empty() {
            read.types = Some(self.types.into_iter().collect());
        }
    }
}

impl ModelFlags {
    pub fn apply(self, mut builder: Builder) -> Builder {
        let model = &mut builder.model;
        // A key and headers that were set in code are for the server that was set with them.
        if self.model_url.is_some() || self.provider.is_some() {
            model.api_key = None;
            model.headers.clear();
        }
        model.api_key = self.api_key.or(model.api_key.take());
        model.model = self.model.or(model.model.take());
        model.url = self.model_url.or(model.url.take());
        model.provider = self.provider.or(model.provider.take());
        model.context_tokens = self.context_tokens.or(model.context_tokens);
        model.timeout = self.model_timeout.or(model.timeout);
        model.temperature = self.temperature.or(model.temperature);
        model.reasoning_effort = self.reasoning_effort.or(model.reasoning_effort.take());
        // The variable holds one header on each line.
        for line in self.model_header.iter().flat_map(|text| text.lines()).filter(|line| !line.trim().is_empty()) {
            let (name, value) = line.split_once([':', '=']).unwrap_or(("", line));
            model.headers.push((name.into(), value.into()));
        }
        model.agent_models.splice(0..0, self.agent_model);
        let budget = &mut builder.budget;
        budget.rounds = self.turn_rounds.map_or(budget.rounds, NonZeroUsize::get);
        budget.steps = self.turn_steps.map_or(budget.steps, NonZeroUsize::get);
        budget.tokens = self.turn_tokens.map_or(budget.tokens, NonZeroUsize::get);
        budget.time = self.turn_time.unwrap_or(budget.time);
        builder.prompts = self.prompts.or(builder.prompts);
        builder.schema_only |= self.schema_only;
        builder.verbose_errors |= self.verbose_errors;
        Builder { reads_environment: true, ..builder }
    }
}
