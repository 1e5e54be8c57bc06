//! Which columns two queries compute in the same way.

use super::parse::{on_deep_stack, parse};
use sqlparser::ast::{SelectItem, SetExpr, TableFactor, TableWithJoins};

/// Whether both queries give their column of this name by the same expression over tables that they name directly.
pub fn is_computed_alike(column: &str, first_sql: &str, second_sql: &str) -> bool {
    let compare =
        || expressions_for(column, first_sql).is_some_and(|first| Some(first) == expressions_for(column, second_sql));
    on_deep_stack(compare).unwrap_or_default()
}

/// The expressions that have this alias. There are none for a column that is selected as it is.
fn expressions_for(column: &str, sql: &str) -> Option<Vec<String>> {
    let query = parse(sql).ok()?;
    let SetExpr::Select(select) = query.body.as_ref() else { return None };
    if query.with.is_some() || !select.from.iter().all(names_tables_only) {
        return None;
    }
    let mut expressions = Vec::new();
    for item in &select.projection {
        if let SelectItem::ExprWithAlias { expr, alias } = item
            && alias.value.eq_ignore_ascii_case(column)
        {
            expressions.push(expr.to_string().to_lowercase());
        }
    }
    Some(expressions)
}

fn names_tables_only(from: &TableWithJoins) -> bool {
    let mut relations = from.joins.iter().map(|join| &join.relation).chain([&from.relation]);
    relations.all(|relation| matches!(relation, TableFactor::Table { .. }))
}
