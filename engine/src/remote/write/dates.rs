//! Dates and times in databases other than PostgreSQL.

use super::{Dialect, Term, Writer, require};
use crate::remote::Type;
use chrono::Utc;
use sqlparser::ast::Interval;

impl Writer<'_> {
    /// From this machine's clock, as an engine's own may be in another zone.
    pub(super) fn now(&self, kind: Type) -> Option<Term> {
        let pattern = if kind == Type::Date { "%F" } else { "%F %T%.6f" };
        self.dialect.literal(kind, &Utc::now().format(pattern).to_string())
    }

    /// Adds or subtracts an interval of one unit, such as `'3 months'` or `'3' MONTH`.
    pub(super) fn shift(&mut self, value: Term, backwards: bool, interval: &Interval) -> Option<Term> {
        let text = self.interval_text(interval)?.to_lowercase();
        let (amount, unit) = text.trim().split_once(' ')?;
        let amount = i64::from(amount.parse::<i32>().ok()?);
        let amount = if backwards { -amount } else { amount };
        let (amount, unit) = match unit.strip_suffix('s').unwrap_or(unit) {
            "week" => (amount * 7, "day"),
            unit @ ("year" | "month" | "day") => (amount, unit),
            unit @ ("hour" | "minute" | "second") => (amount, unit),
            _ => return None,
        };
        require(value.kind.has_date())?;
        let kind = value.kind.max(Type::Timestamp);
        let template = match (value.kind, self.dialect) {
            (_, Dialect::Sqlite) => return shift_in_sqlite(value, amount, unit),
            (Type::Instant, Dialect::BigQuery) => return None,
            (_, Dialect::BigQuery) => format!("DATETIME_ADD(CAST($1 AS DATETIME), INTERVAL {amount} {unit})"),
            (_, Dialect::Warehouse) => format!("(CAST($1 AS TIMESTAMP) + INTERVAL '{amount} {unit}')"),
            (Type::Date, Dialect::MySql) => format!("(CAST($1 AS DATETIME) + INTERVAL '{amount}' {unit})"),
            (Type::Date, _) => format!("(CAST($1 AS TIMESTAMP) + INTERVAL '{amount}' {unit})"),
            _ => format!("($1 + INTERVAL '{amount}' {unit})"),
        };
        Some(Term::from_template(&template, &[value], kind))
    }

    pub(super) fn interval_text(&mut self, interval: &Interval) -> Option<String> {
        require(interval.last_field.is_none() && interval.leading_precision.is_none())?;
        let value = self.term(&interval.value)?;
        let amount = match value.literal {
            Some(text) => text,
            None => value.count()?.to_string(),
        };
        Some(match &interval.leading_field {
            Some(unit) => format!("{amount} {unit}"),
            None => amount,
        })
    }

    pub(super) fn days_between(&self, later: Term, earlier: Term) -> Option<Term> {
        let template = match self.dialect {
            Dialect::MySql | Dialect::Spark => "datediff($1, $2)",
            Dialect::Sqlite => "CAST(julianday($1) - julianday($2) AS INTEGER)",
            Dialect::Postgres | Dialect::DuckDb => "($1 - $2)",
            Dialect::BigQuery => "DATE_DIFF($1, $2, DAY)",
            Dialect::Standard | Dialect::Warehouse | Dialect::Unknown { .. } => return None,
        };
        Some(Term::from_template(template, &[later, earlier], Type::Integer))
    }

    pub(super) fn date_part(&self, field: &str, value: Term) -> Option<Term> {
        let template = match (self.dialect, field) {
            (Dialect::Sqlite, "quarter") => "((CAST(strftime('%m', $1) AS INTEGER) + 2) / 3)".into(),
            (Dialect::Sqlite, _) => {
                let codes = [("year", 'Y'), ("month", 'm'), ("day", 'd'), ("hour", 'H'), ("minute", 'M'), ("dow", 'w')];
                let (_, code) = codes.iter().find(|(name, _)| *name == field)?;
                format!("CAST(strftime('%{code}', $1) AS INTEGER)")
            }
            (Dialect::MySql | Dialect::Spark, "dow") => "(dayofweek($1) - 1)".into(),
            (Dialect::DuckDb, "dow" | "doy" | "isodow" | "week")
            | (_, "year" | "quarter" | "month" | "day" | "hour" | "minute") => format!("EXTRACT({field} FROM $1)"),
            _ => return None,
        };
        Some(Term::from_template(&template, &[value], Type::Integer))
    }

    pub(super) fn date_trunc(&self, field: &str, value: Term) -> Option<Term> {
        let start = match field {
            "year" => Some("%Y-01-01"),
            "month" => Some("%Y-%m-01"),
            "day" => Some("%Y-%m-%d"),
            "hour" => Some("%Y-%m-%d %H:00:00"),
            "quarter" | "week" | "minute" => None,
            _ => return None,
        };
        let template = match self.dialect {
            Dialect::MySql => format!("CAST(DATE_FORMAT($1, '{}') AS DATETIME)", start?),
            Dialect::Sqlite if field != "hour" => {
                return Some(midnight_in_sqlite(format!("strftime('{}', {})", start?, value.sql)));
            }
            Dialect::Sqlite => format!("strftime('{}', $1)", start?),
            Dialect::BigQuery if field == "week" => "DATETIME_TRUNC(CAST($1 AS DATETIME), ISOWEEK)".into(),
            Dialect::BigQuery => format!("DATETIME_TRUNC(CAST($1 AS DATETIME), {field})"),
            // Its first day of the week is a setting.
            Dialect::Warehouse if field == "week" => return None,
            _ => format!("date_trunc('{field}', $1)"),
        };
        let kind = value.kind.max(Type::Timestamp);
        Some(Term { one_spelling: true, ..Term::from_template(&template, &[value], kind) })
    }
}

/// Only whole days are shifted, as SQLite's other times have several spellings.
fn shift_in_sqlite(value: Term, amount: i64, unit: &str) -> Option<Term> {
    require(matches!(unit, "year" | "month" | "day"))?;
    let date = if value.kind == Type::Date { value.sql } else { value.as_date? };
    // A month after 31 January is the end of February.
    Some(midnight_in_sqlite(format!("date({date}, '{amount} {unit}', 'floor')")))
}

fn midnight_in_sqlite(date: String) -> Term {
    Term { one_spelling: true, as_date: Some(date.clone()), ..Term::new(format!("datetime({date})"), Type::Timestamp) }
}
