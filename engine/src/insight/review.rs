//! Looks for the ways in which a query that ran can still be wrong.

use super::{ColumnSummary, Summary, Unmatched, Warning, WarningKind, spelling::nearest_values, warning::add_warning};
use crate::{
    Catalog, Engine, Kind, Result, Table,
    sql::{Answer, ColumnRef, Facts, JoinSide, Joined, Measure},
    text::{self, quote_name, quote_text},
};
use indexmap::IndexSet;
use std::{collections::HashSet, sync::Arc};

/// Checks that scan a table are made only up to this size, and never in a database.
const CHEAP_ROWS: usize = 2_000_000;
const MOST_LITERALS: usize = 20;
const MOST_JOINS: usize = 10;
const MOST_MEASURES: usize = 20;

/// What a query's author and reader should know.
#[derive(Debug, Default)]
pub struct Review {
    /// Text that the query filters on and that no row holds.
    pub unmatched: Vec<Unmatched>,
    pub warnings: Vec<Warning>,
    /// Remarks that cast no doubt. They name columns and count rows, and quote no stored value.
    pub notes: Vec<String>,
}

impl Review {
    /// Everything that casts doubt on the result.
    pub fn doubts(&self) -> Vec<Warning> {
        let mut doubts = self.warnings.clone();
        for unmatched in &self.unmatched {
            add_warning(&mut doubts, unmatched.warning());
        }
        doubts
    }
}

impl Engine {
    /// A check that cannot be made is left out: a review never fails a query.
    pub async fn review(&self, answer: &Answer) -> Review {
        let mut review = Review { unmatched: self.unmatched_literals(answer).await, ..Review::default() };
        review.notes.extend(answer.facts.remarks.iter().cloned());
        for text in &answer.facts.dialect_warnings {
            let warning = Warning { kind: WarningKind::OtherDialect, text: text.clone(), columns: Vec::new() };
            add_warning(&mut review.warnings, warning);
        }
        review.warnings.extend(self.possible_total_warnings(answer).await);
        review.warnings.extend(self.inherited_warnings(answer).await);
        for join in answer.facts.joins.iter().take(MOST_JOINS) {
            if let Ok(true) = self.repeats_rows(join).await {
                add_warning(&mut review.warnings, repeated_rows_warning(join));
            }
        }
        for measure in answer.facts.measures.iter().take(MOST_MEASURES) {
            self.review_measure(measure, &answer.facts, &mut review).await;
        }
        review
    }

    async fn review_measure(&self, measure: &Measure, facts: &Facts, review: &mut Review) {
        let Ok(summary) = self.summary_with(&measure.of.table, &measure.of.column).await else { return };
        let Some(column) = summary.column(&measure.of.column) else { return };
        let skips_rows = summary.whole && column.missing > 0 && !measure.guarded;
        if skips_rows && !counts_missing_rows(facts, &measure.of, &summary) {
            let note = skipped_rows_note(measure, column, summary.rows);
            if !review.notes.contains(&note) {
                review.notes.push(note);
            }
        }
        if !column.column.is_measure() || measure.guarded || measure.function == "count" {
            return;
        }
        let Some((lowest, highest)) = &column.range else { return };
        for value in [lowest, highest] {
            if is_placeholder(value)
                && let Ok(Some(warning)) = self.placeholder_warning(&measure.of, value).await
            {
                add_warning(&mut review.warnings, warning);
            }
        }
    }

    async fn unmatched_literals(&self, answer: &Answer) -> Vec<Unmatched> {
        let is_suspicious = answer.data.rows() <= 1;
        let mut checked = HashSet::new();
        let mut found = Vec::new();
        for (used, literal) in &answer.facts.literals {
            if checked.len() == MOST_LITERALS {
                break;
            }
            let is_new = checked.insert((&used.table.source, &used.table.name, &used.column, literal));
            if is_new && let Ok(Some(unmatched)) = self.unmatched(used, literal, is_suspicious).await {
                found.push(unmatched);
            }
        }
        found
    }

