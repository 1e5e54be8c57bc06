//! The spec's dashboard, and those that were pinned together from the chat.

mod building;
mod editing;
mod history;
pub(crate) mod live;
pub(crate) mod logo;
mod pinning;
mod privacy;
pub(crate) mod same_rows;
mod stored;
mod watch;

pub(crate) use building::keep_draft;
pub(crate) use editing::{Editing, preview};
pub(crate) use history::Direction;
pub(crate) use pinning::{IfChanged, PinTarget, pin_item};
pub(crate) use stored::{StoredDashboard, folders_of};
pub(crate) use watch::watch;

use crate::{access::Person, app::App, failure::Failure};
use candela_dashboard::{Grants, Pinboard, Spec};
use candela_engine::lock;
use moka::sync::Cache;
use std::sync::Mutex;
use tokio::sync::broadcast;

/// The id of the spec's dashboard.
pub(crate) const MAIN: &str = "main";
/// The pinned dashboards whose computed results stay in memory.
const MOST_OPEN: u64 = 256;
const MOST_UNSEEN_CHANGES: usize = 64;

pub(crate) struct Dashboards {
    watching: Mutex<watch::WatchState>,
    /// By the pinned dashboard's id.
    specs: Cache<String, CachedSpec>,
    /// Changes to pinned dashboards go one at a time.
    pub editing: tokio::sync::Mutex<()>,
    /// The id of each dashboard that was changed or deleted, or whose link was revoked.
    changes: broadcast::Sender<String>,
}

/// A pinned dashboard's spec, which holds its computed results, and what the spec was made for.
#[derive(Clone)]
struct CachedSpec {
    spec: Spec,
    version: u32,
    grants: Grants,
}

/// A dashboard, ready to be shown.
pub(crate) struct OpenDashboard {
    /// Its own id, also if it was reached by a link.
    pub id: String,
    pub next_steps: history::NextSteps,
    pub spec: Spec,
    pub version: u32,
    pub pinboard: Option<Pinboard>,
    pub privacy: privacy::PinnedPrivacy,
    /// Whether it was reached by a shared link.
    pub by_link: bool,
    /// Whether its file is watched for changes.
    pub is_watched: bool,
    /// Why the file's latest text was not taken.
    pub reload_error: Option<String>,
}

impl Default for Dashboards {
    fn default() -> Self {
        Self {
            watching: Mutex::default(),
            specs: Cache::new(MOST_OPEN),
            editing: tokio::sync::Mutex::default(),
            changes: broadcast::Sender::new(MOST_UNSEEN_CHANGES),
        }
    }
}

impl Dashboards {
    /// Makes the dashboard's open pages look at it again.
    pub fn announce(&self, id: &str) {
        // An error only means that no page is open.
        let _ = self.changes.send(id.into());
    }
}

/// A pinned dashboard's version as pages know it. Loading the spec again changes the server's tables too.
fn shown_version(app: &App, stored_version: u32) -> u32 {
    stored_version.wrapping_add(lock(&app.dashboards.watching).version)
}

/// `name` is [`MAIN`], the id of one of the person's pinned dashboards, or a link's token.
pub(crate) async fn open(app: &App, person: &Person, name: &str) -> anyhow::Result<OpenDashboard> {
    // Read first, so that a cleared error never comes with the spec from before.
    let watching = lock(&app.dashboards.watching).clone();
    if name == MAIN {
        return Ok(OpenDashboard {
            id: MAIN.into(),
            next_steps: history::NextSteps::default(),
            spec: app.spec().ok_or_else(|| Failure::not_found("dashboard"))?,
            version: watching.version,
            pinboard: None,
            privacy: privacy::PinnedPrivacy::default(),
            by_link: false,
            is_watched: watching.is_on,
            reload_error: watching.error,
        });
    }
    let link = app.store.follow(name).await?;
    let mut stored = match &link {
        Some((id, owner)) => StoredDashboard::get(app, owner, id).await?,
        None => StoredDashboard::get(app, &person.id, name).await?,
    };
    let (spec, grants) = pinned_spec(app, &stored).await?;
    stored.board.update_columns(&grants);
    Ok(OpenDashboard {
        id: stored.id,
        next_steps: stored.next_steps,
        spec,
        version: shown_version(app, stored.version),
        pinboard: Some(stored.board),
        privacy: stored.privacy,
        by_link: link.is_some(),
        is_watched: false,
        reload_error: None,
    })
}

/// Access is checked on every call. Earlier results are used only if it has not changed.
pub(crate) async fn pinned_spec(app: &App, stored: &StoredDashboard) -> anyhow::Result<(Spec, Grants)> {
    let grants = stored.grants(app).await?;
    let cached = app.dashboards.specs.get(&stored.id).filter(|cached| cached.grants == grants);
    if let Some(cached) = &cached
        && cached.version == stored.version
    {
        return Ok((cached.spec.clone(), grants));
    }
    let earlier = cached.map(|cached| cached.spec);
    let spec = stored.board.spec_after(earlier, app.engine(), &stored.folder(app), &grants).await?;
    let cached = CachedSpec { spec: spec.clone(), version: stored.version, grants: grants.clone() };
    app.dashboards.specs.insert(stored.id.clone(), cached);
    Ok((spec, grants))
}
