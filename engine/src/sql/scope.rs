//! The names that are visible at one point of a query.

use super::{ColumnRef, build};
use crate::{Error, ErrorKind, Result, Table, table::is_same_name, text};
use sqlparser::ast::{Expr, Ident};
use std::{collections::HashMap, sync::Arc};

/// One item of a FROM clause.
#[derive(Clone)]
pub(super) struct Relation {
    /// What the resolved query calls it. No enclosing query has a relation of this name.
    pub alias: String,
    pub written_alias: String,
    /// `None` where only the planner knows them, as for a table function.
    pub columns: Option<Vec<String>>,
    pub table: Option<Arc<Table>>,
    /// Whether it is a function with one column, which its alias also stands for.
    pub is_value: bool,
    /// Whether that column holds the items of a list, which may be records.
    pub is_item: bool,
}

impl Relation {
    pub fn new(alias: &str, columns: Option<Vec<String>>) -> Self {
        Self { alias: alias.into(), written_alias: alias.into(), columns, table: None, is_value: false, is_item: false }
    }

    pub fn known_columns(&self) -> impl Iterator<Item = &String> + Clone {
        self.columns.iter().flatten()
    }

    pub fn has_column(&self, name: &str) -> bool {
        self.known_columns().any(|column| column == name)
    }

    fn is_table(&self, source: &str, name: &str) -> bool {
        let Some(table) = &self.table else { return false };
        table.source.eq_ignore_ascii_case(source) && table.name.eq_ignore_ascii_case(name)
    }
}

/// What one SELECT can name.
#[derive(Clone, Default)]
pub(super) struct Scope {
    pub relations: Vec<Relation>,
    /// Names given in the select list.
    pub aliases: Vec<String>,
    /// The known columns that `*` stands for, in their order.
    pub star: Vec<StarColumn>,
}

#[derive(Clone)]
pub(super) struct StarColumn {
    pub name: String,
    pub value: Expr,
    /// Whether `USING` made it of two columns.
    pub is_merged: bool,
}

/// A column of one of a scope's relations.
#[derive(Clone, PartialEq)]
pub(super) struct ScopeColumn {
    /// The position in [`Scope::relations`].
    pub relation: usize,
    pub name: String,
}

impl Scope {
    pub fn columns(&self) -> impl Iterator<Item = &String> + Clone {
        self.relations.iter().flat_map(Relation::known_columns)
    }

    pub fn relation(&self, alias: &str) -> Option<&Relation> {
        let alias = pick(alias, self.relations.iter().map(|relation| &relation.written_alias))?;
        self.relations.iter().find(|relation| relation.written_alias == *alias)
    }

    pub fn add(&mut self, relation: Relation) {
        let mut copies: HashMap<&String, usize> = HashMap::new();
        for name in relation.known_columns() {
            // The planner calls the second of two columns with one name `name:1`.
            let earlier = copies.entry(name).or_default();
            let exact_name = if *earlier == 0 { name.clone() } else { format!("{name}:{earlier}") };
            *earlier += 1;
            let value = build::column(&relation.alias, &exact_name);
            self.star.push(StarColumn { name: name.clone(), value, is_merged: false });
        }
        self.relations.push(relation);
    }

    /// The column of `*` that a name means, if there is just one.
    pub fn star_column(&self, name: &str) -> Option<&StarColumn> {
        let name = pick(name, self.star.iter().map(|column| &column.name))?;
        let mut holders = self.star.iter().filter(|column| column.name == *name);
        holders.next().filter(|_| holders.next().is_none())
    }

    pub fn merged_column(&self, name: &str) -> Option<&StarColumn> {
        self.star_column(name).filter(|column| column.is_merged)
    }

    /// The column that a resolved expression is, if it is one of this scope.
    pub fn column_of(&self, expression: &Expr) -> Option<ScopeColumn> {
        let (alias, name) = match expression {
            Expr::Nested(inner) => return self.column_of(inner),
            Expr::Identifier(column) => (None, &column.value),
            Expr::CompoundIdentifier(path) if path.len() == 2 => (Some(&path[0].value), &path[1].value),
            _ => return None,
        };
        let holds =
            |relation: &Relation| alias.is_none_or(|alias| *alias == relation.alias) && relation.has_column(name);
        Some(ScopeColumn { relation: self.relations.iter().position(holds)?, name: name.clone() })
    }

    /// The stored column that a resolved expression is, if it is one of a table in this scope.
    pub fn stored_column_of(&self, expression: &Expr) -> Option<ColumnRef> {
        let column = self.column_of(expression)?;
        Some(ColumnRef { table: self.relations[column.relation].table.clone()?, column: column.name })
    }
}

/// The name that an identifier means: its exact spelling if there is one, or else any letter case.
pub(super) fn pick<'a>(wanted: &str, mut names: impl Iterator<Item = &'a String> + Clone) -> Option<&'a String> {
    if let Some(exact) = names.clone().find(|name| *name == wanted) {
        return Some(exact);
    }
    let lower = wanted.to_lowercase();
    names.find(|name| name.to_lowercase() == lower)
}

