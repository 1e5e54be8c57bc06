//! A query runs over its tables as their files are now, and under the names that they had when it was written.

use super::{Answer, parse};
use crate::{Catalog, Engine, Error, ErrorKind, Result, Table, table::uses_name};
use futures::FutureExt;
use sqlparser::ast::visit_relations;
use std::{ops::ControlFlow, sync::Arc};

/// Pairs of a table of a catalog and the table that takes its place.
type Replacements = Vec<(Arc<Table>, Arc<Table>)>;

impl Engine {
    /// Runs a query: in its database if it reads only one, and otherwise here.
    ///
    /// A table whose file has changed is read again first. A query that was written for an earlier reader is run as
    /// that one would have.
    pub async fn query(&self, catalog: &Catalog, sql: &str) -> Result<Answer> {
        let catalog = self.current_catalog(catalog, sql).await?;
        self.with_earlier_names(catalog, sql, |catalog| self.query_as_it_is(catalog, sql)).await
    }

    /// The catalog, with the tables that the query names as they are now. It fails if one of them cannot be read.
    pub(super) async fn current_catalog(&self, catalog: &Catalog, sql: &str) -> Result<Catalog> {
        let may_be_outdated = |table: &Table| table.live.is_some() || table.fault().is_some();
        let mut replacements = Replacements::new();
        let mut unreadable = Vec::new();
        for table in mentioned_tables(catalog, sql, may_be_outdated) {
            let current = if table.is_unread() { table.clone() } else { table.current().await };
            if current.fault().is_some() {
                unreadable.push(table);
            } else if !Arc::ptr_eq(&current, &table) {
                replacements.push((table, current));
            }
        }
        if !unreadable.is_empty() {
            // Such a name may be a column's, or stand in a text.
            let named = self.named_tables(catalog, sql).await;
            unreadable.retain(|table| named.iter().any(|other| Arc::ptr_eq(other, table)));
        }
        for table in unreadable {
            let current = table.current().await;
            if let Some(fault) = current.fault() {
                return Err(fault.clone());
            }
            replacements.push((table, current));
        }
        Ok(catalog.replacing(&replacements))
    }

    /// There are none if the query does not parse.
    async fn named_tables(&self, catalog: &Catalog, sql: &str) -> Vec<Arc<Table>> {
        let catalog = catalog.clone();
        let sql = sql.to_string();
        let find = async move {
            let mut tables = Vec::new();
            let _ = visit_relations(&parse(&sql)?, |name| {
                let mut parts = name.0.iter().rev().filter_map(|part| Some(part.as_ident()?.value.as_str()));
                if let Some(table_name) = parts.next() {
                    tables.extend(catalog.find(parts.next(), table_name).ok().cloned());
                }
                ControlFlow::<()>::Continue(())
            });
            Ok(tables)
        };
        self.offload(find).await.unwrap_or_default()
    }

    /// Does work on a query. If that fails, it is tried with the earlier names of columns that the query uses, and
    /// then with the files read as the first release read them. The error is always that of the first try.
    pub(super) async fn with_earlier_names<T, Work>(
        &self,
        catalog: Catalog,
        sql: &str,
        work: impl Fn(Catalog) -> Work,
    ) -> Result<T>
    where
        Work: Future<Output = Result<T>>,
    {
        let error = match work(catalog.clone()).await {
            Err(error) if may_be_from_earlier_reader(&error) => error,
            outcome => return outcome,
        };
        let has_past = |table: &Table| table.was_read_otherwise() || !table.findings.former.columns.is_empty();
        let mut renamed = Replacements::new();
        let tables = mentioned_tables(&catalog, sql, has_past);
        for table in &tables {
            renamed.extend(table.with_names_used_in(sql)?.map(|with_names| (table.clone(), Arc::new(with_names))));
        }
        if !renamed.is_empty()
            && let Ok(outcome) = work(catalog.replacing(&renamed)).await
        {
            return Ok(outcome);
        }
        let mut released = Replacements::new();
        for table in &tables {
            if let Some(as_released) = self.as_released(table).boxed().await {
                let with_names = as_released.with_names_used_in(sql)?;
                released.push((table.clone(), Arc::new(with_names.unwrap_or(as_released))));
            }
        }
        if released.is_empty() {
            return Err(error);
        }
        released.extend(renamed);
        work(catalog.replacing(&released)).await.map_err(|_| error)
    }
}

fn may_be_from_earlier_reader(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::UnknownName | ErrorKind::Invalid | ErrorKind::Value)
}

/// The tables of some kind whose names stand in the query's text. That is quicker to tell than which it reads.
fn mentioned_tables(catalog: &Catalog, sql: &str, is_wanted: impl Fn(&Table) -> bool) -> Vec<Arc<Table>> {
    let sql = sql.to_lowercase();
    let is_mentioned =
        |table: &Table| std::iter::once(&table.name).chain(&table.former_names).any(|name| uses_name(&sql, name, &[]));
    catalog.every_table().filter(|table| is_wanted(table) && is_mentioned(table)).cloned().collect()
}
