//! Resolves the tables of a FROM clause, and brings their columns into scope.

use super::{
    ColumnNames, Level, Resolver,
    functions::{drop_lateral, gives_rows},
    using::{Sides, write_as_on},
};
use crate::{
    Error, ErrorKind, Result, Table, refuse,
    sql::{
        build,
        scope::{Relation, Scope, located},
    },
    syntax::numbered_table,
    table::is_same_name,
    text,
};
use sqlparser::ast::{
    Expr, Ident, JoinConstraint, JoinOperator, ObjectName, Query, TableAlias, TableFactor, TableWithJoins,
    visit_expressions,
};
use std::{ops::ControlFlow, sync::Arc};

impl Resolver<'_> {
    pub(super) fn joined(&mut self, tables: &mut TableWithJoins) -> Result<()> {
        let left = self.column_count();
        self.relation(&mut tables.relation)?;
        for join in &mut tables.joins {
            let sides = Sides { left, right: self.column_count() };
            self.relation(&mut join.relation)?;
            self.expressions(&mut join.join_operator)?;
            if let Some(scope) = self.scopes.last_mut() {
                write_as_on(&mut join.join_operator, sides, scope)?;
            }
        }
        Ok(())
    }

    fn column_count(&self) -> usize {
        self.scopes.last().map_or(0, |scope| scope.star.len())
    }

    pub(super) fn relation(&mut self, factor: &mut TableFactor) -> Result<()> {
        drop_lateral(factor);
        match factor {
            TableFactor::Table { name, alias, args: None, .. } => {
                let relation = self.table(name)?;
                self.bring_into_scope(relation, alias);
            }
            TableFactor::Table { name, .. } if gives_rows(name) => self.function(factor)?,
            TableFactor::UNNEST { .. } => self.function(factor)?,
            TableFactor::Derived { lateral, subquery, alias, .. } => {
                let position = self.scopes.last().map_or(0, |scope| scope.relations.len());
                let columns = if *lateral { self.query(subquery, Level::Nested)? } else { self.apart(subquery)? };
                self.bring_into_scope(Relation::new(&format!("__derived{position}"), columns), alias);
            }
            TableFactor::NestedJoin { table_with_joins, alias: None } => self.joined(table_with_joins)?,
            TableFactor::NestedJoin { table_with_joins, alias } => {
                let joined = build::query("SELECT *", |select| select.from = vec![*table_with_joins.clone()])?;
                *factor = build::derived(joined, alias.take());
                self.relation(factor)?;
            }
            TableFactor::Pivot { .. } | TableFactor::Unpivot { .. } => self.reshape(factor)?,
            other => {
                let written = text::clip(&other.to_string(), 80);
                refuse!(Invalid, "A query reads registered tables only, and {written} is not a table.");
            }
        }
        Ok(())
    }

    /// Resolves a subquery that cannot name the relations before it.
    fn apart(&mut self, subquery: &mut Query) -> Result<ColumnNames> {
        let siblings = self.scopes.pop().unwrap_or_default();
        let columns =
            self.query(subquery, Level::Nested).map_err(|error| suggest_lateral(error, subquery, &siblings))?;
        self.scopes.push(siblings);
        Ok(columns)
    }

    /// Adds a relation under the alias that the query gives it. Where it gives none, the relation's is written in.
    pub(super) fn bring_into_scope(&mut self, relation: Relation, given_alias: &mut Option<TableAlias>) {
        let Some((scope, enclosing)) = self.scopes.split_last_mut() else { return };
        let default_alias = match &relation.table {
            Some(table) if scope.relation(&relation.alias).is_some() => format!("{}_{}", table.source, relation.alias),
            _ => relation.alias,
        };
        let alias = given_alias.get_or_insert_with(|| build::alias(&default_alias, &[]));
        // Renamed columns no longer lead to the stored ones.
        let table = if alias.columns.is_empty() { relation.table } else { None };
        let mut relation = Relation {
            table,
            is_value: relation.is_value,
            is_item: relation.is_item,
            ..aliased(alias, relation.columns)
        };
        // The plan says of an outer column only what its relation is called, so that name must mean one relation.
        let outer_relations = enclosing.iter().flat_map(|scope| &scope.relations);
        if outer_relations.clone().any(|outer| outer.alias == relation.alias) {
            relation.alias = unused_name(&relation.alias, outer_relations.chain(&scope.relations));
            alias.name.value = relation.alias.clone();
        }
        scope.add(relation);
    }

    /// Finds a WITH query or a table, and puts its exact name or its number in place of `name`.
    fn table(&mut self, name: &mut ObjectName) -> Result<Relation> {
        let path: Vec<Ident> = name.0.iter().filter_map(|part| part.as_ident().cloned()).collect();
        let (qualifier, table_name) = match &path[..] {
            [table] => (None, &table.value),
            [.., qualifier, table] => (Some(qualifier.value.as_str()), &table.value),
            [] => refuse!(Invalid, "{name} is not a table."),
        };
        let is_meant = |query: &&Relation| is_same_name(&query.written_alias, table_name);
        if qualifier.is_none()
            && let Some(with_query) = self.with_queries.iter().rfind(is_meant)
        {
            *name = vec![build::quoted(&with_query.alias)].into();
            return Ok(Relation::new(&with_query.written_alias, with_query.columns.clone()));
        }
        let table = match &path[..] {
            [catalog, schema, _] => self.catalog.find_in_catalog(&catalog.value, &schema.value, table_name),
            _ => self.catalog.find(qualifier, table_name),
        };
        let table = table.map_err(|error| located(error, &path[0]))?;
        *name = vec![Ident::new(numbered_table(self.number_of(table)))].into();
        Ok(Relation { table: Some(table.clone()), ..Relation::new(table_name, Some(table.column_names())) })
    }

    fn number_of(&mut self, table: &Arc<Table>) -> usize {
        if let Some(number) = self.tables.iter().position(|known| Arc::ptr_eq(known, table)) {
            return number;
        }
        self.tables.push(table.clone());
        self.tables.len() - 1
    }
}

