//! Where DataFusion reads SQL differently from PostgreSQL, the query is reworded.

use super::{call_arguments, function_name, template};
use crate::Result;
use sqlparser::ast::*;
use std::ops::ControlFlow;

pub(super) fn adapt(query: &mut Query) -> Result<()> {
    if let Some(Fetch { with_ties: false, percent: false, quantity }) =
        query.fetch.take_if(|fetch| !fetch.with_ties && !fetch.percent)
    {
        let offset = match query.limit_clause.take() {
            Some(LimitClause::LimitOffset { offset, .. }) => offset,
            _ => None,
        };
        query.limit_clause = Some(LimitClause::LimitOffset {
            limit: Some(quantity.map_or_else(|| template("1", &[]), Ok)?),
            offset,
            limit_by: Vec::new(),
        });
    }
    let visited = visit_expressions_mut(query, |expression| {
        reword(expression).map_or_else(ControlFlow::Break, ControlFlow::Continue)
    });
    visited.break_value().map_or(Ok(()), Err)
}

fn reword(expression: &mut Expr) -> Result<()> {
    match expression {
        Expr::Cast { data_type: data_type @ DataType::Float(_), .. } => *data_type = DataType::DoublePrecision,
        Expr::Cast {
            data_type:
                DataType::Int(_)
                | DataType::Integer(_)
                | DataType::BigInt(_)
                | DataType::SmallInt(_)
                | DataType::Int4(_)
                | DataType::Int8(_),
            expr,
            ..
        } => {
            **expr = template("round_if_fractional($1)", &[expr])?;
        }
        Expr::AtTimeZone { timestamp, time_zone } => {
            *expression = template("at_time_zone($1, $2)", &[timestamp, time_zone])?
        }
        Expr::Extract { field: DateTimeField::Isodow, expr, .. } => {
            *expression = template("((date_part('dow', $1) + 6) % 7 + 1)", &[expr])?
        }
        Expr::Function(call) => {
            let name = match (function_name(call).as_str(), call_arguments(call).len()) {
                ("to_char", 2) => "format_by_pattern",
                ("to_date", 2) => "date_by_pattern",
                ("to_timestamp", 2) => "timestamp_by_pattern",
                ("variance", _) => "var_samp",
                ("every", _) => "bool_and",
                ("date", 1) => {
                    *expression = template("CAST($1 AS DATE)", &call_arguments(call))?;
                    return Ok(());
                }
                ("mod", 2) => {
                    *expression = template("(($1) % ($2))", &call_arguments(call))?;
                    return Ok(());
                }
                ("age", 1) => {
                    *expression = template("age(current_date, $1)", &call_arguments(call))?;
                    return Ok(());
                }
                _ => return Ok(()),
            };
            call.name = vec![Ident::new(name)].into();
        }
        _ => {}
    }
    Ok(())
}
