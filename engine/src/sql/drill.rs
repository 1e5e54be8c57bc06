//! Goes from some rows of a grouped result to the rows that they were computed from.

use super::{
    build::{numbered_output, output_expression},
    parse::{on_deep_stack, parse},
};
use crate::table::is_same_name;
use sqlparser::ast::{Expr, GroupByExpr, Query, Select, SelectItem, SetExpr, TableFactor, With, visit_expressions};
use std::ops::ControlFlow;

const DEEPEST: usize = 8;

/// A column of a result, and what holds for it in the rows that were picked.
#[derive(Debug, Clone)]
pub struct PickedCell {
    pub name: String,
    /// Its place among the result's columns, which tells one that the query gives no name.
    pub position: Option<usize>,
    /// Each follows the column in a condition: `= 'north'`.
    pub tests: Vec<String>,
}

/// The parts of a query over the rows behind a pick.
#[derive(Debug, Clone)]
pub struct RowsBehind {
    /// A `WITH` clause and a line end, or nothing.
    pub with: String,
    pub from: String,
    pub conditions: Vec<String>,
    /// The aggregates that were computed over these rows, as entries of a select list.
    pub measures: Vec<String>,
}

impl PickedCell {
    pub fn conditions(&self, column: &str) -> Vec<String> {
        self.tests.iter().map(|test| format!("{column} {test}")).collect()
    }
}

impl RowsBehind {
    /// None unless the query groups rows in a way that makes it certain which they are.
    ///
    /// If the pick is one row of the result, `rest_of_row` has its other cells.
    pub fn of(sql: &str, picked: &[PickedCell], rest_of_row: Option<&[PickedCell]>) -> Option<Self> {
        let search = || {
            let query = parse(sql).ok()?;
            let rest_of_row = rest_of_row.map(<[PickedCell]>::to_vec);
            Descent { with: None, picked: picked.to_vec(), rest_of_row, drops_groups: false }.through(&query, 0)
        };
        on_deep_stack(search).flatten()
    }

    /// The whole rows behind a query that only picks columns and rows of tables.
    pub fn of_plain_query(sql: &str, picked: &[PickedCell]) -> Option<Self> {
        let search = || {
            let query = parse(sql).ok()?;
            let SetExpr::Select(select) = query.body.as_ref() else { return None };
            let is_cut = query.limit_clause.is_some() || query.fetch.is_some() || select.qualify.is_some();
            let is_column = |item: &SelectItem| output_expression(item).is_none_or(|it| column_name(it).is_some());
            let is_ungrouped = matches!(&select.group_by, GroupByExpr::Expressions(keys, _) if keys.is_empty());
            let is_plain = query.with.is_none() && select.distinct.is_none() && is_ungrouped && !is_cut;
            if !is_plain || !select.projection.iter().all(is_column) {
                return None;
            }
            Descent { with: None, picked: picked.to_vec(), rest_of_row: None, drops_groups: false }
                .rows_of_groups(select)
        };
        on_deep_stack(search).flatten()
    }

    /// A query over these rows. `ending` follows the conditions.
    pub fn query(&self, select_list: &str, ending: &str) -> String {
        let Self { with, from, conditions, .. } = self;
        format!("{with}SELECT {select_list}\nFROM {from}\nWHERE {}{ending}", conditions.join("\n  AND "))
    }
}

struct Descent<'a> {
    with: Option<&'a With>,
    picked: Vec<PickedCell>,
    rest_of_row: Option<Vec<PickedCell>>,
    /// Whether some groups are left out on the way to the result, so that the pick alone would find too many rows.
    drops_groups: bool,
}

impl<'a> Descent<'a> {
    fn through(mut self, query: &'a Query, depth: usize) -> Option<RowsBehind> {
        let SetExpr::Select(select) = query.body.as_ref() else { return None };
        if depth > DEEPEST || (query.with.is_some() && self.with.is_some()) {
            return None;
        }
        self.with = self.with.or(query.with.as_ref());
        self.drops_groups |= query.limit_clause.is_some() || query.fetch.is_some() || select.distinct.is_some();
        self.drops_groups |= select.having.is_some() || select.qualify.is_some();
        if !matches!(&select.group_by, GroupByExpr::Expressions(keys, _) if keys.is_empty()) {
            return self.rows_of_groups(select);
        }
        self.drops_groups |= select.selection.is_some();
        let inner = self.only_subquery(select)?;
        self.picked = self.picked.iter().map(|cell| passed_down(select, cell)).collect::<Option<_>>()?;
        if let Some(rest) = &mut self.rest_of_row {
            *rest = rest.iter().filter_map(|cell| passed_down(select, cell)).collect();
        }
        self.through(inner, depth + 1)
    }