    /// A large table is searched only if the result `is_suspicious`.
    async fn unmatched(&self, used: &ColumnRef, literal: &str, is_suspicious: bool) -> Result<Option<Unmatched>> {
        let summary = self.summary_with(&used.table, &used.column).await?;
        let Some(column) = summary.column(&used.column) else { return Ok(None) };
        if column.column.kind != Kind::Text || column.values.iter().any(|(value, _)| value == literal) {
            return Ok(None);
        }
        let mut stored: IndexSet<String> = column.values.iter().map(|(value, _)| value.clone()).collect();
        if !column.complete {
            let may_search = is_suspicious || is_cheap(&used.table);
            if !may_search || self.holds_text(used, literal).await? {
                return Ok(None);
            }
            stored.extend(self.values_starting_like(used, literal).await?);
        }
        let nearest = nearest_values(literal, stored.iter().map(String::as_str), 3);
        Ok(Some(Unmatched {
            table: used.table.clone(),
            column: used.column.clone(),
            literal: literal.into(),
            nearest: nearest.into_iter().map(String::from).collect(),
        }))
    }

    pub(super) async fn holds_text(&self, used: &ColumnRef, literal: &str) -> Result<bool> {
        let table = quote_name(&used.table.name);
        let column = quote_name(&used.column);
        let sql = format!("SELECT {column} FROM {table} WHERE {column} = {} LIMIT 1", quote_text(literal));
        Ok(self.query_table(&used.table, &sql).await?.rows() > 0)
    }

    async fn values_starting_like(&self, used: &ColumnRef, literal: &str) -> Result<Vec<String>> {
        let table = quote_name(&used.table.name);
        let column = quote_name(&used.column);
        let start: String = literal.to_lowercase().chars().take_while(|c| c.is_alphanumeric()).take(3).collect();
        let sql = format!("SELECT DISTINCT {column} FROM {table} WHERE lower({column}) LIKE '{start}%' LIMIT 2000");
        let values = self.query_table(&used.table, &sql).await?.column_texts(0)?;
        Ok(values.into_iter().flatten().collect())
    }

    async fn repeats_rows(&self, join: &Joined) -> Result<bool> {
        let from = &join.from.table;
        let JoinSide { table: to, keys: far_keys } = &join.to;
        if !to.primary_key.is_empty() && to.primary_key.iter().all(|key| far_keys.contains(key)) {
            return Ok(false);
        }
        if is_cheap(from) && is_cheap(to) {
            return self.has_repeated_match(join).await;
        }
        // Without a scan, only declared keys can show that the far side is the "many" side.
        Ok(to.foreign_keys.iter().any(|key| far_keys.contains(&key.column) && key.table == from.name))
    }

    async fn has_repeated_match(&self, join: &Joined) -> Result<bool> {
        let JoinSide { table: from, keys: near_keys } = &join.from;
        let JoinSide { table: to, keys: far_keys } = &join.to;
        let renamed = |table: &Table, name: &str| Arc::new(Table { name: name.into(), ..table.clone() });
        let catalog = Catalog::of([renamed(from, "near"), renamed(to, "far")]);
        let mut keys = Vec::new();
        let mut conditions = Vec::new();
        for (near_key, far_key) in near_keys.iter().zip(far_keys) {
            keys.push(quote_name(far_key));
            conditions.push(format!("near.{} = repeated.{}", quote_name(near_key), quote_name(far_key)));
        }
        let keys = keys.join(", ");
        let repeated = format!("SELECT {keys} FROM far GROUP BY {keys} HAVING count(*) > 1");
        let sql = format!("SELECT 1 FROM near JOIN ({repeated}) repeated ON {} LIMIT 1", conditions.join(" AND "));
        Ok(self.query(&catalog, &sql).await?.data.rows() > 0)
    }

    /// A run of nines is a placeholder only if the other values are far from it.
    async fn placeholder_warning(&self, used: &ColumnRef, value: &str) -> Result<Option<Warning>> {
        let Ok(number) = value.parse::<f64>() else { return Ok(None) };
        let table = quote_name(&used.table.name);
        let column = quote_name(&used.column);
        let rows = format!("(SELECT {column} FROM {table} LIMIT {CHEAP_ROWS}) sampled");
        let others = format!("CASE WHEN {column} <> {value} THEN {column} END");
        let sql = format!("SELECT min({others}), max({others}), count({column}) - count({others}) FROM {rows}");
        let found = self.query_table(&used.table, &sql).await?;
        let [Some(lowest)] = found.numbers(0)?[..] else { return Ok(None) };
        let [Some(highest)] = found.numbers(1)?[..] else { return Ok(None) };
        let [Some(count)] = found.numbers(2)?[..] else { return Ok(None) };
        let stands_apart = if number < 0.0 {
            lowest >= 0.0 || lowest > number / 2.0 || is_placeholder(&lowest.to_string())
        } else {
            highest < number / 5.0
        };
        if !stands_apart {
            return Ok(None);
        }
        let text = format!(
            "{} holds {value} in {}, which looks like a placeholder for a missing value. \
             It is counted as a real one here.",
            used.column,
            text::counted(count as usize, "row")
        );
        let columns = vec![(used.table.clone(), used.column.clone())];
        Ok(Some(Warning { kind: WarningKind::Placeholder, text, columns }))
    }
}

