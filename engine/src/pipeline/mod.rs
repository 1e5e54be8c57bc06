//! Pipelines: a table or query, then filters and transforms.
//!
//! ```
//! use candela_engine::pipeline::{Filter, Method, Pipeline, Transform};
//!
//! async fn compare(penguins: Pipeline) -> candela_engine::Result<()> {
//!     let dream = penguins.filter(Filter::equals("island", "Dream"));
//!     let means = dream.transform(Transform::aggregate(Method::Mean, ["species"]));
//!     let heavy = dream.transform(Transform::query("body_mass_g > 4500"));
//!     println!("{:?} {:?}", means.frame().await?, heavy.frame().await?);
//!     Ok(())
//! }
//! ```

mod expression;
mod file_calls;
mod filter;
mod lumen;
mod page;
mod pandas;
mod period;
mod reshape;
mod rows;
mod steps;
#[cfg(test)]
mod tests;
mod tokens;
mod transform;

pub use expression::Expression;
#[doc(hidden)]
pub use file_calls::{FileCall, QueryOverFiles};
pub use filter::Filter;
#[doc(hidden)]
pub use lumen::EARTH_RADIUS;
#[doc(hidden)]
pub use period::Period;
pub use transform::{How, Method, Transform};

use crate::{Catalog, Column, Data, Engine, Error, Format, Result, Table, http, lock};
use futures::{FutureExt, future::BoxFuture};
use indexmap::IndexMap;
use polars_core::frame::DataFrame;
use rows::Rows;
use serde_json::Value;
use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
};
use tokio::sync::OnceCell;

/// A recipe for rows. Cheap to clone.
///
/// Each step gives a new pipeline and leaves this one as it is, so branches share what it has computed.
#[derive(Clone)]
#[must_use]
pub struct Pipeline(Arc<Stage>);

struct Stage {
    step: Step,
    rows: OnceCell<Rows>,
    data: OnceCell<Data>,
    /// Counts, bounds and distinct values, by their query.
    small_answers: Mutex<HashMap<String, Data>>,
}

/// A long chain is let go step by step, as dropping each from within the next would overflow the stack.
impl Drop for Stage {
    fn drop(&mut self) {
        let mut parent = self.take_parent();
        while let Some(mut stage) = parent.and_then(|pipeline| Arc::into_inner(pipeline.0)) {
            parent = stage.take_parent();
        }
    }
}

impl Stage {
    fn take_parent(&mut self) -> Option<Pipeline> {
        match std::mem::replace(&mut self.step, Step::Start(Err(Error::new(String::new())))) {
            Step::Start(_) => None,
            Step::Filter(parent, _)
            | Step::Transform(parent, _)
            | Step::Custom(parent, _)
            | Step::With(parent, ..)
            | Step::Formats(parent, _) => Some(parent),
        }
    }
}

type FrameFunction = Arc<dyn Fn(DataFrame) -> anyhow::Result<DataFrame> + Send + Sync>;

enum Step {
    Start(Result<Rows>),
    Filter(Pipeline, Filter),
    Transform(Pipeline, Transform),
    Custom(Pipeline, FrameFunction),
    With(Pipeline, String, Pipeline),
    Formats(Pipeline, IndexMap<String, Format>),
}

impl std::fmt::Debug for Pipeline {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.0.step {
            Step::Start(rows) => write!(formatter, "{}", rows.as_ref().map_or("?", Rows::name)),
            Step::Filter(parent, filter) => write!(formatter, "{parent:?} → {filter:?}"),
            Step::Transform(parent, transform) => write!(formatter, "{parent:?} → {transform:?}"),
            Step::With(parent, name, other) => write!(formatter, "{parent:?} with {name} ({other:?})"),
            Step::Custom(parent, _) => write!(formatter, "{parent:?} → a function"),
            Step::Formats(parent, _) => write!(formatter, "{parent:?}"),
        }
    }
}

impl Pipeline {
    fn new(step: Step, data: Option<Data>) -> Self {
        let data = OnceCell::new_with(data);
        Self(Arc::new(Stage { step, rows: OnceCell::new(), data, small_answers: Mutex::default() }))
    }

    /// A pipeline that starts from a table.
    #[doc(hidden)]
    pub fn over(engine: &Engine, catalog: &Catalog, table_label: &str) -> Result<Self> {
        let rows = Rows::of_table(engine, catalog, catalog.get(table_label)?);
        Ok(Self::new(Step::Start(Ok(rows)), None))
    }

    /// A pipeline that starts from a query whose result is known already.
    #[doc(hidden)]
    pub fn from_result(engine: &Engine, catalog: &Catalog, sql: &str, data: Data) -> Self {
        let rows = Rows::of_query(engine, catalog, sql).holding(&data);
        Self::new(Step::Start(rows), Some(data))
    }

    /// Keeps the rows that pass. On a database, the database does it.
    pub fn filter(&self, filter: Filter) -> Self {
        Self::new(Step::Filter(self.clone(), filter), None)
    }

    /// Changes the rows by one of the built-in transforms.
    pub fn transform(&self, transform: Transform) -> Self {
        Self::new(Step::Transform(self.clone(), transform), None)
    }

    /// A transform of your own. It may block.
    pub fn apply(&self, function: impl Fn(DataFrame) -> anyhow::Result<DataFrame> + Send + Sync + 'static) -> Self {
        Self::new(Step::Custom(self.clone(), Arc::new(function)), None)
    }

    /// Lets a later `sql` transform read another pipeline's result as the table of this name.
    pub fn with_table(&self, name: &str, other: &Self) -> Self {
        Self::new(Step::With(self.clone(), name.into(), other.clone()), None)
    }

