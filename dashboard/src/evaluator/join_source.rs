//! The `join` source: tables of other sources, side by side.

use super::Evaluator;
use crate::parts::{JoinKind, JoinedPart};
use candela_engine::{Catalog, Column, Result, Table, refuse, text::quote_name};
use futures::{FutureExt, future::BoxFuture};
use indexmap::IndexMap;
use std::sync::Arc;

/// One side of a join, with the columns that it is joined on.
struct Side {
    table: Table,
    keys: Vec<String>,
}

impl Evaluator {
    /// They change when one of these sources is read again.
    pub(super) fn keys_of_sources<'a>(&'a self, names: &'a [String]) -> BoxFuture<'a, Result<Vec<String>>> {
        async move {
            let mut keys = Vec::new();
            for name in names {
                keys.push(self.open(name).await?.key.clone());
            }
            Ok(keys)
        }
        .boxed()
    }

    pub(super) fn read_join<'a>(
        &'a self,
        wanted: &'a IndexMap<String, Vec<JoinedPart>>,
    ) -> BoxFuture<'a, Result<Vec<Table>>> {
        async move {
            let mut tables = Vec::new();
            for (name, parts) in wanted {
                let mut table = self.joined(parts).await.map_err(|error| error.within(name))?;
                table.name.clone_from(name);
                table.is_listed = true;
                tables.push(table);
            }
            Ok(tables)
        }
        .boxed()
    }

    async fn joined(&self, parts: &[JoinedPart]) -> Result<Table> {
        let [first, others @ ..] = parts else { refuse!("there is no table to join.") };
        let mut left = self.side(first, "earlier").await?;
        for part in others {
            let right = self.side(part, "added").await?;
            let sql = join_query(&left, &right, part.how)?;
            let catalog = Catalog::of([Arc::new(left.table), Arc::new(right.table)]);
            left.table = Table::in_memory("earlier", &self.spec.engine.query(&catalog, &sql).await?.data)?;
        }
        Ok(left.table)
    }

    async fn side(&self, part: &JoinedPart, alias: &str) -> Result<Side> {
        let source = self.open(&part.source).await?;
        let mut table = Table::clone(&*self.prepared_table(&source, part.table.as_deref()).await?);
        let columns = table.columns();
        let mut keys = Vec::new();
        for key in &part.index {
            keys.push(Column::find(&columns, key).map_err(|error| error.within(&table.name))?.name.clone());
        }
        table.name = alias.into();
        table.is_listed = true;
        Ok(Side { table, keys })
    }
}

/// As in pandas, the rows are sorted by the keys, and a column that both sides have gets `_x` and `_y`.
fn join_query(left: &Side, right: &Side, how: JoinKind) -> Result<String> {
    if left.keys.len() != right.keys.len() {
        refuse!("one index has {} columns, and another has {}.", left.keys.len(), right.keys.len());
    }
    let left_columns = left.table.column_names();
    let mut right_columns = right.table.column_names();
    right_columns.retain(|name| !right.keys.contains(name));

    let mut outputs = Vec::new();
    for name in &left_columns {
        let value = format!("earlier.{}", quote_name(name));
        outputs.push(match left.keys.iter().position(|key| key == name) {
            Some(position) if how == JoinKind::Outer => {
                format!("COALESCE({value}, added.{}) AS {}", quote_name(&right.keys[position]), quote_name(name))
            }
            None if right_columns.contains(name) => format!("{value} AS {}", quote_name(&format!("{name}_x"))),
            _ => format!("{value} AS {}", quote_name(name)),
        });
    }
    for name in &right_columns {
        let new_name = if left_columns.contains(name) { format!("{name}_y") } else { name.clone() };
        outputs.push(format!("added.{} AS {}", quote_name(name), quote_name(&new_name)));
    }
    let mut conditions = Vec::new();
    let mut order = Vec::new();
    for (left_key, right_key) in left.keys.iter().zip(&right.keys) {
        conditions.push(format!("earlier.{} = added.{}", quote_name(left_key), quote_name(right_key)));
        order.push((left_columns.iter().position(|name| name == left_key).unwrap_or(0) + 1).to_string());
    }
    let join = match how {
        JoinKind::Left => "LEFT JOIN",
        JoinKind::Inner => "JOIN",
        JoinKind::Outer => "FULL JOIN",
    };
    let outputs = outputs.join(", ");
    Ok(format!(
        "SELECT {outputs} FROM earlier {join} added ON {} ORDER BY {}",
        conditions.join(" AND "),
        order.join(", ")
    ))
}
