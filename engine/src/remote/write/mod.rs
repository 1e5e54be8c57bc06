//! Writes a query in a database's SQL.
//!
//! Nothing of the original text is copied. Names are the catalog's or made up (`t0.c1`), literals are escaped anew,
//! and functions come from lists. `None` means that the database lacks a form, or might give it another meaning.
//!
//! PostgreSQL defines our dialect, so nearly everything is written for it. For the others each expression's type
//! must be known, as they convert between types without a word.

mod calls;
mod casts;
mod dates;
mod dialect;
mod expressions;
mod from;
mod having;
mod native;
mod order;
mod portable;
mod query;
mod term;
mod zones;

pub(super) use dialect::Dialect;
pub(super) use term::Term;

use super::{RemoteTable, Type};
use sqlparser::ast::Query;

/// SQL for a database, and the types that its columns are expected to have.
#[derive(Debug, Clone)]
pub(super) struct Statement {
    pub sql: String,
    pub types: Vec<Type>,
}

/// The statement for a resolved query, and the names of its columns.
pub(super) fn query(
    dialect: Dialect,
    tables: &[&RemoteTable],
    query: &Query,
    is_in_query_zone: bool,
) -> Option<(Statement, Vec<String>)> {
    require(!dialect.only_reads_columns())?;
    let mut writer = Writer {
        dialect,
        tables,
        scopes: Vec::new(),
        with_queries: Vec::new(),
        relation_count: 0,
        is_in_query_zone,
        operand_types: Vec::new(),
    };
    let written = writer.query(query)?;
    let (names, types) = written.outputs.into_iter().map(|output| (output.name, output.term.kind)).unzip();
    Some((Statement { sql: written.sql, types }, names))
}

struct Writer<'a> {
    dialect: Dialect,
    tables: &'a [&'a RemoteTable],
    scopes: Vec<Scope>,
    /// The WITH queries in reach, by the names that they were given. `sql` is the name that they are sent with.
    with_queries: Vec<(String, WrittenQuery)>,
    relation_count: usize,
    /// Whether the database will compute in the query's time zone.
    is_in_query_zone: bool,
    /// The types of the finished operands of the expressions that are being written.
    operand_types: Vec<Type>,
}

/// A query whose columns are called `c0`, `c1`…
#[derive(Clone)]
struct WrittenQuery {
    sql: String,
    outputs: Vec<Output>,
    at_most_one_row: bool,
    order: Order,
}

/// Whether a query's rows are sorted.
#[derive(Clone, Copy, PartialEq)]
enum Order {
    Arbitrary,
    /// There is no limit, so a database may drop the sort of a subquery.
    Sorted,
    SortedAndLimited,
}

#[derive(Clone)]
struct Output {
    name: String,
    term: Term,
}

/// What one SELECT can name.
#[derive(Default)]
struct Scope {
    columns: Vec<VisibleColumn>,
    outputs: Vec<Output>,
    windows: Vec<String>,
    aggregates: bool,
    reads_sorted_rows: bool,
    /// Set within a HAVING that cannot see the keys, outside its aggregates.
    hides_keys: bool,
    /// Where this is set, keys of ORDER BY that are not outputs are gathered here, and called `k0`, `k1`…
    extra_keys: Option<Vec<Term>>,
}

struct VisibleColumn {
    /// `None` for the column that USING makes of two.
    relation: Option<String>,
    column: Output,
    /// Whether `*` and a bare name reach it.
    starred: bool,
}

impl VisibleColumn {
    /// Whether `relation.*` reaches it, or a bare `*` if there is no relation.
    fn belongs_to(&self, relation: Option<&str>) -> bool {
        if relation.is_some() { self.relation.as_deref() == relation } else { self.starred }
    }
}

impl Writer<'_> {
    fn is_native(&self) -> bool {
        self.dialect == Dialect::Postgres
    }

    fn new_relation(&mut self) -> String {
        let name = format!("t{}", self.relation_count);
        self.relation_count += 1;
        name
    }

    fn scope(&mut self) -> Option<&mut Scope> {
        self.scopes.last_mut()
    }

    fn is_input(&self, name: &str) -> bool {
        self.scopes.last().is_some_and(|scope| scope.columns.iter().any(|visible| visible.column.name == name))
    }

    /// The column that a name reaches, from the innermost scope outwards. An ambiguous name reaches none.
    fn column(&self, relation: Option<&str>, name: &str) -> Option<Term> {
        for scope in self.scopes.iter().rev() {
            let is_meant = |visible: &&VisibleColumn| visible.column.name == name && visible.belongs_to(relation);
            let found: Vec<&VisibleColumn> = scope.columns.iter().filter(is_meant).collect();
            match found[..] {
                [] => {}
                [only] => return Some(only.column.term.clone()),
                _ => return None,
            }
            if relation.is_none()
                && let Some(output) = scope.outputs.iter().find(|output| output.name == name)
            {
                return Some(output.term.clone());
            }
        }
        None
    }
}

impl WrittenQuery {
    /// Its columns as an enclosing query names them, after `prefix`.
    fn columns(&self, prefix: &str) -> Vec<Output> {
        let column = |(index, output): (usize, &Output)| Output {
            name: output.name.clone(),
            term: Term::new(format!("{prefix}c{index}"), output.term.kind),
        };
        self.outputs.iter().enumerate().map(column).collect()
    }
}

fn select_list(outputs: &[Output]) -> String {
    Term::outputs(outputs.iter().map(|output| &output.term))
}

/// With `?`, gives up on writing the query unless the condition holds.
fn require(condition: bool) -> Option<()> {
    condition.then_some(())
}

/// `text` where the condition holds, and otherwise nothing.
fn when(condition: bool, text: &str) -> &str {
    if condition { text } else { "" }
}

/// A clause with its leading space, or nothing when it has no items.
fn clause(keyword: &str, items: &[String]) -> String {
    if items.is_empty() { String::new() } else { format!(" {keyword} {}", items.join(", ")) }
}