    /// The same rows, with these formats chosen for their columns.
    #[doc(hidden)]
    pub fn with_formats(&self, formats: IndexMap<String, Format>) -> Self {
        if formats.is_empty() { self.clone() } else { Self::new(Step::Formats(self.clone(), formats), None) }
    }

    /// The result, computed once.
    pub async fn data(&self) -> Result<Data> {
        match &self.0.step {
            // The parent keeps the rows, as others may share it.
            Step::Formats(parent, formats) => Ok(parent.kept_data().await?.with_more_formats(formats)),
            _ => self.kept_data().await,
        }
    }

    async fn kept_data(&self) -> Result<Data> {
        let compute = || async { self.rows().await?.data().await };
        self.0.data.get_or_try_init(compute).await.cloned()
    }

    /// The result as a polars frame.
    pub async fn frame(&self) -> Result<DataFrame> {
        self.data().await?.to_frame()
    }

    /// The result's columns. A database's rows are not fetched for this.
    pub async fn columns(&self) -> Result<Vec<Column>> {
        Ok(self.rows().await?.columns)
    }

    /// The first values of a column in order, each once and without null.
    pub async fn distinct(&self, column: &str, most: usize) -> Result<Vec<Value>> {
        let rows = self.rows().await?;
        let name = rows.quoted(column)?;
        let sql = format!("SELECT DISTINCT {name} FROM {} WHERE {name} IS NOT NULL ORDER BY 1 LIMIT {most}", rows.from);
        let found = self.query_once(&rows, sql).await?;
        Ok(found.values()?.into_iter().flatten().collect())
    }

    /// The least and the greatest value of a column.
    pub async fn bounds(&self, column: &str) -> Result<(Value, Value)> {
        let rows = self.rows().await?;
        let name = rows.quoted(column)?;
        let found = self.query_once(&rows, format!("SELECT min({name}), max({name}) FROM {}", rows.from)).await?;
        let mut ends = found.values()?.into_iter().flatten();
        let least = ends.next().unwrap_or_default();
        let greatest = ends.next().unwrap_or_default();
        Ok((least, greatest))
    }

    /// Whether any row has no value in a column.
    #[doc(hidden)]
    pub async fn has_missing(&self, column: &str) -> Result<bool> {
        let rows = self.rows().await?;
        let sql = format!("SELECT 1 AS found FROM {} WHERE {} IS NULL LIMIT 1", rows.from, rows.quoted(column)?);
        Ok(self.query_once(&rows, sql).await?.rows() > 0)
    }

    /// The memory that this step's result takes so far.
    #[doc(hidden)]
    pub fn bytes(&self) -> usize {
        let held = self.0.rows.get().and_then(|rows| rows.held.as_ref());
        self.0.data.get().or(held).map_or(0, Data::bytes)
    }

    async fn query_once(&self, rows: &Rows, sql: String) -> Result<Data> {
        if let Some(known) = lock(&self.0.small_answers).get(&sql) {
            return Ok(known.clone());
        }
        let found = rows.run(&sql).await?;
        lock(&self.0.small_answers).insert(sql, found.clone());
        Ok(found)
    }

    /// Once the result has been fetched, later steps start from it and spare the source.
    fn rows(&self) -> BoxFuture<'_, Result<Rows>> {
        async move {
            // The earliest step goes first, so that a long chain needs no deep stack.
            for earlier in self.steps_to_take().into_iter().rev() {
                earlier.0.rows.get_or_try_init(|| earlier.take_step()).await?;
            }
            let rows = self.0.rows.get_or_try_init(|| self.take_step()).await?;
            match self.0.data.get() {
                Some(data) if rows.held.is_none() => rows.holding(data),
                _ => Ok(rows.clone()),
            }
        }
        .boxed()
    }

    fn parent(&self) -> Option<&Self> {
        match &self.0.step {
            Step::Start(_) => None,
            Step::Filter(parent, _)
            | Step::Transform(parent, _)
            | Step::Custom(parent, _)
            | Step::With(parent, ..)
            | Step::Formats(parent, _) => Some(parent),
        }
    }

    /// The steps before this one that have not been taken, nearest first.
    fn steps_to_take(&self) -> Vec<&Self> {
        let earlier = std::iter::successors(self.parent(), |step| step.parent());
        earlier.take_while(|step| !step.0.rows.initialized()).collect()
    }

    /// A table that nothing was done to stays in its source.
    async fn as_table(&self, name: &str) -> Result<Table> {
        if let Step::Start(Ok(rows)) = &self.0.step
            && let Some(table) = &rows.table
        {
            return Ok(Table::clone(table));
        }
        Table::in_memory(name, &self.data().await?)
    }

    async fn take_step(&self) -> Result<Rows> {
        match &self.0.step {
            Step::Start(rows) => rows.clone(),
            Step::Filter(parent, filter) => {
                let rows = parent.rows().await?;
                rows.narrow(&filter.condition(&rows.columns)?).await
            }
            Step::Transform(parent, transform) => {
                let rows = parent.rows().await?;
                steps::apply(rows, transform).boxed().await.map_err(|error| error.within(transform.name()))
            }
            Step::With(parent, name, other) => {
                let table = other.as_table(name).await?;
                parent.rows().await?.beside(name, &table).await
            }
            Step::Formats(parent, formats) => {
                let rows = parent.rows().await?;
                match &rows.held {
                    Some(data) => rows.holding(&data.with_more_formats(formats)),
                    None => Ok(rows),
                }
            }
            Step::Custom(parent, function) => {
                let frame = parent.frame().await?;
                let function = function.clone();
                let changed = tokio::task::spawn_blocking(move || function(frame)).await?;
                let changed = changed.map_err(|error| http::user_code_error(&error))?;
                parent.rows().await?.holding(&Data::from_frame(&changed)?)
            }
        }
    }
}
