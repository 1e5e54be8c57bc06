//! What a query does with its tables, noted for the review that follows it.

mod counts;
mod joins;
mod other_dialects;
mod sums;

pub(crate) use joins::{JoinSide, Joined};

use super::{
    ColumnRef,
    resolve::join_constraint,
    scope::{Scope, ScopeColumn},
};
use crate::{
    Table,
    syntax::{call_arguments, function_name},
    text,
};
use joins::JoinGraph;
use sqlparser::ast::*;
use std::{convert::Infallible, ops::ControlFlow, sync::Arc};

const MEASURING_FUNCTIONS: &str = "sum avg count min max median stddev";
/// The functions whose value changes when a join repeats rows.
const ADDING_FUNCTIONS: &str = "sum avg count";

/// An aggregate over a stored column.
#[derive(Debug, Clone)]
pub(crate) struct Measure {
    pub function: String,
    pub of: ColumnRef,
    /// Whether the query filters on this column, and so may have dealt with odd values.
    pub guarded: bool,
    /// Whether every row of the table is aggregated.
    pub whole_table: bool,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Facts {
    /// Text that a column is required to equal.
    pub literals: Vec<(ColumnRef, String)>,
    pub measures: Vec<Measure>,
    pub joins: Vec<Joined>,
    /// Columns that the query tests for being missing.
    pub null_tests: Vec<ColumnRef>,
    /// Columns whose values it counts, and tables whose rows it counts, with no FILTER or DISTINCT.
    pub value_counts: Vec<ColumnRef>,
    pub row_counts: Vec<Arc<Table>>,
    /// Warnings about what means something else in another dialect.
    pub dialect_warnings: Vec<String>,
    /// What its functions remarked while it ran.
    pub remarks: Vec<String>,
    pub row_uses: Vec<sums::RowUse>,
}

/// What the WHERE, ON and USING of one SELECT say.
struct Conditions<'a> {
    /// The columns that they name.
    filtered: Vec<ScopeColumn>,
    joins: JoinGraph<'a>,
}

impl Facts {
    pub(super) fn observe(&mut self, select: &Select, scope: &Scope) {
        counts::observe(self, select, scope);
        sums::observe(self, select, scope);
        let conditions = Conditions::of(select, scope);
        walk_expressions(select, |expression| {
            self.observe_literals(expression, scope);
            self.dialect_warnings.extend(other_dialects::warning(expression));
            if let Expr::Function(call) = expression {
                self.observe_measure(call, select, scope, &conditions);
            }
        });
    }

    fn observe_literals(&mut self, expression: &Expr, scope: &Scope) {
        let mut compare = |column: &Expr, other: &Expr| {
            if let Some(literal) = text_literal(other)
                && let Some(column) = scope.stored_column_of(column)
            {
                self.literals.push((column, literal.into()));
            }
        };
        match expression {
            Expr::BinaryOp { left, op: BinaryOperator::Eq | BinaryOperator::NotEq, right } => {
                compare(left, right);
                compare(right, left);
            }
            Expr::InList { expr, list, .. } => {
                for choice in list {
                    compare(expr, choice);
                }
            }
            Expr::Like { expr, pattern, .. } if !has_wildcard(pattern) => compare(expr, pattern),
            _ => {}
        }
    }

    fn observe_measure(&mut self, call: &Function, select: &Select, scope: &Scope, conditions: &Conditions) {
        let function = function_name(call);
        if call.over.is_some() || !text::listed(MEASURING_FUNCTIONS, &function) {
            return;
        }
        let [argument] = call_arguments(call)[..] else { return };
        let Some(column) = scope.column_of(argument) else { return };
        let Some(stored) = scope.stored_column_of(argument) else { return };
        if text::listed(ADDING_FUNCTIONS, &function) && !is_distinct(call) {
            self.joins.extend(conditions.joins.joins_from(&column, &function));
        }
        self.measures.push(Measure {
            function,
            of: stored,
            guarded: conditions.filtered.contains(&column) || call.filter.is_some(),
            whole_table: scope.relations.len() == 1 && select.selection.is_none() && call.filter.is_none(),
        });
    }
}

impl<'a> Conditions<'a> {
    fn of(select: &Select, scope: &'a Scope) -> Self {
        let mut joins = JoinGraph::new(scope, grouped_columns(select, scope));
        let mut tests: Vec<&Expr> = select.selection.iter().collect();
        for join in select.from.iter().flat_map(|tables| &tables.joins) {
            match join_constraint(&join.join_operator) {
                Some(JoinConstraint::On(test)) => tests.push(test),
                Some(JoinConstraint::Using(names)) => {
                    for name in names.iter().filter_map(|name| name.0.last()?.as_ident()) {
                        joins.link_by_name(&name.value);
                    }
                }
                _ => {}
            }
        }
        let mut filtered = Vec::new();
        for test in tests {
            walk_expressions(test, |expression| {
                filtered.extend(scope.column_of(expression));
                if let Expr::BinaryOp { left, op: BinaryOperator::Eq, right } = expression
                    && let Some(left) = scope.column_of(left)
                    && let Some(right) = scope.column_of(right)
                {
                    joins.link(left, right);
                }
            });
        }
        Self { filtered, joins }
    }
}

fn walk_expressions(node: &impl Visit, mut observe: impl FnMut(&Expr)) {
    let ControlFlow::Continue(()) = visit_expressions(node, |expression| {
        observe(expression);
        ControlFlow::<Infallible>::Continue(())
    });
}

fn grouped_columns(select: &Select, scope: &Scope) -> Vec<ScopeColumn> {
    let GroupByExpr::Expressions(keys, _) = &select.group_by else { return Vec::new() };
    keys.iter().filter_map(|key| scope.column_of(numbered_output(key, select).unwrap_or(key))).collect()
}

/// The output that `GROUP BY 2` means.
fn numbered_output<'a>(key: &Expr, select: &'a Select) -> Option<&'a Expr> {
    let number: usize = key.to_string().parse().ok()?;
    match select.projection.get(number.checked_sub(1)?)? {
        SelectItem::UnnamedExpr(expr) | SelectItem::ExprWithAlias { expr, .. } => Some(expr),
        _ => None,
    }
}

fn is_distinct(call: &Function) -> bool {
    let FunctionArguments::List(list) = &call.args else { return false };
    list.duplicate_treatment == Some(DuplicateTreatment::Distinct)
}

fn text_literal(expression: &Expr) -> Option<&str> {
    match expression {
        Expr::Value(ValueWithSpan { value: Value::SingleQuotedString(text), .. }) => Some(text),
        _ => None,
    }
}

fn has_wildcard(pattern: &Expr) -> bool {
    text_literal(pattern).is_some_and(|text| text.contains(['%', '_']))
}
