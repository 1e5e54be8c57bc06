//! Phrases about a chart's look: "with labels", "100% stacked", "a line at 4000", "in red".

use super::tokens::split;
use candela_engine::{
    Column, Format, FormatStyle,
    chart::{Band, Chart, ChartForm, Layer, Map, MapKind, Mark, Reference, SeriesColor, is_color},
    text,
};
use regex::{Captures, Regex};
use std::sync::LazyLock;

/// What may lead up to a phrase.
const LEAD: &str = r"(?:(?:,|\b(?:and|with|add|as|on|use|using|a|an|the)\b)\s*)*";
const VALUE: &str = r#"(?:"[^"]+"|[a-z]{3,9} (?:19|20)\d\d\b|[-$€£]?[\w%]+(?:[-.,:]\d+)*[km%]?)"#;
const COLOR: &str = "orange|blue|teal|magenta|purple|red|olive|brown|cyan|gr[ae]y|green|yellow|gold|pink|violet|navy\
    |black|#[0-9a-f]{3,6}";
const MARKS: &str = "it|this|them|bars?|lines?|points?|chart|area";

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Look {
    Title(String),
    Normalized,
    Stacked,
    Horizontal,
    Logarithmic,
    Labels(bool),
    Form(ChartForm),
    Map(MapKind),
    /// With the kind of line that was named, such as "target".
    Line {
        at: String,
        kind: String,
    },
    Range(String, String),
    NoReferences,
    Color(Option<String>, String),
    Style(FormatStyle, Option<&'static str>),
    Decimals(u8),
    Compact,
    /// With the words for the column, if one was named.
    SecondAxis(String),
    OneAxis,
}

type Reader = fn(&Captures) -> Look;

fn part(found: &Captures, name: &str) -> String {
    found.name(name).map(|part| part.as_str().trim_matches(['"', ' ']).into()).unwrap_or_default()
}

fn color(found: &Captures) -> Look {
    let value = Some(part(found, "value")).filter(|value| !value.is_empty());
    let color = Some(part(found, "color")).filter(|color| is_color(color));
    Look::Color(value, color.unwrap_or("orange".into()).to_lowercase())
}

fn line(found: &Captures) -> Look {
    Look::Line { at: part(found, "at"), kind: part(found, "kind").to_lowercase() }
}

/// Earlier ones take their words first. `VALUE`, `COLOR` and `MARKS` stand for the patterns above.
const PHRASES: &[(&str, Reader)] = &[
    (r#"(?:titled?|call) (?:it )?"(?<title>[^"]+)""#, |found| Look::Title(part(found, "title"))),
    (r"world map\b", |_| Look::Map(MapKind::Areas)),
    (r"(?:usa?|state) map\b", |_| Look::Map(MapKind::UsStates)),
    (r"(?:choropleth(?: map)?|map)\b", |_| Look::Map(MapKind::Areas)),
    (r"(?:100 ?%|100 percent|percent(?:age)?|normali[sz]ed)[ -]stack(?:ed|s)?\b", |_| Look::Normalized),
    (r"(?:stack(?:ed)? (?:it |them )?(?:to|at|as) 100 ?%|normali[sz]ed?\b)", |_| Look::Normalized),
    (r"stacked\b", |_| Look::Stacked),
    (r"(?:without|no|remove|hide) (?:the )?(?:(?:value |data )?labels|values)\b", |_| Look::Labels(false)),
    (r"(?:(?:value |data )?labels|values) (?:in|on) (?:the |each )?(?:cells?|slices?|MARKS)\b", |_| Look::Labels(true)),
    (r"(?:(?:value |data )?labels|(?:with|show|add) (?:the )?values|label (?:the )?(?:MARKS))\b", |_| {
        Look::Labels(true)
    }),
    (r"waterfall\b", |_| Look::Form(ChartForm::Waterfall)),
    (r"funnel\b", |_| Look::Form(ChartForm::Funnel)),
    (r"(?:figure tiles?|kpi(?: tiles?| cards?|s)?|(?:big|large) (?:number|figure)s?|scorecard)\b", |_| {
        Look::Form(ChartForm::Figure)
    }),
    (
        r"(?:without|no|remove) (?:the )?(?:(?:reference|target|average|mean|median) lines?|references?|bands?)\b",
        |_| Look::NoReferences,
    ),
    (r"(?:(?<kind>reference|target|goal|threshold|horizontal|vertical) )?line (?:at|for) (?:the )?(?<at>VALUE)", line),
    (r"(?<kind>target|goal|threshold) (?:of|at) (?<at>VALUE)", line),
    (r"(?<at>average|mean|median) (?:reference )?line\b", line),
    (r"(?:shaded )?(?:band|shade|shading) (?:from|between) (?<from>VALUE) (?:to|and) (?<to>VALUE)", |found| {
        Look::Range(part(found, "from"), part(found, "to"))
    }),
    (r"horizontal(?:ly)?\b", |_| Look::Horizontal),
    (r"log(?:arithmic)? (?:scale|axis)\b", |_| Look::Logarithmic),
    (
        r"(?:put|move|add) (?<column>[\w ]+?) (?:on|to) (?:a |the )?(?:second|secondary|right|its own) (?:y.)?axis",
        |found| Look::SecondAxis(part(found, "column")),
    ),
    (r"(?:second|secondary|dual|two|separate)[ -](?:y.)?ax[ie]s(?: for (?<column>[\w ]+)$)?", |found| {
        Look::SecondAxis(part(found, "column"))
    }),
    (r"(?:one|same|single) (?:y.)?axis", |_| Look::OneAxis),
    (r"(?:make|colou?r|paint) (?:the )?(?:MARKS) (?:in )?(?<color>COLOR)\b", color),
    (r"(?:make|colou?r|paint|highlight) (?<value>[^,]+?) (?:in )?(?<color>COLOR)\b", color),
    (r"highlight(?:ing)? (?<value>[^,]+)$", color),
    (r"in (?<color>COLOR)\b", color),
    (r"(?<color>COLOR) (?:MARKS)\b", color),
    (r"(?:in|as) (?:dollars|usd|currency|money)\b", |_| Look::Style(FormatStyle::Currency, Some("$"))),
    (r"(?:in|as) (?:euros?|eur)\b", |_| Look::Style(FormatStyle::Currency, Some("€"))),
    (r"(?:in|as) (?:pounds|gbp)\b", |_| Look::Style(FormatStyle::Currency, Some("£"))),
    (r"(?:in|as) (?:a )?percent(?:ages?)?\b", |_| Look::Style(FormatStyle::Percent, None)),
    (r"(?:no|without) decimals\b", |_| Look::Decimals(0)),
    (r"(?<count>\d) decimals?(?: places?)?\b", |found| Look::Decimals(part(found, "count").parse().unwrap_or(2))),
    (r"(?:compact|short|abbreviated) numbers\b", |_| Look::Compact),
];

static PATTERNS: LazyLock<Vec<(Regex, Reader)>> = LazyLock::new(|| {
    let compile = |(phrase, reader): &(&str, Reader)| {
        let phrase = phrase.replace("VALUE", VALUE).replace("COLOR", COLOR).replace("MARKS", MARKS);
        Some((Regex::new(&format!(r"(?i){LEAD}\b{phrase}")).ok()?, *reader))
    };
    PHRASES.iter().filter_map(compile).collect()
});

/// The looks that a message asks for, and the rest of it.
pub(super) fn take_looks(message: &str) -> (Vec<Look>, String) {
    let mut rest = message.trim().trim_end_matches(['.', '!', '?']).replace(['“', '”'], "\"");
    // This is no map.
    rest = rest.replace("eat map", "eatmap").replace("eat Map", "eatmap").replace("eat-map", "eatmap");
    let mut looks = Vec::new();
    for (pattern, read) in PATTERNS.iter() {
        looks.extend(pattern.captures_iter(&rest).map(|found| read(&found)));
        rest = pattern.replace_all(&rest, " ").trim().to_string();
    }
    (looks, rest)
}

/// The column that the words name, or the only one whose name has them all.
pub(super) fn column_named<'a>(words: &[String], columns: &'a [Column]) -> Option<&'a Column> {
    let words = words.strip_prefix(&["the".to_string()]).unwrap_or(words);
    let words_of = |column: &Column| split(&text::words(&column.name).join(" "));
    let exact = columns.iter().find(|column| words_of(column) == words);
    let mut partial = columns.iter().filter(|column| words.iter().all(|word| words_of(column).contains(word)));
    exact.or(partial.next().filter(|_| partial.next().is_none() && !words.is_empty()))
}

