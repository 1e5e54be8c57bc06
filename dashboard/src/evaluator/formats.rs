//! The formats that a view chooses for its columns.

use super::{Evaluator, flow::Flow};
use crate::{model::ViewDef, parts::ViewFormats, schema::Family};
use candela_engine::{Column, Format, Result};
use indexmap::IndexMap;

pub(super) type Formats = IndexMap<String, Format>;

impl Evaluator {
    /// By the columns' exact names. A column that is not there is passed over, as a filter may take a pivot's away.
    pub(super) async fn formats_of(&self, view: &ViewDef, flow: &Flow) -> Result<Formats> {
        let mut fitting = Formats::new();
        if view.node.get("formats").is_none() {
            return Ok(fitting);
        }
        let ViewFormats { formats } = self.typed(&view.node, self.spec.schemas.of(Family::View)).await?;
        let columns = flow.pipeline.columns().await?;
        for (name, format) in formats {
            if let Ok(column) = Column::find(&columns, &name) {
                fitting.insert(column.name.clone(), format.checked(column).map_err(|error| error.within("formats"))?);
            }
        }
        Ok(fitting)
    }
}
