//! The functions that are sent to databases other than PostgreSQL, worded to mean what they mean here.

use super::{Dialect, Term, Writer, calls::WrittenCall, require, when};
use crate::{remote::Type, text::listed};

pub(super) const AGGREGATES: &str =
    "avg count max median min stddev stddev_pop stddev_samp sum var_pop var_samp variance";

impl Writer<'_> {
    pub(super) fn portable_call(&mut self, call: WrittenCall) -> Option<Term> {
        require(call.order.is_empty() && call.within_group.is_empty())?;
        if listed(AGGREGATES, &call.name) {
            self.scopes.last_mut()?.aggregates |= call.over.is_empty();
            return self.aggregate(call);
        }
        require(!call.distinct && call.filter.is_none())?;
        if call.over.is_empty() { self.scalar(&call.name, call.arguments) } else { self.window_function(call) }
    }

    fn aggregate(&self, call: WrittenCall) -> Option<Term> {
        let [mut value] = <[Term; 1]>::try_from(call.arguments).ok()?;
        require(!call.distinct || self.dialect.compares(value.kind))?;
        let (name, kind) = match call.name.as_str() {
            "count" => ("count", Type::Integer),
            name @ ("min" | "max") if self.dialect.compares(value.kind) => (name, value.kind),
            "min" | "max" => return None,
            _ if !value.kind.is_numeric() => return None,
            "sum" if value.kind == Type::Real => ("sum", Type::Float),
            "sum" => ("sum", value.kind),
            name => {
                // MySQL would keep four decimal places, and some engines none.
                value = Term::new(self.dialect.as_double(&value.sql), Type::Float);
                (self.statistic_name(name)?, Type::Float)
            }
        };
        let value = match call.filter {
            Some(filter) if value.sql == "*" => format!("CASE WHEN {} THEN 1 END", filter.sql),
            Some(filter) => format!("CASE WHEN {} THEN {} END", filter.sql, value.sql),
            None => value.sql,
        };
        let sql = format!("{name}({}{value}){}", when(call.distinct, "DISTINCT "), call.over);
        // MariaDB tests a bare spread for null before it has computed it.
        let is_spread = name.starts_with("stddev") || name.starts_with("var");
        Some(Term::new(if is_spread && self.dialect == Dialect::MySql { format!("({sql} + 0)") } else { sql }, kind))
    }

    /// The database's name for an average, a median or a spread, if it has one.
    fn statistic_name<'n>(&self, name: &'n str) -> Option<&'n str> {
        match name {
            "avg" => Some(name),
            _ if self.dialect == Dialect::Sqlite => None,
            "median" if !self.dialect.is_flight() && self.dialect != Dialect::DuckDb => None,
            // In MySQL the short names mean the population's.
            "stddev" => Some("stddev_samp"),
            "variance" => Some("var_samp"),
            _ => Some(name),
        }
    }

    fn window_function(&self, call: WrittenCall) -> Option<Term> {
        let kind = match (call.name.as_str(), &call.arguments[..]) {
            ("row_number" | "rank" | "dense_rank", []) | ("ntile", [_]) => Type::Integer,
            // MariaDB sends these with ten digits.
            ("percent_rank" | "cume_dist", []) if self.dialect != Dialect::MySql => Type::Float,
            ("first_value" | "last_value" | "lag" | "lead", [value]) => value.kind,
            ("lag" | "lead", [value, distance]) if distance.count().is_some() => value.kind,
            _ => return None,
        };
        Some(Term::new(format!("{}({}){}", call.name, Term::list(&call.arguments), call.over), kind))
    }

    fn scalar(&self, name: &str, mut arguments: Vec<Term>) -> Option<Term> {
        use {Dialect::*, Type::*};
        let kinds: Vec<Type> = arguments.iter().map(|argument| argument.kind).collect();
        let rest_are_positive = arguments.iter().skip(1).all(|term| term.count().is_some_and(|count| count > 0));
        if self.dialect == DuckDb
            && let Some((template, kind)) = worded_for_duckdb(name, &kinds)
        {
            return Some(Term::from_template(template, &arguments, kind));
        }
        let (name, kind) = match (name, &kinds[..], self.dialect) {
            ("current_date", [], _) => return self.now(Date),
            ("now" | "current_timestamp", [], _) => return self.now(Instant),
            ("coalesce", [_, _, ..], _) => (name, self.dialect.align(&mut arguments)?),
            ("nullif", [_, _], _) if arguments[0].as_date.is_none() => {
                (name, self.dialect.align_to_compare(&mut arguments)?)
            }
            ("abs", [kind], _) if kind.is_numeric() => (name, *kind),
            ("round", [kind], _) if kind.is_numeric() => return self.round(arguments.pop()?, 0),
            ("round", [kind, Integer], _) if kind.is_numeric() => {
                let places = arguments.pop()?.count()?;
                return self.round(arguments.pop()?, places);
            }
            ("date_part" | "date_trunc", [Text, kind], _) if kind.has_date() => {
                let value = arguments.pop()?;
                let field = arguments.pop()?.literal?.to_lowercase();
                return if name == "date_part" {
                    self.date_part(&field, value)
                } else {
                    self.date_trunc(&field, value)
                };
            }
            ("length" | "char_length" | "character_length", [Text], Sqlite) => ("length", Integer),
            ("length" | "char_length" | "character_length", [Text], _) => ("char_length", Integer),
            ("btrim", [Text], _) => ("trim", Text),
            ("ltrim" | "rtrim", [Text], _) | ("replace", [Text, Text, Text], _) => (name, Text),
            // A start before the first character means something else in each.
            ("substr" | "substring", [Text, Integer] | [Text, Integer, Integer], _) if rest_are_positive => {
                ("substr", Text)
            }
            // SQLite knows the case of ASCII letters only, and is built without its mathematics.
            (_, _, Sqlite) => return None,
            ("lower" | "upper", [Text], _) => (name, Text),
            ("left" | "right", [Text, Integer], _) if rest_are_positive => (name, Text),
            ("floor" | "ceil", [kind], _) if kind.is_numeric() => (name, *kind),
            ("sqrt" | "exp" | "ln" | "log10", [kind], Spark | Standard) if kind.is_numeric() => (name, Float),
            // DuckDB gives NaN or infinity where a power has no value.
            ("power", [_, _], DuckDb) if arguments[1].count().is_none() => return None,
            ("power", [base, exponent], _) if base.is_numeric() && exponent.is_numeric() => (name, Float),
            _ => return None,
        };
        Some(Term::new(format!("{name}({})", Term::list(&arguments)), kind))
    }

    /// Halves are rounded away from zero.
    pub(super) fn round(&self, value: Term, places: u32) -> Option<Term> {
        require(places <= 15)?;
        let template = match (value.kind, self.dialect) {
            (Type::Integer, _) => return Some(value),
            // MySQL rounds floats to the even neighbour. Large ones have no fraction, and fit no decimal.
            (Type::Real | Type::Float, Dialect::MySql) => {
                format!("IF(abs($1) < 1e17, CAST(round(CAST($1 AS DECIMAL(50, 30)), {places}) AS DOUBLE), $1)")
            }
            // SQLite rounds the binary fraction, in which 1.005 is a little less than a tie.
            (_, Dialect::Sqlite) => {
                format!("round($1 * iif(abs($1) < 1e{}, 1.000000000000001, 1), {places})", 13 - i64::from(places))
            }
            (Type::Real, Dialect::DuckDb) => return None,
            (Type::Float, Dialect::DuckDb) => {
                let digits = 13 - i64::from(places);
                format!("round($1 * if(abs($1) < 1e{digits}, 1.000000000000001e0, 1e0), {places})")
            }
            _ => format!("round($1, {places})"),
        };
        let kind = value.kind;
        Some(Term::from_template(&template, &[value], kind))
    }
}

/// A query that fails in DuckDB runs here instead, and so gives the usual error.
fn worded_for_duckdb(name: &str, kinds: &[Type]) -> Option<(&'static str, Type)> {
    Some(match (name, kinds) {
        // By themselves these take every kind of space.
        ("btrim", [Type::Text]) => ("trim($1, ' ')", Type::Text),
        ("ltrim", [Type::Text]) => ("ltrim($1, ' ')", Type::Text),
        ("rtrim", [Type::Text]) => ("rtrim($1, ' ')", Type::Text),
        ("floor" | "ceil", [Type::Integer]) => ("($1)", Type::Integer),
        ("sqrt", [kind]) if kind.is_numeric() => ("if($1 < 0, error('no root'), sqrt($1))", Type::Float),
        ("ln", [kind]) if kind.is_numeric() => ("if($1 <= 0, error('no logarithm'), ln($1))", Type::Float),
        ("log10", [kind]) if kind.is_numeric() => ("if($1 <= 0, error('no logarithm'), log10($1))", Type::Float),
        _ => return None,
    })
}
