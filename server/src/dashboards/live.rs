//! Tells the open pages of a dashboard when it has changed, and when they may no longer see it.

use super::open;
use crate::{
    access::Person,
    app::App,
    failure::{Failure, FailureKind},
};
use futures::{Stream, stream};
use serde::Serialize;
use std::{sync::Arc, time::Duration};
use tokio::sync::broadcast;

/// Nothing signals that a file has changed, that a table was withdrawn, or what another server has stored.
const RECHECK: Duration = Duration::from_secs(10);

#[derive(Clone, PartialEq, Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(crate) enum News {
    /// The first, and then one for each change. `edition` changes with the tables that the dashboard may read.
    Current { version: u32, edition: String },
    /// It was deleted, or its link was revoked. Nothing follows.
    Gone,
}

struct Follower {
    app: Arc<App>,
    person: Person,
    /// The dashboard's id, or its link's token.
    name: String,
    id: String,
    changes: broadcast::Receiver<String>,
    told: Option<News>,
}

/// An error if the person cannot see the dashboard now.
pub(crate) async fn follow(app: Arc<App>, person: Person, name: String) -> anyhow::Result<impl Stream<Item = News>> {
    // Subscribed first, so that no change falls between the look and the wait.
    let changes = app.dashboards.changes.subscribe();
    let id = open(&app, &person, &name).await?.id;
    let follower = Follower { app, person, name, id, changes, told: None };
    Ok(stream::unfold(follower, |mut follower: Follower| async move {
        let news = follower.next().await?;
        Some((news, follower))
    }))
}

impl Follower {
    async fn next(&mut self) -> Option<News> {
        if self.told == Some(News::Gone) {
            return None;
        }
        loop {
            if let Some(news) = self.look().await
                && self.told.as_ref() != Some(&news)
            {
                self.told = Some(news.clone());
                return Some(news);
            }
            let shutdown = self.app.shutdown.clone();
            tokio::select! {
                () = shutdown.cancelled() => return None,
                _ = tokio::time::timeout(RECHECK, self.until_changed()) => {}
            }
        }
    }

    /// None while the dashboard cannot be opened for a reason that may pass.
    async fn look(&self) -> Option<News> {
        match open(&self.app, &self.person, &self.name).await {
            Ok(dashboard) => Some(News::Current { version: dashboard.version, edition: dashboard.spec.edition() }),
            Err(error) => {
                let failure = error.downcast_ref::<Failure>()?;
                matches!(failure.kind, FailureKind::NotFound).then_some(News::Gone)
            }
        }
    }

    /// Also ends if changes were missed.
    async fn until_changed(&mut self) {
        while self.changes.recv().await.is_ok_and(|changed| changed != self.id) {}
    }
}