impl Look {
    /// Alone in a chat, these words may as well be about the rows: "in euros", "as a percentage", "in red".
    pub fn may_mean_rows(&self) -> bool {
        matches!(self, Self::Style(..) | Self::Decimals(_) | Self::Compact | Self::Color(None, _))
    }

    /// The error says what could not be done.
    pub fn apply(&self, chart: &mut Chart, columns: &[Column], is_fraction: bool) -> Result<(), String> {
        match self {
            Self::Title(title) => chart.title = Some(title.clone()),
            Self::Normalized | Self::Stacked => {
                chart.stacked = true;
                chart.normalized = *self == Self::Normalized;
                if chart.mark == Mark::Line {
                    chart.mark = Mark::Area;
                }
            }
            Self::Horizontal => chart.horizontal = true,
            Self::Logarithmic => chart.log_y = true,
            Self::Labels(are_shown) => chart.labels = *are_shown,
            Self::Form(form) => {
                chart.form = Some(*form);
                chart.map = None;
            }
            Self::Map(_) if chart.map.is_some() => {}
            Self::Map(kind) => {
                let measure = chart.y.take().filter(|_| matches!(chart.mark, Mark::Bar | Mark::Arc));
                let mut map = Chart::new(Mark::Bar, None, measure.as_deref());
                map.map = Some(Map::new(*kind));
                map.filters = std::mem::take(&mut chart.filters);
                *chart = map;
            }
            Self::Line { at, kind } => {
                let mut reference = reference_at(at, chart, columns);
                reference.on_x |= kind == "vertical" && !chart.horizontal;
                reference.label = text::listed("target goal threshold", kind).then(|| text::title(kind));
                chart.references.retain(|known| known.at != reference.at || known.to.is_some());
                chart.references.push(reference);
            }
            Self::Range(from, to) => add_range(chart, columns, from, to),
            Self::NoReferences => {
                chart.references.clear();
                chart.band = None;
            }
            Self::Color(value, color) => {
                let measure = value.as_ref().and_then(|value| column_named(&split(value), columns));
                let value = measure.filter(|column| column.is_measure()).map(|column| &column.name).or(value.as_ref());
                chart.colors.retain(|known| known.value.as_ref() != value);
                chart.colors.push(SeriesColor::new(value.map(String::as_str), color));
            }
            Self::Style(style, symbol) => {
                let format = chart.format.get_or_insert_with(Format::default);
                format.style =
                    if *style == FormatStyle::Percent && is_fraction { FormatStyle::Fraction } else { *style };
                format.symbol = symbol.map(String::from);
            }
            Self::Decimals(count) => own_format(chart, columns).decimals = Some(*count),
            Self::Compact => own_format(chart, columns).compact = true,
            Self::SecondAxis(words) => return move_to_second_axis(chart, columns, words),
            Self::OneAxis => {
                for layer in &mut chart.layers {
                    layer.second_axis = Some(false);
                }
            }
        }
        Ok(())
    }
}

