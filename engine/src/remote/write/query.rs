//! Queries and their clauses.

use super::{Dialect, Output, Scope, Term, Writer, Written, clause, require, when};
use crate::remote::Type;
use sqlparser::ast::*;

impl Writer<'_> {
    pub(super) fn query(&mut self, query: &Query) -> Option<Written> {
        require(query.for_clause.is_none() && query.settings.is_none() && query.format_clause.is_none())?;
        let reach = self.named.len();
        let with = query.with.as_ref().map_or(Some(String::new()), |with| self.with(with))?;
        let body = match query.body.as_ref() {
            SetExpr::Select(select) => self.select(select)?,
            other => {
                let body = self.body(other)?;
                self.scopes.push(Scope { outputs: body.columns(""), ..Scope::default() });
                body
            }
        };
        let sorted = self.sorted(query, &body)?;
        self.scopes.pop();
        let (limit, most) = self.limit(query)?;
        self.named.truncate(reach);
        Some(Written {
            sql: format!("{with}{sorted}{limit}"),
            at_most_one_row: body.at_most_one_row || most == Some(1),
            outputs: body.outputs,
        })
    }

    fn with(&mut self, with: &With) -> Option<String> {
        // MariaDB stops a recursion after a thousand rounds, with only a warning.
        require(!with.recursive || matches!(self.dialect, Dialect::Postgres | Dialect::Sqlite))?;
        let mut parts = Vec::new();
        for cte in &with.cte_tables {
            let name = format!("with_{}", self.new_relation());
            let define = |writer: &mut Self, written: &Written| {
                let outputs = super::from::renamed(written.outputs.clone(), &cte.alias)?;
                let named = Written { sql: name.clone(), outputs, at_most_one_row: false };
                writer.named.push((cte.alias.name.value.clone(), named));
                Some(())
            };
            if let (true, SetExpr::SetOperation { left, .. }) = (with.recursive, cte.query.body.as_ref()) {
                let first = self.body(left)?;
                define(self, &first)?;
            }
            let written = self.query(&cte.query)?;
            define(self, &written)?;
            parts.push(format!("{name} AS ({})", written.sql));
        }
        Some(format!("WITH {}{} ", when(with.recursive, "RECURSIVE "), parts.join(", ")))
    }

    fn body(&mut self, body: &SetExpr) -> Option<Written> {
        match body {
            SetExpr::Select(select) => self.select(select).inspect(|_| drop(self.scopes.pop())),
            SetExpr::Query(query) => self.query(query).map(|inner| self.enclose(inner)),
            SetExpr::SetOperation { left, op, set_quantifier, right } => {
                let all = match set_quantifier {
                    SetQuantifier::All => true,
                    SetQuantifier::Distinct | SetQuantifier::None => false,
                    _ => return None,
                };
                // Operators bind differently in SQLite, so only a chain of one operator goes without brackets.
                let chained = matches!(left.as_ref(), SetExpr::SetOperation { op: inner, .. } if inner == op);
                let (mut left, right) = (self.operand(left, chained)?, self.operand(right, false)?);
                require(left.outputs.len() == right.outputs.len())?;
                for (own, other) in left.outputs.iter_mut().zip(&right.outputs) {
                    let kind =
                        self.dialect.align(&mut [own.term.kind, other.term.kind].map(|kind| Term::new("", kind)))?;
                    require((all && *op == SetOperator::Union) || self.dialect.compares(kind))?;
                    own.term.kind = kind;
                }
                let sql = format!("{} {op} {}{}", left.sql, when(all, "ALL "), right.sql);
                Some(Written { sql, outputs: left.outputs, at_most_one_row: false })
            }
            SetExpr::Values(values) if self.is_native() => {
                let rows: Vec<Vec<Term>> =
                    values.rows.iter().map(|row| self.terms(row.iter())).collect::<Option<_>>()?;
                let column = |number| Output {
                    name: format!("column{number}"),
                    term: Term::new(format!("column{number}"), Type::Other),
                };
                let outputs: Vec<Output> = (1..=rows.first()?.len()).map(column).collect();
                let rows: Vec<String> = rows.iter().map(|row| format!("({})", Term::list(row))).collect();
                let list = Term::outputs(outputs.iter().map(|output| &output.term));
                let sql = format!("SELECT {list} FROM (VALUES {}) AS {}", rows.join(", "), self.new_relation());
                Some(Written { sql, outputs, at_most_one_row: false })
            }
            _ => None,
        }
    }

    fn operand(&mut self, body: &SetExpr, chained: bool) -> Option<Written> {
        let written = self.body(body)?;
        Some(if matches!(body, SetExpr::SetOperation { .. }) && !chained { self.enclose(written) } else { written })
    }

    /// SQLite has no brackets around a query.
    fn enclose(&mut self, inner: Written) -> Written {
        let sql = match self.is_native() {
            true => format!("({})", inner.sql),
            false => format!("SELECT * FROM ({}) AS {}", inner.sql, self.new_relation()),
        };
        Written { sql, ..inner }
    }

    /// Leaves its scope open, for ORDER BY.
    fn select(&mut self, select: &Select) -> Option<Written> {
        require(is_standard(select))?;
        let windows = select.named_window.iter().map(|window| window.0.value.to_lowercase()).collect();
        self.scopes.push(Scope { windows, ..Scope::default() });
        let from: Vec<String> = select.from.iter().map(|item| self.joined(item)).collect::<Option<_>>()?;
        let mut outputs = Vec::new();
        for item in &select.projection {
            outputs.extend(self.select_item(item)?);
        }
        require(!outputs.is_empty())?;
        self.scopes.last_mut()?.outputs = outputs.clone();
        let distinct = match &select.distinct {
            None | Some(Distinct::All) => String::new(),
            Some(Distinct::Distinct) => {
                outputs.iter().all(|output| self.dialect.compares(output.term.kind)).then(|| "DISTINCT ".into())?
            }
            Some(Distinct::On(keys)) if self.is_native() => {
                let keys: Vec<String> = keys.iter().map(|key| Some(self.key(key, true)?.0)).collect::<Option<_>>()?;
                format!("DISTINCT ON ({}) ", keys.join(", "))
            }
            Some(Distinct::On(_)) => return None,
        };
        let GroupByExpr::Expressions(groups, modifiers) = &select.group_by else { return None };
        require(modifiers.is_empty())?;
        let groups: Vec<String> = groups.iter().map(|key| Some(self.key(key, false)?.0)).collect::<Option<_>>()?;
        let mut condition = |test: &Option<Expr>| -> Option<Vec<String>> {
            test.iter().map(|test| Some(self.condition(test)?.sql)).collect()
        };
        let (filter, having) = (condition(&select.selection)?, condition(&select.having)?);
        let window = |(index, definition): (usize, &NamedWindowDefinition)| match &definition.1 {
            NamedWindowExpr::WindowSpec(window) => Some(format!("w{index} AS {}", self.window(window)?)),
            NamedWindowExpr::NamedWindow(_) => None,
        };
        let windows: Vec<String> = select.named_window.iter().enumerate().map(window).collect::<Option<_>>()?;
        let clauses =
            [("FROM", &from), ("WHERE", &filter), ("GROUP BY", &groups), ("HAVING", &having), ("WINDOW", &windows)];
        let clauses = clauses.map(|(keyword, items)| clause(keyword, items)).concat();
        let sql = format!("SELECT {distinct}{}{clauses}", Term::outputs(outputs.iter().map(|output| &output.term)));
        Some(Written { sql, outputs, at_most_one_row: groups.is_empty() && self.scopes.last()?.aggregates })
    }

    fn select_item(&mut self, item: &SelectItem) -> Option<Vec<Output>> {
        let (expression, name) = match item {
            SelectItem::ExprWithAlias { expr, alias } => (expr, alias),
            SelectItem::UnnamedExpr(expr @ Expr::Identifier(name)) => (expr, name),
            SelectItem::UnnamedExpr(expr @ Expr::CompoundIdentifier(parts)) => (expr, parts.last()?),
            SelectItem::Wildcard(options) => return self.expand(None, options),
            SelectItem::QualifiedWildcard(SelectItemQualifiedWildcardKind::ObjectName(name), options) => {
                return self.expand(Some(&name.0.last()?.as_ident()?.value), options);
            }
            _ => return None,
        };
        Some(vec![Output { name: name.value.clone(), term: self.term(expression)? }])
    }

    fn expand(&self, relation: Option<&str>, options: &WildcardAdditionalOptions) -> Option<Vec<Output>> {
        require(*options == WildcardAdditionalOptions::default())?;
        let columns = self.scopes.last()?.columns.iter();
        let chosen =
            columns.filter(|own| if relation.is_some() { own.relation.as_deref() == relation } else { own.starred });
        Some(chosen.map(|visible| visible.column.clone()).collect::<Vec<_>>()).filter(|outputs| !outputs.is_empty())
    }
}

/// Whether a SELECT is free of other dialects' clauses, which would otherwise be lost.
fn is_standard(select: &Select) -> bool {
    select.top.is_none()
        && select.exclude.is_none()
        && select.prewhere.is_none()
        && select.qualify.is_none()
        && select.value_table_mode.is_none()
        && select.lateral_views.is_empty()
        && select.connect_by.is_empty()
        && select.cluster_by.is_empty()
        && select.distribute_by.is_empty()
        && select.sort_by.is_empty()
}
