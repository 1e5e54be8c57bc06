//! Lets `IN (SELECT max(n) FROM (SELECT count(*) AS n …))` run.
//!
//! DataFusion gives up on an `IN` that has an aggregate above a total, even where nothing is correlated. It does not
//! look into a query that is computed once, so the subquery is made one.

use crate::sql::shapes::plans::{Stored, all_values, has_part, project, rewrite_parts, subquery_of_mut};
use datafusion::{
    common::{
        Result,
        tree_node::{Transformed, TreeNode, TreeNodeRecursion},
    },
    logical_expr::{Expr, LogicalPlan},
};
use std::sync::Arc;

pub(super) fn compute_apart(node: LogicalPlan) -> Result<LogicalPlan> {
    if !has_part(&node, is_affected)? {
        return Ok(node);
    }
    rewrite_parts(node, |mut part| {
        if is_affected(&part)?
            && let Some(subquery) = subquery_of_mut(&mut part)
        {
            let stored = Stored::new(LogicalPlan::clone(&subquery.subquery));
            let scan = stored.scan();
            let outputs = all_values(&scan);
            subquery.subquery = Arc::new(project(stored.around(scan)?, outputs)?);
            return Ok(Transformed::yes(part));
        }
        Ok(Transformed::no(part))
    })
}

fn is_affected(expression: &Expr) -> Result<bool> {
    let subquery = match expression {
        Expr::InSubquery(test) => &test.subquery,
        Expr::SetComparison(test) => &test.subquery,
        _ => return Ok(false),
    };
    let mut aggregates = 0;
    let mut has_total = false;
    subquery.subquery.apply(|node| {
        if let LogicalPlan::Aggregate(aggregate) = node {
            aggregates += 1;
            has_total |= aggregate.group_expr.is_empty();
        }
        Ok(TreeNodeRecursion::Continue)
    })?;
    Ok(has_total && aggregates > 1 && subquery.outer_ref_columns.is_empty())
}
