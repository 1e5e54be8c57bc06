//! The locations that a source was read from. They are kept, so that a change reads only what has changed.

use candela_engine::{
    Engine, Result,
    read::{Loaded, Location, NamedSet, Progress, ReadOptions},
};
use std::{path::Path, sync::Arc};

#[derive(Default)]
pub(super) struct Locations {
    /// Those of the source's last reading, which opens the same ones in the same order.
    earlier: Vec<Arc<Location>>,
    /// Each with the sources that it gave.
    opened: Vec<(Arc<Location>, Arc<Loaded>)>,
}

impl Locations {
    /// For reading the same source again.
    pub fn to_reuse(&self) -> Self {
        Self { earlier: self.opened.iter().map(|(location, _)| location.clone()).collect(), opened: Vec::new() }
    }

    pub async fn open(
        &mut self,
        engine: &Engine,
        location: &str,
        folder: &Path,
        options: &ReadOptions,
        named_set: Option<NamedSet>,
    ) -> Result<Arc<Loaded>> {
        let (location, loaded) = match self.earlier.get(self.opened.len()) {
            Some(earlier) => (earlier.clone(), earlier.current().await),
            None => {
                let location = engine.locate(location, folder, options, named_set, &Progress::default()).await?;
                let loaded = location.loaded();
                (Arc::new(location), loaded)
            }
        };
        self.opened.push((location, loaded.clone()));
        Ok(loaded)
    }

    pub async fn have_changed(&self) -> bool {
        for (location, loaded) in &self.opened {
            if !Arc::ptr_eq(&location.current().await, loaded) {
                return true;
            }
        }
        false
    }
}
