//! What a `SELECT` does with the columns of one of its tables.

use crate::{syntax::function_name, table::is_same_name};
use datafusion::functions_aggregate::all_default_aggregate_functions;
use sqlparser::ast::{Expr, Query, Select, SelectItem, Visit, visit_expressions};
use std::{convert::Infallible, ops::ControlFlow};

pub(super) struct Columns<'a> {
    pub alias: &'a str,
    pub names: &'a [String],
}

impl Columns<'_> {
    /// Whether the output and `HAVING` have these columns only in aggregates, and no aggregate of anything else.
    pub fn are_all_that_is_summarized(&self, select: &Select) -> bool {
        let items = select.projection.iter().cloned();
        let output: Vec<SelectItem> = items.chain(select.having.clone().map(SelectItem::UnnamedExpr)).collect();
        let mut aggregates = Vec::new();
        let ControlFlow::Continue(()) = visit_expressions(&output, |part| {
            if is_aggregate(part) {
                aggregates.push(part.clone());
            }
            ControlFlow::<Infallible>::Continue(())
        });
        let is_own = |part: &Expr| self.include(part);
        let is_of_these_alone = |aggregate: &Expr| {
            let own_count = count_parts(aggregate, is_own);
            own_count > 0 && own_count == count_parts(aggregate, is_column)
        };
        let summarized: usize = aggregates.iter().map(|aggregate| count_parts(aggregate, is_own)).sum();
        summarized > 0 && aggregates.iter().all(is_of_these_alone) && summarized == count_parts(&output, is_own)
    }

    fn include(&self, part: &Expr) -> bool {
        match part {
            Expr::Identifier(column) => self.names.iter().any(|name| is_same_name(name, &column.value)),
            Expr::CompoundIdentifier(parts) => {
                matches!(&parts[..], [.., table, _] if is_same_name(&table.value, self.alias))
            }
            _ => false,
        }
    }
}

/// The columns in tests like `orders.id IS NULL`, which may ask for the rows that have no match.
///
/// They are taken from the whole query, as the join may be in one `SELECT` and the test in the next.
pub(super) fn names_tested_for_null(query: &Query) -> Vec<String> {
    let mut names = Vec::new();
    let ControlFlow::Continue(()) = visit_expressions(query, |part| {
        if let Expr::IsNull(tested) = part {
            match &**tested {
                Expr::Identifier(name) => names.push(name.value.clone()),
                Expr::CompoundIdentifier(parts) => names.extend(parts.last().map(|name| name.value.clone())),
                _ => {}
            }
        }
        ControlFlow::<Infallible>::Continue(())
    });
    names
}

fn is_column(part: &Expr) -> bool {
    matches!(part, Expr::Identifier(_) | Expr::CompoundIdentifier(_))
}

fn is_aggregate(part: &Expr) -> bool {
    let Expr::Function(call) = part else { return false };
    let name = function_name(call);
    call.over.is_none() && all_default_aggregate_functions().iter().any(|known| known.name() == name)
}

pub(super) fn has_part(node: &impl Visit, is_wanted: impl Fn(&Expr) -> bool) -> bool {
    count_parts(node, is_wanted) > 0
}

fn count_parts(node: &impl Visit, is_wanted: impl Fn(&Expr) -> bool) -> usize {
    let mut count = 0;
    let ControlFlow::Continue(()) = visit_expressions(node, |part| {
        count += usize::from(is_wanted(part));
        ControlFlow::<Infallible>::Continue(())
    });
    count
}