fn is_cheap(table: &Table) -> bool {
    table.rows.is_some_and(|rows| rows <= CHEAP_ROWS)
}

/// -99, -999, 9999, -666666666 and the like.
fn is_placeholder(value: &str) -> bool {
    let digits = value.trim_start_matches('-').trim_end_matches(".0");
    let Some(first) = digits.chars().next() else { return false };
    if digits.chars().any(|digit| digit != first) {
        return false;
    }
    if value.starts_with('-') {
        (first == '9' && digits.len() >= 2) || digits.len() >= 4
    } else {
        first == '9' && digits.len() >= 3
    }
}

fn repeated_rows_warning(join: &Joined) -> Warning {
    let JoinSide { table: to, keys: far_keys } = &join.to;
    let text = format!(
        "The join to {} repeats rows of {}, as several rows share one {}. \
         {} counts each repeat, so it may be wrong. Aggregate before joining, or use DISTINCT.",
        to.name,
        join.measured.name,
        far_keys.join(", "),
        join.aggregate
    );
    Warning { kind: WarningKind::RepeatedRows, text, columns: Vec::new() }
}

fn skipped_rows_note(measure: &Measure, column: &ColumnSummary, rows: usize) -> String {
    let missing = text::grouped(column.missing);
    let name = &column.column.name;
    if measure.whole_table {
        format!("Skipped {missing} of {}, in which {name} is missing.", text::counted(rows, "row"))
    } else {
        format!("Rows in which {name} is missing are skipped; the whole table has {missing}.")
    }
}

