//! Keys to group and sort by, and limits.

use super::{Dialect, Order, Term, Writer, WrittenQuery, clause, require, select_list, when};
use crate::remote::Type;
use sqlparser::ast::*;

/// What a bare name means where both an input and an output of the SELECT have it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Precedence {
    Inputs,
    Outputs,
}

/// A key to group or sort by.
struct Key {
    /// How to write it, which for an output column is its position.
    sql: String,
    value: Term,
}

impl Writer<'_> {
    /// A query's body with its ORDER BY.
    pub(super) fn sorted(&mut self, query: &Query, body: &WrittenQuery) -> Option<String> {
        let Some(order) = &query.order_by else {
            let scope = self.scopes.last()?;
            require(!scope.reads_sorted_rows || scope.aggregates || self.passes_on_order(query))?;
            return Some(body.sql.clone());
        };
        let OrderBy { kind: OrderByKind::Expressions(keys), interpolate: None } = order else { return None };
        // Sail cannot sort by an aggregate that is not selected, so an inner query selects it.
        let can_select_more = query.body.as_select().is_some_and(|select| select.distinct.is_none());
        if can_select_more && self.dialect.is_flight() {
            self.scope()?.extra_keys = Some(Vec::new());
        }
        let mut written_keys = Vec::new();
        for sort in keys {
            let key = self.key(&sort.expr, Precedence::Outputs)?;
            written_keys.push(self.directed(&key, sort)?);
        }
        let order = clause("ORDER BY", &written_keys);
        let extra_keys = self.scope()?.extra_keys.take().unwrap_or_default();
        if extra_keys.is_empty() {
            return Some(format!("{}{order}", body.sql));
        }
        let inner = with_extra_keys(body, &extra_keys)?;
        let outputs: Vec<Term> = body.columns("").into_iter().map(|output| output.term).collect();
        Some(format!("SELECT {} FROM ({inner}) AS {}{order}", Term::list(&outputs), self.new_relation()))
    }

    /// Whether a query without ORDER BY gives its rows in the order of the sorted query that it reads.
    fn passes_on_order(&self, query: &Query) -> bool {
        let is_filtered = query.body.as_select().is_some_and(|select| select.selection.is_some());
        match self.dialect {
            // MariaDB looks up a subquery's rows in an index that it makes for the purpose.
            Dialect::MySql => !is_filtered || self.scopes.len() == 1,
            Dialect::Postgres | Dialect::Sqlite => true,
            // DuckDB keeps the order through a plain selection, but not through a join or DISTINCT.
            Dialect::DuckDb => query.body.as_select().is_some_and(is_plain_selection),
            _ => false,
        }
    }

    /// A query to select from. MySQL keeps its order only under a limit.
    pub(super) fn inner_query(&mut self, query: &Query) -> Option<WrittenQuery> {
        let mut written = self.query(query)?;
        if self.dialect == Dialect::MySql && written.order == Order::Sorted {
            written.sql += &format!(" LIMIT {}", i64::MAX);
        }
        Some(written)
    }

    /// The keys of GROUP BY or DISTINCT ON.
    pub(super) fn keys(&mut self, expressions: &[Expr], precedence: Precedence) -> Option<Vec<String>> {
        expressions.iter().map(|expression| Some(self.key(expression, precedence)?.sql)).collect()
    }

    fn key(&mut self, expression: &Expr, precedence: Precedence) -> Option<Key> {
        let scope = self.scopes.last()?;
        let position = match expression {
            Expr::Value(value) => Some(value.to_string().parse::<usize>().ok()?.checked_sub(1)?),
            Expr::Identifier(name) if precedence == Precedence::Outputs || !self.is_input(&name.value) => {
                scope.outputs.iter().position(|output| output.name == name.value)
            }
            _ => None,
        };
        let value = match position {
            Some(index) => scope.outputs.get(index)?.term.clone(),
            // A number that had brackets would turn into a position.
            None => self.term(expression).filter(|term| term.count().is_none())?,
        };
        require(self.can_order(&value))?;
        let scope = self.scope()?;
        let position = position.or_else(|| scope.outputs.iter().position(|output| output.term.sql == value.sql));
        let sql = match (position, &mut scope.extra_keys) {
            (Some(index), _) => (index + 1).to_string(),
            (None, Some(keys)) => {
                keys.push(value.clone());
                format!("k{}", keys.len() - 1)
            }
            (None, None) => value.sql.clone(),
        };
        Some(Key { sql, value })
    }

    fn can_order(&self, term: &Term) -> bool {
        term.one_spelling || self.dialect.compares(term.kind)
    }

    /// The ORDER BY of a call or a window, where a number is not a position.
    pub(super) fn sort_keys(&mut self, sorts: &[OrderByExpr]) -> Option<Vec<String>> {
        let mut written = Vec::new();
        for sort in sorts {
            let value = self.term(&sort.expr)?;
            require(self.can_order(&value))?;
            written.push(self.directed(&Key { sql: value.sql.clone(), value }, sort)?);
        }
        Some(written)
    }

    /// A key with its direction. Missing values sort as the largest, as in PostgreSQL.
    fn directed(&self, key: &Key, sort: &OrderByExpr) -> Option<String> {
        require(sort.with_fill.is_none() && !matches!(sort.options.sort, Some(OrderBySort::Using(_))))?;
        let descending = sort.options.sort == Some(OrderBySort::Desc);
        let nulls_first = sort.options.nulls_first.unwrap_or(descending);
        let directed = format!("{}{}", key.sql, when(descending, " DESC"));
        Some(match self.dialect {
            // MySQL has no NULLS clause, and takes missing values for the smallest.
            Dialect::MySql if key.value.never_null || nulls_first != descending => directed,
            Dialect::MySql => format!("({} IS NULL){}, {directed}", key.value.sql, when(nulls_first, " DESC")),
            _ => format!("{directed} NULLS {}", if nulls_first { "FIRST" } else { "LAST" }),
        })
    }

    /// The clauses, and the most rows that they let through.
    pub(super) fn limit(&mut self, query: &Query) -> Option<(String, Option<u32>)> {
        let (given_limit, given_offset) = match &query.limit_clause {
            None => (None, None),
            Some(LimitClause::LimitOffset { limit, offset, limit_by }) if limit_by.is_empty() => {
                (limit.as_ref(), offset.as_ref().map(|offset| &offset.value))
            }
            Some(LimitClause::OffsetCommaLimit { offset, limit }) => (Some(limit), Some(offset)),
            Some(_) => return None,
        };
        let mut limit = match given_limit {
            Some(count) => Some(self.row_count(count)?),
            None => None,
        };
        let offset = match given_offset {
            Some(count) => format!(" OFFSET {}", self.row_count(count)?.sql),
            None => String::new(),
        };
        if let Some(fetch) = &query.fetch {
            require(!fetch.percent && limit.is_none())?;
            let quantity = match &fetch.quantity {
                Some(count) => self.row_count(count)?,
                None => Term::new("1", Type::Integer),
            };
            if fetch.with_ties {
                require(self.is_native())?;
                return Some((format!("{offset} FETCH FIRST ({}) ROWS WITH TIES", quantity.sql), None));
            }
            limit = Some(quantity);
        }
        Some(match (limit, self.dialect) {
            (Some(limit), _) => (format!(" LIMIT {}{offset}", limit.sql), limit.count()),
            // These take no OFFSET without a LIMIT.
            (None, Dialect::MySql | Dialect::Sqlite | Dialect::BigQuery) if !offset.is_empty() => {
                (format!(" LIMIT {}{offset}", i64::MAX), None)
            }
            (None, _) => (offset, None),
        })
    }

    /// Only PostgreSQL takes more than a plain number.
    fn row_count(&mut self, count: &Expr) -> Option<Term> {
        self.term(count).filter(|term| self.is_native() || term.sql.parse::<i64>().is_ok())
    }
}

/// A SELECT that also gives these keys. They come last, as GROUP BY counts positions.
fn with_extra_keys(select: &WrittenQuery, keys: &[Term]) -> Option<String> {
    let mut sql = format!("SELECT {}", select_list(&select.outputs));
    let clauses = select.sql.strip_prefix(&sql)?;
    for (index, key) in keys.iter().enumerate() {
        sql += &format!(", {} AS k{index}", key.sql);
    }
    Some(sql + clauses)
}

fn is_plain_selection(select: &Select) -> bool {
    let is_plain = |item: &SelectItem| match item {
        SelectItem::UnnamedExpr(expr) | SelectItem::ExprWithAlias { expr, .. } => {
            matches!(expr, Expr::Identifier(_) | Expr::CompoundIdentifier(_))
        }
        _ => true,
    };
    matches!(&select.from[..], [only] if only.joins.is_empty())
        && select.distinct.is_none()
        && select.selection.is_none()
        && select.projection.iter().all(is_plain)
}