/// The chart's format, which starts as that of its measure.
fn own_format<'a>(chart: &'a mut Chart, columns: &[Column]) -> &'a mut Format {
    let measure = columns.iter().find(|column| Some(&column.name) == chart.y.as_ref() && column.kind.is_numeric());
    chart.format.get_or_insert_with(|| measure.and_then(|column| column.format.clone()).unwrap_or_default())
}

/// A date, a category, a histogram's value and a year on an axis of time are places on `x`.
fn reference_at(at: &str, chart: &Chart, columns: &[Column]) -> Reference {
    let x = columns.iter().find(|column| Some(&column.name) == chart.x.as_ref());
    let is_year =
        at.len() == 4 && at.parse().is_ok_and(|year: u16| (1900..2100).contains(&year)) && !at.ends_with("00");
    let is_date = at.get(4..5) == Some("-") || (is_year && x.is_some_and(|x| x.kind.is_temporal() || x.is_year()));
    let is_statistic = text::listed("average mean median min max minimum maximum", &at.to_lowercase());
    let is_category = at.starts_with(char::is_alphabetic) && !is_statistic;
    let mut reference = Reference::at(at);
    reference.on_x = is_date || is_category || chart.mark == Mark::Histogram;
    reference
}

fn add_range(chart: &mut Chart, columns: &[Column], from: &str, to: &str) {
    let column = |words: &str| column_named(&split(words), columns).filter(|column| column.is_measure());
    if let (Some(low), Some(high)) = (column(from), column(to)) {
        chart.layers.retain(|layer| layer.y != low.name && layer.y != high.name);
        chart.band = Some(Band::new(&low.name, &high.name));
        return;
    }
    let mut reference = reference_at(from, chart, columns);
    reference.to = Some(to.into());
    chart.references.push(reference);
}

