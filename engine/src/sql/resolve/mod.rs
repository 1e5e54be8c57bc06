//! Gives every name in a query its real spelling, so that any engine reads it the same way.

mod expressions;
mod from;
mod functions;
mod outputs;
mod pivots;
mod shadowed;
mod using;

pub(super) use from::join_constraint;

use super::{
    Facts,
    outline::count_mentions,
    scope::{Relation, Scope, pick, resolve_name, respell},
};
use crate::{
    Catalog, Result, Table, refuse, statistics,
    syntax::{TABLE_PREFIX, function_name},
};
use outputs::STAND_IN_PREFIX;
use sqlparser::ast::{Cte, Expr, Ident, OrderBy, OrderByKind, Query, Select, SelectItem, SetExpr};
use std::sync::Arc;

/// A query whose tables are numbered and whose names are exact.
#[derive(Clone)]
pub(super) struct Resolved {
    pub query: Query,
    /// The tables and results that it names, in the order of their numbers.
    pub tables: Vec<Arc<Table>>,
    pub facts: Facts,
    /// What to show for the output columns that got a stand-in name.
    labels: Vec<String>,
}

impl Resolved {
    pub fn display_name(&self, name: &str) -> String {
        let number = name.strip_prefix(STAND_IN_PREFIX).and_then(|number| number.parse::<usize>().ok());
        let label = number.and_then(|number| self.labels.get(number));
        label.map_or(name, String::as_str).into()
    }
}

pub(super) fn resolve(mut query: Query, catalog: &Catalog) -> Result<Resolved> {
    let mut resolver = Resolver::new(catalog);
    resolver.query(&mut query, Level::Outermost)?;
    Ok(Resolved { query, tables: resolver.tables, facts: resolver.facts, labels: resolver.labels })
}

/// What a query's columns are called when it stands inside another, if that is known.
pub(super) fn nested_column_names(mut query: Query, catalog: &Catalog) -> ColumnNames {
    Resolver::new(catalog).query(&mut query, Level::Nested).ok()?
}

/// A relation's column names, where they are known.
type ColumnNames = Option<Vec<String>>;

/// Whether a query's columns are shown to a person, or are named by an enclosing query.
#[derive(Clone, Copy, PartialEq)]
enum Level {
    Outermost,
    Nested,
}

struct Resolver<'a> {
    catalog: &'a Catalog,
    tables: Vec<Arc<Table>>,
    facts: Facts,
    labels: Vec<String>,
    /// The WITH queries in reach.
    with_queries: Vec<Relation>,
    /// What each enclosing SELECT can name, from the outermost in.
    scopes: Vec<Scope>,
}

/// The part of a query between its WITH and its ORDER BY, once it is resolved.
struct Body {
    names: ColumnNames,
    /// What the ORDER BY can name.
    scope: Scope,
}

impl<'a> Resolver<'a> {
    fn new(catalog: &'a Catalog) -> Self {
        Self {
            catalog,
            tables: Vec::new(),
            facts: Facts::default(),
            labels: Vec::new(),
            with_queries: Vec::new(),
            scopes: Vec::new(),
        }
    }

    fn query(&mut self, query: &mut Query, level: Level) -> Result<ColumnNames> {
        if !query.pipe_operators.is_empty() {
            refuse!(Invalid, "Pipe operators are not supported. Write the query with SELECT.");
        }
        let reach = self.with_queries.len();
        if let Some(with) = &mut query.with {
            for cte in &mut with.cte_tables {
                self.with_query(cte, with.recursive, reach)?;
            }
        }
        let Body { names, scope } = self.body(&mut query.body, level)?;
        self.scopes.push(scope);
        if let Some(OrderBy { kind: OrderByKind::Expressions(keys), .. }) = &mut query.order_by {
            for key in keys {
                self.sort_key(&mut key.expr, names.as_deref().unwrap_or_default(), &query.body)?;
            }
        }
        self.expressions(&mut query.limit_clause)?;
        self.expressions(&mut query.fetch)?;
        self.scopes.pop();
        self.with_queries.truncate(reach);
        Ok(names)
    }

