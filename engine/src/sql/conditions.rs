//! What a query keeps of its table's rows, in a few words for a title.

use super::parse::{on_deep_stack, parse};
use crate::{table::is_same_name, text};
use sqlparser::ast::{BinaryOperator, Cte, Expr, LimitClause, Query, SetExpr, TableFactor};

/// Stands for a condition that has no short wording.
const FILTERED: &str = "filtered";
const LONGEST_VALUE: usize = 30;

/// Like `["island Dream", "year ≥ 2008", "first 10"]`. A query that does not parse has none.
pub fn conditions_in_words(sql: &str) -> Vec<String> {
    on_deep_stack(|| conditions_of(sql)).unwrap_or_default()
}

fn conditions_of(sql: &str) -> Vec<String> {
    let Ok(query) = parse(sql) else { return Vec::new() };
    let mut words = Vec::new();
    add_conditions(&query, &[], &mut words);
    if let Some(LimitClause::LimitOffset { limit: Some(limit), offset: None, .. }) = &query.limit_clause
        && let Some(count) = literal(limit)
    {
        words.push(format!("first {count}"));
    }
    indexmap::IndexSet::<String>::from_iter(words).into_iter().collect()
}

/// Follows the query down to its first table. `outer` are the definitions of the queries around it.
fn add_conditions(query: &Query, outer: &[&Cte], words: &mut Vec<String>) {
    let mut definitions = outer.to_vec();
    definitions.extend(query.with.iter().flat_map(|with| &with.cte_tables));
    let SetExpr::Select(select) = query.body.as_ref() else { return };
    match select.from.first().map(|from| &from.relation) {
        Some(TableFactor::Derived { subquery, .. }) => add_conditions(subquery, &definitions, words),
        Some(TableFactor::Table { name, .. }) => {
            let written = name.to_string();
            let is_meant = |definition: &&Cte| is_same_name(&definition.alias.name.value, written.trim_matches('"'));
            if let Some(position) = definitions.iter().rposition(is_meant) {
                add_conditions(&definitions[position].query, &definitions[..position], words);
            }
        }
        _ => {}
    }
    let mut pending: Vec<&Expr> = select.having.iter().chain(&select.selection).collect();
    while let Some(condition) = pending.pop() {
        match condition {
            Expr::Nested(inner) => pending.push(inner),
            Expr::BinaryOp { left, op: BinaryOperator::And, right } => pending.extend([right.as_ref(), left.as_ref()]),
            Expr::IsNotNull(_) => {}
            other => words.push(worded(other).unwrap_or_else(|| FILTERED.into())),
        }
    }
}

fn worded(condition: &Expr) -> Option<String> {
    match condition {
        Expr::BinaryOp { left, op, right } => {
            let sign = match op {
                BinaryOperator::Eq => "",
                BinaryOperator::NotEq => "not ",
                BinaryOperator::Gt => "> ",
                BinaryOperator::GtEq => "≥ ",
                BinaryOperator::Lt => "< ",
                BinaryOperator::LtEq => "≤ ",
                _ => return None,
            };
            Some(format!("{} {sign}{}", column(left)?, literal(right)?))
        }
        Expr::Between { expr, negated: false, low, high } => {
            Some(format!("{} {} to {}", column(expr)?, literal(low)?, literal(high)?))
        }
        Expr::InList { expr, list, negated: false } if list.len() <= 3 => {
            let values: Vec<String> = list.iter().map(literal).collect::<Option<_>>()?;
            Some(format!("{} {}", column(expr)?, values.join(" or ")))
        }
        _ => None,
    }
}

fn column(expression: &Expr) -> Option<String> {
    match expression {
        Expr::Identifier(name) => Some(text::spoken(&name.value)),
        Expr::CompoundIdentifier(parts) => Some(text::spoken(&parts.last()?.value)),
        _ => None,
    }
}

fn literal(expression: &Expr) -> Option<String> {
    if !matches!(expression, Expr::Value(_) | Expr::TypedString { .. }) {
        return None;
    }
    let written = expression.to_string();
    let quoted = written.split_once('\'').and_then(|(_, rest)| rest.strip_suffix('\''));
    Some(text::clip(&quoted.unwrap_or(&written).replace("''", "'"), LONGEST_VALUE))
}

#[cfg(test)]
mod tests {
    use super::conditions_in_words;

    #[test]
    fn plain_conditions_are_worded_in_their_order() {
        let sql = "SELECT * FROM t WHERE t.island = 'Dream' AND day >= DATE '2024-01-01' AND sex IS NOT NULL LIMIT 5";
        assert_eq!(conditions_in_words(sql), ["island Dream", "day ≥ 2024-01-01", "first 5"]);
    }

    #[test]
    fn a_condition_under_an_inlined_result_counts() {
        let sql = "WITH t AS (SELECT * FROM t WHERE year IN (2007, 2008)) SELECT count(*) FROM t";
        assert_eq!(conditions_in_words(sql), ["year 2007 or 2008"]);
    }

    #[test]
    fn a_condition_without_a_short_wording_is_still_owned_up_to() {
        let sql = "SELECT * FROM t WHERE mass > (SELECT avg(mass) FROM t WHERE year = 2007)";
        assert_eq!(conditions_in_words(sql), ["filtered"]);
    }
}
