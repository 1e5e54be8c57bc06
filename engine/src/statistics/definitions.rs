//! Every statistic: what it takes, what it gives, and which function computes it.

use super::{
    association, logistic, means, normality, ranks, record::Record, regression, sample::Sample, series, shape,
};
use crate::Result;
use Argument::{Group, Number, Outcome, Subtracted, Time};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Argument {
    Number,
    /// A number that is taken from the one before it, row by row.
    Subtracted,
    /// True or false, or 1 or 0.
    Outcome,
    /// Any value. Rows with the same one belong together.
    Group,
    Time,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Computation {
    Number(fn(&Sample) -> f64),
    Record(fn(&Sample) -> Result<Record>),
    Records(fn(&Sample) -> Result<Vec<Record>>),
}

#[derive(Debug)]
pub(super) struct Definition {
    /// The name with its arguments.
    pub call: &'static str,
    pub arguments: &'static [Argument],
    /// The names of a record's values, with spaces between them.
    pub fields: &'static str,
    /// Whether it needs the rows themselves, and not only their moments.
    pub keeps_rows: bool,
    pub computation: Computation,
}

impl Definition {
    pub fn name(&self) -> &'static str {
        self.call.split('(').next().unwrap_or_default()
    }

    /// Whether it takes any number of further numbers, and names them in its records.
    pub fn has_terms(&self) -> bool {
        self.fields.starts_with("term ")
    }

    const fn keeping_rows(mut self) -> Self {
        self.keeps_rows = true;
        self
    }
}

const fn number(call: &'static str, compute: fn(&Sample) -> f64) -> Definition {
    Definition { call, arguments: &[Number], fields: "", keeps_rows: false, computation: Computation::Number(compute) }
}

const fn record(
    call: &'static str,
    arguments: &'static [Argument],
    fields: &'static str,
    compute: fn(&Sample) -> Result<Record>,
) -> Definition {
    Definition { call, arguments, fields, keeps_rows: false, computation: Computation::Record(compute) }
}

const fn records(
    call: &'static str,
    arguments: &'static [Argument],
    fields: &'static str,
    compute: fn(&Sample) -> Result<Vec<Record>>,
) -> Definition {
    Definition { call, arguments, fields, keeps_rows: false, computation: Computation::Records(compute) }
}

const ONE_MEAN: &str = "statistic df p_value low high difference effect_size n";
const TWO_MEANS: &str = "statistic df p_value low high difference effect_size n first_group second_group";
const TWO_SHARES: &str = "statistic p_value low high difference n first_group second_group";
const TWO_RANKINGS: &str = "statistic p_value effect_size n first_group second_group";
const SEVERAL_GROUPS: &str = "statistic p_value effect_size n group_count";
const LINEAR: &str = "term estimate std_error p_value r_squared low high n";
const LOGISTIC: &str = "term estimate std_error p_value odds_ratio low high n";
const FORECAST: &str = "time forecast low high method error naive_error";

pub(super) static DEFINITIONS: [Definition; 20] = [
    number("skewness(x)", shape::skewness),
    number("kurtosis(x)", shape::kurtosis),
    number("skewness_pop(x)", shape::skewness_pop),
    number("kurtosis_pop(x)", shape::kurtosis_pop),
    number("mad(x)", shape::mad).keeping_rows(),
    record("t_test(x, group)", &[Number, Group], TWO_MEANS, means::t_test),
    record("t_test_one(x, mean)", &[Number, Number], ONE_MEAN, means::t_test_one),
    record("t_test_paired(a, b)", &[Number, Subtracted], ONE_MEAN, means::t_test_paired),
    record("proportion_test(success, group)", &[Outcome, Group], TWO_SHARES, means::proportion_test),
    record("mann_whitney(x, group)", &[Number, Group], TWO_RANKINGS, ranks::mann_whitney).keeping_rows(),
    record("anova(x, group)", &[Number, Group], SEVERAL_GROUPS, means::anova),
    record("kruskal_wallis(x, group)", &[Number, Group], SEVERAL_GROUPS, ranks::kruskal_wallis).keeping_rows(),
    record("chi_square(a, b)", &[Group, Group], "statistic p_value df effect_size n", association::chi_square),
    record("shapiro_wilk(x)", &[Number], "statistic p_value n", normality::shapiro_wilk).keeping_rows(),
    record("pearson_test(x, y)", &[Number, Number], "statistic p_value low high n", association::pearson_test),
    record("spearman_test(x, y)", &[Number, Number], "statistic p_value n", association::spearman_test).keeping_rows(),
    records("regression(y, x1, x2, …)", &[Number, Number], LINEAR, regression::regression),
    records("logistic_regression(success, x1, x2, …)", &[Outcome, Number], LOGISTIC, logistic::logistic_regression)
        .keeping_rows(),
    records("forecast(time, value, periods)", &[Time, Number, Number], FORECAST, series::forecast).keeping_rows(),
    records("anomalies(time, value)", &[Time, Number], "time value expected score", series::anomalies).keeping_rows(),
];

pub(super) fn definition(name: &str) -> Option<&'static Definition> {
    DEFINITIONS.iter().find(|definition| definition.name() == name)
}

pub(crate) fn is_statistic(function: &str) -> bool {
    definition(function).is_some()
}

/// What a model must know in order to use the statistics.
pub fn statistics_guide() -> String {
    let mut guide = String::from(
        "These aggregates work with WHERE, GROUP BY and FILTER. Select a call by itself, and it spreads into the \
         columns listed. Tests take raw rows and not averages. Groups are in ascending order, first minus second. \
         forecast and anomalies take one row for each period, such as date_trunc('month', day) and its sum.",
    );
    for definition in &DEFINITIONS {
        let gives = match definition.computation {
            Computation::Number(_) => "a number".into(),
            Computation::Record(_) => definition.fields.replace(' ', ", "),
            Computation::Records(_) => format!("rows of {}", definition.fields.replace(' ', ", ")),
        };
        guide += &format!("\n- {}: {gives}", definition.call);
    }
    guide
}
