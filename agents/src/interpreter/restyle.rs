//! Messages that change only the chart.

use super::{
    tokens::split,
    vocabulary::{Word, keyword},
};
use candela_engine::{
    Data,
    chart::{Chart, Mark, Sort},
    text,
};

const FILLERS: &str = "make it this that them a an the as to into in on with use change turn switch show now instead \
                       please and chart plot graph draw scale axis order";

/// The changed chart, if every word of the message is about its look.
pub(crate) fn restyle(message: &str, data: &Data, current: Option<&Chart>) -> Option<Chart> {
    let words = split(message);
    let mut chart = current.cloned().unwrap_or_else(|| Chart::choose(data, None));
    let mut changed = words.iter().any(|word| text::listed("plot chart graph draw", word));
    let mut rest = &words[..];
    while let [word, after @ ..] = rest {
        if let Some((mark, length)) = leading_mark(rest) {
            chart = with_mark(chart, mark, data)?;
            changed = true;
            rest = &rest[length..];
            continue;
        }
        rest = after;
        match word.as_str() {
            "horizontal" | "vertical" => chart.horizontal = word == "horizontal",
            "stacked" | "stack" | "grouped" => chart.stacked = word != "grouped",
            "log" | "logarithmic" | "linear" => chart.log_y = word != "linear",
            "sort" | "sorted" | "descending" => chart.sort = Some(Sort::Descending),
            "ascending" => chart.sort = Some(Sort::Ascending),
            "color" | "colour" | "colored" | "coloured" => {
                chart.color = Some(column_after_by(after, data)?);
                return Some(chart);
            }
            "facet" => {
                chart.facet = Some(column_after_by(after, data)?);
                return Some(chart);
            }
            filler if text::listed(FILLERS, filler) => continue,
            _ => return None,
        }
        changed = true;
    }
    if changed { Some(chart) } else { None }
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
    Some(chart)
}

/// The column, if the words are "by" and its name.
fn column_after_by(words: &[String], data: &Data) -> Option<String> {
    let wanted = words.strip_prefix(&["by".to_string()])?;
    let columns = data.columns();
    let column = columns.iter().find(|column| split(&text::words(&column.name).join(" ")) == wanted)?;
    Some(column.name.clone())
}
