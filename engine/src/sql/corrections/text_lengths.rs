//! Cuts text that is cast to `char`, `char(n)` or `varchar(n)`. DataFusion ignores the length.

use crate::{Result, sql::parse::template};
use sqlparser::ast::{CharacterLength::IntegerLength, DataType, Expr};

pub(super) fn cut(expression: &mut Expr) -> Result<()> {
    let Expr::Cast { data_type, expr: value, .. } = expression else { return Ok(()) };
    let sql = match data_type {
        // PostgreSQL pads a `char(n)`, but its trailing spaces count for nothing.
        DataType::Char(Some(IntegerLength { length, .. }))
        | DataType::Character(Some(IntegerLength { length, .. })) => {
            format!("rtrim(left(CAST($1 AS TEXT), {length}), ' ')")
        }
        DataType::Char(None) | DataType::Character(None) => "rtrim(left(CAST($1 AS TEXT), 1), ' ')".into(),
        DataType::Varchar(Some(IntegerLength { length, .. }))
        | DataType::CharVarying(Some(IntegerLength { length, .. }))
        | DataType::CharacterVarying(Some(IntegerLength { length, .. })) => format!("left(CAST($1 AS TEXT), {length})"),
        _ => return Ok(()),
    };
    *expression = template(&sql, &[value])?;
    Ok(())
}
