//! Two kinds of sort key that DataFusion refuses.
//!
//! One repeats an output of `SELECT DISTINCT`. The other names `t.day` where an output is called `day`.

use crate::{Result, sql::build};
use sqlparser::ast::*;
use std::ops::ControlFlow;

pub(super) fn match_with_outputs(query: &mut Query) -> Result<()> {
    let SetExpr::Select(select) = query.body.as_mut() else { return Ok(()) };
    let Some(OrderBy { kind: OrderByKind::Expressions(keys), .. }) = &mut query.order_by else { return Ok(()) };
    let is_distinct = select.distinct == Some(Distinct::Distinct);
    let mut hidden = Vec::new();
    for key in keys {
        // A bare name or a number means an output already.
        if matches!(key.expr, Expr::Identifier(_) | Expr::Value(_)) {
            continue;
        }
        let clashes = select.distinct.is_none() && clashes_with_alias(&key.expr, &select.projection);
        if !is_distinct && !clashes {
            continue;
        }
        if let Some(alias) = alias_of(&key.expr, &select.projection) {
            key.expr = Expr::Identifier(alias.clone());
        } else if clashes {
            let name = format!("__sort_key{}", hidden.len());
            let value = std::mem::replace(&mut key.expr, Expr::Identifier(build::quoted(&name)));
            select.projection.push(build::output(value, &name));
            hidden.push(ObjectName::from(vec![build::quoted(&name)]));
        }
    }
    if hidden.is_empty() {
        return Ok(());
    }
    let options =
        WildcardAdditionalOptions { opt_exclude: Some(ExcludeSelectItem::Multiple(hidden)), ..Default::default() };
    let sorted = build::derived(query.clone(), Some(build::alias("__sorted", &[])));
    *query = build::query("SELECT *", |select| {
        select.projection = vec![SelectItem::Wildcard(options)];
        select.from = build::from(sorted);
    })?;
    Ok(())
}

fn aliased_outputs(projection: &[SelectItem]) -> impl Iterator<Item = (&Expr, &Ident)> {
    projection.iter().filter_map(|item| match item {
        SelectItem::ExprWithAlias { expr, alias } => Some((expr, alias)),
        _ => None,
    })
}

fn alias_of<'a>(key: &Expr, projection: &'a [SelectItem]) -> Option<&'a Ident> {
    aliased_outputs(projection).find(|(value, _)| *value == key).map(|(_, alias)| alias)
}

fn clashes_with_alias(key: &Expr, projection: &[SelectItem]) -> bool {
    let is_alias = |name: &Ident| aliased_outputs(projection).any(|(_, alias)| alias.value == name.value);
    let search = visit_expressions(key, |part| match part {
        Expr::CompoundIdentifier(path) if path.get(1).is_some_and(is_alias) => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    });
    search.is_break()
}