    fn only_subquery(&self, select: &'a Select) -> Option<&'a Query> {
        let [source] = &select.from[..] else { return None };
        match &source.relation {
            _ if !source.joins.is_empty() => None,
            TableFactor::Derived { subquery, alias, .. } if alias.as_ref().is_none_or(|it| it.columns.is_empty()) => {
                Some(subquery)
            }
            TableFactor::Table { name, .. } => {
                let [name] = &name.0[..] else { return None };
                let name = &name.as_ident()?.value;
                let named = self.with?.cte_tables.iter().find(|named| is_same_name(&named.alias.name.value, name))?;
                named.alias.columns.is_empty().then_some(&named.query)
            }
            _ => None,
        }
    }

    fn rows_of_groups(self, select: &Select) -> Option<RowsBehind> {
        let GroupByExpr::Expressions(keys, _) = &select.group_by else { return None };
        if keys.iter().any(|key| matches!(key, Expr::Rollup(_) | Expr::Cube(_) | Expr::GroupingSets(_))) {
            return None;
        }
        let is_key = |item: &SelectItem| {
            let names_it = |key: &Expr| {
                let expression = numbered_output(key, &select.projection).unwrap_or(key);
                output_expression(item) == Some(expression)
                    || column_name(key).zip(output_name(item)).is_some_and(|(key, name)| is_same_name(key, name))
            };
            keys.iter().any(names_it)
        };
        let mut conditions: Vec<String> = select.selection.iter().map(enclosed).collect();
        for cell in &self.picked {
            conditions.extend(cell.conditions(&enclosed(output_expression(output_for(select, cell)?)?)));
        }
        if self.drops_groups {
            for cell in self.rest_of_row.as_ref()? {
                if let Some(key) = output_for(select, cell).filter(|item| is_key(item)).and_then(output_expression) {
                    conditions.extend(cell.conditions(&enclosed(key)));
                }
            }
        }
        let is_picked = |item: &SelectItem| self.picked.iter().any(|cell| output_for(select, cell) == Some(item));
        let measures = select.projection.iter().filter(|item| !is_key(item) && !is_picked(item) && is_measure(item));
        Some(RowsBehind {
            with: self.with.map(|with| format!("{with}\n")).unwrap_or_default(),
            from: select.from.iter().map(ToString::to_string).collect::<Vec<_>>().join(", "),
            conditions,
            measures: measures.map(ToString::to_string).collect(),
        })
    }
}

fn column_name(expression: &Expr) -> Option<&str> {
    match expression {
        Expr::Identifier(name) => Some(&name.value),
        Expr::CompoundIdentifier(parts) => parts.last().map(|name| name.value.as_str()),
        _ => None,
    }
}

fn output_name(item: &SelectItem) -> Option<&str> {
    match item {
        SelectItem::ExprWithAlias { alias, .. } => Some(&alias.value),
        _ => column_name(output_expression(item)?),
    }
}

fn has_star(select: &Select) -> bool {
    select.projection.iter().any(|item| output_expression(item).is_none())
}

fn output_for<'a>(select: &'a Select, cell: &PickedCell) -> Option<&'a SelectItem> {
    match cell.position {
        Some(position) if !has_star(select) => select.projection.get(position),
        _ => select.projection.iter().find(|item| output_name(item).is_some_and(|name| is_same_name(name, &cell.name))),
    }
}

/// The cell as the query that this one reads knows it.
fn passed_down(select: &Select, cell: &PickedCell) -> Option<PickedCell> {
    let name = match output_for(select, cell) {
        Some(item) => column_name(output_expression(item)?)?,
        None if has_star(select) => &cell.name,
        None => return None,
    };
    Some(PickedCell { name: name.into(), position: None, tests: cell.tests.clone() })
}

/// A window's figure would mean something else over fewer rows.
fn is_measure(item: &SelectItem) -> bool {
    let mut has_call = false;
    let search = visit_expressions(item, |expression| match expression {
        Expr::Function(call) if call.over.is_some() => ControlFlow::Break(()),
        Expr::Function(_) => {
            has_call = true;
            ControlFlow::Continue(())
        }
        _ => ControlFlow::Continue(()),
    });
    search.is_continue() && has_call
}

fn enclosed(expression: &Expr) -> String {
    match expression {
        Expr::Identifier(_) | Expr::CompoundIdentifier(_) | Expr::Function(_) | Expr::Cast { .. } | Expr::Nested(_) => {
            expression.to_string()
        }
        _ => format!("({expression})"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cell(name: &str, position: usize) -> PickedCell {
        PickedCell { name: name.into(), position: Some(position), tests: vec![format!("= '{name}'")] }
    }

    fn rows(sql: &str, rest_of_row: Option<&[PickedCell]>) -> Option<String> {
        let behind = RowsBehind::of(sql, &[cell("k", 0)], rest_of_row)?;
        Some(behind.query(&behind.measures.join(", "), "").replace('\n', " "))
    }

    #[test]
    fn the_key_joins_the_querys_own_conditions() {
        let sql = "SELECT upper(a) AS k, sum(v) AS s, rank() OVER (ORDER BY 1) FROM t WHERE b = 1 OR b = 2 GROUP BY 1";
        assert_eq!(rows(sql, None).unwrap(), "SELECT sum(v) AS s FROM t WHERE (b = 1 OR b = 2)   AND upper(a) = 'k'");
    }

    #[test]
    fn it_goes_through_a_with_query() {
        let sql = "WITH g AS (SELECT a, count(*) AS n FROM t GROUP BY a) SELECT a AS k, n FROM g ORDER BY n";
        assert!(rows(sql, None).unwrap().ends_with("SELECT count(*) AS n FROM t WHERE a = 'k'"));
    }

    #[test]
    fn groups_that_a_limit_dropped_stay_out() {
        let sql = "SELECT k, j, count(*) FROM t GROUP BY 1, 2 ORDER BY 3 DESC LIMIT 5";
        assert_eq!(rows(sql, None), None);
        assert!(rows(sql, Some(&[cell("j", 1), cell("count", 2)])).unwrap().ends_with("k = 'k'   AND j = 'j'"));
    }
}
