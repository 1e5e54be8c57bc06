//! What a person types above a column, as a condition in SQL.

use super::{moments, numbers};
use crate::{
    Column, Kind, Result, refuse,
    text::{self, quote_name, quote_text},
};
use datafusion::arrow::datatypes::DataType;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operator {
    Equal,
    Unequal,
    Below,
    AtMost,
    Above,
    AtLeast,
}

/// Longer signs come before those that they start with.
const SIGNS: [(&str, Operator); 10] = [
    (">=", Operator::AtLeast),
    ("<=", Operator::AtMost),
    ("!=", Operator::Unequal),
    ("<>", Operator::Unequal),
    (">", Operator::Above),
    ("<", Operator::Below),
    ("=", Operator::Equal),
    ("≥", Operator::AtLeast),
    ("≤", Operator::AtMost),
    ("≠", Operator::Unequal),
];

impl Operator {
    fn sql(self) -> &'static str {
        match self {
            Self::Equal => "=",
            Self::Unequal => "<>",
            Self::Below => "<",
            Self::AtMost => "<=",
            Self::Above => ">",
            Self::AtLeast => ">=",
        }
    }
}

/// What was typed after the sign, ready to compare with the column.
pub(super) struct Operand {
    /// The column, or the part of it that is compared.
    pub subject: String,
    pub value: String,
    pub reach: Reach,
}

/// The values that an operand stands for.
pub(super) enum Reach {
    Itself,
    /// A value that is shown rounded. This condition holds for all that are shown as it.
    Rounded(String),
    /// A day, month, quarter or year, up to the start of the next.
    Until(String),
}

impl Operand {
    fn compared(&self, operator: Operator) -> String {
        let Self { subject, value, reach } = self;
        match (operator, reach) {
            // A missing value is not the one that was typed either.
            (Operator::Unequal, _) => format!("{subject} IS NULL OR NOT ({})", self.compared(Operator::Equal)),
            (Operator::Equal, Reach::Rounded(condition)) => condition.clone(),
            (Operator::Equal, Reach::Until(end)) => format!("{subject} >= {value} AND {subject} < {end}"),
            (Operator::Above, Reach::Until(end)) => format!("{subject} >= {end}"),
            (Operator::AtMost, Reach::Until(end)) => format!("{subject} < {end}"),
            _ => format!("{subject} {} {value}", operator.sql()),
        }
    }
}

fn split_sign(filter: &str) -> Option<(Operator, &str)> {
    SIGNS.iter().find_map(|(sign, operator)| Some((*operator, filter.strip_prefix(sign)?)))
}

/// A column that is being filtered.
pub(super) struct Filtered<'a> {
    column: &'a Column,
    data_type: &'a DataType,
    name: String,
}

impl<'a> Filtered<'a> {
    pub fn new(column: &'a Column, data_type: &'a DataType) -> Self {
        Self { column, data_type, name: quote_name(&column.name) }
    }

    /// Text such as `>50K` starts with a sign of its own. If any cell meets this condition, that is what was meant.
    pub fn holding_literally(&self, filter: &str) -> Option<String> {
        let may_be_text = self.column.kind == Kind::Text && filter.starts_with(['<', '>', '!', '≤', '≥', '≠']);
        (may_be_text && !is_about_missing(filter)).then(|| self.containing(filter))
    }

    pub fn condition(&self, filter: &str) -> Result<String> {
        if is_about_missing(filter) {
            let not = if filter.starts_with('!') { "NOT " } else { "" };
            return Ok(format!("{} IS {not}NULL", self.name));
        }
        let kind = self.column.kind;
        let condition = if kind.is_numeric() || kind.is_temporal() {
            self.on_ordered(filter)
        } else if kind == Kind::Time {
            let is_plain = split_sign(filter).is_none() && !filter.contains("..");
            self.on_ordered(filter).or_else(|| is_plain.then(|| self.containing(filter)))
        } else if kind == Kind::Boolean {
            self.on_truth(filter)
        } else {
            self.on_text(filter)
        };
        let Some(condition) = condition else {
            let filter = text::clip(filter, 80);
            refuse!("\"{filter}\" is not a filter for \"{}\". Write it like {}.", self.column.name, self.examples());
        };
        Ok(condition)
    }

