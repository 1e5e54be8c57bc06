//! A pinned dashboard's earlier and undone states. They are stored apart, as only a change needs them.

use crate::app::App;
use candela_dashboard::Pinboard;
use chrono::{DateTime, TimeDelta, Utc};
use serde::{Deserialize, Serialize};

const KIND: &str = "dashboard_history";
const MOST_STEPS: usize = 30;
/// A step keeps the copies of tables that it needs, so it does not stay for ever.
const STEP_LIFETIME: TimeDelta = TimeDelta::days(7);

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Direction {
    Undo,
    Redo,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct History {
    /// The dashboard's version that it leads up to.
    version: u32,
    undo: Vec<Step>,
    redo: Vec<Step>,
}

#[derive(Serialize, Deserialize)]
struct Step {
    /// The change between this state and the next towards the present.
    change: String,
    board: Pinboard,
    at: DateTime<Utc>,
}

/// What Undo and Redo would do.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct NextSteps {
    pub undo: Option<String>,
    pub redo: Option<String>,
}

impl History {
    /// Empty if the dashboard was changed by a release that keeps no history.
    pub async fn load(app: &App, owner: &str, id: &str, version: u32) -> anyhow::Result<Self> {
        let stored: Option<Self> = app.store.document_of(owner, KIND, id).await?;
        Ok(stored.filter(|history| history.version == version).unwrap_or_default())
    }

    pub async fn save(&mut self, app: &App, owner: &str, id: &str, version: u32) -> anyhow::Result<()> {
        self.version = version;
        app.store.put_document(owner, KIND, id, &*self).await
    }

    pub async fn delete(app: &App, owner: &str, id: &str) -> anyhow::Result<()> {
        app.store.delete_document(owner, KIND, id).await?;
        Ok(())
    }

    pub fn record(&mut self, change: &str, before: Pinboard) {
        let now = Utc::now();
        self.redo.clear();
        self.undo.retain(|step| now - step.at < STEP_LIFETIME);
        self.undo.push(Step { change: change.into(), board: before, at: now });
        let surplus = self.undo.len().saturating_sub(MOST_STEPS);
        self.undo.drain(..surplus);
    }

    /// False if there is no step in that direction.
    pub fn travel(&mut self, direction: Direction, board: &mut Pinboard) -> bool {
        let (from, to) = match direction {
            Direction::Undo => (&mut self.undo, &mut self.redo),
            Direction::Redo => (&mut self.redo, &mut self.undo),
        };
        let Some(step) = from.pop() else { return false };
        to.push(Step { change: step.change, board: board.clone(), at: Utc::now() });
        board.restore(step.board);
        true
    }

    pub fn next_steps(&self) -> NextSteps {
        let next = |steps: &[Step]| steps.last().map(|step| step.change.clone());
        NextSteps { undo: next(&self.undo), redo: next(&self.redo) }
    }

    pub fn copies(&self) -> Vec<&str> {
        self.undo.iter().chain(&self.redo).flat_map(|step| step.board.copies()).collect()
    }
}
