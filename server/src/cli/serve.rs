//! `candela serve`, which library users' programs get too.

use super::{
    access::{AccessFlags, QuotaFlags},
    options::{DataFlags, ModelFlags},
    output::{printable, say},
};
use crate::{
    Builder,
    app::App,
    routes::{self, Serving},
    setup::SetupUse,
};
use anyhow::Context as _;
use candela_engine::text;
use std::{net::IpAddr, time::Duration};
use tokio::net::TcpListener;

const USUAL_PORT: u16 = 5006;
/// How many ports are tried when none is given.
const PORTS_TRIED: u16 = 20;

#[derive(clap::Parser)]
pub(super) struct Serve {
    /// The address to listen on
    #[arg(long, default_value = "127.0.0.1")]
    host: String,
    /// 0 takes any free port [default: 5006, or the next that is free]
    #[arg(long)]
    port: Option<u16>,
    /// Load the spec again when it is saved
    #[arg(long)]
    watch: bool,
    /// How long running answers get after SIGTERM [default: 20]
    #[arg(long, value_name = "SECONDS")]
    drain: Option<u32>,
    /// With json, each request is logged too
    #[arg(long, env = "CANDELA_LOG_FORMAT", value_parser = ["text", "json"], default_value = "text")]
    log_format: String,
    #[command(flatten)]
    data: DataFlags,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    access: AccessFlags,
    #[command(flatten)]
    quotas: QuotaFlags,
}

impl Serve {
    pub fn logs_json(&self) -> bool {
        self.log_format == "json"
    }

    pub async fn run(self, builder: Builder) -> anyhow::Result<()> {
        let logs_json = self.logs_json();
        let tell = |line: &str| if logs_json { tracing::info!("{line}") } else { eprintln!("{}", printable(line)) };
        // Each open conversation takes a few files, and the usual soft limit is 1,024.
        let _ = rlimit::increase_nofile_limit(65_536);
        let access = self.access.connect().await?;
        let has_sign_in = access.has_sign_in();
        let builder = Builder { has_sign_in, quotas: self.quotas.options(has_sign_in), ..builder };
        let mut builder = self.model.apply(self.data.apply(builder)?);
        // Strangers would get every database and spend every key that was ever set up with this state folder.
        builder.setup_use = if access.insecure { SetupUse::Nothing } else { SetupUse::ModelAndSources };
        builder.has_sign_in_switched_off = access.insecure;
        let app = builder.build().await?.app;
        for warning in &app.warnings {
            tell(&format!("warning: {warning}"));
        }
        let host = self.host.trim_matches(['[', ']']);
        let address = resolve(host).await.with_context(|| format!("{host} is not an address."))?;
        access.check(address, app.spec().is_some_and(|spec| spec.has_auth()))?;
        let listener = listen(address, self.port)
            .await
            .with_context(|| format!("Port {} of {host} cannot be used", self.port.unwrap_or(USUAL_PORT)))?;
        tell(&format!("Tables: {}", describe_tables(&app)));
        let settings = app.settings();
        let model = settings.models.as_ref().map(|models| models.description());
        tell(&format!("Model: {}", model.unwrap_or("none, so the built-in interpreter answers")));
        say(&format!("Candela is ready at http://{}{}", listener.local_addr()?, access.site.path()))?;
        let drain = self.drain.map_or(Serving::default().drain, |seconds| Duration::from_secs(seconds.into()));
        routes::serve(app, listener, Serving { access, watch: self.watch, drain }).await
    }
}

async fn resolve(host: &str) -> Option<IpAddr> {
    let mut addresses = tokio::net::lookup_host((host, 0)).await.ok()?;
    Some(addresses.next()?.ip())
}

/// Without a port, it takes the usual one or the next that is free.
async fn listen(address: IpAddr, port: Option<u16>) -> std::io::Result<TcpListener> {
    if let Some(port) = port {
        return TcpListener::bind((address, port)).await;
    }
    let last_port = USUAL_PORT + PORTS_TRIED - 1;
    for port in USUAL_PORT..last_port {
        if let Ok(listener) = TcpListener::bind((address, port)).await {
            return Ok(listener);
        }
    }
    TcpListener::bind((address, last_port)).await
}

fn describe_tables(app: &App) -> String {
    let catalog = app.catalog();
    let names: Vec<String> = catalog.tables().iter().map(|table| catalog.label(table)).collect();
    if names.is_empty() { "none yet; add some under Sources".into() } else { text::some_of(&names, 10) }
}
