//! Messages that change only the chart.

use super::{
    terms::split,
    vocabulary::{WORDS, Word},
};
use candela_engine::{
    Data,
    chart::{Chart, Mark, Sort},
    text,
};

const FILLERS: &str = "make it this that them a an the as to into in on with use change turn switch show now instead please and chart plot graph draw scale axis order";

/// The changed chart, if every word of the message is about its look.
pub(crate) fn restyle(message: &str, data: &Data, current: Option<&Chart>) -> Option<Chart> {
    let (words, columns) = (split(message), data.columns());
    let mut chart = current.cloned().unwrap_or_else(|| Chart::choose(data, None));
    let mut changed = words.iter().any(|word| text::listed("plot chart graph draw", word));
    let mut rest = &words[..];
    while let [word, after @ ..] = rest {
        let named = |length: usize| {
            WORDS.iter().find(|(phrases, _)| {
                rest.get(..length).is_some_and(|phrase| phrases.split(',').any(|known| known == phrase.join(" ")))
            })
        };
        if let Some((length, mark)) = [2, 1].into_iter().find_map(|length| {
            if let Some((_, Word::Plot(Some(mark)))) = named(length) { Some((length, *mark)) } else { None }
        }) {
            let shares_axes = |mark: Mark| matches!(mark, Mark::Bar | Mark::Line | Mark::Area | Mark::Arc);
            if shares_axes(chart.mark) && (shares_axes(mark) || mark == Mark::Scatter) {
                let old = std::mem::replace(&mut chart.mark, mark);
                chart
                    .layers
                    .iter_mut()
                    .filter(|layer| layer.mark == old && mark != Mark::Arc)
                    .for_each(|layer| layer.mark = mark);
            } else {
                chart = Some(Chart::choose(data, Some(mark))).filter(|chosen| chosen.mark == mark)?;
            }
            (changed, rest) = (true, &rest[length..]);
            continue;
        }
        rest = after;
        match word.as_str() {
            "horizontal" | "vertical" => chart.horizontal = word == "horizontal",
            "stacked" | "stack" | "grouped" => chart.stacked = word != "grouped",
            "log" | "logarithmic" | "linear" => chart.log_y = word != "linear",
            "sort" | "sorted" | "descending" => chart.sort = Some(Sort::Descending),
            "ascending" => chart.sort = Some(Sort::Ascending),
            "color" | "colour" | "colored" | "coloured" | "facet" => {
                let wanted = after.strip_prefix(&["by".to_string()])?;
                let column = columns.iter().find(|column| split(&text::words(&column.name).join(" ")) == wanted)?;
                *if word == "facet" { &mut chart.facet } else { &mut chart.color } = Some(column.name.clone());
                rest = &[];
            }
            filler if text::listed(FILLERS, filler) => continue,
            _ => return None,
        }
        changed = true;
    }
    changed.then_some(chart)
}
