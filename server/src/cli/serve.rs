//! `candela serve`, which library users' programs get too.

use super::{
    options::{DataFlags, ModelFlags},
    output::say,
};
use crate::{
    Builder,
    routes::{self, Serving},
};
use anyhow::Context as _;
use candela_engine::text;
use tokio::net::TcpListener;

const USUAL_PORT: u16 = 5006;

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
    /// Allow an address other than loopback. There is no sign-in: whoever reaches it sees everything
    #[arg(long)]
    insecure: bool,
    #[command(flatten)]
    data: DataFlags,
    #[command(flatten)]
    model: ModelFlags,
}

impl Serve {
    pub async fn run(self, builder: Builder) -> anyhow::Result<()> {
        let app = super::build(self.model.apply(self.data.apply(builder)?)).await?.app;
        let host = self.host.trim_matches(['[', ']']);
        let address = tokio::net::lookup_host((host, 0))
            .await
            .ok()
            .and_then(|mut found| found.next())
            .with_context(|| format!("{host} is not an address."))?
            .ip();
        routes::check_address(&app, address, self.insecure)?;
        let mut listener = TcpListener::bind((address, self.port.unwrap_or(USUAL_PORT))).await;
        for port in (USUAL_PORT + 1..USUAL_PORT + 20).filter(|_| self.port.is_none()) {
            if listener.is_err() {
                listener = TcpListener::bind((address, port)).await;
            }
        }
        let listener =
            listener.with_context(|| format!("Port {} of {host} cannot be used", self.port.unwrap_or(USUAL_PORT)))?;
        let catalog = app.catalog();
        let names: Vec<String> = catalog.tables().iter().map(|table| catalog.label(table)).collect();
        eprintln!(
            "Tables: {}",
            if names.is_empty() { "none yet; add some under Sources".into() } else { text::some_of(&names, 10) }
        );
        eprintln!(
            "Model: {}",
            app.settings
                .models
                .as_ref()
                .map_or("none, so the built-in interpreter answers", |models| models.description())
        );
        say(&format!("Candela is ready at http://{}/", listener.local_addr()?))?;
        routes::serve(app, listener, Serving { insecure: self.insecure, watch: self.watch }).await
    }
}
