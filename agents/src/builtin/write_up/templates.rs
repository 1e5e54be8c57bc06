//! A report's sentences, where no model writes them.

use super::{
    checking::Evidence,
    series::{Point, Series},
};
use crate::{
    builtin::{finding as plain_finding, in_plain_words, in_statistics_words, leaves_groups_out},
    markdown::escape,
};
use candela_engine::{Column, Format, FormatStyle, text};

/// From this size on, a sentence leaves an amount's decimals to the table.
const LARGE_AMOUNT: f64 = 10_000.0;
const MOST_AMOUNTS_IN_A_LINE: usize = 4;
/// A result with more columns is a list of records, and the range of its first amount says nothing of it.
const MOST_DESCRIBED_COLUMNS: usize = 6;
/// With one of these, a name is of one amount whatever its last word: "average units", "number of orders".
const SINGULAR_WORDS: &str = "avg average mean median min max minimum maximum count number num of per share";

/// The finding of each result that has one, after its heading if there are several.
pub fn summary_text(results: &[(&str, &Evidence)]) -> anyhow::Result<String> {
    if let [(_, only)] = results {
        return finding(only);
    }
    let mut telling = Vec::new();
    for (heading, evidence) in results {
        if has_a_finding(evidence)? {
            telling.push((*heading, *evidence));
        }
    }
    if telling.is_empty() {
        telling = results.to_vec();
    }
    let mut lines = Vec::new();
    for (heading, evidence) in telling {
        let stop = if heading.ends_with(['?', '.', '!', '…']) { "" } else { ":" };
        let finding = match amounts_of_only_row(evidence)? {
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
    if evidence.data().columns().len() > MOST_DESCRIBED_COLUMNS && !has_a_finding(evidence)? {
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

/// `None` unless the result is one row of a few amounts.
fn amounts_of_only_row(evidence: &Evidence) -> anyhow::Result<Option<String>> {
    let columns = evidence.data().columns();
    let are_few_amounts = columns.len() <= MOST_AMOUNTS_IN_A_LINE && columns.iter().all(Column::is_measure);
    if evidence.data().rows() != 1 || !are_few_amounts || in_statistics_words(evidence.data())?.is_some() {
        return Ok(None);
    }
    if let [only] = &columns[..] {
        return first_amount(evidence, &only.name);
    }
    let mut parts = Vec::new();
    for column in &columns {
        let Some(amount) = first_amount(evidence, &column.name)? else { return Ok(None) };
        parts.push(format!("{} {amount}", escape(&text::title(&column.name))));
    }
    Ok(Some(format!("{}.", parts.join("; "))))
}

/// Whether there is more to say of a result than its size and its range.
fn has_a_finding(evidence: &Evidence) -> anyhow::Result<bool> {
    let data = evidence.data();
    Ok(data.rows() <= 1
        || explains_a_change(&data.columns())
        || plain_finding(data, None).is_some()
        || series_of(evidence)?.first().and_then(finding_of_series).is_some())
}

/// Whether a measure is named as "orders" is.
fn is_plural(measure: &Column) -> bool {
    let words = text::words(&measure.name);
    let ends_as_a_plural = |word: &String| {
        word.len() > 3 && word.ends_with('s') && !["ss", "us", "is"].iter().any(|end| word.ends_with(end))
    };
    words.last().is_some_and(ends_as_a_plural) && !words.iter().any(|word| text::listed(SINGULAR_WORDS, word))
}

fn past_verb(series: &Series) -> &'static str {
    if is_plural(&series.measure) { "were" } else { "was" }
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
            "{} {} {} in {} and **{}** in {}, the latest period{}.",
            escape(&text::title(&series.measure.name)),
            past_verb(series),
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
        return Some(format!("{name} {} highest in {leader}{low}.", past_verb(series)));
    }
    let followers: Vec<String> = ranked.iter().skip(1).take(2).map(with_amount).collect();
    let verb = if is_plural(&series.measure) { "are" } else { "is" };
    let mut sentences = format!("{name} {verb} highest for {leader}, followed by {}.", followers.join(" and "));
    if ranked.len() > 3 && has_one_lowest {
        // The result may be the top of a longer list.
        sentences += &format!(" The lowest of those listed is {}.", with_amount(lowest));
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
