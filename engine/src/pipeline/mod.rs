//! Pipelines: a table or query, then filters and transforms.

use crate::{Catalog, Data, Engine, Result};

/// A recipe for rows. Cheap to clone.
#[derive(Debug, Clone)]
pub struct Pipeline {
    engine_catalog: Catalog,
    sql: String,
    data: Data,
}

impl Pipeline {
    /// A pipeline that starts from a query whose result is known already.
    #[doc(hidden)]
    pub fn from_result(_engine: &Engine, catalog: &Catalog, sql: &str, data: Data) -> Self {
        Self { engine_catalog: catalog.clone(), sql: sql.into(), data }
    }

    pub async fn data(&self) -> Result<Data> {
        let _ = (&self.engine_catalog, &self.sql);
        Ok(self.data.clone())
    }
}
