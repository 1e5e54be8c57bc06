//! Messages that change only the chart.

use super::{
    looks::{Look, column_named, take_looks},
    tokens::split,
    vocabulary::{Word, keyword},
};
use candela_engine::{
    Data,
    chart::{Chart, Mark, Sort},
    text,
};

const FILLERS: &str = "make it this that them a an the as to into in on with use change turn switch show now instead \
                       please and chart plot graph draw scale axis order add put format formatted \
                       values numbers y";

/// The changed chart, if every word of the message is about its look.
pub(crate) fn restyle(message: &str, data: &Data, current: Option<&Chart>) -> Option<Chart> {
    let (looks, rest) = take_looks(message);
    let mut chart = current.cloned().unwrap_or_else(|| Chart::choose(data, None));
    chart.left_out = None;
    let (chart, changed) = with_words(chart, &split(&rest), data)?;
    (changed || !looks.is_empty()).then(|| apply_all(&looks, chart, data))
}

/// Whether a message that could change the chart's look could as well be about the rows.
pub(super) fn may_mean_rows(message: &str) -> bool {
    let (looks, _) = take_looks(message);
    let names_the_chart = |word: &String| text::listed("chart plot graph axis bars bar line color colour", word);
    let is_paint = message.to_lowercase().contains("make") && matches!(looks[..], [Look::Color(..)]);
    !looks.is_empty()
        && looks.iter().all(Look::may_mean_rows)
        && !is_paint
        && !split(message).iter().any(names_the_chart)
}

/// Whether a question adds a reference to its chart. Its "line" and "average" would also make sense, and the wrong one.
pub(super) fn adds_a_reference(message: &str) -> bool {
    let is_addition = |pair: &[String]| text::listed("with add and", &pair[0]) && text::listed("a an", &pair[1]);
    let is_reference = |look: &Look| matches!(look, Look::Line { .. } | Look::Range(..));
    split(message).windows(2).any(is_addition) && take_looks(message).0.iter().any(is_reference)
}

/// A question without its words about the chart's look, if it has any. It still asks for a chart.
pub(super) fn without_looks(message: &str) -> Option<String> {
    let (looks, rest) = take_looks(message);
    // "Revenue in euros" may ask for a conversion, which a sign on the axis would only feign.
    if looks.is_empty() || may_mean_rows(message) {
        return None;
    }
    let words = split(&rest);
    let asks_for_chart = (0..words.len()).any(|start| leading_mark(&words[start..]).is_some())
        || words.iter().any(|word| text::listed("plot chart graph draw", word));
    let has_bars = looks.iter().any(|look| matches!(look, Look::Horizontal | Look::Stacked | Look::Normalized));
    let rest = rest.strip_prefix("of ").unwrap_or(&rest);
    let is_grouped = words.iter().any(|word| text::listed("by per each", word));
    Some(if looks.iter().any(|look| matches!(look, Look::Map(_))) && !is_grouped {
        // A map of points draws the rows as they are.
        let verbs = ["show", "plot", "draw", "of", "me"];
        let nouns = rest.split_whitespace().skip_while(|word| verbs.contains(&word.to_lowercase().as_str()));
        format!("show {}", nouns.collect::<Vec<_>>().join(" "))
    } else if asks_for_chart {
        rest.into()
    } else {
        format!("{} {rest}", if has_bars { "bar chart of" } else { "plot" })
    })
}

/// Whether a question has words about its chart's look.
pub(crate) fn names_a_look(message: &str) -> bool {
    !take_looks(message).0.is_empty()
}

/// The chart with the looks that a question asks for.
pub(crate) fn with_looks(message: &str, chart: Chart, data: &Data) -> Chart {
    apply_all(&take_looks(message).0, chart, data)
}