/// Whether the query accounts for the rows in which a column is missing: it tests for them, or it counts both the
/// column's values and all the rows.
fn counts_missing_rows(facts: &Facts, used: &ColumnRef, summary: &Summary) -> bool {
    let is_same_table = |other: &&ColumnRef| other.table.same_rows(&used.table);
    if facts.null_tests.iter().filter(is_same_table).any(|tested| tested.column == used.column) {
        return true;
    }
    let counted: Vec<&str> = facts.value_counts.iter().filter(is_same_table).map(|of| of.column.as_str()).collect();
    let is_never_missing = |name: &&str| summary.column(name).is_some_and(|column| column.missing == 0);
    let counts_all_rows =
        facts.row_counts.iter().any(|table| table.same_rows(&used.table)) || counted.iter().any(is_never_missing);
    counts_all_rows && counted.contains(&used.column.as_str())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Source;

    fn doubt_texts(review: &Review) -> Vec<String> {
        review.doubts().into_iter().map(|doubt| doubt.text).collect()
    }

    async fn review_of(sql: &str) -> Review {
        let (engine, _folder) = Engine::scratch();
        let orders = engine.read_text("orders", "id,state,fee,tip,temp\n1,Ohio,5,,-999\n2,Utah,,1,20\n");
        let items = engine.read_text("items", "order_id\n1\n1\n");
        let catalog = Catalog::new([&Source::new("shop", [orders, items])]);
        engine.review(&engine.query(&catalog, sql).await.unwrap()).await
    }

    #[tokio::test]
    async fn a_warning_has_a_kind_and_names_the_columns_that_it_quotes() {
        for (sql, kind, quoted) in [
            ("SELECT sum(o.id) FROM orders o JOIN items ON order_id = o.id", WarningKind::RepeatedRows, ""),
            ("SELECT avg(temp) FROM orders", WarningKind::Placeholder, "orders.temp"),
            ("SELECT 1 FROM orders WHERE state = 'ohio'", WarningKind::Unmatched, "orders.state"),
            ("SELECT 1 FROM orders WHERE state = 'Bavaria'", WarningKind::Unmatched, ""),
        ] {
            let doubts = review_of(sql).await.doubts();
            let [doubt] = &doubts[..] else { panic!("{sql}: {doubts:?}") };
            let columns: Vec<String> =
                doubt.columns.iter().map(|(table, column)| format!("{}.{column}", table.name)).collect();
            assert_eq!(doubt.kind, kind, "{sql}");
            assert_eq!(columns.join(" "), quoted, "{sql}");
        }
    }

    #[tokio::test]
    async fn unmatched_text_can_be_told_without_stored_values() {
        let review = review_of("SELECT 1 FROM orders WHERE state = 'ohio'").await;
        assert_eq!(review.unmatched[0].nearest, ["Ohio"]);
        assert_eq!(review.unmatched[0].without_values(), "No row has state = 'ohio'.");
    }

    #[tokio::test]
    async fn rows_that_a_query_counts_are_not_called_skipped() {
        for sql in [
            "SELECT count(*) - count(fee) FROM orders",
            "SELECT count(1), count(fee), avg(fee) FROM orders",
            "SELECT count(id) - count(fee) FROM orders",
            "SELECT state, 1 - count(fee) / count(*) FROM orders GROUP BY state",
            "SELECT (SELECT count(*) FROM orders) - (SELECT count(fee) FROM orders)",
            "SELECT count(*), count(fee) FROM orders WHERE fee IS NULL",
            "SELECT count(fee), count(*) FILTER (WHERE fee IS NULL) FROM orders",
            "SELECT avg(fee), sum(CASE WHEN o.fee IS NULL THEN 1 ELSE 0 END) FROM orders o",
            "SELECT fee IS NOT NULL, max(fee) FROM orders GROUP BY 1",
            "SELECT count(fee) FROM orders UNION ALL SELECT count(*) FROM orders WHERE fee IS NULL",
        ] {
            assert_eq!(review_of(sql).await.notes, [""; 0], "{sql}");
        }
    }

    #[tokio::test]
    async fn rows_that_a_query_leaves_out_are_still_called_skipped() {
        for sql in [
            "SELECT count(fee) FROM orders",
            "SELECT count(*), avg(fee) FROM orders",
            "SELECT count(*), count(DISTINCT fee) FROM orders",
            "SELECT count(*) - count(tip), avg(fee) FROM orders",
            "SELECT count(*) FILTER (WHERE tip IS NULL), count(fee) FROM orders",
            "SELECT (SELECT count(*) FROM items), count(fee) FROM orders",
        ] {
            assert_eq!(review_of(sql).await.notes, ["Skipped 1 of 2 rows, in which fee is missing."], "{sql}");
        }
    }

    #[tokio::test]
    async fn text_is_looked_up_in_each_of_two_tables_with_one_name() {
        let (engine, _folder) = Engine::scratch();
        let source = |name: &str, csv: &str| Source::new(name, [engine.read_text("pets", csv)]);
        let catalog = Catalog::new(&[source("home", "name\nRex\n"), source("farm", "name\nRexy\n")]);
        let sql = "SELECT 1 FROM home.pets h, farm.pets f WHERE h.name = 'Rex' AND f.name = 'Rex'";
        let review = engine.review(&engine.query(&catalog, sql).await.unwrap()).await;
        assert_eq!(doubt_texts(&review), ["No row has name = 'Rex'. The nearest stored values are 'Rexy'."]);
    }

    #[tokio::test]
    async fn doubts_are_raised_only_where_they_apply() {
        let (engine, _folder) = Engine::scratch();
        let orders = engine.read_text("orders", "id,state,fee,temp,price\n1,New York,5,-999,999\n2,Ohio,,20,800\n");
        let items = engine.read_text("items", "order_id,qty\n1,2\n1,3\n2,1\n");
        let catalog = Catalog::new([&Source::new("shop", [orders, items])]);
        for (sql, expected) in [
            (
                "SELECT sum(o.price) FROM orders o JOIN items i ON i.order_id = o.id",
                "The join to items repeats rows of orders",
            ),
            ("SELECT count(o.id) FROM orders o, items i WHERE i.order_id = o.id", "COUNT(id)"),
            ("SELECT sum(qty), count(DISTINCT o.id) FROM orders o JOIN items i ON i.order_id = o.id", ""),
            ("SELECT avg(temp) FROM orders", "temp holds -999 in 1 row"),
            ("SELECT avg(temp), max(price) FROM orders WHERE temp > -999", ""),
            ("SELECT avg(fee) FROM orders", "Skipped 1 of 2 rows"),
            ("SELECT * FROM orders WHERE state IN ('NY', 'Ohio')", "nearest stored values are 'New York'"),
        ] {
            let review = engine.review(&engine.query(&catalog, sql).await.unwrap()).await;
            let said = [doubt_texts(&review), review.notes].concat().join(" ");
            assert!(said.contains(expected) && said.is_empty() == expected.is_empty(), "{sql}: {said}");
        }
    }
}
