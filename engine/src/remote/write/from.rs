//! The FROM clause, and the columns that it brings into reach.

use super::{Order, Output, Term, VisibleColumn, Writer, require, when};
use crate::{remote::Type, syntax::table_number};
use sqlparser::ast::*;
use std::ops::Range;

#[derive(Clone, Copy, PartialEq)]
enum JoinKind {
    Inner,
    Left,
    Right,
    Full,
    Cross,
}

impl JoinKind {
    fn of(operator: &JoinOperator) -> Option<(Self, &JoinConstraint)> {
        match operator {
            JoinOperator::Join(on) | JoinOperator::Inner(on) => Some((Self::Inner, on)),
            JoinOperator::Left(on) | JoinOperator::LeftOuter(on) => Some((Self::Left, on)),
            JoinOperator::Right(on) | JoinOperator::RightOuter(on) => Some((Self::Right, on)),
            JoinOperator::FullOuter(on) => Some((Self::Full, on)),
            JoinOperator::CrossJoin(on) => Some((Self::Cross, on)),
            _ => None,
        }
    }

    fn keywords(self) -> &'static str {
        match self {
            Self::Inner => "INNER JOIN",
            Self::Left => "LEFT JOIN",
            Self::Right => "RIGHT JOIN",
            Self::Full => "FULL OUTER JOIN",
            Self::Cross => "CROSS JOIN",
        }
    }
}

/// Where the columns of a join's two sides lie among those of the scope.
struct JoinSides {
    left: Range<usize>,
    right: Range<usize>,
}

/// Something that follows FROM, with the name that it is sent under.
struct Relation {
    sql: String,
    columns: Vec<Output>,
}

