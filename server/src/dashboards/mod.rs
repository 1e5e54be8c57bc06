//! The spec's dashboard, and those that were pinned together from the chat.

pub(crate) mod logo;
mod pinning;
mod privacy;
pub(crate) mod same_rows;
mod stored;
mod watch;

pub(crate) use pinning::{IfChanged, PinTarget, pin_item, tidy_title};
pub(crate) use stored::{StoredDashboard, folders_of};
pub(crate) use watch::watch;

use crate::{access::Person, app::App, failure::Failure};
use candela_dashboard::{Grants, Pinboard, Spec};
use candela_engine::lock;
use moka::sync::Cache;
use std::sync::Mutex;

/// The id of the spec's dashboard.
pub(crate) const MAIN: &str = "main";
/// The pinned dashboards whose computed results stay in memory.
const MOST_OPEN: u64 = 256;

pub(crate) struct Dashboards {
    watching: Mutex<watch::WatchState>,
    /// By the pinned dashboard's id.
    specs: Cache<String, CachedSpec>,
    /// Changes to pinned dashboards go one at a time.
    pub editing: tokio::sync::Mutex<()>,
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
        Self { watching: Mutex::default(), specs: Cache::new(MOST_OPEN), editing: tokio::sync::Mutex::default() }
    }
}

/// `name` is [`MAIN`], the id of one of the person's pinned dashboards, or a link's token.
pub(crate) async fn open(app: &App, person: &Person, name: &str) -> anyhow::Result<OpenDashboard> {
    // Read first, so that a cleared error never comes with the spec from before.
    let watching = lock(&app.dashboards.watching).clone();
    if name == MAIN {
        return Ok(OpenDashboard {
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
    let stored = match &link {
        Some((id, owner)) => StoredDashboard::get(app, owner, id).await?,
        None => StoredDashboard::get(app, &person.id, name).await?,
    };
    Ok(OpenDashboard {
        spec: pinned_spec(app, &stored).await?,
        // Loading the spec again changes the server's tables too.
        version: stored.version.wrapping_add(watching.version),
        pinboard: Some(stored.board),
        privacy: stored.privacy,
        by_link: link.is_some(),
        is_watched: false,
        reload_error: None,
    })
}

/// Access is checked on every call. Earlier results are used only if it has not changed.
async fn pinned_spec(app: &App, stored: &StoredDashboard) -> anyhow::Result<Spec> {
    let grants = stored.grants(app).await?;
    if let Some(cached) = app.dashboards.specs.get(&stored.id)
        && cached.version == stored.version
        && cached.grants == grants
    {
        return Ok(cached.spec);
    }
    let spec = stored.board.spec(app.engine(), &stored.folder(app), &grants).await?;
    app.dashboards.specs.insert(stored.id.clone(), CachedSpec { spec: spec.clone(), version: stored.version, grants });
    Ok(spec)
}