    fn examples(&self) -> &'static str {
        match self.column.kind {
            kind if kind.is_numeric() => "5, >5 or 1..9",
            Kind::Date => "2024-01-31, >2024-01 or 2024-01-01..2024-03-31",
            Kind::Timestamp => "2024-01-31, >2024-01-31 12:00 or 2024-01..2024-03",
            Kind::Time => "10:00, >10:00 or 9:00..17:30",
            Kind::Boolean => "true or false",
            _ => "text, =text or !=text",
        }
    }

    /// A filter on numbers, dates or times: `5`, `>5`, `1..9` or `1..`.
    fn on_ordered(&self, filter: &str) -> Option<String> {
        if let Some((first, last)) = filter.split_once("..") {
            return self.between(first.trim(), last.trim());
        }
        let negated = filter.strip_prefix('!').map(|rest| (Operator::Unequal, rest));
        let (operator, typed) = split_sign(filter).or(negated).unwrap_or((Operator::Equal, filter));
        Some(self.operand(typed)?.compared(operator))
    }

    /// Numbers may come in either order, as in `-1..-5`. `22:00..2:00` runs over midnight.
    fn between(&self, first: &str, last: &str) -> Option<String> {
        match (first, last) {
            ("", end) => return Some(self.operand(end)?.compared(Operator::AtMost)),
            (start, "") => return Some(self.operand(start)?.compared(Operator::AtLeast)),
            _ => {}
        }
        let mut ends = [self.operand(first)?, self.operand(last)?];
        if self.column.kind.is_numeric() && ends[0].value.parse::<f64>().ok() > ends[1].value.parse::<f64>().ok() {
            ends.reverse();
        }
        let passes_midnight = moments::clock(first).zip(moments::clock(last)).is_some_and(|(start, end)| start > end);
        let joint = if passes_midnight && !self.column.kind.is_numeric() { "OR" } else { "AND" };
        let [low, high] = ends;
        Some(format!("({} {joint} {})", low.compared(Operator::AtLeast), high.compared(Operator::AtMost)))
    }

    fn operand(&self, typed: &str) -> Option<Operand> {
        let typed = typed.trim();
        if self.column.kind.is_numeric() {
            numbers::operand(self.column, typed)
        } else {
            moments::operand(&self.name, self.data_type, typed)
        }
    }

    /// The start of a word is enough, since a filter applies while it is typed.
    fn on_truth(&self, filter: &str) -> Option<String> {
        let negated = filter.strip_prefix('!').map(|rest| (Operator::Unequal, rest));
        let (operator, typed) = split_sign(filter).or(negated).unwrap_or((Operator::Equal, filter));
        let typed = typed.trim().to_lowercase();
        if typed.is_empty() || !matches!(operator, Operator::Equal | Operator::Unequal) {
            return None;
        }
        let meanings = [("true", true), ("yes", true), ("1", true), ("false", false), ("no", false), ("0", false)];
        let (_, truth) = meanings.iter().find(|(word, _)| word.starts_with(&typed))?;
        let operand = Operand { subject: self.name.clone(), value: truth.to_string(), reach: Reach::Itself };
        Some(operand.compared(operator))
    }

    fn on_text(&self, filter: &str) -> Option<String> {
        let name = &self.name;
        let Some((operator, typed)) = split_sign(filter) else {
            return Some(match filter.strip_prefix('!').filter(|rest| !rest.is_empty()) {
                Some(unwanted) => format!("{name} IS NULL OR NOT ({})", self.containing(unwanted.trim())),
                None => self.containing(filter),
            });
        };
        let is_equal = format!("CAST({name} AS TEXT) IN ({}, {})", quote_text(typed), quote_text(typed.trim()));
        match operator {
            Operator::Equal => Some(is_equal),
            Operator::Unequal => Some(format!("{name} IS NULL OR NOT ({is_equal})")),
            _ => Some(self.ordered_text(typed.trim())?.compared(operator)),
        }
    }

    /// Text is compared as what was typed looks like, so that 9 comes before 10, and 9:30 before 10:00.
    fn ordered_text(&self, typed: &str) -> Option<Operand> {
        let name = &self.name;
        let point = |subject: String, value: String| Some(Operand { subject, value, reach: Reach::Itself });
        if matches!(self.data_type, DataType::Interval(_) | DataType::Duration(_)) {
            let interval = match moments::clock(typed) {
                Some(time) => time.to_string(),
                None => typed.into(),
            };
            return point(name.clone(), format!("CAST({} AS INTERVAL)", quote_text(&interval)));
        }
        if self.column.kind != Kind::Text || typed.is_empty() {
            return None;
        }
        if let Some(time) = moments::clock(typed) {
            return point(format!("TRY_CAST({name} AS TIME)"), format!("TIME '{time}'"));
        }
        if typed.parse::<f64>().is_ok_and(f64::is_finite) {
            return point(format!("TRY_CAST({name} AS DOUBLE PRECISION)"), typed.into());
        }
        point(format!("lower(CAST({name} AS TEXT))"), quote_text(&typed.to_lowercase()))
    }

    fn containing(&self, part: &str) -> String {
        format!("strpos(lower(CAST({} AS TEXT)), {}) > 0", self.name, quote_text(&part.to_lowercase()))
    }
}

fn is_about_missing(filter: &str) -> bool {
    matches!(filter, "null" | "!null" | "!=null")
}
