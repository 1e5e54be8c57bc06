//! Whether an expression's value depends on the session's time zone. In doubt it does.

use crate::{remote::Type, syntax::function_name, text::listed};
use sqlparser::ast::{BinaryOperator, Expr};

/// These only count, pick or pass on their arguments. A window's keys are among their operands.
const INDIFFERENT: &str =
    "avg count current_timestamp dense_rank first_value lag last_value lead max min now ntile rank row_number sum";
const ON_LOCAL_CLOCKS: &str = "age current_date current_time localtime localtimestamp timezone";

/// `operands` are the types of the expressions directly inside it.
pub(super) fn matters(expression: &Expr, result: Type, operands: &[Type]) -> bool {
    let reads_instant = operands.contains(&Type::Instant);
    let mixes_types = operands.iter().any(|kind| !matches!(kind, Type::Instant | Type::Null | Type::Boolean));
    match expression {
        Expr::Identifier(_) | Expr::CompoundIdentifier(_) | Expr::Subquery(_) | Expr::Exists { .. } => false,
        Expr::Function(call) if listed(INDIFFERENT, &function_name(call)) => false,
        Expr::Function(call) if listed(ON_LOCAL_CLOCKS, &function_name(call)) => true,
        Expr::AtTimeZone { .. } => !reads_instant,
        Expr::BinaryOp { op: BinaryOperator::Minus, .. } if reads_instant => mixes_types,
        _ if reads_instant => mixes_types || !matches!(result, Type::Boolean | Type::Instant),
        _ => result == Type::Instant,
    }
}
