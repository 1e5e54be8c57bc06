//! A result, ready to have a report's figures checked against it.

use crate::{
    feed::{Figure, ResultRecord},
    figures::{self, Subject},
};
use candela_engine::{Data, Engine, insight::Summary};
use std::sync::Arc;

#[derive(Clone)]
pub struct Evidence {
    subject: Subject,
    sql: String,
}

impl Evidence {
    /// Figures link to `id`. A text may repeat the numbers of `sql` and of `wording`.
    pub async fn new(
        engine: &Engine,
        id: &str,
        name: &str,
        sql: &str,
        wording: &str,
        data: &Data,
    ) -> anyhow::Result<Self> {
        let data = data.with_unique_names()?;
        let summary = Arc::new(engine.summarize(&data, true).await?);
        let wording = format!("{wording} {sql}");
        let subject = Subject { id: id.into(), name: name.into(), data, summary, wording, earlier: false };
        Ok(Self { subject, sql: sql.into() })
    }

    pub(super) async fn of_record(engine: &Engine, record: &ResultRecord, data: &Data) -> anyhow::Result<Self> {
        let wording = format!("{} {}", Self::asked_of(record), record.caveats().join(" "));
        Self::new(engine, &record.id, &record.name, record.exported_sql().unwrap_or_default(), &wording, data).await
    }

    /// What the person and the plan asked of a result.
    pub fn asked_of(record: &ResultRecord) -> String {
        let question = record.question.as_deref().unwrap_or_default();
        format!("{question} {}", record.title.as_deref().unwrap_or_default())
    }

    /// Finds a text's figures, and what supports each. The result with the id `about` is looked at first.
    pub fn check(all: &[Self], about: Option<&str>, text: &str, given: &str) -> anyhow::Result<Vec<Figure>> {
        let mut subjects = Vec::new();
        for evidence in all {
            let earlier = about.is_some_and(|id| id != evidence.id());
            subjects.push(Subject { earlier, ..evidence.subject.clone() });
        }
        figures::check(text, given, &subjects)
    }

    pub fn id(&self) -> &str {
        &self.subject.id
    }

    pub fn data(&self) -> &Data {
        &self.subject.data
    }

    pub(super) fn summary(&self) -> &Summary {
        &self.subject.summary
    }

    pub(super) fn sql(&self) -> &str {
        &self.sql
    }
}
