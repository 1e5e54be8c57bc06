//! Whether a query adds rows up, and which rows its conditions are sure to leave out.

use super::{Facts, text_literal, walk_expressions};
use crate::{
    sql::{ColumnRef, scope::Scope},
    syntax::function_name,
    text,
};
use sqlparser::ast::{BinaryOperator, Expr, Select};

/// The functions that a row of totals would mislead.
const SUMMING_FUNCTIONS: &str = "sum avg mean median stddev stddev_pop stddev_samp variance var_pop var_samp";

/// One SELECT that reads a stored table or adds rows up.
#[derive(Debug, Clone)]
pub(crate) struct RowUse {
    pub adds_up: bool,
    /// Text that a column equals in every row that passes the WHERE.
    pub required: Vec<(ColumnRef, String)>,
}

pub(super) fn observe(facts: &mut Facts, select: &Select, scope: &Scope) {
    let mut row_use = RowUse { adds_up: false, required: Vec::new() };
    walk_expressions(select, |expression| {
        if let Expr::Function(call) = expression {
            row_use.adds_up |= text::listed(SUMMING_FUNCTIONS, &function_name(call));
        }
    });
    let mut conditions: Vec<&Expr> = select.selection.iter().collect();
    while let Some(condition) = conditions.pop() {
        match condition {
            Expr::Nested(inner) => conditions.push(inner),
            Expr::BinaryOp { left, op: BinaryOperator::And, right } => conditions.extend([&**left, &**right]),
            Expr::BinaryOp { left, op: BinaryOperator::Eq, right } => {
                row_use.required.extend(scope.stored_column_of(left).zip(text_literal(right).map(String::from)));
            }
            _ => {}
        }
    }
    if row_use.adds_up || scope.relations.iter().any(|relation| relation.table.is_some()) {
        facts.row_uses.push(row_use);
    }
}
