//! The rows of one call, as a statistic sees them.

use super::moments::Moments;
use crate::{Result, bounds::Allowance, refuse, text};

/// The rows that share the values of the call's group arguments. A call without those has at most one.
pub(super) struct Group<'a> {
    pub labels: Vec<String>,
    /// Of the numeric arguments.
    pub moments: &'a Moments,
    /// The numeric arguments, row after row. Empty unless the statistic keeps its rows.
    pub rows: &'a [f64],
}

pub(super) struct Sample<'a> {
    pub function: &'static str,
    /// In ascending order.
    pub groups: Vec<Group<'a>>,
    /// The arguments as the query wrote them, for a regression.
    pub terms: &'a [String],
    /// Whether times are microseconds on the calendar, and not plain numbers.
    pub has_calendar: bool,
}

impl Group<'_> {
    pub fn count(&self) -> f64 {
        self.moments.count
    }

    pub fn column(&self, position: usize) -> Vec<f64> {
        self.rows.iter().skip(position).step_by(self.moments.means.len()).copied().collect()
    }

    pub fn label(&self) -> String {
        self.labels.join(", ")
    }
}

impl<'a> Sample<'a> {
    pub fn count(&self) -> f64 {
        // An empty sum is minus zero, which a message would show.
        self.groups.iter().fold(0.0, |count, group| count + group.count())
    }

    pub fn need_rows(&self, fewest: usize) -> Result<()> {
        let count = self.count();
        if count < fewest as f64 {
            refuse!(
                Value,
                "{} needs at least {fewest} rows with no missing value, and has {count}. Use more rows, or describe \
                 these with count and avg. With GROUP BY, each group needs that many.",
                self.function
            );
        }
        Ok(())
    }

    /// All the rows of a call that has no group argument.
    pub fn whole(&self, fewest_rows: usize) -> Result<&Group<'a>> {
        self.need_rows(fewest_rows.max(1))?;
        Ok(&self.groups[0])
    }

    /// `for_more` is the function that compares more groups, and `for_one` says what to do with one.
    pub fn two_groups(&self, for_more: &str, for_one: &str) -> Result<[&Group<'a>; 2]> {
        self.need_rows(2)?;
        let function = self.function;
        match &self.groups[..] {
            [first, second] => Ok([first, second]),
            [_] => refuse!(Value, "{function} compares two groups, and the rows have only one. {for_one}"),
            groups => refuse!(
                Value,
                "{function} compares two groups, and the rows have {}. Use {for_more}, or keep two with WHERE.",
                text::grouped(groups.len())
            ),
        }
    }

    /// Several groups, with more rows than groups.
    pub fn several_groups(&self) -> Result<&[Group<'a>]> {
        self.need_rows(3)?;
        let function = self.function;
        if self.groups.len() < 2 {
            refuse!(Value, "{function} compares groups, and the rows have only one. Use t_test_one(x, mean).");
        }
        if self.count() <= self.groups.len() as f64 {
            refuse!(Value, "{function} needs groups of several rows, and each has one. Give it rows, not averages.");
        }
        Ok(&self.groups)
    }

    /// Tells the reader of the answer something about this call. It must quote no stored value.
    pub fn remark(&self, text: &str) {
        if let Some(allowance) = Allowance::current() {
            allowance.remarks.add(format!("{}: {text}", self.function));
        }
    }

    pub fn remark_no_spread(&self) {
        self.remark("the values do not vary, so there is nothing to test and the result is empty.");
    }
}
