//! Refuses the clauses that the parser reads and DataFusion passes over.
//!
//! Hints and settings are let through, as they change no answer.

use super::break_on_error;
use crate::{Error, Result, refuse, syntax::function_name};
use datafusion::execution::SessionState;
use sqlparser::ast::*;
use std::ops::ControlFlow;

pub(super) fn check(query: &Query, state: &SessionState) -> Result<()> {
    match Visit::visit(query, &mut Auditor { state }) {
        ControlFlow::Break(error) => Err(error),
        ControlFlow::Continue(()) => Ok(()),
    }
}

struct Auditor<'a> {
    state: &'a SessionState,
}

impl Visitor for Auditor<'_> {
    type Break = Error;

    fn pre_visit_query(&mut self, query: &Query) -> ControlFlow<Error> {
        break_on_error(check_query(query))
    }

    fn pre_visit_select(&mut self, select: &Select) -> ControlFlow<Error> {
        break_on_error(check_select(select))
    }

    fn pre_visit_table_factor(&mut self, table: &TableFactor) -> ControlFlow<Error> {
        break_on_error(check_table(table))
    }

    fn pre_visit_expr(&mut self, expression: &Expr) -> ControlFlow<Error> {
        let Expr::Function(call) = expression else { return ControlFlow::Continue(()) };
        break_on_error(check_call(call, self.state))
    }
}

fn check_query(query: &Query) -> Result<()> {
    if query.for_clause.is_some() {
        refuse!(Invalid, "FOR XML, FOR JSON and FOR BROWSE are not supported. Leave the clause out.");
    }
    Ok(())
}

fn check_select(select: &Select) -> Result<()> {
    let (GroupByExpr::All(modifiers) | GroupByExpr::Expressions(_, modifiers)) = &select.group_by;
    if let Some(modifier) = modifiers.first() {
        let instead = match modifier {
            GroupByWithModifier::Rollup => "ROLLUP(a, b)",
            GroupByWithModifier::Cube => "CUBE(a, b)",
            GroupByWithModifier::Totals | GroupByWithModifier::GroupingSets(_) => "GROUPING SETS ((a, b), ())",
        };
        refuse!(Invalid, "{modifier} is not supported after the keys of GROUP BY. Write GROUP BY {instead}.");
    }
    if select.prewhere.is_some() {
        refuse!(Invalid, "PREWHERE is not supported. Write WHERE.");
    }
    if !select.connect_by.is_empty() {
        refuse!(Invalid, "CONNECT BY and START WITH are not supported. Write WITH RECURSIVE.");
    }
    if select.exclude.is_some() {
        refuse!(Invalid, "EXCLUDE is supported only straight after *. List the columns that you want.");
    }
    if let Some(mode) = &select.value_table_mode {
        refuse!(Invalid, "SELECT {mode} is not supported. List the columns that you want.");
    }
    Ok(())
}

fn check_table(table: &TableFactor) -> Result<()> {
    if let TableFactor::Table { sample: Some(sample), .. } | TableFactor::Derived { sample: Some(sample), .. } = table
        && !takes_every_row(sample)
    {
        refuse!(Invalid, "TABLESAMPLE is not supported. Write WHERE random() < 0.1, or ORDER BY random() LIMIT 100.");
    }
    let TableFactor::Table { version, with_ordinality, partitions, json_path, .. } = table else { return Ok(()) };
    if *with_ordinality {
        refuse!(Invalid, "WITH ORDINALITY is for functions. For a table, select row_number() OVER ().");
    }
    if version.is_some() || !partitions.is_empty() || json_path.is_some() {
        refuse!(Invalid, "A version, partition or path after a table's name is not supported. Filter with WHERE.");
    }
    Ok(())
}

fn takes_every_row(sample: &TableSampleKind) -> bool {
    let (TableSampleKind::BeforeTableAlias(sample) | TableSampleKind::AfterTableAlias(sample)) = sample;
    let Some(quantity) = &sample.quantity else { return false };
    let is_percentage = match quantity.unit {
        Some(unit) => unit == TableSampleUnit::Percent,
        None => sample.name.is_some(),
    };
    is_percentage && quantity.value.to_string().parse() == Ok(100.0_f64)
}

fn check_call(call: &Function, state: &SessionState) -> Result<()> {
    if call.parameters != FunctionArguments::None {
        refuse!(Invalid, "{} takes one list of arguments, and not two.", call.name);
    }
    let Some(clause) = aggregate_clause(call) else { return Ok(()) };
    let name = function_name(call);
    // `date` and `mod` are reworded later, and are not registered.
    if state.scalar_functions().contains_key(&name) || matches!(name.as_str(), "date" | "mod") {
        refuse!(
            Invalid,
            "{name} is not an aggregate, so it takes no {clause}. Put {clause} on the aggregate itself, such as sum."
        );
    }
    Ok(())
}

/// A clause that only an aggregate or a window function carries out.
fn aggregate_clause(call: &Function) -> Option<&'static str> {
    match &call.args {
        _ if call.over.is_some() => Some("OVER"),
        _ if call.filter.is_some() => Some("FILTER"),
        _ if !call.within_group.is_empty() => Some("WITHIN GROUP"),
        FunctionArguments::List(list) if list.duplicate_treatment == Some(DuplicateTreatment::Distinct) => {
            Some("DISTINCT")
        }
        FunctionArguments::List(list) if list.clauses.iter().any(is_order) => Some("ORDER BY"),
        _ => None,
    }
}

fn is_order(clause: &FunctionArgumentClause) -> bool {
    matches!(clause, FunctionArgumentClause::OrderBy(_))
}
