//! DataFusion wants `ORDER BY` to start with all the keys of `DISTINCT ON`, in their order.
//!
//! PostgreSQL takes them in any order, and takes an `ORDER BY` that ends before all are named.

use crate::sql::build::numbered_output;
use sqlparser::ast::{Distinct, OrderBy, OrderByExpr, OrderByKind, OrderByOptions, Query, SetExpr};

pub(super) fn match_with_order(query: &mut Query) {
    let SetExpr::Select(select) = query.body.as_mut() else { return };
    let Some(Distinct::On(keys)) = &mut select.distinct else { return };
    let Some(OrderBy { kind: OrderByKind::Expressions(order), .. }) = &mut query.order_by else { return };
    let mut remaining = keys.clone();
    let mut matched = Vec::new();
    for sort_key in order.iter().take(keys.len()) {
        let meant = numbered_output(&sort_key.expr, &select.projection).unwrap_or(&sort_key.expr);
        let Some(position) = remaining.iter().position(|key| key == meant) else { return };
        matched.push(remaining.remove(position));
    }
    for key in remaining {
        let options = OrderByOptions { sort: None, nulls_first: None };
        order.push(OrderByExpr { expr: key.clone(), options, with_fill: None });
        matched.push(key);
    }
    *keys = matched;
}
