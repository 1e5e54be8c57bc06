//! A conversation as role and content messages.

use super::{Exchange, Item};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// A message as chat models take it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[non_exhaustive]
pub struct Message {
    pub role: String,
    pub content: String,
}

impl Message {
    pub fn new(role: &str, content: impl Into<String>) -> Self {
        Self { role: role.into(), content: content.into() }
    }
}

/// One finished message of the feed. The person's speaker name is `User`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Said {
    pub speaker: String,
    pub text: String,
}

impl Said {
    #[doc(hidden)]
    pub fn new(speaker: &str, text: &str) -> Self {
        Self { speaker: speaker.into(), text: text.into() }
    }
}

/// What was said in a conversation: questions, queries and texts, without steps or the help text.
#[derive(Debug, Clone)]
#[must_use]
pub struct Transcript {
    said: Vec<Said>,
    roles: Vec<(String, String)>,
}

impl Transcript {
    #[doc(hidden)]
    pub fn of(exchanges: &[Exchange]) -> Self {
        let mut said = Vec::new();
        for exchange in exchanges {
            said.push(Said { speaker: "User".into(), text: exchange.text.clone() });
            said.extend(exchange.entries.values().filter_map(|entry| match &entry.item {
                Item::Text { text, .. } | Item::Error { text, .. } | Item::Result { sql: Some(text), .. } => {
                    Some(Said { speaker: entry.speaker.name.clone(), text: text.clone() })
                }
                _ => None,
            }));
        }
        Self { said, roles: vec![("User".into(), "user".into())] }
    }

    /// Gives a speaker a role. Unless set, the person is `user` and everyone else `assistant`.
    pub fn role(mut self, speaker: &str, role: &str) -> Self {
        self.roles.push((speaker.into(), role.into()));
        self
    }

    pub fn filter(mut self, keep: impl FnMut(&Said) -> bool) -> Self {
        self.said.retain(keep);
        self
    }

    /// Keeps the last so many messages.
    pub fn last(mut self, count: usize) -> Self {
        self.said.drain(..self.said.len().saturating_sub(count));
        self
    }

    pub fn said(&self) -> &[Said] {
        &self.said
    }

    pub fn messages(&self) -> Vec<Message> {
        let role = |speaker: &str| {
            self.roles
                .iter()
                .rfind(|(name, _)| name.eq_ignore_ascii_case(speaker))
                .map_or("assistant", |(_, role)| role)
        };
        self.said.iter().map(|said| Message::new(role(&said.speaker), &said.text)).collect()
    }
}
