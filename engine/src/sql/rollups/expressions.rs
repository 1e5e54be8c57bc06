//! What an expression makes of the figures that it reads.

use super::figure::{Figure, Identity, Nature, identity};
use crate::{data::Statistic, text};
use datafusion::{
    arrow::datatypes::DataType,
    common::{
        DFSchema, ScalarValue,
        tree_node::{TreeNode, TreeNodeRecursion},
    },
    logical_expr::{
        Expr, Operator, WindowFunctionDefinition,
        expr::{AggregateFunction, Case, ScalarFunction, WindowFunction},
    },
};

/// They change only the type. Most are put in by the planner.
const CONVERSIONS: &str = "averaged as_bigint __as_numeric __named_cast";
const ROUNDINGS: &str = "round floor ceil trunc";
const QUANTILES: &str = "median approx_median percentile_cont approx_percentile_cont percentile_cont_of \
    percentile_disc_of quantile_cont";
const TOTAL_WORDS: &str = "total totals subtotal all overall";

/// The rows that expressions are computed from.
pub(super) struct Input<'a> {
    pub schema: &'a DFSchema,
    pub figures: &'a [Figure],
    /// Tells this step's aggregates from those of another.
    pub step: Identity,
}

impl Input<'_> {
    pub fn figure(&self, expression: &Expr) -> Figure {
        let new = |nature: Nature| Figure::new(nature, identity((self.step, expression)));
        match expression {
            Expr::Column(column) => {
                let known = self.schema.maybe_index_of_column(column).and_then(|index| self.figures.get(index));
                known.cloned().unwrap_or_else(|| new(Nature::Never(Statistic::Other)))
            }
            Expr::Literal(value, _) => new(constant(value)),
            Expr::Alias(alias) => self.figure(&alias.expr),
            Expr::Cast(cast) if cast.field.data_type().is_integer() => rounded(self.figure(&cast.expr)),
            Expr::Cast(cast) => self.figure(&cast.expr),
            Expr::TryCast(cast) => self.figure(&cast.expr),
            Expr::Negative(inner) => scaled(self.figure(inner), -1.0),
            Expr::BinaryExpr(binary) => arithmetic(self.figure(&binary.left), binary.op, self.figure(&binary.right)),
            Expr::Case(case) => self.case(case, new(Nature::Values)),
            Expr::ScalarFunction(call) => self.function(call).unwrap_or_else(|| self.derived(expression)),
            Expr::AggregateFunction(call) => self.aggregate(call),
            Expr::WindowFunction(call) => new(self.window(call)),
            Expr::ScalarSubquery(subquery) if subquery.outer_ref_columns.is_empty() => {
                new(Nature::Overall { within: Vec::new() })
            }
            Expr::ScalarSubquery(_) => new(Nature::Never(Statistic::Other)),
            _ => self.derived(expression),
        }
    }

    /// Any other function of stored values is a value, and of anything else is not known to add up.
    fn derived(&self, expression: &Expr) -> Figure {
        let mut nature = Nature::Values;
        let _ = expression.apply_children(|child| {
            let part = self.figure(child).nature;
            if !part.is_plain() {
                nature = nature.mixed_with(&part);
            }
            Ok(TreeNodeRecursion::Continue)
        });
        Figure::new(nature, identity((self.step, expression)))
    }

    fn case(&self, case: &Case, mut whole: Figure) -> Figure {
        let outcomes = case.when_then_expr.iter().map(|(_, outcome)| outcome).chain(&case.else_expr);
        whole.nature = Nature::Constant(None);
        for outcome in outcomes {
            let figure = self.figure(outcome);
            whole.may_repeat |= figure.may_repeat;
            whole.nature = match figure.nature {
                constant if constant.is_constant() && whole.nature.is_constant() => Nature::Constant(None),
                Nature::Mean { .. } | Nature::Ratio { .. } => Nature::Never(figure.nature.statistic()),
                nature => whole.nature.or(nature),
            };
        }
        if whole.nature.is_constant() {
            whole.nature = Nature::Values;
        }
        whole
    }

    fn function(&self, call: &ScalarFunction) -> Option<Figure> {
        let (first, others) = call.args.split_first()?;
        match (call.name(), others) {
            (name, _) if text::listed(CONVERSIONS, name) => Some(self.figure(first)),
            (name, _) if text::listed(ROUNDINGS, name) => Some(rounded(self.figure(first))),
            (name, _) if text::listed(QUANTILES, name) => {
                Some(Figure::new(Nature::Never(Statistic::Quantile), identity((self.step, &call.args))))
            }
            ("numeric_product", [second]) => {
                Some(arithmetic(self.figure(first), Operator::Multiply, self.figure(second)))
            }
            ("abs", []) => {
                let mut figure = rounded(self.figure(first));
                if matches!(figure.nature, Nature::Least | Nature::Greatest | Nature::Ratio { .. }) {
                    figure.nature = Nature::Never(figure.nature.statistic());
                }
                Some(figure)
            }
            ("nullif" | "coalesce", _) => Some(self.with_fallbacks(first, others)),
            _ => None,
        }
    }

    fn with_fallbacks(&self, first: &Expr, fallbacks: &[Expr]) -> Figure {
        let mut figure = self.figure(first);
        for fallback in fallbacks.iter().map(|fallback| self.figure(fallback)) {
            if fallback.nature != Nature::Constant(Some(0.0)) {
                figure.quantity = identity((figure.signature(), fallback.signature()));
                figure.may_repeat |= fallback.may_repeat;
                figure.joined_on.clear();
                figure.nature = figure.nature.or(fallback.nature);
            }
        }
        figure
    }

    fn aggregate(&self, call: &AggregateFunction) -> Figure {
        let name = call.func.name();
        let arguments: Vec<&Expr> = call.params.args.iter().map(without_widening).collect();
        let quantity = |name: &str| identity((self.step, name, &arguments, &call.params.filter, call.params.distinct));
        let nature = match name {
            "min" => Nature::Least,
            "max" => Nature::Greatest,
            "approx_distinct" => Nature::Never(Statistic::DistinctCount),
            "count" if call.params.distinct => Nature::Never(Statistic::DistinctCount),
            _ if call.params.distinct => Nature::Never(Statistic::Other),
            "count" => Nature::Sum,
            "sum" => match arguments.first().map(|argument| self.figure(argument).nature) {
                // A pivot sums each cell's one row, which leaves an average an average.
                Some(nature @ (Nature::Mean { .. } | Nature::Never(Statistic::Average | Statistic::Quantile))) => {
                    Nature::Never(nature.statistic())
                }
                Some(nature @ (Nature::Ratio { .. } | Nature::Never(Statistic::DistinctCount))) => {
                    Nature::Never(nature.statistic())
                }
                _ => Nature::Sum,
            },
            "avg" | "mean" => Nature::Mean { count: quantity("count") },
            _ if text::listed(QUANTILES, name) => Nature::Never(Statistic::Quantile),
            _ => Nature::Never(Statistic::Other),
        };
        Figure::new(nature, quantity(name))
    }

    fn window(&self, call: &WindowFunction) -> Nature {
        let frame = &call.params.window_frame;
        let is_aggregate = matches!(call.fun, WindowFunctionDefinition::AggregateUDF(_));
        if is_aggregate && frame.start_bound.is_unbounded() && frame.end_bound.is_unbounded() {
            Nature::Overall { within: call.params.partition_by.iter().map(|key| self.figure(key).quantity).collect() }
        } else {
            Nature::Never(Statistic::Window)
        }
    }
}