impl Writer<'_> {
    pub(super) fn joined(&mut self, tables: &TableWithJoins) -> Option<String> {
        let start = self.scope()?.columns.len();
        let mut sql = self.relation(&tables.relation)?;
        for join in &tables.joins {
            let middle = self.scope()?.columns.len();
            let relation = self.relation(&join.relation)?;
            let sides = JoinSides { left: start..middle, right: middle..self.scope()?.columns.len() };
            let (kind, constraint) = JoinKind::of(&join.join_operator)?;
            if !matches!(kind, JoinKind::Inner | JoinKind::Cross) {
                for visible in &mut self.scope()?.columns {
                    visible.column.term.never_null = false;
                }
            }
            let condition = self.join_condition(kind, constraint, &sides)?;
            sql += &format!(" {} {relation}{condition}", kind.keywords());
        }
        Some(sql)
    }

    fn join_condition(&mut self, kind: JoinKind, constraint: &JoinConstraint, sides: &JoinSides) -> Option<String> {
        let shared_names = match constraint {
            JoinConstraint::On(test) => return Some(format!(" ON {}", self.condition(test)?.sql)),
            JoinConstraint::None => return (kind == JoinKind::Cross).then_some(String::new()),
            JoinConstraint::Using(names) => names.iter().map(last_name).collect::<Option<_>>()?,
            JoinConstraint::Natural => self.names_on_both_sides(sides)?,
        };
        self.join_using(kind, &shared_names, sides)
    }

    fn names_on_both_sides(&mut self, sides: &JoinSides) -> Option<Vec<String>> {
        let columns = &self.scope()?.columns;
        let right = columns.get(sides.right.clone())?;
        let mut names = Vec::new();
        for visible in columns.get(sides.left.clone())? {
            if visible.starred && position(right, &visible.column.name).is_some() {
                names.push(visible.column.name.clone());
            }
        }
        Some(names)
    }

    /// Turns USING into ON, and each pair of columns into one.
    fn join_using(&mut self, kind: JoinKind, names: &[String], sides: &JoinSides) -> Option<String> {
        require(!names.is_empty())?;
        let mut tests = Vec::new();
        let mut merged = Vec::new();
        for name in names {
            let left = self.take_from_star(name, sides.left.clone())?;
            let right = self.take_from_star(name, sides.right.clone())?;
            tests.push(self.dialect.compare(left.clone(), "=", right.clone())?.sql);
            let term = match kind {
                JoinKind::Right => right,
                JoinKind::Full => Term::from_template("COALESCE($1, $2)", &[left.clone(), right], left.kind),
                _ => left,
            };
            merged.push(VisibleColumn { relation: None, column: Output { name: name.clone(), term }, starred: true });
        }
        let start = sides.left.start;
        self.scope()?.columns.splice(start..start, merged);
        Some(format!(" ON {}", tests.join(" AND ")))
    }

    /// Gives a column of one side of a join, which from now on only its qualified name reaches.
    fn take_from_star(&mut self, name: &str, side: Range<usize>) -> Option<Term> {
        let columns = self.scope()?.columns.get_mut(side)?;
        let index = position(columns, name)?;
        columns[index].starred = false;
        Some(columns[index].column.term.clone())
    }

    /// Writes one table, subquery or function, and brings its columns into reach.
    fn relation(&mut self, factor: &TableFactor) -> Option<String> {
        let sent_name = self.new_relation();
        let (relation, alias) = match factor {
            TableFactor::Table { name, alias, args: None, version: None, sample: None, partitions, .. }
                if partitions.is_empty() =>
            {
                (self.table(name, &sent_name)?, alias.as_ref()?)
            }
            TableFactor::Derived { lateral, subquery, alias, sample: None } if self.is_native() || !lateral => {
                let inner = self.inner_query(subquery)?;
                self.scope()?.reads_sorted_rows |= inner.order != Order::Arbitrary;
                let sql = format!("{}({}) AS {sent_name}", when(*lateral, "LATERAL "), inner.sql);
                (Relation { sql, columns: inner.columns(&format!("{sent_name}.")) }, alias.as_ref()?)
            }
            TableFactor::Table { name, alias: Some(alias), args: Some(call), with_ordinality, .. } => {
                let arguments: Vec<&Expr> = call.args.iter().map(plain_argument).collect::<Option<_>>()?;
                (self.series(&name.to_string(), &arguments, *with_ordinality, alias, &sent_name)?, alias)
            }
            TableFactor::UNNEST { alias: Some(alias), array_exprs, with_offset: false, with_ordinality, .. } => {
                let arguments: Vec<&Expr> = array_exprs.iter().collect();
                (self.series("unnest", &arguments, *with_ordinality, alias, &sent_name)?, alias)
            }
            TableFactor::NestedJoin { table_with_joins, alias: None } => {
                return Some(format!("({})", self.joined(table_with_joins)?));
            }
            _ => return None,
        };
        for column in renamed(relation.columns, alias)? {
            self.scope()?.columns.push(VisibleColumn {
                relation: Some(alias.name.value.clone()),
                column,
                starred: true,
            });
        }
        Some(relation.sql)
    }

    /// A table of the database, or a WITH query.
    fn table(&mut self, name: &ObjectName, sent_name: &str) -> Option<Relation> {
        if let Some(number) = table_number(name) {
            let table = self.tables.get(number)?;
            let mut columns = Vec::new();
            for column in &table.columns {
                columns.push(Output { name: column.name.clone(), term: self.dialect.column(sent_name, column) });
            }
            return Some(Relation { sql: format!("{} AS {sent_name}", self.dialect.path(&table.path)), columns });
        }
        let name = &name.0.first()?.as_ident()?.value;
        let (_, with_query) = self.with_queries.iter().rev().find(|(known, _)| known == name)?;
        self.scopes.last_mut()?.reads_sorted_rows |= with_query.order != Order::Arbitrary;
        let columns = with_query.columns(&format!("{sent_name}."));
        Some(Relation { sql: format!("{} AS {sent_name}", with_query.sql), columns })
    }

    /// A function that makes rows. Its columns are numbered, as PostgreSQL reads any other `t.name` as a call.
    fn series(
        &mut self,
        function: &str,
        arguments: &[&Expr],
        with_ordinality: bool,
        alias: &TableAlias,
        sent_name: &str,
    ) -> Option<Relation> {
        require(self.is_native())?;
        require(function == "generate_series" || (function == "unnest" && arguments.len() == 1))?;
        let arguments = Term::list(&self.terms(arguments.iter().copied())?);
        let column = |name: &str, index: usize| {
            let term = Term::new(format!("{sent_name}.c{index}"), Type::Other);
            Output { name: name.into(), term }
        };
        let mut sql = format!("pg_catalog.{function}({arguments})");
        let mut columns = vec![column(&alias.name.value, 0)];
        if with_ordinality {
            sql += &format!(" WITH ORDINALITY AS {sent_name}(c0, c1)");
            columns.push(column("ordinality", 1));
        } else {
            sql += &format!(" AS {sent_name}(c0)");
        }
        Some(Relation { sql, columns })
    }
}

fn last_name(name: &ObjectName) -> Option<String> {
    Some(name.0.last()?.as_ident()?.value.clone())
}

fn plain_argument(argument: &FunctionArg) -> Option<&Expr> {
    match argument {
        FunctionArg::Unnamed(FunctionArgExpr::Expr(expression)) => Some(expression),
        _ => None,
    }
}

/// Where the one column is that a bare name reaches.
fn position(columns: &[VisibleColumn], name: &str) -> Option<usize> {
    let is_meant = |visible: &VisibleColumn| visible.starred && visible.column.name == name;
    require(columns.iter().filter(|visible| is_meant(visible)).count() == 1)?;
    columns.iter().position(is_meant)
}

/// Lays an alias's column names over those of a relation.
pub(super) fn renamed(mut columns: Vec<Output>, alias: &TableAlias) -> Option<Vec<Output>> {
    require(alias.columns.len() <= columns.len())?;
    for (column, given) in columns.iter_mut().zip(&alias.columns) {
        column.name = given.name.value.clone();
    }
    Some(columns)
}
