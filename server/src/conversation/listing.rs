//! How a conversation appears in the list: its title, and the text in which a search looks.

use super::Conversation;
use crate::store::{SEARCHABLE, Write};
use candela_agents::feed::Transcript;
use candela_engine::text;

/// The kind of record that holds the name of a file that may have become the title.
const FILE_NAMES: &str = "file name";
/// A conversation with no title is not listed, so one that was cleared has this.
const CLEARED: &str = "New chat";

fn as_title(words: &str) -> String {
    let words: Vec<&str> = words.split_whitespace().take(40).collect();
    text::clip(&words.join(" "), 80)
}

impl Conversation {
    /// Empty until the first question or upload.
    pub async fn title(&self) -> anyhow::Result<String> {
        let summary = self.app.store.summary(&self.id, &self.owner).await?;
        Ok(summary.map(|summary| summary.title).unwrap_or_default())
    }

    pub(super) fn first_question(&self) -> Option<String> {
        self.feed.read(|log| log.exchanges.first().map(|first| first.text.clone()))
    }

    /// Marks the conversation as changed by an upload. The file names it until there is a question.
    pub(super) fn touch(&self, file_name: &str) {
        self.record(FILE_NAMES, 0, file_name, &file_name);
        self.write_title(file_name, vec![CLEARED.into()]);
    }

    /// Call it before the turns change, with the question that will then be the first.
    ///
    /// A title that the person chose stays.
    pub(super) async fn retitle(&self, first_question: Option<&str>) -> anyhow::Result<()> {
        let state = self.tables.lock().await;
        let mut automatic: Vec<String> =
            state.stored.added.iter().filter_map(|stored| stored.file_name()).map(String::from).collect();
        drop(state);
        let title = first_question.or(automatic.first().map(String::as_str)).unwrap_or(CLEARED).to_string();
        automatic.extend(self.app.store.records::<String>(&self.id, FILE_NAMES, 0).await?);
        automatic.extend(self.first_question());
        automatic.push(CLEARED.into());
        self.write_title(&title, automatic);
        Ok(())
    }

    fn write_title(&self, title: &str, replaced: Vec<String>) {
        self.app.store.write(Write::Touch {
            conversation: self.id.clone(),
            title: as_title(title),
            replaced: replaced.iter().map(|words| as_title(words)).collect(),
        });
    }

    /// Lets a search find the turn as it now stands.
    pub(super) fn index(&self, turn: u32) {
        let mut searchable = String::new();
        self.feed.read(|log| {
            let Some(exchange) = log.exchange(turn) else { return };
            for said in Transcript::of(std::slice::from_ref(exchange)).said() {
                searchable += &format!("{}\n", said.text);
            }
            for title in exchange.answers().into_iter().filter_map(|result| result.title) {
                searchable += &format!("{title}\n");
            }
        });
        self.record(SEARCHABLE, turn, "", &text::fold(&searchable));
    }

    pub(super) fn unindex_from(&self, from_turn: u32) {
        for turn in self.turn_numbers().into_iter().filter(|turn| *turn >= from_turn) {
            self.record(SEARCHABLE, turn, "", &"");
        }
    }

    pub(super) fn turn_numbers(&self) -> Vec<u32> {
        self.feed.read(|log| log.exchanges.iter().map(|exchange| exchange.turn).collect())
    }
}
