//! A question of why, as the agent that explains a change needs it.

use super::{
    meaning::{Aggregate, Condition, Derived, Filter, Joiner, Measure, Question},
    sql::Writer,
};
use crate::view::{FieldId, FieldSource, Frame, View};
use candela_engine::UnitKind;
use regex::Regex;
use std::sync::LazyLock;

/// A taught metric that is one sum, or a sum over a sum or a count, perhaps in percent.
static SUM_OR_RATIO: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let sum = r"sum\(((?:[^()]|\([^()]*\))*)\)";
    Regex::new(&format!(r"(?is)^\(\s*(100(?:\.0)?\s*\*\s*)?{sum}(?:\s*/\s*(?:{sum}|(count\(\*\))))?\s*\)$")).ok()
});

/// One measure on two sides, which are two periods or two groups.
pub(crate) struct Comparison<'a> {
    pub view: &'a View,
    question: &'a Question,
}

/// A comparison in SQL.
pub(crate) struct ComparedRows<'a> {
    pub frame: Frame<'a>,
    /// The FROM clause, with a WHERE that keeps the rows of both sides.
    pub source: String,
    /// True for the rows of the later period, or of the group that was named first.
    pub is_after: String,
    /// The measure is the sum of these, over the sum of the denominators if there are any.
    pub numerator: String,
    pub denominator: Option<String>,
}

impl<'a> Comparison<'a> {
    pub(super) fn new(view: &'a View, question: &'a Question) -> Self {
        Self { view, question }
    }

    fn groups(&self) -> Option<(FieldId, &'a [Vec<String>])> {
        self.question.filters.iter().find_map(|filter| Some((filter.field, filter.two_groups()?)))
    }

    pub fn is_over_time(&self) -> bool {
        matches!(self.question.derived, Derived::Change(..))
    }

    /// What the side before and the side after are called.
    pub fn side_names(&self) -> [String; 2] {
        match (&self.question.derived, self.groups()) {
            (Derived::Change(_, before, after), _) => [before.spoken(), after.spoken()],
            (_, Some((_, values))) => [values[1][0].clone(), values[0][0].clone()],
            _ => Default::default(),
        }
    }

    pub fn measure_name(&self) -> String {
        self.question.measures[0].spoken(self.view)
    }

    /// The currency of the measure, if it is a total or an average of a column that has one.
    pub fn currency(&self) -> Option<&'a str> {
        let Measure::Of(_, id) = self.question.measures[0] else { return None };
        let field = &self.view.fields[id];
        let FieldSource::Stored(_) = field.source else { return None };
        let unit = self.view.relations[field.relation].table.units.get(&field.name)?;
        (unit.kind == UnitKind::Currency).then_some(unit.symbol.as_str())
    }

    pub fn counts_rows(&self) -> bool {
        self.question.measures == [Measure::Rows]
    }

    /// Those of `dimensions` that can account for the difference.
    pub fn keep_useful(&self, dimensions: &mut Vec<FieldId>) {
        let asked: Vec<FieldId> = self.question.keys.iter().filter_map(|key| key.fields(self.view).pop()).collect();
        if !asked.is_empty() {
            *dimensions = asked;
        }
        if let Some((sides, _)) = self.groups().filter(|_| !self.is_over_time()) {
            dimensions.retain(|dimension| *dimension != sides);
        }
    }

    /// `dimensions` are the further fields that the query will name.
    pub fn rows(&self, dimensions: &[FieldId]) -> Result<ComparedRows<'a>, String> {
        let fields = [&self.question.fields(self.view)[..], dimensions].concat();
        let writer = Writer { frame: Frame::of(self.view, &fields), ..Writer::new(self.view, self.question) };
        let (source, is_after) = match (&self.question.derived, self.groups()) {
            (Derived::Change(clock, before, after), _) => {
                let is_after = writer.within(*clock, after);
                (writer.source(&[format!("({} OR {is_after})", writer.within(*clock, before))]), is_after)
            }
            (_, Some((field, values))) => {
                let first = Condition::Values { values: values[..1].to_vec(), joiner: Joiner::Or, negated: false };
                (writer.source(&[]), writer.condition(&Filter { field, condition: first }))
            }
            _ => return Err("I did not find the two periods or groups to compare.".into()),
        };
        let parts = match self.question.measures[0] {
            Measure::Rows => Some(("1".into(), None)),
            Measure::Of(Aggregate::Sum, id) => Some((writer.frame.sql(id), None)),
            Measure::Of(Aggregate::Average, id) => {
                let value = writer.frame.sql(id);
                Some((value.clone(), Some(format!("CASE WHEN {value} IS NOT NULL THEN 1 END"))))
            }
            Measure::Metric(id) => parts_of_metric(&writer.frame.sql(id)),
            _ => None,
        };
        let unsuited = "Only the change of a total, a count, an average or a ratio of totals can be split into parts.";
        let (numerator, denominator) = parts.ok_or(unsuited)?;
        Ok(ComparedRows { frame: writer.frame, source, is_after, numerator, denominator })
    }
}

fn parts_of_metric(sql: &str) -> Option<(String, Option<String>)> {
    let parts = SUM_OR_RATIO.as_ref()?.captures(sql)?;
    let factor = parts.get(1).map_or("", |factor| factor.as_str());
    let denominator = parts.get(3).map(|sum| format!("({})", sum.as_str())).or(parts.get(4).map(|_| "1".into()));
    Some((format!("{factor}({})", &parts[2]), denominator))
}
