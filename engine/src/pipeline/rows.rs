//! The rows between two steps: held in memory, or a query that their source has yet to run.

use crate::{Catalog, Column, Data, Engine, Result, Table, refuse, text::quote_name};
use std::{collections::HashSet, sync::Arc};

const HELD: &str = "__held";

#[derive(Clone)]
pub(super) struct Rows {
    pub engine: Engine,
    pub catalog: Catalog,
    /// The table that the pipeline started from.
    pub table: Option<Arc<Table>>,
    /// What follows FROM.
    pub from: String,
    pub columns: Vec<Column>,
    /// A sort that is still to be done, as a subquery does not keep one.
    pub order: Vec<String>,
    pub held: Option<Data>,
}

/// One entry of a select list.
pub(super) struct Output {
    pub sql: String,
    pub name: String,
}

impl Output {
    /// The column as it is.
    pub fn of(column: &Column) -> Self {
        Self { sql: quote_name(&column.name), name: column.name.clone() }
    }
}

impl Rows {
    pub fn of_table(engine: &Engine, catalog: &Catalog, table: &Arc<Table>) -> Self {
        Self {
            table: Some(table.clone()),
            from: format!("{}.{}", quote_name(&table.source), quote_name(&table.name)),
            columns: table.columns(),
            held: table.data.clone(),
            ..Self::of_query(engine, catalog, "")
        }
    }

    pub fn of_query(engine: &Engine, catalog: &Catalog, sql: &str) -> Self {
        Self {
            engine: engine.clone(),
            catalog: catalog.clone(),
            table: None,
            from: format!("({sql}) AS step"),
            columns: Vec::new(),
            order: Vec::new(),
            held: None,
        }
    }

    /// Rows that are this data, held in memory, with the same tables in reach.
    pub fn holding(&self, data: &Data) -> Result<Self> {
        let table = Table::in_memory(HELD, data)?;
        Ok(Self {
            from: HELD.into(),
            columns: table.columns(),
            order: Vec::new(),
            held: table.data.clone(),
            catalog: Catalog::of(self.catalog.tables().iter().cloned().chain([Arc::new(table)])),
            ..self.clone()
        })
    }

    pub fn name(&self) -> &str {
        self.table.as_ref().map_or("data", |table| &table.name)
    }

    /// The same rows, with a table in reach under `name` or `source.name`, in place of any that was.
    pub async fn beside(&self, label: &str, table: &Table) -> Result<Self> {
        let (source, name) = match label.split_once('.') {
            Some((source, name)) => (Some(source), name),
            None => (None, label),
        };
        let is_replaced =
            |other: &Table| other.name.eq_ignore_ascii_case(name) && source.is_none_or(|source| other.source == source);
        // The rows so far must not depend on the table that gives way.
        let rows = if self.table.as_deref().is_some_and(is_replaced) {
            self.holding(&self.data().await?)?
        } else {
            self.clone()
        };
        let added = Table { name: name.into(), source: source.unwrap_or(&table.source).into(), ..table.clone() };
        // A database's table also answers to its schema's name. It gives that up, and keeps its own.
        let outranked = |other: &Arc<Table>| {
            if source.is_some() && other.is_called(source, name) {
                Arc::new(Table { rank: table.rank.saturating_add(1), ..Table::clone(other) })
            } else {
                other.clone()
            }
        };
        let kept = rows.catalog.tables().iter().filter(|other| !is_replaced(other)).map(outranked);
        Ok(Self { catalog: Catalog::of(kept.chain([Arc::new(added)])), ..rows })
    }

    pub fn column(&self, name: &str) -> Result<&Column> {
        Column::find(&self.columns, name)
    }

    pub fn quoted(&self, name: &str) -> Result<String> {
        Ok(quote_name(&self.column(name)?.name))
    }

    pub fn all_quoted(&self, names: &[String]) -> Result<Vec<String>> {
        names.iter().map(|name| self.quoted(name)).collect()
    }

    /// The select list that changes nothing, for a step to alter.
    pub fn outputs(&self) -> Vec<Output> {
        self.columns.iter().map(Output::of).collect()
    }

