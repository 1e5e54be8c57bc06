//! Looks for the ways in which a query that ran can still be wrong.

use super::nearest_values;
use crate::{
    Catalog, Engine, Kind, Result, Table,
    sql::{Answer, ColumnUse, Joined},
    text::{self, quote_name, quote_text},
};
use indexmap::IndexSet;
use std::{collections::HashSet, sync::Arc};

/// Checks that scan a table are made only up to this size, and never in a database.
const CHEAP_ROWS: usize = 2_000_000;

/// What a query's author and reader should know.
#[derive(Debug, Default)]
pub struct Review {
    /// Text that the query filters on and that no row holds.
    pub unmatched: Vec<Unmatched>,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Unmatched {
    pub column: String,
    pub literal: String,
    pub nearest: Vec<String>,
}

impl std::fmt::Display for Unmatched {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "No row has {} = {}.", self.column, quote_text(&text::clip(&self.literal, 80)))?;
        let nearest: Vec<String> = self.nearest.iter().map(|value| quote_text(value)).collect();
        if nearest.is_empty() {
            Ok(())
        } else {
            write!(formatter, " The nearest stored values are {}.", nearest.join(", "))
        }
    }
}

impl Review {
    /// Everything that casts doubt on the result.
    pub fn doubts(&self) -> Vec<String> {
        self.warnings.iter().cloned().chain(self.unmatched.iter().map(ToString::to_string)).collect()
    }
}

fn is_cheap(table: &Table) -> bool {
    table.rows.is_some_and(|rows| rows <= CHEAP_ROWS)
}

/// -99, -999, 9999, -666666666 and the like.
fn is_placeholder(value: &str) -> bool {
    let digits = value.trim_start_matches('-').trim_end_matches(".0");
    let Some(first) = digits.chars().next().filter(|first| digits.chars().all(|digit| digit == *first)) else {
        return false;
    };
    if value.starts_with('-') {
        (first == '9' && digits.len() >= 2) || digits.len() >= 4
    } else {
        first == '9' && digits.len() >= 3
    }
}

impl Engine {
    /// A check that cannot be made is left out: a review never fails a query.
    pub async fn review(&self, answer: &Answer) -> Review {
        let (mut unmatched, mut warnings, mut notes) = (IndexSet::new(), IndexSet::new(), IndexSet::new());
        let mut seen = HashSet::new();
        let literals = answer.facts.literals.iter();
        let literals = literals
            .filter(|(used, literal)| seen.insert((&used.table.source, &used.table.name, &used.column, literal)));
        for (column, literal) in literals.take(20).collect::<Vec<_>>() {
            unmatched.extend(self.unmatched(column, literal, answer.data.rows() <= 1).await.ok().flatten());
        }
        for join in answer.facts.joins.iter().take(10) {
            warnings.extend(self.repeats_rows(join).await.ok().flatten());
        }
        for measure in answer.facts.measures.iter().take(20) {
            let Ok(summary) = self.summary(&measure.of.table).await else { continue };
            let Some(column) = summary.columns.iter().find(|column| column.column.name == measure.of.column) else {
                continue;
            };
            if summary.whole && column.missing > 0 && !measure.guarded {
                let (missing, name) = (text::grouped(column.missing), &column.column.name);
                notes.insert(match measure.whole_table {
                    true => format!(
                        "Skipped {missing} of {}, in which {name} is missing.",
                        text::counted(summary.rows, "row")
                    ),
                    false => format!("Rows in which {name} is missing are skipped; the whole table has {missing}."),
                });
            }
            // DataFusion's sum of integers wraps around with no error.
            let rows = measure.of.table.rows.unwrap_or(summary.rows) as f64;
            let is_huge = column.mean.is_some_and(|mean| mean.abs() * rows > i64::MAX as f64);
            if is_huge
                && measure.function == "sum"
                && column.column.kind == Kind::Integer
                && measure.of.table.remote.is_none()
            {
                let name = &column.column.name;
                warnings.insert(format!(
                    "A sum of {name} may be too large for an integer, and is then wrong. Cast it to numeric first."
                ));
            }
            if let Some((low, high)) = column
                .range
                .as_ref()
                .filter(|_| column.column.is_measure() && !measure.guarded && measure.function != "count")
            {
                for end in [low, high].into_iter().filter(|end| is_placeholder(end)) {
                    warnings.extend(self.stands_apart(&measure.of, end).await.ok().flatten());
                }
            }
        }
        Review {
            unmatched: unmatched.into_iter().collect(),
            warnings: warnings.into_iter().collect(),
            notes: notes.into_iter().collect(),
        }
    }

