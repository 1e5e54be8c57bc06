//! Queries and their clauses.

use super::{
    Dialect, Order, Output, Scope, Term, Writer, WrittenQuery, clause, from::renamed, order::Precedence, require,
    select_list, when,
};
use crate::remote::Type;
use sqlparser::ast::*;

impl Writer<'_> {
    pub(super) fn query(&mut self, query: &Query) -> Option<WrittenQuery> {
        require(query.for_clause.is_none() && query.settings.is_none() && query.format_clause.is_none())?;
        let outer_with_count = self.with_queries.len();
        let with = match &query.with {
            Some(with) => self.with(with)?,
            None => String::new(),
        };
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
        let (limit, most_rows) = self.limit(query)?;
        self.with_queries.truncate(outer_with_count);
        let order = match &query.order_by {
            None => Order::Arbitrary,
            Some(_) if limit.is_empty() => Order::Sorted,
            Some(_) => Order::SortedAndLimited,
        };
        Some(WrittenQuery {
            order,
            sql: format!("{with}{sorted}{limit}"),
            at_most_one_row: body.at_most_one_row || most_rows == Some(1),
            outputs: body.outputs,
        })
    }

    fn with(&mut self, with: &With) -> Option<String> {
        // MariaDB stops a recursion after a thousand rounds, with only a warning.
        require(!with.recursive || matches!(self.dialect, Dialect::Postgres | Dialect::Sqlite))?;
        let mut parts = Vec::new();
        for cte in &with.cte_tables {
            let name = format!("with_{}", self.new_relation());
            // A recursive query sees itself, with the columns of its first part.
            if with.recursive
                && let SetExpr::SetOperation { left, .. } = cte.query.body.as_ref()
            {
                let first = self.body(left)?;
                self.define(&cte.alias, &name, &first)?;
            }
            let written = self.inner_query(&cte.query)?;
            self.define(&cte.alias, &name, &written)?;
            parts.push(format!("{name} AS ({})", written.sql));
        }
        Some(format!("WITH {}{} ", when(with.recursive, "RECURSIVE "), parts.join(", ")))
    }

    /// Brings a WITH query into reach under its alias.
    fn define(&mut self, alias: &TableAlias, sent_name: &str, written: &WrittenQuery) -> Option<()> {
        let outputs = renamed(written.outputs.clone(), alias)?;
        let reference = WrittenQuery { sql: sent_name.into(), outputs, at_most_one_row: false, order: written.order };
        self.with_queries.push((alias.name.value.clone(), reference));
        Some(())
    }

    fn body(&mut self, body: &SetExpr) -> Option<WrittenQuery> {
        match body {
            SetExpr::Select(select) => {
                let written = self.select(select)?;
                self.scopes.pop();
                Some(written)
            }
            SetExpr::Query(query) => {
                let inner = self.inner_query(query)?;
                Some(self.enclose(inner))
            }
            SetExpr::SetOperation { left, op, set_quantifier, right } => {
                self.set_operation(left, *op, *set_quantifier, right)
            }
            SetExpr::Values(values) if self.is_native() => self.values(values),
            _ => None,
        }
    }

    fn set_operation(
        &mut self,
        left: &SetExpr,
        operator: SetOperator,
        quantifier: SetQuantifier,
        right: &SetExpr,
    ) -> Option<WrittenQuery> {
        let keeps_repeats = match quantifier {
            SetQuantifier::All => true,
            SetQuantifier::Distinct | SetQuantifier::None => false,
            _ => return None,
        };
        let compares_rows = !keeps_repeats || operator != SetOperator::Union;
        // Operators bind differently in SQLite, so only a chain of one operator goes without brackets.
        let chained = matches!(left, SetExpr::SetOperation { op: inner, .. } if *inner == operator);
        let mut left = self.operand(left, chained)?;
        let right = self.operand(right, false)?;
        require(left.outputs.len() == right.outputs.len())?;
        for (left_output, right_output) in left.outputs.iter_mut().zip(&right.outputs) {
            let mut stand_ins = [Term::new("", left_output.term.kind), Term::new("", right_output.term.kind)];
            let kind = self.dialect.align(&mut stand_ins)?;
            require(!compares_rows || self.dialect.compares(kind))?;
            left_output.term.kind = kind;
        }
        let quantifier = if keeps_repeats { "ALL " } else { when(self.dialect == Dialect::BigQuery, "DISTINCT ") };
        let sql = format!("{} {operator} {quantifier}{}", left.sql, right.sql);
        Some(WrittenQuery { sql, outputs: left.outputs, at_most_one_row: false, order: Order::Arbitrary })
    }

    fn values(&mut self, values: &Values) -> Option<WrittenQuery> {
        let mut rows = Vec::new();
        for row in &values.rows {
            rows.push(format!("({})", Term::list(&self.terms(row.iter())?)));
        }
        let mut outputs = Vec::new();
        for number in 1..=values.rows.first()?.len() {
            let name = format!("column{number}");
            outputs.push(Output { term: Term::new(&name, Type::Other), name });
        }
        let list = select_list(&outputs);
        let sql = format!("SELECT {list} FROM (VALUES {}) AS {}", rows.join(", "), self.new_relation());
        Some(WrittenQuery { sql, outputs, at_most_one_row: false, order: Order::Arbitrary })
    }

    fn operand(&mut self, body: &SetExpr, chained: bool) -> Option<WrittenQuery> {
        let written = self.body(body)?;
        Some(if matches!(body, SetExpr::SetOperation { .. }) && !chained { self.enclose(written) } else { written })
    }

    /// SQLite has no brackets around a query.
    fn enclose(&mut self, inner: WrittenQuery) -> WrittenQuery {
        let sql = if self.is_native() {
            format!("({})", inner.sql)
        } else {
            format!("SELECT * FROM ({}) AS {}", inner.sql, self.new_relation())
        };
        WrittenQuery { sql, ..inner }
    }

    /// Leaves its scope open, for ORDER BY.
    fn select(&mut self, select: &Select) -> Option<WrittenQuery> {
        require(is_standard(select))?;
        let windows = select.named_window.iter().map(|window| window.0.value.to_lowercase()).collect();
        self.scopes.push(Scope { windows, ..Scope::default() });
        let from: Vec<String> = select.from.iter().map(|table| self.joined(table)).collect::<Option<_>>()?;
        let mut outputs = Vec::new();
        for select_item in &select.projection {
            outputs.extend(self.select_item(select_item)?);
        }
        require(!outputs.is_empty())?;
        self.scope()?.outputs = outputs.clone();
        let distinct = self.distinct(select.distinct.as_ref(), &outputs)?;
        let GroupByExpr::Expressions(groups, modifiers) = &select.group_by else { return None };
        require(modifiers.is_empty())?;
        let groups = self.keys(groups, Precedence::Inputs)?;

        let mut sql = format!("SELECT {distinct}{}", select_list(&outputs));
        sql += &clause("FROM", &from);
        if let Some(filter) = &select.selection {
            sql += &format!(" WHERE {}", self.condition(filter)?.sql);
        }
        sql += &clause("GROUP BY", &groups);
        if let Some(having) = &select.having {
            sql += &format!(" HAVING {}", self.having(having)?.sql);
        }
        sql += &clause("WINDOW", &self.named_windows(&select.named_window)?);
        let at_most_one_row = groups.is_empty() && self.scope()?.aggregates;
        Some(WrittenQuery { sql, outputs, at_most_one_row, order: Order::Arbitrary })
    }

    /// What stands between SELECT and its list.
    fn distinct(&mut self, distinct: Option<&Distinct>, outputs: &[Output]) -> Option<String> {
        match distinct {
            None | Some(Distinct::All) => Some(String::new()),
            Some(Distinct::Distinct) => {
                require(outputs.iter().all(|output| self.dialect.compares(output.term.kind)))?;
                Some("DISTINCT ".into())
            }
            Some(Distinct::On(keys)) => {
                require(self.is_native())?;
                Some(format!("DISTINCT ON ({}) ", self.keys(keys, Precedence::Outputs)?.join(", ")))
            }
        }
    }

    fn named_windows(&mut self, definitions: &[NamedWindowDefinition]) -> Option<Vec<String>> {
        let mut windows = Vec::new();
        for (index, definition) in definitions.iter().enumerate() {
            let NamedWindowExpr::WindowSpec(window) = &definition.1 else { return None };
            windows.push(format!("w{index} AS {}", self.window(window)?));
        }
        Some(windows)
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

    /// The columns that `*` or `relation.*` stands for.
    fn expand(&self, relation: Option<&str>, options: &WildcardAdditionalOptions) -> Option<Vec<Output>> {
        require(*options == WildcardAdditionalOptions::default())?;
        let columns = self.scopes.last()?.columns.iter();
        let chosen = columns.filter(|visible| visible.belongs_to(relation));
        let outputs: Vec<Output> = chosen.map(|visible| visible.column.clone()).collect();
        require(!outputs.is_empty())?;
        Some(outputs)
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
