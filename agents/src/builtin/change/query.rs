//! The one query whose rows are the parts of a change. They add up to it exactly.

use super::search::{Findings, Segment};
use crate::{interpreter::Comparison, view::View};
use anyhow::anyhow;
use candela_engine::{
    Format, FormatStyle,
    text::{self, quote_text},
};
use indexmap::IndexMap;

pub(super) const PART: &str = "part";
pub(super) const CONTRIBUTION: &str = "contribution";
const MOST_NAMED_VALUES: usize = 3;

/// A total changes with the number of its rows and with their size. More or fewer rows count at the earlier size.
const PARTS_OF_A_TOTAL: &str = "\
, split AS (
  SELECT *, sum_after - sum_before AS contribution,
    (rows_after - rows_before) * COALESCE(sum_before / rows_before, sum_after / rows_after) AS from_count,
    SUM(sum_before) OVER () AS overall_before, SUM(sum_after) OVER () AS overall_after
  FROM parts
)
SELECT part, sum_before AS value_before, sum_after AS value_after, contribution,
  100.0 * contribution / (overall_after - overall_before) AS percent_of_change,
  from_count, contribution - from_count AS from_size,";

/// A ratio changes with the weights of its parts (the mix) and with their own ratios (the rate).
const PARTS_OF_A_RATIO: &str = "\
, weighed AS (
  SELECT *, sum_before / base_before AS value_before, sum_after / base_after AS value_after,
    base_before / SUM(base_before) OVER () AS weight_before, base_after / SUM(base_after) OVER () AS weight_after,
    SUM(sum_before) OVER () / SUM(base_before) OVER () AS overall_before,
    SUM(sum_after) OVER () / SUM(base_after) OVER () AS overall_after,
    sum_after / SUM(base_after) OVER () - sum_before / SUM(base_before) OVER () AS shift
  FROM parts
), split AS (
  SELECT *, shift - (weight_after - weight_before) * (overall_before + overall_after) / 2 AS contribution,
    COALESCE((weight_before + weight_after) / 2 * (value_after - value_before), 0) AS from_rate
  FROM weighed
)
SELECT part, value_before, value_after, contribution,
  100.0 * contribution / (overall_after - overall_before) AS percent_of_change,
  contribution - from_rate AS from_mix, from_rate,";

const LAST_COLUMNS: &str = "
  rows_before, rows_after, overall_before + SUM(contribution) OVER (ORDER BY place) AS running_total,
  overall_before, overall_after, 100.0 * (overall_after - overall_before) / ABS(overall_before) AS overall_percent
FROM split
ORDER BY place";

/// The columns that are in the measure's unit.
const AMOUNTS: &str = "value_before value_after contribution from_count from_size from_mix from_rate running_total \
    overall_before overall_after";

/// The query's arithmetic hides the measure's currency, so its columns are told it.
pub(super) fn formats(comparison: &Comparison) -> IndexMap<String, Format> {
    let Some(symbol) = comparison.currency() else { return IndexMap::new() };
    let mut money = Format::new(FormatStyle::Currency);
    money.symbol = Some(symbol.into());
    AMOUNTS.split(' ').map(|name| (name.into(), money.clone())).collect()
}

/// A segment in words: "country Germany, category Toys".
pub(super) fn label(view: &View, segment: &Segment) -> String {
    let mut conditions = Vec::new();
    for (field, values) in &segment.0 {
        let names: Vec<String> =
            values.iter().map(|value| text::clip(value.as_deref().unwrap_or("missing"), 40)).collect();
        conditions.push(format!("{} {}", view.dimension_noun(*field), text::some_of(&names, MOST_NAMED_VALUES)));
    }
    conditions.join(", ")
}

pub(super) fn parts_query(comparison: &Comparison, findings: &Findings) -> anyhow::Result<String> {
    let rows = comparison.rows(&findings.fields()).map_err(|reason| anyhow!(reason))?;
    let mut places = String::new();
    let mut labels = String::new();
    for (position, segment) in findings.segments.iter().enumerate() {
        places += &format!("\n    WHEN {} THEN {}", segment.condition(&rows.frame), position + 1);
        labels += &format!("\n    WHEN {} THEN {}", position + 1, quote_text(&label(comparison.view, segment)));
    }
    let last_place = findings.segments.len() + 1;
    let (place, part) = if findings.segments.is_empty() {
        ("1".to_string(), "'all rows'".to_string())
    } else {
        (
            format!("CASE{places}\n    ELSE {last_place} END"),
            format!("CASE place{labels}\n    ELSE 'everything else' END"),
        )
    };
    let mut amounts = format!("CAST({} AS DOUBLE PRECISION) AS amount", rows.numerator);
    let mut sums = on_both_sides("amount", "sum");
    let mut split = PARTS_OF_A_TOTAL;
    if let Some(denominator) = &rows.denominator {
        amounts += &format!(", CAST({denominator} AS DOUBLE PRECISION) AS base");
        sums += &on_both_sides("base", "base");
        split = PARTS_OF_A_RATIO;
    }
    Ok(format!(
        "WITH compared AS (
  SELECT {place} AS place,
    {is_after} AS is_after,
    {amounts}
  {source}
), parts AS (
  SELECT place, {part} AS part,{sums}
    COUNT(*) FILTER (WHERE NOT is_after) AS rows_before, COUNT(*) FILTER (WHERE is_after) AS rows_after
  FROM compared
  GROUP BY place
){split}{LAST_COLUMNS}",
        is_after = rows.is_after,
        source = rows.source,
    ))
}

fn on_both_sides(column: &str, name: &str) -> String {
    format!(
        "\n    COALESCE(SUM({column}) FILTER (WHERE NOT is_after), 0) AS {name}_before,\
         \n    COALESCE(SUM({column}) FILTER (WHERE is_after), 0) AS {name}_after,"
    )
}
