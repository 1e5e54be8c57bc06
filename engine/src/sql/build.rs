//! Builds parts of a query for the rewrites. Names go in as nodes and never as text, so they need no escaping.

use super::parse::template;
use crate::{Result, refuse};
use sqlparser::ast::{
    BinaryOperator, Expr, Ident, Query, Select, SelectItem, SetExpr, TableAlias, TableAliasColumnDef, TableFactor,
    TableWithJoins, Value,
};

pub(super) fn quoted(name: &str) -> Ident {
    Ident::with_quote('"', name)
}

pub(super) fn column(relation: &str, name: &str) -> Expr {
    Expr::CompoundIdentifier(vec![quoted(relation), quoted(name)])
}

pub(super) fn text(value: &str) -> Expr {
    Expr::value(Value::SingleQuotedString(value.into()))
}

pub(super) fn output(expr: Expr, name: &str) -> SelectItem {
    SelectItem::ExprWithAlias { expr, alias: quoted(name) }
}

pub(super) fn alias(name: &str, columns: &[String]) -> TableAlias {
    let columns = columns.iter().map(|name| TableAliasColumnDef { name: quoted(name), data_type: None });
    TableAlias { explicit: true, name: quoted(name), columns: columns.collect(), at: None }
}

pub(super) fn derived(query: Query, alias: Option<TableAlias>) -> TableFactor {
    TableFactor::Derived { lateral: false, subquery: Box::new(query), alias, sample: None }
}

pub(super) fn binary(left: Expr, op: BinaryOperator, right: Expr) -> Expr {
    Expr::BinaryOp { left: Box::new(left), op, right: Box::new(right) }
}

pub(super) fn call(function: &str, arguments: &[&Expr]) -> Result<Expr> {
    let places: Vec<String> = (1..=arguments.len()).map(|number| format!("${number}")).collect();
    template(&format!("{function}({})", places.join(", ")), arguments)
}

pub(super) fn bracketed(expression: Expr) -> Expr {
    Expr::Nested(Box::new(expression))
}

/// Joins conditions with `AND`. With none, it is true.
pub(super) fn all_of(conditions: impl IntoIterator<Item = Expr>) -> Expr {
    let joined = conditions.into_iter().reduce(|left, right| binary(left, BinaryOperator::And, right));
    joined.unwrap_or(Expr::value(Value::Boolean(true)))
}

/// Joins conditions with `OR`. With none, it is false.
pub(super) fn any_of(conditions: impl IntoIterator<Item = Expr>) -> Expr {
    let joined = conditions.into_iter().reduce(|left, right| binary(left, BinaryOperator::Or, right));
    bracketed(joined.unwrap_or(Expr::value(Value::Boolean(false))))
}

/// A query with one `SELECT`, from its text and whatever `complete` does to it.
pub(super) fn query(sql: &str, complete: impl FnOnce(&mut Select)) -> Result<Query> {
    let Expr::Subquery(mut query) = template(&format!("({sql})"), &[])? else { refuse!("{sql} is no query.") };
    if let SetExpr::Select(select) = query.body.as_mut() {
        complete(select);
    }
    Ok(*query)
}

pub(super) fn from(relation: TableFactor) -> Vec<TableWithJoins> {
    vec![TableWithJoins { relation, joins: Vec::new() }]
}

/// The expression of the output that a number in `GROUP BY` or the like means.
pub(super) fn numbered_output<'a>(key: &Expr, projection: &'a [SelectItem]) -> Option<&'a Expr> {
    let Expr::Value(literal) = key else { return None };
    let Value::Number(digits, _) = &literal.value else { return None };
    let earlier = projection.get(..digits.parse().ok()?)?;
    // After a `*`, the position in the list is not the column's.
    earlier.iter().map(output_expression).collect::<Option<Vec<_>>>()?.pop()
}

pub(super) fn output_expression(item: &SelectItem) -> Option<&Expr> {
    match item {
        SelectItem::UnnamedExpr(expr) | SelectItem::ExprWithAlias { expr, .. } => Some(expr),
        _ => None,
    }
}
