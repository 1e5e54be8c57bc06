//! Writes the SQL for what a question means.

mod analyses;
mod changes;
mod filters;
mod groups;
mod rows;

use super::{
    meaning::{Aggregate, Cycle, Derived, Key, Measure, Question},
    spans::Grain,
    tokens::Puzzle,
};
use crate::view::{Frame, View};
use candela_engine::{Kind, chart::Chart, text::sql_name};

pub(super) struct Written {
    pub sql: String,
    /// A chart that the columns' types alone would not suggest.
    pub chart: Option<Chart>,
}

impl Written {
    fn new(sql: String) -> Self {
        Self { sql, chart: None }
    }
}

/// One column of the result.
#[derive(Clone, PartialEq)]
pub(super) struct Selected {
    pub sql: String,
    pub name: String,
}

/// A key as SQL.
#[derive(Clone)]
struct Grouping {
    shown: Selected,
    /// What else tells its groups apart, or puts them in order.
    hidden: Option<String>,
    is_ordered_by_hidden: bool,
}

pub(super) struct Writer<'a> {
    pub view: &'a View,
    pub question: &'a Question,
    pub frame: Frame<'a>,
}

fn select_list(selected: &[Selected]) -> String {
    let mut parts = Vec::new();
    for Selected { sql, name } in selected {
        let alias = sql_name(name);
        parts.push(if *sql == alias { alias } else { format!("{sql} AS {alias}") });
    }
    parts.join(", ")
}

fn names_of(selected: &[Selected]) -> Vec<String> {
    selected.iter().map(|column| sql_name(&column.name)).collect()
}

/// A query in brackets, indented. Only lines that begin a clause are moved, as a text in it may have line breaks.
fn nested(sql: &str) -> String {
    let mut indented = format!("\n  {sql}");
    for start in ["FROM ", "LEFT JOIN ", "WHERE ", "GROUP BY ", "HAVING ", "  AND "] {
        indented = indented.replace(&format!("\n{start}"), &format!("\n  {start}"));
    }
    if sql.split('\'').skip(1).step_by(2).any(|text| text.contains('\n')) {
        indented = format!("\n{sql}");
    }
    format!("({indented}\n)")
}

/// A clause with its keyword, or nothing if it has no parts.
fn clause(keyword: &str, parts: &[String], separator: &str) -> String {
    if parts.is_empty() { String::new() } else { format!("\n{keyword} {}", parts.join(separator)) }
}

impl<'a> Writer<'a> {
    pub fn new(view: &'a View, question: &'a Question) -> Self {
        Self { view, question, frame: Frame::of(view, &question.fields(view)) }
    }

    pub fn write(&self) -> Result<Written, Puzzle> {
        let question = self.question;
        if let Some(analysis) = question.analysis {
            return self.analysis(analysis);
        }
        match &question.derived {
            _ if question.measures.is_empty() => self.rows(),
            _ if question.first_rows.is_some() => Err("I did not understand what to rank or compare.".into()),
            Derived::Growth(step) => self.growth(*step),
            Derived::Change(clock, before, after) => self.change(*clock, before, after),
            Derived::OverGroups(function, key) => self.over_groups(*function, *key),
            _ => self.groups(),
        }
    }

    /// A query that gives a row if any group has several.
    pub fn repeated_groups(&self) -> String {
        format!("SELECT COUNT(*)\n{}{}\nHAVING COUNT(*) > 1\nLIMIT 1", self.source(&[]), group_by(&self.groupings()))
    }

    /// The FROM clause with its WHERE, which has `more` beside the question's own conditions.
    pub fn source(&self, more: &[String]) -> String {
        let mut conditions: Vec<String> = self.question.filters.iter().map(|filter| self.condition(filter)).collect();
        conditions.extend_from_slice(more);
        self.frame.from() + &clause("WHERE", &conditions, "\n  AND ")
    }

    fn groupings(&self) -> Vec<Grouping> {
        self.question.keys.iter().map(|key| self.grouping(*key)).collect()
    }

