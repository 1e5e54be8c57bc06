//! What a question means. The words are read into these types, and the SQL is written from them alone.

use super::spans::{Grain, Span};
use crate::view::{FieldId, Role, View};
use candela_engine::chart::Mark;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Aggregate {
    Average,
    Sum,
    Minimum,
    Maximum,
    Median,
    Deviation,
}

impl Aggregate {
    /// As a question has it.
    pub fn word(self) -> &'static str {
        match self {
            Self::Average => "average",
            Self::Sum => "total",
            Self::Minimum => "minimum",
            Self::Maximum => "maximum",
            Self::Median => "median",
            Self::Deviation => "standard deviation",
        }
    }
}

/// A part of a date that comes round again.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Cycle {
    Quarter,
    Month,
    Weekday,
    Hour,
}

/// What rows are grouped by.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Key {
    Field(FieldId),
    /// A position among the view's entities.
    Entity(usize),
    Period(FieldId, Grain),
    Cycle(FieldId, Cycle),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Measure {
    Rows,
    Distinct(Key),
    Of(Aggregate, FieldId),
    Metric(FieldId),
}

/// A test of a number. The operands are digits, as they were written.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Test {
    Compare(&'static str, String),
    Between(String, String),
    OneOf(Vec<String>),
}

/// How the things in a list were joined.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Joiner {
    Or,
    /// This could mean together or apart.
    And,
    Versus,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum When {
    In(Vec<Span>, Joiner),
    Between(Span, Span),
    /// The operator compares a row's period with this one.
    Compare(&'static str, Span),
    /// Months are numbered from 1, and weekdays from Monday as 1.
    Every(Cycle, Vec<u32>, Joiner),
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Condition {
    /// Each value with all its spellings.
    Values {
        values: Vec<Vec<String>>,
        joiner: Joiner,
        negated: bool,
    },
    Missing {
        negated: bool,
    },
    Flag(bool),
    Number(Test),
    Time(When),
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Filter {
    pub field: FieldId,
    pub condition: Condition,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Ranking {
    pub descending: bool,
    /// Without one, all are sorted. With 1, all who tie for first place are shown.
    pub limit: Option<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Analysis {
    Why,
    Forecast,
    Unusual,
    Related,
    Different,
    Normal,
    Summary,
}

/// What is computed from the measure of each group.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) enum Derived {
    #[default]
    Nothing,
    /// Its share of the total within these keys.
    ShareOfTotal(Vec<Key>),
    /// The share of it that these rows have.
    ShareOfRows(Vec<Filter>),
    RunningTotal,
    /// Its change from the period that is one such step earlier.
    Growth(Grain),
    /// Its change from the first span to the second, on this clock.
    Change(FieldId, Span, Span),
    /// An aggregate over the groups of this key. Without one, the groups are counted.
    OverGroups(Option<Aggregate>, Key),
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Question {
    pub filters: Vec<Filter>,
    pub keys: Vec<Key>,
    pub measures: Vec<Measure>,
    /// Fields that are shown as they are.
    pub columns: Vec<FieldId>,
    /// Conditions on the groups.
    pub thresholds: Vec<(Measure, Test)>,
    pub derived: Derived,
    pub ranking: Option<Ranking>,
    /// So many of the first keys each have a ranking of their own.
    pub ranked_within: usize,
    /// Whether a change is ranked by its percentage, and not by its size.
    pub ranks_by_percent: bool,
    /// Keeps only the groups that rose, if true, or fell.
    pub direction: Option<bool>,
    /// For rows that are not ranked.
    pub first_rows: Option<usize>,
    pub analysis: Option<Analysis>,
    /// How many periods a forecast looks ahead.
    pub periods_ahead: usize,
    pub plot: bool,
    pub mark: Option<Mark>,
    pub versus: bool,
}

impl Key {
    pub fn fields(self, view: &View) -> Vec<FieldId> {
        match self {
            Self::Field(id) | Self::Period(id, _) | Self::Cycle(id, _) => vec![id],
            Self::Entity(entity) => vec![view.entities[entity].id, view.entities[entity].label],
        }
    }

    /// Its clock and its step, if it is a period.
    pub fn period(self, view: &View) -> Option<(FieldId, Grain)> {
        match self {
            Self::Period(id, grain) => Some((id, grain)),
            Self::Field(id) if *view.role(id) == Role::Year => Some((id, Grain::Year)),
            Self::Field(id) if *view.role(id) == Role::Time => Some((id, Grain::Day)),
            _ => None,
        }
    }

    /// As a question has it.
    pub fn spoken(self, view: &View) -> String {
        match self {
            Self::Field(id) => view.spoken(id),
            Self::Entity(entity) => view.entities[entity].noun.clone(),
            Self::Period(_, grain) => grain.name().into(),
            Self::Cycle(_, Cycle::Quarter) => "quarter of the year".into(),
            Self::Cycle(_, Cycle::Month) => "month of the year".into(),
            Self::Cycle(_, Cycle::Weekday) => "weekday".into(),
            Self::Cycle(_, Cycle::Hour) => "hour".into(),
        }
    }
}

impl Measure {
    pub fn fields(self, view: &View) -> Vec<FieldId> {
        match self {
            Self::Rows => Vec::new(),
            // Counting needs no names.
            Self::Distinct(key) => key.fields(view)[..1].to_vec(),
            Self::Of(_, id) | Self::Metric(id) => vec![id],
        }
    }

    /// Whether the measures of the parts add up to that of the whole.
    pub fn adds_up(self) -> bool {
        matches!(self, Self::Rows | Self::Of(Aggregate::Sum, _))
    }

    pub fn spoken(self, view: &View) -> String {
        match self {
            Self::Rows => format!("number of {}", view.rows_noun()),
            Self::Distinct(key) => format!("number of different {}", key.spoken(view)),
            Self::Of(function, id) if view.spoken(id).starts_with(function.word()) => view.spoken(id),
            Self::Of(function, id) => format!("{} {}", function.word(), view.spoken(id)),
            Self::Metric(id) => view.spoken(id),
        }
    }
}

impl Filter {
    pub fn is_about_time(&self) -> bool {
        matches!(self.condition, Condition::Time(_))
    }

    /// The two values that it sets against each other, each with all its spellings.
    pub fn two_groups(&self) -> Option<&[Vec<String>]> {
        let Condition::Values { values, negated: false, joiner } = &self.condition else { return None };
        (values.len() == 2 && *joiner != Joiner::Or).then_some(values)
    }

    /// How its values were joined, if it names several.
    pub fn joiner(&self) -> Option<Joiner> {
        match &self.condition {
            Condition::Values { values, joiner, negated: false } if values.len() > 1 => Some(*joiner),
            Condition::Time(When::In(spans, joiner)) if spans.len() > 1 => Some(*joiner),
            Condition::Time(When::Every(_, numbers, joiner)) if numbers.len() > 1 => Some(*joiner),
            _ => None,
        }
    }
}

impl Question {
    /// Every field that its SQL names.
    pub fn fields(&self, view: &View) -> Vec<FieldId> {
        let mut fields = self.columns.clone();
        fields.extend(self.filters.iter().map(|filter| filter.field));
        fields.extend(self.keys.iter().flat_map(|key| key.fields(view)));
        fields.extend(self.measures.iter().flat_map(|measure| measure.fields(view)));
        fields.extend(self.thresholds.iter().flat_map(|(measure, _)| measure.fields(view)));
        match &self.derived {
            Derived::ShareOfRows(filters) => fields.extend(filters.iter().map(|filter| filter.field)),
            Derived::Change(clock, ..) => fields.push(*clock),
            Derived::OverGroups(_, key) => fields.extend(key.fields(view)),
            _ => {}
        }
        fields
    }

    pub fn period_key(&self, view: &View) -> Option<(FieldId, Grain)> {
        self.keys.iter().find_map(|key| key.period(view))
    }
}