    async fn unmatched(&self, used: &ColumnUse, literal: &str, suspicious: bool) -> Result<Option<Unmatched>> {
        let summary = self.summary(&used.table).await?;
        let Some(column) =
            summary.columns.iter().find(|column| column.column.name == used.column && column.column.kind == Kind::Text)
        else {
            return Ok(None);
        };
        if column.values.iter().any(|(value, _)| value == literal) {
            return Ok(None);
        }
        let mut stored: Vec<String> = column.values.iter().map(|(value, _)| value.clone()).collect();
        if !column.complete {
            let (catalog, table, name) =
                (Catalog::of([used.table.clone()]), quote_name(&used.table.name), quote_name(&used.column));
            let look = async |sql: String| self.query(&catalog, &sql).await?.data.column_texts(0);
            let exact = format!("SELECT {name} FROM {table} WHERE {name} = {} LIMIT 1", quote_text(literal));
            if !(suspicious || is_cheap(&used.table)) || !look(exact).await?.is_empty() {
                return Ok(None);
            }
            let start: String = literal.to_lowercase().chars().take_while(|c| c.is_alphanumeric()).take(3).collect();
            let alike = format!("SELECT DISTINCT {name} FROM {table} WHERE lower({name}) LIKE '{start}%' LIMIT 2000");
            stored.extend(look(alike).await?.into_iter().flatten());
        }
        let stored: IndexSet<&str> = stored.iter().map(String::as_str).collect();
        let nearest = nearest_values(literal, stored, 3).into_iter().map(String::from).collect();
        Ok(Some(Unmatched { column: used.column.clone(), literal: literal.into(), nearest }))
    }

    async fn repeats_rows(&self, join: &Joined) -> Result<Option<String>> {
        let ((from, near), (to, far)) = (&join.from, &join.to);
        if !to.primary_key.is_empty() && to.primary_key.iter().all(|key| far.contains(key)) {
            return Ok(None);
        }
        // Without a scan, only declared keys can show that the far side is the "many" side.
        let declared = to.foreign_keys.iter().any(|key| far.contains(&key.column) && key.table == from.name);
        if !(if is_cheap(from) && is_cheap(to) {
            self.has_repeated_match(from, near, to, far).await?
        } else {
            declared
        }) {
            return Ok(None);
        }
        Ok(Some(format!(
            "The join to {} repeats rows of {}, as several rows share one {}. {} counts each repeat, so it may be wrong. Aggregate before joining, or use DISTINCT.",
            to.name,
            join.measured.name,
            far.join(", "),
            join.aggregate
        )))
    }

    async fn has_repeated_match(&self, from: &Table, near: &[String], to: &Table, far: &[String]) -> Result<bool> {
        let renamed = |table: &Table, name: &str| Arc::new(Table { name: name.into(), ..table.clone() });
        let catalog = Catalog::of([renamed(from, "near"), renamed(to, "far")]);
        let keys = far.iter().map(|key| quote_name(key)).collect::<Vec<_>>().join(", ");
        let on = near
            .iter()
            .zip(far)
            .map(|(a, b)| format!("near.{} = repeated.{}", quote_name(a), quote_name(b)))
            .collect::<Vec<_>>()
            .join(" AND ");
        let sql = format!(
            "SELECT 1 FROM near JOIN (SELECT {keys} FROM far GROUP BY {keys} HAVING count(*) > 1) repeated ON {on} LIMIT 1"
        );
        Ok(self.query(&catalog, &sql).await?.data.rows() > 0)
    }