    pub fn query(&self) -> String {
        let order = if self.order.is_empty() { String::new() } else { format!(" ORDER BY {}", self.order.join(", ")) };
        format!("SELECT * FROM {}{order}", self.from)
    }

    pub async fn run(&self, sql: &str) -> Result<Data> {
        // On the heap, as every step that awaits it would otherwise need room for it on the stack.
        match Box::pin(self.engine.query(&self.catalog, sql)).await {
            Ok(answer) => Ok(answer.data),
            Err(mut error) => {
                // The position would be one in SQL that nobody wrote.
                error.position = None;
                Err(error)
            }
        }
    }

    pub async fn fetch(&self, sql: &str) -> Result<Self> {
        self.holding(&self.run(sql).await?)
    }

    /// The same rows, ready to be a subquery.
    pub async fn with_sort_done(&self) -> Result<Self> {
        if self.order.is_empty() { Ok(self.clone()) } else { self.fetch(&self.query()).await }
    }

    pub async fn data(&self) -> Result<Data> {
        match &self.held {
            Some(data) => Ok(data.clone()),
            None => self.run_in_order(&self.query()).await,
        }
    }

    /// Reading a large file in parallel would shuffle its rows.
    pub async fn run_in_order(&self, sql: &str) -> Result<Data> {
        let mut rows = self.clone();
        Arc::make_mut(&mut rows.engine.session).config_mut().options_mut().execution.target_partitions = 1;
        rows.run(sql).await
    }

    /// The rows in memory with their positions as one more column, which `columns` leaves out.
    pub async fn numbered(&self) -> Result<Self> {
        let numbered = self.data().await?.numbered()?;
        Ok(Self { columns: self.columns.clone(), ..self.holding(&numbered)? })
    }

    /// A list for SELECT that leaves the positions out.
    pub fn select_list(&self) -> String {
        self.columns.iter().map(|column| quote_name(&column.name)).collect::<Vec<_>>().join(", ")
    }

    /// Keeps the rows for which a condition in SQL holds.
    pub async fn narrow(&self, condition: &str) -> Result<Self> {
        let sql = format!("SELECT {} FROM {} WHERE {condition}", self.select_list(), self.from);
        if self.held.is_some() {
            return self.fetch(&sql).await;
        }
        Ok(Self { from: format!("({sql}) AS step"), ..self.clone() })
    }

    pub async fn select(&self, outputs: &[Output]) -> Result<Self> {
        if outputs.is_empty() {
            refuse!(Invalid, "No column is left. Choose at least one.");
        }
        let mut names = HashSet::new();
        let mut list = Vec::new();
        for Output { sql, name } in outputs {
            if !names.insert(name) {
                refuse!(Invalid, "Two columns would be called \"{name}\".");
            }
            list.push(format!("{sql} AS {}", quote_name(name)));
        }
        let rows = self.with_sort_done().await?;
        let sql = format!("SELECT {} FROM {}", list.join(", "), rows.from);
        if rows.held.is_some() {
            return rows.fetch(&sql).await;
        }
        let known_columns: Option<Vec<Column>> = outputs.iter().map(|output| rows.passed_through(output)).collect();
        let columns = match known_columns {
            Some(columns) => columns,
            None => rows.run(&format!("{sql} LIMIT 1")).await?.columns(),
        };
        Ok(Self { from: format!("({sql}) AS step"), columns, ..rows })
    }

    /// The column that an output gives, if it is one of these under whatever name.
    fn passed_through(&self, output: &Output) -> Option<Column> {
        let column = self.columns.iter().find(|column| quote_name(&column.name) == output.sql)?;
        Some(Column::new(&output.name, column.kind))
    }

    /// In memory, ties keep their order.
    pub async fn sort(&self, mut keys: Vec<String>) -> Result<Self> {
        if self.held.is_none() {
            return Ok(Self { order: [keys, self.order.clone()].concat(), ..self.clone() });
        }
        let rows = self.numbered().await?;
        keys.push(quote_name(Data::ROW_NUMBER));
        rows.fetch(&format!("SELECT {} FROM {} ORDER BY {}", rows.select_list(), rows.from, keys.join(", "))).await
    }
}
