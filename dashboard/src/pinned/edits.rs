//! Makes one change to a pinned dashboard.

use super::{EditContext, Pinboard, titles::tidy_title, wire::Edit, wire::TileDraft};
use candela_engine::{Error, Result, refuse, text};

const LONGEST_TEXT: usize = 10_000;

fn required_title(title: &str) -> Result<String> {
    tidy_title(title).ok_or_else(|| Error::new("The title is empty."))
}

fn checked_text(written: &str, is_heading: bool) -> Result<String> {
    if written.trim().is_empty() {
        refuse!("The text is empty.");
    }
    if is_heading {
        return required_title(written);
    }
    if written.chars().count() > LONGEST_TEXT {
        refuse!("A text holds at most {} characters.", text::grouped(LONGEST_TEXT));
    }
    Ok(written.trim().into())
}

impl Pinboard {
    /// Gives the id of the tile or the tab that it made. After an error, the dashboard is not fit to keep.
    pub async fn apply(&mut self, edit: Edit, context: &EditContext<'_>) -> Result<Option<String>> {
        match edit {
            Edit::AddTile { tab, draft } => {
                let pin = self.pin_of_draft(context, None, &draft).await?;
                return self.push_pin(tab.as_deref(), pin).map(Some);
            }
            Edit::SetTile { tile, draft } => self.set_tile(context, &tile, &draft).await?,
            Edit::RenameTile { tile, title } if title.trim().is_empty() => {
                let draft = TileDraft { title: None, ..self.pin_called(&tile)?.as_draft() };
                self.set_tile(context, &tile, &draft).await?;
            }
            Edit::UseNewestUpload { tile } => self.use_newest_upload(context, &tile).await?,
            other => return self.arrange(other),
        }
        Ok(None)
    }

    /// Like [`Self::apply`], for the changes that read no data.
    pub fn arrange(&mut self, edit: Edit) -> Result<Option<String>> {
        match edit {
            Edit::Rename { title } => self.title = required_title(&title)?,
            Edit::AddText { tab, text, is_heading } => {
                return self.push_text(tab.as_deref(), checked_text(&text, is_heading)?, is_heading).map(Some);
            }
            Edit::SetText { tile, text } => {
                let Some(found) = self.texts.iter_mut().find(|found| found.id == tile) else {
                    refuse!("This dashboard has no such text.")
                };
                found.text = checked_text(&text, found.is_heading)?;
            }
            Edit::RenameTile { tile, title } => {
                let position = self.pin_position(&tile)?;
                self.pins[position].title = required_title(&title)?;
                self.pins[position].has_automatic_title = false;
            }
            Edit::MoveTile { tile, tab, before } => self.move_tile(&tile, tab.as_deref(), before.as_deref())?,
            Edit::ResizeTile { tile, span, height } => self.resize_tile(&tile, span, height)?,
            Edit::DuplicateTile { tile } => return self.duplicate_tile(&tile).map(Some),
            Edit::RemoveTile { tile } => self.remove_tile(&tile)?,
            Edit::AddTab { title } => return self.add_tab(required_title(&title)?).map(Some),
            Edit::RenameTab { tab, title } => self.rename_tab(&tab, required_title(&title)?)?,
            Edit::MoveTab { tab, before } => self.move_tab(&tab, before.as_deref())?,
            Edit::RemoveTab { tab } => self.remove_tab(&tab)?,
            Edit::SetFilters { filters } => self.define_filters(filters)?,
            Edit::AddTile { .. } | Edit::SetTile { .. } | Edit::UseNewestUpload { .. } => {
                refuse!("This change needs the dashboard's data.")
            }
        }
        Ok(None)
    }

    async fn set_tile(&mut self, context: &EditContext<'_>, tile: &str, draft: &TileDraft) -> Result<()> {
        let position = self.pin_position(tile)?;
        let earlier = self.pins[position].clone();
        self.pins[position] = self.pin_of_draft(context, Some(&earlier), draft).await?;
        self.drop_unread_tables();
        Ok(())
    }

    async fn use_newest_upload(&mut self, context: &EditContext<'_>, tile: &str) -> Result<()> {
        let position = self.pin_position(tile)?;
        let mut reads = self.pins[position].reads.clone();
        for key in reads.values_mut() {
            if let Some(newer) = self.newer_upload(key) {
                *key = newer.into();
            }
        }
        if reads == self.pins[position].reads {
            refuse!("This tile has the newest upload already.");
        }
        self.pins[position].reads = reads;
        // The new rows may lack a column, or raise other doubts.
        let preview = self.preview(context, Some(tile), &self.pins[position].as_draft()).await?;
        if let Some(problem) = preview.problem {
            refuse!("{problem}");
        }
        self.pins[position].warnings = preview.warnings;
        self.drop_unread_tables();
        Ok(())
    }

    /// Goes back or forward to another state. Ids that were given in between stay used.
    pub fn restore(&mut self, other: Self) {
        let replaced = std::mem::replace(self, other);
        self.tiles_made = self.tiles_made.max(replaced.tiles_made);
        self.tabs_made = self.tabs_made.max(replaced.tabs_made);
        self.remember_filters([replaced.former_filters, replaced.filters].concat());
    }
}
