//! The functions and methods of an expression. A method's receiver is its first argument.

use super::Term;
use crate::{Kind, Result, refuse, text};

/// Each with its number of arguments, its result's kind, and its SQL.
const CALLS: &[(&str, usize, Kind, &str)] = &[
    ("isna", 1, Kind::Boolean, "($1 IS NULL)"),
    ("isnull", 1, Kind::Boolean, "($1 IS NULL)"),
    ("notna", 1, Kind::Boolean, "($1 IS NOT NULL)"),
    ("notnull", 1, Kind::Boolean, "($1 IS NOT NULL)"),
    ("between", 3, Kind::Boolean, "($1 BETWEEN $2 AND $3)"),
    ("fillna", 2, Kind::Other, "COALESCE($1, $2)"),
    ("abs", 1, Kind::Number, "abs($1)"),
    ("sqrt", 1, Kind::Number, "sqrt($1)"),
    ("exp", 1, Kind::Number, "exp($1)"),
    ("log", 1, Kind::Number, "ln($1)"),
    ("log10", 1, Kind::Number, "log10($1)"),
    ("sin", 1, Kind::Number, "sin($1)"),
    ("cos", 1, Kind::Number, "cos($1)"),
    ("floor", 1, Kind::Number, "floor($1)"),
    ("ceil", 1, Kind::Number, "ceil($1)"),
    ("round", 1, Kind::Number, "round($1)"),
    ("round", 2, Kind::Number, "round($1, $2)"),
    ("str.lower", 1, Kind::Text, "lower($1)"),
    ("str.upper", 1, Kind::Text, "upper($1)"),
    ("str.strip", 1, Kind::Text, "trim($1)"),
    ("str.len", 1, Kind::Number, "length($1)"),
    ("str.startswith", 2, Kind::Boolean, "(left($1, length($2)) = $2)"),
    ("str.endswith", 2, Kind::Boolean, "(right($1, length($2)) = $2)"),
    ("dt.year", 1, Kind::Number, "date_part('year', $1)"),
    ("dt.quarter", 1, Kind::Number, "date_part('quarter', $1)"),
    ("dt.month", 1, Kind::Number, "date_part('month', $1)"),
    ("dt.day", 1, Kind::Number, "date_part('day', $1)"),
    ("dt.hour", 1, Kind::Number, "date_part('hour', $1)"),
    ("dt.dayofweek", 1, Kind::Number, "((date_part('dow', $1) + 6) % 7)"),
    ("dt.date", 1, Kind::Date, "CAST($1 AS DATE)"),
];

pub(super) fn call(name: &str, arguments: &[Term], options: &[(String, Term)]) -> Result<Term> {
    let allowed = if name == "str.contains" { "case regex na" } else { "na" };
    if let Some((option, _)) = options.iter().find(|(option, _)| !text::listed(allowed, option)) {
        refuse!("{name} has no option \"{option}\".");
    }
    let is = |wanted: &str, truth: &str| {
        options.iter().any(|(option, value)| option == wanted && value.sql().is_ok_and(|sql| sql == truth))
    };
    let (kind, sql) = match (name, arguments) {
        ("isin", [receiver, list]) => return receiver.compared("in", list),
        ("str.contains", [_, _]) => match (is("regex", "FALSE"), is("case", "FALSE")) {
            (false, false) => (Kind::Boolean, "($1 ~ $2)"),
            (false, true) => (Kind::Boolean, "($1 ~* $2)"),
            (true, false) => (Kind::Boolean, "(strpos($1, $2) > 0)"),
            (true, true) => (Kind::Boolean, "(strpos(lower($1), lower($2)) > 0)"),
        },
        _ => match CALLS.iter().find(|known| known.0 == name && known.1 == arguments.len()) {
            Some((_, _, kind, sql)) => (*kind, *sql),
            None => {
                let mut names: Vec<&str> = CALLS.iter().map(|known| known.0).chain(["isin", "str.contains"]).collect();
                names.dedup();
                if names.contains(&name) {
                    refuse!("{name} has the wrong number of arguments.");
                }
                refuse!("There is no function \"{name}\".{}", text::suggest(name, names));
            }
        },
    };
    // One pass, so that a `$1` inside an argument stays as it is.
    let mut pieces = sql.split('$');
    let mut filled = pieces.next().unwrap_or_default().to_string();
    for piece in pieces {
        let argument = &arguments[usize::from(piece.as_bytes()[0] - b'1')];
        filled += &(argument.beside(&arguments[0])? + &piece[1..]);
    }
    Ok(Term::Sql(if is("na", "TRUE") { format!("COALESCE({filled}, TRUE)") } else { filled }, kind))
}
