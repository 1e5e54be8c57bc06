//! Moves a filter from before an outer join to after it.
//!
//! In `orders LEFT JOIN customers`, filtering the customers first removes no order: it only takes their customers away.

mod sides;
mod uses;

use super::{
    build,
    outline::Outline,
    parse::{on_deep_stack, parse, template},
};
use crate::{Error, Result, table::is_same_name};
use sides::{Relation, relations_of};
use sqlparser::{
    ast::{
        Expr, Ident, ObjectName, Query, Select, TableFactor, Visit, VisitMut, Visitor, VisitorMut,
        visit_expressions_mut, visit_relations,
    },
    tokenizer::Span,
};
use std::{convert::Infallible, ops::ControlFlow};
use uses::Columns;

/// A table that a query reads, with the filters that have been applied to it.
#[derive(Debug)]
pub struct FilteredTable {
    /// `name` or `qualifier.name`, as the query has it.
    pub label: String,
    pub columns: Vec<String>,
    pub filters: Vec<TableFilter>,
}

#[derive(Debug)]
pub struct TableFilter {
    /// Equal in all the tables that one filter drives.
    pub key: String,
    pub column: String,
    /// SQL over the table's own columns.
    pub condition: String,
}

/// A query that applies some filters itself.
#[derive(Debug, Default)]
pub struct FilteredJoins {
    pub sql: String,
    pub stand_ins: Vec<StandIn>,
    /// The filters that stay before an outer join, where they remove no row of its other side.
    pub left_before: Vec<FilterOfTable>,
}

/// A new name in the query, for a table without the filters that were moved.
#[derive(Debug)]
pub struct StandIn {
    pub name: String,
    pub table: usize,
    pub moved_keys: Vec<String>,
}

#[derive(Debug, PartialEq)]
pub struct FilterOfTable {
    pub table: usize,
    pub key: String,
}

/// Whether the query has a `LEFT`, `RIGHT` or `FULL` join at any depth.
pub fn has_outer_join(sql: &str) -> bool {
    let find = || parse(sql).is_ok_and(|query| Visit::visit(&query, &mut OuterJoinFinder).is_break());
    on_deep_stack(find).unwrap_or_default()
}

/// Makes the filters of each outer join's optional tables choose among the joined rows.
pub fn filter_after_outer_joins(sql: &str, tables: &[FilteredTable]) -> Result<FilteredJoins> {
    let rewrite = || {
        let mut query = parse(sql)?;
        let mut mover = Mover {
            names: Names::of(&query, tables),
            tested_for_null: uses::names_tested_for_null(&query),
            renamed: Vec::new(),
            done: FilteredJoins::default(),
        };
        if let ControlFlow::Break(error) = VisitMut::visit(&mut query, &mut mover) {
            return Err(error);
        }
        let sql = if mover.done.stand_ins.is_empty() { sql.to_string() } else { query.to_string() };
        Ok(FilteredJoins { sql, ..mover.done })
    };
    on_deep_stack(rewrite).unwrap_or_else(|| Err(Error::new("The query's joins could not be filtered.")))
}

struct OuterJoinFinder;

impl Visitor for OuterJoinFinder {
    type Break = ();

    fn pre_visit_select(&mut self, select: &Select) -> ControlFlow<()> {
        let is_found = relations_of(select).iter().any(|relation| !relation.kept_without_it.is_empty());
        if is_found { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// What the names in a query's `FROM` clauses mean.
struct Names<'a> {
    tables: &'a [FilteredTable],
    /// Where a name means a `WITH` query.
    defined_mentions: Vec<Span>,
    /// Each `WITH` query, with the names that it reads.
    definitions: Vec<(Ident, Vec<ObjectName>)>,
}

impl<'a> Names<'a> {
    fn of(query: &Query, tables: &'a [FilteredTable]) -> Self {
        let mentions = Outline::of(query).mentions;
        let defined = mentions.iter().filter(|mention| mention.target.is_some());
        let defined_mentions = defined.map(|mention| mention.name.span).collect();
        let mut names = Self { tables, defined_mentions, definitions: Vec::new() };
        let ControlFlow::Continue(()) = Visit::visit(query, &mut names);
        names
    }

    fn table_called(&self, written: &ObjectName) -> Option<usize> {
        let parts: Vec<&Ident> = written.0.iter().filter_map(|part| part.as_ident()).collect();
        let label = match parts[..] {
            [name] if !self.defined_mentions.contains(&name.span) => name.value.clone(),
            [.., qualifier, name] => format!("{}.{}", qualifier.value, name.value),
            _ => return None,
        };
        self.tables.iter().position(|table| is_same_name(&table.label, &label))
    }

    /// The tables that a relation reads, also through subqueries and `WITH` queries.
    fn tables_under(&self, factor: &TableFactor) -> Vec<usize> {
        let mut found = Vec::new();
        let mut unopened: Vec<_> = self.definitions.iter().collect();
        let mut waiting = names_read(factor);
        while let Some(written) = waiting.pop() {
            if let Some(table) = self.table_called(&written) {
                found.push(table);
            } else if let Some(last) = last_part(&written) {
                for (_, read) in unopened.extract_if(.., |definition| is_same_name(&definition.0.value, &last.value)) {
                    waiting.extend(read.iter().cloned());
                }
            }
        }
        found
    }

    /// The table that a relation is, with the name that its columns go by.
    fn plain_table<'f>(&self, factor: &'f TableFactor) -> Option<(usize, &'f Ident)> {
        let TableFactor::Table { name, alias, args: None, .. } = factor else { return None };
        let table = self.table_called(name)?;
        match alias {
            Some(alias) if alias.columns.is_empty() => Some((table, &alias.name)),
            Some(_) => None,
            None => Some((table, last_part(name)?)),
        }
    }
}

impl Visitor for Names<'_> {
    type Break = Infallible;

