//! A question that was understood, and its SQL.

use super::{
    filters::Filter,
    vocabulary::{Aggregate, Grain},
};
use candela_engine::{
    Column,
    chart::{Chart, Mark},
    text::{self, sql_name},
};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Key {
    Column(usize),
    Period(usize, Grain),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Measure {
    Rows,
    Distinct(Key),
    Of(Aggregate, usize),
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Query {
    pub filters: Vec<Filter>,
    pub keys: Vec<Key>,
    pub measures: Vec<Measure>,
    /// Columns that were named with no aggregate, each with the one that its name starts with.
    pub columns: Vec<(usize, Option<Aggregate>)>,
    pub descending: Option<bool>,
    pub limit: Option<usize>,
    pub lists_values: bool,
    pub plot: bool,
    pub mark: Option<Mark>,
    pub versus: bool,
}

pub(super) struct Compiled {
    pub sql: String,
    /// Must return no row: a value "by" a key needs an aggregate unless each key has one row.
    pub repeats: Option<(String, String)>,
    pub chart: Option<Chart>,
}

impl Key {
    fn column(self) -> usize {
        let (Self::Column(column) | Self::Period(column, _)) = self;
        column
    }

    /// Its expression and its name in the result.
    fn spell(self, columns: &[Column]) -> (String, String) {
        let (own, name) = (&columns[self.column()].name, sql_name(&columns[self.column()].name));
        match self {
            Self::Column(_) => (name, own.clone()),
            Self::Period(_, Grain::Year) => (format!("EXTRACT(YEAR FROM {name})"), "year".into()),
            Self::Period(_, Grain::Day) => (format!("CAST({name} AS DATE)"), "day".into()),
            Self::Period(_, grain) => {
                let unit = format!("{grain:?}").to_lowercase();
                (format!("CAST(DATE_TRUNC('{unit}', {name}) AS DATE)"), unit)
            }
        }
    }
}

impl Measure {
    fn spell(self, columns: &[Column]) -> (String, String) {
        match self {
            Self::Rows => ("COUNT(*)".into(), "count".into()),
            Self::Distinct(key) => {
                (format!("COUNT(DISTINCT {})", key.spell(columns).0), format!("{}_count", key.spell(columns).1))
            }
            Self::Of(function, column) => {
                let (sql, word) = match function {
                    Aggregate::Average => ("AVG", "average"),
                    Aggregate::Sum => ("SUM", "total"),
                    Aggregate::Minimum => ("MIN", "minimum"),
                    Aggregate::Maximum => ("MAX", "maximum"),
                    Aggregate::Median => ("MEDIAN", "median"),
                    Aggregate::Deviation => ("STDDEV", "deviation_of"),
                };
                (format!("{sql}({})", sql_name(&columns[column].name)), format!("{word}_{}", columns[column].name))
            }
        }
    }
}

fn select_list(parts: &[(String, String)]) -> String {
    let item = |(sql, name): &(String, String)| {
        if *sql == sql_name(name) { sql.clone() } else { format!("{sql} AS {}", sql_name(name)) }
    };
    parts.iter().map(item).collect::<Vec<_>>().join(", ")
}

impl Query {
    /// Whether it says what to compute, and so can stand without an earlier question.
    pub fn is_whole(&self) -> bool {
        self.measures.len() + self.columns.len() > 0 && !self.keys.is_empty()
    }

    /// This follow-up, laid over the query before it.
    pub fn over(self, mut base: Self) -> Self {
        base.filters.retain(|old| !self.filters.iter().any(|new| new.subject == old.subject));
        base.filters.extend(self.filters);
        match (&base.measures[..], &self.columns[..]) {
            ([Measure::Of(function, _)], [(column, _)]) if self.measures.is_empty() => {
                base.measures = vec![Measure::Of(*function, *column)]
            }
            _ if self.measures.is_empty() && self.columns.is_empty() => {}
            _ => (base.measures, base.columns) = (self.measures, self.columns),
        }
        if !self.keys.is_empty() {
            (base.keys, base.mark) = (self.keys, base.mark.filter(|mark| !matches!(mark, Mark::Line | Mark::Area)));
        }
        Self {
            descending: self.descending.or(base.descending),
            limit: self.limit.or(base.limit),
            plot: self.plot || base.plot,
            mark: self.mark.or(base.mark),
            ..base
        }
    }

    pub fn compile(&self, columns: &[Column], table: &str) -> Result<Compiled, String> {
        let mut query = self.clone();
        let named: Vec<usize> = query.columns.iter().map(|(column, _)| *column).collect();
        if query.plot
            && query.measures.is_empty()
            && !named.is_empty()
            && named.iter().all(|column| !columns[*column].kind.is_numeric())
        {
            query.keys.splice(0..0, query.columns.drain(..).map(|(column, _)| Key::Column(column)));
            query.measures.push(Measure::Rows);
        }
        if let Some(column) = query
            .filters
            .iter()
            .filter_map(|filter| filter.listed)
            .find(|column| !query.keys.iter().any(|key| key.column() == *column))
            .filter(|_| !query.measures.is_empty())
        {
            return Err(format!(
                "Several values of {0} could be meant together or apart. Join them with \"or\", or add \"by {0}\".",
                columns[column].name
            ));
        }
        if query.measures.iter().any(|measure| matches!(measure, Measure::Of(_, column) if !columns[*column].kind.is_numeric() && !columns[*column].kind.is_temporal())) {
            return Err("That column does not hold numbers.".into());
        }
        let mut keys: Vec<(String, String)> = query.keys.iter().map(|key| key.spell(columns)).collect();
        keys.dedup();
        let mut conditions: Vec<String> = query.filters.iter().map(|filter| filter.sql.clone()).collect();
        if query.descending.is_some() {
            conditions.extend(
                query
                    .keys
                    .iter()
                    .filter(|key| matches!(key, Key::Column(_)))
                    .map(|key| format!("{} IS NOT NULL", key.spell(columns).0)),
            );
        }
        let from = if conditions.is_empty() {
            format!("FROM {table}")
        } else {
            format!("FROM {table}\nWHERE {}", conditions.join("\n  AND "))
        };
        let key_list = keys.iter().map(|(sql, _)| sql.as_str()).collect::<Vec<_>>().join(", ");
        let plain: Vec<(String, String)> =
            query.columns.iter().map(|(column, _)| Key::Column(*column).spell(columns)).collect();
        if let (Some((_, name)), false) = (plain.first(), query.measures.is_empty()) {
            return Err(format!("I did not understand what to do with {name}. To group by it, say \"by {name}\"."));
        }
        if query.measures.is_empty() {
            return query.compile_rows(columns, &keys, plain, &from, &key_list);
        }
        if query.versus
            || (query.limit.is_some() && query.descending.is_none())
            || (query.descending.is_some() && (keys.is_empty() || query.measures.len() > 1))
        {
            return Err("I did not understand what to rank or compare.".into());
        }
        let measures: Vec<(String, String)> = query.measures.iter().map(|measure| measure.spell(columns)).collect();
        let from = if keys.is_empty() { from } else { format!("{from}\nGROUP BY {key_list}") };
        Ok(Compiled {
            sql: query.ordered(&[keys.clone(), measures.clone()].concat(), &from, &measures[0].0, &key_list),
            repeats: None,
            chart: None,
        })
    }

    fn compile_rows(
        &self,
        columns: &[Column],
        keys: &[(String, String)],
        mut plain: Vec<(String, String)>,
        from: &str,
        key_list: &str,
    ) -> Result<Compiled, String> {
        let only = |sql: String, chart: Option<Chart>| Ok(Compiled { sql, repeats: None, chart });
        let amounts = self.columns.iter().filter(|(column, _)| columns[*column].kind.is_numeric()).count();
        let limit = self.limit.map(|limit| format!("\nLIMIT {limit}")).unwrap_or_default();
        let first_key = keys.first().map(|(_, name)| name.as_str());
        let mark = self.mark.or((self.versus && amounts == 2).then_some(Mark::Scatter));
        let mark =
            mark.or((self.plot && amounts == 1 && plain.len() == 1 && keys.is_empty() && self.descending.is_none())
                .then_some(Mark::Histogram));
        if let Some(mark @ (Mark::Scatter | Mark::Histogram | Mark::Box)) = mark {
            if amounts != plain.len()
                || amounts != 1 + usize::from(mark == Mark::Scatter)
                || keys.len() > 1
                || self.limit.is_some()
            {
                return Err("A scatter plot needs two numeric columns, and a histogram or box plot one. Each can be split by one more column.".into());
            }
            let mut chart = if mark == Mark::Box {
                Chart::new(mark, first_key, Some(&plain[0].1))
            } else {
                Chart::new(mark, Some(&plain[0].1), plain.get(1).map(|(_, name)| name.as_str()))
            };
            chart.color = first_key.filter(|_| mark != Mark::Box).map(String::from);
            return only(format!("SELECT {}\n{from}", select_list(&[keys, &plain].concat())), Some(chart));
        }
        if self.versus {
            return Err("\"vs\" needs two numeric columns.".into());
        }
        if self.descending.is_some() && (plain.len() != 1 || amounts != 1) {
            return Err("I did not find a column to rank by.".into());
        }
        match (keys, &plain[..]) {
            ([], []) if self.plot => Err("I did not find a column to plot.".into()),
            ([], []) => only(format!("SELECT *\n{from}{limit}"), None),
            ([], [(amount, _)]) if self.descending.is_some() => {
                let all: Vec<(String, String)> =
                    (0..columns.len()).map(|column| Key::Column(column).spell(columns)).collect();
                only(self.ordered(&all, from, amount, ""), None)
            }
            ([], [(name, _)]) if amounts == 0 => {
                only(format!("SELECT DISTINCT {name}\n{from}\nORDER BY {name}{limit}"), None)
            }
            ([], _) if self.columns.iter().any(|(_, implied)| implied.is_some()) => {
                Err("Say which aggregate you want, such as average or total.".into())
            }
            ([], _) => only(format!("SELECT {}\n{from}{limit}", select_list(&plain)), None),
            (_, []) if self.lists_values && keys.len() == 1 => {
                only(format!("SELECT DISTINCT {}\n{from}\nORDER BY 1{limit}", select_list(keys)), None)
            }
            (_, []) => {
                Err("I did not find what to compute. Add a count or an aggregate, such as average or total.".into())
            }
            (_, [(amount, name), ..]) => {
                let (amount, names) = (amount.clone(), keys.iter().map(|(_, name)| name.as_str()).collect::<Vec<_>>());
                let reason = format!(
                    "There are several rows for each {}. Say which {name} you want: its average, total, maximum or minimum.",
                    text::some_of(&names, 3)
                );
                plain.splice(0..0, keys.iter().cloned());
                let repeats = format!("SELECT 1 {from} GROUP BY {key_list} HAVING COUNT(*) > 1 LIMIT 1");
                Ok(Compiled {
                    sql: self.ordered(&plain, from, &amount, key_list),
                    repeats: Some((repeats, reason)),
                    chart: None,
                })
            }
        }
    }

    /// A single winner is found by rank, so that a tie shows all who share it.
    fn ordered(&self, parts: &[(String, String)], from: &str, amount: &str, key_list: &str) -> String {
        let list = select_list(parts);
        let Some(descending) = self.descending else {
            return format!(
                "SELECT {list}\n{from}{}",
                if key_list.is_empty() { String::new() } else { format!("\nORDER BY {key_list}") }
            );
        };
        let order = format!("{amount} {} NULLS LAST", if descending { "DESC" } else { "ASC" });
        match self.limit.unwrap_or(1) {
            1 => {
                let names = parts.iter().map(|(_, name)| sql_name(name)).collect::<Vec<_>>().join(", ");
                format!(
                    "SELECT {names}\nFROM (\n  SELECT {list},\n    RANK() OVER (ORDER BY {order}) AS place_in_ranking\n  {}\n) ranked\nWHERE place_in_ranking = 1",
                    from.replace("\nWHERE", "\n  WHERE").replace("\nGROUP", "\n  GROUP")
                )
            }
            limit => format!(
                "SELECT {list}\n{from}\nORDER BY {order}{}{key_list}\nLIMIT {limit}",
                if key_list.is_empty() { "" } else { ", " }
            ),
        }
    }
}
