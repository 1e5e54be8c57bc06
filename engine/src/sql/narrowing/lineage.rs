//! Follows a column down a plan, for as long as its values pass through unchanged.

use datafusion::{
    common::{Column, NullEquality},
    logical_expr::{Expr, Join, JoinType, LogicalPlan},
};

/// One column of a plan's output.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub plan: &'a LogicalPlan,
    pub position: usize,
}

impl<'a> Place<'a> {
    /// Only for a plain column of the plan.
    pub fn of(expression: &Expr, plan: &'a LogicalPlan) -> Option<Self> {
        match expression {
            Expr::Alias(alias) => Self::of(&alias.expr, plan),
            Expr::Column(column) => Some(Self { plan, position: plan.schema().maybe_index_of_column(column)? }),
            _ => None,
        }
    }

    pub fn column(self) -> Column {
        self.plan.schema().qualified_field(self.position).into()
    }

    /// The input's number and column, where dropping rows by this column's value has the same effect as here.
    pub fn below(self) -> Option<(usize, Place<'a>)> {
        let same = |plan: &'a LogicalPlan| Some((0, Place { plan, position: self.position }));
        match self.plan {
            LogicalPlan::Filter(filter) => same(&filter.input),
            LogicalPlan::SubqueryAlias(alias) => same(&alias.input),
            LogicalPlan::Projection(projection) => {
                Some((0, Self::of(projection.expr.get(self.position)?, &projection.input)?))
            }
            // With grouping sets, no plain column is among the groups.
            LogicalPlan::Aggregate(aggregate) => {
                let group = aggregate.group_expr.iter().find(|group| group.try_as_col() == Some(&self.column()))?;
                Some((0, Self::of(group, &aggregate.input)?))
            }
            LogicalPlan::Join(join) => {
                match (join.join_type, self.position.checked_sub(join.left.schema().fields().len())) {
                    (JoinType::Inner | JoinType::Left | JoinType::LeftSemi | JoinType::LeftAnti, None) => {
                        same(&join.left)
                    }
                    (JoinType::Inner, Some(position)) => Some((1, Place { plan: &join.right, position })),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// The first place on the way down that holds one table's rows, and the inputs that lead there.
    pub fn origin(mut self) -> Option<(Place<'a>, Vec<usize>)> {
        let mut path = Vec::new();
        while !is_one_table(self.plan) {
            let (input, below) = self.below()?;
            path.push(input);
            self = below;
        }
        Some((self, path))
    }
}

/// Whether each row is a row of one table, perhaps after filters.
pub(super) fn is_one_table(plan: &LogicalPlan) -> bool {
    match plan {
        LogicalPlan::TableScan(scan) => scan.fetch.is_none() && scan.skip.is_none(),
        LogicalPlan::Filter(filter) => is_one_table(&filter.input),
        LogicalPlan::Projection(projection) => is_one_table(&projection.input),
        LogicalPlan::SubqueryAlias(alias) => is_one_table(&alias.input),
        LogicalPlan::Join(join) => join.join_type == JoinType::LeftSemi && is_one_table(&join.left),
        _ => false,
    }
}

/// The pairs of plain columns that a join compares, if a null matches nothing.
pub(super) fn equal_columns(join: &Join) -> impl Iterator<Item = [Place<'_>; 2]> {
    let plain = join.null_equality == NullEquality::NullEqualsNothing && !join.null_aware;
    let pairs = join.on.iter().filter(move |_| plain);
    pairs.filter_map(|(left, right)| Some([Place::of(left, &join.left)?, Place::of(right, &join.right)?])).filter(
        |pair| {
            let [left, right] = pair.map(|place| place.plan.schema().field(place.position).data_type());
            // A join and a grouping need not agree on whether 0.0 is -0.0.
            left == right && !left.is_floating() && !left.is_nested()
        },
    )
}