    fn pre_visit_query(&mut self, query: &Query) -> ControlFlow<Infallible> {
        for definition in query.with.iter().flat_map(|with| &with.cte_tables) {
            self.definitions.push((definition.alias.name.clone(), names_read(&*definition.query)));
        }
        ControlFlow::Continue(())
    }
}

fn last_part(name: &ObjectName) -> Option<&Ident> {
    name.0.last()?.as_ident()
}

fn names_read(part: &impl Visit) -> Vec<ObjectName> {
    let mut names = Vec::new();
    let ControlFlow::Continue(()) = visit_relations(part, |name| {
        names.push(name.clone());
        ControlFlow::<Infallible>::Continue(())
    });
    names
}

struct Mover<'a> {
    names: Names<'a>,
    tested_for_null: Vec<String>,
    /// Where a table's name is to give way to a stand-in's.
    renamed: Vec<(Span, String)>,
    done: FilteredJoins,
}

impl Mover<'_> {
    /// Gives the conditions that the `SELECT` takes over from one of its optional relations.
    fn take_over(&mut self, select: &Select, relation: &Relation) -> Result<Vec<Expr>> {
        let tables = self.names.tables;
        let other_tables = relation.kept_without_it.iter().flat_map(|other| self.names.tables_under(other));
        let other_keys: Vec<&String> =
            other_tables.flat_map(|table| &tables[table].filters).map(|filter| &filter.key).collect();
        let Some((table, alias)) = self.names.plain_table(relation.factor) else {
            for table in self.names.tables_under(relation.factor) {
                for filter in &tables[table].filters {
                    self.leave_before(table, filter, relation, &other_keys);
                }
            }
            return Ok(Vec::new());
        };

        let columns = Columns { alias: &alias.value, names: &tables[table].columns };
        // The totals are filtered already, and the other side lists the groups that they are wanted for.
        if columns.are_all_that_is_summarized(select) {
            return Ok(Vec::new());
        }
        let is_tested = |name: &String| self.tested_for_null.iter().any(|tested| is_same_name(tested, name));
        let asks_for_unmatched_rows = columns.names.iter().any(is_tested);
        let mut conditions = Vec::new();
        let mut moved_keys = Vec::new();
        for filter in &tables[table].filters {
            if asks_for_unmatched_rows || other_keys.contains(&&filter.key) {
                self.leave_before(table, filter, relation, &other_keys);
            } else {
                conditions.push(qualified(&filter.condition, alias)?);
                moved_keys.push(filter.key.clone());
            }
        }
        if let TableFactor::Table { name: written, .. } = relation.factor
            && let Some(last) = last_part(written)
            && !moved_keys.is_empty()
        {
            let name = format!("__joined_{}", self.done.stand_ins.len());
            self.renamed.push((last.span, name.clone()));
            self.done.stand_ins.push(StandIn { name, table, moved_keys });
        }
        Ok(conditions)
    }

    fn leave_before(&mut self, table: usize, filter: &TableFilter, relation: &Relation, other_keys: &[&String]) {
        // A filter on both sides of a join's key takes no row's match away.
        let is_harmless = other_keys.contains(&&filter.key) && relation.is_joined_on(&filter.column);
        let left = FilterOfTable { table, key: filter.key.clone() };
        if !is_harmless && !self.done.left_before.contains(&left) {
            self.done.left_before.push(left);
        }
    }
}

impl VisitorMut for Mover<'_> {
    type Break = Error;

    fn pre_visit_select(&mut self, select: &mut Select) -> ControlFlow<Error> {
        let mut conditions = Vec::new();
        for relation in relations_of(select).iter().filter(|relation| !relation.kept_without_it.is_empty()) {
            match self.take_over(select, relation) {
                Ok(taken) => conditions.extend(taken),
                Err(error) => return ControlFlow::Break(error),
            }
        }
        if !conditions.is_empty() {
            conditions.extend(select.selection.take());
            select.selection = Some(build::all_of(conditions.into_iter().map(build::bracketed)));
        }
        ControlFlow::Continue(())
    }

    fn post_visit_table_factor(&mut self, factor: &mut TableFactor) -> ControlFlow<Error> {
        if let TableFactor::Table { name, alias, .. } = factor
            && let Some(written) = last_part(name).cloned()
            && let Some((_, stand_in)) = self.renamed.iter().find(|(span, _)| *span == written.span)
        {
            *name = vec![build::quoted(stand_in)].into();
            if alias.is_none() {
                let mut own_name = build::alias("", &[]);
                own_name.name = written;
                *alias = Some(own_name);
            }
        }
        ControlFlow::Continue(())
    }
}

fn qualified(condition: &str, alias: &Ident) -> Result<Expr> {
    let mut expression = template(condition, &[])?;
    let ControlFlow::Continue(()) = visit_expressions_mut(&mut expression, |part| {
        if let Expr::Identifier(column) = part {
            *part = Expr::CompoundIdentifier(vec![alias.clone(), column.clone()]);
        }
        ControlFlow::<Infallible>::Continue(())
    });
    Ok(expression)
}