/// Gives an identifier its real spelling, quoted so that nothing folds it.
pub(super) fn respell(ident: &mut Ident, name: &str) {
    ident.value = name.into();
    ident.quote_style = Some('"');
}

pub(super) fn located(error: Error, ident: &Ident) -> Error {
    error.at(ident.span.start.line, ident.span.start.column)
}

/// Resolves a bare column name, in the innermost scope first.
pub(super) fn resolve_name(scopes: &[Scope], ident: &mut Ident) -> Result<()> {
    for scope in scopes.iter().rev() {
        let column = pick(&ident.value, scope.columns());
        if let Some(name) = column.or_else(|| pick(&ident.value, scope.aliases.iter())) {
            respell(ident, name);
            return Ok(());
        }
    }
    let planner_may_know = relations_in(scopes).any(|relation| relation.columns.is_none());
    if planner_may_know {
        return Ok(());
    }
    Err(no_column(ident, scopes.iter().rev().flat_map(Scope::columns)))
}

/// What to write for a resolved bare name that a planner might take for another column.
///
/// That is a column which `USING` merged, or one of an enclosing query.
pub(super) fn exact_form(scopes: &[Scope], name: &str) -> Option<Expr> {
    for (distance, scope) in scopes.iter().rev().enumerate() {
        if scope.columns().any(|column| column == name) {
            let column = scope.star_column(name).filter(|column| column.is_merged || distance > 0)?;
            return Some(column.value.clone());
        }
        let has_unknown_columns = scope.relations.iter().any(|relation| relation.columns.is_none());
        if has_unknown_columns || scope.aliases.iter().any(|alias| alias == name) {
            return None;
        }
    }
    None
}

/// The path of the one column of the function that has this alias.
pub(super) fn function_value(scopes: &[Scope], alias: &Ident) -> Option<Expr> {
    let relation = find_relation(scopes, alias).filter(|relation| relation.is_value)?;
    Some(build::column(&relation.written_alias, relation.known_columns().next()?))
}

/// Resolves `table.column`, `source.table.column`, `column.field`, or a column with dots in its name.
pub(super) fn resolve_path(scopes: &[Scope], path: &mut Vec<Ident>) -> Result<()> {
    remove_source(scopes, path);
    let [first, second, ..] = &mut path[..] else { return Ok(()) };
    if let Some(relation) = find_relation(scopes, first) {
        respell(first, &relation.alias);
        // After `unnest(items) AS item`, `item.price` is a field of the column `item`.
        let name = &relation.written_alias;
        if relation.is_item && relation.has_column(name) && !is_same_name(name, &second.value) {
            path.insert(1, build::quoted(name));
        } else if let Some(columns) = &relation.columns {
            let name = pick(&second.value, columns.iter()).ok_or_else(|| no_column(second, columns.iter()))?;
            respell(second, name);
        }
        return Ok(());
    }
    if resolve_name(scopes, first).is_ok() {
        return Ok(());
    }
    let dotted = path.iter().map(|part| part.value.as_str()).collect::<Vec<_>>().join(".");
    if let Some(name) = scopes.iter().rev().find_map(|scope| pick(&dotted, scope.columns())) {
        path.truncate(1);
        respell(&mut path[0], name);
        return Ok(());
    }
    let table = &path[0];
    let aliases = scopes.iter().flat_map(|scope| &scope.relations).map(|relation| relation.written_alias.as_str());
    let hint = text::suggest(&table.value, aliases);
    Err(unknown_name(format!("There is no table \"{}\" in FROM.{hint}", table.value), table))
}

/// Shortens `source.table.column` to the table's alias and the column.
fn remove_source(scopes: &[Scope], path: &mut Vec<Ident>) {
    let [source, table, _] = &path[..] else { return };
    if let Some(relation) = relations_in(scopes).find(|relation| relation.is_table(&source.value, &table.value)) {
        path[1].value = relation.written_alias.clone();
        path.remove(0);
    } else if find_relation(scopes, source).is_none() && find_relation(scopes, table).is_some() {
        path.remove(0);
    }
}

/// The relations of all scopes, those of the innermost first.
fn relations_in(scopes: &[Scope]) -> impl Iterator<Item = &Relation> {
    scopes.iter().rev().flat_map(|scope| &scope.relations)
}

fn find_relation<'a>(scopes: &'a [Scope], alias: &Ident) -> Option<&'a Relation> {
    scopes.iter().rev().find_map(|scope| scope.relation(&alias.value))
}

fn no_column<'a>(ident: &Ident, known: impl Iterator<Item = &'a String>) -> Error {
    let hint = text::suggest(&ident.value, known.map(String::as_str));
    unknown_name(format!("There is no column \"{}\".{hint}", ident.value), ident)
}

fn unknown_name(message: String, ident: &Ident) -> Error {
    located(Error::of_kind(ErrorKind::UnknownName, message), ident)
}
