//! Gives a `numeric` one type in both halves of a recursive query.
//!
//! DataFusion wants the second half to fit the type of the first, and `100::numeric` has only three digits here.

use crate::sql::outline::count_mentions;
use sqlparser::ast::{CastKind, DataType, ExactNumberInfo, Expr, Query, SelectItem, SetExpr};

/// The type of any `numeric` whose decimals are not known.
const WIDE_NUMERIC: DataType = DataType::Numeric(ExactNumberInfo::PrecisionAndScale(38, 10));

pub(super) fn widen(query: &mut Query) {
    let Some(with) = query.with.as_mut().filter(|with| with.recursive) else { return };
    for cte in &mut with.cte_tables {
        if count_mentions(&cte.query, &cte.alias.name) > 0
            && let SetExpr::SetOperation { left, right, .. } = cte.query.body.as_mut()
        {
            widen_halves(left, right);
        }
    }
}

fn widen_halves(first: &mut SetExpr, second: &mut SetExpr) {
    for (start, step) in outputs(first).into_iter().zip(outputs(second)) {
        if let Expr::Cast { data_type, .. } = start
            && matches!(data_type, DataType::Numeric(ExactNumberInfo::None) | DataType::Decimal(ExactNumberInfo::None))
        {
            *data_type = WIDE_NUMERIC;
            let expr = Box::new(step.clone());
            *step = Expr::Cast { kind: CastKind::Cast, expr, data_type: WIDE_NUMERIC, format: None };
        }
    }
}

/// Those before the first `*`, after which positions are not known.
fn outputs(half: &mut SetExpr) -> Vec<&mut Expr> {
    match half {
        SetExpr::Select(select) => select.projection.iter_mut().map_while(output).collect(),
        SetExpr::Query(query) => outputs(&mut query.body),
        SetExpr::Values(values) => values.rows.iter_mut().take(1).flat_map(|row| row.iter_mut()).collect(),
        _ => Vec::new(),
    }
}

fn output(item: &mut SelectItem) -> Option<&mut Expr> {
    match item {
        SelectItem::UnnamedExpr(expr) | SelectItem::ExprWithAlias { expr, .. } => Some(expr),
        _ => None,
    }
}
