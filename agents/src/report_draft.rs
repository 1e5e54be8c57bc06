//! A report as an agent hands it to the server.

use crate::feed::ResultRecord;
use candela_engine::Data;

/// A report's words, before it is stored.
pub struct Draft {
    pub title: String,
    /// Markdown.
    pub summary: String,
    pub sections: Vec<Section>,
    /// Words whose numbers the text may repeat.
    pub given: String,
    /// Why templates wrote what the model was meant to.
    pub notice: Option<String>,
}

/// One result, and what is said of it.
pub struct Section {
    pub record: ResultRecord,
    pub data: Data,
    pub heading: String,
    /// Markdown. Empty where the result speaks for itself.
    pub text: String,
}
