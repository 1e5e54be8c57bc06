//! Tells `min(ts)` from `min(ts::date)`.
//!
//! DataFusion leaves casts out of the names of aggregates, windows and group keys, and refuses two of one name. Where
//! that would happen, each cast is put in a call that names its type and changes nothing.

use super::build;
use crate::{Error, Result, kernel, syntax::function_name};
use datafusion::{execution::SessionState, logical_expr::registry::FunctionRegistry};
use sqlparser::ast::*;
use std::{
    collections::{HashMap, HashSet},
    convert::Infallible,
    ops::ControlFlow,
    sync::Arc,
};

const NAMED_CAST: &str = "__named_cast";

/// This must come after every rewrite that adds casts. `state` must serve this query alone.
pub(super) fn tell_apart(query: &mut Query, state: &mut SessionState) -> Result<()> {
    let mut namer = Namer { state, has_named: false };
    if let ControlFlow::Break(error) = VisitMut::visit(query, &mut namer) {
        return Err(error);
    }
    if namer.has_named {
        let unchanged = kernel::generic(NAMED_CAST, |types| types[0].clone(), |arrays| Ok(arrays[0].clone()));
        state.register_udf(Arc::new(unchanged))?;
    }
    Ok(())
}

struct Namer<'a> {
    state: &'a SessionState,
    has_named: bool,
}

impl VisitorMut for Namer<'_> {
    type Break = Error;

    fn post_visit_query(&mut self, query: &mut Query) -> ControlFlow<Error> {
        self.body(&mut query.body, &mut query.order_by).map_or_else(ControlFlow::Break, ControlFlow::Continue)
    }
}

impl Namer<'_> {
    fn body(&mut self, body: &mut SetExpr, order: &mut Option<OrderBy>) -> Result<()> {
        match body {
            SetExpr::Select(select) => self.select(select, order),
            SetExpr::SetOperation { left, right, .. } => {
                self.body(left, &mut None)?;
                self.body(right, &mut None)
            }
            _ => Ok(()),
        }
    }

    fn select(&mut self, select: &mut Select, order: &mut Option<OrderBy>) -> Result<()> {
        let mut named = group_keys(select);
        self.add_calls(&select.projection, &mut named);
        self.add_calls(&select.having, &mut named);
        self.add_calls(&select.qualify, &mut named);
        self.add_calls(&*order, &mut named);
        let columns = colliding_columns(&named);
        if columns.is_empty() {
            return Ok(());
        }
        self.has_named = true;
        // A cast must look the same in every clause that may repeat a group key.
        name_casts(&mut select.distinct, &columns)?;
        name_casts(&mut select.projection, &columns)?;
        name_casts(&mut select.group_by, &columns)?;
        name_casts(&mut select.having, &columns)?;
        name_casts(&mut select.named_window, &columns)?;
        name_casts(&mut select.qualify, &columns)?;
        name_casts(order, &columns)
    }

    fn add_calls(&self, clause: &impl Visit, calls: &mut Vec<Expr>) {
        let ControlFlow::Continue(()) = visit_expressions(clause, |part| {
            if let Expr::Function(call) = part
                && (call.over.is_some() || self.state.aggregate_functions().contains_key(&function_name(call)))
            {
                calls.push(part.clone());
            }
            ControlFlow::<Infallible>::Continue(())
        });
    }
}

/// The keys, and the outputs that they may stand for.
fn group_keys(select: &Select) -> Vec<Expr> {
    let GroupByExpr::Expressions(written, _) = &select.group_by else {
        return select.projection.iter().filter_map(build::output_expression).cloned().collect();
    };
    let mut keys = Vec::new();
    for key in written {
        match key {
            Expr::Rollup(sets) | Expr::Cube(sets) | Expr::GroupingSets(sets) => keys.extend(sets.concat()),
            _ => keys.push(build::numbered_output(key, &select.projection).unwrap_or(key).clone()),
        }
    }
    for item in &select.projection {
        if let SelectItem::ExprWithAlias { expr, alias } = item
            && keys.iter().any(|key| matches!(key, Expr::Identifier(name) if name.value == alias.value))
        {
            keys.push(expr.clone());
        }
    }
    keys
}

/// The columns of those expressions that differ from another only in their casts.
fn colliding_columns(expressions: &[Expr]) -> HashSet<String> {
    let mut first_of_name: HashMap<String, &Expr> = HashMap::new();
    let mut columns = HashSet::new();
    for expression in expressions {
        if *first_of_name.entry(name_without_casts(expression)).or_insert(expression) != expression {
            columns.extend(columns_in(expression));
        }
    }
    columns
}

fn name_without_casts(expression: &Expr) -> String {
    let mut bare = expression.clone();
    let ControlFlow::Continue(()) = visit_expressions_mut(&mut bare, |part| {
        match part {
            Expr::Cast { expr, .. } | Expr::Nested(expr) => *part = expr.as_ref().clone(),
            Expr::CompoundIdentifier(path) if path.len() == 2 => *part = Expr::Identifier(path[1].clone()),
            _ => {}
        }
        ControlFlow::<Infallible>::Continue(())
    });
    bare.to_string().to_lowercase()
}

fn columns_in(expression: &Expr) -> HashSet<String> {
    let mut columns = HashSet::new();
    let ControlFlow::Continue(()) = visit_expressions(expression, |part| {
        match part {
            Expr::Identifier(name) => columns.extend([name.value.clone()]),
            Expr::CompoundIdentifier(path) => columns.extend(path.get(1).map(|name| name.value.clone())),
            _ => {}
        }
        ControlFlow::<Infallible>::Continue(())
    });
    columns
}

fn name_casts(clause: &mut impl VisitMut, columns: &HashSet<String>) -> Result<()> {
    let outcome = visit_expressions_mut(clause, |part| {
        name_cast(part, columns).map_or_else(ControlFlow::Break, ControlFlow::Continue)
    });
    outcome.break_value().map_or(Ok(()), Err)
}

fn name_cast(expression: &mut Expr, columns: &HashSet<String>) -> Result<()> {
    if let Expr::Cast { expr, data_type, .. } = &*expression
        && !columns_in(expr).is_disjoint(columns)
    {
        let planned_type = build::text(&data_type.to_string());
        *expression = build::call(NAMED_CAST, &[expression, &planned_type])?;
    }
    Ok(())
}