fn move_to_second_axis(chart: &mut Chart, columns: &[Column], words: &str) -> Result<(), String> {
    let other_measure = columns.iter().find(|column| column.is_measure() && Some(&column.name) != chart.y.as_ref());
    let name = if words.is_empty() {
        chart.layers.last().map(|layer| &layer.y).or(other_measure.map(|column| &column.name))
    } else {
        column_named(&split(words), columns).filter(|column| column.is_measure()).map(|column| &column.name)
    };
    let Some(name) = name.cloned() else { return Err("The result has no such measure for a second axis.".into()) };
    if chart.y.as_ref() == Some(&name) {
        let Some(other) = other_measure else { return Err("A second axis needs a second measure.".into()) };
        chart.y = Some(other.name.clone());
    }
    let mark = chart.layers.iter().find(|layer| layer.y == name).map_or(Mark::Line, |layer| layer.mark);
    chart.layers.retain(|layer| layer.y != name && Some(&layer.y) != chart.y.as_ref());
    let mut layer = Layer::new(if mark == Mark::Bar && !chart.horizontal { Mark::Line } else { mark }, name);
    layer.second_axis = Some(true);
    chart.layers.push(layer);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_phrase_is_a_pattern() {
        assert_eq!(PATTERNS.len(), PHRASES.len());
    }

    #[test]
    fn looks_are_taken_out_of_a_question() {
        let (looks, rest) = take_looks("100% stacked bar chart of revenue by month and channel, with value labels");
        assert_eq!(looks, [Look::Normalized, Look::Labels(true)]);
        assert_eq!(rest, "bar chart of revenue by month and channel");
    }

    #[test]
    fn a_reference_keeps_its_whole_value() {
        for at in ["4,000", "March 2024", "$1.5m", "20%", "2024-03-01", "average"] {
            let (looks, rest) = take_looks(&format!("Add a target line at {at}."));
            assert_eq!(looks, [Look::Line { at: at.into(), kind: "target".into() }]);
            assert_eq!(rest, "");
        }
    }

    #[test]
    fn a_colour_is_for_all_marks_or_for_a_value() {
        assert_eq!(take_looks("make the bars red").0, [Look::Color(None, "red".into())]);
        assert_eq!(take_looks("make New York blue").0, [Look::Color(Some("New York".into()), "blue".into())]);
    }
}
