//! The rows behind one tile, as a download.

use super::{Evaluator, downloads::Export, flow::Focus, views::download_name};
use crate::parts::{Frame, View};
use candela_engine::{Error, Result, data::Format};

impl Evaluator {
    /// As they are filtered now. None if there is no such tile.
    pub async fn export_tile(&self, tile: &str, format: Format) -> Result<Option<Export>> {
        let Some(place) = self.place_of(tile) else { return Ok(None) };
        let view = self.view_at(place);
        if let Some(refusal) = self.refusal(view) {
            return Err(Error::new(refusal));
        }
        let export = async {
            let Some(facet) = self.facet_of(place, tile).await? else { return Ok(None) };
            let frame: Frame = self.typed(&view.frame, &self.spec.schemas.frame).await?;
            let name = match self.built_in_view(view).await? {
                Some(View::Download { filename, .. }) => download_name(filename, format.extension()),
                _ => frame.title.unwrap_or_else(|| self.spec.model.stages[view.view_stage].label.clone()),
            };
            let focus = Focus { facet, ignored_selection: view.selection.as_deref() };
            Ok(Some(Export { name, format, data: self.rows_of_view(view, &focus).await? }))
        };
        export.await.map_err(|error| self.presentable(error))
    }
}
