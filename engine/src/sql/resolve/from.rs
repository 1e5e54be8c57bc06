//! Resolves the tables of a FROM clause, and brings their columns into scope.

use super::{ColumnNames, Level, Resolver};
use crate::{
    Result, Table, refuse,
    sql::scope::{Relation, located, resolve_name},
    syntax::numbered_table,
    table::is_same_name,
    text,
};
use sqlparser::ast::{
    Ident, JoinConstraint, JoinOperator, ObjectName, ObjectNamePart, TableAlias, TableAliasColumnDef, TableFactor,
    TableWithJoins,
};
use std::sync::Arc;

const TABLE_FUNCTIONS: &str = "generate_series range unnest";

impl Resolver<'_> {
    pub(super) fn joined(&mut self, tables: &mut TableWithJoins) -> Result<()> {
        self.relation(&mut tables.relation)?;
        for join in &mut tables.joins {
            self.relation(&mut join.relation)?;
            self.expressions(&mut join.join_operator)?;
            let Some(JoinConstraint::Using(names)) = join_constraint_mut(&mut join.join_operator) else { continue };
            for part in names.iter_mut().flat_map(|name| &mut name.0) {
                if let ObjectNamePart::Identifier(ident) = part {
                    resolve_name(&self.scopes, ident)?;
                }
            }
        }
        Ok(())
    }

    fn relation(&mut self, factor: &mut TableFactor) -> Result<()> {
        match factor {
            TableFactor::Table { name, alias, args: None, .. } => {
                let relation = self.table(name)?;
                self.bring_into_scope(relation, alias);
            }
            TableFactor::Table { name, alias, args: Some(args), .. } if is_table_function(name) => {
                self.expressions(args)?;
                let function = name.to_string().to_lowercase();
                *name = vec![Ident::new(&function)].into();
                // In PostgreSQL the one column takes the alias, or else the function's name.
                let given = alias.get_or_insert_with(|| new_alias(&function));
                if given.columns.is_empty() {
                    given.columns.push(TableAliasColumnDef::from_name(&given.name.value));
                }
                self.bring_into_scope(Relation { alias: function, columns: None, table: None }, alias);
            }
            TableFactor::Derived { subquery, alias, .. } => {
                let position = self.scopes.last().map_or(0, |scope| scope.relations.len());
                let columns = self.query(subquery, Level::Nested)?;
                self.bring_into_scope(Relation { alias: format!("__derived{position}"), columns, table: None }, alias);
            }
            TableFactor::UNNEST { alias, array_exprs, .. } => {
                self.expressions(array_exprs)?;
                self.bring_into_scope(Relation { alias: "unnest".into(), columns: None, table: None }, alias);
            }
            TableFactor::NestedJoin { table_with_joins, alias: None } => self.joined(table_with_joins)?,
            other => {
                let written = text::clip(&other.to_string(), 80);
                refuse!(Invalid, "A query reads registered tables only, and {written} is not a table.");
            }
        }
        Ok(())
    }

    /// Adds a relation under the alias that the query gives it. Where it gives none, the relation's is written in.
    fn bring_into_scope(&mut self, relation: Relation, given_alias: &mut Option<TableAlias>) {
        let Some(scope) = self.scopes.last_mut() else { return };
        let default_alias = match &relation.table {
            Some(table) if scope.relation(&relation.alias).is_some() => format!("{}_{}", table.source, relation.alias),
            _ => relation.alias,
        };
        let alias = given_alias.get_or_insert_with(|| new_alias(&default_alias));
        // Renamed columns no longer lead to the stored ones.
        let table = if alias.columns.is_empty() { relation.table } else { None };
        scope.relations.push(Relation { table, ..aliased(alias, relation.columns) });
    }

    /// Finds a WITH query or a table, and puts its exact name or its number in place of `name`.
    fn table(&mut self, name: &mut ObjectName) -> Result<Relation> {
        let path: Vec<Ident> = name.0.iter().filter_map(|part| part.as_ident().cloned()).collect();
        let (qualifier, table_name) = match &path[..] {
            [table] => (None, &table.value),
            [.., qualifier, table] => (Some(qualifier.value.as_str()), &table.value),
            [] => refuse!(Invalid, "{name} is not a table."),
        };
        if qualifier.is_none()
            && let Some(with_query) = self.with_queries.iter().rfind(|query| is_same_name(&query.alias, table_name))
        {
            *name = vec![Ident::with_quote('"', &with_query.alias)].into();
            return Ok(with_query.clone());
        }
        let table = match &path[..] {
            [catalog, schema, _] => self.catalog.find_in_catalog(&catalog.value, &schema.value, table_name),
            _ => self.catalog.find(qualifier, table_name),
        };
        let table = table.map_err(|error| located(error, &path[0]))?;
        *name = vec![Ident::new(numbered_table(self.number_of(table)))].into();
        Ok(Relation { alias: table_name.clone(), columns: Some(table.column_names()), table: Some(table.clone()) })
    }

    fn number_of(&mut self, table: &Arc<Table>) -> usize {
        if let Some(number) = self.tables.iter().position(|known| Arc::ptr_eq(known, table)) {
            return number;
        }
        self.tables.push(table.clone());
        self.tables.len() - 1
    }
}

fn is_table_function(name: &ObjectName) -> bool {
    text::listed(TABLE_FUNCTIONS, &name.to_string().to_lowercase())
}

fn new_alias(name: &str) -> TableAlias {
    TableAlias { explicit: true, name: Ident::new(name), columns: Vec::new(), at: None }
}

/// Quotes an alias, and lays its column names over the relation's.
pub(super) fn aliased(alias: &mut TableAlias, mut columns: ColumnNames) -> Relation {
    alias.name.quote_style = Some('"');
    for column in &mut alias.columns {
        column.name.quote_style = Some('"');
    }
    if !alias.columns.is_empty() {
        let given = alias.columns.iter().map(|column| column.name.value.clone());
        let remaining = columns.into_iter().flatten().skip(alias.columns.len());
        columns = Some(given.chain(remaining).collect());
    }
    Relation { alias: alias.name.value.clone(), columns, table: None }
}

/// The ON or USING of an inner or outer join.
pub(in crate::sql) fn join_constraint(operator: &JoinOperator) -> Option<&JoinConstraint> {
    use JoinOperator::{FullOuter, Inner, Join, Left, LeftOuter, Right, RightOuter};
    match operator {
        Join(on) | Inner(on) | Left(on) | LeftOuter(on) | Right(on) | RightOuter(on) | FullOuter(on) => Some(on),
        _ => None,
    }
}

fn join_constraint_mut(operator: &mut JoinOperator) -> Option<&mut JoinConstraint> {
    use JoinOperator::{FullOuter, Inner, Join, Left, LeftOuter, Right, RightOuter};
    match operator {
        Join(on) | Inner(on) | Left(on) | LeftOuter(on) | Right(on) | RightOuter(on) | FullOuter(on) => Some(on),
        _ => None,
    }
}
