//! `--watch`: loads the spec again when it is saved.

use crate::app::App;
use candela_engine::lock;
use std::{sync::Arc, time::Duration};

/// Polling sees every way of saving, and works on network folders too.
const PAUSE: Duration = Duration::from_millis(200);

#[derive(Clone, Default)]
pub(super) struct Watching {
    pub is_on: bool,
    pub version: u32,
    /// Why the text on disk was not taken.
    pub error: Option<String>,
}

pub(crate) fn watch(app: &Arc<App>) {
    let (app, Some(path), Some(spec)) = (app.clone(), app.setup.config.clone(), app.spec()) else { return };
    lock(&app.dashboards.watching).is_on = true;
    let mut tried = spec.text().to_string();
    tokio::spawn(async move {
        let mut previous = String::new();
        while tokio::time::timeout(PAUSE, app.shutdown.cancelled()).await.is_err() {
            // An editor may empty or remove the file for a moment, or write it in pieces.
            let text = tokio::fs::read_to_string(&path).await.unwrap_or_default();
            if text != tried && text == previous && !text.trim().is_empty() {
                tried.clone_from(&text);
                reload(&app).await;
            }
            previous = text;
        }
    });
}

async fn reload(app: &App) {
    let outcome = app.reload_spec().await;
    let mut watching = lock(&app.dashboards.watching);
    match outcome {
        Ok(()) => {
            tracing::info!("The spec was loaded again.");
            (watching.version, watching.error) = (watching.version + 1, None);
        }
        Err(error) => {
            tracing::warn!("The spec was not taken, and the last good one stays:\n{error}");
            // An excerpt of the spec may hold a password, so only the terminal gets those.
            let is_excerpt =
                |line: &&str| line.trim_start_matches(|c: char| c == ' ' || c.is_ascii_digit()).starts_with('|');
            watching.error =
                Some(error.message.lines().filter(|line| !is_excerpt(line)).collect::<Vec<_>>().join("\n"));
        }
    }
}
