//! Keys to group and sort by, and limits.

use super::{Dialect, Term, Writer, Written, clause, require, when};
use crate::remote::Type;
use sqlparser::ast::*;

impl Writer<'_> {
    /// A query's body with its ORDER BY.
    pub(super) fn sorted(&mut self, query: &Query, body: &Written) -> Option<String> {
        let Some(order) = &query.order_by else { return Some(body.sql.clone()) };
        let OrderBy { kind: OrderByKind::Expressions(keys), interpolate: None } = order else { return None };
        // Sail cannot sort by an aggregate that is not selected, so an inner query selects it.
        let selectable = query.body.as_select().is_some_and(|select| select.distinct.is_none());
        self.scopes.last_mut()?.extra_keys = (selectable && self.dialect.is_flight()).then(Vec::new);
        let order = clause("ORDER BY", &self.sort_keys(keys, true)?);
        let extra = self.scopes.last_mut()?.extra_keys.take().unwrap_or_default();
        if extra.is_empty() {
            return Some(format!("{}{order}", body.sql));
        }
        // They come last, as GROUP BY counts positions.
        let extra: String = extra.iter().enumerate().map(|(index, key)| format!(", {} AS k{index}", key.sql)).collect();
        let head = format!("SELECT {}", Term::outputs(body.outputs.iter().map(|output| &output.term)));
        let rest = body.sql.strip_prefix(&head)?;
        let outputs: Vec<Term> = body.columns("").into_iter().map(|output| output.term).collect();
        Some(format!("SELECT {} FROM ({head}{extra}{rest}) AS {}{order}", Term::list(&outputs), self.new_relation()))
    }

    /// A key to group or sort by: how to write it, which for an output column is its position, and its value.
    pub(super) fn key(&mut self, key: &Expr, outputs_first: bool) -> Option<(String, Term)> {
        let scope = self.scopes.last()?;
        let is_input = |name: &str| scope.columns.iter().any(|visible| visible.column.name == name);
        let position = match key {
            Expr::Value(value) => Some(value.to_string().parse::<usize>().ok()?.checked_sub(1)?),
            Expr::Identifier(name) if outputs_first || !is_input(&name.value) => {
                scope.outputs.iter().position(|output| output.name == name.value)
            }
            _ => None,
        };
        let term = match position {
            Some(index) => scope.outputs.get(index)?.term.clone(),
            // A number that had brackets would turn into a position.
            None => self.term(key).filter(|term| term.count().is_none())?,
        };
        require(term.one_spelling || self.dialect.compares(term.kind))?;
        let scope = self.scopes.last_mut()?;
        let position = position.or_else(|| scope.outputs.iter().position(|output| output.term.sql == term.sql));
        let sql = match (position, &mut scope.extra_keys) {
            (Some(index), _) => (index + 1).to_string(),
            (None, Some(keys)) => {
                keys.push(term.clone());
                format!("k{}", keys.len() - 1)
            }
            (None, None) => term.sql.clone(),
        };
        Some((sql, term))
    }

    /// Missing values sort as the largest, as in PostgreSQL. Only a query's own keys can name its output.
    pub(super) fn sort_keys(&mut self, keys: &[OrderByExpr], of_query: bool) -> Option<Vec<String>> {
        let mut written = Vec::new();
        for key in keys {
            require(key.with_fill.is_none() && !matches!(key.options.sort, Some(OrderBySort::Using(_))))?;
            let (sql, term) = match of_query {
                true => self.key(&key.expr, true)?,
                false => self.term(&key.expr).map(|term| (term.sql.clone(), term))?,
            };
            require(term.one_spelling || self.dialect.compares(term.kind))?;
            let descending = key.options.sort == Some(OrderBySort::Desc);
            let (direction, nulls_first) = (when(descending, " DESC"), key.options.nulls_first.unwrap_or(descending));
            written.push(match self.dialect {
                Dialect::MySql if term.never_null || nulls_first != descending => format!("{sql}{direction}"),
                Dialect::MySql => format!("({} IS NULL){}, {sql}{direction}", term.sql, when(nulls_first, " DESC")),
                _ => format!("{sql}{direction} NULLS {}", if nulls_first { "FIRST" } else { "LAST" }),
            });
        }
        Some(written)
    }

    /// The clauses, and the most rows that they let through.
    pub(super) fn limit(&mut self, query: &Query) -> Option<(String, Option<u32>)> {
        let (limit, offset) = match &query.limit_clause {
            None => (None, None),
            Some(LimitClause::LimitOffset { limit, offset, limit_by }) if limit_by.is_empty() => {
                (limit.as_ref(), offset.as_ref().map(|offset| &offset.value))
            }
            Some(LimitClause::OffsetCommaLimit { offset, limit }) => (Some(limit), Some(offset)),
            Some(_) => return None,
        };
        let mut number = |value: Option<&Expr>| match value {
            Some(value) => {
                self.term(value).filter(|term| self.is_native() || term.sql.parse::<i64>().is_ok()).map(Some)
            }
            None => Some(None),
        };
        let (mut limit, offset) = (number(limit)?, number(offset)?);
        if let Some(fetch) = &query.fetch {
            require(!fetch.percent && limit.is_none())?;
            limit = number(fetch.quantity.as_ref())?.or(Some(Term::new("1", Type::Integer)));
        }
        let offset = offset.map_or(String::new(), |offset| format!(" OFFSET {}", offset.sql));
        Some(match (limit, self.dialect) {
            (Some(limit), _) if query.fetch.as_ref().is_some_and(|fetch| fetch.with_ties) => {
                self.is_native().then(|| (format!("{offset} FETCH FIRST ({}) ROWS WITH TIES", limit.sql), None))?
            }
            (Some(limit), _) => (format!(" LIMIT {}{offset}", limit.sql), limit.count()),
            (None, Dialect::MySql | Dialect::Sqlite) if !offset.is_empty() => {
                (format!(" LIMIT {}{offset}", i64::MAX), None)
            }
            (None, _) => (offset, None),
        })
    }
}
