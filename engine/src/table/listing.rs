//! A source whose tables come and go.

use super::Source;
use crate::Result;
use std::sync::Arc;

#[async_trait::async_trait]
pub(crate) trait Listing: std::fmt::Debug + Send + Sync {
    /// The source as it is now, if it has changed. This waits a second at most.
    async fn newer(&self) -> Option<Source>;

    /// Waits until the tables have been listed once.
    async fn first_list(&self) -> Result<()>;
}

impl Source {
    pub(crate) fn listed_by(self, listing: Arc<dyn Listing>) -> Self {
        Self { listing: Some(listing), ..self }
    }

    /// The same tables under another source's name.
    #[doc(hidden)]
    #[must_use]
    pub fn renamed(&self, name: &str) -> Self {
        let tables = self.every_table().map(|table| super::Table::clone(table));
        Self { listing: self.listing.clone(), ..Self::new(name, tables) }
    }

    /// A database's source as it is now, if its tables have changed. A slow database is not waited for.
    #[doc(hidden)]
    pub async fn relisted(&self) -> Option<Self> {
        Some(self.listing.as_ref()?.newer().await?.renamed(&self.name))
    }

    /// Waits for a database that start-up did not wait for. [`Self::relisted`] then has its tables.
    #[doc(hidden)]
    pub async fn wait_until_listed(&self) -> Result<()> {
        match &self.listing {
            Some(listing) => listing.first_list().await,
            None => Ok(()),
        }
    }
}
