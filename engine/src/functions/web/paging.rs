//! How a function's pages are asked for.

use super::request::Request;
use crate::{Result, refuse};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;

/// Give one of `next`, `page`, `offset` and `cursor`.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(in crate::functions) struct Paging {
    /// The path to the next page's link, or `header` for the Link header.
    pub next: Option<String>,
    /// The parameter that takes the page number.
    pub page: Option<String>,
    /// The parameter that takes the number of records to skip.
    pub offset: Option<String>,
    /// The first page's number (1), or the first offset (0).
    pub start: Option<u64>,
    /// The path to the next page's cursor.
    pub cursor: Option<String>,
    /// The parameter that takes the cursor.
    pub param: Option<String>,
    pub max_pages: u64,
    /// Whether the parameter goes in the body, and not in the query.
    #[serde(skip)]
    pub is_in_body: bool,
}

impl Default for Paging {
    fn default() -> Self {
        Self {
            next: None,
            page: None,
            offset: None,
            start: None,
            cursor: None,
            param: None,
            max_pages: 1000,
            is_in_body: false,
        }
    }
}

impl Paging {
    pub fn check(&self) -> Result<()> {
        let methods = [&self.next, &self.page, &self.offset, &self.cursor];
        if methods.into_iter().flatten().count() != 1 {
            refuse!(Invalid, "paging needs exactly one of next, page, offset and cursor.");
        }
        Ok(())
    }

    /// The parameter by which the server is told which page to send.
    pub fn parameter(&self) -> Option<&str> {
        if self.cursor.is_some() {
            return Some(self.param.as_deref().unwrap_or("cursor"));
        }
        self.page.as_deref().or(self.offset.as_deref())
    }

    /// The first page's number or offset. `None` where the server names each next page.
    pub(super) fn first_position(&self) -> Option<u64> {
        if self.page.is_some() {
            return Some(self.start.unwrap_or(1));
        }
        self.offset.as_ref().map(|_| self.start.unwrap_or(0))
    }

    pub(super) fn request_at(&self, request: &Request, position: Value) -> Request {
        let mut changed = request.clone();
        match self.parameter() {
            Some(name) if self.is_in_body => changed.set_in_body(name, position),
            Some(name) => changed.set_in_query(name, &position),
            None => {}
        }
        changed
    }
}