fn suggest_lateral(error: Error, subquery: &Query, siblings: &Scope) -> Error {
    let search = visit_expressions(subquery, |expression| match expression {
        // Whatever was resolved before the error is quoted by now.
        Expr::CompoundIdentifier(path) if path[0].quote_style.is_none() => match siblings.relation(&path[0].value) {
            Some(sibling) => ControlFlow::Break(&sibling.written_alias),
            None => ControlFlow::Continue(()),
        },
        _ => ControlFlow::Continue(()),
    });
    let (ControlFlow::Break(sibling), ErrorKind::UnknownName) = (search, error.kind()) else { return error };
    let message =
        format!("{} To name \"{sibling}\" in a subquery beside it, write LATERAL before that.", error.message);
    Error::of_kind(ErrorKind::UnknownName, message).caused_by(error)
}

/// The name with a number after it, such that none of the relations has it.
pub(super) fn unused_name<'a>(name: &str, relations: impl Iterator<Item = &'a Relation> + Clone) -> String {
    let mut candidates = (2..usize::MAX).map(|number| format!("{name}#{number}"));
    let is_free = |candidate: &String| !relations.clone().any(|relation| is_same_name(&relation.alias, candidate));
    candidates.find(is_free).unwrap_or_default()
}

/// Quotes an alias, and lays its column names over the relation's. The planner wants all of them named, or none.
pub(super) fn aliased(alias: &mut TableAlias, mut columns: ColumnNames) -> Relation {
    alias.name.quote_style = Some('"');
    for column in &mut alias.columns {
        column.name.quote_style = Some('"');
    }
    if !alias.columns.is_empty() {
        let remaining: Vec<String> = columns.into_iter().flatten().skip(alias.columns.len()).collect();
        alias.columns.extend(build::alias("", &remaining).columns);
        columns = Some(alias.columns.iter().map(|column| column.name.value.clone()).collect());
    }
    Relation::new(&alias.name.value, columns)
}

/// The ON or USING of an inner or outer join.
pub(in crate::sql) fn join_constraint(operator: &JoinOperator) -> Option<&JoinConstraint> {
    use JoinOperator::{FullOuter, Inner, Join, Left, LeftOuter, Right, RightOuter};
    match operator {
        Join(on) | Inner(on) | Left(on) | LeftOuter(on) | Right(on) | RightOuter(on) | FullOuter(on) => Some(on),
        _ => None,
    }
}
