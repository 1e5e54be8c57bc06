//! Gives a quoted value in `VALUES` the type that another row states. DataFusion takes it for text, and refuses.

use sqlparser::ast::{CastKind, DataType, Expr, Query, SetExpr, Value};

pub(super) fn share_stated_types(query: &mut Query) {
    let SetExpr::Values(values) = query.body.as_mut() else { return };
    let width = values.rows.first().map_or(0, |row| row.len());
    for position in 0..width {
        let Some(data_type) = values.rows.iter().find_map(|row| stated_type(row.get(position)?)) else { continue };
        for value in values.rows.iter_mut().filter_map(|row| row.get_mut(position)) {
            if matches!(value, Expr::Value(literal) if matches!(literal.value, Value::SingleQuotedString(_))) {
                let expr = Box::new(value.clone());
                *value = Expr::Cast { kind: CastKind::Cast, expr, data_type: data_type.clone(), format: None };
            }
        }
    }
}

fn stated_type(value: &Expr) -> Option<DataType> {
    let data_type = match value {
        Expr::TypedString(typed) => &typed.data_type,
        Expr::Cast { data_type, .. } => data_type,
        _ => return None,
    };
    matches!(data_type, DataType::Date | DataType::Time(..) | DataType::Timestamp(..)).then(|| data_type.clone())
}