fn without_widening(expression: &Expr) -> &Expr {
    match expression {
        Expr::ScalarFunction(call) if call.name() == "averaged" => call.args.first().unwrap_or(expression),
        _ => expression,
    }
}

fn constant(value: &ScalarValue) -> Nature {
    if let Some(Some(label)) = value.try_as_str() {
        let names_a_total = text::words(label).iter().any(|word| text::listed(TOTAL_WORDS, word));
        let names_the_rest = label.to_lowercase().contains("other");
        return if names_a_total && !names_the_rest { Nature::TotalLabel } else { Nature::Constant(None) };
    }
    match value.cast_to(&DataType::Float64) {
        Ok(ScalarValue::Float64(number)) => Nature::Constant(number),
        _ => Nature::Constant(None),
    }
}

/// It is of the same nature, but no longer exact enough to compute another figure from.
fn rounded(mut figure: Figure) -> Figure {
    if matches!(figure.nature, Nature::Mean { .. }) {
        figure.nature = Nature::Never(Statistic::Average);
    }
    figure.quantity = identity((figure.quantity, "rounded"));
    figure
}

fn scaled(mut figure: Figure, factor: f64) -> Figure {
    figure.factor *= factor;
    figure.nature = match figure.nature {
        Nature::Constant(number) => Nature::Constant(number.map(|number| number * factor)),
        Nature::Least if factor < 0.0 => Nature::Greatest,
        Nature::Greatest if factor < 0.0 => Nature::Least,
        nature => nature,
    };
    figure
}

/// A copied price times each row's own quantity is no copy.
fn may_repeat_together(left: &Figure, right: &Figure) -> bool {
    let is_copied_total = |figure: &Figure| figure.may_repeat && !figure.nature.is_plain();
    let is_same_in_copies = |figure: &Figure| figure.may_repeat || figure.nature.is_constant();
    let are_both_copied = (left.may_repeat || right.may_repeat) && is_same_in_copies(left) && is_same_in_copies(right);
    is_copied_total(left) || is_copied_total(right) || are_both_copied
}

fn arithmetic(left: Figure, operator: Operator, right: Figure) -> Figure {
    use Nature::{Constant, Never, Overall, Ratio, Share, Sum, Values};
    use Operator::{Divide, Minus, Multiply, Plus};
    let mut result = Figure::new(Values, identity((left.signature(), operator, right.signature())));
    result.may_repeat = may_repeat_together(&left, &right);
    result.nature = match (&left.nature, operator, &right.nature) {
        (_, Multiply, &Constant(Some(factor))) => return scaled(left, factor),
        (&Constant(Some(factor)), Multiply, _) => return scaled(right, factor),
        (_, Divide, &Constant(Some(divisor))) if divisor.is_normal() => return scaled(left, 1.0 / divisor),
        (Sum | Values, Divide, Overall { within }) => Share { within: within.clone() },
        (Sum, Divide, Sum) => {
            result.factor = left.factor / right.factor;
            Ratio { numerator: left.quantity, denominator: right.quantity }
        }
        (_, Divide, _) => Never(Statistic::Ratio),
        (first, _, second) if first.is_plain() && second.is_plain() => Values,
        (Sum | Values, Plus | Minus, Sum | Values) | (Sum, Multiply, Values) | (Values, Multiply, Sum) => Sum,
        (Nature::Mean { .. }, Multiply, Sum) | (Sum, Multiply, Nature::Mean { .. }) => Sum,
        // An amount at a rate is an amount.
        (Values, Multiply, Never(Statistic::Ratio | Statistic::Repeated))
        | (Never(Statistic::Ratio | Statistic::Repeated), Multiply, Values) => Values,
        (first, _, second) => first.mixed_with(second),
    };
    result
}
