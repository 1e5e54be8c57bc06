//! Other dialects' date functions.

use crate::{
    Result, refuse,
    session::values::interval_input::unit_name,
    sql::calls::{argument_list, argument_mut, literal_text, quoted},
    syntax::{call_arguments, function_name},
    text::{listed, quote_text},
};
use sqlparser::ast::*;

/// SQL Server's short names for units. Its `m` is a month, and PostgreSQL's a minute, so one letter is not enough.
const SHORT_UNITS: [(&str, &str); 7] = [
    ("yy yyyy", "year"),
    ("qq", "quarter"),
    ("mm", "month"),
    ("dd", "day"),
    ("hh", "hour"),
    ("mi", "minute"),
    ("ss", "second"),
];

fn unit_of(word: &str) -> Option<&'static str> {
    let word = word.to_lowercase();
    let short = SHORT_UNITS.iter().find(|(names, _)| listed(names, &word)).map(|(_, unit)| *unit);
    short.or_else(|| unit_name(&word).filter(|_| word.len() > 1))
}

fn bare_unit(argument: &Expr) -> Option<&'static str> {
    match argument {
        Expr::Identifier(word) if word.quote_style.is_none() => unit_of(&word.value),
        _ => None,
    }
}

/// Gives a unit that is written as a bare word its quotes, and the first place among the arguments.
pub(super) fn quote_unit(call: &mut Function) -> Result<()> {
    let name = function_name(call);
    let (unit, is_last) = match (name.as_str(), &call_arguments(call)[..]) {
        (_, [first, ..]) if literal_text(first).is_some_and(|text| unit_of(text).is_some()) => return Ok(()),
        // BigQuery's.
        ("date_diff", [_, _, last]) if bare_unit(last).is_some() => (bare_unit(last), true),
        ("date_trunc", [first, last]) if bare_unit(first).is_none() && literal_text(first).is_none() => {
            (bare_unit(last), true)
        }
        ("date_diff" | "datediff" | "dateadd" | "timestampadd" | "timestampdiff", [first, _, _])
        | ("datepart" | "datetrunc", [first, _]) => (bare_unit(first), false),
        _ => return Ok(()),
    };
    let Some(unit) = unit else { return Ok(()) };
    if unit == "week" && !name.ends_with("add") {
        refuse!(
            Invalid,
            "Dialects start a week on different days. Write date_trunc('week', x), which gives its Monday."
        );
    }
    if is_last && let Some(list) = argument_list(call) {
        list.args.reverse();
    }
    if let Some(first) = argument_mut(call, 0) {
        *first = quoted(unit);
    }
    Ok(())
}

/// The expression that takes the place of a call.
pub(super) fn call_template(function: &str, arguments: &[&Expr]) -> Result<Option<String>> {
    let sql = match (function, arguments) {
        ("year" | "quarter" | "month" | "day" | "hour" | "minute" | "isoyear" | "isodow" | "decade" | "epoch", [_]) => {
            return Ok(Some(format!("date_part('{function}', $1)")));
        }
        ("date_diff" | "datediff", [unit, _, _]) => return difference(given_unit(function, unit)?).map(Some),
        ("dateadd" | "date_add" | "timestampadd", [unit, _, _]) if literal_text(unit).and_then(unit_of).is_some() => {
            let step = given_unit(function, unit)?.replace("quarter", "3 month");
            return Ok(Some(format!("($3 + $2 * INTERVAL '{}{step}')", if step.contains(' ') { "" } else { "1 " })));
        }
        ("strftime", [first, second]) => return strftime(first, second).map(Some),
        ("strptime", [_, pattern]) => {
            return Ok(Some(format!("timestamp_by_pattern($1, {})", chrono_pattern(function, pattern)?)));
        }
        ("second", [_]) => "CAST(floor(date_part('second', $1)) AS INTEGER)",
        ("dayofmonth", [_]) => "date_part('day', $1)",
        ("dayofyear", [_]) => "date_part('doy', $1)",
        ("weekofyear", [_]) => "date_part('week', $1)",
        ("monthname", [_]) => "to_char($1, 'FMMonth')",
        ("dayname", [_]) => "to_char($1, 'FMDay')",
        ("unix_timestamp", [_]) => "CAST(floor(date_part('epoch', $1)) AS BIGINT)",
        ("last_day" | "eomonth", [_]) => {
            "CAST(date_trunc('month', $1) + INTERVAL '1 month' - INTERVAL '1 day' AS DATE)"
        }
        ("curdate", []) => "current_date",
        ("getdate", []) => "localtimestamp",
        ("datefromparts" | "date_from_parts", [_, _, _]) => "make_date($1, $2, $3)",
        ("datediff", [_, _]) => "(CAST($1 AS DATE) - CAST($2 AS DATE))",
        ("date_add" | "adddate", [_, _]) => "($1 + $2)",
        ("date_sub" | "subdate", [_, _]) => "($1 - $2)",
        _ => return Ok(None),
    };
    Ok(Some(sql.into()))
}

