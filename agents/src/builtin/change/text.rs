//! Says in words what the parts of a change show.

use super::{query::CONTRIBUTION, search::Findings};
use crate::{
    builtin::numbers::{Row, number, rows_of},
    interpreter::Comparison,
    markdown::escape,
    view::FieldId,
};
use candela_engine::Data;

/// One of two effects is named alone when it has this share of their sizes.
const DOMINANT: f64 = 0.85;

pub(super) fn explain(
    comparison: &Comparison,
    findings: &Findings,
    dimensions: &[FieldId],
    data: &Data,
) -> anyhow::Result<String> {
    let parts = rows_of(data)?;
    let Some(first) = parts.first() else { return Ok("No rows match.".into()) };
    let mut paragraphs = vec![whole_change(comparison, first)];
    let names: Vec<String> = dimensions.iter().map(|id| comparison.view.dimension_noun(*id)).collect();
    let looked_in = escape(&names.join(", "));
    if names.is_empty() {
        paragraphs.push("The table has no column of categories in which to look for a cause.".into());
    } else if findings.stand_out {
        let causes = &parts[..findings.segments.len().min(parts.len())];
        let lines: Vec<String> = causes.iter().map(|part| format!("- {}", cause(comparison, part))).collect();
        paragraphs.push(lines.join("\n"));
        if let Some(rest) = parts.get(findings.segments.len()) {
            paragraphs.push(format!("Everything else adds {}. I looked in {looked_in}.", signed(rest, CONTRIBUTION)));
        }
    } else {
        let largest = format!("**{}** ({})", escape(first.text("part")), signed(first, CONTRIBUTION));
        paragraphs.push(format!(
            "Nothing stands out: no value or pair of {looked_in} moved apart from the rest by more than chance would \
             allow. For what it is worth, one of the largest parts is {largest}."
        ));
    }
    Ok(paragraphs.join("\n\n"))
}

fn signed(part: &Row, column: &str) -> String {
    let plus = if part.number(column) > 0.0 { "+" } else { "" };
    format!("{plus}{}", part.written(column))
}

fn whole_change(comparison: &Comparison, part: &Row) -> String {
    let [before_name, after_name] = comparison.side_names().map(|name| escape(&name));
    let measure = escape(&comparison.measure_name());
    let before = part.number("overall_before");
    let after = part.number("overall_after");
    if before == after {
        return format!("The {measure} is {} for both {before_name} and {after_name}.", part.written("overall_after"));
    }
    let mut size = part.written_like(CONTRIBUTION, (after - before).abs());
    if before > 0.0 {
        size += &format!(" ({:.1}%)", 100.0 * (after - before).abs() / before);
    }
    let sides = [part.written("overall_before"), part.written("overall_after")];
    if comparison.is_over_time() {
        let verb = if after < before { "fell" } else { "rose" };
        return format!(
            "The {measure} {verb} by **{size}**, from {} in {before_name} to {} in {after_name}.",
            sides[0], sides[1]
        );
    }
    let comparative = if after < before { "lower" } else { "higher" };
    format!(
        "The {measure} is **{size}** {comparative} for {after_name} ({}) than for {before_name} ({}).",
        sides[1], sides[0]
    )
}

fn cause(comparison: &Comparison, part: &Row) -> String {
    let mut sentence = format!("**{}** accounts for {}", escape(part.text("part")), signed(part, CONTRIBUTION));
    let share = part.number("percent_of_change");
    if share > 0.0 {
        sentence +=
            &format!(", which is {share:.0}% of the {}", if comparison.is_over_time() { "change" } else { "gap" });
    }
    let [before_name, after_name] = comparison.side_names().map(|name| escape(&name));
    let rows = comparison.view.rows_noun();
    for (side, name) in [("rows_before", before_name), ("rows_after", after_name)] {
        if part.number(side) == 0.0 {
            return format!("{sentence}. It has no {rows} in {name}.");
        }
    }
    let counts = format!("{} {rows} against {}", number(part.number("rows_after")), number(part.number("rows_before")));
    if comparison.counts_rows() {
        return format!("{sentence}: {counts}.");
    }
    let values = format!("{} against {}", part.written("value_after"), part.written("value_before"));
    let effects = if part.has("from_mix") {
        [("from_mix", format!("its weight in the mix ({counts})")), ("from_rate", format!("its own figure ({values})"))]
    } else {
        [("from_count", format!("the number of {rows} ({counts})")), ("from_size", "their size".into())]
    };
    let size_of = |column: &str| part.number(column).abs();
    let both = size_of(effects[0].0) + size_of(effects[1].0);
    match effects.iter().find(|(column, _)| size_of(column) >= DOMINANT * both) {
        Some((_, reason)) => format!("{sentence}. That comes mostly from {reason}."),
        None => {
            let [(first, first_reason), (second, second_reason)] = &effects;
            format!(
                "{sentence}. Of that, {} comes from {first_reason}, and {} from {second_reason}.",
                signed(part, first),
                signed(part, second)
            )
        }
    }
}