    fn grouping(&self, key: Key) -> Grouping {
        let plain = |sql: String, name: &str| Grouping {
            shown: Selected { sql, name: name.into() },
            hidden: None,
            is_ordered_by_hidden: false,
        };
        match key {
            Key::Field(id) => plain(self.frame.sql(id), &self.view.column_name(id)),
            Key::Entity(entity) => {
                let entity = &self.view.entities[entity];
                if entity.label == entity.id {
                    return self.grouping(Key::Field(entity.id));
                }
                // Two customers of one name are still two.
                let hidden = Some(self.frame.sql(entity.id));
                Grouping { hidden, ..plain(self.frame.sql(entity.label), &entity.noun.replace(' ', "_")) }
            }
            Key::Period(id, grain) => plain(self.period(id, grain), grain.name()),
            Key::Cycle(id, cycle) => {
                let number = self.cycle(id, cycle);
                let named = |pattern: &str, name: &str| Grouping {
                    hidden: Some(number.clone()),
                    is_ordered_by_hidden: true,
                    ..plain(format!("TO_CHAR({}, '{pattern}')", self.frame.sql(id)), name)
                };
                match cycle {
                    Cycle::Weekday => named("FMDay", "weekday"),
                    Cycle::Month => named("FMMonth", "month"),
                    Cycle::Quarter => plain(number.clone(), "quarter"),
                    Cycle::Hour => plain(number.clone(), "hour"),
                }
            }
        }
    }

    fn period(&self, id: usize, grain: Grain) -> String {
        let time = self.frame.sql(id);
        match grain {
            Grain::Year => format!("EXTRACT(YEAR FROM {time})"),
            Grain::Day if self.view.fields[id].kind == Kind::Date => time,
            Grain::Day => format!("CAST({time} AS DATE)"),
            _ => format!("CAST(DATE_TRUNC('{}', {time}) AS DATE)", grain.name()),
        }
    }

    fn cycle(&self, id: usize, cycle: Cycle) -> String {
        let part = match cycle {
            Cycle::Quarter => "QUARTER",
            Cycle::Month => "MONTH",
            Cycle::Weekday => "ISODOW",
            Cycle::Hour => "HOUR",
        };
        format!("EXTRACT({part} FROM {})", self.frame.sql(id))
    }

    fn measures(&self) -> Vec<Selected> {
        self.question.measures.iter().map(|measure| self.measure(*measure)).collect()
    }

    pub fn measure(&self, measure: Measure) -> Selected {
        match measure {
            Measure::Rows => Selected { sql: "COUNT(*)".into(), name: "count".into() },
            Measure::Distinct(key) => {
                let (sql, name) = match key {
                    Key::Entity(entity) => {
                        let entity = &self.view.entities[entity];
                        (self.frame.sql(entity.id), entity.noun.replace(' ', "_"))
                    }
                    _ => {
                        let Selected { sql, name } = self.grouping(key).shown;
                        (sql, name)
                    }
                };
                Selected { sql: format!("COUNT(DISTINCT {sql})"), name: format!("{name}_count") }
            }
            Measure::Of(function, id) => aggregated(function, &self.frame.sql(id), &self.view.column_name(id)),
            Measure::Metric(id) => Selected { sql: self.frame.sql(id), name: self.view.spoken(id).replace(' ', "_") },
        }
    }
}

fn aggregated(function: Aggregate, sql: &str, name: &str) -> Selected {
    let (sql_function, prefix) = match function {
        Aggregate::Average => ("AVG", "average"),
        Aggregate::Sum => ("SUM", "total"),
        Aggregate::Minimum => ("MIN", "minimum"),
        Aggregate::Maximum => ("MAX", "maximum"),
        Aggregate::Median => ("MEDIAN", "median"),
        Aggregate::Deviation => ("STDDEV", "deviation_of"),
    };
    Selected { sql: format!("{sql_function}({sql})"), name: format!("{prefix}_{name}") }
}

fn shown(groupings: &[Grouping]) -> Vec<Selected> {
    groupings.iter().map(|grouping| grouping.shown.clone()).collect()
}

/// The expressions that tell the groups apart.
fn expressions(groupings: &[Grouping]) -> Vec<String> {
    let of_one = |grouping: &Grouping| [Some(grouping.shown.sql.clone()), grouping.hidden.clone()];
    groupings.iter().flat_map(of_one).flatten().collect()
}

fn group_by(groupings: &[Grouping]) -> String {
    clause("GROUP BY", &expressions(groupings), ", ")
}

fn order_of(groupings: &[Grouping]) -> Vec<String> {
    let of_one = |grouping: &Grouping| match &grouping.hidden {
        Some(hidden) if grouping.is_ordered_by_hidden => hidden.clone(),
        _ => grouping.shown.sql.clone(),
    };
    groupings.iter().map(of_one).collect()
}
