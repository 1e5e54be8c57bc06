//! Compares rows such as `(a, b)` field by field.
//!
//! DataFusion compares them as records, in which null equals null and is less than any value.

use crate::{
    Result, refuse,
    sql::build::{self, all_of, any_of, binary, bracketed},
    syntax::{call_arguments, function_name},
};
use sqlparser::ast::*;
use std::ops::ControlFlow;

/// A longer list of rows after `IN` becomes a subquery, which is joined.
const LONGEST_LIST: usize = 50;
const MOST_FIELDS: usize = 50;
/// Fields are written more than once, so comparisons within comparisons could grow without end.
const MOST_PARTS: usize = 1000;

pub(super) fn compare_by_fields(expression: &mut Expr) -> Result<()> {
    let Some(row) = tested_operand(expression).and_then(fields_of) else { return Ok(()) };
    if row.len() > MOST_FIELDS || has_too_many_parts(expression) {
        refuse!(Limit, "This comparison of rows is too large. Compare the columns one by one.");
    }
    let each = |test: fn(Box<Expr>) -> Expr| all_of(row.iter().map(|field| test(Box::new(field.clone()))));
    let reworded = match &*expression {
        Expr::IsNull(_) => Some(each(Expr::IsNull)),
        Expr::IsNotNull(_) => Some(each(Expr::IsNotNull)),
        Expr::BinaryOp { op, right, .. } => compared(&row, op, right)?,
        Expr::Between { negated, low, high, .. } => {
            let bounds = compared(&row, &BinaryOperator::GtEq, low)?.zip(compared(&row, &BinaryOperator::LtEq, high)?);
            bounds.map(|(low, high)| negated_if(*negated, all_of([low, high])))
        }
        Expr::InList { list, negated, .. } => among(&row, list)?.map(|test| negated_if(*negated, test)),
        _ => None,
    };
    if let Some(reworded) = reworded {
        *expression = bracketed(reworded);
    }
    Ok(())
}

fn tested_operand(expression: &Expr) -> Option<&Expr> {
    match expression {
        Expr::IsNull(operand)
        | Expr::IsNotNull(operand)
        | Expr::BinaryOp { left: operand, .. }
        | Expr::Between { expr: operand, .. }
        | Expr::InList { expr: operand, .. } => Some(operand),
        _ => None,
    }
}

fn has_too_many_parts(expression: &Expr) -> bool {
    let repeated = match expression {
        Expr::InList { expr, .. } => expr,
        _ => expression,
    };
    let mut count = 0;
    let search = visit_expressions(repeated, |_| {
        count += 1;
        if count > MOST_PARTS { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    search.is_break()
}

fn fields_of(row: &Expr) -> Option<Vec<Expr>> {
    match row {
        Expr::Tuple(fields) => Some(fields.iter().cloned().map(bracketed).collect()),
        Expr::Nested(inner) => fields_of(inner),
        Expr::Function(call) if function_name(call) == "row" => {
            let fields: Vec<Expr> = call_arguments(call).into_iter().cloned().map(bracketed).collect();
            (!fields.is_empty()).then_some(fields)
        }
        _ => None,
    }
}

fn negated_if(is_negated: bool, test: Expr) -> Expr {
    if is_negated { Expr::UnaryOp { op: UnaryOperator::Not, expr: Box::new(bracketed(test)) } } else { test }
}

fn compared(row: &[Expr], operator: &BinaryOperator, other: &Expr) -> Result<Option<Expr>> {
    use BinaryOperator::{Eq, Gt, GtEq, Lt, LtEq, NotEq};
    if let Expr::Subquery(_) = other {
        refuse!(Invalid, "A row cannot be compared with a subquery in this way. Write (a, b) IN (SELECT …).");
    }
    let Some(other) = fields_of(other) else { return Ok(None) };
    if other.len() != row.len() {
        refuse!(Invalid, "Rows that are compared need the same number of values.");
    }
    let each = |operator: &BinaryOperator| -> Vec<Expr> {
        row.iter().zip(&other).map(|(left, right)| binary(left.clone(), operator.clone(), right.clone())).collect()
    };
    let strictly = match operator {
        Eq => return Ok(Some(bracketed(all_of(each(&Eq))))),
        NotEq => return Ok(Some(any_of(each(&NotEq)))),
        Lt | LtEq => Lt,
        Gt | GtEq => Gt,
        _ => return Ok(None),
    };
    // The first pair that is not equal decides.
    let Some(mut test) = each(operator).pop() else { return Ok(None) };
    for (decides, ties) in each(&strictly).into_iter().zip(each(&Eq)).rev().skip(1) {
        test = any_of([decides, all_of([ties, test])]);
    }
    Ok(Some(test))
}

fn among(row: &[Expr], list: &[Expr]) -> Result<Option<Expr>> {
    let Some(choices) = list.iter().map(fields_of).collect::<Option<Vec<_>>>() else { return Ok(None) };
    if list.len() <= LONGEST_LIST {
        let mut tests = Vec::new();
        for choice in list {
            tests.extend(compared(row, &BinaryOperator::Eq, choice)?);
        }
        return Ok(Some(any_of(tests)));
    }
    let mut subquery = build::query("VALUES (1)", |_| {})?;
    if let SetExpr::Values(values) = subquery.body.as_mut() {
        values.rows = choices.into_iter().map(Parens::with_empty_span).collect();
    }
    let listed = build::query("SELECT *", |select| {
        select.from = build::from(build::derived(subquery, Some(build::alias("__choices", &[]))));
    })?;
    let expr = Box::new(Expr::Tuple(row.to_vec()));
    Ok(Some(Expr::InSubquery { expr, subquery: Box::new(listed), negated: false }))
}

/// DataFusion takes `count(t.*)` for `count(*)`, and so counts the rows that an outer join made up.
pub(super) fn check_counts(select: &Select) -> Result<()> {
    if !select.from.iter().any(has_outer_join) {
        return Ok(());
    }
    let search = visit_expressions(select, |expression| {
        if let Expr::Function(call) = expression
            && let FunctionArguments::List(list) = &call.args
            && let [FunctionArg::Unnamed(FunctionArgExpr::QualifiedWildcard(table))] = &list.args[..]
        {
            return ControlFlow::Break(table.to_string());
        }
        ControlFlow::Continue(())
    });
    if let ControlFlow::Break(table) = search {
        refuse!(
            Invalid,
            "count({table}.*) is not supported after an outer join. Count the column that it is joined by."
        );
    }
    Ok(())
}

fn has_outer_join(tables: &TableWithJoins) -> bool {
    use JoinOperator::{FullOuter, Left, LeftOuter, Right, RightOuter};
    for join in &tables.joins {
        if matches!(join.join_operator, Left(_) | LeftOuter(_) | Right(_) | RightOuter(_) | FullOuter(_)) {
            return true;
        }
    }
    let mut relations = tables.joins.iter().map(|join| &join.relation).chain([&tables.relation]);
    relations.any(|relation| match relation {
        TableFactor::NestedJoin { table_with_joins, .. } => has_outer_join(table_with_joins),
        _ => false,
    })
}
