//! Tells from a query's plan which columns of its result add up, and how the others combine.

mod expressions;
mod figure;
#[cfg(test)]
mod tests;
mod uniqueness;
mod unplanned;

pub(super) use unplanned::of_query as without_plan;

use crate::{
    Column, Data, Table,
    data::{Rollup, Statistic},
    syntax,
};
use datafusion::logical_expr::{
    Aggregate, Distinct, Expr, Join, LogicalPlan, MaterializedCteId, MaterializedCtePlan, TableScan, Union,
    utils::grouping_set_to_exprlist,
};
use expressions::Input;
use figure::{Figure, Identity, Nature, identity};
use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};
use uniqueness::Uniqueness;

/// What the plan says of each column of the result.
pub(super) struct Traced {
    figures: Vec<Figure>,
    has_summary: bool,
}

/// The plan must not be optimized yet. `tables` are those that it numbers.
pub(super) fn trace(plan: &LogicalPlan, tables: &[Arc<Table>]) -> Traced {
    let uniqueness = Uniqueness { tables, shared_queries: HashMap::new() };
    let mut tracer =
        Tracer { uniqueness, shared_figures: HashMap::new(), steps: 0, has_summary: false, groupings_above: 0 };
    let figures = tracer.figures(plan);
    Traced { figures, has_summary: tracer.has_summary }
}

impl Traced {
    /// The rows settle what the plan left open: a figure that a join may have copied adds up if none repeats.
    pub fn mark(mut self, data: Data) -> Data {
        if self.figures.len() != data.schema.fields().len() {
            return data;
        }
        let quantities: Vec<Identity> = self.figures.iter().map(|figure| figure.quantity).collect();
        let columns = data.columns();
        for (index, figure) in self.figures.iter_mut().enumerate() {
            let can_combine = match figure.nature {
                Nature::Never(_) | Nature::Least | Nature::Greatest => false,
                Nature::Values => columns[index].is_measure(),
                _ => true,
            };
            if figure.may_repeat
                && can_combine
                && has_repeats(&data, index)
                && !differs_in_keys(&data, figure, &quantities)
            {
                figure.nature = Nature::Never(Statistic::Repeated);
            }
        }
        let mut rollups: Vec<Rollup> = self.figures.iter().map(|figure| figure.rollup(&self.figures)).collect();
        if !self.has_summary {
            // A stored rate is known by its name again when it is needed, and until then differs from a computed one.
            for (rollup, column) in rollups.iter_mut().zip(Column::all(&data.schema)) {
                if *rollup == Rollup::of_stored(&column) {
                    *rollup = Rollup::Values;
                }
            }
        }
        data.with_rollups(rollups)
    }
}

fn has_repeats(data: &Data, column: usize) -> bool {
    let mut seen = HashSet::new();
    let numbers = data.numbers(column).unwrap_or_default();
    numbers.into_iter().flatten().any(|number| number != 0.0 && !seen.insert(number.to_bits()))
}

/// Whether the result shows the keys that a figure was joined on, and no two rows agree in them.
fn differs_in_keys(data: &Data, figure: &Figure, quantities: &[Identity]) -> bool {
    let cells_of =
        |pair: &[Identity; 2]| data.column_texts(quantities.iter().position(|quantity| pair.contains(quantity))?).ok();
    let keys: Vec<Vec<Option<String>>> = figure.joined_on.iter().filter_map(cells_of).collect();
    let mut seen = HashSet::new();
    !keys.is_empty() && (0..data.rows()).all(|row| seen.insert(keys.iter().map(|key| key.get(row)).collect::<Vec<_>>()))
}

struct Tracer<'a> {
    uniqueness: Uniqueness<'a>,
    /// Of the `WITH` queries that are computed once.
    shared_figures: HashMap<MaterializedCteId, Vec<Figure>>,
    steps: Identity,
    /// Whether an aggregate or a window had a part in the rows, here or in an earlier result.
    has_summary: bool,
    /// How many aggregates the present step's rows go through on their way to the result.
    groupings_above: usize,
}

