//! A report's sentences, where no model writes them.

use super::{
    checking::Evidence,
    series::{Point, Series},
};
use crate::{
    builtin::{in_plain_words, in_statistics_words, leaves_groups_out},
    markdown::escape,
};
use candela_engine::{Column, Format, FormatStyle, text};

/// From this size on, a sentence leaves an amount's decimals to the table.
const LARGE_AMOUNT: f64 = 10_000.0;

/// The finding of each result, after its heading if there are several.
pub fn summary_text(results: &[(&str, &Evidence)]) -> anyhow::Result<String> {
    if let [(_, only)] = results {
        return finding(only);
    }
    let mut lines = Vec::new();
    for (heading, evidence) in results {
        let stop = if heading.ends_with(['?', '.', '!', '…']) { "" } else { ":" };
        let finding = match only_amount(evidence)? {
            Some(amount) => amount,
            None => finding(evidence)?.replace("**", ""),
        };
        lines.push(format!("- **{}{stop}** {finding}", escape(heading.trim())));
    }
    Ok(lines.join("\n"))
}

/// What a section says above its chart. A single row speaks for itself.
pub fn section_text(evidence: &Evidence) -> anyhow::Result<String> {
    if let Some(change) = overall_change(evidence)? {
        return Ok(change);
    }
    if evidence.data().rows() == 1 && in_statistics_words(evidence.data())?.is_none() {
        return Ok(String::new());
    }
    let sentences: Vec<String> = series_of(evidence)?.iter().filter_map(details).collect();
    if sentences.is_empty() { plain_words(evidence) } else { Ok(sentences.join("\n\n")) }
}

/// Whether these are the rows with which a change is explained.
pub fn explains_a_change(columns: &[Column]) -> bool {
    ["part", "contribution", "overall_before", "overall_after"]
        .iter()
        .all(|name| columns.iter().any(|column| column.name == *name))
}

fn first_amount(evidence: &Evidence, name: &str) -> anyhow::Result<Option<String>> {
    let columns = evidence.data().columns();
    let Some(index) = columns.iter().position(|column| column.name == name) else { return Ok(None) };
    let cell = evidence.data().slice(0, 1).column_texts(index)?.pop().flatten();
    Ok(cell.map(|cell| in_a_sentence(&cell, &columns[index])))
}

fn only_amount(evidence: &Evidence) -> anyhow::Result<Option<String>> {
    match &evidence.data().columns()[..] {
        [only] if only.is_measure() && evidence.data().rows() == 1 => first_amount(evidence, &only.name),
        _ => Ok(None),
    }
}

fn overall_change(evidence: &Evidence) -> anyhow::Result<Option<String>> {
    if !explains_a_change(&evidence.data().columns()) {
        return Ok(None);
    }
    let amounts = first_amount(evidence, "overall_before")?.zip(first_amount(evidence, "overall_after")?);
    Ok(amounts.map(|(before, after)| format!("Overall, it went from {before} to **{after}**.")))
}

fn plain_words(evidence: &Evidence) -> anyhow::Result<String> {
    in_plain_words(evidence.data(), evidence.summary(), evidence.sql())
}

fn series_of(evidence: &Evidence) -> anyhow::Result<Vec<Series>> {
    if in_statistics_words(evidence.data())?.is_some() {
        return Ok(Vec::new());
    }
    let mut all = Series::all_in(evidence.data())?;
    all.retain(|series| !series.measure.name.ends_with("_before"));
    let skips_rows = text::words(evidence.sql()).iter().any(|word| word == "offset");
    for series in &mut all {
        let is_the_top = !series.is_over_time && series.points.windows(2).all(|pair| pair[0].value >= pair[1].value);
        series.may_lack_the_highest = skips_rows || (leaves_groups_out(evidence.sql()) && !is_the_top);
    }
    Ok(all)
}

/// A sentence or two.
fn finding(evidence: &Evidence) -> anyhow::Result<String> {
    if let Some(change) = overall_change(evidence)? {
        return Ok(change);
    }
    if let Some(finding) = series_of(evidence)?.first().and_then(finding_of_series) {
        return Ok(finding);
    }
    let words = plain_words(evidence)?;
    let paragraph = words.split("\n\n").next().unwrap_or_default();
    Ok(paragraph.split_whitespace().collect::<Vec<_>>().join(" "))
}

fn finding_of_series(series: &Series) -> Option<String> {
    if series.is_over_time {
        let [first, .., last] = &series.points[..] else { return None };
        return Some(format!(
            "{} was {} in {} and **{}** in {}, the latest period{}.",
            escape(&text::title(&series.measure.name)),
            amount(series, first),
            label(series, first),
            amount(series, last),
            label(series, last),
            hedge(series),
        ));
    }
    let [highest, second, ..] = &series.ranked()[..] else { return None };
    let name = escape(&text::spoken(&series.measure.name));
    let sentence = format!(
        "**{}** has the highest {name}{}, at {}.",
        label(series, highest),
        hedge(series),
        amount(series, highest)
    );
    (highest.value > second.value).then_some(sentence)
}

/// `None` where a tie would make "the highest" untrue.
fn details(series: &Series) -> Option<String> {
    let ranked = series.ranked();
    let [highest, second, ..] = &ranked[..] else { return None };
    let [.., last_but_one, lowest] = &ranked[..] else { return None };
    if highest.value == second.value {
        return None;
    }
    let has_one_lowest = lowest.value != last_but_one.value;
    let with_amount = |point: &Point| format!("{} ({})", label(series, point), amount(series, point));
    let leader = format!("**{}** ({})", label(series, highest), amount(series, highest));
    let name = if series.may_lack_the_highest {
        format!("Of those listed, {}", escape(&text::spoken(&series.measure.name)))
    } else {
        escape(&text::title(&series.measure.name))
    };
    if series.is_over_time {
        let low = if has_one_lowest { format!(" and lowest in {}", with_amount(lowest)) } else { String::new() };
        return Some(format!("{name} was highest in {leader}{low}."));
    }
    let followers: Vec<String> = ranked.iter().skip(1).take(2).map(with_amount).collect();
    let mut sentences = format!("{name} is highest for {leader}, followed by {}.", followers.join(" and "));
    if ranked.len() > 3 && has_one_lowest {
        // The result may be the top of a longer list.
        let opening = if series.may_lack_the_highest { "It" } else { "Of those listed, it" };
        sentences += &format!(" {opening} is lowest for {}.", with_amount(lowest));
    }
    Some(sentences)
}

fn hedge(series: &Series) -> &'static str {
    if series.may_lack_the_highest { " of those listed" } else { "" }
}

fn label(series: &Series, point: &Point) -> String {
    escape(&text::clip(&series.key.write_in_text(&point.label), 80))
}

fn amount(series: &Series, point: &Point) -> String {
    in_a_sentence(&point.written, &series.measure)
}

fn in_a_sentence(exact: &str, column: &Column) -> String {
    let is_large = exact.parse().is_ok_and(|value: f64| value.abs() >= LARGE_AMOUNT);
    let may_be_rounded = |format: &Format| {
        Column::chosen_formats(std::slice::from_ref(column)).is_empty()
            && !format.compact
            && matches!(format.style, FormatStyle::Number | FormatStyle::Currency)
    };
    match column.format.clone().filter(may_be_rounded) {
        Some(format) if is_large => escape(&format.with_decimals(0).write(exact)),
        _ => escape(&column.write(exact)),
    }
}