    /// `outer_count` is how many of the WITH queries in reach belong to enclosing queries.
    fn with_query(&mut self, cte: &mut Cte, may_recurse: bool, outer_count: usize) -> Result<()> {
        if cte.alias.name.value.to_lowercase().starts_with(TABLE_PREFIX) {
            refuse!(Invalid, "Names that start with {TABLE_PREFIX} are reserved.");
        }
        // The planner does not let one WITH query hide another.
        let mut exact_name = cte.alias.name.value.clone();
        if self.with_queries[..outer_count].iter().any(|outer| outer.alias == exact_name) {
            exact_name = from::unused_name(&exact_name, self.with_queries.iter());
        }
        // A recursive query names itself, with the columns of the first half of its union.
        if may_recurse
            && let SetExpr::SetOperation { left, .. } = cte.query.body.as_ref()
            && count_mentions(&cte.query, &cte.alias.name) > 0
        {
            let names = self.body(&mut left.clone(), Level::Nested)?.names;
            self.with_queries.push(Relation { alias: exact_name.clone(), ..from::aliased(&mut cte.alias, names) });
        }
        let names = self.query(&mut cte.query, Level::Nested)?;
        self.with_queries.push(Relation { alias: exact_name.clone(), ..from::aliased(&mut cte.alias, names) });
        cte.alias.name.value = exact_name;
        Ok(())
    }

    /// A bare name means an output before an input, and `count` means `count(*)`, as in PostgreSQL.
    fn sort_key(&mut self, key: &mut Expr, outputs: &[String], body: &SetExpr) -> Result<()> {
        if let Expr::Identifier(ident) = key {
            if let Some(name) = pick(&ident.value, outputs.iter()) {
                respell(ident, name);
                return Ok(());
            }
            if let SetExpr::Select(select) = body
                && resolve_name(&self.scopes, ident).is_err()
                && let Some(stand_in) = unnamed_call(select, &ident.value.to_lowercase())
            {
                *ident = stand_in.clone();
                return Ok(());
            }
        }
        self.expressions(key)?;
        if let SetExpr::Select(select) = body
            && let Some(scope) = self.scopes.last()
        {
            shadowed::qualify_sort_key(key, select, scope);
        }
        Ok(())
    }

    fn body(&mut self, body: &mut SetExpr, level: Level) -> Result<Body> {
        let names = match body {
            SetExpr::Select(select) => return self.select(select, level),
            SetExpr::Query(query) => self.query(query, level)?,
            SetExpr::SetOperation { left, right, .. } => {
                let names = self.body(left, level)?.names;
                self.body(right, Level::Nested)?;
                names
            }
            SetExpr::Values(values) => {
                self.expressions(values)?;
                values.rows.first().map(|row| (1..=row.len()).map(|number| format!("column{number}")).collect())
            }
            _ => refuse!(Invalid, "Write this query with SELECT."),
        };
        let relation = Relation::new("", names.clone());
        Ok(Body { names, scope: Scope { relations: vec![relation], ..Scope::default() } })
    }

    fn select(&mut self, select: &mut Select, level: Level) -> Result<Body> {
        statistics::spread_records(select, level == Level::Nested)?;
        self.scopes.push(Scope::default());
        // These two are set aside once they are resolved, so that the visit of the other clauses passes them over.
        let mut from = std::mem::take(&mut select.from);
        let mut projection = std::mem::take(&mut select.projection);
        for tables in &mut from {
            self.joined(tables)?;
        }
        let names = self.outputs(&mut projection, level)?;
        self.expressions(select)?;
        select.from = from;
        select.projection = projection;
        let scope = self.scopes.pop().unwrap_or_default();
        self.facts.observe(select, &scope);
        Ok(Body { names, scope })
    }
}

/// The stand-in name of the first output that calls this function and was given no name.
fn unnamed_call<'a>(select: &'a Select, function: &str) -> Option<&'a Ident> {
    for item in &select.projection {
        if let SelectItem::ExprWithAlias { expr: Expr::Function(call), alias } = item
            && alias.value.starts_with(STAND_IN_PREFIX)
            && function_name(call) == function
        {
            return Some(alias);
        }
    }
    None
}
