//! Lets a query that groups by a table's declared primary key name the table's other columns.
//!
//! Those columns are added to `GROUP BY`, where they split no group.

use crate::{
    Table,
    sql::build::{self, numbered_output},
    syntax::table_number,
};
use sqlparser::ast::*;
use std::{collections::HashSet, convert::Infallible, ops::ControlFlow, sync::Arc};

pub(super) fn group_by_dependent_columns(query: &mut Query, tables: &[Arc<Table>]) {
    if tables.iter().any(|table| !table.primary_key.is_empty()) {
        complete_body(&mut query.body, &column_names_in(&query.order_by), tables);
    }
}

fn complete_body(body: &mut SetExpr, sorted_by: &HashSet<String>, tables: &[Arc<Table>]) {
    match body {
        SetExpr::Select(select) => complete(select, sorted_by, tables),
        SetExpr::SetOperation { left, right, .. } => {
            complete_body(left, &HashSet::new(), tables);
            complete_body(right, &HashSet::new(), tables);
        }
        _ => {}
    }
}

fn complete(select: &mut Select, sorted_by: &HashSet<String>, tables: &[Arc<Table>]) {
    let GroupByExpr::Expressions(keys, _) = &mut select.group_by else { return };
    let mut named = sorted_by.clone();
    named.extend(column_names_in(&select.projection));
    named.extend(column_names_in(&select.having));
    named.extend(column_names_in(&select.distinct));
    named.extend(column_names_in(&select.named_window));
    let has_star = select.projection.iter().any(|item| build::output_expression(item).is_none());
    let mut relations = Vec::new();
    for joined in &select.from {
        find_tables(joined, tables, &mut relations);
    }
    let all_columns: Vec<String> = relations.iter().flat_map(|(_, table)| table.column_names()).collect();
    let grouped: Vec<Expr> = keys.iter().map(|key| meaning(key, &select.projection, &all_columns).clone()).collect();
    for (alias, table) in relations {
        let is_grouped = |column: &String| grouped.iter().any(|key| is_column(key, alias, column));
        if table.primary_key.is_empty() || !table.primary_key.iter().all(is_grouped) {
            continue;
        }
        for column in table.column_names() {
            if (has_star || named.contains(&column)) && !is_grouped(&column) {
                keys.push(build::column(alias, &column));
            }
        }
    }
}

/// What a key means, if it is the number or the name of an output.
fn meaning<'a>(key: &'a Expr, projection: &'a [SelectItem], input_columns: &[String]) -> &'a Expr {
    if let Expr::Identifier(name) = key
        && !input_columns.contains(&name.value)
    {
        for item in projection {
            if let SelectItem::ExprWithAlias { expr, alias } = item
                && alias.value == name.value
            {
                return expr;
            }
        }
    }
    numbered_output(key, projection).unwrap_or(key)
}

fn is_column(key: &Expr, relation: &str, column: &str) -> bool {
    match key {
        Expr::Nested(inner) => is_column(inner, relation, column),
        Expr::Identifier(name) => name.value == column,
        Expr::CompoundIdentifier(path) => path.iter().map(|part| part.value.as_str()).eq([relation, column]),
        _ => false,
    }
}

fn find_tables<'a>(joined: &'a TableWithJoins, tables: &'a [Arc<Table>], found: &mut Vec<(&'a str, &'a Table)>) {
    for factor in joined.joins.iter().map(|join| &join.relation).chain([&joined.relation]) {
        match factor {
            TableFactor::NestedJoin { table_with_joins, .. } => find_tables(table_with_joins, tables, found),
            TableFactor::Table { name, alias: Some(alias), args: None, .. } if alias.columns.is_empty() => {
                if let Some(table) = table_number(name).and_then(|number| tables.get(number)) {
                    found.push((&alias.name.value, table));
                }
            }
            _ => {}
        }
    }
}

fn column_names_in(node: &impl Visit) -> HashSet<String> {
    let mut names = HashSet::new();
    let ControlFlow::Continue(()) = visit_expressions(node, |expression| {
        match expression {
            Expr::Identifier(name) => names.extend([name.value.clone()]),
            Expr::CompoundIdentifier(path) => names.extend(path.iter().map(|part| part.value.clone())),
            _ => {}
        }
        ControlFlow::<Infallible>::Continue(())
    });
    names
}
