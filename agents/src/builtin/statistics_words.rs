//! Explains the result of a statistic with no model. Each is known by its columns.

use super::numbers::{Row, number, rows_of};
use crate::markdown::escape;
use candela_engine::{Column, Data, text};

/// The numbers that these sentences have beside those of the result.
pub(crate) const OWN_FIGURES: &str = "95% 0.05 0.001";
const SIGNIFICANT: f64 = 0.05;
const MOST_ROWS: usize = 5000;
const MOST_LINES: usize = 6;

/// `None` if the rows are not a statistic's.
pub(crate) fn explain(data: &Data) -> anyhow::Result<Option<String>> {
    let columns = data.columns();
    let has = |names: &str| names.split(' ').all(|name| columns.iter().any(|column| column.name == name));
    let describe: fn(&Row) -> String = if has("statistic p_value n") {
        test
    } else if has("term estimate p_value n") {
        term
    } else if has("expected score") && columns.len() >= 4 {
        return Ok(Some(anomalies(&columns, data)?));
    } else if has("forecast low high method error naive_error") && data.rows() <= MOST_ROWS {
        return Ok(forecast(&columns, &rows_of(data)?));
    } else {
        return Ok(None);
    };
    let rows = rows_of(&data.slice(0, MOST_LINES))?;
    let keys: Vec<&Column> =
        columns.iter().take_while(|column| column.name != "statistic" && column.name != "estimate").collect();
    if let ([only], []) = (&rows[..], &keys[..]) {
        return Ok(Some(describe(only)));
    }
    let lines: Vec<String> =
        rows.iter().map(|row| format!("- **{}**: {}", labels(&keys, row), describe(row))).collect();
    let more = if data.rows() > MOST_LINES { "\n\nThe table has the rest." } else { "" };
    Ok((!lines.is_empty()).then(|| lines.join("\n") + more))
}

fn labels(keys: &[&Column], row: &Row) -> String {
    let cells: Vec<String> = keys.iter().map(|key| row.written(&key.name)).collect();
    escape(&text::clip(&cells.join(", "), 80))
}

fn evidence(row: &Row) -> String {
    let p_value = row.number("p_value");
    let p = if p_value < 0.001 { "p < 0.001".into() } else { format!("p = {}", number(p_value)) };
    format!("{p}, {} rows", number(row.number("n")))
}

fn interval(row: &Row) -> String {
    format!("95% interval {} to {}", number(row.number("low")), number(row.number("high")))
}

/// The usual word for an effect, given where the small, the medium and the large ones begin.
fn size(effect: f64, [small, medium, large]: [f64; 3]) -> &'static str {
    match effect.abs() {
        size if size >= large => "large",
        size if size >= medium => "medium",
        size if size >= small => "small",
        _ => "negligible",
    }
}

fn test(row: &Row) -> String {
    if row.number("p_value").is_nan() {
        return "The values do not vary, so there is nothing to test.".into();
    }
    let is_significant = row.number("p_value") < SIGNIFICANT;
    let verdict = if is_significant { "That is more than chance would explain" } else { "Chance could explain that" };
    let effect = row.number("effect_size");
    let effect_of = |bounds: [f64; 3]| format!("a {} effect ({})", size(effect, bounds), number(effect));
    let first = escape(row.text("first_group"));
    let second = escape(row.text("second_group"));
    let difference = number(row.number("difference"));
    let finding = match (row.has("first_group"), row.has("difference"), row.has("effect_size")) {
        (true, true, true) => format!(
            "The average for {first} minus that for {second} is **{difference}** ({}), {}",
            interval(row),
            effect_of([0.2, 0.5, 0.8])
        ),
        (true, true, false) => {
            format!("The rate for {first} minus that for {second} is **{difference}** ({})", interval(row))
        }
        (true, false, _) => {
            let direction = if effect < 0.0 { "lower" } else { "higher" };
            format!(
                "The values for {first} tend to be {direction} than those for {second}, {}",
                effect_of([0.1, 0.3, 0.5])
            )
        }
        (false, true, _) => format!("The average difference is **{difference}**, {}", effect_of([0.2, 0.5, 0.8])),
        _ if row.has("group_count") => format!("The groups differ by {}", effect_of([0.01, 0.06, 0.14])),
        (false, false, true) => format!("The two columns go together with {}", effect_of([0.1, 0.3, 0.5])),
        _ if row.has("low") => {
            let coefficient = row.number("statistic");
            let kind = size(coefficient, [0.1, 0.3, 0.5]);
            format!("The correlation is **{}** ({}), which is {kind}", number(coefficient), interval(row))
        }
        _ => {
            let verdict = if is_significant { "significant" } else { "not significant" };
            let statistic = number(row.number("statistic"));
            let meaning = "A significant test of normality means that the values are not normal.";
            return format!("The statistic is **{statistic}**, which is {verdict} ({}). {meaning}", evidence(row));
        }
    };
    format!("{finding}. {verdict} ({}).", evidence(row))
}

fn term(row: &Row) -> String {
    let verdict = if row.number("p_value") < SIGNIFICANT { "significant" } else { "not significant" };
    format!("{} ({}), {verdict} ({}).", number(row.number("estimate")), interval(row), evidence(row))
}

/// The columns are the keys and the time, the value, `expected` and `score`.
fn anomalies(columns: &[Column], data: &Data) -> anyhow::Result<String> {
    if data.rows() == 0 {
        return Ok("Nothing is unusual: every period is close to what the trend and the season suggest.".into());
    }
    let Some((value, keys)) = columns[..columns.len() - 2].split_last() else { return Ok(String::new()) };
    let keys: Vec<&Column> = keys.iter().collect();
    let mut lines = vec!["These periods are unusual:\n".to_string()];
    for row in rows_of(&data.slice(0, MOST_LINES))? {
        let figures = [
            row.written_like(&value.name, row.number(&value.name)),
            row.written_like(&value.name, row.number("expected")),
        ];
        lines.push(format!("- **{}**: {}, where {} was expected.", labels(&keys, &row), figures[0], figures[1]));
    }
    if data.rows() > MOST_LINES {
        lines.push("\nThe table has the rest.".into());
    }
    Ok(lines.join("\n"))
}

fn forecast(columns: &[Column], rows: &[Row]) -> Option<String> {
    let before_forecast = columns.iter().take_while(|column| column.name != "forecast");
    let time = before_forecast
        .clone()
        .position(|column| column.kind.is_temporal() || column.is_year() || column.name == "time")?;
    let keys: Vec<&Column> = before_forecast.take(time).collect();
    let future: Vec<&Row> = rows.iter().filter(|row| !row.number("forecast").is_nan()).collect();
    let describe = |row: &Row| {
        format!("**{}** for {} ({})", number(row.number("forecast")), labels(&[&columns[time]], row), interval(row))
    };
    let mut paragraphs = Vec::new();
    for series in future.chunk_by(|first, second| labels(&keys, first) == labels(&keys, second)).take(MOST_LINES) {
        let first = series[0];
        let subject = if keys.is_empty() { "The".into() } else { format!("For {}, the", labels(&keys, first)) };
        let last = series[1..].last().map(|last| format!(", and {}", describe(last))).unwrap_or_default();
        paragraphs.push(format!(
            "{subject} forecast is {}{last}. The method is {}. On the past it missed by {} on average, where simply \
             repeating missed by {}.",
            describe(first),
            escape(first.text("method")),
            number(first.number("error")),
            number(first.number("naive_error"))
        ));
    }
    (!paragraphs.is_empty()).then(|| paragraphs.join("\n\n"))
}
