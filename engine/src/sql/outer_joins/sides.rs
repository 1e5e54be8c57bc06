//! Which relations of a `SELECT` an outer join may leave empty.

use super::uses::has_part;
use crate::table::is_same_name;
use sqlparser::ast::{Expr, JoinConstraint, JoinOperator, Select, TableFactor, TableWithJoins};

pub(super) struct Relation<'a> {
    pub factor: &'a TableFactor,
    /// The relations whose rows stay when they have no match in this one.
    pub kept_without_it: Vec<&'a TableFactor>,
    constraints: Vec<&'a JoinConstraint>,
}

impl Relation<'_> {
    pub fn is_joined_on(&self, column: &str) -> bool {
        let is_column = |part: &Expr| match part {
            Expr::Identifier(name) => is_same_name(&name.value, column),
            Expr::CompoundIdentifier(parts) => parts.last().is_some_and(|name| is_same_name(&name.value, column)),
            _ => false,
        };
        self.constraints.iter().any(|constraint| match constraint {
            JoinConstraint::On(condition) => has_part(condition, is_column),
            JoinConstraint::Using(names) => {
                names.iter().filter_map(super::last_part).any(|name| is_same_name(&name.value, column))
            }
            JoinConstraint::Natural => true,
            JoinConstraint::None => false,
        })
    }
}

pub(super) fn relations_of(select: &Select) -> Vec<Relation<'_>> {
    select.from.iter().flat_map(joined_relations).collect()
}

fn joined_relations(from: &TableWithJoins) -> Vec<Relation<'_>> {
    let mut left = relations_in(&from.relation);
    for join in &from.joins {
        let mut right = relations_in(&join.relation);
        match &join.join_operator {
            JoinOperator::Left(constraint) | JoinOperator::LeftOuter(constraint) => {
                make_optional(&mut right, &left, constraint);
            }
            JoinOperator::Right(constraint) | JoinOperator::RightOuter(constraint) => {
                make_optional(&mut left, &right, constraint);
            }
            JoinOperator::FullOuter(constraint) => {
                make_optional(&mut right, &left, constraint);
                make_optional(&mut left, &right, constraint);
            }
            _ => {}
        }
        left.extend(right);
    }
    left
}

fn relations_in(factor: &TableFactor) -> Vec<Relation<'_>> {
    match factor {
        TableFactor::NestedJoin { table_with_joins, .. } => joined_relations(table_with_joins),
        _ => vec![Relation { factor, kept_without_it: Vec::new(), constraints: Vec::new() }],
    }
}

fn make_optional<'a>(optional: &mut [Relation<'a>], kept: &[Relation<'a>], constraint: &'a JoinConstraint) {
    for relation in optional {
        relation.kept_without_it.extend(kept.iter().map(|other| other.factor));
        relation.constraints.push(constraint);
    }
}