fn apply_all(looks: &[Look], mut chart: Chart, data: &Data) -> Chart {
    let columns = data.columns();
    let is_series_or_bar = matches!(chart.mark, Mark::Bar | Mark::Line | Mark::Area | Mark::Arc);
    if !is_series_or_bar && looks.iter().any(|look| matches!(look, Look::Form(_))) {
        chart = Chart::choose(data, Some(Mark::Bar));
    }
    let measure = columns.iter().position(|column| Some(&column.name) == chart.y.as_ref());
    let numbers = measure.and_then(|index| data.numbers(index).ok()).unwrap_or_default();
    let is_in_hundredths = chart.y.as_ref().is_some_and(|name| name.contains("percent") || name.contains("pct"));
    let is_fraction = !is_in_hundredths && numbers.iter().flatten().all(|number| number.abs() <= 1.0);
    for look in looks {
        if let Err(reason) = look.apply(&mut chart, &columns, is_fraction) {
            chart.left_out = Some(reason);
        }
    }
    chart
}

/// The chart as single words change it, and whether any did. None if a word is not about a chart.
fn with_words(mut chart: Chart, words: &[String], data: &Data) -> Option<(Chart, bool)> {
    let mut changed = words.iter().any(|word| text::listed("plot chart graph draw", word));
    let mut rest = words;
    while let [word, after @ ..] = rest {
        if let Some((mark, length)) = leading_mark(rest) {
            chart = with_mark(chart, mark, data)?;
            changed = true;
            rest = &rest[length..];
            continue;
        }
        rest = after;
        match word.as_str() {
            "vertical" => chart.horizontal = false,
            "stack" | "grouped" | "unstack" | "unstacked" => {
                chart.stacked = word == "stack";
                chart.normalized = false;
            }
            "unfiltered" | "unfilter" => chart.filters.clear(),
            "log" | "logarithmic" | "linear" => chart.log_y = word != "linear",
            "sort" | "sorted" | "descending" => chart.sort = Some(Sort::Descending),
            "ascending" => chart.sort = Some(Sort::Ascending),
            "color" | "colour" | "colored" | "coloured" => {
                chart.color = Some(column_after_by(after, data)?);
                return Some((chart, true));
            }
            "size" | "sized" => {
                chart.size = Some(column_after_by(after, data)?);
                return Some((chart, true));
            }
            "facet" => {
                chart.facet = Some(column_after_by(after, data)?);
                return Some((chart, true));
            }
            filler if text::listed(FILLERS, filler) => continue,
            _ => return None,
        }
        changed = true;
    }
    Some((chart, changed))
}

/// The mark that the words start by naming, and how many words name it.
fn leading_mark(words: &[String]) -> Option<(Mark, usize)> {
    for length in [2, 1] {
        if let Some(phrase) = words.get(..length)
            && let Some(Word::Plot(Some(mark))) = keyword(&phrase.join(" "))
        {
            return Some((mark, length));
        }
    }
    None
}

/// Keeps the chart's columns where the new mark can use them. `None` if the data does not suit the mark.
fn with_mark(mut chart: Chart, mark: Mark, data: &Data) -> Option<Chart> {
    let shares_axes = |mark: Mark| matches!(mark, Mark::Bar | Mark::Line | Mark::Area | Mark::Arc);
    let keeps_columns = shares_axes(chart.mark) && (shares_axes(mark) || mark == Mark::Scatter);
    if !keeps_columns {
        let chosen = Chart::choose(data, Some(mark));
        return if chosen.mark == mark { Some(chosen) } else { None };
    }
    for layer in &mut chart.layers {
        if layer.mark == chart.mark && mark != Mark::Arc {
            layer.mark = mark;
        }
    }
    chart.mark = mark;
    chart.form = None;
    chart.map = None;
    chart.compare = None;
    Some(chart)
}

/// The column, if the words are "by" and its name.
fn column_after_by(words: &[String], data: &Data) -> Option<String> {
    let wanted = words.strip_prefix(&["by".to_string()])?;
    column_named(wanted, &data.columns()).map(|column| column.name.clone())
}
