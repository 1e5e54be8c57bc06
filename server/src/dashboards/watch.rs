//! `--watch`: loads the spec again when it is saved, and takes it if it fits its data.

use crate::app::App;
use candela_dashboard::Spec;
use candela_engine::lock;
use futures::FutureExt;
use std::{
    path::{Path, PathBuf},
    sync::Arc,
    time::{Duration, Instant},
};

/// Polling sees every way of saving, and works on network folders too.
const PAUSE: Duration = Duration::from_millis(200);
/// An editor may empty or remove the file for a moment.
const LONGEST_SAVE: Duration = Duration::from_secs(1);
const SHORTEST_RETRY_PAUSE: Duration = Duration::from_millis(500);
const LONGEST_RETRY_PAUSE: Duration = Duration::from_secs(5);

#[derive(Clone, Default)]
pub(super) struct WatchState {
    pub is_on: bool,
    pub version: u32,
    /// Why the text on disk was not taken.
    pub error: Option<String>,
}

/// Why a text was not taken. What it lacks may yet come, with no change to the text.
enum Refusal {
    /// It has an error that shows without data, such as a note whose file is missing.
    Invalid(String),
    /// It does not fit its sources. It is kept, so that another look runs no `shell()` and reads only what failed.
    Misfit(Spec, String),
    /// Only a change to the file can mend it.
    Lasting(String),
}

/// What the file holds, or why it holds no spec.
type Contents = Result<String, String>;

struct Watcher {
    app: Arc<App>,
    path: PathBuf,
    last_tried: Contents,
    refusal: Option<Refusal>,
    retry_at: Instant,
}

pub(crate) fn watch(app: &Arc<App>) {
    let Some(path) = app.setup.config.clone() else { return };
    let Some(spec) = app.spec() else { return };
    lock(&app.dashboards.watching).is_on = true;
    let last_tried = contents_of(&path, spec.text().into());
    tokio::spawn(Watcher { app: app.clone(), path, last_tried, refusal: None, retry_at: Instant::now() }.poll());
}

fn contents_of(path: &Path, text: String) -> Contents {
    let is_blank = |line: &str| line.trim().is_empty() || line.trim().starts_with('#') || line.trim() == "---";
    if text.lines().all(is_blank) { Err(format!("{} is empty.", path.display())) } else { Ok(text) }
}

async fn read(path: &Path) -> Contents {
    match tokio::fs::read_to_string(path).await {
        Ok(text) => contents_of(path, text),
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => Err(format!("{} is missing.", path.display())),
        Err(error) => Err(format!("{} cannot be read: {error}", path.display())),
    }
}

impl Refusal {
    fn message(&self) -> &str {
        match self {
            Self::Invalid(message) | Self::Misfit(_, message) | Self::Lasting(message) => message,
        }
    }
}

impl Watcher {
    async fn poll(mut self) {
        let mut last_read = self.last_tried.clone();
        let mut changed_at = Instant::now();
        while tokio::time::timeout(PAUSE, self.app.shutdown.cancelled()).await.is_err() {
            let contents = read(&self.path).await;
            if contents != last_read {
                // It may be written in pieces, so it has to be the same twice.
                last_read = contents;
                changed_at = Instant::now();
                continue;
            }
            let started = Instant::now();
            let outcome = match &contents {
                _ if contents == self.last_tried => self.retry().boxed().await,
                Ok(_) => Some(self.load().boxed().await),
                Err(_) if changed_at.elapsed() < LONGEST_SAVE => continue,
                Err(message) => Some(Err(Refusal::Lasting(message.clone()))),
            };
            self.last_tried = contents;
            if let Some(outcome) = outcome {
                self.announce(outcome);
                // A source that is slow, or has long been wrong, is asked less often.
                let pause = (changed_at.elapsed() / 20).clamp(SHORTEST_RETRY_PAUSE, LONGEST_RETRY_PAUSE);
                self.retry_at = Instant::now() + pause + started.elapsed();
            }
        }
    }

    /// None if there is nothing to try yet.
    async fn retry(&self) -> Option<Result<(), Refusal>> {
        if Instant::now() < self.retry_at {
            return None;
        }
        match self.refusal.as_ref()? {
            Refusal::Invalid(_) => Some(self.load().await),
            Refusal::Misfit(spec, _) => Some(self.take_if_it_fits(spec.clone()).await),
            Refusal::Lasting(_) => None,
        }
    }

    async fn load(&self) -> Result<(), Refusal> {
        let app = &self.app;
        let options = &app.setup.load;
        match Spec::load(&self.path, app.engine(), &app.base_functions, options).await {
            Ok(spec) => self.take_if_it_fits(spec).await,
            Err(error) => {
                // A spec that is valid failed in a command or a function, which must not be run over and over.
                let diagnostics = Spec::validate(&self.path, &app.base_functions, &options.registry);
                let is_valid = diagnostics.is_ok_and(|found| found.iter().all(|diagnostic| !diagnostic.is_error));
                Err(if is_valid { Refusal::Lasting(error.message) } else { Refusal::Invalid(error.message) })
            }
        }
    }

    async fn take_if_it_fits(&self, spec: Spec) -> Result<(), Refusal> {
        let diagnostics = spec.check_data().await;
        let errors: Vec<String> = diagnostics.iter().filter(|found| found.is_error).map(ToString::to_string).collect();
        if !errors.is_empty() {
            return Err(Refusal::Misfit(spec, errors.join("\n")));
        }
        self.app.take_spec(spec.clone()).await.map_err(|error| Refusal::Misfit(spec, error.message))
    }

    fn announce(&mut self, outcome: Result<(), Refusal>) {
        let mut watching = lock(&self.app.dashboards.watching);
        match &outcome {
            Ok(()) => {
                tracing::info!("The spec was loaded again.");
                watching.version += 1;
                watching.error = None;
            }
            Err(refusal) if self.refusal.as_ref().is_some_and(|last| last.message() == refusal.message()) => {}
            Err(refusal) => {
                tracing::warn!("The spec was not taken, and the last good one stays:\n{}", refusal.message());
                watching.error = Some(without_excerpts(refusal.message()));
            }
        }
        self.refusal = outcome.err();
    }
}

/// An excerpt of the spec may hold a password, so only the terminal gets those.
fn without_excerpts(message: &str) -> String {
    let is_excerpt = |line: &str| line.trim_start_matches(|c: char| c == ' ' || c.is_ascii_digit()).starts_with('|');
    let lines: Vec<&str> = message.lines().filter(|line| !is_excerpt(line)).collect();
    lines.join("\n")
}