fn given_unit(function: &str, unit: &Expr) -> Result<&'static str> {
    let Some(unit) = literal_text(unit).and_then(unit_of) else {
        refuse!(Invalid, "{function} takes a unit first, such as 'day' or 'month': {function}('day', start, end).");
    };
    Ok(unit)
}

/// How many starts of the unit lie between `$2` and `$3`, as in DuckDB, SQL Server and Snowflake.
fn difference(unit: &str) -> Result<String> {
    let change = |field: &str| format!("(date_part('{field}', $3) - date_part('{field}', $2))");
    let days = "(CAST($3 AS DATE) - CAST($2 AS DATE))";
    let ticks = |scale: &str| {
        let count = |operand: &str| format!("floor(date_part('epoch', {operand}) {scale})");
        format!("CAST({} - {} AS BIGINT)", count("$3"), count("$2"))
    };
    Ok(match unit {
        "year" => change("year"),
        "quarter" => format!("({} * 4 + {})", change("year"), change("quarter")),
        "month" => format!("({} * 12 + {})", change("year"), change("month")),
        "week" => format!("CAST(trunc({days} / 7) AS BIGINT)"),
        "day" => days.into(),
        "hour" => ticks("/ 3600"),
        "minute" => ticks("/ 60"),
        "second" => ticks(""),
        _ => refuse!(Invalid, "date_diff counts years down to seconds. Write extract(epoch FROM b - a) for the rest."),
    })
}

/// DuckDB has the pattern last, and SQLite has it first.
fn strftime(first: &Expr, second: &Expr) -> Result<String> {
    let Some(pattern) = literal_text(first).filter(|text| text.contains('%')) else {
        return Ok(format!("format_by_pattern($1, {})", chrono_pattern("strftime", second)?));
    };
    let pattern = chrono_pattern("strftime", &quoted(&pattern.replace("%f", "%S%.3f")))?;
    Ok(format!("format_by_pattern({}, {pattern})", if literal_text(second) == Some("now") { "now()" } else { "$2" }))
}

/// The quoted pattern, with chrono's names for the fields that it names otherwise than DuckDB does.
fn chrono_pattern(function: &str, pattern: &Expr) -> Result<String> {
    let Some(pattern) = literal_text(pattern).filter(|text| text.contains('%')) else {
        refuse!(Invalid, "{function} takes a quoted pattern such as '%Y-%m'. For 'YYYY-MM', use to_char or to_date.");
    };
    let fields = [("%f", "%6f"), ("%g", "%3f"), ("%c", "%F %T"), ("%x", "%F"), ("%X", "%T"), ("%n", "%9f")];
    let respell = |part: &str| fields.iter().fold(part.to_string(), |part, (from, to)| part.replace(from, to));
    Ok(quote_text(&pattern.split("%%").map(respell).collect::<Vec<_>>().join("%%")))
}