impl Tracer<'_> {
    /// One for each column of the plan.
    fn figures(&mut self, plan: &LogicalPlan) -> Vec<Figure> {
        self.steps += 1;
        let step = self.steps;
        self.has_summary |= matches!(plan, LogicalPlan::Aggregate(_) | LogicalPlan::Window(_));
        let width = plan.schema().fields().len();
        let figures = self.figures_of_step(plan, step);
        if figures.len() == width {
            return figures;
        }
        let is_plain = figures.iter().all(|figure| figure.nature.is_plain());
        let nature = if is_plain { Nature::Values } else { Nature::Never(Statistic::Other) };
        (0..width).map(|column| Figure::new(nature.clone(), identity((step, column)))).collect()
    }

    fn figures_of_step(&mut self, plan: &LogicalPlan, step: Identity) -> Vec<Figure> {
        match plan {
            LogicalPlan::TableScan(scan) => self.table(scan, step),
            LogicalPlan::Projection(projection) => self.computed(&projection.input, &projection.expr, step).1,
            LogicalPlan::Distinct(Distinct::On(distinct)) => {
                self.computed(&distinct.input, &distinct.select_expr, step).1
            }
            LogicalPlan::Window(window) => {
                let (passed, added) = self.computed(&window.input, &window.window_expr, step);
                [passed, added].concat()
            }
            LogicalPlan::Aggregate(aggregate) => self.aggregate(aggregate, step),
            LogicalPlan::Join(join) => self.join(join),
            LogicalPlan::Union(union) => self.union(union, step),
            LogicalPlan::Unnest(unnest) => {
                let input = self.figures(&unnest.input);
                unnest.dependency_indices.iter().filter_map(|index| input.get(*index).cloned()).map(copied).collect()
            }
            LogicalPlan::MaterializedCte(MaterializedCtePlan::Cte(shared)) => {
                let figures = self.figures(&shared.cte);
                self.shared_figures.insert(shared.id, figures);
                self.uniqueness.shared_queries.insert(shared.id, shared.cte.clone());
                self.figures(&shared.continuation)
            }
            LogicalPlan::MaterializedCte(MaterializedCtePlan::Scan(scan)) => {
                // Two readings of one query hold different rows once they are joined.
                let rename = |quantity: Identity| identity((step, quantity));
                let read = |figure: &Figure| Figure {
                    nature: figure.nature.pointing(rename),
                    quantity: rename(figure.quantity),
                    ..figure.clone()
                };
                self.shared_figures.get(&scan.id).into_iter().flatten().map(read).collect()
            }
            _ => plan.inputs().into_iter().flat_map(|input| self.figures(input)).collect(),
        }
    }

    /// The figures of the input, and those of the expressions over it.
    fn computed<'e>(
        &mut self,
        input: &LogicalPlan,
        expressions: impl IntoIterator<Item = &'e Expr>,
        step: Identity,
    ) -> (Vec<Figure>, Vec<Figure>) {
        let figures = self.figures(input);
        let rows = Input { schema: input.schema(), figures: &figures, step };
        let computed = expressions.into_iter().map(|expression| rows.figure(expression)).collect();
        (figures, computed)
    }

    fn table(&mut self, scan: &TableScan, step: Identity) -> Vec<Figure> {
        let number = syntax::number_in_table_name(scan.table_name.table());
        let Some(table) = number.and_then(|number| self.uniqueness.tables.get(number)) else { return Vec::new() };
        let known = table.data.as_ref().map(|data| &data.rollups[..]).or(table.saved_rollups.as_deref());
        self.has_summary |= known.is_some_and(|known| known.iter().any(|rollup| *rollup != Rollup::Values));
        let mut figures = Vec::new();
        for (position, column) in table.columns().iter().enumerate() {
            let rollup = match known.and_then(|known| known.get(position)) {
                None | Some(Rollup::Values) => Rollup::of_stored(column),
                Some(known) => known.clone(),
            };
            figures.push(Figure::of_rollup(rollup, position, |position| identity((step, position))));
        }
        figures
    }

    fn aggregate(&mut self, aggregate: &Aggregate, step: Identity) -> Vec<Figure> {
        let keys = grouping_set_to_exprlist(&aggregate.group_expr).unwrap_or_default();
        let key_count = keys.len();
        self.groupings_above += 1;
        let (_, mut figures) = self.computed(&aggregate.input, keys.into_iter().chain(&aggregate.aggr_expr), step);
        self.groupings_above -= 1;
        if matches!(aggregate.group_expr[..], [Expr::GroupingSet(_)]) {
            for figure in &mut figures[key_count..] {
                figure.nature = Nature::Never(Statistic::WithTotals);
            }
            figures.insert(key_count, Figure::new(Nature::Values, identity((step, "grouping"))));
        }
        figures
    }

    fn join(&mut self, join: &Join) -> Vec<Figure> {
        let left = self.figures(&join.left);
        let right = self.figures(&join.right);
        let mut joined_on = Vec::new();
        for (first, second) in uniqueness::equated(join) {
            let pair = |on_left: &Expr, on_right: &Expr| {
                let on_left = left.get(uniqueness::position(on_left, &join.left)?)?;
                let on_right = right.get(uniqueness::position(on_right, &join.right)?)?;
                Some([on_left.quantity, on_right.quantity])
            };
            joined_on.extend(pair(first, second).or_else(|| pair(second, first)));
        }
        // The keys say nothing of the copies that an earlier step made.
        let with_keys = |figure: Figure| {
            if figure.may_repeat { figure } else { Figure { joined_on: joined_on.clone(), ..figure } }
        };
        let left = self.joined_side(join, left.into_iter().map(with_keys).collect(), &join.left, &join.right);
        let right = self.joined_side(join, right.into_iter().map(with_keys).collect(), &join.right, &join.left);
        [left, right].concat()
    }

    fn joined_side(
        &self,
        join: &Join,
        mut figures: Vec<Figure>,
        side: &LogicalPlan,
        other: &LogicalPlan,
    ) -> Vec<Figure> {
        // A stored value is copied by a join from one row to many, such as an order's amount to each of its lines.
        if self.groupings_above == 0
            && self.uniqueness.matches_once(join, side)
            && !self.uniqueness.matches_once(join, other)
        {
            for figure in figures.iter_mut().filter(|figure| figure.nature == Nature::Values) {
                figure.may_repeat = true;
            }
        }
        let is_computed = |figure: &Figure| !matches!(figure.nature, Nature::Never(_)) && !figure.nature.is_plain();
        if !figures.iter().any(is_computed) || self.uniqueness.matches_once(join, other) {
            return figures;
        }
        if !self.uniqueness.is_one_row(side) {
            return figures.into_iter().map(copied).collect();
        }
        for figure in figures.iter_mut().filter(|figure| is_computed(figure)) {
            figure.nature = Nature::Overall { within: Vec::new() };
        }
        figures
    }

    fn union(&mut self, union: &Union, step: Identity) -> Vec<Figure> {
        let branches: Vec<Vec<Figure>> = union.inputs.iter().map(|input| self.figures(input)).collect();
        let is_total = |branch: &Vec<Figure>| branch.iter().any(|figure| figure.nature == Nature::TotalLabel);
        let has_totals = branches.iter().any(is_total) && !branches.iter().all(is_total);
        let mut figures = Vec::new();
        for column in 0..union.schema.fields().len() {
            let parts = || branches.iter().filter_map(|branch| branch.get(column));
            let merged = parts().map(|part| part.nature.clone()).reduce(Nature::or).unwrap_or(Nature::Values);
            let nature = match merged {
                Nature::Sum if has_totals => Nature::Never(Statistic::WithTotals),
                Nature::Values | Nature::Sum | Nature::Least | Nature::Greatest => merged,
                other => Nature::Never(other.statistic()),
            };
            let may_repeat = parts().any(|part| part.may_repeat);
            figures.push(Figure { may_repeat, ..Figure::new(nature, identity((step, column))) });
        }
        figures
    }
}

fn copied(figure: Figure) -> Figure {
    Figure { may_repeat: figure.may_repeat || !figure.nature.is_plain(), ..figure }
}
