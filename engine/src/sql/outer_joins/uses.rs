//! What a `SELECT` does with the columns of one of its tables.

use crate::{syntax::function_name, table::is_same_name};
use datafusion::functions_aggregate::all_default_aggregate_functions;
use sqlparser::ast::{Expr, Select, Visit, visit_expressions};
use std::{convert::Infallible, ops::ControlFlow};

pub(super) struct Columns<'a> {
    pub alias: &'a str,
    pub names: &'a [String],
}

impl Columns<'_> {
    /// Whether the output has these columns only in aggregates, and no aggregate of anything else.
    pub fn are_all_that_is_summarized(&self, select: &Select) -> bool {
        let mut aggregates = Vec::new();
        let ControlFlow::Continue(()) = visit_expressions(&select.projection, |part| {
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
        summarized > 0
            && aggregates.iter().all(is_of_these_alone)
            && summarized == count_parts(&select.projection, is_own)
    }

    /// As in `WHERE orders.id IS NULL`, which asks for the rows that have no match.
    pub fn are_tested_for_null(&self, select: &Select) -> bool {
        let is_test = |part: &Expr| matches!(part, Expr::IsNull(tested) if self.include(tested));
        has_part(&select.selection, is_test)
            || has_part(&select.having, is_test)
            || has_part(&select.projection, is_test)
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
