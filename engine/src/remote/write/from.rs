//! The FROM clause, and the columns that it brings into reach.

use super::{Output, Term, Visible, Writer, require, when};
use crate::{remote::Type, sql::table_number};
use sqlparser::ast::*;

impl Writer<'_> {
    pub(super) fn joined(&mut self, item: &TableWithJoins) -> Option<String> {
        let start = self.scopes.last()?.columns.len();
        let mut sql = self.relation(&item.relation)?;
        for join in &item.joins {
            let middle = self.scopes.last()?.columns.len();
            let relation = self.relation(&join.relation)?;
            let (side, constraint) = match &join.join_operator {
                JoinOperator::Join(on) | JoinOperator::Inner(on) => ("INNER", on),
                JoinOperator::Left(on) | JoinOperator::LeftOuter(on) => ("LEFT", on),
                JoinOperator::Right(on) | JoinOperator::RightOuter(on) => ("RIGHT", on),
                JoinOperator::FullOuter(on) => ("FULL OUTER", on),
                JoinOperator::CrossJoin(on) => ("CROSS", on),
                _ => return None,
            };
            if !matches!(side, "INNER" | "CROSS") {
                self.scopes.last_mut()?.columns.iter_mut().for_each(|visible| visible.column.term.never_null = false);
            }
            let condition = match constraint {
                JoinConstraint::On(test) => format!(" ON {}", self.condition(test)?.sql),
                JoinConstraint::Using(names) => {
                    let names = names.iter().map(|name| Some(name.0.last()?.as_ident()?.value.clone()));
                    self.merge(&names.collect::<Option<Vec<_>>>()?, side, start, middle)?
                }
                JoinConstraint::Natural => {
                    let (left, right) = self.scopes.last()?.columns.get(start..)?.split_at_checked(middle - start)?;
                    let shared = left.iter().filter(|own| own.starred && position(right, &own.column.name).is_some());
                    self.merge(&shared.map(|own| own.column.name.clone()).collect::<Vec<_>>(), side, start, middle)?
                }
                JoinConstraint::None => (side == "CROSS").then(String::new)?,
            };
            sql += &format!(" {side} JOIN {relation}{condition}");
        }
        Some(sql)
    }

    /// Turns USING into ON, and each pair of columns into one. The two sides begin at `start` and `middle`.
    fn merge(&mut self, names: &[String], side: &str, start: usize, middle: usize) -> Option<String> {
        let columns = &mut self.scopes.last_mut()?.columns;
        let (mut tests, mut merged, end) = (Vec::new(), Vec::new(), columns.len());
        for name in names {
            let mut take = |from: usize, to: usize| {
                let index = from + position(columns.get(from..to)?, name)?;
                let visible = columns.get_mut(index)?;
                visible.starred = false;
                Some(visible.column.term.clone())
            };
            let (left, right) = (take(start, middle)?, take(middle, end)?);
            tests.push(self.dialect.compare(left.clone(), "=", right.clone())?.sql);
            let term = match side {
                "RIGHT" => right,
                "FULL OUTER" => Term::from_template("COALESCE($1, $2)", &[left.clone(), right], left.kind),
                _ => left,
            };
            merged.push(Visible { relation: None, column: Output { name: name.clone(), term }, starred: true });
        }
        columns.splice(start..start, merged);
        (!tests.is_empty()).then(|| format!(" ON {}", tests.join(" AND ")))
    }

    fn relation(&mut self, factor: &TableFactor) -> Option<String> {
        let own = self.new_relation();
        let (sql, alias, columns) = match factor {
            TableFactor::Table { name, alias, args: None, version: None, sample: None, partitions, .. }
                if partitions.is_empty() =>
            {
                let (sql, columns) = self.table(name, &own)?;
                (format!("{sql} AS {own}"), alias, columns)
            }
            TableFactor::Derived { lateral, subquery, alias, sample: None } if self.is_native() || !lateral => {
                let inner = self.query(subquery)?;
                (
                    format!("{}({}) AS {own}", when(*lateral, "LATERAL "), inner.sql),
                    alias,
                    inner.columns(&format!("{own}.")),
                )
            }
            TableFactor::Table { name, alias, args: Some(call), with_ordinality, .. } => {
                let arguments = call.args.iter().map(|argument| match argument {
                    FunctionArg::Unnamed(FunctionArgExpr::Expr(argument)) => Some(argument),
                    _ => None,
                });
                let arguments: Vec<&Expr> = arguments.collect::<Option<_>>()?;
                let (sql, columns) = self.series(&name.to_string(), &arguments, *with_ordinality, alias, &own)?;
                (sql, alias, columns)
            }
            TableFactor::UNNEST { alias, array_exprs, with_offset: false, with_ordinality, .. } => {
                let arguments: Vec<&Expr> = array_exprs.iter().collect();
                let (sql, columns) = self.series("unnest", &arguments, *with_ordinality, alias, &own)?;
                (sql, alias, columns)
            }
            TableFactor::NestedJoin { table_with_joins, alias: None } => {
                return Some(format!("({})", self.joined(table_with_joins)?));
            }
            _ => return None,
        };
        let alias = alias.as_ref()?;
        let visible = |column| Visible { relation: Some(alias.name.value.clone()), column, starred: true };
        self.scopes.last_mut()?.columns.extend(renamed(columns, alias)?.into_iter().map(visible));
        Some(sql)
    }

    fn table(&self, name: &ObjectName, own: &str) -> Option<(String, Vec<Output>)> {
        if let Some(number) = table_number(name) {
            let table = self.tables.get(number)?;
            let columns = table.columns.iter();
            let columns =
                columns.map(|column| Output { name: column.name.clone(), term: self.dialect.column(own, column) });
            return Some((self.dialect.path(&table.path), columns.collect()));
        }
        let name = &name.0.first()?.as_ident()?.value;
        let (_, named) = self.named.iter().rev().find(|(known, _)| known == name)?;
        Some((named.sql.clone(), named.columns(&format!("{own}."))))
    }

    /// A function that makes rows. Its columns are numbered, as PostgreSQL reads any other `t.name` as a call.
    fn series(
        &mut self,
        function: &str,
        arguments: &[&Expr],
        counted: bool,
        alias: &Option<TableAlias>,
        own: &str,
    ) -> Option<(String, Vec<Output>)> {
        require(self.is_native() && (function == "generate_series" || (function == "unnest" && arguments.len() == 1)))?;
        let names = [alias.as_ref()?.name.value.as_str(), "ordinality"];
        let column = |(index, name): (usize, &str)| Output {
            name: name.into(),
            term: Term::new(format!("{own}.c{index}"), Type::Other),
        };
        let sql = format!(
            "pg_catalog.{function}({}){} AS {own}(c0{})",
            Term::list(&self.terms(arguments.iter().copied())?),
            when(counted, " WITH ORDINALITY"),
            when(counted, ", c1")
        );
        Some((sql, names.into_iter().take(1 + usize::from(counted)).enumerate().map(column).collect()))
    }
}

/// Where the one column is that a bare name reaches.
fn position(columns: &[Visible], name: &str) -> Option<usize> {
    let mut found = columns.iter().enumerate().filter(|(_, visible)| visible.starred && visible.column.name == name);
    found.next().filter(|_| found.next().is_none()).map(|(index, _)| index)
}

/// Lays an alias's column names over a relation's own.
pub(super) fn renamed(mut columns: Vec<Output>, alias: &TableAlias) -> Option<Vec<Output>> {
    require(alias.columns.len() <= columns.len())?;
    columns.iter_mut().zip(&alias.columns).for_each(|(column, given)| column.name = given.name.value.clone());
    Some(columns)
}