    /// A run of nines is a placeholder only if the other values are far from it.
    async fn stands_apart(&self, used: &ColumnUse, value: &str) -> Result<Option<String>> {
        let (table, name) = (quote_name(&used.table.name), quote_name(&used.column));
        let rows = format!("(SELECT {name} FROM {table} LIMIT {CHEAP_ROWS}) sampled");
        let others = format!("CASE WHEN {name} <> {value} THEN {name} END");
        let found = self
            .query(
                &Catalog::of([used.table.clone()]),
                &format!("SELECT min({others}), max({others}), count({name}) - count({others}) FROM {rows}"),
            )
            .await?
            .data;
        let first = |column: usize| found.numbers(column).ok().and_then(|numbers| numbers.first().copied().flatten());
        let (Some(low), Some(high), Some(count), Ok(number)) = (first(0), first(1), first(2), value.parse::<f64>())
        else {
            return Ok(None);
        };
        let apart = if number < 0.0 {
            low >= 0.0 || low > number / 2.0 || is_placeholder(&low.to_string())
        } else {
            high < number / 5.0
        };
        Ok(apart.then(|| format!("{} holds {value} in {}, which looks like a placeholder for a missing value. It is counted as a real one here.", used.column, text::counted(count as usize, "row"))))
    }
}

#[cfg(test)]
mod tests {
    use crate::{Catalog, Engine, Source};

    #[tokio::test]
    async fn text_is_looked_up_in_each_of_two_tables_with_one_name() {
        let (engine, _folder) = Engine::scratch();
        let source = |name: &str, csv: &str| Source::new(name, [engine.read_text("pets", csv)]);
        let catalog = Catalog::new(&[source("home", "name\nRex\n"), source("farm", "name\nRexy\n")]);
        let sql = "SELECT 1 FROM home.pets h, farm.pets f WHERE h.name = 'Rex' AND f.name = 'Rex'";
        let review = engine.review(&engine.query(&catalog, sql).await.unwrap()).await;
        assert_eq!(review.doubts(), ["No row has name = 'Rex'. The nearest stored values are 'Rexy'."]);
    }

    #[tokio::test]
    async fn doubts_are_raised_only_where_they_apply() {
        let (engine, _folder) = Engine::scratch();
        let orders = engine.read_text("orders", "id,state,fee,temp,price\n1,New York,5,-999,999\n2,Ohio,,20,800\n");
        let items = engine.read_text("items", "order_id,qty\n1,2\n1,3\n2,1\n");
        let huge = engine.read_text("huge", "n\n9000000000000000001\n9000000000000000002\n");
        let catalog = Catalog::new([&Source::new("shop", [orders, items, huge])]);
        for (sql, expected) in [
            (
                "SELECT sum(o.price) FROM orders o JOIN items i ON i.order_id = o.id",
                "The join to items repeats rows of orders",
            ),
            ("SELECT count(o.id) FROM orders o, items i WHERE i.order_id = o.id", "COUNT(id)"),
            ("SELECT sum(qty), count(DISTINCT o.id) FROM orders o JOIN items i ON i.order_id = o.id", ""),
            ("SELECT avg(temp) FROM orders", "temp holds -999 in 1 row"),
            ("SELECT avg(temp), max(price) FROM orders WHERE temp > -999", ""),
            ("SELECT sum(n) FROM huge", "too large for an integer"),
            ("SELECT sum(CAST(n AS numeric)) FROM huge", ""),
            ("SELECT avg(fee) FROM orders", "Skipped 1 of 2 rows"),
            ("SELECT * FROM orders WHERE state IN ('NY', 'Ohio')", "nearest stored values are 'New York'"),
        ] {
            let review = engine.review(&engine.query(&catalog, sql).await.unwrap()).await;
            let said = [review.warnings, review.notes, review.unmatched.iter().map(ToString::to_string).collect()]
                .concat()
                .join(" ");
            assert!(said.contains(expected) && said.is_empty() == expected.is_empty(), "{sql}: {said}");
        }
    }
}
