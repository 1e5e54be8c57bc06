//! The rows of the outer query, and the distinct values that a subquery takes from them.

use super::{
    functions::row_key,
    native::is_plain,
    references::{Bindings, outer_columns},
};
use crate::sql::shapes::{
    order::{self, Ordered},
    plans::{
        Stored, add_columns, aggregate, all_named, all_values, has_part, named, new_column, project, value_of,
        values_of, window,
    },
};
use datafusion::{
    common::{Column, Result, plan_err, tree_node::TreeNodeRecursion},
    functions_window::expr_fn::row_number,
    logical_expr::{Expr, LogicalPlan, SortExpr},
};

/// The outer rows are read several times, and must be the same each time.
pub(super) struct OuterRows {
    pub plan: LogicalPlan,
    order: Vec<SortExpr>,
    /// Tells equal rows apart, where a subquery leaves its value to chance.
    number: Option<Column>,
    /// What computes the rows, if they are computed once and kept.
    stored: Option<Stored>,
}

impl OuterRows {
    /// `dependent` is the plan that holds the subqueries.
    pub fn new(input: &LogicalPlan, dependent: &LogicalPlan) -> Result<Self> {
        let Ordered { mut plan, keys: order } = order::expose(input)?;
        let mut number = None;
        if is_volatile(dependent)? {
            let column = number.insert(new_column("row"));
            plan = window(plan, vec![named(row_number(), column)])?;
        }
        if is_plain(&plan)? {
            return Ok(Self { plan, order, number, stored: None });
        }
        let stored = Stored::new(plan);
        Ok(Self { plan: stored.scan(), order, number, stored: Some(stored) })
    }

    /// The domain of a subquery, and the expression that gives an outer row's key in it.
    pub fn domain_of(&self, subquery: &LogicalPlan) -> Result<(Domain, Expr)> {
        let mut columns: Vec<Column> = outer_columns(subquery)?.into_iter().collect();
        if let Some(missing) = columns.iter().find(|column| !self.plan.schema().has_column(column)) {
            return plan_err!(
                "A subquery names \"{}\", which the query around it has grouped away. Add it to GROUP BY.",
                missing.name
            );
        }
        if is_volatile(subquery)? {
            columns.extend(self.number.clone());
        }
        let key = row_key(values_of(&columns));
        let mut groups = values_of(&columns);
        groups.push(named(key.clone(), &new_column("key")));
        Ok((Domain { plan: aggregate(self.plan.clone(), groups, Vec::new())?, columns }, key))
    }

    /// Completes a plan that was built on these rows. It keeps their order, and these columns.
    pub fn finish(self, plan: LogicalPlan, columns: &[Column]) -> Result<LogicalPlan> {
        let plan = match self.stored {
            Some(stored) => stored.around(plan)?,
            None => plan,
        };
        order::restore(plan, &self.order, columns)
    }
}

/// Adds the key as a column. When DataFusion reorders joins, it loses a key that is computed from two of their tables.
pub(super) fn with_key(rows: LogicalPlan, key: Expr) -> Result<(LogicalPlan, Expr)> {
    let column = new_column("key");
    Ok((add_columns(rows, vec![named(key, &column)])?, value_of(&column)))
}

fn is_volatile(plan: &LogicalPlan) -> Result<bool> {
    let search = plan.apply_with_subqueries(|node| {
        let varies = has_part(node, |part| Ok(part.is_volatile_node()))?;
        Ok(if varies { TreeNodeRecursion::Stop } else { TreeNodeRecursion::Continue })
    })?;
    Ok(search == TreeNodeRecursion::Stop)
}

/// One row for each time that a subquery is to be computed.
pub(super) struct Domain {
    /// The values of the outer columns, and then their key.
    plan: LogicalPlan,
    columns: Vec<Column>,
}

impl Domain {
    /// Every outer row whole, with no key. This serves a subquery that never looks at two of its rows together.
    pub fn of_whole_rows(outer: &LogicalPlan) -> Self {
        Self { plan: outer.clone(), columns: outer.schema().columns() }
    }

    /// The domain under names of its own, so that it can be joined to anything, and to itself.
    pub fn copy(&self) -> Result<PerDomain> {
        let carried: Vec<Column> = self.plan.schema().iter().map(|_| new_column("outer")).collect();
        let plan = project(self.plan.clone(), all_named(all_values(&self.plan), &carried))?;
        Ok(PerDomain { plan, carried })
    }

    pub fn bindings(&self, carried: &[Column]) -> Bindings {
        self.columns.iter().cloned().zip(carried.iter().cloned()).collect()
    }
}

/// The rows that a plan gives for all rows of a domain.
pub(super) struct PerDomain {
    pub plan: LogicalPlan,
    /// The further columns that say which row of the domain a row is for.
    pub carried: Vec<Column>,
}

impl PerDomain {
    pub fn key(&self) -> Expr {
        value_of(&self.carried[self.carried.len() - 1])
    }
}
