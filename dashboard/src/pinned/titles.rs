//! A tile's title, from what it shows.

use super::{Figure, Look};
use crate::vega_lite;
use candela_engine::{
    Column,
    chart::{Chart, MapKind, Mark},
    sql, text,
};

const LONGEST_TITLE: usize = 120;
const MOST_MEASURES: usize = 3;
const MOST_KEYS: usize = 2;
const MOST_LISTED: usize = 4;

/// One line of limited length, or None if nothing is left.
pub fn tidy_title(title: &str) -> Option<String> {
    let words: Vec<&str> = title.split_whitespace().collect();
    if words.is_empty() { None } else { Some(text::clip(&words.join(" "), LONGEST_TITLE)) }
}

/// Like `Average mass by species, island Dream`. `columns` are those of the query's result.
pub fn title_for(look: &Look, figure: Option<&Figure>, columns: &[Column], query: Option<&str>) -> String {
    let subject = match (figure, look) {
        (Some(figure), _) => spoken(&figure.field),
        (None, Look::Table) => of_columns(columns, query),
        (None, Look::Chart(chart)) => of_chart(chart),
        (None, Look::Custom(spec)) => {
            let mut drawn = columns.to_vec();
            drawn.retain(|column| vega_lite::reads_column(spec, &column.name));
            of_columns(if drawn.is_empty() { columns } else { &drawn }, query)
        }
    };
    let mut parts = vec![text::title(&subject)];
    parts.extend(query.map(sql::conditions_in_words).unwrap_or_default());
    if matches!(look, Look::Chart(chart) if !chart.filters.is_empty()) && !parts.iter().any(|part| part == "filtered") {
        parts.push("filtered".into());
    }
    tidy_title(&parts.join(", ")).unwrap_or_default()
}

/// A column that the query did not name is called after its expression, such as `avg(mass)`.
fn spoken(column: &str) -> String {
    let call = column.strip_suffix(')').and_then(|call| call.split_once('('));
    let (function, argument) = call.unwrap_or((column, ""));
    let word = match function.to_lowercase().as_str() {
        "count" | "n" | "cnt" => "count",
        "avg" => "average",
        "sum" => "total",
        "min" => "lowest",
        "max" => "highest",
        "median" => "median",
        _ => return text::spoken(column),
    };
    match argument.trim_matches('"') {
        "" | "*" => word.into(),
        argument if word == "count" => format!("count of {}", text::spoken(&argument.replace("DISTINCT", "different"))),
        argument => format!("{word} {}", text::spoken(argument)),
    }
}

fn listed<'a>(columns: impl IntoIterator<Item = &'a String>) -> String {
    let mut names: Vec<String> = columns.into_iter().map(|column| spoken(column)).collect();
    names.dedup();
    match names.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}

fn measured_by(measures: &str, keys: &str) -> String {
    let measures = if measures.is_empty() { "rows" } else { measures };
    if keys.is_empty() { measures.into() } else { format!("{measures} by {keys}") }
}

fn of_chart(chart: &Chart) -> String {
    let measures = listed(chart.y.iter().chain(chart.layers.iter().map(|layer| &layer.y)));
    let groups = listed(chart.color.iter().chain(&chart.facet));
    if chart.map.as_ref().is_some_and(|map| map.kind == MapKind::Points) {
        return measured_by("locations", &listed(chart.color.iter().chain(&chart.size)));
    }
    match chart.mark {
        Mark::Histogram => measured_by(&format!("distribution of {}", listed(&chart.x)), &groups),
        Mark::Scatter => measured_by(&format!("{measures} against {}", listed(&chart.x)), &groups),
        Mark::Heatmap => measured_by(&listed(&chart.color), &listed(chart.x.iter().chain(&chart.y))),
        _ => measured_by(&measures, &listed(chart.x.iter().chain(&chart.color).chain(&chart.facet))),
    }
}

fn of_columns(columns: &[Column], query: Option<&str>) -> String {
    let (measures, keys): (Vec<&Column>, Vec<&Column>) = columns.iter().partition(|column| column.is_measure());
    let names = |columns: &[&Column]| listed(columns.iter().map(|column| &column.name));
    if (1..=MOST_MEASURES).contains(&measures.len()) && keys.len() <= MOST_KEYS {
        return measured_by(&names(&measures), &names(&keys));
    }
    let tables = query.map(sql::unqualified_table_names).unwrap_or_default();
    match tables.first() {
        Some(table) if columns.len() > MOST_LISTED && tables.len() == 1 => text::spoken(table),
        _ => text::some_of(&columns.iter().map(|column| spoken(&column.name)).collect::<Vec<_>>(), MOST_LISTED),
    }
}
