//! Queries that give a row for each group, and their rankings.

use super::{
    Grouping, Selected, Writer, Written, aggregated, clause, expressions, filters::tested, group_by, names_of, nested,
    order_of, select_list, shown,
};
use crate::interpreter::{
    meaning::{Aggregate, Derived, Key, Measure, Ranking},
    tokens::Puzzle,
};
use candela_engine::{
    chart::{Chart, Mark},
    text::sql_name,
};

const SHARE: &str = "share_percent";
const RUNNING_TOTAL: &str = "running_total";

/// The parts of a query whose rows are yet to be put in order.
pub(super) struct Unordered {
    pub selected: Vec<Selected>,
    /// From FROM up to HAVING.
    pub body: String,
    pub groupings: Vec<Grouping>,
    /// What a ranking goes by.
    pub amount: String,
}

impl Writer<'_> {
    pub(super) fn groups(&self) -> Result<Written, Puzzle> {
        let question = self.question;
        if question.ranking.is_some() && question.keys.is_empty() {
            return Err("I did not find what to rank. Ask \"which … has the highest …\".".into());
        }
        let groupings = self.groupings();
        let mut measures = self.measures();
        let mut amount = measures[0].sql.clone();
        let derived = self.derived_column(&amount, &groupings)?;
        if matches!(question.derived, Derived::ShareOfRows(_)) {
            measures.clear();
            amount = derived.as_ref().map_or(amount, |share| share.sql.clone());
        }
        let chart = derived.as_ref().and_then(|column| self.chart_of(&groupings, &column.name));
        let selected = [shown(&groupings), measures, derived.into_iter().collect()].concat();
        let body = self.source(&self.ranked_keys_are_known()) + &group_by(&groupings) + &self.having();
        Ok(Written { sql: self.ordered(&Unordered { selected, body, groupings, amount }), chart })
    }

    /// The rows with no key are not a group that could win a ranking. They are a part of a total, though.
    pub(super) fn ranked_keys_are_known(&self) -> Vec<String> {
        let is_cut = self.question.ranking.is_some_and(|ranking| ranking.limit.is_some());
        if !is_cut || matches!(self.question.derived, Derived::ShareOfTotal(_)) {
            return Vec::new();
        }
        let may_be_missing = |key: &&Key| match **key {
            Key::Period(id, _) | Key::Cycle(id, _) => self.view.may_be_missing(id),
            Key::Field(_) | Key::Entity(_) => true,
        };
        let keys = self.question.keys.iter().filter(may_be_missing);
        keys.map(|key| format!("{} IS NOT NULL", self.frame.sql(key.fields(self.view)[0]))).collect()
    }

    fn having(&self) -> String {
        let test = |(measure, test): &(_, _)| tested(&self.measure(*measure).sql, test);
        clause("HAVING", &self.question.thresholds.iter().map(test).collect::<Vec<_>>(), " AND ")
    }

    fn derived_column(&self, amount: &str, groupings: &[Grouping]) -> Result<Option<Selected>, Puzzle> {
        let question = self.question;
        let partition = |keys: &[Key]| {
            let within: Vec<Grouping> = keys.iter().map(|key| self.grouping(*key)).collect();
            clause("PARTITION BY", &expressions(&within), ", ").trim_start().to_string()
        };
        let (sql, name) = match &question.derived {
            Derived::ShareOfTotal(_) | Derived::RunningTotal if !question.thresholds.is_empty() => {
                return Err("A share or a running total cannot have a condition on its groups.".into());
            }
            Derived::ShareOfTotal(within) => {
                (format!("100.0 * {amount} / SUM({amount}) OVER ({})", partition(within)), SHARE)
            }
            Derived::ShareOfRows(filters)
                if matches!(
                    question.measures[0],
                    Measure::Rows | Measure::Distinct(_) | Measure::Of(Aggregate::Sum, _)
                ) =>
            {
                let part: Vec<String> = filters.iter().map(|filter| self.condition(filter)).collect();
                (format!("100.0 * COALESCE({amount} FILTER (WHERE {}), 0) / {amount}", part.join(" AND ")), SHARE)
            }
            Derived::ShareOfRows(_) => return Err("A share needs a count or a total.".into()),
            Derived::RunningTotal => {
                let position = question.keys.iter().position(|key| key.period(self.view).is_some()).unwrap_or(0);
                let mut others = question.keys.clone();
                others.remove(position);
                let window = format!("{} ORDER BY {}", partition(&others), groupings[position].shown.sql);
                (format!("SUM({amount}) OVER ({})", window.trim_start()), RUNNING_TOTAL)
            }
            _ => return Ok(None),
        };
        Ok(Some(Selected { sql, name: name.into() }))
    }

    /// A chart of one column of the result over its keys.
    pub(super) fn chart_of(&self, groupings: &[Grouping], column: &str) -> Option<Chart> {
        let period = self.question.keys.iter().position(|key| key.period(self.view).is_some());
        let x = period.unwrap_or(0);
        let is_line = period.is_some() && (column == RUNNING_TOTAL || groupings.len() > 1);
        let mark = self.question.mark.unwrap_or(if is_line { Mark::Line } else { Mark::Bar });
        let mut chart = Chart::new(mark, Some(&groupings.get(x)?.shown.name), Some(column));
        chart.color = (0..groupings.len()).find(|other| *other != x).map(|other| groupings[other].shown.name.clone());
        let is_one_row = self.question.ranking.is_some_and(|ranking| ranking.limit == Some(1));
        (!is_one_row).then_some(chart)
    }

    /// Orders a ranking by its amount, and anything else by its keys.
    pub(super) fn ordered(&self, query: &Unordered) -> String {
        let Unordered { selected, body, groupings, amount } = query;
        let mut order = order_of(groupings);
        let plain =
            |order: &[String]| format!("SELECT {}\n{body}{}", select_list(selected), clause("ORDER BY", order, ", "));
        let Some(Ranking { descending, limit }) = self.question.ranking else { return plain(&order) };
        let within = self.question.ranked_within.min(groupings.len());
        let ranking = format!("{amount} {} NULLS LAST", if descending { "DESC" } else { "ASC" });
        order.insert(within, ranking.clone());
        let limit = match limit {
            None => return plain(&order),
            Some(limit) if limit > 1 && within == 0 => return format!("{}\nLIMIT {limit}", plain(&order)),
            Some(limit) => limit,
        };
        // A single winner is found by rank, so that a tie shows all who share it.
        let partition = clause("PARTITION BY", &expressions(&groupings[..within]), ", ").replace('\n', "");
        let (function, window_order) =
            if limit == 1 { ("RANK", ranking) } else { ("ROW_NUMBER", order[within..].join(", ")) };
        let window = format!("{partition} ORDER BY {window_order}");
        let place = format!("{function}() OVER ({}) AS place_in_ranking", window.trim_start());
        let ranked = nested(&format!("SELECT {},\n    {place}\n{body}", select_list(selected)));
        let mut final_order = names_of(&shown(&groupings[..within]));
        final_order.extend((within > 0).then(|| "place_in_ranking".into()));
        let kept = if limit == 1 { "= 1".into() } else { format!("<= {limit}") };
        let names = names_of(selected).join(", ");
        format!(
            "SELECT {names}\nFROM {ranked} ranked\nWHERE place_in_ranking {kept}{}",
            clause("ORDER BY", &final_order, ", ")
        )
    }

    /// An aggregate over the groups of `key`, or their number.
    pub(super) fn over_groups(&self, function: Option<Aggregate>, key: Key) -> Result<Written, Puzzle> {
        let outer_groupings = self.groupings();
        if outer_groupings.iter().any(|grouping| grouping.hidden.is_some()) {
            return Err("That groups twice in a way that I cannot write.".into());
        }
        let inner = self.grouping(key);
        let measure = self.measures().remove(0);
        let selected = [shown(&outer_groupings), vec![measure.clone()]].concat();
        let known = [format!("{} IS NOT NULL", inner.hidden.as_ref().unwrap_or(&inner.shown.sql))];
        let all_groupings = [outer_groupings.clone(), vec![inner.clone()]].concat();
        let groups = format!(
            "SELECT {}\n{}{}{}",
            select_list(&selected),
            self.source(&known),
            group_by(&all_groupings),
            self.having()
        );
        let result = match function {
            Some(function) => {
                let name = format!(
                    "{}_per_{}",
                    measure.name.trim_start_matches("total_").trim_start_matches("average_"),
                    inner.shown.name
                );
                aggregated(function, &sql_name(&measure.name), &name)
            }
            None => Selected { sql: "COUNT(*)".into(), name: format!("{}_count", inner.shown.name) },
        };
        let groupings = by_their_names(&outer_groupings);
        let body = format!("FROM {} each_group{}", nested(&groups), group_by(&groupings));
        let selected = [shown(&groupings), vec![result.clone()]].concat();
        Ok(Written::new(self.ordered(&Unordered { selected, body, groupings, amount: result.sql })))
    }
}

/// The keys as a query around the one that selected them knows them.
pub(super) fn by_their_names(groupings: &[Grouping]) -> Vec<Grouping> {
    let by_name = |grouping: &Grouping| {
        let name = grouping.shown.name.clone();
        Grouping { shown: Selected { sql: sql_name(&name), name }, hidden: None, is_ordered_by_hidden: false }
    };
    groupings.iter().map(by_name).collect()
}
